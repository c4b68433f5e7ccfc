//! The gene table in the formats of other tools.

use std::f64::consts::LN_2;

use cophase_analysis::Analysis;
use cophase_core::data::FileScale;
use cophase_core::score::GeneScore;
use statrs::distribution::{ContinuousCDF, Normal};

use crate::table::{Table, TableBuilder};
use crate::tables::{GeneRow, gene_rows, within_cycle};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Meta2d,
    Meta2dCsv,
    Rnk,
    Psea,
}

pub fn export(analysis: &Analysis, format: Format) -> Vec<u8> {
    let mut genes = gene_rows(analysis);
    let period = analysis.fit.experiments[0].period.mean;
    let peak_time = |gene: &GeneRow| within_cycle(gene.score.peak_time.mean.into(), period);
    let meta2d = || {
        let rows: Vec<_> = genes.iter().map(|gene| (gene, Level::of(analysis, gene))).collect();
        TableBuilder::new(&rows)
            .text("CycID", |(gene, _)| gene.name)
            .number("meta2d_pvalue", |(gene, _)| gene.call.p_value)
            .number("meta2d_BH.Q", |(gene, _)| gene.call.q_value)
            .number("meta2d_period", |(gene, _)| own_period(gene.score).unwrap_or(period))
            .exact("meta2d_phase", |(gene, _)| peak_time(gene))
            .number("meta2d_Base", |(_, level)| level.base)
            .number("meta2d_AMP", |(_, level)| level.amplitude)
            .number("meta2d_rAMP", |(_, level)| level.relative_amplitude())
            .finish()
    };
    match format {
        Format::Meta2d => meta2d().to_tsv(),
        Format::Meta2dCsv => meta2d().to_csv(),
        Format::Rnk => normal_scores(&genes).to_rows(),
        Format::Psea => {
            genes.retain(|gene| gene.call.periodic);
            TableBuilder::new(&genes)
                .text("gene", |gene| gene.name)
                .exact("phase", peak_time)
                .finish()
                .to_rows()
        }
    }
}

/// The mean over the gene's series that have one.
fn own_period(score: &GeneScore) -> Option<f64> {
    let periods: Vec<f64> =
        score.series.iter().filter_map(|series| Some(series.own_clock?.period.mean.into())).collect();
    (!periods.is_empty()).then(|| periods.iter().sum::<f64>() / periods.len() as f64)
}

/// GSEA weighs a gene by the size of its score and breaks ties arbitrarily. These have no ties and no outliers.
fn normal_scores(genes: &[GeneRow]) -> Table {
    let share_below = |gene: &GeneRow| 1.0 - (f64::from(gene.call.rank) - 0.5) / genes.len() as f64;
    TableBuilder::new(genes)
        .text("gene", |gene| gene.name)
        .exact("score", |gene| Normal::standard().inverse_cdf(share_below(gene)))
        .finish()
}

/// A gene's baseline and amplitude on the scale of an input file, where MetaCycle reports them.
struct Level {
    base: f64,
    amplitude: f64,
}

impl Level {
    /// The file is that of the first experiment that covers the gene.
    fn of(analysis: &Analysis, gene: &GeneRow) -> Self {
        let mut experiments = analysis.dataset.experiments.iter();
        let Some((experiment, row)) = experiments.find_map(|it| Some((it, it.row_of(gene.index)?))) else {
            return Self { base: f64::NAN, amplitude: f64::NAN };
        };
        let (mean, amplitude) = (f64::from(experiment.means[row]), f64::from(gene.score.amplitude.mean));
        let scale = FileScale::of(experiment);
        let linear = || {
            let observed = experiment.series(row).iter().filter(|value| !value.is_nan());
            let values: Vec<f64> = observed.map(|&value| (mean + f64::from(value)).exp2()).collect();
            let level = values.iter().sum::<f64>() / values.len() as f64;
            // A swing of ±A in log2 has (peak − trough) / (peak + trough) = tanh(A ln 2).
            Self { base: level - scale.offset(), amplitude: level * (amplitude * LN_2).tanh() }
        };
        scale
            .per_log2()
            .map_or_else(linear, |unit| Self { base: scale.in_file(mean), amplitude: amplitude * unit })
    }

    /// MetaCycle does not divide by a baseline under one.
    fn relative_amplitude(&self) -> f64 {
        self.amplitude / self.base.abs().max(1.0)
    }
}
