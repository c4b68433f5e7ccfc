//! Warnings about what a study is too small or too noisy to show.

use cophase_core::quantile::upper_median;
use cophase_core::score::GeneScore;
use cophase_core::text::{Findings, Warning};

/// The SNR at which a rhythm of unknown phase is found four times in five at P < 0.005, were `σ²` known.
const NEEDED_SNR: f64 = 17.0;

/// A design has little power when a typical gene must swing further than this to be found, or has fewer values.
const WEAK_FOLD: f64 = 1.5;
/// A design that calls this share of its genes has shown its power.
const FEW_CALLS: f64 = 0.02;
const FEW_OBSERVATIONS: u32 = 12;

/// Under this many genes, each one has a noticeable say in the periods and priors that it is then tested with.
const FEW_GENES: usize = 30;

/// The peak-to-trough fold swing that this gene would need to be found, if its noise were white.
fn detectable_fold(score: &GeneScore) -> f64 {
    let information: f64 = score
        .series
        .iter()
        .map(|series| f64::from(series.observations) / (2.0 * f64::from(series.noise_sd).powi(2)))
        .sum();
    let spare = (f64::from(score.observations()) - 3.0 * score.series.len() as f64).max(1.0);
    // Having to estimate the noise raises the bar.
    (2.0 * (NEEDED_SNR * (1.0 + 6.0 / spare) / information).sqrt()).exp2()
}

/// What one gene's design can show.
#[derive(Clone, Copy, Debug)]
pub struct Sensitivity {
    detectable_fold: f64,
    observations: u32,
}

impl Sensitivity {
    pub fn of(score: &GeneScore) -> Self {
        Self { detectable_fold: detectable_fold(score), observations: score.observations() }
    }
}

pub fn check(genes: &[Sensitivity], called: usize, findings: &mut Findings) {
    if genes.is_empty() {
        return;
    }
    let fold = upper_median(genes.iter().map(|gene| gene.detectable_fold));
    let observations = upper_median(genes.iter().map(|gene| gene.observations.into())) as u32;

    if (fold > WEAK_FOLD && (called as f64) < FEW_CALLS * genes.len() as f64)
        || observations < FEW_OBSERVATIONS
    {
        let swing = if fold < 100.0 { format!("about {fold:.1}") } else { "over 100".to_owned() };
        findings.add(Warning::LittlePower, format!("This design has little power: a typical gene has {observations} values and must swing {swing}-fold from peak to \
             trough to be found. A gene that is not called may still cycle. More replicates, times or experiments would help.").into());
    }
    if genes.len() < FEW_GENES {
        findings.add(Warning::FewGenes, format!("With so few genes ({}), the periods, phase shifts and noise were fitted to the very genes that are tested, so \
             P values near the cut-off are optimistic.",
            genes.len()).into());
    }
}
