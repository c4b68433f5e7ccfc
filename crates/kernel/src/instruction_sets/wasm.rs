//! WebAssembly's vectors, two at a time.
//!
//! A browser builds each constant anew where it is used, and a pair shares that cost. The portable layer in `wide.rs`
//! also lacks the one-instruction minimum and maximum.

use std::arch::wasm32::*;

use super::Isa;
use super::isa::inlined;

/// A module with vectors does not load without them, so it needs no proof.
#[derive(Clone, Copy, Debug)]
pub struct Simd128;

type Pair = [v128; 2];

macro_rules! each {
    ($operation:ident($($pair:ident),*)) => {
        [$operation($($pair[0]),*), $operation($($pair[1]),*)]
    };
}

impl Isa for Simd128 {
    const WIDTH: usize = 8;
    type Floats = Pair;
    type Flags = Pair;

    #[inline(always)]
    fn vectorise<R>(self, body: impl FnOnce() -> R) -> R {
        body()
    }

    inlined! {
        fn splat(self, value: f32) -> Pair { [f32x4_splat(value); 2] }
        fn lanes(floats: &Pair) -> &[f32] { bytemuck::cast_ref::<_, [f32; 8]>(floats) }
        fn lanes_mut(floats: &mut Pair) -> &mut [f32] { bytemuck::cast_mut::<_, [f32; 8]>(floats) }
        fn add(a: Pair, b: Pair) -> Pair { each!(f32x4_add(a, b)) }
        fn sub(a: Pair, b: Pair) -> Pair { each!(f32x4_sub(a, b)) }
        fn mul(a: Pair, b: Pair) -> Pair { each!(f32x4_mul(a, b)) }
        fn div(a: Pair, b: Pair) -> Pair { each!(f32x4_div(a, b)) }
        fn mul_add(a: Pair, b: Pair, c: Pair) -> Pair { Self::add(Self::mul(a, b), c) }
        fn negated_mul_add(a: Pair, b: Pair, c: Pair) -> Pair { Self::sub(c, Self::mul(a, b)) }
        fn sqrt(a: Pair) -> Pair { each!(f32x4_sqrt(a)) }
        // In this order they give the second where either is NaN, as the other sets do.
        fn min(a: Pair, b: Pair) -> Pair { each!(f32x4_pmin(b, a)) }
        fn max(a: Pair, b: Pair) -> Pair { each!(f32x4_pmax(b, a)) }
        fn less(a: Pair, b: Pair) -> Pair { each!(f32x4_lt(a, b)) }
        fn select(flags: Pair, yes: Pair, no: Pair) -> Pair { each!(v128_bitselect(yes, no, flags)) }
        fn both(a: Pair, b: Pair) -> Pair { each!(v128_and(a, b)) }
        fn not(a: Pair) -> Pair { each!(v128_not(a)) }
        fn any(flags: Pair) -> bool { v128_any_true(v128_or(flags[0], flags[1])) }
        fn and_bits(a: Pair, b: Pair) -> Pair { each!(v128_and(a, b)) }
        fn xor_bits(a: Pair, b: Pair) -> Pair { each!(v128_xor(a, b)) }
        fn add_bits(a: Pair, b: Pair) -> Pair { each!(i32x4_add(a, b)) }
        fn shift_left(a: Pair, by: u32) -> Pair { [u32x4_shl(a[0], by), u32x4_shl(a[1], by)] }
        fn shift_right(a: Pair, by: u32) -> Pair { [u32x4_shr(a[0], by), u32x4_shr(a[1], by)] }
    }
}
