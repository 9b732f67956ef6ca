use super::*;

#[test]
fn instructions_give_what_the_manual_says() {
    for (body, expected) in [
        ("div.s32 r, -7, 2;", -3),
        ("rem.s32 r, -7, 2;", -1),
        ("div.u32 r, -7, 2;", i32::MAX - 3),
        ("mul.hi.s32 r, -1, 1;", -1),
        ("mul.hi.u32 r, -1, 2;", 1),
        ("mul.hi.s64 w, -1, 5; cvt.u32.u64 r, w;", -1),
        ("mul.hi.u64 w, -1, 5; cvt.u32.u64 r, w;", 4),
        ("min.s32 r, -1, 1;", -1),
        ("min.u32 r, -1, 1;", 1),
        ("shr.s32 r, -8, 40;", -1),
        ("shl.b32 r, 1, 32;", 0),
        ("bfe.s32 r, 0xF0, 4, 4;", -1),
        ("bfe.u32 r, 0xF0, 4, 3;", 7),
        ("shf.l.wrap.b32 r, 0x80000000, 1, 33;", 3),
        (
            "prmt.b32 r, 0x33221100, 0x77665584, 0xC510;",
            0xFF55_1100_u32 as i32,
        ),
        ("clz.b32 r, 1;", 31),
        ("cvt.s32.s8 r, 0x180;", -128),
        ("cvt.rni.s32.f32 r, 0f40200000;", 2),
        ("cvt.rmi.s32.f32 r, 0fBE800000;", -1),
        ("cvt.rzi.s32.f32 r, 0f7F000000;", i32::MAX),
        (
            "setp.ltu.f32 p, 0f7FC00000, 0f00000000; selp.b32 r, 1, 0, p;",
            1,
        ),
        (
            "setp.ne.f32 p, 0f7FC00000, 0f00000000; selp.b32 r, 1, 0, p;",
            0,
        ),
        // 4097² − 2^24 needs the unrounded product.
        (
            "fma.rn.f32 t, 0f45800800, 0f45800800, 0fCB800000; cvt.rzi.s32.f32 r, t;",
            8193,
        ),
        ("mov.b64 w, {1, 2}; { .reg .b32 t; mov.b64 {t, r}, w; }", 2),
        ("setp.lt.u32 p, i, 3; vote.sync.ballot.b32 r, !p, -1;", !7),
        ("shfl.sync.idx.b32 r, i, 37, 31, -1;", 5),
        ("shfl.sync.bfly.b32 t, i, 9, 31, -1; xor.b32 r, t, i;", 9),
        (
            "shfl.sync.up.b32 t, i, 2, 0, -1; shfl.sync.idx.b32 r, t, 7, 31, -1;",
            5,
        ),
        (
            "shfl.sync.down.b32 t, i, 2, 31, -1; shfl.sync.idx.b32 r, t, 30, 31, -1;",
            30,
        ),
        (
            "setp.eq.u32 p, i, 3; vote.sync.any.pred p, p, -1; selp.b32 r, 1, 0, p;",
            1,
        ),
        (
            "setp.ne.u32 p, i, 3; vote.sync.all.pred p, p, -1; selp.b32 r, 1, 0, p;",
            0,
        ),
        ("bfi.b32 r, 0x15, -1, 4, 4;", !0xA0),
        ("bfind.u32 r, 0;", -1),
        ("mad.hi.u32 r, -1, 4, 10;", 13),
        (
            "add.cc.s64 w, -1, 1; addc.cc.s64 w, 5, 0; cvt.u32.u64 r, w;",
            6,
        ),
        (
            "sub.cc.u32 t, 0, 1; subc.cc.u32 t, 1, 0; subc.u32 r, 9, 2;",
            7,
        ),
        // (2^27 + 1)² − 2^54 needs the unrounded product.
        (
            "cvt.rn.f64.u32 w, 134217729; fma.rn.f64 w, w, w, 0dC350000000000000; cvt.rzi.s32.f64 r, w;",
            (1 << 28) + 1,
        ),
        (
            "cvt.rn.f64.s32 w, 99; sqrt.rn.f64 w, w; cvt.rpi.f64.f64 w, w; cvt.rzi.u32.f64 r, w;",
            10,
        ),
        ("cvt.rzi.s32.f64 r, 0d7FF8000000000000;", i32::MIN),
        ("cvt.rzi.s32.f32 r, 0f7FC00000;", 0),
        ("cvt.rzi.u32.f64 r, 0dBFF8000000000000;", 0),
        (
            "cvt.rz.f32.u32 t, 16777219; cvt.rzi.s32.f32 r, t;",
            16_777_218,
        ),
        (
            "cvt.rm.f32.s32 t, -16777217; cvt.rzi.s32.f32 r, t;",
            -16_777_218,
        ),
        ("cvt.rp.f32.f64 r, 0d3FF0000000000001;", 0x3F80_0001),
        (
            "cvt.f64.f32 w, 0f3F800001; cvt.rn.f32.f64 r, w;",
            0x3F80_0001,
        ),
        (
            "st.u32 [out], 5; atom.min.s32 t, [out], -2; atom.exch.b32 r, [out], 0;",
            -2,
        ),
        (
            "st.u32 [out], 5; atom.cas.b32 t, [out], 4, 1; atom.cas.b32 t, [out], 5, 8; ld.u32 r, [out];",
            8,
        ),
    ] {
        assert_eq!(run(body), Ok(vec![expected as u32; 32]), "{body}");
    }
}

#[test]
fn what_is_not_understood_is_refused() {
    for body in [
        "frobnicate.b32 r, i;",
        "add.sat.s32 r, i, i;",
        "add.f32 r, i, i;",
        "rcp.approx.ftz.f64 w, w;",
        "membar.gl;",
        "atom.acquire.gpu.add.u32 r, [out], 1;",
        "atom.cta.global.add.u32 r, [out], 1;",
        "add.s64 r, i, i;",
        "add.s32 r, i;",
        "add.s32 r, i, undeclared;",
        "bra NOWHERE;",
    ] {
        assert!(
            module(body, &mut Memory::default(), Approximation::Nearest).is_err(),
            "{body}"
        );
    }
}

#[test]
fn bad_accesses_and_absent_lanes_fault() {
    for (body, code) in [
        ("ld.global.u32 r, [out+4];", Code::ILLEGAL_ADDRESS),
        ("ld.u32 r, [out+-4];", Code::ILLEGAL_ADDRESS),
        ("st.shared.u32 [pool+256], i;", Code::ILLEGAL_ADDRESS),
        ("ld.local.u32 r, [0];", Code::ILLEGAL_ADDRESS),
        ("cvta.to.local.u64 w, 8;", Code::ILLEGAL_ADDRESS),
        ("ld.global.u64 w, [out];", Code::MISALIGNED_ADDRESS),
        ("div.u32 r, 1, i;", Code::LAUNCH_FAILED),
        (
            "setp.eq.u32 p, i, 0; @p bra A; bar.warp.sync -1; A:",
            Code::LAUNCH_FAILED,
        ),
        (
            "setp.eq.u32 p, i, 0; @p bra A; bar.sync 0; A:",
            Code::LAUNCH_FAILED,
        ),
        ("trap;", Code::LAUNCH_FAILED),
    ] {
        assert_eq!(run(body), Err(code), "{body}");
    }
    assert!(run("ld.global.u32 r, [out]; ld.shared.u32 t, [pool+252];").is_ok());
}

#[test]
fn lanes_that_leave_a_loop_wait_and_count_as_idle() {
    let body = "mov.u32 r, 0; AGAIN: add.u32 r, r, 1; setp.le.u32 p, r, i; @p bra AGAIN; bar.warp.sync -1;";
    let (words, counts) = run_with(body, Approximation::Nearest).unwrap();
    assert!(words.into_iter().eq(1..=32));
    // Four instructions outside the loop, and three inside for 32, 31, ..., 1 lanes.
    assert_eq!(counts.weighted, 4 + 3 * 32);
    assert_eq!(counts.weighted_lanes, 4 * 32 + 3 * (32 * 33 / 2));
}

#[test]
fn approximations_reach_the_edge_of_their_error() {
    let bits = |body, approximation| run_with(body, approximation).unwrap().0;
    let (third, two) = ((1.0_f32 / 3.0).to_bits(), 2.0_f32.to_bits());
    let reciprocal = "rcp.approx.ftz.f32 r, 0f40400000;";
    assert_eq!(bits(reciprocal, Approximation::Nearest)[0], third);
    assert_eq!(bits(reciprocal, Approximation::High)[0], third + 1);
    assert_eq!(bits(reciprocal, Approximation::Low)[0], third - 1);
    assert_eq!(
        bits("sqrt.approx.f32 r, 0f40800000;", Approximation::Low)[0],
        two - 2
    );
    assert_eq!(
        bits("lg2.approx.f32 r, 0f40800000;", Approximation::High)[0],
        two + 2
    );
}
