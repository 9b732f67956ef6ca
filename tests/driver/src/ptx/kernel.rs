//! A kernel, decoded into basic blocks.

use std::collections::HashMap;

use super::{
    Approximation, Parsed,
    decode::Decoder,
    flow::Schedule,
    symbols::{Initial, Register, Symbols, Type, Variable},
    syntax::{self, Instruction, Statement, Statements},
    warp::{Mask, Operation, Warp},
    weights,
};

pub struct Kernel {
    pub name: String,
    /// The offset and size of each parameter.
    parameters: Vec<(usize, usize)>,
    pub static_shared_bytes: u32,
    pub(super) local_bytes: usize,
    pub(super) rows: Vec<Initial>,
    pub(super) blocks: Vec<Block>,
    pub(super) schedule: Schedule,
}

pub struct Block {
    pub steps: Vec<Step>,
    pub exit: Exit<usize>,
}

pub struct Step {
    pub operation: Operation,
    pub guard: Option<Guard>,
    pub weight: u32,
    /// Whether it needs the double-precision unit.
    pub is_f64: bool,
    pub text: String,
}

#[derive(Clone, Copy)]
pub struct Guard {
    predicate: Register,
    negated: bool,
}

#[derive(Clone, Copy)]
pub enum Exit<Target> {
    /// To the next block.
    Continue,
    /// To the target in the lanes where the guard holds, and to the next block in the others.
    Branch(Option<Guard>, Target),
    /// To the next block, once all threads of the thread block have arrived or returned.
    Barrier,
    Return,
    Trap,
}

impl Guard {
    pub fn parse(text: &str, symbols: &mut Symbols) -> Parsed<Self> {
        let predicate = symbols.source(text.trim_start_matches('!'), Type::PREDICATE)?;
        Ok(Self {
            predicate,
            negated: text.starts_with('!'),
        })
    }

    #[inline(always)]
    pub fn holds(self, warp: &Warp) -> Mask {
        warp.holds(self.predicate) ^ 0_u32.wrapping_sub(self.negated.into())
    }
}

impl Kernel {
    /// Reads statements up to the brace that closes the kernel.
    pub(super) fn decode(
        name: &str,
        parameters: &str,
        statements: &mut Statements,
        symbols: Symbols,
        approximation: Approximation,
    ) -> Parsed<Self> {
        let mut body = Body {
            symbols,
            approximation,
            ..Body::default()
        };
        let mut end = 0;
        let parameters = syntax::list(parameters)
            .into_iter()
            .map(|text| body.place(text, &mut end));
        let parameters = parameters.collect::<Parsed<_>>()?;
        let mut local_bytes = 0;
        let mut labels = HashMap::new();
        body.symbols.open_scope();
        loop {
            match statements.next()?.ok_or("missing }")? {
                Statement::Open => body.symbols.open_scope(),
                Statement::Close if body.symbols.close_scope() => {}
                Statement::Close => break,
                Statement::Declaration(text) => match syntax::first_word(text) {
                    (".reg", registers) => body.symbols.declare_registers(registers)?,
                    (".local", _) => _ = body.place(text, &mut local_bytes)?,
                    (".shared", _) => body.symbols.define_shared(&Variable::parse(text)?),
                    (".pragma", _) => {}
                    _ => return Err(format!("unsupported declaration: {text}")),
                },
                Statement::Label(label) => {
                    if !body.steps.is_empty() {
                        body.end_block(Exit::Continue);
                    }
                    labels.insert(label, body.blocks.len());
                }
                Statement::Instruction(instruction) => {
                    body.add(&instruction)
                        .map_err(|why| format!("{why}: {}", instruction.text))?;
                }
                other => return Err(format!("unexpected {other:?}")),
            }
        }
        // Running off the end is a fault.
        body.end_block(Exit::Trap);
        let blocks = link(body.blocks, &labels)?;
        let schedule = Schedule::new(&successors(&blocks));
        Ok(Self {
            name: name.into(),
            parameters,
            static_shared_bytes: body.symbols.static_shared_used as u32,
            local_bytes,
            rows: body.symbols.rows,
            blocks,
            schedule,
        })
    }

    /// Lays out the arguments of a launch, given a way to get each by its index and size.
    pub fn pack_parameters<'a>(&self, argument: impl Fn(usize, usize) -> &'a [u8]) -> Vec<u8> {
        let mut bytes = Vec::new();
        for (index, &(offset, size)) in self.parameters.iter().enumerate() {
            bytes.resize(offset, 0);
            bytes.extend(argument(index, size));
        }
        bytes
    }
}

/// A kernel being read, whose branches still go to labels.
#[derive(Default)]
struct Body {
    symbols: Symbols,
    approximation: Approximation,
    blocks: Vec<(Vec<Step>, Exit<String>)>,
    steps: Vec<Step>,
}

impl Body {
    /// Puts a variable after `end` in its state space, and returns its offset and size.
    fn place(&mut self, declaration: &str, end: &mut usize) -> Parsed<(usize, usize)> {
        let variable = Variable::parse(declaration)?;
        let offset = end.next_multiple_of(variable.alignment);
        *end = offset + variable.contents.len();
        self.symbols.define_address(variable.name, offset as u64);
        Ok((offset, variable.contents.len()))
    }

    fn end_block(&mut self, exit: Exit<String>) {
        self.blocks.push((std::mem::take(&mut self.steps), exit));
    }

    fn add(&mut self, instruction: &Instruction) -> Parsed<()> {
        let guard = instruction
            .guard
            .map(|text| Guard::parse(text, &mut self.symbols))
            .transpose()?;
        match (instruction.opcode, &instruction.operands[..], guard) {
            ("bra" | "bra.uni", &[label], _) => self.end_block(Exit::Branch(guard, label.into())),
            ("ret" | "exit", [], None) => self.end_block(Exit::Return),
            ("bar.sync" | "barrier.sync" | "barrier.sync.aligned", ["0"], None) => {
                self.end_block(Exit::Barrier);
            }
            ("trap", [], None) => self.end_block(Exit::Trap),
            _ => {
                let decoder = Decoder::new(instruction, &mut self.symbols, self.approximation);
                let (operation, weight) = (decoder.decode()?, weights::of(instruction.opcode));
                self.steps.push(Step {
                    operation,
                    guard,
                    weight,
                    is_f64: weights::is_f64(instruction.opcode),
                    text: instruction.text.into(),
                });
            }
        }
        Ok(())
    }
}

fn link(
    blocks: Vec<(Vec<Step>, Exit<String>)>,
    labels: &HashMap<&str, usize>,
) -> Parsed<Vec<Block>> {
    let linked = blocks.into_iter().map(|(steps, exit)| {
        let exit = match exit {
            Exit::Branch(guard, label) => Exit::Branch(
                guard,
                *labels
                    .get(&*label)
                    .ok_or(format!("unknown label {label}"))?,
            ),
            Exit::Continue => Exit::Continue,
            Exit::Barrier => Exit::Barrier,
            Exit::Return => Exit::Return,
            Exit::Trap => Exit::Trap,
        };
        Ok(Block { steps, exit })
    });
    linked.collect()
}

fn successors(blocks: &[Block]) -> Vec<Vec<usize>> {
    let of = |(index, block): (usize, &Block)| match block.exit {
        Exit::Continue | Exit::Barrier => vec![index + 1],
        Exit::Branch(Some(_), target) => vec![target, index + 1],
        Exit::Branch(None, target) => vec![target],
        Exit::Return | Exit::Trap => vec![],
    };
    blocks.iter().enumerate().map(of).collect()
}
