//! Residues and verdicts for arrays of d.

use std::time::{Duration, Instant};

use eisenstein_engine::{Discriminant, Error, Result, query::Query};

use crate::{
    column::{Column, Element, Filling},
    memory,
    session::Session,
};

/// The d that go to the engine at first. No more than this are a quick question.
const FIRST_PIECE: usize = 1 << 12;

/// The most that go at once, which bounds the engine's working memory and its time spent sorting.
const LARGEST_PIECE: usize = 1 << 21;

/// Pieces grow until one takes this long. Progress then still moves, and cutting costs little.
const PIECE_TIME: Duration = Duration::from_secs(1);

/// The `answer` for each d in `packed`, which holds 64-bit integers in the machine's byte order.
pub fn of_each<T: Element>(
    session: &Session,
    packed: &[u8],
    answer: impl Fn(&Query, &[Discriminant]) -> Result<Vec<T>>,
) -> Result<Column> {
    let discriminants = check_all(session, packed)?;
    let total = discriminants.len();
    let mut column = Filling::with_capacity(total)?;
    let mut keep = |answers: Vec<T>| answers.into_iter().try_for_each(|value| column.push(value));
    if total <= FIRST_PIECE {
        keep(session.ask_quickly(|query| answer(query, &discriminants))?)?;
        return Ok(column.finish());
    }
    let query = session.query()?;
    let (mut done, mut piece) = (0, FIRST_PIECE);
    while done < total {
        session.check_cancel()?;
        session.report_progress(done, total);
        let (began, end) = (Instant::now(), total.min(done + piece));
        keep(answer(&query, &discriminants[done..end])?)?;
        done = end;
        if began.elapsed() < PIECE_TIME {
            piece = LARGEST_PIECE.min(8 * piece);
        }
    }
    Ok(column.finish())
}

/// Every d is checked before any is searched, so that a bad one at the end wastes little.
pub fn check_all(session: &Session, packed: &[u8]) -> Result<Vec<Discriminant>> {
    let mut discriminants = Vec::new();
    memory::reserve(&mut discriminants, packed.len() / size_of::<u64>())?;
    visit(session, packed, |d| {
        discriminants.push(Discriminant::new(d)?);
        Ok(())
    })?;
    Ok(discriminants)
}

/// Whether each number is in the family.
pub fn membership(session: &Session, packed: &[u8]) -> Result<Column> {
    let mut column = Filling::with_capacity(packed.len() / size_of::<u64>())?;
    visit(session, packed, |d| match Discriminant::new(d) {
        // It may well be in the family, so it is not to be passed over.
        Err(error @ Error::BeyondLimit { .. }) if d % 8 == 5 => Err(error),
        checked => column.push(checked.is_ok()),
    })?;
    Ok(column.finish())
}

/// Calls `check` on each number, and puts the index before its refusal.
fn visit(session: &Session, packed: &[u8], mut check: impl FnMut(u64) -> Result<()>) -> Result<()> {
    /// Checking this many d near 10^18 takes about a twentieth of a second.
    const BETWEEN_REPORTS: usize = 64;
    let values = packed.as_chunks().0;
    for (index, &bytes) in values.iter().enumerate() {
        if index.is_multiple_of(BETWEEN_REPORTS) {
            session.check_cancel()?;
            session.report_progress(index, values.len());
        }
        match check(u64::from_ne_bytes(bytes)) {
            Err(error) if values.len() > 1 => {
                return Err(Error::BadOption(format!("at index {index}: {error}")));
            }
            checked => checked?,
        }
    }
    Ok(())
}
