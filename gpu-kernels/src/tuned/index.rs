//! Finding an ideal among a slot's entries.

use arithmetic::ideal::Ideal;

use super::{Fields, slot::Slot};
use crate::layout::Table;

/// An index to the entries of a slot, by the key of their b. It only says where to compare exactly.
pub trait TableIndex<F: Fields>: Table {
    /// Empties a slot that the calling lane is about to fill.
    fn clear(slot: Slot<F>);
    /// Notes the key of the entry at `index`.
    fn insert(slot: Slot<F>, index: u32, key: u32);
    /// Forgets the slot that the calling lane has searched. A barrier must follow.
    fn forget_search();
    /// With the whole warp: if it `begins`, the lane is about to search `slot_at(number)`.
    fn begin_search(number: u32, slot_at: impl Fn(u32) -> Slot<F>, begins: bool);
    /// With the whole warp: if `wanted`, the index of the entry that stands for `ideal` in the
    /// lane's own slot, which is `slot_at(number)`.
    fn find(
        number: u32,
        slot_at: impl Fn(u32) -> Slot<F>,
        ideal: &Ideal<F>,
        wanted: bool,
    ) -> Option<u32>;
}

/// Multiplication by 2^32 over the golden ratio, whose high bits are the best mixed.
#[inline(always)]
pub fn hash(key: u32) -> u32 {
    key.wrapping_mul(0x9E37_79B1)
}
