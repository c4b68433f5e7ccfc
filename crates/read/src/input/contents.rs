//! Reads an experiment's table, whichever way it runs.

use cophase_core::Result;
use cophase_core::text::{Findings, listed, quoted};

use super::measurements::{Measurements, Sample};
use super::time::Unit;
use crate::input::design::chooser::Chooser;
use crate::input::design::sheet::SampleSheet;
use crate::input::grid::numbers::Numbers;
use crate::input::grid::open::with_grid;
use crate::input::grid::row::Grid;
use crate::input::headers::on_the_24_hour_clock;
use crate::input::layouts::{long, orientation, transposed, wide};
use crate::input::sample_files::folder::sample_files;
use crate::input::sample_files::join;
use crate::input::table::head::Head;
use crate::study::{Data, Layout, Plan, Reading, TimeSource};
use crate::text::Source;

/// What one `[[experiment]]` of a study holds.
#[derive(Debug, Default)]
pub struct Contents {
    /// More than one only for a long table with a column of experiments.
    pub parts: Vec<Measurements>,
    /// The format and the layout, in words.
    pub layout: String,
    /// The name and SHA-256 of each file that was read.
    pub checksums: Vec<(String, String)>,
    pub findings: Findings,
}

/// Reads an experiment's table, and its sample sheet if it has one.
pub fn read(plan: &Plan) -> Result<Contents> {
    let mut contents = Contents::default();
    let mut sheet = None;
    if let TimeSource::SampleSheet(file) = &plan.reading.times {
        let read = |grid: Grid, findings: &mut Findings| {
            SampleSheet::read(Head::read(grid, &Reading::default(), findings)?, &plan.reading, findings)
        };
        let mut findings = Findings::default();
        let opened = with_grid(file.open()?, None, &mut findings, read)?;
        contents.findings.absorb(&file.name, findings);
        contents.checksums.push((file.name.clone(), opened.sha256));
        sheet = Some(opened.content);
    }
    let reading =
        &Reading { has_design: sheet.as_ref().is_some_and(|sheet| sheet.is_design), ..plan.reading.clone() };
    let files = sample_files(plan, &mut contents.findings)?;
    match &plan.data {
        Data::File(file) if files.is_none() => {
            contents.read_file(file.open()?, &plan.name, reading, sheet.as_ref())?
        }
        Data::File(_) | Data::Files(_) => {
            let place = format!("the files of {}", quoted(&plan.name)).into();
            let mut chooser =
                Chooser::new(place, &plan.name, reading, sheet.as_ref(), &mut contents.findings);
            let (table, layout) =
                join::read(&files.unwrap_or_default(), &mut chooser, &mut contents.checksums)?;
            (contents.parts, contents.layout) = (vec![table], layout);
        }
        Data::Memory(table) => {
            let place = format!("table \"{}\"", plan.name);
            contents.checksums.push((place.clone(), table.sha256()));
            let mut chooser =
                Chooser::new(place.into(), &plan.name, reading, sheet.as_ref(), &mut contents.findings);
            contents.parts = vec![wide::copy(table, &mut chooser)?];
            contents.layout = "in memory, genes in rows".into();
        }
    }
    if matches!(plan.reading.times, TimeSource::Headers) && contents.parts.iter().any(passes_midnight) {
        contents
            .findings
            .warn("times of day go backwards and were read as one day; write the next day's 08:00 as 32:00");
    }
    Ok(contents)
}

fn passes_midnight(table: &Measurements) -> bool {
    let is_time_of_day = |sample: &Sample| {
        on_the_24_hour_clock(&sample.header).contains(':')
            && !sample.header.contains("ZT")
            && sample.time.unit == Some(Unit::Hours)
            && sample.time.value <= 24.0
    };
    table.samples.iter().all(is_time_of_day) && !table.samples.is_sorted_by_key(|sample| sample.time.value)
}

impl Contents {
    pub(super) fn read_file(
        &mut self,
        source: Source,
        experiment: &str,
        reading: &Reading,
        sheet: Option<&SampleSheet>,
    ) -> Result<()> {
        let name = source.name.clone();
        let read = |grid: Grid, findings: &mut Findings| {
            let mut numbers = Numbers::new(reading, grid.separator);
            let mut head = Head::read(grid, reading, findings)?;
            for (key, name) in
                [("time_column", &reading.time_column), ("sample_column", &reading.sample_column)]
            {
                name.iter()
                    .filter(|_| sheet.is_none() && head.format.is_none())
                    .try_for_each(|name| head.named_column(key, name).map(drop))?;
            }
            let subject = long::numbered_subjects(&head, reading);
            if let Some(name) = &subject {
                findings.warn(format!(
"the numbers in {name:?} were taken for subjects, which --subject {name} confirms; if they are genes, add --gene-column {name}"
));
            }
            let reading =
                &Reading { subject: subject.clone().or(reading.subject.clone()), ..reading.clone() };
            let mut chooser =
                Chooser::new(head.grid.place(head.header_line), experiment, reading, sheet, findings);
            let (mut parts, layout) = read_parts(&mut head, &mut numbers, &mut chooser)?;
            parts
                .iter_mut()
                .for_each(|part| part.subject_column = part.subject_column.take().or(subject.clone()));
            numbers.report(findings);
            Ok((parts, head.format, layout))
        };
        let opened = with_grid(source, reading.sheet.as_ref(), &mut self.findings, read)?;
        let (parts, format, layout) = opened.content;
        self.parts = parts;
        self.layout = format!("{}, {layout}", format.unwrap_or(&opened.format));
        self.checksums.push((name, opened.sha256));
        Ok(())
    }
}

/// The experiments in a table, and its layout in words.
fn read_parts(
    head: &mut Head,
    numbers: &mut Numbers,
    chooser: &mut Chooser,
) -> Result<(Vec<Measurements>, &'static str)> {
    let (mut parts, words) = match orientation::layout(head, chooser.reading, chooser.sheet) {
        Layout::GenesInRows => return Ok((vec![wide::read(head, numbers, chooser)?], "genes in rows")),
        Layout::SamplesInRows if chooser.reading.value_column.is_some() => {
            let name = chooser.reading.value_column.as_deref().unwrap_or_default();
            head.named_column("value_column", name)?;
            return Err(head
                .error("no column names the genes")
                .with_help("name it with `gene_column` (--gene-column)"));
        }
        Layout::SamplesInRows => (transposed::read(head, numbers, chooser)?, "samples in rows"),
        Layout::Long => {
            for (key, name) in [
                ("gene_column", &chooser.reading.gene_column),
                ("value_column", &chooser.reading.value_column),
            ] {
                name.iter().try_for_each(|name| head.named_column(key, name).map(drop))?;
            }
            let columns = long::Columns::find(head, chooser.reading).ok_or_else(|| {
                head.error("a long table needs the columns \"gene\", \"time\" and \"value\"")
                    .with_help(format!("name them with `gene_column`, `time_column` and `value_column` (--gene-column, --time-column, --value-column); the headers are {}", listed(&head.headers)))
            })?;
            (long::read(head, &columns, numbers, chooser)?, "a row for each value")
        }
    };
    parts.retain(|table| !table.samples.is_empty());
    if parts.is_empty() {
        let pattern = chooser.reading.columns.as_ref().map(|pattern| quoted(pattern.0.as_str()));
        let cause =
            pattern.map(|pattern| format!("no sample matches `columns` (--columns), which is {pattern}"));
        let cause = cause
            .or((!chooser.reading.filter.is_empty()).then(|| "no row meets all of `where` (--where)".into()));
        return Err(head.error(cause.as_deref().unwrap_or("the table has a header but no sample")));
    }
    for table in &mut parts {
        table.part.take_if(|name| name.is_empty());
    }
    if chooser.reading.layout.is_none() {
        chooser.findings.note(format!("the table was read as having {words}"));
    }
    Ok((parts, words))
}
