//! The facts of the samples.

use cophase_analysis::Analysis;
use cophase_analysis::samples::{Components, SampleCheck, swapped_pairs};
use minijinja::{Value, context};

use crate::figures::samples::MOST_COLUMNS;
use crate::summaries::quantiles;

/// The table lists no more samples.
const MOST_NAMED: usize = 100;

/// Of one analysis, or of those of all conditions.
pub fn facts(analyses: &[&Analysis]) -> Value {
    let (mut named, mut errors, mut untold) = (Vec::new(), Vec::new(), Vec::new());
    let experiments = analyses
        .iter()
        .flat_map(|it| it.dataset.experiments.iter().zip(&it.fit.experiments).zip(&it.samples));
    for ((experiment, fitted), checks) in experiments {
        let pairs = swapped_pairs(experiment, checks, fitted.period.mean);
        if checks.iter().all(|check| check.fitted.is_none()) {
            untold.push(&experiment.name);
        }
        for (sample, (check, &time)) in checks.iter().zip(&experiment.times).enumerate() {
            errors.extend(check.fitted.filter(|it| !it.mislabelled).map(|fitted| (fitted.time - time).abs()));
            if check.outlier || check.is_mislabelled() {
                let partner = pairs.iter().find(|pair| pair.contains(&sample)).map(|[a, b]| a + b - sample);
                named.push(context! {
                    experiment => &experiment.name,
                    name => &experiment.samples[sample],
                    time,
                    noise => check.noise,
                    outlier => check.outlier,
                    mislabelled => check.is_mislabelled(),
                    fitted => check.fitted.map(|it| context! { mean => it.time, low => it.low, high => it.high }),
                    partner => partner.map(|partner| &experiment.samples[partner]),
                });
            }
        }
    }
    let count = |rule: fn(&SampleCheck) -> bool| {
        analyses.iter().flat_map(|it| &it.samples).flatten().filter(|check| rule(check)).count()
    };
    let factors = |Analysis { fit, samples, .. }: &Analysis| {
        fit.model
            .robust()
            .map_or(0, |priors| (0..samples.len()).map(|index| priors.factors(index).len()).sum())
    };
    let profiles =
        analyses.iter().filter_map(|it| it.fit.model.robust()).flat_map(|priors| &priors.experiments);
    context! {
        outliers => count(|check| check.outlier),
        mislabelled => count(SampleCheck::is_mislabelled),
        unlisted => named.len().saturating_sub(MOST_NAMED),
        named => Value::from_iter(named.into_iter().take(MOST_NAMED)),
        median_error => Some(quantiles(errors, [0.5])[0]).filter(|error| error.is_finite()),
        untold => Value::from_iter(untold),
        set_aside => profiles.flat_map(|it| &it.samples).filter(|it| it.set_aside).count(),
        weighed => analyses[0].fit.model.robust().is_some(),
        factors => analyses.iter().copied().map(factors).sum::<usize>(),
        component_genes => Components::GENES,
        most_columns => MOST_COLUMNS,
    }
}
