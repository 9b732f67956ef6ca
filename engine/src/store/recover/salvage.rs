//! Making a database of all the table and log files of a broken one, whatever its manifest says.

use std::{
    fs,
    path::{Path, PathBuf},
};

use crate::Result;
use crate::store::{
    Lock, StoreError,
    db::{Access, Column, Database, unlisted},
    disk::files,
};

/// The folder of such a database, among the scratch files. The broken one is left as it is.
pub(crate) fn reassembled(lock: &Lock, broken: &Path) -> Result<PathBuf> {
    // Reassembling reads every file, so a repeated repair uses the same result again.
    let name = files::fingerprint(broken).0.to_string();
    let salvaged = lock.scratch("salvage").join(name);
    if salvaged.exists() {
        return Ok(salvaged);
    }
    // The generation changes when a writer is ousted, so the two never share a draft.
    let generation = broken.file_name().unwrap_or_default().display();
    let draft = lock.fresh_scratch("salvage", &format!("draft-{generation}"))?;
    seed(lock, &draft)?;
    for (file, _) in lock.attempt(files::with_blocks(broken))? {
        // The leading 1 keeps the files in order, and their numbers above those of the seeds.
        let name = file.file_name().unwrap_or_default().display().to_string();
        let link = draft.join(format!("1{name:0>16}"));
        let log = file.extension().filter(|&kind| kind == "log");
        lock.attempt(
            match log.and_then(|_| files::before_endless_record(&file)) {
                Some(readable) => fs::write(&link, readable),
                None => fs::hard_link(&file, &link).or_else(|_| fs::copy(&file, &link).map(drop)),
            },
        )?;
    }
    Database::reassemble(lock.path(), &draft)?;
    adopt_labelled_tables(lock, &draft)?;
    // An ousted writer finds no files at `broken`, and a later repair would trust its empty result.
    lock.tenure.confirm()?;
    lock.attempt(fs::rename(draft, &salvaged))?;
    Ok(salvaged)
}

/// RocksDB learns of the columns from their tables, and drops what a log has for any other. So each
/// gets a table, with a key that is never read.
fn seed(lock: &Lock, draft: &Path) -> Result<()> {
    let database = Database::open(lock.path(), draft, Access::Create, true)?;
    database.write(&Column::ALL.map(|column| (column, u64::MAX, Vec::new())))?;
    database.flush()
}

/// RocksDB sets aside the tables that it did not write itself, since it cannot tell their column.
fn adopt_labelled_tables(lock: &Lock, draft: &Path) -> Result<()> {
    let database = Database::open(lock.path(), draft, Access::Salvage, false)?;
    let mut tables = database.attempt(files::tables(&draft.join("lost")))?;
    tables.sort();
    for table in tables {
        if let Some(column) = database.attempt(unlisted::labelled_column(&table))? {
            // A damaged one stays where it is.
            StoreError::tolerate_damage(database.adopt(column, &table)).map(drop)?;
        }
    }
    Ok(())
}
