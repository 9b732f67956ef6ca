//! The cubic fields of one d.

use gpu_kernels::cpu::Level;

use super::{
    CubicForm, Share,
    multiplicities::Shape,
    rows::{Multiple, Target},
    runs::Runs,
};
use crate::{Discriminant, Engine, Error, Residue, Result, ThreeRank, backend};

/// Why one d is Eisenstein or not, in terms of cubic fields.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// The residue of the fundamental unit.
    pub residue: Residue,
    /// The 3-rank of the class group.
    pub rank: ThreeRank,
    /// One form for each of the m(d) cubic fields of discriminant d.
    pub fields_d: Vec<CubicForm>,
    /// One form for each of the m(4d) cubic fields of discriminant 4d.
    pub fields_4d: Vec<CubicForm>,
}

impl Explanation {
    /// The largest d. Listing its fields takes O(d^{3/4}) steps, which is some seconds here.
    pub const LIMIT: u64 = 10_u64.pow(14);

    /// What d adds to Δ: the paper's δ(d) = 1 − m(4d) if d is Eisenstein, and otherwise 0.
    pub fn delta(&self) -> i64 {
        i64::from(self.residue.is_eisenstein()) - self.fields_4d.len() as i64
    }
}

impl Engine {
    /// Lists the cubic fields of `d`, and checks them against its residue.
    pub fn explain(&self, d: Discriminant) -> Result<Explanation> {
        Error::check_limit(
            d.get(),
            Explanation::LIMIT,
            "listing the cubic fields of a single d",
        )?;
        let (shape, [fields_d, fields_4d]) = self.cubic_fields(d.get())?;
        let residue = self.residues(&[d])?[0];
        if shape.splits || shape.rank.h3() == 1 {
            super::check_settled(d.get(), shape.splits, residue)?;
        }
        Ok(Explanation {
            residue,
            rank: shape.rank,
            fields_d,
            fields_4d,
        })
    }

    /// The shape of a squarefree `d`, and its fields of discriminant d and 4d.
    pub(crate) fn cubic_fields(&self, d: u64) -> Result<(Shape, [Vec<CubicForm>; 2])> {
        // Enough shares to notice an interruption within a second.
        const SHARES: u32 = 256;
        let level = backend::simd_level()?;
        let mut fields = [Vec::new(), Vec::new()];
        for (multiple, forms) in [Multiple::D, Multiple::FourD].into_iter().zip(&mut fields) {
            for index in 0..SHARES {
                self.check_cancel()?;
                list(
                    Target::new(multiple, &(d / 8..d / 8 + 1)),
                    Share {
                        index,
                        count: SHARES,
                    },
                    level,
                    forms,
                );
            }
            forms.sort();
        }
        Ok((
            Shape::of_counts(d, fields[0].len(), fields[1].len())?,
            fields,
        ))
    }
}

fn list(target: Target, share: Share, level: Level, forms: &mut Vec<CubicForm>) {
    Runs::for_share(
        target,
        share,
        level,
        #[inline(always)]
        |runs| {
            let lens = &runs.lens[..runs.row.len];
            if lens.iter().fold(0, |any, len| any | len) != 0 {
                forms.extend((0..lens.len()).flat_map(|run| runs.forms(run, target)));
            }
        },
    );
}
