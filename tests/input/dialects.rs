//! Separators, encodings, line ends, number formats and the clutter around a table.

use crate::support::*;

#[test]
fn the_separator_is_found_whatever_the_extension() {
    for separator in [",", "\t", ";", "|", " ", "   ", ", ", " \t "] {
        read(join(&cells(), separator), "").is_the_table().is_calm();
    }
    read(format!("sep=;\n{}", join(&cells(), ";")), "").is_the_table().is_calm();
}

#[test]
fn gzip_and_standard_input() {
    read(gzip(csv().as_bytes()), "").is_the_table();
    let (top, bottom) = (&csv()[..30], &csv()[30..]);
    read([gzip(top.as_bytes()), gzip(bottom.as_bytes())].concat(), "").is_the_table();
    for input in [csv().into_bytes(), gzip(csv().as_bytes())] {
        Folder::new().pipe("check - --period 24 --table", &input).is_the_table().says("stdin\t");
    }
    let packed = gzip(csv().as_bytes());
    read(&packed[..packed.len() - 12], "").refuses(&["a.csv", "cut short"]);
}

#[test]
fn byte_order_marks_and_utf16() {
    let marked = format!("\u{feff}{}", csv().replace("gene", "\"gene\""));
    read(&marked, "--gene-column gene").is_the_table();
    read(utf16(&marked, u16::to_le_bytes), "").is_the_table();
    read(gzip(&utf16(&marked, u16::to_be_bytes)), "").is_the_table();
    read(utf16(&csv(), u16::to_le_bytes), "").refuses(&["a.csv, line 1", "save it as UTF-8"]);
}

#[test]
fn a_legacy_code_page_is_guessed_aloud() {
    for (encoding, name) in
        [(encoding_rs::WINDOWS_1252, "protéine"), (encoding_rs::SHIFT_JIS, "時計遺伝子のひとつ")]
    {
        let outcome = read(encoding.encode(&csv().replace("Dbp", name)).0, "");
        outcome.has("a", name, &TIMES, &GENES[0].1).says(encoding.name());
    }
}

#[test]
fn a_line_in_another_encoding_than_the_start_is_refused() {
    let comments = "# a remark\n".repeat(10_000);
    let late = [(csv() + &comments).as_bytes(), b"caf\xe9,1,2,3,4,5,6\n"].concat();
    read(late, "").refuses(&["a.csv, line 10005", "not UTF-8", "save it as UTF-8"]);
    // A mark that some earlier program left for a lost letter is text like any other.
    read(csv().replace("Dbp", "caf\u{fffd}"), "").is_calm().has("a", "caf\u{fffd}", &TIMES, &GENES[0].1);
}

#[test]
fn any_line_end() {
    for end in ["\r\n", "\r", "\r\r\n", "\n\n"] {
        read(csv().replace('\n', end), "").is_the_table().is_calm();
    }
    read(csv().trim_end(), "").is_the_table();
}

#[test]
fn decimal_commas() {
    for separator in [";", "\t"] {
        read(join(&cells(), separator).replace('.', ","), "").is_the_table().says("decimal comma");
    }
    let quoted =
        csv_with(|_, row| row.iter_mut().for_each(|cell| *cell = format!("\"{}\"", cell.replace('.', ","))));
    read(quoted, "").is_the_table();
}

#[test]
fn thousands_separators() {
    let logs = [1234.5_f64, 987.25, 2_000_000.0, 45678.0].map(f64::log2);
    for row in [
        "1,234.5\t987.25\t2,000,000\t45,678",
        "1.234,5\t987,25\t2.000.000\t45.678",
        "1 234,5\t987,25\t2\u{a0}000\u{202f}000\t45 678",
        "1'234.5\t987.25\t2'000'000\t45'678",
    ] {
        read(format!("gene\t0\t4\t8\t12\nDbp\t{row}\n"), "--values linear").has("a", "Dbp", &TIMES, &logs);
    }
}

#[test]
fn a_mark_that_could_be_either_is_asked_about() {
    for (mark, decimal, other) in [(",", "comma", "point"), (".", "point", "comma")] {
        let table = "gene\t0\t4\t8\t12\nDbp\t512\t1_024\t2_048\t256\n".replace('_', mark);
        read(&table, "--values linear").refuses(&["line 2", "\"4\"", "--decimal"]);
        read(&table, &format!("--values linear --decimal {other}")).has(
            "a",
            "Dbp",
            &TIMES,
            &[9.0, 10.0, 11.0, 8.0],
        );
        let logs = [512.0, 1.024, 2.048, 256.0].map(f64::log2);
        read(&table, &format!("--values linear --decimal {decimal}")).has("a", "Dbp", &TIMES, &logs);
    }
}

#[test]
fn the_odd_cell_gets_the_blame() {
    let table = join(&cells(), "\t").replacen("1.5", "1,52", 1);
    read(table, "").refuses(&[
        "a.csv, line 2, column \"0\": \"1,52\" is not a number",
        "the other rows use a decimal point",
    ]);
    read(csv().replace("9.75", "high"), "")
        .refuses(&["a.csv, line 4, column \"8\": \"high\" is not a number"]);
    let column_of_text = csv_with(|line, row| row[2] = if line == 0 { "4".into() } else { "failed".into() });
    read(column_of_text, "").refuses(&["line 2, column \"4\""]);
}

#[test]
fn other_spellings_of_numbers() {
    read(
        csv()
            .replace("-1.25", "−1.25")
            .replace("7.5", "+7.5E0")
            .replace("0.75", ".75")
            .replace("3.25", "３．２５"),
        "",
    )
    .is_the_table();
}

#[test]
fn titles_comments_and_empty_rows() {
    for top in [
        "Liver, wild type\n\n",
        "Liver,,,,,,\n,,,,,,\n",
        "# made by \"a, b\n#\n",
        "\"Title\"\nExported:,today\n \n",
    ] {
        read(format!("{top}{}", csv()), "").is_the_table();
    }
    read(csv().replace("Per2", "# a remark\n,,,,,,\nPer2"), "").is_the_table().is_calm();
    read(format!("#{}", csv()), "").is_the_table().is_calm();
    read(csv().replace("Per2", "gene,0,4,8,12,16,20\nPer2"), "").is_the_table();
    describe(csv() + "Source: the core facility\nTotal,1,2,3,4,5,6\n", "")
        .says("a total, not a gene: 1; no values: 1");
    read(csv() + "#Cry1,1,2,3,4,5,6\n", "").is_the_table().warns("\"#Cry1\"");
}

#[test]
fn empty_columns_trailing_separators_and_padding() {
    for position in [0, 1, 3, 7] {
        read(csv_with(|_, row| row.insert(position, String::new())), "").is_the_table().is_calm();
    }
    read(csv_with(|line, row| row.extend((line > 0).then(String::new))), "").is_the_table();
    read(csv_with(|line, row| row.extend((line == 0).then(String::new))), "").is_the_table();
    for wrapping in [" _  ", "\u{a0}_", " \"_\" ", "\" _ \"", "=\"_\""] {
        read(csv_with(|_, row| row.iter_mut().for_each(|cell| *cell = wrapping.replace('_', cell))), "")
            .is_the_table();
    }
}

#[test]
fn gaps() {
    let mut values = GENES[0].1;
    values[2] = f64::NAN;
    for gap in ["NA", "NaN", "", "null", "NULL", "#N/A", "#DIV/0!", "n/a", " "] {
        read(csv().replace("7.5", gap), "").has("a", "Dbp", &TIMES, &values).is_calm();
    }
}

#[test]
fn quoted_cells_may_hold_anything() {
    let notes = ["note", "\"a, \"\"b\"\"\nand; c\"", "5\" end", ""];
    for position in [1, 7] {
        read(csv_with(|line, row| row.insert(position, notes[line].into())), "").is_the_table();
    }
}

#[test]
fn a_stray_quote_swallows_no_row() {
    read(csv().replace("Dbp", "\"Dbp"), "").refuses(&["line 2", "quote"]);
    read(csv().replace("Dbp", "\"Dbp").replace("Per2", "Per2\""), "").refuses(&["line 2", "quote"]);
}

#[test]
fn a_row_of_another_width_is_refused() {
    read(csv().replace("-1.25,", ""), "").refuses(&["line 3", "6 cells", "header has 7"]);
    read(csv() + "Cry1\t1\t2\t3\t4\t5\t6\n", "").refuses(&["line 5", "1 cell,"]);
    read(csv().replace("-1.25", "-1,25"), "").refuses(&["line 3", "8 cells"]);
}

#[test]
fn what_is_no_table_is_refused() {
    read("", "").refuses(&["a.csv", "empty"]);
    read("gene,0,4,8,12\n", "").refuses(&["a.csv", "no gene"]);
    read("Dbp\nPer2\n", "").refuses(&["one column"]);
    read(b"%PDF-1.7\n", "").refuses(&["PDF"]);
    read(b"\x7fELF\x02\x01\0\0", "").refuses(&["binary"]);
    for flags in ["", "--times 0:20:4"] {
        read(join(&cells()[1..], ","), flags).refuses(&["line 1", "not a header"]);
    }
    Folder::new()
        .with("liver.csv", csv())
        .run("check livr.csv --period 24")
        .refuses(&["livr.csv", "\"liver.csv\""]);
}
