//! Which rows of which experiments are the same gene.

use cophase_core::text::{Doubt, Remedy};
use regex::Regex;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::LazyLock;

use cophase_core::data::gene_names::{fold, identity};
use cophase_core::message;
use cophase_core::text::{Findings, counted, listed, quoted};
use rayon::prelude::*;

use crate::matrix::Matrix;
use crate::parse::values::Names;
use cophase_core::text::{Note, Warning};

/// Whether a name is a transcript's in Ensembl, RefSeq or FlyBase.
fn is_transcript(name: &str) -> bool {
    let letters = name.split(|c: char| c.is_ascii_digit()).next().unwrap_or_default();
    letters.len() < name.len()
        && (letters.starts_with("ENS") && letters.ends_with('T')
            || ["NM_", "NR_", "XM_", "XR_", "FBtr"].contains(&letters))
}

/// Whether most of the first names are transcripts'.
pub fn are_transcripts(names: &Names) -> bool {
    2 * names.iter().take(100).filter(|name| is_transcript(name)).count() > names.len().min(100)
}

/// Doubts aliases that know no name of the study, or none of a table's transcripts.
pub fn doubt_aliases(
    tables: &[&Names],
    aliases: &[(String, String)],
    renamer: &Renamer,
    findings: &mut Findings,
) {
    let is_known = |name: &str| renamer.0.contains_key(&fold(name));
    let is_unsummed =
        |names: &&&Names| are_transcripts(names) && names.iter().all(|name| renamer.gene_of(name) == name);
    let idle = tables.first().filter(|_| !tables.iter().flat_map(|names| names.iter()).any(is_known));
    let Some(names) = tables.iter().find(is_unsummed).or(idle) else { return };
    let pair = aliases
        .first()
        .map_or("no pair".into(), |(alias, gene)| format!("{} for the gene {}", quoted(alias), quoted(gene)));
    findings.doubt(
        Doubt::Other,
        message!(
            "no row is among the aliases: the rows have names such as {}, and the aliases have {}",
            listed(names.iter().take(2)),
            pair
        ),
        message!("head their columns alias and gene, or leave out {}", Remedy::key("aliases")),
    );
}

/// The id and the symbol in a name that joins them, as `ENSMUSG00000055116|Arntl` and `ARNTL|406` do.
fn joined_names(name: &str) -> Option<[&str; 2]> {
    static JOINED: LazyLock<Regex> = LazyLock::new(|| {
        let id = r"(?:ENS[A-Z]*G|FBgn|WBGene|AT[1-5CM]G)[0-9]{5,}(?:\.[0-9]+(?:_[0-9]+)?)?";
        let pattern = format!(
            r"^({id})[|_: ]([A-Za-z][^|]*|[0-9]+[A-Za-z][^|]*)$|^([^|]+)[|_: ]({id})$|^([^|]+)\|([0-9]+)$"
        );
        Regex::new(&pattern).expect("the pattern is valid")
    });
    let is_joined = name.contains(['|', '_', ':', ' ']) && !name.ends_with("_PAR_Y");
    Some(JOINED.captures(Some(name).filter(|_| is_joined)?)?.extract().1)
}

/// The study's genes, and the gene of each remaining row.
pub struct Naming {
    /// Sorted. A gene is spelled as in the table of aliases, or else as in the first experiment that has it.
    pub genes: Vec<String>,
    pub rows: Vec<Vec<u32>>,
    pub aliases: Vec<(String, u32)>,
}

/// Matches rows to genes. Case is ignored, except between names that one file keeps apart.
pub fn name_genes(matrices: &[&Matrix], aliases: &[(String, String)], findings: &mut Findings) -> Naming {
    let mut contested: HashSet<_> =
        matrices.par_iter().flat_map_iter(|m| folds_that_collide(m.names.iter())).collect();
    if let Some(example) = contested.iter().min() {
        let spellings =
            matrices.iter().flat_map(|matrix| matrix.names.iter()).filter(|name| fold(name) == *example);
        let spellings = listed(spellings.collect::<BTreeSet<_>>());
        findings.add(
            Note::CaseSensitiveNames,
            message!(
                "names of one file that differ only in case or spaces stay distinct genes, as do {}",
                spellings
            ),
        );
    }
    contested.extend(folds_that_collide(aliases.iter().map(|(_, gene)| gene.as_str())));
    let renamer = Renamer::new(aliases);
    let key_of = |name: &str| {
        Some(fold(name)).filter(|key| !contested.contains(key)).unwrap_or_else(|| identity(name).into())
    };
    let (mut ids, mut names, mut ambiguous) = (HashMap::new(), Vec::new(), Vec::new());
    let mut id_of = |name| {
        let name = renamer.rename(name, &contested).unwrap_or_else(|| {
            ambiguous.push(name);
            name
        });
        *ids.entry(key_of(name)).or_insert_with(|| {
            names.push(name);
            names.len() as u32 - 1
        })
    };
    let mut rows: Vec<Vec<u32>> = matrices
        .iter()
        .map(|matrix| (0..matrix.height()).map(|row| id_of(matrix.name(row))).collect())
        .collect();
    ambiguous.sort_unstable();
    ambiguous.dedup();
    if !ambiguous.is_empty() {
        let count = counted(ambiguous.len(), "name");
        findings.add(
            Warning::AmbiguousAliases,
            message!(
                "the aliases give {} more than one gene, so these were not renamed: {}",
                count,
                listed(ambiguous)
            ),
        );
    }
    let known = aliases.iter().filter_map(|(alias, gene)| Some((alias.clone(), *ids.get(&key_of(gene))?)));
    let mut aliases: Vec<_> = known.collect();
    drop(ids);
    let parts = names
        .iter()
        .zip(0..)
        .filter_map(|(name, id)| Some(joined_names(name)?.map(|part| (part.to_owned(), id))));
    aliases.extend(parts.flatten());
    let mut order: Vec<_> = (0..names.len()).collect();
    order.sort_unstable_by_key(|&id| names[id]);
    let mut ranks = vec![0; names.len()];
    for (rank, &id) in order.iter().enumerate() {
        ranks[id] = rank as u32;
    }
    for id in rows.iter_mut().flatten().chain(aliases.iter_mut().map(|(_, id)| id)) {
        *id = ranks[*id as usize];
    }
    Naming { genes: order.into_iter().map(|id| names[id].to_string()).collect(), rows, aliases }
}

/// The folded names that more than one of these genes has.
fn folds_that_collide<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let names: Vec<_> = names.collect();
    let mut folds = Names::default();
    names.iter().for_each(|name| folds.push(&fold(name)));
    let mut order: Vec<_> = (0..names.len()).collect();
    order.sort_unstable_by_key(|&index| folds.get(index));
    let collide = |pair: &&[usize]| {
        folds.get(pair[0]) == folds.get(pair[1]) && identity(names[pair[0]]) != identity(names[pair[1]])
    };
    order.windows(2).filter(collide).map(|pair| folds.get(pair[0]).to_string()).collect()
}

/// Names and what they stand for, by folded name.
pub struct Renamer<'a>(HashMap<String, Vec<(&'a str, &'a str)>>);

impl<'a> Renamer<'a> {
    pub fn new(aliases: &'a [(String, String)]) -> Self {
        let mut entries: HashMap<_, Vec<_>> = HashMap::new();
        let genes: BTreeSet<_> = aliases.iter().map(|(_, gene)| gene).collect();
        for (name, gene) in
            genes.into_iter().map(|gene| (gene, gene)).chain(aliases.iter().map(|(a, g)| (a, g)))
        {
            entries.entry(fold(name)).or_default().push((name.as_str(), gene.as_str()));
        }
        Self(entries)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The one gene that a name stands for, or else the name.
    pub fn gene_of(&self, name: &'a str) -> &'a str {
        self.rename(name, &HashSet::new()).unwrap_or(name)
    }

    /// The gene that a name stands for, or `None` if it stands for several. A gene's own name is never an alias.
    fn rename(&self, name: &'a str, contested: &HashSet<String>) -> Option<&'a str> {
        if self.0.is_empty() {
            return Some(name);
        }
        let folded = fold(name);
        let Some(entries) = self.0.get(&folded) else { return Some(name) };
        let own = identity(name);
        let is_exact = |alias: &str| identity(alias) == own;
        let must_be_exact = contested.contains(&folded) || entries.iter().any(|(alias, _)| is_exact(alias));
        let mut fitting = entries.iter().filter(|(alias, _)| !must_be_exact || is_exact(alias));
        match fitting.next() {
            None => Some(name),
            Some(&(alias, gene)) => {
                (alias == gene || fitting.all(|&(_, other)| other == gene)).then_some(gene)
            }
        }
    }
}

/// The names that a spreadsheet made into dates. Beside `lin-42` and `dpy-7`, `apr-1` is a gene of the worm.
pub fn dates_among(names: &Names) -> Vec<&str> {
    let worm_case = |name: &str| {
        let (letters, number) = name.split_once('-')?;
        let is_number = number.parse::<u8>().is_ok() && !number.starts_with('0');
        let is_all = |fits: fn(&u8) -> bool| letters.len() >= 3 && letters.as_bytes().iter().all(fits);
        let case = [u8::is_ascii_lowercase, u8::is_ascii_uppercase].into_iter().position(is_all);
        case.filter(|_| is_number)
    };
    let mut dates: Vec<_> = names.iter().filter(|name| looks_like_a_date(name)).collect();
    if !dates.is_empty() {
        let cases: HashSet<_> =
            names.iter().filter(|name| !looks_like_a_date(name)).filter_map(worm_case).collect();
        dates.retain(|name| worm_case(name).is_none_or(|case| !cases.contains(&case)));
    }
    dates
}

/// Whether a name is what a spreadsheet makes of `SEPT2` or `MARCH1`: `2-Sep`, `Mar-01`, `2021-09-02`, `9/2/21`.
fn looks_like_a_date(name: &str) -> bool {
    const MONTHS: &str = "jan feb mar mrz mär apr may mai jun jul aug sep oct okt nov dec dez";
    if !name.contains(['-', '/', '.']) {
        return false;
    }
    let date = name.strip_suffix("00:00:00").map_or(name, |date| date.trim_end_matches([' ', 'T']));
    let parts: Vec<_> = date.split(['-', '/', '.', ' ']).filter(|part| !part.is_empty()).collect();
    let is_number =
        |part: &str| matches!(part.len(), 1 | 2 | 4) && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_month = |part: &str| MONTHS.split(' ').any(|month| part.eq_ignore_ascii_case(month));
    match parts[..] {
        [day, month] | [month, day] if is_number(day) && is_month(month) => true,
        [first, middle, last] => {
            is_number(first) && is_number(last) && (is_number(middle) || is_month(middle))
        }
        _ => false,
    }
}
