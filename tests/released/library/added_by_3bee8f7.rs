//! What release 3bee8f7 added.

use super::*;

fn _in_root() {
    implements!(Counts: Serialize);
    implements!(Range: Serialize);
    fn _serialised(counts: Counts, range: Range) -> impl Serialize {
        Counts::serialised(counts, range)
    }

    fields!(Options { counts_only: bool });
    let _: fn(&Options) -> Result<BackendChoice> = Options::effective_backend;
    let _: fn(&Options) -> usize = Options::thread_count;

    let _: fn(&Error) -> Option<Remedy<'_>> = Error::remedy;
    let _: [Remedy<'_>; 7] = [
        Remedy::Run,
        Remedy::Wait,
        Remedy::VerifyFully,
        Remedy::Repeat,
        Remedy::LessMemory,
        Remedy::FewerThreads,
        Remedy::FreeGpu,
    ];
    let _: fn(store::Part) -> Remedy<'static> = Remedy::Fill;
    let _: fn(&'static Path) -> Remedy<'static> = Remedy::Repair;
    implements!(Remedy<'_>: Clone, Copy, Debug, PartialEq, Eq, Shareable, Unwinding);
}

fn _in_analysis() {
    use analysis::*;

    fields!(Classes { rows: Vec<ClassRow> });
    let _: fn(&query::Query, Range, u64) -> Result<Classes> = Classes::of;
    let _: fn(&query::Query, Range, u64) -> Result<Classes> = Classes::predicted;
    let _: fn(&Classes) -> SeriesRow = Classes::columns;
    let _: fn(&Classes) -> Result<String> = Classes::svg;
    implements!(Classes: Clone, Debug, Shareable, Unwinding);

    fields!(ClassRow { class: u64, counts: Counts, prediction: Option<Prediction> });
    let _: fn(&ClassRow) -> SeriesRow = ClassRow::cells;
    implements!(ClassRow: Clone, Copy, Debug, PartialEq, Shareable, Unwinding);
}

fn _in_bench() {
    use bench::*;

    fields!(Run {
        store_time: Duration
    });
    let _: fn(&Run) -> bool = Run::is_limited_by_store;
}

fn _in_query() {
    use query::*;

    let _: fn(&Query, u64, &[u64], Sequence) -> Result<Vec<u64>> = Query::count_to_each;
    variant!(QueryError, NotStored { part: store::Part });
}

fn _in_store() {
    use store::*;

    let _: [Part; 2] = [Part::Bits, Part::ResidueBits];
    fields!(Inventory {
        store: PathBuf, format: u64, bytes: u64, bits: Vec<Range>, residue_bits: Vec<Range>,
        lost: Vec<Range>
    });
    implements!(Inventory: Serialize);
    let _: fn(&Store, Range) -> Result<Inventory> = Store::resumable_inventory;
}

fn _in_upkeep() {
    use upkeep::*;

    fields!(Audit {
        without_bits: u64, recomputed_blocks: u64, recounted: bool, seed: u64,
        earlier: Vec<EarlierCheck>
    });
    fields!(Checks { skip_recount: bool });
    fields!(EarlierCheck {
        began: String,
        blocks: u64
    });
    implements!(EarlierCheck: Clone, Debug, PartialEq, Eq, Serialize, Shareable, Unwinding);
    implements!(Audit: Serialize);
    implements!(Finding: Serialize);
    implements!(Repair: Serialize);
}
