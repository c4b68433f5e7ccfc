//! Tables of noise with rhythms planted in them.

use std::f64::consts::TAU;

use rand::RngExt;
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{Grid, Scratch};

pub type Random = Xoshiro256PlusPlus;

pub fn normals(random: &mut Random, count: usize) -> Vec<f64> {
    (0..count).map(|_| random.sample(StandardNormal)).collect()
}

/// Log2 values about 20 with a noise of 0.2, and hidden factors whose loadings have this standard deviation.
pub fn noise(random: &mut Random, hours: &[f64], genes: usize, (factors, loading): (usize, f64)) -> Grid {
    let scores: Vec<_> = hours.iter().map(|_| normals(random, factors)).collect();
    let mut row = |_| {
        let (loadings, own) = (normals(random, factors), normals(random, hours.len()));
        let shared = |scores: &Vec<f64>| scores.iter().zip(&loadings).map(|(a, b)| a * b).sum::<f64>();
        scores.iter().zip(own).map(|(scores, own)| 20.0 + loading * shared(scores) + 0.2 * own).collect()
    };
    Grid {
        headers: hours.iter().enumerate().map(|(sample, hour)| format!("ZT{hour}_{sample}")).collect(),
        genes: (0..genes).map(|gene| format!("g{gene}")).collect(),
        rows: (0..genes).map(&mut row).collect(),
    }
}

pub fn add_rhythm(row: &mut [f64], hours: &[f64], amplitude: f64, peak: f64) {
    for (value, hour) in row.iter_mut().zip(hours) {
        *value += amplitude * ((hour - peak) * TAU / 24.0).cos();
    }
}

pub fn day(replicates: usize) -> Vec<f64> {
    (0..6 * replicates).map(|sample| (4 * (sample / replicates)) as f64).collect()
}

/// What the command said, and the called genes.
pub fn run(scratch: &Scratch, grid: &Grid, flags: &str) -> (String, Vec<String>) {
    scratch.write("values.tsv", grid.text());
    let said = scratch.succeed(&format!("run values.tsv {flags} --no-report -o out")).stderr;
    let rows =
        scratch.column("out/genes.tsv", "gene").into_iter().zip(scratch.column("out/genes.tsv", "periodic"));
    (said, rows.filter(|row| row.1 == "true").map(|row| row.0).collect())
}
