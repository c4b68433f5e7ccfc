//! What a comparison's binary files hold, field by field. The rules of `results::layout` hold here too.

use std::io::{self, Read, Write};

use cophase_analysis::diff::{Class, Comparison, Condition, Difference, GeneVerdict, Setup, WholeClock};
use cophase_analysis::diff::{Effect, Interaction, Pair, PeriodChange};

use super::shard::{ComparisonShard, FittedComparison};
use crate::layout::{checks_fit, fits_together, put_analysis, put_mark};
use crate::wire::{Reader, Sink, Wire, Writer, json, record};

record! { Comparison { study, setup, conditions, verdicts, warnings; since 3: pairs, interactions } }
record! { Pair { reference, condition, differences } }
record! { Effect { p_value, q_value, level_q_value } }
record! { Condition { name, analysis, places, levels, differences, clock, phase_offset } }
record! { Difference {
    class, p_value, q_value, amplitude_change, peak_shift, level_change, level_q_value, probabilities;
    since 3: amplitude_q_value, shift_q_value, shared_error;
    since 4: period,
} }
record! { PeriodChange { change, q_value } }
record! { WholeClock { shift, amplitude_ratio } }
record! { GeneVerdict { differs, q_value, pattern } }
record! { FittedComparison { setup, conditions } }
record! { ComparisonShard { setup, study, conditions } }

json! { Setup }

impl Wire for Interaction {
    fn put(&self, out: &mut impl Sink) {
        self.effects.put(out);
    }

    fn take(input: &mut Reader) -> Option<Self> {
        // Format 3 has two factors, and so three effects.
        let effects =
            if input.format == 3 { (0..3).map(|_| Effect::take(input)).collect() } else { Vec::take(input) };
        Some(Self { effects: effects? })
    }
}

impl Wire for Class {
    fn put(&self, out: &mut impl Sink) {
        (*self as u8).put(out);
    }

    fn take(input: &mut Reader) -> Option<Self> {
        Self::ALL.get(usize::from(u8::take(input)?)).copied()
    }
}

/// Writes the file of a comparison, but with each condition's scores read from `scores`, already encoded.
pub fn write_comparison(
    comparison: &Comparison,
    scores: impl Iterator<Item = impl Read>,
    out: &mut impl Write,
) -> io::Result<()> {
    let Comparison { study, setup, conditions, verdicts, warnings, pairs, interactions } = comparison;
    let mut out = Writer(out, Ok(()));
    put_mark(&mut out);
    study.put(&mut out);
    setup.put(&mut out);
    conditions.len().put(&mut out);
    for (condition, mut scores) in conditions.iter().zip(scores) {
        let Condition { name, analysis, places, levels, differences, clock, phase_offset } = condition;
        name.put(&mut out);
        put_analysis(analysis, &mut scores, &mut out)?;
        places.put(&mut out);
        levels.put(&mut out);
        differences.put(&mut out);
        clock.put(&mut out);
        phase_offset.put(&mut out);
    }
    verdicts.put(&mut out);
    warnings.put(&mut out);
    pairs.put(&mut out);
    interactions.put(&mut out);
    out.1
}

fn is_for(setup: &Setup, conditions: usize) -> bool {
    conditions >= 2
        && setup.conditions.len() == conditions
        && setup.borrowed_periods.len() == conditions
        && setup.factors.iter().all(|factor| factor.levels.len() == conditions)
}

pub trait Whole {
    /// Whether lengths and indices agree, as all code that is given the value assumes.
    fn is_whole(&self) -> bool;
}

impl Whole for Comparison {
    fn is_whole(&self) -> bool {
        let (genes, effects) = (self.study.genes.len(), self.setup.effects().len());
        let whole =
            |(index, Condition { analysis, places, levels, differences, .. }): (usize, &Condition)| {
                [places.len(), levels.len()] == [genes; 2]
                    && (differences.len() == genes || index == 0 && differences.is_empty())
                    && places.iter().flatten().all(|&place| (place as usize) < analysis.scores.len())
                    && analysis.calls.len() == analysis.scores.len()
                    && checks_fit(analysis)
                    && fits_together(&analysis.dataset, &analysis.fit, &analysis.scores)
            };
        is_for(&self.setup, self.conditions.len())
            && self
                .study
                .experiments
                .iter()
                .flat_map(|it| &it.wells)
                .all(|it| it.times.len() == it.values.len() && !it.times.is_empty())
            && self.verdicts.len() == genes
            && self.interactions.len() == if effects > 0 { genes } else { 0 }
            && self.interactions.iter().all(|it| it.effects.len() == effects)
            && self.pairs.iter().all(|it| {
                it.reference.max(it.condition) < self.conditions.len() && it.differences.len() == genes
            })
            && self.conditions.iter().enumerate().all(whole)
    }
}

impl FittedComparison {
    pub(crate) fn is_whole(&self) -> bool {
        is_for(&self.setup, self.conditions.len())
    }
}

impl ComparisonShard {
    pub(crate) fn is_whole(&self) -> bool {
        is_for(&self.setup, self.conditions.len())
            && self.conditions.iter().all(|it| {
                (1..=it.count).contains(&it.number)
                    && it.number == self.conditions[0].number
                    && fits_together(&it.dataset, &it.fitted.fit, &it.scores)
            })
    }
}
