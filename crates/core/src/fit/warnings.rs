//! What a user should know about a fit's clocks, in plain words.

use super::posterior::ExperimentFit;
use crate::data::Dataset;
use crate::message;
use crate::model::PaperPriors;
use crate::text::{Findings, Warning};

/// About an experiment with no rhythm, and about a period or a damping that its range holds back.
pub fn check_clock(
    dataset: &Dataset,
    index: usize,
    fit: &ExperimentFit,
    is_rhythmic: bool,
    findings: &mut Findings,
) {
    let (experiment, unit) = (&dataset.experiments[index], dataset.unit_suffix());
    let (range, damping) = (experiment.period, fit.damping);
    if !is_rhythmic {
        let tried = match range.is_fixed() {
            true => format!("of {}{unit}", range.shortest),
            false => format!("between {} and {}{unit}", range.shortest, range.longest),
        };
        let sentence = message!(
            "The data show no rhythm with a period {} that stands out from the noise. Any rhythm is too weak for this \
             design, or has another period.",
            tried
        );
        return findings.add(Warning::NoRhythm, sentence);
    }
    let limit = PaperPriors::new(experiment, &dataset.priors, 1.0).damping_max / experiment.span();
    if damping.low > 0.5 * limit && limit - damping.high < 0.25 * damping.sd {
        let sentence = message!(
            "The damping sits on its limit, {}: the rhythms fade at least that fast, or the first samples differ from \
             the rest.",
            format!("{limit:.3}")
        );
        findings.add(Warning::DampingAtLimit, sentence);
    }
    // Against an end, the posterior piles up within a fraction of its own width of it.
    let margin = 0.25 * fit.period.sd;
    let ends = (fit.period.low - range.shortest < margin, range.longest - fit.period.high < margin);
    let is_outer = (fit.period.mean - range.middle()).abs() > 0.35 * (range.longest - range.shortest);
    if !range.is_fixed() && ends.0 != ends.1 && is_outer {
        let (end, beyond) = if ends.0 { (range.shortest, "shorter") } else { (range.longest, "longer") };
        let sentence = message!(
            "The period sits on an end of its range, {}{}. The true period may be {}.",
            end,
            unit,
            beyond
        );
        findings.add(Warning::PeriodAtLimit, sentence);
    }
}
