//! A look at a table's header alone, for writing a study file where reading would stop to ask.

use cophase_core::Result;
use cophase_core::text::Findings;

use super::headers::Group;
use crate::input::design::candidates::{Candidate, measured, timed_conditions, times_in};
use crate::input::grid::open::with_grid;
use crate::input::grid::row::Grid;
use crate::input::layouts::gene_column::{candidates, gene_column};
use crate::input::layouts::orientation::layout;
use crate::input::layouts::proteomics::Proteomics;
use crate::input::sample_files::folder::sample_files;
use crate::input::sample_files::join;
use crate::input::table::head::Head;
use crate::study::{Data, Layout, Plan, Reading};

/// What keeps a table from being read with no more keys.
pub enum Obstacle {
    /// The headers of this many samples have no times.
    NoTimes(usize),
    /// The name of each condition, and a pattern for its headers.
    Conditions(Vec<(String, String)>),
}

pub fn find_obstacle(plan: &Plan) -> Result<Option<Obstacle>> {
    let reading = &plan.reading;
    if let Some(samples) = sample_files(plan, &mut Findings::default())? {
        return Ok(obstacle_among(&join::candidates(&samples), reading));
    }
    let Data::File(file) = &plan.data else { return Ok(None) };
    let survey = |grid: Grid, findings: &mut Findings| {
        let head = Head::read(grid, reading, findings)?;
        if layout(&head, reading, None) != Layout::GenesInRows {
            return Ok(None);
        }
        let columns = match Proteomics::find(&head, reading)? {
            Some(format) => format.candidates(&head),
            None => candidates(&head, gene_column(&head, reading, None, findings)?),
        };
        Ok(obstacle_among(&columns, reading))
    };
    Ok(with_grid(file.open()?, reading.sheet.as_ref(), &mut Findings::default(), survey)?.content)
}

fn obstacle_among(all: &[Candidate], reading: &Reading) -> Option<Obstacle> {
    let mut columns = measured(all);
    columns.retain(|column| reading.wants(column.header));
    let Some(found) = times_in(&columns) else {
        return (columns.len() >= 4).then_some(Obstacle::NoTimes(columns.len()));
    };
    let timed = columns.iter().zip(&found.times).filter_map(|(column, time)| Some((column.header, (*time)?)));
    let (headers, times): (Vec<_>, Vec<_>) = timed.unzip();
    let conditions = timed_conditions(&found);
    let summaries = conditions.summaries();
    if conditions.light_and_dark(&times).is_some() {
        return None;
    }
    let groups: Vec<_> =
        conditions.courses().filter(|group| !summaries.contains(&group.samples[0])).collect();
    let describe = |group: &Group| {
        let own: Vec<_> = group.samples.iter().map(|&sample| headers[sample]).collect();
        (group.name.to_lowercase(), pattern(&own, all))
    };
    (groups.len() > 1).then(|| Obstacle::Conditions(groups.into_iter().map(describe).collect()))
}

/// A short regular expression that matches these headers and no other: a shared start, a shared end, or a list.
fn pattern(own: &[&str], all: &[Candidate]) -> String {
    let is_own: std::collections::HashSet<_> = own.iter().collect();
    let is_exact = |fits: &dyn Fn(&str) -> bool| {
        all.iter().all(|column| fits(column.header) == is_own.contains(&column.header))
    };
    let cuts =
        || own[0].char_indices().filter(|(_, c)| !c.is_alphabetic()).map(|(at, c)| (at, at + c.len_utf8()));
    let mut starts =
        cuts().map(|(at, after)| &own[0][..if own[0].as_bytes()[at].is_ascii_digit() { at } else { after }]);
    let mut ends = cuts().rev().map(|(at, _)| &own[0][at..]);
    if let Some(start) = starts.find(|start| is_exact(&|header| header.starts_with(start))) {
        format!("^{}", regex::escape(start))
    } else if let Some(end) = ends.find(|end| is_exact(&|header| header.ends_with(end))) {
        format!("{}$", regex::escape(end))
    } else {
        format!("^({})$", own.iter().map(|header| regex::escape(header)).collect::<Vec<_>>().join("|"))
    }
}
