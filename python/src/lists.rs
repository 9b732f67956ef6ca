//! The results with a row for each d. Their lengths are estimated first, to refuse what would not
//! fit before any work is done. The estimates size memory and nothing else.

use std::f64::consts::PI;

use eisenstein_engine::{
    Range, Result, ThreeRank,
    query::{FieldFilter, Sequence},
};
use pyo3::FromPyObject;

use crate::{
    column::{Column, Filling},
    memory,
    session::Session,
};

/// Named columns of one length, in order.
pub type Columns = Vec<(&'static str, Column)>;

/// The filters of `fields`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct FieldsWanted {
    primes: bool,
    h3: Option<u64>,
    min_h3: Option<u64>,
    split: Option<bool>,
    eisenstein: Option<bool>,
}

pub fn discriminants(session: &Session, range: Range, sequence: Sequence) -> Result<Column> {
    let rows = family_size(range, sequence == Sequence::EisensteinPrimes) / 3.0;
    let mut terms = Filling::with_capacity(rows as usize)?;
    let query = session.query()?;
    query.list(range, sequence, |d| terms.push(d as i64))?;
    Ok(terms.finish())
}

pub fn fields(session: &Session, range: Range, wanted: &FieldsWanted) -> Result<Columns> {
    const ROW_BYTES: usize = 2 * size_of::<i64>() + 3 * size_of::<bool>() + size_of::<i8>();
    let with_residues = session.engine()?.options().residues;
    let rows = family_size(range, wanted.primes) * wanted.share();
    memory::require(rows, ROW_BYTES)?;
    let rows = rows as usize;
    let (mut d, mut h3) = (Filling::with_capacity(rows)?, Filling::with_capacity(rows)?);
    let yes_or_no = || Filling::<bool>::with_capacity(rows);
    let (mut prime, mut split, mut eisenstein) = (yes_or_no()?, yes_or_no()?, yes_or_no()?);
    let mut residues = Filling::with_capacity(if with_residues { rows } else { 0 })?;
    session.query()?.fields(range, wanted.filter(), |field| {
        d.push(field.d as i64)?;
        prime.push(field.prime)?;
        h3.push(field.h3 as i64)?;
        split.push(field.split)?;
        eisenstein.push(field.eisenstein)?;
        field
            .residue
            .map_or(Ok(()), |residue| residues.push(residue as i8))
    })?;
    let mut columns = vec![
        ("d", d.finish()),
        ("prime", prime.finish()),
        ("h3", h3.finish()),
        ("split", split.finish()),
        ("eisenstein", eisenstein.finish()),
    ];
    columns.extend(with_residues.then(|| ("residue", residues.finish())));
    Ok(columns)
}

impl FieldsWanted {
    fn filter(&self) -> FieldFilter {
        let mut filter = FieldFilter::default();
        filter.prime = self.primes.then_some(true);
        (filter.h3, filter.min_h3) = (self.h3, self.min_h3);
        (filter.split, filter.eisenstein) = (self.split, self.eisenstein);
        filter
    }

    /// About the share of the d that pass, primality aside. By the paper's heuristic a third of
    /// those with any h* are Eisenstein, and one in h* of these splits.
    fn share(&self) -> f64 {
        let admits = |wanted: Option<bool>, value| wanted.is_none_or(|wanted| wanted == value);
        let share_within = |h3: u64| -> f64 {
            let split = 1.0 / (3 * h3) as f64;
            [
                (true, true, split),
                (true, false, 1.0 / 3.0 - split),
                (false, false, 2.0 / 3.0),
            ]
            .into_iter()
            .filter(|kind| admits(self.eisenstein, kind.0) && admits(self.split, kind.1))
            .map(|kind| kind.2)
            .sum()
        };
        ThreeRank::all()
            .map(ThreeRank::h3)
            .filter(|&h3| self.h3.is_none_or(|only| only == h3) && h3 >= self.min_h3.unwrap_or(1))
            .map(|h3| cohen_lenstra(h3.ilog(3) as i32) * share_within(h3))
            .sum()
    }
}

/// The conjectured share of real quadratic fields whose class group has this 3-rank.
fn cohen_lenstra(rank: i32) -> f64 {
    let eta = |terms: i32| -> f64 { (1..=terms).map(|i| 1.0 - 3_f64.powi(-i)).product() };
    3_f64.powi(-rank * (rank + 1)) * eta(30) / (eta(rank) * eta(rank + 1))
}

/// About how many squarefree d ≡ 5 (mod 8) the range holds, or how many prime ones.
fn family_size(range: Range, primes: bool) -> f64 {
    let width = (range.stop() - range.start()) as f64;
    if primes {
        // π(x) is close to x/(log x − 1), and a quarter of the primes are 5 mod 8.
        return width / (4.0 * ((range.stop() as f64).ln() - 1.0).max(1.0));
    }
    width / (PI * PI)
}
