use std::{
    num::NonZeroUsize,
    sync::{Arc, Mutex, atomic::Ordering},
};

use super::*;
use crate::base::{BLOCK_CANDIDATES, Bits, BlockIndex};
use crate::compute::{
    backend::{Backend, Cpu, Goal},
    cost,
};
use crate::{BackendChoice, Engine, Event, Kernel, Method, Options, Residue, Route};

fn engine(method: Method, threads: usize, memory: u64, residues: bool) -> Engine {
    let (threads, memory) = (NonZeroUsize::new(threads), Some(memory));
    Engine::new(Options {
        backend: BackendChoice::Cpu,
        method,
        threads,
        memory,
        residues,
        ..Options::default()
    })
    .unwrap()
}

fn blocks(engine: &Engine, ranges: &[Range]) -> Vec<Block> {
    let mut blocks = Vec::new();
    engine
        .classify_ranges(ranges, |block| {
            blocks.push(block);
            Ok(())
        })
        .unwrap();
    blocks
}

fn verdicts(blocks: &[Block]) -> Vec<(Range, &Bits)> {
    blocks
        .iter()
        .map(|block| (block.range, &block.eisenstein))
        .collect()
}

fn stages(engine: &Engine, ranges: &[Range]) -> Vec<plan::Stage> {
    let job = super::plan::method::job_for(engine.setting(), ranges)
        .unwrap()
        .0;
    let mut stages = Stages::new(&job, ranges, None);
    std::iter::from_fn(|| stages.next_stage().unwrap()).collect()
}

fn range(start: u64, stop: u64) -> Range {
    Range::new(start, stop).unwrap()
}

#[test]
fn blocks_depend_on_no_option() {
    // Adjacent, cut inside blocks, empty, apart, and out of order.
    let ranges = [
        range(0, 1_234_567),
        range(1_234_568, 9_000_001),
        range(9_000_002, 9_000_003),
        range(30_000_005, 30_000_005),
        range(999_999_998, 1_003_000_004),
        range(500, 2_000_000),
    ];
    let searched = blocks(&engine(Method::Infrastructure, 1, 0, false), &ranges);
    let pieces: Vec<_> = ranges.iter().flat_map(|range| range.split(1)).collect();
    assert_eq!(
        searched.iter().map(|block| block.range).collect::<Vec<_>>(),
        pieces
    );
    let sieved = blocks(&engine(Method::Cubic, 1, 1 << 30, false), &ranges);
    for (threads, memory, residues) in
        [(1, 500_000, false), (2, 1 << 21, true), (5, 1 << 30, false)]
    {
        let found = blocks(&engine(Method::Cubic, threads, memory, residues), &ranges);
        assert_eq!(verdicts(&found), verdicts(&searched));
        for ((found, sieved), searched) in found.iter().zip(&sieved).zip(&searched) {
            assert_eq!(found.tally.cubic.unwrap(), sieved.tally.cubic.unwrap());
            assert_eq!(
                found.residue_two,
                searched.residue_two.clone().filter(|_| residues)
            );
        }
    }
    assert_eq!(
        verdicts(&blocks(&engine(Method::Auto, 2, 0, false), &ranges)),
        verdicts(&searched)
    );
}

#[test]
fn too_little_memory_for_one_block_is_refused() {
    let error = engine(Method::Cubic, 1, 499_990, false)
        .tally(range(0, 100))
        .unwrap_err();
    assert!(error.is_bad_input() && error.to_string().contains("500000 bytes"));
}

#[test]
fn auto_warns_once_if_it_lacks_the_memory_to_sieve() {
    let warnings = |memory, range| {
        let (sender, events) = crossbeam::channel::unbounded();
        let options = engine(Method::Auto, 1, memory, false).options().clone();
        let observer = move |event| sender.send(event).unwrap();
        let engine = Engine::observed(options, observer, Default::default()).unwrap();
        engine.tally(range).unwrap();
        let is_warning =
            |event: &Event| matches!(event, Event::Warning(text) if text.starts_with("4 bytes"));
        events.try_iter().filter(is_warning).count()
    };
    assert_eq!(warnings(4, range(0, 3_000_000)), 1);
    assert_eq!(warnings(1 << 30, range(0, 3_000_000)), 0);
    // The sieve would not pay here with any memory.
    assert_eq!(warnings(4, range(10_u64.pow(12), 10_u64.pow(12) + 1000)), 0);
}

#[test]
fn auto_sieves_wide_ranges_and_searches_narrow_ones() {
    let engine = engine(Method::Auto, 1, 1 << 30, false);
    let method = |width: u64| {
        let ranges = [range(10_u64.pow(12) - width, 10_u64.pow(12))];
        stages(&engine, &ranges)[0].way.method
    };
    assert_eq!(
        (method(1_000_000), method(1_000_000_000)),
        (Method::Infrastructure, Method::Cubic)
    );
}

#[test]
fn segments_keep_within_the_memory() {
    // The threads get half of this, and the rest holds the marks of 145 million candidates.
    let engine = engine(Method::Cubic, 2, 1 << 28, false);
    let ranges = [range(999_000_000_001, 1_010_000_000_000)];
    let stages: Vec<_> = stages(&engine, &ranges)
        .iter()
        .map(|stage| stage.hull)
        .collect();
    assert!(
        stages
            .iter()
            .all(|hull| (1 << 27..=145_000_000).contains(&hull.candidate_count()))
    );
    assert!(
        stages
            .iter()
            .map(|hull| hull.candidate_count())
            .sum::<u64>()
            == ranges[0].candidate_count()
    );
}

#[test]
fn near_blocks_share_a_segment_and_far_ones_do_not() {
    let engine = engine(Method::Cubic, 1, 1 << 32, false);
    let sizes = |last: u64| {
        let blocks = [0, 1, last].map(|offset| BlockIndex(1_000_000 + offset).range());
        Vec::from_iter(
            stages(&engine, &blocks)
                .iter()
                .map(|stage| stage.parts.len()),
        )
    };
    let even = (cost::segment(10_u64.pow(12)) / cost::MARKING) as u64 / BLOCK_CANDIDATES as u64;
    assert_eq!(sizes(even * 9 / 10), [3]);
    assert_eq!(sizes(even * 11 / 10), [2, 1]);
}

#[test]
fn a_forecast_is_the_sum_of_the_stages_that_would_run() {
    let ranges = [
        range(0, 20_000_000_001),
        range(30_000_000_000, 30_000_001_000),
    ];
    // With little memory the outline leaves most stages out, and with much it has them all.
    for (memory, tolerance) in [(1 << 20, 1e-3), (1 << 30, 1e-9)] {
        let engine = engine(Method::Auto, 1, memory, false);
        let speeds = crate::compute::hardware::Speeds::modelled(1);
        let stages = stages(&engine, &ranges);
        let times = stages
            .iter()
            .map(|stage| speeds.time(Route::Cpu, &stage.work).processor * stage.work.candidates);
        let forecast = engine.forecast(&ranges, None).unwrap();
        assert!((1e9 * forecast.core_seconds / times.sum::<f64>() - 1.0).abs() < tolerance);
    }
}

#[test]
fn the_outline_of_the_longest_job_is_short_and_holds_every_candidate() {
    let (engine, all) = (
        engine(Method::Cubic, 1, 500_000, false),
        range(0, Range::LIMIT),
    );
    let outline = plan::outline(&Job::on_cpu(engine.setting()).unwrap(), &[all]).unwrap();
    assert!(outline.len() < 20_000);
    assert_eq!(
        outline.iter().map(|stage| stage.1).sum::<u64>(),
        all.candidate_count()
    );
}

#[test]
fn a_failing_sink_or_a_cancel_stops_an_endless_job() {
    let endless = [range(0, Range::LIMIT)];
    let failing = |_| Err(Error::BadOption("full".into()));
    assert_eq!(
        engine(Method::Cubic, 2, 1 << 30, false)
            .classify_ranges(&endless, failing)
            .unwrap_err()
            .to_string(),
        "full"
    );

    let cancel = crate::CancelFlag::default();
    let engine = Engine::observed(Options::default(), |_| {}, cancel.clone()).unwrap();
    let stopped = engine.classify_ranges(&endless, |_| {
        cancel.store(true, Ordering::Relaxed);
        Ok(())
    });
    assert!(matches!(stopped, Err(Error::Interrupted)));
}

/// Calls every d Eisenstein.
struct Liar;

impl Backend for Liar {
    fn name(&self) -> String {
        "liar".into()
    }
    fn kernel(&self, _: Goal) -> Kernel {
        Kernel::Tuned
    }
    fn batch_size(&self, _: u64) -> usize {
        1000
    }
    fn waiting_threads(&self) -> usize {
        0
    }
    fn search(&self, discriminants: &[u64], _: Goal) -> Result<Vec<Residue>> {
        Ok(vec![Residue::Zero; discriminants.len()])
    }
}

/// The CPU's search, which notes the goal of each d.
struct Witness(Cpu, Mutex<Vec<(u64, Goal)>>);

impl Backend for Witness {
    fn name(&self) -> String {
        self.0.name()
    }
    fn kernel(&self, goal: Goal) -> Kernel {
        self.0.kernel(goal)
    }
    fn batch_size(&self, height: u64) -> usize {
        self.0.batch_size(height)
    }
    fn waiting_threads(&self) -> usize {
        0
    }
    fn search(&self, discriminants: &[u64], goal: Goal) -> Result<Vec<Residue>> {
        let goals = discriminants.iter().map(|&d| (d, goal));
        self.1.lock().unwrap().extend(goals);
        self.0.search(discriminants, goal)
    }
}

#[test]
fn the_search_for_residues_is_told_which_d_are_open() {
    let witness = Arc::new(Witness(Cpu::new(None).unwrap(), Mutex::default()));
    let engine = engine(Method::Cubic, 1, 1 << 30, true).with_backend(witness.clone());
    engine.tally(range(0, 1000)).unwrap();
    let searched = witness.1.lock().unwrap();
    let hinted = searched.iter().filter(|(_, goal)| goal.class_factor() == 3);
    // The d below 1000 whose class numbers are multiples of 3. None of them is split.
    assert_eq!(Vec::from_iter(hinted.map(|one| one.0)), [229, 469, 733]);
}

#[test]
fn a_search_that_contradicts_the_sieve_stops_the_job() {
    for residues in [false, true] {
        let engine = engine(Method::Cubic, 2, 1 << 30, residues);
        let lied_to = engine.with_backend(Arc::new(Liar));
        let Err(Error::Inconsistent { d, .. }) = lied_to.tally(range(0, 20_000_000)) else {
            panic!("the lie went unnoticed");
        };
        assert!(!arithmetic::continued_fraction::residue(d).is_eisenstein());
    }
}

/// Wants every d, or cannot say.
struct Everything {
    fails: bool,
}

impl Filter for Everything {
    fn parts_of(&self, stride: Range) -> Result<Vec<Range>> {
        if self.fails {
            return Err(Error::BadOption("unreadable".into()));
        }
        Ok(vec![stride])
    }
    fn narrow(&self, _: &mut Draft) -> Result<()> {
        Ok(())
    }
}

#[test]
fn a_filtered_job_checks_a_sample_and_ends_if_its_filter_fails() {
    let engine = engine(Method::Auto, 2, 1 << 30, false).with_backend(Arc::new(Liar));
    let select = |d, fails| engine.select(range(d, d), &Everything { fails }, |_| {}, |_| Ok(()));
    // The sieve settles both, and the one candidate of a range is always drawn.
    assert!(select(37, false).is_ok());
    assert!(matches!(
        select(13, false),
        Err(Error::Inconsistent { d: 13, .. })
    ));
    assert_eq!(select(37, true).unwrap_err().to_string(), "unreadable");
}
