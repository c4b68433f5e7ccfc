//! When two spellings name the same gene.

use std::borrow::Cow;

/// A name without its Ensembl version or doubled spaces. Names of one file that differ here are distinct genes.
pub fn identity(name: &str) -> Cow<'_, str> {
    let is_version = |version: &str| {
        version.split('_').all(|part| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit()))
    };
    match name.rsplit_once('.') {
        Some((stem, version)) if is_version(version) && is_ensembl(stem) => stem.into(),
        _ if name.contains(char::is_whitespace) => {
            name.split_whitespace().collect::<Vec<_>>().join(" ").into()
        }
        _ => name.into(),
    }
}

fn is_ensembl(name: &str) -> bool {
    let letters = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let has_prefix = letters.get(..3).is_some_and(|prefix| prefix.eq_ignore_ascii_case("ENS"));
    has_prefix && letters.bytes().all(|byte| byte.is_ascii_alphabetic()) && name.len() - letters.len() >= 5
}

/// A name without version, case or spaces, by which the experiments are matched.
pub fn fold(name: &str) -> String {
    let mut folded = identity(name).to_lowercase();
    folded.retain(|c| c != ' ');
    folded
}
