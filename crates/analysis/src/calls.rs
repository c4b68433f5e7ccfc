//! A finished analysis: every gene compared with the backgrounds and with the others.

use cophase_core::data::Dataset;
use cophase_core::data::Experiment;
use cophase_core::model::{Model, Settings, q_values};
use cophase_core::score::Tail;
use cophase_core::score::{BackgroundScore, GeneScore, Null, upper_threshold};
use cophase_core::text::{Findings, Warning};
use cophase_core::{Observer, Result};
use serde::{Deserialize, Serialize};

use crate::Models;
use crate::samples::{self, SampleCheck};
use crate::sensitivity::{self, Sensitivity};
use crate::wells;
use crate::{Fit, FittedModel, plausibility, second};

/// A study with its fit, its scores and its calls.
#[derive(Clone, Debug)]
pub struct Analysis {
    pub dataset: Dataset,
    pub fit: Fit,
    /// In the order of the dataset's genes.
    pub scores: Vec<GeneScore>,
    /// In the order of the dataset's genes.
    pub calls: Vec<GeneCall>,
    pub permuted_thresholds: Thresholds,
    pub simulated_thresholds: Thresholds,
    /// All warnings: the input's, the fit's and those about the calls.
    pub warnings: Vec<String>,
    /// For each experiment, in the order of its times.
    pub samples: Vec<Vec<SampleCheck>>,
}

/// The verdicts on one gene.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct GeneCall {
    /// From 1.
    pub rank: u32,
    pub periodic: bool,
    pub p_value: f64,
    pub q_value: f64,
    pub periodic_snr: bool,
    pub periodic_lpi: bool,
    pub periodic_bic: bool,
    pub periodic_strict: bool,
    /// Of the rhythm at half the period, where that was fitted.
    pub second_q_value: Option<f64>,
}

/// The values that a share `fpr` of a background's genes pass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Thresholds {
    pub background_genes: usize,
    /// A gene passes above this.
    pub snr: f32,
    /// A gene passes below this.
    pub lpi: f32,
    /// A gene passes the strict rule when its mean SNR is above this.
    pub strict: f32,
}

impl Thresholds {
    fn of<'a>(background: impl Iterator<Item = &'a BackgroundScore> + Clone, fpr: f64) -> Self {
        let above =
            |pick: fn(&BackgroundScore) -> f32| upper_threshold(background.clone().map(pick).collect(), fpr);
        Self {
            background_genes: background.clone().count(),
            snr: above(|score| score.snr),
            lpi: -above(|score| -score.lpi),
            strict: above(|score| score.snr_high),
        }
    }
}

/// The least scale of the tail of the permuted genes' log SNR. It only keeps ties from making it zero.
const SCALE_OF_LOG_SNR: f64 = 0.01;

/// The peak-to-trough fold swings at which called genes are counted.
const FOLD_SWINGS: [f64; 4] = [1.1, 1.25, 1.5, 2.0];

impl Analysis {
    /// Fits, scores and calls.
    pub fn run(
        dataset: Dataset,
        settings: &Settings,
        models: &dyn Models,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let fit = models.fit(&dataset, settings, observer)?;
        let scores = models.score(&dataset, &fit, observer)?;
        Ok(Self::conclude(dataset, fit, scores))
    }

    /// Makes the calls from the scores of all of a study's genes.
    pub fn conclude(dataset: Dataset, fit: Fit, scores: Vec<GeneScore>) -> Self {
        let sensitivities = scores.iter().map(Sensitivity::of).collect();
        Self::call(dataset, fit, scores).diagnosed(sensitivities)
    }

    /// The calls alone, which need no score's series or estimates.
    pub fn call(mut dataset: Dataset, fit: Fit, scores: Vec<GeneScore>) -> Self {
        fit.model.settle_defaults(&mut dataset);
        let settings = &fit.settings;
        let permuted_thresholds =
            Thresholds::of(scores.iter().flat_map(|score| &score.permuted), settings.fpr);
        let simulated_thresholds =
            Thresholds::of(scores.iter().flat_map(|score| &score.simulated), settings.fpr);
        let sized = settings.min_amplitude > 0.0;
        let robust = settings.model == Model::Robust;
        let (p_values, q_values) = match &fit.model {
            // A well's rhythm need not have the period of the others.
            FittedModel::Robust(_) if dataset.is_plate() && !sized => {
                let of_wells = |score: &GeneScore| wells::in_most(score.series.iter().map(|it| it.own_wave));
                let p_values: Vec<f64> = scores.iter().map(of_wells).collect();
                (p_values.clone(), q_values(&p_values))
            }
            FittedModel::Robust(priors) => {
                let views: Vec<_> = scores.iter().map(|score| &score.p_values[..]).collect();
                priors.p_and_q_values(&views, &dataset)
            }
            FittedModel::Paper | FittedModel::RobustOfFormat1(_) => {
                let null_evidence = scores.iter().flat_map(|score| &score.null_evidence).copied().collect();
                // The robust model of format 1 tested log odds, whatever the minimum amplitude.
                let least_scale = if robust || sized { Tail::SCALE_OF_LOG_ODDS } else { SCALE_OF_LOG_SNR };
                let null = Null::new(null_evidence, least_scale);
                let p_values: Vec<f64> = scores.iter().map(|score| null.p_value(score.evidence)).collect();
                let q_values = q_values(&p_values);
                (p_values, q_values)
            }
        };

        let call_of = |((score, &p_value), q_value): ((&GeneScore, &f64), f64)| {
            let periodic_snr = score.snr.mean > permuted_thresholds.snr;
            let periodic_lpi = score.lpi < permuted_thresholds.lpi;
            let periodic_bic = score.bic > 0.0;
            let significant = q_value < settings.fdr;
            let by_the_paper = periodic_snr && periodic_lpi && periodic_bic && (significant || !sized);
            GeneCall {
                rank: 0,
                periodic: if robust { significant } else { by_the_paper },
                p_value,
                q_value,
                periodic_snr,
                periodic_lpi,
                periodic_bic,
                periodic_strict: score.snr.mean > permuted_thresholds.strict,
                second_q_value: None,
            }
        };
        let mut calls: Vec<GeneCall> = scores.iter().zip(&p_values).zip(q_values).map(call_of).collect();
        if let Some(priors) = fit.model.robust() {
            second::call(&scores, &mut calls, priors);
        }
        let mut order: Vec<usize> = (0..scores.len()).collect();
        order.sort_by(|&a, &b| scores[b].strength.total_cmp(&scores[a].strength));
        order.iter().zip(1..).for_each(|(&gene, rank)| calls[gene].rank = rank);
        let warnings = plausibility::withdraw_impossible(&dataset, &scores, &mut calls).into_warnings();

        Self {
            dataset,
            fit,
            scores,
            calls,
            permuted_thresholds,
            simulated_thresholds,
            warnings,
            samples: Vec::new(),
        }
    }

    /// Adds the checks of the samples, and the warnings. There is a sensitivity for each gene.
    pub fn diagnosed(mut self, sensitivities: Vec<Sensitivity>) -> Self {
        self = self.with_checked_samples();
        if self.is_plate() {
            // The others are of one clock for all rows.
            self.warnings = [&self.dataset.warnings[..], &self.warnings].concat();
            return self;
        }
        let called = self.calls.iter().filter(|call| call.periodic).count();
        let mut findings = samples::check_times(&self.dataset, &self.fit, &self.samples);
        check_paper_model(&self.dataset, &self.fit, &mut findings);
        sensitivity::check(&sensitivities, called, &mut findings);
        self.warnings =
            [&self.dataset.warnings[..], &self.fit.warnings, &self.warnings, &findings.into_warnings()]
                .concat();
        self
    }

    /// Checks the samples, unless that was done. Format 1 stored no checks; its calls and warnings stay as stored.
    pub fn with_checked_samples(mut self) -> Self {
        if self.samples.is_empty() {
            self.samples = samples::check(&self.dataset, &self.fit, &self.scores, &self.ranked());
        }
        self
    }

    /// Whether it has fitted the wells of a plate, each by itself.
    pub fn is_plate(&self) -> bool {
        self.dataset.is_plate() && self.fit.model != FittedModel::Paper
    }

    /// Gene indices, best first.
    pub fn ranked(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.calls.len()).collect();
        order.sort_by_key(|&gene| self.calls[gene].rank);
        order
    }

    /// Whether a gene's rhythm at half the period is called.
    pub fn has_second_rhythm(&self, gene: usize) -> bool {
        self.calls[gene].second_q_value.is_some_and(|q_value| q_value < self.fit.settings.fdr)
    }

    /// Those genes, the clearest first; or `None` if no gene was tested.
    pub fn second_rhythms(&self) -> Option<Vec<usize>> {
        self.calls.iter().find(|call| call.second_q_value.is_some())?;
        let mut genes: Vec<usize> =
            (0..self.calls.len()).filter(|&gene| self.has_second_rhythm(gene)).collect();
        let clarity = |gene: usize| {
            self.scores[gene].second.iter().flat_map(|second| &second.p_values).copied().fold(1.0, f64::min)
        };
        genes.sort_by(|&a, &b| clarity(a).total_cmp(&clarity(b)));
        Some(genes)
    }

    /// For each fold swing, the number of called genes that swing at least so far.
    pub fn called_by_swing(&self) -> [(f64, usize); 4] {
        FOLD_SWINGS.map(|fold| {
            let genes = self.scores.iter().zip(&self.calls);
            let swings = |score: &GeneScore| 2.0 * f64::from(score.amplitude.mean) >= fold.log2();
            (fold, genes.filter(|(score, call)| call.periodic && swings(score)).count())
        })
    }
}

fn check_paper_model(dataset: &Dataset, fit: &Fit, findings: &mut Findings) {
    let mut lacks = |is_needed: fn(&Experiment) -> bool, what: &str| {
        if fit.model == FittedModel::Paper && dataset.experiments.iter().any(is_needed) {
            findings.add(Warning::PaperModel, format!("The paper's model {what}.").into());
        }
    };
    lacks(
        |it| it.repeated_subjects().is_some(),
        "gives subjects no rhythms of their own, so its P values count samples",
    );
    lacks(
        |it| it.own_period || it.harmonics.is_some_and(|most| most > 1),
        "has one cosine and one period, so the harmonics and own periods that were asked for are not fitted",
    );
}
