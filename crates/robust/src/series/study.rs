//! The series models of all of a study's experiments.

use cophase_core::data::Dataset;
use cophase_core::model::Clock;
use cophase_core::parallel::in_parallel;
use cophase_kernel::{Isa, LeastSquares};
use cophase_priors::{ExperimentProfile, StudyNoise, Wave};

use super::columns::{SeriesModel, Values};
use super::neighbours;
use super::shapes::summarise;
use super::summary::Summary;

/// A study's series under one account of its noise, at one set of clocks.
pub struct StudyModel<'a> {
    pub models: Vec<SeriesModel<'a>>,
    pub noise: &'a StudyNoise,
    /// For each experiment, the waves at the next periods, where a rhythm must stand out of those.
    neighbours: Vec<Vec<Wave>>,
    genes: usize,
}

impl<'a> StudyModel<'a> {
    /// With no clocks, the series have no rhythm.
    pub fn new(
        dataset: &'a Dataset,
        profiles: &'a [ExperimentProfile],
        noise: &'a StudyNoise,
        clocks: Option<&[Clock]>,
    ) -> Self {
        let model = |index: usize| {
            let (experiment, clock) = (&dataset.experiments[index], clocks.map(|clocks| &clocks[index]));
            SeriesModel::new(experiment, &dataset.priors, &profiles[index], &noise.experiments[index], clock)
        };
        let models: Vec<_> = (0..profiles.len()).map(model).collect();
        Self {
            neighbours: models.iter().map(neighbours::waves).collect(),
            models,
            noise,
            genes: dataset.genes.len(),
        }
    }

    /// The factors from each experiment's amplitudes to log2 at its first sample.
    pub fn amplitude_units(&self) -> Vec<f32> {
        self.models.iter().map(|model| model.amplitude_unit).collect()
    }

    pub fn gather<I: Isa>(&self, isa: I, genes: &[usize]) -> Vec<Values<I>> {
        self.models.iter().map(|model| model.gather(isa, genes)).collect()
    }

    pub fn summarise<I: Isa>(&self, data: &[Values<I>]) -> Vec<Summary<I>> {
        let fit = &mut LeastSquares::new(data[0].count.isa);
        let mut summaries = summarise(&self.models, &self.noise.memory, data, fit);
        for (index, waves) in self.neighbours.iter().enumerate().filter(|(_, waves)| !waves.is_empty()) {
            neighbours::widen(&self.models[index], waves, &data[index], &mut summaries[index], fit);
        }
        summaries
    }

    /// Summarises at most `most` genes, spread evenly over the study, and gives each block of them to `take`.
    pub fn map_blocks<I: Isa, T: Send>(
        &self,
        isa: I,
        most: usize,
        take: impl Fn(Vec<Values<I>>, Vec<Summary<I>>) -> T + Sync,
    ) -> Vec<T> {
        let count = self.genes.min(most);
        let genes: Vec<usize> = (0..count).map(|place| place * self.genes / count).collect();
        in_parallel(genes.chunks(I::WIDTH), |genes| {
            let data = self.gather(isa, genes);
            let summaries = self.summarise(&data);
            take(data, summaries)
        })
    }
}
