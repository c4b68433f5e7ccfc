//! The tables of mass spectrometry: several measures of each sample, among much else.

use super::gene_column::form_columns;
use super::vendors::KIND_OF_FILE;
use cophase_core::text::{Findings, Message, Remedy, listed, quoted};
use cophase_core::{Result, message};

use super::vendors::{DESCRIBING_NUMBERS, FLAGS, MARKED_NAMES, PROGRAMS, Program};
use crate::grid::row::Row;
use crate::study::{Reading, Scale};
use crate::table::head::{Content, Head};
use crate::vocabulary::{folded, is_among, is_annotation, search_mark};
use cophase_core::text::Note;

/// A recognised table.
pub struct Proteomics {
    pub name: &'static str,
    pub gene_column: usize,
    pub forms: Vec<usize>,
    measure: Option<&'static str>,
    unused_measures: Vec<&'static str>,
    pub samples: Vec<usize>,
    /// The columns of a site's amino acid and position.
    site: Option<[usize; 2]>,
    flags: Vec<(usize, &'static str)>,
    marked_names: Option<usize>,
}

/// A measure, and its column for each sample.
type Measure = (&'static str, Vec<usize>);

impl Program {
    /// The measures that the table has for several samples, the best first.
    fn measures_in(&self, head: &Head, reading: &Reading) -> Vec<Measure> {
        let is_wanted =
            |&column: &usize| head.contents[column] != Content::Text && reading.wants(&head.headers[column]);
        let with_columns = |&measure: &&'static str| -> Measure {
            (measure, samples_of(head, measure).into_iter().filter(is_wanted).collect())
        };
        self.measures.iter().map(with_columns).filter(|(_, columns)| columns.len() > 1).collect()
    }

    /// Where no measure is named: the columns of numbers that do not describe the row.
    fn plain_samples(&self, head: &Head) -> Vec<usize> {
        let describes_row = |header: &str| {
            is_among(header, DESCRIBING_NUMBERS) || is_among(header, self.names) || is_annotation(header)
        };
        let kinds = head.titles.iter().find(|row| row.cells().any(|cell| is_among(cell, KIND_OF_FILE[0])));
        let is_sample = |&column: &usize| match kinds {
            Some(kinds) => is_among(kinds.cell(column), KIND_OF_FILE[1]),
            None => head.contents[column] != Content::Text && !describes_row(&head.headers[column]),
        };
        (0..head.headers.len()).filter(is_sample).collect()
    }

    /// The columns that can name a row of this measure. A protein's quantity is not named by its peptides.
    fn names_for(&self, measure: Option<&str>) -> &'static str {
        match measure {
            Some(measure) if measure.starts_with("…PG") => {
                &self.names[self.names.find("pg").unwrap_or(0)..]
            }
            _ => self.names,
        }
    }
}

/// Takes out the measure that `value_column` names, or else the best.
fn take_measure(measures: &mut Vec<Measure>, head: &Head, reading: &Reading) -> Result<Measure> {
    let is_wanted = |(measure, _): &Measure| {
        reading.value_column.as_ref().is_none_or(|name| folded(name) == folded(measure))
    };
    let Some(position) = measures.iter().position(is_wanted) else {
        let choices = listed(measures.iter().map(|(measure, _)| measure.trim_matches('…')));
        return Err(head
            .error(message!("{} names no measure of this table", Remedy::key("value_column")))
            .with_help(format!("the measures are {choices}")));
    };
    Ok(measures.remove(position))
}

impl Proteomics {
    pub fn find(head: &Head, reading: &Reading) -> Result<Option<Self>> {
        let headers: Vec<_> = head.headers.iter().map(|header| folded(header)).collect();
        let first_of =
            |names: &str| names.split(' ').find_map(|name| headers.iter().position(|header| header == name));
        let has_all = |mark: &str| mark.split('+').all(|name| first_of(name).is_some());
        let marked = PROGRAMS.iter().filter(|program| program.marks.split(' ').any(has_all));
        let Some((program, mut measures)) = marked
            .map(|program| (program, program.measures_in(head, reading)))
            .find(|(program, found)| program.measures.is_empty() || !found.is_empty())
        else {
            return Ok(None);
        };
        let (measure, samples) = match measures.is_empty() {
            true => (None, program.plain_samples(head)),
            false => {
                take_measure(&mut measures, head, reading).map(|(name, columns)| (Some(name), columns))?
            }
        };
        let given =
            reading.gene_column.as_ref().map(|name| head.named_column("gene_column", name)).transpose()?;
        let site = first_of("aminoacid residue")
            .zip(first_of("position positionswithinproteins site"))
            .filter(|_| given.is_none());
        let of_sites = site.and_then(|_| first_of("protein proteins"));
        let gene_column =
            given.or(of_sites).or(first_of(program.names_for(measure))).unwrap_or(head.first_column());
        let forms = match first_of("metabolitename") {
            _ if given.is_some() => Vec::new(),
            Some(compound) => vec![compound],
            None => form_columns(head, gene_column),
        };
        Ok(Some(Self {
            name: program.name,
            gene_column,
            forms,
            measure,
            unused_measures: measures.iter().map(|(measure, _)| measure.trim_matches('…')).collect(),
            samples,
            site: site.map(<[usize; 2]>::from),
            flags: FLAGS.into_iter().filter_map(|(names, reason)| Some((first_of(names)?, reason))).collect(),
            marked_names: first_of(MARKED_NAMES),
        }))
    }

    /// Whether the headers may do no more than number the reporter channels.
    pub fn has_channels(&self) -> bool {
        self.measure.is_some_and(|measure| measure.starts_with("Reporter"))
    }

    /// Says what the columns were taken for.
    pub fn report(&self, head: &Head, findings: &mut Findings) {
        let position = if self.site.is_some() { " with the amino acid and its position" } else { "" };
        findings.add(
            Note::RowNames,
            message!(
                "rows are named by {}{}; {} chooses",
                quoted(&head.headers[self.gene_column]),
                position,
                Remedy::key("gene_column")
            ),
        );
        if let Some(measure) = self.measure {
            let others = match &self.unused_measures[..] {
                [] => Message::default(),
                others => message!(" and not {}; {} chooses", listed(others), Remedy::key("value_column")),
            };
            findings.add(
                Note::ValueColumn,
                message!("values come from the columns of {}{}", quoted(measure.trim_matches('…')), others),
            );
        }
    }

    /// A site's name, such as `P12345_S10`.
    pub fn site(&self, row: &Row) -> Option<String> {
        let first = |column: usize| row.cell(column).split(';').next().unwrap_or_default();
        let [acid, position] = self.site.filter(|_| !first(self.gene_column).is_empty())?;
        Some(format!("{}_{}{}", first(self.gene_column), first(acid), first(position)))
    }

    pub fn reason_to_set_aside(&self, row: &Row) -> Option<&'static str> {
        let flag = self.flags.iter().find(|(column, _)| matches!(row.cell(*column), "+" | "TRUE" | "True"));
        flag.map(|(_, reason)| *reason).or_else(|| search_mark(row.cell(self.marked_names?)))
    }

    /// Ratios are linear however small. Tables that went through Perseus keep their headers, but hold logarithms.
    pub fn scale(&self, values: &[f32]) -> Option<(Scale, &'static str)> {
        match self.measure.is_some_and(|measure| measure.starts_with("Ratio")) {
            true => Some((Scale::Linear, "they are ratios, and none is negative")),
            false if values.iter().any(|&value| value > 100.0) => {
                Some((Scale::Linear, "they are intensities"))
            }
            false => Some((Scale::Log2, "they are too small for intensities")),
        }
    }
}

/// The columns that hold a measure of one sample each.
fn samples_of(head: &Head, measure: &str) -> Vec<usize> {
    let spaced = |text: &str| {
        text.to_lowercase()
            .split(|c: char| !c.is_alphanumeric())
            .filter(|it| !it.is_empty())
            .collect::<Vec<_>>()
            .join(" ")
    };
    let mark = spaced(measure.trim_matches('…'));
    let is_sample = |column: &usize| {
        let header = spaced(head.headers[*column].split("___").next().unwrap_or_default());
        let sample =
            if measure.ends_with('…') { header.strip_prefix(&mark) } else { header.strip_suffix(&mark) };
        // Without a sample's name, a column is the sum over samples, or over SILAC's labels.
        let is_total = |sample: &str| is_among(sample, "l m h peptides") || sample.trim().is_empty();
        let is_other =
            |sample: &str| ["maxlfq ", "unique ", "total "].iter().any(|end| sample.ends_with(end));
        sample.is_some_and(|sample| !is_total(sample) && !is_other(sample))
    };
    let mut columns: Vec<_> = (0..head.headers.len()).filter(is_sample).collect();
    // `___1` to `___3` part a site's intensity by the number of modifications on its peptide.
    if columns.iter().any(|&column| !head.headers[column].contains("___")) {
        columns.retain(|&column| !head.headers[column].contains("___"));
    }
    // Beside `… 1 setA` and `… 1 setB`, the channel's number alone heads their sum.
    let names_a_set =
        |&column: &usize| spaced(&head.headers[column])[mark.len()..].split_whitespace().count() > 1;
    if measure.starts_with("Reporter") && columns.iter().any(names_a_set) {
        columns.retain(names_a_set);
    }
    columns
}
