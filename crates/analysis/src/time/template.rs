//! How the genes of a clock run through its cycle, and how samples stray from that.

use cophase_core::data::TimeUnit;
use nalgebra::{DMatrix, DVector, Vector4};

/// Written by `scripts/derive-clock`.
const MAMMAL: &str = include_str!("mammal_clock.tsv");

#[derive(Clone, Debug)]
pub struct ClockGene {
    /// The symbol first.
    pub names: Vec<String>,
    /// In log2, about the mean of all the clock's genes.
    pub level: f64,
    /// The weights of [`harmonics`].
    pub wave: Vector4<f64>,
    /// Of each of the wave's first two weights, from one tissue or study to another.
    pub wave_variance: f64,
}

/// The covariances are of the genes, in log2.
#[derive(Clone, Debug)]
pub struct Template {
    pub period: f64,
    pub unit: Option<TimeUnit>,
    pub genes: Vec<ClockGene>,
    pub noise: DMatrix<f64>,
    pub between_subjects: DMatrix<f64>,
    /// Of the levels, between tissues, labs and platforms.
    pub between_batches: DMatrix<f64>,
}

/// The cosine and sine of an angle, and of twice that.
pub fn harmonics(angle: f64) -> Vector4<f64> {
    let (sin, cos) = angle.sin_cos();
    Vector4::new(cos, sin, cos * cos - sin * sin, 2.0 * cos * sin)
}

impl ClockGene {
    /// Of the first harmonic, as is the next.
    pub fn amplitude(&self) -> f64 {
        self.wave[0].hypot(self.wave[1])
    }

    pub fn peak(&self) -> f64 {
        self.wave[1].atan2(self.wave[0]).rem_euclid(std::f64::consts::TAU)
    }

    /// About its level, at full strength.
    pub fn at(&self, angle: f64) -> f64 {
        self.wave.dot(&harmonics(angle))
    }
}

impl Template {
    /// The core clock of the mouse, in hours since lights on.
    pub fn mammal() -> Self {
        let lines = MAMMAL.lines().filter(|line| !line.starts_with('#')).skip(1);
        let rows: Vec<(&str, Vec<f64>)> = lines
            .filter_map(|line| line.split_once('\t'))
            .map(|(names, rest)| (names, rest.split(['\t', ' ']).flat_map(str::parse).collect()))
            .collect();
        let gene = |(names, numbers): &(&str, Vec<f64>)| ClockGene {
            names: names.split(' ').map(String::from).collect(),
            level: numbers[0],
            wave: Vector4::from_column_slice(&numbers[1..5]),
            wave_variance: numbers[5],
        };
        let count = rows.len();
        let block = |first: usize| DMatrix::from_fn(count, count, |row, column| rows[row].1[first + column]);
        Self {
            period: 24.0,
            unit: Some(TimeUnit::Hours),
            genes: rows.iter().map(gene).collect(),
            noise: block(6),
            between_subjects: DMatrix::zeros(count, count),
            between_batches: block(6 + count),
        }
    }

    /// What [`mammal`](Self::mammal) reads.
    pub fn table(&self) -> String {
        let joined = |numbers: &[f64], mark: &str| {
            numbers.iter().map(|number| format!("{number:.4}")).collect::<Vec<_>>().join(mark)
        };
        let line = |(index, gene): (usize, &ClockGene)| {
            let own = [&[gene.level], gene.wave.as_slice(), &[gene.wave_variance]].concat();
            let [noise, batches] =
                [&self.noise, &self.between_batches].map(|it| joined(it.column(index).as_slice(), " "));
            format!("{}\t{}\t{noise}\t{batches}\n", gene.names.join(" "), joined(&own, "\t"))
        };
        let lines: String = self.genes.iter().enumerate().map(line).collect();
        format!("names\tlevel\tcos\tsin\tcos2\tsin2\twave_variance\tnoise\tbetween_batches\n{lines}")
    }

    /// Leaving genes out of a normal distribution is just that.
    pub fn of_genes(&self, kept: &[usize]) -> Self {
        let part = |matrix: &DMatrix<f64>| matrix.select_rows(kept).select_columns(kept);
        Self {
            genes: kept.iter().map(|&gene| self.genes[gene].clone()).collect(),
            noise: part(&self.noise),
            between_subjects: part(&self.between_subjects),
            between_batches: part(&self.between_batches),
            ..*self
        }
    }

    /// Whether the genes all peak together, or opposite.
    pub fn has_one_axis(&self) -> bool {
        let arrow = |(at, gene): (usize, &ClockGene)| gene.wave.xy() / self.noise[(at, at)].sqrt();
        !crate::samples::is_spread(
            &self.genes.iter().enumerate().map(arrow).map(|it| it * it.transpose()).sum(),
        )
    }

    /// A row for each gene.
    pub fn waves(&self) -> DMatrix<f64> {
        DMatrix::from_fn(self.genes.len(), 4, |gene, term| self.genes[gene].wave[term])
    }

    pub fn levels(&self) -> DVector<f64> {
        DVector::from_iterator(self.genes.len(), self.genes.iter().map(|gene| gene.level))
    }
}
