//! What a search on CPU lanes must provide, and the pieces that the searches share.

use super::{
    probe::Probe,
    table::{Table, Unit},
    vector::{InstructionSet, Vector},
};
use arithmetic::{
    Residue,
    ideal::{Field, Ideal, root_and_rest},
};

/// What a search makes of one d.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Done(Residue),
    /// Given up, because the unit found seems to be a cube.
    Cube,
    /// Given up for any other reason.
    Unproved,
}

/// The giant steps of one vector of d.
pub trait Search<V: Vector>: Clone {
    type Plan;
    /// What a d needs only when it is settled. It stays beside the table.
    type Notes;

    /// How many of a table's last entries need their distances.
    fn measured(plan: &Self::Plan) -> usize;
    /// The search for the d from index `first` of the batch on, ready for its first probe.
    fn start(plan: &Self::Plan, first: usize, table: &Table<V>) -> (Self, Self::Notes);
    fn advance(&mut self);
    /// Probes at each position, and says which lanes must be settled even if they find nothing.
    fn probe(&mut self, probe: &mut Probe<V>) -> u64;
    /// The outcome of a lane that is due or has found a `unit`, or `None` if it goes on.
    fn settle(
        &mut self,
        lane: usize,
        unit: Option<Unit>,
        probe: &Probe<V>,
        notes: &Self::Notes,
        column: usize,
    ) -> Option<Outcome>;
    fn copy_lane(&mut self, lane: usize, source: &Self, source_lane: usize);
}

/// Multiplies `ideal` by `factor`, or by itself. One copy of the giant step serves each vector type,
/// and it works in place because these values are too large to copy freely.
#[inline(always)]
pub fn multiply<V: Vector>(field: &Field<V>, ideal: &mut Ideal<V>, factor: Option<&Ideal<V>>) {
    V::Set::compiled(
        crate::stage::GiantSteps,
        #[inline(always)]
        || *ideal = field.giant_step(ideal, factor.unwrap_or(ideal)),
    );
}

/// The fields of up to a vector of d; spare lanes repeat the first.
#[inline(always)]
pub fn fields<V: Vector>(discriminants: &[u64]) -> Field<V> {
    let mut padded = [discriminants[0]; 64];
    padded[..discriminants.len()].copy_from_slice(discriminants);
    let (mut roots, mut rests) = (V::splat(0.0), V::splat(0.0));
    for (lane, &d) in padded[..V::WIDTH].iter().enumerate() {
        // SAFETY: the square root of a positive `i64` is finite and below 2^32.
        let guess = unsafe { ((d as i64).max(1) as f64).sqrt().to_int_unchecked() };
        let (root, rest) = root_and_rest(d, guess);
        roots.set(lane, root.into());
        rests.set(lane, rest.into());
    }
    Field::new(roots, rests)
}

/// Copies the named vectors of one lane from one search to another.
macro_rules! copy_lane {
    ($target:ident[$lane:ident] = $source:ident[$source_lane:ident]: $($($part:ident).+),* $(,)?) => {
        $($target.$($part).+.copy_lane($lane, &$source.$($part).+, $source_lane);)*
    };
}
pub(crate) use copy_lane;
