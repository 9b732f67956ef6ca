//! Instructions on `f32`.

use super::{Comparison, Decoder, unknown};
use crate::ptx::{
    Parsed,
    approximation::Bound,
    symbols::Type,
    warp::{Operation, sparse},
};

const F32: Type = Type::U32;

/// The bounds on `.approx` are from the PTX manual's page on each instruction.
const TWO_TO_MINUS_22: f64 = 1.0 / (1 << 22) as f64;

#[inline(always)]
pub fn float(bits: u64) -> f32 {
    f32::from_bits(bits as u32)
}

impl Decoder<'_> {
    pub(super) fn float(&mut self) -> Parsed<Operation> {
        if self.take("approx") {
            return self.approximate();
        }
        match (self.name, &self.modifiers.clone()[..]) {
            // Without `.rn` the assembler may fuse these, which would break exact arithmetic.
            ("add", ["rn"]) => self.on_floats(|[a, b]| a + b),
            ("sub", ["rn"]) => self.on_floats(|[a, b]| a - b),
            ("mul", ["rn"]) => self.on_floats(|[a, b]| a * b),
            ("div", ["rn"]) => self.on_floats(|[a, b]| a / b),
            ("fma", ["rn"]) => self.on_floats(|[a, b, c]| a.mul_add(b, c)),
            ("rcp", ["rn"]) => self.on_floats(|[a]| 1.0 / a),
            ("sqrt", ["rn"]) => self.on_floats(|[a]| a.sqrt()),
            ("neg", []) => self.on_floats(|[a]| -a),
            ("abs", []) => self.on_floats(|[a]| a.abs()),
            ("min", []) => self.on_floats(|[a, b]| a.min(b)),
            ("max", []) => self.on_floats(|[a, b]| a.max(b)),
            ("copysign", []) => self.on_floats(|[sign, magnitude]| magnitude.copysign(sign)),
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
                self.map(Type::PREDICATE, [F32; 2], move |[a, b]| {
                    let (a, b) = (float(a), float(b));
                    (comparison.holds(a, b) | if_nan & (a.is_nan() | b.is_nan())).into()
                })
            }
            _ => unknown(),
        }
    }

    pub(super) fn on_floats<const N: usize>(
        &mut self,
        function: impl Fn([f32; N]) -> f32 + Copy + Send + Sync + 'static,
    ) -> Parsed<Operation> {
        self.map(
            F32,
            [F32; N],
            #[inline(always)]
            move |bits| function(bits.map(float)).to_bits().into(),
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
        let (to, from) = self.registers(F32, [F32])?;
        Ok(sparse(to, from, move |[a]| {
            let exact = function(flush(float(a)).into());
            Ok(flush(approximation.of(exact, bound)).to_bits().into())
        }))
    }
}
