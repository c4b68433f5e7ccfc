//! Names and files that are taken for replicates but may be conditions, and the reverse.

use std::collections::HashSet;
use std::sync::LazyLock;

use cophase_core::data::{Dataset, Experiment};
use cophase_core::message;
use cophase_core::text::{Doubt, Findings, Message, Note, Remedy, listed, quoted};
use regex::Regex;

use super::columns::Columns;
use super::course::Course;
use super::effects::MOST_ROWS;
use super::possible::run_side_by_side;
use crate::describe::conditions::conditions_in_headers;
use crate::headers::{are_conditions, counts_individuals};
use crate::samples::{REPLICATE, Sample};
use crate::sheet::design_sheet::say_so;
use crate::study::{Data, Plan, Reading, TimeSource};
use crate::tally::partition;
use crate::vocabulary::{mentions_group, names_biology, names_sex};

fn or_pool() -> Message {
    message!("or pool them with {}", Remedy::set("adjust", "none"))
}

/// Doubts the samples' names, where they may hold conditions.
pub fn doubt_names(
    samples: &[Sample],
    reading: &Reading,
    course: &Course,
    columns: &Columns,
    findings: &mut Findings,
) {
    let (found, are_timed) = conditions_in_headers(samples);
    if !are_timed && !matches!(reading.times, TimeSource::Headers) || reading.settles_names() {
        return;
    }
    let is_firm = are_conditions(&found.groups);
    let groups = if is_firm { &found.groups } else { &found.doubtful };
    let levels: Vec<_> = groups.iter().map(|group| group.samples.clone()).collect();
    if !are_conditions(groups) || columns.allows_for(&levels) || is_firm && !are_timed {
        return doubt_words(samples, course, columns, findings);
    }
    let names = listed(groups.iter().map(|group| &group.name));
    if course.are_alike(&columns.residuals(), &levels) {
        return findings
            .add(Note::AlikeLabels, message!("{} differ no more than replicates do, and are pooled", names));
    }
    findings.doubt(
        Doubt::Names,
        message!("the samples' names have {}, which may be conditions, and would be pooled", names),
        message!(
            "compare them with {}; or choose one with {}; if they are people or cultures, add {}; {}",
            Remedy::command("diff", (!is_firm).then_some(REPLICATE)),
            Remedy::key("columns"),
            Remedy::set("subject", REPLICATE),
            or_pool()
        ),
    );
}

/// One word of the headers may name conditions while another numbers their replicates: `G1_ZT0_a`, `G1S7_ZT0`.
fn doubt_words(samples: &[Sample], course: &Course, columns: &Columns, findings: &mut Findings) {
    const MOST_WORDS: usize = 12;
    const MOST_LEVELS: usize = 40;
    static WORD: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"\p{L}+[0-9]*|[0-9]+").expect("the pattern is valid"));
    let words =
        |header| WORD.find_iter(header).take(MOST_WORDS).map(|word| word.as_str()).collect::<Vec<_>>();
    let words: Vec<_> = samples.iter().map(|sample| words(&sample.header)).collect();
    let in_place = |(place, is_stem): (usize, bool)| -> Option<Vec<&str>> {
        words
            .iter()
            .map(|own| Some(own.get(place)?.trim_end_matches(|c: char| is_stem && c.is_ascii_digit())))
            .collect()
    };
    for words in (0..MOST_WORDS).flat_map(|place| [(place, false), (place, true)]).filter_map(in_place) {
        let levels = partition(&words);
        let is_open = (2..=MOST_LEVELS).contains(&levels.len())
            && !words.iter().all(|word| counts_individuals(word))
            && !words.contains(&"")
            && run_side_by_side(samples, &levels)
            && !columns.allows_for(&levels);
        if is_open && course.have_own_rhythms(&columns.residuals(), &levels) {
            let labels = listed(levels.iter().map(|level| words[level[0]]));
            let cause = message!("the samples labelled {} would be pooled, but their rhythms differ", labels);
            return findings.doubt(
                Doubt::Names,
                cause,
                message!("if they are conditions or people, {}; {}", say_so(), or_pool()),
            );
        }
    }
}

/// Doubts experiments that are analysed as repeats of one study, but look like its conditions.
pub fn doubt_experiments(
    dataset: &Dataset,
    plans: &[Plan],
    samples: &[Vec<Sample>],
    findings: &mut Findings,
) {
    const MOST_SAMPLES: usize = 5000;
    let experiments = &dataset.experiments;
    let is_settled = plans.iter().any(|plan| !plan.tags.is_empty() || plan.reading.states_covariates);
    if experiments.len() < 2 || is_settled || samples.iter().map(Vec::len).sum::<usize>() > MOST_SAMPLES {
        return;
    }
    let file =
        |plan: &Plan| if let Data::File(file) = &plan.data { file.name.clone() } else { plan.name.clone() };
    // Whoever parts one table into experiments knows that they differ.
    if plans.iter().map(file).collect::<HashSet<_>>().len() < plans.len() {
        return;
    }
    let by_column = || {
        let parts_them = |name: &&str| {
            let sole = |own: &Vec<Sample>| own.iter().all(|it| it.label(name) == own[0].label(name));
            let labels: Vec<_> = samples.iter().filter_map(|own| own[0].label(name)).collect();
            samples.iter().all(sole)
                && partition(&labels).len() > 1
                && names_biology(name, &labels)
                && !names_sex(name, &labels)
        };
        samples[0][0].annotations.iter().map(|cell| &*cell.column).find(parts_them)
    };
    let by_headers = || {
        let (found, are_timed) = conditions_in_headers(samples.iter().flatten());
        let levels: Vec<_> = found.groups.iter().map(|group| group.samples.clone()).collect();
        let is_named = found.groups.iter().all(|group| !matches!(&*group.name, "other" | "ZT" | "CT"));
        let is_one_each = samples.iter().all(|own| !are_conditions(&conditions_in_headers(own).0.groups));
        (plans.len() == experiments.len()
            && are_timed
            && is_named
            && is_one_each
            && are_conditions(&found.groups)
            && run_side_by_side(&samples.concat(), &levels))
        .then(|| format!("their headers name {}", listed(found.groups.iter().map(|group| &group.name))))
    };
    let by_names = || {
        let stems =
            experiments.iter().map(|it| it.name.to_lowercase().replace(|c: char| c.is_ascii_digit(), ""));
        let groups = stems.map(|stem| {
            stem.split(|c: char| !c.is_alphabetic()).filter(|it| mentions_group(it)).collect::<String>()
        });
        (groups.collect::<HashSet<_>>().len() > 1)
            .then(|| format!("they are named {}", listed(dataset.experiment_names())))
    };
    let by_values = || {
        let differs = |other: &Experiment| {
            let pair = side_by_side([&experiments[0], other]).filter(|_| other.period.is_fixed());
            pair.is_some_and(|(course, levels)| course.have_own_rhythms(&course.residuals(None), &levels))
        };
        experiments[1..].iter().take(10).any(differs).then(|| "their rhythms differ".to_owned())
    };
    let column = by_column();
    let reason = column.map(|name| format!("the column {} parts them", quoted(name)));
    if let Some(reason) = reason.or_else(by_headers).or_else(by_names).or_else(by_values) {
        findings.doubt(
            Doubt::Experiments,
            message!(
                "the experiments would be pooled as repeats of one study, but look like conditions, as {}",
                reason
            ),
            message!("compare them with {}; {}", Remedy::command("diff", column), or_pool()),
        );
    }
}

/// Doubts the conditions in one table's names if two of several, each of one sample a time, differ as replicates do.
pub fn doubt_parted_replicates(dataset: &Dataset, findings: &mut Findings) {
    const MOST_CONDITIONS: usize = 16;
    let lack_replicates = |it: &&Experiment| it.times.windows(2).all(|pair| pair[0] < pair[1]);
    let single: Vec<_> = dataset.experiments.iter().filter(lack_replicates).take(MOST_CONDITIONS).collect();
    let mut pairs = (0..single.len())
        .flat_map(|second| (0..second).map(move |first| [first, second]))
        .map(|pair| pair.map(|it| single[it]));
    let are_alike = |pair: &[&Experiment; 2]| {
        side_by_side(*pair).is_some_and(|(course, levels)| course.are_alike(&course.residuals(None), &levels))
    };
    if let Some(pair) = pairs.find(are_alike).filter(|_| single.len() > 2) {
        findings.doubt(
            Doubt::Names,
            message!(
                "the conditions {} differ no more than replicates do",
                listed(pair.map(|it| &it.condition))
            ),
            message!(
                "if that is what they are, {}; {} keeps them apart",
                say_so(),
                Remedy::set("by", REPLICATE)
            ),
        );
    }
}

/// Two experiments of one design as one course, with the samples of each.
fn side_by_side([first, second]: [&Experiment; 2]) -> Option<(Course, [Vec<usize>; 2])> {
    if first.times != second.times || first.period != second.period {
        return None;
    }
    let series = |it: &Experiment, gene: u32| {
        let row = it.row_of(gene as usize)?;
        Some(it.series(row).iter().map(|value| value + it.means[row] + it.level_offset).collect::<Vec<_>>())
    };
    let both = |&gene: &u32| Some([series(first, gene)?, series(second, gene)?].concat());
    let rows: Vec<_> =
        first.genes.iter().step_by(first.genes.len().div_ceil(MOST_ROWS)).filter_map(both).collect();
    let (course, width) = (
        Course::new(first.times.repeat(2), first.period.middle(), rows.iter().map(Vec::as_slice)),
        first.times.len(),
    );
    Some((course, [(0..width).collect(), (width..2 * width).collect()]))
}
