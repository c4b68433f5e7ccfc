//! One table of samples, as its file has it. The baseline must not lean on cophase's own reading or scaling.

use std::collections::{HashMap, HashSet};
use std::error::Error;
use std::io::read_to_string;
use std::path::Path;

use flate2::read::MultiGzDecoder;
use statrs::statistics::{Data, Median, Statistics};

#[derive(Clone, Copy)]
pub enum Scale {
    Counts,
    Linear,
}

#[derive(Clone)]
pub struct Course {
    pub scale: Scale,
    /// In hours. NaN where the header gives none.
    pub times: Vec<f64>,
    pub genes: Vec<String>,
    /// A row for each gene.
    pub rows: Vec<Vec<f64>>,
}

impl Course {
    /// Keeps the first row of each name, if it is well measured: a mean of 15 reads, or of 2 on a linear scale.
    pub fn read(path: &Path, scale: Scale) -> Result<Self, Box<dyn Error>> {
        let text = read_to_string(MultiGzDecoder::new(std::fs::File::open(path)?))?;
        let mut lines = text.lines().map(|line| line.split('\t'));
        let hour = regex::Regex::new(r"[ZC]T(\d+)")?;
        let time = |header| hour.captures(header).and_then(|found| found[1].parse().ok()).unwrap_or(f64::NAN);
        let times = lines.next().ok_or("the table is empty")?.skip(1).map(time).collect();
        let least = match scale {
            Scale::Counts => 15.0,
            Scale::Linear => 2.0,
        };
        let (mut course, mut seen) =
            (Self { scale, times, genes: Vec::new(), rows: Vec::new() }, HashSet::new());
        for mut fields in lines {
            let gene = fields.next().unwrap_or_default();
            let row = fields.map(str::parse).collect::<Result<Vec<f64>, _>>()?;
            if seen.insert(gene) && row.iter().sum::<f64>() >= least * row.len() as f64 {
                course.genes.push(gene.into());
                course.rows.push(row);
            }
        }
        Ok(course)
    }

    /// The first `animals` samples of each time before `end`, and all the others.
    pub fn split(&self, animals: usize, end: f64) -> (Self, Self) {
        let (first, others): (Vec<usize>, Vec<usize>) = (0..self.times.len()).partition(|&sample| {
            let time = self.times[sample];
            time < end && self.times[..sample].iter().filter(|&&earlier| earlier == time).count() < animals
        });
        let part = |samples: Vec<usize>| {
            let pick = |values: &Vec<f64>| samples.iter().map(|&sample| values[sample]).collect();
            Self { times: pick(&self.times), rows: self.rows.iter().map(pick).collect(), ..self.clone() }
        };
        (part(first), part(others))
    }

    /// The log2 values of some genes, after scaling each sample by its median of ratios (Anders and Huber 2010).
    pub fn logs(&self, genes: &[String]) -> Vec<Vec<f64>> {
        let positive = self.rows.iter().filter(|row| row.iter().all(|&value| value > 0.0));
        let positive: Vec<_> = positive.map(|row| (row, row.geometric_mean())).collect();
        let size = |sample: usize| {
            let ratios: Vec<f64> =
                positive.iter().map(|(row, typical)| (row[sample] / typical).ln()).collect();
            Data::new(ratios).median().exp()
        };
        let sizes: Vec<f64> = (0..self.times.len()).map(size).collect();
        let offset = match self.scale {
            Scale::Counts => 1.0,
            Scale::Linear => 0.1,
        };
        let rows: HashMap<_, _> = self.genes.iter().zip(&self.rows).collect();
        let logs = |gene| {
            rows[gene].iter().zip(&sizes).map(|(value, size)| (value / size + offset).log2()).collect()
        };
        genes.iter().map(logs).collect()
    }
}

/// The genes that every course has.
pub fn common_genes<'a>(courses: impl IntoIterator<Item = &'a Course>) -> Vec<String> {
    let shared = |mut genes: Vec<String>, others: Vec<String>| {
        let others: HashSet<String> = others.into_iter().collect();
        genes.retain(|gene| others.contains(gene));
        genes
    };
    courses.into_iter().map(|course| course.genes.clone()).reduce(shared).unwrap_or_default()
}
