//! Moves and conversions.

use super::{Decoder, float::float, unknown};
use crate::ptx::{
    Parsed,
    symbols::{Kind, Type},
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
        if [to, from].contains(&Type {
            kind: Kind::Float,
            bits: 64,
        }) {
            return unknown();
        }
        let [destination, source] = self.texts()?;
        let destination = self.symbols.wide_destination(destination, to)?;
        let source = [self.symbols.wide_source(source, from)?];
        macro_rules! rounding {
            ($round:expr) => {
                match to.kind {
                    Kind::Float => {
                        dense(destination, source, |[a]| $round(float(a)).to_bits().into())
                    }
                    // Casts saturate and turn NaN into 0, as `cvt` does below 64 bits.
                    Kind::Signed => {
                        let largest = (to.mask() >> 1) as i64;
                        dense(destination, source, move |[a]| {
                            ($round(float(a)) as i64).max(!largest).min(largest) as u64
                        })
                    }
                    Kind::Unsigned => dense(destination, source, move |[a]| {
                        ($round(float(a)) as u64).min(to.mask())
                    }),
                }
            };
        }
        Ok(match (to.kind, from.kind, &self.modifiers[..]) {
            (_, Kind::Float, ["rni"]) => rounding!(f32::round_ties_even),
            (_, Kind::Float, ["rzi"]) => rounding!(f32::trunc),
            (_, Kind::Float, ["rmi"]) => rounding!(f32::floor),
            (_, Kind::Float, ["rpi"]) => rounding!(f32::ceil),
            (Kind::Float, Kind::Signed, ["rn"]) => dense(destination, source, move |[a]| {
                (from.extend(a) as i64 as f32).to_bits().into()
            }),
            (Kind::Float, Kind::Unsigned, ["rn"]) => dense(destination, source, move |[a]| {
                (from.extend(a) as f32).to_bits().into()
            }),
            (Kind::Float, ..) | (_, Kind::Float, _) | (.., [_, ..]) => return unknown(),
            _ => dense(destination, source, move |[a]| to.extend(from.extend(a))),
        })
    }
}
