//! From the text of one instruction to an operation. Every part of an opcode must be understood.

mod address;
mod bits;
mod convert;
mod float;
mod integer;
mod memory;
mod vote;

use super::{
    Approximation, Parsed,
    symbols::{Kind, Register, Symbols, Type},
    syntax::Instruction,
    warp::{Operation, dense},
};

pub struct Decoder<'a> {
    name: &'a str,
    /// The parts of the opcode between its name and its types.
    modifiers: Vec<&'a str>,
    types: Vec<Type>,
    operands: &'a [&'a str],
    symbols: &'a mut Symbols,
    approximation: Approximation,
}

fn unknown<T>() -> Parsed<T> {
    Err("unknown opcode".into())
}

impl<'a> Decoder<'a> {
    pub fn new(
        instruction: &'a Instruction,
        symbols: &'a mut Symbols,
        approximation: Approximation,
    ) -> Self {
        let mut parts = instruction.opcode.split('.');
        Self {
            name: parts.next().unwrap_or(""),
            types: parts.clone().filter_map(Type::named).collect(),
            modifiers: parts.filter(|part| Type::named(part).is_none()).collect(),
            operands: &instruction.operands,
            symbols,
            approximation,
        }
    }

    pub fn decode(mut self) -> Parsed<Operation> {
        match (self.name, &self.types[..]) {
            ("cvt", &[to, from]) => self.convert(to, from),
            ("mov", &[ty]) if self.modifiers.is_empty() => self.copy(ty),
            ("ld" | "st" | "atom" | "red" | "cvta", &[ty]) => self.access(ty),
            ("vote" | "shfl" | "bar" | "activemask", _) => self.across_lanes(),
            ("selp", &[ty]) if self.modifiers.is_empty() => self.map(
                ty,
                [ty, ty, Type::PREDICATE],
                |[a, b, p]| if p != 0 { a } else { b },
            ),
            (_, &[ty]) if ty.kind != Kind::Float => self.integer(ty),
            (_, &[Type { bits: 32, .. }]) => self.float::<f32>(),
            (_, &[Type { bits: 64, .. }]) => self.float::<f64>(),
            _ => unknown(),
        }
    }

    /// The operands as text, of which there must be `N`.
    fn texts<const N: usize>(&self) -> Parsed<[&'a str; N]> {
        self.operands
            .try_into()
            .map_err(|_| format!("expected {N} operands"))
    }

    /// The destination and sources of an instruction with operands of these types.
    fn registers<const N: usize>(
        &mut self,
        to: Type,
        from: [Type; N],
    ) -> Parsed<(Register, [Register; N])> {
        if self.operands.len() != N + 1 {
            return Err(format!("expected {} operands", N + 1));
        }
        let destination = self.symbols.destination(self.operands[0], to)?;
        let mut sources = [destination; N];
        for ((source, name), ty) in sources.iter_mut().zip(&self.operands[1..]).zip(from) {
            *source = self.symbols.source(name, ty)?;
        }
        Ok((destination, sources))
    }

    fn map<const N: usize>(
        &mut self,
        to: Type,
        from: [Type; N],
        function: impl Fn([u64; N]) -> u64 + Copy + Send + Sync + 'static,
    ) -> Parsed<Operation> {
        let (destination, sources) = self.registers(to, from)?;
        Ok(dense(destination, sources, function))
    }

    /// Removes a modifier, and says whether it was there.
    fn take(&mut self, modifier: &str) -> bool {
        let position = self.modifiers.iter().position(|&part| part == modifier);
        position
            .map(|position| self.modifiers.remove(position))
            .is_some()
    }
}

/// The outcomes of a comparison that make it true.
#[derive(Clone, Copy)]
struct Comparison {
    less: bool,
    equal: bool,
    greater: bool,
}

impl Comparison {
    fn named(name: &str) -> Parsed<Self> {
        let (less, equal, greater) = match name {
            "eq" => (false, true, false),
            "ne" => (true, false, true),
            "lt" | "lo" => (true, false, false),
            "le" | "ls" => (true, true, false),
            "gt" | "hi" => (false, false, true),
            "ge" | "hs" => (false, true, true),
            _ => return unknown(),
        };
        Ok(Self {
            less,
            equal,
            greater,
        })
    }

    #[inline(always)]
    fn holds<T: PartialOrd>(self, a: T, b: T) -> bool {
        self.less & (a < b) | self.equal & (a == b) | self.greater & (a > b)
    }
}
