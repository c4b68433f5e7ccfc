//! One template from many courses, which differ in their strength and their hour.

use cophase_core::data::{GeneIndex, TimeUnit};
use cophase_core::{Error, Result};
use nalgebra::{Complex, DMatrix, DVector, Vector4};

use super::courses::{Arrows, Course};
use super::template::{ClockGene, Template};
use crate::Analysis;

/// What no training set shows: in another lab, each gene's wave strays by this share of its amplitude, its level by
/// this much in log2, and the spread of all levels by this share.
const WAVE_STRAY: f64 = 0.3;
const LEVEL_STRAY: f64 = 0.7;
const SPREAD_STRAY: f64 = 0.3;
/// Nor do the genes' errors go together there just as they did, however many samples showed it.
const LEAST_SHRINKAGE: f64 = 0.25;
/// Courses keep one clock if their shifts have this mean resultant length, a deviation of 2.5 hours in 24.
const SHARED_CLOCK: f64 = 0.8;
const ROUNDS: usize = 10;

/// A wave at `|gain|` times its strength, and later by the angle of `gain`.
fn turned(arrows: Arrows, gain: Complex<f64>) -> Arrows {
    [arrows[0] * gain, arrows[1] * gain * gain / gain.norm().max(1e-12)]
}

/// The waves, and the gain that takes them to each course, by alternating least squares.
fn align(courses: &[Course]) -> (Vec<Arrows>, Vec<Complex<f64>>) {
    let own = |course: &Course| course.genes.iter().map(|it| it.unwrap_or_default().1).collect::<Vec<_>>();
    let power = |course: &&Course| own(course).iter().map(|it| it[0].norm_sqr()).sum::<f64>();
    let strongest = courses.iter().max_by(|a, b| power(a).total_cmp(&power(b)));
    let (mut waves, mut gains) = (strongest.map(own).unwrap_or_default(), Vec::new());
    for _ in 0..ROUNDS {
        let gain = |course: &Course| {
            let pairs =
                course.genes.iter().zip(&waves).filter_map(|(own, wave)| Some(((*own)?.1[0], wave[0])));
            pairs.clone().map(|(own, wave)| own * wave.conj()).sum::<Complex<f64>>()
                / pairs.map(|(_, wave)| wave.norm_sqr()).sum::<f64>().max(1e-12)
        };
        gains = courses.iter().map(gain).collect();
        let usual = usual_gain(courses, &gains);
        gains.iter_mut().for_each(|gain| *gain /= usual);
        let arrow = |gene: usize, harmonic: usize| {
            let seen = courses.iter().zip(&gains).filter(|(course, _)| harmonic < course.harmonics);
            let seen = seen.filter_map(|(course, gain)| Some((course.genes[gene]?.1, gain)));
            seen.clone().map(|(own, gain)| turned(own, gain.conj())[harmonic]).sum::<Complex<f64>>()
                / seen.map(|(_, gain)| gain.norm_sqr()).sum::<f64>().max(1e-12)
        };
        waves = (0..waves.len()).map(|gene| [arrow(gene, 0), arrow(gene, 1)]).collect();
    }
    (waves, gains)
}

/// The mean strength and hour, in which each study has one vote. Where the courses' clocks differ, the first one's hour.
fn usual_gain(courses: &[Course], gains: &[Complex<f64>]) -> Complex<f64> {
    let of_study = |study: usize| {
        let own = courses.iter().zip(gains).filter(|(course, _)| course.study == study).map(|(_, gain)| gain);
        let (sum, strength) =
            (own.clone().sum::<Complex<f64>>(), own.clone().map(|it| it.norm()).sum::<f64>().max(1e-12));
        own.clone().next().map(|_| (sum / strength, strength / own.count() as f64))
    };
    let studies: Vec<_> = (0..=courses[courses.len() - 1].study).filter_map(of_study).collect();
    let resultant = studies.iter().map(|it| it.0).sum::<Complex<f64>>() / studies.len() as f64;
    let hour = if resultant.norm() > SHARED_CLOCK { resultant.arg() } else { gains[0].arg() };
    Complex::from_polar(studies.iter().map(|it| it.1).sum::<f64>() / studies.len() as f64, hour)
}

/// The covariance of rows that are each worth some degrees of freedom, drawn towards its diagonal.
fn pooled<'a>(
    parts: impl Iterator<Item = (&'a Course, DMatrix<f64>, f64)>,
    genes: usize,
    least: f64,
) -> DMatrix<f64> {
    let (mut squares, mut dfs, mut total) = (DMatrix::zeros(genes, genes), DVector::repeat(genes, 1e-9), 0.0);
    for (course, rows, df) in parts {
        squares += rows.tr_mul(&rows);
        dfs += DVector::from_fn(genes, |gene, _| course.genes[gene].map_or(0.0, |_| df));
        total += df;
    }
    let kept = (total / (total + genes as f64) - least).max(0.0);
    squares.map_with_location(|a, b, square| {
        square / f64::sqrt(dfs[a] * dfs[b]) * if a == b { 1.0 } else { kept }
    })
}

/// The genes' levels about their mean, and their covariance from batch to batch. Each course has a free zero.
fn levels(courses: &[Course], genes: usize) -> (DVector<f64>, DMatrix<f64>) {
    let mean = |values: Vec<f64>| values.iter().sum::<f64>() / values.len().max(1) as f64;
    let (mut levels, mut zeros) = (DVector::zeros(genes), vec![0.0; courses.len()]);
    for _ in 0..ROUNDS {
        for (course, zero) in courses.iter().zip(&mut zeros) {
            *zero = mean(
                course.genes.iter().zip(&levels).filter_map(|(own, level)| Some((*own)?.0 - level)).collect(),
            );
        }
        levels = DVector::from_fn(genes, |gene, _| {
            mean(courses.iter().zip(&zeros).filter_map(|(it, zero)| Some(it.genes[gene]?.0 - zero)).collect())
        });
    }
    let strays = courses.iter().zip(&zeros).map(|(course, zero)| {
        let stray = |_, gene: usize| course.genes[gene].map_or(0.0, |own| own.0 - zero - levels[gene]);
        (course, DMatrix::from_fn(1, genes, stray), 1.0)
    });
    let seen = pooled(strays, genes, 0.0);
    let levels = levels.add_scalar(-levels.mean());
    let unseen = DMatrix::identity(genes, genes) * LEVEL_STRAY.powi(2)
        + &levels * levels.transpose() * SPREAD_STRAY.powi(2);
    (levels, seen + unseen)
}

/// `names` has those of each gene of the courses, of which there is at least one.
pub fn learn(courses: &[Course], names: Vec<Vec<String>>, period: f64, unit: Option<TimeUnit>) -> Template {
    const LEAST_VARIANCE: f64 = 1e-4;
    let (count, (waves, gains)) = (names.len(), align(courses));
    let noise = pooled(courses.iter().map(|it| (it, it.residuals.clone(), it.df)), count, LEAST_SHRINKAGE)
        + DMatrix::identity(count, count) * LEAST_VARIANCE;
    let subjects = courses.iter().map(|it| (it, it.subjects.clone(), it.subjects.nrows() as f64));
    let (levels, between_batches) = levels(courses, count);
    let gene = |(gene, names): (usize, Vec<String>)| {
        let seen = courses.iter().zip(&gains).filter_map(|(it, &gain)| Some((it, it.genes[gene]?.1, gain)));
        let [first, second] = waves[gene];
        let strays = seen.clone().map(|(course, own, gain)| {
            let expected = turned(waves[gene], gain);
            (0..course.harmonics).map(|it| (own[it] - expected[it]).norm_sqr() / 2.0).sum::<f64>()
        });
        let error = 2.0 * noise[(gene, gene)]
            / seen.clone().map(|it| it.0.residuals.nrows()).sum::<usize>().max(1) as f64;
        // James and Stein's factor, as most second harmonics are mere noise.
        let second = second * (1.0 - 2.0 * error / second.norm_sqr().max(1e-12)).max(0.0);
        ClockGene {
            names,
            level: levels[gene],
            wave: Vector4::new(first.re, first.im, second.re, second.im),
            wave_variance: strays.sum::<f64>() / seen.count().max(1) as f64
                + WAVE_STRAY.powi(2) * (first.norm_sqr() + second.norm_sqr()) / 2.0
                + error,
        }
    };
    let genes = names.into_iter().enumerate().map(gene).collect();
    let mut template = Template {
        period,
        unit,
        genes,
        between_subjects: pooled(subjects, count, 0.0),
        noise,
        between_batches,
    };
    // Genes that peak together also shift their levels together, which passes for a time. Only many courses show how far.
    let cosines = template.waves().columns(0, 2).into_owned();
    template.between_batches += &cosines * cosines.transpose() * (WAVE_STRAY.powi(2) / courses.len() as f64);
    template
}

/// The table of the built-in clock, for the genes that it lists, from analyses of a period of 24 hours.
pub fn derive_table(analyses: &[&Analysis]) -> Result<String> {
    let names: Vec<Vec<String>> = Template::mammal().genes.into_iter().map(|gene| gene.names).collect();
    let courses = |(study, analysis): (usize, &&Analysis)| {
        let index = GeneIndex::new(&analysis.dataset);
        let found: Vec<_> =
            names.iter().map(|names| names.iter().find_map(|name| index.find(name))).collect();
        Course::all(study, analysis, &found)
    };
    let courses: Vec<Course> = analyses.iter().enumerate().flat_map(courses).collect();
    match (0..names.len()).find(|&gene| courses.iter().all(|course| course.genes[gene].is_none())) {
        Some(gene) => Err(Error::input(format!("no experiment has {}", names[gene][0]))),
        None => Ok(learn(&courses, names, 24.0, Some(TimeUnit::Hours)).table()),
    }
}
