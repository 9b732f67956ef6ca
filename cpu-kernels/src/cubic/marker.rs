//! Turning each listed form into a mark for its d.

use arithmetic::cubic::{Multiple, Share, Target};

use super::{
    index::{Index, Narrow, Wide},
    lists::{Addressed, LIST_LEN, Lists, NoMemory},
    runs::Runs,
};
use crate::{Level, stage};

/// Indices are gathered, so that their lists can be worked out a vector at a time.
const GATHERED: usize = Addressed::MOST - BURST;

/// The indices of a run are written this many at a time, so that short runs need no branch.
const BURST: usize = 8;

/// A d that one of these divides gets no marks. It needs none, and it would take 30% of them.
const SQUARES: [u64; 3] = [9, 25, 49];

/// Whether the mark of `d` counts its forms. That is so for every squarefree d.
pub fn is_marked(d: u64) -> bool {
    !SQUARES.iter().any(|&square| d.is_multiple_of(square))
}

/// Puts the marks of one share of the forms on the `lists`. After an error some are missing.
pub fn mark(level: Level, share: Share, lists: &mut Lists) -> Result<(), NoMemory> {
    if lists.candidates.end - lists.candidates.start <= Target::MAX_LEN {
        mark_with::<Narrow>(level, share, lists)
    } else {
        mark_with::<Wide>(level, share, lists)
    }
}

pub(super) fn mark_with<I: Index>(
    level: Level,
    share: Share,
    lists: &mut Lists,
) -> Result<(), NoMemory> {
    Multiple::ALL.into_iter().try_for_each(|multiple| {
        let target = Target::new(multiple, &lists.candidates);
        let mut marker = Marker {
            level,
            multiple,
            lists,
            outcome: Ok(()),
            indices: [I::new(0); _],
            len: 0,
            addressed: Addressed {
                lists: [0; _],
                places: [0; _],
                kept: [0; _],
            },
        };
        level.compiled(
            stage::ListForms,
            #[inline(always)]
            || {
                Runs::for_each(
                    target,
                    target.rows(share),
                    #[inline(always)]
                    |runs| marker.gather(runs, target),
                )
            },
        );
        marker.flush();
        marker.outcome
    })
}

struct Marker<'a, I> {
    level: Level,
    multiple: Multiple,
    lists: &'a mut Lists,
    /// The first error, after which nothing is filed.
    outcome: Result<(), NoMemory>,
    indices: [I; GATHERED + BURST],
    len: usize,
    addressed: Addressed,
}

impl<I: Index> Marker<'_, I> {
    #[inline(always)]
    fn gather(&mut self, runs: &Runs<I>, target: Target) {
        let second = I::new(runs.row.wide_second_difference(target));
        // What n forms add to an index, beyond n times the first difference.
        let bend = |n: usize| I::new((n * n.saturating_sub(1) / 2) as i64) * second;
        let steps: [I; BURST] = std::array::from_fn(|n| I::new(n as i64));
        let curve: [I; BURST] = std::array::from_fn(bend);
        let mut len = self.len;
        for run in 0..runs.count.min(runs.lens.len()) {
            let mut left = runs.lens[run] as usize;
            if runs.ties[run] & u32::from(left > 0) != 0 {
                self.len = len;
                self.gather_exactly(runs, run, target);
                len = self.len;
                continue;
            }
            let (mut index, mut difference) = (runs.indices[run], runs.differences[run]);
            loop {
                if len >= GATHERED {
                    self.len = std::mem::take(&mut len);
                    self.flush();
                }
                for n in 0..BURST {
                    self.indices[len + n] = index + steps[n] * difference + curve[n];
                }
                if left <= BURST {
                    len += left;
                    break;
                }
                (len, left) = (len + BURST, left - BURST);
                index = index + I::new(BURST as i64) * difference + bend(BURST);
                difference = difference + I::new(BURST as i64) * second;
            }
        }
        self.len = len;
    }

    #[cold]
    fn gather_exactly(&mut self, runs: &Runs<I>, run: usize, target: Target) {
        for form in runs.forms(run, target) {
            if self.len >= GATHERED {
                self.flush();
            }
            self.indices[self.len] = I::new(target.wide_index_of(form.discriminant()));
            self.len += 1;
        }
    }

    #[inline(never)]
    fn flush(&mut self) {
        if self.outcome.is_ok() {
            self.outcome = self.level.compiled(
                stage::FileMarks,
                #[inline(always)]
                || self.file(),
            );
        }
        self.len = 0;
    }

    #[inline(always)]
    fn file(&mut self) -> Result<(), NoMemory> {
        let new = |value: u64| I::new(value as i64);
        let (first, end) = (self.lists.candidates.start, self.lists.candidates.end);
        let (last, list_len) = (new(end - first - 1), new(LIST_LEN.into()));
        // An odd square q is 1 mod 8, so it divides 8k+5 where k ≡ ⌊5q/8⌋ (mod q).
        let shifts = SQUARES.map(|square| new((first + square - 5 * square / 8) % square));
        let phase = new(first % u64::from(LIST_LEN));
        let marks = &mut self.addressed;
        for mark in 0..self.len.next_multiple_of(BURST).min(Addressed::MOST) {
            // A run may have a form too many, whose index is out of range.
            let index = self.indices[mark].min(last);
            let mut is_kept = index == self.indices[mark];
            for (shift, square) in shifts.into_iter().zip(SQUARES) {
                is_kept &= (index + shift) % new(square) != new(0);
            }
            marks.lists[mark] = ((index + phase) / list_len).get() as u32;
            marks.places[mark] = ((index + phase) % list_len).get() as u16;
            marks.kept[mark] = is_kept.into();
        }
        self.lists.append(self.multiple, marks, self.len)
    }
}
