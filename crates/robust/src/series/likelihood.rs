//! The likelihood of a series' arrow.

use cophase_kernel::{Direction, Isa, Mask, Streams, V};

/// Single precision cannot hold a sharper likelihood.
const LARGEST_SQUARED_Z: f32 = 1e5;

/// A bivariate Student t: `L(r) ∝ (1 + Q(r)/df)^−(df/2 + 1)`, with `Q(r) = (r − arrow)ᵀ·scale⁻¹·(r − arrow)`.
#[derive(Clone, Copy)]
pub struct Likelihood<I: Isa> {
    /// The least-squares estimate.
    pub arrow: [V<I>; 2],
    /// The entries xx, xy and yy.
    pub scale: [V<I>; 3],
    /// Of the residuals and of the prior of `σ²`.
    pub df: V<I>,
    /// One where the experiment covers the gene, and zero elsewhere.
    pub covered: V<I>,
}

/// How much further estimates scatter than their likelihoods say.
#[derive(Clone, Copy)]
pub struct Widening<I: Isa> {
    pub factor: V<I>,
    /// Added to one over the degrees of freedom.
    pub inverse_df: V<I>,
}

impl<I: Isa> Widening<I> {
    #[inline(always)]
    pub fn of(&self, likelihood: &Likelihood<I>) -> Likelihood<I> {
        likelihood.scaled(self.factor, (1.0 / (1.0 / likelihood.df + self.inverse_df)).max(2.0))
    }
}

/// The inverse of a symmetric 2 × 2 matrix, and its determinant.
#[inline(always)]
pub fn invert<I: Isa>([xx, xy, yy]: [V<I>; 3]) -> ([V<I>; 3], V<I>) {
    let determinant = (xx * yy).minus_product(xy, xy).max(xx * yy * 1e-5).max(1e-30);
    let inverse = 1.0 / determinant;
    ([yy * inverse, -xy * inverse, xx * inverse], determinant)
}

/// A symmetric 2 × 2 matrix times a vector.
#[inline(always)]
pub fn apply<I: Isa>([xx, xy, yy]: [V<I>; 3], [x, y]: [V<I>; 2]) -> [V<I>; 2] {
    [xx.mul_add(x, xy * y), xy.mul_add(x, yy * y)]
}

impl<I: Isa> Likelihood<I> {
    /// `scale⁻¹`, its product with the arrow, and `Q(0)`. All are zero for a gene that is not covered.
    #[inline(always)]
    pub fn information(&self) -> ([V<I>; 3], [V<I>; 2], V<I>) {
        let [xx, xy, yy] = invert(self.scale).0;
        let [x, y] = apply([xx, xy, yy], self.arrow);
        let squared_z = x.mul_add(self.arrow[0], y * self.arrow[1]).max(0.0);
        let kept = self.covered * (LARGEST_SQUARED_Z / squared_z.max(LARGEST_SQUARED_Z));
        ([xx * kept, xy * kept, yy * kept], [x * kept, y * kept], squared_z * kept)
    }

    /// The same series with no rhythm. The scale and `df` depend on the residuals alone, and given those the
    /// estimate of a zero arrow has this very t distribution, whose radius has a closed-form quantile.
    #[inline(always)]
    pub fn without_rhythm(&self, random: &mut Streams<I>) -> Self {
        let radius = (((random.uniform().ln() * -2.0 / self.df).exp() - 1.0).max(0.0) * self.df).sqrt();
        let direction = Direction::of_turns(random.centred());
        let [xx, xy, yy] = self.scale;
        let (first, second) = (radius * direction.cos, radius * direction.sin);
        let rest = (yy - xy.square() / xx).max(0.0).sqrt();
        Self { arrow: [first * xx.sqrt(), first * xy / xx.sqrt() + second * rest], ..*self }
    }

    /// The same estimate, with its scale times this factor and with these degrees of freedom.
    #[inline(always)]
    pub fn scaled(&self, factor: V<I>, df: V<I>) -> Self {
        let [xx, xy, yy] = self.scale;
        Self { scale: [xx * factor, xy * factor, yy * factor], df, ..*self }
    }

    /// The same estimate, whose error has this covariance in units of the scale's lower root.
    #[inline(always)]
    pub fn reshaped(&self, [uu, uv, vv]: [f32; 3]) -> Self {
        let [xx, xy, yy] = self.scale;
        let (along, rest) = (xy / xx.sqrt(), (yy - xy.square() / xx).max(0.0).sqrt());
        let last = along.square() * uu + along * rest * (2.0 * uv) + rest.square() * vv;
        Self { scale: [xx * uu, xx.sqrt() * (along * uu + rest * uv), last], ..*self }
    }

    /// Takes the other likelihood where the mask holds.
    #[inline(always)]
    pub fn replace(&mut self, mask: Mask<I>, other: &Self) {
        let mine = self.arrow.iter_mut().chain(&mut self.scale).chain([&mut self.df]);
        for (mine, &theirs) in mine.zip(other.arrow.iter().chain(&other.scale).chain([&other.df])) {
            mine.replace(mask, theirs);
        }
    }
}

/// Turns log weights into shares, and returns the log of their sum.
#[inline(always)]
pub fn normalise_logs<I: Isa>(weights: &mut [V<I>]) -> V<I> {
    let (mut largest, mut total) = (weights[0], V::zero(weights[0].isa));
    for &weight in weights.iter() {
        largest = largest.max(weight);
    }
    for weight in weights.iter_mut() {
        *weight = (*weight - largest).exp();
        total += *weight;
    }
    for weight in weights {
        *weight = *weight / total;
    }
    largest + total.ln()
}
