//! All the genes of one chain, in blocks across the threads.
//!
//! Sums are gathered in groups of a fixed size and added in order, so no result depends on the thread count.

use std::sync::Arc;

use super::block::{Genes, Observed};
use super::clock_evidence::ClockSums;
use super::prior_lanes::inverse_size;
use super::sweep::{Moves, Rhythm, Scene, Scratch};
use super::tasks::in_parallel;
use super::trend_move::extra_trend_moves;
use crate::kernel::{Isa, Streams, V, stream_key, vectorised};
use crate::model::Priors;
use crate::prepare::Dataset;

/// Genes in one parallel task.
const GROUP: usize = 256;

/// The data and the parameters of every gene.
#[derive(Clone)]
pub struct Population<I: Isa> {
    pub isa: I,
    /// For each block, its series in each experiment. Chains share it.
    pub data: Arc<Vec<Vec<Observed<I>>>>,
    pub blocks: Vec<Genes<I>>,
}

/// Sums over an experiment's series that `ζ` and the log posterior need.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoiseSums<T> {
    pub series: T,
    /// Of `1/σ²`.
    pub precision: T,
    /// Of `ln σ²`.
    pub log_variance: T,
    /// The log likelihood, and the log priors of the coefficients.
    pub log_fit: T,
}

impl<I: Isa> Population<I> {
    pub fn new(isa: I, dataset: &Dataset, priors: &Priors, noise_scales: &[f32], seed: u64) -> Self {
        let genes: Vec<usize> = (0..dataset.genes.len()).collect();
        let data = in_parallel(genes.chunks(I::WIDTH), |genes| Observed::gather(isa, dataset, priors, genes));
        let key = stream_key(seed, &["start"]);
        let start = |(block, data): (usize, &Vec<_>)| {
            Genes::start(priors, data, noise_scales, streams(isa, key, block))
        };
        Self { isa, blocks: in_parallel(data.iter().enumerate(), start), data: Arc::new(data) }
    }

    /// Gives every gene a new random stream.
    pub fn reseed(&mut self, key: u64) {
        for (block, genes) in self.blocks.iter_mut().enumerate() {
            genes.random = streams(self.isa, key, block);
        }
    }

    /// Runs `work` on each block, with one tally for each group of blocks, and returns the tallies in order.
    pub fn visit<T: Send>(
        &mut self,
        tally: impl Fn() -> T + Sync,
        work: impl Fn(&mut T, usize, &mut Genes<I>, &[Observed<I>], &mut Scratch<I>) + Sync,
    ) -> Vec<T> {
        let (isa, size) = (self.isa, GROUP / I::WIDTH);
        let groups = self.blocks.chunks_mut(size).zip(self.data.chunks(size)).enumerate();
        in_parallel(groups, |(group, (blocks, data))| {
            let (mut tally, mut scratch) = (tally(), Scratch::new(isa));
            for (offset, (genes, data)) in blocks.iter_mut().zip(data).enumerate() {
                work(&mut tally, group * size + offset, genes, data, &mut scratch);
            }
            tally
        })
    }

    /// Moves every gene, and returns what they then say about each experiment. `accepted` marks the experiments
    /// whose last proposal became their beat.
    pub fn advance(&mut self, scene: &Scene<'_>, accepted: &[bool]) -> Vec<(ClockSums<f64>, NoiseSums<f64>)> {
        let (isa, zero) = (self.isa, V::zero(self.isa));
        let empty = (
            ClockSums::zero(isa),
            NoiseSums { series: zero, precision: zero, log_variance: zero, log_fit: zero },
        );
        let extra_moves: Vec<_> =
            (0..accepted.len()).map(|experiment| extra_trend_moves(scene.priors, experiment)).collect();
        // The robust model's noise and trends mix more slowly than the beats given them, so a sweep moves them twice.
        let rounds = if scene.priors.learned.is_some() { 2 } else { 1 };
        let tallies = self.visit(
            || vec![empty; accepted.len()],
            |sums, _, genes, data, scratch| {
                for (series, _) in genes.series.iter_mut().zip(accepted).filter(|(_, accepted)| **accepted) {
                    series.gram.rhythm = series.proposed_rows;
                }
                for round in 0..rounds {
                    let (scene, last) =
                        (Scene { turn: scene.turn * rounds + round, ..*scene }, round + 1 == rounds);
                    let weighing = last && scene.rhythm == Rhythm::Shared;
                    genes.move_rhythm(&scene, scratch);
                    genes.move_noise(&scene, data, scratch);
                    for (experiment, ((clock, noise), observed)) in sums.iter_mut().zip(data).enumerate() {
                        if last {
                            genes.add_noise_sums(&scene, experiment, observed, noise);
                        }
                        for extra in (0..=extra_moves[experiment]).rev() {
                            let scene = Scene { turn: scene.turn + extra, ..scene };
                            genes.move_trend_shape(
                                &scene,
                                experiment,
                                observed,
                                weighing && extra == 0,
                                &mut scratch.pass,
                            );
                        }
                        if weighing {
                            genes.add_current_evidence(&scene, experiment, &scratch.pass, clock);
                        }
                    }
                }
            },
        );
        let mut totals = vec![(ClockSums::default(), NoiseSums::<f64>::default()); accepted.len()];
        for tally in &tallies {
            for ((clock, noise), (clock_total, noise_total)) in tally.iter().zip(&mut totals) {
                clock.add_to(clock_total);
                noise_total.series += noise.series.total();
                noise_total.precision += noise.precision.total();
                noise_total.log_variance += noise.log_variance.total();
                noise_total.log_fit += noise.log_fit.total();
            }
        }
        totals
    }

    /// What the genes say about each experiment at the scene's beats, which are proposals.
    pub fn weigh(&mut self, scene: &Scene<'_>) -> Vec<ClockSums<f64>> {
        let empty = vec![ClockSums::zero(self.isa); scene.bases.len()];
        let tallies = self.visit(
            || empty.clone(),
            |sums, _, genes, data, scratch| genes.weigh_proposals(scene, data, &mut scratch.pass, sums),
        );
        let mut totals = vec![ClockSums::default(); empty.len()];
        for tally in &tallies {
            tally.iter().zip(&mut totals).for_each(|(sums, total)| sums.add_to(total));
        }
        totals
    }

    /// Brings every Gram matrix up to date with the scene.
    pub fn refresh(&mut self, scene: &Scene<'_>) {
        let scene = Scene { moves: Moves::ALL, ..*scene };
        self.visit(
            || (),
            |(), _, genes, data, scratch| genes.move_trend_shapes(&scene, data, &mut scratch.pass),
        );
    }
}

fn streams<I: Isa>(isa: I, key: u64, block: usize) -> Streams<I> {
    Streams::new(isa, |lane| key.wrapping_add((block * I::WIDTH + lane) as u64))
}

impl<I: Isa> Genes<I> {
    #[inline(never)]
    fn add_noise_sums(
        &self,
        scene: &Scene<'_>,
        experiment: usize,
        observed: &Observed<I>,
        sums: &mut NoiseSums<V<I>>,
    ) {
        vectorised!(observed.count.isa, {
            let (series, covered) = (&self.series[experiment], observed.covered());
            let (precision, log_variance) = (1.0 / series.variance, series.variance.ln());
            let mut deviance = series
                .residual_squares
                .mul_add(precision, log_variance.mul_add(observed.count, series.log_determinant));
            for (coefficient, variance) in series.trend.iter().zip(&series.shape.variances) {
                deviance += coefficient.square() / variance.max(1e-30);
            }
            let prior =
                scene.laws[experiment].at(inverse_size(scene.priors.learned.as_ref(), self.size_position));
            sums.series += observed.count.min(1.0);
            sums.precision += precision.when(covered, 0.0);
            sums.log_variance += log_variance.when(covered, 0.0);
            sums.log_fit += deviance.mul_add(-0.5, prior.log_kernel(series.amplitude)).when(covered, 0.0);
        });
    }
}
