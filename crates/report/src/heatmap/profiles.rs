//! A gene's series side by side, each scaled to unit variance.

use cophase_core::data::{Dataset, Experiment};

pub fn columns(dataset: &Dataset) -> usize {
    dataset.experiments.iter().map(|experiment| experiment.times.len()).sum()
}

/// A value for each sample of each experiment: NaN at a gap, and where an experiment lacks the gene.
pub fn profile(dataset: &Dataset, gene: usize) -> Vec<f32> {
    let mut values = Vec::with_capacity(columns(dataset));
    for experiment in &dataset.experiments {
        let Some(row) = experiment.row_of(gene) else {
            values.resize(values.len() + experiment.times.len(), f32::NAN);
            continue;
        };
        let series = experiment.series(row);
        let scale = Some(deviation(series)).filter(|&it| it > 0.0).map_or(0.0, f32::recip);
        values.extend(series.iter().map(|value| value * scale));
    }
    values
}

/// The same with no scaling. `gene` is `None` if the dataset lacks it.
pub fn centred(dataset: &Dataset, gene: Option<usize>) -> Vec<f32> {
    let of_experiment = |experiment: &Experiment| match gene.and_then(|gene| experiment.row_of(gene)) {
        Some(row) => experiment.series(row).to_vec(),
        None => vec![f32::NAN; experiment.times.len()],
    };
    dataset.experiments.iter().flat_map(of_experiment).collect()
}

/// The largest of a gene's standard deviations. Scaling each condition by its own would hide a lost amplitude.
pub fn common_scale(conditions: impl Iterator<Item = Vec<f32>>) -> f32 {
    conditions.map(|values| deviation(&values)).fold(f32::MIN_POSITIVE, f32::max)
}

/// Preparation has centred the series already.
fn deviation(values: &[f32]) -> f32 {
    let observed = values.iter().filter(|value| value.is_finite());
    let (squares, count) =
        observed.fold((0.0, 0.0), |(sum, count), value| (sum + value * value, count + 1.0));
    f32::sqrt(squares / count)
}
