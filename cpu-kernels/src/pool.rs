//! Keeps every lane busy. A vector of new d takes its baby steps together; those that need giant steps
//! then wait, and each moves into a running lane as soon as one is free.

use super::{
    prints::Sheet,
    probe::Probe,
    screen::Screen,
    search::{Outcome, Search, fields},
    table::{Table, Unit, pop, residue_of},
    vector::{InstructionSet, Vector},
};
use arithmetic::Residue;

/// A vector of d that took their baby steps together.
struct Group<V: Vector, S: Search<V>> {
    table: Table<V>,
    notes: S::Notes,
    first: usize,
    unfinished: u32,
}

/// Where a lane's d has its table.
#[derive(Clone, Copy, Default)]
struct Home {
    group: u32,
    column: u32,
}

/// A search, and the d that its lanes work on.
#[derive(Clone)]
struct Crew<S> {
    search: S,
    homes: [Home; 64],
    live: u64,
}

struct Pool<'a, V: Vector, S: Search<V>> {
    plan: &'a S::Plan,
    entries: usize,
    discriminants: &'a [u64],
    next: usize,
    groups: Vec<Group<V, S>>,
    idle_groups: Vec<usize>,
    probe: Probe<V>,
    sheet: Sheet,
    units: [Unit; 64],
    results: &'a mut [Outcome],
}

/// Searches every d with tables of `entries` entries.
pub fn run<V: Vector, S: Search<V>>(
    plan: &S::Plan,
    entries: usize,
    discriminants: &[u64],
) -> Vec<Outcome> {
    let mut results = vec![Outcome::Unproved; discriminants.len()];
    let (groups, idle_groups) = (Vec::new(), Vec::new());
    V::Set::compiled(
        crate::stage::RefillLanes,
        #[inline(always)]
        || {
            let (probe, sheet, results) = (Probe::blank(), Sheet::blank(), &mut results);
            Pool::<V, S> {
                plan,
                entries,
                discriminants,
                next: 0,
                groups,
                idle_groups,
                probe,
                sheet,
                units: [Unit {
                    residue: Residue::Zero,
                    stored_distance: 0.0,
                }; 64],
                results,
            }
            .drain();
        },
    );
    results
}

impl<V: Vector, S: Search<V>> Pool<'_, V, S> {
    #[inline(always)]
    fn drain(&mut self) {
        if self.discriminants.is_empty() {
            return;
        }
        let mut waiting = self.start_group();
        // Idle lanes step along with the rest, so from the start they must hold real ideals.
        let mut running = Crew {
            live: 0,
            ..waiting.clone()
        };
        let mut screen = Screen::new::<V>(self.entries);
        loop {
            let mut free = !running.live & (u64::MAX >> (64 - V::WIDTH));
            while free != 0 && (waiting.live != 0 || self.next < self.discriminants.len()) {
                if waiting.live == 0 {
                    waiting = self.start_group();
                } else if let (Some(lane), Some(source)) = (pop(&mut free), pop(&mut waiting.live))
                {
                    running.search.copy_lane(lane, &waiting.search, source);
                    running.homes[lane] = waiting.homes[source];
                    screen.load(
                        lane,
                        &self.groups[waiting.homes[source].group as usize]
                            .table
                            .prints,
                        source,
                    );
                    running.live |= 1 << lane;
                }
            }
            if running.live == 0 {
                return;
            }
            running.search.advance();
            self.look_up(&mut running, Some(&screen));
        }
    }

    /// Takes the next d as far as their first probe.
    #[inline(always)]
    fn start_group(&mut self) -> Crew<S> {
        V::Set::compiled(
            crate::stage::StartSearch,
            #[inline(always)]
            || {
                let first = self.next;
                self.next = self.discriminants.len().min(first + V::WIDTH);
                let field = fields(&self.discriminants[first..self.next]);
                let index = self.idle_groups.pop().unwrap_or(self.groups.len());
                let mut fresh = None;
                let table = match self.groups.get_mut(index) {
                    Some(group) => &mut group.table,
                    None => fresh.insert(Table::new(self.entries, &field)),
                };
                let walk = V::Set::compiled(
                    crate::stage::BabySteps,
                    #[inline(always)]
                    || table.fill(&field, S::measured(self.plan), &mut self.sheet),
                );
                let (search, notes) = S::start(self.plan, first, table);

                let used = u64::MAX >> (64 - (self.next - first));
                let (live, mut short) = (used & V::bits(walk.open), used & !V::bits(walk.open));
                while let Some(lane) = pop(&mut short) {
                    self.results[first + lane] =
                        Outcome::Done(residue_of(walk.unit_residue().get(lane)));
                }
                let unfinished = live.count_ones();
                if let Some(table) = fresh {
                    self.groups.push(Group {
                        table,
                        notes,
                        first,
                        unfinished,
                    });
                } else {
                    let group = &mut self.groups[index];
                    (group.notes, group.first, group.unfinished) = (notes, first, unfinished);
                }
                if unfinished == 0 {
                    self.idle_groups.push(index);
                }
                let homes = core::array::from_fn(|column| Home {
                    group: index as u32,
                    column: column as u32,
                });
                let mut crew = Crew {
                    search,
                    homes,
                    live,
                };
                self.look_up(&mut crew, None);
                crew
            },
        )
    }

    /// Probes, and retires the lanes that are finished. A crew without a `screen` of its own is one group.
    #[inline(always)]
    fn look_up(&mut self, crew: &mut Crew<S>, screen: Option<&Screen>) {
        V::Set::compiled(
            crate::stage::Probes,
            #[inline(always)]
            || {
                let due = crew.search.probe(&mut self.probe);
                let probe = &self.probe;
                let mut suspects = match screen {
                    Some(screen) => screen.suspects(probe, crew.live),
                    None => self.groups[crew.homes[0].group as usize]
                        .table
                        .prints
                        .suspects(probe, crew.live),
                };
                // All are compared before any is settled, since settling branches unpredictably.
                let mut found = 0;
                while let Some(lane) = pop(&mut suspects) {
                    let Home { group, column } = crew.homes[lane];
                    let table = &self.groups[group as usize].table;
                    // The screen's copy is more likely to be in the cache.
                    let rows = match screen {
                        Some(Screen::Prints(prints)) => prints.lane(lane),
                        _ => table.prints.lane(column as usize),
                    };
                    if let Some(unit) = table.find(rows, column as usize, probe, lane) {
                        self.units[lane] = unit;
                        found |= 1 << lane;
                    }
                }
                let mut attend = found | (due & crew.live);
                while let Some(lane) = pop(&mut attend) {
                    let home = crew.homes[lane];
                    let (group, column) =
                        (&mut self.groups[home.group as usize], home.column as usize);
                    let unit = (found >> lane & 1 == 1).then_some(self.units[lane]);
                    let Some(outcome) = crew.search.settle(lane, unit, probe, &group.notes, column)
                    else {
                        continue;
                    };
                    self.results[group.first + column] = outcome;
                    crew.live &= !(1 << lane);
                    group.unfinished -= 1;
                    if group.unfinished == 0 {
                        self.idle_groups.push(home.group as usize);
                    }
                }
            },
        );
    }
}
