//! What the paragraph of methods says of the values' preparation and of their noise.

use cophase_analysis::Analysis;
use cophase_core::data::{Experiment, Sampling, Scale};
use cophase_core::text::counted;
use minijinja::{Value, context};

use crate::wording::significant;

/// Of one analysis, or of those of all conditions.
pub fn facts(analyses: &[&Analysis]) -> Value {
    let mut priors = analyses.iter().filter_map(|analysis| analysis.fit.model.robust());
    context! {
        experiments => Value::from_iter(analyses.iter().copied().flat_map(experiments)),
        two_views => priors.any(|priors| priors.views.len() > 1),
    }
}

fn experiments(Analysis { dataset, fit, .. }: &Analysis) -> Vec<Value> {
    let priors = fit.model.robust();
    let experiment = |(index, experiment): (usize, &Experiment)| {
        let sampling = priors.map(|priors| match priors.experiments[index].sampling {
            Sampling::Independent => "independent between samples",
            Sampling::Serial => "autocorrelated in time",
        });
        let adjusted: Vec<&str> =
            experiment.covariates_and_levels().0.iter().map(|covariate| covariate.name.as_str()).collect();
        let factors = priors.map_or(0, |priors| priors.factors(index).len());
        let (profile, has_own_rhythms) =
            (fit.model.profile(index), priors.is_some_and(|it| it.has_own_rhythms(index)));
        context! {
            name => &experiment.name,
            preparation => preparation(experiment),
            sampling,
            adjusted => adjusted.join(", "),
            subjects => experiment.subjects.as_ref().filter(|_| has_own_rhythms).map(|it| counted(it.names.len(), "subject")),
            harmonics => profile.filter(|it| it.overtones > 0).map(|it| counted(it.overtones, "higher harmonic")),
            other_period => profile.and_then(|it| Some(significant(it.other_period?, 3))),
            is_merged => !experiment.merged_columns.is_empty(),
            is_renormalised => profile.is_some_and(|it| !it.offsets.is_empty()),
            harvest_ratio => priors.and_then(|it| it.harvest_ratio(index)).map(|ratio| format!("{ratio:.1}")),
            factors => (factors > 0).then(|| counted(factors, "hidden factor")),
        }
    };
    dataset.experiments.iter().enumerate().map(experiment).collect()
}

/// What follows "The values were".
fn preparation(Experiment { preparation, .. }: &Experiment) -> String {
    let scale = preparation.values.unwrap_or(Scale::Log2);
    let normalised = preparation.is_normalised();
    let least = preparation.min_count.filter(|&count| count > 0.0);
    let kind = match (scale, least) {
        (Scale::Counts, Some(least)) => format!("read counts, of genes with a mean of at least {least}"),
        (Scale::Counts, None) => "read counts".into(),
        (Scale::Linear, _) => match preparation.min_level {
            Some(least) => format!("on a linear scale, of genes with a mean of at least {least}"),
            None => "on a linear scale".into(),
        },
        (Scale::Signed, _) => "taken as they stood, in the file’s unit".into(),
        (Scale::Ct, _) => "qPCR cycles with their sign reversed".into(),
        (logarithm, _) => format!("on a {} scale", logarithm.name()),
    };
    let treatment = match (matches!(scale, Scale::Counts | Scale::Linear), normalised) {
        (true, true) => ", divided by median-of-ratios size factors and log2-transformed",
        (true, false) => ", and were log2-transformed without normalisation",
        (false, true) => ", less each sample’s median",
        (false, false) => ", with no further normalisation",
    };
    kind + treatment
}
