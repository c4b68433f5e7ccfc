//! A table that gives each sample's time, and whatever else is known of it.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use cophase_core::data::Cohort;
use cophase_core::text::{Findings, Message, Place, Remedy, counted, listed, quoted};
use cophase_core::{Result, message};

use super::design_sheet::{CONDITION, SAMPLE, TABLE, TIME, UNIT};
use super::names::{Closeness, match_names};
use crate::grid::numbers::is_gap;
use crate::grid::row::Row;
use crate::headers::conditions_beside_times;
use crate::samples::{Annotations, Cell, Provenance, Sample, SampleTable};
use crate::sheet::design_sheet;
use crate::study::Reading;
use crate::table::candidates::Candidate;
use crate::table::filter::Filter;
use crate::table::head::{Content, Head};
use crate::table::time_columns::TimeColumns;
use crate::text::limits;
use crate::time::{Time, Unit};
use crate::vocabulary::{folded, is_among, names_samples};
use cophase_core::text::{Note, Warning};

/// Columns past these describe nothing that is used.
const MOST_COLUMNS: usize = 200;

/// A sample sheet. Which of its columns names the samples is settled by the table that it meets.
#[derive(Clone)]
pub struct SampleSheet {
    pub name: Place,
    /// Whether it has the columns that `check --design` prints.
    pub is_design: bool,
    /// Whether the user gave it, or a table holds it.
    from: Provenance,
    headers: Vec<Arc<str>>,
    rows: Vec<Row>,
    /// Whether `where` keeps each row.
    kept: Vec<bool>,
    /// The columns that may name the samples, likeliest first.
    naming: Vec<usize>,
    time: Option<TimeColumns>,
    /// A column of cells such as `WT_ZT4`, whose conditions were added as the last column.
    condition_source: Option<usize>,
}

/// The rows that name one sample, as each of its sequencing runs may have one, and the column that they do it in.
pub struct Entry {
    rows: Vec<usize>,
    column: usize,
}

/// A design names its own columns. Keys that chose among those of an earlier sheet, or of a long table, are left to them.
fn for_design(head: &Head, reading: &Reading) -> Reading {
    let has = |name: &String| head.named_column("", name).is_ok();
    Reading {
        sample_column: Some(SAMPLE.into()),
        time_column: Some(TIME.into()),
        filter: reading.filter.iter().filter(|(name, _)| has(name)).cloned().collect(),
        ..reading.clone()
    }
}

/// In the table that `cophase time` writes, the fitted times are the ones that are meant.
fn for_told_times(head: &Head, reading: &Reading, needs_times: bool) -> Reading {
    let has = |name: &str| head.headers.iter().any(|header| header == name);
    let is_told = has(Cohort::FITTED_TIME) && has(Cohort::CLOCK_GENES) && needs_times;
    Reading {
        time_column: reading.time_column.clone().or(is_told.then(|| Cohort::FITTED_TIME.into())),
        ..reading.clone()
    }
}

fn time_columns(head: &Head, reading: &Reading) -> Result<Option<TimeColumns>> {
    if let Some(name) = &reading.time_column {
        head.named_column("time_column", name)?;
    }
    let time = TimeColumns::find(head, reading.time_column.as_deref(), reading);
    Ok(time.filter(|time| time.is_sure).or_else(|| {
        let named = TimeColumns::find(head, None, reading);
        let is_days = named.as_ref().is_some_and(|time| is_among(&head.headers[time.main], "day days"));
        if is_days {
            TimeColumns::by_content(head).or(named)
        } else {
            named.or_else(|| TimeColumns::by_content(head))
        }
    }))
}

fn naming_columns(head: &Head, reading: &Reading) -> Result<Vec<usize>> {
    let mut naming: Vec<_> = match &reading.sample_column {
        Some(name) => vec![head.named_column("sample_column", name)?],
        None => (0..head.headers.len().min(MOST_COLUMNS)).collect(),
    };
    naming.sort_by_key(|&column| {
        let header = &head.headers[column];
        (folded(header) != "sample", !names_samples(header), !is_among(header, "id name"))
    });
    Ok(naming)
}

/// Gives a sheet with no plain column `condition` one, from cells such as `WT_ZT4`. Returns the column of those.
fn add_conditions(head: &mut Head, rows: &mut [Row], time: Option<&TimeColumns>) -> Option<usize> {
    let width = head.headers.len();
    if width >= MOST_COLUMNS {
        return None;
    }
    let own = head.find(|header| folded(header) == CONDITION);
    let texts = (0..width).rev().filter(|&column| head.contents[column] == Content::Text);
    let in_column = |column: usize| {
        Some((column, conditions_beside_times(&rows.iter().map(|row| row.cell(column)).collect::<Vec<_>>())?))
    };
    let (source, names) = time
        .map(|time| time.main)
        .into_iter()
        .chain(texts)
        .filter(|&column| own.is_none_or(|own| own == column))
        .find_map(in_column)?;
    own.inspect(|&own| head.headers[own] += " and time");
    head.headers.push(CONDITION.into());
    for (row, name) in rows.iter_mut().zip(&names) {
        *row = Row::of(row.line, (0..width).map(|column| row.cell(column)).chain([name.as_str()]));
    }
    Some(source)
}

/// What may stand between the pluses of `a+b`, as a name may have some of its own.
fn possible_names(joined: &str) -> Vec<&str> {
    const MOST_PLUSES: usize = 4;
    let ends: Vec<usize> = joined.match_indices('+').map(|(at, _)| at).chain([joined.len()]).collect();
    let starting_at = |place: usize| {
        let start = place.checked_sub(1).map_or(0, |before| ends[before] + 1);
        ends[place..].iter().take(MOST_PLUSES + 1).map(move |&end| &joined[start..end])
    };
    (0..ends.len()).flat_map(starting_at).collect()
}

impl SampleSheet {
    pub fn read(
        mut head: Head,
        reading: &Reading,
        needs_times: bool,
        from: Provenance,
        findings: &mut Findings,
    ) -> Result<Self> {
        let is_design = design_sheet::is_design(&head.headers);
        let reading =
            &if is_design { for_design(&head, reading) } else { for_told_times(&head, reading, needs_times) };
        let (time, naming) = (time_columns(&head, reading)?, naming_columns(&head, reading)?);
        let (mut rows, merged) = (
            Vec::new(),
            head.find(|header| header == Cohort::CLOCK_GENES)
                .and(head.find(|header| header == Cohort::COLUMNS)),
        );
        head.for_each_row(|head, row| {
            if !row.is_comment() {
                // A row of `cophase time` stands for all the columns that were merged into its sample.
                let columns = merged.map(|column| row.cell(column)).filter(|columns| !columns.is_empty());
                for name in columns.map_or(vec![row.cell(0)], |columns| possible_names(columns)) {
                    rows.push(Row::of(
                        row.line,
                        [name].into_iter().chain(row.cells().skip(1)).map(design_sheet::unshielded),
                    ));
                }
            }
            (0..row.len()).try_for_each(|column| head.name(row, column).map(drop))?;
            limits::SHEET_CELLS.check(rows.len() * head.headers.len(), || head.grid.place(row.line))
        })?;
        let condition_source = add_conditions(&mut head, &mut rows, time.as_ref());
        let mut filter = Filter::new(&head, &reading.filter)?;
        let kept = rows.iter().map(|row| filter.keeps(row)).collect();
        filter.finish(&head, findings)?;
        let headers = head.headers.iter().map(|header| header.as_str().into()).collect();

        Ok(Self {
            name: head.grid.name,
            is_design,
            from,
            headers,
            rows,
            kept,
            naming,
            time,
            condition_source,
        })
    }

    fn column(&self, name: &str) -> Option<usize> {
        self.headers.iter().position(|header| folded(header) == folded(name))
    }

    pub fn has_told_times(&self) -> bool {
        self.time.as_ref().is_some_and(|time| *self.headers[time.main] == *Cohort::FITTED_TIME)
    }

    /// Whether some row has a label in this column.
    pub fn fills(&self, name: &str) -> bool {
        self.column(name).is_some_and(|column| self.rows.iter().any(|row| !is_gap(row.cell(column))))
    }

    /// Whether a design has this label in this column.
    pub fn lists(&self, name: &str, label: &str) -> bool {
        self.is_design && self.column(name).is_some_and(|column| self.names(column).contains(&label))
    }

    /// The rows of a design that belong to one table.
    pub fn of_table(&self, table: &str) -> Cow<'_, Self> {
        let Some(column) = self.column(TABLE).filter(|_| self.is_design) else { return Cow::Borrowed(self) };
        let own = self.rows.iter().zip(&self.kept).filter(|(row, _)| [table, ""].contains(&row.cell(column)));
        let (rows, kept) = own.map(|(row, kept)| (row.clone(), kept)).unzip();
        Cow::Owned(Self { rows, kept, ..self.clone() })
    }

    /// The entry of a row, in a sheet that has one for each sample and their names first.
    pub fn entry(row: usize) -> Entry {
        Entry { rows: vec![row], column: 0 }
    }

    fn names(&self, column: usize) -> Vec<&str> {
        self.rows.iter().map(|row| row.cell(column)).collect()
    }

    fn matches(&self, column: usize, headers: &[&str]) -> Vec<Option<(usize, Closeness)>> {
        let names = self.names(column);
        let mut found = match_names(headers, &names);
        // Row numbers and times occur within many a header.
        let is_named = self.naming.len() == 1 || names_samples(&self.headers[column]);
        if !is_named && names.iter().all(|name| name.parse::<f64>().is_ok()) {
            found
                .iter_mut()
                .for_each(|found| *found = found.filter(|(_, closeness)| *closeness > Closeness::Part));
        }
        found
    }

    /// The column whose cells match the most of these headers, and the most closely; and how many it matches.
    pub fn best_column(&self, headers: &[&str]) -> (usize, usize) {
        let mut best = (self.naming.first().copied().unwrap_or(0), (0, None));
        for &column in &self.naming {
            let found: Vec<_> =
                self.matches(column, &headers[..headers.len().min(500)]).into_iter().flatten().collect();
            let merit = (found.len(), found.iter().map(|(_, closeness)| *closeness).min());
            if merit > best.1 {
                best = (column, merit);
            }
            if merit == (headers.len().min(500), Some(Closeness::Exact)) {
                break;
            }
        }
        (best.0, best.1.0)
    }

    /// How closely the sheet lists the first of a table's headers, if it does.
    pub fn match_first(&self, headers: &[&str]) -> Option<Closeness> {
        Some(self.matches(self.best_column(headers).0, headers).first()?.as_ref()?.1)
    }

    /// The columns of the table that the sheet lists, and their entries. A measured one that is not listed is an obstacle.
    pub fn match_columns<'c>(
        &self,
        columns: &[Candidate<'c>],
        measured: &[Candidate],
        reading: &Reading,
        table: &mut SampleTable,
        findings: &mut Findings,
    ) -> Result<(Vec<Candidate<'c>>, Vec<Entry>)> {
        let (column, _) = self.best_column(&measured.iter().map(|column| column.header).collect::<Vec<_>>());
        let is_measured =
            |candidate: &Candidate| measured.binary_search_by_key(&candidate.index, |it| it.index).is_ok();
        let found = self.matches(column, &columns.iter().map(|column| column.header).collect::<Vec<_>>());
        let names = self.names(column);
        let mut rows_of: HashMap<_, Vec<_>> = HashMap::new();
        names.iter().enumerate().for_each(|(row, name)| rows_of.entry(*name).or_default().push(row));
        let (mut listed_columns, mut entries, mut unlisted) = (Vec::new(), Vec::new(), Vec::new());
        for (candidate, found) in columns.iter().zip(&found) {
            match found {
                Some((row, closeness)) if is_measured(candidate) || *closeness > Closeness::Part => {
                    listed_columns.push(*candidate);
                    entries.push(Entry { rows: rows_of[names[*row]].clone(), column });
                }
                _ if is_measured(candidate) => unlisted.push(candidate.header),
                _ => {}
            }
        }
        let used: BTreeSet<_> = entries.iter().map(|entry| names[entry.rows[0]]).collect();
        let absent: Vec<_> = (0..names.len())
            .filter(|&row| self.kept[row] && self.rows[row].filled() > 1)
            .map(|row| names[row])
            .filter(|name| !name.is_empty() && !used.contains(name))
            .collect();
        let header = quoted(self.headers.get(column).map_or("", |header| header));
        if let Some(name) = unlisted.iter().find(|name| self.headers.iter().any(|header| **header == ***name))
        {
            return Err(self
                .name
                .error(format!("the sample {} stands in the sheet's header", quoted(name)))
                .with_help(
                    "a sheet needs a header such as sample,time, and below it a row for each sample",
                ));
        }
        if !unlisted.is_empty() {
            let spare = if absent.is_empty() {
                String::new()
            } else {
                format!("its column {header} has {} to spare; ", listed(&absent))
            };
            let refusal = table
                .place
                .error(message!("the sample sheet {} has no row for {}", self.name, listed(unlisted)))
                .with_help(message!(
                    "{}name the column of samples with {}, add each sample to the sheet (NA as its time \
                     leaves it out), or choose with {}",
                    spare,
                    Remedy::key("sample_column"),
                    Remedy::key("columns")
                ));
            if entries.is_empty() {
                return Err(refusal);
            }
            table.obstacles.push(refusal);
        }
        if let Some(source) = self.condition_source.filter(|&source| source != column) {
            let name = quoted(&self.headers[source]);
            findings.add(
                Note::SheetConditions,
                message!(
                    "the conditions in the column {} of {} make a column \"{}\"",
                    name,
                    self.name,
                    CONDITION
                ),
            );
        }
        let partial = columns.iter().zip(&found).find_map(|(candidate, found)| match found {
            Some((row, Closeness::Part)) => {
                Some(format!(", so that {} is {}", quoted(candidate.header), quoted(names[*row])))
            }
            _ => None,
        });
        if let Some(example) = partial {
            findings.add(
                Note::SampleColumn,
                message!("samples are matched to the column {} of {}{}", header, self.name, example),
            );
        };
        if !absent.is_empty() && reading.columns.is_none() && self.column(Cohort::CLOCK_GENES).is_none() {
            findings.add(
                Warning::AbsentSamples,
                message!(
                    "the table lacks {} of {}: {}",
                    counted(absent.len(), "sample"),
                    self.name,
                    listed(absent)
                ),
            );
        }
        if !reading.filter.is_empty() {
            let kept = entries.iter().filter(|entry| self.keeps(entry)).count();
            findings.add(
                Note::Filtered,
                message!(
                    "{} keeps {} of {}",
                    Remedy::name("where"),
                    kept,
                    Message::count(entries.len(), "sample")
                ),
            );
        }
        Ok((listed_columns, entries))
    }

    pub fn keeps(&self, entry: &Entry) -> bool {
        entry.rows.iter().any(|&row| self.kept[row])
    }

    /// `None` if no column seems to hold times.
    pub fn is_sure_of_times(&self) -> Option<bool> {
        self.time.as_ref().map(|time| time.is_sure)
    }

    /// The samples that have a time, or that need none.
    pub fn give_times<'a>(
        &self,
        samples: impl Iterator<Item = (&'a Candidate<'a>, &'a Entry)>,
        needs_times: bool,
        findings: &mut Findings,
    ) -> Result<Vec<Sample>> {
        let Some(columns) = &self.time else {
            return Err(self.name.error("a sample sheet needs a column \"time\"").with_help(message!(
                "name it with {}; the headers are {}",
                Remedy::key("time_column"),
                listed(&self.headers)
            )));
        };
        let samples: Vec<_> = samples.collect();
        let rows: BTreeSet<_> =
            samples.iter().flat_map(|(_, entry)| &entry.rows).filter(|&&row| self.kept[row]).collect();
        let cells: Vec<_> =
            rows.iter().map(|&&row| (self.rows[row].line, columns.cells(&self.rows[row]))).collect();
        let times = columns.read(
            &self.name,
            &cells.iter().map(|(line, cells)| (*line, cells)).collect::<Vec<_>>(),
            findings,
        )?;
        let times: HashMap<_, _> = rows.into_iter().zip(times).collect();
        let (mut chosen, mut untimed) = (Vec::new(), Vec::new());
        for (candidate, entry) in samples {
            let mut own = entry.rows.iter().filter_map(|row| Some((&self.rows[*row], *times.get(row)?)));
            let time = own.next().and_then(|(_, time)| time);
            if let Some((row, _)) = own.find(|(_, other)| *other != time) {
                return Err(self
                    .name
                    .line(row.line)
                    .error(format!("{} has two different times", quoted(row.cell(entry.column)))));
            }
            match time {
                Some(time) => chosen.push(
                    candidate.at(Some(Time { unit: time.unit.or(self.unit(entry)), ..time }), self.from),
                ),
                None if self.leaves_out(entry) => {}
                None if !needs_times => chosen.push(candidate.at(None, self.from)),
                None => untimed.push(candidate.header),
            }
        }
        if !untimed.is_empty() {
            findings.add(
                Warning::UntimedSamples,
                message!(
                    "left out {} with no time in {}: {}",
                    counted(untimed.len(), "sample"),
                    self.name,
                    listed(untimed)
                ),
            );
        }
        Ok(chosen)
    }

    fn unit(&self, entry: &Entry) -> Option<Unit> {
        Unit::named(self.rows[entry.rows[0]].cell(self.column(UNIT).filter(|_| self.is_design)?))
    }

    /// Whether a design leaves the sample out on purpose, and not for want of a time.
    fn leaves_out(&self, entry: &Entry) -> bool {
        let time = self.column(TIME).filter(|_| self.is_design);
        time.is_some_and(|time| self.rows[entry.rows[0]].cell(time) == "NA")
    }

    /// Gives a sample what its rows say.
    pub fn annotate(&self, sample: &mut Sample, entry: &Entry) {
        let mut rows =
            entry.rows.iter().filter(|&&row| self.kept[row]).map(|row| self.annotations(entry, row));
        sample.annotations = rows.next().unwrap_or_default();
        sample.other_rows = rows.collect();
        sample.sheet_row = entry.rows[0];
    }

    /// A row's cells in the columns other than those of the sample's name and time.
    fn annotations(&self, entry: &Entry, row: &usize) -> Annotations {
        let mut seen = BTreeSet::new();
        let is_time =
            |column: usize| self.time.as_ref().is_some_and(|time| time.is_sure && time.main == column);
        // Conditions in the samples' own names are those of the headers.
        let width = self.headers.len() - usize::from(self.condition_source == Some(entry.column));
        let is_idle = |header: &str| {
            self.is_design
                && ([UNIT, TABLE].contains(&header)
                    || design_sheet::COLUMNS.contains(&header) && !self.fills(header))
        };
        (self.headers.iter().enumerate().take(MOST_COLUMNS.min(width)))
            .filter(|&(column, header)| {
                column != entry.column
                    && !is_time(column)
                    && !header.is_empty()
                    && !is_idle(header)
                    && seen.insert(header)
            })
            .map(|(column, header)| Cell {
                column: header.clone(),
                label: self.rows[*row].cell(column).into(),
                from: self.from,
            })
            .collect()
    }
}
