//! The priors of both models as vectors: what a position means, and draws from the prior.

use super::block::{Genes, Observed, Series, TrendShape};
use crate::kernel::{AmplitudePrior, Basis, Direction, Gram, Isa, Noise, Streams, V, vectorised};
use crate::model::learned::{self, WILDNESS};
use crate::model::{Design, LearnedPriors, Priors};
use crate::study::Trend;

/// The size that stands for no rhythm, as a share of the smallest size.
const NO_SIZE: f32 = 1e-3;

/// The shortest block-release time, as a share of the span: short of any second sample.
const LEAST_RELEASE_TIME: f32 = 1e-4;

/// The priors of one experiment's amplitudes, ready to be given a gene's size.
#[derive(Clone, Copy)]
pub enum AmplitudeLaw {
    /// An exponential, cut off at a limit.
    Paper { rate: f32, height: f32, limit: f32 },
    /// A normal about `gain · size` with standard deviation `spread · gain · size`, cut off at zero.
    Robust { gain: f32, spread: f32, mass: f32 },
}

impl AmplitudeLaw {
    pub fn of_each(priors: &Priors) -> Vec<Self> {
        let Some(learned) = &priors.learned else {
            let law = |design: &Design| {
                let (rate, limit) = (design.paper.amplitude_rate, design.paper.amplitude_max);
                let height = rate / -(-rate * limit).exp_m1();
                Self::Paper { rate: rate as f32, height: height as f32, limit: limit as f32 }
            };
            return priors.designs.iter().map(law).collect();
        };
        let peak = 1.0 / learned.spread;
        let mass = (super::truncated::log_upper_tail(-peak) + 0.5 * peak * peak).exp()
            * std::f64::consts::TAU.sqrt();
        let law =
            |gain: f64| Self::Robust { gain: gain as f32, spread: learned.spread as f32, mass: mass as f32 };
        learned.experiments.iter().map(|experiment| law(experiment.gain)).collect()
    }

    #[inline(always)]
    pub fn at<I: Isa>(self, inverse_size: V<I>) -> AmplitudePrior<I> {
        let isa = inverse_size.isa;
        match self {
            Self::Paper { rate, height, limit } => AmplitudePrior {
                rate: V::splat(isa, rate),
                precision: V::zero(isa),
                height: V::splat(isa, height),
                limit: Some(limit),
            },
            Self::Robust { gain, spread, mass } => {
                let inverse_sd = inverse_size * (1.0 / (gain * spread));
                AmplitudePrior {
                    rate: inverse_sd * (-1.0 / spread),
                    precision: inverse_sd.square(),
                    height: inverse_sd * (1.0 / mass),
                    limit: None,
                }
            }
        }
    }
}

/// One over the size at a position. The paper's model has no sizes.
#[inline(always)]
pub fn inverse_size<I: Isa>(learned: Option<&LearnedPriors>, position: V<I>) -> V<I> {
    let Some(learned) = learned else { return V::splat(position.isa, 1.0) };
    let relative = ((1.0 - position) * learned::SIZE_STEP).exp().when(!position.below(1.0), 1.0 / NO_SIZE);
    relative * (1.0 / learned.smallest_size as f32)
}

/// The white share of the noise at a position.
#[inline(always)]
pub fn white_share<I: Isa>(position: V<I>) -> V<I> {
    let share = (position * (1.0 / learned::WHITE_BINS as f32)).clamp(0.0, 1.0);
    (share.square() * share.mul_add(-2.0, 3.0)).mul_add(1.0 - learned::LEAST_WHITE, learned::LEAST_WHITE)
}

/// The slow noise's correlation over each of a design's steps, for a memory at this position.
#[inline(always)]
pub fn fill_carry<I: Isa>(design: &Design, position: V<I>, carry: &mut Vec<V<I>>) {
    let per_bin = learned::LONGEST_MEMORY / learned::MEMORY_BINS as f32;
    let log_memory = (position * per_bin).clamp(1e-6, learned::LONGEST_MEMORY).ln();
    carry.clear();
    for &step in &design.steps {
        // The floor keeps products of correlations out of the slow subnormal range.
        carry.push((log_memory * step).max(-9.0).exp());
    }
}

impl<I: Isa> TrendShape<I> {
    /// Under the paper's model the release position is `d` as a share of its limit, and the slope's is unused.
    #[inline(always)]
    pub fn at(priors: &Priors, experiment: usize, slope_position: V<I>, release_position: V<I>) -> Self {
        let (isa, design) = (slope_position.isa, &priors.designs[experiment]);
        let longest = design.paper.release_time_max as f32;
        let (release_time, variances);
        if priors.learned.is_some() {
            let columns = learned::RELEASE_COLUMNS as f32;
            let row = (release_position.floor().mul_add(1.0 / columns, 0.5 / columns)).floor();
            release_time =
                (release_position.mul_add(1.0 / columns, -row).square() * longest).max(LEAST_RELEASE_TIME);
            variances = [
                V::splat(isa, learned::INTERCEPT_SD * learned::INTERCEPT_SD),
                variance_at(slope_position, learned::SLOPE_LOG_SD, design.trend != Trend::None),
                variance_at(row, learned::RELEASE_LOG_SD, design.trend == Trend::BlockRelease),
            ];
        } else {
            release_time = (release_position * longest).max(LEAST_RELEASE_TIME);
            variances = paper_variances(design, release_time);
        }
        Self { slope_position, release_position, release_rate: 1.0 / release_time, variances }
    }

    #[inline(always)]
    fn from_prior(priors: &Priors, experiment: usize, random: &mut Streams<I>) -> Self {
        let (slope, release) = match priors.learned_for(experiment) {
            Some(learned) => (learned.slope.draw_lanes(random), learned.release.draw_lanes(random)),
            None => (random.uniform(), random.uniform()),
        };
        Self::at(priors, experiment, slope, release)
    }
}

/// The variance at a position whose log standard deviation is `first + step · position`.
#[inline(always)]
fn variance_at<I: Isa>(position: V<I>, (first, step): (f32, f32), used: bool) -> V<I> {
    if used { position.mul_add(2.0 * step, 2.0 * first).exp() } else { V::zero(position.isa) }
}

/// The paper's prior variances of the trend coefficients, given `d`.
#[inline(always)]
pub fn paper_variances<I: Isa>(design: &Design, release_time: V<I>) -> [V<I>; 3] {
    let (isa, paper) = (release_time.isa, &design.paper);
    [
        V::splat(isa, paper.intercept_sd as f32).square(),
        V::splat(isa, paper.slope_sd as f32).square(),
        (release_time.square() * paper.release_sd as f32).square(),
    ]
}

impl<I: Isa> Series<I> {
    #[inline(always)]
    pub fn set_rhythm(&mut self, amplitude: V<I>, phase: Direction<I>) {
        self.amplitude = amplitude;
        self.rhythm = [amplitude * phase.cos, amplitude * phase.sin];
    }
}

impl<I: Isa> Genes<I> {
    /// Draws every parameter from its prior, given each experiment's `ζ`.
    #[inline(never)]
    pub fn from_prior(isa: I, priors: &Priors, noise_scales: &[f32], mut random: Streams<I>) -> Self {
        let laws = AmplitudeLaw::of_each(priors);
        vectorised!(isa, {
            let zero = V::zero(isa);
            let phase = Direction::of_turns(random.centred());
            let (size_position, memory_position) = match &priors.learned {
                Some(learned) => {
                    (learned.sizes.draw_lanes(&mut random), learned.memory.draw_lanes(&mut random))
                }
                None => (zero, zero),
            };
            let inverse_size = inverse_size(priors.learned.as_ref(), size_position);
            let mut all_series = Vec::with_capacity(priors.designs.len());
            for (experiment, design) in priors.designs.iter().enumerate() {
                let (mut white_position, mut noise) = (zero, None);
                if let Some(learned) = priors.learned_for(experiment) {
                    white_position = learned.white.draw_lanes(&mut random);
                    let mut drawn =
                        Noise { white: white_share(white_position), carry: Vec::new(), wildness: Vec::new() };
                    fill_carry(design, memory_position, &mut drawn.carry);
                    drawn.wildness.reserve_exact(design.times.len());
                    for _ in &design.times {
                        drawn.wildness.push(of_class(learned.outliers.draw_lanes(&mut random), &WILDNESS));
                    }
                    noise = Some(drawn);
                }
                // A gamma of any shape is one of the next shape, times a power of a uniform.
                let half_df = 0.5 * priors.noise_df(experiment) as f32;
                let gamma = random.gamma(zero + (half_df + 1.0)) * (random.uniform().ln() / half_df).exp();
                let shape = TrendShape::from_prior(priors, experiment, &mut random);
                let ((first, second), (third, _)) = (random.normal_pair(), random.normal_pair());
                let gram = Gram::zero(isa);
                let mut series = Series {
                    variance: half_df * noise_scales[experiment] / gamma.max(1e-8),
                    shape,
                    trend: [
                        first * shape.variances[0].sqrt(),
                        second * shape.variances[1].sqrt(),
                        third * shape.variances[2].sqrt(),
                    ],
                    amplitude: zero,
                    rhythm: [zero; 2],
                    white_position,
                    noise,
                    rhythm_squares: zero,
                    residual_squares: zero,
                    log_determinant: zero,
                    gram,
                    proposed_rows: gram.rhythm,
                };
                series
                    .set_rhythm(laws[experiment].at(inverse_size).given(zero, zero).draw(&mut random), phase);
                all_series.push(series);
            }
            Self { phase, size_position, memory_position, series: all_series, random }
        })
    }

    /// A state to start a chain from: no rhythm, no outliers, and a variance that covers all of the data's.
    #[inline(never)]
    pub fn start(priors: &Priors, data: &[Observed<I>], noise_scales: &[f32], random: Streams<I>) -> Self {
        let isa = data[0].count.isa;
        let mut genes = Self::from_prior(isa, priors, noise_scales, random);
        vectorised!(isa, {
            let zero = V::zero(isa);
            for ((series, observed), &scale) in genes.series.iter_mut().zip(data).zip(noise_scales) {
                let mut squares = zero + scale;
                for point in &observed.points {
                    squares.add_product(point.value, point.value);
                }
                series.variance = squares / (observed.count + 1.0);
                series.set_rhythm(zero, genes.phase);
                if let Some(noise) = &mut series.noise {
                    noise.wildness.fill(zero);
                }
            }
        });
        genes
    }

    /// Replaces the observed values with a draw from the model at this state. Gaps stay gaps.
    #[inline(never)]
    pub fn simulate(&mut self, bases: &[Vec<Basis>], data: &mut [Observed<I>]) {
        vectorised!(self.size_position.isa, {
            for ((series, observed), basis) in self.series.iter().zip(data).zip(bases) {
                let sd = series.variance.sqrt();
                let mut slow = self.random.normal_pair().0;
                for (sample, (point, basis)) in observed.points.iter_mut().zip(basis).enumerate() {
                    let (mut error, renewal) = self.random.normal_pair();
                    if let Some(noise) = &series.noise {
                        let carry = noise.carry[basis.step as usize];
                        error = error * (noise.white + noise.wildness[sample]).sqrt()
                            + slow * (1.0 - noise.white).max(0.0).sqrt();
                        slow = slow * carry + renewal * (1.0 - carry.square()).max(0.0).sqrt();
                    }
                    point.value = error.mul_add(
                        sd,
                        basis.trend(&series.trend, series.shape.release_rate) + basis.rhythm(&series.rhythm),
                    ) * point.present;
                }
            }
        });
    }
}

/// The entry of `values` that belongs to each lane's outlier class.
#[inline(always)]
pub fn of_class<I: Isa>(class: V<I>, values: &[f32; 4]) -> V<I> {
    let mut value = V::splat(class.isa, values[0]);
    value.replace(!class.below(1.0), values[1]);
    value.replace(!class.below(2.0), values[2]);
    value.replace(!class.below(3.0), values[3]);
    value
}

/// The outlier class of each lane's wildness.
#[inline(always)]
pub fn class_of<I: Isa>(wildness: V<I>) -> V<I> {
    let mut class = V::zero(wildness.isa);
    class.replace(wildness.above(WILDNESS[0]), 1.0);
    class.replace(wildness.above(WILDNESS[1]), 2.0);
    class.replace(wildness.above(WILDNESS[2]), 3.0);
    class
}
