//! Whether a set's angles lie together, and more so than the study's own angles explain.
//!
//! `M` genes have an angle `θ`, and `m` of them are in the set. Membership is regressed on the angle,
//! `logit Pr(member) = α + β₁ cos θ + β₂ sin θ`, and `D` is the deviance that `β` removes. In a set drawn at random
//! `β = 0` however the study's angles cluster, and `D` is near χ²₂. The P value is
//!
//! `P = exp(−D/2 · (m − 1)/m)`.
//!
//! The factor is for small sets: the first gene only chooses the direction, so the chance that `m` angles fall within
//! a short arc goes as its length to the power `m − 1`, where χ²₂ gives `m`.
//!
//! A set also differs from a clustered study by being spread out, which is not asked. So P is no less than that of
//! Rayleigh's test against a uniform circle, and is 1 if the study leans further in the set's direction than the set.

use std::f64::consts::TAU;

use cophase_core::model::Angle;
use statrs::function::factorial::ln_binomial;

use super::over_representation::SMALLEST_P;

/// Angles are counted in sectors, so that a test's cost does not grow with the study. In a day, one is six minutes.
const SECTORS: usize = 240;
const MOST_STEPS: usize = 50;
const TOLERANCE: f64 = 1e-7;
/// Keeps a step finite when the angles fill only one or two sectors.
const RIDGE: f64 = 1e-6;

/// The test, ready for any set of one study's genes.
pub struct PhaseClustering {
    angles: Vec<Option<Angle>>,
    study: Sample,
}

/// How a set's angles lie.
pub struct Cluster {
    /// The members that have an angle.
    pub genes: usize,
    /// Their circular mean.
    pub direction: Angle,
    /// Their mean resultant length, `|Σ exp(iθ)| / m`: 0 when evenly spread, 1 when all the same.
    pub concentration: f64,
    pub p_value: f64,
}

/// Some angles, counted by sector and averaged as unit vectors.
struct Sample {
    size: usize,
    counts: [f64; SECTORS],
    mean: [f64; 2],
}

impl Sample {
    fn of(angles: impl Iterator<Item = Angle>) -> Self {
        let (mut size, mut counts, mut sum) = (0, [0.0; SECTORS], [0.0; 2]);
        for radians in angles.map(Angle::radians) {
            size += 1;
            counts[(radians.rem_euclid(TAU) / TAU * SECTORS as f64).round() as usize % SECTORS] += 1.0;
            sum = [sum[0] + radians.cos(), sum[1] + radians.sin()];
        }
        Self { size, counts, mean: sum.map(|sum| sum / size as f64) }
    }
}

impl PhaseClustering {
    /// Takes each gene's angle. A gene without one is left out of the study and of every set.
    pub fn new(angles: Vec<Option<Angle>>) -> Self {
        Self { study: Sample::of(angles.iter().flatten().copied()), angles }
    }

    /// `members` are distinct indices of genes. Gives nothing if none has an angle.
    pub fn test(&self, members: &[u32]) -> Option<Cluster> {
        let set = Sample::of(members.iter().filter_map(|&gene| self.angles[gene as usize]));
        let [cos, sin] = set.mean;
        (set.size > 0).then(|| Cluster {
            genes: set.size,
            direction: Angle::of(cos, sin),
            concentration: cos.hypot(sin).min(1.0),
            p_value: self.p_value(&set),
        })
    }

    fn p_value(&self, set: &Sample) -> f64 {
        // A set and the rest of the study are the same comparison, and the smaller decides what is small.
        let smaller = set.size.min(self.study.size - set.size) as f64;
        let squared_length = dot(set.mean, set.mean);
        if smaller < 2.0 || squared_length <= dot(set.mean, self.study.mean) {
            return 1.0;
        }
        let against_study = (-deviance(set, &self.study) / 2.0 * (smaller - 1.0) / smaller).exp();
        // No set is more extreme than `m` neighbours on the circle, and `M` of the `C(M, m)` sets are such.
        let least = self.study.size as f64 * (-ln_binomial(self.study.size as u64, set.size as u64)).exp();
        against_study.max(least).max(rayleigh(set.size as f64, squared_length)).clamp(SMALLEST_P, 1.0)
    }
}

/// `P = exp(√(1 + 4m + 4m²(1 − R²)) − 1 − 2m)`, Zar's approximation in *Biostatistical Analysis*.
fn rayleigh(size: f64, squared_length: f64) -> f64 {
    ((1.0 + 4.0 * size + 4.0 * size * size * (1.0 - squared_length)).sqrt() - 1.0 - 2.0 * size).exp()
}

/// `D`, by Newton's method with step halving.
fn deviance(set: &Sample, study: &Sample) -> f64 {
    let sectors: Vec<([f64; 3], f64, f64)> = (0..SECTORS)
        .filter(|&sector| study.counts[sector] > 0.0)
        .map(|sector| {
            let (sin, cos) = (TAU * sector as f64 / SECTORS as f64).sin_cos();
            ([1.0, cos, sin], set.counts[sector], study.counts[sector])
        })
        .collect();
    let log_likelihood = |coefficients: [f64; 3]| -> f64 {
        let softplus = |logit: f64| logit.max(0.0) + (-logit.abs()).exp().ln_1p();
        let logits = sectors.iter().map(|&(x, members, genes)| (dot(x, coefficients), members, genes));
        logits.map(|(logit, members, genes)| members * logit - genes * softplus(logit)).sum()
    };
    let mut coefficients = [(set.size as f64 / (study.size - set.size) as f64).ln(), 0.0, 0.0];
    let null = log_likelihood(coefficients);
    let mut best = null;
    for _ in 0..MOST_STEPS {
        let (mut score, mut information) =
            ([0.0; 3], [[RIDGE, 0.0, 0.0], [0.0, RIDGE, 0.0], [0.0, 0.0, RIDGE]]);
        for &(x, members, genes) in &sectors {
            let share = 1.0 / (1.0 + (-dot(x, coefficients)).exp());
            score = moved(score, x, members - genes * share);
            for (row, own) in information.iter_mut().zip(x) {
                *row = moved(*row, x, own * genes * share * (1.0 - share));
            }
        }
        let step = solve(information, score);
        let tries = (0..30).map(|halvings| moved(coefficients, step, 0.5f64.powi(halvings)));
        let better = tries.map(|next| (next, log_likelihood(next))).find(|(_, value)| *value >= best);
        let Some((next, value)) = better else { break };
        let gain = value - best;
        (coefficients, best) = (next, value);
        if gain < TOLERANCE {
            break;
        }
    }
    2.0 * (best - null)
}

fn moved(from: [f64; 3], direction: [f64; 3], distance: f64) -> [f64; 3] {
    std::array::from_fn(|at| from[at] + distance * direction[at])
}

/// Cramer's rule, for a symmetric matrix.
fn solve([a, b, c]: [[f64; 3]; 3], right: [f64; 3]) -> [f64; 3] {
    let cross = |u: [f64; 3], v: [f64; 3]| [(1, 2), (2, 0), (0, 1)].map(|(i, j)| u[i] * v[j] - u[j] * v[i]);
    let cofactors = [cross(b, c), cross(c, a), cross(a, b)];
    cofactors.map(|row| dot(row, right) / dot(a, cofactors[0]))
}

fn dot<const N: usize>(left: [f64; N], right: [f64; N]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}
