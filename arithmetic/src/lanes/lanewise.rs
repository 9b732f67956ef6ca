//! Values that consist of nothing but lanes, so that one d's share of them can be moved.

use super::Lanes;

/// A value that consists of nothing but `L`s.
///
/// # Safety
///
/// All its fields, at any depth, must be `L`s. The macro `lanewise!` has the compiler check that.
pub unsafe trait Lanewise<L> {
    /// Calls `visit` with each of its `L`s, and the same one of `other`.
    fn zip(&mut self, other: &Self, visit: impl Fn(&mut L, &L) + Copy);
}

// SAFETY: it is an `L`.
unsafe impl<L: Lanes> Lanewise<L> for L {
    #[inline(always)]
    fn zip(&mut self, other: &Self, visit: impl Fn(&mut L, &L) + Copy) {
        visit(self, other);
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

/// Implements [`Lanewise`] for a struct, given the names of all its fields.
macro_rules! lanewise {
    ($name:ident: $($field:ident),+) => {
        // SAFETY: `zip` compiles only if it names every field, and each is `Lanewise`.
        unsafe impl<L: Lanes> $crate::lanes::Lanewise<L> for $name<L> {
            #[inline(always)]
            fn zip(&mut self, other: &Self, visit: impl Fn(&mut L, &L) + Copy) {
                let Self { $($field),+ } = self;
                $($crate::lanes::Lanewise::<L>::zip($field, &other.$field, visit);)+
            }
        }
    };
}
pub(crate) use lanewise;
