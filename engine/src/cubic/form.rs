//! One binary cubic form, in exact integers.

use std::fmt;

/// The form a·x³ + b·x²y + c·xy² + e·y³. It displays as the polynomial with y = 1, as PARI reads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CubicForm {
    pub(super) a: i64,
    pub(super) b: i64,
    pub(super) c: i64,
    pub(super) e: i64,
}

impl CubicForm {
    /// The coefficients, from that of x³ down.
    pub fn coefficients(self) -> [i64; 4] {
        [self.a, self.b, self.c, self.e]
    }

    /// P, Q and R.
    #[inline]
    fn hessian(self) -> [i64; 3] {
        let Self { a, b, c, e } = self;
        [b * b - 3 * a * c, b * c - 9 * a * e, c * c - 3 * b * e]
    }

    #[inline]
    pub(super) fn discriminant(self) -> i64 {
        let [p, q, r] = self.hessian();
        (4 * p * r - q * q) / 3
    }

    /// Whether this is the one form of its class that Belabas's rules choose, given a > 0 and b ≥ 0.
    #[inline]
    pub(super) fn is_reduced(self) -> bool {
        let Self { a, b, c, e } = self;
        let [p, q, r] = self.hessian();
        (q.abs() <= p && p <= r)
            && (b != 0 && q != 0 || e < 0)
            && (p != q || b < (3 * a - b).abs())
            && (p != r || (a, b) < (e.abs(), c.abs()))
    }
}

impl fmt::Display for CubicForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (coefficient, power) in self.coefficients().into_iter().zip(["x^3", "x^2", "x", ""]) {
            let sign = match (power, coefficient.signum()) {
                (_, 0) => continue,
                ("x^3", _) => "",
                (_, 1) => " + ",
                _ => " - ",
            };
            match coefficient.abs() {
                size if power.is_empty() => write!(f, "{sign}{size}")?,
                1 => write!(f, "{sign}{power}")?,
                size => write!(f, "{sign}{size}*{power}")?,
            }
        }
        Ok(())
    }
}
