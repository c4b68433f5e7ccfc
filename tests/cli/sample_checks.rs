//! `samples.tsv`: noise, fitted times and marks.

use std::f64::consts::TAU;
use std::path::Path;

use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{QUICK, Scratch, assert_says, files_below, numbers};

/// One day of log2 values, with three samples every four hours.
struct Day {
    /// Of the first 60 of 300 genes.
    amplitude: f64,
    /// The true hour of each sample.
    hours: Vec<f64>,
    noise: Vec<f64>,
    /// Every so many values are missing.
    gaps: usize,
}

impl Day {
    fn new(amplitude: f64) -> Self {
        let hours = (0..18).map(|sample| f64::from(sample / 3 * 4)).collect();
        Self { amplitude, hours, noise: vec![0.2; 18], gaps: usize::MAX }
    }

    /// All genes share a hidden factor.
    fn analyse(&self, flags: &str) -> (Scratch, String) {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut normal = || -> f64 { StandardNormal.sample(&mut random) };
        let factor: Vec<f64> = (0..18).map(|_| normal()).collect();
        let mut table: String =
            (0..18).map(|sample| format!("\tZT{}_{}", sample / 3 * 4, sample % 3 + 1)).collect();
        for gene in 0..300 {
            let (amplitude, loading) = (if gene < 60 { self.amplitude } else { 0.0 }, 0.15 * normal());
            table += &format!("\ng{gene}");
            for (sample, hour) in self.hours.iter().enumerate() {
                let rhythm = amplitude * (TAU * hour / 24.0 + gene as f64).cos();
                let value = 8.0 + rhythm + loading * factor[sample] + self.noise[sample] * normal();
                let is_gap = (gene * 18 + sample + 1) % self.gaps == 0;
                table += &if is_gap { "\tNA".into() } else { format!("\t{value:.3}") };
            }
        }
        let scratch = Scratch::new();
        scratch.write("day.tsv", format!("gene{table}\n"));
        let said = scratch.succeed(&format!("run day.tsv --period 24 --values log2 {flags} -o out"));
        (scratch, said.stderr)
    }
}

fn flagged(scratch: &Scratch, column: &str) -> Vec<String> {
    let rows = scratch
        .column("out/samples.tsv", "sample")
        .into_iter()
        .zip(scratch.column("out/samples.tsv", column));
    rows.filter(|(_, flag)| flag == "true").map(|(name, _)| name).collect()
}

#[test]
fn a_swapped_pair_is_named_and_drags_no_other_sample() {
    for (flags, gaps) in [(String::new(), usize::MAX), (format!("--model paper {QUICK}"), 23)] {
        let mut day = Day { gaps, ..Day::new(0.7) };
        day.hours.swap(3, 10);
        let (scratch, said) = day.analyse(&flags);
        assert_eq!(flagged(&scratch, "mislabelled"), ["ZT4_1", "ZT12_2"]);
        assert_says(&said, &["2 samples look mislabelled", "ZT4_1 and ZT12_2 look swapped"]);
        assert_says(
            &scratch.read("out/report.html"),
            &["looks swapped with ZT12_2", "data-name=\"fitted_times\""],
        );
        let [fitted, low, high] = ["", "_low", "_high"]
            .map(|end| numbers(scratch.column("out/samples.tsv", &format!("fitted_time{end}"))));
        assert!(
            fitted.iter().zip(&day.hours).all(|(fitted, truth)| (fitted - truth).abs() < 1.0),
            "{fitted:?}"
        );
        let covered = (0..18).filter(|&at| low[at] < day.hours[at] && day.hours[at] < high[at]).count();
        assert!(covered >= 16 && (0..18).all(|at| high[at] - low[at] < 3.5), "{low:?} {high:?}");
    }
}

#[test]
fn one_wrong_time_is_no_swap() {
    let mut day = Day::new(0.7);
    day.hours[1] = 16.0;
    let (scratch, said) = day.analyse("--no-report");
    assert_eq!(flagged(&scratch, "mislabelled"), ["ZT0_2"]);
    assert_says(&said, &["A sample looks mislabelled", "ZT0_2 (stated 0 h, fitted 1"]);
    assert!(!said.contains("swapped"), "{said}");
}

#[test]
fn a_noisy_sample_is_an_outlier_and_keeps_its_time() {
    for flags in [String::new(), format!("--model paper {QUICK}")] {
        let mut day = Day::new(0.7);
        day.noise[7] = 0.55;
        let (scratch, _) = day.analyse(&format!("--no-report {flags}"));
        // A sample that the hidden factor moves far may be one too.
        let outliers = flagged(&scratch, "outlier");
        assert!(outliers.len() <= 2 && outliers.contains(&"ZT8_2".into()), "{outliers:?}");
        assert_eq!(flagged(&scratch, "mislabelled"), [""; 0]);
        let header = scratch.read("out/samples.tsv").lines().next().unwrap().replace('\t', " ");
        assert!(header.starts_with("experiment sample time noise outlier fitted_time mislabelled "));
        assert_eq!(header.contains("factor_1"), flags.is_empty(), "{header}");
    }
}

#[test]
fn no_rhythm_gives_no_times() {
    let (scratch, _) = Day::new(0.0).analyse("");
    assert_eq!(scratch.column("out/samples.tsv", "fitted_time"), ["NA"; 18]);
    assert_eq!(flagged(&scratch, "mislabelled"), [""; 0]);
    assert_says(&scratch.read("out/report.html"), &["too little rhythm to check"]);
}

#[test]
fn a_folder_of_format_1_gains_its_samples() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/samples/format-1/analysis");
    let scratch = Scratch::holding(&files_below(&folder));
    let before = scratch.column("genes.tsv", "q_value");
    scratch.succeed("report . --repair");
    let samples: f64 = numbers(scratch.column("experiments.tsv", "samples")).iter().sum();
    let noise = numbers(scratch.column("samples.tsv", "noise"));
    assert!(noise.len() == samples as usize && noise.contains(&1.0), "{noise:?}");
    assert_eq!(scratch.column("genes.tsv", "q_value"), before);
}

#[test]
fn a_swapped_pair_has_no_weight_unless_its_times_are_trusted() {
    let mut day = Day::new(0.7);
    day.hours.swap(3, 12);
    let mean_amplitude = |scratch: &Scratch| {
        let rows = scratch
            .column("out/genes.tsv", "gene")
            .into_iter()
            .zip(numbers(scratch.column("out/genes.tsv", "amplitude")));
        rows.filter(|row| row.0[1..].parse::<u32>().unwrap() < 60).map(|row| row.1).sum::<f64>() / 60.0
    };
    let (scratch, said) = day.analyse("");
    assert_says(&said, &["ZT4_1 and ZT16_1 look swapped", "no weight"]);
    assert_says(&scratch.read("out/report.html"), &["no weight to the 2 samples"]);
    assert!(scratch.column("out/series.tsv", "observations").iter().all(|count| count == "16"));
    assert!((mean_amplitude(&scratch) - 0.7).abs() < 0.05);

    let (scratch, said) = day.analyse("--trust-times");
    assert_eq!(flagged(&scratch, "mislabelled"), ["ZT4_1", "ZT16_1"]);
    assert!(!said.contains("no weight"), "{said}");
    assert!(scratch.column("out/series.tsv", "observations").iter().all(|count| count == "18"));
}
