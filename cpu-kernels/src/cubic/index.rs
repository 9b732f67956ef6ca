//! The position of a candidate in a target. Narrow ones are quicker, and serve most targets.

use std::{
    num::Wrapping,
    ops::{Add, Div, Mul, Rem},
};

/// An integer modulo 2^32 or 2^64.
pub trait Index:
    Copy + Ord + Add<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Rem<Output = Self>
{
    fn new(value: i64) -> Self;
    fn get(self) -> usize;
}

pub type Narrow = Wrapping<u32>;
pub type Wide = Wrapping<u64>;

macro_rules! index {
    ($($type:ty),*) => {$(
        impl Index for Wrapping<$type> {
            #[inline(always)]
            fn new(value: i64) -> Self {
                Self(value as $type)
            }

            #[inline(always)]
            fn get(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

index!(u32, u64);
