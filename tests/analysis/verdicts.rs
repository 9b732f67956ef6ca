//! `Query::verdicts`, which only the library offers.

use eisenstein_engine::{Discriminant, Engine, Options, query::Query};

use crate::{queries::folder_with, support::known_residues};

#[test]
fn a_block_without_residues_gives_every_verdict_and_the_search_the_rest() {
    let folder = folder_with(&["1e6 --method cubic"]);
    let engine = Engine::new(Options::default()).unwrap();
    let query = || Query::open(engine.clone(), &folder.path("eisenstein.db")).unwrap();
    let known = |limit: u64| -> (Vec<Discriminant>, Vec<bool>) {
        let rows = known_residues().into_iter().filter(|&(d, _)| d < limit);
        rows.map(|(d, residue)| (Discriminant::new(d).unwrap(), residue == 0))
            .unzip()
    };
    let ((stored, verdicts), (all, all_verdicts)) = (known(1_000_000), known(10_u64.pow(13)));
    assert!(verdicts.contains(&true) && verdicts.contains(&false));
    assert_eq!(query().verdicts(&all).unwrap(), all_verdicts);

    let reader = query().stored_only(true);
    assert_eq!(reader.verdicts(&stored).unwrap(), verdicts);
    assert!(reader.residues(&stored).is_err() && reader.verdicts(&all).is_err());
}
