//! Which instruction sets this processor has.

/// An instruction set that this processor has. The only way to one is through detection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Level(pub(crate) Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "aarch64")]
    Neon,
    Portable,
}

/// Evaluates `$body` with `$module` naming the vector types of `$level`.
macro_rules! with_vectors {
    ($level:expr, $module:ident => $body:expr) => {
        match $level.0 {
            #[cfg(target_arch = "x86_64")]
            $crate::level::Kind::Avx512 => {
                use $crate::vector::avx512 as $module;
                $body
            }
            #[cfg(target_arch = "x86_64")]
            $crate::level::Kind::Avx2 => {
                use $crate::vector::avx2 as $module;
                $body
            }
            #[cfg(target_arch = "aarch64")]
            $crate::level::Kind::Neon => {
                use $crate::vector::neon as $module;
                $body
            }
            $crate::level::Kind::Portable => {
                use $crate::vector::portable as $module;
                $body
            }
        }
    };
}
pub(crate) use with_vectors;

use crate::{
    stage::Stage,
    vector::{InstructionSet, Vector},
};

impl Level {
    /// Every level of this processor, fastest first. The last is always `portable`.
    pub fn available() -> Vec<Self> {
        let mut kinds = Vec::new();
        #[cfg(target_arch = "x86_64")]
        {
            macro_rules! has {
                ($($feature:tt)*) => { $(std::is_x86_feature_detected!($feature))&&* };
            }
            if has!("avx2" "fma" "bmi1" "bmi2" "popcnt") {
                if has!("avx512f" "avx512bw" "avx512dq" "avx512vl") {
                    kinds.push(Kind::Avx512);
                }
                kinds.push(Kind::Avx2);
            }
        }
        #[cfg(target_arch = "aarch64")]
        kinds.extend(std::arch::is_aarch64_feature_detected!("neon").then_some(Kind::Neon));
        kinds
            .into_iter()
            .chain([Kind::Portable])
            .map(Self)
            .collect()
    }

    /// `avx512`, `avx2`, `neon` or `portable`.
    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512 => "avx512",
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2 => "avx2",
            #[cfg(target_arch = "aarch64")]
            Kind::Neon => "neon",
            Kind::Portable => "portable",
        }
    }

    /// Calls `work` compiled for this level, so that its plain loops are vectorised. That reaches
    /// only what is inlined: mark the closure `#[inline(always)]`.
    #[inline(always)]
    pub fn compiled<S: Stage, R>(self, stage: S, work: impl FnOnce() -> R) -> R {
        with_vectors!(self, vectors => <vectors::F32 as Vector>::Set::compiled(stage, work))
    }
}
