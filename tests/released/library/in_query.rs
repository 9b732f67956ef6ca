//! The items of `query`.

use eisenstein_engine::query::*;

use super::*;

fn _grid() {
    let _: fn(u64, u64) -> Result<Grid> = Grid::linear;
    let _: fn(u64, u64) -> Result<Grid> = Grid::logarithmic;
    implements!(Grid: Clone, Copy, Debug, Shareable, Unwinding);
}

fn _sequence() {
    let _: Sequence = Sequence::Eisenstein;
    let _: Sequence = Sequence::EisensteinPrimes;
    let _: fn(Sequence, &Counts) -> u64 = Sequence::terms_in;
    implements!(Sequence: Clone, Copy, Debug, PartialEq, Eq, Shareable, Unwinding);
}

fn _query_error() {
    variant!(QueryError, NotStored { missing: Vec<Range>, shortfall: String });
    implements!(QueryError: Debug, std::error::Error, Display, Shareable, Unwinding);
}

fn _query() {
    let _: fn(&Query, &[Discriminant]) -> Result<Vec<Residue>> = Query::residues;
    fn _list(
        query: &Query,
        range: Range,
        sequence: Sequence,
        sink: impl FnMut(u64) -> Result<()>,
    ) -> Result<()> {
        Query::list(query, range, sequence, sink)
    }
    let _: fn(&Query, u64, Sequence) -> Result<u64> = Query::nth;
    let _: fn(&Query, Range) -> Result<Counts> = Query::count;
    let _: fn(&Query, Range) -> Result<CubicTally> = Query::cubic;
    fn _series(
        query: &Query,
        grid: Grid,
        part: store::Part,
        sink: impl FnMut(u64, &Tally) -> Result<()>,
    ) -> Result<()> {
        Query::series(query, grid, part, sink)
    }
    let _: fn(Engine) -> Query = Query::new;
    let _: fn(Engine, &Path) -> Result<Query> = Query::open;
    let _: fn(Query, bool) -> Query = Query::stored_only;
    let _: fn(Query, bool) -> Query = Query::verdicts_suffice;
    implements!(Query: Debug, Shareable);
}
