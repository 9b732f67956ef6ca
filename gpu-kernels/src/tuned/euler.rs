//! L(1, χ) by a short Euler product. It only says where to look, so it bears on no verdict.

use arithmetic::lanes::Lanes;

/// The odd primes up to 727. More would cost more than the giant steps that they save below 2^40.
const PRIME_COUNT: usize = 128;

/// d is taken in two halves of this many bits, so that all the arithmetic fits in 32.
const HALF_BITS: u32 = 20;

/// What reduces d modulo one prime. All lanes read the same one, in one instruction.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
struct Prime {
    value: u32,
    /// 2^HALF_BITS mod p.
    shift: u32,
    /// ⌊2^32/p⌋.
    reciprocal: u32,
    /// The position in `CHARACTERS` of the remainder 0.
    start: u32,
}

const PRIMES: [Prime; PRIME_COUNT] = {
    let mut primes = [Prime {
        value: 0,
        shift: 0,
        reciprocal: 0,
        start: 0,
    }; PRIME_COUNT];
    let (mut count, mut value, mut start) = (0, 3, 0);
    while count < PRIME_COUNT {
        let mut smaller = 0;
        while smaller < count && value % primes[smaller].value != 0 {
            smaller += 1;
        }
        if smaller == count {
            primes[count] = Prime {
                value,
                shift: (1 << HALF_BITS) % value,
                reciprocal: u32::MAX / value,
                start,
            };
            (count, start) = (count + 1, start + value);
        }
        value += 2;
    }
    primes
};

const WORDS: usize =
    (PRIMES[PRIME_COUNT - 1].start + PRIMES[PRIME_COUNT - 1].value).div_ceil(16) as usize;

/// The Legendre symbol of each remainder modulo each prime, as a signed field of two bits.
static CHARACTERS: [u32; WORDS] = {
    let mut words = [u32::MAX; WORDS];
    let mut index = 0;
    while index < PRIME_COUNT {
        let Prime { value, start, .. } = PRIMES[index];
        let mut root = 0;
        while 2 * root < value {
            let position = start + root * root % value;
            words[position as usize / 16] ^=
                (if root == 0 { 3 } else { 2 }) << (2 * (position % 16));
            root += 1;
        }
        index += 1;
    }
    words
};

/// The product over 2 and the first `count` odd primes, for d below 2^40.
#[inline(always)]
pub fn l_value(d: u64, count: u32) -> f32 {
    let (high, low) = ((d >> HALF_BITS) as u32, d as u32 % (1 << HALF_BITS));
    // 2 is inert.
    let mut inverse = 1.5;
    for &Prime {
        value,
        shift,
        reciprocal,
        start,
    } in &PRIMES[..PRIME_COUNT.min(count as usize)]
    {
        let congruent = high * shift + low;
        let rest =
            congruent - value * ((u64::from(congruent) * u64::from(reciprocal)) >> 32) as u32;
        let position = start + rest.min(rest.wrapping_sub(value));
        // SAFETY: the quotient was short by at most one, so the remainder is now below p.
        let word = unsafe { *CHARACTERS.get_unchecked(position as usize / 16) };
        let character = (word.rotate_right(2 * position + 2) as i32 >> 30) as f32;
        inverse = inverse.sub_mul(
            inverse * character,
            reciprocal as f32 * (1.0 / 4_294_967_296.0),
        );
    }
    inverse.rough_recip()
}
