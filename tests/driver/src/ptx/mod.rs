//! The PTX interpreter. Text is decoded once into blocks of closures, each of which acts on all 32
//! lanes of a warp.

mod approximation;
mod decode;
mod flow;
mod grid;
mod kernel;
mod races;
mod symbols;
mod syntax;
#[cfg(test)]
mod tests;
mod thread_block;
mod warp;
mod weights;

use std::{collections::HashMap, sync::Arc};

pub use approximation::Approximation;
pub use grid::{Grid, Shape};
pub use kernel::Kernel;

use crate::memory::Memory;
use symbols::{Symbols, Variable};
use syntax::{Statement, Statements};

/// Why PTX was refused.
type Parsed<T> = Result<T, String>;

pub struct Module {
    pub major_version: u32,
    /// The number of `sm_NN`.
    pub target: u32,
    /// The address and size of each variable in global memory.
    pub globals: HashMap<String, (u64, usize)>,
    kernels: Vec<Arc<Kernel>>,
}

impl Module {
    /// Decodes every kernel, and puts the module's variables in `memory`.
    pub fn load(text: &str, memory: &mut Memory, approximation: Approximation) -> Parsed<Self> {
        let text = syntax::without_comments(text);
        let mut statements = Statements::new(&text);
        let mut module = Self {
            major_version: 0,
            target: 0,
            globals: HashMap::new(),
            kernels: Vec::new(),
        };
        let mut symbols = Symbols::default();
        while let Some(statement) = statements.next()? {
            match statement {
                Statement::Header(".version", version) => {
                    module.major_version = syntax::number(version.split('.').next().unwrap_or(""))?;
                }
                Statement::Header(".target", target) => {
                    module.target = syntax::number(target.trim_start_matches("sm_"))?;
                }
                Statement::Header(".address_size", "64") => {}
                Statement::Declaration(text) => {
                    let variable = Variable::parse(text)?;
                    match variable.space {
                        ".global" => {
                            let address = memory.allocate_with(&variable.contents);
                            let extent = (address, variable.contents.len());
                            module.globals.insert(variable.name.into(), extent);
                            symbols.define_address(variable.name, address);
                        }
                        ".shared" => symbols.define_shared(&variable),
                        _ => return Err(format!("unsupported declaration: {text}")),
                    }
                }
                Statement::Entry { name, parameters } => {
                    let symbols = symbols.clone();
                    let kernel =
                        Kernel::decode(name, parameters, &mut statements, symbols, approximation);
                    module
                        .kernels
                        .push(Arc::new(kernel.map_err(|why| format!("in {name}: {why}"))?));
                }
                other => return Err(format!("unexpected {other:?}")),
            }
        }
        if module.major_version == 0 || module.target == 0 {
            return Err("missing .version or .target".into());
        }
        Ok(module)
    }

    pub fn kernel(&self, name: &str) -> Option<Arc<Kernel>> {
        self.kernels
            .iter()
            .find(|kernel| kernel.name == name)
            .cloned()
    }
}
