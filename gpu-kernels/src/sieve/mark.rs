//! Listing the cubic forms of a segment, and adding each to the mark of its d. The arithmetic is
//! [`arithmetic::cubic`]'s, as on the CPU.

use core::{mem::offset_of, ops::Range};

use arithmetic::cubic::{Multiple, Roots, Row, RunFinder, Share, Side, Target};

use super::{Address, Step};

/// The threads that share a row, each taking every so many values of c.
const ROW_THREADS: u32 = if cfg!(target_arch = "nvptx64") {
    crate::WARP_SIZE
} else {
    1
};

/// What the two steps count, so that the host can tell that neither left out any work.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct MarkCounters {
    /// The pairs (a, b) that were looked at.
    pub pairs: u32,
    /// The rows that they gave.
    pub listed: u32,
    /// The rows that were marked.
    pub marked: u32,
    /// What that added to the marks' [checksum](super::SumMarks).
    pub added: u32,
}

/// What the two steps share.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Marking {
    /// Room for two rows for each pair (a, b).
    pub rows: Address<Row>,
    /// All zero at the start.
    pub counters: Address<MarkCounters>,
    /// The k of the segment's first candidate.
    pub first: u64,
    /// Its number of candidates, from 1 to [`Target::MAX_LEN`].
    pub len: u32,
    /// The [`Multiple`] of d that is the forms' discriminant, as a number.
    pub multiple: u32,
}

impl Marking {
    #[inline(always)]
    fn target(&self) -> Target {
        let multiple = if self.multiple == Multiple::D as u32 {
            Multiple::D
        } else {
            Multiple::FourD
        };
        Target::new(multiple, &(self.first..self.first + u64::from(self.len)))
    }

    #[inline(always)]
    fn counter(&self, offset: usize) -> Address<u32> {
        self.counters.field(offset)
    }
}

/// Lists the rows of some pairs (a, b) of a [`Share`], with one thread for each pair.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct ListRows {
    marking: Marking,
    root: i64,
    share_index: u32,
    share_count: u32,
    /// The pairs are numbered as if every a had this many.
    pairs_per_a: u32,
    first_pair: u32,
    pairs: u32,
}

impl ListRows {
    /// For all the pairs of `share`.
    pub fn new(marking: Marking, share: Share) -> Self {
        let root = marking.target().root();
        let last_a = Target::last_a(root);
        let last_b = (1..=last_a).map(|a| Target::last_b(root, a)).max();
        let pairs_per_a = 2 * (last_b.unwrap_or(0) as u32 / 2 / share.count + 1);
        Self {
            marking,
            root,
            share_index: share.index,
            share_count: share.count,
            pairs_per_a,
            first_pair: 0,
            pairs: last_a as u32 * pairs_per_a,
        }
    }

    /// The number of pairs.
    pub fn pairs(&self) -> u32 {
        self.pairs
    }

    /// For only these of the pairs.
    pub fn part(self, pairs: Range<u32>) -> Self {
        Self {
            first_pair: self.first_pair + pairs.start,
            pairs: pairs.end - pairs.start,
            ..self
        }
    }

    /// The pair with this number, unless it has no form. They are those of [`Target::rows`].
    #[inline(always)]
    fn pair(&self, number: u32) -> Option<(i64, i64)> {
        let a = number.checked_div(self.pairs_per_a)? + 1;
        let turn = number.checked_rem(self.pairs_per_a)?;
        let first = (self.share_index + a).checked_rem(self.share_count)?;
        let (a, even) = (
            i64::from(a),
            i64::from(2 * (first + turn / 2 * self.share_count)),
        );
        (even <= Target::last_b(self.root, a)).then_some((a, even + i64::from(turn % 2)))
    }
}

impl Step for ListRows {
    const NAME: &str = "list_rows";

    #[inline(always)]
    unsafe fn run(&self, thread: u32, _: u32) {
        if thread >= self.pairs {
            return;
        }
        let marking = &self.marking;
        // SAFETY: by the caller's contract. A thread writes only the rows that it reserves.
        unsafe {
            if let Some((a, b)) = self.pair(self.first_pair + thread) {
                let [first, second] = marking.target().rows_with(a, b, self.root);
                let count = u32::from(first.is_some()) + u32::from(second.is_some());
                let listed = marking.counter(offset_of!(MarkCounters, listed));
                let position = listed.fetch_add(count);
                if let Some(row) = first {
                    marking.rows.at(position).write(row);
                }
                if let Some(row) = second {
                    marking.rows.at(position + count - 1).write(row);
                }
            }
            marking.counter(offset_of!(MarkCounters, pairs)).count(1);
        }
    }
}

/// Marks the forms of the rows that [`ListRows`] listed, with any number of whole warps.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct MarkRows {
    /// One byte for each candidate of the segment. Other launches may add to them at the same time.
    pub marks: Address<u8>,
    /// One byte for each [`MarkRows::STRIPE`] candidates: zero where another GPU does the marking.
    pub stripes: Address<u8>,
    /// As [`ListRows`] had it.
    pub marking: Marking,
}

impl Step for MarkRows {
    const NAME: &str = "mark_rows";

    #[inline(always)]
    unsafe fn run(&self, thread: u32, threads: u32) {
        let marking = &self.marking;
        let (target, lane) = (marking.target(), thread & (ROW_THREADS - 1));
        let (mut number, mut marked, mut added) = (thread / ROW_THREADS, 0, 0);
        // SAFETY: the caller's contract.
        unsafe {
            let rows = marking.counter(offset_of!(MarkCounters, listed)).read();
            while number < rows {
                let mut sides = self.row(number).sides().len();
                while sides > 0 {
                    sides -= 1;
                    let side = if sides == 0 {
                        Side::NotNegative
                    } else {
                        Side::Negative
                    };
                    self.mark_side(target, number, side, lane, &mut added);
                }
                number += threads / ROW_THREADS;
                marked += 1;
            }
            marking
                .counter(offset_of!(MarkCounters, added))
                .count(added);
            if lane == 0 {
                marking
                    .counter(offset_of!(MarkCounters, marked))
                    .count(marked);
            }
        }
    }
}

impl MarkRows {
    /// Several GPUs divide a segment among them in units of this many candidates.
    pub const STRIPE: u32 = 1 << 16;

    /// The row with this number, which must have been listed. The compiler cannot tell that it was
    /// read before, and so does not hold all that follows from it in registers meanwhile.
    #[inline(always)]
    unsafe fn row(&self, number: u32) -> Row {
        #[cfg(target_arch = "nvptx64")]
        let number = crate::ptx::opaque(number);
        // SAFETY: the caller's contract.
        unsafe { self.marking.rows.at(number).read() }
    }

    #[inline(always)]
    unsafe fn mark_side(
        &self,
        target: Target,
        number: u32,
        side: Side,
        lane: u32,
        added: &mut u32,
    ) {
        // SAFETY: the caller's contract.
        let row = &unsafe { self.row(number) };
        let (finder, second) = (
            RunFinder::new(target, row, side),
            row.second_difference(target),
        );
        let weight = target.multiple.weight();
        let (first_c, c_step) = (row.c.first as i32, row.c.step as i32);
        // From the first turn whose run has a tie, to the last.
        let (mut turn, mut first_tie, mut ties_end) = (lane, u32::MAX, 0);
        while turn < row.len as u32 {
            let run = finder.run::<Float>((first_c + turn as i32 * c_step).into());
            if run.has_tie {
                (first_tie, ties_end) = (first_tie.min(turn), turn + 1);
            } else {
                let (mut index, mut difference) = (run.index, run.difference);
                for _ in 0..run.len {
                    // SAFETY: the caller's contract.
                    unsafe { self.add(index, weight, added) };
                    index = index.wrapping_add(difference);
                    difference = difference.wrapping_add(second);
                }
            }
            turn += ROW_THREADS;
        }
        while first_tie < ties_end {
            // SAFETY: the caller's contract.
            unsafe { self.mark_if_tied(target, number, side, first_tie, added) };
            first_tie += ROW_THREADS;
        }
    }

    /// Marks the forms of one value of c, if its run has a tie. Ties are rare, so this works all out
    /// afresh: sharing registers with the loop above would leave too few warps resident.
    #[inline(always)]
    unsafe fn mark_if_tied(
        &self,
        target: Target,
        number: u32,
        side: Side,
        turn: u32,
        added: &mut u32,
    ) {
        // SAFETY: the caller's contract.
        let row = unsafe { self.row(number) };
        let c = row.c.first as i32 + turn as i32 * row.c.step as i32;
        let run = RunFinder::new(target, &row, side).run::<Float>(c.into());
        if run.has_tie {
            for form in row.forms(c.into(), run, target) {
                // SAFETY: the caller's contract.
                unsafe {
                    self.add(
                        target.index_of(form.discriminant()),
                        target.multiple.weight(),
                        added,
                    )
                };
            }
        }
    }

    /// Counts a form, unless its index lies outside the segment or this GPU's stripes.
    #[inline(always)]
    unsafe fn add(&self, index: u32, weight: u8, added: &mut u32) {
        // SAFETY: the index is in the segment, whose marks are only added to.
        unsafe {
            if index < self.marking.len && self.stripes.at(index / Self::STRIPE).read() != 0 {
                *added = added.wrapping_add(self.marks.at(index).add_to_byte(weight));
            }
        }
    }
}

/// Correctly rounded, so that a GPU finds the very runs that the CPU finds.
struct Float;

macro_rules! roots {
    ($($name:ident: $instruction:literal),*) => {
        impl Roots for Float {$(
            #[cfg(target_arch = "nvptx64")]
            #[inline(always)]
            fn $name(x: f64) -> f64 {
                let result;
                // SAFETY: it touches no memory.
                unsafe {
                    core::arch::asm!(concat!($instruction, " {}, {};"), out(reg64) result, in(reg64) x, options(pure, nomem, nostack));
                }
                result
            }

            #[cfg(not(target_arch = "nvptx64"))]
            #[inline(always)]
            fn $name(x: f64) -> f64 {
                extern crate std;
                x.$name()
            }
        )*}
    };
}

roots!(sqrt: "sqrt.rn.f64", floor: "cvt.rmi.f64.f64", ceil: "cvt.rpi.f64.f64");
