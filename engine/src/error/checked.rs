//! The constructors that can fail, of the types that errors themselves hold.

use std::str::FromStr;

use super::{Error, Result};
use crate::{Kernel, Range};

impl Range {
    /// The range, unless it is reversed or passes [`Range::LIMIT`].
    pub fn new(start: u64, stop: u64) -> Result<Self> {
        if start > stop {
            return Err(Error::ReversedRange { start, stop });
        }
        Error::check_limit(stop, Self::LIMIT, "ranges")?;
        Ok(Self::unchecked(start, stop))
    }
}

impl FromStr for Kernel {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL
            .iter()
            .copied()
            .find(|kernel| kernel.name() == name)
            .ok_or_else(|| {
                let names: Vec<&str> = Self::ALL.iter().map(|kernel| kernel.name()).collect();
                Error::BadOption(format!(
                    "no kernel is named '{name}'; choose from {}",
                    names.join(", ")
                ))
            })
    }
}
