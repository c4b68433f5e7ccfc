//! A simulation as a study: a folder of files, or the same values in memory.

use rayon::prelude::*;
use toml::{Table, Value};

use super::Simulation;
use super::designs::Design;
use super::series::NOISE_SCALE;
use super::simulation::SimulatedExperiment;
use crate::Result;
use crate::prepare::{Dataset, prepare};
use crate::study::{self, Study, Trend};

const ROWS_A_TASK: usize = 4096;

impl Simulation {
    /// The files by name: `study.toml`, a table for each experiment, `truth.tsv` and `truth_experiments.tsv`.
    pub fn files(&self) -> Vec<(String, Vec<u8>)> {
        let mut files = vec![("study.toml".into(), self.study_file().into_bytes())];
        for (index, experiment) in self.experiments.iter().enumerate() {
            files.push((table_name(index), self.table(experiment)));
        }
        files.push(("truth.tsv".into(), self.gene_truth().into_bytes()));
        files.push(("truth_experiments.tsv".into(), self.experiment_truth().into_bytes()));
        files
    }

    /// What reading and preparing [`files`](Self::files) would give.
    pub fn dataset(&self) -> Result<Dataset> {
        let tables = self.experiments.iter().map(|SimulatedExperiment { design, rows, values, .. }| {
            let genes = rows.iter().map(|&gene| self.genes[gene as usize].name.clone()).collect();
            let headers = design.times.iter().map(f64::to_string).collect();
            let values = values.iter().map(|&value| thousandths(value) / 1000.0);
            Ok((design.name.clone(), study::Table::new(genes, headers, values)?))
        });
        prepare(&Study::from_tables(&self.study_keys(false), tables.collect::<Result<_>>()?)?)
    }

    fn study_file(&self) -> String {
        let (seed, noise) = (self.recipe.seed, format!("{:?}", self.recipe.noise).to_lowercase());
        format!(
            "# Simulated, not measured: seed {seed}, {noise} noise. See truth.tsv.\n{}",
            self.study_keys(true)
        )
    }

    fn study_keys(&self, with_files: bool) -> Table {
        let shared = curve_keys(&self.experiments[0].design);
        let mut study = shared.clone();
        if let Some(unit) = self.recipe.layout.time_unit {
            study.insert("time_unit".into(), unit.symbol().into());
        }
        // The samples have no offsets to remove, and the truth describes the values as they stand.
        study.insert("normalise".into(), false.into());
        let experiments = self.experiments.iter().enumerate().map(|(index, experiment)| {
            let design = &experiment.design;
            let mut keys = curve_keys(design);
            keys.retain(|key, value| shared[key] != *value);
            keys.insert("name".into(), design.name.as_str().into());
            if with_files {
                keys.insert("file".into(), table_name(index).into());
            }
            keys.insert("values".into(), "log2".into());
            if !design.tags.is_empty() {
                keys.insert("tags".into(), design.tags.clone().into());
            }
            keys
        });
        study.insert("experiment".into(), experiments.collect::<Vec<_>>().into());
        study
    }

    fn table(&self, experiment: &SimulatedExperiment) -> Vec<u8> {
        let times = &experiment.design.times;
        let header: String = times.iter().map(|time| format!("\t{time}")).collect();
        let tasks = experiment.rows.par_chunks(ROWS_A_TASK);
        let tasks = tasks.zip(experiment.values.par_chunks(ROWS_A_TASK * times.len()));
        let mut pieces = vec![format!("gene{header}\n").into_bytes()];
        pieces.par_extend(tasks.map(|(rows, values)| {
            let mut text = Vec::new();
            for (&gene, series) in rows.iter().zip(values.chunks(times.len())) {
                text.extend_from_slice(self.genes[gene as usize].name.as_bytes());
                series.iter().for_each(|&value| push_cell(value, &mut text));
                text.push(b'\n');
            }
            text
        }));
        pieces.concat()
    }

    fn gene_truth(&self) -> String {
        let rows = self.genes.iter().map(|gene| match gene.periodic {
            true => {
                let (phase, peak_time) = (gene.phase.radians(), self.peak_time(gene));
                format!("{}\ttrue\t{:.6}\t{phase:.6}\t{peak_time:.6}\n", gene.name, gene.amplitude)
            }
            false => format!("{}\tfalse\t0\tNA\tNA\n", gene.name),
        });
        std::iter::once("gene\tperiodic\tamplitude\tphase\tpeak_time\n".into()).chain(rows).collect()
    }

    fn experiment_truth(&self) -> String {
        let rows = self.experiments.iter().map(|SimulatedExperiment { clock, design, rows, .. }| {
            let (name, genes, samples) = (&design.name, rows.len(), design.times.len());
            let (period, shift, damping) = (clock.period, clock.phase_shift.radians(), clock.damping);
            format!("{name}\t{genes}\t{samples}\t{period}\t{shift}\t{damping}\t{NOISE_SCALE}\n")
        });
        let header = "experiment\tgenes\tsamples\tperiod\tphase_shift\tdamping\tnoise\n";
        std::iter::once(header.into()).chain(rows).collect()
    }
}

/// Numbered, because an experiment's name need not be a valid file name.
fn table_name(index: usize) -> String {
    format!("experiment_{}.tsv", index + 1)
}

/// The keys that an experiment inherits from the study unless it differs.
fn curve_keys(design: &Design) -> Table {
    let period: Value = match design.period.is_fixed() {
        true => design.period.shortest.into(),
        false => vec![design.period.shortest, design.period.longest].into(),
    };
    let trend = match design.trend {
        Trend::BlockRelease => "block-release",
        Trend::Linear => "linear",
        Trend::None => "none",
    };
    let keys = [("period", period), ("trend", trend.into()), ("damping", design.damping.into())];
    keys.into_iter().map(|(key, value)| (key.to_string(), value)).collect()
}

fn thousandths(value: f32) -> f64 {
    (f64::from(value) * 1000.0).round()
}

/// Appends a tab and the value to three decimals. `format!` would take most of a large simulation's time.
fn push_cell(value: f32, text: &mut Vec<u8>) {
    text.push(b'\t');
    if value.is_nan() {
        return text.extend_from_slice(b"NA");
    }
    let thousandths = thousandths(value) as i64;
    if thousandths < 0 {
        text.push(b'-');
    }
    let (start, mut rest) = (text.len(), thousandths.unsigned_abs());
    for place in 0.. {
        match place {
            3 => text.push(b'.'),
            4.. if rest == 0 => break,
            _ => {}
        }
        text.push(b'0' + (rest % 10) as u8);
        rest /= 10;
    }
    text[start..].reverse();
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_have_three_decimals() {
        let mut text = Vec::new();
        for value in [0.0, -0.0004, -0.0126, 0.9996, 120.5, f32::NAN] {
            push_cell(value, &mut text);
        }
        assert_eq!(String::from_utf8(text).unwrap(), "\t0.000\t0.000\t-0.013\t1.000\t120.500\tNA");
    }
}
