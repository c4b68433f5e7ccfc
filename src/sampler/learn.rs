//! Learning the robust model's priors by stochastic EM: after each sweep, each prior moves to where the genes are.

use super::block::{Genes, Observed};
use super::chain::Walker;
use super::population::NoiseSums;
use super::prior_lanes::class_of;
use crate::kernel::{Isa, V, vectorised};
use crate::model::{Histogram, LearnedPriors};

/// The broad priors weigh as much as this many genes.
const BROAD_WEIGHT: f64 = 10.0;

/// The standard deviation of the log of a gain, and of the spread, about their broad values.
const LOG_GAIN_SD: f64 = 0.7;
const LOG_SPREAD_SD: f64 = 0.4;

/// The learner's memory between sweeps.
pub struct Learner {
    broad: LearnedPriors,
    /// The sum of the priors since averaging began, as [`numbers`] lists them, and their count.
    sum: Vec<f64>,
    summed: f64,
}

/// Every learned histogram, in the order that the counts follow.
fn histograms(priors: &mut LearnedPriors) -> impl Iterator<Item = &mut Histogram> {
    let of_series = priors
        .experiments
        .iter_mut()
        .flat_map(|e| [&mut e.white, &mut e.slope, &mut e.release, &mut e.outliers]);
    [&mut priors.sizes, &mut priors.memory].into_iter().chain(of_series)
}

/// Every learned number that is not in a histogram.
fn numbers(priors: &mut LearnedPriors) -> impl Iterator<Item = &mut f64> {
    [&mut priors.spread]
        .into_iter()
        .chain(priors.experiments.iter_mut().flat_map(|e| [&mut e.gain, &mut e.noise_df]))
}

impl Learner {
    pub fn new(broad: LearnedPriors) -> Self {
        Self { broad, sum: Vec::new(), summed: 0.0 }
    }

    /// Moves the priors of the noise and the trend and, if the chain has a `rhythm`, those of the amplitudes.
    pub fn update<I: Isa>(&mut self, priors: &mut LearnedPriors, walker: &mut Walker<I>, rhythm: bool) {
        let empty: Vec<Vec<f32>> =
            histograms(priors).map(|histogram| vec![0.0; histogram.weights().len()]).collect();
        let tallies =
            walker.population.visit(|| empty.clone(), |counts, _, genes, data, _| count(genes, data, counts));
        let pairs = histograms(priors).zip(histograms(&mut self.broad)).enumerate();
        for (index, (histogram, broad)) in pairs.skip(usize::from(!rhythm)) {
            let counted = |bin: usize| tallies.iter().map(|tally| f64::from(tally[index][bin])).sum::<f64>();
            *histogram = Histogram::new(
                broad.weights().iter().enumerate().map(|(bin, weight)| counted(bin) + BROAD_WEIGHT * weight),
            );
        }
        for ((experiment, broad), sums) in
            priors.experiments.iter_mut().zip(&self.broad.experiments).zip(&walker.noise_sums)
        {
            experiment.noise_df = noise_df(sums, broad.noise_df);
        }
        if rhythm {
            self.update_amplitudes(priors, walker);
        }
    }

    /// Takes a scoring step in the spread and the gains, with the amplitudes integrated out.
    fn update_amplitudes<I: Isa>(&self, priors: &mut LearnedPriors, walker: &Walker<I>) {
        let step = |value: f64, [score, information]: [f64; 2], centre: f64, sd: f64| {
            let change = (score - (value / centre).ln() / (sd * sd)) / (information + 1.0 / (sd * sd));
            value * if change.is_finite() { (0.7 * change).clamp(-0.2, 0.2).exp() } else { 1.0 }
        };
        let spread_score =
            [0, 1].map(|power| walker.clock_sums.iter().map(|sums| sums.spread_score[power]).sum());
        priors.spread = step(priors.spread, spread_score, self.broad.spread, LOG_SPREAD_SD).clamp(0.25, 1.5);
        for (experiment, sums) in priors.experiments.iter_mut().zip(&walker.clock_sums) {
            experiment.gain = step(experiment.gain, sums.gain_score, 1.0, LOG_GAIN_SD);
        }
        // The sizes carry the overall scale.
        let mean_square =
            priors.experiments.iter().map(|e| e.gain * e.gain).sum::<f64>() / priors.experiments.len() as f64;
        priors.experiments.iter_mut().for_each(|e| e.gain = (e.gain / mean_square.sqrt()).max(0.01));
    }

    /// Adds the current priors to the average.
    pub fn remember(&mut self, priors: &mut LearnedPriors) {
        let mut values: Vec<f64> = numbers(priors).map(|number| *number).collect();
        histograms(priors).for_each(|histogram| values.extend(histogram.weights()));
        self.sum.resize(values.len(), 0.0);
        self.sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
        self.summed += 1.0;
    }

    /// Replaces the priors with the average, which has less of the sweeps' noise.
    pub fn settle(self, priors: &mut LearnedPriors) {
        let mut means = self.sum.iter().map(|sum| sum / self.summed);
        numbers(priors).zip(&mut means).for_each(|(number, mean)| *number = mean);
        histograms(priors)
            .for_each(|histogram| *histogram = Histogram::new((&mut means).take(histogram.weights().len())));
    }
}

/// The degrees of freedom that fit the spread of `σ²`, by Minka's approximation of a gamma's shape.
fn noise_df(sums: &NoiseSums<f64>, broad: f64) -> f64 {
    let seen = if sums.series > 0.0 {
        (sums.precision / sums.series).ln() + sums.log_variance / sums.series
    } else {
        0.0
    };
    let expected = 1.0 / broad + 1.0 / (3.0 * broad * broad);
    let gap = (sums.series * seen + BROAD_WEIGHT * expected) / ((sums.series - 1.0).max(0.0) + BROAD_WEIGHT);
    ((3.0 - gap + ((gap - 3.0).powi(2) + 24.0 * gap).sqrt()) / (6.0 * gap)).clamp(2.0, 50.0)
}

/// Counts a block's genes into the bins of each histogram.
#[inline(never)]
fn count<I: Isa>(genes: &Genes<I>, data: &[Observed<I>], counts: &mut [Vec<f32>]) {
    let isa = genes.size_position.isa;
    let tally = |bins: &mut [f32], position: &V<I>, observations: &V<I>| {
        for (&position, _) in
            position.lanes().iter().zip(observations.lanes()).filter(|(_, count)| **count > 0.0)
        {
            bins[(position as usize).min(bins.len() - 1)] += 1.0;
        }
    };
    vectorised!(isa, {
        let mut observations = V::zero(isa);
        for ((series, observed), counts) in genes.series.iter().zip(data).zip(counts[2..].chunks_mut(4)) {
            observations += observed.count;
            tally(&mut counts[0], &series.white_position, &observed.count);
            tally(&mut counts[1], &series.shape.slope_position, &observed.count);
            tally(&mut counts[2], &series.shape.release_position, &observed.count);
            let Some(noise) = &series.noise else { continue };
            let mut from_class = [observed.count, V::zero(isa), V::zero(isa), V::zero(isa), V::zero(isa)];
            for (&wildness, point) in noise.wildness.iter().zip(&observed.points) {
                let class = class_of(wildness);
                from_class[1] += point.present.when(class.above(0.5), 0.0);
                from_class[2] += point.present.when(class.above(1.5), 0.0);
                from_class[3] += point.present.when(class.above(2.5), 0.0);
            }
            for (count, pair) in counts[3].iter_mut().zip(from_class.windows(2)) {
                *count += (pair[0] - pair[1]).total() as f32;
            }
        }
        tally(&mut counts[0], &genes.size_position, &observations);
        tally(&mut counts[1], &genes.memory_position, &observations);
    });
}
