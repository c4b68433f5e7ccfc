//! A few genes in the model, one in each lane.

use nalgebra::{DMatrix, DVector};

use super::equations::Eliminated;
use super::groups::{GROUPS, Group};
use super::lanes::Lanes;
use super::model::{Model, Part, Prior, Unknown};
use crate::diff::vectors::{LANES, on_wide_vectors};

/// A flat prior has this share of its column's precision, so that what the data leave open gets a huge error.
const FLATNESS: f64 = 1e-9;
const LEAST_VARIANCE: f64 = 1e-7;

/// For each group, `ln(1 + ratio)` of its first ratio, and its second.
pub type Ratios = [[Lanes; 2]; GROUPS.len()];

/// What is known of a block's genes before they are fitted.
#[derive(Clone)]
pub struct Known {
    pub genes: [usize; LANES],
    /// In each part, the noise's standard deviation in log2, but for the factor `σ` that all parts share.
    pub noise: Vec<Lanes>,
    /// In each condition. It sets the size of the harmonics.
    pub squared_amplitudes: Vec<Lanes>,
}

pub struct Block<'a> {
    model: &'a Model<'a>,
    parts: &'a [Part<'a>],
    known: &'a Known,
    /// For each row: the value over its noise, and its weight, which is zero at a gap.
    points: Vec<[Lanes; 2]>,
    products: Vec<Lanes>,
    eliminated: Eliminated,
}

/// The outcome of one setting of the ratios.
pub struct Solved {
    pub squares: Lanes,
    pub df: Lanes,
    /// `ln(|Σ|·|XᵀΣ⁻¹X|)`, up to a constant.
    pub log_volume: Lanes,
}

impl<'a> Block<'a> {
    pub fn new(model: &'a Model<'a>, parts: &'a [Part<'a>], known: &'a Known) -> Self {
        let mut points = Vec::with_capacity(model.rows.len());
        for (part, noise) in parts.iter().zip(&known.noise) {
            let (experiment, first) = (part.experiment, points.len());
            points.resize(first + experiment.times.len(), [Lanes::ZERO; 2]);
            for (lane, row) in (0..LANES).filter_map(|lane| Some((lane, part.row_of(known.genes[lane])?))) {
                let dispersion = part.noise.and_then(|it| it.dispersion);
                let mean = f64::from(experiment.means[row]).exp2();
                let poisson_share = dispersion.map_or(0.0, |dispersion| 1.0 / (1.0 + dispersion * mean));
                for (sample, &value) in experiment.series(row).iter().enumerate() {
                    if value.is_finite() && !part.profile.is_some_and(|it| it.samples[sample].set_aside) {
                        let depth = experiment.size_factors.get(sample).map_or(1.0, |&it| f64::from(it));
                        let variance = part.noise.map_or(1.0, |it| it.sample_variances[sample]);
                        let [point, weight] = &mut points[first + sample];
                        point.0[lane] = f64::from(value) / noise.0[lane];
                        weight.0[lane] = 1.0 / (variance * (1.0 + poisson_share * (1.0 / depth - 1.0)));
                    }
                }
            }
        }
        let mut block =
            Self { model, parts, known, points, products: Vec::new(), eliminated: Default::default() };
        block.sum_products();
        block
    }

    /// Unknowns with flat priors are in log2, and the random ones in multiples of each part's noise.
    #[inline(always)]
    fn column(&self, (unknown, value): (usize, f64), precision: Lanes) -> Lanes {
        match self.model.priors[unknown] {
            Prior::Flat | Prior::Harmonic(..) => precision * value,
            _ => Lanes::all(value),
        }
    }

    fn sum_products(&mut self) {
        let (mut products, mut columns) = (vec![Lanes::ZERO; self.model.pattern.entries()], Vec::new());
        on_wide_vectors!({
            for (row, &[value, weight]) in self.model.rows.iter().zip(&self.points) {
                let precision = Lanes::all(1.0) / self.known.noise[row.part];
                columns.clear();
                for &term in &row.terms {
                    columns.push(self.column(term, precision));
                }
                columns.push(value);
                let mut entries = row.entries.iter();
                for (count, &second) in columns.iter().enumerate() {
                    let weighted = second * weight;
                    for (&first, &entry) in columns[..=count].iter().zip(&mut entries) {
                        products[entry as usize] = products[entry as usize] + first * weighted;
                    }
                }
            }
        });
        self.products = products;
    }

    pub fn solve(&mut self, ratios: &Ratios) -> Solved {
        let Self { model: Model { priors, pattern, .. }, products, eliminated, .. } = self;
        let ratios =
            ratios.map(|[first, second]| [first.map(|it| if it == 0.0 { it } else { it.exp_m1() }), second]);
        let (mut variances, mut last) = (Vec::with_capacity(priors.len()), (f64::NAN, Lanes::ZERO));
        eliminated.entries.clone_from(products);
        on_wide_vectors!({
            let entries = &mut eliminated.entries;
            for (unknown, &prior) in priors.iter().enumerate() {
                let (diagonal, [slow, memory]) = (pattern.diagonal(unknown), ratios[Group::Slow as usize]);
                let variance = match prior {
                    Prior::Flat => Lanes::all(1.0 / FLATNESS) / (products[diagonal] + 1.0),
                    Prior::Harmonic(condition, size) => {
                        self.known.squared_amplitudes[condition] * size + 1e-12
                    }
                    Prior::Known(variance) => Lanes::all(variance),
                    Prior::Ratio(group, at, unit) => ratios[group as usize][at] * unit + LEAST_VARIANCE,
                    Prior::Slow(None) => slow + LEAST_VARIANCE,
                    Prior::Slow(Some((earlier, lags))) => {
                        if lags != last.0 {
                            last = (lags, memory.map(|it| it.powf(lags)));
                        }
                        let variance = (Lanes::all(1.0) - last.1 * last.1) * (slow + LEAST_VARIANCE) + 1e-12;
                        let (own, link) = (pattern.diagonal(earlier), pattern.entry(earlier, unknown));
                        entries[own] = entries[own] + last.1 * last.1 / variance;
                        entries[link] = entries[link] - last.1 / variance;
                        variance
                    }
                };
                entries[diagonal] = entries[diagonal] + Lanes::all(1.0) / variance;
                variances.push(variance);
            }
            pattern.eliminate(eliminated);
            let (mut df, mut volume, mut log_volume) = (Lanes::ZERO, Lanes::all(1.0), Lanes::ZERO);
            for [_, weight] in &self.points {
                df = df + weight.map(|weight| f64::from(weight > 0.0));
            }
            for (unknown, (prior, &variance)) in priors.iter().zip(&variances).enumerate() {
                let widening = eliminated.entries[pattern.diagonal(unknown)] * variance;
                if let Prior::Flat = prior {
                    df = df - widening.map(|it| f64::from(it > 1e3));
                }
                volume = volume * widening;
                if unknown % 24 == 23 || unknown + 1 == priors.len() {
                    (log_volume, volume) = (log_volume + volume.map(f64::ln), Lanes::all(1.0));
                }
            }
            Solved { squares: eliminated.entries[pattern.diagonal(priors.len())], df, log_volume }
        })
    }

    /// For each part, the squares that the last solution leaves, and the number of values.
    pub fn residual_squares(&self) -> Vec<[Lanes; 2]> {
        let mut sums = vec![[Lanes::ZERO; 2]; self.parts.len()];
        on_wide_vectors!({
            let estimates = self.model.pattern.estimates(&self.eliminated);
            for (row, &[mut rest, weight]) in self.model.rows.iter().zip(&self.points) {
                let precision = Lanes::all(1.0) / self.known.noise[row.part];
                for &term in &row.terms {
                    rest = rest - self.column(term, precision) * estimates[term.0];
                }
                let [squares, count] = sums[row.part];
                sums[row.part] =
                    [squares + rest * rest * weight, count + weight.map(|it| f64::from(it > 0.0))];
            }
        });
        sums
    }

    /// Takes from the values what the factors add along the rhythms, by the loadings of the last solution.
    pub fn remove_leanings<'f>(&mut self, leanings: impl Iterator<Item = &'f Vec<f64>>) {
        let estimates = self.model.pattern.estimates(&self.eliminated);
        for (number, leaning) in leanings.enumerate() {
            let loading = estimates[self.model.unknowns[&Unknown::Factor(number)]];
            self.points
                .iter_mut()
                .zip(leaning)
                .for_each(|(point, &part)| point[0] = point[0] - loading * part);
        }
        self.sum_products();
    }

    /// Each lane's estimates of these weighted sums of unknowns, and their covariance in `σ²`.
    pub fn estimates(&self, sums: &[Vec<(usize, Lanes)>]) -> [(DVector<f64>, DMatrix<f64>); LANES] {
        let mut found =
            std::array::from_fn(|_| (DVector::zeros(sums.len()), DMatrix::zeros(sums.len(), sums.len())));
        on_wide_vectors!({
            let mut earlier = Vec::with_capacity(sums.len());
            for (row, terms) in sums.iter().enumerate() {
                earlier.push(self.model.pattern.combination(&self.eliminated, terms));
                for (column, other) in earlier.iter().enumerate() {
                    let entry = self.eliminated.covariance(&earlier[row], other);
                    for (lane, (values, covariance)) in found.iter_mut().enumerate() {
                        (covariance[(row, column)], covariance[(column, row)]) =
                            (entry.0[lane], entry.0[lane]);
                        values[row] = earlier[row].estimate.0[lane];
                    }
                }
            }
        });
        found
    }
}
