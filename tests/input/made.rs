//! Noisy tables with a known design, and the design that `check --design` reads from them.

use std::collections::HashMap;
use std::f64::consts::TAU;

use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::*;

#[derive(Clone, Debug)]
pub struct Made {
    pub header: String,
    pub time: f64,
    /// Each group's rhythms peak five hours after those of the one before.
    pub group: usize,
}

/// A course for each spelling and its group. `@` is the time, and each of `#`'s replicates counts from 1.
pub fn courses(spellings: &[(&str, usize)], replicates: usize) -> Vec<Made> {
    let course = |&(spelling, group): &(&str, usize)| {
        let sample = |time: f64, replicate: usize| {
            let header = spelling.replace('@', &time.to_string()).replace('#', &replicate.to_string());
            Made { header, time, group }
        };
        TIMES
            .iter()
            .flat_map(|&time| (1..=replicates).map(move |it| (time, it)))
            .map(|(time, it)| sample(time, it))
            .collect::<Vec<_>>()
    };
    spellings.iter().flat_map(course).collect()
}

/// 100 genes in log2, of which the first 40 cycle.
pub fn table(samples: &[Made]) -> String {
    let seed = crc32fast::hash(samples.iter().map(|it| &*it.header).collect::<String>().as_bytes());
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed.into());
    let mut text =
        format!("gene{}\n", samples.iter().map(|it| format!(",{}", it.header)).collect::<String>());
    for gene in 0..100 {
        text += &format!("g{gene}");
        for sample in samples {
            let phase = TAU * (sample.time - f64::from(gene) - 5.0 * sample.group as f64) / 24.0;
            let noise: f64 = StandardNormal.sample(&mut random);
            text += &format!(",{:.3}", 8.0 + if gene < 40 { 1.5 * phase.cos() } else { 0.0 } + 0.1 * noise);
        }
        text += "\n";
    }
    text
}

/// A sheet with a row for each sample, in whose cells `@` is its time, and `$` the label of its group.
pub fn sheet(samples: &[Made], header: &str, cells: &str, labels: &[&str]) -> String {
    let row = |it: &Made| {
        format!("{},{}\n", it.header, cells.replace('@', &it.time.to_string()).replace('$', labels[it.group]))
    };
    format!("{header}\n{}", samples.iter().map(row).collect::<String>())
}

impl Outcome {
    /// A column of the printed design.
    #[track_caller]
    pub fn column(&self, name: &str) -> Vec<&str> {
        assert_eq!(self.status, Some(0), "{}", self.err);
        let mut rows = self.out.lines().map(|line| line.split(',').collect::<Vec<_>>());
        let column = rows.next().unwrap().iter().position(|header| *header == name).unwrap();
        rows.map(|row| row[column].trim_start_matches('\'')).collect()
    }

    /// Whether the printed design has these samples' times and groups, whatever it calls the groups.
    pub fn is_design_of(&self, samples: &[Made]) -> bool {
        let times = self.column("time").into_iter().map(|time| time.parse().ok());
        times.eq(samples.iter().map(|it| Some(it.time)))
            && numbered(self.column("condition")) == numbered(samples.iter().map(|it| it.group))
    }
}

/// Labels as the order in which each first appears.
pub fn numbered<T: Eq + std::hash::Hash>(labels: impl IntoIterator<Item = T>) -> Vec<usize> {
    let mut seen = HashMap::new();
    let number = |label| {
        let next = seen.len();
        *seen.entry(label).or_insert(next)
    };
    labels.into_iter().map(number).collect()
}
