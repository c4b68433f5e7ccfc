//! Subjects in two conditions. What their visits, or their tissues, share cancels in the difference.
//!
//! A subject moves a condition's arrow by `e = Σ influence·residual`, over its samples. The correlation of those
//! between two conditions is that of the two arrows' errors. It is shrunk by a prior that all genes share.

use std::collections::BTreeMap;

use cophase_core::data::{Dataset, Sampling};
use cophase_core::text::{counted, quoted};
use rayon::prelude::*;

use super::covariance::Complex;
use super::estimates::Estimates;
use super::grid_prior::{mean, posteriors};
use super::rhythm::Rhythm;
use super::views::ADJUSTED;

/// Values of Fisher's `atanh ρ`: from −0.2 to 0.98.
const FISHER_Z: [f64; 13] = [-0.2, 0.0, 0.15, 0.3, 0.5, 0.7, 0.9, 1.1, 1.3, 1.5, 1.75, 2.0, 2.3];
/// With fewer dimensions, a correlation says nothing.
const FEWEST_DF: f64 = 4.0;
/// A subject with so many samples has an arrow of its own, and so gives two dimensions.
const SAMPLES_FOR_AN_ARROW: f64 = 3.0;

/// How a gene's errors in two conditions go together.
#[derive(Clone, Copy, Debug, Default)]
pub struct Correlation {
    pub mean: f64,
    /// What doubt of it adds to one over the degrees of freedom.
    inverse_df: f64,
}

impl Correlation {
    /// Two rhythms with independent errors, whose difference has the error of these two's.
    pub fn narrowed(self, rhythms: [Rhythm; 2]) -> [Rhythm; 2] {
        let kept = 1.0 - self.shared_error(rhythms);
        let narrow = |it: Rhythm| Rhythm {
            covariance: it.covariance.scaled(kept),
            df: 1.0 / (1.0 / it.df + self.inverse_df),
            ..it
        };
        if self.mean == 0.0 { rhythms } else { rhythms.map(narrow) }
    }

    /// The share of their summed variances that cancels.
    pub fn shared_error(self, rhythms: [Rhythm; 2]) -> f64 {
        let [a, b] = rhythms.map(|it| it.covariance.variance);
        2.0 * self.mean * (a * b).sqrt() / (a + b)
    }
}

/// What each subject does to one gene's arrow, in each view.
type Moves = [Vec<Complex>; 2];

/// One condition's subjects, with their numbers of samples, and what each does to each gene's arrow.
struct Sway<'a> {
    /// A place among the sums, and the samples.
    subjects: BTreeMap<&'a str, (usize, usize)>,
    /// For each gene of the study.
    genes: Vec<Option<Moves>>,
}

/// Each subject's place and its number of samples. Slow noise that subjects share leaves nothing to pair.
fn subjects_of<'a>(Estimates { analysis, .. }: &Estimates<'a>) -> BTreeMap<&'a str, (usize, usize)> {
    let mut found = BTreeMap::new();
    let Some(priors) = analysis.fit.model.robust() else { return found };
    for (experiment, profile) in analysis.dataset.experiments.iter().zip(&priors.experiments) {
        let subjects = experiment.subjects.iter().filter(|_| profile.sampling == Sampling::Independent);
        for name in subjects.flat_map(|it| (0..it.of_sample.len()).map(|sample| it.name_of(sample))) {
            let place = found.len();
            found.entry(name).or_insert((place, 0)).1 += 1;
        }
    }
    found
}

impl<'a> Sway<'a> {
    /// `delays` bring each view onto the reference's clock.
    fn new(estimates: &Estimates<'a>, delays: [f64; 2]) -> Self {
        let (analysis, subjects) = (estimates.analysis, subjects_of(estimates));
        let of_view = |gene: usize, view: usize| {
            let mut sums = vec![Complex::ZERO; subjects.len()];
            let turn = Complex::cis(-estimates.angle_at_origin - delays[view]);
            for series in estimates.trends.of(gene) {
                let index = series.experiment as usize;
                let factors = analysis
                    .fit
                    .model
                    .robust()
                    .filter(|_| view == ADJUSTED && estimates.removes_factors())
                    .map_or(&[][..], |it| it.factors(index));
                let Some(own) = &analysis.dataset.experiments[index].subjects else { continue };
                for sample in
                    estimates.cosinors.fit(gene, series, factors).into_iter().flat_map(|fit| fit.samples)
                {
                    if let Some(&(place, _)) = subjects.get(own.name_of(sample.index)) {
                        sums[place] += (sample.influence * sample.residual).conj() * turn;
                    }
                }
            }
            sums
        };
        let genes =
            estimates.genes.par_iter().map(|it| it.map(|it| [0, 1].map(|view| of_view(it.index, view))));
        Self { genes: genes.collect(), subjects }
    }

    fn correlations(&self, other: &Self) -> Option<Vec<[Correlation; 2]>> {
        let shared = self.subjects.iter().filter_map(|(name, &own)| Some([own, *other.subjects.get(name)?]));
        let shared: Vec<[(usize, usize); 2]> = shared.collect();
        let samples = [0, 1].map(|side| shared.iter().map(|it| it[side].1).sum::<usize>() as f64);
        let all = [self, other].map(|it| it.subjects.values().map(|it| it.1).sum::<usize>() as f64);
        let count = shared.len() as f64;
        let df = if samples[0].min(samples[1]) >= SAMPLES_FOR_AN_ARROW * count {
            2.0 * count - 2.0
        } else {
            count - 3.0
        };
        if df < FEWEST_DF {
            return None;
        }
        // Subjects in one condition alone add errors that nothing cancels.
        let overlap = (samples[0] / all[0] * samples[1] / all[1]).sqrt();
        let of_view = |view: usize| {
            let log_likelihoods = |genes: (&Option<Moves>, &Option<Moves>)| {
                let (Some(a), Some(b)) = genes else { return [0.0; FISHER_Z.len()] };
                let pairs = || shared.iter().map(|it| (a[view][it[0].0], b[view][it[1].0]));
                let squares = pairs().map(|it| it.0.norm_sqr()).sum::<f64>()
                    * pairs().map(|it| it.1.norm_sqr()).sum::<f64>();
                let found = pairs().map(|(a, b)| (a * b.conj()).re).sum::<f64>() / squares.sqrt();
                // The density of a sample correlation, as Hotelling (1953) approximates it.
                let at = |rho: f64| 0.5 * df * (1.0 - rho * rho).ln() - (df - 0.5) * (1.0 - rho * found).ln();
                FISHER_Z.map(|z| if found.is_finite() { at(z.tanh()) } else { 0.0 })
            };
            let correlation = |posterior: [f64; FISHER_Z.len()]| {
                let log_kept = |at: usize| (1.0 - overlap * FISHER_Z[at].tanh()).ln();
                let doubt = mean(&posterior, |at| log_kept(at).powi(2)) - mean(&posterior, log_kept).powi(2);
                Correlation {
                    mean: overlap * mean(&posterior, |at| FISHER_Z[at].tanh()),
                    inverse_df: 0.5 * doubt.max(0.0),
                }
            };
            posteriors(&self.genes.iter().zip(&other.genes).map(log_likelihoods).collect::<Vec<_>>())
                .into_iter()
                .map(correlation)
        };
        Some(of_view(0).zip(of_view(1)).map(<[Correlation; 2]>::from).collect())
    }
}

/// For each two conditions that share subjects, each gene's correlation in each view.
#[derive(Default)]
pub struct Pairing(BTreeMap<[usize; 2], Vec<[Correlation; 2]>>);

impl Pairing {
    pub fn new(conditions: &[Estimates], delays: &[[f64; 2]]) -> Self {
        let subjects: Vec<_> = conditions.iter().map(subjects_of).collect();
        let pairs = (0..conditions.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
        let pairs: Vec<_> =
            pairs.filter(|&[a, b]| subjects[a].keys().any(|name| subjects[b].contains_key(name))).collect();
        if pairs.is_empty() {
            return Self::default();
        }
        let sways: Vec<Sway> =
            conditions.iter().zip(delays).map(|(it, &delays)| Sway::new(it, delays)).collect();
        Self(
            pairs
                .into_par_iter()
                .filter_map(|[a, b]| Some(([a, b], sways[a].correlations(&sways[b])?)))
                .collect(),
        )
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn of(&self, gene: usize, [a, b]: [usize; 2]) -> [Correlation; 2] {
        self.0.get(&[a.min(b), a.max(b)]).map_or_else(Default::default, |genes| genes[gene])
    }
}

/// Says whether subjects lie within conditions, across them, or some of each.
pub fn describe(study: &Dataset) -> Option<String> {
    let column = quoted(&study.experiments.iter().find_map(|it| it.subjects.as_ref())?.column);
    let mut conditions_of: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for experiment in &study.experiments {
        for name in experiment.subjects.iter().flat_map(|subjects| &subjects.names) {
            let conditions = conditions_of.entry(name).or_default();
            conditions
                .extend((!conditions.contains(&&*experiment.condition)).then_some(&*experiment.condition));
        }
    }
    let (all, across) = (conditions_of.len(), conditions_of.values().filter(|it| it.len() > 1).count());
    let subjects = format!("the {} of {column}", counted(all, "subject"));
    Some(match across {
        0 => format!(
            "{subjects} lie within conditions, so a difference must exceed what differs between subjects"
        ),
        _ if across == all => format!("{subjects} lie across conditions, so each is compared with itself"),
        _ => format!(
            "of {subjects}, {across} lie across conditions and are compared with themselves, and {} within one",
            all - across
        ),
    })
}
