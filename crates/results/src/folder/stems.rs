//! File names for users' names, such as genes'.

use std::collections::HashMap;

use sha2::{Digest, Sha256};

/// A file name without its ending for each of `names`, valid on every system and at most 90 bytes long.
///
/// It differs in more than case from that of any other name among `names` and `others`, and from no `written`
/// stem in case alone. All are ASCII, so no Unicode form makes two of them equal.
pub fn file_stems<'a>(
    names: &[&'a str],
    others: impl IntoIterator<Item = &'a str>,
    written: impl IntoIterator<Item = &'a str>,
) -> Vec<String> {
    let written: Vec<&str> = written.into_iter().collect();
    let folded = |name: &str| readable_stem(name).to_ascii_lowercase();
    let mut spellings: HashMap<String, Vec<&str>> = HashMap::new();
    for name in names.iter().copied().chain(others) {
        spellings.entry(folded(name)).or_default().push(name);
    }
    let stem = |name: &&str| {
        let readable = readable_stem(name);
        let in_another_case = |stem: &&str| *stem != readable && stem.eq_ignore_ascii_case(&readable);
        if spellings[&folded(name)].iter().all(|other| other == name) && !written.iter().any(in_another_case)
        {
            return readable;
        }
        // No readable stem holds a tilde.
        let hash: String = Sha256::digest(name)[..6].iter().map(|byte| format!("{byte:02x}")).collect();
        format!("{readable:.72}~{hash}")
    };
    names.iter().map(stem).collect()
}

/// The name itself if every system accepts it, and otherwise its plain characters with a checksum.
fn readable_stem(name: &str) -> String {
    let plain = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_' || c == '.';
    let stem: String = name.chars().take(80).map(|c| if plain(c) { c } else { '_' }).collect();
    let stem = stem.trim_start_matches(['.', '-']);
    let checked = |stem: &str| format!("{stem}-{:08x}", crc32fast::hash(name.as_bytes()));
    match stem {
        "" => checked("_"),
        _ if is_windows_device(stem) => checked(&stem.replace('.', "_")),
        _ if stem == name => name.to_owned(),
        _ => checked(stem),
    }
}

/// Windows reserves these in any case, and with any ending.
fn is_windows_device(stem: &str) -> bool {
    let base = stem.split('.').next().unwrap_or_default().to_ascii_lowercase();
    matches!(
        base.as_bytes(),
        b"con" | b"prn" | b"aux" | b"nul" | [b'c', b'o', b'm', b'0'..=b'9'] | [b'l', b'p', b't', b'0'..=b'9']
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_keeps_its_stem_until_another_would_share_it() {
        assert_eq!(file_stems(&["Dl", "HLA-A.1", "Aux1"], ["Dl", "per"], ["Dl"]), ["Dl", "HLA-A.1", "Aux1"]);
        assert_eq!(file_stems(&["Dl"], ["dl"], [])[0], file_stems(&["Dl", "dl"], [], [])[0]);
        // A gene may be named like the stem of another.
        let stem = &file_stems(&["a b"], [], [])[0];
        let stems = file_stems(&["a b", stem], [], []);
        assert_ne!(stems[0], stems[1]);
    }
}
