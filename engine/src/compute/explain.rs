//! The cubic fields of one d.

use super::{backend, cubic};
use crate::{CubicForm, Discriminant, Engine, Error, Residue, Result, ThreeRank};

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
        let (shape, [fields_d, fields_4d]) =
            cubic::fields_of(d.get(), backend::simd_level()?, &|| self.check_cancel())?;
        let residue = self.residues(&[d])?[0];
        if shape.splits || shape.rank.h3() == 1 {
            cubic::check_settled(d.get(), shape.splits, residue)?;
        }
        Ok(Explanation {
            residue,
            rank: shape.rank,
            fields_d,
            fields_4d,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Options, Range};

    #[test]
    fn ranks_and_multiplicities_match_pari() {
        let engine = Engine::new(Options::default()).unwrap();
        let mut ranks = std::collections::BTreeSet::new();
        for line in include_str!("../../../tests/fixtures/cubic.tsv")
            .lines()
            .filter(|line| !line.starts_with('#'))
        {
            let [d, h3, m4]: [u64; 3] = line
                .split('\t')
                .map(|n| n.parse().unwrap())
                .collect::<Vec<_>>()
                .try_into()
                .unwrap();
            let found = engine.explain(Discriminant::new(d).unwrap()).unwrap();
            assert_eq!(
                (found.rank.h3(), found.fields_4d.len() as u64),
                (h3, m4),
                "{d}"
            );
            for [a, b, c, e] in found.fields_4d.iter().map(|form| form.coefficients()) {
                assert_eq!(
                    arithmetic::cubic::Form { a, b, c, e }.discriminant() as u64,
                    4 * d
                );
            }
            let range = Range::new(d, d).unwrap();
            let level = backend::simd_level().unwrap();
            assert_eq!(
                cubic::Segment::of(range, level).bytes(range, level),
                [(h3 - 1 + m4) as u8]
            );
            ranks.insert((h3, m4 > 0));
        }
        assert_eq!(ranks.len(), 8, "ranks 0 to 3, split and not");
    }

    #[test]
    fn the_examples_of_the_paper() {
        let engine = Engine::new(Options::default()).unwrap();
        let explain = |d| engine.explain(Discriminant::new(d).unwrap());
        for (d, fields_4d, delta) in [(1901, 0, 1), (7053, 3, -2)] {
            let found = explain(d).unwrap();
            assert_eq!((found.residue, found.rank.h3()), (Residue::Zero, 3));
            assert_eq!((found.fields_4d.len(), found.delta()), (fields_4d, delta));
        }
        assert!(
            explain(Explanation::LIMIT + 5)
                .unwrap_err()
                .to_string()
                .contains("10^14")
        );
    }
}
