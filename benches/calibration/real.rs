//! Calls and rankings on the real studies of `docs/public-studies.md`.

use std::collections::HashSet;
use std::error::Error;
use std::path::Path;

use cophase::Study;
use cophase::internals::{Dataset, GeneIndex, analyse, fix_period, gene_names, prepare};

use crate::{Effort, calls, header, settings};

/// The genes of a list, by their names in the study. No such file is an empty list.
fn listed(path: &Path, dataset: &Dataset) -> HashSet<String> {
    let (text, index) = (std::fs::read_to_string(path).unwrap_or_default(), GeneIndex::new(dataset));
    text.split_whitespace()
        .filter_map(|name| index.find(name))
        .map(|gene| gene_names(dataset)[gene].clone())
        .collect()
}

/// The AUC of the known genes against the negatives, or else against all others, and how many stand near the top.
fn ranking(ranked: &[(String, bool)], known: &HashSet<String>, negatives: &HashSet<String>) -> String {
    if known.is_empty() {
        return "| |".into();
    }
    let (mut above, mut wins, mut pairs) = (0, 0, 0);
    for (name, _) in ranked {
        if known.contains(name) {
            above += 1;
        } else if negatives.is_empty() || negatives.contains(name) {
            (wins, pairs) = (wins + above, pairs + known.len());
        }
    }
    let top = [300, 800, 1000]
        .map(|size| ranked.iter().take(size).filter(|(name, _)| known.contains(name)).count());
    format!("{:.3} | {}, {}, {} of {} |", wins as f64 / pairs as f64, top[0], top[1], top[2], known.len())
}

pub fn table(effort: Effort) -> Result<(), Box<dyn Error>> {
    let data = crate::studies();
    if !data.is_dir() {
        println!("\nskipped: the real studies need COPHASE_STUDIES");
        return Ok(());
    }
    header(&["study", "model", "genes", "q < 0.05", "AUC of `rank`", "known in the top 300, 800, 1,000"]);
    for (study, period) in [("yeast", None), ("liver", None), ("liver", Some(16.0)), ("diet", None)] {
        let folder = data.join(study);
        let mut dataset = prepare(&Study::load(&folder.join("study.toml"))?)?;
        let [mut known, negatives] =
            ["known_periodic.txt", "known_aperiodic.txt"].map(|list| listed(&folder.join(list), &dataset));
        let mut name = study.to_owned();
        if let Some(period) = period {
            fix_period(&mut dataset, period);
            known.clear();
            name += &format!(" at a period of {period}");
        }
        for &model in effort.models {
            let ranked = calls(&analyse(dataset.clone(), &settings(model, 1))?);
            let (model, called) =
                (format!("{model:?}").to_lowercase(), ranked.iter().filter(|(_, called)| *called).count());
            println!(
                "| {name} | {model} | {} | {called} | {}",
                ranked.len(),
                ranking(&ranked, &known, &negatives)
            );
        }
    }
    Ok(())
}
