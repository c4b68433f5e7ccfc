//! Puts the tests to a comparison: which sets differ in their rhythms or their levels, and whose peaks shift.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::f64::consts::TAU;

use cophase_core::Result;
use cophase_core::data::SetCollection;
use cophase_core::model::Angle;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::enrichment::{Enrichment, FEWEST_GENES, Significance, TestedSet};
use super::over_representation::OverRepresentation;
use super::redundancy::{self, Candidate};
use super::rhythmic_sets::{Rhythms, adjusted, levels};
use super::shift_ranks::ShiftRanks;
use crate::diff::{Class, Comparison, Condition};

/// A collection of gene sets, tested in a comparison. The store keeps it as JSON.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SetChanges {
    /// The sets, tested as in a single study. A gene is periodic if it is so in any condition.
    pub rhythms: Enrichment,
    /// Each set in each condition but the reference, best first.
    pub rows: Vec<ChangedSet>,
}

/// A kind of gene that a set may be rich in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Altered {
    Gain,
    Loss,
    Change,
    /// Any of those three, which are in the order of [`Class::DIFFERENT`].
    Differs,
    Level,
}

impl Altered {
    pub const ALL: [Self; 5] = [Self::Gain, Self::Loss, Self::Change, Self::Differs, Self::Level];

    pub fn name(self) -> &'static str {
        ["gain", "loss", "change", "differs", "level"][self as usize]
    }

    /// The P value or q-value that such a gene is ranked by, if it is one.
    pub fn rank_of(self, condition: &Condition, gene: usize) -> Option<f64> {
        let (it, fdr) = (condition.difference(gene)?, condition.analysis.fit.settings.fdr);
        let class = Class::DIFFERENT.iter().position(|&class| class == it.class);
        match self {
            Self::Level => (it.level_q_value < fdr).then_some(it.level_q_value),
            _ => class.filter(|&at| self == Self::Differs || at == self as usize).and(Some(it.p_value)),
        }
    }
}

/// A set in one condition, against the reference.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ChangedSet {
    /// An index into the sets of `rhythms`.
    pub set: usize,
    /// An index into the comparison's conditions.
    pub condition: usize,
    /// In the order of [`Altered::ALL`]. Formats 2 and 3 have the first three.
    counts: Vec<ClassCount>,
    /// The genes that cycle in both conditions.
    pub shared: usize,
    /// The median of their shifts, in time.
    pub peak_shift: Option<f64>,
    /// Whether they shift otherwise than the study's other such genes.
    pub shift_test: Option<Significance>,
    /// For a row that passes a test, the index of the row that names its group of near-duplicates. It may be its own.
    pub leader: Option<usize>,
}

/// A set's genes of one kind.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ClassCount {
    pub genes: usize,
    /// How many there would be among other genes of the same levels.
    pub expected: f64,
    pub test: Option<Significance>,
}

impl ChangedSet {
    pub fn count(&self, kind: Altered) -> ClassCount {
        self.counts.get(kind as usize).copied().unwrap_or(ClassCount {
            genes: 0,
            expected: f64::NAN,
            test: None,
        })
    }

    fn tests(&self) -> impl Iterator<Item = Significance> {
        self.counts.iter().map(|count| count.test).chain([self.shift_test]).flatten()
    }

    /// The share of the set's genes that its strongest finding surely holds beyond chance. A shift counts in full from
    /// a quarter cycle, and a change of level not at all.
    fn strength(&self, rhythms: &Enrichment, period: f64) -> f64 {
        let shifted = self.shared as f64 * (4.0 * self.peak_shift.unwrap_or(0.0).abs() / period).min(1.0);
        let classes = self
            .counts
            .iter()
            .take(Altered::Level as usize)
            .map(|count| (count.test, count.genes as f64 - count.expected));
        let size = rhythms.sets[self.set].members.len() as f64;
        let findings = classes.chain([(self.shift_test, shifted)]);
        findings
            .filter_map(|(test, genes)| Some(test?.sure_part(genes / size, rhythms.fdr)))
            .fold(0.0, f64::max)
    }

    fn least_p_value(&self) -> f64 {
        self.tests().map(|test| test.p_value).fold(f64::INFINITY, f64::min)
    }
}

impl SetChanges {
    /// Those that were tested.
    pub fn kinds(&self) -> &'static [Altered] {
        &Altered::ALL[..self.rows.first().map_or(usize::MAX, |row| row.counts.len()).min(Altered::ALL.len())]
    }

    pub fn is_rich_in(&self, row: &ChangedSet, kind: Altered) -> bool {
        row.count(kind).test.is_some_and(|test| test.q_value < self.rhythms.fdr)
    }

    pub fn shifts(&self, row: &ChangedSet) -> bool {
        row.shift_test.is_some_and(|test| test.q_value < self.rhythms.fdr)
    }

    /// The row that names each group.
    pub fn leaders(&self) -> impl Iterator<Item = &ChangedSet> {
        self.rows.iter().enumerate().filter(|(index, row)| row.leader == Some(*index)).map(|(_, row)| row)
    }

    /// The number of sets of which something holds in any condition.
    pub fn sets_that(&self, holds: impl Fn(&ChangedSet) -> bool) -> usize {
        self.rows.iter().filter(|row| holds(row)).map(|row| row.set).collect::<HashSet<_>>().len()
    }
}

/// Tests each set, in each condition, for an excess of each kind of difference and for a shift of its own.
pub fn enrich_comparison(comparison: &Comparison, collection: &SetCollection) -> Result<SetChanges> {
    let genes = 0..comparison.study.genes.len();
    let own_levels: Vec<_> = comparison.conditions.iter().map(|it| levels(&it.analysis.dataset)).collect();
    let level = |gene: usize| {
        let present = || {
            comparison.conditions.iter().zip(&own_levels).filter_map(|(it, own)| Some(own[it.place(gene)?]))
        };
        present().sum::<f64>() / present().count() as f64
    };
    let peak_time = |gene: usize| {
        let clearest = comparison.clearest(gene).filter(|it| it.is_periodic(gene))?;
        comparison.aligned_peak_time(clearest, gene)
    };
    let any = Rhythms {
        peak_times: genes.clone().map(peak_time).collect(),
        levels: genes.map(level).collect(),
        period: comparison.reference().period(),
        fdr: comparison.settings().fdr,
    };
    let rhythms = any.test(collection, &comparison.study)?;
    let conditions = 1..comparison.conditions.len();
    let mut rows: Vec<_> =
        conditions.flat_map(|index| rows_of(comparison, index, &rhythms.sets, &any.levels)).collect();
    rows.sort_by(|a, b| a.least_p_value().total_cmp(&b.least_p_value()).then(a.set.cmp(&b.set)));
    // The bits of floats that are not negative sort as the floats do.
    rows.sort_by_cached_key(|row| Reverse(row.strength(&rhythms, any.period).to_bits()));
    let mut changes = SetChanges { rhythms, rows };
    (1..comparison.conditions.len()).for_each(|index| group(&mut changes, comparison, index));
    Ok(changes)
}

/// Only the genes that the two conditions have in common count, in a set and in its background.
fn rows_of(comparison: &Comparison, index: usize, sets: &[TestedSet], levels: &[f64]) -> Vec<ChangedSet> {
    let (condition, period) = (&comparison.conditions[index], comparison.reference().period());
    let compared: Vec<usize> =
        (0..levels.len()).filter(|&gene| condition.difference(gene).is_some()).collect();
    let place = |&gene: &u32| compared.binary_search(&(gene as usize)).ok().map(|place| place as u32);
    let members: Vec<Vec<u32>> =
        sets.par_iter().map(|set| set.members.iter().filter_map(place).collect()).collect();
    let levels: Vec<f64> = compared.iter().map(|&gene| levels[gene]).collect();

    let counts = Altered::ALL.map(|kind| {
        let test = OverRepresentation::new(
            compared.iter().map(|&gene| kind.rank_of(condition, gene).is_some()).collect(),
            &levels,
        );
        let found: Vec<_> = members.par_iter().map(|set| test.test(set)).collect();
        let p_values =
            found.iter().zip(&members).map(|(it, set)| (set.len() >= FEWEST_GENES).then_some(it.p_value));
        let tests = adjusted(p_values);
        let counts = found.iter().zip(tests).map(|(it, test)| ClassCount {
            genes: it.flagged,
            expected: it.expected,
            test,
        });
        counts.collect::<Vec<_>>()
    });
    let shift_of = |&gene: &usize| {
        let difference = condition.difference(gene).filter(|_| comparison.cycles_in_both(condition, gene))?;
        Some(TAU * f64::from(difference.peak_shift.mean) / period).filter(|it| it.is_finite()).map(Angle::new)
    };
    let ranks = ShiftRanks::new(&compared.iter().map(shift_of).collect::<Vec<_>>());
    let shifts: Vec<_> = members.par_iter().map(|set| ranks.test(set)).collect();
    let shift_tests =
        adjusted(shifts.iter().map(|it| Some(it.as_ref().filter(|it| it.genes >= FEWEST_GENES)?.p_value)));
    let row = |set: usize| ChangedSet {
        set,
        condition: index,
        counts: counts.iter().map(|of_kind| of_kind[set]).collect(),
        shared: shifts[set].as_ref().map_or(0, |it| it.genes),
        peak_shift: shifts[set].as_ref().map(|it| it.median.radians() / TAU * period),
        shift_test: shift_tests[set],
        leader: None,
    };
    (0..sets.len()).map(row).collect()
}

/// Gives a leader to each of a condition's rows that passes a test, by the genes behind what it passes.
fn group(changes: &mut SetChanges, comparison: &Comparison, index: usize) {
    let condition: &Condition = &comparison.conditions[index];
    let evidence = |row: &ChangedSet| -> Vec<u32> {
        let mut kinds: Vec<Altered> =
            Altered::ALL.into_iter().filter(|&kind| changes.is_rich_in(row, kind)).collect();
        if kinds.len() > 1 || changes.shifts(row) {
            kinds.retain(|&kind| kind != Altered::Level);
        }
        let counts = |gene: usize| {
            kinds.iter().any(|kind| kind.rank_of(condition, gene).is_some())
                || (changes.shifts(row) && comparison.cycles_in_both(condition, gene))
        };
        changes.rhythms.sets[row.set].members.iter().copied().filter(|&gene| counts(gene as usize)).collect()
    };
    let passes = |row: &ChangedSet| {
        row.condition == index && row.tests().any(|test| test.q_value < changes.rhythms.fdr)
    };
    let found = changes.rows.iter().enumerate().filter(|(_, row)| passes(row));
    let (places, genes): (Vec<usize>, Vec<Vec<u32>>) =
        found.map(|(place, row)| (place, evidence(row))).unzip();
    let set = |&place: &usize| &changes.rhythms.sets[changes.rows[place].set];
    let sets: Vec<_> =
        places.iter().map(set).map(|it| Candidate { name: &it.name, members: &it.members }).collect();
    for group in redundancy::groups(&sets, &genes, comparison.study.genes.len()) {
        group.iter().for_each(|&member| changes.rows[places[member]].leader = Some(places[group[0]]));
    }
}
