//! Moves and conversions.

use std::cmp::Ordering;

use super::{Decoder, float::Float, unknown};
use crate::ptx::{
    Parsed,
    symbols::{Kind, Register, Type},
    syntax,
    warp::{Operation, dense},
};

impl Decoder<'_> {
    /// `mov`, which may join two halves or split a value into them.
    pub(super) fn copy(&mut self, ty: Type) -> Parsed<Operation> {
        let half = Type::unsigned(ty.bits / 2);
        let [to, from] = self.texts()?.map(syntax::group);
        match (&to[..], &from[..]) {
            ([_], [_]) => self.map(ty, [ty], |[a]| a),
            ([to], [low, high]) => {
                let halves = [
                    self.symbols.source(low, half)?,
                    self.symbols.source(high, half)?,
                ];
                Ok(dense(
                    self.symbols.destination(to, ty)?,
                    halves,
                    move |[low, high]| high << half.bits | low,
                ))
            }
            (halves @ [_, _], [from]) => {
                let from = self.symbols.source(from, ty)?;
                let mut parts = Vec::new();
                for (name, shift) in halves
                    .iter()
                    .zip([0, half.bits])
                    .filter(|(name, _)| **name != "_")
                {
                    parts.push(dense(
                        self.symbols.destination(name, half)?,
                        [from],
                        move |[a]| a >> shift,
                    ));
                }
                Ok(Box::new(move |machine, mask| {
                    parts.iter().try_for_each(|part| part(machine, mask))
                }))
            }
            _ => unknown(),
        }
    }

    pub(super) fn convert(&mut self, to: Type, from: Type) -> Parsed<Operation> {
        let [destination, source] = self.texts()?;
        let conversion = Conversion {
            destination: self.symbols.wide_destination(destination, to)?,
            source: [self.symbols.wide_source(source, from)?],
            to,
            from,
        };
        let rounding = match self.modifiers[..] {
            [] => "",
            [rounding] => rounding,
            _ => return unknown(),
        };
        match (to.kind, from.kind, from.bits) {
            (_, Kind::Float, 32) => conversion.of_float::<f32>(rounding),
            (_, Kind::Float, _) => conversion.of_float::<f64>(rounding),
            (Kind::Float, ..) if to.bits == 32 => conversion.of_integer::<f32>(rounding),
            (Kind::Float, ..) => conversion.of_integer::<f64>(rounding),
            _ if rounding.is_empty() => Ok(conversion.by(move |a| to.extend(from.extend(a)))),
            _ => unknown(),
        }
    }
}

/// The operands of a `cvt`.
#[derive(Clone, Copy)]
struct Conversion {
    destination: Register,
    source: [Register; 1],
    to: Type,
    from: Type,
}

impl Conversion {
    fn by(self, function: impl Fn(u64) -> u64 + Copy + Send + Sync + 'static) -> Operation {
        dense(self.destination, self.source, move |[a]| function(a))
    }

    fn of_float<F: Float>(self, rounding: &str) -> Parsed<Operation> {
        let floats = self.to.kind == Kind::Float;
        Ok(match (rounding, self.from.bits, self.to.bits) {
            ("", 32, 64) if floats => self.by(|a| F::of_bits(a).into().bits()),
            (_, 64, 32) if floats => {
                let direction = Direction::named(rounding)?;
                self.by(move |a| {
                    let exact = f64::of_bits(a);
                    let excess = f64::from(exact as f32).partial_cmp(&exact);
                    direction.settle(exact as f32, excess.unwrap_or(Ordering::Equal))
                })
            }
            (_, from, to) if floats && from != to => return unknown(),
            ("rni", ..) => self.to_whole::<F>(f64::round_ties_even),
            ("rzi", ..) => self.to_whole::<F>(f64::trunc),
            ("rmi", ..) => self.to_whole::<F>(f64::floor),
            ("rpi", ..) => self.to_whole::<F>(f64::ceil),
            _ => return unknown(),
        })
    }

    fn to_whole<F: Float>(
        self,
        round: impl Fn(f64) -> f64 + Copy + Send + Sync + 'static,
    ) -> Operation {
        let Self { to, from, .. } = self;
        if to.kind == Kind::Float {
            return self.by(move |a| F::nearest(round(F::of_bits(a).into())).bits());
        }
        let largest = (to.mask() >> 1) as i64;
        let for_nan = u64::from(from.bits == 64 || to.bits == 64) << (to.bits - 1);
        self.by(move |a| match round(F::of_bits(a).into()) {
            whole if whole.is_nan() => for_nan,
            whole if to.kind == Kind::Signed => (whole as i64).clamp(!largest, largest) as u64,
            whole => (whole as u64).min(to.mask()),
        })
    }

    fn of_integer<F: Float>(self, rounding: &str) -> Parsed<Operation> {
        let (from, direction) = (self.from, Direction::named(rounding)?);
        Ok(self.by(move |a| {
            let exact = match from.kind {
                Kind::Signed => i128::from(from.extend(a) as i64),
                _ => from.extend(a).into(),
            };
            match (F::nearest_to_integer(exact), direction) {
                (nearest, Direction::Nearest) => nearest.bits(),
                (nearest, _) => direction.settle(nearest, (nearest.into() as i128).cmp(&exact)),
            }
        }))
    }
}

/// How a value is rounded to a float.
#[derive(Clone, Copy)]
enum Direction {
    Nearest,
    ToZero,
    Down,
    Up,
}

impl Direction {
    fn named(name: &str) -> Parsed<Self> {
        Ok(match name {
            "rn" => Self::Nearest,
            "rz" => Self::ToZero,
            "rm" => Self::Down,
            "rp" => Self::Up,
            _ => return unknown(),
        })
    }

    /// The bits of the result, given the nearest float and how that compares with the exact value.
    #[inline(always)]
    fn settle<F: Float>(self, nearest: F, excess: Ordering) -> u64 {
        let sign = nearest.into();
        match (self, excess) {
            (Self::Up, Ordering::Less) => nearest.next_up(),
            (Self::Down, Ordering::Greater) => -(-nearest).next_up(),
            (Self::ToZero, Ordering::Less) if sign < 0.0 => nearest.next_up(),
            (Self::ToZero, Ordering::Greater) if sign > 0.0 => -(-nearest).next_up(),
            _ => nearest,
        }
        .bits()
    }
}
