//! The stages of the work. Each is compiled for each instruction set in a function that bears its
//! name, so that a profile says where the time goes.

/// A name for some work. Each method calls `work`, which must be marked `#[inline(always)]`.
pub trait Stage {
    /// Compiled for the target's baseline.
    fn baseline<R>(work: impl FnOnce() -> R) -> R;

    /// # Safety
    /// The processor has AVX2, FMA, BMI1, BMI2 and POPCNT.
    #[cfg(target_arch = "x86_64")]
    unsafe fn avx2<R>(work: impl FnOnce() -> R) -> R;

    /// # Safety
    /// The processor has AVX-512 F, BW, DQ and VL, and all that [`Stage::avx2`] needs.
    #[cfg(target_arch = "x86_64")]
    unsafe fn avx512<R>(work: impl FnOnce() -> R) -> R;
}

/// Without this the compiler may keep vectors on the stack across the edges of cache lines, and the
/// speed then varies from one process to the next.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn align_stack() {
    #[repr(align(64))]
    struct CacheLine(#[expect(dead_code, reason = "only its place matters")] u8);
    std::hint::black_box(&mut CacheLine(0));
}

macro_rules! stages {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        pub struct $name;

        impl Stage for $name {
            #[inline(never)]
            fn baseline<R>(work: impl FnOnce() -> R) -> R {
                work()
            }

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2,fma,bmi1,bmi2,popcnt")]
            #[inline(never)]
            unsafe fn avx2<R>(work: impl FnOnce() -> R) -> R {
                align_stack();
                work()
            }

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2,popcnt")]
            #[inline(never)]
            unsafe fn avx512<R>(work: impl FnOnce() -> R) -> R {
                align_stack();
                work()
            }
        }
    )*};
}

stages! {
    /// Listing cubic forms.
    ListForms,
    /// Putting the mark of each form on a list.
    FileMarks,
    /// Adding up the lists of one block.
    AddMarks,
    /// Sieving for squares and primes, reading the marks of cubic fields, and picking the d to search.
    PickDiscriminants,
    /// Estimating h·R.
    EulerProducts,
    /// Finding the small prime factors of each d.
    GenusSieve,
    /// Filling the tables.
    BabySteps,
    /// Choosing strides and the first place to look.
    StartSearch,
    /// Composing and reducing ideals.
    GiantSteps,
    /// The same, with two equal factors.
    Squarings,
    /// Looking ideals up in the tables, and judging what is found.
    Probes,
    /// Moving d into idle lanes.
    RefillLanes,
    /// Packing and counting verdicts.
    Tally,
}
