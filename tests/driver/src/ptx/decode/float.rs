//! Instructions on `f32` and `f64`.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Comparison, Decoder, unknown};
use crate::ptx::{
    Parsed,
    approximation::Bound,
    symbols::Type,
    warp::{Operation, sparse},
};

/// The bounds on `.approx` are from the PTX manual's page on each instruction.
const TWO_TO_MINUS_22: f64 = 1.0 / (1 << 22) as f64;

/// What the instructions need of either width.
pub trait Float:
    Copy
    + PartialOrd
    + Into<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + 'static
{
    const TYPE: Type;
    fn of_bits(bits: u64) -> Self;
    fn bits(self) -> u64;
    fn nearest(value: f64) -> Self;
    fn nearest_to_integer(value: i128) -> Self;
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;
    fn next_up(self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn copysign(self, sign: Self) -> Self;
    fn is_nan(self) -> bool;
}

macro_rules! float {
    ($float:ty, $bits:ty) => {
        float!($float, $bits: mul_add(factor, addend) sqrt() abs() next_up() min(other) max(other) copysign(sign));
    };
    ($float:ty, $bits:ty: $($method:ident($($argument:ident),*))*) => {
        impl Float for $float {
            const TYPE: Type = Type::unsigned(<$bits>::BITS);
            #[inline(always)]
            fn of_bits(bits: u64) -> Self {
                Self::from_bits(bits as $bits)
            }
            #[inline(always)]
            fn bits(self) -> u64 {
                self.to_bits().into()
            }
            #[inline(always)]
            fn nearest(value: f64) -> Self {
                value as Self
            }
            #[inline(always)]
            fn nearest_to_integer(value: i128) -> Self {
                // The first is one instruction.
                i64::try_from(value).map_or_else(|_| value as Self, |small| small as Self)
            }
            #[inline(always)]
            fn is_nan(self) -> bool {
                <$float>::is_nan(self)
            }
            $(#[inline(always)]
            fn $method(self $(, $argument: Self)*) -> Self {
                <$float>::$method(self $(, $argument)*)
            })*
        }
    };
}
float!(f32, u32);
float!(f64, u64);

impl Decoder<'_> {
    pub(super) fn float<F: Float>(&mut self) -> Parsed<Operation> {
        // The manual states no error for the approximations in `f64`, so no proof can use them.
        if F::TYPE.bits == 32 && self.take("approx") {
            return self.approximate();
        }
        match (self.name, &self.modifiers.clone()[..]) {
            // Without `.rn` the assembler may fuse these, which would break exact arithmetic.
            ("add", ["rn"]) => self.on_floats(|[a, b]: [F; 2]| a + b),
            ("sub", ["rn"]) => self.on_floats(|[a, b]: [F; 2]| a - b),
            ("mul", ["rn"]) => self.on_floats(|[a, b]: [F; 2]| a * b),
            ("div", ["rn"]) => self.on_floats(|[a, b]: [F; 2]| a / b),
            ("fma", ["rn"]) => self.on_floats(|[a, b, c]: [F; 3]| a.mul_add(b, c)),
            ("rcp", ["rn"]) => self.on_floats(|[a]: [F; 1]| F::nearest(1.0) / a),
            ("sqrt", ["rn"]) => self.on_floats(|[a]: [F; 1]| a.sqrt()),
            ("neg", []) => self.on_floats(|[a]: [F; 1]| -a),
            ("abs", []) => self.on_floats(|[a]: [F; 1]| a.abs()),
            ("min", []) => self.on_floats(|[a, b]: [F; 2]| a.min(b)),
            ("max", []) => self.on_floats(|[a, b]: [F; 2]| a.max(b)),
            ("copysign", []) => {
                self.on_floats(|[sign, magnitude]: [F; 2]| magnitude.copysign(sign))
            }
            ("setp", &[name]) => {
                let (comparison, if_nan) = match (name, name.strip_suffix('u')) {
                    ("num", _) => (
                        Comparison {
                            less: true,
                            equal: true,
                            greater: true,
                        },
                        false,
                    ),
                    ("nan", _) => (
                        Comparison {
                            less: false,
                            equal: false,
                            greater: false,
                        },
                        true,
                    ),
                    (_, unordered) => (
                        Comparison::named(unordered.unwrap_or(name))?,
                        unordered.is_some(),
                    ),
                };
                self.map(Type::PREDICATE, [F::TYPE; 2], move |[a, b]| {
                    let (a, b) = (F::of_bits(a), F::of_bits(b));
                    (comparison.holds(a, b) | if_nan & (a.is_nan() | b.is_nan())).into()
                })
            }
            _ => unknown(),
        }
    }

    fn on_floats<F: Float, const N: usize>(
        &mut self,
        function: impl Fn([F; N]) -> F + Copy + Send + Sync + 'static,
    ) -> Parsed<Operation> {
        self.map(
            F::TYPE,
            [F::TYPE; N],
            #[inline(always)]
            move |bits| function(bits.map(F::of_bits)).bits(),
        )
    }

    fn approximate(&mut self) -> Parsed<Operation> {
        let flushes = self.take("ftz");
        let (function, bound): (fn(f64) -> f64, _) = match (self.name, &self.modifiers[..]) {
            ("rcp", []) => (f64::recip, Bound::Ulps(1)),
            ("ex2", []) => (f64::exp2, Bound::Ulps(2)),
            ("sqrt", []) => (f64::sqrt, Bound::Relative(TWO_TO_MINUS_22 / 2.0)),
            ("rsqrt", []) => (|a| a.sqrt().recip(), Bound::Relative((-22.9_f64).exp2())),
            ("lg2", []) => (f64::log2, Bound::Logarithm(TWO_TO_MINUS_22)),
            _ => return unknown(),
        };
        let flush = move |a: f32| {
            if flushes && a.is_subnormal() {
                0.0_f32.copysign(a)
            } else {
                a
            }
        };
        let approximation = self.approximation;
        let (to, from) = self.registers(f32::TYPE, [f32::TYPE])?;
        Ok(sparse(to, from, move |[a]| {
            let exact = function(flush(f32::of_bits(a)).into());
            Ok(flush(approximation.of(exact, bound)).to_bits().into())
        }))
    }
}
