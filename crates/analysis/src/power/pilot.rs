//! A finished analysis, as a guide to the next: each gene's noise, and the likely size of its rhythm or its change.

use cophase_core::data::Subjects;
use cophase_core::{Error, Result};

use super::information::Protocol;
use super::sizes::{self, SizePosterior};
use crate::Analysis;
use crate::diff::{Comparison, Condition, Estimates, Joint, Rhythm, Side};

/// A larger study is represented by this many genes, evenly spread.
const MOST_GENES: usize = 20_000;
/// With fewer calls, a pilot says little of the sizes.
const FEW_CALLS: usize = 20;

pub struct Pilot {
    /// The planned experiment is taken to be like the pilot's first.
    pub protocol: Protocol,
    /// With the hidden factors removed, and plain; or one, where there are none. Each has the same genes.
    pub views: Vec<Vec<PilotGene>>,
    /// Each view's weight in the harmonic mean of their P values.
    pub weights: Vec<f64>,
    /// All the genes that were tested, and those with a q-value below `fdr`.
    pub genes: usize,
    pub called: usize,
    pub fdr: f64,
    /// Whether the test was against a size, and not against zero.
    pub is_sized: bool,
    /// The mean of the estimates' degrees of freedom.
    pub df: f64,
    /// The conditions that each get the planned samples.
    pub arms: usize,
    /// The samples that each subject gave, where each had a rhythm of its own.
    pub samples_each: Option<f64>,
}

pub struct PilotGene {
    /// `ln σ²` of one sample, or of the difference of two.
    pub log_variance: f64,
    /// The log variance of its estimate in the pilot.
    pub log_error: f64,
    /// The share of that which comes from the subjects' own rhythms, and so falls with their number alone.
    pub own_share: f64,
    pub size: SizePosterior,
}

/// A gene's estimate in one view.
#[derive(Clone, Copy, PartialEq)]
struct Measure {
    rhythm: Rhythm,
    /// What one sample would need for that error, and the part of it that is the sample's own noise.
    variance: f64,
    noise: f64,
}

type Measured = [Measure; 2];

/// The genes at these places of one analysis, or the change from the first of two to the second. An estimate's variance
/// times its design's information is `σ²`.
fn measure(sides: &[(&Analysis, &[Option<u32>])], phase_offset: f64) -> Vec<Measured> {
    let per_value = |analysis: &Analysis, index: usize| {
        let times = &analysis.dataset.experiments[index].times;
        Protocol::of(analysis, index)
            .precision(times)
            .map_or(0.0, |it| 1.0 / it.variance() / times.len() as f64)
    };
    let per_value: Vec<Vec<f64>> = sides
        .iter()
        .map(|it| (0..it.0.dataset.experiments.len()).map(|index| per_value(it.0, index)).collect())
        .collect();
    let joint = Joint::new(Side::all(sides));
    let delay = |side: usize| {
        side as f64 * (phase_offset + joint.sides[0].angle_at_origin - joint.sides[side].angle_at_origin)
    };
    let delays: Vec<f64> = (0..sides.len()).map(delay).collect();
    let estimates =
        Estimates::new(&joint, &[delays.clone(), delays], &[[0, 1]][..sides.len() - 1], &Default::default());
    let of_gene = |gene: usize| {
        let views = match sides.len() {
            1 => estimates.own(0, gene)?.views,
            _ => estimates.contrast(0, gene)?.views.map(|it| it.change),
        };
        let (mut inverse, mut noise) = (0.0, 0.0);
        for ((analysis, places), per_value) in sides.iter().zip(&per_value) {
            let series = &analysis.scores[places[gene]? as usize].series;
            inverse += 1.0
                / series
                    .iter()
                    .map(|it| f64::from(it.observations) * per_value[it.experiment as usize])
                    .sum::<f64>();
            noise +=
                series.iter().map(|it| f64::from(it.noise_sd).powi(2)).sum::<f64>() / series.len() as f64;
        }
        let information = sides.len() as f64 / inverse;
        // The noise is the plain view's, and the other is taken to have as large a share.
        let share = noise / (views[1].covariance.variance * information);
        let measure = |rhythm: Rhythm| {
            let variance = rhythm.covariance.variance * information;
            Measure { rhythm, variance, noise: variance * share }
        };
        (information > 0.0).then(|| views.map(measure))
    };
    (0..estimates.genes()).filter_map(of_gene).collect()
}

impl Pilot {
    pub fn of_rhythms(analysis: &Analysis) -> Result<Self> {
        let genes = analysis.scores.len();
        let places: Vec<_> = (0..genes as u32).step_by(genes.div_ceil(MOST_GENES).max(1)).map(Some).collect();
        let called = analysis.calls.iter().filter(|call| call.q_value < analysis.fit.settings.fdr).count();
        Self::new(analysis, &measure(&[(analysis, &places)], 0.0), [genes, called], 1)
    }

    /// Of the differences between a condition and the reference.
    pub fn of_changes(comparison: &Comparison, condition: &Condition) -> Result<Self> {
        let reference = comparison.reference();
        let compared =
            || condition.differences.iter().enumerate().filter_map(|(gene, it)| Some((gene, it.as_ref()?)));
        let genes = compared().count();
        let [first, second] = [reference, condition].map(|side| {
            compared()
                .step_by(genes.div_ceil(MOST_GENES).max(1))
                .map(|(gene, _)| side.places[gene])
                .collect::<Vec<_>>()
        });
        let measured =
            measure(&[(&reference.analysis, &first), (&condition.analysis, &second)], condition.phase_offset);
        let called = compared().filter(|(_, it)| it.q_value < comparison.settings().fdr).count();
        Self::new(&reference.analysis, &measured, [genes, called], 2)
    }

    pub fn has_few_calls(&self) -> bool {
        self.called < FEW_CALLS
    }

    /// Whether its calls show how well the test of no rhythm, or no change, does.
    pub fn has_telling_calls(&self) -> bool {
        !self.has_few_calls() && !self.is_sized
    }

    fn new(
        analysis: &Analysis,
        measured: &[Measured],
        [genes, called]: [usize; 2],
        arms: usize,
    ) -> Result<Self> {
        if measured.is_empty() {
            return Err(Error::input("the pilot has no gene whose noise and rhythm could be measured"));
        }
        let view = |view: usize| {
            let sizes = sizes::learn(&measured.iter().map(|gene| gene[view].rhythm).collect::<Vec<_>>());
            let gene = |(gene, size): (&Measured, _)| PilotGene {
                log_variance: gene[view].variance.ln(),
                own_share: (1.0 - gene[view].noise / gene[view].variance).max(0.0),
                log_error: gene[view].rhythm.covariance.variance.ln(),
                size,
            };
            measured.iter().zip(sizes).map(gene).collect()
        };
        let has_factors = measured.iter().any(|[adjusted, plain]| adjusted != plain);
        let (protocol, fdr) = (Protocol::of(analysis, 0), analysis.fit.settings.fdr);
        let has_own_rhythms = analysis.fit.model.robust().is_some_and(|priors| priors.has_own_rhythms(0));
        let subjects = analysis.dataset.experiments[0].subjects.as_ref().filter(|_| has_own_rhythms);
        let is_sized = analysis.fit.settings.min_amplitude > 0.0;
        let df = measured.iter().map(|[_, plain]| plain.rhythm.df).sum::<f64>() / measured.len() as f64;
        let plain =
            analysis.fit.model.robust().filter(|_| arms == 1).map_or(0.5, |priors| priors.plain_weight());
        let weights = if has_factors { vec![1.0 - plain, plain] } else { vec![1.0] };
        Ok(Self {
            protocol,
            views: (0..weights.len()).map(view).collect(),
            weights,
            genes,
            called,
            fdr,
            is_sized,
            df,
            arms,
            samples_each: subjects.map(Subjects::samples_each),
        })
    }
}
