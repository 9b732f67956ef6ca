//! Every public item, field, variant and trait implementation of the released library, with its
//! released signature. The `in_` files hold those of cc28ec5.
//!
//! Nothing here runs: the test is that it compiles.

#![allow(clippy::type_complexity, reason = "signatures are spelled out")]

use std::{
    fmt::{Debug, Display},
    hash::Hash,
    io,
    num::{NonZeroU32, NonZeroUsize},
    ops::{Add, AddAssign, Neg, Sub},
    panic::{RefUnwindSafe, UnwindSafe},
    path::{Path, PathBuf},
    str::FromStr,
    sync::{Arc, atomic::AtomicBool},
    time::Duration,
};

use eisenstein_engine::*;
use serde::Serialize;

#[allow(dead_code, reason = "only named as a bound")]
trait Shareable: Send + Sync + Unpin {}
impl<T: Send + Sync + Unpin> Shareable for T {}

#[allow(dead_code, reason = "only named as a bound")]
trait Unwinding: UnwindSafe + RefUnwindSafe {}
impl<T: UnwindSafe + RefUnwindSafe> Unwinding for T {}

macro_rules! implements {
    ($type:ty: $($bound:path),+) => {{
        $({
            fn check<T: $bound>() {}
            check::<$type>();
        })+
    }};
}

/// The fields of a struct that may gain more. A raw pointer, unlike a reference, coerces to no
/// other type.
macro_rules! fields {
    ($type:ty { $($field:ident: $of:ty),+ $(,)? }) => {
        let _ = |value: $type| {
            $(let _: *const $of = &raw const value.$field;)+
        };
    };
}

/// The fields of a variant that may gain more.
macro_rules! variant {
    ($type:ident, $variant:ident { $($field:ident: $of:ty),+ $(,)? }) => {
        let _ = |value: $type| -> Option<($($of,)+)> {
            #[allow(unreachable_patterns, reason = "the variant may be the only one")]
            match value {
                $type::$variant { $($field,)+ .. } => Some(($($field,)+)),
                _ => None,
            }
        };
    };
}

/// A variant that callers may build, so that it may gain no field.
macro_rules! whole_variant {
    ($type:ident, $variant:ident { $($field:ident: $of:ty),+ $(,)? }) => {
        let _ = |$($field: $of),+| $type::$variant { $($field),+ };
    };
}

mod added_by_18ea9f9;
mod added_by_3bee8f7;
mod in_analysis;
mod in_bench;
mod in_cuda;
mod in_query;
mod in_root;
mod in_store;
mod in_upkeep;
