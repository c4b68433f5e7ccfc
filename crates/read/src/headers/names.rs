//! The name of each group of headers, as they spell it.

use super::labels::Label;

/// The name of a group that nothing but the lack of a word sets apart.
const UNNAMED: &str = "other";

/// A name for each group, which is given by its samples and the words that they share.
pub fn name_groups(labels: &[Label], groups: &[(Vec<usize>, Vec<String>)]) -> Vec<String> {
    let everywhere = shared_chunks(labels, &(0..labels.len()).collect::<Vec<_>>());
    let own_chunks = |(samples, words): &(Vec<usize>, Vec<String>)| {
        let mut own = shared_chunks(labels, samples);
        own.retain(|chunk| !everywhere.contains(chunk));
        if own.is_empty() {
            // `WT1 WT2` beside `KO1 KO2` share no whole chunk.
            let chunks =
                labels[samples[0]].chunks.iter().filter(|chunk| !everywhere.contains(&chunk.as_str()));
            own = chunks.flat_map(|chunk| chunk.split(|c: char| !c.is_alphabetic())).collect();
            own.retain(|word| words.contains(&word.to_lowercase()) || word.eq_ignore_ascii_case("ct"));
        }
        own
    };
    let own: Vec<_> = groups.iter().map(own_chunks).collect();
    // `flfl` beside `flfl_Cre` has only the word that they share.
    let stem = || {
        let (group, first) = groups.iter().zip(&own).find_map(|(group, own)| Some((group, *own.first()?)))?;
        let before = labels[group.0[0]].chunks.iter().take_while(|chunk| !chunk.starts_with(first));
        let is_word = |chunk: &&String| {
            chunk.contains(char::is_alphabetic) && !matches!(&*chunk.to_lowercase(), "zt" | "ct" | "t" | "x")
        };
        before.filter(|chunk| everywhere.contains(&chunk.as_str())).filter(is_word).last().map(String::as_str)
    };
    let stem =
        own.iter().zip(groups).any(|(own, group)| own.is_empty() && group.0.len() > 1).then(stem).flatten();
    let name = |own: &Vec<&str>| match stem.iter().chain(own).copied().collect::<Vec<_>>().join("_") {
        name if name.is_empty() => UNNAMED.into(),
        name => name,
    };
    own.iter().map(name).collect()
}

/// The chunks of the first of these samples that all the others have too.
fn shared_chunks<'a>(labels: &'a [Label], samples: &[usize]) -> Vec<&'a str> {
    let first = samples.iter().take(1).flat_map(|&sample| &labels[sample].chunks);
    let is_shared = |chunk: &&String| {
        samples.iter().all(|&sample| labels[sample].chunks.iter().any(|own| own.eq_ignore_ascii_case(chunk)))
    };
    first.filter(is_shared).map(String::as_str).collect()
}
