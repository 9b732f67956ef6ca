//! The cubic fields of each d in an array.

use eisenstein_engine::{Discriminant, Explanation, Result};

use crate::{
    column::{Column, Filling},
    memory,
    session::Session,
    verdicts,
};

/// About the bytes of one explanation, as JSON and then as a dict.
const EXPLANATION_BYTES: usize = 1000;

pub fn h3(session: &Session, packed: &[u8]) -> Result<Column> {
    let discriminants = verdicts::check_all(session, packed)?;
    let mut column = Filling::with_capacity(discriminants.len())?;
    explain_each(session, &discriminants, |_, explanation| {
        column.push(explanation.rank.h3() as i64)
    })?;
    Ok(column.finish())
}

pub fn in_json(session: &Session, packed: &[u8]) -> Result<Vec<String>> {
    let discriminants = verdicts::check_all(session, packed)?;
    memory::require(discriminants.len() as f64, EXPLANATION_BYTES)?;
    let mut objects = Vec::new();
    explain_each(session, &discriminants, |d, explanation| {
        objects.push(eisenstein_cli::explained_in_json(d, explanation).to_string());
        Ok(())
    })?;
    Ok(objects)
}

fn explain_each(
    session: &Session,
    discriminants: &[Discriminant],
    mut keep: impl FnMut(Discriminant, &Explanation) -> Result<()>,
) -> Result<()> {
    let engine = session.engine_for_explaining()?;
    // The engine refuses such a d, and should do so before time is spent on the others.
    if let Some(&beyond) = discriminants.iter().find(|d| d.get() > Explanation::LIMIT) {
        engine.explain(beyond)?;
    }
    for (done, &d) in discriminants.iter().enumerate() {
        session.check_cancel()?;
        session.report_progress(done, discriminants.len());
        keep(d, &engine.explain(d)?)?;
    }
    Ok(())
}
