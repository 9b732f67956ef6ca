//! One byte for each candidate of a segment: 2 for each field of discriminant d, and 1 for each of 4d.

use std::sync::atomic::{AtomicU8, AtomicU32, Ordering::Relaxed};

use gpu_kernels::cpu::Level;
use memmap2::MmapMut;

use super::{
    Share,
    rows::{Multiple, Target},
    runs::Runs,
};
use crate::{Error, Range, Result, range::Candidates};

/// Indices are gathered, so that the cache misses of adding them can overlap.
const GATHERED: usize = 4096;

/// How far ahead of the addition a byte is fetched.
const LOOKAHEAD: usize = 64;

/// The indices of a run are written this many at a time, so that short runs need no branch.
const BURST: usize = 8;

/// A segment that threads are still marking.
pub(crate) struct Marks {
    candidates: Candidates,
    bytes: memmap2::MmapRaw,
    /// Whether several threads may mark at once, which needs the slower atomic addition.
    contended: bool,
    shares_added: AtomicU32,
}

/// A segment with all its marks. A byte may have wrapped.
pub(crate) struct Segment(Marks);

impl Marks {
    /// The most candidates in a segment, for which [`Runs`] has exact 32-bit indices.
    pub const MAX_LEN: u64 = 1 << 31;

    /// Blank marks for a range with candidates in it, for `threads` threads to fill.
    pub fn new(range: Range, threads: usize) -> Result<Self> {
        assert!((1..=Self::MAX_LEN).contains(&range.candidate_count()));
        let len = range.candidate_count() as usize;
        let bytes =
            MmapMut::map_anon(len).map_err(|cause| Error::OutOfMemory { bytes: len, cause })?;
        // Random writes to small pages are mostly TLB misses. Without huge pages it is only slower.
        #[cfg(target_os = "linux")]
        let _ = bytes.advise(memmap2::Advice::HugePage);
        Ok(Self {
            candidates: range.candidates(),
            bytes: bytes.into(),
            contended: threads > 1,
            shares_added: AtomicU32::new(0),
        })
    }

    /// Marks the fields of one share.
    pub fn add(&self, share: Share, level: Level) {
        for (multiple, weight) in [(Multiple::D, 2), (Multiple::FourD, 1)] {
            let target = Target::new(multiple, &self.candidates);
            let mut marker = Marker {
                marks: self,
                weight,
                indices: [0; _],
                len: 0,
            };
            Runs::for_share(
                target,
                share,
                level,
                #[inline(always)]
                |runs| marker.gather(runs, target),
            );
            marker.flush();
        }
        self.shares_added.fetch_add(1, Relaxed);
    }

    /// The segment, unless one of its `shares` was never added.
    pub fn finish(self, shares: u32) -> Option<Segment> {
        (self.shares_added.load(Relaxed) == shares).then_some(Segment(self))
    }

    fn cells(&self) -> &[AtomicU8] {
        // SAFETY: the mapping is private to this value, and is only reached as atomics until `finish`.
        unsafe { std::slice::from_raw_parts(self.bytes.as_ptr().cast(), self.bytes.len()) }
    }
}

impl Segment {
    /// The bytes of a part of the segment.
    pub fn bytes(&self, part: Range) -> &[u8] {
        let Marks {
            candidates, bytes, ..
        } = &self.0;
        // SAFETY: `finish` took the marks by value, so nothing writes to the mapping any more.
        let all = unsafe { std::slice::from_raw_parts(bytes.as_ptr(), bytes.len()) };
        &all[(part.candidates().start - candidates.start) as usize..]
            [..part.candidate_count() as usize]
    }
}

struct Marker<'a> {
    marks: &'a Marks,
    weight: u8,
    indices: [u32; GATHERED + BURST + LOOKAHEAD],
    len: usize,
}

impl Marker<'_> {
    #[inline(always)]
    fn gather(&mut self, runs: &Runs, target: Target) {
        let second = runs.second_difference(target);
        let steps: [u32; BURST] = std::array::from_fn(|n| n as u32);
        let curve = steps.map(|n| (n * n.saturating_sub(1) / 2).wrapping_mul(second));
        let mut len = self.len;
        for run in 0..runs.row.len.min(runs.lens.len()) {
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
                    self.indices[len + n] = index
                        .wrapping_add(steps[n].wrapping_mul(difference))
                        .wrapping_add(curve[n]);
                }
                if left <= BURST {
                    len += left;
                    break;
                }
                (len, left) = (len + BURST, left - BURST);
                const N: u32 = BURST as u32;
                index = index
                    .wrapping_add(difference.wrapping_mul(N))
                    .wrapping_add(second.wrapping_mul(N * (N - 1) / 2));
                difference = difference.wrapping_add(second.wrapping_mul(N));
            }
        }
        self.len = len;
    }

    #[cold]
    fn gather_exactly(&mut self, runs: &Runs, run: usize, target: Target) {
        let shift = (8 * target.multiple as u32).ilog2();
        for form in runs.forms(run, target) {
            if self.len >= GATHERED {
                self.flush();
            }
            self.indices[self.len] = ((form.discriminant() - target.lowest) >> shift) as u32;
            self.len += 1;
        }
    }

    #[inline(never)]
    fn flush(&mut self) {
        let weight = self.weight;
        if self.marks.contended {
            self.add_each(|cell| _ = cell.fetch_add(weight, Relaxed));
        } else {
            self.add_each(|cell| cell.store(cell.load(Relaxed).wrapping_add(weight), Relaxed));
        }
        self.len = 0;
    }

    #[inline(always)]
    fn add_each(&self, add: impl Fn(&AtomicU8)) {
        let cells = self.marks.cells();
        let fetch = |index: u32| prefetch(cells.as_ptr().wrapping_add(index as usize));
        self.indices[..LOOKAHEAD].iter().copied().for_each(fetch);
        for (&index, &ahead) in self.indices[..self.len]
            .iter()
            .zip(&self.indices[LOOKAHEAD..])
        {
            fetch(ahead);
            if let Some(cell) = cells.get(index as usize) {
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
