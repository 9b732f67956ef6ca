//! For each (a, b, c), the run of e that gives reduced forms with a discriminant in range. This is the
//! sieve's inner loop, in plain `f64` arithmetic without a branch, so that it vectorises over c.
//!
//! Up to D = 4·10^15, P is below 2^26 and U below 2^42, and the Hessian and 3D are exact. Only the
//! square roots are not, so a run may have one e too many at either end, but never one too few.
//! The exact index of each discriminant then decides.

use super::{Form, Multiple, Row, Target};

/// Adding this leaves an integer of either sign in the low bits of a float.
const ROUNDER: f64 = (3_u64 << 51) as f64;

/// More than the rounding error of 4P³ − 27a²D, as a share of 4P³.
const SLOP: f64 = 8.0 * f64::EPSILON;

/// The correctly rounded operations on `f64` that `core` lacks.
pub trait Roots {
    /// The square root.
    fn sqrt(x: f64) -> f64;
    /// The greatest integer that is at most `x`.
    fn floor(x: f64) -> f64;
    /// The least integer that is at least `x`.
    fn ceil(x: f64) -> f64;
}

/// The sign of U = 2bP − 3aQ. On each side of U = 0, the discriminant is monotone in e.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// U ≥ 0.
    NotNegative,
    /// U < 0.
    Negative,
}

/// Forms that differ only in e. Indices count candidates from the target's lowest, modulo 2^32. An e
/// too many overshoots by less than 2^30, so a target of up to [`Target::MAX_LEN`] rejects it.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    /// The number of forms.
    pub len: u32,
    /// The index of the first form's discriminant.
    pub index: u32,
    /// What the next form adds to it. [`Row::second_difference`] gives the rest.
    pub difference: u32,
    /// These two in full, for a target of any length.
    pub wide_index: i64,
    /// See `wide_index`.
    pub wide_difference: i64,
    /// Whether the run may touch a boundary of reduction, so that only [`Row::forms`] can list it.
    pub has_tie: bool,
    /// The first form's e.
    pub first_e: f64,
}

impl Row {
    /// The sides on which the row has forms: |Q| ≤ P gives U ≥ P·(2b − 3a).
    #[inline(always)]
    pub fn sides(&self) -> &'static [Side] {
        &[Side::NotNegative, Side::Negative][..if 2 * self.b < 3 * self.a { 2 } else { 1 }]
    }

    /// What each form of a run adds to the difference between indices.
    #[inline(always)]
    pub fn second_difference(&self, target: Target) -> u32 {
        self.wide_second_difference(target) as u32
    }

    /// The same in full.
    #[inline(always)]
    pub fn wide_second_difference(&self, target: Target) -> i64 {
        (-54 * self.a * self.a * self.e.step * self.e.step) >> target.multiple.shift()
    }

    /// The forms of the `run` for `c` that are reduced and in range, decided one by one in integers.
    #[inline(always)]
    pub fn forms(self, c: i64, run: Run, target: Target) -> impl Iterator<Item = Form> {
        self.forms_from(c, run.first_e as i64, run.len, target)
    }

    /// The same, given the run's first e and its length.
    #[inline(always)]
    pub fn forms_from(
        self,
        c: i64,
        first_e: i64,
        len: u32,
        target: Target,
    ) -> impl Iterator<Item = Form> {
        let Self { a, b, e, .. } = self;
        (0..i64::from(len))
            .map(move |n| Form {
                a,
                b,
                c,
                e: first_e + n * e.step,
            })
            .filter(move |form| {
                form.is_reduced() && (target.lowest..=target.highest).contains(&form.discriminant())
            })
    }
}

/// What the runs on one side of a row share. Each e is `e_zero` + n·`e_step`.
#[derive(Clone, Copy)]
pub struct RunFinder {
    a: f64,
    b: f64,
    e_zero: f64,
    e_step: f64,
    /// 27a².
    scale: f64,
    lowest: f64,
    highest: f64,
    per_index: f64,
    /// These three turn bounds on U, Q and R into bounds on n.
    per_u: f64,
    per_q: f64,
    per_r: f64,
    last_n: f64,
    negative: bool,
    zero_q_counts: bool,
}

/// For one c: P, the Q and U of `e_zero`, and what 27a²D = 4P³ − U² makes of the target.
struct Bracket {
    p: f64,
    q_zero: f64,
    u_zero: f64,
    /// U² is at least this.
    near_squared: f64,
    /// |U| is less than this.
    far: f64,
}

/// The nearest integer, up to 2^51.
#[inline(always)]
fn to_integer(value: f64) -> i64 {
    (value + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()) as i64
}

// Unlike `f64::max` and `f64::min`, these are one instruction each on x86.
#[inline(always)]
fn max(x: f64, y: f64) -> f64 {
    if x > y { x } else { y }
}

#[inline(always)]
fn min(x: f64, y: f64) -> f64 {
    if x < y { x } else { y }
}

impl RunFinder {
    /// For one of the row's [`sides`](Row::sides).
    #[inline(always)]
    pub fn new(target: Target, row: &Row, side: Side) -> Self {
        let (a, b, e_step) = (row.a as f64, row.b as f64, row.e.step as f64);
        let scale = 27.0 * a * a;
        Self {
            a,
            b,
            e_zero: row.e.first as f64,
            e_step,
            scale,
            lowest: target.lowest as f64,
            highest: target.highest as f64,
            per_index: 1.0 / f64::from(1_u32 << target.multiple.shift()),
            per_u: 1.0 / (scale * e_step),
            per_q: 1.0 / (9.0 * a * e_step),
            // With b = 0, R does not depend on e, so this bound on n is as good as ±∞.
            per_r: if row.b == 0 {
                1e15
            } else {
                1.0 / (3.0 * b * e_step)
            },
            last_n: if row.b == 0 { -1.0 } else { f64::INFINITY },
            negative: side == Side::Negative,
            // Q = 0 makes D even.
            zero_q_counts: target.multiple == Multiple::FourD,
        }
    }

    #[inline(always)]
    fn bracket<M: Roots>(&self, c: f64) -> Bracket {
        let Self { a, b, scale, .. } = *self;
        let (p, q_zero) = (b * b - 3.0 * a * c, b * c - 9.0 * a * self.e_zero);
        let cube = p * p * p;
        Bracket {
            p,
            q_zero,
            u_zero: 2.0 * b * p - 3.0 * a * q_zero,
            near_squared: cube * (4.0 - 4.0 * SLOP) - scale * self.highest,
            // Bounds lie a fraction away from the integers, far beyond the error of what follows.
            far: M::sqrt(max(cube * (4.0 + 4.0 * SLOP) - scale * self.lowest, 0.0)) + 0.25,
        }
    }

    /// What [`Self::may_reach`] needs for `c`. A CPU overlaps two short loops better than a long one.
    #[inline(always)]
    pub fn bounds_on_u<M: Roots>(&self, c: f64) -> [f64; 3] {
        let bracket = self.bracket::<M>(c);
        [bracket.u_zero, bracket.near_squared, bracket.far]
    }

    /// False only if the [`run`](Self::run) with these bounds has no form in range: the e with the
    /// largest |U| that is not too large has one that is too small. The test takes a third of the time
    /// of a run, and `docs/cubic-sieve.md` shows that its rounding loses no form.
    #[inline(always)]
    pub fn may_reach<M: Roots>(&self, [u_zero, near_squared, far]: [f64; 3]) -> bool {
        let u_zero = if self.negative { -u_zero } else { u_zero };
        let u = u_zero + M::floor((far - u_zero) * self.per_u) * (self.scale * self.e_step);
        u * u >= near_squared
    }

    /// The run for one of the row's values of c.
    #[inline(always)]
    pub fn run<M: Roots>(&self, c: f64) -> Run {
        let Self {
            a,
            b,
            e_zero,
            e_step,
            scale,
            per_index,
            per_u,
            per_q,
            per_r,
            ..
        } = *self;
        let Bracket {
            p,
            q_zero,
            u_zero,
            near_squared,
            far,
        } = self.bracket::<M>(c);
        let r_zero = c * c - 3.0 * b * e_zero;
        let near = M::sqrt(max(near_squared, 0.0)) - 0.25;
        let (u_low, u_high) = if self.negative {
            (-far, -max(near, 0.5))
        } else {
            (near, far)
        };
        let low = M::ceil(max((u_low - u_zero) * per_u, (q_zero - p - 0.5) * per_q));
        let high = min((u_high - u_zero) * per_u, (q_zero + p + 0.5) * per_q);
        let high = M::floor(min(min(high, self.last_n), (r_zero - p + 0.5) * per_r));

        let (q_step, r_step) = (9.0 * a * e_step, 3.0 * b * e_step);
        let (q, r) = (q_zero - low * q_step, r_zero - low * r_step);
        let crosses_zero = (q >= 0.0) & (q_zero <= high * q_step) & (c >= 0.0) & self.zero_q_counts;
        let u = u_zero + low * (scale * e_step);
        let index = to_integer((4.0 * p * r - q * q - 3.0 * self.lowest) * (per_index / 3.0));
        let difference = to_integer((2.0 * u + scale * e_step) * (-e_step * per_index));
        Run {
            len: to_integer(max(high - low + 1.0, 0.0)) as u32,
            index: index as u32,
            difference: difference as u32,
            wide_index: index,
            wide_difference: difference,
            has_tie: (q == p) | (r_zero - high * r_step == p) | crosses_zero,
            first_e: e_zero + low * e_step,
        }
    }
}
