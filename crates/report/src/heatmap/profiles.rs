//! A gene's series side by side, each scaled to unit variance.

use cophase_core::data::Dataset;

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
        let observed = series.iter().filter(|value| value.is_finite());
        let (squares, count) =
            observed.fold((0.0, 0.0), |(sum, count), value| (sum + value * value, count + 1.0));
        // Preparation has centred the series already.
        let scale = if squares > 0.0 { f32::sqrt(count / squares) } else { 0.0 };
        values.extend(series.iter().map(|value| value * scale));
    }
    values
}
