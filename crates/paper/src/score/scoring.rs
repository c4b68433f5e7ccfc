//! Scoring every gene and its backgrounds, in blocks across the threads.

use cophase_core::data::Dataset;
use cophase_core::fit::Fit;
use cophase_core::score::{BackgroundGene, Blocks, GeneScore, PartialScore, background_genes};
use cophase_core::{Observer, Result};
use cophase_kernel::{InstructionSet, Isa, Job, Streams};

use super::scorer::{BACKGROUND_SWEEPS, Scorer, TestedScore, simulate};
use super::scoring_fit::ScoringFit;
use super::statistic::PaperStatistic;
use crate::sampler::Observed;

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
}

impl<'a> Task<'a> {
    fn new(dataset: &'a Dataset, fit: &'a Fit, experiments: &[usize], observer: &'a dyn Observer) -> Self {
        Self { dataset, fit, shared: ScoringFit::new(dataset, fit, experiments), observer }
    }

    /// Lays out a block's values, and gives each lane a stream that depends on its gene's name alone.
    fn lay_out<I: Isa>(
        &self,
        isa: I,
        entries: &[BackgroundGene],
        source: Source,
    ) -> (Vec<Observed<I>>, Streams<I>) {
        let (dataset, seed) = (self.dataset, self.fit.settings.seed);

        let mut data = Observed::gather(isa, dataset, &BackgroundGene::genes_of(entries));
        let label = match source {
            Source::Real => "real",
            Source::Permuted => "permuted",
            Source::Simulated(amplitude) if amplitude > 0.0 => "at the limit",
            Source::Simulated(_) => "simulated",
        };
        let key = |entry: &BackgroundGene| entry.stream_key(dataset, seed, label);
        let mut random = Streams::new(isa, |lane| entries.get(lane).map_or(0, key));
        match source {
            Source::Real => {}
            Source::Simulated(amplitude) => random = simulate(&self.shared, &mut data, amplitude, random),
            Source::Permuted => {
                for (experiment, observed) in dataset.experiments.iter().zip(&mut data) {
                    for (lane, entry) in entries.iter().enumerate() {
                        let Some(row) = experiment.row_of(entry.gene) else { continue };
                        let mut series = experiment.series(row).to_vec();
                        entry.shuffle(&mut series, dataset, experiment, seed);
                        observed.fill(lane, &series);
                    }
                }
            }
        }
        (data, random)
    }

    /// `cost` is a gene's share of the progress.
    fn score<I: Isa, T: Send>(
        &self,
        (isa, blocks): (I, &Blocks),
        entries: &[BackgroundGene],
        (source, cost): (Source, usize),
        work: impl Fn(Scorer<'_, I>, usize) -> Vec<T> + Sync,
    ) -> Result<Vec<T>> {
        blocks.map(entries, cost, &|entries| {
            let (data, random) = self.lay_out(isa, entries, source);
            work(Scorer::new(&self.shared, &data, random), entries.len())
        })
    }

    fn backgrounds<I: Isa>(
        &self,
        on: (I, &Blocks),
        entries: &[BackgroundGene],
        source: Source,
    ) -> Result<Vec<TestedScore>> {
        self.score(on, entries, (source, 1), |scorer, _| scorer.background())
    }
}

struct WholeScore<'a>(Task<'a>);

impl Job for WholeScore<'_> {
    type Output = Result<Vec<GeneScore>>;

    fn run<I: Isa>(self, isa: I) -> Self::Output {
        let task = self.0;
        let (fit, genes) = (task.fit, BackgroundGene::every_gene(task.dataset));
        let entries = background_genes(task.dataset, fit.study_genes, &fit.settings);
        let mut sources = vec![Source::Permuted, Source::Simulated(0.0)];
        let null_source = match task.shared.statistic {
            PaperStatistic::LogSnr => Source::Permuted,
            PaperStatistic::LogOddsAbove(amplitude) => Source::Simulated(amplitude),
        };
        sources.extend((!sources.contains(&null_source)).then_some(null_source));
        let real_cost = 1 + task.shared.fit_draws.len() / (2 * BACKGROUND_SWEEPS);
        let total = real_cost * genes.len() + sources.len() * entries.len();
        let on = (isa, &Blocks::new(I::WIDTH, total, task.observer));

        let mut scores =
            task.score(on, &genes, (Source::Real, real_cost), |scorer, lanes| scorer.real(lanes))?;
        for source in sources {
            for (entry, tested) in entries.iter().zip(task.backgrounds(on, &entries, source)?) {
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
        let task = self.0;
        let genes = BackgroundGene::every_gene(task.dataset);
        let on = (isa, &Blocks::new(I::WIDTH, 2 * genes.len(), task.observer));
        let (real, permuted) =
            (task.backgrounds(on, &genes, Source::Real)?, task.backgrounds(on, &genes, Source::Permuted)?);
        Ok(real
            .iter()
            .zip(&permuted)
            .map(|(real, permuted)| PartialScore { real: real.score, permuted: permuted.score })
            .collect())
    }
}
