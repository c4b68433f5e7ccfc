//! The few primitives that an instruction set must supply.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, SimdBase, SimdFloat, SimdMask};

/// Compiles a block, and all that is inlined into it, for the instruction set.
macro_rules! vectorised {
    ($isa:expr, $body:expr) => {
        $isa.vectorise(
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use vectorised;

/// An instruction set: a zero-sized proof that the machine has it, and its vector types.
pub trait Isa: Copy + Send + Sync + 'static {
    /// Lanes in a vector.
    const WIDTH: usize;
    type Floats: Copy
        + Send
        + Sync
        + std::ops::Add<Output = Self::Floats>
        + std::ops::Sub<Output = Self::Floats>
        + std::ops::Mul<Output = Self::Floats>
        + std::ops::Div<Output = Self::Floats>
        + std::ops::Neg<Output = Self::Floats>;
    type Bits: Copy
        + Send
        + Sync
        + std::ops::BitAnd<Output = Self::Bits>
        + std::ops::BitOr<Output = Self::Bits>
        + std::ops::BitXor<Output = Self::Bits>
        + std::ops::Shl<u32, Output = Self::Bits>
        + std::ops::Shr<u32, Output = Self::Bits>;
    type Flags: Copy
        + std::ops::BitAnd<Output = Self::Flags>
        + std::ops::BitOr<Output = Self::Flags>
        + std::ops::Not<Output = Self::Flags>;

    fn vectorise<R>(self, body: impl FnOnce() -> R) -> R;
    fn floats(self, value: f32) -> Self::Floats;
    fn bits(self, value: u32) -> Self::Bits;
    fn lanes(floats: &Self::Floats) -> &[f32];
    fn lanes_mut(floats: &mut Self::Floats) -> &mut [f32];
    fn bit_lanes_mut(bits: &mut Self::Bits) -> &mut [u32];
    fn mul_add(a: Self::Floats, b: Self::Floats, c: Self::Floats) -> Self::Floats;
    fn sqrt(a: Self::Floats) -> Self::Floats;
    fn abs(a: Self::Floats) -> Self::Floats;
    fn min(a: Self::Floats, b: Self::Floats) -> Self::Floats;
    fn max(a: Self::Floats, b: Self::Floats) -> Self::Floats;
    fn less(a: Self::Floats, b: Self::Floats) -> Self::Flags;
    fn select(flags: Self::Flags, yes: Self::Floats, no: Self::Floats) -> Self::Floats;
    fn select_bits(flags: Self::Flags, yes: Self::Bits, no: Self::Bits) -> Self::Bits;
    fn any(flags: Self::Flags) -> bool;
    fn to_bits(a: Self::Floats) -> Self::Bits;
    fn from_bits(a: Self::Bits) -> Self::Floats;
    fn wrapping_add(a: Self::Bits, b: Self::Bits) -> Self::Bits;
}

/// Writes a list of one-line methods, each always inlined.
macro_rules! inlined {
    ($(fn $name:ident($($argument:tt)*) -> $output:ty $body:block)*) => {
        $(#[inline(always)] fn $name($($argument)*) -> $output $body)*
    };
}

/// The widest vectors of a SIMD level.
#[derive(Clone, Copy)]
pub struct Wide<S>(pub S);

impl<S: Simd> Isa for Wide<S> {
    const WIDTH: usize = S::f32s::LEN;
    type Floats = S::f32s;
    type Bits = S::u32s;
    type Flags = S::mask32s;

    #[inline(always)]
    fn vectorise<R>(self, body: impl FnOnce() -> R) -> R {
        self.0.vectorize(body)
    }

    inlined! {
        fn floats(self, value: f32) -> S::f32s { S::f32s::splat(self.0, value) }
        fn bits(self, value: u32) -> S::u32s { S::u32s::splat(self.0, value) }
        fn lanes(floats: &S::f32s) -> &[f32] { floats.as_slice() }
        fn lanes_mut(floats: &mut S::f32s) -> &mut [f32] { floats.as_mut_slice() }
        fn bit_lanes_mut(bits: &mut S::u32s) -> &mut [u32] { bits.as_mut_slice() }
        fn mul_add(a: S::f32s, b: S::f32s, c: S::f32s) -> S::f32s { a.mul_add(b, c) }
        fn sqrt(a: S::f32s) -> S::f32s { a.sqrt() }
        fn abs(a: S::f32s) -> S::f32s { a.abs() }
        fn min(a: S::f32s, b: S::f32s) -> S::f32s { a.min(b) }
        fn max(a: S::f32s, b: S::f32s) -> S::f32s { a.max(b) }
        fn less(a: S::f32s, b: S::f32s) -> S::mask32s { a.simd_lt(b) }
        fn select(flags: S::mask32s, yes: S::f32s, no: S::f32s) -> S::f32s { flags.select(yes, no) }
        fn select_bits(flags: S::mask32s, yes: S::u32s, no: S::u32s) -> S::u32s { flags.select(yes, no) }
        fn any(flags: S::mask32s) -> bool { flags.any_true() }
        fn to_bits(a: S::f32s) -> S::u32s { a.to_bits() }
        fn from_bits(a: S::u32s) -> S::f32s { S::f32s::from_bits(a) }
        fn wrapping_add(a: S::u32s, b: S::u32s) -> S::u32s { a + b }
    }
}

/// Plain `f32`: the portable fallback.
#[derive(Clone, Copy)]
pub struct OneLane;

impl Isa for OneLane {
    const WIDTH: usize = 1;
    type Floats = f32;
    type Bits = u32;
    type Flags = bool;

    #[inline(never)]
    fn vectorise<R>(self, body: impl FnOnce() -> R) -> R {
        body()
    }

    inlined! {
        fn floats(self, value: f32) -> f32 { value }
        fn bits(self, value: u32) -> u32 { value }
        fn lanes(floats: &f32) -> &[f32] { std::slice::from_ref(floats) }
        fn lanes_mut(floats: &mut f32) -> &mut [f32] { std::slice::from_mut(floats) }
        fn bit_lanes_mut(bits: &mut u32) -> &mut [u32] { std::slice::from_mut(bits) }
        // `f32::mul_add` is a slow library call on a machine that cannot fuse.
        fn mul_add(a: f32, b: f32, c: f32) -> f32 { a * b + c }
        fn sqrt(a: f32) -> f32 { a.sqrt() }
        fn abs(a: f32) -> f32 { a.abs() }
        fn min(a: f32, b: f32) -> f32 { if a < b { a } else { b } }
        fn max(a: f32, b: f32) -> f32 { if a > b { a } else { b } }
        fn less(a: f32, b: f32) -> bool { a < b }
        fn select(flags: bool, yes: f32, no: f32) -> f32 { if flags { yes } else { no } }
        fn select_bits(flags: bool, yes: u32, no: u32) -> u32 { if flags { yes } else { no } }
        fn any(flags: bool) -> bool { flags }
        fn to_bits(a: f32) -> u32 { a.to_bits() }
        fn from_bits(a: u32) -> f32 { f32::from_bits(a) }
        fn wrapping_add(a: u32, b: u32) -> u32 { a.wrapping_add(b) }
    }
}
