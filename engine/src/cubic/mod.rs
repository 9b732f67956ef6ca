//! The cubic sieve: listing the real cubic fields of discriminant d and 4d settles most d without a
//! search. `docs/cubic-sieve.md` has the method.

mod explain;
mod form;
mod marks;
mod multiplicities;
mod rows;
mod runs;
#[cfg(test)]
mod tests;

pub use explain::Explanation;
pub use form::CubicForm;
pub(crate) use marks::{Marks, Segment};
pub(crate) use multiplicities::Multiplicities;
pub(crate) use rows::Share;

use crate::{Error, Residue, Result};

/// Compares a verdict of the sieve with the search's. The two share no arithmetic.
pub(crate) fn check_settled(d: u64, eisenstein: bool, residue: Residue) -> Result<()> {
    if eisenstein == residue.is_eisenstein() {
        return Ok(());
    }
    let verdict = if eisenstein {
        "Eisenstein"
    } else {
        "not Eisenstein"
    };
    let reason = format!(
        "the cubic sieve says {verdict}, but the search finds residue {}",
        residue as u8
    );
    Err(Error::Inconsistent { d, reason })
}
