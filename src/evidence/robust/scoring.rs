//! Scoring every gene and its backgrounds, in blocks across the threads.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::describe::describe;
use super::scorer::Scorer;
use crate::evidence::backgrounds::{BackgroundGene, background_genes, shuffle};
use crate::evidence::{BackgroundScore, GeneScore, PartialScore};
use crate::fit::Fit;
use crate::kernel::{InstructionSet, Isa, Job, Streams, stream_key, vectorised};
use crate::model::robust::RobustPriors;
use crate::parallel::in_parallel;
use crate::prepare::Dataset;
use crate::progress::checkpoint;
use crate::robust::series::Values;
use crate::{Observer, Result, Stage};

pub fn score(
    dataset: &Dataset,
    fit: &Fit,
    priors: &RobustPriors,
    observer: &dyn Observer,
) -> Result<Vec<GeneScore>> {
    let clocks: Vec<_> = fit.experiments.iter().map(|experiment| experiment.clock()).collect();
    let scorer = Scorer::new(dataset, priors, &clocks, fit.settings.min_amplitude);
    InstructionSet::chosen()?.run(WholeScore(Task { dataset, fit, scorer, observer }))
}

/// `dataset` holds the fit's `experiments`, in that order.
pub fn score_within(
    dataset: &Dataset,
    (fit, priors): (&Fit, &RobustPriors),
    experiments: &[usize],
    observer: &dyn Observer,
) -> Result<Vec<PartialScore>> {
    let (priors, clocks) =
        (priors.within(experiments), experiments.iter().map(|&e| fit.experiments[e].clock()));
    let clocks: Vec<_> = clocks.collect();
    let scorer = Scorer::new(dataset, &priors, &clocks, 0.0);
    InstructionSet::chosen()?.run(PartScore(Task { dataset, fit, scorer, observer }))
}

struct Task<'a> {
    dataset: &'a Dataset,
    fit: &'a Fit,
    scorer: Scorer<'a>,
    observer: &'a dyn Observer,
}

fn genes_of(entries: &[BackgroundGene]) -> Vec<usize> {
    entries.iter().map(|entry| entry.gene).collect()
}

impl Task<'_> {
    fn every_gene(&self) -> Vec<BackgroundGene> {
        (0..self.dataset.genes.len()).map(|gene| BackgroundGene { gene, repeat: 0 }).collect()
    }

    /// `done` of the `total` genes came before these.
    fn for_blocks<T: Send>(
        &self,
        (entries, width): (&[BackgroundGene], usize),
        (done, total): (usize, usize),
        work: &(dyn Fn(&[BackgroundGene]) -> Vec<T> + Sync),
    ) -> Result<Vec<T>> {
        let done = AtomicUsize::new(done);
        let block = |entries: &[BackgroundGene]| {
            checkpoint(
                self.observer,
                Stage::Score,
                done.fetch_add(entries.len(), Ordering::Relaxed) + entries.len(),
                total,
            )?;
            Ok(work(entries))
        };
        let mut all = Vec::with_capacity(entries.len());
        for (block, entries) in
            in_parallel(entries.chunks(width), block).into_iter().zip(entries.chunks(width))
        {
            let block: Result<Vec<T>> = block;
            all.extend(block?.into_iter().take(entries.len()));
        }
        Ok(all)
    }

    fn weigh<I: Isa>(&self, data: &[Values<I>]) -> Vec<BackgroundScore> {
        self.scorer.weigh(data, &self.scorer.summarise(data)).scores
    }

    fn permuted<I: Isa>(&self, isa: I, entries: &[BackgroundGene]) -> Vec<BackgroundScore> {
        let gather = self.scorer.views[0].models.iter().map(|model| {
            model.gather_with(isa, &genes_of(entries), |lane, series| {
                let names = [&self.dataset.genes[entries[lane].gene], &model.experiment.name];
                shuffle(series, self.fit.settings.seed, names.map(String::as_str), entries[lane].repeat);
            })
        });
        self.weigh(&gather.collect::<Vec<_>>())
    }

    /// Real residuals, with each estimated arrow replaced by a draw for no rhythm.
    #[inline(never)]
    fn simulated<I: Isa>(&self, isa: I, entries: &[BackgroundGene]) -> Vec<BackgroundScore> {
        let key = |entry: &BackgroundGene| {
            let labels = ["simulated", &self.dataset.genes[entry.gene]];
            stream_key(self.fit.settings.seed, &labels).wrapping_add(entry.repeat as u64)
        };
        let random = Streams::new(isa, |lane| entries.get(lane).map_or(0, key));
        let mut data = self.scorer.views[0].gather(isa, &genes_of(entries));
        let mut summaries = self.scorer.summarise(&data);
        let views = summaries.len();
        vectorised!(isa, {
            for (view, summaries) in summaries.iter_mut().enumerate() {
                let (mut random, models) = (random, &self.scorer.views[view].models);
                for ((summary, values), model) in summaries.iter_mut().zip(&mut data).zip(models) {
                    let (real, null) = (summary.likelihood, summary.likelihood.without_rhythm(&mut random));
                    summary.likelihood = null;
                    let (x, y) = (null.arrow[0] - real.arrow[0], null.arrow[1] - real.arrow[1]);
                    let points = values.points.iter_mut().zip(&model.wave[0]).zip(&model.wave[1]);
                    for ((point, &cosine), &sine) in points.filter(|_| view + 1 == views) {
                        point.value.add_product(x.mul_add(cosine, y * sine), point.present);
                    }
                }
            }
        });
        self.scorer.weigh(&data, &summaries).scores
    }
}

struct WholeScore<'a>(Task<'a>);

impl Job for WholeScore<'_> {
    type Output = Result<Vec<GeneScore>>;

    fn run<I: Isa>(self, isa: I) -> Self::Output {
        let (task, fit) = (&self.0, self.0.fit);
        let (genes, entries) =
            (task.every_gene(), background_genes(task.dataset, fit.study_genes, fit.settings.seed));
        let total = genes.len() + entries.len();
        let mut scores = task.for_blocks((&genes, I::WIDTH), (0, total), &|genes| {
            let data = task.scorer.views[0].gather(isa, &genes_of(genes));
            describe(
                &task.scorer,
                &data,
                &task.scorer.summarise(&data),
                genes.len(),
                fit.experiments[0].period.sd,
            )
        })?;
        let backgrounds = task.for_blocks((&entries, I::WIDTH), (genes.len(), total), &|entries| {
            task.permuted(isa, entries).into_iter().zip(task.simulated(isa, entries)).collect()
        })?;
        for (entry, (permuted, simulated)) in entries.iter().zip(backgrounds) {
            let score = &mut scores[entry.gene];
            score.permuted.reserve_exact(1);
            score.simulated.reserve_exact(1);
            score.permuted.push(permuted);
            score.simulated.push(simulated);
        }
        Ok(scores)
    }
}

struct PartScore<'a>(Task<'a>);

impl Job for PartScore<'_> {
    type Output = Result<Vec<PartialScore>>;

    fn run<I: Isa>(self, isa: I) -> Self::Output {
        let (task, genes) = (&self.0, self.0.every_gene());
        task.for_blocks((&genes, I::WIDTH), (0, genes.len()), &|genes| {
            let real = task.weigh(&task.scorer.views[0].gather(isa, &genes_of(genes)));
            real.into_iter()
                .zip(task.permuted(isa, genes))
                .map(|(real, permuted)| PartialScore { real, permuted })
                .collect()
        })
    }
}
