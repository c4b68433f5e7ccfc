//! `results.xlsx`, in which every name is a text cell.
//!
//! Rows go straight into the archive (ECMA-376, part 1). A spreadsheet library would first hold every cell, which
//! takes more time and memory than the analysis does.

use std::collections::HashMap;
use std::io::{self, BufWriter, Cursor, Write};

use cophase_core::parallel::in_parallel;
use cophase_core::{Error, Result};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipWriter};

use crate::table::{Column, Table};

/// A sheet keeps its table's first rows only: past this, spreadsheets crawl.
pub const MOST_ROWS: usize = 100_000;
/// The most that a cell can hold.
const MOST_CHARACTERS: usize = 32_767;
/// No cell can hold these as numbers.
const INFINITIES: [&str; 2] = ["INF", "-INF"];

const SCHEMAS: &str = "http://schemas.openxmlformats.org";
const CONTENT_TYPE: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml";
/// The second style is the header's. Excel expects these two fills in every workbook.
const STYLES: &str = concat!(
    r#"<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>"#,
    r#"<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>"#,
    r#"<fills count="2"><fill><patternFill patternType="none"/></fill>"#,
    r#"<fill><patternFill patternType="gray125"/></fill></fills>"#,
    r#"<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>"#,
    r#"<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>"#,
    r#"<cellXfs count="2"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>"#,
    r#"<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1"/></cellXfs>"#,
    r#"<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>"#,
);
const FROZEN_HEADERS: &str = concat!(
    r#"<sheetViews><sheetView workbookViewId="0">"#,
    r#"<pane xSplit="1" ySplit="1" topLeftCell="B2" activePane="bottomRight" state="frozen"/>"#,
    "</sheetView></sheetViews>",
);

type Archive = ZipWriter<Cursor<Vec<u8>>>;
type Xml<'a> = BufWriter<&'a mut Archive>;

/// The sheets' names are ours, and need no escaping.
pub fn workbook(sheets: &[(&str, &Table)]) -> Result<Vec<u8>> {
    let build = || -> io::Result<Vec<u8>> {
        let (mut archive, texts) = (ZipWriter::new(Cursor::new(Vec::new())), Texts::of(sheets));
        write_contents(&mut archive, sheets.len())?;
        spreadsheet_part(&mut archive, "workbook", "workbook", &|out| write_sheet_list(out, sheets))?;
        spreadsheet_part(&mut archive, "styles", "styleSheet", &|out| out.write_all(STYLES.as_bytes()))?;
        spreadsheet_part(&mut archive, "sharedStrings", "sst", &|out| texts.write(out))?;
        // Each sheet is packed apart, so that the threads can share the work.
        let packed = in_parallel((1..).zip(sheets), |(number, (_, table))| -> io::Result<_> {
            let (mut own, name) =
                (ZipWriter::new(Cursor::new(Vec::new())), format!("worksheets/sheet{number}"));
            spreadsheet_part(&mut own, &name, "worksheet", &|out| write_sheet(out, table, &texts))?;
            Ok(own.finish_into_readable()?)
        });
        for sheet in packed {
            archive.merge_archive(sheet?)?;
        }
        Ok(archive.finish()?.into_inner())
    };
    build().map_err(|error| Error::Internal(format!("cannot make results.xlsx: {error}")))
}

type Body<'a> = &'a dyn Fn(&mut Xml) -> io::Result<()>;

fn part(archive: &mut Archive, path: &str, [root, namespace]: [&str; 2], body: Body) -> io::Result<()> {
    // With the time of day in it, the same results would give different bytes.
    let options = SimpleFileOptions::DEFAULT.last_modified_time(DateTime::DEFAULT);
    archive.start_file(
        path,
        options.compression_method(CompressionMethod::Deflated).compression_level(Some(1)),
    )?;
    let mut out = BufWriter::with_capacity(1 << 16, archive);
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8" standalone="yes"?>"#)?;
    write!(out, r#"<{root} xmlns="{SCHEMAS}/{namespace}">"#)?;
    body(&mut out)?;
    write!(out, "</{root}>")?;
    out.into_inner().map(drop).map_err(io::IntoInnerError::into_error)
}

fn spreadsheet_part(archive: &mut Archive, name: &str, root: &str, body: Body) -> io::Result<()> {
    part(archive, &format!("xl/{name}.xml"), [root, "spreadsheetml/2006/main"], body)
}

/// What the archive holds, and how its parts are related.
fn write_contents(archive: &mut Archive, sheets: usize) -> io::Result<()> {
    let mut parts: Vec<_> =
        (1..=sheets).map(|number| (format!("worksheets/sheet{number}"), "worksheet")).collect();
    parts.extend(["styles", "sharedStrings"].map(|name| (name.to_owned(), name)));
    part(archive, "[Content_Types].xml", ["Types", "package/2006/content-types"], &|out| {
        let relationships = "application/vnd.openxmlformats-package.relationships+xml";
        write!(out, r#"<Default Extension="rels" ContentType="{relationships}"/>"#)?;
        write!(out, r#"<Default Extension="xml" ContentType="application/xml"/>"#)?;
        for (name, kind) in parts.iter().chain([&("workbook".into(), "sheet.main")]) {
            write!(out, r#"<Override PartName="/xl/{name}.xml" ContentType="{CONTENT_TYPE}.{kind}+xml"/>"#)?;
        }
        Ok(())
    })?;
    let whole = [("xl/workbook".to_owned(), "officeDocument")];
    for (path, targets) in [("_rels/.rels", &whole[..]), ("xl/_rels/workbook.xml.rels", &parts)] {
        part(archive, path, ["Relationships", "package/2006/relationships"], &|out| {
            (1..).zip(targets).try_for_each(|(number, (name, kind))| {
                let kind = format!("{SCHEMAS}/officeDocument/2006/relationships/{kind}");
                write!(out, r#"<Relationship Id="rId{number}" Type="{kind}" Target="{name}.xml"/>"#)
            })
        })?;
    }
    Ok(())
}

fn write_sheet_list(out: &mut Xml, sheets: &[(&str, &Table)]) -> io::Result<()> {
    let (mut list, mut filters) = (String::new(), String::new());
    for (place, &(name, table)) in sheets.iter().enumerate() {
        let name = if table.rows() > MOST_ROWS { format!("{name} (first {MOST_ROWS})") } else { name.into() };
        let (number, (column, row)) = (place + 1, last_cell(table));
        list += &format!(
            r#"<sheet xmlns:r="{SCHEMAS}/officeDocument/2006/relationships" name="{name}" sheetId="{number}" r:id="rId{number}"/>"#
        );
        filters += &format!(
            r#"<definedName name="_xlnm._FilterDatabase" localSheetId="{place}" hidden="1">'{name}'!$A$1:${column}${row}</definedName>"#
        );
    }
    write!(
        out,
        "<bookViews><workbookView/></bookViews><sheets>{list}</sheets><definedNames>{filters}</definedNames>"
    )
}

/// A, B, … Z, AA, AB, from zero.
fn column_letters(place: usize) -> String {
    let before = (place / 26).checked_sub(1).map(column_letters).unwrap_or_default();
    format!("{before}{}", char::from(b'A' + (place % 26) as u8))
}

fn last_cell(table: &Table) -> (String, usize) {
    (column_letters(table.columns().len().saturating_sub(1)), table.rows().min(MOST_ROWS) + 1)
}

fn write_sheet(out: &mut Xml, table: &Table, texts: &Texts) -> io::Result<()> {
    let (rows, (last_column, last_row)) = (table.rows().min(MOST_ROWS), last_cell(table));
    write!(out, r#"<dimension ref="A1:{last_column}{last_row}"/>{FROZEN_HEADERS}<cols>"#)?;
    for (number, (name, column)) in (1..).zip(table.columns()) {
        let longest = match column {
            Column::Text(values) => values[..rows].iter().map(String::len).max().unwrap_or(0).min(60),
            _ => 8,
        };
        let width = longest.max(name.len()) + 5;
        write!(out, r#"<col min="{number}" max="{number}" width="{width}" customWidth="1"/>"#)?;
    }
    let openings: Vec<_> =
        (0..table.columns().len()).map(|place| format!(r#"<c r="{}"#, column_letters(place))).collect();
    write!(out, r#"</cols><sheetData><row r="1">"#)?;
    for (opening, (name, _)) in openings.iter().zip(table.columns()) {
        write!(out, r#"{opening}1" s="1" t="s"><v>{}</v></c>"#, texts.number(name))?;
    }
    let (mut whole, mut decimal) = (itoa::Buffer::new(), zmij::Buffer::new());
    for row in 0..rows {
        let line = (row + 2).to_string();
        write!(out, r#"</row><row r="{line}">"#)?;
        for (opening, (_, column)) in openings.iter().zip(table.columns()) {
            const TEXT: &str = r#"" t="s"><v>"#;
            const NUMBER: &str = r#""><v>"#;
            let (kind, value) = match column {
                Column::Text(values) if values[row].is_empty() => continue,
                Column::Text(values) => (TEXT, whole.format(texts.number(&values[row]))),
                Column::Integer(values) => (NUMBER, whole.format(values[row])),
                Column::Number(values) => match values[row] {
                    f64::INFINITY => (TEXT, whole.format(texts.number(INFINITIES[0]))),
                    f64::NEG_INFINITY => (TEXT, whole.format(texts.number(INFINITIES[1]))),
                    value if value.is_nan() => continue,
                    value => (NUMBER, decimal.format(value)),
                },
                Column::Flag(values) => (r#"" t="b"><v>"#, if values[row] { "1" } else { "0" }),
            };
            [opening, &line, kind, value, "</v></c>"]
                .iter()
                .try_for_each(|text| out.write_all(text.as_bytes()))?;
        }
    }
    write!(out, r#"</row></sheetData><autoFilter ref="A1:{last_column}{last_row}"/>"#)
}

/// The text of all cells, which refer to it by number.
#[derive(Default)]
struct Texts<'a> {
    in_order: Vec<&'a str>,
    numbers: HashMap<&'a str, usize>,
}

impl<'a> Texts<'a> {
    fn of(sheets: &[(&str, &'a Table)]) -> Self {
        let (mut texts, columns) = (Self::default(), sheets.iter().flat_map(|(_, table)| table.columns()));
        let of_column = |(name, column): (&'a str, &'a Column)| {
            let cells = if let Column::Text(values) = column { &values[..] } else { &[] };
            [name].into_iter().chain(cells.iter().take(MOST_ROWS).map(String::as_str))
        };
        for text in columns.flat_map(of_column).chain(INFINITIES) {
            texts.numbers.entry(text).or_insert_with(|| {
                texts.in_order.push(text);
                texts.in_order.len() - 1
            });
        }
        texts
    }

    fn number(&self, text: &str) -> usize {
        self.numbers[text]
    }

    fn write(&self, out: &mut Xml) -> io::Result<()> {
        self.in_order.iter().try_for_each(|text| {
            let text = escaped(&text[..text.floor_char_boundary(MOST_CHARACTERS)]);
            write!(out, r#"<si><t xml:space="preserve">{text}</t></si>"#)
        })
    }
}

/// What XML cannot hold is written `_xHHHH_`, and so is the underscore of a text that looks like that.
fn escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for (at, character) in text.char_indices() {
        let is_code = |code: &[u8]| {
            code.starts_with(b"_x") && code[2..6].iter().all(u8::is_ascii_hexdigit) && code[6] == b'_'
        };
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '_' if text.as_bytes().get(at..at + 7).is_some_and(is_code) => escaped += "_x005F_",
            '\0'..='\u{8}' | '\u{b}'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => {
                escaped += &format!("_x{:04X}_", u32::from(character))
            }
            _ => escaped.push(character),
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use calamine::{Data, Reader, Xlsx};

    use super::*;
    use crate::table::TableBuilder;

    fn read_back(sheets: &[(&str, &Table)]) -> Vec<(String, calamine::Range<Data>)> {
        Xlsx::new(Cursor::new(workbook(sheets).unwrap())).unwrap().worksheets()
    }

    #[test]
    fn every_cell_reads_back_as_it_was() {
        let rows = [("=A<1>&\"b\"", 1e-300), (" two\r\nlines\u{1} ", f64::NAN), ("a_x0041_α", f64::INFINITY)];
        let mut table = TableBuilder::new(&rows).text("name", |row| row.0).flag("small", |row| row.1 < 1.0);
        for place in 2..30 {
            table = table.count(&format!("count {place}"), |_| place);
        }
        let sheets = read_back(&[("genes", &table.exact("value", |row| row.1).finish())]);
        let cells: Vec<_> = sheets[0].1.rows().collect();
        assert_eq!((cells.len(), &cells[0][30]), (4, &Data::String("value".into())));
        let values = [Data::Float(1e-300), Data::Empty, Data::String("INF".into())];
        for ((cells, (name, value)), expected) in cells[1..].iter().zip(rows).zip(values) {
            assert_eq!(cells[..2], [Data::String(name.into()), Data::Bool(value < 1.0)]);
            assert!((2..30).all(|place| cells[place] == Data::Float(place as f64)));
            assert_eq!(cells[30], expected);
        }
    }

    #[test]
    fn a_sheet_that_is_cut_says_so() {
        let of = |rows: usize| TableBuilder::new(&vec![(); rows]).flag("yes", |()| true).finish();
        let sheets = read_back(&[("long", &of(MOST_ROWS + 1)), ("full", &of(MOST_ROWS)), ("empty", &of(0))]);
        let found: Vec<_> = sheets.iter().map(|(name, cells)| (name.as_str(), cells.height() - 1)).collect();
        assert_eq!(found, [("long (first 100000)", MOST_ROWS), ("full", MOST_ROWS), ("empty", 0)]);
    }
}
