//! Input past a limit is refused by the limit's name.

use crate::support::*;
use crate::workbooks::{ods, xlsx, zipped};

#[test]
fn a_gzip_that_unpacks_without_end() {
    for (filler, limit) in [
        ("1", "limit"),
        ("\n", "empty lines"),
        ("Dbp,1.25,2.25,3.25,4.25,5.25,6.25                  \n", "100 times"),
    ] {
        let megabyte = gzip(filler.repeat((1 << 20) / filler.len()).as_bytes());
        read([gzip(csv().as_bytes()), megabyte.repeat(2000)].concat(), "").refuses(&["a.csv", limit]);
    }
}

#[test]
fn a_workbook_that_unpacks_without_end() {
    read(zipped(&[("xl/workbook.xml", &vec![b' '; 40 << 20])]), "").refuses(&["limit of 100 times"]);
    let repeated = "<table:table-row table:number-rows-repeated=\"90000\"><table:table-cell office:value-type=\"float\" \
                    office:value=\"1\" table:number-columns-repeated=\"1000\"/></table:table-row>";
    read(ods(repeated), "").refuses(&["limit"]);
}

#[test]
fn a_cell_in_the_far_corner_costs_nothing() {
    let workbook = xlsx(&cells(), |sheet| drop(sheet.write(1_048_575, 16_383, 1)));
    read(workbook, "").refuses(&["row 1048576", "16384 cells"]);
}

#[test]
fn lines_rows_and_names() {
    read(csv() + &"1".repeat(33 << 20), "").refuses(&["line 5", "bytes in one line"]);
    read(csv() + &",".repeat(1_200_000), "").refuses(&["line 5", "cells in one row"]);
    read(csv().replace("Dbp", &"D".repeat(20_000)), "").refuses(&["line 2", "bytes in one name"]);
}

#[test]
fn samples_and_experiments() {
    let numbers: String = (0..20_001).map(|time| format!(",{time}")).collect();
    read(format!("gene{numbers}\nDbp{numbers}\n"), "").refuses(&["limit of 20000 samples"]);
    read(csv(), "--times 0:1e9:1").refuses(&["limit of 20000 samples"]);
    let study = format!("period = 24\n{}", "[[experiment]]\nfile = 'a.csv'\n".repeat(1001));
    Folder::new().with("s.toml", study).run("check s.toml").refuses(&["limit of 1000 experiments"]);
}

#[test]
fn small_files_that_would_fill_the_memory_or_the_stack() {
    let escaped = "<table:table-row table:number-rows-repeated=\"&#54;000\"><table:table-cell office:value-type=\"float\" \
                   office:value=\"1\" table:number-columns-repeated=\"+16384\"/></table:table-row>";
    read(ods(escaped), "").refuses(&["limit"]);
    // Moves the first number to row 6,000 and column 16,000.
    let mut far = crate::workbooks::xls();
    let number = far.windows(4).position(|bytes| bytes == [0x03, 0x02, 14, 0]).unwrap();
    far[number + 4..][..4].copy_from_slice(&[6000_u16.to_le_bytes(), 16000_u16.to_le_bytes()].concat());
    read(far, "").refuses(&["limit", "stray cell"]);
    let deep = format!("period = {}1{}", format!("{{{}a=", "a.".repeat(70)).repeat(70), "}".repeat(70));
    Folder::new().with("s.toml", deep).run("check s.toml").refuses(&["s.toml, line 1", "levels"]);
}

#[test]
fn zeros_after_a_gzip_are_padding() {
    read([gzip(csv().as_bytes()), vec![0; 70_000]].concat(), "").is_the_table();
}
