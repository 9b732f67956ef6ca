//! What marking a whole segment costs in warp instructions, from a sample of its rows. These are
//! counts, not timings, and `tests/gpu/counts.rs` has the rest of a run's.

use arithmetic::cubic::{Multiple, Row, Share};
use gpu_kernels::sieve::{Address, ListRows, MarkCounters, MarkRows, Marking, Step};

use super::*;

/// The squarefree share of the d ≡ 5 (mod 8): 8/π².
const SQUAREFREE: f64 = 8.0 / (std::f64::consts::PI * std::f64::consts::PI);

/// The instructions for each squarefree d in a segment of `len` candidates below `stop`, from the
/// middle one of its `shares`. A share has every so many values of b for each a, so it is a fair
/// sample as long as `shares` is well below d^(1/4)/2, the range of b/2.
fn cost(stop: u64, len: u32, shares: u32) -> f64 {
    // Only the pages that are marked take room in this kind of memory.
    let mut memory = Memory::new(true);
    let [list_rows, mark_rows] = [ListRows::NAME, MarkRows::NAME]
        .map(|name| load(name, &mut memory, Approximation::Nearest));
    let marks = Address::new(memory.allocate(len as usize + 4));
    let stripes =
        Address::new(memory.allocate_with(&vec![1; len.div_ceil(MarkRows::STRIPE) as usize]));
    let share = Share {
        index: shares / 2,
        count: shares,
    };
    let count = |kernel, blocks, argument, memory: &mut Memory| {
        let shape = Shape {
            blocks,
            threads: WARP_SIZE,
            shared_bytes: 0,
        };
        let mut grid = Grid::new(Arc::clone(kernel), shape, argument, 1);
        // Watching so many scattered marks would take gigabytes.
        grid.global_shadows = None;
        assert!(grid.run(memory, Duration::from_secs(600)).unwrap());
        grid.counts
    };
    let mut sums = [0; 3];
    for multiple in Multiple::ALL {
        let mut marking = Marking {
            rows: Address::new(0),
            counters: Address::new(memory.allocate_with(&[0; size_of::<MarkCounters>()])),
            first: stop / 8 - u64::from(len),
            len,
            multiple: multiple as u32,
        };
        let pairs = ListRows::new(marking, share).pairs();
        marking.rows = Address::new(memory.allocate(2 * pairs as usize * size_of::<Row>()));
        let (list, mark) = (
            ListRows::new(marking, share),
            MarkRows {
                marks,
                stripes,
                marking,
            },
        );
        sums[0] += count(
            &list_rows,
            pairs.div_ceil(WARP_SIZE),
            bytes_of(list),
            &mut memory,
        )
        .weighted;
        let counts = count(&mark_rows, 4, bytes_of(mark), &mut memory);
        sums[1] += counts.weighted;
        sums[2] += counts.weighted_f64;
    }
    let squarefree = SQUAREFREE * f64::from(len) / f64::from(shares);
    let [listing, marking, doubles] = sums.map(|sum| sum as f64 / squarefree);
    println!("1/{shares} of {len} candidates below {stop:e}, per squarefree d:");
    println!("  list_rows {listing:.3}, mark_rows {marking:.1} ({doubles:.1} in f64)");
    listing + marking
}

/// The segment is as long as a run takes there. Two samples show how far one can be trusted.
#[test]
fn marking_near_ten_to_the_eleventh_takes_under_20_of_the_200_instructions() {
    let [first, second] = [139, 163].map(|shares| cost(10_u64.pow(11), 320_000_000, shares));
    assert!(first.max(second) <= 20.0);
    assert!((first / second).ln().abs() < 0.25);
}

/// The segment is as long as the default memory allows.
#[test]
#[ignore = "it takes a gigabyte"]
fn marking_near_ten_to_the_thirteenth_takes_under_20_instructions() {
    assert!(cost(10_u64.pow(13), 1_000_000_000, 443) <= 20.0);
}
