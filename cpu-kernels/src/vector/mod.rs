//! The vector types of each instruction set. They are private to this crate, and each is used only behind
//! a [`Level`](super::Level), which proves that the processor has its instructions.

/// Defines inlined methods whose bodies are intrinsics.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! intrinsics {
    ($(fn $name:ident($($parameters:tt)*) -> $result:ty = $body:expr;)*) => {$(
        #[inline(always)]
        #[allow(unused_unsafe, reason = "a few bodies call no intrinsic")]
        fn $name($($parameters)*) -> $result {
            // SAFETY: the type is used only where a `Level` has shown its instructions to be present.
            unsafe { $body }
        }
    )*};
}

/// Implements a binary operator of a wrapper type by an intrinsic.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! operators {
    ($type:ident: $($trait:ident $method:ident $intrinsic:ident),*) => {$(
        impl core::ops::$trait for $type {
            type Output = Self;
            intrinsics! { fn $method(self, other: Self) -> Self = Self($intrinsic(self.0, other.0)); }
        }
    )*};
}

/// Defines a function that returns its vector through an empty assembly statement, which the compiler
/// cannot see through.
#[cfg(target_arch = "x86_64")]
macro_rules! opaque {
    ($name:ident, $type:ty, $feature:literal, $class:ident $(, $option:ident)?) => {
        #[target_feature(enable = $feature)]
        #[inline]
        fn $name(mut value: $type) -> $type {
            // SAFETY: the statement is empty.
            unsafe {
                core::arch::asm!("/* {} */", inout($class) value, options(nomem, nostack, preserves_flags $(, $option)?));
            }
            value
        }
    };
}

#[cfg(target_arch = "x86_64")]
pub mod avx2;
#[cfg(target_arch = "x86_64")]
pub mod avx512;
#[cfg(target_arch = "aarch64")]
pub mod neon;
mod pair;
pub mod portable;
#[cfg(test)]
mod tests;

use pair::Pair;

use crate::stage::Stage;
use arithmetic::{
    cubic::low_bit_of_each_byte,
    ideal::{Field, Narrow, Wide},
    inlined,
    lanes::{Integers, Lanes, ROUNDER},
    search::SPACING,
};

/// Several vectors in step, which hides the latency of each. More would spill registers.
pub type Bundle<V> = Pair<Pair<V, V>, V>;

/// What a look-up compares first: the last 16 bits of an ideal's (b−1)/2.
pub type Tag = u16;

/// The tags in a cache line.
pub const ROW: usize = 32;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct TagRow(pub [Tag; ROW]);

/// What one instruction set offers beyond arithmetic.
pub trait InstructionSet {
    /// Calls `work`, which must be marked `#[inline(always)]`, in a function of its own that is
    /// compiled for these instructions.
    fn compiled<S: Stage, R>(stage: S, work: impl FnOnce() -> R) -> R;

    /// Bit i says whether the i-th tag is one of the `keys`, for the first `HALF_ROWS` halves of
    /// `rows`, which are at most 4. The bits of a further half may be set in the same way.
    fn matches<const HALF_ROWS: usize>(rows: &[TagRow], keys: [Tag; SPACING]) -> u64;

    /// Whether any tag is one of the `keys`.
    #[inline(always)]
    fn any_match(rows: &[TagRow], keys: [Tag; SPACING]) -> bool {
        let is_key = |tag: Tag| keys.iter().fold(false, |found, &key| found | (tag == key));
        rows.iter()
            .any(|row| row.0.iter().fold(false, |found, &tag| found | is_key(tag)))
    }
}

/// Lanes that can be read and written one at a time.
///
/// # Safety
///
/// The type must be laid out as an array of at most 64 `f32`.
pub unsafe trait Vector: Lanes {
    type Set: InstructionSet;

    const WIDTH: usize = size_of::<Self>() / size_of::<f32>();

    /// Bit i says whether `mask` holds in lane i.
    fn bits(mask: Self::Mask) -> u64;

    #[inline(always)]
    fn floats(&self) -> &[f32] {
        // SAFETY: the trait's contract gives the layout.
        unsafe { core::slice::from_raw_parts(core::ptr::from_ref(self).cast(), Self::WIDTH) }
    }

    #[inline(always)]
    fn floats_mut(&mut self) -> &mut [f32] {
        // SAFETY: the trait's contract gives the layout.
        unsafe { core::slice::from_raw_parts_mut(core::ptr::from_mut(self).cast(), Self::WIDTH) }
    }

    inlined! {
        fn get(&self, lane: usize) -> f32 = self.floats()[lane];
        fn set(&mut self, lane: usize, value: f32) -> () = self.floats_mut()[lane] = value;
        fn copy_lane(&mut self, lane: usize, source: &Self, source_lane: usize) -> () = self.set(lane, source.get(source_lane));
        fn low_bits(&self, lane: usize) -> u16 = self.get(lane).to_bits() as u16;
    }
}

/// An arithmetic on vectors, with what the tables need of it.
pub trait Fields: Field<Real: Vector> {
    /// The same arithmetic on one lane.
    type Single: Field<Real = portable::F32>;

    /// The bits that a lane of [`Field::Whole`] has for `value`.
    fn raw(value: i32) -> f32;
    /// Lanes whose [low bits](Vector::low_bits) are the [`Tag`] of each b.
    fn tags(b: Self::Whole) -> Self::Real;
}

impl<V: Vector> Fields for Narrow<V> {
    type Single = Narrow<portable::F32>;

    inlined! {
        fn raw(value: i32) -> f32 = value as f32;
        fn tags(half_b: V) -> V = half_b - V::splat(0.5) + V::splat(ROUNDER);
    }
}

impl<I: Integers<Real: Vector>> Fields for Wide<I> {
    type Single = Wide<portable::I32>;

    inlined! {
        fn raw(value: i32) -> f32 = f32::from_bits(value as u32);
        fn tags(b: I) -> I::Real = *b.half().raw();
    }
}

/// Bit i is byte i, which is 0 or 1.
#[inline(always)]
pub fn lanes_where(flags: &[u8; 64]) -> u64 {
    let gather = |bytes: &[u8; 8]| low_bit_of_each_byte(u64::from_le_bytes(*bytes));
    flags
        .as_chunks()
        .0
        .iter()
        .rev()
        .fold(0, |bits, bytes| bits << 8 | gather(bytes))
}
