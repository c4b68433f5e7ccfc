//! Rhythms that are no cosine: sharp peaks, two peaks a cycle, and a period for each well.

use std::collections::HashMap;
use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};

use crate::planted::{Random, add_rhythm, day, noise, normals, run};
use crate::support::{Grid, Scratch, assert_says, numbers};

fn every(step: f64, count: usize, replicates: usize) -> Vec<f64> {
    (0..count * replicates).map(|sample| step * (sample / replicates) as f64).collect()
}

fn add_wave(row: &mut [f64], hours: &[f64], wave: impl Fn(f64) -> f64) {
    row.iter_mut().zip(hours).for_each(|(value, &hour)| *value += wave(hour));
}

/// A column of a table of results, by the number in each gene's name.
fn by_gene(scratch: &Scratch, table: &str, column: &str) -> HashMap<usize, f64> {
    let file = format!("out/{table}.tsv");
    let genes = scratch.column(&file, "gene").into_iter().map(|name| name[1..].parse().unwrap());
    genes.zip(scratch.column(&file, column).iter().map(|cell| cell.parse().unwrap_or(f64::NAN))).collect()
}

fn apart(one: f64, other: f64, period: f64) -> f64 {
    ((one - other + 0.5 * period).rem_euclid(period) - 0.5 * period).abs()
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

/// The true calls and the false, where the first so many genes cycle.
fn tally(called: &[String], cycling: usize) -> (f64, f64) {
    let found = called.iter().filter(|name| name[1..].parse::<usize>().unwrap() < cycling).count();
    (found as f64, (called.len() - found) as f64)
}

#[test]
fn harmonics_find_more_sharp_peaks_and_cost_cosines_nothing() {
    let spike = |angle: f64| 0.5 * (4.0 * (angle.cos() - 1.0)).exp();
    let cosine = |angle: f64| 0.2 * angle.cos();
    for (shape, least_gain) in [(&spike as &dyn Fn(f64) -> f64, 1.2), (&cosine, 0.97)] {
        let (scratch, mut random, hours) = (Scratch::new(), Random::seed_from_u64(1), every(2.0, 12, 2));
        let mut grid = noise(&mut random, &hours, 3000, (0, 0.0));
        for row in &mut grid.rows[..600] {
            let peak = random.random_range(0.0..24.0);
            add_wave(row, &hours, |hour| shape((hour - peak) * TAU / 24.0));
        }
        let [(found, wrong), (by_cosine, _)] = ["", "--harmonics 1"]
            .map(|flag| tally(&run(&scratch, &grid, &format!("--period 24 {flag}")).1, 600));
        assert!(
            found > least_gain * by_cosine && wrong < 0.09 * (found + wrong),
            "{found} {wrong} {by_cosine}"
        );
    }
}

#[test]
fn a_skewed_wave_has_its_own_peak_and_swing_at_uneven_times() {
    // sin u + ½·sin 2u is highest at u = π/3, where it is 3√3/4. Its cosine peaks at π/2.
    let wave = |angle: f64| angle.sin() + 0.5 * (2.0 * angle).sin();
    let mut hours = [every(2.0, 12, 3), vec![1.0, 1.0, 1.0, 3.0, 3.0, 3.0]].concat();
    hours.sort_by(f64::total_cmp);
    let (scratch, mut random) = (Scratch::new(), Random::seed_from_u64(2));
    let mut grid = noise(&mut random, &hours, 400, (2, 0.1));
    let rise = |gene: usize| 0.08 * gene as f64;
    for (gene, row) in grid.rows[..300].iter_mut().enumerate() {
        add_wave(row, &hours, |hour| wave((hour - rise(gene)) * TAU / 24.0));
    }
    run(&scratch, &grid, "--values log2 --period 24");
    assert_says(&scratch.read("out/summary.json"), &["up to 3 harmonics"]);
    let [whole, cosine, swing] =
        ["wave_peak_time", "peak_time", "wave_swing"].map(|it| by_gene(&scratch, "genes", it));
    let error = |peaks: &HashMap<usize, f64>, lag: f64| {
        mean((0..300).map(|gene| apart(peaks[&gene], rise(gene) + lag, 24.0)))
    };
    assert!(
        error(&whole, 4.0) < 0.4 && error(&cosine, 6.0) < 0.5,
        "{} {}",
        error(&whole, 4.0),
        error(&cosine, 6.0)
    );
    let height = mean((0..300).map(|gene| swing[&gene].log2()));
    assert!((height / (1.5 * 3f64.sqrt()) - 1.0).abs() < 0.05, "{height}");
}

/// Two days, in which the first 300 genes have a rhythm of 24 h, and the 100 from the 250th one of 12 h that peaks at 4 h.
fn two_rhythms(seed: u64) -> Grid {
    let (mut random, hours) = (Random::seed_from_u64(seed), every(2.0, 24, 1));
    let mut grid = noise(&mut random, &hours, 1500, (0, 0.0));
    grid.rows[..300].iter_mut().for_each(|row| add_rhythm(row, &hours, 1.0, random.random_range(0.0..24.0)));
    grid.rows[250..350]
        .iter_mut()
        .for_each(|row| add_wave(row, &hours, |hour| 0.4 * ((hour - 4.0) * TAU / 12.0).cos()));
    grid
}

#[test]
fn one_run_finds_the_rhythms_at_half_the_period_and_does_not_call_them_periodic() {
    let scratch = Scratch::new();
    let (_, called) = run(&scratch, &two_rhythms(3), "--period 24 --normalise false");
    let lone = (300..350).filter(|gene| called.contains(&format!("g{gene}"))).count();
    let [q, amplitude, peak] =
        ["q_value", "amplitude", "peak_time"].map(|it| by_gene(&scratch, "genes", &format!("second_{it}")));
    let found = (250..350).filter(|gene| q[gene] < 0.05).count();
    let wrong = q.values().filter(|&&q| q < 0.05).count() - found;
    assert!(found >= 95 && wrong <= 12 && lone <= 8, "{found} {wrong} {lone}");
    assert!((mean((250..350).map(|gene| amplitude[&gene])) - 0.4).abs() < 0.03);
    assert!(mean((250..350).map(|gene| apart(peak[&gene], 4.0, 12.0))) < 0.35);
}

#[test]
fn a_run_at_half_the_period_names_the_stronger_rhythm_and_allows_for_it() {
    let scratch = Scratch::new();
    let (said, called) = run(&scratch, &two_rhythms(4), "--period 12 --normalise false");
    assert_says(&said, &["a stronger rhythm", "about 24 h"]);
    let in_both = (250..300).filter(|gene| called.contains(&format!("g{gene}"))).count();
    assert!(in_both >= 45 && called.len() <= 112, "{in_both} {}", called.len());
    assert!(!run(&scratch, &two_rhythms(4), "--period 24").0.contains("stronger"));
}

#[test]
fn p_values_of_the_second_harmonic_hold_in_slow_noise() {
    let (scratch, mut random, hours) = (Scratch::new(), Random::seed_from_u64(5), every(2.0, 24, 1));
    let mut grid = noise(&mut random, &hours, 2000, (0, 0.0));
    grid.rows.iter_mut().for_each(|row| add_slow_noise(&mut random, row, 0.7, 0.3));
    run(&scratch, &grid, "--period 24");
    assert!(by_gene(&scratch, "genes", "second_q_value").values().filter(|&&q| q < 0.05).count() <= 2);
}

#[test]
fn the_design_and_the_user_limit_the_harmonics() {
    let (scratch, mut random) = (Scratch::new(), Random::seed_from_u64(6));
    let (six, four) =
        (noise(&mut random, &day(2), 50, (0, 0.0)), noise(&mut random, &every(6.0, 4, 4), 50, (0, 0.0)));
    scratch.write("values.tsv", six.text());
    assert_says(
        &scratch.succeed("run values.tsv --values log2 --period 24 --harmonics 3 --no-report -o out").stdout,
        &["up to 2 harmonics"],
    );
    for (grid, flags) in [(&four, ""), (&six, "--harmonics 1"), (&six, "--model paper")] {
        run(&scratch, grid, &format!("--values log2 --period 24 {flags}"));
        let column = |name| scratch.column("out/genes.tsv", name);
        assert!(column("second_q_value").iter().all(|cell| cell == "NA"), "{flags}");
        let peaks = numbers(column("wave_peak_time")).into_iter().zip(numbers(column("peak_time")));
        assert!(peaks.into_iter().all(|(wave, cosine)| apart(wave, cosine, 24.0) < 1e-3), "{flags}");
    }
    scratch.refuse("run values.tsv --values log2 --period 24 --harmonics 4 -o no", &["from 1 to 3"]);
    scratch.refuse("run values.tsv --period 24 --own-period -o no", &["own_period", "--period 18:34"]);
    assert_says(
        &run(&scratch, &six, "--values log2 --period 20:28 --own-period --model paper").0,
        &["are not fitted"],
    );
}

/// An autoregression with this correlation between neighbours, and this standard deviation.
fn add_slow_noise(random: &mut Random, row: &mut [f64], memory: f64, sd: f64) {
    let (steps, mut slow) = (normals(random, row.len()), normals(random, 1)[0]);
    for (value, step) in row.iter_mut().zip(steps) {
        slow = memory * slow + (1.0 - memory * memory).sqrt() * step;
        *value += sd * slow;
    }
}

#[test]
fn intervals_of_own_periods_hold_the_truth_in_slow_noise() {
    // Every 2 h for four days, and every 20 minutes for five.
    for (step, count, memory) in [(2.0, 48, 0.7), (1.0 / 3.0, 360, 0.95)] {
        let (scratch, mut random, hours) = (Scratch::new(), Random::seed_from_u64(7), every(step, count, 1));
        let mut grid = noise(&mut random, &hours, 340, (0, 0.0));
        grid.headers = hours.iter().map(|hour| format!("{hour:.4}h")).collect();
        let truth: Vec<[f64; 2]> =
            (0..300).map(|_| [random.random_range(21.0..30.0), random.random_range(0.0..0.015)]).collect();
        for (row, &[period, damping]) in grid.rows.iter_mut().zip(&truth) {
            let (peak, drift) = (random.random_range(0.0..period), random.random_range(-0.02..0.02));
            add_wave(row, &hours, |hour| {
                drift * hour + 2.0 * (-damping * hour).exp() * ((hour - peak) * TAU / period).cos()
            });
        }
        grid.rows.iter_mut().for_each(|row| add_slow_noise(&mut random, row, memory, 0.25));
        run(&scratch, &grid, "--period 18:34 --sampling serial --own-period --values log2");
        for (part, name) in ["own_period", "own_damping"].into_iter().enumerate() {
            let [low, high] =
                ["low", "high"].map(|end| by_gene(&scratch, "series", &format!("{name}_{end}")));
            let given: Vec<usize> = (0..300).filter(|gene| low[gene].is_finite()).collect();
            let held =
                given.iter().filter(|&gene| (low[gene]..=high[gene]).contains(&truth[*gene][part])).count();
            println!("{name} every {step:.2} h: {held} of {}", given.len());
            assert!(
                given.len() >= 240 && held as f64 >= 0.9 * given.len() as f64,
                "{name}: {held} of {}",
                given.len()
            );
            assert!((300..340).filter(|gene| low[gene].is_finite()).count() <= 1);
        }

        scratch.write("meta2d.tsv", scratch.succeed("export out --format meta2d").stdout);
        let (own, genes) = (by_gene(&scratch, "series", "own_period"), scratch.column("meta2d.tsv", "CycID"));
        for (gene, period) in genes.iter().zip(numbers(scratch.column("meta2d.tsv", "meta2d_period"))) {
            let own = own[&gene[1..].parse().unwrap()];
            assert!(own.is_nan() || (own - period).abs() < 1e-3, "{gene}");
        }
    }
}
