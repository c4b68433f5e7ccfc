//! Awkward gene names in the tables, the workbook and file names.

use calamine::{Data, Reader, Xlsx, open_workbook};

use crate::support::{QUICK, Said, Scratch, assert_says, circadian_table, skip};

const NAMES: [&str; 8] = ["=1+1", "SEPT2", "5\" end", "2'-PDE", "a#b", "../up", "α\\\"β", "007"];

#[test]
fn names_stay_text_in_spreadsheets_and_in_r() {
    let scratch = Scratch::new();
    let quoted = NAMES.map(|name| format!("\"{}\"", name.replace('"', "\"\"")));
    scratch.write("odd.tsv", circadian_table(&quoted.each_ref().map(String::as_str), 1.0, |value| value));
    let said = scratch.succeed(&format!("run odd.tsv --period 24 {QUICK} --no-report --quiet -o out"));
    assert_says(&said.stderr, &["warning: ", "=1+1", "formula"]);
    assert!(scratch.column("out/genes.tsv", "gene").contains(&"'=1+1".to_owned()));

    let mut workbook: Xlsx<_> = open_workbook(scratch.path("out/results.xlsx")).unwrap();
    let sheet = workbook.worksheet_range("genes").unwrap();
    for name in NAMES {
        assert!(sheet.rows().any(|row| row[0] == Data::String(name.into())), "{name}");
    }
    assert_eq!((&sheet[(1, 1)], &sheet[(1, 2)]), (&Data::Float(1.0), &Data::Bool(true)));

    for path in scratch.succeed("plot out ../up -o plots").stdout.lines() {
        assert!(scratch.path(path).is_file() && path.matches('/').count() == 1, "{path}");
    }

    let script =
        "for (table in c('experiments', 'skipped', 'samples')) read.delim(paste0('out/', table, '.tsv'))
        genes <- read.delim('out/genes.tsv')
        stopifnot(nrow(genes) == 28, is.numeric(genes$q_value), !anyNA(as.logical(genes$periodic)))
        stopifnot(identical(read.delim('out/series.tsv')$gene, genes$gene))
        writeLines(genes$gene, useBytes = TRUE)";
    scratch.write("read.R", format!("options(warn = 2)\n{script}\n"));
    let Ok(output) = scratch.program("Rscript").arg("read.R").output() else {
        return skip("reading the tables in R, as Rscript is not installed");
    };
    let said = Said::from(output);
    for name in ["'=1+1"].iter().chain(&NAMES[1..]) {
        assert!(said.stdout.lines().any(|line| line == *name), "{name}: {}{}", said.stdout, said.stderr);
    }
}
