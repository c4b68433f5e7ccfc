//! Takes one experiment's table through the steps, up to a checked table of samples and their values.

use crate::sheet::design_sheet::confirmation;
use crate::table::grouped;
use cophase_core::text::Doubt;
use cophase_core::text::{Findings, Remedy, quoted};
use cophase_core::{Result, message};

use crate::check::obstacles::{OnObstacle, check_samples};
use crate::describe::describe;
use crate::detect::folder::sample_files;
use crate::detect::{Detected, Format, detect};
use crate::given::{Aim, Given};
use crate::grid::numbers::Numbers;
use crate::grid::open::with_grid;
use crate::grid::row::Grid;
use crate::headers::on_the_24_hour_clock;
use crate::parse::raw_samples::RawSamples;
use crate::parse::values::Values;
use crate::parse::{join, long, memory, transposed, wide};
use crate::samples::{Provenance, Sample, SampleTable};
use crate::sheet::plate_layout::PlateLayout;
use crate::sheet::sample_sheet::SampleSheet;
use crate::study::{Data, Plan, Reading, TimeSource};
use crate::table::candidates::Candidate;
use crate::table::head::{Content, Head};
use crate::time::Unit;

/// What one `[[experiment]]` of a study holds.
#[derive(Debug, Default)]
pub struct Contents {
    /// More than one only for a table with a column of experiments.
    pub parts: Vec<Measurements>,
    pub plate: Option<PlateLayout>,
    /// The format and the layout, in words.
    pub layout: String,
    /// The name and SHA-256 of each file that was read.
    pub checksums: Vec<(String, String)>,
    pub findings: Findings,
}

/// One experiment's samples, and a column of values for each.
#[derive(Debug)]
pub struct Measurements {
    /// The experiment's name inside a table that holds several.
    pub part: Option<String>,
    pub samples: SampleTable,
    pub values: Values,
}

impl Measurements {
    /// The same rows in some of the samples.
    pub(crate) fn of_samples(&self, chosen: &[usize]) -> Self {
        let samples = SampleTable {
            rows: chosen.iter().map(|&sample| self.samples.rows[sample].clone()).collect(),
            is_designed: self.samples.is_designed,
            specimen_column: self.samples.specimen_column.clone(),
            subject_column: self.samples.subject_column.clone(),
            ..SampleTable::default()
        };
        Self { part: self.part.clone(), samples, values: self.values.of_samples(chosen) }
    }
}

/// Reads an experiment's table, and its sample sheet if it has one.
pub fn read(plan: &Plan, aim: Aim, on_obstacle: OnObstacle) -> Result<Contents> {
    let (reading, mut checksums, mut findings) = (&plan.reading, Vec::new(), Findings::default());
    let (sheet, plate) = read_sheet(reading, aim, &mut checksums, &mut findings)?;
    // A plate's layout describes the rows, and says nothing of the samples.
    let untimed = plate.as_ref().map(|_| Reading {
        times: TimeSource::Headers,
        adjust: Vec::new(),
        by: Vec::new(),
        ..reading.clone()
    });
    let reading = untimed.as_ref().unwrap_or(reading);
    let given = Given { experiment: &plan.name, reading, sheet: sheet.as_ref(), aim };
    let files = sample_files(plan, &mut findings)?;
    let (parts, layout) = match &plan.data {
        Data::File(file) if files.is_none() => {
            let read = |grid: Grid, findings: &mut Findings| read_table(grid, given, on_obstacle, findings);
            let opened = with_grid(file.open()?, reading.sheet.as_ref(), &mut findings, read)?;
            checksums.push((file.name.clone(), opened.sha256));
            let ReadTable { parts, program, layout } = opened.content;
            (parts, format!("{}, {layout}", program.unwrap_or(&opened.format)))
        }
        Data::File(_) | Data::Files(_) => {
            let files = files.unwrap_or_default();
            let raw = join::samples(&files, format!("the files of {}", quoted(&plan.name)).into());
            let samples = settle(&raw, given, on_obstacle, &mut findings)?;
            let (values, layout) =
                join::values(&files, &chosen(&samples), reading, &mut checksums, &mut findings)?;
            (vec![Measurements { part: None, samples, values }], layout)
        }
        Data::Memory(table) => {
            let place = format!("table \"{}\"", plan.name);
            checksums.push((place.clone(), table.sha256()));
            let samples =
                settle(&memory::samples(table, place.into(), reading), given, on_obstacle, &mut findings)?;
            let values = memory::values(table, &chosen(&samples), reading);
            (vec![Measurements { part: None, samples, values }], "in memory, genes in rows".into())
        }
    };
    if matches!(reading.times, TimeSource::Headers)
        && parts.iter().any(|part| passes_midnight(&part.samples.rows))
    {
        findings.doubt(
            Doubt::Names,
            message!("the times of day go backwards, so they may run into a second day"),
            message!("{}; the next day's 08:00 is 32", confirmation()),
        );
    }
    Ok(Contents { parts, plate, layout, checksums, findings })
}

fn read_sheet(
    reading: &Reading,
    aim: Aim,
    checksums: &mut Vec<(String, String)>,
    findings: &mut Findings,
) -> Result<(Option<SampleSheet>, Option<PlateLayout>)> {
    let TimeSource::SampleSheet(file) = &reading.times else { return Ok((None, None)) };
    let read = |grid: Grid, findings: &mut Findings| {
        let mut head = Head::read(grid, &Reading::default(), findings)?;
        if aim.needs_times()
            && reading.time_column.is_none()
            && let Some(plate) = PlateLayout::read(&mut head)?
        {
            return Ok((None, Some(plate)));
        }
        Ok((Some(SampleSheet::read(head, reading, aim.needs_times(), Provenance::Sheet, findings)?), None))
    };
    let mut own = Findings::default();
    let opened = with_grid(file.open()?, None, &mut own, read)?;
    // No key chooses among the sheets of this workbook, and a wrong one matches no sample.
    own.notes.append(&mut own.doubts);
    findings.absorb(&file.name, own);
    checksums.push((file.name.clone(), opened.sha256));
    Ok(opened.content)
}

/// Steps 3 and 4.
fn settle(
    raw: &RawSamples,
    given: Given,
    on_obstacle: OnObstacle,
    findings: &mut Findings,
) -> Result<SampleTable> {
    let mut samples = describe(raw, given, findings)?;
    check_samples(&mut samples, given, on_obstacle, findings)?;
    Ok(samples)
}

fn chosen(samples: &SampleTable) -> Vec<Candidate<'_>> {
    let rows = samples.rows.iter();
    rows.map(|it| Candidate { index: it.index, header: &it.header, content: Content::Numbers }).collect()
}

struct ReadTable {
    parts: Vec<Measurements>,
    /// What wrote the table, if that is known.
    program: Option<&'static str>,
    layout: &'static str,
}

fn read_table(
    grid: Grid,
    given: Given,
    on_obstacle: OnObstacle,
    findings: &mut Findings,
) -> Result<ReadTable> {
    let mut numbers = Numbers::new(given.reading, grid.separator);
    let mut head = Head::read(grid, given.reading, findings)?;
    if grouped::is_grouped(&head) && given.reading.layout.is_none() {
        head = grouped::as_long(head, given)?;
    }
    let Detected { format, subject } = detect(&head, given, findings)?;
    let reading =
        &Reading { subject: subject.clone().or(given.reading.subject.clone()), ..given.reading.clone() };
    let given = Given { reading, ..given };
    let mut table = match format {
        Format::Wide(columns) => {
            let (raw, describing_rows) = wide::samples(&head, &columns, findings);
            let samples = settle(&raw, given, on_obstacle, findings)?;
            let values = wide::values(
                &mut head,
                &columns,
                describing_rows,
                &chosen(&samples),
                reading,
                &mut numbers,
                findings,
            )?;
            let program = columns.proteomics.map(|format| format.name).or(head.format);
            ReadTable {
                parts: vec![Measurements { part: None, samples, values }],
                program,
                layout: "genes in rows",
            }
        }
        Format::Transposed(columns) => {
            let filter = given.row_filter(&head)?;
            let raw = transposed::read(&mut head, &columns, filter, &mut numbers, findings)?;
            settle_parts(&head, raw, "samples in rows", given, on_obstacle, findings)?
        }
        Format::Long(columns) => {
            let filter = given.row_filter(&head)?;
            let raw = long::read(&mut head, &columns, filter, reading, &mut numbers, findings)?;
            settle_parts(&head, raw, "a row for each value", given, on_obstacle, findings)?
        }
    };
    for Measurements { samples, .. } in &mut table.parts {
        samples.subject_column = samples.subject_column.take().or(subject.clone());
    }
    numbers.report(findings);
    Ok(table)
}

/// Where samples run down the rows, each experiment of the table has samples of its own.
fn settle_parts(
    head: &Head,
    raw_tables: Vec<(RawSamples, Values)>,
    layout: &'static str,
    given: Given,
    on_obstacle: OnObstacle,
    findings: &mut Findings,
) -> Result<ReadTable> {
    let mut parts = Vec::new();
    for (raw, mut values) in raw_tables {
        let samples = settle(&raw, given, on_obstacle, findings)?;
        if samples.rows.len() < values.width {
            values = values.of_samples(&samples.rows.iter().map(|sample| sample.index).collect::<Vec<_>>());
        }
        if !samples.rows.is_empty() {
            parts.push(Measurements {
                part: Some(raw.part).filter(|name| !name.is_empty()),
                samples,
                values,
            });
        }
    }
    if parts.is_empty() {
        return Err(head.error(match &given.reading.columns {
            Some(pattern) => {
                message!(
                    "no sample matches {}, which is {}",
                    Remedy::key("columns"),
                    quoted(pattern.0.as_str())
                )
            }
            None if !given.reading.filter.is_empty() => {
                message!("no row meets all of {}", Remedy::key("where"))
            }
            None => "the table has a header but no sample".into(),
        }));
    }
    Ok(ReadTable { parts, program: head.format, layout })
}

fn passes_midnight(samples: &[Sample]) -> bool {
    let is_time_of_day = |sample: &Sample| {
        on_the_24_hour_clock(&sample.header).contains(':')
            && !sample.header.contains("ZT")
            && sample.time.unit == Some(Unit::Hours)
            && sample.time.value <= 24.0
    };
    samples.iter().all(is_time_of_day) && !samples.is_sorted_by_key(|sample| sample.time.value)
}
