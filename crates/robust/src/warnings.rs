//! What a user should know about a robust fit. Each warning names a cause that was checked.

use cophase_core::data::Dataset;
use cophase_core::fit::{ExperimentFit, check_clock};
use cophase_core::text::{Findings, Warning};

use crate::learn::Learned;

/// Shared noise is worth a warning when it alone would have called this share of the genes.
const NOTICEABLE_SHARE: f64 = 0.005;
/// Most studies have a milder outlier, which gets a note.
const WILD_NOISE: f64 = 2.0;
const MOST_NAMED: usize = 10;

pub fn about(dataset: &Dataset, fits: &[ExperimentFit], learned: &Learned) -> Vec<String> {
    let check = |index: usize, findings: &mut Findings| {
        let profile = &learned.priors.experiments[index];
        check_clock(dataset, index, &fits[index], profile.rhythmic, findings);
        let samples = dataset.experiments[index].samples.iter().zip(&profile.samples);
        let outliers: Vec<String> = (samples
            .filter(|(_, sample)| sample.outlier && sample.noise > WILD_NOISE))
        .map(|(name, sample)| format!("{name} ({:.1} times)", sample.noise))
        .collect();
        if !outliers.is_empty() {
            let (subject, them) =
                if outliers.len() == 1 { ("A sample is", "it") } else { ("Samples are", "them") };
            let (named, others) = outliers.split_at(outliers.len().min(MOST_NAMED));
            let more = if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
            let named = named.join(", ");
            let sentence = format!(
                "{subject} far noisier than the typical one: {named}{more}. The fit weighs {them} down."
            );
            findings.add(Warning::NoisySamples, sentence.into());
        }
        if let Some(period) = profile.other_period {
            let (places, unit) = ((1.0 - period.log10().floor()).max(0.0) as usize, dataset.unit_suffix());
            let sentence = format!(
                "There is a stronger rhythm, with a period of about {period:.places$}{unit}. The fit allows for it, and \
                 calls only what cycles beside it."
            );
            findings.add(Warning::OtherPeriod, sentence.into());
        }
    };
    let mut findings = Findings::of_each(&dataset.experiment_names(), check);
    if learned.shared_noise_calls > NOTICEABLE_SHARE {
        let sentence = format!(
            "About {:.0}% of the genes seem to cycle only along with the hidden factors, and almost none apart from \
             them. Noise that samples share looks like that, so they were not called.",
            (100.0 * learned.shared_noise_calls).max(1.0)
        );
        findings.add(Warning::SharedNoise, sentence.into());
    }
    findings.into_warnings()
}
