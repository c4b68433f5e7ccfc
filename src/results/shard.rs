//! An analysis in independent pieces: one fit, any number of shards, and their merge.

use std::path::PathBuf;

use sha2::{Digest, Sha256};

use super::layout::encode;
use super::stored::Stored;
use super::wire::Wire;
use crate::evidence::{self, Analysis, GeneScore};
use crate::prepare::{Dataset, InputChecksum};
use crate::sampler::Fit;
use crate::{Error, Observer, Result, VERSION};

/// A fit, with what is needed to know its input again.
#[derive(Clone, Debug)]
pub struct FittedStudy {
    pub fit: Fit,
    pub inputs: Vec<InputChecksum>,
    /// Of all that the model sees, so it also changes with the study's settings.
    pub prepared_sha256: Vec<u8>,
}

/// A run of a study's genes, scored.
#[derive(Clone, Debug)]
pub struct Shard {
    /// From 1.
    pub number: usize,
    pub count: usize,
    pub fitted: FittedStudy,
    pub program_version: String,
    /// The first shard carries what belongs to the study as a whole: aliases, skipped rows and notes.
    pub dataset: Dataset,
    pub scores: Vec<GeneScore>,
}

fn prepared_sha256(dataset: &Dataset) -> Vec<u8> {
    let mut bytes = Vec::new();
    dataset.time_unit.put(&mut bytes);
    dataset.priors.put(&mut bytes);
    dataset.genes.put(&mut bytes);
    let mut hasher = Sha256::new();
    for experiment in &dataset.experiments {
        experiment.name.put(&mut bytes);
        (experiment.period, (experiment.trend, experiment.damping)).put(&mut bytes);
        experiment.times.put(&mut bytes);
        experiment.genes.put(&mut bytes);
        experiment.values.put(&mut bytes);
        hasher.update(&bytes);
        bytes.clear();
    }
    hasher.finalize().to_vec()
}

impl FittedStudy {
    pub fn new(fit: Fit, dataset: &Dataset) -> Self {
        Self { fit, inputs: dataset.inputs.clone(), prepared_sha256: prepared_sha256(dataset) }
    }

    /// Files may have moved since the fit, but not changed.
    pub fn require_same_input(&self, dataset: &Dataset) -> Result<()> {
        let known = |input: &&InputChecksum| self.inputs.iter().any(|fitted| fitted.sha256 == input.sha256);
        let problem = match dataset.inputs.iter().find(|input| !known(input)) {
            Some(input) => format!("{} differs from the input that was fitted", input.file),
            None if prepared_sha256(dataset) == self.prepared_sha256 => return Ok(()),
            None => "the experiments or their settings differ from those that were fitted".to_owned(),
        };
        Err(Error::input(problem).with_help("give `score` the same input as `fit`, or fit again"))
    }
}

impl Shard {
    /// Scores piece `number` of `count`. The other genes leave memory first.
    pub fn score(
        mut study: Dataset,
        fitted: FittedStudy,
        (number, count): (usize, usize),
        observer: &dyn Observer,
    ) -> Result<Self> {
        let genes = study.genes.len() as u128;
        let boundary = |number: usize| (genes * number as u128 / count as u128) as usize;
        let aliases = std::mem::take(&mut study.aliases);
        let mut dataset = study.select_genes(boundary(number - 1)..boundary(number));
        if number == 1 {
            dataset.aliases = aliases;
            dataset.skipped = std::mem::take(&mut study.skipped);
            dataset.notes = std::mem::take(&mut study.notes);
            dataset.warnings = std::mem::take(&mut study.warnings);
        }
        drop(study);
        let scores = match dataset.genes.is_empty() {
            true => Vec::new(),
            false => evidence::score(&dataset, &fitted.fit, observer)?,
        };
        Ok(Self { number, count, fitted, program_version: VERSION.to_owned(), dataset, scores })
    }

    /// Why this shard and `other` are no pieces of one whole, if they are not.
    fn mismatch(&self, other: &Self) -> Option<String> {
        if encode(&self.fitted) != encode(&other.fitted) {
            Some("it comes from another fit".to_owned())
        } else if self.count != other.count {
            Some(format!("it is one of {} shards, not of {}", self.count, other.count))
        } else if self.program_version != other.program_version {
            Some(format!("cophase {} scored it, not {}", self.program_version, other.program_version))
        } else {
            None
        }
    }

    fn append(&mut self, next: Self) {
        let offset = self.dataset.genes.len() as u32;
        self.dataset.genes.extend(next.dataset.genes);
        for (whole, piece) in self.dataset.experiments.iter_mut().zip(next.dataset.experiments) {
            whole.genes.extend(piece.genes.iter().map(|gene| gene + offset));
            whole.values.extend(piece.values);
            whole.means.extend(piece.means);
        }
        self.scores.extend(next.scores);
    }
}

/// Joins the shards in these folders, given in any order, and makes the calls.
pub fn merge(folders: &[PathBuf]) -> Result<Analysis> {
    let mut shards = (folders.iter())
        .map(|folder| Ok((folder, Stored::open(folder)?.shard()?)))
        .collect::<Result<Vec<_>>>()?;
    require_one_whole(&mut shards)?;
    let mut shards = shards.into_iter().map(|(_, shard)| shard);
    let mut whole = shards.next().ok_or_else(|| Error::input("there are no shards to merge"))?;
    shards.for_each(|shard| whole.append(shard));
    Ok(Analysis::conclude(whole.dataset, whole.fitted.fit, whole.scores))
}

/// Sorts the shards, and fails unless they are each piece of one analysis once.
fn require_one_whole(shards: &mut [(&PathBuf, Shard)]) -> Result<()> {
    // A stranger among the shards must be the one that is named, even if it was given first.
    let shares_fit =
        |a: &Shard, b: &Shard| a.count == b.count && a.fitted.fit.experiments == b.fitted.fit.experiments;
    let company = |shard: &Shard| shards.iter().filter(|(_, other)| shares_fit(shard, other)).count();
    let Some((usual_folder, usual)) = shards.iter().rev().max_by_key(|(_, shard)| company(shard)) else {
        return Ok(());
    };
    for (folder, shard) in shards.iter() {
        if let Some(reason) = shard.mismatch(usual) {
            let (folder, usual_folder) = (folder.display(), usual_folder.display());
            return Err(Error::input(format!("{folder} does not belong with {usual_folder}: {reason}"))
                .with_help("score every shard with the same --fit and the same N in --shard I/N"));
        }
    }
    let count = usual.count;
    shards.sort_by_key(|(_, shard)| shard.number);
    if let Some([(first, shard), (second, _)]) =
        shards.array_windows().find(|[a, b]| a.1.number == b.1.number)
    {
        let (first, second, number) = (first.display(), second.display(), shard.number);
        return Err(Error::input(format!("shard {number}/{count} is repeated: {first} and {second}"))
            .with_help("name each shard once"));
    }
    let absent = |number: &usize| shards.binary_search_by_key(number, |(_, shard)| shard.number).is_err();
    let missing: Vec<String> =
        (1..=count).filter(absent).take(20).map(|number| format!("{number}/{count}")).collect();
    let Some(first) = missing.first() else { return Ok(()) };
    let more = if count - shards.len() > missing.len() { " and more" } else { "" };
    let noun = if missing.len() == 1 { "shard" } else { "shards" };
    Err(Error::input(format!("missing {noun}: {}{more}", missing.join(", ")))
        .with_help(format!("run `cophase score` with --shard {first}, and name its folder too")))
}
