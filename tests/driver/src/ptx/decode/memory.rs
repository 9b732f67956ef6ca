//! Loads, stores and atomics, each checked for bounds and alignment.

use super::{Decoder, unknown};
use crate::{
    error::Code,
    memory::{Fault, Outcome, within},
    ptx::{
        Parsed,
        symbols::{Register, Type},
        syntax,
        warp::{Machine, Operation, lanes},
    },
};

/// Where local memory appears among generic addresses. Global addresses are far below.
const LOCAL_WINDOW: u64 = 1 << 62;

#[derive(Clone, Copy, PartialEq)]
enum Space {
    Generic,
    Global,
    Shared,
    Local,
    Parameter,
}

#[derive(Clone, Copy)]
struct Address {
    space: Space,
    base: Register,
    offset: u64,
    /// The bytes accessed, to which the address must be aligned.
    length: usize,
}

impl Address {
    #[inline(always)]
    fn bytes<'a>(self, machine: &'a mut Machine, lane: usize) -> Outcome<&'a mut [u8]> {
        let Self {
            space,
            base,
            offset,
            length,
        } = self;
        let address = machine.warp.read(base)[lane].wrapping_add(offset) & base.ty.mask();
        if address & (length as u64 - 1) != 0 {
            let reason = format!("{address:#x} is not aligned to {length} bytes");
            return Err(Fault::new(Code::MISALIGNED_ADDRESS, reason));
        }
        match space {
            Space::Generic if address >= LOCAL_WINDOW => within(
                &mut machine.warp.local[lane],
                address - LOCAL_WINDOW,
                length,
                "local",
            ),
            Space::Generic | Space::Global => machine.global.bytes(address, length),
            Space::Shared => within(machine.shared, address, length, "shared"),
            Space::Local => within(&mut machine.warp.local[lane], address, length, "local"),
            Space::Parameter => within(machine.parameters, address, length, "parameter"),
        }
    }
}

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
        // There are no caches to hint at.
        self.modifiers
            .retain(|modifier| !["nc", "volatile"].contains(modifier));
        match (self.name, space, &self.modifiers.clone()[..]) {
            ("cvta", Space::Global, [] | ["to"]) => self.map(ty, [ty], |[a]| a),
            ("cvta", Space::Local, [] | ["to"]) => self.map(ty, [ty], |[a]| a ^ LOCAL_WINDOW),
            ("ld", _, vector) => self.load(space, ty, elements(vector)?),
            (_, Space::Parameter, _) => unknown(),
            ("st", _, vector) => self.store(space, ty, elements(vector)?),
            ("atom" | "red", _, ["add"]) => self.update(space, ty, u64::wrapping_add),
            ("atom" | "red", _, ["or"]) => self.update(space, ty, |a, b| a | b),
            _ => unknown(),
        }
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

    fn load(&mut self, space: Space, ty: Type, elements: usize) -> Parsed<Operation> {
        let [to, from] = self.texts()?;
        let to = vector(to, elements, |name| self.symbols.wide_destination(name, ty))?;
        let from = self.address(from, space, elements * ty.bytes())?;
        Ok(Box::new(move |machine, mask| {
            for lane in lanes(mask) {
                let mut values = [0; 4];
                for (value, bytes) in values
                    .iter_mut()
                    .zip(from.bytes(machine, lane)?.chunks(ty.bytes()))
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

    fn store(&mut self, space: Space, ty: Type, elements: usize) -> Parsed<Operation> {
        let [to, from] = self.texts()?;
        let from = vector(from, elements, |name| self.symbols.wide_source(name, ty))?;
        let to = self.address(to, space, elements * ty.bytes())?;
        Ok(Box::new(move |machine, mask| {
            for lane in lanes(mask) {
                let mut values = [0; 4];
                for (value, &register) in values.iter_mut().zip(&from) {
                    *value = machine.warp.read(register)[lane];
                }
                for (bytes, value) in to.bytes(machine, lane)?.chunks_mut(ty.bytes()).zip(values) {
                    write(bytes, value);
                }
            }
            Ok(())
        }))
    }

    /// `atom`, or `red`, which does not return the old value.
    fn update(
        &mut self,
        space: Space,
        ty: Type,
        combine: fn(u64, u64) -> u64,
    ) -> Parsed<Operation> {
        let (old, address, operand) = match (self.name, self.operands) {
            ("atom", &[old, address, operand]) => {
                (Some(self.symbols.destination(old, ty)?), address, operand)
            }
            ("red", &[address, operand]) => (None, address, operand),
            _ => return Err("wrong number of operands".into()),
        };
        let (address, operand) = (
            self.address(address, space, ty.bytes())?,
            self.symbols.source(operand, ty)?,
        );
        Ok(Box::new(move |machine, mask| {
            for lane in lanes(mask) {
                let operand = machine.warp.read(operand)[lane];
                let bytes = address.bytes(machine, lane)?;
                let value = read(bytes);
                write(bytes, combine(value, operand));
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
