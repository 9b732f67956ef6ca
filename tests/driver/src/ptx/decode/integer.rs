//! Integer arithmetic. Results are cut to width when they are written.

use super::{Comparison, Decoder};
use crate::{
    error::Code,
    memory::Fault,
    ptx::{
        Parsed,
        symbols::{Initial, Kind, Type},
        warp::{Operation, lanes, sparse},
    },
};

impl Decoder<'_> {
    pub(super) fn integer(&mut self, ty: Type) -> Parsed<Operation> {
        let double = Type {
            bits: 2 * ty.bits,
            ..ty
        };
        // Flipping the sign bit puts signed values in unsigned order.
        let sign = ty.sign();
        let product = move |a, b| ty.extend(a).wrapping_mul(ty.extend(b));
        match (self.name, &self.modifiers.clone()[..]) {
            ("add", []) => self.map(ty, [ty; 2], |[a, b]| a.wrapping_add(b)),
            ("sub", []) => self.map(ty, [ty; 2], |[a, b]| a.wrapping_sub(b)),
            ("add" | "sub" | "addc" | "subc", ["cc"]) => self.with_carry(ty, true),
            ("addc" | "subc", []) => self.with_carry(ty, false),
            ("neg", []) => self.map(ty, [ty], |[a]| a.wrapping_neg()),
            ("abs", []) => self.map(ty, [ty], move |[a]| (ty.extend(a) as i64).unsigned_abs()),
            ("min", []) => self.map(ty, [ty; 2], move |[a, b]| (a ^ sign).min(b ^ sign) ^ sign),
            ("max", []) => self.map(ty, [ty; 2], move |[a, b]| (a ^ sign).max(b ^ sign) ^ sign),
            ("mul", ["lo"]) => self.map(ty, [ty; 2], |[a, b]| a.wrapping_mul(b)),
            ("mad", ["lo"]) => self.map(ty, [ty; 3], |[a, b, c]| a.wrapping_mul(b).wrapping_add(c)),
            ("mul", ["wide"]) => self.map(double, [ty; 2], move |[a, b]| product(a, b)),
            ("mad", ["wide"]) => self.map(double, [ty, ty, double], move |[a, b, c]| {
                product(a, b).wrapping_add(c)
            }),
            ("mul", ["hi"]) if ty.bits < 64 => {
                self.map(ty, [ty; 2], move |[a, b]| product(a, b) >> ty.bits)
            }
            ("mad", ["hi"]) if ty.bits < 64 => self.map(ty, [ty; 3], move |[a, b, c]| {
                (product(a, b) >> ty.bits).wrapping_add(c)
            }),
            ("mul", ["hi"]) => {
                let (to, from) = self.registers(ty, [ty; 2])?;
                let widen = move |a: u64| {
                    if sign == 0 {
                        a.into()
                    } else {
                        i128::from(a as i64)
                    }
                };
                Ok(sparse(to, from, move |[a, b]| {
                    Ok((widen(a).wrapping_mul(widen(b)) >> 64) as u64)
                }))
            }
            ("div" | "rem", []) => self.divide(ty),
            ("setp", [comparison]) => {
                let comparison = Comparison::named(comparison)?;
                let compare = move |[a, b]: [u64; 2]| comparison.holds(a ^ sign, b ^ sign).into();
                self.map(Type::PREDICATE, [ty; 2], compare)
            }
            _ => self.bitwise(ty),
        }
    }

    fn divide(&mut self, ty: Type) -> Parsed<Operation> {
        let remainder = self.name == "rem";
        let (to, from) = self.registers(ty, [ty; 2])?;
        Ok(sparse(to, from, move |[a, b]| {
            let quotient = match ty.kind {
                // A GPU would carry on with an unspecified value.
                _ if b == 0 => return Err(Fault::new(Code::LAUNCH_FAILED, "division by zero")),
                Kind::Signed => (ty.extend(a) as i64).wrapping_div(ty.extend(b) as i64) as u64,
                _ => a / b,
            };
            Ok(if remainder {
                a.wrapping_sub(quotient.wrapping_mul(b))
            } else {
                quotient
            })
        }))
    }

    /// Addition or subtraction that takes the carry flag (`addc`, `subc`), sets it (`.cc`), or both.
    fn with_carry(&mut self, ty: Type, sets: bool) -> Parsed<Operation> {
        let (takes, subtracts) = (self.name.ends_with('c'), self.name.starts_with("sub"));
        let (to, [a, b]) = self.registers(ty, [ty; 2])?;
        let carry = self.symbols.undeclared(Initial::Carry, Type::PREDICATE);
        Ok(Box::new(move |machine, mask| {
            for lane in lanes(mask) {
                let [a, b, flag] =
                    [a, b, carry].map(|from| i128::from(machine.warp.read(from)[lane]));
                let term = b + if takes { flag } else { 0 };
                let result = if subtracts { a - term } else { a + term };
                machine.warp.write_lane(to, lane, result as u64);
                if sets {
                    machine
                        .warp
                        .write_lane(carry, lane, (result >> ty.bits) as u64);
                }
            }
            Ok(())
        }))
    }
}
