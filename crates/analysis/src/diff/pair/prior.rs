//! A prior over a gene's two true arrows, learned from the study: a mixture of shapes and sizes.
//!
//! As in mash (Urbut et al. 2019), each component is a normal with mean zero whose covariance is a fixed shape
//! times a size from a grid, and only the weights are learned. Here the effects are complex, so no time of day is
//! preferred, and a complex correlation is a shift of the peak.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};
use std::sync::LazyLock;

use rayon::prelude::*;

use super::class::{Class, Probabilities};
use super::nodes;
use super::observation::{Observation, Observe};
use crate::diff::covariance::Complex;
use crate::diff::vectors::{LANES, dot, on_wide_vectors, sum};

/// The weights are learned from at most this many genes, evenly spaced.
const MOST_GENES: usize = 12_000;
const ROUNDS: usize = 60;
/// The starting weights count as this many genes. They decide in a small panel, and not in a genome.
const PRIOR_GENES: f64 = 20.0;
/// Each size is twice the one before.
const SIZES: usize = 7;
/// The points that stand for a gene's posterior over the shapes that have no single class.
const POSTERIOR_NODES: usize = 64;

/// One way in which two rhythms can be related.
struct Shape {
    /// The relative size of each condition's arrow.
    scales: [f64; 2],
    correlation: f64,
    /// How much later the second condition tends to peak.
    delay: f64,
    /// The starting share of the genes that cycle.
    share: f64,
    /// The class of all pairs of this shape, if they have one.
    class: Option<Class>,
}

const fn shape(scales: [f64; 2], correlation: f64, delay: f64, share: f64, class: Option<Class>) -> Shape {
    Shape { scales, correlation, delay, share, class }
}

/// The first has no difference at all, and the second so little that noise of a misjudged size would imitate it.
const SHAPES: [Shape; 12] = [
    shape([1.0, 1.0], 1.0, 0.0, 0.45, Some(Class::Same)),
    shape([1.0, 1.0], 0.95, 0.0, 0.05, None),
    shape([1.0, 0.0], 0.0, 0.0, 0.1, Some(Class::Loss)),
    shape([0.0, 1.0], 0.0, 0.0, 0.1, Some(Class::Gain)),
    shape([1.0, 0.45], 0.9, 0.0, 0.05, None),
    shape([0.45, 1.0], 0.9, 0.0, 0.05, None),
    shape([1.0, 1.0], 0.95, FRAC_PI_4, 0.04, None),
    shape([1.0, 1.0], 0.95, -FRAC_PI_4, 0.04, None),
    shape([1.0, 1.0], 0.9, FRAC_PI_2, 0.03, None),
    shape([1.0, 1.0], 0.9, -FRAC_PI_2, 0.03, None),
    shape([1.0, 1.0], 0.7, PI, 0.02, None),
    shape([1.0, 1.0], 0.0, 0.0, 0.04, None),
];

/// No rhythm comes first, and then each shape in each size.
const COMPONENTS: usize = 1 + SHAPES.len() * SIZES;
/// The components before this one have no difference.
const FIRST_DIFFERENT: usize = 1 + SIZES;
/// The components before this one have next to none.
const FIRST_CLEARLY_DIFFERENT: usize = 1 + 2 * SIZES;

type Weights = [f64; COMPONENTS];
/// The same, filled up to whole vectors.
type Padded = [f64; COMPONENTS.next_multiple_of(LANES)];

/// The covariance of one coordinate of the two arrows.
#[derive(Clone, Copy)]
struct Component {
    variances: [f64; 2],
    /// Of the second with the first.
    covariance: Complex,
}

pub struct Prior {
    /// The components' two variances and the two parts of their covariance, a row for each.
    components: [Padded; 4],
    weights: Weights,
}

/// What the prior makes of one gene.
pub struct Posterior {
    /// The natural log of the odds of any difference.
    pub log_odds: f64,
    /// The probability of no difference, or next to none.
    pub unchanged: f64,
    /// The log of the Bayes factor against no rhythm in either condition.
    pub log_evidence: f64,
    pub classes: Probabilities,
    /// If there is no difference: the probability of no rhythm, and then of each size.
    sizes: [f32; FIRST_DIFFERENT],
}

impl Component {
    /// That of a gene's mean and difference, in units of their errors.
    #[inline(always)]
    fn standardised(self, weight: f64, [of_mean, of_difference]: [f64; 2]) -> Self {
        let Self { variances: [first, second], covariance } = self;
        let (difference, with_first) = (first + second - 2.0 * covariance.re, covariance - first);
        let mean = first + weight * (2.0 * with_first.re + weight * difference);
        Self {
            variances: [mean * of_mean * of_mean, difference * of_difference * of_difference],
            covariance: (with_first + weight * difference) * (of_mean * of_difference),
        }
    }

    /// `|I + S|`
    #[inline(always)]
    fn determinant(&self) -> f64 {
        (1.0 + self.variances[0]) * (1.0 + self.variances[1]) - self.covariance.norm_sqr()
    }

    /// `(I + S)⁻¹·y`: the expected errors of the two arrows.
    #[inline(always)]
    fn errors(&self, [a, b]: [Complex; 2]) -> [Complex; 2] {
        let errors = [
            (1.0 + self.variances[1]) * a - self.covariance.conj() * b,
            (1.0 + self.variances[0]) * b - self.covariance * a,
        ];
        errors.map(|error| error / self.determinant())
    }
}

impl Prior {
    /// Maximises the marginal likelihood by EM.
    pub fn learn(genes: usize, observe: &Observe) -> Self {
        let mut prior = Self::starting(genes, observe);
        let step = genes.div_ceil(MOST_GENES).max(1);
        let relative = |gene: usize| {
            let gene = observe(gene);
            let densities = on_wide_vectors!(prior.densities(&gene));
            let largest = densities.into_iter().fold(f64::MIN_POSITIVE, f64::max);
            densities.map(|density| (density / largest).max(1e-20) as f32)
        };
        let likelihoods: Vec<_> = (0..genes).into_par_iter().step_by(step).map(relative).collect();
        let start = prior.weights;
        for _ in 0..ROUNDS {
            let counts = expected_counts(&likelihoods, &prior.weights);
            prior.weights = smoothed(std::array::from_fn(|at| counts[at] + PRIOR_GENES * start[at]));
        }
        prior
    }

    /// The sizes begin at the typical error of a difference. Anything much smaller could not be told from no rhythm.
    /// Where errors cancel in the difference, a rhythm must be larger than that to be told from none.
    fn starting(genes: usize, observe: &Observe) -> Self {
        let logs: Vec<[f64; 2]> =
            (0..genes).into_par_iter().map(|gene| observe(gene).errors.map(f64::ln)).collect();
        let [of_mean, of_difference] =
            [0, 1].map(|at| (logs.iter().map(|it| it[at]).sum::<f64>() / genes as f64).exp());
        let smallest = of_difference.max(2.0 * of_mean);
        let mut prior = Self { components: [[0.0; _]; 4], weights: [0.5; COMPONENTS] };
        for at in 1..COMPONENTS {
            let shape = &SHAPES[(at - 1) / SIZES];

            let [first, second] =
                shape.scales.map(|scale| scale * smallest * f64::from(1 << ((at - 1) % SIZES)));
            let covariance = Complex::from_polar(first * second * shape.correlation, shape.delay);
            for (row, part) in prior.components.iter_mut().zip([
                first * first,
                second * second,
                covariance.re,
                covariance.im,
            ]) {
                row[at] = part;
            }
            prior.weights[at] = 0.5 * shape.share / SIZES as f64;
        }
        prior
    }

    #[inline(always)]
    fn component(&self, at: usize) -> Component {
        let [first, second, re, im] = &self.components;
        Component { variances: [first[at], second[at]], covariance: Complex::new(re[at], im[at]) }
    }

    /// Up to a common factor. The four coordinates are a t with the scale `I + S`, whose density is
    /// `|I + S|⁻¹·(1 + Q/df)^(−df/2 − 2)`, where `Q = yᴴ(I + S)⁻¹y`.
    #[inline(always)]
    fn densities(&self, gene: &Observation) -> Weights {
        let ([a, b], precisions) = (gene.arrows, gene.errors.map(f64::recip));
        let (squares, product) = ([a.norm_sqr(), b.norm_sqr()], a.conj() * b);
        let half_df = (0.5 * gene.df).round().max(1.0);
        let (mut densities, mut bases): (Padded, Padded) = ([0.0; _], [0.0; _]);
        for at in 0..densities.len() {
            let component = self.component(at).standardised(gene.weight, precisions);
            let Component { variances: [first, second], covariance } = component;
            let cross = 2.0 * (covariance.re * product.re + covariance.im * product.im);
            densities[at] = 1.0 / component.determinant();
            let distance = ((1.0 + second) * squares[0] + (1.0 + first) * squares[1] - cross) * densities[at];
            bases[at] = 1.0 / (1.0 + distance.max(0.0) * (0.5 / half_df));
        }
        // A whole exponent allows repeated squaring, for all components at once.
        let mut exponent = half_df as u32 + 2;
        while exponent > 0 {
            if exponent % 2 == 1 {
                densities.iter_mut().zip(&bases).for_each(|(density, base)| *density *= base);
            }
            bases.iter_mut().for_each(|base| *base *= *base);
            exponent /= 2;
        }
        std::array::from_fn(|at| densities[at])
    }

    #[inline(always)]
    fn joint(&self, gene: &Observation) -> Weights {
        let mut joint = self.densities(gene);
        joint
            .iter_mut()
            .zip(&self.weights)
            .for_each(|(density, weight)| *density = (*density * weight).max(1e-300));
        joint
    }

    pub fn log_odds(&self, gene: &Observation) -> f64 {
        on_wide_vectors!(log_odds(&self.joint(gene)))
    }

    pub fn posterior(&self, gene: &Observation) -> Posterior {
        on_wide_vectors!(self.weigh(gene))
    }

    #[inline(always)]
    fn weigh(&self, gene: &Observation) -> Posterior {
        let joint = self.joint(gene);
        let (total, mut posterior) = (sum(&joint), joint);
        posterior.iter_mut().for_each(|part| *part /= total);
        let without_difference: f64 = joint[..FIRST_DIFFERENT].iter().sum();
        Posterior {
            sizes: std::array::from_fn(|at| (joint[at] / without_difference) as f32),
            log_odds: log_odds(&joint),
            unchanged: joint[..FIRST_CLEARLY_DIFFERENT].iter().sum::<f64>() / total,
            log_evidence: (total / joint[0] * self.weights[0]).ln(),
            classes: self.classes(gene, &posterior),
        }
    }

    /// A rhythm from a gene's posterior, given that both conditions have the same. A uniform chooses its `size`, and
    /// `scatter` is a standard normal.
    pub fn common_rhythm(
        &self,
        gene: &Observation,
        posterior: &Posterior,
        size: f64,
        scatter: Complex,
    ) -> Complex {
        let mut passed = 0.0;
        let is_reached = |&probability: &f32| {
            passed += f64::from(probability);
            passed > size
        };
        let at = posterior.sizes.iter().position(is_reached).unwrap_or(0);
        let (mean, variance) = (gene.arrows[0] * gene.errors[0], gene.errors[0].powi(2));
        let prior_variance = self.component(at).variances[0];
        let kept = prior_variance / (prior_variance + variance);
        kept * mean + (kept * variance).sqrt() * scatter
    }

    /// Shapes of one class count exactly. The nodes are dealt out to the others in proportion to their weights.
    #[inline(always)]
    fn classes(&self, gene: &Observation, posterior: &Weights) -> Probabilities {
        let class_of = |at: usize| if at == 0 { Some(Class::None) } else { SHAPES[(at - 1) / SIZES].class };
        let (mut classes, mut mixed) = ([0.0; 5], 0.0);
        for (at, &weight) in posterior.iter().enumerate() {
            *class_of(at).map_or(&mut mixed, |class| &mut classes[class as usize]) += weight;
        }
        let (node_weight, observed) = (mixed / POSTERIOR_NODES as f64, gene.arrows);
        // A byte for each class.
        let (mut passed, mut dealt, mut counts) = (0.0, 0, 0_u64);
        for at in (0..COMPONENTS).filter(|&at| class_of(at).is_none()) {
            passed += posterior[at];
            let due = ((passed / node_weight).round() as usize).min(POSTERIOR_NODES);
            if due == dealt {
                continue;
            }
            // The posterior has the mean y − (I + S)⁻¹y and the covariance I − (I + S)⁻¹.
            let component = self.component(at).standardised(gene.weight, gene.errors.map(f64::recip));
            let ([a, b], determinant) = (component.errors(observed), component.determinant());
            let first = (1.0 - (1.0 + component.variances[1]) / determinant).max(1e-12).sqrt();
            let across = component.covariance / (determinant * first);
            let second =
                (1.0 - (1.0 + component.variances[0]) / determinant - across.norm_sqr()).max(0.0).sqrt();
            for &[x, y] in &NORMAL_NODES[dealt..due] {
                let [reference, other] = gene
                    .of_conditions([observed[0] - a + first * x, observed[1] - b + across * x + second * y]);
                counts += 1 << (8 * Class::of(reference, other) as u8);
            }
            dealt = due;
        }
        for (class, count) in classes.iter_mut().zip(counts.to_le_bytes()) {
            *class += node_weight * f64::from(count);
        }
        classes
    }
}

#[inline(always)]
fn log_odds(joint: &Weights) -> f64 {
    let (same, different) = joint.split_at(FIRST_DIFFERENT);
    sum(different).ln() - sum(same).ln()
}

/// The E step. Fixed chunks keep the sums the same on any number of threads.
fn expected_counts(likelihoods: &[[f32; COMPONENTS]], weights: &Weights) -> Weights {
    let short = weights.map(|weight| weight as f32);
    let sum_chunk = |chunk: &[[f32; COMPONENTS]]| on_wide_vectors!(summed_shares(chunk, &short));
    let sums: Vec<_> = likelihoods.par_chunks(1024).map(sum_chunk).collect();
    std::array::from_fn(|at| weights[at] * sums.iter().map(|sums| f64::from(sums[at])).sum::<f64>())
}

#[inline(always)]
fn summed_shares(genes: &[[f32; COMPONENTS]], weights: &[f32; COMPONENTS]) -> [f32; COMPONENTS] {
    let mut sums = [0.0; COMPONENTS];
    for gene in genes {
        let share = 1.0 / dot(gene, weights);
        for at in 0..COMPONENTS {
            sums[at] += share * gene[at];
        }
    }
    sums
}

/// The M step, in which shape and size are independent: the large rhythms, whose shapes are plain, then speak for
/// the small ones.
fn smoothed(counts: Weights) -> Weights {
    let (total, rhythmic) = (counts.iter().sum::<f64>(), counts[1..].iter().sum::<f64>());
    let of_shape = |shape: usize| counts[1 + shape * SIZES..][..SIZES].iter().sum::<f64>();
    let of_size = |size: usize| counts[1 + size..].iter().step_by(SIZES).sum::<f64>();
    std::array::from_fn(|at| match at {
        0 => counts[0] / total,
        _ => of_shape((at - 1) / SIZES) * of_size((at - 1) % SIZES) / (rhythmic * total),
    })
}

/// Pairs of standard complex normals.
static NORMAL_NODES: LazyLock<[[Complex; 2]; POSTERIOR_NODES]> = LazyLock::new(|| {
    std::array::from_fn(|index| {
        let [a, b, c, d] = nodes::uniform(index);
        [nodes::normal(a, b), nodes::normal(c, d)]
    })
});
