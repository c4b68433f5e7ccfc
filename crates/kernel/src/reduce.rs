//! Integrating the trend's coefficients out of a Gram matrix, by three steps of an LDLᵀ factorisation.

use cophase_core::model::PaperPriors;

use crate::{Crossed, Direction, Gram, Isa, Streams, V};

/// The paper's prior variances of `a`, `b` and the height `c·d²`, given `d`.
#[inline(always)]
pub fn trend_variances<I: Isa>(priors: &PaperPriors, release_time: V<I>) -> [V<I>; 3] {
    [
        V::splat(release_time.isa, priors.intercept_sd as f32).square(),
        V::splat(release_time.isa, priors.slope_sd as f32).square(),
        (release_time.square() * priors.release_sd as f32).square(),
    ]
}

/// The factored posterior precision of the trend's three coefficients.
#[derive(Clone, Copy)]
pub struct TrendFactor<I: Isa> {
    variance: V<I>,
    /// `1/σ²`
    pub precision: V<I>,
    inverse_pivots: [V<I>; 3],
    /// The factor's entries below the diagonal: (time, one), (release, one), (release, time).
    below: [V<I>; 3],
    /// The prior's volume over the posterior's, squared.
    shrinkage: V<I>,
    data: Projected<I>,
}

/// A column's products with the trend columns, after those were made orthogonal.
#[derive(Clone, Copy)]
pub struct Projected<I: Isa>([V<I>; 3]);

/// The log likelihood of the rhythm's coefficients `β = A·(cos φ, sin φ)` with the trend integrated out:
/// `signal·β − βᵀ·precision·β / 2`.
#[derive(Clone, Copy)]
pub struct RhythmBlock<I: Isa> {
    pub signal: [V<I>; 2],
    /// The entries (cos, cos), (cos, sin) and (sin, sin).
    pub precision: [V<I>; 3],
}

impl<I: Isa> TrendFactor<I> {
    /// `priors` are the prior variances of the coefficients. A zero drops its column.
    #[inline(always)]
    pub fn new(gram: &Gram<I>, priors: [V<I>; 3], variance: V<I>) -> Self {
        let release = &gram.release;
        let precision = 1.0 / variance;
        let first = gram.one_one.mul_add(priors[0], variance);
        let first_inverse = priors[0] / first;
        let (time_one, release_one) = (gram.one_time * first_inverse, release.one * first_inverse);

        let second =
            gram.time_time.minus_product(time_one, gram.one_time).max(0.0).mul_add(priors[1], variance);
        let second_inverse = priors[1] / second;
        let crossed = release.time.minus_product(time_one, release.one);
        let release_time = crossed * second_inverse;

        // Under the floor, what is left of the release column is rounding error.
        let left =
            release.release.minus_product(release_one, release.one).minus_product(release_time, crossed);
        let third = left.max(release.release * 1e-6).mul_add(priors[2], variance);
        let below = [time_one, release_one, release_time];
        Self {
            variance,
            precision,
            inverse_pivots: [first_inverse, second_inverse, priors[2] / third],
            below,
            shrinkage: (first * precision) * (second * precision) * (third * precision),
            data: Projected::new(&below, gram.one_data, gram.time_data, release.data),
        }
    }

    #[inline(always)]
    pub fn project(&self, column: &Crossed<I>) -> Projected<I> {
        Projected::new(&self.below, column.one, column.time, column.release)
    }

    /// What is left of the product of two columns once the trend is integrated out, over `σ²`.
    #[inline(always)]
    pub fn left_of(&self, product: V<I>, a: &Projected<I>, b: &Projected<I>) -> V<I> {
        let ([a0, a1, a2], [b0, b1, b2], [p0, p1, p2]) = (a.0, b.0, self.inverse_pivots);
        product.minus_product(a0 * p0, b0).minus_product(a1 * p1, b1).minus_product(a2 * p2, b2)
            * self.precision
    }

    /// [`Self::left_of`] a column's product with the data.
    #[inline(always)]
    pub fn signal(&self, product: V<I>, column: &Projected<I>) -> V<I> {
        self.left_of(product, column, &self.data)
    }

    /// The gain in log posterior from the best trend over no trend.
    #[inline(always)]
    pub fn log_peak(&self) -> V<I> {
        self.signal(V::zero(self.variance.isa), &self.data) * -0.5
    }

    /// The log likelihood with the trend integrated out, less that with no trend.
    #[inline(always)]
    pub fn log_marginal(&self) -> V<I> {
        self.shrinkage.ln().mul_add(-0.5, self.log_peak())
    }

    #[inline(always)]
    pub fn rhythm(&self, gram: &Gram<I>) -> RhythmBlock<I> {
        let rows = &gram.rhythm;
        let (cosine, sine) = (self.project(&rows.cosine), self.project(&rows.sine));
        RhythmBlock {
            signal: [self.signal(rows.cosine.data, &cosine), self.signal(rows.sine.data, &sine)],
            precision: [
                self.left_of(rows.cosine_cosine, &cosine, &cosine).max(0.0),
                self.left_of(rows.cosine_sine, &cosine, &sine),
                self.left_of(rows.sine_sine, &sine, &sine).max(0.0),
            ],
        }
    }

    /// The most probable trend coefficients, given the rhythm's.
    #[inline(always)]
    pub fn mode(&self, gram: &Gram<I>, rhythm: [V<I>; 2]) -> [V<I>; 3] {
        self.solve(gram, rhythm, [V::zero(self.variance.isa); 3])
    }

    /// A draw of the trend coefficients, given the rhythm's (the paper's appendix A.2):
    ///
    /// `(a, b, c) ~ N(P⁻¹·XᵀZ/σ², P⁻¹)`, where `P = XᵀX/σ² + V`, `X` holds the trend's columns, `V` the prior
    /// precisions, and `Z` the data less the rhythm.
    #[inline(always)]
    pub fn draw(&self, gram: &Gram<I>, rhythm: [V<I>; 2], random: &mut Streams<I>) -> [V<I>; 3] {
        let ((n0, n1), (n2, _)) = (random.normal_pair(), random.normal_pair());
        let [p0, p1, p2] = self.inverse_pivots;
        let variance = self.variance;
        self.solve(
            gram,
            rhythm,
            [n0 * (p0 * variance).sqrt(), n1 * (p1 * variance).sqrt(), n2 * (p2 * variance).sqrt()],
        )
    }

    #[inline(always)]
    fn solve(&self, gram: &Gram<I>, rhythm: [V<I>; 2], noise: [V<I>; 3]) -> [V<I>; 3] {
        let [r0, r1, r2] = self.project(&gram.rhythm.cosine.blend(rhythm[0], &gram.rhythm.sine, rhythm[1])).0;
        let ([y0, y1, y2], [p0, p1, p2]) = (self.data.0, self.inverse_pivots);
        let release = (y2 - r2).mul_add(p2, noise[2]);
        let slope = (y1 - r1).mul_add(p1, noise[1]).minus_product(self.below[2], release);
        let intercept = (y0 - r0).mul_add(p0, noise[0]);
        [intercept.minus_product(self.below[0], slope).minus_product(self.below[1], release), slope, release]
    }
}

impl<I: Isa> Projected<I> {
    #[inline(always)]
    fn new(below: &[V<I>; 3], one: V<I>, time: V<I>, release: V<I>) -> Self {
        let time = time.minus_product(below[0], one);
        Self([one, time, release.minus_product(below[1], one).minus_product(below[2], time)])
    }
}

impl<I: Isa> RhythmBlock<I> {
    #[inline(always)]
    pub fn zero(isa: I) -> Self {
        Self { signal: [V::zero(isa); 2], precision: [V::zero(isa); 3] }
    }

    /// The signal and the precision of the amplitude at one phase.
    #[inline(always)]
    pub fn along(&self, phase: Direction<I>) -> (V<I>, V<I>) {
        let ([cc, cs, ss], Direction { cos, sin }) = (self.precision, phase);
        let precision = cos.mul_add(cc.mul_add(cos, (cs + cs) * sin), ss * sin.square());
        (self.signal[0].mul_add(cos, self.signal[1] * sin), precision.max(0.0))
    }

    #[inline(always)]
    pub fn log_likelihood(&self, rhythm: [V<I>; 2]) -> V<I> {
        let (signal, precision) = self.along(Direction { cos: rhythm[0], sin: rhythm[1] });
        precision.mul_add(-0.5, signal)
    }

    /// The nearest block that is equally precise at every phase and peaks at the same `β`: its signal and
    /// its precision.
    #[inline(always)]
    pub fn rounded(&self) -> ([V<I>; 2], V<I>) {
        let ([cc, cs, ss], [x, y]) = (self.precision, self.signal);
        let scale = 2.0 / (cc + ss).max(1e-12);
        let signal = [(ss * x).minus_product(cs, y) * scale, (cc * y).minus_product(cs, x) * scale];
        (signal, (cc * ss).minus_product(cs, cs).max(0.0) * scale)
    }

    /// For a rhythm of any phase whose coefficients have this prior variance: the sum of squares that it explains,
    /// over `σ²`, and the log of the prior's variance over the posterior's. Half their difference is its log Bayes factor.
    #[inline(always)]
    pub fn free_fit(&self, prior: V<I>) -> (V<I>, V<I>) {
        let ([x, y], [cc, cs, ss]) = (self.signal, self.precision);
        let (cc, cs, ss) = (cc.mul_add(prior, 1.0), cs * prior, ss.mul_add(prior, 1.0));
        let determinant = (cc * ss).minus_product(cs, cs).max(1.0);
        let explained =
            (ss * x.square() + cc * y.square()).minus_product(cs + cs, x * y) * prior / determinant;
        (explained, determinant.ln())
    }

    /// A draw of the coefficients of a rhythm of any phase, given their prior variance.
    #[inline(always)]
    pub fn free_draw(&self, prior: V<I>, random: &mut Streams<I>) -> [V<I>; 2] {
        let ([x, y], [cc, cs, ss]) = (self.signal, self.precision);
        let (ridge, (first, second)) = (1.0 / prior, random.normal_pair());
        let cos_variance = 1.0 / (cc + ridge);
        let coupling = cs * cos_variance;
        let sin_variance = 1.0 / (ss.minus_product(coupling, cs).max(0.0) + ridge);
        let sin = y.minus_product(coupling, x).mul_add(sin_variance, second * sin_variance.sqrt());
        [x.mul_add(cos_variance, first * cos_variance.sqrt()).minus_product(coupling, sin), sin]
    }
}
