//! The facts of the rhythms at half the period, and of the series' own periods.

use cophase_analysis::Analysis;
use minijinja::{Value, context};

use crate::figures::own_periods;

pub fn facts(analysis: &Analysis) -> Value {
    let second = analysis.second_rhythms().map(|genes| {
        // A sharp peak has a second harmonic too, but a smaller one than its cosine.
        let leads = |&&gene: &&usize| {
            let score = &analysis.scores[gene];
            score.second.as_ref().is_some_and(|second| second.amplitude > score.amplitude.mean)
        };
        let period = 0.5 * analysis.fit.experiments[0].period.mean;
        context! { called => genes.len(), leading => genes.iter().filter(leads).count(), period }
    });
    let rows = own_periods::rows(analysis);
    let clear = rows.iter().filter(|row| row.clock.is_some()).count();
    context! { second, own => (!rows.is_empty()).then(|| context! { series => rows.len(), clear }) }
}
