//! What the cells of a table show about its columns.
//!
//! A candidate is a number that is 5 mod 8. Beside a d, a candidate is small if it is at most √d:
//! so are class numbers such as 5 and 13, and a neighbour in a list of d hardly ever is.

use crate::{
    sheet::{Row, Sheet},
    value::{self, candidate, integer},
};

/// The most columns that are tried for d, which keeps the time linear.
pub const MOST_COLUMNS: usize = 64;

type ColumnTest = fn(&Sheet, usize) -> bool;

pub fn is_all_candidates<'a>(mut cells: impl Iterator<Item = &'a str>) -> bool {
    cells.all(|cell| candidate(cell).is_some())
}

/// Whether the cells are integers, each greater than the last.
pub fn ascends<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    cells.map(integer).is_sorted_by(|a, b| a.is_some() && a < b)
}

/// Whether the rows are `n a(n)`. Consecutive n cannot both be 5 mod 8, so no list of d is.
pub fn is_numbered(sheet: &Sheet) -> bool {
    let mut indices = sheet.column(0).map(|cell| cell.parse::<u64>().ok());
    let counts = match (indices.next(), indices.next()) {
        (Some(Some(only)), None) => only <= 1,
        (Some(Some(first)), Some(Some(second))) => first.checked_add(1) == Some(second),
        _ => false,
    };
    let candidates = || sheet.column(1).filter_map(candidate);
    // Otherwise the first column may be d, and the second its class number.
    let holds_terms = || {
        2 * candidates().count() >= sheet.height()
            && candidates().any(|d| d > 5 || sheet.height() == 1)
            || sheet.height() > 1 && ascends(sheet.column(1))
    };
    counts && sheet.widest() == 2 && holds_terms()
}

/// Whether the rows are those that `classify` prints.
pub fn is_own_output(sheet: &Sheet) -> bool {
    let is_verdict = |row: Row| {
        let last = row.cell(row.width() - 1).text;
        matches!(last, "eisenstein" | "not-eisenstein") && candidate(row.cell(0).text).is_some()
    };
    sheet.rows().next().is_some_and(is_verdict)
}

/// The one column of LMFDB labels.
pub fn label_column(sheet: &Sheet) -> Option<usize> {
    let is_label = |cell| value::label(value::bare(cell)).is_some();
    sole(columns(sheet).filter(|&index| sheet.column(index).all(is_label)))
}

/// The one column that could be d, if nothing beside it could be.
pub fn sole_candidate_column(sheet: &Sheet, is_no_rival: ColumnTest) -> Option<usize> {
    let fits =
        |&index: &usize| is_all_candidates(sheet.column(index)) && !is_small_column(sheet, index);
    // A column may be there twice, as d and as the discriminant.
    let index = columns(sheet).find(fits)?;
    let is_annotated = sheet.header.is_some() || sheet.rows().all(|row| row.width() > 1);
    (is_annotated && !has_rival(sheet, index, is_no_rival) && !repeats(sheet, index))
        .then_some(index)
}

/// Whether a row has a candidate, other than a small one, in another column that may be a rival.
pub fn has_rival(sheet: &Sheet, index: usize, is_no_rival: ColumnTest) -> bool {
    let exempt: Vec<bool> = columns(sheet)
        .map(|other| is_no_rival(sheet, other))
        .collect();
    sheet.rows().any(|row| {
        let d = integer(row.cell(index).text).unwrap_or(0);
        let others = row.cells().enumerate();
        let others = others.filter(|&(i, _)| i != index && exempt.get(i) != Some(&true));
        others
            .flat_map(|(_, cell)| candidates_in(cell))
            .any(|other| other != d && !is_small(other, d))
    })
}

/// Whether two columns are equal wherever either has a candidate.
pub fn agree_on_candidates(sheet: &Sheet, first: usize, second: usize) -> bool {
    sheet
        .column(first)
        .map(candidate)
        .eq(sheet.column(second).map(candidate))
}

/// Whether a column of candidates is more like class numbers than like d.
pub fn has_small_column(sheet: &Sheet) -> bool {
    columns(sheet).any(|index| is_small_column(sheet, index))
}

/// Whether the column holds an integer that is not 5 mod 8.
pub fn has_outsider(sheet: &Sheet, index: usize) -> bool {
    sheet.column(index).filter_map(integer).any(|n| n % 8 != 5)
}

/// Whether the table is two numbers on one line, such as `1093 5`, and one of them is small.
pub fn is_lopsided_pair(sheet: &Sheet) -> bool {
    let cells: Vec<_> = sheet.cells().take(3).collect();
    let [first, second] = cells[..] else {
        return false;
    };
    let (a, b) = (integer(first.text), integer(second.text));
    first.line == second.line && is_small_pair((a.min(b), a.max(b)))
}

pub fn columns(sheet: &Sheet) -> impl Iterator<Item = usize> + use<> {
    0..sheet.widest().min(MOST_COLUMNS)
}

fn is_small(other: u64, d: u64) -> bool {
    other <= d.isqrt()
}

fn is_small_pair(pair: (Option<u64>, Option<u64>)) -> bool {
    matches!(pair, (Some(other), Some(d)) if is_small(other, d))
}

fn is_small_column(sheet: &Sheet, index: usize) -> bool {
    let pair = |row: Row| {
        (
            integer(row.cell(index).text),
            row.cells().filter_map(integer).max(),
        )
    };
    sheet.rows().map(pair).all(is_small_pair)
}

pub fn counts_rows(sheet: &Sheet, index: usize) -> bool {
    let follows =
        |a: &Option<u64>, b: &Option<u64>| a.is_some() && a.and_then(|a| a.checked_add(1)) == *b;
    sheet.height() > 1 && sheet.column(index).map(integer).is_sorted_by(follows)
}

/// Whether the column is mostly one value over again, as no list of d is.
fn repeats(sheet: &Sheet, index: usize) -> bool {
    let first = sheet.column(index).next();
    let same = sheet
        .column(index)
        .filter(|&cell| Some(cell) == first)
        .count();
    same > 1 && 2 * same > sheet.height()
}

/// The cell itself, or the entries of a vector of numbers.
fn candidates_in(cell: &str) -> impl Iterator<Item = u64> {
    let is_vector = !cell.contains(char::is_alphabetic) && integer(cell).is_none();
    let entries = cell.split(move |c| is_vector && " ,;[]{}()".contains(c));
    entries.filter_map(candidate)
}

fn sole(mut indices: impl Iterator<Item = usize>) -> Option<usize> {
    indices.next().filter(|_| indices.next().is_none())
}
