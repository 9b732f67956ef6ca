//! The files and pipes that lists come from.

use std::{
    fmt,
    fs::File,
    io::{self, Read},
    os::{fd::AsFd, unix::fs::FileTypeExt},
    path::{Path, PathBuf},
};

use crate::MOST_BYTES;

/// Where a list comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Source {
    /// A pipe, a redirected file or a terminal.
    StandardInput,
    /// The file at this path.
    File(PathBuf),
}

impl Source {
    /// `-` is standard input.
    pub fn named(path: &Path) -> Self {
        if path == Path::new("-") {
            Self::StandardInput
        } else {
            Self::File(path.into())
        }
    }

    /// Standard input, if it is a pipe or a file. Nobody sends a list by a terminal or /dev/null
    /// without saying so.
    pub fn redirected_input() -> Option<Self> {
        let input = File::from(io::stdin().as_fd().try_clone_to_owned().ok()?);
        let kind = input.metadata().ok()?.file_type();
        (!kind.is_char_device()).then_some(Self::StandardInput)
    }

    /// All its bytes, unless they are too many for one list.
    pub fn load(&self) -> io::Result<Vec<u8>> {
        match self {
            Self::StandardInput => read_at_most(io::stdin(), 0, MOST_BYTES),
            Self::File(path) => {
                let file = File::open(path)?;
                let length = file.metadata()?.len();
                read_at_most(file, length, MOST_BYTES)
            }
        }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::StandardInput => f.write_str("standard input"),
            Self::File(path) => path.display().fmt(f),
        }
    }
}

fn read_at_most(reader: impl Read, expected: u64, most: u64) -> io::Result<Vec<u8>> {
    let too_long = || {
        let gibibytes = MOST_BYTES >> 30;
        io::Error::other(format!(
            "it is beyond the limit of {gibibytes} GiB for one list; split it into smaller files"
        ))
    };
    if expected > most {
        return Err(too_long());
    }
    let mut bytes = Vec::with_capacity(expected as usize);
    if reader.take(most + 1).read_to_end(&mut bytes)? as u64 > most {
        return Err(too_long());
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reading_stops_just_past_the_limit() {
        assert_eq!(read_at_most(&b"37\n"[..], 3, 3).unwrap(), b"37\n");
        assert!(read_at_most(&b"101\n"[..], 4, 3).is_err());
        assert!(read_at_most(io::repeat(b'5'), 0, 3).is_err());
    }
}
