//! Rows of text, with the separator found from the first lines.

use std::collections::VecDeque;

use cophase_core::Result;
use cophase_core::text::Place;
use csv_core::{ReadFieldResult, ReaderBuilder, Terminator};

use super::row::{Row, RowSource, is_comment};
use crate::tally::commonest;
use crate::text::{Lines, limits};

/// In order of preference. A space stands for any run of spaces.
const SEPARATORS: [u8; 5] = [b'\t', b';', b',', b'|', b' '];
const SNIFFED_LINES: usize = 60;
const SNIFFED_BYTES: usize = 4 << 20;
/// A note in a cell may have line breaks, but not this many.
const LINES_IN_A_CELL: usize = 50;

/// Splits lines into cells.
pub struct Delimited {
    pub lines: Lines,
    pub separator: u8,
    /// The lines that were read to find the separator, and their numbers.
    ahead: VecDeque<(u64, String)>,
    line: String,
    idle_lines: usize,
    previous_width: usize,
    unquoter: csv_core::Reader,
    field: Vec<u8>,
}

impl Delimited {
    pub fn new(mut lines: Lines) -> Result<Self> {
        let (mut ahead, mut line) = (VecDeque::new(), String::new());
        let (mut telling, mut bytes, mut idle_lines) = (0, 0, 0);
        let mut declared = None;
        while telling < SNIFFED_LINES
            && (bytes < SNIFFED_BYTES || ahead.len() < 2)
            && lines.read(&mut line)?
        {
            if line.trim().is_empty() {
                idle_lines += 1;
                limits::IDLE_LINES.check(idle_lines, || Place::file(&lines.name))?;
            } else if let (1, Some(separator)) = (lines.number, declared_separator(&line)) {
                declared = Some(separator);
            } else {
                telling += usize::from(!is_comment(&line));
                bytes += line.len() + size_of::<(u64, String)>();
                ahead.push_back((lines.number, line.clone()));
            }
        }
        let separator = declared.unwrap_or_else(|| sniff(ahead.iter().map(|(_, line)| line.as_str())));
        let unquoter = ReaderBuilder::new().delimiter(separator).terminator(Terminator::Any(b'\n')).build();
        Ok(Self { lines, separator, ahead, line, idle_lines, previous_width: 0, unquoter, field: Vec::new() })
    }

    pub fn description(&self) -> &'static str {
        match self.separator {
            b'\t' => "tab-separated",
            b';' => "semicolon-separated",
            b',' => "comma-separated",
            b'|' => "bar-separated",
            _ => "space-separated",
        }
    }

    fn next_line(&mut self) -> Result<Option<u64>> {
        if let Some((number, line)) = self.ahead.pop_front() {
            self.line = line;
            return Ok(Some(number));
        }
        Ok(self.lines.read(&mut self.line)?.then_some(self.lines.number))
    }

    fn separators_in_line(&self) -> usize {
        memchr::memchr_iter(self.separator, self.line.as_bytes()).count()
    }

    fn split(&mut self, row: &mut Row) -> Result<()> {
        if self.line.len() as u64 > limits::COLUMNS.most {
            limits::COLUMNS.check(self.separators_in_line(), || self.lines.place(row.line))?;
        }
        if self.line.contains('"') && !is_comment(&self.line) {
            return self.split_quoted(row);
        }
        if self.separator == b' ' {
            self.line.split_ascii_whitespace().for_each(|cell| row.push(cell));
            return Ok(());
        }
        let mut start = 0;
        for end in memchr::memchr_iter(self.separator, self.line.as_bytes()) {
            row.push(&self.line[start..end]);
            start = end + 1;
        }
        row.push(&self.line[start..]);
        Ok(())
    }

    fn split_quoted(&mut self, row: &mut Row) -> Result<()> {
        let mut length = 0;
        let mut whole_rows = 0;
        for _ in 0..LINES_IN_A_CELL {
            // A stray quote would swallow whole rows, up to the next quote.
            whole_rows +=
                usize::from(self.previous_width > 2 && self.separators_in_line() + 1 >= self.previous_width);
            if whole_rows > 1 {
                break;
            }
            self.line.push('\n');
            let mut rest = self.line.as_bytes();
            self.field.resize(self.field.len().max(length + rest.len()), 0);
            limits::LINE_BYTES.check(length, || self.lines.place(row.line))?;
            while !rest.is_empty() {
                if length == 0 {
                    // Padding would hide an opening quote.
                    rest = &rest[rest.iter().take_while(|&&byte| byte == b' ').count()..];
                }
                let (result, read, written) = self.unquoter.read_field(rest, &mut self.field[length..]);
                rest = &rest[read..];
                length += written;
                let ReadFieldResult::Field { record_end } = result else { break };
                row.push(&String::from_utf8_lossy(&self.field[..std::mem::take(&mut length)]));
                if record_end {
                    return Ok(());
                }
            }
            if self.next_line()?.is_none() {
                break;
            }
        }
        Err(self
            .lines
            .place(row.line)
            .error("a quote (\") opens and never closes")
            .with_help("remove the quote, or close it"))
    }
}

impl RowSource for Delimited {
    fn read(&mut self, row: &mut Row) -> Result<bool> {
        while let Some(number) = self.next_line()? {
            row.start(number);
            self.split(row)?;
            if row.is_empty() || row.is_comment() {
                self.idle_lines += 1;
                limits::IDLE_LINES.check(self.idle_lines, || Place::file(&self.lines.name))?;
            } else {
                self.previous_width = row.len();
            }
            if !row.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Excel's `sep=;` line.
fn declared_separator(line: &str) -> Option<u8> {
    match line.trim_matches('"').strip_prefix("sep=")?.as_bytes() {
        [separator, ..] if SEPARATORS.contains(separator) => Some(*separator),
        _ => None,
    }
}

/// The separator that cuts the most lines into the same number of cells.
fn sniff<'a>(lines: impl Iterator<Item = &'a str>) -> u8 {
    let lines: Vec<_> = lines.filter(|line| !is_comment(line)).collect();
    let candidate = |separator: u8| {
        let counts =
            lines.iter().map(|line| count_outside_quotes(line, separator)).filter(|&count| count > 0);
        let present = counts.clone().count();
        let (usual, agreeing) = commonest(counts)?;
        (3 * present >= lines.len()).then_some(Candidate { separator, usual, agreeing })
    };
    let mut candidates: Vec<_> = SEPARATORS.into_iter().filter_map(candidate).collect();
    // Tabs are never part of a cell, but one alone may be padding.
    if candidates.first().is_some_and(|first| first.separator == b'\t' && first.usual > 1) {
        return b'\t';
    }
    // Spaces often are part of a cell.
    if candidates.iter().any(|other| other.separator != b' ' && 3 * other.agreeing > 2 * lines.len()) {
        candidates.retain(|other| other.separator != b' ');
    }
    let merit = |candidate: &&Candidate| (candidate.agreeing, candidate.usual > 1);
    candidates.iter().rev().max_by_key(merit).map_or(b'\t', |best| best.separator)
}

struct Candidate {
    separator: u8,
    /// The commonest count in a line, and the lines that have it.
    usual: usize,
    agreeing: usize,
}

fn count_outside_quotes(line: &str, separator: u8) -> usize {
    let count = memchr::memchr_iter(separator, line.as_bytes()).count();
    if count == 0 || separator != b' ' && !line.contains('"') {
        return count;
    }
    let outside = line.trim_matches(' ').split('"').step_by(2).flat_map(|part| part.bytes().chain([b'"']));
    let mut previous = 0;
    let is_cut = |&byte: &u8| std::mem::replace(&mut previous, byte) != b' ' || separator != b' ';
    outside.filter(is_cut).filter(|&byte| byte == separator).count()
}
