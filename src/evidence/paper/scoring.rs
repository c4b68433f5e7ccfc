//! Scoring every gene and its backgrounds, in blocks across the threads.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::scorer::{BACKGROUND_SWEEPS, Scorer, TestedScore, simulate};
use super::scoring_fit::ScoringFit;
use super::statistic::PaperStatistic;
use crate::evidence::backgrounds::{BackgroundGene, background_genes, shuffle};
use crate::evidence::{GeneScore, PartialScore};
use crate::fit::Fit;
use crate::kernel::{InstructionSet, Isa, Job, Streams, stream_key};
use crate::parallel::in_parallel;
use crate::prepare::Dataset;
use crate::progress::checkpoint;
use crate::sampler::Observed;
use crate::{Error, Observer, Result, Stage};

pub fn score(dataset: &Dataset, fit: &Fit, observer: &dyn Observer) -> Result<Vec<GeneScore>> {
    let experiments: Vec<usize> = (0..fit.experiments.len()).collect();
    InstructionSet::chosen()?.run(WholeScore(Task::new(dataset, fit, &experiments, observer)))
}

/// `dataset` holds the fit's `experiments`, in that order.
pub fn score_within(
    dataset: &Dataset,
    fit: &Fit,
    experiments: &[usize],
    observer: &dyn Observer,
) -> Result<Vec<PartialScore>> {
    InstructionSet::chosen()?.run(PartScore(Task::new(dataset, fit, experiments, observer)))
}

/// Where a scored gene's values come from.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Source {
    Real,
    Permuted,
    /// The model's priors, with a rhythm of exactly this amplitude.
    Simulated(f64),
}

/// What all blocks share.
struct Task<'a> {
    dataset: &'a Dataset,
    fit: &'a Fit,
    shared: ScoringFit,
    observer: &'a dyn Observer,
    done: AtomicUsize,
    total: usize,
}

impl<'a> Task<'a> {
    fn new(dataset: &'a Dataset, fit: &'a Fit, experiments: &[usize], observer: &'a dyn Observer) -> Self {
        Self {
            dataset,
            fit,
            shared: ScoringFit::new(dataset, fit, experiments),
            observer,
            done: AtomicUsize::new(0),
            total: 0,
        }
    }

    fn every_gene(&self) -> Vec<BackgroundGene> {
        (0..self.dataset.genes.len()).map(|gene| BackgroundGene { gene, repeat: 0 }).collect()
    }

    /// Lays out a block's values, and gives each lane a stream that depends on its gene's name alone.
    fn lay_out<I: Isa>(
        &self,
        isa: I,
        entries: &[BackgroundGene],
        source: Source,
    ) -> (Vec<Observed<I>>, Streams<I>) {
        let (dataset, seed) = (self.dataset, self.fit.settings.seed);
        let genes: Vec<usize> = entries.iter().map(|entry| entry.gene).collect();
        let mut data = Observed::gather(isa, dataset, &genes);
        let label = match source {
            Source::Real => "real",
            Source::Permuted => "permuted",
            Source::Simulated(amplitude) if amplitude > 0.0 => "at the limit",
            Source::Simulated(_) => "simulated",
        };
        let key = |entry: &BackgroundGene| {
            stream_key(seed, &[label, &dataset.genes[entry.gene]]).wrapping_add(entry.repeat as u64)
        };
        let mut random = Streams::new(isa, |lane| entries.get(lane).map_or(0, key));
        match source {
            Source::Real => {}
            Source::Simulated(amplitude) => random = simulate(&self.shared, &mut data, amplitude, random),
            Source::Permuted => {
                for (experiment, observed) in dataset.experiments.iter().zip(&mut data) {
                    for (lane, entry) in entries.iter().enumerate() {
                        let Some(row) = experiment.row_of(entry.gene) else { continue };
                        let mut series = experiment.series(row).to_vec();
                        shuffle(
                            &mut series,
                            seed,
                            [&dataset.genes[entry.gene], &experiment.name],
                            entry.repeat,
                        );
                        observed.fill(lane, &series);
                    }
                }
            }
        }
        (data, random)
    }

    /// `weight` is a gene's share of the progress.
    fn for_blocks<I: Isa, T: Send>(
        &self,
        isa: I,
        entries: &[BackgroundGene],
        source: Source,
        weight: usize,
        work: impl Fn(Scorer<'_, I>, usize) -> Vec<T> + Sync,
    ) -> Result<Vec<T>> {
        let block = |entries: &[BackgroundGene]| {
            if self.observer.cancelled() {
                return Err(Error::Interrupted);
            }
            let (data, random) = self.lay_out(isa, entries, source);
            let mut results = work(Scorer::new(&self.shared, &data, random), entries.len());
            results.truncate(entries.len());
            let done =
                self.done.fetch_add(weight * entries.len(), Ordering::Relaxed) + weight * entries.len();
            checkpoint(self.observer, Stage::Score, done, self.total).map(|()| results)
        };
        let blocks: Vec<Vec<T>> =
            in_parallel(entries.chunks(I::WIDTH), block).into_iter().collect::<Result<_>>()?;
        Ok(blocks.into_iter().flatten().collect())
    }

    fn backgrounds<I: Isa>(
        &self,
        isa: I,
        entries: &[BackgroundGene],
        source: Source,
    ) -> Result<Vec<TestedScore>> {
        self.for_blocks(isa, entries, source, 1, |scorer, _| scorer.background())
    }
}

struct WholeScore<'a>(Task<'a>);

impl Job for WholeScore<'_> {
    type Output = Result<Vec<GeneScore>>;

    fn run<I: Isa>(self, isa: I) -> Self::Output {
        let mut task = self.0;
        let (fit, genes) = (task.fit, task.every_gene());
        let entries = background_genes(task.dataset, fit.study_genes, fit.settings.seed);
        let mut sources = vec![Source::Permuted, Source::Simulated(0.0)];
        let null_source = match task.shared.statistic {
            PaperStatistic::LogSnr => Source::Permuted,
            PaperStatistic::LogOddsAbove(amplitude) => Source::Simulated(amplitude),
        };
        sources.extend((!sources.contains(&null_source)).then_some(null_source));
        let real_weight = 1 + task.shared.fit_draws.len() / (2 * BACKGROUND_SWEEPS);
        task.total = real_weight * genes.len() + sources.len() * entries.len();

        let mut scores =
            task.for_blocks(isa, &genes, Source::Real, real_weight, |scorer, lanes| scorer.real(lanes))?;
        for source in sources {
            for (entry, tested) in entries.iter().zip(task.backgrounds(isa, &entries, source)?) {
                let score = &mut scores[entry.gene];
                score.permuted.extend((source == Source::Permuted).then_some(tested.score));
                score.simulated.extend((source == Source::Simulated(0.0)).then_some(tested.score));
                score.null_evidence.extend((source == null_source).then_some(tested.evidence));
            }
        }
        Ok(scores)
    }
}

struct PartScore<'a>(Task<'a>);

impl Job for PartScore<'_> {
    type Output = Result<Vec<PartialScore>>;

    fn run<I: Isa>(self, isa: I) -> Self::Output {
        let mut task = self.0;
        let genes = task.every_gene();
        task.total = 2 * genes.len();
        let (real, permuted) =
            (task.backgrounds(isa, &genes, Source::Real)?, task.backgrounds(isa, &genes, Source::Permuted)?);
        Ok(real
            .iter()
            .zip(&permuted)
            .map(|(real, permuted)| PartialScore { real: real.score, permuted: permuted.score })
            .collect())
    }
}
