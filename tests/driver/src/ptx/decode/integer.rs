//! Integer, bit and predicate instructions. Results are cut to width when they are written.

use super::{Comparison, Decoder, unknown};
use crate::{
    error::Code,
    memory::Fault,
    ptx::{
        Parsed,
        symbols::{Kind, Type},
        warp::{Operation, sparse},
    },
};

const U32: Type = Type::U32;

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

    fn bitwise(&mut self, ty: Type) -> Parsed<Operation> {
        let unused = 64 - ty.bits;
        match (self.name, &self.modifiers.clone()[..]) {
            ("and", []) => self.map(ty, [ty; 2], |[a, b]| a & b),
            ("or", []) => self.map(ty, [ty; 2], |[a, b]| a | b),
            ("xor", []) => self.map(ty, [ty; 2], |[a, b]| a ^ b),
            ("not", []) => self.map(ty, [ty], |[a]| !a),
            ("shl", []) => self.map(ty, [ty, U32], |[a, n]| a.unbounded_shl(n as u32)),
            ("shr", []) if ty.kind == Kind::Signed => self.map(ty, [ty, U32], move |[a, n]| {
                (ty.extend(a) as i64 >> n.min(63)) as u64
            }),
            ("shr", []) => self.map(ty, [ty, U32], |[a, n]| a.unbounded_shr(n as u32)),
            ("shf", ["l", "wrap"]) => {
                self.map(U32, [U32; 3], |[a, b, n]| (b << 32 | a) << (n % 32) >> 32)
            }
            ("shf", ["r", "wrap"]) => {
                self.map(U32, [U32; 3], |[a, b, n]| (b << 32 | a) >> (n % 32))
            }
            ("popc", []) => self.map(U32, [ty], |[a]| a.count_ones().into()),
            ("clz", []) => self.map(U32, [ty], move |[a]| (a.leading_zeros() - unused).into()),
            ("brev", []) => self.map(ty, [ty], move |[a]| a.reverse_bits() >> unused),
            ("bfe", []) => self.map(ty, [ty, U32, U32], move |[a, start, length]| {
                let (start, length) = (start as u8 as u32, (length as u8 as u32).min(ty.bits));
                let shifted = match ty.kind {
                    Kind::Signed => (ty.extend(a) as i64).unbounded_shr(start) as u64,
                    _ => a.unbounded_shr(start),
                };
                if length == 0 {
                    0
                } else {
                    Type { bits: length, ..ty }.extend(shifted)
                }
            }),
            ("prmt", []) => self.map(U32, [U32; 3], |[a, b, selectors]| {
                (0..4).fold(0, |result, place| {
                    let selector = selectors >> (4 * place);
                    let byte = (b << 32 | a) >> (8 * (selector & 7)) & 0xFF;
                    result
                        | (if selector & 8 == 0 {
                            byte
                        } else {
                            (byte >> 7) * 0xFF
                        }) << (8 * place)
                })
            }),
            _ => unknown(),
        }
    }
}
