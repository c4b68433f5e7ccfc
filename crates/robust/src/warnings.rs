//! What a user should know about a robust fit. Each warning names a cause that was checked, and what to do.

use cophase_core::data::Dataset;
use cophase_core::fit::{ExperimentFit, clock_warnings};

use crate::learn::Learned;

/// Shared noise is worth a warning when it alone would have called this share of the genes.
const NOTICEABLE_SHARE: f64 = 0.005;
/// Most studies have a milder outlier, which gets a note.
const WILD_NOISE: f64 = 2.0;
const MOST_NAMED: usize = 10;

pub fn about(dataset: &Dataset, fits: &[ExperimentFit], learned: &Learned) -> Vec<String> {
    let profiles = &learned.priors.experiments;
    // Where a column explains the noise, that is the cause to name, and not the period.
    let explained = learned.unadjusted.iter().map(|columns| !columns.is_empty());
    let rhythmic: Vec<bool> =
        profiles.iter().zip(explained).map(|(profile, explained)| profile.rhythmic || explained).collect();
    let mut all = clock_warnings(dataset, fits, &rhythmic);
    for ((experiment, profile), unadjusted) in
        dataset.experiments.iter().zip(profiles).zip(&learned.unadjusted)
    {
        let (name, samples) = (&experiment.name, experiment.samples.iter().zip(&profile.samples));
        let outliers: Vec<String> = (samples
            .filter(|(_, sample)| sample.outlier && sample.noise > WILD_NOISE))
        .map(|(name, sample)| format!("{name} ({:.1} times)", sample.noise))
        .collect();
        if !outliers.is_empty() {
            let (subject, them) =
                if outliers.len() == 1 { ("a sample is", "it") } else { ("samples are", "them") };
            let (named, others) = outliers.split_at(outliers.len().min(MOST_NAMED));
            let more = if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
            all.push(format!(
                "In experiment {name}, {subject} far noisier than the typical one: {}{more}. The fit weighs {them} down. \
                 Look at samples.tsv, and leave {them} out if you find a cause.",
                named.join(", ")
            ));
        }
        if let Some(period) = profile.other_period {
            let unit = dataset.time_unit.map_or(String::new(), |unit| format!(" {}", unit.symbol()));
            let period = format!("{period:.*}", (1.0 - period.log10().floor()).max(0.0) as usize);
            all.push(format!(
                "Experiment {name} has a stronger rhythm, with a period of about {period}{unit}. The fit allows for it, \
                 and calls only what cycles beside it. To find its genes, run with --period {period}."
            ));
        }
        if let Some((column, share)) = unadjusted.iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
            all.push(format!(
                "In experiment {name}, samples that share a label of \"{column}\" resemble each other: it explains \
                 {:.0}% of the noise. If it is a batch, add --adjust {column}; if a person or an animal, --subject {column}.",
                100.0 * share
            ));
        }
    }
    if learned.shared_noise_calls > NOTICEABLE_SHARE {
        all.push(format!(
            "About {:.0}% of the genes seem to cycle only along with the hidden factors, and almost none apart from \
             them. Noise that samples share looks like that, so they were not called. If you know that it is a \
             rhythm, add --factors 0.",
            (100.0 * learned.shared_noise_calls).max(1.0)
        ));
    }
    all
}
