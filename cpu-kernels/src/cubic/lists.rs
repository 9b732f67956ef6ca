//! The marks that one thread has made in a segment, as a list for each short stretch of candidates.
//!
//! Adding a mark to one byte of a large array would miss every cache. Here a mark is two bytes, which
//! go to the one *open* cache line of its list. A full line is copied to the end of a *log*, with a
//! link to an earlier line of its list. The bytes of a block are made only when it is wanted, and they
//! fit the second cache.

use std::{io, ops::Range};

use arithmetic::cubic::Multiple;
use memmap2::MmapMut;

/// The candidates of one list, which begins at a multiple of this. A place in it takes 16 bits, and a
/// block is two lists.
pub const LIST_LEN: u32 = 62_500;

/// [`PLACES`] places of two bytes, and then a [`Link`].
type Line = [u8; 64];
const PLACES: usize = 30;

/// The number of a line in the log, from 1, or 0 for none. A line links to the last but one before it,
/// so a list is two chains, which can be fetched from memory side by side.
type Link = u32;

fn link_of(line: &Line) -> Link {
    Link::from_le_bytes(*line.last_chunk().expect("a line is longer"))
}

/// The system refused memory.
#[derive(Debug)]
pub struct NoMemory {
    /// How much was asked for.
    pub bytes: usize,
    /// Why.
    pub cause: io::Error,
}

fn blank_lines(count: usize) -> Result<MmapMut, NoMemory> {
    let bytes = count * size_of::<Line>();
    let lines = MmapMut::map_anon(bytes).map_err(|cause| NoMemory { bytes, cause })?;
    // Without huge pages it is only slower.
    #[cfg(target_os = "linux")]
    let _ = lines.advise(memmap2::Advice::HugePage);
    Ok(lines)
}

/// Full lines, in slabs of 2^`slab_bits` each.
struct Log {
    slabs: Vec<MmapMut>,
    slab_bits: u32,
    len: Link,
}

impl Log {
    #[inline(always)]
    fn slab_and_line(&self, position: Link) -> (usize, usize) {
        let slab = position >> self.slab_bits;
        (
            slab as usize,
            (position - (slab << self.slab_bits)) as usize,
        )
    }

    #[inline(always)]
    fn push(&mut self, line: &Line) -> Result<Link, NoMemory> {
        let (slab, place) = self.slab_and_line(self.len);
        if slab == self.slabs.len() {
            self.slabs.push(blank_lines(1 << self.slab_bits)?);
        }
        self.slabs[slab].as_chunks_mut().0[place] = *line;
        // The longest segment has 2^37 candidates, and so about 2^31 lines.
        self.len = self.len.checked_add(1).expect("a link fits 32 bits");
        Ok(self.len)
    }

    #[inline(always)]
    fn get(&self, link: Link) -> Option<&Line> {
        let (slab, place) = self.slab_and_line(link.checked_sub(1)?);
        Some(&self.slabs[slab].as_chunks().0[place])
    }
}

/// The lists for the fields of one [`Multiple`].
struct Heads {
    open: MmapMut,
    /// The places that are taken in each open line.
    filled: Vec<u8>,
    /// The last full line of each list.
    newest: Vec<Link>,
}

/// Some marks, each with where it belongs.
pub(super) struct Addressed {
    /// Counted from the segment's first list.
    pub lists: [u32; Self::MOST],
    pub places: [u16; Self::MOST],
    /// 1 or 0.
    pub kept: [u32; Self::MOST],
}

impl Addressed {
    pub const MOST: usize = 512;
}

/// See the module.
pub struct Lists {
    pub(super) candidates: Range<u64>,
    /// In the order of [`Multiple::ALL`].
    heads: [Heads; 2],
    log: Log,
}

/// The lists that hold some of these candidates, of which there is at least one.
fn lists_of(candidates: &Range<u64>) -> Range<u64> {
    candidates.start / u64::from(LIST_LEN)..candidates.end.div_ceil(LIST_LEN.into())
}

impl Lists {
    /// The bytes that the marks of one candidate take, on average, if `threads` threads make them.
    pub fn bytes_per_candidate(threads: usize) -> f64 {
        /// By Davenport and Heilbronn, a squarefree d has 1/2 a field of discriminant d or 4d, and the
        /// share 8/π² of the candidates are squarefree. The forms of the d that are left with a square
        /// factor add 6.4%. The counts approach this limit from below.
        const MARKS: f64 = 0.432;
        let head = size_of::<Line>() + size_of::<u8>() + size_of::<Link>();
        MARKS * size_of::<Line>() as f64 / PLACES as f64
            + (threads * 2 * head) as f64 / f64::from(LIST_LEN)
    }

    /// Empty lists for a segment with some `candidates`, for one of the `threads` that mark it.
    pub fn new(candidates: Range<u64>, threads: usize) -> Result<Self, NoMemory> {
        /// A thread's usual share of the marks fills about this many slabs, so that its last wastes little.
        const SLABS: u64 = 16;
        const LEAST_SLAB: u64 = 1024;
        let count = lists_of(&candidates).count();
        let heads = || {
            Ok(Heads {
                open: blank_lines(count)?,
                filled: vec![0; count],
                newest: vec![0; count],
            })
        };
        let lines = (candidates.end - candidates.start) / size_of::<Line>() as u64;
        Ok(Self {
            candidates,
            heads: [heads()?, heads()?],
            log: Log {
                slabs: Vec::new(),
                slab_bits: (lines / SLABS / threads as u64).max(LEAST_SLAB).ilog2(),
                len: 0,
            },
        })
    }

    /// Appends the first `len` of the `marks` that are kept.
    #[inline(always)]
    pub(super) fn append(
        &mut self,
        multiple: Multiple,
        marks: &Addressed,
        len: usize,
    ) -> Result<(), NoMemory> {
        let heads = &mut self.heads[usize::from(multiple == Multiple::ALL[1])];
        let filled = &mut heads.filled[..];
        let open: &mut [Line] = &mut heads.open.as_chunks_mut().0[..filled.len()];
        for mark in 0..len.min(Addressed::MOST) {
            let list = marks.lists[mark] as usize;
            let (line, before) = (&mut open[list], filled[list]);
            // A mark that is not kept is written too, and then overwritten. That saves a branch.
            line.as_chunks_mut().0[usize::from(before) % 32] = marks.places[mark].to_le_bytes();
            filled[list] = before + marks.kept[mark] as u8;
            if usize::from(filled[list]) == PLACES {
                let link = std::mem::replace(&mut heads.newest[list], self.log.push(line)?);
                line[2 * PLACES..].copy_from_slice(&link.to_le_bytes());
                filled[list] = 0;
            }
        }
        Ok(())
    }
}

/// A line that is yet to be added up.
struct Pending<'a> {
    line: &'a Line,
    log: &'a Log,
    /// The first byte of its list.
    first: usize,
    len: u8,
    weight: u8,
}

/// For each of the `candidates`, the sum of its marks in `all` the lists of a segment, modulo 256.
#[inline(always)]
pub(super) fn add_up(all: &[Lists], candidates: &Range<u64>) -> Vec<u8> {
    /// Any 16 bits give a place within so many bytes, which saves a test for each mark.
    const REACH: usize = 1 << u16::BITS;
    let wanted = lists_of(candidates);
    let mut bytes = vec![0_u8; (wanted.clone().count() - 1) * LIST_LEN as usize + REACH];
    let (mut round, mut next_round) = (Vec::new(), Vec::new());
    for (first, list) in (0..).step_by(LIST_LEN as usize).zip(wanted.clone()) {
        for lists in all {
            let list = (list - lists_of(&lists.candidates).start) as usize;
            for (heads, multiple) in lists.heads.iter().zip(Multiple::ALL) {
                let open = (&heads.open.as_chunks().0[list], heads.filled[list]);
                let newest = lists.log.get(heads.newest[list]);
                let lines = newest.map(|line| (line, PLACES as u8)).into_iter();
                round.extend(lines.chain([open]).map(|(line, len)| Pending {
                    line,
                    log: &lists.log,
                    first,
                    len,
                    weight: multiple.weight(),
                }));
            }
        }
        // The chains of one block are enough to hide the wait for memory.
        if list % 2 == 0 && list + 1 < wanted.end {
            continue;
        }
        while !round.is_empty() {
            // Fetches that come together overlap best.
            for pending in &round {
                if let Some(line) = pending.log.get(link_of(pending.line)) {
                    prefetch(line);
                    let len = PLACES as u8;
                    next_round.push(Pending {
                        line,
                        len,
                        ..*pending
                    });
                }
            }
            for pending in round.drain(..) {
                let bytes = &mut bytes[pending.first..][..REACH];
                for &place in &pending.line.as_chunks().0[..pending.len.into()] {
                    let byte = &mut bytes[usize::from(u16::from_le_bytes(place))];
                    *byte = byte.wrapping_add(pending.weight);
                }
            }
            std::mem::swap(&mut round, &mut next_round);
        }
    }
    let origin = wanted.start * u64::from(LIST_LEN);
    bytes.truncate((candidates.end - origin) as usize);
    bytes.drain(..(candidates.start - origin) as usize);
    bytes
}

#[inline(always)]
fn prefetch(line: *const Line) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and cannot fault, and SSE is in the baseline.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(line.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch reads nothing and cannot fault.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) line, options(nostack, readonly, preserves_flags));
    }
    let _ = line;
}

#[cfg(test)]
mod tests {
    use arithmetic::cubic::Share;

    use super::*;
    use crate::{Level, cubic::mark};

    #[test]
    fn the_marks_take_a_little_less_than_the_memory_set_aside() {
        for (height, threads) in [
            (1_000_000_000, 1),
            (100_000_000_000, 1),
            (10_000_000_000, 64),
        ] {
            let (len, mut lines) = (32 * u64::from(LIST_LEN), 0);
            for index in 0..threads {
                let mut lists = Lists::new(height / 8 - len..height / 8, threads).unwrap();
                let (index, count) = (index as u32, threads as u32);
                mark(Level::available()[0], Share { index, count }, &mut lists).unwrap();
                lines += lists.log.len as usize + 2 * lists.heads[0].filled.len();
            }
            let allowed = Lists::bytes_per_candidate(threads) * len as f64;
            let share = (lines * size_of::<Line>()) as f64 / allowed;
            assert!((0.85..1.0).contains(&share), "{height}: {share}");
        }
    }
}
