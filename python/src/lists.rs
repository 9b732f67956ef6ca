//! The results with a row for each d or x. Their lengths are estimated first, to refuse what would not
//! fit before any work is done. The estimates size memory and nothing else.

use std::f64::consts::PI;

use eisenstein_engine::{
    Range, Result,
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

/// The count from `start` to each stop in `packed`, which holds 64-bit integers in the machine's byte order.
pub fn counts(session: &Session, start: u64, packed: &[u8], sequence: Sequence) -> Result<Column> {
    let stops = packed.as_chunks().0.iter();
    let stops: Vec<u64> = stops.map(|&bytes| u64::from_ne_bytes(bytes)).collect();
    let counts = session.ask_quickly(|query| query.count_to_each(start, &stops, sequence))?;
    let mut column = Filling::with_capacity(counts.len())?;
    counts
        .into_iter()
        .try_for_each(|count| column.push(count as i64))?;
    Ok(column.finish())
}

pub fn fields(session: &Session, range: Range, wanted: &FieldsWanted) -> Result<Columns> {
    const ROW_BYTES: usize = 2 * size_of::<i64>() + 3 * size_of::<bool>() + size_of::<i8>();
    let with_residues = session.engine()?.options().residues;
    let rows = family_size(range, wanted.primes) * wanted.filter().expected_share();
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
