//! The baseline: a 24-hour cosinor whose variances are moderated about a trend in level, as in limma-trend.
//!
//! Each course has a level of its own. With one course, the cosine and sine are tested. With two, they are in the
//! model, and what the second course adds to them is tested.

use std::f64::consts::TAU;

use statrs::distribution::{ContinuousCDF, FisherSnedecor};
use statrs::function::gamma::digamma;
use statrs::statistics::{Data, OrderStatistics, RankTieBreaker, Statistics};

use super::course::Course;

/// The degree of the trend, a polynomial in the rank of a gene's level.
const TREND_DEGREE: i32 = 4;

/// One gene's test.
pub struct Estimate {
    /// The coefficients of the tested cosine and sine.
    pub effect: [f64; 2],
    pub p_value: f64,
}

pub fn cosinor(courses: &[Course], genes: &[String]) -> Vec<Estimate> {
    let logs: Vec<_> = courses.iter().map(|course| course.logs(genes)).collect();
    let rows: Vec<Vec<f64>> =
        (0..genes.len()).map(|gene| logs.iter().flat_map(|rows| rows[gene].clone()).collect()).collect();
    let columns = design(courses);
    let (basis, last) = (orthonormal(columns.clone()), columns.len() - 1);
    let df = (columns[0].len() - columns.len()) as f64;

    let variance =
        |row: &Vec<f64>| residual(row.clone(), &basis).iter().map(|value| value * value).sum::<f64>() / df;
    let levels = rows.iter().map(|row| row.mean()).collect();
    let (variances, total_df) = moderated(&Vec::from_iter(rows.iter().map(variance)), df, levels);
    let null = FisherSnedecor::new(2.0, total_df).expect("the degrees of freedom are positive");
    // The last two rows of R, in X = QR.
    let [r11, r12, r22] = [(1, 1), (1, 0), (0, 0)].map(|(q, x)| dot(&basis[last - q], &columns[last - x]));
    let estimate = |(row, variance): (&Vec<f64>, f64)| {
        let [z1, z2] = [last - 1, last].map(|column| dot(&basis[column], row));
        Estimate {
            effect: [(z1 - r12 * z2 / r22) / r11, z2 / r22],
            p_value: null.sf((z1 * z1 + z2 * z2) / 2.0 / variance),
        }
    };
    rows.iter().zip(variances).map(estimate).collect()
}

/// The columns of the model, with the two that are tested last.
fn design(courses: &[Course]) -> Vec<Vec<f64>> {
    // A function of the angle in the courses from `first` on, and zero before.
    let column = |first: usize, wave: fn(f64) -> f64| {
        let samples = courses
            .iter()
            .enumerate()
            .flat_map(|(at, course)| course.times.iter().map(move |time| (at, time)));
        samples.map(|(at, time)| if at >= first { wave(TAU * time / 24.0) } else { 0.0 }).collect()
    };
    let waves: [fn(f64) -> f64; 3] = [|_| 1.0, f64::cos, f64::sin];
    (0..courses.len()).flat_map(|first| waves.map(|wave| column(first, wave))).collect()
}

/// Posterior variances and their degrees of freedom (Smyth 2004, section 6.2).
///
/// `e = ln s² − ψ(d/2) + ln(d/2)` has mean `ln s₀² − ψ(d₀/2) + ln(d₀/2)` and variance `ψ′(d/2) + ψ′(d₀/2)`.
fn moderated(variances: &[f64], df: f64, levels: Vec<f64>) -> (Vec<f64>, f64) {
    let bias = |df: f64| digamma(df / 2.0) - (df / 2.0).ln();
    let logs: Vec<f64> = variances.iter().map(|variance| (variance + 1e-12).ln() - bias(df)).collect();
    let ranks = Data::new(levels).ranks(RankTieBreaker::Average);
    let power =
        |degree| ranks.iter().map(|rank| (2.0 * rank / ranks.len() as f64 - 1.0).powi(degree)).collect();
    let about_trend = residual(logs.clone(), &orthonormal((0..=TREND_DEGREE).map(power).collect()));
    let excess = (about_trend.iter().population_variance() - trigamma(df / 2.0)).max(1e-3);
    let halve = |(low, high): (f64, f64), _| match (low * high).sqrt() {
        middle if trigamma(middle) > excess => (middle, high),
        middle => (low, middle),
    };
    let prior_df = 2.0 * (0..60).fold((1e-3, 1e5), halve).0;
    let posterior = |gene: usize| {
        let prior = (logs[gene] - about_trend[gene] + bias(prior_df)).exp();
        (prior_df * prior + df * variances[gene]) / (prior_df + df)
    };
    ((0..variances.len()).map(posterior).collect(), prior_df + df)
}

/// `ψ′`, by a central difference.
fn trigamma(x: f64) -> f64 {
    (digamma(x * 1.0001) - digamma(x * 0.9999)) / (x * 0.0002)
}

/// Gram–Schmidt.
fn orthonormal(columns: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    let mut basis = Vec::new();
    for column in columns {
        let new = residual(column, &basis);
        let length = dot(&new, &new).sqrt();
        basis.push(new.iter().map(|value| value / length).collect());
    }
    basis
}

fn residual(mut values: Vec<f64>, basis: &[Vec<f64>]) -> Vec<f64> {
    for unit in basis {
        let along = dot(unit, &values);
        values.iter_mut().zip(unit).for_each(|(value, unit)| *value -= along * unit);
    }
    values
}

pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}
