//! A simulation as a study: a folder of files, or the same values in memory.

use cophase_core::Result;
use cophase_core::data::{Dataset, Trend};
use cophase_core::model::Angle;
use cophase_read::prepare::prepare;
use cophase_read::study::{self, Study};
use rayon::prelude::*;
use toml::{Table, Value};

use crate::designs::{Design, condition_name};
use crate::series::NOISE_SCALE;
use crate::subjects::person;
use crate::truth::{SimulatedExperiment, TrueGene};
use crate::{Change, Simulation, Subjects};

const ROWS_A_TASK: usize = 4096;

impl Simulation {
    /// The files by name: `study.toml`, a table for each experiment, and the `truth` tables.
    pub fn files(&self) -> Vec<(String, Vec<u8>)> {
        let mut files = vec![("study.toml".into(), self.study_file().into_bytes())];
        for index in 0..self.experiments.len() {
            files.push((self.table_name(index), self.table(index)));
        }
        files.push(("truth.tsv".into(), self.gene_truth().into_bytes()));
        files.push(("truth_experiments.tsv".into(), self.experiment_truth().into_bytes()));
        let periodic = self.genes.iter().filter(|it| it.periodic).flat_map(|it| [&*it.name, "\n"]);
        files.push(("truth_periodic.txt".into(), periodic.collect::<String>().into_bytes()));
        files.push(("truth_sets.gmt".into(), self.true_sets().into_bytes()));
        if self.recipe.factors > 0 {
            files.push(("truth_samples.tsv".into(), self.sample_truth().into_bytes()));
        }
        files
    }

    /// What reading and preparing [`files`](Self::files) would give.
    pub fn dataset(&self) -> Result<Dataset> {
        let tables = self.experiments.iter().enumerate().map(
            |(index, SimulatedExperiment { design, rows, values, .. })| {
                let genes = rows.iter().map(|&gene| self.genes[gene as usize].name.clone()).collect();
                let headers = self.headers(index);
                let values = values.iter().map(|&value| thousandths(value) / 1000.0);
                Ok((design.name.clone(), study::Table::new(genes, headers, values)?))
            },
        );
        prepare(&Study::from_tables(&self.study_keys(false), tables.collect::<Result<_>>()?)?)
    }

    /// Gene sets to try `enrich` on: two by the first condition's rhythms, and two by what the second does to them.
    fn true_sets(&self) -> String {
        type Set<'a> = (&'a str, &'a dyn Fn(&TrueGene) -> bool);
        const SIZE: usize = 30;
        let (early, period) =
            (if self.recipe.layout.counts { "morning" } else { "early" }, self.experiments[0].clock.period);
        let fate = |gene: &TrueGene| gene.responses.first().map(|it| it.change);
        let sets: [Set; 4] = [
            (early, &|gene| gene.periodic && (1.0..2.0).contains(&(6.0 * self.peak_time(gene) / period))),
            ("steady", &|gene| !gene.periodic),
            ("silenced", &|gene| fate(gene) == Some(Change::Loss)),
            ("spared", &|gene| fate(gene) == Some(Change::Same)),
        ];
        let line = |(name, holds): Set| {
            let genes: Vec<&str> =
                self.genes.iter().rev().filter(|it| holds(it)).take(SIZE).map(|it| &*it.name).collect();
            (!genes.is_empty()).then(|| format!("{name}\tsimulated\t{}\n", genes.join("\t")))
        };
        sets.into_iter().filter_map(line).collect()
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
        if self.recipe.subjects != Subjects::None {
            study.insert("subject".into(), "replicate".into());
        }
        let counts = self.recipe.layout.counts;
        if counts {
            // One day is left to show for itself whether its genes drift.
            study.remove("trend");
            // The libraries differ in depth however few the genes are, and none is a reference.
            study.insert("normalise".into(), true.into());
        } else {
            // The samples have no offsets to remove, and the truth describes the values as they stand.
            study.insert("normalise".into(), false.into());
        }
        let experiments = self.experiments.iter().enumerate().map(|(index, experiment)| {
            let design = &experiment.design;
            let mut keys = curve_keys(design);
            keys.retain(|key, value| shared[key] != *value);
            keys.insert("name".into(), design.name.as_str().into());
            // Headers that count up might number the samples.
            if design.times.windows(2).all(|pair| [0.0, 1.0].contains(&(pair[1] - pair[0]))) {
                keys.insert("times".into(), design.times.clone().into());
            }
            if with_files {
                keys.insert("file".into(), self.table_name(index).into());
            }
            keys.insert("values".into(), if counts { "counts" } else { "log2" }.into());
            if !design.tags.is_empty() {
                keys.insert("tags".into(), design.tags.clone().into());
            }
            keys
        });
        study.insert("experiment".into(), experiments.collect::<Vec<_>>().into());
        study
    }

    fn table_name(&self, index: usize) -> String {
        match self.recipe.conditions {
            // Numbered, because a name taken from another study need not be a valid file name.
            1 => format!("experiment_{}.tsv", index + 1),
            _ => format!("{}.tsv", self.experiments[index].design.name),
        }
    }

    /// Bare times, or for animals `ZT4_1`, `ZT4_2` and so on, or for people `ZT4_person1`.
    fn samples(&self, experiment: usize) -> Vec<String> {
        let (design, recipe) = (&self.experiments[experiment].design, &self.recipe);
        let name = |(sample, time): (usize, &f64)| {
            let replicate = sample - design.times.partition_point(|earlier| earlier < time);
            match recipe.subjects {
                _ if !recipe.layout.counts => time.to_string(),
                Subjects::None => format!("ZT{time}_{}", replicate + 1),
                _ => format!(
                    "ZT{time}_person{}",
                    person(recipe, experiment / recipe.experiments, [replicate, design.replicates()])
                ),
            }
        };
        design.times.iter().enumerate().map(name).collect()
    }

    /// The samples, or each one's lanes: `ZT4_1_L001`.
    fn headers(&self, experiment: usize) -> Vec<String> {
        let lanes = |sample: String| (1..=self.recipe.lanes).map(move |lane| format!("{sample}_L{lane:03}"));
        match self.recipe.lanes {
            1 => self.samples(experiment),
            _ => self.samples(experiment).into_iter().flat_map(lanes).collect(),
        }
    }

    fn table(&self, index: usize) -> Vec<u8> {
        let (experiment, headers) = (&self.experiments[index], self.headers(index));
        let header = headers.join("\t");
        let push_cell = if self.recipe.layout.counts { push_count } else { push_cell };
        let tasks = experiment.rows.par_chunks(ROWS_A_TASK);
        let tasks = tasks.zip(experiment.values.par_chunks(ROWS_A_TASK * headers.len()));
        let mut pieces = vec![format!("gene\t{header}\n").into_bytes()];
        pieces.par_extend(tasks.map(|(rows, values)| {
            let mut text = Vec::new();
            for (&gene, series) in rows.iter().zip(values.chunks(headers.len())) {
                text.extend_from_slice(self.genes[gene as usize].name.as_bytes());
                series.iter().for_each(|&value| push_cell(value, &mut text));
                text.push(b'\n');
            }
            text
        }));
        pieces.concat()
    }

    fn gene_truth(&self) -> String {
        let rhythm = |amplitude: f64, phase: Angle| match amplitude > 0.0 {
            true => format!("{amplitude:.6}\t{:.6}\t{:.6}", phase.radians(), self.time_of(phase)),
            false => "0\tNA\tNA".into(),
        };
        let mut text = String::from("gene\tperiodic\tamplitude\tphase\tpeak_time");
        for condition in (1..self.recipe.conditions).map(|index| condition_name(&self.recipe, index)) {
            let columns = ["change", "amplitude", "phase", "peak_time", "level_change"];
            text.extend(columns.map(|column| format!("\t{column}.{condition}")));
        }
        if self.recipe.two_factors {
            text += "\tinteraction";
        }
        for gene in &self.genes {
            text += &format!("\n{}\t{}\t{}", gene.name, gene.periodic, rhythm(gene.amplitude, gene.phase));
            for response in &gene.responses {
                let (change, level) =
                    (format!("{:?}", response.change).to_lowercase(), response.level_change);
                text += &format!("\t{change}\t{}\t{level:.6}", rhythm(response.amplitude, response.phase));
            }
            text.extend(
                gene.responses
                    .last()
                    .filter(|_| self.recipe.two_factors)
                    .map(|it| format!("\t{:.6}", it.interaction)),
            );
        }
        text + "\n"
    }

    fn sample_truth(&self) -> String {
        let mut text = String::from("experiment\tsample");
        text.extend((1..=self.recipe.factors).map(|factor| format!("\tfactor{factor}")));
        for (index, SimulatedExperiment { design, factor_scores, .. }) in self.experiments.iter().enumerate()
        {
            for (header, scores) in self.samples(index).iter().zip(factor_scores) {
                text += &format!("\n{}\t{header}", design.name);
                text.extend(scores.iter().map(|score| format!("\t{score:.4}")));
            }
        }
        text + "\n"
    }

    fn experiment_truth(&self) -> String {
        let rows = self.experiments.iter().map(|SimulatedExperiment { clock, design, rows, .. }| {
            let (name, genes, samples) = (&design.name, rows.len(), design.times.len());
            let (period, shift, damping) = (clock.period, clock.phase_shift.radians(), clock.damping);
            let noise = if self.recipe.layout.counts { "NA".into() } else { NOISE_SCALE.to_string() };
            format!("{name}\t{genes}\t{samples}\t{period}\t{shift}\t{damping}\t{noise}\n")
        });
        let header = "experiment\tgenes\tsamples\tperiod\tphase_shift\tdamping\tnoise\n";
        std::iter::once(header.into()).chain(rows).collect()
    }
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

fn push_count(value: f32, text: &mut Vec<u8>) {
    text.push(b'\t');
    text.extend_from_slice(itoa::Buffer::new().format(value as u32).as_bytes());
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
