//! The text of the kernels.

use std::{borrow::Cow, ffi::CString, fs::File, io::Read, path::Path};

use gpu_kernels::INTERFACE;

use crate::{Error, Result};

#[derive(Clone)]
pub(crate) struct Ptx {
    /// For messages.
    pub origin: String,
    pub modules: Vec<ModuleText>,
    /// Tells one file from another. `None` for the built-in kernels.
    pub hash: Option<u64>,
}

/// What the driver compiles at a time.
#[derive(Clone)]
pub(crate) struct ModuleText {
    /// Its one entry point, unless it has them all.
    entry: Option<&'static str>,
    pub text: CString,
}

impl Ptx {
    /// Each built-in kernel is a module of its own, since compiling them all takes seconds and a job needs
    /// few. A file may be laid out in any way, and so stays whole.
    fn built_in() -> Self {
        const ENTRY: &str = "\n.visible .entry ";
        let mut parts = gpu_kernels::PTX.split(ENTRY);
        let head = parts.next().unwrap_or_default();
        let module = |kernel: &'static str| ModuleText {
            entry: kernel.split('(').next(),
            text: CString::new([head, ENTRY, kernel, "\n"].concat()).expect("PTX has no zero"),
        };
        Self {
            origin: "the built-in kernels".into(),
            modules: parts.map(module).collect(),
            hash: None,
        }
    }

    /// The number of the module that should have the entry point with this name.
    pub fn module_of(&self, name: &str) -> usize {
        let mut modules = self.modules.iter();
        modules
            .position(|module| module.entry == Some(name))
            .unwrap_or(0)
    }

    /// The embedded kernels, or those in `file`.
    pub fn load(file: Option<&Path>) -> Result<Self> {
        let Some(file) = file else {
            return Ok(Self::built_in());
        };
        /// Dozens of times the embedded kernels, and a stop for a file with no end.
        const LONGEST: u64 = 1 << 26;
        let mut bytes = Vec::new();
        let origin = file.display().to_string();
        match File::open(file).and_then(|file| file.take(LONGEST + 1).read_to_end(&mut bytes)) {
            Ok(length) if length as u64 <= LONGEST => Self::parse(origin, &bytes),
            Ok(_) => Err(Error::BadOption(format!("{origin} is too long to be PTX"))),
            Err(error) => Err(Error::BadOption(format!(
                "cannot read the PTX file {origin}: {error}"
            ))),
        }
    }

    fn parse(origin: String, bytes: &[u8]) -> Result<Self> {
        let text: Cow<str> = String::from_utf8_lossy(bytes);
        // Editors add a byte order mark, and compilers a closing zero.
        let text = text.trim_start_matches('\u{feff}').trim_end_matches('\0');
        let terminated = CString::new(text)
            .ok()
            .filter(|_| text.contains(".version"));
        let Some(terminated) = terminated else {
            return Err(Error::BadOption(format!(
                "{origin} is not PTX, which is ASCII text with a .version line"
            )));
        };
        // Kernels that take other arguments would write to wherever those seem to point.
        let stated = match stated_interface(text) {
            Some(INTERFACE) => {
                return Ok(Self {
                    origin,
                    modules: vec![ModuleText {
                        entry: None,
                        text: terminated,
                    }],
                    hash: Some(xxhash_rust::xxh3::xxh3_64(bytes)),
                });
            }
            Some(other) => format!("was built for interface {other}"),
            None => "names no interface, as the first release's did not".into(),
        };
        Err(Error::BadOption(format!(
            "{origin} {stated}, and this release launches kernels of interface {INTERFACE}; \
             build it again with this release's scripts/build-ptx"
        )))
    }
}

/// The number in the name of the entry point that only marks the interface.
fn stated_interface(text: &str) -> Option<u32> {
    let entries = text.split(".entry").skip(1);
    let mut numbers =
        entries.filter_map(|entry| entry.trim_start().strip_prefix("eisenstein_interface_"));
    numbers
        .next()?
        .split(|c: char| !c.is_ascii_digit())
        .next()?
        .parse()
        .ok()
}
