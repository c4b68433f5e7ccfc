//! A study file's text to its keys.

use super::keys::{Keys, explain};
use crate::Result;
use crate::text::{Findings, Lines, Source, limits, quoted};

/// Reads the keys, and notes what was guessed about the text.
pub(super) fn read_keys(source: Source, findings: &mut Findings) -> Result<Keys> {
    let mut lines = Lines::new(source)?;
    let (mut text, mut line) = (String::new(), String::new());
    while lines.read(&mut line)? {
        text.push_str(&line);
        text.push('\n');
        limits::STUDY_BYTES.check(text.len(), || &lines.name)?;
    }
    let mut guessed = Findings::default();
    lines.report(&mut guessed);
    findings.absorb(&lines.name, guessed);
    toml::from_str(&text).map_err(|error| {
        let Some(before) = error.span().and_then(|span| text.get(..span.start)) else {
            return explain(&lines.name, error.message());
        };
        let index = before.matches('\n').count();
        let line = text.lines().nth(index).unwrap_or_default().trim();
        let error = explain(&format!("{}, line {}", lines.name, index + 1), error.message());
        match error.help() {
            Some(_) => error,
            None => error.with_help(advice(line)),
        }
    })
}

/// What is most likely wrong with a line that TOML refuses.
fn advice(line: &str) -> String {
    if line.contains(['“', '”', '‘', '’', '„']) {
        "a word processor has curled the quotes: use plain ones (\")".into()
    } else if line.contains(['\u{a0}', '\u{200b}', '\u{3000}']) {
        "the line holds a no-break or invisible space: type it again".into()
    } else if line.contains('\\') {
        "put text with a backslash in single quotes, as in 'data\\liver.tsv'".into()
    } else {
        format!(
            "the line reads: {}",
            quoted(line).trim_start_matches('"').strip_suffix('"').unwrap_or_default()
        )
    }
}
