//! The sieves for the squarefree and the prime candidates.

use super::{Address, Batch, Plane, Step};

/// Sets the bits of the candidates that one of some primes shows not to be squarefree, or not prime.
/// It takes `count << spread` threads.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Strike {
    /// The candidates.
    pub batch: Batch,
    /// Odd primes below 2^25.
    pub primes: Address<u32>,
    /// Their number.
    pub count: u32,
    /// Two to this power is the number of threads that share each prime. It is at most 12.
    pub spread: u32,
}

impl Step for Strike {
    const NAME: &str = "strike";

    #[inline(always)]
    unsafe fn run(&self, thread: u32, _: u32) {
        let (number, part) = (thread >> self.spread, thread & ((1 << self.spread) - 1));
        if number >= self.count {
            return;
        }
        // SAFETY: the caller's contract.
        unsafe {
            let p = u64::from(self.primes.at(number).read());
            // Odd squares are 1 mod 8, so the candidates that p² divides are 5p², 13p², ...
            self.strike(Plane::Squarefree, 5 * p * p / 8, p * p, part);
            // ... and the cofactors of p are ≡ p+4. Smaller ones are struck by a smaller prime.
            self.strike(Plane::Primes, p * (p + 4) / 8, p, part);
        }
    }
}

impl Strike {
    /// Strikes one `part` of the candidates with k = `first`, `first` + `step`, ...
    #[inline(always)]
    unsafe fn strike(&self, plane: Plane, first: u64, step: u64, part: u32) {
        let Batch {
            origin, start, end, ..
        } = self.batch;
        let lowest = origin + u64::from(start);
        let offset = match lowest.checked_sub(first + 1) {
            // The step is never zero, but a test for that would leave a call to `panic`.
            Some(behind) => step - 1 - behind % step.max(1),
            None => first - lowest,
        };
        let halves = self.batch.plane(plane).cast::<u32>();
        let mut index = u64::from(start) + offset + u64::from(part) * step;
        while index < u64::from(end) {
            let (word, bit) = Batch::place(index as u32);
            // SAFETY: the candidate is in the batch, and this step only sets bits.
            unsafe { halves.at(2 * word + bit / 32).set(1 << (bit % 32)) };
            index += step << self.spread;
        }
    }
}
