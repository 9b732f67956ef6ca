//! One byte for each candidate of a segment: 2 for each field of discriminant d, and 1 for each of 4d.

use std::sync::atomic::{AtomicU8, AtomicU32, Ordering::Relaxed};

use arithmetic::cubic::{Multiple, Share, Target};
use cpu_kernels::Level;
use memmap2::MmapMut;

use crate::{Error, Range, Result, range::Candidates};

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
    /// The most candidates in a segment. A wider one gains nothing even at the end of the range.
    pub const MAX_LEN: u64 = 1 << 37;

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
        for multiple in Multiple::ALL {
            let target = Target::new(multiple, &self.candidates);
            cpu_kernels::cubic::mark(level, target, share, self.cells(), self.contended);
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
    /// Marks `range` on this thread.
    #[cfg(test)]
    pub fn of(range: Range, level: Level) -> Self {
        let marks = Marks::new(range, 1).unwrap();
        marks.add(Share { index: 0, count: 1 }, level);
        Self(marks)
    }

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
