//! Ideals in the paper's notation, and the operator ρ.

use core::ops::{Div, Mul};

use super::integer::Integer;

/// The constants of one field.
#[derive(Clone, Copy)]
pub(super) struct Field<I> {
    pub d: I,
    /// ⌊√d⌋.
    pub root: I,
    /// L = ⌊d^(1/4)⌋.
    pub fourth_root: I,
}

impl<I: Integer> Field<I> {
    pub fn new(d: u64) -> Self {
        let root = d.isqrt();
        let [d, root, fourth_root] = [d, root, root.isqrt()].map(|n| I::from(n as i64));
        Self {
            d,
            root,
            fourth_root,
        }
    }

    /// (a + b√d)/2 divided by the odd integer `divisor`, given the absolute norm of the quotient.
    pub fn element(&self, a: I, b: I, divisor: I, norm: f32) -> Element {
        // (a + b√d)/2 = (a − b)/2 + bω, and an odd divisor has residue 0.
        let residue = match b.low_bits() & 1 {
            0 => 0,
            _ => 1 + (a.low_bits().wrapping_sub(b.low_bits()) >> 1 & 1),
        };
        // √d = s + (d − s²)/(s + √d), close enough with √d ≈ s + ½ in the denominator.
        let s = self.root.to_f32();
        let sqrt_d = s + (self.d - self.root * self.root).to_f32() / (2.0 * s + 0.5);
        // Of the element and its conjugate, only the larger can be summed without cancellation.
        let larger =
            (a.abs().to_f32() + b.abs().to_f32() * sqrt_d) / (2.0 * divisor.abs().to_f32());
        let size = if (a < I::ZERO) == (b < I::ZERO) {
            larger
        } else {
            norm / larger
        };
        Element { residue, size }
    }
}

/// What is kept of an element of the field that is prime to 2.
#[derive(Clone, Copy, Debug)]
pub(super) struct Element {
    /// Its class in Z/3, as 0, 1 or 2.
    pub residue: u32,
    /// Its absolute value, roughly.
    pub size: f32,
}

impl Element {
    pub const ONE: Self = Self {
        residue: 0,
        size: 1.0,
    };
}

impl Mul for Element {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self {
            residue: (self.residue + other.residue) % 3,
            size: self.size * other.size,
        }
    }
}

impl Div for Element {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self {
            residue: (self.residue + 2 * other.residue) % 3,
            size: self.size / other.size,
        }
    }
}

/// The Z-module [Q/2, (P + √d)/2].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Ideal<I> {
    pub q: I,
    pub p: I,
}

impl<I: Integer> Ideal<I> {
    /// ρ of the ideal, and the factor (P' + √d)/Q that its generator gains.
    /// `None` if P'² overflows, which takes an ideal very far from reduced.
    pub fn rho(self, field: &Field<I>) -> Option<(Self, Element)> {
        // P' = ⌊(P + √d)/Q⌋·Q − P, for either sign of Q.
        let excess = (self.p + field.root).modulo(self.q.abs());
        let p = field.root - excess + if self.q < I::ZERO { -self.q } else { I::ZERO };
        let q = (field.d - p.checked_square()?).over(self.q);
        let norm = (q.to_f32() / self.q.to_f32()).abs();
        Some((
            Self { q, p },
            field.element(p, I::ONE, self.q / I::TWO, norm),
        ))
    }

    /// The reduced ideal before this one, and the factor that ρ of it gains.
    pub fn predecessor(self, field: &Field<I>) -> Option<(Self, Element)> {
        let q = (field.d - self.p * self.p) / self.q;
        let previous = Self { q, p: -self.p }.as_reduced(field)?;
        Some((previous, previous.rho(field)?.1))
    }

    /// The ideal written with Q > 0 and √d − Q < P < √d, if it is reduced.
    pub fn as_reduced(self, field: &Field<I>) -> Option<Self> {
        let q = self.q.abs();
        let p = field.root - (field.root - self.p).modulo(q);
        (q <= field.root + p).then_some(Self { q, p })
    }
}
