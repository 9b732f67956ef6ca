//! The kernels that mark cubic fields: marks that wrap, and what a segment costs in warp instructions.
//! Those are counts, not timings, and `tests/gpu/counts.rs` has the rest of a run's.

use arithmetic::cubic::{Multiple, Row, Share};
use gpu_kernels::sieve::{Address, ListRows, MarkCounters, MarkRows, Marking, Step};

use super::{mutants::mutants, *};
use crate::memory::Outcome;

/// The squarefree share of the d ≡ 5 (mod 8): 8/π².
const SQUAREFREE: f64 = 8.0 / (std::f64::consts::PI * std::f64::consts::PI);

/// The marks of some candidates, in memory that host code can reach too.
struct Segment {
    memory: Memory,
    marks: Address<u8>,
    stripes: Address<u8>,
    first: u64,
    len: u32,
}

impl Segment {
    fn below(stop: u64, len: u32) -> Self {
        let mut memory = Memory::new(true);
        let stripes = vec![1; len.div_ceil(MarkRows::STRIPE) as usize];
        Self {
            marks: Address::new(memory.allocate(len as usize)),
            stripes: Address::new(memory.allocate_with(&stripes)),
            first: stop / 8 - u64::from(len),
            len,
            memory,
        }
    }

    fn marks(&mut self) -> &mut [u8] {
        self.memory.allocation_at(self.marks.0).unwrap()
    }

    /// Marks a share. `launch` is given each kernel's name, threads and argument.
    fn add(
        &mut self,
        share: Share,
        mut launch: impl FnMut(&str, u32, Vec<u8>, &mut Memory) -> Outcome,
    ) -> Outcome {
        let Self {
            memory,
            marks,
            stripes,
            first,
            len,
        } = self;
        for multiple in Multiple::ALL {
            let mut marking = Marking {
                rows: Address::new(0),
                counters: Address::new(memory.allocate_with(&[0; size_of::<MarkCounters>()])),
                first: *first,
                len: *len,
                multiple: multiple as u32,
            };
            let pairs = ListRows::new(marking, share).pairs();
            marking.rows = Address::new(memory.allocate(2 * pairs as usize * size_of::<Row>()));
            launch(
                ListRows::NAME,
                pairs,
                bytes_of(ListRows::new(marking, share)),
                memory,
            )?;
            let mark = MarkRows {
                marks: *marks,
                stripes: *stripes,
                marking,
            };
            launch(MarkRows::NAME, 4 * WARP_SIZE, bytes_of(mark), memory)?;
        }
        Ok(())
    }
}

fn grid(ptx: &str, name: &str, threads: u32, argument: Vec<u8>, memory: &mut Memory) -> Grid {
    let shape = Shape {
        blocks: threads.div_ceil(WARP_SIZE),
        threads: WARP_SIZE,
        shared_bytes: 0,
    };
    Grid::new(
        load(ptx, name, memory, Approximation::Nearest),
        shape,
        argument,
        1,
    )
}

/// Every mark starts at 255, so that each first form wraps its byte.
#[test]
fn marks_wrap_as_on_the_host_and_need_every_atomic() {
    let marked = |ptx: Option<&str>| -> Outcome<Vec<u8>> {
        let mut segment = Segment::below(1 << 16, 1 << 13);
        segment.marks().fill(u8::MAX);
        segment.add(
            Share { index: 0, count: 1 },
            |name, threads, argument, memory| {
                let finished = match ptx {
                    Some(ptx) => {
                        grid(ptx, name, threads, argument, memory).run(memory, Duration::MAX)?
                    }
                    // SAFETY: it is that kernel's argument, with addresses of the host.
                    None => unsafe {
                        gpu_kernels::sieve::run_on_host(name, argument.as_ptr(), threads)
                    },
                };
                assert!(finished);
                Ok(())
            },
        )?;
        Ok(segment.marks().into())
    };
    let expected = marked(None).unwrap();
    assert!(expected.iter().filter(|&&mark| mark != u8::MAX).count() > 1000);
    assert!(marked(Some(&PTX)).unwrap() == expected);
    for (lost, mutant) in mutants(&PTX, MarkRows::NAME) {
        let fault = marked(Some(&mutant)).err();
        assert!(
            fault.is_some_and(|fault| fault.reason.starts_with("a race")),
            "{lost}"
        );
    }
}

/// The instructions for each squarefree d in a segment of `len` candidates below `stop`, from the
/// middle one of its `shares`. A share has every so many values of b for each a, so it is a fair
/// sample as long as `shares` is well below d^(1/4)/2, the range of b/2.
fn cost(stop: u64, len: u32, shares: u32) -> f64 {
    let share = Share {
        index: shares / 2,
        count: shares,
    };
    let mut sums = [0; 3];
    let added = Segment::below(stop, len).add(share, |name, threads, argument, memory| {
        let mut grid = grid(&PTX, name, threads, argument, memory);
        // Watching so many scattered marks would take gigabytes.
        grid.global_shadows = None;
        assert!(grid.run(memory, Duration::MAX)?);
        sums[usize::from(name == MarkRows::NAME)] += grid.counts.weighted;
        sums[2] += grid.counts.weighted_f64;
        Ok(())
    });
    added.unwrap();
    let squarefree = SQUAREFREE * f64::from(len) / f64::from(shares);
    let [listing, marking, doubles] = sums.map(|sum| sum as f64 / squarefree);
    println!("1/{shares} of {len} candidates below {stop:e}, per squarefree d:");
    println!("  list_rows {listing:.3}, mark_rows {marking:.1}; {doubles:.1} in f64");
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
