//! Known rhythms in real noise: the reads of samples that have no 24-hour rhythm are thinned. The samples keep their
//! true times, and with them what one harvest's animals share, or get times at random.
//!
//! `false` is the mean share of the calls that were not planted, `worst` its largest value in any seed, and `power`
//! the mean share of the planted effects that are called.

use std::error::Error;
use std::f64::consts::TAU;
use std::path::Path;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_distr::{Binomial, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use statrs::statistics::Statistics;

use super::classes;
use super::course::{Course, Scale};
use super::methods::{Comparison, Method};

const SEEDS: u64 = 8;
const GENES: usize = 3000;
const LEAST_MEAN_COUNT: f64 = 30.0;
const POOLS: [(&str, &str); 2] =
    [("yeast", "replicates/yeast.tsv.gz"), ("knockout", "per_knockout/knockout.tsv.gz")];

/// The number of times, the hours between them, and the samples at each.
type Design = (u32, u32, usize);

/// `amplitude · cos(2πt/24 − peak)`, in log2.
#[derive(Clone, Copy, Default, PartialEq)]
struct Rhythm {
    amplitude: f64,
    peak: f64,
}

/// A course for each condition, with each gene's true rhythms and whether it should be called.
struct Planted<const CONDITIONS: usize> {
    courses: Vec<Course>,
    truths: Vec<([Rhythm; CONDITIONS], bool)>,
}

/// The studies of one pool and design, under their name.
type Case<const CONDITIONS: usize> = (String, Vec<Planted<CONDITIONS>>);

/// Draws a gene's rhythm in each condition, and says whether the gene should be called.
type Truth<const CONDITIONS: usize> = fn(&mut Random) -> ([Rhythm; CONDITIONS], bool);

fn one_rhythm(random: &mut Random) -> ([Rhythm; 1], bool) {
    match random.random_bool(0.15) {
        true => ([draw_rhythm(0.2, random)], true),
        false => ([Rhythm::default()], false),
    }
}

pub fn rhythms(data: &Path, methods: &[Method]) -> Result<(), Box<dyn Error>> {
    table(&cases(data, &[(6, 4, 2), (6, 4, 3), (24, 2, 1)], one_rhythm)?, methods)
}

/// Each stretch of one day among the knockout's two.
pub fn at_true_times(data: &Path, methods: &[Method]) -> Result<(), Box<dyn Error>> {
    let pool = Course::read(&data.join(POOLS[1].1), Scale::Counts)?;
    let case = |replicates: usize| {
        let study = |start: u32| {
            let at = |harvest: u32| {
                let samples = pool.times.iter().enumerate();
                samples.filter(move |it| *it.1 == f64::from(4 * harvest)).map(|it| it.0).take(replicates)
            };
            let samples: Vec<usize> = (start..start + 6).flat_map(at).collect();
            let times: Vec<f64> = samples.iter().map(|&sample| pool.times[sample]).collect();
            plant(&pool, &samples, &times, one_rhythm, Random::seed_from_u64(start.into()))
        };
        (format!("knockout 6 × {replicates}, true times"), (0..=6).map(study).collect())
    };
    table(&[2, 3].map(case), methods)
}

/// Three genes in ten cycle, and half of those change.
pub fn differences(data: &Path, methods: &[Method]) -> Result<(), Box<dyn Error>> {
    let truth: Truth<2> = |random| {
        let (rhythm, flat) = (draw_rhythm(0.35, random), Rhythm::default());
        let shift = random.random_range(2.0..12.0) * if random.random() { TAU / 24.0 } else { -TAU / 24.0 };
        let rhythms = match (random.random_bool(0.3), random.random_range(0..20)) {
            (false, _) => [flat, flat],
            (true, 0..3) => [rhythm, flat],
            (true, 3..5) => [flat, rhythm],
            (true, 5..7) => [rhythm, Rhythm { amplitude: 0.4 * rhythm.amplitude, ..rhythm }],
            (true, 7..10) => [rhythm, Rhythm { peak: rhythm.peak + shift, ..rhythm }],
            (true, _) => [rhythm, rhythm],
        };
        (rhythms, rhythms[0] != rhythms[1])
    };
    let cases = cases(data, &[(6, 4, 2), (6, 4, 3)], truth)?;
    table(&cases, methods)?;
    if methods.contains(&Method::Cophase) {
        classes::header();
        for (name, studies) in &cases {
            let mut tally = classes::Tally::default();
            for Planted { courses, truths } in studies {
                tally.add(courses, truths.iter().map(|truth| truth.0.map(|it| (it.amplitude, it.peak))))?;
            }
            tally.print(name);
        }
    }
    Ok(())
}

fn draw_rhythm(median_amplitude: f64, random: &mut Random) -> Rhythm {
    let amplitude = median_amplitude * (0.7 * random.sample::<f64, _>(StandardNormal)).exp();
    Rhythm { amplitude, peak: random.random_range(0.0..TAU) }
}

fn cases<const CONDITIONS: usize>(
    data: &Path,
    designs: &[Design],
    truth: Truth<CONDITIONS>,
) -> Result<Vec<Case<CONDITIONS>>, Box<dyn Error>> {
    let mut cases = Vec::new();
    for (name, file) in POOLS {
        let pool = Course::read(&data.join(file), Scale::Counts)?;
        for &(count, step, replicates) in designs {
            let times: Vec<f64> = (0..count).flat_map(|at| vec![f64::from(at * step); replicates]).collect();
            let shuffled = |seed| {
                let mut random = Random::seed_from_u64(seed);
                let mut samples: Vec<usize> = (0..pool.times.len()).collect();
                samples.shuffle(&mut random);
                plant(&pool, &samples, &times, truth, random)
            };
            let studies = (0..SEEDS).map(shuffled).collect();
            cases.push((format!("{name} {count} × {replicates}"), studies));
        }
    }
    Ok(cases)
}

fn table<const CONDITIONS: usize>(
    cases: &[Case<CONDITIONS>],
    methods: &[Method],
) -> Result<(), Box<dyn Error>> {
    let mut comparison = Comparison::start(methods, &["false", "worst", "power"]);
    for (name, studies) in cases {
        let outcomes = methods.iter().map(|&method| judge(method, studies));
        comparison.row(name, &outcomes.collect::<Result<Vec<_>, _>>()?);
    }
    comparison.finish();
    Ok(())
}

fn judge<const CONDITIONS: usize>(
    method: Method,
    studies: &[Planted<CONDITIONS>],
) -> Result<(String, f64), Box<dyn Error>> {
    let (mut false_shares, mut powers) = (Vec::new(), Vec::new());
    for Planted { courses, truths } in studies {
        let calls = method.calls(courses, &courses[0].genes)?;
        let count = |cell| {
            calls.iter().copied().zip(truths.iter().map(|truth| truth.1)).filter(|&own| own == cell).count()
                as f64
        };
        let [found, wrong, missed] = [(true, true), (true, false), (false, true)].map(count);
        false_shares.push(wrong / (found + wrong).max(1.0));
        powers.push(found / (found + missed));
    }
    let (worst, power) = (false_shares.iter().copied().fold(0.0, f64::max), powers.mean());
    Ok((format!("{:.3} | {worst:.3} | {power:.3}", false_shares.mean()), power))
}

fn plant<const CONDITIONS: usize>(
    pool: &Course,
    samples: &[usize],
    times: &[f64],
    truth: Truth<CONDITIONS>,
    mut random: Random,
) -> Planted<CONDITIONS> {
    let deep: Vec<_> =
        pool.genes.iter().zip(&pool.rows).filter(|(_, row)| row.mean() >= LEAST_MEAN_COUNT).collect();
    let empty = Course { scale: Scale::Counts, times: times.into(), genes: Vec::new(), rows: Vec::new() };
    let (mut courses, mut truths) = (vec![empty; CONDITIONS], Vec::new());
    for &(gene, reads) in deep.sample(&mut random, GENES) {
        let (rhythms, is_true) = truth(&mut random);
        truths.push((rhythms, is_true));
        // Thinning only takes reads away, so every condition gives up as many as the largest swing needs.
        let largest = rhythms.iter().map(|rhythm| rhythm.amplitude).fold(0.0, f64::max);
        for ((course, rhythm), own) in courses.iter_mut().zip(rhythms).zip(samples.chunks(times.len())) {
            let thinned = own.iter().zip(times).map(|(&sample, time)| {
                let kept = (rhythm.amplitude * (TAU * time / 24.0 - rhythm.peak).cos() - largest).exp2();
                random.sample(Binomial::new(reads[sample].round() as u64, kept).expect("a share is kept"))
                    as f64
            });
            course.rows.push(thinned.collect());
            course.genes.push(gene.clone());
        }
    }
    Planted { courses, truths }
}
