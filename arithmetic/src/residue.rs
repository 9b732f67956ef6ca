//! The group (O_K/2)* ≅ Z/3.

use core::ops::{Add, Neg, Sub};

/// The class of an element prime to 2 in (O_K/2)*, written additively. ω is (1+√d)/2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Residue {
    /// The class of 1.
    Zero = 0,
    /// The class of ω.
    One = 1,
    /// The class of ω + 1.
    Two = 2,
}

impl Residue {
    /// The class of `n` modulo 3.
    #[inline(always)]
    pub const fn new(n: u32) -> Self {
        match n % 3 {
            0 => Self::Zero,
            1 => Self::One,
            _ => Self::Two,
        }
    }

    /// The residue of (b+√d)/2, for odd `b`.
    #[inline(always)]
    pub const fn of_generator(b: i64) -> Self {
        if b & 2 == 0 { Self::One } else { Self::Two }
    }

    /// Whether a fundamental unit with this residue makes d an Eisenstein discriminant.
    #[inline(always)]
    pub const fn is_eisenstein(self) -> bool {
        matches!(self, Self::Zero)
    }
}

impl Add for Residue {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::new(self as u32 + other as u32)
    }
}

impl Neg for Residue {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self + self
    }
}

impl Sub for Residue {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}
