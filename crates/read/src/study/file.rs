//! A study file's text to its keys.

use cophase_core::Result;
use cophase_core::text::{Findings, Place, quoted};
use toml_parser::lexer::TokenKind;

use super::keys::{Keys, explain};
use crate::text::{Lines, Source, limits};

/// Reads the keys, and notes what was guessed about the text.
pub(super) fn read_keys(source: Source, findings: &mut Findings) -> Result<Keys> {
    let mut lines = Lines::new(source)?;
    let (mut text, mut line) = (String::new(), String::new());
    while lines.read(&mut line)? {
        text.push_str(&line);
        text.push('\n');
        limits::STUDY_BYTES.check(text.len(), || Place::file(&lines.name))?;
    }
    let mut guessed = Findings::default();
    lines.report(&mut guessed);
    findings.absorb(&lines.name, guessed);
    // Text pasted from a page or a word processor.
    let plain = text.replace(['\u{a0}', '\u{3000}'], " ").replace('\u{200b}', "");
    let plain = plain.replace(['“', '”', '„'], "\"").replace(['‘', '’'], "'");
    [&text, &plain].into_iter().try_for_each(|text| check_nesting(text, &lines))?;
    toml::from_str(&text).or_else(|error| toml::from_str(&plain).or(Err(error))).map_err(|error| {
        let Some(before) = error.span().and_then(|span| text.get(..span.start)) else {
            return explain(&Place::file(&lines.name), error.message());
        };
        let index = before.matches('\n').count();
        let line = text.lines().nth(index).unwrap_or_default().trim();
        let error = explain(&lines.place(index as u64 + 1), error.message());
        match error.help() {
            Some(_) => error,
            None => error.with_help(advice(line)),
        }
    })
}

/// TOML limits brackets and dots apart, and their product can still overflow the stack.
fn check_nesting(text: &str, lines: &Lines) -> Result<()> {
    let (mut brackets, mut dots, mut line) = (0_usize, 0, 1);
    for token in toml_parser::Source::new(text).lex() {
        match token.kind() {
            TokenKind::LeftCurlyBracket | TokenKind::LeftSquareBracket => brackets += 1,
            TokenKind::RightCurlyBracket | TokenKind::RightSquareBracket => {
                brackets = brackets.saturating_sub(1)
            }
            TokenKind::Dot => dots += 1,
            TokenKind::Equals | TokenKind::Comma => dots = 0,
            TokenKind::Newline => (dots, line) = (0, line + 1),
            _ => {}
        }
        limits::NESTING.check(brackets.max(dots), || lines.place(line))?;
    }
    Ok(())
}

/// What is most likely wrong with a line that TOML refuses.
fn advice(line: &str) -> String {
    if line.contains('\\') {
        "put text with a backslash in single quotes, as in 'data\\liver.tsv'".into()
    } else {
        format!(
            "the line reads: {}",
            quoted(line).trim_start_matches('"').strip_suffix('"').unwrap_or_default()
        )
    }
}
