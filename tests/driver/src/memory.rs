//! A device's global memory.

use crate::error::Code;

/// What fresh memory and registers hold, so that reading them before writing gives wrong answers.
pub const GARBAGE: u8 = 0xA5;

/// Allocations are this many bits of address apart, so an overrun cannot reach the next one.
const OFFSET_BITS: u32 = 40;

/// What `cuMemAlloc` promises.
const ALIGNMENT: usize = 256;

/// Why a kernel stopped.
#[derive(Debug)]
pub struct Fault {
    pub code: Code,
    pub reason: String,
}

impl Fault {
    #[cold]
    pub fn new(code: Code, reason: impl Into<String>) -> Box<Self> {
        Box::new(Self {
            code,
            reason: reason.into(),
        })
    }
}

pub type Outcome<T = ()> = Result<T, Box<Fault>>;

/// What is done to memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
    /// A load that is marked as relaxed or volatile.
    AtomicRead,
    /// An atomic update, or a store that is marked as relaxed or volatile.
    AtomicWrite,
}

impl Access {
    pub const ALL: [Self; 4] = [Self::Read, Self::Write, Self::AtomicRead, Self::AtomicWrite];

    /// Whether two accesses to one byte must be ordered: one writes, and not both are atomic.
    #[inline(always)]
    pub fn conflicts_with(self, other: Self) -> bool {
        let writes = |access| matches!(access, Self::Write | Self::AtomicWrite);
        let plain = |access| matches!(access, Self::Read | Self::Write);
        (writes(self) || writes(other)) && (plain(self) || plain(other))
    }
}

/// A byte of global memory.
#[derive(Clone, Copy)]
pub struct Place {
    pub allocation: usize,
    pub offset: u64,
}

#[derive(Default)]
pub struct Memory {
    /// No number is used twice, so a stale address always faults.
    allocations: Vec<Option<Allocation>>,
    /// Whether addresses are the host's own, so that native code can follow them.
    native: bool,
}

struct Allocation {
    address: u64,
    /// The bytes from `padding` on are the allocation.
    storage: Vec<u8>,
    padding: usize,
}

impl Memory {
    pub fn new(native: bool) -> Self {
        Self {
            allocations: Vec::new(),
            native,
        }
    }

    /// Fresh memory. In native mode it is left untouched, so it takes no room until it is used.
    pub fn allocate(&mut self, length: usize) -> u64 {
        let mut storage = vec![if self.native { 0 } else { GARBAGE }; length + ALIGNMENT];
        let padding = storage.as_ptr().align_offset(ALIGNMENT);
        storage.truncate(padding + length);
        let address = match self.native {
            true => storage[padding..].as_mut_ptr() as u64,
            false => (self.allocations.len() as u64 + 1) << OFFSET_BITS,
        };
        self.allocations.push(Some(Allocation {
            address,
            storage,
            padding,
        }));
        address
    }

    pub fn allocate_with(&mut self, contents: &[u8]) -> u64 {
        let address = self.allocate(contents.len());
        let bytes = self.bytes(address, contents.len());
        bytes.expect("just allocated").copy_from_slice(contents);
        address
    }

    /// False if no allocation starts at `address`.
    pub fn free(&mut self, address: u64) -> bool {
        let Place { allocation, offset } = self.locate(address);
        let slot = self.allocations.get_mut(allocation);
        offset == 0 && slot.and_then(Option::take).is_some()
    }

    pub fn used(&self) -> usize {
        self.allocations.iter().flatten().map(Allocation::len).sum()
    }

    /// The place that `address` would name. It need not exist.
    #[inline(always)]
    pub fn locate(&self, address: u64) -> Place {
        if self.native {
            return self.locate_native(address);
        }
        Place {
            allocation: ((address >> OFFSET_BITS) as usize).wrapping_sub(1),
            offset: address & ((1 << OFFSET_BITS) - 1),
        }
    }

    fn locate_native(&self, address: u64) -> Place {
        let found = self
            .allocations
            .iter()
            .zip(0..)
            .find_map(|(held, allocation)| {
                let offset = address.checked_sub(held.as_ref()?.address)?;
                (offset <= held.as_ref()?.len() as u64).then_some(Place { allocation, offset })
            });
        found.unwrap_or(Place {
            allocation: usize::MAX,
            offset: address,
        })
    }

    #[inline(always)]
    pub fn bytes_at(&mut self, place: Place, length: usize) -> Outcome<&mut [u8]> {
        let region = match self.allocations.get_mut(place.allocation) {
            Some(Some(held)) => &mut held.storage[held.padding..],
            _ => &mut [],
        };
        within(region, place.offset, length, "global")
    }

    /// The whole of the allocation that `address` points into.
    pub fn allocation_at(&mut self, address: u64) -> Outcome<&mut [u8]> {
        let allocation = self.locate(address).allocation;
        let held = self.allocations.get(allocation).and_then(Option::as_ref);
        let start = Place {
            allocation,
            offset: 0,
        };
        self.bytes_at(start, held.map_or(1, Allocation::len))
    }

    pub fn bytes(&mut self, address: u64, length: usize) -> Outcome<&mut [u8]> {
        self.bytes_at(self.locate(address), length)
    }
}

impl Allocation {
    fn len(&self) -> usize {
        self.storage.len() - self.padding
    }
}

/// The `length` bytes at `offset` of a region of the named state space.
#[inline(always)]
pub fn within<'a>(
    region: &'a mut [u8],
    offset: u64,
    length: usize,
    space: &str,
) -> Outcome<&'a mut [u8]> {
    let size = region.len();
    let bytes = region
        .get_mut(offset as usize..)
        .and_then(|rest| rest.get_mut(..length));
    bytes.ok_or_else(|| {
        let reason = format!("{length} bytes at {offset} are outside {size} of {space} memory");
        Fault::new(Code::ILLEGAL_ADDRESS, reason)
    })
}
