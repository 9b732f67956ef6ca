//! The power of 2 that genus theory puts in the class number. It only says where to look.

/// An e such that 2^e divides h, for a squarefree d ≡ 1 (mod 4) with `known` known prime factors.
///
/// With ω primes in all, 2^(ω−1) divides h if all are 1 mod 4, and 2^(ω−2) does if not. Unknown
/// primes that are 3 mod 4 come in pairs unless a known one is, so they count as one that is 1 mod 4.
#[inline(always)]
pub const fn genus_exponent(known: u32, one_is_3_mod_4: bool, has_unknown: bool) -> u32 {
    (known + has_unknown as u32).saturating_sub(1 + one_is_3_mod_4 as u32)
}
