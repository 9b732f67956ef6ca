//! Finding what a damaged store still holds. It may use all the other parts of `store`.

mod condition;
mod rescue;
mod salvage;

pub(crate) use condition::Condition;
pub(crate) use rescue::Rescue;
