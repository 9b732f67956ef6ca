//! The rules of the searches, on one lane whose logarithms all err in the same direction.

use std::vec::Vec;

use super::*;
use crate::{
    ideal::Wide,
    lanes::Int,
    testing::{Cycle, Exact, HIGH_HALVES, Worst},
};

/// The rules are the same in both arithmetics, and this one serves every d.
type Tested = Wide<Int<Worst>>;

/// A table that is searched from end to end.
struct Plain(Tested, Vec<Entry<Tested>>);

impl Plain {
    fn new(d: i64, entries: usize) -> Self {
        let field = Tested::of(d);
        let mut ideal = first_entry(&field);
        let next = |_| (Entry::of(&ideal), next_entry(&field, &mut ideal)).0;
        Self(field, (0..entries).map(next).collect())
    }

    fn probe(&self, ideal: &mut Ideal<Tested>) -> Probe<Worst> {
        let mut probe = miss(ideal.distance.0);
        for step in 0..SPACING {
            if step > 0 {
                ideal.distance = ideal.distance + Worst(self.0.baby_step(ideal).0.log2());
            }
            if let Some(entry) = self
                .1
                .iter()
                .find(|entry| entry.stands_for(ideal, !probe.hit))
            {
                (probe.hit, probe.unit) = (true, entry.unit(&self.0, ideal));
            }
        }
        probe
    }
}

impl Table<Tested> for Plain {
    fn entries(&self) -> u32 {
        self.1.len() as u32
    }
    fn reach(&self) -> Reach<Worst> {
        Reach::new(&self.0, &self.before_end(0).ideal(&self.0))
    }
    fn before_end(&self, count: u32) -> Entry<Tested> {
        self.1[self.1.len() - 1 - count as usize]
    }
    fn near(&self, distance: Worst) -> Entry<Tested> {
        self.1[self
            .1
            .partition_point(|entry| entry.distance.0 < distance.0)
            .min(self.1.len() - 1)]
    }
}

fn miss(start: f32) -> Probe<Worst> {
    Probe {
        start: Worst(start),
        hit: false,
        unit: Unit {
            residue: Worst(0.0),
            distance: Worst(0.0),
        },
    }
}

/// Cycles that are long beside a table of 40 entries, with logarithms that are all too low or too high.
fn cycles() -> impl Iterator<Item = Cycle> {
    fastrand::seed(5);
    let long = (0..40)
        .map(|k| Cycle::of(30_000_000_005 + 8 * k))
        .filter(|cycle| cycle.ideals.len() > 8000);
    long.enumerate()
        .map(|(index, cycle)| (HIGH_HALVES.set(index as u32 % 2 * 2), cycle).1)
}

#[test]
fn the_error_that_gathers_stays_within_the_tolerance_and_needs_much_of_it() {
    let mut largest_share = 0.0_f64;
    for cycle in cycles() {
        let table = Plain::new(cycle.d, 40);
        let (mut search, anchor) = Lenstra::start::<Inlined>(&table.0, &table, 2, Worst(1e6), 0.05);
        let origin = 3.0 * cycle.place(&anchor.ideal).1;
        for _ in 0..150 {
            table.probe(&mut search.moving);
            let (_, error) = cycle.turns(
                origin + f64::from(search.moving.distance.0) - cycle.place(&search.moving).1,
            );
            largest_share = largest_share.max(error.abs() / f64::from(search.tolerance(&anchor).0));
            search.advance::<Inlined>(&table.0);
        }
    }
    // The two sides share the steps, and these logarithms have half of the error that is allowed for.
    assert!((0.1..0.5).contains(&largest_share), "{largest_share}");
}

/// Far from α³, as near 10^15, the rounding of each sum outweighs the errors of the logarithms.
#[test]
fn the_tolerance_covers_the_rounding_of_large_distances() {
    let mut largest_share = 0.0_f64;
    for cycle in cycles() {
        let table = Plain::new(cycle.d, 40);
        let (mut search, anchor) = Lenstra::start::<Inlined>(&table.0, &table, 2, Worst(1e8), 0.17);
        search.moving.distance = Worst(16_777_216.0);
        let origin = cycle.place(&search.moving).1 - 16_777_216.0;
        for _ in 0..40 {
            // The far side takes every step, whichever side the search would choose.
            let far = search.moving;
            let mut moving = table.0.giant_step(&far, &search.next_factor().0);
            table.probe(&mut moving);
            search.moving = moving;
            let (_, error) =
                cycle.turns(origin + f64::from(moving.distance.0) - cycle.place(&moving).1);
            largest_share = largest_share.max(error.abs() / f64::from(search.tolerance(&anchor).0));
        }
    }
    assert!((0.03..0.5).contains(&largest_share), "{largest_share}");
}

#[test]
fn a_miss_proves_nothing_unless_it_covers_the_third_by_the_tolerance() {
    let table = Plain::new(30_000_000_005, 40);
    let (mut search, anchor) = Lenstra::start::<Inlined>(&table.0, &table, 2, Worst(1e5), 0.05);
    let hit = Probe {
        hit: true,
        unit: Unit {
            residue: Worst(0.0),
            distance: Worst(3000.0),
        },
        ..miss(3000.0)
    };
    assert!(search.conclude(&anchor, &hit).continues);
    search.next_factor();
    let (Reach { bottom, top }, tolerance) = (table.reach(), search.tolerance(&anchor).0);
    let proves = |at: f32| {
        let mut search = search;
        search.moving.distance = Worst(at);
        search.conclude(&anchor, &miss(at)).proved
    };
    for (edge, inwards) in [(1000.0 + top.0, -tolerance), (1000.0 + bottom.0, tolerance)] {
        assert!(proves(edge + 1.1 * inwards) && !proves(edge + 0.9 * inwards));
    }
    assert!(!proves(f32::NAN));
}

#[test]
fn lenstra_gives_up_outside_its_window_on_nan_and_after_too_many_steps() {
    let table = Plain::new(30_000_000_005, 40);
    let (mut search, anchor) = Lenstra::start::<Inlined>(&table.0, &table, 2, Worst(1e5), 0.05);
    for (start, continues) in [(0.0, true), (1e4, false), (-1e4, false), (f32::NAN, false)] {
        let conclusion = search.conclude(&anchor, &miss(start));
        assert_eq!(
            (conclusion.continues, conclusion.proved),
            (continues, false)
        );
    }
    let steps = (0..70_000).take_while(|_| (search.next_factor(), search.is_routine(&miss(0.0))).1);
    assert!((65_000..65_536).contains(&steps.count()));
}

#[test]
fn shanks_accepts_only_steps_that_clear_both_ends_by_the_slack() {
    let table = Plain::new(30_000_000_005, 40);
    let (search, Reach { bottom, top }) =
        (Shanks::start::<Inlined>(&table.0, &table, 3), table.reach());
    let accepts = |length| search.conclude(&miss(length)).continues;
    let (top, longest) = (top.0, top.0 - bottom.0);
    assert!(accepts(longest - 0.3) && !accepts(longest - 0.2));
    assert!(accepts(top * 1.004 + 0.3) && !accepts(top * 1.003 + 0.2));
    assert!(!accepts(f32::NAN));
}

/// The search for an odd power near `estimate`, and how it ends.
fn odd_power(table: &Plain, estimate: f64) -> (OddPower<Tested>, Conclusion<Worst>) {
    let mut odd = OddPower::start::<Inlined>(&table.0, table, 6, Worst(estimate as f32), 0.04);
    loop {
        let probe = table.probe(&mut odd.search.moving);
        match odd.conclude(&probe) {
            conclusion if conclusion.continues => odd.search.advance::<Inlined>(&table.0),
            conclusion => return (odd, conclusion),
        }
    }
}

/// What the short search proves, if it must go as far as `bound`. Its claim for ε is then the false 7.
fn short_search(table: &Plain, bound: f64) -> Option<i64> {
    let claim = Conclusion {
        continues: false,
        proved: true,
        residue: Worst(7.0),
        nearer_unit: Worst(bound as f32),
    };
    let mut short = ShortShanks::after(&odd_power(table, 1e4).0, &claim);
    loop {
        let probe = table.probe(&mut short.search.moving);
        match short.conclude(&probe) {
            conclusion if conclusion.continues => short.search.advance::<Inlined>(&table.0),
            conclusion => return conclusion.proved.then_some(conclusion.residue.0 as i64),
        }
    }
}

#[test]
fn an_odd_power_is_bounded_at_a_fifth_and_the_root_of_an_even_one_at_a_half() {
    let mut proofs = [0, 0];
    for cycle in cycles() {
        let table = Plain::new(cycle.d, 40);
        for k in 1..=12 {
            let (_, conclusion) = odd_power(&table, k as f64 * cycle.unit.1);
            if conclusion.proved {
                let (exponent, divisor) = if k % 2 == 0 { (k / 2, 2.0) } else { (k, 5.0) };
                let (found, excess) = cycle.turns(divisor * f64::from(conclusion.nearer_unit.0));
                assert!(
                    found == exponent && k % 3 != 0 && excess >= 0.0,
                    "{k}: {found}, {excess}"
                );
                assert_eq!(
                    (conclusion.residue.0 as i64 - exponent * cycle.unit.0) % 3,
                    0
                );
                proofs[k as usize % 2] += 1;
            }
        }
    }
    assert!(proofs[0] > 20 && proofs[1] > 20, "{proofs:?}");
}

#[test]
fn the_short_search_finds_a_unit_at_its_bound_and_stops_soon_after_that() {
    let mut pairs = 0;
    for cycle in cycles() {
        let table = Plain::new(cycle.d, 40);
        let [at, beyond] = [1.0, 0.8].map(|share| short_search(&table, share * cycle.unit.1));
        if let (Some(at), Some(beyond)) = (at, beyond) {
            assert!(
                at != 7 && (at - cycle.unit.0) % 3 == 0 && beyond == 7,
                "{}",
                cycle.d
            );
            pairs += 1;
        }
    }
    assert!(pairs > 5, "{pairs}");
}

#[test]
fn the_short_search_gives_up_a_cycle_that_its_table_covers() {
    let (mut covered, mut proved) = (0, 0);
    for cycle in (0..400).map(|k| Cycle::of(1_000_005 + 8 * k)) {
        let table = Plain::new(cycle.d, 40);
        let found = short_search(&table, 1e4);
        // The table spans the ideals from −156 to 157.
        if cycle.ideals.len() <= 314 {
            assert_eq!(found, None, "{}", cycle.d);
            covered += 1;
        } else if let Some(found) = found {
            assert_eq!((found - cycle.unit.0) % 3, 0, "{}", cycle.d);
            proved += 1;
        }
    }
    assert!(covered > 100 && proved > 5, "{covered}, {proved}");
}
