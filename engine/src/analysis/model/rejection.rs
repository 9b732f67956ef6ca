//! The two tests that a fit makes of its own model.

use serde::Serialize;

use super::FIVE_SIXTHS;
use crate::analysis::{Estimate, PowerLaw, TwoTerms};

/// A test of the model c·x^{5/6}. If the model holds, each still fails one time in twenty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ModelTest {
    /// The interval of the free exponent holds 5/6.
    Exponent,
    /// The interval of a further term e·x^{2/3} holds 0.
    FurtherTerm,
}

impl ModelTest {
    /// What is to be said wherever a fit is rejected.
    pub const CAVEAT: &str = "\
A fit is rejected if its free exponent α excludes 5/6, or its further term e excludes 0. Its c then
describes only this range, and a later start may give another. A true model still fails each test
one time in twenty.";

    /// The word that stands beside a coefficient whose fit has `failed` these tests, if any.
    pub fn verdict(failed: &[Self]) -> &'static str {
        match failed {
            [] => "",
            [Self::Exponent] => "rejected by α",
            [Self::FurtherTerm] => "rejected by e",
            _ => "rejected by α and e",
        }
    }

    pub(super) fn failed(free: Option<PowerLaw>, two_terms: Option<TwoTerms>) -> Vec<Self> {
        let excludes = |fitted: Estimate, value| value < fitted.low || fitted.high < value;
        let exponent = free.filter(|fit| excludes(fit.exponent, FIVE_SIXTHS));
        let further = two_terms.filter(|fit| excludes(fit.further, 0.0));
        let failed = [
            exponent.map(|_| Self::Exponent),
            further.map(|_| Self::FurtherTerm),
        ];
        failed.into_iter().flatten().collect()
    }
}
