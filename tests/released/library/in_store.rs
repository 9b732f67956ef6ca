//! The items of `store`.

use eisenstein_engine::store::*;

use super::*;

fn _part() {
    let _: Part = Part::Verdicts;
    let _: Part = Part::Cubic;
    let _: Part = Part::Residues;
    implements!(Part: Clone, Copy, Debug, PartialEq, Eq, Shareable, Unwinding);
}

fn _store_error() {
    whole_variant!(StoreError, Missing { path: PathBuf });
    whole_variant!(StoreError, NotAStore { path: PathBuf });
    whole_variant!(
        StoreError,
        NewerFormat {
            path: PathBuf,
            found: u64
        }
    );
    whole_variant!(StoreError, InUse { path: PathBuf });
    whole_variant!(StoreError, Damaged { path: PathBuf, range: Option<Range>, reason: String });
    whole_variant!(
        StoreError,
        NotStored {
            path: PathBuf,
            range: Range
        }
    );
    whole_variant!(
        StoreError,
        Contradicted {
            path: PathBuf,
            range: Range
        }
    );
    whole_variant!(StoreError, Disagreement { details: Vec<String> });
    whole_variant!(
        StoreError,
        Read {
            path: PathBuf,
            reason: String
        }
    );
    whole_variant!(
        StoreError,
        Write {
            path: PathBuf,
            reason: String
        }
    );
    implements!(StoreError: Debug, std::error::Error, Display, Shareable, Unwinding);
}

fn _digest() {
    implements!(Digest: Clone, Copy, Debug, PartialEq, Eq, Display, Shareable, Unwinding);
}

fn _inventory() {
    fields!(Inventory {
        blocks: u64, verdicts: Vec<Range>, gaps: Vec<Range>, cubic: Vec<Range>,
        residues: Vec<Range>, tally: Tally, origins: Vec<(Origin, u64)>, digest: Digest
    });
    implements!(Inventory: Clone, Debug, Shareable, Unwinding);
}

fn _store() {
    let _: fn(&Store, Range) -> Result<Inventory> = Store::inventory;
    let _: fn(&Path) -> Result<Store> = Store::open;
    let _: fn(&Path) -> Result<Option<Store>> = Store::open_if_present;
    let _: fn(&Store) -> &Path = Store::path;
    let _: fn(&Store) -> u64 = Store::size;
    let _: fn(&Store, Range, Part) -> Result<Vec<Range>> = Store::stored;
    let _: fn(&Store, Range, Part) -> Result<Vec<Range>> = Store::gaps;
    implements!(Store: Debug, Shareable, Unwinding);
}

fn _origin() {
    fields!(Origin {
        method: String,
        backend: String,
        kernel: String,
        version: String
    });
    implements!(Origin: Clone, Debug, PartialEq, Eq, Display, Shareable, Unwinding);
}

fn _functions_and_constants() {
    const _: u64 = FORMAT;
}
