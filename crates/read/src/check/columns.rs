//! What each column that describes the samples is, where no key says: the subject, a condition, or one to allow for.
//!
//! A header only settles what the labels and the values leave open.

use cophase_core::data::{Annotation, Experiment};
use cophase_core::message;
use cophase_core::text::{Doubt, Findings, Note, Remedy, Warning, listed, quoted};

use super::course::{Course, Levels};
use super::effects::Residuals;
use super::possible::count_up;
use crate::headers::counts_individuals;
use crate::prepare::covariates::{LEAST_SHARE_LEFT, standardised};
use crate::samples::REPLICATE;
use crate::study::Reading;
use crate::tally::partition;
use crate::vocabulary::{
    folded, mentions_time, names_biology, names_identifier, names_sex, names_subject, names_time,
};

/// With fewer, a level for each serves as well, and leaves the variance between harvests in the model.
const FEWEST_SUBJECTS: usize = 4;
/// The cost of a test grows with the square of the levels.
const MOST_LEVELS: usize = 60;
const MOST_SUBJECTS: usize = 500;
/// A number with so few values, as a dose has, may name conditions.
const MOST_DOSES: usize = 4;

/// What the run does by itself.
#[derive(Clone, Default)]
pub struct Roles {
    pub subject: Option<String>,
    pub adjust: Vec<String>,
}

struct Column<'a> {
    name: &'a str,
    /// The samples of each label.
    levels: Vec<Vec<usize>>,
    labels: Vec<&'a str>,
    /// If the labels measure something.
    quantity: Option<Vec<f64>>,
}

impl<'a> Column<'a> {
    fn of(annotation: &'a Annotation) -> Self {
        let levels = partition(&annotation.labels);
        let labels = levels.iter().map(|level| annotation.labels[level[0]].as_str()).collect();
        Self { name: &annotation.name, levels, labels, quantity: standardised(annotation) }
    }

    fn is_named(&self, name: &str) -> bool {
        folded(self.name) == folded(name)
    }

    fn is_sex(&self) -> bool {
        names_sex(self.name, &self.labels)
    }

    fn is_biology(&self) -> bool {
        names_biology(self.name, &self.labels) && !self.is_sex() && !self.is_named(REPLICATE)
    }

    /// Whether each of its levels lies within one of these.
    fn decides(&self, levels: &Levels) -> bool {
        let mut level_of = vec![0; levels.iter().map(Vec::len).sum()];
        levels.iter().zip(0..).for_each(|(level, number)| level.iter().for_each(|&at| level_of[at] = number));
        self.quantity.is_none()
            && self.levels.iter().all(|own| own.iter().all(|&at| level_of[at] == level_of[own[0]]))
    }

    fn terms(&self, course: &Course) -> Vec<Vec<f64>> {
        self.quantity.clone().map_or_else(|| course.indicators(&self.levels[1..]), |numbers| vec![numbers])
    }
}

/// The columns of one experiment.
pub struct Columns<'a> {
    course: &'a Course,
    reading: &'a Reading,
    /// Those that no key has settled.
    open: Vec<Column<'a>>,
    /// Those of `adjust`.
    adjusted: Vec<Column<'a>>,
    subject: Option<Column<'a>>,
}

impl<'a> Columns<'a> {
    /// `subject` is the column that a key, a design or the table names.
    pub fn new(
        course: &'a Course,
        annotations: &'a [Annotation],
        reading: &'a Reading,
        subject: Option<&str>,
    ) -> Self {
        let mut open: Vec<_> = annotations.iter().map(Column::of).collect();
        let subject = subject.and_then(|name| open.extract_if(.., |it| it.is_named(name)).next());
        let adjusted =
            open.extract_if(.., |it| reading.adjust.iter().any(|name| it.is_named(name))).collect();
        let is_of_time =
            |name: &str| names_time(name).is_some() || mentions_time(name) || name.starts_with("clock_");
        // `cophase time` writes the offsets, and they come from the values themselves.
        open.retain(|it| {
            it.levels.len() > 1
                && !(is_of_time(it.name) && (it.quantity.is_some() || course.are_whole_harvests(&it.levels)))
                && !reading.by.iter().any(|name| it.is_named(name))
                && !it.name.starts_with("fitted_time")
                && ![Experiment::SHARED_BASELINE, "offset"].contains(&it.name)
                && !reading.filter.iter().any(|(name, _)| it.is_named(name) && it.is_biology())
        });
        Self { course, reading, open, adjusted, subject }
    }

    /// What the time, the subjects and the columns of `adjust` leave.
    pub fn residuals(&self) -> Residuals {
        let repeated = self.subject.as_ref().filter(|it| it.levels.len() < self.course.times.len());
        let few = self.adjusted.iter().filter(|it| it.quantity.is_some() || it.levels.len() <= MOST_LEVELS);
        let terms: Vec<_> = few.flat_map(|it| it.terms(self.course)).collect();
        self.course.residuals(repeated.map(|it| &it.levels[..])).without(&terms)
    }

    /// Whether a key allows for these labels already.
    pub fn allows_for(&self, levels: &Levels) -> bool {
        let is_repeated = |it: &&Column| 2 * it.levels.len() <= self.course.times.len();
        self.adjusted.iter().chain(&self.subject).filter(is_repeated).any(|it| it.decides(levels))
    }

    /// Takes the column that follows bodies through time, if there is one.
    pub fn find_subject(&mut self) -> Option<String> {
        let is_named = |it: &Column| names_subject(it.name) && !it.is_named(REPLICATE);
        let may_be = |it: &&Column| {
            // A time of day recurs in a visit of several days, but more often than not a repeat is another animal of one batch.
            let (followed, repeats) = self.course.shares_followed_and_repeated(&it.levels);
            (is_named(it) || repeats < 0.25 && (FEWEST_SUBJECTS..=MOST_SUBJECTS).contains(&it.levels.len()))
                && followed > 0.5
                && !it.is_biology()
                && !it.labels.iter().any(|label| matches!(*label, "" | "NA"))
                && (it.quantity.is_none() || it.labels.iter().all(|label| label.parse::<u64>().is_ok()))
        };
        let mut candidates: Vec<_> = self.open.iter().filter(may_be).collect();
        if self.subject.is_some() || self.reading.states_subject || candidates.is_empty() {
            return None;
        }
        candidates.sort_by_key(|it| (!is_named(it), std::cmp::Reverse(it.levels.len())));
        let residuals = self.residuals();
        let effect = |it: &Column| residuals.effect(&self.course.indicators(&it.levels));
        // Animals that were numbered anew at each time have nothing in common.
        let is_subject = |it: &&Column| match is_named(it) {
            true => it.levels.len() > MOST_SUBJECTS || effect(it).is_none_or(|effect| effect.p_value < 0.05),
            false => {
                // One odd sample under a label of its own shows no subject, so it joins another's.
                let (mut repeated, lone): (Vec<_>, Vec<_>) =
                    it.levels.iter().cloned().partition(|level| level.len() > 1);
                repeated.iter_mut().take(1).for_each(|level| level.extend(lone.concat()));
                residuals
                    .effect(&self.course.indicators(&repeated))
                    .is_some_and(|effect| effect.matters(0.01))
                    && (count_up(&it.labels) || !self.course.have_own_rhythms(&residuals, &it.levels))
            }
        };
        let name = candidates.into_iter().find(is_subject)?.name;
        self.subject = self.open.extract_if(.., |it| it.name == name).next();
        Some(name.into())
    }

    /// Doubts a column whose labels each have a course of their own, and differ. `by` is what the run compares by already.
    pub fn doubt_conditions(&self, by: Option<&str>, findings: &mut Findings) {
        let course = self.course;
        let may_be = |it: &&Column| {
            let most = if it.quantity.is_some() { MOST_DOSES } else { MOST_LEVELS };
            let is_open = !self.adjusted.iter().any(|own| own.decides(&it.levels));
            let has_courses = match it.is_biology() {
                true => 2 * it.levels.len() <= course.times.len() && !course.are_whole_harvests(&it.levels),
                false => course.are_courses(&it.levels) && !self.allows_for(&it.levels),
            };
            let are_individuals =
                it.is_named(REPLICATE) && it.labels.iter().all(|label| counts_individuals(label));
            it.levels.len() <= most && is_open && has_courses && !it.is_sex() && !are_individuals
        };
        let mut candidates: Vec<_> = self.open.iter().filter(may_be).collect();
        if candidates.is_empty() {
            return;
        }
        candidates.sort_by_key(|it| (!it.is_biology(), it.levels.len()));
        let residuals = self.residuals();
        let differs = |it: &&&Column| match it.is_biology() {
            true if self.allows_for(&it.levels) => !course.are_alike(&course.residuals(None), &it.levels),
            true => !course.are_alike(&residuals, &it.levels),
            false => course.have_own_rhythms(&residuals, &it.levels),
        };
        let Some(column) = candidates.iter().find(differs) else {
            for Column { name, labels, .. } in candidates.into_iter().filter(|it| it.is_biology()) {
                let sentence = message!(
                    "{} of the column {} differ no more than replicates do, and are pooled",
                    listed(labels),
                    quoted(name)
                );
                findings.add(Note::AlikeLabels, sentence);
            }
            return;
        };
        let both = by.map_or(column.name.into(), |by| format!("{by},{}", column.name));
        findings.doubt(
            Doubt::Other,
            message!(
                "the column {} names the conditions {}, which would be pooled",
                quoted(column.name),
                listed(&column.labels)
            ),
            message!(
                "compare them with {}; or choose one with {}; or pool them with {}",
                Remedy::command("diff", Some(&both)),
                Remedy::key_as_in("where", &quoted(&format!("{}={}", column.name, column.labels[0]))),
                Remedy::set_text("adjust", column.name)
            ),
        );
    }

    /// The columns that move many genes, the clearest first, and sex. They may take a third of the samples.
    pub fn find_covariates(mut self, findings: &mut Findings) -> Vec<String> {
        let (course, mut open) = (self.course, std::mem::take(&mut self.open));
        open.retain(|it| {
            let is_number = |label: &&str| label.parse::<f64>().is_ok();
            let is_unfinished_number =
                !count_up(&it.labels) && it.labels.iter().filter(|it| is_number(it)).count() > MOST_DOSES;
            let is_category =
                it.levels.len() <= MOST_LEVELS.min(course.times.len() / 3) && !is_unfinished_number;
            !self.reading.states_covariates
                && !self.allows_for(&it.levels)
                && (it.quantity.is_some() || is_category)
        });
        if open.is_empty() {
            return Vec::new();
        }
        let (mut residuals, mut taken, mut names) = (self.residuals(), Vec::new(), Vec::new());
        loop {
            let judged = open
                .iter()
                .enumerate()
                .filter_map(|(place, it)| Some((self.evidence(it, &residuals)?, place)));
            let Some((_, place)) = judged.min_by(|a, b| a.0.total_cmp(&b.0)) else { return names };
            let column = open.remove(place);
            let (terms, shown) = (column.terms(course), quoted(column.name));
            let all = [&taken[..], &terms].concat();
            if course.rhythm_left(&terms) < LEAST_SHARE_LEFT {
                let sentence = message!(
                    "{} seems to move many genes, but cannot be told from the time. Its effect can pass for a rhythm",
                    shown
                );
                findings.add(Warning::ConfoundedWithTime, sentence);
            } else if 3 * all.len() <= course.times.len() && course.rhythm_left(&all) >= LEAST_SHARE_LEFT {
                (residuals, taken) = (residuals.without(&terms), all);
                names.push(column.name.into());
            }
        }
    }

    /// The P value of a column that should be allowed for.
    fn evidence(&self, column: &Column, residuals: &Residuals) -> Option<f64> {
        let (course, terms) = (self.course, column.terms(self.course));
        let is_batch = column.quantity.is_none()
            && names_identifier(column.name)
            && !column.is_biology()
            && !column.is_named(REPLICATE);
        if course.are_whole_harvests(&column.levels) && !column.is_sex() {
            // There are too few harvests for a test. A batch takes far more than its share of what differs between them.
            let effect = course
                .effect_between_harvests(&terms)
                .filter(|_| column.quantity.is_none() && !column.is_biology())?;
            return (effect.excess > if is_batch { 1.3 } else { 2.0 } && (is_batch || effect.p_value < 0.2))
                .then_some(1.0);
        }
        // A quantity that follows the time, as a body's temperature does, would take the rhythms with it.
        let (left, spare) = (course.rhythm_left(&terms), course.times.len() as f64 - 3.0);
        let follows_time = left < 0.5 || left < 0.9 && left.powf(0.5 * spare) < 0.01;
        if follows_time && (column.quantity.is_some() || left < LEAST_SHARE_LEFT && !is_batch) {
            return None;
        }
        match residuals.effect(&terms) {
            _ if column.is_sex() => Some(0.0),
            // Each replicate has every time, so a slight effect of its number takes nothing from a rhythm.
            effect if column.is_named(REPLICATE) => {
                effect.filter(|it| it.matters(0.001) && it.excess > 2.0).map(|it| it.p_value)
            }
            effect => effect.filter(|it| it.matters(if is_batch { 0.05 } else { 0.01 })).map(|it| it.p_value),
        }
    }
}
