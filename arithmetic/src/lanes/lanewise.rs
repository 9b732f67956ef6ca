//! Values that consist of nothing but lanes, so that one d's share of them can be moved.

use super::{Lanes, Numbers};

/// A value that consists of nothing but floats `L` and the integers that go with them.
///
/// # Safety
///
/// All its fields, at any depth, must be those. The macro `lanewise!` has the compiler check that.
pub unsafe trait Lanewise<L> {
    /// Calls `visit` with the [bits](Numbers::raw) of each field, and of the same field of `other`.
    fn zip(&mut self, other: &Self, visit: impl Fn(&mut L, &L) + Copy);
}

// SAFETY: it is one of those.
unsafe impl<N: Numbers> Lanewise<N::Real> for N {
    #[inline(always)]
    fn zip(&mut self, other: &Self, visit: impl Fn(&mut N::Real, &N::Real) + Copy) {
        visit(self.raw_mut(), other.raw());
    }
}

// SAFETY: both fields are `Lanewise`.
unsafe impl<L: Lanes, A: Lanewise<L>, B: Lanewise<L>> Lanewise<L> for (A, B) {
    #[inline(always)]
    fn zip(&mut self, other: &Self, visit: impl Fn(&mut L, &L) + Copy) {
        self.0.zip(&other.0, visit);
        self.1.zip(&other.1, visit);
    }
}

/// Implements [`Lanewise`] for a struct, given the bound on its parameter and the names of all its fields.
macro_rules! lanewise {
    ($name:ident<$bound:ident>: $($field:ident),+) => {
        // SAFETY: `zip` compiles only if it names every field, and each is `Lanewise`.
        unsafe impl<T: $bound> $crate::lanes::Lanewise<T::Real> for $name<T> {
            #[inline(always)]
            fn zip(&mut self, other: &Self, visit: impl Fn(&mut T::Real, &T::Real) + Copy) {
                let Self { $($field),+ } = self;
                $($crate::lanes::Lanewise::<T::Real>::zip($field, &other.$field, visit);)+
            }
        }
    };
}
pub(crate) use lanewise;
