//! The items of `upkeep`.

use eisenstein_engine::upkeep::*;

use super::*;

fn _additions() {
    fields!(Additions {
        added: u64,
        skipped: u64
    });
    const _: u64 = Additions::CANDIDATES_PER_BLOCK;
    implements!(Additions: Clone, Copy, Debug, PartialEq, Eq, Shareable, Unwinding);
}

fn _shard() {
    let _: fn(u32, u32) -> Result<Shard> = Shard::new;
    let _: fn(Shard, Range) -> Option<Range> = Shard::of;
    implements!(Shard: Clone, Copy, Debug, PartialEq, Eq, FromStr<Err = Error>, Display);
    implements!(Shard: Shareable, Unwinding);
}

fn _audit() {
    fields!(Audit {
        blocks: u64, mobius_sums: u64, published: Vec<String>, recomputed: u64,
        kernels: Vec<Kernel>, findings: Vec<Finding>
    });
    let _: fn(&Audit) -> bool = Audit::is_sound;
    implements!(Audit: Clone, Debug, Shareable, Unwinding);
}

fn _checks() {
    fields!(Checks {
        sample: Sample,
        seed: u64
    });
    implements!(Checks: Clone, Copy, Debug, Default, Shareable, Unwinding);
}

fn _finding() {
    fields!(Finding { range: Option<Range>, reason: String });
    implements!(Finding: Clone, Debug, PartialEq, Eq, Display, Shareable, Unwinding);
}

fn _repair() {
    fields!(Repair { before: Audit, recomputed: Vec<Range>, after: Option<Audit> });
    implements!(Repair: Clone, Debug, Shareable, Unwinding);
}

fn _sample() {
    let _: fn(u64) -> Sample = Sample::Size;
    let _: Sample = Sample::Full;
    implements!(Sample: Clone, Copy, Debug, PartialEq, Eq, Default, Shareable, Unwinding);
}

fn _functions_and_constants() {
    fn _merge(engine: &Engine, folder: &Path, sources: &[impl AsRef<Path>]) -> Result<Additions> {
        merge(engine, folder, sources)
    }
    let _: fn(&Engine, &Path, Range) -> Result<Additions> = run;
    let _: fn(&Engine, &Path, Checks) -> Result<Repair> = repair;
    let _: fn(&Engine, &Path, Checks) -> Result<Audit> = verify;
}
