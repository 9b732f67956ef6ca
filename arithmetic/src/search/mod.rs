//! Shanks's search and Lenstra's, with every rule that makes their results unconditional.
//!
//! A back end fills a [`Table`], starts a search, and then repeats: probe at the search's `moving`
//! ideal, let the search conclude, and advance. How tables are laid out and which d a lane works on
//! are the back end's affair.

mod entry;
mod genus;
mod ladder;
mod lenstra;
mod odd_power;
mod reach;
mod shanks;
#[cfg(test)]
mod tests;
mod walk;

pub use entry::{Entry, Unit};
pub use genus::genus_exponent;
pub use lenstra::{Anchor, Lenstra};
pub use odd_power::{OddPower, ShortShanks};
pub use reach::{Reach, SPACING};
pub use shanks::{MOST_ENTRIES, Shanks};
pub use walk::{Walk, first_entry, next_entry};

use crate::{
    ideal::{Field, Ideal},
    lanes::Lanes,
};

/// Ideals 1, 1 + [`SPACING`], ... of the principal cycle.
pub trait Table<F: Field> {
    /// The number of entries.
    fn entries(&self) -> u32;
    /// The distances that they span.
    fn reach(&self) -> Reach<F::Real>;
    /// The entry that is `count` short of the last.
    fn before_end(&self, count: u32) -> Entry<F>;
    /// An entry near `distance`, which may be any float. A poor choice costs only time.
    fn near(&self, distance: F::Real) -> Entry<F>;
}

/// How a back end calls the giant steps, which are too long to inline everywhere on a CPU.
pub trait GiantSteps<F: Field> {
    /// Replaces `ideal` by [`Field::giant_step`] of it and `factor`.
    #[inline(always)]
    fn multiply(field: &F, ideal: &mut Ideal<F>, factor: &Ideal<F>) {
        *ideal = field.giant_step(ideal, factor);
    }

    /// Replaces `ideal` by its [`Field::square`].
    #[inline(always)]
    fn square(field: &F, ideal: &mut Ideal<F>) {
        *ideal = field.square(ideal);
    }
}

/// Giant steps that are compiled in place.
pub struct Inlined;

impl<F: Field> GiantSteps<F> for Inlined {}

/// What came of looking up [`SPACING`] consecutive ideals. The back end has moved the search's
/// `moving` ideal to the last of them, or in a lane with a hit to any of them.
#[derive(Clone, Copy)]
pub struct Probe<L: Lanes> {
    /// The distance of the first.
    pub start: L,
    /// Where the table stands for one of them.
    pub hit: L::Mask,
    /// There, the unit that the earliest of those gives.
    pub unit: Unit<L>,
}

/// What a search makes of a probe.
#[derive(Clone, Copy)]
pub struct Conclusion<L: Lanes> {
    /// Where the search goes on. Elsewhere it has proved its result or given up.
    pub continues: L::Mask,
    /// Where it has proved its result.
    pub proved: L::Mask,
    /// There, the result: −1, 0 or 1.
    pub residue: L,
    /// Where it has given up: the rough distance of a unit to start again from, or zero.
    pub nearer_unit: L,
}

impl<L: Lanes> Conclusion<L> {
    /// Before the first probe.
    #[inline(always)]
    pub fn undecided() -> Self {
        let zero = L::splat(0.0);
        Self {
            continues: zero.less(L::splat(1.0)),
            proved: zero.less(zero),
            residue: zero,
            nearer_unit: zero,
        }
    }

    /// `next` where the search went on, and this conclusion where it had ended.
    #[inline(always)]
    pub fn followed_by(&self, next: &Self) -> Self {
        Self {
            continues: self.continues & next.continues,
            proved: self.proved | self.continues & next.proved,
            residue: L::select(self.continues, next.residue, self.residue),
            nearer_unit: L::select(self.continues, next.nearer_unit, self.nearer_unit),
        }
    }
}

/// The factor by which a search moves: the square of the entry that is `margin` short of the last.
#[inline(always)]
fn stride<F: Field, G: GiantSteps<F>>(field: &F, table: &impl Table<F>, margin: u32) -> Ideal<F> {
    let mut stride = table.before_end(margin).ideal(field);
    G::square(field, &mut stride);
    stride
}
