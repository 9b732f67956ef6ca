//! The known answers that a GPU must give before any of its results is kept.

use std::{convert::identity, sync::Arc};

use arithmetic::cubic::Share;

use cpu_kernels::cubic::is_marked;

use crate::base::{Block, Provenance, candidate, locked};
use crate::compute::{
    backend::{self, Goal, known_answers},
    cubic::Marks,
    cuda::{DeviceMarks, Gpu, Variant},
};
use crate::{Kernel, Method, Range, Residue, Result};

const CHECK: &str = "the self-test";

/// A range across the edge of a block, with d of 3-rank 0, 1 and 2.
const KNOWN_RANGE: [u64; 2] = [2_985_000, 3_015_000];

/// The [`Facts`] of that range, from PARI/GP's units and class groups.
const KNOWN_FACTS: Facts = [3042, 511, 940, 418, 916, 2_820_239_028];

/// The numbers of squarefree d, of primes, of Eisenstein d, and of cubic fields of discriminant d and
/// 4d; and the sum of the Eisenstein d.
type Facts = [u64; 6];

fn facts(blocks: &[Block]) -> Facts {
    let of_block = |block: &Block| {
        let (counts, cubic) = (block.tally.counts, block.tally.cubic.unwrap_or_default());
        let first = block.range.candidates().start;
        let sum = block
            .eisenstein
            .ones()
            .map(|index| candidate(first + index as u64))
            .sum();
        [
            counts.squarefree,
            counts.primes,
            counts.eisenstein,
            cubic.cubic_fields_d(),
            cubic.cubic_fields_4d(),
            sum,
        ]
    };
    blocks
        .iter()
        .map(of_block)
        .fold([0; 6], |x, y| std::array::from_fn(|n| x[n] + y[n]))
}

impl Gpu {
    /// Tests the sieves, and the 32-bit searches that serve if the user asked for `choice`.
    pub(crate) fn test_at_start(self: &Arc<Self>, choice: Option<Kernel>) -> Result<()> {
        self.test_up_to(choice, 0)?;
        self.test_sieves(choice).map(drop)
    }

    /// Tests each search that d up to `height` need, unless it has been tested.
    pub(crate) fn test_up_to(&self, choice: Option<Kernel>, height: u64) -> Result<()> {
        let mut tested = locked(&self.tested);
        for goal in [Goal::Residue, Goal::Verdict] {
            let variant = Variant::serving(goal, choice);
            let entry = variant.entry(height.min(variant.limit()));
            if !tested.contains(&entry.name) {
                self.test_entry(variant, entry.limit)?;
                tested.push(entry.name);
            }
        }
        Ok(())
    }

    /// Tests a variant in each of its widths, and returns the number of answers.
    pub fn test_search(&self, variant: Variant) -> Result<usize> {
        let widths = variant.kernel.entry().widths();
        widths
            .map(|entry| self.test_entry(variant, entry.limit))
            .sum()
    }

    /// Checks the known answers up to `limit`. The largest of them selects the entry point.
    fn test_entry(&self, variant: Variant, limit: u64) -> Result<usize> {
        let (discriminants, known): (Vec<u64>, Vec<Residue>) = known_answers(limit).unzip();
        let answers = self.lease().search(variant, &discriminants)?.residues;
        // Most of these d are small, so their time says nothing of a real launch.
        self.pace.forget(variant.entry(limit).name);
        let mut answered = discriminants.iter().zip(&answers).zip(known);
        let wrong = answered
            .find_map(|((&d, &answer), known)| variant.goal.disagreement(d, answer?, known));
        // Declining is always safe, but a kernel that declines this many is broken.
        let declined = answers.iter().filter(|answer| answer.is_none()).count();
        let shirked = (declined > answers.len() / 4)
            .then(|| format!("it declined {declined} of {} d", answers.len()));
        match wrong.or(shirked) {
            Some(finding) => Err(self.untrusted(variant, CHECK, finding)),
            None => Ok(answers.len()),
        }
    }

    /// Classifies a known range wholly on the device, and returns its number of squarefree d.
    pub fn test_sieves(self: &Arc<Self>, choice: Option<Kernel>) -> Result<usize> {
        let range = Range::new(KNOWN_RANGE[0], KNOWN_RANGE[1])?;
        let mut marks = DeviceMarks::new(self, range)?;
        marks.add(Share { index: 0, count: 1 })?;
        marks.finish(1)?;
        let variant = Variant::serving(Goal::OpenVerdict, choice);
        let provenance = Provenance {
            method: Method::Cubic,
            backend: self.label(),
            kernel: variant.kernel,
        };
        let (mut blocks, go_on) = (Vec::new(), &|| Ok(()));
        for batch in range.split(self.limits.blocks) {
            blocks.extend(self.classify(
                batch,
                Some(&marks),
                variant,
                &provenance,
                go_on,
                &identity,
            )?);
        }
        self.pace.forget(variant.entry(range.stop()).name);
        match facts(&blocks) {
            KNOWN_FACTS => Ok(KNOWN_FACTS[0] as usize),
            found => Err(self.untrusted_sieve(
                CHECK,
                format!("its counts for {range} are {found:?}, not {KNOWN_FACTS:?}"),
            )),
        }
    }

    /// Marks a thin share of the rows of a segment that ends at `height`, compares each mark with the
    /// CPU's, and returns the number of candidates that got a mark.
    pub fn test_marking(self: &Arc<Self>, height: u64) -> Result<usize> {
        /// So many more shares than values of b that each share has only a few of them for each a.
        const SHARES: u32 = 1 << 16;
        /// Wide enough for a share to have hundreds of forms at the limit of ranges.
        const WIDEST: u64 = 1 << 24;
        let range = Range::new(height - 8 * (self.limits.segment / 2).min(WIDEST), height)?;
        // This share has the pairs with b = 2a + 2·index and the next b, until b grows too large.
        let index = height.isqrt().isqrt() as u32 * 3 / 8;
        let share = Share {
            index,
            count: SHARES,
        };
        let mut on_device = DeviceMarks::new(self, range)?;
        on_device.add(share)?;
        let (on_host, level) = (Marks::new(range, 1), backend::simd_level()?);
        on_host.add(share, level)?;
        let on_host = on_host.finish(1).expect("its one share was added");
        let (found, expected) = (on_device.download()?, on_host.bytes(range, level));
        let d_at = |index: usize| candidate(range.candidates().start + index as u64);
        let differs = |&index: &usize| found[index] != expected[index] && is_marked(d_at(index));
        match (0..expected.len()).find(differs) {
            None => Ok(expected.iter().filter(|&&mark| mark != 0).count()),
            Some(index) => {
                let d = d_at(index);
                let finding = format!(
                    "it marked d = {d} with {}, and the CPU with {}",
                    found[index], expected[index]
                );
                Err(self.untrusted_sieve(CHECK, finding))
            }
        }
    }
}
