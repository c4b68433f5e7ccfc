//! What each of the paper's global moves buys, and how close a sweep comes to the machine's arithmetic limit.
//!
//! `cargo bench --bench sampler -- STUDY.toml`. It runs on one thread, so seconds are CPU-seconds.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use cophase::internals::{Dataset, InstructionSet, Isa, Job, Moves, V, experiments_mut, fit_with, prepare};
use cophase::{Model, Settings, Silent, Study};

/// Additions, multiplications and multiply-adds for each observation in a sweep with a block-release trend, counted
/// in the loops of `gram_pass.rs` and `moves/variance.rs`. The work for each series comes on top.
const OPERATIONS: f64 = 120.0;

/// The smallest effective sample size among the experiment parameters, and the seconds that it took.
fn sample(dataset: &Dataset, moves: Moves, draws: usize) -> Result<(f64, f64), Box<dyn Error>> {
    let mut settings = Settings::default();
    (settings.model, settings.draws) = (Model::Paper, Some(draws));
    let started = Instant::now();
    let fit = fit_with(dataset, &settings, moves, &Silent)?;
    let seconds = started.elapsed().as_secs_f64();
    Ok((cophase::internals::smallest_ess(&fit), seconds))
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
    println!("\n| model | ns an observation a sweep ({}) | at the peak rate |\n|---|---|---|", set.name());

    // The difference of two lengths leaves out the start.
    let seconds = sample(&dataset, all, draws / 2 + 4)?.1 - sample(&dataset, all, 4)?.1;
    let each = 1e9 * seconds / (Settings::default().chains * (draws / 2) * observations) as f64;
    println!("| paper | {each:.1} | {:.1} |", OPERATIONS * peak);
    Ok(())
}
