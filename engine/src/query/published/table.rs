//! A table that `series` wrote, read back and checked for what saving or editing does to one.

use std::{array, path::Path};

use list_reader::{Message, Source, Table};

use crate::base::OddMobius;
use crate::{Counts, Error, Range, Result, Tally};

/// The columns that are used. The first four must be there.
pub(crate) const COLUMNS: [&str; 9] = [
    "squarefree",
    "eisenstein",
    "primes",
    "eisenstein_primes",
    "cubic_fields_d",
    "cubic_fields_4d",
    "remainder",
    "remainder_primes",
    "theta_chi",
];

/// The columns before this one hold counts, and the others real numbers.
const FIRST_REAL: usize = 6;

/// A value for each of [`COLUMNS`], or NaN where it is not known. Counts are below 2^53, and so exact.
#[derive(Clone, Copy)]
pub(super) struct Sums([f64; COLUMNS.len()]);

impl Sums {
    pub fn of(tally: &Tally) -> Self {
        let Counts {
            squarefree,
            eisenstein,
            primes,
            eisenstein_primes,
            ..
        } = tally.counts;
        let [a, b, c, d] = [squarefree, eisenstein, primes, eisenstein_primes].map(|n| n as f64);
        let [e, f, g, h] = tally.cubic_sums().map(|sum| sum.unwrap_or(f64::NAN));
        Self([a, b, c, d, e, f, g, h, tally.theta_chi])
    }

    pub fn plus(self, sign: f64, other: Self) -> Self {
        Self(array::from_fn(|i| self.0[i] + sign * other.0[i]))
    }

    /// Unless no range could have these counts.
    pub fn tally(self) -> Option<Tally> {
        let [all, eisenstein, primes, both, e, f, g, h, theta_chi] = self.0;
        let neither = all - eisenstein - primes + both;
        let parts = [both, eisenstein - both, primes - both, neither, e, f];
        (!parts.iter().any(|&part| part < 0.0)).then(|| Tally {
            counts: Counts {
                squarefree: all as u64,
                eisenstein: eisenstein as u64,
                primes: primes as u64,
                eisenstein_primes: both as u64,
                residues: None,
            },
            theta_chi,
            cubic: None,
            sums: [e, f, g, h].map(|sum| sum.is_finite().then_some(sum)),
        })
    }
}

/// The counts up to each of some x, which someone else has computed.
pub(crate) struct Published {
    pub file: String,
    /// Ascending from 0, which stands for the empty range before the first row.
    pub xs: Vec<u64>,
    pub(super) rows: Vec<Sums>,
}

impl Published {
    pub fn read(path: &Path) -> Result<Self> {
        let file = path.display().to_string();
        let refusal = |cause: String| Error::BadOption(format!("cannot use {file}: {cause}"));
        let bytes = (Source::named(path).load()).map_err(|error| refusal(error.to_string()))?;
        let parsed = Table::read(bytes, "x").and_then(|table| rows_of(&table));
        let (xs, rows) = parsed.map_err(|message| refusal(message.to_string()))?;
        Ok(Self { file, xs, rows })
    }

    pub fn has(&self, column: &str) -> bool {
        let mut known = COLUMNS.iter().zip(self.rows[1].0);
        known.any(|(&name, value)| name == column && value.is_finite())
    }

    pub fn has_cubic_sums(&self) -> bool {
        COLUMNS[4..8].iter().any(|name| self.has(name))
    }

    /// The index of the row that is nearest to `x`.
    pub fn nearest(&self, x: u64) -> usize {
        let above = self.xs.partition_point(|&row| row <= x);
        let is_nearer = |&row: &u64| row - x < x - self.xs[above - 1];
        above - usize::from(!self.xs.get(above).is_some_and(is_nearer))
    }

    /// Fails unless the step to row `index` from the one before is what `tally` says.
    pub fn compare(&self, index: usize, tally: &Tally, witness: &str) -> Result<()> {
        /// A spreadsheet keeps 15 digits of a row, and θ_χ depends on the order of its terms. So a real
        /// column may be off by this part of x. A wrong verdict shows in the counts, which must be exact.
        const SLACK: f64 = 1e-13;
        let step = self.rows[index].plus(-1.0, self.rows[index - 1]).0;
        let (found, [from, to]) = (Sums::of(tally).0, [self.xs[index - 1], self.xs[index]]);
        let slack = |i| {
            if i < FIRST_REAL {
                0.0
            } else {
                1e-6 + SLACK * to as f64
            }
        };
        match (0..COLUMNS.len()).find(|&i| (step[i] - found[i]).abs() > slack(i)) {
            Some(i) => Err(self.disagreement(format!(
                "its column {} gains {} from x = {from} to x = {to}, but {witness} gives {}",
                COLUMNS[i], step[i], found[i]
            ))),
            None => Ok(()),
        }
    }

    pub fn disagreement(&self, reason: String) -> Error {
        let message = format!("{} is contradicted: {reason}", self.file);
        crate::base::QueryError::TableDisagrees(message).into()
    }
}

fn rows_of(table: &Table) -> Result<(Vec<u64>, Vec<Sums>), Message> {
    let refuse = |row, reason: String| Err(table.refusal(row, reason));
    for split in ["h3", "class"] {
        if table.integers(split)?.is_some() {
            return refuse(
                None,
                format!("it has a row for each {split}, and only a plain series will do"),
            );
        }
    }
    let xs = [vec![0], table.integers("x")?.unwrap_or_default()].concat();
    if let Some(row) = xs
        .windows(2)
        .position(|x| x[0] >= x[1] || x[1] > Range::LIMIT)
    {
        return refuse(
            Some(row),
            "x must ascend from row to row, within 10^15".into(),
        );
    }
    let mut rows = vec![Sums([0.0; COLUMNS.len()]); xs.len()];
    for (i, name) in COLUMNS.into_iter().enumerate() {
        let values = if i >= FIRST_REAL {
            table.reals(name)?.filter(|values| has_full_digits(values))
        } else if let Some(counts) = table.integers(name)? {
            if let Some(row) = counts.windows(2).position(|pair| pair[0] > pair[1]) {
                return refuse(Some(row + 1), format!("the count {name} falls"));
            }
            if let Some(unit) = unit_of_rounding(&counts) {
                let reason =
                    format!("the last counts of {name} were rounded, to multiples of {unit}");
                return refuse(Some(counts.len() - 1), reason);
            }
            Some(counts.into_iter().map(|count| count as f64).collect())
        } else if i < 4 {
            return refuse(None, format!("there is no column {name}"));
        } else {
            None
        };
        for (row, sums) in rows[1..].iter_mut().enumerate() {
            sums.0[i] = values.as_ref().map_or(f64::NAN, |values| values[row]);
        }
    }
    if let Some(row) =
        (rows.windows(2)).position(|pair| pair[1].plus(-1.0, pair[0]).tally().is_none())
    {
        return refuse(
            Some(row),
            "a count gains more than one that includes it".into(),
        );
    }
    let squarefree = OddMobius::up_to(xs[1].isqrt()).squarefree_in(Range::unchecked(0, xs[1]));
    if rows[1].0[0] != squarefree as f64 {
        let reason = format!(
            "there are {squarefree} squarefree d up to this x, so the row does not count from 0"
        );
        return refuse(Some(0), reason);
    }
    Ok((xs, rows))
}

/// A factor that the last counts share, and that exact counts would not.
fn unit_of_rounding(counts: &[u64]) -> Option<u64> {
    /// The chance that n exact counts share a factor of g or more is about g^(1−n). This is its inverse.
    const UNLIKELY: f64 = 1e12;
    let mut unit = 0;
    for (others, equal) in counts.chunk_by(PartialEq::eq).rev().enumerate() {
        let mut rest = equal[0];
        while rest > 0 {
            (unit, rest) = (rest, unit % rest);
        }
        if equal[0] > 0 && (unit as f64).powi(others as i32) >= UNLIKELY {
            return Some(unit);
        }
    }
    None
}

/// Whether some value has 13 digits or more. `series` writes up to 17, and a spreadsheet keeps 15.
fn has_full_digits(values: &[f64]) -> bool {
    let length = |value: &f64| format!("{:e}", value.abs()).find('e');
    values.iter().any(|value| length(value) > Some(13))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_is_told_from_chance_on_both_sides_of_its_limits() {
        let multiples = |unit: u64, rows: u64| Vec::from_iter((7..7 + rows).map(|n| n * unit));
        assert_eq!(unit_of_rounding(&multiples(1000, 5)), Some(1000));
        assert_eq!(unit_of_rounding(&multiples(1000, 4)), None);
        assert_eq!(unit_of_rounding(&multiples(2, 41)), Some(2));
        assert_eq!(unit_of_rounding(&multiples(2, 40)), None);
        assert_eq!(
            unit_of_rounding(&[vec![31], multiples(1000, 5)].concat()),
            Some(1000)
        );
        assert_eq!(
            unit_of_rounding(&[vec![0; 50], vec![10; 50]].concat()),
            None
        );
        assert!(has_full_digits(&[0.0, -1.234_567_890_123]));
        assert!(!has_full_digits(&[0.0, -1.234_567_890_12]));
    }
}
