//! What each of the paper's global moves buys, and how close a sweep, and the robust Bayes factor, come to the machine's arithmetic limit.
//!
//! `cargo bench --bench sampler -- STUDY.toml`. It runs on one thread, so seconds are CPU-seconds.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use cophase::internals::{Dataset, experiments_mut, prepare};
use cophase::{Model, Settings, Silent, Study};
use cophase_kernel::{InstructionSet, Isa, Job, V};
use cophase_paper::{Moves, fit_with};
use cophase_priors::SizeGrid;
use cophase_robust::gene::Quadrature;
use cophase_robust::series::Likelihood;

/// Additions, multiplications and multiply-adds for each observation in a sweep with a block-release trend, counted
/// in the loops of `gram_pass.rs` and `moves/variance.rs`. The work for each series comes on top.
const OPERATIONS: f64 = 120.0;

/// The same for each series in the robust Bayes factor: 14 phases and 12 sizes, each with a log and three integrals
/// over the amplitude. A square root and two divisions for each integral come on top.
const BAYES_FACTOR_OPERATIONS: f64 = 14.0 * 12.0 * (12.0 + 3.0 * 40.0);

/// The smallest effective sample size among the experiment parameters, and the seconds that it took.
fn sample(dataset: &Dataset, moves: Moves, draws: usize) -> Result<(f64, f64), Box<dyn Error>> {
    let mut settings = Settings::default();
    (settings.model, settings.draws) = (Model::Paper, Some(draws));
    let started = Instant::now();
    let fit = fit_with(dataset, &settings, moves, &Silent)?;
    let seconds = started.elapsed().as_secs_f64();
    Ok((smallest_ess(&fit), seconds))
}

/// Nanoseconds for one multiply-add on one number, at the best rate of the instruction set.
struct Peak;

impl Job for Peak {
    type Output = f64;

    fn run<I: Isa>(self, isa: I) -> f64 {
        const ROUNDS: usize = 20_000_000;
        let started = Instant::now();
        isa.vectorise(
            #[inline(always)]
            || {
                let (factor, mut chains) =
                    (black_box(V::splat(isa, 0.5)), black_box([V::splat(isa, 1.0); 12]));
                for _ in 0..ROUNDS {
                    for chain in &mut chains {
                        *chain = chain.mul_add(factor, factor);
                    }
                }
                black_box(chains);
            },
        );
        1e9 * started.elapsed().as_secs_f64() / (12 * ROUNDS * I::WIDTH) as f64
    }
}

/// Nanoseconds for the robust Bayes factor of one series.
struct BayesFactor;

impl Job for BayesFactor {
    type Output = f64;

    fn run<I: Isa>(self, isa: I) -> f64 {
        const ROUNDS: usize = 20_000;
        let lanes = |value: f32| V::splat(isa, value);
        let (arrow, scale) = ([0.6, -0.4].map(lanes), [0.1, 0.01, 0.12].map(lanes));
        let series = [Likelihood { arrow, scale, df: lanes(18.0), covered: lanes(1.0) }];
        let quadrature = Quadrature::new(&SizeGrid { smallest: 0.3, step: 0.4, spread: 0.35 }, &[1.0]);
        let started = Instant::now();
        for _ in 0..ROUNDS {
            black_box(quadrature.by_size(black_box(&series)));
        }
        1e9 * started.elapsed().as_secs_f64() / (ROUNDS * I::WIDTH) as f64
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().skip(1).find(|argument| argument != "--bench").ok_or("give a study file")?;
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global()?;
    let mut dataset = prepare(&Study::load(path.as_ref())?)?;
    let observations = experiments_mut(&mut dataset)
        .iter()
        .flat_map(|experiment| &experiment.values)
        .filter(|value| value.is_finite())
        .count();
    let draws = (30_000_000 / observations).clamp(100, 5000);

    println!("| `--model paper` | effective samples a second | of all moves' |\n|---|---|---|");
    let (all, mut best) = (Moves::ALL, None);
    for (name, moves) in [
        ("all four moves", all),
        ("without the group move", Moves { group: false, ..all }),
        ("without φ with every A", Moves { phase_with_amplitudes: false, ..all }),
        ("without d with a, b, c", Moves { release_with_trend: false, ..all }),
        ("without λ with every A", Moves { damping_with_amplitudes: false, ..all }),
    ] {
        let (size, seconds) = sample(&dataset, moves, draws)?;
        println!(
            "| {name} | {:.0} | {:.2} |",
            size / seconds,
            size / seconds / *best.get_or_insert(size / seconds)
        );
    }

    let set = InstructionSet::chosen()?;
    let peak = set.run(Peak);
    println!("\n| work | nanoseconds ({}) | at the peak rate |\n|---|---|---|", set.name());

    // The difference of two lengths leaves out the start.
    let seconds = sample(&dataset, all, draws / 2 + 4)?.1 - sample(&dataset, all, 4)?.1;
    let each = 1e9 * seconds / (Settings::default().chains * (draws / 2) * observations) as f64;
    println!("| `paper`: an observation in a sweep | {each:.1} | {:.1} |", OPERATIONS * peak);
    println!(
        "| `robust`: a series' Bayes factor | {:.0} | {:.0} |",
        set.run(BayesFactor),
        BAYES_FACTOR_OPERATIONS * peak
    );
    Ok(())
}

/// The smallest effective sample size among the experiment parameters.
fn smallest_ess(fit: &cophase_core::fit::Fit) -> f64 {
    fit.experiments.iter().filter_map(|experiment| experiment.worst_ess()).fold(f64::INFINITY, f64::min)
}
