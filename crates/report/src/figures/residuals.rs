//! Whether the fit leaves anything but noise: the paper's section 3.1.

use cophase_analysis::Analysis;
use cophase_core::data::Dataset;

use super::fitted_series::FittedSeries;
use crate::draw::palette::{BLUE, GREY, INK, ORANGE};
use crate::draw::{Axis, Figure, Key, Line};
use crate::summaries::{MeanAutocorrelation, thinned};

/// Genes enough for the mean to be steady.
pub const AVERAGED_GENES: usize = 2000;
const LONGEST_LAG: usize = 16;
const CURVES: [(&str, Line); 3] = [
    ("Data", Line::solid(BLUE, 1.6)),
    ("Residuals", Line::solid(INK, 1.4)),
    ("Independent noise (permuted)", Line::dashed(ORANGE, 1.3)),
];

/// The mean of the observed replicates at each distinct time.
fn by_time(times: &[f64], values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values = values.into_iter();
    let mean = |replicates: &[f64]| {
        let observed = values.by_ref().take(replicates.len()).filter(|value| value.is_finite());
        let (sum, count) = observed.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
        sum / count
    };
    times.chunk_by(f64::eq).map(mean).collect()
}

pub fn autocorrelation(analysis: &Analysis, ranked: &[usize], permuted: &Dataset) -> Figure {
    let experiments = &analysis.dataset.experiments;
    let longest = |times: &[f64]| (times.chunk_by(f64::eq).count() / 2).clamp(1, LONGEST_LAG);
    let mut means: Vec<_> =
        experiments.iter().map(|e| CURVES.map(|_| MeanAutocorrelation::new(longest(&e.times)))).collect();
    for &gene in thinned(ranked, AVERAGED_GENES) {
        for series in FittedSeries::of(analysis, gene) {
            let [data, residuals, _] = &mut means[series.score.experiment as usize];
            let times = &series.experiment.times;
            data.add(&by_time(times, series.samples().map(|sample| sample.1)));
            residuals
                .add(&by_time(times, series.samples().map(|(elapsed, value)| value - series.curve(elapsed))));
        }
    }
    for (shuffled, [.., noise]) in permuted.experiments.iter().zip(&mut means) {
        let rows: Vec<&[f32]> = shuffled.values.chunks(shuffled.times.len()).collect();
        for row in thinned(&rows, AVERAGED_GENES) {
            noise.add(&by_time(&shuffled.times, row.iter().map(|&value| value.into())));
        }
    }

    let mut figure = Figure::for_multiples("Autocorrelation of the data and of the residuals", means.len());
    figure.legend(CURVES.map(|(name, line)| (Key::Line(line), name)));
    let correlations = means.iter().flatten().flat_map(|mean| mean.points().skip(1).map(|point| point.1));
    let y = Axis::around(correlations.chain([-0.2, 0.2]));
    let cells = figure.multiples(means.len(), "Lag (sampling times)", "Mean autocorrelation");
    for ((experiment, curves), cell) in experiments.iter().zip(&means).zip(cells) {
        let x = Axis::around([1.0, longest(&experiment.times) as f64]).whole();
        let mut panel = figure.panel(cell, &experiment.name, x, y.clone());
        panel.horizontal(0.0, Line::solid(GREY, 0.8));
        for (curve, (_, line)) in curves.iter().zip(CURVES).rev() {
            panel.line(curve.points().skip(1), line);
        }
    }
    figure
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn replicates_are_averaged_over_those_observed() {
        let means = by_time(&[0.0, 0.0, 4.0, 4.0, 8.0], [1.0, 3.0, f64::NAN, 5.0, f64::NAN]);
        assert_eq!(means[..2], [2.0, 5.0]);
        assert!(means[2].is_nan());
    }
}
