use super::*;

/// Whether `body` races on two blocks of two warps. The turns must not matter.
fn races(body: &str) -> bool {
    let found =
        [1, 2, 3, 4].map(
            |seed| match launch(body, Approximation::Nearest, (2, 64), seed) {
                Ok(_) => false,
                Err(fault) if fault.reason.starts_with("a race") => true,
                Err(fault) => panic!("{body}: {fault:?}"),
            },
        );
    assert_eq!(found, [found[0]; 4], "{body}");
    found[0]
}

/// `instruction`, in one thread of the grid.
fn only(thread: u32, instruction: &str) -> String {
    format!("setp.eq.u32 p, n, {thread}; @p {instruction};")
}

#[test]
fn a_barrier_orders_the_threads_that_pass_it_and_no_others() {
    let (lane, warp, block) = (1, 32, 64);
    for (barrier, other, ordered) in [
        ("", 0, true),
        ("", lane, false),
        (
            "vote.sync.ballot.b32 t, p, -1; shfl.sync.idx.b32 t, i, 0, 31, -1;",
            lane,
            false,
        ),
        ("bar.warp.sync -1;", lane, true),
        ("bar.warp.sync -1;", warp, false),
        ("bar.sync 0;", lane, true),
        ("bar.sync 0;", warp, true),
        ("bar.sync 0;", block, false),
    ] {
        for (space, place) in [("global", "common"), ("shared", "pool")] {
            let read = format!("ld.{space}.u32 r, [{place}]");
            let write = format!("st.{space}.u32 [{place}], i");
            let apart = space == "shared" && other == block;
            for (first, second) in [(&write, &read), (&read, &write), (&write, &write)] {
                let body = only(0, first) + barrier + &only(other, second);
                assert_eq!(races(&body), !ordered && !apart, "{body}");
            }
        }
    }
}

#[test]
fn accesses_conflict_if_they_overlap_and_one_writes_unless_both_are_atomic() {
    for (first, second, conflict) in [
        ("ld.u32 r, [common]", "ld.u32 r, [common]", false),
        (
            "red.add.u32 [common], 1",
            "atom.or.b32 r, [common], 1",
            false,
        ),
        (
            "red.add.u32 [common], 1",
            "ld.volatile.u32 r, [common]",
            false,
        ),
        (
            "st.relaxed.gpu.u8 [common], 1",
            "st.relaxed.gpu.u8 [common], 1",
            false,
        ),
        ("red.add.u32 [common], 1", "ld.u32 r, [common]", true),
        ("red.add.u32 [common], 1", "st.u8 [common+3], 0", true),
        ("st.u8 [common], 1", "st.u8 [common], 1", true),
        ("st.u8 [common], 1", "st.u8 [common+1], 1", false),
        ("st.u16 [common+2], 1", "ld.u16 r, [common]", false),
        (
            "st.v4.u32 [common], {i, i, i, i}",
            "ld.u8 r, [common+15]",
            true,
        ),
        (
            "st.v4.u32 [common], {i, i, i, i}",
            "ld.u8 r, [common+16]",
            false,
        ),
    ] {
        let body = only(3, first) + &only(100, second);
        assert_eq!(races(&body), conflict, "{body}");
    }
}

#[test]
fn a_write_must_follow_every_reader_and_not_just_the_last() {
    let (read, write) = (
        "ld.shared.u32 r, [pool];",
        only(0, "st.shared.u32 [pool], i"),
    );
    assert!(races(&format!(
        "{read} bar.warp.sync -1; {read} bar.warp.sync -1; {write}"
    )));
    assert!(races(&format!("{read} bar.sync 0; {read} {write}")));
    assert!(!races(&format!("{read} bar.sync 0; {write}")));
}

#[test]
fn a_block_barrier_waits_for_every_thread_that_has_not_returned() {
    // Threads from 48 on return early. The others read what another warp wrote.
    let body = ".shared .align 4 .b8 fixed[192];
        setp.ge.u32 p, i, 48; @p bra END;
        mad.lo.u32 t, i, 4, fixed; st.shared.u32 [t], n; bar.sync 0;
        sub.u32 t, 47, i; mad.lo.u32 t, t, 4, fixed; cvt.u64.u32 w, t; cvta.shared.u64 w, w;
        ld.u32 r, [w]; bra STORE; END: ret; STORE:";
    for seed in 0..8 {
        let (words, _) = launch(body, Approximation::Nearest, (2, 64), seed).unwrap();
        assert!(words[64..112].iter().copied().eq((64..112).rev()));
    }
}

#[test]
fn the_seed_fixes_the_order_of_blocks_warps_and_lanes() {
    let tickets = |seed| {
        let body = "atom.add.u32 r, [common], 1;";
        launch(body, Approximation::Nearest, (8, 64), seed)
            .unwrap()
            .0
    };
    assert_eq!(tickets(5), tickets(5));
    let firsts: Vec<usize> = (0..20)
        .map(|seed| {
            tickets(seed)
                .iter()
                .position(|&ticket| ticket == 0)
                .unwrap()
        })
        .collect();
    let parts: [fn(usize) -> usize; 3] = [|n| n / 64, |n| n / 32 % 2, |n| n % 32];
    for part in parts {
        assert!(firsts.iter().any(|&first| part(first) != part(firsts[0])));
    }
}
