//! The share of Eisenstein d up to each power of ten, read from a store or computed.
//!
//! `cargo run --release --example share [STORE]`

use std::{env, path::PathBuf};

use eisenstein_engine::{
    Engine, Options, Result,
    query::{Grid, Query, Sequence},
    store::Part,
};

fn main() -> Result<()> {
    let folder: PathBuf = env::args_os()
        .nth(1)
        .unwrap_or("eisenstein.db".into())
        .into();
    let query = Query::open(Engine::new(Options::default())?, &folder)?;

    query.series(
        Grid::logarithmic(100_000_000, 1)?,
        Part::Verdicts,
        |x, tally| {
            let share = tally.counts.eisenstein as f64 / tally.counts.squarefree as f64;
            println!("{x:>9}  {:>7}  {share:.4}", tally.counts.eisenstein);
            Ok(())
        },
    )?;

    let p = query.nth(1000, Sequence::EisensteinPrimes)?;
    println!("The 1000th Eisenstein prime is {p}.");
    Ok(())
}
