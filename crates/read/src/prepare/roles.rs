//! What a run does by itself with the columns that describe its samples.

use cophase_core::data::TimeUnit;
use rayon::prelude::*;

use super::covariates::annotations;
use super::draft::Draft;
use crate::check::columns::{Columns, Roles};
use crate::check::course::Course;
use crate::check::pooling::doubt_names;
use crate::given::Aim;
use crate::samples::REPLICATE;
use crate::vocabulary::{names_subject, names_tissue};

/// Gives each experiment its subjects and its covariates. Conditions that are compared are treated alike.
pub fn settle(drafts: &mut [Draft], aim: Aim, unit: Option<TimeUnit>) {
    let found: Vec<Roles> = drafts.par_iter_mut().map(|draft| judge(draft, aim, unit)).collect();
    // Chance marks the numbers of the replicates in one of many conditions.
    let is_shared = |name: &&String| {
        *name != REPLICATE || !aim.compares() || found.iter().all(|it| it.adjust.contains(name))
    };
    for (index, draft) in drafts.iter_mut().enumerate() {
        let lent = if aim.compares() { &found[..] } else { &found[index..=index] };
        let (reading, samples) = (&draft.plan.reading, &draft.matrix.samples);
        let has = |name: &String| samples.iter().all(|sample| sample.label(name).is_some());
        for Roles { subject, adjust } in lent {
            let finds_subject =
                !reading.states_subject && !draft.is_designed && draft.subject_column.is_none();
            if finds_subject && subject.as_ref().is_some_and(has) {
                draft.subject_column.clone_from(subject);
            }
            for name in
                adjust.iter().filter(|name| !reading.states_covariates && has(name) && is_shared(name))
            {
                draft.adjust.extend((!draft.adjust.contains(name)).then(|| name.clone()));
            }
        }
        draft.adjust.retain(|name| Some(name) != draft.subject_column.as_ref());
    }
}

fn judge(draft: &mut Draft, aim: Aim, unit: Option<TimeUnit>) -> Roles {
    let (reading, samples) = (&draft.plan.reading, &draft.matrix.samples);
    let (annotations, by) = (annotations(samples), aim.compared());
    let course =
        Course::of_matrix(draft.times(unit), draft.plan.period.middle(), &draft.matrix, &draft.is_low);
    let mut columns = Columns::new(&course, &annotations, reading, draft.subject_column.as_deref());
    let subject = if draft.is_designed { None } else { columns.find_subject() };
    let findings = &mut draft.findings;
    let doubts = findings.doubts.len();
    columns.doubt_conditions(by, findings);
    if !draft.is_designed && findings.doubts.len() == doubts {
        doubt_names(samples, reading, &course, &columns, findings);
    }
    // The organs of one animal are compared with each other.
    let owner = annotations.iter().map(|it| &it.name).find(|name| names_subject(name) && *name != REPLICATE);
    let owner = owner.filter(|_| by.is_some_and(names_tissue)).cloned();
    Roles { subject: subject.or(owner), adjust: columns.find_covariates(findings) }
}
