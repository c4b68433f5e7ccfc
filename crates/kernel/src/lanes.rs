//! A vector of `f32` that reads like a number.

use std::ops::{Add, AddAssign, BitAnd, BitOr, BitXor, Div, Mul, MulAssign, Neg, Not, Sub, SubAssign};

use crate::Isa;

/// One number for each gene of a block.
#[derive(Clone, Copy)]
pub struct V<I: Isa> {
    pub(super) raw: I::Floats,
    pub isa: I,
}

/// One truth value for each gene of a block.
#[derive(Clone, Copy)]
pub struct Mask<I: Isa>(pub(super) I::Flags);

/// A vector, or a number that stands for the same value in every lane.
pub trait Operand<I: Isa>: Copy {
    fn spread(self, isa: I) -> I::Floats;
}

impl<I: Isa> Operand<I> for V<I> {
    #[inline(always)]
    fn spread(self, _: I) -> I::Floats {
        self.raw
    }
}

impl<I: Isa> Operand<I> for f32 {
    #[inline(always)]
    fn spread(self, isa: I) -> I::Floats {
        isa.splat(self)
    }
}

impl<I: Isa> V<I> {
    #[inline(always)]
    pub fn splat(isa: I, value: f32) -> Self {
        Self { raw: isa.splat(value), isa }
    }

    #[inline(always)]
    pub fn zero(isa: I) -> Self {
        Self::splat(isa, 0.0)
    }

    #[inline(always)]
    pub fn from_fn(isa: I, mut lane_value: impl FnMut(usize) -> f32) -> Self {
        let mut vector = Self::zero(isa);
        for (lane, value) in vector.lanes_mut().iter_mut().enumerate() {
            *value = lane_value(lane);
        }
        vector
    }

    #[inline(always)]
    pub(super) fn with(self, raw: I::Floats) -> Self {
        Self { raw, isa: self.isa }
    }

    #[inline(always)]
    pub fn lanes(&self) -> &[f32] {
        I::lanes(&self.raw)
    }

    #[inline(always)]
    pub fn lanes_mut(&mut self) -> &mut [f32] {
        I::lanes_mut(&mut self.raw)
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> f32 {
        self.lanes()[lane]
    }

    /// The sum over lanes, in double precision.
    #[inline(always)]
    pub fn total(&self) -> f64 {
        self.lanes().iter().map(|&value| f64::from(value)).sum()
    }

    /// `self · factor + term`
    #[inline(always)]
    pub fn mul_add(self, factor: impl Operand<I>, term: impl Operand<I>) -> Self {
        self.with(I::mul_add(self.raw, factor.spread(self.isa), term.spread(self.isa)))
    }

    /// `self − a · b`
    #[inline(always)]
    pub fn minus_product(self, a: Self, b: impl Operand<I>) -> Self {
        self.with(I::negated_mul_add(a.raw, b.spread(self.isa), self.raw))
    }

    /// `self += a · b`
    #[inline(always)]
    pub fn add_product(&mut self, a: Self, b: impl Operand<I>) {
        *self = a.mul_add(b, *self);
    }

    #[inline(always)]
    pub fn square(self) -> Self {
        self * self
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        self.with(I::sqrt(self.raw))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.with(I::and_bits(self.raw, self.isa.splat(f32::from_bits(u32::MAX >> 1))))
    }

    #[inline(always)]
    pub fn min(self, other: impl Operand<I>) -> Self {
        self.with(I::min(self.raw, other.spread(self.isa)))
    }

    #[inline(always)]
    pub fn max(self, other: impl Operand<I>) -> Self {
        self.with(I::max(self.raw, other.spread(self.isa)))
    }

    #[inline(always)]
    pub fn clamp(self, low: impl Operand<I>, high: impl Operand<I>) -> Self {
        self.max(low).min(high)
    }

    #[inline(always)]
    pub fn below(self, other: impl Operand<I>) -> Mask<I> {
        Mask(I::less(self.raw, other.spread(self.isa)))
    }

    #[inline(always)]
    pub fn above(self, other: impl Operand<I>) -> Mask<I> {
        Mask(I::less(other.spread(self.isa), self.raw))
    }

    /// This value where the mask holds, and `other` elsewhere.
    #[inline(always)]
    pub fn when(self, mask: Mask<I>, other: impl Operand<I>) -> Self {
        self.with(I::select(mask.0, self.raw, other.spread(self.isa)))
    }

    /// Takes `other` where the mask holds.
    #[inline(always)]
    pub fn replace(&mut self, mask: Mask<I>, other: impl Operand<I>) {
        self.raw = I::select(mask.0, other.spread(self.isa), self.raw);
    }
}

impl<I: Isa> Mask<I> {
    #[inline(always)]
    pub fn any(self) -> bool {
        I::any(self.0)
    }
}

macro_rules! arithmetic {
    ($($name:ident $method:ident),*) => {$(
        impl<I: Isa, O: Operand<I>> $name<O> for V<I> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: O) -> Self {
                self.with(I::$method(self.raw, other.spread(self.isa)))
            }
        }

        impl<I: Isa> $name<V<I>> for f32 {
            type Output = V<I>;
            #[inline(always)]
            fn $method(self, other: V<I>) -> V<I> {
                V::splat(other.isa, self).$method(other)
            }
        }
    )*};
}
arithmetic!(Add add, Sub sub, Mul mul, Div div);

macro_rules! assignments {
    ($($name:ident $method:ident $plain:ident),*) => {$(
        impl<I: Isa, O: Operand<I>> $name<O> for V<I> {
            #[inline(always)]
            fn $method(&mut self, other: O) {
                *self = self.$plain(other);
            }
        }
    )*};
}
assignments!(AddAssign add_assign add, SubAssign sub_assign sub, MulAssign mul_assign mul);

impl<I: Isa> Neg for V<I> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self.with(I::xor_bits(self.raw, self.isa.splat(-0.0)))
    }
}

impl<I: Isa> BitAnd for Mask<I> {
    type Output = Self;
    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(I::both(self.0, other.0))
    }
}

impl<I: Isa> BitOr for Mask<I> {
    type Output = Self;
    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        !(!self & !other)
    }
}

impl<I: Isa> BitXor for Mask<I> {
    type Output = Self;
    #[inline(always)]
    fn bitxor(self, other: Self) -> Self {
        (self | other) & !(self & other)
    }
}

impl<I: Isa> Not for Mask<I> {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Self(I::not(self.0))
    }
}
