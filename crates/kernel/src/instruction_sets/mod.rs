//! The machines that the kernels run on.
//!
//! An [`Isa`] supplies the few operations that all others are built from. [`InstructionSet`] finds those that this
//! machine has, and runs a [`Job`] on one.

mod dispatch;
mod isa;
#[cfg(target_feature = "simd128")]
mod wasm;
#[cfg(any(test, target_arch = "aarch64"))]
pub mod wide;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use dispatch::{InstructionSet, Job};
pub use isa::Isa;
