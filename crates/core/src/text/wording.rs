//! The small parts of notes, warnings and errors.

/// A user's text in quotes, cut short and with nothing that a terminal would act on.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let shown: String =
        text.chars().take(LONGEST).map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect();
    format!("\"{shown}{}\"", if text.chars().nth(LONGEST).is_some() { "…" } else { "" })
}

/// The first few texts in quotes, and how many more there are.
pub fn listed<T: AsRef<str>>(texts: impl IntoIterator<Item = T>) -> String {
    let mut texts = texts.into_iter();
    let shown = texts.by_ref().take(6).map(|text| quoted(text.as_ref())).collect::<Vec<_>>().join(", ");
    match texts.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// "1 row", "2 rows".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A number to six significant digits, which hides the rounding of unit conversions.
pub fn rounded(number: f64) -> f64 {
    format!("{number:.5e}").parse().unwrap_or(number)
}

/// How alike two spellings are, from 0 to 1.
pub fn likeness(a: &str, b: &str) -> f64 {
    // Jaro's measure cannot see two swapped letters in a word of three, as many gene names are.
    let swapped = a.len() == b.len() && strsim::hamming(a, b) == Ok(2) && strsim::osa_distance(a, b) == 1;
    if swapped { 0.99 } else { strsim::jaro_winkler(a, b) }
}

/// The choice that is spelled most like `word`, if any is close.
pub fn nearest<'a>(word: &str, choices: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    choices
        .into_iter()
        .map(|choice| (likeness(&word, &choice.to_lowercase()), choice))
        .filter(|(likeness, _)| *likeness > 0.7)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, choice)| choice)
}

/// Some of a study's experiments. More than a few are not named, if they are all or nearly all.
pub(super) fn some_of(all: &[&str], some: &[&str]) -> String {
    const MOST_NAMED: usize = 3;
    let (count, others): (_, Vec<_>) =
        (some.len(), all.iter().copied().filter(|it| !some.contains(it)).collect());
    match others.len() {
        0 if count > MOST_NAMED => format!("all {count} experiments"),
        left if count > MOST_NAMED && left <= MOST_NAMED.min(count / 2) => {
            format!("all experiments but {}", others.join(", "))
        }
        _ => some.join(", "),
    }
}
