//! What is left of a header beside its time: words, and numbers that may count replicates or name conditions.

use super::tokens::is_counting_word;
use crate::time::Unit;

/// More words or numbers than these tell nothing more apart.
const MOST_CHUNKS: usize = 24;
const MINUS: char = '−';
/// Words after which a number counts individuals, whatever its size.
const INDIVIDUALS: &str = "donor ind indiv individual subj sub patient pt participant volunteer person id no rat fly fish \
                           plant pool dish well culture bio tech br cage plate flask";
/// Words after which small numbers count replicates: `WT1 WT2`.
const PLAIN: &str = "wt ko ct ctrl ctl con control het mut mutant male female young old aged liver kidney lung heart brain \
                     muscle skin blood fat leaf root shoot head cell cells set series exp expt experiment ld dd ll";
/// Words whose number is part of a name: `Cry1 Cry2`, `diet1 diet2`.
const NAMING: &str = "cry per bmal prr dec ror npas sirt sh shrna si sirna sg sgrna diet dose drug cond condition \
                      group geno genotype treat treatment strain temp age";
/// Units of a dose or an age.
const MEASURES: &str = "um µm μm nm mm mg ug ng gy mo mth month months wk wks week weeks yr year years lux";

/// What a number in a header does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Count,
    Doubtful,
    /// Counts up within a word, as in `Abc1KO`. It is a name if the samples have replicates besides.
    Within,
    Name,
}

/// A number, and the letters that touch it.
pub struct Number {
    /// Numbers of different headers are compared if they agree in this: the side of the time, the rank on that
    /// side, and the letters before and after.
    pub slot: (bool, usize, String, String),
    pub value: f64,
}

/// A header without its time.
pub struct Label {
    /// The pieces between punctuation, as they are spelled.
    pub chunks: Vec<String>,
    /// The lowercase words that may name a condition, before the time and after it.
    before: Vec<String>,
    pub after: Vec<String>,
    pub numbers: Vec<Number>,
}

impl Label {
    /// `has_plus` says whether some header has a plus right after its time, so that a dash there is a sign too.
    pub fn new(before: &str, after: &str, has_plus: bool) -> Self {
        let (before, after) =
            (&with_minus_signs(before, true, false), &with_minus_signs(after, has_plus, true));
        let mut chunks = [before, after].map(|text| chunks_of(text));
        // `WTZT4` is of the condition `WT`, and `SPC1ZT4` of the animal `SPC1`.
        if let Some(last) = chunks[0].last_mut() {
            let is_stem = |stem: &&str| stem.len() > 1 || stem.ends_with(|c: char| c.is_ascii_digit());
            let after_digit = |mark: &str| {
                last.strip_suffix(mark).filter(|stem| stem.ends_with(|c: char| c.is_ascii_digit()))
            };
            let clocked = ["ZT", "CT"].into_iter().find_map(|mark| last.strip_suffix(mark)).filter(is_stem);
            let stem = clocked.or_else(|| ["zt", "ct", "T", "t"].into_iter().find_map(after_digit));
            last.truncate(stem.map_or(last.len(), str::len));
        }
        let numbers =
            [false, true].into_iter().flat_map(|side| numbers_of(side, &chunks[usize::from(side)])).collect();
        let chunks = chunks.concat().iter().map(|chunk| chunk.replace(MINUS, "-")).collect();
        Self { chunks, before: words_of(before), after: words_of(after), numbers }
    }

    pub fn words(&self) -> impl Iterator<Item = &String> {
        self.before.iter().chain(&self.after)
    }
}

/// Whether a word of a header says that it numbers replicates or individuals: `2`, `rep2`, `donor17`.
pub fn counts_individuals(word: &str) -> bool {
    let stem = word.trim_end_matches(|c: char| c.is_ascii_digit()).to_lowercase();
    stem.is_empty()
        || is_counting_word(&stem) && stem != "col"
        || INDIVIDUALS.split_whitespace().any(|known| known == stem)
}

impl Number {
    /// `count_up` says whether the numbers of this slot run 1, 2, 3 with few holes.
    pub fn role(&self, count_up: bool) -> Role {
        let (_, _, before, after) = &self.slot;
        let is_among = |word: &str, words: &str| words.split_whitespace().any(|known| known == word);
        let is_plain = before.chars().count() <= 1 || is_among(before, PLAIN);
        if before == "col" && self.value == 0.0 {
            // No count begins at zero: this is the accession of Arabidopsis.
            Role::Doubtful
        } else if is_counting_word(before) || is_among(before, INDIVIDUALS) {
            Role::Count
        } else if is_among(before, NAMING) || is_among(after, MEASURES) {
            Role::Name
        } else if is_plain && count_up {
            Role::Count
        } else if after.is_empty() || is_counting_word(after) {
            Role::Doubtful
        } else if count_up {
            Role::Within
        } else {
            Role::Name
        }
    }
}

/// Tells the sign of `-Dox` and `Dox-` from a dash that joins, which has a word or the time on both sides.
fn with_minus_signs(text: &str, is_open_before: bool, is_open_after: bool) -> String {
    let is_break = |c: char| matches!(c, '_' | ' ' | '(' | ')' | ',');
    let signed = |(at, c): (usize, char)| {
        let (previous, next) = (text[..at].chars().next_back(), text[at + c.len_utf8()..].chars().next());
        let leads = previous.map_or(is_open_before, is_break) && next.is_some_and(char::is_alphabetic);
        let trails = next.map_or(is_open_after, is_break) && previous.is_some_and(char::is_alphabetic);
        if c == '-' && (leads || trails) { MINUS } else { c }
    };
    text.char_indices().map(signed).collect()
}

/// Genotypes (`+/+`, `-/-`, `dox+`) and decimals stay whole.
fn chunks_of(text: &str) -> Vec<String> {
    let bytes = text.as_bytes();
    let is_sign_pair =
        |start: usize| matches!(bytes.get(start..start + 3), Some([b'+' | b'-', b'/', b'+' | b'-']));
    // In `rep1.18C` the dot joins.
    let ends_a_count = |at: usize| {
        let word = text[..at].rsplit(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
        word.starts_with(char::is_alphabetic) && counts_individuals(word)
    };
    let is_decimal = |at: usize| {
        at > 0
            && matches!(bytes.get(at - 1..at + 2), Some([b'0'..=b'9', b'.', b'0'..=b'9']))
            && !ends_a_count(at)
    };
    let belongs = |at: usize, c: char| {
        c.is_alphanumeric()
            || matches!(c, '+' | MINUS)
            || is_decimal(at)
            || (at.saturating_sub(2)..=at).any(is_sign_pair)
    };
    let spaced: String = text.char_indices().map(|(at, c)| if belongs(at, c) { c } else { ' ' }).collect();
    spaced
        .split_whitespace()
        .rev()
        .take(MOST_CHUNKS)
        .collect::<Vec<_>>()
        .into_iter()
        .rev()
        .map(String::from)
        .collect()
}

fn numbers_of(side: bool, chunks: &[String]) -> Vec<Number> {
    let is_digit = |c: char| c.is_ascii_digit() || c == '.';
    let mut numbers = Vec::new();
    for chunk in chunks.iter().map(|chunk| chunk.to_lowercase()) {
        let mut rest = chunk.as_str();
        while let Some(start) = rest.find(is_digit).filter(|_| numbers.len() < MOST_CHUNKS) {
            let tail = rest[start..].trim_start_matches(is_digit);
            let after = tail.split(is_digit).next().unwrap_or_default();
            let value = rest[start..rest.len() - tail.len()].parse().unwrap_or(0.0);
            numbers.push(Number { slot: (side, numbers.len(), rest[..start].into(), after.into()), value });
            rest = tail;
        }
    }
    numbers
}

fn words_of(text: &str) -> Vec<String> {
    let is_filler = |word: &str| {
        let is_unit = word.len() > 1 && Unit::named(word).is_some();
        is_unit || matches!(word, "" | "x" | "t" | "tp" | "time" | "timepoint" | "point")
    };
    // Genotypes differ by signs alone: `+/+`, `-/-`, `dox+`.
    let text = text.to_lowercase().replace("-/-", " null ").replace('+', " plus ").replace(MINUS, " minus ");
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
