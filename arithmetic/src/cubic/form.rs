//! One binary cubic form, in exact integers.

/// The form a·x³ + b·x²y + c·xy² + e·y³.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs, reason = "the formula names the fields")]
pub struct Form {
    pub a: i64,
    pub b: i64,
    pub c: i64,
    pub e: i64,
}

impl Form {
    /// P, Q and R.
    #[inline]
    fn hessian(self) -> [i64; 3] {
        let Self { a, b, c, e } = self;
        [b * b - 3 * a * c, b * c - 9 * a * e, c * c - 3 * b * e]
    }

    /// (4PR − Q²)/3.
    #[inline]
    pub fn discriminant(self) -> i64 {
        let [p, q, r] = self.hessian();
        (4 * p * r - q * q) / 3
    }

    /// Whether this is the one form of its class that Belabas's rules choose, given a > 0 and b ≥ 0.
    #[inline]
    pub fn is_reduced(self) -> bool {
        let Self { a, b, c, e } = self;
        let [p, q, r] = self.hessian();
        (q.abs() <= p && p <= r)
            && (b != 0 && q != 0 || e < 0)
            && (p != q || b < (3 * a - b).abs())
            && (p != r || (a, b) < (e.abs(), c.abs()))
    }
}
