//! All the genes of one chain, in blocks across the threads.
//!
//! Sums are gathered in groups of a fixed size and added in order, so no result depends on the thread count.

use std::sync::Arc;

use cophase_core::data::Dataset;
use cophase_core::parallel::in_parallel;
use cophase_core::stream_key;
use cophase_kernel::{Isa, Streams, V, vectorised};

use super::block::{Genes, Observed};
use super::context::{Moves, Rhythm, Scratch, SweepContext};
use super::moves::ClockSums;
use crate::priors::Priors;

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
        let data = in_parallel(genes.chunks(I::WIDTH), |genes| Observed::gather(isa, dataset, genes));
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
    /// whose last proposal became their clock.
    pub fn advance(
        &mut self,
        context: &SweepContext<'_>,
        accepted: &[bool],
    ) -> Vec<(ClockSums<f64>, NoiseSums<f64>)> {
        let (isa, zero) = (self.isa, V::zero(self.isa));
        let empty = (
            ClockSums::zero(isa),
            NoiseSums { series: zero, precision: zero, log_variance: zero, log_fit: zero },
        );
        let tallies = self.visit(
            || vec![empty; accepted.len()],
            |sums, _, genes, data, scratch| {
                for (series, _) in genes.series.iter_mut().zip(accepted).filter(|(_, accepted)| **accepted) {
                    series.gram.rhythm = series.proposed_rows;
                }
                let weighing = context.rhythm == Rhythm::Shared;
                genes.move_rhythm(context, scratch);
                genes.draw_variances(context, data);
                for (experiment, ((clock, noise), observed)) in sums.iter_mut().zip(data).enumerate() {
                    genes.add_noise_sums(context, experiment, observed, noise);
                    genes.move_release_time(context, experiment, observed, weighing, &mut scratch.pass);
                    if weighing {
                        genes.add_current_evidence(context, experiment, &scratch.pass, clock);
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

    /// What the genes say about each experiment at the context's clocks, which are proposals.
    pub fn weigh(&mut self, context: &SweepContext<'_>) -> Vec<ClockSums<f64>> {
        let empty = vec![ClockSums::zero(self.isa); context.bases.len()];
        let tallies = self.visit(
            || empty.clone(),
            |sums, _, genes, data, scratch| genes.weigh_proposals(context, data, &mut scratch.pass, sums),
        );
        let mut totals = vec![ClockSums::default(); empty.len()];
        for tally in &tallies {
            tally.iter().zip(&mut totals).for_each(|(sums, total)| sums.add_to(total));
        }
        totals
    }

    /// Brings every Gram matrix up to date with the context.
    pub fn refresh(&mut self, context: &SweepContext<'_>) {
        let context = SweepContext { moves: Moves::ALL, ..*context };
        self.visit(
            || (),
            |(), _, genes, data, scratch| genes.move_release_times(&context, data, &mut scratch.pass),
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
        context: &SweepContext<'_>,
        experiment: usize,
        observed: &Observed<I>,
        sums: &mut NoiseSums<V<I>>,
    ) {
        vectorised!(observed.count.isa, {
            let (series, covered) = (&self.series[experiment], observed.covered());
            let (precision, log_variance) = (1.0 / series.variance, series.variance.ln());
            let mut deviance = series.residual_squares.mul_add(precision, log_variance * observed.count);
            for (coefficient, variance) in series.trend.iter().zip(&series.shape.variances) {
                deviance += coefficient.square() / variance.max(1e-30);
            }
            let log_prior = -series.amplitude * context.laws[experiment].rate;
            sums.series += observed.count.min(1.0);
            sums.precision += precision.when(covered, 0.0);
            sums.log_variance += log_variance.when(covered, 0.0);
            sums.log_fit += deviance.mul_add(-0.5, log_prior).when(covered, 0.0);
        });
    }
}
