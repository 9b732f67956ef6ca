//! The text of the kernels.

use std::{borrow::Cow, ffi::CString, fs::File, io::Read, path::Path};

use gpu_kernels::INTERFACE;

use crate::{Error, Result};

pub(crate) struct Ptx {
    /// For messages.
    pub origin: String,
    pub text: CString,
    /// Tells one file from another. `None` for the built-in kernels.
    pub hash: Option<u64>,
}

impl Ptx {
    /// The embedded kernels, or those in `file`.
    pub fn load(file: Option<&Path>) -> Result<Self> {
        let Some(file) = file else {
            return Self::parse("the built-in kernels".into(), gpu_kernels::PTX.as_bytes());
        };
        /// Dozens of times the embedded kernels, and a stop for a file with no end.
        const LONGEST: u64 = 1 << 26;
        let mut bytes = Vec::new();
        let origin = file.display().to_string();
        match File::open(file).and_then(|file| file.take(LONGEST + 1).read_to_end(&mut bytes)) {
            Ok(length) if length as u64 <= LONGEST => Ok(Self {
                hash: Some(xxhash_rust::xxh3::xxh3_64(&bytes)),
                ..Self::parse(origin, &bytes)?
            }),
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
                    text: terminated,
                    hash: None,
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
