//! Samples that share their genes' offsets, and the draws of their times.
//!
//! A chain runs in rounds. Between them the batch's own waves and its gaps are drawn, and its noise is estimated, so
//! that a tissue that differs from the template corrects it as far as its samples can.

use cophase_core::stream_key;
use nalgebra::{DMatrix, DVector};
use rand::{Rng, RngExt, SeedableRng};
use rand_distr::{ChiSquared, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::chain::State;
use super::evidence::{Evidence, Genes};
use super::levels::offset_covariance;
use super::template::{Template, harmonics};

/// The template's noise counts as this many samples for the correlations, and this many for each gene's variance.
const CORRELATION_DF: f64 = 100.0;
const VARIANCE_DF: f64 = 30.0;
/// For the scale of all the noise, it counts as this many values.
const SCALE_DF: f64 = 10.0;
/// The second harmonic strays less than the first.
const STRAY_SHARES: [f64; 4] = [1.0, 1.0, 0.4, 0.4];
/// In another tissue some genes keep other hours altogether, so each one's stray is Student's t. Without a limit on its
/// variance, a clock of no strength could still follow the noise of one gene.
const STRAY_DF: f64 = 4.0;
const WIDEST_STRAY: f64 = 25.0;
/// A sample's noise is Student's t with these degrees of freedom, and no sample has more than full weight.
const SAMPLE_DF: f64 = 8.0;
const FULL_WEIGHT: f64 = 1.2;
const FIRST_SWEEPS: usize = 30;

pub struct Batch {
    /// Of the genes that the batch has.
    pub template: Template,
    /// In log2, a column for each sample. NaN is a gap.
    pub values: DMatrix<f64>,
    /// Numbered from zero. Each sample is its own, where none is named.
    pub subjects: Vec<usize>,
    pub is_normalised: bool,
    /// Whether it is one of many, which share the time that one would take.
    pub is_one_of_many: bool,
}

/// Each sample's angle and strength.
pub type Draw = Vec<[f32; 2]>;

/// What a chain knows of the genes.
struct Own<'a> {
    batch: &'a Batch,
    /// Less the template's levels, and with the gaps filled.
    values: DMatrix<f64>,
    /// The samples whose mean is one offset: those of a subject, or all.
    sharing: Vec<usize>,
    df: f64,
    usual_noise: DMatrix<f64>,
    noise: DMatrix<f64>,
    waves: DMatrix<f64>,
    /// The variance of each gene's wave about the template's.
    strays: DVector<f64>,
    weights: Vec<f64>,
}

impl Batch {
    /// Many samples settle what they share quickly, and a few need many sweeps.
    pub fn chains(&self) -> usize {
        if self.subjects.len() > 200 || self.is_one_of_many { 2 } else { 4 }
    }

    fn rounds_and_sweeps(&self) -> (usize, usize) {
        let samples = self.subjects.len();
        match self.is_one_of_many {
            true => (24, (150 / samples).clamp(4, 30)),
            false => ((9000 / samples).clamp(24, 45), (600 / samples).clamp(4, 60)),
        }
    }

    /// `None` if the values defeat the arithmetic.
    pub fn draws(&self, seed: u64, chain: usize) -> Option<Vec<Draw>> {
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(stream_key(seed, &["time", &chain.to_string()]));
        let (samples, (rounds, sweeps)) = (self.subjects.len(), self.rounds_and_sweeps());
        let (mut own, mut state) = (Own::new(self)?, State::anywhere(samples, rng));
        let offsets =
            offset_covariance(&self.template, &own.values.column_mean(), &(&own.noise / samples as f64))?;
        let (mut draws, mut number) = (Vec::new(), 0);
        for round in 0..rounds {
            let genes = Genes { waves: &own.waves, noise: &own.noise, offsets: &offsets };
            let evidence = Evidence::new(&genes, &own.values, &self.subjects, &own.weights)?;
            let gain = own.gain();
            for _ in 0..if round == 0 { FIRST_SWEEPS } else { sweeps } {
                state.sweep(&evidence, number, rng);
                number += 1;
                if 3 * round >= rounds {
                    let draw = state.angles.iter().zip(&state.log_strengths);
                    draws.push(
                        draw.map(|(&angle, strength)| [angle as f32, (gain * strength.exp()) as f32])
                            .collect(),
                    );
                }
            }
            if samples > 1 {
                own.update(&state, 6 * round >= rounds, rng)?;
            }
        }
        Some(draws)
    }
}

/// Takes from each column the mean of its group.
fn centred(mut matrix: DMatrix<f64>, groups: &[usize]) -> DMatrix<f64> {
    let mut sizes = vec![0.0; groups.iter().max().map_or(0, |last| last + 1)];
    let mut sums = DMatrix::zeros(matrix.nrows(), sizes.len());
    for (column, &group) in matrix.column_iter().zip(groups) {
        sums.column_mut(group).axpy(1.0, &column, 1.0);
        sizes[group] += 1.0;
    }
    for (mut column, &group) in matrix.column_iter_mut().zip(groups) {
        column.axpy(-1.0 / sizes[group], &sums.column(group), 1.0);
    }
    matrix
}

impl<'a> Own<'a> {
    fn new(batch: &'a Batch) -> Option<Self> {
        let (template, samples) = (&batch.template, batch.subjects.len());
        let mut values = batch.values.clone();
        for (mut row, gene) in values.row_iter_mut().zip(&template.genes) {
            let seen = || row.iter().filter(|value| !value.is_nan());
            let mean = seen().sum::<f64>() / seen().count() as f64;
            row.apply(|value| *value = if value.is_nan() { mean } else { *value } - gene.level);
        }
        let subjects = batch.subjects.iter().max()? + 1;
        let (sharing, df, mut usual_noise) = match subjects < samples {
            true => (batch.subjects.clone(), samples - subjects, template.noise.clone()),
            false => (vec![0; samples], samples - 1, &template.noise + &template.between_subjects),
        };
        if !batch.is_normalised {
            // Each sample then has a level of its own, which may vary as much as a gene does.
            usual_noise.add_scalar_mut(usual_noise.diagonal().mean());
        }
        let strays =
            DVector::from_iterator(values.nrows(), template.genes.iter().map(|gene| gene.wave_variance));
        let noise = &usual_noise + DMatrix::from_diagonal(&strays);
        let (waves, weights) = (template.waves(), vec![1.0; samples]);
        let mut own =
            Self { batch, values, sharing, df: df as f64, usual_noise, noise, waves, strays, weights };
        own.scale_noise()?;
        Some(own)
    }

    /// By the scatter in the dimensions that no time can reach.
    fn scale_noise(&mut self) -> Option<()> {
        let root = self.noise.clone().cholesky()?.l();
        let mut whitened = root.solve_lower_triangular(&centred(self.values.clone(), &self.sharing))?;
        root.solve_lower_triangular(&self.waves)?.qr().q_tr_mul(&mut whitened);
        let others = whitened.nrows() - 4;
        self.noise *= (whitened.rows(4, others).norm_squared() + 1.0) / (self.df * others as f64 + 1.0);
        Some(())
    }

    /// How far the batch's own cosines go along the template's. Only that times a strength is seen in the values.
    fn gain(&self) -> f64 {
        let usual = self.batch.template.waves();
        (self.waves.columns(0, 2).dot(&usual.columns(0, 2)) / usual.columns(0, 2).norm_squared()).max(0.0)
    }

    /// Until the waves have settled, correlations would take up what those still miss of the rhythm, and keep it.
    fn update(&mut self, state: &State, are_waves_settled: bool, rng: &mut impl Rng) -> Option<()> {
        let wave = |sample: usize| harmonics(state.angles[sample]) * state.log_strengths[sample].exp();
        let samples = state.angles.len();
        let clock =
            DMatrix::from_iterator(4, samples, (0..samples).flat_map(|sample| wave(sample).data.0[0]));
        let precision = self.noise.clone().cholesky()?.inverse();
        self.draw_gaps(&clock, &precision, rng);
        let (clock, values) = (centred(clock, &self.sharing), centred(self.values.clone(), &self.sharing));
        self.draw_waves(&clock, &values, &precision, rng)?;
        self.learn_noise(
            values - &self.waves * clock,
            &precision,
            if are_waves_settled { self.df } else { 0.0 },
        )
    }

    /// Each given the sample's other genes.
    fn draw_gaps(&mut self, clock: &DMatrix<f64>, precision: &DMatrix<f64>, rng: &mut impl Rng) {
        if !self.batch.values.iter().any(|value| value.is_nan()) {
            return;
        }
        let mut residuals = centred(&self.values - &self.waves * clock, &self.sharing);
        for cell in (0..residuals.len()).filter(|&cell| self.batch.values[cell].is_nan()) {
            let (gene, sample) = (cell % residuals.nrows(), cell / residuals.nrows());
            let own = precision[(gene, gene)];
            let step = rng.sample::<f64, _>(StandardNormal) / own.sqrt()
                - precision.column(gene).dot(&residuals.column(sample)) / own;
            residuals[cell] += step;
            self.values[cell] += step;
        }
    }

    /// In the eigenvectors of the clock's own products, the four weights of all genes are independent.
    fn draw_waves(
        &mut self,
        clock: &DMatrix<f64>,
        values: &DMatrix<f64>,
        precision: &DMatrix<f64>,
        rng: &mut impl Rng,
    ) -> Option<()> {
        let usual = self.batch.template.waves();
        let scaled = clock.map_with_location(|term, _, it| it * STRAY_SHARES[term]);
        let weighted = scaled.map_with_location(|_, sample, it| it * self.weights[sample]).transpose();
        let axes = (scaled * &weighted).symmetric_eigen();
        let mut strays = precision * (values * &weighted - &usual * (clock * &weighted)) * &axes.eigenvectors;
        for (mut stray, information) in strays.column_iter_mut().zip(&axes.eigenvalues) {
            let mut own = precision * information.max(0.0);
            self.strays.iter().enumerate().for_each(|(at, variance)| own[(at, at)] += 1.0 / variance);
            let root = own.cholesky()?;
            let luck = DVector::from_fn(stray.len(), |_, _| rng.sample(StandardNormal));
            let drawn = root.solve(&(&stray + root.l() * luck));
            stray.copy_from(&drawn);
        }
        let strays = strays * axes.eigenvectors.transpose();
        let chi_squared = ChiSquared::new(STRAY_DF + 4.0).ok()?;
        for ((variance, stray), gene) in
            self.strays.iter_mut().zip(strays.row_iter()).zip(&self.batch.template.genes)
        {
            let drawn = (STRAY_DF * gene.wave_variance + stray.norm_squared()) / rng.sample(chi_squared);
            *variance = drawn.min(WIDEST_STRAY * gene.wave_variance);
        }
        self.waves = usual + strays.map_with_location(|_, term, it| it * STRAY_SHARES[term]);
        Some(())
    }

    /// The template's covariance, with the batch's scale for each gene, is the prior of the batch's own, which has
    /// the `say` of so many samples.
    fn learn_noise(&mut self, mut residuals: DMatrix<f64>, precision: &DMatrix<f64>, say: f64) -> Option<()> {
        let (genes, inflation) = (residuals.nrows() as f64, residuals.ncols() as f64 / self.df);
        let pulls = precision * &residuals;
        for ((mut residual, pull), weight) in
            residuals.column_iter_mut().zip(pulls.column_iter()).zip(&mut self.weights)
        {
            *weight =
                (FULL_WEIGHT * (genes + SAMPLE_DF) / (inflation * residual.dot(&pull) + SAMPLE_DF)).min(1.0);
            residual *= weight.sqrt();
        }
        let squares = &residuals * residuals.transpose();
        let scale = (self.usual_noise.clone().cholesky()?.solve(&squares).trace() + SCALE_DF)
            / (genes * self.df + SCALE_DF);
        let deviation = |square: f64, usual: f64| {
            ((square / usual + VARIANCE_DF * scale) / (self.df + VARIANCE_DF)).sqrt()
        };
        let deviations = squares.diagonal().zip_map(&self.usual_noise.diagonal(), deviation);
        let prior = self.usual_noise.component_mul(&(&deviations * deviations.transpose()));
        self.noise = (prior * CORRELATION_DF + squares * (say / self.df)) / (CORRELATION_DF + say);
        Some(())
    }
}
