//! Geweke's joint-distribution test.
//!
//! Parameters drawn from the prior and data drawn from them are a draw from the posterior. Exact sweeps keep it one,
//! so no statistic of the parameters and the data may drift. The test repeats that from scratch many times.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::sync::Arc;

use cophase_core::data::{Dataset, Experiment, PeriodRange, PriorOverrides, Trend};
use cophase_core::model::{Angle, ScaledClock};
use cophase_kernel::{Basis, InstructionSet, Isa, Job, Streams, V};
use rand::{RngExt, SeedableRng};
use rand_distr::{Exp1, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::block::{Genes, Observed};
use super::chain::{ChainState, SweepMode};
use super::context::{Moves, Rhythm, Scratch, SweepContext};
use super::population::Population;
use super::prior::AmplitudeLaw;
use crate::priors::Priors;

const GENES: usize = 16;
const SWEEPS: usize = 10;
const REPEATS: u64 = 3000;

/// An exact sampler passes this many standard errors in one of its statistics about once in 2,000 tests.
const LIMIT: f64 = 4.5;

/// Two experiments with uneven times, replicates, gaps and a gene that one of them lacks.
fn shape(overrides: PriorOverrides) -> Dataset {
    let experiment = |name: &str, times: &[f64], trend, genes: usize| Experiment {
        name: name.into(),
        tags: BTreeMap::new(),
        period: PeriodRange { shortest: 120.0, longest: 180.0 },
        trend,
        damping: true,
        times: times.to_vec(),
        genes: (0..genes as u32).collect(),
        values: (0..genes * times.len())
            .map(|cell| if cell % 13 == 5 { f32::NAN } else { (cell % 3) as f32 })
            .collect(),
        means: vec![0.0; genes],
        ..Experiment::default()
    };
    Dataset {
        genes: (0..GENES).map(|gene| gene.to_string()).collect(),
        experiments: vec![
            experiment(
                "a",
                &[0.0, 20.0, 40.0, 40.0, 75.0, 110.0, 150.0, 190.0, 220.0, 260.0],
                Trend::BlockRelease,
                GENES,
            ),
            experiment("b", &[10.0, 40.0, 70.0, 100.0, 130.0, 160.0, 190.0, 220.0], Trend::Linear, GENES - 1),
        ],
        priors: overrides,
        ..Dataset::default()
    }
}

struct Trial<'a> {
    dataset: &'a Dataset,
    truth: &'a Priors,
    assumed: &'a Priors,
    moves: Moves,
}

/// Functions of the state that are bounded or nearly so, summed over genes.
fn statistics<I: Isa>(state: &ChainState<I>, priors: &Priors) -> BTreeMap<String, f64> {
    let mut values = BTreeMap::new();
    for (experiment, (clock, design)) in state.clocks.iter().zip(&priors.designs).enumerate() {
        let mut add =
            |name: &str, value: f64| *values.entry(format!("{name} {experiment}")).or_insert(0.0) += value;
        let frequency = (clock.frequency - design.frequency.start())
            / (design.frequency.end() - design.frequency.start());
        for (name, share) in [("frequency", frequency), ("damping", clock.damping / design.damping.end())] {
            add(name, share);
            add(&format!("{name} spread"), (share - 0.5).abs());
        }
        add("shift", (clock.shift + state.group_shift).radians().cos());
        add("zeta", f64::from(state.noise_scales[experiment]).ln());
        let columns = Basis::of_samples(design, *clock);
        for (genes, data) in state.population.blocks.iter().zip(state.population.data.iter()) {
            let (series, observed) = (&genes.series[experiment], &data[experiment]);
            let mut add_lanes =
                |name: &str, value: V<I>| add(name, value.when(observed.covered(), 0.0).total());
            let (mut squares, mut alignment) = (V::zero(state.population.isa), V::zero(state.population.isa));
            for (point, column) in observed.points.iter().zip(&columns) {
                let detrended =
                    (point.value - column.trend(&series.trend, series.shape.release_rate)) * point.present;
                let residual = (detrended - column.rhythm(&series.rhythm)) * point.present;
                squares += (residual.square() / series.variance + 1.0).ln();
                alignment += detrended * column.rhythm(&[genes.phase.cos, genes.phase.sin]);
            }
            add_lanes("residuals", squares);
            add_lanes("alignment", (alignment / series.variance.sqrt()).clamp(-10.0, 10.0));
            add_lanes("amplitude", (series.amplitude + 1e-3).ln());
            add_lanes("variance", series.variance.ln());
            add_lanes("slope", (series.trend[1].abs() + 1e-3).ln());
            add_lanes("release height", (series.trend[2].abs() + 1e-3).ln());
            add_lanes("release time", series.shape.release_rate.ln());
            add_lanes("release share", series.shape.release_share);
        }
    }
    values
}

impl Trial<'_> {
    /// The change of each statistic over one short chain.
    fn drift<I: Isa>(&self, isa: I, repeat: u64) -> BTreeMap<String, f64> {
        let (truth, assumed) = (self.truth, self.assumed);
        let mut random = Xoshiro256PlusPlus::seed_from_u64(repeat);
        let (mut clocks, mut noise_scales) = (Vec::new(), Vec::new());
        for (experiment, design) in truth.designs.iter().enumerate() {
            let shift = loop {
                let shift =
                    random.sample::<f64, _>(StandardNormal) / truth.shift_precision(experiment).sqrt();
                if shift.abs() < PI {
                    break Angle::new(shift);
                }
            };
            clocks.push(ScaledClock {
                frequency: random.random_range(design.frequency.clone()),
                shift,
                damping: random.random_range(design.damping.clone()),
            });
            noise_scales.push((random.sample::<f64, _>(Exp1) / truth.noise_rate(experiment)) as f32);
        }
        let bases: Vec<_> = truth
            .designs
            .iter()
            .zip(&clocks)
            .map(|(design, &clock)| Basis::of_samples(design, clock))
            .collect();
        let (mut blocks, mut data) = (Vec::new(), Vec::new());
        for genes in (0..GENES).collect::<Vec<_>>().chunks(I::WIDTH) {
            let key: u64 = random.random();
            let mut observed = Observed::gather(isa, self.dataset, genes);
            let mut drawn = Genes::from_prior(
                isa,
                truth,
                &noise_scales,
                Streams::new(isa, |lane| key.wrapping_add(lane as u64)),
            );
            drawn.simulate(&bases, &mut observed);
            blocks.push(drawn);
            data.push(observed);
        }
        let population = Population { isa, data: Arc::new(data), blocks };
        let mut state =
            ChainState::new(population.clone(), assumed, clocks, noise_scales, self.moves, repeat);
        let moved = std::mem::replace(&mut state.population, population);
        let before = statistics(&state, truth);
        state.population = moved;
        if !repeat.is_multiple_of(4) {
            state.expect_sharp_clocks();
        }
        (0..SWEEPS).for_each(|_| state.sweep(assumed, SweepMode::Sample));

        // Those sweeps end with the coefficients integrated out. A scoring sweep ends with them drawn.
        let bases: Vec<_> = truth
            .designs
            .iter()
            .zip(&state.clocks)
            .map(|(design, &clock)| Basis::of_samples(design, clock))
            .collect();
        let laws = AmplitudeLaw::of_each(assumed);
        let context = SweepContext {
            priors: assumed,
            laws: &laws,
            bases: &bases,
            noise_scales: &state.noise_scales,
            rhythm: Rhythm::Shared,
            moves: Moves::ALL,
            sweep: 0,
        };
        for (genes, data) in state.population.blocks.iter_mut().zip(state.population.data.iter()) {
            genes.sweep(&context, data, &mut Scratch::new(isa));
        }
        statistics(&state, truth)
            .into_iter()
            .map(|(name, after)| (name.clone(), after - before[&name]))
            .collect()
    }
}

impl Job for Trial<'_> {
    /// The statistic that drifted furthest, and by how many standard errors.
    type Output = (String, f64);

    fn run<I: Isa>(self, isa: I) -> (String, f64) {
        let drifts: Vec<_> = (0..REPEATS).into_par_iter().map(|repeat| self.drift(isa, repeat)).collect();
        let z = |name: &String| {
            let [sum, squares] =
                [1, 2].map(|power| drifts.iter().map(|drift| drift[name].powi(power)).sum::<f64>());
            assert!(squares.is_finite(), "{name} is not a number");
            (name.clone(), sum.abs() / squares.sqrt().max(1e-30))
        };
        let worst = drifts[0].keys().map(z).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        println!("{worst:?}");
        worst
    }
}

fn worst_drift(dataset: &Dataset, truth: &Priors, assumed: &Priors, moves: Moves) -> (String, f64) {
    InstructionSet::available()[0].run(Trial { dataset, truth, assumed, moves })
}

#[track_caller]
fn assert_exact(dataset: &Dataset, priors: &Priors, moves: Moves) {
    let (name, drift) = worst_drift(dataset, priors, priors, moves);
    assert!(drift < LIMIT, "{name} drifted by {drift} standard errors");
}

#[test]
fn the_papers_sampler_is_exact() {
    let dataset = shape(PriorOverrides::default());
    assert_exact(&dataset, &Priors::new(&dataset), Moves::ALL);
}

#[test]
fn it_is_exact_with_strong_genes_and_a_limit_that_binds() {
    let dataset = shape(PriorOverrides {
        amplitude_rate: Some(1.5),
        amplitude_max: Some(0.8),
        ..PriorOverrides::default()
    });
    assert_exact(&dataset, &Priors::new(&dataset), Moves::ALL);
}

#[test]
fn it_is_exact_without_the_global_moves() {
    let dataset = shape(PriorOverrides::default());
    let moves = Moves {
        group: false,
        phase_with_amplitudes: false,
        release_with_trend: false,
        damping_with_amplitudes: false,
    };
    assert_exact(&dataset, &Priors::new(&dataset), moves);
}

#[test]
fn the_test_notices_a_sampler_that_is_slightly_wrong() {
    let (dataset, wrong) = (
        shape(PriorOverrides::default()),
        shape(PriorOverrides { amplitude_rate: Some(11.0), ..PriorOverrides::default() }),
    );
    assert!(worst_drift(&dataset, &Priors::new(&dataset), &Priors::new(&wrong), Moves::ALL).1 > LIMIT);
}
