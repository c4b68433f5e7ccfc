//! The table of samples that reading arrives at, as a sheet to correct and give back.

use super::roles;
use cophase_core::text::Doubt;
use std::collections::HashMap;

use cophase_core::Result;
use cophase_core::data::{Experiment, TimeUnit};
use cophase_core::text::Findings;

use super::assemble::{own_parts, part_name};
use super::conditions::{self, Piece};
use super::draft::Draft;
use super::names::Renamer;
use crate::check::obstacles::OnObstacle;
use crate::check::possible::{Likelihood, possible_conditions};
use crate::describe::conditions::conditions_in_headers;
use crate::given::Aim;
use crate::headers::are_conditions;
use crate::reader::{Measurements, read};
use crate::samples::{Annotations, Cell, Exclusion, Provenance, Sample, label_in};
use crate::sheet::design_sheet::{
    COLUMNS, CONDITION, SPECIMEN, SUBJECT, TABLE, UNIT, needs_shield, table_name,
};
use crate::study::{Data, Plan, Study};
use crate::time::{Time, Unit};
use crate::vocabulary::folded;

/// A row for each column of the study's tables, filled in as far as it could be.
#[derive(Debug, Default)]
pub struct Design {
    pub headers: Vec<String>,
    pub rows: Vec<Vec<String>>,
    pub findings: Findings,
    /// A column that is named for conditions, and that no key has settled.
    pub likely_conditions: Option<String>,
    /// For each row, its file and the part of that, which stay the same whatever other files the study has.
    pub origins: Vec<String>,
    /// The columns of a plate's layout, if that is the sheet.
    pub layout: Vec<String>,
}

/// One row, before the sheet's columns are known.
#[derive(Default)]
struct Entry {
    /// The cells under `COLUMNS`.
    cells: [String; 5],
    unit: Option<Unit>,
    table: String,
    origin: String,
    annotations: Annotations,
}

impl Design {
    /// Where names leave a time or a condition open, its cell is empty and a warning says why.
    pub fn of(study: &Study, aim: Aim) -> Result<Self> {
        let by = aim.compared();
        let (mut entries, mut findings, mut tables) = (Vec::new(), study.findings.clone(), 0);
        let (mut likely_conditions, mut layout) = (None, Vec::new());
        // The sheet shows conditions side by side, whichever command it is for.
        let read_for = if aim.needs_times() { Aim::Comparison { by } } else { aim };
        for plan in &conditions::contrasted(study, aim).plans {
            let contents = read(plan, read_for, OnObstacle::Warn)?;
            let mut own = contents.findings;
            tables += contents.parts.len();
            contents.plate.as_ref().inspect(|it| layout.clone_from(&it.columns));
            let parts = own_parts(plan, contents.parts);
            let is_alone = parts.len() == 1;
            for mut part in parts {
                let table = table_name(&plan.name, part.part.as_deref().unwrap_or_default());
                let file = if let Data::File(file) = &plan.data { file.name.as_str() } else { "" };
                let origin = format!("{file}/{}", part.part.as_deref().unwrap_or_default());
                let is_only_table = is_alone && study.plans.len() == 1;
                let name = Some(part_name(plan, part.part.as_deref(), is_alone)).filter(|_| !is_only_table);
                // Each experiment of a study file may take a few of one table's columns.
                let mut passed_over = std::mem::take(&mut part.samples.passed_over);
                passed_over.retain(|column| column.reason != Exclusion::NoMeasurement);
                passed_over.retain(|column| is_only_table || plan.reading.wants(&column.name));
                let named = possible_conditions(&part.samples.rows, &plan.reading)
                    .into_iter()
                    .find(|it| it.likelihood == Likelihood::Named);
                likely_conditions = likely_conditions.or(named.map(|it| it.column));
                let aim = if contents.plate.is_some() { Aim::OneCondition } else { aim };
                let mut rows = describe(plan, part, aim, name, study.time_unit, &mut own)?;
                rows.extend(passed_over.into_iter().map(|column| {
                    let time = if column.reason == Exclusion::NoTime { "" } else { "NA" };
                    Entry { cells: [&*column.name, time, "", "", ""].map(String::from), ..Entry::default() }
                }));
                entries.extend(rows.into_iter().map(|row| Entry {
                    table: table.clone(),
                    origin: origin.clone(),
                    ..row
                }));
            }
            findings.absorb(&plan.name, own);
        }
        findings.settle(Doubt::ALL)?;
        let origins = entries.iter().map(|entry| entry.origin.clone()).collect();
        Ok(Self { findings, likely_conditions, origins, layout, ..Self::tabulate(&entries, tables > 1) })
    }

    fn tabulate(entries: &[Entry], has_tables: bool) -> Self {
        let mut columns: Vec<(String, Vec<String>)> = Vec::new();
        let mut add = |name: &str, cells: Vec<&str>| {
            let is_taken = |name: &str| {
                columns
                    .iter()
                    .map(|(own, _)| own.as_str())
                    .chain([UNIT, TABLE])
                    .any(|own| folded(own) == folded(name))
            };
            let repeats = columns.iter().any(|(own, held)| folded(own) == folded(name) && *held == cells);
            let name = if columns.len() >= COLUMNS.len() && is_taken(name) {
                format!("{name} (not used)")
            } else {
                name.into()
            };
            columns.extend((!repeats).then(|| (name, cells.into_iter().map(String::from).collect())));
        };
        for (index, name) in COLUMNS.iter().enumerate() {
            add(name, entries.iter().map(|entry| entry.cells[index].as_str()).collect());
        }
        let mut seen = std::collections::HashSet::from([Experiment::SHARED_BASELINE.to_owned()]);
        let names = entries.iter().flat_map(|entry| &entry.annotations).map(|cell| &cell.column);
        for name in names.filter(|name| seen.insert(name.to_string())) {
            add(
                name,
                entries.iter().map(|entry| label_in(&entry.annotations, name).unwrap_or_default()).collect(),
            );
        }
        let units = entries.iter().map(|entry| entry.unit.map_or("", Unit::symbol).to_owned());
        let units = entries.iter().any(|entry| entry.unit.is_some()).then(|| (UNIT.into(), units.collect()));
        let tables =
            has_tables.then(|| (TABLE.into(), entries.iter().map(|entry| entry.table.clone()).collect()));
        columns.splice(COLUMNS.len()..COLUMNS.len(), units.into_iter().chain(tables));
        Self {
            rows: (0..entries.len())
                .map(|row| columns.iter().map(|(_, cells)| cells[row].clone()).collect())
                .collect(),
            headers: columns.into_iter().map(|(name, _)| name).collect(),
            ..Self::default()
        }
    }

    /// As text that a spreadsheet opens, with every name kept as text.
    pub fn to_csv(&self) -> String {
        let field = |cell: &String| {
            let text = format!(
                "{}{}",
                if needs_shield(cell) { "'" } else { "" },
                cell.replace(char::is_control, " ")
            );
            if text.contains([',', ';', '"', '|']) {
                format!("\"{}\"", text.replace('"', "\"\""))
            } else {
                text
            }
        };
        let line = |row: &Vec<String>| row.iter().map(field).collect::<Vec<_>>().join(",") + "\n";
        [&self.headers].into_iter().chain(&self.rows).map(line).collect()
    }
}

/// The rows of one table's samples, in its order. `name` is its condition, where a comparison has several tables.
fn describe(
    plan: &Plan,
    mut table: Measurements,
    aim: Aim,
    name: Option<String>,
    unit: Option<TimeUnit>,
    findings: &mut Findings,
) -> Result<Vec<Entry>> {
    let order: HashMap<String, usize> =
        table.samples.rows.iter().map(|sample| sample.columns.concat()).zip(0..).collect();
    let unknown = table.samples.rows.iter().filter(|sample| sample.time.value.is_nan()).count();
    let are_untimed = unknown == table.samples.rows.len();
    // Names can show conditions before their times are known.
    for (sample, position) in table.samples.rows.iter_mut().zip(0..).filter(|_| are_untimed) {
        sample.time = Time::bare(f64::from(position));
    }
    let has_conditions = || {
        !table.samples.is_designed
            && !plan.reading.settles_names()
            && table.samples.rows[0].label(CONDITION).is_none()
            && are_conditions(&conditions_in_headers(&table.samples.rows).0.groups)
    };
    let pieces = match aim {
        Aim::Comparison { by } if are_untimed || unknown == 0 => {
            conditions::split(plan, table, by, name.is_none(), findings)?
        }
        Aim::OneCondition | Aim::Cohort
            if (are_untimed && aim != Aim::Cohort || unknown == 0) && has_conditions() =>
        {
            conditions::split(plan, table, None, false, findings)?
        }
        _ => vec![Piece { condition: None, levels: Vec::new(), table }],
    };
    let mut entries = Vec::new();
    for Piece { condition, mut table, .. } in pieces {
        table.samples.rows.iter_mut().filter(|_| are_untimed).for_each(|sample| sample.time = Time::UNKNOWN);
        let condition = condition.or(name.clone().filter(|_| matches!(aim, Aim::Comparison { .. })));
        let samples = table.samples.rows.clone();
        let mut draft = Draft::new(plan.name.clone(), plan, aim, "", table);
        match draft.rescale(&Renamer::new(&[])) {
            Err(error) => {
                findings.doubt(Doubt::Other, error.pieces().message, error.pieces().help.unwrap_or_default())
            }
            Ok(()) if unknown == 0 && aim != Aim::Cohort => {
                let unit = unit.or(samples[0].time.unit.and_then(Unit::of_study));
                roles::settle(std::slice::from_mut(&mut draft), aim, unit);
                findings.warnings.append(&mut draft.findings.warnings);
                findings.doubts.append(&mut draft.findings.doubts);
            }
            Ok(()) => {}
        }
        let merged = draft.matrix.samples.iter().filter(|_| !draft.matrix.merged_columns.is_empty());
        let specimens: HashMap<_, _> =
            merged.flat_map(|sample| sample.columns.iter().map(|column| (column, &sample.header))).collect();
        let entry = |sample: Sample| {
            let own = sample.columns.concat();
            let label = |column: Option<&str>| {
                column.and_then(|column| sample.label(column)).unwrap_or_default().to_owned()
            };
            let time = if sample.time.value.is_nan() {
                String::new()
            } else {
                (sample.time.value + 0.0).to_string()
            };
            let given =
                plan.reading.specimen_column().filter(|name| folded(name) == SPECIMEN).map(String::as_str);
            let specimen = specimens
                .get(&own)
                .filter(|_| given.is_none())
                .map_or_else(|| label(given), |name| name.to_string());
            let cells = [
                own,
                time,
                condition.clone().unwrap_or_else(|| label(Some(CONDITION))),
                specimen,
                label(draft.subject_column.as_deref()),
            ];
            let mut annotations = sample.annotations;
            annotations.retain(|cell| {
                !(draft.is_designed && [CONDITION, SPECIMEN, SUBJECT].contains(&&*cell.column))
            });
            let tags = plan
                .tags
                .iter()
                .filter(|(tag, _)| label_in(&annotations, tag).is_none() && folded(tag) != CONDITION);
            annotations.extend(
                tags.map(|(tag, label)| Cell {
                    column: tag.as_str().into(),
                    label: label.clone(),
                    from: Provenance::Keys,
                })
                .collect::<Annotations>(),
            );
            Entry { cells, unit: sample.time.unit, annotations, ..Entry::default() }
        };
        entries.extend(samples.into_iter().map(entry));
    }
    // The first condition is the reference, so it stays first.
    let reference = entries.first().map(|entry| entry.cells[2].clone());
    entries.sort_by_key(|entry| order[&entry.cells[0]]);
    let first = entries.iter().position(|entry| Some(&entry.cells[2]) == reference.as_ref());
    first.inspect(|&first| entries[..=first].rotate_right(1));
    Ok(entries)
}
