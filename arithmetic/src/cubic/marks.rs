//! What the marks of 64 candidates say. A mark is 2·m(d) + m(4d), modulo 256.

/// One bit for each squarefree candidate of a word.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    /// m(4d) > 0: Eisenstein.
    pub split: u64,
    /// m(d) > 0, so that the 3-rank is positive.
    pub ranked: u64,
    /// The mark is none of 0, 1, 2 and 5, which ranks 0 and 1 give, and must be checked.
    pub unusual: u64,
}

/// Bit i is the lowest bit of byte i.
#[inline(always)]
pub fn low_bit_of_each_byte(bytes: u64) -> u64 {
    // A GPU multiplies only 32 bits at a time.
    if cfg!(target_arch = "nvptx64") {
        let half = |bytes: u32| (bytes & 0x0101_0101).wrapping_mul(0x1020_4080) >> 28;
        return (half(bytes as u32) | half((bytes >> 32) as u32) << 4).into();
    }
    (bytes & 0x0101_0101_0101_0101).wrapping_mul(0x0102_0408_1020_4080) >> 56
}

impl Reading {
    /// `eight_marks(i)` has those of candidates 8i to 8i+7, the first in its lowest byte.
    #[inline(always)]
    pub fn of(eight_marks: impl Fn(u32) -> u64, squarefree: u64) -> Self {
        const FIVE_BITS: u64 = 0x1f1f_1f1f_1f1f_1f1f;
        let (mut one, mut two, mut four, mut more) = (0, 0, 0, 0);
        for group in 0..8 {
            let (bytes, shift) = (eight_marks(group), 8 * group);
            one |= low_bit_of_each_byte(bytes) << shift;
            two |= low_bit_of_each_byte(bytes >> 1) << shift;
            four |= low_bit_of_each_byte(bytes >> 2) << shift;
            // Adding 31 to a byte's five high bits carries if any is set.
            more |= low_bit_of_each_byte(((bytes >> 3 & FIVE_BITS) + FIVE_BITS) >> 5) << shift;
        }
        Self {
            split: squarefree & one,
            ranked: squarefree & (two | four | more),
            unusual: squarefree & (more | two & (one | four) | four & !one),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_mark_is_read_in_every_place() {
        for (mark, place) in (0..=255_u64).flat_map(|mark| (0..64).map(move |place| (mark, place)))
        {
            let found = Reading::of(
                |group| u64::from(group == place / 8) * (mark << (8 * (place % 8))),
                u64::MAX,
            );
            let expected = [mark % 2 == 1, mark > 1, ![0, 1, 2, 5].contains(&mark)];
            assert_eq!(
                [found.split, found.ranked, found.unusual],
                expected.map(|holds| u64::from(holds) << place)
            );
        }
    }
}
