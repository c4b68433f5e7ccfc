//! The column of a sheet that names the same tissue twice, and the columns across which nothing is merged.

use super::covariates::annotations;
use super::likeness::Likeness;
use crate::check::possible::count_up;
use crate::samples::{REPLICATE, Sample};
use crate::study::Reading;
use crate::tally::partition;
use crate::vocabulary::{folded, names_biology, names_identifier, names_subject, names_technicality};

/// Repeated measurements lie at most this share as far apart as different animals do, in variance.
const CLOSE: f64 = 0.5;
/// Samples that lie this share as far apart as others have nothing in common.
const AS_FAR: f64 = 0.8;
/// Pairs are sought among so many samples.
const MOST_SAMPLES: usize = 400;

pub struct Sheet<'a> {
    pub samples: &'a [Sample],
    pub reading: &'a Reading,
    pub likeness: Option<&'a Likeness<'a>>,
}

impl Sheet<'_> {
    fn pairs(&self) -> impl Iterator<Item = [usize; 2]> + Clone {
        let count = self.samples.len().min(MOST_SAMPLES);
        (1..count).flat_map(move |step| (step..count).map(move |second| [second - step, second]))
    }

    fn share_time(&self, [a, b]: [usize; 2]) -> bool {
        self.samples[a].time.comparable().to_bits() == self.samples[b].time.comparable().to_bits()
    }

    fn distance(&self, is_meant: impl Fn([usize; 2]) -> bool) -> Option<f64> {
        self.likeness?.usual_distance(self.pairs().filter(|&pair| is_meant(pair)))
    }

    /// Each specimen's name, with its labels of the conditions or tissues that it recurs in: each may number its animals from one.
    pub fn kept_apart(&self, names: Vec<String>) -> Vec<String> {
        annotations(self.samples).iter().fold(names, |names, column| {
            let (labels, levels) = (&column.labels, partition(&column.labels));
            let distinct: Vec<&str> = levels.iter().map(|level| &*labels[level[0]]).collect();
            let is_split = |pair @ [a, b]: [usize; 2]| {
                self.share_time(pair) && names[a] == names[b] && labels[a] != labels[b]
            };
            let are_unlike = || {
                let others = self.distance(|pair @ [a, b]| self.share_time(pair) && names[a] != names[b]);
                self.distance(is_split).zip(others).is_some_and(|(own, others)| own >= AS_FAR * others)
            };
            let is_worded =
                !count_up(&distinct) && !names_technicality(&column.name) && 4 * levels.len() <= labels.len();
            let is_condition =
                names_biology(&column.name, &distinct) || self.reading.by.contains(&column.name);
            match self.pairs().any(is_split) && (is_condition || is_worded && are_unlike()) {
                true => names.iter().zip(labels).map(|(name, label)| format!("{name}_{label}")).collect(),
                false => names,
            }
        })
    }

    /// The column, and each sample's specimen. Of several, the one that merges most.
    pub fn specimens(&self) -> Option<(String, Vec<String>)> {
        let is_settled = |name: &str| {
            self.reading.adjust.iter().chain(&self.reading.by).any(|own| folded(own) == folded(name))
        };
        let count = |names: &[String]| {
            partition(self.samples.iter().map(|it| it.time.comparable().to_bits()).zip(names)).len()
        };
        let mut columns = annotations(self.samples);
        columns.retain(|it| {
            let is_of_names = it.name == REPLICATE && self.samples[0].is_labelled_by_name(REPLICATE);
            let is_open = !(is_of_names || is_settled(&it.name) || names_biology(&it.name, &[&it.labels[0]]));
            is_open
                && partition(&it.labels).len() > 1
                && count(&it.labels) < self.samples.len()
                && !it.labels.iter().any(|label| matches!(label.as_str(), "" | "NA"))
        });
        let found = columns.into_iter().map(|it| (it.name, self.kept_apart(it.labels)));
        found
            .filter(|(header, names)| self.are_specimens(header, names))
            .min_by_key(|(_, names)| count(names))
    }

    fn are_specimens(&self, header: &str, names: &[String]) -> bool {
        let kind = |pair @ [a, b]: [usize; 2]| (self.share_time(pair), names[a] == names[b]);
        let has = |wanted| self.pairs().any(|pair| kind(pair) == wanted);
        let is_animal = names_subject(header) && folded(header) != REPLICATE;
        // An animal that has one time was sampled once.
        if !has((true, true)) || is_animal && !has((false, true)) {
            return has((true, true));
        }
        let Some(likeness) = self.likeness else { return false };
        let are_lanes = || {
            let twins = self.pairs().filter(|&pair| kind(pair) == (true, true)).take(24);
            2 * twins.clone().filter(|&[a, b]| likeness.differ_by_counting(a, b)).count() > twins.count()
        };
        let [own, peers, later, others] = [(true, true), (true, false), (false, true), (false, false)]
            .map(|wanted| self.distance(|pair| kind(pair) == wanted));
        let is_closer =
            |than: Option<f64>, share: f64| own.zip(than).is_some_and(|(own, than)| own < share * than);
        // A batch or a condition is as close at every time.
        let lasts = later.zip(others).is_some_and(|(later, others)| later < AS_FAR * others);
        let may_recur = is_closer(later, CLOSE) && (is_animal || !lasts && !names_identifier(header));
        peers.is_some()
            && (are_lanes() && later.is_none_or(|_| is_closer(later, AS_FAR))
                || is_closer(peers, CLOSE) && (later.is_none() || may_recur))
    }
}
