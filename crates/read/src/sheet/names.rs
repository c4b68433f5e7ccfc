//! Which name in a sample sheet is which header of a table.

use std::collections::HashMap;

/// How a header was matched, from worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Closeness {
    /// One name is part of the other, as `N1` is of `bam/N1.Aligned.out.bam`.
    Part,
    /// They differ in case, punctuation, folder or `.bam`.
    Loose,
    Exact,
}

/// For each header, the position of the first name that it stands for. A doubtful match is none.
pub fn match_names(headers: &[&str], names: &[&str]) -> Vec<Option<(usize, Closeness)>> {
    let mut exact = HashMap::new();
    for (position, &name) in names.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
        exact.entry(name).or_insert(position);
    }
    let loose = only(exact.iter().map(|(name, &position)| (loosely(name), position)));
    let whole = |header: &&str| {
        let same = exact.get(header).map(|&position| (position, Closeness::Exact));
        same.or_else(|| Some(((*loose.get(&loosely(header))?)?, Closeness::Loose)))
    };
    let mut found: Vec<_> = headers.iter().map(whole).collect();
    // Loosely, the files of several folders may all be one name.
    let claims =
        only(found.iter().zip(headers).filter_map(|(found, header)| Some((found.as_ref()?.0, *header))));
    found.iter_mut().for_each(|found| {
        *found =
            found.filter(|(position, closeness)| *closeness == Closeness::Exact || claims[position].is_some())
    });
    let open: Vec<_> = (0..headers.len())
        .filter(|&header| found[header].is_none())
        .map(|header| (headers[header], header))
        .collect();
    if open.is_empty() {
        return found;
    }
    for (position, _) in found.iter().flatten() {
        exact.remove(names[*position]);
    }
    let free: Vec<_> = exact.into_iter().collect();
    let mut pairs = containing(&open, &free);
    pairs.extend(containing(&free, &open).into_iter().map(|(name, header)| (header, name)));
    let (name_of, header_of) =
        (only(pairs.iter().copied()), only(pairs.iter().map(|&(header, name)| (name, header))));
    for (header, name) in
        pairs.into_iter().filter(|(header, name)| name_of[header].is_some() && header_of[name].is_some())
    {
        found[header] = Some((name, Closeness::Part));
    }
    found
}

/// Each key's value, or `None` if it has several.
fn only<K: Eq + std::hash::Hash, V: PartialEq + Copy>(
    pairs: impl Iterator<Item = (K, V)>,
) -> HashMap<K, Option<V>> {
    let mut map = HashMap::new();
    for (key, value) in pairs {
        let own = map.entry(key).or_insert(Some(value));
        *own = own.filter(|own| *own == value);
    }
    map
}

/// Pairs each long text with the longest short one whose words it has in a row, if there is just one.
fn containing(long: &[(&str, usize)], short: &[(&str, usize)]) -> Vec<(usize, usize)> {
    let known = only(short.iter().map(|(text, id)| (words(text).join("."), *id)));
    let inside = |(text, id): &(&str, usize)| {
        let words = words(text);
        let of_length = |length: usize| {
            let mut hits = words.windows(length).filter_map(|run| *known.get(&run.join("."))?);
            hits.next().map(|first| hits.all(|other| other == first).then_some(first))
        };
        Some((*id, (1..=words.len()).rev().find_map(of_length)??))
    };
    long.iter().filter_map(inside).collect()
}

/// The last words of a name. STAR puts its endings straight after the sample's name.
fn words(name: &str) -> Vec<String> {
    const MOST: usize = 16;
    let name =
        without_the_x(&name.replace("Aligned", ".aligned").replace("ReadsPerGene", ".").to_lowercase());
    let words: Vec<_> = name
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect();
    words[words.len().saturating_sub(MOST)..].to_vec()
}

/// A name without its folder, `.bam`, case or punctuation.
fn loosely(name: &str) -> String {
    let name = name.trim_end_matches('/').rsplit(['/', '\\']).next().unwrap_or_default().to_lowercase();
    without_the_x(name.strip_suffix(".bam").unwrap_or(&name)).replace(|c: char| !c.is_alphanumeric(), ".")
}

/// R puts an X before a name that begins with a digit.
fn without_the_x(name: &str) -> String {
    name.strip_prefix('x')
        .filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
        .unwrap_or(name)
        .into()
}
