//! AVX-512 and AVX2, straight on the intrinsics.
//!
//! The portable layer in `wide.rs` asks more of AVX-512 than many cluster nodes have, and on these kernels it takes
//! much longer to compile. This is the crate's only unsafe code. All of it rests on one fact: a vector or a flag
//! of either set can only come from its token, and a token can only come from `detect`.

#![allow(unsafe_code)]

use std::arch::asm;
use std::arch::x86_64::*;
use std::hint::black_box;
use std::mem::MaybeUninit;

use super::Isa;

/// A cache line.
type Line = __m512;

/// Writes a list of methods, each one call of intrinsics that the token proves to exist.
macro_rules! intrinsics {
    ($(fn $name:ident($($argument:tt)*) -> $output:ty $body:block)*) => {
        $(#[inline(always)] fn $name($($argument)*) -> $output { unsafe { $body } })*
    };
}

/// The parts that both sets write alike.
macro_rules! common {
    ($features:literal, $width:literal) => {
        const WIDTH: usize = $width;

        #[inline(always)]
        fn vectorise<R>(self, body: impl FnOnce() -> R) -> R {
            #[inline]
            #[target_feature(enable = $features)]
            fn enabled<R>(body: impl FnOnce() -> R) -> R {
                // Without one aligned local, spilled vectors straddle cache lines, and reloading them stalls.
                let anchor = MaybeUninit::<Line>::uninit();
                black_box(&anchor);
                body()
            }
            // SAFETY: `detect` found these features.
            unsafe { enabled(body) }
        }

        #[inline(always)]
        fn lanes(floats: &Self::Floats) -> &[f32] {
            // SAFETY: a vector is that many `f32`, and more strictly aligned.
            unsafe { &*std::ptr::from_ref(floats).cast::<[f32; $width]>() }
        }

        #[inline(always)]
        fn lanes_mut(floats: &mut Self::Floats) -> &mut [f32] {
            // SAFETY: as above, and every bit pattern is a vector.
            unsafe { &mut *std::ptr::from_mut(floats).cast::<[f32; $width]>() }
        }
    };
}

/// Proof that the machine has AVX-512 F and DQ.
#[derive(Clone, Copy, Debug)]
pub struct Avx512(());

impl Avx512 {
    pub fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512dq")).then_some(Self(()))
    }
}

impl Isa for Avx512 {
    type Floats = __m512;
    type Flags = __mmask16;
    common!("avx512f,avx512dq", 16);

    intrinsics! {
        fn splat(self, value: f32) -> __m512 { _mm512_set1_ps(value) }
        fn add(a: __m512, b: __m512) -> __m512 { _mm512_add_ps(a, b) }
        fn sub(a: __m512, b: __m512) -> __m512 { _mm512_sub_ps(a, b) }
        fn mul(a: __m512, b: __m512) -> __m512 { _mm512_mul_ps(a, b) }
        fn div(a: __m512, b: __m512) -> __m512 { _mm512_div_ps(a, b) }
        fn mul_add(a: __m512, b: __m512, c: __m512) -> __m512 { _mm512_fmadd_ps(a, b, c) }
        fn negated_mul_add(a: __m512, b: __m512, c: __m512) -> __m512 { _mm512_fnmadd_ps(a, b, c) }
        fn sqrt(a: __m512) -> __m512 { _mm512_sqrt_ps(a) }
        fn min(a: __m512, b: __m512) -> __m512 { _mm512_min_ps(a, b) }
        fn max(a: __m512, b: __m512) -> __m512 { _mm512_max_ps(a, b) }
        fn less(a: __m512, b: __m512) -> __mmask16 { _mm512_cmp_ps_mask::<_CMP_LT_OQ>(a, b) }
        fn select(flags: __mmask16, yes: __m512, no: __m512) -> __m512 { _mm512_mask_blend_ps(flags, no, yes) }
        fn both(a: __mmask16, b: __mmask16) -> __mmask16 { _kand_mask16(a, b) }
        fn not(a: __mmask16) -> __mmask16 { _knot_mask16(a) }
        fn any(flags: __mmask16) -> bool { _cvtmask16_u32(flags) != 0 }
        fn and_bits(a: __m512, b: __m512) -> __m512 { _mm512_and_ps(a, b) }
        fn xor_bits(a: __m512, b: __m512) -> __m512 { _mm512_xor_ps(a, b) }
        fn add_bits(a: __m512, b: __m512) -> __m512 {
            _mm512_castsi512_ps(_mm512_add_epi32(_mm512_castps_si512(a), _mm512_castps_si512(b)))
        }
        fn shift_left(a: __m512, by: u32) -> __m512 {
            _mm512_castsi512_ps(_mm512_sllv_epi32(_mm512_castps_si512(a), _mm512_set1_epi32(by as i32)))
        }
        fn shift_right(a: __m512, by: u32) -> __m512 {
            _mm512_castsi512_ps(_mm512_srlv_epi32(_mm512_castps_si512(a), _mm512_set1_epi32(by as i32)))
        }
    }
}

/// Proof that the machine has AVX2 and fused multiply-add.
#[derive(Clone, Copy, Debug)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")).then_some(Self(()))
    }
}

/// Hides where a value came from. The compiler would store a blend with a masked store, which is slow on AMD.
#[inline]
#[target_feature(enable = "avx2")]
fn opaque(mut value: __m256) -> __m256 {
    // SAFETY: the assembly is empty.
    unsafe { asm!("/* {0} */", inout(ymm_reg) value, options(pure, nomem, nostack, preserves_flags)) };
    value
}

impl Isa for Avx2 {
    type Floats = __m256;
    type Flags = __m256;
    common!("avx2,fma", 8);

    intrinsics! {
        fn splat(self, value: f32) -> __m256 { _mm256_set1_ps(value) }
        fn add(a: __m256, b: __m256) -> __m256 { _mm256_add_ps(a, b) }
        fn sub(a: __m256, b: __m256) -> __m256 { _mm256_sub_ps(a, b) }
        fn mul(a: __m256, b: __m256) -> __m256 { _mm256_mul_ps(a, b) }
        fn div(a: __m256, b: __m256) -> __m256 { _mm256_div_ps(a, b) }
        fn mul_add(a: __m256, b: __m256, c: __m256) -> __m256 { _mm256_fmadd_ps(a, b, c) }
        fn negated_mul_add(a: __m256, b: __m256, c: __m256) -> __m256 { _mm256_fnmadd_ps(a, b, c) }
        fn sqrt(a: __m256) -> __m256 { _mm256_sqrt_ps(a) }
        fn min(a: __m256, b: __m256) -> __m256 { _mm256_min_ps(a, b) }
        fn max(a: __m256, b: __m256) -> __m256 { _mm256_max_ps(a, b) }
        fn less(a: __m256, b: __m256) -> __m256 { _mm256_cmp_ps::<_CMP_LT_OQ>(a, b) }
        fn select(flags: __m256, yes: __m256, no: __m256) -> __m256 { opaque(_mm256_blendv_ps(no, yes, flags)) }
        fn both(a: __m256, b: __m256) -> __m256 { _mm256_and_ps(a, b) }
        fn not(a: __m256) -> __m256 { _mm256_xor_ps(a, _mm256_castsi256_ps(_mm256_set1_epi32(-1))) }
        fn any(flags: __m256) -> bool { _mm256_movemask_ps(flags) != 0 }
        fn and_bits(a: __m256, b: __m256) -> __m256 { _mm256_and_ps(a, b) }
        fn xor_bits(a: __m256, b: __m256) -> __m256 { _mm256_xor_ps(a, b) }
        fn add_bits(a: __m256, b: __m256) -> __m256 {
            _mm256_castsi256_ps(_mm256_add_epi32(_mm256_castps_si256(a), _mm256_castps_si256(b)))
        }
        fn shift_left(a: __m256, by: u32) -> __m256 {
            _mm256_castsi256_ps(_mm256_sllv_epi32(_mm256_castps_si256(a), _mm256_set1_epi32(by as i32)))
        }
        fn shift_right(a: __m256, by: u32) -> __m256 {
            _mm256_castsi256_ps(_mm256_srlv_epi32(_mm256_castps_si256(a), _mm256_set1_epi32(by as i32)))
        }
    }
}
