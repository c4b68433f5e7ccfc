//! Whether some shards are the pieces of one whole.

use std::path::{Path, PathBuf};

use cophase_core::data::Dataset;
use cophase_core::{Error, Result};

use crate::layout::encode;
use crate::shard::Shard;

impl Shard {
    /// Without its genes.
    pub(super) fn header(self) -> Self {
        Self { dataset: Dataset::default(), scores: Vec::new(), ..self }
    }

    /// Why this shard and `other` are no pieces of one whole, if they are not.
    fn mismatch(&self, other: &Self) -> Option<String> {
        if encode(&self.fitted) != encode(&other.fitted) {
            Some(ANOTHER_FIT.to_owned())
        } else if self.count != other.count {
            Some(format!("it is one of {} shards, not of {}", self.count, other.count))
        } else if self.program_version != other.program_version {
            Some(format!("cophase {} scored it, not {}", self.program_version, other.program_version))
        } else {
            None
        }
    }
}

pub(super) const ANOTHER_FIT: &str = "it comes from another fit";

pub(super) fn stranger(folder: &Path, among: &Path, reason: &str) -> Error {
    Error::input(format!("{} does not belong with {}: {reason}", folder.display(), among.display()))
        .with_help("score every shard with the same --fit and the same N in --shard I/N")
}

pub(super) fn no_shards() -> Error {
    Error::input("there are no shards to merge")
}

/// Sorts the shards, and fails unless they are each piece of one analysis once.
pub(super) fn require_one_whole(shards: &mut [(&PathBuf, Shard)]) -> Result<()> {
    // A stranger among the shards must be the one that is named, even if it was given first.
    let shares_fit = |a: &Shard, b: &Shard| {
        let (one, other) = (&a.fitted.fit, &b.fitted.fit);
        a.count == b.count && one.experiments == other.experiments && one.settings == other.settings
    };
    let company = |shard: &Shard| shards.iter().filter(|(_, other)| shares_fit(shard, other)).count();
    let Some((usual_folder, usual)) = shards.iter().rev().max_by_key(|(_, shard)| company(shard)) else {
        return Ok(());
    };
    for (folder, shard) in shards.iter() {
        if let Some(reason) = shard.mismatch(usual) {
            return Err(stranger(folder, usual_folder, &reason));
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
