//! The usual layout: a row for each gene and a column for each sample.

use cophase_core::Result;
use cophase_core::data::distinct;
use cophase_core::text::{counted, quoted};

use super::gene_column::{candidates, gene_column};
use super::proteomics::Proteomics;
use crate::input::design::candidates::{Candidate, Chosen, measured, times_in};
use crate::input::design::chooser::Chooser;
use crate::input::design::described;
use crate::input::design::design_sheet::SAMPLE;
use crate::input::design::sheet::SampleSheet;
use crate::input::grid::numbers::{Missing, Numbers, is_gap, is_number};
use crate::input::grid::row::bare;
use crate::input::measurements::{DESCRIBES_SAMPLES, Measurements};
use crate::input::sample_files::formats::program;
use crate::input::table::head::{Content, Head};
use crate::input::time::usual_step;
use crate::input::vocabulary::{mentions_cycles, names_genes};
use crate::study::{Scale, Table, TimeSource};
use crate::text::limits;

pub fn read(head: &mut Head, numbers: &mut Numbers, chooser: &mut Chooser) -> Result<Measurements> {
    let proteomics = Proteomics::find(head, chooser.reading)?;
    let (gene_column, (chosen, describing_rows)) = match &proteomics {
        Some(format) => {
            chooser.refuse_keys_of_sheets()?;
            (format.gene_column, (format.choose(head, chooser)?, 0))
        }
        None => {
            let gene_column = gene_column(head, chooser.reading, chooser.sheet, chooser.findings)?;
            refuse_missing_header(head, gene_column, chooser.sheet)?;
            (gene_column, choose(head, gene_column, chooser)?)
        }
    };
    head.format = proteomics.as_ref().map(|format| format.name).or(head.format);
    let (columns, samples): (Vec<usize>, _) = chosen.into_iter().unzip();
    let mut table = Measurements { samples, ..Measurements::default() };
    chooser.sign(&mut table);
    numbers.learn(&head.rows[describing_rows..], &columns);
    let mut rows = 0;
    head.for_each_row(|head, row| {
        rows += 1;
        limits::GENES.check(rows, || head.grid.place(row.line))?;
        limits::VALUES.check(table.values.len(), || head.grid.place(row.line))?;
        let name = head.name(row, gene_column)?;
        let name = &*proteomics
            .as_ref()
            .and_then(|format| format.site(row))
            .map_or(name.into(), std::borrow::Cow::Owned);
        let flagged = || {
            if rows <= describing_rows {
                Some(DESCRIBES_SAMPLES)
            } else {
                proteomics.as_ref()?.reason_to_set_aside(row)
            }
        };
        if let Some(reason) = row.is_comment().then_some("commented out").or_else(flagged) {
            table.set_aside.push((name.into(), reason));
            return Ok(());
        }
        for &column in &columns {
            table.values.push(head.value(numbers, row, column)?);
        }
        table.end_row(name, || format!("line {}", row.line));
        Ok(())
    })?;
    if let Some(format) = &proteomics {
        let zeros =
            table.values.iter_mut().filter(|value| **value == 0.0).map(|value| *value = f32::NAN).count();
        if zeros > 0 {
            chooser.findings.note(format!(
                "{} taken as gaps: they mean that nothing was quantified",
                counted(zeros, "zero")
            ));
        }
        table.scale = format.scale(&table.values);
    } else if chooser.reading.value_column.is_some() {
        return Err(head.error(
            "`value_column` (--value-column) needs a long table, but this one has a column for each sample",
        ));
    }
    note_cycles(head, gene_column, &mut table);
    if let Some(declared) = head.declared_rows.filter(|&declared| declared != rows) {
        chooser.findings.warn(format!("the file declares {} but has {rows}", counted(declared, "row")));
    }
    Ok(table)
}

/// Records what the headers and titles say of qPCR cycles.
fn note_cycles(head: &Head, gene_column: usize, table: &mut Measurements) {
    // `Ct 4` may be a circadian time or a control, but `ZT4_Ct` and `Cq 4h` are neither.
    let names_cycles = |header: &str| {
        mentions_cycles(header)
            && (header.contains("ZT") || ["Cq", "dCt", "ΔCt"].iter().any(|word| header.contains(word)))
    };
    let in_corner = mentions_cycles(&head.headers[gene_column]);
    if table.samples.iter().all(|sample| names_cycles(&sample.header))
        || in_corner && table.values.iter().all(|value| value.is_nan() || (5.0..=50.0).contains(value))
    {
        table.scale = Some((Scale::Ct, "the headers name qPCR cycles, which fall as expression rises"));
    }
    table.mentions_cycles = head.mentions_cycles
        || in_corner
        || table.samples.iter().all(|sample| mentions_cycles(&sample.header));
}

/// A table in memory, read by the rules for a file.
pub fn copy(source: &Table, chooser: &mut Chooser) -> Result<Measurements> {
    chooser.refuse_keys_of_sheets()?;
    let missing = Missing::new(&chooser.reading.missing);
    let headers = source.headers.iter().enumerate();
    let candidate = |(index, header)| Candidate { index, header: bare(header), content: Content::Numbers };
    let headers = headers.filter(|(_, header)| !chooser.reading.exclude.contains(header));
    let candidates: Vec<_> = headers.map(|(index, header)| candidate((index, header.as_str()))).collect();
    let (columns, samples): (Vec<_>, _) = chooser.choose(&candidates)?.into_iter().unzip();
    let mut table = Measurements { samples, ..Measurements::default() };
    chooser.sign(&mut table);
    for (row, name) in source.genes.iter().enumerate() {
        table.values.extend(
            columns.iter().map(|column| missing.screen(source.values[row * source.headers.len() + column])),
        );
        table.end_row(bare(name), || format!("row {}", row + 1));
    }
    Ok(table)
}

/// The samples, and how many of the first rows describe them.
fn choose(head: &Head, gene_column: usize, chooser: &mut Chooser) -> Result<(Chosen, usize)> {
    let mut candidates = candidates(head, gene_column);
    if let Some(format) = program(&head.headers) {
        return Err(head
            .error(&format!("this {format} file holds one sample"))
            .with_help("name every sample's file, or the folder that holds them"));
    }
    if candidates.is_empty() {
        return Err(head.error("the table has only one column").with_help(
            "it needs a column of genes and one for each sample, parted by tabs, commas or semicolons",
        ));
    }
    // GEO heads its columns with accessions, and may give the times in the samples' titles.
    if let Some(titles) = head.metadata("!Sample_title") {
        let title = |column: &Candidate| titles.cell(column.index).trim_matches('"');
        let titled: Vec<_> =
            candidates.iter().map(|column| Candidate { header: title(column), ..*column }).collect();
        let are_timed = matches!(chooser.reading.times, TimeSource::Headers)
            && times_in(&titled).is_some_and(|found| found.are_certain);
        if are_timed || chooser.design().is_some_and(|design| design.lists(SAMPLE, titled[0].header)) {
            chooser.findings.note("the samples' titles stand in for their accessions");
            candidates = titled;
        }
    }
    let samples = measured(&candidates);
    let mut descriptions = described::leading_rows(head, gene_column, &samples, chooser.findings);
    let rows = descriptions.len();
    descriptions.extend(described::characteristics(head, &samples));
    Ok((described::choose(head, &candidates, &descriptions, chooser)?, rows))
}

/// Without this, the first gene's values would pass for times.
fn refuse_missing_header(head: &Head, gene_column: usize, sheet: Option<&SampleSheet>) -> Result<()> {
    let corner = &head.headers[gene_column];
    let columns = measured(&candidates(head, gene_column));
    if corner.is_empty() || names_genes(corner) || columns.len() < 3 {
        return Ok(());
    }
    let is_value = |column: &Candidate| is_number(column.header) || is_gap(column.header);
    let values: Vec<f64> =
        columns.iter().filter_map(|column| column.header.replace(',', ".").parse().ok()).collect();
    let times = distinct(values.iter().copied());
    let is_regular = usual_step(&times).is_some_and(|(_, share)| share > 0.5);
    let is_course = values.is_sorted() || is_regular || 2 * times.len() <= values.len();
    let lists_most = |sheet: &SampleSheet| {
        let headers: Vec<_> = columns.iter().map(|column| column.header).take(100).collect();
        10 * sheet.best_column(&headers).1 >= 9 * headers.len()
    };
    if !columns.iter().all(is_value)
        || is_course
        || times.len() == values.len() && sheet.is_some_and(lists_most)
        || times_in(&columns).is_some_and(|found| found.has_dotted_replicates)
    {
        return Ok(());
    }
    Err(head
        .error(&format!("the first row, {}, looks like a gene's values, not a header", quoted(corner)))
        .with_help(
            "add a header with the times; if this row is the header, write \"gene\" in its first cell",
        ))
}
