//! NEON, through a portable layer. Tests on other machines run the same code on their baseline vectors.

use fearless_simd::prelude::*;
use fearless_simd::{Simd, SimdBase, SimdFloat, SimdMask};

use super::Isa;
use super::isa::inlined;

/// The widest vectors of a SIMD level.
#[derive(Clone, Copy, Debug)]
pub struct Wide<S>(pub S);

impl<S: Simd> Isa for Wide<S> {
    const WIDTH: usize = S::f32s::LEN;
    type Floats = S::f32s;
    type Flags = S::mask32s;

    #[inline(always)]
    fn vectorise<R>(self, body: impl FnOnce() -> R) -> R {
        self.0.vectorize(body)
    }

    inlined! {
        fn splat(self, value: f32) -> S::f32s { S::f32s::splat(self.0, value) }
        fn lanes(floats: &S::f32s) -> &[f32] { floats.as_slice() }
        fn lanes_mut(floats: &mut S::f32s) -> &mut [f32] { floats.as_mut_slice() }
        fn add(a: S::f32s, b: S::f32s) -> S::f32s { a + b }
        fn sub(a: S::f32s, b: S::f32s) -> S::f32s { a - b }
        fn mul(a: S::f32s, b: S::f32s) -> S::f32s { a * b }
        fn div(a: S::f32s, b: S::f32s) -> S::f32s { a / b }
        fn mul_add(a: S::f32s, b: S::f32s, c: S::f32s) -> S::f32s { a.mul_add(b, c) }
        fn negated_mul_add(a: S::f32s, b: S::f32s, c: S::f32s) -> S::f32s { (-a).mul_add(b, c) }
        fn sqrt(a: S::f32s) -> S::f32s { a.sqrt() }
        // The layer's own `min` and `max` treat NaN differently from one machine to the next.
        fn min(a: S::f32s, b: S::f32s) -> S::f32s { a.simd_lt(b).select(a, b) }
        fn max(a: S::f32s, b: S::f32s) -> S::f32s { b.simd_lt(a).select(a, b) }
        fn less(a: S::f32s, b: S::f32s) -> S::mask32s { a.simd_lt(b) }
        fn select(flags: S::mask32s, yes: S::f32s, no: S::f32s) -> S::f32s { flags.select(yes, no) }
        fn both(a: S::mask32s, b: S::mask32s) -> S::mask32s { a & b }
        fn not(a: S::mask32s) -> S::mask32s { !a }
        fn any(flags: S::mask32s) -> bool { flags.any_true() }
        fn and_bits(a: S::f32s, b: S::f32s) -> S::f32s { S::f32s::from_bits(a.to_bits() & b.to_bits()) }
        fn xor_bits(a: S::f32s, b: S::f32s) -> S::f32s { S::f32s::from_bits(a.to_bits() ^ b.to_bits()) }
        fn add_bits(a: S::f32s, b: S::f32s) -> S::f32s { S::f32s::from_bits(a.to_bits() + b.to_bits()) }
        fn shift_left(a: S::f32s, by: u32) -> S::f32s { S::f32s::from_bits(a.to_bits() << by) }
        fn shift_right(a: S::f32s, by: u32) -> S::f32s { S::f32s::from_bits(a.to_bits() >> by) }
    }
}
