//! The d that a benchmark searches: those that a run would.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::base::{BLOCK_WIDTH, Family, Goal, candidate, threads};
use crate::compute::{
    backend, cost,
    cubic::{self, Marks, Multiplicities, Segment, Share},
};
use crate::{Error, Event, Kernel, Method, Options, Range, Result};

/// The d of the range are held in memory, at up to a byte for each integer.
const WIDEST: u64 = 1_000_000_000;

pub(super) struct Workload {
    pub range: Range,
    /// The squarefree d ≡ 5 (mod 8) in it.
    pub squarefree: usize,
    /// Whether the cubic sieve has settled all that it can.
    pub is_open: bool,
    /// Ascending.
    pub discriminants: Vec<u64>,
}

impl Workload {
    /// The whole blocks below `stop` that have at least `count` d to search, as far as the width allows.
    pub fn range_for(count: f64, stop: u64, options: &Options) -> Result<Range> {
        let share = Goal::Verdict.share_searched(options.method != Method::Infrastructure);
        let width = (8.0 * count / (cost::SQUAREFREE * share)) as u64;
        Range::new(
            stop.saturating_sub(width.next_multiple_of(BLOCK_WIDTH).min(WIDEST)),
            stop,
        )
    }

    /// The open d of `range`, unless the method searches every d. Less than a block has too few to time,
    /// so there the method `auto` searches every d too.
    pub fn of(range: Range, options: &Options, notify: &dyn Fn(Event)) -> Result<Self> {
        let width = range.stop() - range.start();
        Error::check_limit(width, WIDEST, "the width of a benchmark")?;
        let is_open = match options.method {
            Method::Auto => width >= BLOCK_WIDTH,
            Method::Cubic => range.candidate_count() > 0,
            Method::Infrastructure => false,
        };
        let segment = is_open.then(|| mark(range, options, notify)).transpose()?;
        let (whole, level) = (Family::of(range), backend::simd_level()?);
        let mut discriminants = Vec::new();
        for part in range.split(1) {
            let mut searched = whole.part(range, part).squarefree;
            if let Some(segment) = &segment {
                let recount = |d| Ok(cubic::fields_of(d, level, &|| Ok(()))?.0);
                searched =
                    Multiplicities::read(part, &segment.bytes(part, level), &searched, recount)?
                        .open;
            }
            searched.append_ones(candidate(part.candidates().start), 8, &mut discriminants);
        }
        if discriminants.is_empty() {
            let kind = if is_open { "open" } else { "squarefree" };
            return Err(Error::BadOption(format!(
                "{range} holds no {kind} d ≡ 5 (mod 8) to time"
            )));
        }
        Ok(Self {
            range,
            squarefree: whole.squarefree.count() as usize,
            is_open,
            discriminants,
        })
    }

    pub fn height(&self) -> u64 {
        self.discriminants.last().copied().unwrap_or(0)
    }

    /// The most that `kernel` can tell, with the hint that a run gives it.
    pub fn goal(&self, kernel: Kernel) -> Goal {
        match (kernel.goal(), self.is_open) {
            (goal, false) => goal,
            (Goal::Residue, true) => Goal::OpenResidue,
            (_, true) => Goal::OpenVerdict,
        }
    }
}

fn mark(range: Range, options: &Options, notify: &dyn Fn(Event)) -> Result<Segment> {
    notify(Event::Note(format!(
        "listing the cubic fields of {range}, to find the open d"
    )));
    let (threads, level) = (options.thread_count(), backend::simd_level()?);
    let (marks, count, next) = (
        Marks::new(range, threads),
        cost::shares(range, threads),
        AtomicU32::new(0),
    );
    let add_shares = |_| {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        (indices.take_while(|&index| index < count))
            .try_for_each(|index| marks.add(Share { index, count }, level))
    };
    threads::each(threads, add_shares)?
        .into_iter()
        .collect::<Result<()>>()?;
    Ok(marks.finish(count).expect("every share was added"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        Engine,
        query::{Field, FieldFilter, Query},
    };

    #[test]
    fn from_one_block_on_it_is_the_d_that_the_cubic_sieve_leaves_open() {
        let workload = |stop| {
            Workload::of(
                Range::new(500_000, stop).unwrap(),
                &Options::default(),
                &|_| {},
            )
            .unwrap()
        };
        let (narrow, wide) = (workload(1_499_999), workload(1_500_000));
        assert!(!narrow.is_open && narrow.discriminants.len() == wide.squarefree);
        let (query, mut open) = (
            Query::new(Engine::new(Options::default()).unwrap()),
            Vec::new(),
        );
        let note = |field: Field| {
            open.extend((field.h3 > 1 && !field.split).then_some(field.d));
            Ok(())
        };
        query
            .fields(wide.range, FieldFilter::default(), note)
            .unwrap();
        assert_eq!(wide.discriminants, open);
    }
}
