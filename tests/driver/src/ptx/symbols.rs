//! Types, variables and registers. Literals and special registers are given registers too, so that
//! every operand of a decoded instruction is one.

use std::collections::HashMap;

use super::{Parsed, syntax};
use crate::memory::GARBAGE;

/// Where the variables of fixed size begin among shared addresses. Dynamic memory begins at zero.
pub const STATIC_SHARED_START: u64 = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Unsigned integers, plain bits and predicates.
    Unsigned,
    Signed,
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Type {
    pub kind: Kind,
    pub bits: u32,
}

impl Type {
    pub const PREDICATE: Self = Self::unsigned(1);
    pub const U32: Self = Self::unsigned(32);

    pub const fn unsigned(bits: u32) -> Self {
        Self {
            kind: Kind::Unsigned,
            bits,
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        let kind = match name.trim_start_matches('.') {
            "pred" => return Some(Self::PREDICATE),
            "b8" | "b16" | "b32" | "b64" | "u8" | "u16" | "u32" | "u64" => Kind::Unsigned,
            "s8" | "s16" | "s32" | "s64" => Kind::Signed,
            "f32" | "f64" => Kind::Float,
            _ => return None,
        };
        Some(Self {
            kind,
            bits: name
                .trim_start_matches(|c: char| !c.is_ascii_digit())
                .parse()
                .ok()?,
        })
    }

    pub fn bytes(self) -> usize {
        self.bits as usize / 8
    }

    #[inline(always)]
    pub fn mask(self) -> u64 {
        u64::MAX >> (64 - self.bits)
    }

    /// The sign bit of a signed type, and otherwise zero.
    #[inline(always)]
    pub fn sign(self) -> u64 {
        u64::from(self.kind == Kind::Signed) << (self.bits - 1)
    }

    /// The low bits of `value`, extended to 64 as the type's signedness requires.
    #[inline(always)]
    pub fn extend(self, value: u64) -> u64 {
        ((value & self.mask()) ^ self.sign()).wrapping_sub(self.sign())
    }
}

/// A declaration such as `.global .align 4 .b8 table[2] = {1, 2}`.
pub struct Variable<'a> {
    pub space: &'a str,
    pub name: &'a str,
    pub alignment: usize,
    pub contents: Vec<u8>,
}

impl<'a> Variable<'a> {
    pub fn parse(text: &'a str) -> Parsed<Self> {
        let (head, values) = text.split_once('=').unwrap_or((text, ""));
        let words = head
            .split_whitespace()
            .filter(|word| ![".visible", ".extern", ".weak"].contains(word));
        let words: Vec<&str> = words.collect();
        let element = words
            .iter()
            .find_map(|word| Type::named(word))
            .map(Type::bytes);
        let (&[space, .., declarator], Some(element @ 1..)) = (&words[..], element) else {
            return Err(format!("unsupported declaration: {text}"));
        };
        let (name, length) = match declarator.trim_end_matches(']').split_once('[') {
            Some((name, "")) => (name, 0),
            Some((name, length)) => (name, syntax::number(length)?),
            None => (declarator, 1),
        };
        let alignment = match words[1..] {
            [".align", bytes, ..] => syntax::number(bytes)?,
            _ => element,
        };
        let mut contents = Vec::new();
        for value in syntax::group(values.trim()) {
            let value = syntax::literal(value).ok_or(format!("unsupported initialiser {value}"))?;
            contents.extend(&value.to_le_bytes()[..element]);
        }
        contents.resize(length * element, 0);
        Ok(Self {
            space,
            name,
            alignment,
            contents,
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Register {
    pub row: usize,
    pub ty: Type,
}

/// What a register holds when a thread starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Initial {
    Garbage(u64),
    Constant(u64),
    ThreadInBlock,
    ThreadsInBlock,
    Block,
    Blocks,
    Lane,
    LanesBelow,
    /// The carry flag of extended-precision arithmetic, which instructions may change.
    Carry,
}

#[derive(Clone, Default)]
pub struct Symbols {
    addresses: HashMap<String, u64>,
    /// The registers declared in each open pair of braces.
    scopes: Vec<HashMap<String, Register>>,
    undeclared: HashMap<Initial, usize>,
    /// The bytes of all static shared variables, and up to the end of the last that has been used.
    static_shared_declared: u64,
    static_shared_ends: HashMap<String, u64>,
    pub static_shared_used: u64,
    pub rows: Vec<Initial>,
}

impl Symbols {
    pub fn define_address(&mut self, name: &str, address: u64) {
        self.addresses.insert(name.into(), address);
    }

    pub fn define_shared(&mut self, variable: &Variable) {
        if variable.contents.is_empty() {
            return self.define_address(variable.name, 0);
        }
        let offset = (self.static_shared_declared).next_multiple_of(variable.alignment as u64);
        self.static_shared_declared = offset + variable.contents.len() as u64;
        self.static_shared_ends
            .insert(variable.name.into(), self.static_shared_declared);
        self.define_address(variable.name, STATIC_SHARED_START + offset);
    }

    pub fn open_scope(&mut self) {
        self.scopes.push(HashMap::new());
    }

    /// Whether any scope is still open.
    pub fn close_scope(&mut self) -> bool {
        self.scopes.pop();
        !self.scopes.is_empty()
    }

    /// Takes what follows `.reg`, such as `.b32 a, %r<9>`.
    pub fn declare_registers(&mut self, text: &str) -> Parsed<()> {
        let (ty, names) = syntax::first_word(text);
        let ty = Type::named(ty).ok_or(format!("unsupported register type {ty}"))?;
        let scope = self
            .scopes
            .last_mut()
            .ok_or("a register outside a kernel")?;
        for name in syntax::list(names) {
            let names = match name.trim_end_matches('>').split_once('<') {
                Some((stem, count)) => (0..syntax::number::<u32>(count)?)
                    .map(|i| format!("{stem}{i}"))
                    .collect(),
                None => vec![name.to_string()],
            };
            for name in names {
                scope.insert(
                    name,
                    Register {
                        row: self.rows.len(),
                        ty,
                    },
                );
                self.rows.push(Initial::Garbage(
                    u64::from_ne_bytes([GARBAGE; 8]) & ty.mask(),
                ));
            }
        }
        Ok(())
    }

    /// A declared register of any width.
    pub fn register(&self, name: &str) -> Parsed<Register> {
        let register = self.scopes.iter().rev().find_map(|scope| scope.get(name));
        register.copied().ok_or(format!("unknown operand {name}"))
    }

    /// A declared register as wide as `ty`.
    pub fn destination(&self, name: &str, ty: Type) -> Parsed<Register> {
        match self.register(name)? {
            register if register.ty.bits == ty.bits => Ok(register),
            _ => Err(format!("{name} is not {} bits wide", ty.bits)),
        }
    }

    /// A register as wide as `ty`, a special register, a literal or the address of a variable.
    pub fn source(&mut self, name: &str, ty: Type) -> Parsed<Register> {
        if let Some(&end) = self.static_shared_ends.get(name) {
            self.static_shared_used = self.static_shared_used.max(end);
        }
        let initial = match name {
            "%tid.x" => Initial::ThreadInBlock,
            "%ntid.x" => Initial::ThreadsInBlock,
            "%ctaid.x" => Initial::Block,
            "%nctaid.x" => Initial::Blocks,
            "%laneid" => Initial::Lane,
            "%lanemask_lt" => Initial::LanesBelow,
            _ => match syntax::literal(name).or(self.addresses.get(name).copied()) {
                Some(value) => Initial::Constant(value & ty.mask()),
                None => return self.destination(name, ty),
            },
        };
        Ok(self.undeclared(initial, ty))
    }

    /// The one register that starts as `initial`.
    pub fn undeclared(&mut self, initial: Initial, ty: Type) -> Register {
        let row = *self.undeclared.entry(initial).or_insert_with(|| {
            self.rows.push(initial);
            self.rows.len() - 1
        });
        Register { row, ty }
    }

    /// As `source`, but a register may be wider than `ty`, as `ld`, `st` and `cvt` allow.
    pub fn wide_source(&mut self, name: &str, ty: Type) -> Parsed<Register> {
        match self.register(name) {
            Ok(register) if register.ty.bits >= ty.bits => Ok(register),
            _ => self.source(name, ty),
        }
    }

    /// As `destination`, but the register may be wider than `ty`.
    pub fn wide_destination(&self, name: &str, ty: Type) -> Parsed<Register> {
        let bits = self.register(name)?.ty.bits.max(ty.bits);
        self.destination(name, Type::unsigned(bits))
    }
}
