//! Scoring every gene and its backgrounds, in blocks across the threads.

use cophase_core::data::Dataset;
use cophase_core::fit::Fit;
use cophase_core::score::{
    BackgroundGene, BackgroundScore, Blocks, GeneScore, PartialScore, background_genes,
};
use cophase_core::{Observer, Result};
use cophase_kernel::{InstructionSet, Isa, Job, Streams, vectorised};
use cophase_priors::RobustPriors;

use super::describe::describe;
use super::scorer::Scorer;
use crate::series::{Summary, Values};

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
    fit: &Fit,
    priors: &RobustPriors,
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

/// A block of real genes.
#[derive(Clone)]
struct Summarised<I: Isa> {
    data: Vec<Values<I>>,
    summaries: Vec<Vec<Summary<I>>>,
}

impl Task<'_> {
    fn summarised<I: Isa>(&self, isa: I, genes: &[BackgroundGene]) -> Summarised<I> {
        let data = self.scorer.views[0].gather(isa, &BackgroundGene::genes_of(genes));
        Summarised { summaries: self.scorer.summarise(&data), data }
    }

    /// Each entry's permuted and simulated scores.
    fn backgrounds<I: Isa>(
        &self,
        entries: &[BackgroundGene],
        real: Summarised<I>,
    ) -> Vec<[BackgroundScore; 2]> {
        let permuted = self.permuted(real.data[0].count.isa, entries);
        permuted.into_iter().zip(self.simulated(entries, real)).map(Into::into).collect()
    }

    fn weigh<I: Isa>(&self, data: &[Values<I>]) -> Vec<BackgroundScore> {
        self.scorer.weigh(data, &self.scorer.summarise(data)).scores
    }

    fn permuted<I: Isa>(&self, isa: I, entries: &[BackgroundGene]) -> Vec<BackgroundScore> {
        let gather = self.scorer.views[0].models.iter().map(|model| {
            model.gather_with(isa, &BackgroundGene::genes_of(entries), |lane, series| {
                entries[lane].shuffle(series, self.dataset, model.experiment, self.fit.settings.seed)
            })
        });
        self.weigh(&gather.collect::<Vec<_>>())
    }

    /// Real residuals, with each estimated arrow replaced by a draw for no rhythm.
    #[inline(never)]
    fn simulated<I: Isa>(&self, entries: &[BackgroundGene], real: Summarised<I>) -> Vec<BackgroundScore> {
        let Summarised { mut data, mut summaries } = real;
        let isa = data[0].count.isa;
        let key =
            |entry: &BackgroundGene| entry.stream_key(self.dataset, self.fit.settings.seed, "simulated");
        let random = Streams::new(isa, |lane| entries.get(lane).map_or(0, key));
        let views = summaries.len();
        vectorised!(isa, {
            for (view, summaries) in summaries.iter_mut().enumerate() {
                let (mut random, models) = (random, &self.scorer.views[view].models);
                for ((summary, values), model) in summaries.iter_mut().zip(&mut data).zip(models) {
                    let real = summary.wave.cosine;
                    summary.wave = summary.wave.without_rhythm(&mut random);
                    let null = summary.wave.cosine;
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

fn attach(score: &mut GeneScore, [permuted, simulated]: [BackgroundScore; 2]) {
    score.permuted.reserve_exact(1);
    score.simulated.reserve_exact(1);
    score.permuted.push(permuted);
    score.simulated.push(simulated);
}

struct WholeScore<'a>(Task<'a>);

impl Job for WholeScore<'_> {
    type Output = Result<Vec<GeneScore>>;

    fn run<I: Isa>(self, isa: I) -> Self::Output {
        let (task, fit) = (&self.0, self.0.fit);
        let (genes, entries) = (
            BackgroundGene::every_gene(task.dataset),
            background_genes(task.dataset, fit.study_genes, &fit.settings),
        );
        let blocks = Blocks::new(I::WIDTH, genes.len() + entries.len(), task.observer);
        // Where all genes lend their shape and fill the blocks, the backgrounds take up the real genes' summaries.
        let are_together = entries.len() >= genes.len() && genes.len() >= 4 * I::WIDTH;
        let repeats = if are_together { entries.len() / genes.len() } else { 0 };
        let mut scores = blocks.map(&genes, 1 + repeats, &|genes| {
            let (real, period_sd) = (task.summarised(isa, genes), fit.experiments[0].period.sd);
            let mut scores = describe(&task.scorer, &real.data, &real.summaries, genes.len(), period_sd);
            for (repeat, real) in std::iter::repeat_n(real, repeats).enumerate() {
                let entries: Vec<_> = genes.iter().map(|&entry| BackgroundGene { repeat, ..entry }).collect();
                scores
                    .iter_mut()
                    .zip(task.backgrounds(&entries, real))
                    .for_each(|(score, it)| attach(score, it));
            }
            scores
        })?;
        if !are_together {
            let backgrounds = blocks
                .map(&entries, 1, &|entries| task.backgrounds(entries, task.summarised(isa, entries)))?;
            entries.iter().zip(backgrounds).for_each(|(entry, it)| attach(&mut scores[entry.gene], it));
        }
        Ok(scores)
    }
}

struct PartScore<'a>(Task<'a>);

impl Job for PartScore<'_> {
    type Output = Result<Vec<PartialScore>>;

    fn run<I: Isa>(self, isa: I) -> Self::Output {
        let (task, genes) = (&self.0, BackgroundGene::every_gene(self.0.dataset));
        Blocks::new(I::WIDTH, genes.len(), task.observer).map(&genes, 1, &|genes| {
            let real = task.weigh(&task.scorer.views[0].gather(isa, &BackgroundGene::genes_of(genes)));
            real.into_iter()
                .zip(task.permuted(isa, genes))
                .map(|(real, permuted)| PartialScore { real, permuted })
                .collect()
        })
    }
}
