//! Adding each listed form to the byte of its d.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use arithmetic::cubic::{Share, Target};

use super::{
    index::{Index, Narrow, Wide},
    runs::Runs,
};
use crate::{Level, stage};

/// Indices are gathered, so that the cache misses of adding them can overlap.
const GATHERED: usize = 4096;

/// How far ahead of the addition a byte is fetched.
const LOOKAHEAD: usize = 64;

/// The indices of a run are written this many at a time, so that short runs need no branch.
const BURST: usize = 8;

/// Adds the forms of one share to `cells`, which has a byte for each candidate of the target. Unless
/// `contended`, no other thread may add to them meanwhile, or marks are lost.
pub fn mark(level: Level, target: Target, share: Share, cells: &[AtomicU8], contended: bool) {
    if cells.len() as u64 <= Target::MAX_LEN {
        mark_with::<Narrow>(level, target, share, cells, contended);
    } else {
        mark_with::<Wide>(level, target, share, cells, contended);
    }
}

pub(super) fn mark_with<I: Index>(
    level: Level,
    target: Target,
    share: Share,
    cells: &[AtomicU8],
    contended: bool,
) {
    let mut marker = Marker {
        cells,
        contended,
        weight: target.multiple.weight(),
        indices: [I::new(0); _],
        len: 0,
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
}

struct Marker<'a, I> {
    cells: &'a [AtomicU8],
    contended: bool,
    weight: u8,
    indices: [I; GATHERED + BURST + LOOKAHEAD],
    len: usize,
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
        let weight = self.weight;
        if self.contended {
            self.add_each(|cell| _ = cell.fetch_add(weight, Relaxed));
        } else {
            self.add_each(|cell| cell.store(cell.load(Relaxed).wrapping_add(weight), Relaxed));
        }
        self.len = 0;
    }

    #[inline(always)]
    fn add_each(&self, add: impl Fn(&AtomicU8)) {
        let cells = self.cells;
        let fetch = |index: I| prefetch(cells.as_ptr().wrapping_add(index.get()));
        self.indices[..LOOKAHEAD].iter().copied().for_each(fetch);
        for (&index, &ahead) in self.indices[..self.len]
            .iter()
            .zip(&self.indices[LOOKAHEAD..])
        {
            fetch(ahead);
            if let Some(cell) = cells.get(index.get()) {
                add(cell);
            }
        }
    }
}

#[inline(always)]
fn prefetch(address: *const AtomicU8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and cannot fault, and SSE is in the baseline.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch reads nothing and cannot fault.
    unsafe {
        std::arch::asm!("prfm pstl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}
