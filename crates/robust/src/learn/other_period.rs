//! A stronger rhythm at a period that was not asked for. Left in, it would be taken for noise and for memory.
//!
//! Each series votes for the highest peak of its periodogram, if that peak is clear.

use cophase_core::data::{Experiment, TimeUnit, distinct};
use cophase_core::model::{Angle, Clock, MOST_HARMONICS, arrow_p_value};
use cophase_core::quantile::quantile;
use cophase_core::span::extend;
use cophase_priors::{Columns, Residuals, as_columns, elapsed, wave};
use nalgebra::{DMatrix, DVector};

const MOST_SERIES: usize = 2000;
const FEWEST_TIMES: usize = 6;
const FEWEST_DF: usize = 8;
/// Frequencies are in cycles over the experiment. Two rhythms that are one apart can be told from each other.
const STEP: f64 = 0.125;
const BAND: f64 = 0.5;
const LEAST_DISTANCE: f64 = 0.75;
const MOST_FREQUENCIES: usize = 1000;
/// A shorter period, in steps between samples, is likelier a pattern of their handling, such as the channels of a label.
const FEWEST_STEPS: f64 = 3.0;
/// Anything slower may be a drift, unless its period is a day.
const FEWEST_CYCLES: f64 = 1.75;
const NEAR_A_DAY: f64 = 0.25;
/// A clear peak explains this share of a series, and white noise gives one as high with this chance.
const CLEAR_SHARE: f64 = 0.5;
const CLEAR_CHANCE: f64 = 0.001;
/// The other rhythm needs this share of the series' votes, and this many times those of the period that is sought.
const LEAST_VOTES: f64 = 0.01;
const MARGIN: usize = 2;

/// Each series less its covariates and a polynomial of this degree.
fn detrended(experiment: &Experiment, degree: i32) -> Residuals {
    let samples = experiment.times.len();
    let power = |power| {
        DVector::from_iterator(
            samples,
            elapsed(experiment).map(|time| (time / experiment.span() - 0.5).powi(power)),
        )
    };
    let covariates = experiment.covariates.iter().flat_map(|covariate| &covariate.columns);
    let kept =
        (0..=degree).map(power).chain(covariates.map(|column| DVector::from_column_slice(column))).collect();
    Residuals::new(experiment, 1.0, Columns { kept, wave: Vec::new() }, MOST_SERIES)
}

/// The frequency of each series that has a clear peak among these.
fn votes(experiment: &Experiment, series: &Residuals, frequencies: &[f64]) -> Vec<f64> {
    let mut explained = DMatrix::zeros(frequencies.len(), series.genes());
    for (mut row, cycles) in explained.row_iter_mut().zip(frequencies) {
        let clock = Clock { period: experiment.span() / cycles, phase_shift: Angle::default(), damping: 0.0 };
        let columns = as_columns([wave(&clock, 0.0, elapsed(experiment))]);
        let pair = extend(series.basis.clone(), columns).remove_columns(0, series.basis.ncols());
        row.copy_from(&(pair.transpose() * &series.residuals).map(|part| part * part).row_sum());
    }
    let tries = frequencies.len() as f64 * STEP * 2.0;
    let vote = |gene: usize| {
        let (own, squares) = (explained.column(gene), series.residuals.column(gene).norm_squared());
        let peaks = (1..own.len() - 1).filter(|&at| own[at] > own[at - 1] && own[at] >= own[at + 1]);
        let peak = peaks.max_by(|&a, &b| own[a].total_cmp(&own[b]))?;
        let (share, df) = (own[peak] / squares, series.df() as f64 - series.gaps[gene] - 2.0);
        let chance = arrow_p_value(df * share / (1.0 - share).max(1e-12), df) * tries;
        (share > CLEAR_SHARE && df > 0.0 && chance < CLEAR_CHANCE).then_some(frequencies[peak])
    };
    (0..series.genes()).filter_map(vote).collect()
}

/// `None` also where it is a harmonic of the period that is sought, for which a wave has room.
pub fn find(experiment: &Experiment, unit: Option<TimeUnit>) -> Option<f64> {
    let (times, span) = (distinct(experiment.times.iter().copied()), experiment.span());
    let sought = [span / experiment.period.longest, span / experiment.period.shortest];
    let day = span
        / match unit {
            Some(TimeUnit::Minutes) => 24.0 * 60.0,
            Some(TimeUnit::Days) => 1.0,
            _ => 24.0,
        };
    let is_day_apart = day >= LEAST_DISTANCE && sought[0] - day >= LEAST_DISTANCE;
    let slowest = if is_day_apart { FEWEST_CYCLES.min(day - NEAR_A_DAY) } else { FEWEST_CYCLES };
    let step = quantile(&mut times.array_windows().map(|[a, b]| b - a).collect::<Vec<_>>(), 0.5);
    let fastest = (span / (FEWEST_STEPS * step)).min(2.0 * MOST_HARMONICS as f64 * sought[1]);
    let grid =
        (0..MOST_FREQUENCIES).map(|at| slowest.min(sought[0] - BAND).max(BAND) + STEP * (at as f64 - 1.0));
    let frequencies: Vec<f64> = grid.take_while(|&cycles| cycles < fastest).collect();
    let degree = if is_day_apart && day < 1.5 { 0 } else { (0.5 * sought[0]).min(3.0) as i32 };
    if times.len() < FEWEST_TIMES || frequencies.len() < 3 || experiment.genes.is_empty() {
        return None;
    }
    let series = Some(detrended(experiment, degree)).filter(|series| series.df() >= FEWEST_DF)?;
    let votes = votes(experiment, &series, &frequencies);

    let distance =
        |cycles: f64, harmonic: f64| (harmonic * sought[0] - cycles).max(cycles - harmonic * sought[1]);
    let near = |cycles: f64| votes.iter().copied().filter(move |vote| (vote - cycles).abs() <= BAND);
    let others =
        frequencies.iter().copied().filter(|&cycles| cycles >= slowest && distance(cycles, 1.0) > BAND);
    let mut won: Vec<f64> = near(others.max_by_key(|&cycles| near(cycles).count())?).collect();
    let own = votes.iter().filter(|&&vote| distance(vote, 1.0) <= BAND).count();
    let cycles = quantile(&mut won, 0.5);
    let is_stronger = won.len() > MARGIN * own && won.len() as f64 >= LEAST_VOTES * series.genes() as f64;
    let mut harmonics = 2..=experiment.most_harmonics();
    let is_own = distance(cycles, 1.0) < LEAST_DISTANCE
        || harmonics.any(|it| distance(cycles, it as f64) <= NEAR_A_DAY);
    let is_day = is_day_apart && (cycles - day).abs() <= NEAR_A_DAY;
    (is_stronger && (is_day || (!is_own && cycles >= FEWEST_CYCLES)))
        .then(|| span / if is_day { day } else { cycles })
}
