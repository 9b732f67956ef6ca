//! What Python calls on a session. `eisenstein/_native.pyi` gives the same signatures.

use std::{num::NonZeroUsize, path::PathBuf};

use eisenstein_engine::{
    BackendChoice, Method, Options, Range,
    analysis::{ClassFits, Fits, Report, Table},
    query::Sequence,
};
use pyo3::{exceptions::PyValueError, prelude::*};

use crate::{
    classes::{self, ClassesWanted},
    column::Column,
    explanations,
    lists::{self, Columns, FieldsWanted},
    reports::{self, ChecksWanted, Ends, to_json},
    series::{self, SeriesWanted},
    session::{News, Session},
    verdicts,
};

/// More than any machine has cores, and few enough for the system to start them.
const MOST_THREADS: usize = 4096;

const NO_CUBIC_TALLIES: &str = "what needs cubic tallies is left out; method='cubic' computes them";

const BACKENDS: [(&str, BackendChoice); 3] = [
    ("auto", BackendChoice::Auto),
    ("cpu", BackendChoice::Cpu),
    ("cuda", BackendChoice::Cuda),
];

const METHODS: [(&str, Method); 3] = [
    ("auto", Method::Auto),
    ("infrastructure", Method::Infrastructure),
    ("cubic", Method::Cubic),
];

#[pymethods]
impl Session {
    #[new]
    #[allow(clippy::too_many_arguments, reason = "each is a keyword of Python's")]
    fn new(
        folder: Option<PathBuf>,
        backend: &str,
        method: &str,
        threads: Option<usize>,
        residues: bool,
        counts_only: bool,
        stored_only: bool,
        published: Option<PathBuf>,
    ) -> PyResult<Self> {
        if let Some(count) = threads.filter(|count| !(1..=MOST_THREADS).contains(count)) {
            let message = format!("threads must be from 1 to {MOST_THREADS}, not {count}");
            return Err(PyValueError::new_err(message));
        }
        let mut options = Options::default();
        options.backend = choose("backend", backend, BACKENDS)?;
        options.method = choose("method", method, METHODS)?;
        options.threads = threads.and_then(NonZeroUsize::new);
        (options.residues, options.counts_only) = (residues, counts_only);
        Ok(Self::with(options, folder, stored_only, published))
    }

    fn cancel(&self) {
        self.request_stop();
    }

    fn news(&self) -> News {
        self.take_news()
    }

    fn count(&self, py: Python<'_>, start: u64, stop: u64, primes: bool) -> PyResult<u64> {
        self.perform(py, || {
            let range = Range::new(start, stop)?;
            Ok(sequence(primes).terms_in(&self.ask_quickly(|query| query.count(range))?))
        })
    }

    fn count_to_each(
        &self,
        py: Python<'_>,
        start: u64,
        packed: &[u8],
        primes: bool,
    ) -> PyResult<Column> {
        self.perform(py, || lists::counts(self, start, packed, sequence(primes)))
    }

    fn nth(&self, py: Python<'_>, n: u64, primes: bool) -> PyResult<u64> {
        self.perform(py, || {
            self.ask_quickly(|query| query.nth(n, sequence(primes)))
        })
    }

    fn discriminants(
        &self,
        py: Python<'_>,
        start: u64,
        stop: u64,
        primes: bool,
    ) -> PyResult<Column> {
        self.perform(py, || {
            lists::discriminants(self, Range::new(start, stop)?, sequence(primes))
        })
    }

    fn residues(&self, py: Python<'_>, packed: &[u8]) -> PyResult<Column> {
        self.perform(py, || {
            verdicts::of_each(self, packed, |query, discriminants| {
                let residues = query.residues(discriminants)?;
                Ok(residues.into_iter().map(|residue| residue as i8).collect())
            })
        })
    }

    fn verdicts(&self, py: Python<'_>, packed: &[u8]) -> PyResult<Column> {
        self.perform(py, || {
            verdicts::of_each(self, packed, |query, discriminants| {
                query.verdicts(discriminants)
            })
        })
    }

    fn membership(&self, py: Python<'_>, packed: &[u8]) -> PyResult<Column> {
        self.perform(py, || verdicts::membership(self, packed))
    }

    fn h3(&self, py: Python<'_>, packed: &[u8]) -> PyResult<Column> {
        self.perform(py, || explanations::h3(self, packed))
    }

    fn explain(&self, py: Python<'_>, packed: &[u8]) -> PyResult<Vec<String>> {
        self.perform(py, || explanations::in_json(self, packed))
    }

    fn fields(
        &self,
        py: Python<'_>,
        start: u64,
        stop: u64,
        wanted: FieldsWanted,
    ) -> PyResult<Columns> {
        self.perform(py, || {
            lists::fields(self, Range::new(start, stop)?, &wanted)
        })
    }

    fn series(
        &self,
        py: Python<'_>,
        start: u64,
        stop: u64,
        wanted: SeriesWanted,
    ) -> PyResult<Columns> {
        self.perform(py, || {
            series::columns(self, Range::new(start, stop)?, &wanted)
        })
    }

    fn classes(
        &self,
        py: Python<'_>,
        start: u64,
        stop: u64,
        wanted: ClassesWanted,
    ) -> PyResult<(Columns, Option<String>)> {
        self.perform(py, || {
            classes::columns(self, Range::new(start, stop)?, &wanted)
        })
    }

    fn table(&self, py: Python<'_>, start: u64, stop: u64) -> PyResult<String> {
        self.perform(py, || {
            to_json(&Table::of(&self.query()?, Range::new(start, stop)?)?)
        })
    }

    fn fit(
        &self,
        py: Python<'_>,
        start: u64,
        stop: u64,
        bin_width: Option<u64>,
        modulus: Option<u64>,
    ) -> PyResult<String> {
        self.perform(py, || {
            let (range, query) = (Range::new(start, stop)?, self.query()?);
            if let Some(modulus) = modulus {
                return to_json(&ClassFits::of(&query, range, modulus, bin_width)?);
            }
            let fits = match bin_width {
                Some(width) => Fits::in_equal_bins(&query, range, width)?,
                None => Fits::of(&query, range)?,
            };
            if let Some(left_out) = fits.left_out() {
                self.warn(left_out);
            } else if !fits.cubic {
                self.warn(NO_CUBIC_TALLIES.into());
            }
            to_json(&fits)
        })
    }

    fn report(&self, py: Python<'_>, start: u64, stop: u64, out: PathBuf) -> PyResult<PathBuf> {
        self.perform(py, || {
            let report = Report::over(&self.query()?, Range::new(start, stop)?)?;
            if !report.has_cubic() {
                self.warn("what needs cubic tallies is left out, and the page names it".into());
            }
            report.write(&out)
        })
    }

    fn run(&self, py: Python<'_>, start: u64, stop: u64) -> PyResult<String> {
        self.perform(py, || reports::run(self, Range::new(start, stop)?))
    }

    fn info(&self, py: Python<'_>, ends: Option<Ends>) -> PyResult<String> {
        self.perform(py, || reports::info(self, ends))
    }

    fn verify(&self, py: Python<'_>, wanted: ChecksWanted) -> PyResult<String> {
        self.perform(py, || reports::verify(self, &wanted))
    }
}

fn sequence(primes: bool) -> Sequence {
    if primes {
        Sequence::EisensteinPrimes
    } else {
        Sequence::Eisenstein
    }
}

fn choose<T>(keyword: &str, name: &str, choices: [(&str, T); 3]) -> PyResult<T> {
    let [first, second, third] = choices.each_ref().map(|choice| choice.0);
    let chosen = choices.into_iter().find(|choice| choice.0 == name);
    chosen.map(|choice| choice.1).ok_or_else(|| {
        PyValueError::new_err(format!(
            "{keyword} must be '{first}', '{second}' or '{third}', not '{name}'"
        ))
    })
}
