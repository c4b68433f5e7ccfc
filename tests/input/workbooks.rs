//! `.xlsx`, `.xls` and `.ods`.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet};
use zip::write::{SimpleFileOptions, ZipWriter};

use crate::support::*;

fn fill(sheet: &mut Worksheet, rows: &[Vec<String>], (top, left): (u32, u16)) {
    for (row, cells) in (top..).zip(rows) {
        for (column, cell) in (left..).zip(cells).filter(|(_, cell)| !cell.is_empty()) {
            match cell.parse::<f64>() {
                Ok(number) if number.is_finite() => sheet.write(row, column, number),
                _ => sheet.write(row, column, cell),
            }
            .unwrap();
        }
    }
}

pub fn xlsx(rows: &[Vec<String>], change: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    fill(sheet, rows, (0, 0));
    change(sheet);
    workbook.save_to_buffer().unwrap()
}

pub fn zipped(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The table, then `more` rows of XML.
pub fn ods(more: &str) -> Vec<u8> {
    ods_of(&cells(), more)
}

fn ods_of(cells: &[Vec<String>], more: &str) -> Vec<u8> {
    let cell = |cell: &String| match cell.parse::<f64>() {
        _ if cell.contains("PT") => {
            format!(r#"<table:table-cell office:value-type="time" office:time-value="{cell}"/>"#)
        }
        Ok(_) => format!(r#"<table:table-cell office:value-type="float" office:value="{cell}"/>"#),
        Err(_) => format!(
            r#"<table:table-cell office:value-type="string"><text:p>{cell}</text:p></table:table-cell>"#
        ),
    };
    let row = |row: &Vec<String>| {
        format!("<table:table-row>{}</table:table-row>", row.iter().map(cell).collect::<String>())
    };
    let rows: String = cells.iter().map(row).collect();
    let content = format!(
        "<office:document-content><office:body><office:spreadsheet><table:table table:name=\"Liver\">{rows}{more}\
         </table:table></office:spreadsheet></office:body></office:document-content>"
    );
    zipped(&[
        ("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", b"<manifest:manifest></manifest:manifest>"),
        ("content.xml", content.as_bytes()),
    ])
}

/// The table as BIFF8 records.
fn biff() -> Vec<u8> {
    let record =
        |kind: u16, body: &[u8]| [&kind.to_le_bytes(), &(body.len() as u16).to_le_bytes(), body].concat();
    let begin = |kind: u8| record(0x0809, &[0, 6, kind, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
    let (end, name) = (record(0x000a, &[]), b"\0\0\x05\0Liver");
    let sheet_start = (begin(0x05).len() + 8 + name.len() + end.len()) as u32;
    let mut stream =
        [begin(0x05), record(0x0085, &[&sheet_start.to_le_bytes()[..], name].concat()), end.clone()].concat();
    stream.extend(begin(0x10));
    for (row, cells) in (0..).zip(cells()) {
        for (column, cell) in (0..).zip(cells) {
            let place = [row, 0, column, 0, 0, 0];
            stream.extend(match cell.parse::<f64>() {
                Ok(number) => record(0x0203, &[&place[..], &number.to_le_bytes()].concat()),
                Err(_) => record(0x0204, &[&place[..], &[cell.len() as u8, 0, 0], cell.as_bytes()].concat()),
            });
        }
    }
    stream.extend(end);
    stream
}

/// A compound file of 512-byte sectors: a header, the allocation table, the directory, and eight of the stream.
pub fn xls() -> Vec<u8> {
    const END: u32 = 0xffff_fffe;
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let padded = |mut bytes: Vec<u8>, length: usize, filler: u8| {
        bytes.resize(length, filler);
        bytes
    };
    let entry = |name: &str, kind: u8, child: u32, start: u32, size: u32| {
        let name_and_kind = [2 * name.len() as u8 + 2, 0, kind, 1];
        let top =
            [padded(utf16(name, u16::to_le_bytes), 64, 0), name_and_kind.to_vec(), words(&[!0, !0, child])];
        [padded(top.concat(), 116, 0), words(&[start, size, 0])].concat()
    };
    let signature = padded(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1".to_vec(), 24, 0);
    let header = words(&[0x0003_003e, 0x0009_fffe, 6, 0, 0, 1, 1, 0, 4096, END, 0, END, 0, 0]);
    [
        padded([signature, header].concat(), 512, 0xff),
        padded(words(&[0xffff_fffd, END, 3, 4, 5, 6, 7, 8, 9, END]), 512, 0xff),
        padded([entry("Root Entry", 5, 1, END, 0), entry("Workbook", 2, !0, 2, 4096)].concat(), 512, 0),
        padded(biff(), 4096, 0),
    ]
    .concat()
}

#[test]
fn each_format_is_read_whatever_the_extension() {
    let blank_rest = r#"<table:table-row table:number-rows-repeated="1048000">
                        <table:table-cell table:number-columns-repeated="1024"/></table:table-row>"#;
    for workbook in
        [xlsx(&cells(), |_| ()), xls(), ods(""), ods(&blank_rest.replace(['\n'], "").replace("  ", ""))]
    {
        read(&workbook, "").is_the_table().is_calm();
        read(gzip(&workbook), "--sheet 1").is_the_table();
    }
}

#[test]
fn the_sheet_is_chosen_by_name_number_or_content() {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().set_name("About").unwrap().write(0, 0, "Measured in 2020").unwrap();
    let liver = workbook.add_worksheet().set_name("Liver").unwrap();
    fill(liver.write(0, 1, "Table S1").unwrap(), &cells(), (3, 2));
    fill(workbook.add_worksheet().set_name("Lung").unwrap(), &cells()[..2], (0, 0));
    let workbook = workbook.save_to_buffer().unwrap();
    read(&workbook, "").refuses(&["\"Liver\"", "\"Lung\"", "--sheet"]);
    read(&workbook, "--sheet Liver").is_the_table().is_calm();
    assert_eq!(read(&workbook, "--sheet 3").names(), ["a/Dbp"]);
    read(&workbook, "--sheet Heart").refuses(&["no sheet \"Heart\"", "\"Lung\""]);
}

#[test]
fn cells_of_other_types() {
    let workbook = xlsx(&cells(), |sheet| {
        let date = ExcelDateTime::from_ymd(2021, 9, 2).unwrap();
        sheet.write_with_format(2, 0, &date, &Format::new().set_num_format("d-mmm")).unwrap();
        sheet.write_with_format(0, 2, 4.0 / 24.0, &Format::new().set_num_format("[h]:mm")).unwrap();
        sheet.write(1, 1, "1,5").unwrap();
        sheet.write_formula(1, 2, "=1/0").unwrap().set_formula_result(1, 2, "#DIV/0!");
        sheet.write_formula(1, 3, "=15/2").unwrap().set_formula_result(1, 3, "7.5");
    });
    let outcome = read(workbook, "");
    outcome.has("a", "Dbp", &TIMES, &[1.5, f64::NAN, 7.5, 6.0, 2.75, 0.5]);
    outcome.has("a", "2021-09-02", &TIMES, &GENES[1].1).warns("into dates");
}

#[test]
fn errors_name_the_sheet_and_row() {
    let workbook = xlsx(&cells(), |sheet| drop(sheet.write(2, 3, "oops")));
    read(&workbook, "").refuses(&["a.csv, sheet \"Sheet1\", row 3, column \"8\": \"oops\""]);
    read(&workbook[..workbook.len() / 2], "").refuses(&["a.csv", "workbook cannot be read"]);
    read(&xls()[..700], "").refuses(&["workbook cannot be read"]);
    read(zipped(&[("a.csv", csv().as_bytes())]), "").refuses(&["not an .xlsx or .ods"]);
}

#[test]
fn durations_keep_their_seconds_and_signs() {
    let mut rows = cells();
    let durations = "gene -PT08H07M30S -PT04H00M00S PT00H00M00S PT00H07M30S PT12H00M00S PT28H00M00S";
    rows[0] = durations.split(' ').map(String::from).collect();
    read(ods_of(&rows, ""), "").is_the_table_at(&[-8.125, -4.0, 0.0, 0.125, 12.0, 28.0]);
}
