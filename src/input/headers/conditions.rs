//! Whether what is left of the headers, beside their times, tells replicates or conditions apart.

use std::collections::{BTreeMap, BTreeSet};

use super::tokens::is_counting_word;
use crate::input::time::{Time, Unit, distinct};

/// The samples of each condition, by the words that name it.
pub type Conditions = BTreeMap<String, Vec<usize>>;

/// Groups samples by the text before and after their times. Numbers and replicate letters make no group.
pub fn conditions(labels: &[&(String, String)], times: &[Time]) -> Conditions {
    let mut words: Vec<_> =
        labels.iter().map(|(before, after)| (words_of(before), words_of(after))).collect();
    // `ZT0_A ZT0_B` are replicates; `ZT0_F ZT0_M` are not.
    let letter =
        |after: &[String]| after.last().filter(|word| word.len() == 1).map(|word| word.as_bytes()[0]);
    let letters: BTreeSet<_> = words.iter().filter_map(|(_, after)| letter(after)).collect();
    if letters.iter().copied().eq((b'a'..=b'z').take(letters.len())) {
        for (_, after) in &mut words {
            after.truncate(after.len() - usize::from(letter(after).is_some()));
        }
    }
    let group = |keeps: &dyn Fn(&str) -> bool| {
        let mut groups = Conditions::new();
        for (index, (before, after)) in words.iter().enumerate() {
            let name: Vec<_> =
                before.iter().chain(after).map(String::as_str).filter(|word| keeps(word)).collect();
            groups.entry(name.join("_")).or_default().push(index);
        }
        groups
    };
    // `ZT20` then `CT24` is one course that goes on in the dark. `ZT0` beside `CT0` is two.
    let with_clocks = group(&|_| true);
    let variety =
        |samples: &mut dyn Iterator<Item = usize>| distinct(samples.map(|i| times[i].comparable())).len();
    let apart: usize = with_clocks.values().map(|samples| variety(&mut samples.iter().copied())).sum();
    let without_clocks = group(&|word| !matches!(word, "zt" | "ct"));
    let is_one_course = apart == variety(&mut (0..times.len()));
    let has_one_clock = with_clocks.len() == without_clocks.len();
    if is_one_course || has_one_clock { without_clocks } else { with_clocks }
}

fn words_of(text: &str) -> Vec<String> {
    let is_filler = |word: &str| {
        let is_unit = word.len() > 1 && Unit::named(word).is_some();
        is_unit || matches!(word, "" | "x" | "t" | "tp" | "time" | "timepoint" | "point")
    };
    // Genotypes differ by signs alone: `+/+`, `-/-`, `dox+`.
    let text = text.to_lowercase().replace("-/-", " null ").replace('+', " plus ");
    let mut words = Vec::new();
    let mut rest = text.as_str();
    while let Some(start) = rest.find(char::is_alphabetic) {
        let after = rest[start..].trim_start_matches(char::is_alphabetic);
        let word = &rest[start..rest.len() - after.len()];
        let is_numbered = after.starts_with(|c: char| c.is_ascii_digit());
        let is_replicate = |word: &str| is_counting_word(word) && (is_numbered || word.len() > 1);
        let word =
            word.strip_prefix("rep").filter(|letter| letter.len() == 1 && *letter != "l").unwrap_or(word);
        if !is_filler(word) && !is_replicate(word) {
            words.push(word.to_string());
        }
        rest = after;
    }
    words
}
