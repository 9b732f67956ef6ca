//! Places in a device's global memory, and the atomic operations on them.

use core::marker::PhantomData;
#[cfg(not(target_arch = "nvptx64"))]
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// Where a `T`, or an array of them, lies. Every access asks that the place be allocated and aligned.
#[derive(Debug)]
#[repr(transparent)]
pub struct Address<T>(pub u64, PhantomData<T>);

impl<T> Clone for Address<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Address<T> {}

impl<T> Address<T> {
    /// The address with this number.
    #[inline(always)]
    pub const fn new(address: u64) -> Self {
        Self(address, PhantomData)
    }

    /// That of element `index` of an array.
    #[inline(always)]
    pub const fn at(self, index: u32) -> Self {
        Self::new(self.0 + index as u64 * size_of::<T>() as u64)
    }

    /// The same place, holding another type.
    #[inline(always)]
    pub const fn cast<U>(self) -> Address<U> {
        Address::new(self.0)
    }

    /// The field that lies `offset` bytes into the `T`.
    #[inline(always)]
    pub const fn field<U>(self, offset: usize) -> Address<U> {
        Address::new(self.0 + offset as u64)
    }

    /// # Safety
    /// The place holds a `T`, and no other thread writes it.
    #[inline(always)]
    pub(super) unsafe fn read(self) -> T {
        // SAFETY: the caller's contract.
        unsafe { (self.0 as *const T).read() }
    }

    /// # Safety
    /// No other thread uses the place.
    #[inline(always)]
    pub(super) unsafe fn write(self, value: T) {
        // SAFETY: the caller's contract.
        unsafe { (self.0 as *mut T).write(value) }
    }
}

/// Each asks that other threads use the word only atomically.
impl Address<u32> {
    /// Adds `value`, wrapping, and returns what the word held.
    #[inline(always)]
    pub(super) unsafe fn fetch_add(self, value: u32) -> u32 {
        // SAFETY: the caller's contract.
        #[cfg(target_arch = "nvptx64")]
        unsafe {
            crate::ptx::fetch_add(self.0 as *mut u32, value)
        }
        // SAFETY: the caller's contract.
        #[cfg(not(target_arch = "nvptx64"))]
        unsafe {
            AtomicU32::from_ptr(self.0 as *mut u32).fetch_add(value, Relaxed)
        }
    }

    /// Adds `value` without waiting for the memory to answer.
    #[inline(always)]
    pub(super) unsafe fn count(self, value: u32) {
        // SAFETY: the caller's contract.
        unsafe {
            #[cfg(target_arch = "nvptx64")]
            core::arch::asm!("red.global.add.u32 [{}], {};", in(reg64) self.0, in(reg32) value, options(nostack));
            #[cfg(not(target_arch = "nvptx64"))]
            self.fetch_add(value);
        }
    }

    /// Sets `bits` without waiting for the memory to answer.
    #[inline(always)]
    pub(super) unsafe fn set(self, bits: u32) {
        // SAFETY: the caller's contract.
        unsafe {
            #[cfg(target_arch = "nvptx64")]
            core::arch::asm!("red.global.or.b32 [{}], {};", in(reg64) self.0, in(reg32) bits, options(nostack));
            #[cfg(not(target_arch = "nvptx64"))]
            AtomicU32::from_ptr(self.0 as *mut u32).fetch_or(bits, Relaxed);
        }
    }
}

impl Address<u8> {
    /// Adds `value` to the byte, wrapping, and in the end changes no other byte. Returns all that it
    /// added to the word, modulo 2^32.
    ///
    /// A GPU adds atomically only to whole words, where a byte that wraps carries into the next. That
    /// does happen: a d with a large square factor can have hundreds of forms. The old word shows
    /// which bytes got a carry, whatever other threads do meanwhile, and adding 255 to each of those
    /// takes it back. That may carry in turn, but only higher up, so there are at most four rounds.
    ///
    /// # Safety
    /// Other threads use the word that holds the byte only atomically.
    #[inline(always)]
    pub(super) unsafe fn add_to_byte(self, value: u8) -> u32 {
        let word = Address::<u32>::new(self.0 & !3);
        let mut pending = u32::from(value) << (8 * (self.0 as u32 & 3));
        let mut added = pending;
        loop {
            // SAFETY: the caller's contract.
            let old = unsafe { word.fetch_add(pending) };
            let carries = (old ^ pending ^ old.wrapping_add(pending)) & 0x0101_0100;
            if carries == 0 {
                return added;
            }
            pending = carries * 255;
            added = added.wrapping_add(pending);
        }
    }
}

#[cfg(test)]
mod tests {
    extern crate std;

    use super::*;

    #[test]
    fn bytes_wrap_without_touching_their_neighbours() {
        const EDGES: [u8; 5] = [0, 1, 128, 254, 255];
        for choice in 0..EDGES.len().pow(4) {
            let before: [u8; 4] =
                core::array::from_fn(|n| EDGES[choice / 5_usize.pow(n as u32) % 5]);
            for (place, value) in (0..4).flat_map(|place| [(place, 1), (place, 2)]) {
                let (mut word, mut expected) = (u32::from_le_bytes(before), before);
                expected[place] = expected[place].wrapping_add(value);
                let bytes = Address::<u8>::new(&raw mut word as u64);
                // SAFETY: the word is this test's own.
                let added = unsafe { bytes.at(place as u32).add_to_byte(value) };
                assert_eq!(word, u32::from_le_bytes(before).wrapping_add(added));
                assert_eq!(word.to_le_bytes(), expected);
            }
        }
    }

    #[test]
    fn threads_that_wrap_neighbouring_bytes_keep_their_counts() {
        let word = AtomicU32::new(0);
        let bytes = Address::<u8>::new(word.as_ptr() as u64);
        std::thread::scope(|scope| {
            for place in 0..4 {
                // SAFETY: the word outlives the threads, which use it only atomically.
                let add = move |_| _ = unsafe { bytes.at(place).add_to_byte(1) };
                scope.spawn(move || (0..256 * 2000 + place).for_each(add));
            }
        });
        assert_eq!(word.into_inner().to_le_bytes(), [0, 1, 2, 3]);
    }
}
