//! For each (a, b, c), the run of e that gives reduced forms with a discriminant in range. This is the
//! inner loop, in plain `f64` arithmetic that the compiler vectorises over c.
//!
//! Up to D = 4·10^15, P is below 2^26 and U below 2^42, and the Hessian and 3D are exact. Only the
//! square roots are not, so a run may have one e too many at either end, but never one too few.
//! The exact index of each discriminant then decides.

use gpu_kernels::cpu::Level;

use super::{
    CubicForm, Share,
    rows::{Row, Target},
};

/// The values of c that are worked on at once.
const WIDTH: usize = 128;

/// They are worked on in whole vectors of this many.
const VECTOR: usize = 8;

/// Adding this leaves an integer of either sign in the low bits of a float.
const ROUNDER: f64 = (3_u64 << 51) as f64;

/// The sign of U. On each side of U = 0, the discriminant is monotone in e.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    NotNegative,
    Negative,
}

/// The runs of a stretch of a row. Indices count candidates from the target's lowest, modulo 2^32;
/// an e too many overshoots by less than 2^30, so a target of up to 2^31 candidates rejects it.
pub(super) struct Runs {
    pub row: Row,
    /// The forms in each run.
    pub lens: [u32; WIDTH],
    /// The index of the first form's discriminant.
    pub indices: [u32; WIDTH],
    /// What the next form adds to it.
    pub differences: [u32; WIDTH],
    /// Whether the run may touch a boundary of reduction, where each form must be tested.
    pub ties: [u32; WIDTH],
    first_e: [f64; WIDTH],
}

#[inline(always)]
fn low_bits(integer: f64) -> u32 {
    (integer + ROUNDER).to_bits() as u32
}

// Unlike `f64::max` and `f64::min`, these are one instruction each.
#[inline(always)]
fn max(x: f64, y: f64) -> f64 {
    if x > y { x } else { y }
}

#[inline(always)]
fn min(x: f64, y: f64) -> f64 {
    if x < y { x } else { y }
}

impl Runs {
    /// [`Runs::for_each`] on the rows of `share`, compiled for `level`. Mark `visit` `#[inline(always)]`.
    #[inline(always)]
    pub fn for_share(target: Target, share: Share, level: Level, visit: impl FnMut(&Self)) {
        level.compiled(
            #[inline(always)]
            || Self::for_each(target, target.rows(share), visit),
        );
    }

    /// Calls `visit` with the runs of each stretch of each row.
    #[inline(always)]
    pub fn for_each(
        target: Target,
        mut rows: impl Iterator<Item = Row>,
        mut visit: impl FnMut(&Self),
    ) {
        let Some(row) = rows.next() else { return };
        let zeros = [0; WIDTH];
        let mut runs = Self {
            row,
            lens: zeros,
            indices: zeros,
            differences: zeros,
            ties: zeros,
            first_e: [0.0; WIDTH],
        };
        for row in std::iter::once(row).chain(rows) {
            let sides =
                &[Side::NotNegative, Side::Negative][..if 2 * row.b < 3 * row.a { 2 } else { 1 }];
            for done in (0..row.len).step_by(WIDTH) {
                runs.row = Row {
                    len: WIDTH.min(row.len - done),
                    ..row
                };
                runs.row.c.first += done as i64 * row.c.step;
                for &side in sides {
                    runs.solve(target, side);
                    visit(&runs);
                }
            }
        }
    }

    /// What each form of a run adds to the difference between indices.
    #[inline(always)]
    pub fn second_difference(&self, target: Target) -> u32 {
        let Row { a, e, .. } = self.row;
        (-54 * a * a * e.step * e.step / (8 * target.multiple as i64)) as u32
    }

    /// The forms of run `index` that are reduced and in range, decided one by one in integers.
    #[inline(always)]
    pub fn forms(&self, index: usize, target: Target) -> impl Iterator<Item = CubicForm> {
        let Row { a, b, c, e, .. } = self.row;
        let (c, first_e) = (c.first + index as i64 * c.step, self.first_e[index] as i64);
        (0..i64::from(self.lens[index]))
            .map(move |n| CubicForm {
                a,
                b,
                c,
                e: first_e + n * e.step,
            })
            .filter(move |form| {
                form.is_reduced() && (target.lowest..=target.highest).contains(&form.discriminant())
            })
    }

    #[inline(always)]
    fn solve(&mut self, target: Target, side: Side) {
        // More than the rounding error of 4P³ − 27a²D, as a share of 4P³.
        const SLOP: f64 = 8.0 * f64::EPSILON;
        let row = self.row;
        let [a, b, e_zero, e_step] = [row.a, row.b, row.e.first, row.e.step].map(|n| n as f64);
        let (scale, lowest) = (27.0 * a * a, target.lowest as f64);
        let (inner, outer) = (scale * target.highest as f64, scale * lowest);
        let per_index = 1.0 / (8 * target.multiple as i64) as f64;
        // e = e_zero + n·e_step, and these turn bounds on U, Q and R into bounds on n.
        let (per_u, per_q) = (1.0 / (scale * e_step), 1.0 / (9.0 * a * e_step));
        // With b = 0, R does not depend on e, so this bound on n is as good as ±∞.
        let per_r = if row.b == 0 {
            1e15
        } else {
            1.0 / (3.0 * b * e_step)
        };
        let last_n = if row.b == 0 { -1.0 } else { f64::INFINITY };
        // Q = 0 makes D even.
        let zero_q_counts = target.multiple == super::rows::Multiple::FourD;
        let (negative, c_first, c_step) = (
            side == Side::Negative,
            row.c.first as f64,
            row.c.step as f64,
        );

        for index in 0..row.len.next_multiple_of(VECTOR).min(WIDTH) {
            let c = c_first + f64::from(index as i32) * c_step;
            let p = b * b - 3.0 * a * c;
            let (q_zero, r_zero) = (b * c - 9.0 * a * e_zero, c * c - 3.0 * b * e_zero);
            let u_zero = 2.0 * b * p - 3.0 * a * q_zero;
            let cube = p * p * p;
            // Bounds lie a fraction away from the integers, far beyond the error of what follows.
            let near = max(cube * (4.0 - 4.0 * SLOP) - inner, 0.0).sqrt() - 0.25;
            let far = max(cube * (4.0 + 4.0 * SLOP) - outer, 0.0).sqrt() + 0.25;
            let (u_low, u_high) = if negative {
                (-far, -max(near, 0.5))
            } else {
                (near, far)
            };
            let low = max((u_low - u_zero) * per_u, (q_zero - p - 0.5) * per_q).ceil();
            let high = min((u_high - u_zero) * per_u, (q_zero + p + 0.5) * per_q);
            let high = min(min(high, last_n), (r_zero - p + 0.5) * per_r).floor();

            let (q_step, r_step) = (9.0 * a * e_step, 3.0 * b * e_step);
            let (q, r) = (q_zero - low * q_step, r_zero - low * r_step);
            let crosses_zero = (q >= 0.0) & (q_zero <= high * q_step) & (c >= 0.0) & zero_q_counts;
            let u = u_zero + low * (scale * e_step);
            self.lens[index] = low_bits(max(high - low + 1.0, 0.0));
            self.indices[index] =
                low_bits((4.0 * p * r - q * q - 3.0 * lowest) * (per_index / 3.0));
            self.differences[index] = low_bits((2.0 * u + scale * e_step) * (-e_step * per_index));
            self.ties[index] = u32::from((q == p) | (r_zero - high * r_step == p) | crosses_zero);
            self.first_e[index] = e_zero + low * e_step;
        }
    }
}
