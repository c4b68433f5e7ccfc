//! Warnings that what is analysed as replicates may be several conditions, and the reverse.

use std::collections::HashSet;
use std::sync::LazyLock;

use cophase_core::data::{Dataset, Experiment};
use cophase_core::message;
use cophase_core::text::{Findings, Message, Place, Remedy, listed, quoted};
use regex::Regex;

use super::kinship::{Kinship, Labelling, MOST_ROWS};
use super::possible::{Likelihood, PossibleConditions, is_absorbed, possible_conditions, run_side_by_side};
use crate::describe::conditions::conditions_in_headers;
use crate::findings::{Note, Warning};
use crate::headers::{are_conditions, counts_individuals};
use crate::matrix::Matrix;
use crate::samples::{Provenance, REPLICATE, Sample, cell_in};
use crate::sheet::design_sheet::say_so;
use crate::study::{Data, Plan, Reading, TimeSource};
use crate::tally::partition;
use crate::time::Unit;
use crate::vocabulary::mentions_group;

const MOST_WARNINGS: usize = 3;

/// One experiment's samples, once its values are logarithms and its specimens merged.
pub struct Pool<'a> {
    pub matrix: &'a Matrix,
    pub is_low: &'a [bool],
    pub reading: &'a Reading,
    pub period: f64,
    pub unit: Option<Unit>,
    /// Whether a design has said what the names mean.
    pub is_designed: bool,
}

impl Pool<'_> {
    pub fn check(&self, findings: &mut Findings) {
        let columns = possible_conditions(&self.matrix.samples, self.reading);
        let is_likely = |column: &&PossibleConditions| match column.likelihood {
            Likelihood::Named | Likelihood::Worded => true,
            Likelihood::Counted => self.kinship(&column.levels) != Kinship::Alike,
            Likelihood::Identifying => matches!(self.kinship(&column.levels), Kinship::Unlike(_)),
        };
        let likely: Vec<_> = columns.iter().filter(is_likely).take(MOST_WARNINGS).collect();
        likely.iter().for_each(|column| findings.add(Warning::PooledColumn, self.of_conditions(column)));
        if likely.is_empty()
            && !self.is_designed
            && let Some((kind, message)) =
                self.of_headers(findings).or_else(|| Some((Warning::UnlikeReplicates, self.of_a_word()?)))
        {
            findings.add(kind, message);
        }
    }

    fn kinship(&self, levels: &[Vec<usize>]) -> Kinship {
        let times: Vec<_> = self.matrix.samples.iter().map(|sample| sample.time.in_unit(self.unit)).collect();
        let rows = self.matrix.rows().enumerate().filter(|(row, _)| self.is_low.get(*row) != Some(&true));
        let rows = rows.map(|(_, values)| values).step_by(self.matrix.height().div_ceil(MOST_ROWS).max(1));
        Labelling { times: &times, period: self.period, levels }.kinship(rows)
    }

    fn labels(&self, column: &str, levels: &[Vec<usize>]) -> Vec<&str> {
        let mut labels: Vec<_> =
            levels.iter().filter_map(|level| self.matrix.samples[level[0]].label(column)).collect();
        labels.sort_unstable();
        labels
    }

    fn of_conditions(
        &self,
        PossibleConditions { column, likelihood, levels }: &PossibleConditions,
    ) -> Message {
        let (shown, labels) = (quoted(column), self.labels(column, levels));
        let source = match (
            &self.reading.times,
            cell_in(&self.matrix.samples[0].annotations, column).map(|cell| cell.from),
        ) {
            (TimeSource::SampleSheet(sheet), Some(Provenance::Sheet)) => {
                message!(" of {}", Place::file(&sheet.name))
            }
            _ => Message::default(),
        };
        message!(
            "the column {}{} {} the conditions {}, which are pooled; choose one with {}, compare \
             them with {}, or allow for them with {}",
            shown,
            source,
            if *likelihood == Likelihood::Named {
                "names"
            } else {
                "has a whole course for each label, so it may name"
            },
            listed(&labels),
            Remedy::key_as_in("where", &quoted(&format!("{column}={}", labels.first().unwrap_or(&"")))),
            Remedy::command("diff", Some(&format!("--by {shown}"))),
            Remedy::flag("adjust")
        )
    }

    fn of_headers(&self, findings: &mut Findings) -> Option<(Warning, Message)> {
        let (samples, reading) = (&self.matrix.samples, self.reading);
        let (found, are_timed) = conditions_in_headers(samples);
        if !are_timed && !matches!(reading.times, TimeSource::Headers)
            || reading.descriptive_columns().any(|name| name == REPLICATE)
        {
            return None;
        }
        // Reading has refused or warned of these already, unless a sheet gave the times or a comparison its conditions.
        let is_unchecked = matches!(reading.times, TimeSource::SampleSheet(_)) || !reading.by.is_empty();
        let is_firm = are_conditions(&found.groups);
        let groups = if is_firm { &found.groups } else { &found.doubtful };
        let mut group_of = vec![0; samples.len()];
        groups
            .iter()
            .enumerate()
            .for_each(|(index, group)| group.samples.iter().for_each(|&sample| group_of[sample] = index));
        if !are_conditions(groups)
            || is_absorbed(samples, &group_of, reading)
            || is_firm && !(is_unchecked && are_timed)
        {
            return None;
        }
        let names = listed(groups.iter().map(|group| &group.name));
        if is_firm {
            return Some((
                Warning::PooledHeaders,
                message!(
                    "the headers name {}, which are pooled; if they are conditions, use {} or {}",
                    names,
                    Remedy::command("diff", None),
                    Remedy::key("columns")
                ),
            ));
        }
        let evidence = match self.kinship(&partition(group_of)) {
            Kinship::Alike => {
                findings.add(
                    Note::AlikeReplicates,
                    message!(
                        "{} were read as replicates, and their values differ no more than replicates' do",
                        names
                    ),
                );
                return None;
            }
            Kinship::Unknown => String::new(),
            Kinship::Unlike(share) => format!(", but {}", unlike(share)),
        };
        Some((
            Warning::DoubtfulReplicates,
            message!(
                "{} were read as replicates{}; if they are conditions, use {} or {}, and if \
                 subjects, {}",
                names,
                evidence,
                Remedy::command("diff", Some(&format!("--by {REPLICATE}"))),
                Remedy::key("columns"),
                Remedy::set("subject", REPLICATE)
            ),
        ))
    }

    /// One word of the headers may name conditions while another numbers their replicates: `G1_ZT0_a`, `G1S7_ZT0`.
    fn of_a_word(&self) -> Option<Message> {
        const MOST_WORDS: usize = 12;
        static WORD: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r"\p{L}+[0-9]*|[0-9]+").expect("the pattern is valid"));
        let samples = &self.matrix.samples;
        let words: Vec<Vec<&str>> = samples
            .iter()
            .map(|sample| WORD.find_iter(&sample.header).take(MOST_WORDS).map(|word| word.as_str()).collect())
            .collect();
        let in_place =
            |place: usize| words.iter().map(|words| words.get(place).copied()).collect::<Option<Vec<_>>>();
        let whole_and_stem = |words: Vec<&'_ str>| -> [Vec<String>; 2] {
            [false, true].map(|is_stem| {
                words
                    .iter()
                    .map(|word| word.trim_end_matches(|c: char| is_stem && c.is_ascii_digit()).into())
                    .collect()
            })
        };
        (0..MOST_WORDS).filter_map(in_place).flat_map(whole_and_stem).find_map(|words| {
            let levels = partition(&words);
            // Replicates and people that are named as such may well differ. The fit warns of that.
            let is_open = !words.iter().all(|word| counts_individuals(word))
                && !words.iter().any(String::is_empty)
                && run_side_by_side(samples, &levels)
                && !is_absorbed(samples, &words, self.reading);
            let Some(Kinship::Unlike(share)) = is_open.then(|| self.kinship(&levels)) else { return None };
            Some(message!(
                "the samples labelled {} were read as replicates, but {}. If they are conditions or \
                 people, {}",
                listed(levels.iter().map(|level| &words[level[0]])),
                unlike(share),
                say_so()
            ))
        })
    }
}

fn unlike(share: f64) -> String {
    format!("in {:.0}% of the genes they differ throughout the course", 100.0 * share)
}

/// Warns if files that are analysed as repeats of one study look like its conditions.
pub fn warn_of_separate_files(
    dataset: &Dataset,
    plans: &[Plan],
    samples: &[Vec<Sample>],
    findings: &mut Findings,
) {
    const MOST_SAMPLES: usize = 5000;
    let file =
        |plan: &Plan| if let Data::File(file) = &plan.data { file.name.clone() } else { plan.name.clone() };
    // Whoever parts one table into experiments, or tags them, knows that they differ.
    let are_plain_files = plans.iter().map(file).collect::<HashSet<_>>().len() == samples.len()
        && plans.iter().all(|plan| plan.tags.is_empty());
    let experiments = &dataset.experiments;
    if experiments.len() < 2 || !are_plain_files || samples.iter().map(Vec::len).sum::<usize>() > MOST_SAMPLES
    {
        return;
    }
    let (found, are_timed) = conditions_in_headers(samples.iter().flatten());
    let levels: Vec<_> = found.groups.iter().map(|group| group.samples.clone()).collect();
    let by_headers = || {
        let is_named = found.groups.iter().all(|group| !matches!(&*group.name, "other" | "ZT" | "CT"));
        let is_one_each = samples.iter().all(|own| !are_conditions(&conditions_in_headers(own).0.groups));
        (are_timed
            && is_named
            && is_one_each
            && are_conditions(&found.groups)
            && run_side_by_side(&samples.concat(), &levels))
        .then(|| format!("their headers name {}", listed(found.groups.iter().map(|group| &group.name))))
    };
    let by_names = || {
        let stems =
            experiments.iter().map(|it| it.name.to_lowercase().replace(|c: char| c.is_ascii_digit(), ""));
        let differ =
            stems.collect::<HashSet<_>>().len() > 1 && experiments.iter().any(|it| mentions_group(&it.name));
        differ.then(|| format!("they are named {}", listed(experiments.iter().map(|it| &it.name))))
    };
    let by_values = || {
        let share = experiments[1..].iter().take(10).find_map(|other| {
            match kinship_between([&experiments[0], other], false) {
                Kinship::Unlike(share) => Some(share),
                _ => None,
            }
        })?;
        Some(format!("{:.0}% of their genes differ in rhythm", 100.0 * share))
    };
    if let Some(reason) = by_headers().or_else(by_names).or_else(by_values) {
        findings.add(
            Warning::FilesLookLikeConditions,
            message!(
                "the files are pooled as repeats of one study, but look like conditions, as {}; {} \
                 compares them",
                reason,
                Remedy::command("diff", None)
            ),
        );
    }
}

/// Warns if two of several conditions, each of one sample a time, differ as replicates do.
pub fn warn_of_parted_replicates(dataset: &Dataset, findings: &mut Findings) {
    const MOST_CONDITIONS: usize = 16;
    let lack_replicates = |it: &&Experiment| it.times.windows(2).all(|pair| pair[0] < pair[1]);
    let single: Vec<_> = dataset.experiments.iter().filter(lack_replicates).take(MOST_CONDITIONS).collect();
    let mut pairs = (0..single.len())
        .flat_map(|second| (0..second).map(move |first| [first, second]))
        .map(|pair| pair.map(|it| single[it]));
    let are_alike = |pair: &[&Experiment; 2]| {
        pair[0].condition != pair[1].condition && kinship_between(*pair, true) == Kinship::Alike
    };
    if let Some(pair) = pairs.find(are_alike).filter(|_| single.len() > 2) {
        let names = listed(pair.map(|it| &it.condition));
        findings.add(
            Warning::AlikeConditions,
            message!(
                "the conditions {} differ no more than replicates do; if that is what they are, {}",
                names,
                say_so()
            ),
        );
    }
}

/// Of two experiments with one design, by their rhythms and perhaps their levels.
fn kinship_between(pair: [&Experiment; 2], by_levels: bool) -> Kinship {
    let [first, second] = pair;
    if first.times != second.times || first.period != second.period || !by_levels && !first.period.is_fixed()
    {
        return Kinship::Unknown;
    }
    let series = |it: &Experiment, gene: u32| {
        let row = it.row_of(gene as usize)?;
        let level = if by_levels { it.means[row] + it.level_offset } else { 0.0 };
        Some(it.series(row).iter().map(|value| value + level).collect::<Vec<_>>())
    };
    let both = |&gene: &u32| Some([series(first, gene)?, series(second, gene)?].concat());
    let rows: Vec<_> =
        first.genes.iter().step_by(first.genes.len().div_ceil(MOST_ROWS)).filter_map(both).collect();
    let (times, width) = (first.times.repeat(2), first.times.len());
    let levels = [(0..width).collect(), (width..2 * width).collect()];
    Labelling { times: &times, period: first.period.middle(), levels: &levels }
        .kinship(rows.iter().map(Vec::as_slice))
}
