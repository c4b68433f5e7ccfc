//! Every experiment of a study, read and prepared side by side.

use super::roles;
use cophase_core::text::{Doubt, Note};
use std::collections::{BTreeMap, HashSet};

use cophase_core::data::{Dataset, Experiment, InputChecksum, Skipped};
use cophase_core::text::{Findings, Remedy, quoted, sentences};
use cophase_core::{Error, Result, message};
use rayon::prelude::*;

use super::draft::Draft;
use super::names::{Naming, Renamer, doubt_aliases, name_genes};
use super::{along, conditions, isoforms, shared_covariates, timing, wells};
use crate::check::obstacles::OnObstacle;
use crate::check::pooling;
use crate::given::Aim;
use crate::lists::read_aliases;
use crate::reader::{Contents, Measurements, read};
use crate::study::{Plan, Study, distinct_names, safe_name};
use crate::text::limits;

/// Reads a study's tables and turns them into centred log2 series.
///
/// What had to be guessed, what looks wrong and every row that was dropped or merged are recorded in the result.
pub fn prepare(study: &Study) -> Result<Dataset> {
    Ok(prepare_for(study, Aim::OneCondition)?.dataset)
}

/// As [`prepare`], but every experiment has a `condition`, and a table of several gives an experiment for each.
///
/// `by` names a tag, or a column of the sample sheet or long table. Without it, the conditions are those in a
/// table's headers, or else the experiments themselves.
pub fn prepare_conditions(study: &Study, by: Option<&str>) -> Result<Dataset> {
    Ok(prepare_for(study, Aim::Comparison { by })?.dataset)
}

/// A study's series, and the findings that its notes and warnings put in words.
pub struct Prepared {
    pub dataset: Dataset,
    pub findings: Findings,
}

pub fn prepare_for(study: &Study, aim: Aim) -> Result<Prepared> {
    prepare_despite(study, aim, &[])
}

/// The doubts that are `tolerated` only warn, so the result is not fit to analyse.
pub fn prepare_despite(study: &Study, aim: Aim, tolerated: &[Doubt]) -> Result<Prepared> {
    let study = &conditions::contrasted(study, aim);
    let mut findings = study.findings.clone();
    let mut checksums = Vec::new();
    let contents = in_order(study.plans.par_iter().map(|plan| read(plan, aim, OnObstacle::Stop)))?;
    let (mut aliases, mut of_aliases, mut guessed) = (Vec::new(), None, Findings::default());
    if let Some(file) = &study.aliases {
        let sha256;
        (aliases, sha256) = read_aliases(file, &mut guessed)?;
        guessed.notes.append(&mut guessed.doubts);
        of_aliases = Some((file.name.clone(), sha256));
    }
    let renamer = Renamer::new(&aliases);
    let mut drafts = make_drafts(study, contents, aim, &renamer, &mut checksums, &mut findings)?;
    let time_unit = timing::time_unit(study.time_unit, &drafts)?;
    if let Some((file, sha256)) = of_aliases {
        let tables: Vec<_> = drafts.iter().map(|draft| &draft.matrix.names).collect();
        doubt_aliases(&tables, &aliases, &renamer, &mut guessed);
        findings.absorb(&file, guessed);
        checksums.push((file, sha256));
    }
    findings.settle(tolerated)?;
    in_order(
        drafts.par_iter_mut().map(|draft| draft.rescale(&renamer).map_err(|error| draft.locate(error))),
    )?;
    if aim.needs_times() {
        roles::settle(&mut drafts, aim, time_unit);
    }
    if !aim.compares() {
        drafts.par_iter_mut().for_each(|draft| drop(draft.drop_low_counts(|_| false)));
    }
    drop(renamer);
    let matrices: Vec<_> = drafts.iter().map(|draft| &draft.matrix).collect();
    let mut naming = name_genes(&matrices, &aliases, &mut findings);
    if aim.compares() {
        drop_counts_low_everywhere(&mut drafts, &mut naming);
    }
    let finish = |(draft, genes): (&mut Draft, &Vec<u32>)| {
        draft.finish(genes, &naming.genes, time_unit).map_err(|error| draft.locate(error))
    };
    let mut experiments = in_order(drafts.par_iter_mut().zip(&naming.rows).map(finish))?;

    let is_designed = drafts.iter().all(|draft| draft.is_designed);
    let (mut skipped, mut samples, mut sources) = (Vec::new(), Vec::new(), Vec::new());
    for (mut draft, experiment) in drafts.into_iter().zip(&experiments) {
        draft.report_losses();
        let own = draft.take_skipped();
        if experiment.genes.is_empty() {
            return Err(draft.locate(no_usable_gene(&own)));
        }

        findings.absorb(&draft.name, draft.findings);
        skipped.extend(own);
        samples.push(draft.matrix.samples);
        sources.push((draft.plan, draft.plate));
    }
    let (genes, aliases) = keep_covered_genes(naming, &mut experiments);
    let mut seen = HashSet::new();
    checksums.retain(|checksum| seen.insert(checksum.clone()));
    let inputs = checksums.into_iter().map(|(file, sha256)| InputChecksum { file, sha256 }).collect();
    let mut findings = findings.merged(&experiments.iter().map(|it| it.name.as_str()).collect::<Vec<_>>());
    let priors = study.priors.clone();
    let mut dataset =
        Dataset { time_unit, genes, experiments, priors, aliases, skipped, inputs, ..Dataset::default() };
    if aim == Aim::OneCondition && !dataset.is_plate() {
        doubt_strangers(&dataset, &mut findings);
    }
    study.stages.iter().try_for_each(|file| super::stages::add(&mut dataset, file, &mut findings))?;
    conditions::set_level_offsets(&mut dataset);
    match aim {
        _ if aim.compares() && wells::gather(&mut dataset, &sources, aim, &mut findings)? => {}
        Aim::OneCondition if dataset.is_plate() => {}
        Aim::OneCondition => pooling::doubt_experiments(&dataset, &study.plans, &samples, &mut findings),
        Aim::Comparison { by } => {
            if by.is_none() && !is_designed && study.plans.len() == 1 {
                pooling::doubt_parted_replicates(&dataset, &mut findings);
            }
            conditions::check(&dataset, by)?;
            shared_covariates::share(&mut dataset, &mut findings)?;
        }
        Aim::Along(column) => along::at_both_ends(&mut dataset, column, &mut findings)?,
        Aim::Cohort => {}
    }
    findings.settle(tolerated)?;
    (dataset.notes, dataset.warnings) = (sentences(&findings.notes), sentences(&findings.warnings));
    Ok(Prepared { dataset, findings })
}

/// A gene that a knockout silences must stay, to be seen as lost.
fn drop_counts_low_everywhere(drafts: &mut [Draft], naming: &mut Naming) {
    let passing = |draft: &Draft, genes: &[u32]| {
        let mut passes = vec![false; naming.genes.len()];
        genes.iter().zip(&draft.is_low).for_each(|(&gene, is_low)| passes[gene as usize] |= !is_low);
        passes
    };
    let mut anywhere = vec![false; naming.genes.len()];
    for (draft, genes) in drafts.iter().zip(&naming.rows) {
        anywhere.iter_mut().zip(passing(draft, genes)).for_each(|(anywhere, here)| *anywhere |= here);
    }
    drafts.par_iter_mut().zip(&mut naming.rows).for_each(|(draft, genes)| {
        let here = passing(draft, genes);
        let is_spared = |row: usize| anywhere[genes[row] as usize] && !here[genes[row] as usize];
        let mut dropped = draft.drop_low_counts(is_spared).into_iter();
        genes.retain(|_| dropped.next() != Some(true));
    });
}

/// Collects results so that the error is the first in the study's order, whichever thread met one first.
fn in_order<T: Send>(results: impl ParallelIterator<Item = Result<T>>) -> Result<Vec<T>> {
    results.collect::<Vec<_>>().into_iter().collect()
}

fn make_drafts<'a>(
    study: &'a Study,
    contents: Vec<Contents>,
    aim: Aim,
    aliases: &Renamer,
    checksums: &mut Vec<(String, String)>,
    findings: &mut Findings,
) -> Result<Vec<Draft<'a>>> {
    let mut drafts = Vec::new();
    for (plan, contents) in study.plans.iter().zip(contents) {
        let Contents { parts, plate, layout, checksums: own, findings: guessed } = contents;
        checksums.extend(own);
        findings.absorb(&plan.name, guessed);
        let parts = own_parts(plan, parts);
        let is_alone = parts.len() == 1;
        let name = |part: &Measurements| part_name(plan, part.part.as_deref(), is_alone);
        for mut part in parts {
            let (name, mut noted) = (name(&part), Findings::default());
            isoforms::level_lengths(&mut part.values, aliases, &mut noted);
            findings.absorb(&plan.name, std::mem::take(&mut noted));
            let (Aim::Comparison { by }, None) = (aim, &plate) else {
                drafts.push(Draft::new(name, plan, aim, &layout, part).laid_out(plate.clone()));
                continue;
            };
            let is_only_table = is_alone && study.plans.len() == 1;
            let pieces = conditions::split(plan, part, by, is_only_table, &mut noted)?;
            findings.absorb(&plan.name, noted);
            let is_split = pieces.len() > 1;
            for conditions::Piece { condition, levels, table } in pieces {
                let name = match &condition {
                    Some(label) if is_split && is_only_table => safe_name(&signs_in_words(label)),
                    Some(label) if is_split => safe_name(&format!("{name}_{label}")),
                    _ => name.clone(),
                };
                let mut draft = Draft::new(name, plan, aim, &layout, table);
                (draft.condition, draft.levels) = (condition, levels);
                drafts.push(draft);
            }
        }
    }
    limits::EXPERIMENTS.check(drafts.len(), || "the study")?;
    distinct_names(drafts.iter_mut().map(|draft| &mut draft.name), HashSet::new());
    for draft in drafts.iter_mut().filter(|_| aim.compares()) {
        draft.condition.get_or_insert_with(|| draft.name.clone());
    }
    Ok(drafts)
}

/// An experiment's name cannot begin with a sign, and `-Dox` must not become `Dox`.
fn signs_in_words(label: &str) -> String {
    let spelled = |(sign, word): (char, &str)| Some(format!("{word}_{}", label.strip_prefix(sign)?));
    [('-', "minus"), ('+', "plus")].into_iter().find_map(spelled).unwrap_or_else(|| label.into())
}

/// An experiment that is named for one part of its table has that one alone.
pub(super) fn own_parts(plan: &Plan, mut parts: Vec<Measurements>) -> Vec<Measurements> {
    let is_named_part = |part: &Measurements| {
        plan.is_named && part.part.as_deref().is_some_and(|part| safe_name(part) == plan.name)
    };
    if parts.iter().any(is_named_part) {
        parts.retain(is_named_part);
    }
    parts
}

pub(super) fn part_name(plan: &Plan, part: Option<&str>, is_alone: bool) -> String {
    match part {
        Some(part) if !plan.is_named => safe_name(part),
        Some(part) if !is_alone => safe_name(&format!("{}_{part}", plan.name)),
        _ => plan.name.clone(),
    }
}

/// How many rows were skipped for each kind of reason, commonest first.
pub fn tally_reasons<'a>(skipped: impl IntoIterator<Item = &'a Skipped>) -> String {
    let mut counts = BTreeMap::new();
    for row in skipped {
        *counts.entry(row.reason.split(':').next().unwrap_or_default()).or_insert(0) += 1;
    }
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    counts.iter().map(|(reason, count)| format!("{reason}: {count}")).collect::<Vec<_>>().join("; ")
}

fn no_usable_gene(skipped: &[Skipped]) -> Error {
    Error::input(format!("no gene is usable ({})", tally_reasons(skipped))).with_help(message!(
        "check {}; {} allows more gaps",
        Remedy::key("values"),
        Remedy::key("max_missing")
    ))
}

/// Forgets the genes that lost all their series, and renumbers the rest.
fn keep_covered_genes(
    naming: Naming,
    experiments: &mut [Experiment],
) -> (Vec<String>, Vec<(String, String)>) {
    let mut new_index = vec![None; naming.genes.len()];
    for &gene in experiments.iter().flat_map(|experiment| &experiment.genes) {
        new_index[gene as usize] = Some(0);
    }
    for (index, slot) in new_index.iter_mut().flatten().enumerate() {
        *slot = index as u32;
    }
    for gene in experiments.iter_mut().flat_map(|experiment| &mut experiment.genes) {
        *gene = new_index[*gene as usize].unwrap_or_default();
    }
    let genes: Vec<_> =
        naming.genes.into_iter().zip(&new_index).filter_map(|(name, index)| index.and(Some(name))).collect();
    let named =
        |(alias, gene): (String, u32)| Some((alias, genes[new_index[gene as usize]? as usize].clone()));
    let aliases = naming.aliases.into_iter().filter_map(named).collect();
    (genes, aliases)
}

/// For each experiment, how many of its genes some other experiment has too.
pub fn shared_genes(dataset: &Dataset) -> Vec<usize> {
    let mut coverage = vec![0_u32; dataset.genes.len()];
    for &gene in dataset.experiments.iter().flat_map(|experiment| &experiment.genes) {
        coverage[gene as usize] += 1;
    }
    let shared = |experiment: &Experiment| {
        experiment.genes.iter().filter(|&&gene| coverage[gene as usize] > 1).count()
    };
    dataset.experiments.iter().map(shared).collect()
}

/// An experiment that names its genes in another system adds nothing to the others, and nothing ties its clock to theirs.
fn doubt_strangers(dataset: &Dataset, findings: &mut Findings) {
    let series: usize = dataset.experiments.iter().map(|experiment| experiment.genes.len()).sum();
    for (experiment, shared) in dataset.experiments.iter().zip(shared_genes(dataset)) {
        let own = experiment.genes.len();
        if 2 * shared < own.min(series - own).min(dataset.genes.len() - own + shared) {
            let example = quoted(&dataset.genes[experiment.genes[own / 2] as usize]);
            let fact = message!(
                "{}: only {} of its {} gene names, such as {}, are shared with another experiment",
                experiment.name,
                shared,
                own,
                example
            );
            match 20 * shared < own.min(series - own) {
                true => findings.doubt(
                    Doubt::Other,
                    fact,
                    message!("match them with {}, or analyse it alone", Remedy::key("aliases")),
                ),
                false => findings.add(Note::UnsharedGenes, fact),
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::study::Table;

    #[test]
    fn a_table_in_memory_is_prepared_as_its_file_is() {
        let genes: Vec<_> = (0..600).map(|gene| format!("g{}", gene * 7 % 590)).collect();
        let headers = ["ZT8", "ZT0", "Length", "ZT4", "ZT12", "ZT16"].map(String::from).to_vec();
        let value =
            |cell: u32| if cell.is_multiple_of(41) { f64::NAN } else { 50.0 + 49.0 * f64::from(cell).sin() };
        let values: Vec<_> = (0..3600).map(value).collect();
        let cells = |row: &[f64]| row.iter().map(f64::to_string).collect::<Vec<_>>().join(",");
        let rows: String = genes
            .iter()
            .zip(values.chunks(6))
            .map(|(gene, row)| format!("{gene},{}\n", cells(row)))
            .collect();
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, format!("gene,{}\n{rows}", headers.join(","))).unwrap();

        let experiments =
            json!([{ "name": "file", "file": file.path() }, { "name": "memory", "tags": { "lab": 1 } }]);
        let keys = json!({ "period": [20, 28], "values": "counts", "experiment": experiments });
        let tables = vec![("memory".into(), Table::new(genes, headers, values).unwrap())];
        let dataset = prepare(&Study::from_tables(&keys, tables).unwrap()).unwrap();

        let [memory, file] = &dataset.experiments[..] else { panic!("two experiments") };
        let bits = |values: &[f32]| values.iter().map(|value| value.to_bits()).collect::<Vec<_>>();
        assert_eq!((&*memory.name, &*memory.tags["lab"], memory.genes.len()), ("memory", "1", 590));
        assert_eq!((&memory.times, &memory.genes, &memory.means), (&file.times, &file.genes, &file.means));
        assert_eq!(bits(&memory.values), bits(&file.values));
        assert_eq!(dataset.skipped.len(), 2 * 10);
    }
}
