//! Figures that others have published. They serve only to check stored counts.

use super::{Audit, indexed_tally};
use crate::{
    Engine, Range, Result, Tally, ThreeRank,
    store::{BlockSet, Fault, Store},
};

const MILLION: u64 = 1_000_000;

/// The primes ≡ 5 (mod 8) below 10^6, 10^7, ..., 10^15: OEIS A091128 (The OEIS Foundation, CC BY-SA 4.0).
const PRIMES: [u64; 10] = [
    19_623,
    166_204,
    1_440_534,
    12_712_271,
    113_764_516,
    1_029_517_296,
    9_401_972_490,
    86_516_425_996,
    801_235_712_049,
    7_461_142_691_251,
];

/// Up to 10^n, the Eisenstein primes and θ_χ: Breuer and Shaw-Carmody, *Parity bias in fundamental
/// units of real quadratic fields*.
const EISENSTEIN_PRIMES: [(u32, u64, f64); 4] = [
    (8, 468_223, -306_598.822_7),
    (9, 4_164_936, -2_113_818.876),
    (10, 37_490_293, -14_061_062.72),
    (11, 340_472_393, -97_476_852.48),
];

/// In the 10^8 integers below 10^n, the Eisenstein d and the split ones for h* = 1, 3, 9 and 27:
/// Breuer and Punch, *Quadratic units and cubic fields*, Table 1.
const TABLE_ONE: [(u32, [(u64, u64); 4]); 4] = [
    (
        8,
        [
            (2_790_560, 2_790_560),
            (464_866, 136_878),
            (4_241, 205),
            (1, 0),
        ],
    ),
    (
        9,
        [
            (2_810_693, 2_810_693),
            (494_628, 154_116),
            (5_512, 404),
            (2, 1),
        ],
    ),
    (
        10,
        [
            (2_821_015, 2_821_015),
            (506_849, 161_395),
            (6_359, 553),
            (4, 0),
        ],
    ),
    (
        11,
        [
            (2_824_295, 2_824_295),
            (514_475, 166_316),
            (6_729, 641),
            (4, 0),
        ],
    ),
];

/// Between two numbers of millions, the d with residue 0, 1 and 2: James Punch's notebook.
const RESIDUES: [(u64, u64, [u64; 3]); 3] = [
    (0, 3, [94_641, 104_747, 104_571]),
    (0, 100, [3_259_668, 3_437_623, 3_434_823]),
    (70_000, 70_003, [100_621, 101_639, 101_684]),
];

#[derive(Clone, Copy, Debug)]
enum Published {
    Primes(u64),
    EisensteinPrimes(u64),
    Theta(f64),
    Eisenstein(u64),
    Residues([u64; 3]),
    TableOne([(u64, u64); 4]),
}

impl Published {
    fn name(self) -> &'static str {
        match self {
            Self::Primes(_) => "primes",
            Self::EisensteinPrimes(_) => "Eisenstein primes",
            Self::Theta(_) => "θ_χ",
            Self::Eisenstein(_) => "Eisenstein d",
            Self::Residues(_) => "residues",
            Self::TableOne(_) => "d by h* and splitting",
        }
    }

    /// `None` if the tally lacks this figure.
    fn matches(self, tally: &Tally) -> Option<bool> {
        // The authors added in double precision, so only seven digits are compared.
        const THETA_TOLERANCE: f64 = 1e-7;
        let counts = tally.counts;
        Some(match self {
            Self::Primes(n) => counts.primes == n,
            Self::EisensteinPrimes(n) => counts.eisenstein_primes == n,
            Self::Theta(theta) => (tally.theta_chi / theta - 1.0).abs() < THETA_TOLERANCE,
            Self::Eisenstein(n) => counts.eisenstein == n,
            Self::Residues(residues) => counts.residues? == residues,
            Self::TableOne(rows) => {
                let cubic = tally.cubic?;
                let cells = ThreeRank::all().map(|rank| cubic.all(rank));
                cells
                    .zip(rows)
                    .all(|(cell, row)| (cell.eisenstein, cell.split) == row)
            }
        })
    }
}

/// Each figure with its range and its source, in ascending order of range size.
fn figures() -> Vec<(Range, Published, &'static str)> {
    let below = |exponent: u32, width: u64| {
        let end = 10_u64.pow(exponent) / MILLION;
        Range::of_blocks(end.saturating_sub(width)..end)
    };
    let mut figures = Vec::new();
    for (exponent, primes) in (6..).zip(PRIMES) {
        figures.push((
            below(exponent, u64::MAX),
            Published::Primes(primes),
            "OEIS A091128",
        ));
    }
    for (exponent, primes, theta) in EISENSTEIN_PRIMES {
        for figure in [Published::EisensteinPrimes(primes), Published::Theta(theta)] {
            figures.push((below(exponent, u64::MAX), figure, "Breuer and Shaw-Carmody"));
        }
    }
    for (exponent, rows) in TABLE_ONE {
        let total = rows.iter().map(|(eisenstein, _)| eisenstein).sum();
        for figure in [Published::Eisenstein(total), Published::TableOne(rows)] {
            figures.push((below(exponent, 100), figure, "Breuer and Punch, Table 1"));
        }
    }
    for (start, end, residues) in RESIDUES {
        for figure in [
            Published::Eisenstein(residues[0]),
            Published::Residues(residues),
        ] {
            figures.push((Range::of_blocks(start..end), figure, "Punch's notebook"));
        }
    }
    figures.sort_by_key(|(range, ..)| range.candidate_count());
    figures
}

/// Compares every figure whose range lies in `blocks`.
pub(super) fn compare(
    engine: &Engine,
    store: &Store,
    blocks: &BlockSet,
    audit: &mut Audit,
) -> Result<()> {
    let mut confirmed: Vec<(Range, &str)> = Vec::new();
    for (range, figure, source) in figures() {
        if !blocks.covers(range.blocks()) || audit.has_found_something_in(&range.blocks()) {
            continue;
        }
        let name = figure.name();
        match indexed_tally(store, range, audit)?.and_then(|tally| figure.matches(&tally)) {
            None => {}
            Some(true) => {
                confirmed.push((range, name));
                audit
                    .published
                    .push(format!("{name} in {range} ({source})"));
            }
            Some(false) => {
                // The fault lies outside the smaller ranges where the same quantity was right.
                let alike = confirmed.iter().filter(|(_, quantity)| *quantity == name);
                let cleared: BlockSet = alike.map(|(range, _)| range.blocks()).collect();
                let reason = format!("the store and {source} differ on the {name} in {range}");
                let suspect = BlockSet::from(range.blocks()).difference(&cleared);
                store.blame(engine, &suspect, Fault::Verdict, &reason)?;
                audit.condemn_rest(&suspect, &reason);
            }
        }
    }
    Ok(())
}
