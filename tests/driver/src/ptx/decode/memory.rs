//! Loads, stores and atomics.

use super::{
    Decoder,
    address::{Address, Space},
    unknown,
};
use crate::{
    error::Code,
    memory::{Access, Fault},
    ptx::{
        Parsed,
        symbols::{Kind, Register, Type},
        syntax,
        warp::{LANES, Operation, lanes, sparse},
    },
};

#[inline(always)]
fn read(bytes: &[u8]) -> u64 {
    match *bytes {
        [a, b, c, d] => u32::from_le_bytes([a, b, c, d]).into(),
        _ => bytes
            .iter()
            .rev()
            .fold(0, |value, &byte| value << 8 | u64::from(byte)),
    }
}

#[inline(always)]
fn write(bytes: &mut [u8], value: u64) {
    match <&mut [u8; 4]>::try_from(&mut *bytes) {
        Ok(word) => *word = (value as u32).to_le_bytes(),
        Err(_) => bytes.copy_from_slice(&value.to_le_bytes()[..bytes.len()]),
    }
}

impl Decoder<'_> {
    pub(super) fn access(&mut self, ty: Type) -> Parsed<Operation> {
        let spaces = [
            ("global", Space::Global),
            ("shared", Space::Shared),
            ("local", Space::Local),
            ("param", Space::Parameter),
        ];
        let space = spaces
            .into_iter()
            .find(|(name, _)| self.take(name))
            .map_or(Space::Generic, |pair| pair.1);
        // There are no caches to hint at, and the scope of a device or wider is all there is.
        self.modifiers
            .retain(|modifier| !["nc", "ca", "cg", "cs", "gpu", "sys"].contains(modifier));
        if space == Space::Shared {
            self.take("cta");
        }
        let (load, store) = match self.take("relaxed") | self.take("volatile") {
            true => (Access::AtomicRead, Access::AtomicWrite),
            false => (Access::Read, Access::Write),
        };
        match (self.name, space, &self.modifiers.clone()[..]) {
            (_, Space::Generic | Space::Parameter, _) if self.name == "cvta" => unknown(),
            ("cvta", _, []) => self.map(ty, [ty], move |[a]| a | space.window()),
            ("cvta", _, ["to"]) => self.leave_window(space, ty),
            ("ld", _, vector) => self.load(space, ty, elements(vector)?, load),
            (_, Space::Parameter, _) => unknown(),
            ("st", _, vector) => self.store(space, ty, elements(vector)?, store),
            ("atom" | "red", _, &[operation]) if ty.kind != Kind::Float && ty.bits >= 32 => {
                self.update(space, ty, operation)
            }
            _ => unknown(),
        }
    }

    /// `cvta.to`, whose result is undefined unless the address lies in that state space.
    fn leave_window(&mut self, space: Space, ty: Type) -> Parsed<Operation> {
        let (to, from) = self.registers(ty, [ty])?;
        Ok(sparse(to, from, move |[a]| match Space::of(a) == space {
            true => Ok(a - space.window()),
            false => {
                let reason = format!("{a:#x} is no address of the {space:?} space");
                Err(Fault::new(Code::ILLEGAL_ADDRESS, reason))
            }
        }))
    }

    fn address(&mut self, text: &str, space: Space, length: usize) -> Parsed<Address> {
        let inside = text
            .strip_prefix('[')
            .and_then(|text| text.strip_suffix(']'));
        let inside = inside.ok_or("expected an address")?;
        let (base, offset) = inside.split_once('+').unwrap_or((inside, "0"));
        let narrowest = if space == Space::Shared { 32 } else { 64 };
        let base = self
            .symbols
            .wide_source(base.trim(), Type::unsigned(narrowest))?;
        let offset = syntax::literal(offset.trim()).ok_or("bad offset")?;
        Ok(Address {
            space,
            base,
            offset,
            length,
        })
    }

    fn load(
        &mut self,
        space: Space,
        ty: Type,
        elements: usize,
        access: Access,
    ) -> Parsed<Operation> {
        let [to, from] = self.texts()?;
        let to = vector(to, elements, |name| self.symbols.wide_destination(name, ty))?;
        let from = self.address(from, space, elements * ty.bytes())?;
        Ok(Box::new(move |machine, mask| {
            for lane in lanes(mask) {
                let mut values = [0; 4];
                for (value, bytes) in values
                    .iter_mut()
                    .zip(from.bytes(machine, lane, access)?.chunks(ty.bytes()))
                {
                    *value = ty.extend(read(bytes));
                }
                for (&register, value) in to.iter().zip(values) {
                    machine.warp.write_lane(register, lane, value);
                }
            }
            Ok(())
        }))
    }

    fn store(
        &mut self,
        space: Space,
        ty: Type,
        elements: usize,
        access: Access,
    ) -> Parsed<Operation> {
        let [to, from] = self.texts()?;
        let from = vector(from, elements, |name| self.symbols.wide_source(name, ty))?;
        let to = self.address(to, space, elements * ty.bytes())?;
        Ok(Box::new(move |machine, mask| {
            for lane in lanes(mask) {
                let mut values = [0; 4];
                for (value, &register) in values.iter_mut().zip(&from) {
                    *value = machine.warp.read(register)[lane];
                }
                for (bytes, value) in to
                    .bytes(machine, lane, access)?
                    .chunks_mut(ty.bytes())
                    .zip(values)
                {
                    write(bytes, value);
                }
            }
            Ok(())
        }))
    }

    /// `atom`, or `red`, which does not return the old value.
    fn update(&mut self, space: Space, ty: Type, operation: &str) -> Parsed<Operation> {
        // It is given the old value, the operands, and the bit that puts signed values in order.
        let combine: fn(u64, u64, u64, u64) -> u64 = match (self.name, operation) {
            (_, "add") => |old, a, _, _| old.wrapping_add(a),
            (_, "or") => |old, a, _, _| old | a,
            (_, "and") => |old, a, _, _| old & a,
            (_, "xor") => |old, a, _, _| old ^ a,
            (_, "min") => |old, a, _, sign| (old ^ sign).min(a ^ sign) ^ sign,
            (_, "max") => |old, a, _, sign| (old ^ sign).max(a ^ sign) ^ sign,
            (_, "inc") => |old, a, _, _| if old >= a { 0 } else { old + 1 },
            (_, "dec") => |old, a, _, _| if old == 0 || old > a { a } else { old - 1 },
            ("atom", "exch") => |_, a, _, _| a,
            ("atom", "cas") => |old, a, b, _| if old == a { b } else { old },
            _ => return unknown(),
        };
        let (old, address, a, b) = match (self.name, operation == "cas", self.operands) {
            ("atom", true, &[old, address, a, b]) => (Some(old), address, a, b),
            ("atom", false, &[old, address, a]) => (Some(old), address, a, a),
            ("red", _, &[address, a]) => (None, address, a, a),
            _ => return Err("wrong number of operands".into()),
        };
        let old = old
            .map(|old| self.symbols.destination(old, ty))
            .transpose()?;
        let address = self.address(address, space, ty.bytes())?;
        let operands = [self.symbols.source(a, ty)?, self.symbols.source(b, ty)?];
        Ok(Box::new(move |machine, mask| {
            let first = machine.first_lane;
            for turn in lanes(mask.rotate_right(first)) {
                let lane = (turn + first as usize) % LANES;
                let [a, b] = operands.map(|operand| machine.warp.read(operand)[lane]);
                let bytes = address.bytes(machine, lane, Access::AtomicWrite)?;
                let value = read(bytes);
                write(bytes, combine(value, a, b, ty.sign()));
                if let Some(old) = old {
                    machine.warp.write_lane(old, lane, value);
                }
            }
            Ok(())
        }))
    }
}

fn elements(modifiers: &[&str]) -> Parsed<usize> {
    match modifiers {
        [] => Ok(1),
        ["v2"] => Ok(2),
        ["v4"] => Ok(4),
        _ => unknown(),
    }
}

fn vector(
    text: &str,
    elements: usize,
    register: impl FnMut(&str) -> Parsed<Register>,
) -> Parsed<Vec<Register>> {
    match syntax::group(text) {
        names if names.len() == elements => names.into_iter().map(register).collect(),
        _ => Err(format!("expected {elements} elements")),
    }
}
