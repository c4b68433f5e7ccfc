//! Elementary functions on vectors, each good to about one part in a million.
//!
//! The polynomials are weighted least-squares fits at Chebyshev nodes, lowest power first.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2, LN_2, LOG2_E, PI};

use crate::lanes::Operand;
use crate::{Isa, Mask, V};

/// `2^x` on [−½, ½].
const EXP2: [f32; 6] =
    [1.000_000_1, 0.693_146_94, 0.240_221_22, 0.055_507_425, 0.009_675_46, 0.001_326_697_1];
/// `ln(1 + x) / x` on [√½ − 1, √2 − 1].
const LOG1P: [f32; 8] =
    [1.0, -0.500_003_76, 0.333_345_5, -0.249_687_8, 0.199_150_03, -0.172_816_53, 0.161_141_68, -0.098_687_86];
/// `sin(πx) / x` in `x²`, on [−½, ½].
const SINE: [f32; 5] = [PI, -5.167_71, 2.550_069_6, -0.598_241_2, 0.077_558_64];
/// `cos(πx)` in `x²`, on [−½, ½].
const COSINE: [f32; 5] = [0.999_999_94, -4.934_793, 4.058_411, -1.331_876_5, 0.219_689_61];
/// `atan(x) / x` in `x²`, on [0, 1].
const ARCTANGENT: [f32; 7] =
    [0.999_999_2, -0.333_258_3, 0.198_737_31, -0.134_548_04, 0.083_256_446, -0.036_473_364, 0.007_685_306_5];
/// Mills' ratio over `t`, in `t = 3 / (3 + x)`, for every `x ≥ 0`.
const MILLS: [f32; 8] = [
    0.333_333_4,
    0.333_331_6,
    0.296_082_94,
    0.226_952_05,
    0.087_837_65,
    0.149_688_97,
    -0.258_123_2,
    0.084_212_53,
];

/// Adding 1.5 · 2²³ rounds a small number to a whole one, which then stands in the low bits.
const ROUNDER: f32 = 12_582_912.0;

impl<I: Isa> V<I> {
    #[inline(always)]
    fn polynomial<const N: usize>(self, coefficients: &[f32; N]) -> Self {
        // The even and the odd powers apart: most callers wait on the result, and two chains take half as long.
        let square = self.square();
        let (mut last, mut other) =
            (Self::splat(self.isa, coefficients[N - 1]), Self::splat(self.isa, coefficients[N - 2]));
        macro_rules! terms {
            ($($back:literal)*) => {$(
                if N >= $back {
                    (last, other) = (other, last.mul_add(square, coefficients[N.saturating_sub($back)]));
                }
            )*};
        }
        terms!(3 4 5 6 7 8);
        last.mul_add(self, other)
    }

    /// Saturates at `e^±60`, so that products of results stay clear of the slow subnormal numbers.
    #[inline(always)]
    pub fn exp(self) -> Self {
        let power = self.clamp(-60.0, 60.0) * LOG2_E;
        let shifted = power + ROUNDER;
        let fraction = (power - (shifted - ROUNDER)).polynomial(&EXP2);
        self.with(I::add_bits(fraction.raw, I::shift_left(shifted.raw, 23)))
    }

    /// For positive, normal numbers.
    #[inline(always)]
    pub fn ln(self) -> Self {
        let isa = self.isa;
        let moved =
            I::add_bits(self.raw, isa.splat(f32::from_bits(1f32.to_bits() - FRAC_1_SQRT_2.to_bits())));
        let exponent =
            self.with(I::xor_bits(I::shift_right(moved, 23), isa.splat(ROUNDER))) - (ROUNDER + 127.0);
        let mantissa = I::and_bits(moved, isa.splat(f32::from_bits(0x7f_ffff)));
        let excess = self.with(I::add_bits(mantissa, isa.splat(FRAC_1_SQRT_2))) - 1.0;
        exponent.mul_add(LN_2, excess * excess.polynomial(&LOG1P))
    }

    /// The distance from the nearest whole number, in [−½, ½].
    #[inline(always)]
    pub fn beyond_whole(self) -> Self {
        self - ((self + ROUNDER) - ROUNDER)
    }

    /// `ln(e^self + e^other)`
    #[inline(always)]
    pub fn log_add(self, other: Self) -> Self {
        self.max(other) + ((-(self - other).abs()).exp() + 1.0).ln()
    }

    /// Mills' ratio, the normal upper tail over the normal density, for `self ≥ 0`.
    #[inline(always)]
    pub fn mills(self) -> Self {
        let t = 3.0 / (self + 3.0);
        t * t.polynomial(&MILLS)
    }
}

/// An angle held as its cosine and sine, so that it never needs wrapping.
#[derive(Clone, Copy)]
pub struct Direction<I: Isa> {
    pub cos: V<I>,
    pub sin: V<I>,
}

impl<I: Isa> Direction<I> {
    /// The angle `2π · turns` with its half-angle's tangent scaled by `spread`, for `turns` in [−½, ½].
    ///
    /// A uniform `turns` gives a wrapped Cauchy angle, which is uniform when `spread` is 1.
    #[inline(always)]
    pub fn warped(turns: V<I>, spread: V<I>) -> Self {
        let squared = turns.square();
        let (cos, sin) = (squared.polynomial(&COSINE), turns * squared.polynomial(&SINE) * spread);
        let scale = 1.0 / cos.mul_add(cos, sin.square());
        Self { cos: (cos - sin) * (cos + sin) * scale, sin: (cos + cos) * sin * scale }
    }

    /// The uniform density over that of [`Self::warped`], at an angle measured from the centre.
    #[inline(always)]
    pub fn warp_weight(self, spread: V<I>) -> V<I> {
        // The squared chords to 0 and to π keep their precision where 1 ∓ cos would not.
        let to_zero = (1.0 - self.cos).square() + self.sin.square();
        let to_pi = (1.0 + self.cos).square() + self.sin.square();
        to_pi.mul_add(spread, to_zero / spread) * 0.25
    }

    /// The angle `2π · turns`, for `turns` in [−½, ½].
    #[inline(always)]
    pub fn of_turns(turns: V<I>) -> Self {
        let squared = turns.square();
        let (cos, sin) = (squared.polynomial(&COSINE), turns * squared.polynomial(&SINE));
        Self { cos: (cos - sin) * (cos + sin), sin: (cos + cos) * sin }
    }

    /// The direction of a point, and its distance from the origin. The origin points along the first axis.
    #[inline(always)]
    pub fn of_point(x: V<I>, y: V<I>) -> (Self, V<I>) {
        let length = x.mul_add(x, y.square()).sqrt();
        let usable = length.above(1e-15);
        let scale = 1.0 / length.max(1e-15);
        (Self { cos: (x * scale).when(usable, 1.0), sin: (y * scale).when(usable, 0.0) }, length)
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        let cos = (self.cos * other.cos).minus_product(self.sin, other.sin);
        let sin = self.sin.mul_add(other.cos, self.cos * other.sin);
        // One Newton step keeps rounding errors from building up in the length.
        let scale = cos.mul_add(cos, sin.square()).mul_add(-0.5, 1.5);
        Self { cos: cos * scale, sin: sin * scale }
    }

    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        self.plus(Self { cos: other.cos, sin: -other.sin })
    }

    /// The angle in [−π, π].
    #[inline(always)]
    pub fn radians(self) -> V<I> {
        let (x, y) = (self.cos.abs(), self.sin.abs());
        let ratio = x.min(y) / x.max(y);
        let mut angle = ratio * ratio.square().polynomial(&ARCTANGENT);
        angle.replace(y.above(x), FRAC_PI_2 - angle);
        angle.replace(self.cos.below(0.0), PI - angle);
        (-angle).when(self.sin.below(0.0), angle)
    }

    #[inline(always)]
    pub fn replace(&mut self, mask: Mask<I>, other: Self) {
        self.cos.replace(mask, other.cos);
        self.sin.replace(mask, other.sin);
    }
}

/// A sum of terms that are too large or too small to hold as they are.
#[derive(Clone, Copy)]
pub struct LogSum<I: Isa> {
    largest: V<I>,
    scaled: V<I>,
}

impl<I: Isa> LogSum<I> {
    #[inline(always)]
    pub fn new(isa: I) -> Self {
        Self { largest: V::splat(isa, -1e30), scaled: V::zero(isa) }
    }

    /// Adds `factor · e^exponent`.
    #[inline(always)]
    pub fn add(&mut self, exponent: V<I>, factor: impl Operand<I>) {
        let factor = exponent.with(factor.spread(exponent.isa));
        let (rises, fade) = (exponent.above(self.largest), (-(exponent - self.largest).abs()).exp());
        self.scaled = self.scaled.when(rises, factor).mul_add(fade, factor.when(rises, self.scaled));
        self.largest = self.largest.max(exponent);
    }

    #[inline(always)]
    pub fn ln(&self) -> V<I> {
        self.largest + self.scaled.ln()
    }
}
