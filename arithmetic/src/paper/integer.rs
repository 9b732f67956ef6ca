//! The two widths of integer that the published algorithm runs on.

use core::fmt::Debug;
use core::ops::{Add, Div, Mul, Neg, Rem, Sub};

/// A signed integer that holds every intermediate value for d up to [`Integer::LIMIT`].
///
/// The inputs of a composition are reduced, so |u| < √d and |v| < 2√d, and Algorithm 4 keeps
/// u > 25, so |w| < d/100 + √d. The largest products are w₂·x, aₓ·dₓ and the A of γ, each a
/// small multiple of √d·|w|, which is below d^(3/2).
pub(super) trait Integer:
    Copy
    + Debug
    + Ord
    + From<i64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Rem<Output = Self>
    + Neg<Output = Self>
{
    const LIMIT: u64;
    const ZERO: Self;
    const ONE: Self;
    const TWO: Self;

    fn abs(self) -> Self;
    /// The same as `/`, for the inner loops.
    fn over(self, divisor: Self) -> Self;
    /// The remainder in [0, modulus), for a positive modulus.
    fn modulo(self, modulus: Self) -> Self;
    fn checked_square(self) -> Option<Self>;
    fn low_bits(self) -> u32;
    /// The value, with a relative error of a few units in the last place.
    fn to_f32(self) -> f32;

    /// (x, y, g) with x·self + y·other = g = gcd(self, other) ≥ 0.
    fn extended_gcd(self, other: Self) -> (Self, Self, Self) {
        let mut row = (Self::ONE, Self::ZERO, self);
        let mut next = (Self::ZERO, Self::ONE, other);
        while next.2 != Self::ZERO {
            let q = row.2.over(next.2);
            (row, next) = (
                next,
                (row.0 - q * next.0, row.1 - q * next.1, row.2 - q * next.2),
            );
        }
        if row.2 < Self::ZERO {
            (-row.0, -row.1, -row.2)
        } else {
            row
        }
    }
}

// Most values fit 64 bits, where the processor divides and converts them without a library call.
macro_rules! integer {
    ($type:ty, $limit:expr) => {
        impl Integer for $type {
            const LIMIT: u64 = $limit;
            const ZERO: Self = 0;
            const ONE: Self = 1;
            const TWO: Self = 2;

            fn abs(self) -> Self {
                <$type>::abs(self)
            }
            fn over(self, divisor: Self) -> Self {
                match (i64::try_from(self), i64::try_from(divisor)) {
                    (Ok(small), Ok(divisor)) => (small / divisor).into(),
                    _ => self / divisor,
                }
            }
            fn modulo(self, modulus: Self) -> Self {
                match (i64::try_from(self), i64::try_from(modulus)) {
                    (Ok(small), Ok(modulus)) => small.rem_euclid(modulus).into(),
                    _ => self.rem_euclid(modulus),
                }
            }
            fn checked_square(self) -> Option<Self> {
                self.checked_mul(self)
            }
            fn low_bits(self) -> u32 {
                self as u32
            }
            fn to_f32(self) -> f32 {
                // Out of line, or the compiler would make the call for every value.
                #[inline(never)]
                fn large(value: $type) -> f32 {
                    value as f32
                }
                i64::try_from(self).map_or_else(|_| large(self), |small| small as f32)
            }
        }
    };
}

// d^(3/2) is 10^18 < 2^63 here,
integer!(i64, 1_000_000_000_000);
// and 10^27 here. The square of a norm of d/50, met while reducing, is below 10^33 < 2^127.
#[cfg(not(target_arch = "nvptx64"))]
integer!(i128, 1_000_000_000_000_000_000);
