//! The searches of `arithmetic`, as the pool of lanes sees them.

use arithmetic::{
    ideal::{Ideal, root_and_rest},
    lanes::{Lanewise, Mask, Numbers},
    search::{self, Anchor, Conclusion, GiantSteps, OddPower, Probe, Walk},
};

use crate::{
    look_up::Prober,
    stage,
    table::{GroupTable, Tables},
    vector::{Fields, InstructionSet, Vector},
};

/// One d to be searched.
#[derive(Clone, Copy, Debug)]
pub struct Task {
    pub d: u64,
    /// A distance at which there should be a unit.
    pub estimate: f32,
    /// Where its result goes.
    pub position: u32,
}

/// The sizes of a search. They bear on its speed, and on how many d it gives up.
#[derive(Clone, Copy, Debug)]
pub struct Tactics {
    /// The entries of each table.
    pub entries: usize,
    /// The stride is the square of the entry this far short of the last.
    pub margin: u32,
    /// How far Lenstra's search looks on each side, as a share of the estimate.
    pub spread: f32,
}

/// The giant steps of one vector of d.
pub trait Search<F: Fields>: Copy + Lanewise<F::Real> {
    /// Whether a probe must add its length to the distance, and give the distance of a unit.
    const MEASURES_PROBES: bool;

    /// Takes the baby steps. Returns the lanes that need giant steps, and the residues of the others.
    fn fill(tactics: &Tactics, field: &F, tables: &mut Tables<F>, group: usize) -> (u64, F::Real);
    /// The search, ready for its first probe.
    fn start(
        tactics: &Tactics,
        tasks: &[Task],
        field: &F,
        table: &GroupTable<F>,
        prober: Prober<F>,
    ) -> Self;
    fn advance(&mut self, field: &F);
    fn moving(&mut self) -> &mut Ideal<F>;
    fn conclude(&mut self, probe: &Probe<F::Real>) -> Conclusion<F::Real>;
}

/// One copy of each giant step for each vector type. They work in place, because these values are too
/// large to copy freely.
pub struct Shared;

impl<V: Vector, F: Fields<Real = V>> GiantSteps<F> for Shared {
    #[inline(always)]
    fn multiply(field: &F, ideal: &mut Ideal<F>, factor: &Ideal<F>) {
        V::Set::compiled(
            stage::GiantSteps,
            #[inline(always)]
            || *ideal = field.giant_step(ideal, factor),
        );
    }

    #[inline(always)]
    fn square(field: &F, ideal: &mut Ideal<F>) {
        V::Set::compiled(
            stage::Squarings,
            #[inline(always)]
            || *ideal = field.square(ideal),
        );
    }
}

pub type Shanks<F> = search::Shanks<F>;

impl<V: Vector, F: Fields<Real = V>> Search<F> for Shanks<F> {
    const MEASURES_PROBES: bool = false;

    #[inline(always)]
    fn fill(tactics: &Tactics, field: &F, tables: &mut Tables<F>, group: usize) -> (u64, V) {
        // Only the steps to so many last entries count fully: the margin, and beyond it enough to show
        // that the stride has left even a short table behind.
        let measured = 2 * tactics.margin as usize + 6;
        V::Set::compiled(
            stage::BabySteps,
            #[inline(always)]
            || {
                let (field, unmeasured) = (&{ *field }, tables.len().saturating_sub(measured));
                let mut walk = Walk::new(field);
                tables.fill(
                    group,
                    #[inline(always)]
                    |index| {
                        match index {
                            0 => {}
                            _ if index < unmeasured => walk.advance::<false>(field),
                            _ => walk.advance::<true>(field),
                        }
                        walk.ideal
                    },
                );
                (V::bits(walk.unfinished), walk.unit_residue())
            },
        )
    }

    #[inline(always)]
    fn start(
        tactics: &Tactics,
        _: &[Task],
        field: &F,
        table: &GroupTable<F>,
        _: Prober<F>,
    ) -> Self {
        Self::start::<Shared>(field, table, tactics.margin)
    }

    #[inline(always)]
    fn advance(&mut self, field: &F) {
        self.advance::<Shared>(field);
    }

    #[inline(always)]
    fn moving(&mut self) -> &mut Ideal<F> {
        &mut self.moving
    }

    #[inline(always)]
    fn conclude(&mut self, probe: &Probe<V>) -> Conclusion<V> {
        Self::conclude(self, probe)
    }
}

pub type Lenstra<F> = (search::Lenstra<F>, Anchor<F>);

impl<V: Vector, F: Fields<Real = V>> Search<F> for Lenstra<F> {
    const MEASURES_PROBES: bool = true;

    #[inline(always)]
    fn fill(_: &Tactics, field: &F, tables: &mut Tables<F>, group: usize) -> (u64, V) {
        V::Set::compiled(
            stage::BabySteps,
            #[inline(always)]
            || {
                let field = &{ *field };
                let mut ideal = search::first_entry(field);
                tables.fill(
                    group,
                    #[inline(always)]
                    |index| {
                        if index > 0 {
                            search::next_entry(field, &mut ideal);
                        }
                        ideal
                    },
                );
            },
        );
        (u64::MAX, V::splat(0.0))
    }

    #[inline(always)]
    fn start(
        tactics: &Tactics,
        tasks: &[Task],
        field: &F,
        table: &GroupTable<F>,
        _: Prober<F>,
    ) -> Self {
        search::Lenstra::start::<Shared>(
            field,
            table,
            tactics.margin,
            estimates(tasks),
            tactics.spread,
        )
    }

    #[inline(always)]
    fn advance(&mut self, field: &F) {
        self.0.advance::<Shared>(field);
    }

    #[inline(always)]
    fn moving(&mut self) -> &mut Ideal<F> {
        &mut self.0.moving
    }

    #[inline(always)]
    fn conclude(&mut self, probe: &Probe<V>) -> Conclusion<V> {
        self.0.conclude(&self.1, probe)
    }
}

pub type ShortShanks<F> = search::ShortShanks<F>;

impl<V: Vector, F: Fields<Real = V>> Search<F> for ShortShanks<F> {
    const MEASURES_PROBES: bool = false;

    #[inline(always)]
    fn fill(tactics: &Tactics, field: &F, tables: &mut Tables<F>, group: usize) -> (u64, V) {
        Lenstra::fill(tactics, field, tables, group)
    }

    /// First the whole [`OddPower`]. With so large a table it needs only a few probes, so the lanes
    /// wait for each other.
    #[inline(always)]
    fn start(
        tactics: &Tactics,
        tasks: &[Task],
        field: &F,
        table: &GroupTable<F>,
        mut prober: Prober<F>,
    ) -> Self {
        let mut power = OddPower::start::<Shared>(
            field,
            table,
            tactics.margin,
            estimates(tasks),
            tactics.spread,
        );
        let mut so_far = Conclusion::undecided();
        loop {
            V::Set::compiled(
                stage::Probes,
                #[inline(always)]
                || {
                    let busy = V::bits(so_far.continues);
                    let probe = prober.probe(field, &mut power.search.moving, busy, true);
                    so_far = so_far.followed_by(&power.conclude(&probe));
                },
            );
            if !so_far.continues.any() {
                return Self::after(&power, &so_far);
            }
            power.search.advance::<Shared>(field);
        }
    }

    #[inline(always)]
    fn advance(&mut self, field: &F) {
        self.search.advance::<Shared>(field);
    }

    #[inline(always)]
    fn moving(&mut self) -> &mut Ideal<F> {
        &mut self.search.moving
    }

    #[inline(always)]
    fn conclude(&mut self, probe: &Probe<V>) -> Conclusion<V> {
        Self::conclude(self, probe)
    }
}

/// The estimates of up to a vector of tasks; spare lanes repeat the first.
#[inline(always)]
fn estimates<V: Vector>(tasks: &[Task]) -> V {
    let mut estimate = V::splat(tasks[0].estimate);
    for (lane, task) in (0..V::WIDTH).zip(tasks) {
        estimate.set(lane, task.estimate);
    }
    estimate
}

/// The fields of up to a vector of tasks; spare lanes repeat the first.
#[inline(always)]
pub fn fields<F: Fields>(tasks: &[Task]) -> F {
    let [mut roots, mut rests] = [F::Whole::splat(0.0); 2];
    let mut discriminants = [tasks[0].d; 64];
    for (d, task) in discriminants.iter_mut().zip(tasks) {
        *d = task.d;
    }
    let lanes = roots
        .raw_mut()
        .floats_mut()
        .iter_mut()
        .zip(rests.raw_mut().floats_mut());
    for ((root, rest), d) in lanes.zip(discriminants) {
        // SAFETY: the square root of a number from 0 to 2^60 is finite and below 2^31.
        let guess: i32 = unsafe { to_f64(d).sqrt().to_int_unchecked() };
        let exact = root_and_rest(d, guess as u32);
        [*root, *rest] = [exact.0, exact.1].map(|value| F::raw(value as i32));
    }
    F::new(roots, rests)
}

/// The last 60 bits of `d`, which are all that it has. They go in two halves, since AVX2 converts no
/// 64-bit integer.
#[inline(always)]
pub fn to_f64(d: u64) -> f64 {
    let half = |bits: u64| f64::from(bits as i32 & ((1 << 30) - 1));
    half(d >> 30) * f64::from(1 << 30) + half(d)
}
