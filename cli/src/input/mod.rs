//! Reading what users type and save.

pub mod family;
pub mod list;
pub mod memory;
pub mod number;
pub mod source;
pub mod value;

#[cfg(test)]
fn seeded() -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases: 5000,
        rng_seed: proptest::test_runner::RngSeed::Fixed(5),
        failure_persistence: None,
        ..Default::default()
    }
}
