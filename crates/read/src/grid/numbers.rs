//! Cells to numbers: gaps, decimal marks and thousands separators.

use cophase_core::text::{Findings, Message, Remedy, either, listed, quoted};
use cophase_core::{Error, message};

use super::row::Row;
use crate::study::{DecimalMark, Reading};
use cophase_core::text::Note;

/// What programs and people write for a missing value, and spreadsheets for a failed formula.
const GAPS: [&str; 29] = [
    "", "na", "nan", "n/a", "n.a.", "<na>", "null", "\\n", "none", "missing", "nd", "n.d.", "-", "--", "–",
    "—", ".", "?", "#n/a", "#na", "#nv", "#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!",
    "#wert!", "#zahl!",
];
/// What instruments and their software write where they could not measure. These get a note.
const UNMEASURED: [&str; 16] = [
    "filtered",
    "undetermined",
    "undet.",
    "undetected",
    "not detected",
    "no ct",
    "no cq",
    "n/f",
    "not found",
    "bdl",
    "<lod",
    "< lod",
    "<loq",
    "< loq",
    "<lloq",
    "bloq",
];
/// Cells enough to tell a file's decimal mark.
const VOTES: usize = 400;

pub fn is_gap(cell: &str) -> bool {
    cell.len() <= 7 && GAPS.iter().any(|gap| cell.eq_ignore_ascii_case(gap))
}

fn is_unmeasured(cell: &str) -> bool {
    UNMEASURED.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// The cells that the key `missing` makes gaps.
#[derive(Clone, Debug, Default)]
pub struct Missing {
    words: Vec<String>,
    numbers: Vec<f32>,
}

impl Missing {
    pub fn new(words: &[String]) -> Self {
        Self { words: words.to_vec(), numbers: words.iter().filter_map(|word| word.parse().ok()).collect() }
    }

    /// Whether a cell is text that stands for a gap, by the key or by custom.
    pub fn has_word(&self, cell: &str) -> bool {
        let may_be_customary = !cell.starts_with(|c: char| c.is_ascii_digit());
        may_be_customary && (is_gap(cell) || is_unmeasured(cell)) || self.names(cell) && !is_number(cell)
    }

    fn names(&self, cell: &str) -> bool {
        self.words.iter().any(|word| word.eq_ignore_ascii_case(cell))
    }

    /// The value, or NaN if it stands for a gap.
    pub fn screen(&self, value: f32) -> f32 {
        if self.numbers.contains(&value) { f32::NAN } else { value }
    }
}

/// Whether a cell is a number under either decimal mark.
pub fn is_number(cell: &str) -> bool {
    let is_one = |mark| parse(cell, mark).is_some_and(|number| !number.is_nan());
    is_one(DecimalMark::Point) || is_one(DecimalMark::Comma)
}

/// Text with typographic minus signs and the full-width forms of East Asian keyboards as ASCII.
pub fn with_ascii_signs(text: &str) -> String {
    let ascii = |c: char| match c {
        '−' | '–' => '-',
        '！'..='～' => char::from((u32::from(c) - 0xfee0) as u8),
        other => other,
    };
    text.chars().map(ascii).collect()
}

fn parse(cell: &str, mark: DecimalMark) -> Option<f64> {
    let (decimal, other) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    if (mark == DecimalMark::Point || !cell.contains('.'))
        && let Ok(number) = cell.parse()
    {
        return Some(number);
    }
    let cell = with_ascii_signs(cell);
    let unsigned = cell.strip_prefix(['-', '+']).unwrap_or(&cell);
    let (whole, fraction) = unsigned.split_once(decimal).unwrap_or((unsigned, ""));
    let groups: Vec<_> = whole.split([other, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’']).collect();
    let is_grouped = |first: &str, rest: &[&str]| {
        let is_group = |group: &&str| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
        (1..=3).contains(&first.len()) && !first.starts_with('0') && rest.iter().all(is_group)
    };
    if groups.len() > 1 && !is_grouped(groups[0], &groups[1..]) {
        return None;
    }
    let sign = if cell.starts_with('-') { "-" } else { "" };
    let point = if fraction.is_empty() { "" } else { "." };
    format!("{sign}{}{point}{fraction}", groups.concat()).parse().ok()
}

/// Reads the numbers of one table, with one decimal mark throughout.
#[derive(Clone, Debug, Default)]
pub struct Numbers {
    mark: Option<DecimalMark>,
    separator: Option<u8>,
    /// Whether whole numbers were seen with three digits, and with more: `512` beside `1.024` suggests a
    /// thousands separator, and `2048` rules it out.
    has_hundreds: bool,
    has_thousands: bool,
    note: Option<(Note, Message)>,
    missing: Missing,
    /// The words for an unmeasured value that were met.
    unmeasured: std::collections::BTreeSet<String>,
}

impl Numbers {
    pub fn new(reading: &Reading, separator: Option<u8>) -> Self {
        Self { mark: reading.decimal, separator, missing: Missing::new(&reading.missing), ..Self::default() }
    }

    /// Takes the mark that most of these cells show, so that an odd cell is the one that gets the blame.
    pub fn learn(&mut self, rows: &[Row], columns: &[usize]) {
        if self.mark.is_some() {
            return;
        }
        let (mut points, mut commas) = (0, 0);
        for row in rows {
            for &column in columns.iter().filter(|&&column| row.number(column).is_none()) {
                match self.evidence(row.cell(column)) {
                    Some(DecimalMark::Point) => points += 1,
                    Some(DecimalMark::Comma) => commas += 1,
                    None => {}
                }
            }
            if points + commas >= VOTES {
                break;
            }
        }
        if points + commas > 0 {
            self.adopt(if commas > points { DecimalMark::Comma } else { DecimalMark::Point });
        }
    }

    /// The value of a cell, NaN for a gap. An error lacks the place.
    pub fn read(&mut self, row: &Row, column: usize) -> Result<f32, Error> {
        self.read_exactly(row, column).map(|value| self.missing.screen(value as f32))
    }

    fn read_exactly(&mut self, row: &Row, column: usize) -> Result<f64, Error> {
        if let Some(number) = row.number(column) {
            return Ok(number);
        }
        let cell = row.cell(column);
        if self.mark.is_none() {
            self.settle(cell)?;
        }
        let mark = self.mark.unwrap_or(DecimalMark::Point);
        if is_gap_at_sight(cell) {
            return Ok(f64::NAN);
        }
        let gap = || {
            if is_unmeasured(cell) && !self.missing.names(cell) {
                self.unmeasured.insert(cell.into());
            }
            self.missing.has_word(cell).then_some(f64::NAN)
        };
        parse(cell, mark).or_else(gap).ok_or_else(|| {
            Error::input(format!("{} is not a number", quoted(cell))).with_help(match mark {
                DecimalMark::Point if is_number(cell) => message!("the other rows use a decimal point"),
                DecimalMark::Comma if is_number(cell) => message!("the other rows use a decimal comma"),
                _ => message!(
                    "correct the cell; if it means that a value is missing, name it with {}; {} can \
                     leave a column out",
                    Remedy::key("missing"),
                    Remedy::key("columns")
                ),
            })
        })
    }

    pub fn report(&self, findings: &mut Findings) {
        if let Some((kind, message)) = &self.note {
            findings.add(*kind, message.clone());
        }
        if !self.unmeasured.is_empty() {
            findings.add(
                Note::UnmeasuredCells,
                message!("cells that read {} were taken as gaps", listed(&self.unmeasured)),
            );
        }
    }

    fn adopt(&mut self, mark: DecimalMark) {
        self.mark = Some(mark);
        if mark == DecimalMark::Comma {
            self.note = Some((Note::DecimalComma, message!("numbers were read with a decimal comma")));
        }
    }

    /// The only mark under which a cell is a number, if there is just one.
    fn evidence(&mut self, cell: &str) -> Option<DecimalMark> {
        if cell.bytes().all(|byte| byte.is_ascii_digit()) {
            self.has_hundreds |= cell.len() == 3;
            self.has_thousands |= cell.len() > 3;
            return None;
        }
        match (parse(cell, DecimalMark::Point), parse(cell, DecimalMark::Comma)) {
            (Some(_), None) => Some(DecimalMark::Point),
            (None, Some(_)) => Some(DecimalMark::Comma),
            _ => None,
        }
    }

    /// Chooses the mark at the first cell whose value depends on it.
    fn settle(&mut self, cell: &str) -> Result<(), Error> {
        if let Some(mark) = self.evidence(cell) {
            self.adopt(mark);
            return Ok(());
        }
        if !cell.contains(['.', ',']) || !is_number(cell) {
            return Ok(());
        }
        let may_be_grouped = self.has_hundreds && !self.has_thousands;
        let (mark, meaning) = match (cell.contains('.'), self.separator, may_be_grouped) {
            (true, Some(b';'), false) => (DecimalMark::Point, Some("decimal point")),
            (true, _, false) => (DecimalMark::Point, None),
            (false, Some(b';'), false) => (DecimalMark::Comma, Some("decimal comma")),
            (false, Some(b','), true) => (DecimalMark::Point, Some("thousands separator")),
            _ => {
                return Err(Error::input(format!(
                    "{} may have a decimal mark or a thousands separator",
                    quoted(cell)
                ))
                .with_help(either(
                    message!("name the decimal mark with {}: point or comma", Remedy::key("decimal")),
                    message!("name it under {}", Remedy::name("decimal")),
                )));
            }
        };
        self.mark = Some(mark);
        self.note = meaning.map(|meaning| {
            (
                Note::GuessedDecimalMark,
                message!(
                    "{} was guessed to have a {}; {} settles it",
                    quoted(cell),
                    meaning,
                    Remedy::key("decimal")
                ),
            )
        });
        Ok(())
    }
}

/// The commonest gaps, which are worth keeping off the slow path of `parse`.
fn is_gap_at_sight(cell: &str) -> bool {
    matches!(cell, "" | "NA")
}
