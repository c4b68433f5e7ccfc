//! Other names for the genes of a finished analysis.

use std::collections::HashSet;
use std::path::Path;

use cophase_core::Result;
use cophase_core::data::{Dataset, GeneIndex};
use cophase_core::text::{Findings, Place, listed, quoted};

use crate::lists::read_aliases;
use crate::text::NamedFile;

/// The pairs of a new alias and its gene that a table gives, whichever of its two columns has the study's names.
/// No gene is renamed, and none is joined to another.
pub fn late_aliases(path: &Path, study: &Dataset) -> Result<Vec<(String, String)>> {
    let file = NamedFile::at(path);
    let (pairs, _) = read_aliases(&file, &mut Findings::default())?;
    let index = GeneIndex::new(study);
    let is_own = |name: &str| study.genes.binary_search_by(|gene| gene.as_str().cmp(name)).is_ok();
    let matches = |side: fn(&(String, String)) -> &String| {
        pairs.iter().filter(|pair| index.find(side(pair)).is_some()).count()
    };
    let (first, second) = (matches(|pair| &pair.0), matches(|pair| &pair.1));
    if first + second == 0 {
        let pair =
            pairs.first().map_or("no pair".into(), |(a, b)| format!("{} beside {}", quoted(a), quoted(b)));
        return Err(Place::file(&file.name).error("no name of the study is among the aliases").with_help(
            format!(
                "the study has names such as {}, and the table has {pair}",
                listed(study.genes.iter().skip(study.genes.len() / 2).take(2))
            ),
        ));
    }
    let mut seen: HashSet<(String, String)> = study.aliases.iter().cloned().collect();
    let link = |(a, b): (String, String)| {
        let (known, new) = if first > second { (a, b) } else { (b, a) };
        Some((new, study.genes[index.find(&known)?].clone())).filter(|(new, _)| !is_own(new))
    };
    Ok(pairs.into_iter().filter_map(link).filter(|pair| seen.insert(pair.clone())).collect())
}
