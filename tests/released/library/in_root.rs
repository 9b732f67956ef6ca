//! The items of the crate root.

use super::*;

fn _counts() {
    fields!(Counts {
        squarefree: u64, eisenstein: u64, primes: u64, eisenstein_primes: u64,
        residues: Option<[u64; 3]>
    });
    implements!(Counts: Clone, Copy, Debug, PartialEq, Eq, AddAssign, Shareable, Unwinding);
}

fn _cubic_cell() {
    fields!(CubicCell {
        squarefree: u64,
        eisenstein: u64,
        split: u64
    });
    implements!(CubicCell: Clone, Copy, Debug, Default, PartialEq, Eq, AddAssign, Shareable);
    implements!(CubicCell: Unwinding);
}

fn _cubic_tally() {
    let _: fn(&CubicTally, ThreeRank) -> CubicCell = CubicTally::all;
    let _: fn(&CubicTally, ThreeRank) -> CubicCell = CubicTally::primes;
    let _: fn(&CubicTally) -> u64 = CubicTally::cubic_fields_d;
    let _: fn(&CubicTally) -> u64 = CubicTally::cubic_fields_4d;
    let _: fn(&CubicTally) -> i64 = CubicTally::delta;
    let _: fn(&mut CubicTally, &CubicTally) = |sum, term| *sum += term;
    implements!(CubicTally: Clone, Copy, Debug, Default, PartialEq, Eq, Shareable, Unwinding);
}

fn _tally() {
    fields!(Tally { counts: Counts, theta_chi: f64, cubic: Option<CubicTally> });
    let _: fn(&mut Tally, &Tally) = |sum, term| *sum += term;
    implements!(Tally: Clone, Debug, PartialEq, Default, Shareable, Unwinding);
}

fn _three_rank() {
    fn _all() -> impl Iterator<Item = ThreeRank> {
        ThreeRank::all()
    }
    let _: fn(ThreeRank) -> u64 = ThreeRank::h3;
    let _: fn(ThreeRank) -> u64 = ThreeRank::cubic_fields;
    implements!(ThreeRank: Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash);
    implements!(ThreeRank: Shareable, Unwinding);
}

fn _cubic_form() {
    let _: fn(CubicForm) -> [i64; 4] = CubicForm::coefficients;
    implements!(CubicForm: Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Display);
    implements!(CubicForm: Shareable, Unwinding);
}

fn _explanation() {
    fields!(Explanation {
        residue: Residue, rank: ThreeRank, fields_d: Vec<CubicForm>, fields_4d: Vec<CubicForm>
    });
    const _: u64 = Explanation::LIMIT;
    let _: fn(&Explanation) -> i64 = Explanation::delta;
    implements!(Explanation: Clone, Debug, PartialEq, Eq, Shareable, Unwinding);
}

fn _discriminant() {
    const _: u64 = Discriminant::LIMIT;
    let _: fn(u64) -> Result<Discriminant> = Discriminant::new;
    let _: fn(Discriminant) -> u64 = Discriminant::get;
    implements!(Discriminant: Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash);
    implements!(Discriminant: Display, Shareable, Unwinding);
}

fn _engine() {
    let _: fn(&Engine, Discriminant) -> Result<Explanation> = Engine::explain;
    let _: fn(Options) -> Result<Engine> = Engine::new;
    fn _observed(
        options: Options,
        observer: impl Fn(Event) + Send + Sync + 'static,
        cancel: CancelFlag,
    ) -> Result<Engine> {
        Engine::observed(options, observer, cancel)
    }
    let _: fn(&Engine, Method) -> Engine = Engine::with_method;
    let _: fn(&Engine) -> &Options = Engine::options;
    let _: fn(&Engine, &[Discriminant]) -> Result<Vec<Residue>> = Engine::residues;
    let _: fn(&Engine, Range) -> Result<Tally> = Engine::tally;
    implements!(Engine: Clone, Debug, Shareable);
}

fn _event() {
    variant!(
        Event,
        Chose {
            method: Method,
            backend: String,
            kernel: Kernel
        }
    );
    variant!(
        Event,
        Progress {
            done: u64,
            total: u64
        }
    );
    let _: fn(String) -> Event = Event::Note;
    let _: fn(String) -> Event = Event::Warning;
    implements!(Event: Clone, Debug, Shareable, Unwinding);
}

fn _error() {
    whole_variant!(
        Error,
        ReversedRange {
            start: u64,
            stop: u64
        }
    );
    whole_variant!(Error, BeyondLimit { value: u64, limit: u64, task: &'static str });
    whole_variant!(Error, NotFiveModEight { d: u64 });
    whole_variant!(Error, NotSquarefree { d: u64, prime: u64 });
    let _: fn(String) -> Error = Error::BadOption;
    whole_variant!(
        Error,
        Inconsistent {
            d: u64,
            reason: String
        }
    );
    whole_variant!(
        Error,
        OutOfMemory {
            bytes: usize,
            cause: io::Error
        }
    );
    let _: Error = Error::Interrupted;
    let _: fn(io::Error) -> Error = Error::Io;
    let _: fn(cuda::CudaError) -> Error = Error::Cuda;
    let _: fn(store::StoreError) -> Error = Error::Store;
    let _: fn(query::QueryError) -> Error = Error::Query;
    let _: fn(analysis::AnalysisError) -> Error = Error::Analysis;
    let _: fn(&Error) -> bool = Error::is_bad_input;
    implements!(Error: Debug, std::error::Error, Display, From<io::Error>);
    implements!(Error: From<cuda::CudaError>, From<store::StoreError>);
    implements!(Error: From<query::QueryError>, From<analysis::AnalysisError>, Shareable);
}

fn _kernel() {
    let _: Kernel = Kernel::ContinuedFraction;
    let _: Kernel = Kernel::Paper;
    let _: Kernel = Kernel::Tuned;
    let _: Kernel = Kernel::TunedHash;
    let _: Kernel = Kernel::Lenstra;
    let _: Kernel = Kernel::LenstraHash;
    const _: &[Kernel] = Kernel::ALL;
    let _: fn(Kernel) -> &'static str = Kernel::name;
    implements!(Kernel: Clone, Copy, Debug, PartialEq, Eq, Hash, Display);
    implements!(Kernel: FromStr<Err = Error>, Shareable, Unwinding);
}

fn _backend_choice() {
    let _: BackendChoice = BackendChoice::Auto;
    let _: BackendChoice = BackendChoice::Cpu;
    let _: BackendChoice = BackendChoice::Cuda;
    implements!(BackendChoice: Clone, Copy, Debug, Default, PartialEq, Eq, Shareable, Unwinding);
}

fn _method() {
    let _: Method = Method::Auto;
    let _: Method = Method::Infrastructure;
    let _: Method = Method::Cubic;
    implements!(Method: Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Display, Shareable);
    implements!(Method: Unwinding);
}

fn _options() {
    fields!(Options {
        backend: BackendChoice, devices: Vec<u32>, ptx: Option<PathBuf>, kernel: Option<Kernel>,
        threads: Option<NonZeroUsize>, memory: Option<u64>, method: Method, residues: bool
    });
    implements!(Options: Clone, Debug, Default, Shareable, Unwinding);
}

fn _range() {
    const _: u64 = Range::LIMIT;
    let _: fn(u64, u64) -> Result<Range> = Range::new;
    let _: fn(Range) -> u64 = Range::start;
    let _: fn(Range) -> u64 = Range::stop;
    implements!(Range: Clone, Copy, Debug, PartialEq, Eq, Hash, Display, Shareable, Unwinding);
}

fn _residue() {
    const _: () = assert!(Residue::Zero as u8 == 0 && Residue::One as u8 == 1);
    const _: () = assert!(Residue::Two as u8 == 2 && size_of::<Residue>() == 1);
    const _: bool = Residue::new(0_u32).is_eisenstein();
    const _: Residue = Residue::of_generator(1_i64);
    let _ = |(Residue::Zero | Residue::One | Residue::Two): Residue| ();
    implements!(Residue: Clone, Copy, Debug, PartialEq, Eq, Hash, Shareable, Unwinding);
    implements!(Residue: Add<Output = Residue>, Sub<Output = Residue>, Neg<Output = Residue>);
}

fn _aliases() {
    let _: fn(Arc<AtomicBool>) -> CancelFlag = |flag| flag;
    let _: fn(std::result::Result<u8, Error>) -> Result<u8> = |result| result;
    let _: fn(std::result::Result<u8, ()>) -> Result<u8, ()> = |result| result;
}
