//! Instructions on bits and predicates. Results are cut to width when they are written.

use super::{Decoder, unknown};
use crate::ptx::{
    Parsed,
    symbols::{Kind, Type},
    warp::Operation,
};

const U32: Type = Type::U32;

impl Decoder<'_> {
    pub(super) fn bitwise(&mut self, ty: Type) -> Parsed<Operation> {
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
            ("shf", ["l", "clamp"]) => {
                self.map(U32, [U32; 3], |[a, b, n]| (b << 32 | a) << n.min(32) >> 32)
            }
            ("shf", ["r", "clamp"]) => {
                self.map(U32, [U32; 3], |[a, b, n]| (b << 32 | a) >> n.min(32))
            }
            ("bfind", []) if ty.kind == Kind::Unsigned => self.map(U32, [ty], |[a]| {
                a.checked_ilog2().unwrap_or(u32::MAX).into()
            }),
            ("bfi", []) => self.map(ty, [ty, ty, U32, U32], |[field, into, start, length]| {
                let (start, length) = (start as u8 as u32, length as u8 as u32);
                let place = (!u64::MAX.unbounded_shl(length)).unbounded_shl(start);
                into & !place | field.unbounded_shl(start) & place
            }),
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
