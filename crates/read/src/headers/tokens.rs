//! One header, cut into its numbers and the words around them.

use std::ops::Range;
use std::sync::LazyLock;

use regex::{Captures, Regex};

use crate::grid::numbers::with_ascii_signs;
use crate::time::Unit;

/// Words before a number that counts samples or replicates, and so is no time.
const COUNTING_WORDS: [&str; 33] = [
    "s",
    "sample",
    "samples",
    "samp",
    "gsm",
    "srr",
    "srx",
    "err",
    "drr",
    "samn",
    "v",
    "var",
    "col",
    "column",
    "unnamed",
    "r",
    "rep",
    "repl",
    "replicate",
    "br",
    "tr",
    "biorep",
    "techrep",
    "lib",
    "library",
    "lane",
    "run",
    "batch",
    "mouse",
    "animal",
    "subject",
    "array",
    "chip",
];

/// How surely a number is a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Marker {
    /// `S1`, `GSM77298`, `Rep2`.
    Counter,
    /// `12`, `X12`, `WT_12`.
    Nothing,
    /// `T12`, `time_12`.
    Word,
    /// `12h`, `day 3`.
    Unit,
    /// `ZT12`, `CT12`.
    Clock,
}

/// A run of digits, with any fraction, and its surroundings.
#[derive(Clone, Debug)]
pub struct Number {
    pub whole: String,
    /// The mark (`.`, `,` or `:`) and the digits after it.
    pub fraction: Option<(char, String)>,
    /// The lowercase word before the number; empty if another number or nothing comes before.
    pub prefix: String,
    /// What stands between the number and whatever comes before it.
    pub joint: String,
    /// The lowercase word after the number, and what stands before that.
    pub suffix: String,
    pub suffix_joint: String,
    /// Whether digits follow the suffix at once, as in `4_day2`.
    pub suffix_is_numbered: bool,
    /// Where the digits are in the header, and where the suffix ends.
    pub digits: Range<usize>,
    pub suffix_end: usize,
}

/// A header without what tools add to it: an extension, readr's `...7` or Spectronaut's `[7]`.
pub fn clean(header: &str) -> String {
    let mut header = header.trim();
    if let Some((stem, position)) = header.rsplit_once("...")
        && position.bytes().all(|byte| byte.is_ascii_digit())
    {
        header = stem;
    }
    if let Some((position, rest)) = header.strip_prefix('[').and_then(|rest| rest.split_once("] "))
        && position.bytes().all(|byte| byte.is_ascii_digit())
    {
        header = rest;
    }
    let lowercase = header.to_ascii_lowercase();
    if let Some(extension) = [".bam", ".sam", ".cram", ".cel", ".cel.gz", ".raw", ".mzml", ".wiff", ".d"]
        .iter()
        .find(|&end| lowercase.ends_with(end))
    {
        header = &header[..header.len() - extension.len()];
    }
    match header.parse::<f64>() {
        Ok(number) if number.is_finite() && (header.contains(['e', 'E']) || header.starts_with('.')) => {
            number.to_string()
        }
        _ => on_the_24_hour_clock(&in_hours(&with_ascii_signs(header))),
    }
}

/// Writes a duration with days, as pandas' `1 days 04:00:00` and .NET's `1.04:00:00`, as `28:00:00`.
fn in_hours(text: &str) -> String {
    static DURATION: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"^([0-9]{1,4})(?:\.| days?,? )([0-9]{1,2})(:[0-9]{2}:[0-9]{2})")
            .expect("the pattern is valid")
    });
    let rewritten = |found: &Captures| {
        let [days, hours] = [1, 2].map(|part| found[part].parse::<u32>().unwrap_or(0));
        format!("{}{}", 24 * days + hours, &found[3])
    };
    if text.contains(':') { DURATION.replace(text, rewritten).into() } else { text.into() }
}

/// Writes `1 PM` and `1:00 p.m.` as `13:00`. `pM` is picomolar.
pub fn on_the_24_hour_clock(text: &str) -> String {
    static TIME: LazyLock<Regex> = LazyLock::new(|| {
        let pattern = r"(^|[^0-9:.])(0?[0-9]|1[0-2])((?:[:.][0-5][0-9]){0,2})[ _.\u{a0}\u{202f}]?([aApP]\.?m|[AP]\.?M)\.?($|[^A-Za-z])";
        Regex::new(pattern).expect("the pattern is valid")
    });
    if !text.as_bytes().windows(2).any(|pair| matches!(pair, [b'a' | b'A' | b'p' | b'P' | b'.', b'm' | b'M']))
    {
        return text.into();
    }
    let rewritten = |found: &Captures| {
        let hour = found[2].parse().unwrap_or(0) % 12 + if found[4].starts_with(['p', 'P']) { 12 } else { 0 };
        let minutes = if found[3].is_empty() { ":00".into() } else { found[3].replace('.', ":") };
        format!("{}{hour}{minutes}{}", &found[1], &found[5])
    };
    TIME.replace_all(text, rewritten).into_owned()
}

pub fn numbers(header: &str) -> Vec<Number> {
    let run = |from: usize, belongs: fn(char) -> bool| {
        header[from..].find(|c: char| !belongs(c)).map_or(header.len(), |length| from + length)
    };
    let is_digit = |c: char| c.is_ascii_digit();
    let is_joint = |c: char| !c.is_ascii_digit() && !c.is_alphabetic();
    let mut found: Vec<Number> = Vec::new();
    let mut position = 0;
    while let Some(offset) = header[position..].find(is_digit) {
        let start = position + offset;
        let before = header[position..start].trim_end_matches(is_joint);
        let prefix = &before[before.trim_end_matches(char::is_alphabetic).len()..];
        let whole_end = run(start, is_digit);
        let mark = header[whole_end..].chars().next().filter(|mark| matches!(mark, '.' | ',' | ':'));
        let fraction =
            mark.map(|mark| (mark, header[whole_end + 1..run(whole_end + 1, is_digit)].to_string()));
        let fraction = fraction.filter(|(_, digits)| !digits.is_empty());
        let end = whole_end + fraction.as_ref().map_or(0, |(_, digits)| 1 + digits.len());
        let suffix_start = run(end, is_joint);
        let suffix_end = run(suffix_start, char::is_alphabetic);
        found.push(Number {
            whole: header[start..whole_end].into(),
            fraction,
            prefix: last_word(prefix),
            joint: header[position + before.len()..start].into(),
            suffix: header[suffix_start..suffix_end].to_lowercase(),
            suffix_joint: header[end..suffix_start].into(),
            suffix_is_numbered: header[suffix_end..].starts_with(is_digit),
            digits: start..end,
            suffix_end,
        });
        position = end;
    }
    found
}

/// Tools that clean names turn `1.5h` into `1_5h`. Unlike replicate 1 at 5 hours, it has only halves and quarters.
pub fn restore_decimal_points(headers: &mut [(Vec<Number>, String)]) {
    let fraction = |numbers: &[Number]| {
        let is_fraction = |number: &&Number| {
            number.prefix.is_empty() && number.joint == "_" && number.suffix_unit(false).is_some()
        };
        numbers.iter().skip(1).find(is_fraction).cloned()
    };
    let fractions: Vec<_> = headers.iter().filter_map(|(numbers, _)| fraction(numbers)).collect();
    let are_all = |digits: &[&str]| fractions.iter().all(|number| digits.contains(&number.whole.as_str()));
    if !are_all(&["0", "25", "5", "75"]) || are_all(&["0"]) {
        return;
    }
    for (own, text) in headers {
        if let Some(Number { digits, .. }) = fraction(own) {
            text.replace_range(digits.start - 1..digits.start, ".");
            *own = numbers(text);
        }
    }
}

/// The clock's name in `LiverCT` or `WTZT`, but not in the gene name `OCT`.
fn last_word(letters: &str) -> String {
    let lowercase = letters.to_lowercase();
    match letters.strip_suffix("CT") {
        _ if lowercase.ends_with("zt") => "zt".into(),
        Some(stem) if stem.len() >= 2 => "ct".into(),
        _ => lowercase,
    }
}

impl Number {
    /// The unit after the number. `letters_are_units` is false where `0a 0b 0c 0d` letter the replicates.
    pub fn suffix_unit(&self, letters_are_units: bool) -> Option<Unit> {
        let unit = Unit::named(&self.suffix)?;
        // `16L8D` is a photoperiod.
        if self.suffix == "d" && self.prefix == "l" {
            return None;
        }
        let is_close = self.suffix_joint.trim().is_empty();
        let is_next_prefix = self.suffix_is_numbered && !self.suffix_joint.is_empty();
        let is_letter = self.suffix.len() == 1 && unit != Unit::Hours;
        (!is_next_prefix && (!is_letter || (is_close && letters_are_units && !self.is_on_clock())))
            .then_some(unit)
    }

    /// The unit before the number. A single letter there names too many other things.
    pub fn prefix_unit(&self) -> Option<Unit> {
        Unit::named(&self.prefix).filter(|_| self.prefix.len() > 1)
    }

    pub fn is_on_clock(&self) -> bool {
        matches!(self.prefix.as_str(), "zt" | "ct")
    }

    /// Whether the header begins with this number, or with the `X` that R puts before it.
    pub fn leads(&self) -> bool {
        matches!(self.prefix.as_str(), "" | "x") && self.digits.start == self.prefix.len() + self.joint.len()
    }

    pub fn marker(&self, unit: Option<Unit>) -> Marker {
        match self.prefix.as_str() {
            "zt" | "ct" => Marker::Clock,
            _ if unit.is_some() => Marker::Unit,
            "t" | "tp" | "time" | "timepoint" | "point" => Marker::Word,
            word if is_counting_word(word) => Marker::Counter,
            _ => Marker::Nothing,
        }
    }
}

pub fn is_counting_word(word: &str) -> bool {
    COUNTING_WORDS.contains(&word)
}
