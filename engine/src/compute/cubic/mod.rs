//! The cubic sieve: listing the real cubic fields of discriminant d and 4d settles most d without a
//! search. `docs/cubic-sieve.md` has the method.

mod form;
mod marks;
mod multiplicities;
#[cfg(test)]
mod tests;

pub(crate) use arithmetic::cubic::Share;
use arithmetic::cubic::{Multiple, Target};
use cpu_kernels::Level;
pub use form::CubicForm;
pub(crate) use marks::{Marks, Segment};
pub(crate) use multiplicities::{Multiplicities, Shape};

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

/// The shape of a squarefree `d`, and its fields of discriminant d and 4d. It asks `go_on` several
/// times a second.
pub(crate) fn fields_of(
    d: u64,
    level: Level,
    go_on: &dyn Fn() -> Result<()>,
) -> Result<(Shape, [Vec<CubicForm>; 2])> {
    const SHARES: u32 = 256;
    let mut fields = [Vec::new(), Vec::new()];
    for (multiple, forms) in Multiple::ALL.into_iter().zip(&mut fields) {
        let target = Target::new(multiple, &(d / 8..d / 8 + 1));
        for index in 0..SHARES {
            go_on()?;
            cpu_kernels::cubic::list(
                level,
                target,
                Share {
                    index,
                    count: SHARES,
                },
                forms,
            );
        }
        forms.sort();
    }
    let shape = Shape::of_counts(d, fields[0].len(), fields[1].len())?;
    Ok((
        shape,
        fields.map(|forms| forms.into_iter().map(CubicForm::new).collect()),
    ))
}
