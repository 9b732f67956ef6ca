//! A device's global memory.

use crate::error::Code;

/// What fresh memory and registers hold, so that reading them before writing gives wrong answers.
pub const GARBAGE: u8 = 0xA5;

/// Allocations are this many bits of address apart, so an overrun cannot reach the next one.
const OFFSET_BITS: u32 = 40;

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

#[derive(Default)]
pub struct Memory {
    /// Addresses are never used twice, so a stale one always faults.
    allocations: Vec<Option<Vec<u8>>>,
}

impl Memory {
    pub fn allocate(&mut self, contents: Vec<u8>) -> u64 {
        self.allocations.push(Some(contents));
        (self.allocations.len() as u64) << OFFSET_BITS
    }

    /// False if no allocation starts at `address`.
    pub fn free(&mut self, address: u64) -> bool {
        offset(address) == 0 && self.slot(address).and_then(Option::take).is_some()
    }

    pub fn used(&self) -> usize {
        self.allocations.iter().flatten().map(Vec::len).sum()
    }

    #[inline(always)]
    pub fn bytes(&mut self, address: u64, length: usize) -> Outcome<&mut [u8]> {
        let allocation = self.slot(address).and_then(Option::as_deref_mut);
        within(
            allocation.unwrap_or_default(),
            offset(address),
            length,
            "global",
        )
    }

    #[inline(always)]
    fn slot(&mut self, address: u64) -> Option<&mut Option<Vec<u8>>> {
        self.allocations
            .get_mut(((address >> OFFSET_BITS) as usize).wrapping_sub(1))
    }
}

fn offset(address: u64) -> u64 {
    address & ((1 << OFFSET_BITS) - 1)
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
