//! The columns of each table.

use cophase_analysis::stages::Stages;
use cophase_analysis::subjects::SubjectClock;
use cophase_analysis::{Analysis, Fit, GeneCall, known_period};
use cophase_core::data::{Dataset, Experiment, FileScale, Symbols};
use cophase_core::fit::{Estimate, ExperimentDraws};
use cophase_core::model::Crest;
use cophase_core::score::{Clarity, GeneScore, Interval, OwnClock, OwnWave, SeriesScore};
use rayon::prelude::*;

use crate::long_table::LongTable;
use crate::table::{Table, TableBuilder, six_digits};

/// A gene with all that is known of it.
pub struct GeneRow<'a> {
    pub index: usize,
    pub name: &'a str,
    pub score: &'a GeneScore,
    pub call: &'a GeneCall,
    /// Of the first experiment, on whose clock the peak time is.
    pub period: f64,
    pub crest: Crest,
    /// The mean of its series' means, in log2 of the files' own values.
    pub level: f64,
}

impl<'a> GeneRow<'a> {
    pub fn new(analysis: &'a Analysis, index: usize) -> Self {
        Self::of_score(analysis, index, &analysis.scores[index])
    }

    /// For an analysis that does not hold the whole score.
    pub fn of_score(analysis: &'a Analysis, index: usize, score: &'a GeneScore) -> Self {
        let level = |experiment: &Experiment| {
            let mean = experiment.means[experiment.row_of(index)?];
            Some(FileScale::of(experiment).level(mean.into()))
        };
        let levels = analysis.dataset.experiments.iter().filter_map(level);
        let (sum, count) = levels.fold((0.0, 0.0), |(sum, count), level| (sum + level, count + 1.0));
        let crest = score.crest();
        Self {
            level: sum / count,
            index,
            name: &analysis.dataset.genes[index],
            score,
            call: &analysis.calls[index],
            period: analysis.fit.experiments[0].period.mean,
            crest: Crest {
                height: if analysis.dataset.is_signed() { f64::NAN } else { crest.height },
                ..crest
            },
        }
    }
}

/// The genes, best first.
pub fn gene_rows(analysis: &Analysis) -> Vec<GeneRow<'_>> {
    analysis.ranked().into_iter().map(|index| GeneRow::new(analysis, index)).collect()
}

/// A time within a cycle. Rounding must not carry it onto the period itself.
pub fn within_cycle(time: f64, period: f64) -> f64 {
    let rounded = six_digits(time);
    if rounded >= six_digits(period) { 0.0 } else { rounded }
}

pub fn bounds(interval: Interval) -> [f32; 3] {
    [interval.mean, interval.low, interval.high]
}

pub fn genes(analysis: &Analysis) -> LongTable<'_> {
    let symbols = Symbols::new(&analysis.dataset);
    LongTable::new(analysis.ranked(), move |genes| {
        let rows: Vec<_> = genes.par_iter().map(|&gene| GeneRow::new(analysis, gene)).collect();
        gene_columns(&rows).beside(cycle_columns(analysis, &rows)).with_symbols(&symbols)
    })
}

pub fn gene_columns(genes: &[GeneRow]) -> Table {
    TableBuilder::new(genes)
        .text("gene", |gene| gene.name)
        .count("rank", |gene| gene.call.rank as usize)
        .flag("periodic", |gene| gene.call.periodic)
        .number("p_value", |gene| gene.call.p_value)
        .number("q_value", |gene| gene.call.q_value)
        .interval("amplitude", |gene| bounds(gene.score.amplitude))
        .interval("peak_time", |gene| {
            bounds(gene.score.peak_time).map(|time| within_cycle(time.into(), gene.period))
        })
        .number("phase", |gene| gene.score.phase.radians())
        .interval("snr", |gene| bounds(gene.score.snr))
        .number("lpi", |gene| gene.score.lpi)
        .number("bic", |gene| gene.score.bic)
        .number("log_bayes_factor", |gene| gene.score.log_bayes_factor)
        .flag("periodic_snr", |gene| gene.call.periodic_snr)
        .flag("periodic_lpi", |gene| gene.call.periodic_lpi)
        .flag("periodic_bic", |gene| gene.call.periodic_bic)
        .flag("periodic_strict", |gene| gene.call.periodic_strict)
        .flag("phase_conflict", |gene| gene.score.phase_conflict)
        .count("experiments", |gene| gene.score.series.len())
        .count("observations", |gene| gene.score.observations() as usize)
        .exact("wave_peak_time", |gene| {
            within_cycle(gene.score.wave_peak_time(&gene.crest, gene.period), gene.period)
        })
        .number("wave_swing", |gene| gene.crest.height.exp2())
        .number("second_q_value", |gene| gene.call.second_q_value.unwrap_or(f64::NAN))
        .number("second_amplitude", |gene| gene.score.second.as_ref().map_or(f32::NAN, |it| it.amplitude))
        .exact("second_peak_time", |gene| {
            gene.score
                .second
                .as_ref()
                .map_or(f64::NAN, |it| within_cycle(it.peak_time.into(), 0.5 * gene.period))
        })
        .number("level", |gene| gene.level)
        .finish()
}

/// Each peak as a share of the cycle, and its stage where the study has markers.
pub fn cycle_columns(analysis: &Analysis, genes: &[GeneRow]) -> Table {
    let share =
        |gene: &GeneRow| within_cycle(100.0 * f64::from(gene.score.peak_time.mean) / gene.period, 100.0);
    let table = TableBuilder::new(genes).number("peak_percent", share);
    if analysis.dataset.stages.is_empty() {
        return table.finish();
    }
    let stages = Stages::of(analysis);
    let stage = |gene: &GeneRow| stages.as_ref().map_or(("", f64::NAN), |it| it.assign(gene.score));
    table.text("stage", |gene| stage(gene).0).number("stage_probability", |gene| stage(gene).1).finish()
}

pub fn experiments(fit: &Fit) -> Table {
    let bounds = |estimate: Estimate| [estimate.mean, estimate.low, estimate.high];
    let rows: Vec<_> = fit.experiments.iter().enumerate().collect();
    TableBuilder::new(&rows)
        .text("experiment", |(_, experiment)| &experiment.name)
        .count("genes", |(_, experiment)| experiment.genes)
        .count("samples", |(_, experiment)| experiment.samples)
        .interval("period", |&(index, _)| known_period(fit, index).map_or([f64::NAN; 3], bounds))
        .interval("phase_shift", |(_, experiment)| bounds(experiment.phase_shift))
        .interval("damping", |(_, experiment)| bounds(experiment.damping))
        .interval("noise", |(_, experiment)| bounds(experiment.noise))
        .number("rhat", |(_, experiment)| experiment.worst_rhat().unwrap_or(f64::NAN))
        .number("ess", |(_, experiment)| experiment.worst_ess().unwrap_or(f64::NAN))
        .number("harvest_ratio", |&(index, _)| {
            fit.model.robust().and_then(|it| it.harvest_ratio(index)).unwrap_or(f64::NAN)
        })
        .finish()
}

pub fn series(analysis: &Analysis) -> LongTable<'_> {
    LongTable::new(analysis.ranked(), |genes| {
        let scores = genes.iter().map(|&gene| (gene, &analysis.scores[gene]));
        series_columns(analysis, scores, analysis.dataset.has_own_periods())
    })
}

/// A row for each series of these genes.
pub fn series_columns<'a>(
    analysis: &Analysis,
    genes: impl Iterator<Item = (usize, &'a GeneScore)>,
    with_own_periods: bool,
) -> Table {
    let of_gene =
        |(gene, score): (usize, &'a GeneScore)| score.series.iter().map(move |series| (gene, series));
    let rows: Vec<(usize, &SeriesScore)> = genes.flat_map(of_gene).collect();
    let experiment = |series: &SeriesScore| &analysis.dataset.experiments[series.experiment as usize];
    let peak_time = |series: &SeriesScore| {
        let clock = analysis.fit.experiments[series.experiment as usize].clock();
        within_cycle(clock.peak_time(series.own_phase, experiment(series).start_in_cycle()), clock.period)
    };
    let table = TableBuilder::new(&rows)
        .text("gene", |&(gene, _)| &analysis.dataset.genes[gene])
        .text("experiment", |(_, series)| &experiment(series).name)
        .count("observations", |(_, series)| series.observations as usize)
        .number("amplitude", |(_, series)| series.amplitude)
        .exact("peak_time", |(_, series)| peak_time(series))
        .number("noise_sd", |(_, series)| series.noise_sd)
        .number("intercept", |(_, series)| series.trend.intercept)
        .number("slope", |(_, series)| series.trend.slope)
        .number("release_size", |(_, series)| series.trend.release_size)
        .number("release_time", |(_, series)| series.trend.release_time)
        .number("mean_log2", |(gene, series)| {
            let experiment = experiment(series);
            experiment.row_of(*gene).map_or(f32::NAN, |row| experiment.means[row])
        });
    if !with_own_periods {
        return table.finish();
    }
    let own = |series: &SeriesScore, part: fn(OwnClock) -> Interval| {
        series.own_clock.map_or([f32::NAN; 3], |own| bounds(part(own)))
    };
    table
        .interval("own_period", |(_, series)| own(series, |own| own.period))
        .interval("own_damping", |(_, series)| own(series, |own| own.damping))
        .text("label", |(gene, series)| {
            experiment(series)
                .preparation
                .labels
                .get(&analysis.dataset.genes[*gene])
                .map_or("", String::as_str)
        })
        .finish()
        .beside(own_wave_columns(&rows, |row| row.1.own_wave))
}

pub(crate) fn own_wave_columns<Row>(rows: &[Row], wave: impl Fn(&Row) -> Option<OwnWave>) -> Table {
    let timed = |row: &Row| wave(row).filter(|it| it.clarity == Clarity::Clear);
    TableBuilder::new(rows)
        .number("own_peak", |row| timed(row).map_or(f32::NAN, |it| it.peak))
        .number("own_amplitude", |row| wave(row).map_or(f32::NAN, |it| it.amplitude))
        .text("own_rhythm", |row| wave(row).map_or("", |it| it.clarity.name()))
        .finish()
}

pub fn skipped(dataset: &Dataset) -> Table {
    TableBuilder::new(&dataset.skipped)
        .text("experiment", |row| &row.experiment)
        .text("gene", |row| &row.gene)
        .text("reason", |row| &row.reason)
        .finish()
}

pub fn draws(fit: &Fit) -> Table {
    type Parameter = fn(&ExperimentDraws) -> &[f64];
    const PARAMETERS: [(&str, Parameter); 4] = [
        ("period", |draws| &draws.period),
        ("phase_shift", |draws| &draws.phase_shift),
        ("damping", |draws| &draws.damping),
        ("noise", |draws| &draws.noise),
    ];
    let sweeps: Vec<(usize, usize)> =
        (0..fit.chains.len()).flat_map(|chain| (0..fit.draws()).map(move |draw| (chain, draw))).collect();
    let mut table =
        TableBuilder::new(&sweeps).count("chain", |sweep| sweep.0 + 1).count("draw", |sweep| sweep.1 + 1);
    for (index, experiment) in fit.experiments.iter().enumerate() {
        for (parameter, of) in PARAMETERS {
            let name = format!("{parameter}.{}", experiment.name);
            table = table.exact(&name, |&(chain, draw)| of(&fit.chains[chain].experiments[index])[draw]);
        }
    }
    table.finish()
}

/// `None` where there is no subject.
pub fn subjects(clocks: &[SubjectClock]) -> Option<Table> {
    let limits = |interval: Option<Interval>| interval.map_or([f32::NAN; 3], bounds);
    let table = TableBuilder::new(clocks)
        .text("subject", |it| &it.subject)
        .text("condition", |it| &it.condition)
        .count("samples", |it| it.samples)
        .interval("shift", |it| limits(it.shift))
        .interval("amplitude_ratio", |it| limits(it.amplitude_ratio));
    (!clocks.is_empty()).then(|| table.finish())
}
