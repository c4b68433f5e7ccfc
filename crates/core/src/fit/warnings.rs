//! What a user should know about a fit's clocks, in plain words.

use super::posterior::ExperimentFit;
use crate::data::Dataset;
use crate::model::PaperPriors;

/// About experiments with no rhythm, and about periods and dampings that their ranges hold back.
pub fn clock_warnings(dataset: &Dataset, experiments: &[ExperimentFit], rhythmic: &[bool]) -> Vec<String> {
    let unit = dataset.time_unit.map_or(String::new(), |unit| format!(" {}", unit.symbol()));
    let mut warnings = about_no_rhythm(dataset, rhythmic, &unit);
    for ((fit, experiment), _) in
        experiments.iter().zip(&dataset.experiments).zip(rhythmic).filter(|(_, shown)| **shown)
    {
        let (name, range, damping) = (&fit.name, experiment.period, fit.damping);
        let limit = PaperPriors::new(experiment, &dataset.priors, 1.0).damping_max / experiment.span();
        if damping.low > 0.5 * limit && limit - damping.high < 0.25 * damping.sd {
            warnings.push(format!(
                "The damping of experiment {name} sits on its limit, {limit:.3}: its rhythms fade at least that fast, or \
                 its first samples differ from the rest. Raise `damping_max` under [priors] in a study file, or hold it \
                 at zero with `damping = false`."
            ));
        }
        // Against an end, the posterior piles up within a fraction of its own width of it.
        let margin = 0.25 * fit.period.sd;
        let ends = (fit.period.low - range.shortest < margin, range.longest - fit.period.high < margin);
        let is_outer = (fit.period.mean - range.middle()).abs() > 0.35 * (range.longest - range.shortest);
        if !range.is_fixed() && ends.0 != ends.1 && is_outer {
            let (end, beyond) = if ends.0 { (range.shortest, "shorter") } else { (range.longest, "longer") };
            warnings.push(format!(
                "The period of experiment {name} sits on an end of its range, {end}{unit}. The true period may be \
                 {beyond}: widen the range."
            ));
        }
    }
    warnings
}

/// One warning for each period range, so that a wrong range does not fill the screen.
fn about_no_rhythm(dataset: &Dataset, rhythmic: &[bool], unit: &str) -> Vec<String> {
    let mut groups: Vec<(String, Vec<&str>)> = Vec::new();
    for (experiment, _) in dataset.experiments.iter().zip(rhythmic).filter(|(_, rhythmic)| !**rhythmic) {
        let range = experiment.period;
        let tried = match range.is_fixed() {
            true => format!("of {}{unit}", range.shortest),
            false => format!("between {} and {}{unit}", range.shortest, range.longest),
        };
        match groups.iter_mut().find(|(other, _)| *other == tried) {
            Some((_, names)) => names.push(&experiment.name),
            None => groups.push((tried, vec![&experiment.name])),
        }
    }
    let warn = |(tried, names): (String, Vec<&str>)| {
        let subject = if names.len() == 1 { "Experiment" } else { "Each of the experiments" };
        format!(
            "{subject} {} shows no rhythm with a period {tried} that stands out from its noise. Any rhythm is too weak \
             for this design, or has another period: --period SHORTEST:LONGEST searches a range.",
            names.join(", ")
        )
    };
    groups.into_iter().map(warn).collect()
}
