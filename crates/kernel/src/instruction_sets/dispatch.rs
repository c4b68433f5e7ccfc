//! Choosing the instruction set at run time.

use cophase_core::{Error, Result};

use super::isa::Isa;

/// Work that is written once over the lane type.
pub trait Job {
    type Output;
    fn run<I: Isa>(self, isa: I) -> Self::Output;
}

/// An instruction set that this machine has.
#[derive(Clone, Copy, Debug)]
pub enum InstructionSet {
    #[cfg(target_arch = "x86_64")]
    Avx512(super::x86::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(super::x86::Avx2),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
    /// WebAssembly cannot choose at run time, so a build with vectors has nothing else.
    #[cfg(target_feature = "simd128")]
    Simd128,
    #[cfg(not(target_feature = "simd128"))]
    Portable,
}

impl InstructionSet {
    /// All that this machine has, widest first.
    pub fn available() -> Vec<Self> {
        let mut sets = Vec::new();
        #[cfg(target_arch = "x86_64")]
        {
            sets.extend(super::x86::Avx512::detect().map(Self::Avx512));
            sets.extend(super::x86::Avx2::detect().map(Self::Avx2));
        }
        #[cfg(target_arch = "aarch64")]
        sets.extend(fearless_simd::Level::new().as_neon().map(Self::Neon));
        #[cfg(target_feature = "simd128")]
        sets.push(Self::Simd128);
        #[cfg(not(target_feature = "simd128"))]
        sets.push(Self::Portable);
        sets
    }

    /// The widest, unless the environment variable `COPHASE_SIMD` names another.
    pub fn chosen() -> Result<Self> {
        let sets = Self::available();
        let Some(wanted) = std::env::var_os("COPHASE_SIMD").filter(|name| !name.is_empty()) else {
            return Ok(sets[0]);
        };
        sets.iter().copied().find(|set| wanted == set.name()).ok_or_else(|| {
            let names: Vec<_> = sets.iter().map(|set| set.name()).collect();
            Error::input(format!("COPHASE_SIMD is {wanted:?}, which this machine does not have"))
                .with_help(format!("unset it, or choose from {}", names.join(", ")))
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => "neon",
            #[cfg(target_feature = "simd128")]
            Self::Simd128 => "simd128",
            #[cfg(not(target_feature = "simd128"))]
            Self::Portable => "portable",
        }
    }

    pub fn run<J: Job>(self, job: J) -> J::Output {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(isa) => job.run(isa),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(isa) => job.run(isa),
            #[cfg(target_arch = "aarch64")]
            Self::Neon(simd) => job.run(super::wide::Wide(simd)),
            #[cfg(target_feature = "simd128")]
            Self::Simd128 => job.run(super::wasm::Simd128),
            #[cfg(not(target_feature = "simd128"))]
            Self::Portable => job.run(super::isa::OneLane),
        }
    }
}
