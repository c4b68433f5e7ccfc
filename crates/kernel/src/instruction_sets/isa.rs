//! The few primitives that an instruction set must supply.

/// Compiles a block, and all that is inlined into it, for the instruction set.
#[macro_export]
macro_rules! vectorised {
    ($isa:expr, $body:expr) => {
        $isa.vectorise(
            #[inline(always)]
            || $body,
        )
    };
}

/// An instruction set: a zero-sized proof that the machine has it, and its vector types.
///
/// The `_bits` operations and the shifts treat each lane as a `u32`.
pub trait Isa: Copy + Send + Sync + 'static {
    /// Lanes in a vector.
    const WIDTH: usize;
    type Floats: Copy + Send + Sync;
    type Flags: Copy;

    fn vectorise<R>(self, body: impl FnOnce() -> R) -> R;
    fn splat(self, value: f32) -> Self::Floats;
    fn lanes(floats: &Self::Floats) -> &[f32];
    fn lanes_mut(floats: &mut Self::Floats) -> &mut [f32];
    fn add(a: Self::Floats, b: Self::Floats) -> Self::Floats;
    fn sub(a: Self::Floats, b: Self::Floats) -> Self::Floats;
    fn mul(a: Self::Floats, b: Self::Floats) -> Self::Floats;
    fn div(a: Self::Floats, b: Self::Floats) -> Self::Floats;
    fn min(a: Self::Floats, b: Self::Floats) -> Self::Floats;
    fn max(a: Self::Floats, b: Self::Floats) -> Self::Floats;
    fn and_bits(a: Self::Floats, b: Self::Floats) -> Self::Floats;
    fn xor_bits(a: Self::Floats, b: Self::Floats) -> Self::Floats;
    fn add_bits(a: Self::Floats, b: Self::Floats) -> Self::Floats;
    /// `a·b + c`
    fn mul_add(a: Self::Floats, b: Self::Floats, c: Self::Floats) -> Self::Floats;
    /// `c − a·b`
    fn negated_mul_add(a: Self::Floats, b: Self::Floats, c: Self::Floats) -> Self::Floats;
    fn sqrt(a: Self::Floats) -> Self::Floats;
    fn shift_left(a: Self::Floats, by: u32) -> Self::Floats;
    fn shift_right(a: Self::Floats, by: u32) -> Self::Floats;
    fn less(a: Self::Floats, b: Self::Floats) -> Self::Flags;
    fn select(flags: Self::Flags, yes: Self::Floats, no: Self::Floats) -> Self::Floats;
    fn both(a: Self::Flags, b: Self::Flags) -> Self::Flags;
    fn not(a: Self::Flags) -> Self::Flags;
    fn any(flags: Self::Flags) -> bool;
}

/// Writes a list of one-line methods, each always inlined.
macro_rules! inlined {
    ($(fn $name:ident($($argument:tt)*) -> $output:ty $body:block)*) => {
        $(#[inline(always)] fn $name($($argument)*) -> $output $body)*
    };
}
#[cfg(any(test, target_arch = "aarch64", target_feature = "simd128"))]
pub(super) use inlined;

/// Plain `f32`: the portable fallback.
#[derive(Clone, Copy)]
#[cfg_attr(target_feature = "simd128", expect(dead_code))]
pub struct OneLane;

impl Isa for OneLane {
    const WIDTH: usize = 1;
    type Floats = f32;
    type Flags = bool;

    inlined! {
        fn splat(self, value: f32) -> f32 { value }
        fn lanes(floats: &f32) -> &[f32] { std::slice::from_ref(floats) }
        fn lanes_mut(floats: &mut f32) -> &mut [f32] { std::slice::from_mut(floats) }
        fn add(a: f32, b: f32) -> f32 { a + b }
        fn sub(a: f32, b: f32) -> f32 { a - b }
        fn mul(a: f32, b: f32) -> f32 { a * b }
        fn div(a: f32, b: f32) -> f32 { a / b }
        // `f32::mul_add` is a slow library call on a machine that cannot fuse.
        fn mul_add(a: f32, b: f32, c: f32) -> f32 { a * b + c }
        fn negated_mul_add(a: f32, b: f32, c: f32) -> f32 { c - a * b }
        fn sqrt(a: f32) -> f32 { a.sqrt() }
        fn min(a: f32, b: f32) -> f32 { if a < b { a } else { b } }
        fn max(a: f32, b: f32) -> f32 { if a > b { a } else { b } }
        fn less(a: f32, b: f32) -> bool { a < b }
        fn select(flags: bool, yes: f32, no: f32) -> f32 { if flags { yes } else { no } }
        fn both(a: bool, b: bool) -> bool { a & b }
        fn not(a: bool) -> bool { !a }
        fn any(flags: bool) -> bool { flags }
        fn and_bits(a: f32, b: f32) -> f32 { f32::from_bits(a.to_bits() & b.to_bits()) }
        fn xor_bits(a: f32, b: f32) -> f32 { f32::from_bits(a.to_bits() ^ b.to_bits()) }
        fn add_bits(a: f32, b: f32) -> f32 { f32::from_bits(a.to_bits().wrapping_add(b.to_bits())) }
        fn shift_left(a: f32, by: u32) -> f32 { f32::from_bits(a.to_bits() << by) }
        fn shift_right(a: f32, by: u32) -> f32 { f32::from_bits(a.to_bits() >> by) }
    }

    #[inline(always)]
    fn vectorise<R>(self, body: impl FnOnce() -> R) -> R {
        body()
    }
}
