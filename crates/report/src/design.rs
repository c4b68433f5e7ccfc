//! A study's design in one line.

use cophase_core::data::Preparation;
use std::collections::HashSet;

use cophase_core::data::{Dataset, Experiment};

use crate::wording::{count, counted};

/// Such as `2 conditions × 6 times × 3 replicates, 2 lanes each`.
pub fn in_words(study: &Dataset) -> String {
    let experiments = study.measured();
    let conditions = experiments.iter().map(|it| &it.condition).collect::<HashSet<_>>().len();
    let mut factors = Vec::new();
    factors.extend((conditions > 1).then(|| counted(conditions, "condition")));
    if experiments.len() > conditions {
        let of_condition =
            |one: &Experiment| experiments.iter().filter(|it| it.condition == one.condition).count();
        factors.push(ranged(experiments.iter().map(of_condition), "experiment", "experiments"));
    }
    let [one, several] = individuals(experiments);
    let subjects: Vec<_> = experiments.iter().filter_map(Experiment::repeated_subjects).collect();
    if study.compares_wells() {
        let (unit, wells) = (followed_unit(study), |it: &Experiment| {
            it.wells.iter().map(|well| &well.name).collect::<HashSet<_>>().len()
        });
        factors.push(ranged(experiments.iter().map(wells), unit, &format!("{unit}s")));
        factors.push(ranged(
            experiments.iter().flat_map(|it| &it.wells).map(|well| well.times.len()),
            "time",
            "times",
        ));
    } else if subjects.len() == experiments.len() {
        let samples_of_each = subjects.iter().flat_map(|it| {
            (0..it.names.len() as u32)
                .map(|subject| it.of_sample.iter().filter(|&&own| own == subject).count())
        });
        factors.push(ranged(subjects.iter().map(|it| it.names.len()), one, several));
        factors.push(ranged(samples_of_each, "time", "times"));
    } else {
        factors.push(ranged(experiments.iter().map(|it| replicates(it).count()), "time", "times"));
        let [one, several] = if one == "subject" { ["sample", "replicates"] } else { [one, several] };
        factors.push(ranged(experiments.iter().flat_map(replicates), one, several));
    }
    let clauses = [
        Some(factors.join(" × ")),
        study.along().map(|column| format!("along {column}")),
        merged(experiments),
        shared(experiments, several),
        named(experiments, "allowing for", |it| &it.adjust),
        named(experiments, "against", |it| &it.reference_genes),
    ];
    clauses.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// What was followed, in a comparison of wells.
pub(crate) fn followed_unit(study: &Dataset) -> &'static str {
    let column = study.experiments.iter().find_map(|it| it.preparation.subject.as_deref()).unwrap_or("well");
    if ["well", "dish", "roi"].iter().any(|word| column.to_lowercase().contains(word)) {
        "well"
    } else {
        "subject"
    }
}

/// A clause that lists what any experiment was prepared with.
fn named(
    experiments: &[Experiment],
    opening: &str,
    list: fn(&Preparation) -> &Vec<String>,
) -> Option<String> {
    let mut seen = HashSet::new();
    let names: Vec<&str> = experiments
        .iter()
        .flat_map(|it| list(&it.preparation))
        .map(String::as_str)
        .filter(|it| seen.insert(*it))
        .collect();
    (!names.is_empty()).then(|| format!("{opening} {}", names.join(" and ")))
}

fn replicates(experiment: &Experiment) -> impl Iterator<Item = usize> {
    experiment.times.chunk_by(|a, b| a == b).map(<[f64]>::len)
}

/// `3 times`, `3 or 4 times`, `1 to 4 times`.
fn ranged(counts: impl Iterator<Item = usize>, one: &str, several: &str) -> String {
    match counts.fold((usize::MAX, 0), |(least, most), count| (least.min(count), most.max(count))) {
        (_, 1) => format!("1 {one}"),
        (least, most) if least >= most => format!("{} {several}", count(most)),
        (least, most) => format!(
            "{} {} {} {several}",
            count(least),
            if most == least + 1 { "or" } else { "to" },
            count(most)
        ),
    }
}

/// What gave the samples, if the column of subjects or specimens says so.
fn individuals(experiments: &[Experiment]) -> [&'static str; 2] {
    let column = |it: &Experiment| {
        let specimen = || it.preparation.specimen.as_deref();
        it.subjects.as_ref().map(|subjects| subjects.column.as_str()).or_else(specimen).map(str::to_lowercase)
    };
    let column = experiments.iter().find_map(column).unwrap_or_default();
    let begins = |words: &[&str]| words.iter().any(|word| column.starts_with(word));
    match () {
        () if begins(&["animal", "mouse", "mice", "rat", "fish"]) => ["animal", "animals"],
        () if begins(&["person", "patient", "donor", "participant", "volunteer"]) => ["person", "people"],
        () => ["subject", "subjects"],
    }
}

/// How many columns went into each sample, where some were merged.
fn merged(experiments: &[Experiment]) -> Option<String> {
    let samples = || experiments.iter().flat_map(|it| &it.merged_columns);
    let first = samples().find(|columns| columns.contains('+'))?.to_lowercase();
    let noun = match () {
        () if first.contains("l00") || first.contains("lane") => "lanes",
        () if ["srr", "err", "drr"].iter().any(|start| first.starts_with(start)) => "runs",
        () => "columns",
    };
    // A name may have a plus of its own, as often in each of its columns as in the sample's.
    let columns = experiments.iter().flat_map(|it| it.merged_columns.iter().zip(&it.samples));
    let counts = columns.map(|(columns, name)| columns.split('+').count().div_ceil(name.split('+').count()));
    Some(format!("{} each", ranged(counts, "column", noun)))
}

fn shared(experiments: &[Experiment], noun: &str) -> Option<String> {
    let names = || experiments.iter().filter_map(|it| it.subjects.as_ref()).flat_map(|it| &it.names);
    let (distinct, all) = (names().collect::<HashSet<_>>().len(), names().count());
    let extent = if distinct * experiments.len() == all { "the same" } else { "in all" };
    (distinct < all).then(|| format!("{extent} {} {noun}", count(distinct)))
}
