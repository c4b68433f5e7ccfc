//! A look at a table's header alone, for writing a study file where reading would stop to ask.

use super::head::{Grid, Head};
use super::headers::Group;
use super::open::with_grid;
use super::orientation::layout;
use super::samples::{measured, timed_conditions, times_in};
use super::wide::{candidates, gene_column};
use crate::Result;
use crate::study::{Layout, Reading};
use crate::text::{Findings, NamedFile};

/// What keeps a table from being read with no more keys.
pub enum Obstacle {
    /// The headers of this many samples have no times.
    NoTimes(usize),
    /// The name of each condition, and a pattern for its headers.
    Conditions(Vec<(String, String)>),
}

pub fn find_obstacle(file: &NamedFile, reading: &Reading) -> Result<Option<Obstacle>> {
    let survey = |grid: Grid, findings: &mut Findings| {
        let head = Head::read(grid, findings)?;
        if layout(&head, reading, None) != Layout::GenesInRows {
            return Ok(None);
        }
        let mut columns = measured(&candidates(&head, gene_column(&head, reading, findings)?));
        columns.retain(|column| {
            reading.columns.as_ref().is_none_or(|pattern| pattern.0.is_match(column.header))
        });
        let Some(found) = times_in(&columns) else {
            return Ok((columns.len() >= 4).then_some(Obstacle::NoTimes(columns.len())));
        };
        let timed =
            columns.iter().zip(&found.times).filter_map(|(column, time)| Some((column.header, (*time)?)));
        let (headers, times): (Vec<_>, Vec<_>) = timed.unzip();
        let conditions = timed_conditions(&found);
        let summaries = conditions.summaries();
        if conditions.light_and_dark(&times).is_some() {
            return Ok(None);
        }
        let groups: Vec<_> =
            conditions.courses().filter(|group| !summaries.contains(&group.samples[0])).collect();
        let describe = |group: &Group| {
            let own: Vec<_> = group.samples.iter().map(|&sample| headers[sample]).collect();
            (group.name.to_lowercase(), pattern(&own, &head.headers))
        };
        Ok((groups.len() > 1).then(|| Obstacle::Conditions(groups.into_iter().map(describe).collect())))
    };
    Ok(with_grid(file.open()?, reading.sheet.as_ref(), &mut Findings::default(), survey)?.content)
}

/// A short regular expression that matches these headers and no other: a shared start, a shared end, or a list.
fn pattern(own: &[&str], all: &[String]) -> String {
    let is_exact =
        |fits: &dyn Fn(&str) -> bool| all.iter().all(|header| fits(header) == own.contains(&header.as_str()));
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
