//! The usual layout: a row for each gene and a column for each sample.

use super::descriptions::rows_above;
use crate::vocabulary::logarithm_named;
use cophase_core::{Result, message};

use cophase_core::text::{Findings, Message, Remedy, counted};

use super::descriptions::{characteristics, leading_rows};
use super::raw_samples::{Details, Heading, RawSamples};
use super::values::{COMMENTED_OUT, DESCRIBES_SAMPLES, Values};
use crate::detect::wide::Wide;
use crate::grid::numbers::Numbers;
use crate::study::{Reading, Scale};
use crate::table::candidates::{Candidate, measured};
use crate::table::head::Head;
use crate::text::limits;
use crate::vocabulary::mentions_cycles;
use cophase_core::text::{Note, Warning};

/// What the top of the table says of its samples, and how many of the first rows describe them.
pub fn samples(head: &Head, format: &Wide, findings: &mut Findings) -> (RawSamples, usize) {
    let heading = |&index: &usize| Heading {
        index,
        header: head.headers[index].clone(),
        content: head.contents[index],
    };
    let headings: Vec<_> = format.columns.iter().map(heading).collect();
    if format.proteomics.as_ref().is_some_and(|it| it.has_channels()) {
        return (RawSamples::new(head.place(), headings, Details::Channels), 0);
    }
    let samples = measured(&headings.iter().map(Heading::candidate).collect::<Vec<_>>());
    let mut rows = if format.proteomics.is_some() {
        Vec::new()
    } else {
        leading_rows(head, format.gene_column, &samples, findings)
    };
    let describing_rows = rows.len();
    rows.extend(rows_above(head, &samples));
    rows.extend(characteristics(head, &samples));
    let titles = head.metadata("!Sample_title").map(|titles| {
        format.columns.iter().map(|&column| titles.cell(column).trim_matches('"').into()).collect()
    });
    let details =
        Details::Descriptions { file: head.grid.name.clone(), line: head.header_line, titles, rows };
    (RawSamples::new(head.place(), headings, details), describing_rows)
}

/// The values of the chosen columns.
pub fn values(
    head: &mut Head,
    format: &Wide,
    describing_rows: usize,
    chosen: &[Candidate],
    reading: &Reading,
    numbers: &mut Numbers,
    findings: &mut Findings,
) -> Result<Values> {
    let (gene_column, proteomics) = (format.gene_column, &format.proteomics);
    let columns: Vec<_> = chosen.iter().map(|column| column.index).collect();
    let mut table = Values { width: columns.len(), ..Values::default() };
    numbers.learn(&head.rows[describing_rows..], &columns);
    let mut rows = 0;
    head.for_each_row(|head, row| {
        rows += 1;
        limits::GENES.check(rows, || head.grid.place(row.line))?;
        limits::VALUES.check(table.cells.len(), || head.grid.place(row.line))?;
        let name = head.name(row, gene_column)?;
        let name = &*proteomics
            .as_ref()
            .and_then(|format| format.site(row))
            .or_else(|| {
                (!format.forms.is_empty() && !name.is_empty())
                    .then(|| format!("{name}_{}", row.joined(&format.forms)).trim_end_matches('_').into())
            })
            .map_or(name.into(), std::borrow::Cow::Owned);
        let flagged = || {
            if rows <= describing_rows {
                Some(DESCRIBES_SAMPLES)
            } else {
                proteomics.as_ref()?.reason_to_set_aside(row)
            }
        };
        if let Some(reason) = row.is_comment().then_some(COMMENTED_OUT).or_else(flagged) {
            table.set_aside.push((name.into(), reason));
            return Ok(());
        }
        for &column in &columns {
            table.cells.push(head.value(numbers, row, column)?);
        }
        table.end_row(name, || format!("line {}", row.line));
        Ok(())
    })?;
    if let Some(format) = &proteomics {
        let zeros =
            table.cells.iter_mut().filter(|value| **value == 0.0).map(|value| *value = f32::NAN).count();
        if zeros > 0 {
            findings.add(
                Note::ZerosAsGaps,
                message!(
                    "{} taken as gaps: they mean that nothing was quantified",
                    Message::count(zeros, "zero")
                ),
            );
        }
        table.scale = format.scale(&table.cells);
    } else if reading.value_column.is_some() {
        return Err(head.error(message!(
            "{} needs a long table, but this one has a column for each sample",
            Remedy::key("value_column")
        )));
    }
    note_cycles(head, gene_column, chosen, &mut table);
    if let Some(declared) = head.declared_rows.filter(|&declared| declared != rows) {
        findings.add(
            Warning::DeclaredRows,
            message!("the file declares {} but has {}", counted(declared, "row"), rows),
        );
    }
    Ok(table)
}

/// Records what the headers and titles say of qPCR cycles.
fn note_cycles(head: &Head, gene_column: usize, chosen: &[Candidate], table: &mut Values) {
    // `Ct 4` may be a circadian time or a control, but `ZT4_Ct` and `Cq 4h` are neither.
    let names_cycles = |header: &str| {
        mentions_cycles(header)
            && (header.contains("ZT") || ["Cq", "dCt", "ΔCt"].iter().any(|word| header.contains(word)))
    };
    let in_corner = mentions_cycles(&head.headers[gene_column]);
    if chosen.iter().all(|sample| names_cycles(sample.header))
        || in_corner && table.cells.iter().all(|value| value.is_nan() || (5.0..=50.0).contains(value))
    {
        table.scale = Some((Scale::Ct, "the headers name qPCR cycles, which fall as expression rises"));
    }
    let in_header = |sample: &Candidate| sample.header.split([' ', '_']).find_map(logarithm_named);
    let in_headers = chosen.iter().map(in_header).reduce(|one, other| one.filter(|_| one == other)).flatten();
    table.scale = table.scale.or(logarithm_named(&head.headers[gene_column])
        .or(in_headers)
        .map(|scale| (scale, "the header names a logarithm")));
    table.mentions_cycles =
        head.mentions_cycles || in_corner || chosen.iter().all(|sample| mentions_cycles(sample.header));
}
