//! A block that was pasted into the table of samples. It gets what it lacks of a sheet, and is then read as one.

use cophase_core::Result;
use cophase_core::text::{Findings, Place, quoted};

use super::design_sheet::{COLUMNS, SAMPLE, TIME};
use super::names::{Closeness, match_names};
use super::sample_sheet::SampleSheet;
use crate::check::possible::{Likelihood, possible_conditions};
use crate::grid::open::with_grid;
use crate::grid::row::Grid;
use crate::partition;
use crate::samples::{Provenance, Sample, SampleTable};
use crate::study::Reading;
use crate::table::candidates::Candidate;
use crate::table::head::{Content, Head};
use crate::text::{NamedFile, Origin};
use crate::vocabulary::{folded, names_samples};

const NAME: &str = "what was pasted";

/// What a block says of the samples.
#[derive(Debug, Default, serde::Serialize)]
pub struct Pasted {
    /// A row of the table of samples, with its cells by column.
    pub rows: Vec<(usize, Vec<(String, String)>)>,
    pub by_name: bool,
    /// The lines that had no sample to go to.
    pub spare: usize,
    /// A column that is named for conditions.
    pub conditions: Option<String>,
}

fn column<'a>(lines: &[Vec<&'a str>], at: usize) -> Vec<&'a str> {
    lines.iter().map(|line| line.get(at).map_or("", |cell| cell.trim())).collect()
}

/// A title is a word over numbers, or over labels that recur.
fn has_titles(lines: &[Vec<&str>], room: usize) -> bool {
    let has_digit = |cell: &str| cell.contains(|it: char| it.is_ascii_digit());
    (0..lines[0].len()).map(|at| column(lines, at)).any(|cells| {
        let (first, rest) = (cells[0], &cells[1..]);
        let is_word = !has_digit(first) && !matches!(first, "" | "NA") && !rest.contains(&first);
        let recur = || lines.len() != room && partition(rest).iter().all(|same| same.len() > 1);
        COLUMNS.contains(&&*folded(first))
            || is_word && !rest.is_empty() && (rest.iter().all(|it| has_digit(it)) || recur())
    })
}

/// `samples` are the table's, each with its file. The block was pasted into the cell at `row` and `first_column`.
pub fn read_pasted(
    text: &str,
    samples: &[(String, String)],
    row: usize,
    first_column: &str,
) -> Result<Pasted> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let lines: Vec<Vec<&str>> =
        text.strip_suffix('\n').unwrap_or(&text).split('\n').map(|line| line.split('\t').collect()).collect();
    let names: Vec<&str> = samples.iter().map(|it| it.1.as_str()).collect();
    let matched = |cells: &[&str]| {
        match_names(cells, &names).iter().flatten().filter(|it| it.1 > Closeness::Part).count()
    };
    let naming = (0..lines[0].len()).filter(|_| lines[0].len() > 1).find(|&at| {
        let cells = column(&lines, at);
        let are_numbers = cells.iter().all(|it| it.parse::<f64>().is_ok());
        names_samples(cells[0]) && matched(&cells[..1]) == 0
            || !are_numbers && 2 * matched(&cells) >= cells.len().min(names.len()).max(1)
    });
    let is_titled = match naming {
        Some(at) => matched(&column(&lines[..1], at)) == 0,
        None => has_titles(&lines, names.len().saturating_sub(row)),
    };
    let mut untitled = COLUMNS.into_iter().skip_while(|it| *it != first_column);
    let titles =
        (0..lines[0].len()).map(|at| if naming == Some(at) { SAMPLE } else { untitled.next().unwrap_or("") });
    let (titles, body) =
        if is_titled { (lines[0].clone(), &lines[1..]) } else { (titles.collect(), &lines[..]) };

    // By position, each row is named for its place, as several files may have samples of one name.
    let places: Vec<String> = (0..names.len().max(row + body.len())).map(|at| format!("row {at}")).collect();
    let line = |name: &str, cells: &[&str]| match naming {
        Some(_) => cells.join("\t") + "\n",
        None => format!("{name}\t{}\n", cells.join("\t")),
    };
    let whole = body
        .iter()
        .zip(&places[row..])
        .fold(line(SAMPLE, &titles), |text, (cells, place)| text + &line(place, cells));
    let read = |grid: Grid, findings: &mut Findings| {
        SampleSheet::read(
            Head::read(grid, &Reading::default(), findings)?,
            &Reading::default(),
            false,
            Provenance::Sheet,
            findings,
        )
    };
    let file = NamedFile { name: NAME.into(), origin: Origin::Memory(whole.as_bytes().into()) };
    let sheet = with_grid(file.open()?, None, &mut Findings::default(), read)?.content;

    let headers = if naming.is_some() { names.clone() } else { places.iter().map(String::as_str).collect() };
    let mut described = Vec::new();
    for rows in partition(samples.iter().map(|it| &it.0)) {
        let candidates =
            rows.iter().map(|&index| Candidate { index, header: headers[index], content: Content::Numbers });
        described.extend(describe(&sheet.of_table(&samples[rows[0]].0), &candidates.collect::<Vec<_>>())?);
    }
    if described.is_empty() {
        return Err(Place::file(NAME).error("it names none of the samples"));
    }
    let has_times = sheet.is_sure_of_times() == Some(true);
    let cells = |sample: &Sample| {
        let unit = sample.time.unit.map_or(String::new(), |unit| format!(" {}", unit.symbol()));
        let time = if sample.time.value.is_nan() {
            String::new()
        } else {
            format!("{}{unit}", sample.time.value + 0.0)
        };
        let title =
            |name: &str| COLUMNS.into_iter().find(|it| *it == folded(name)).unwrap_or(name).to_owned();
        let others = sample.annotations.iter().map(|cell| (title(&cell.column), cell.label.clone()));
        (sample.index, has_times.then(|| (TIME.to_owned(), time)).into_iter().chain(others).collect())
    };
    let named = possible_conditions(&described, &Reading::default())
        .into_iter()
        .find(|it| it.likelihood == Likelihood::Named);
    Ok(Pasted {
        rows: described.iter().map(cells).collect(),
        by_name: naming.is_some(),
        spare: body.len().saturating_sub(described.len()),
        conditions: named.map(|it| it.column),
    })
}

/// Those of one file's samples that the sheet lists.
fn describe(sheet: &SampleSheet, all: &[Candidate]) -> Result<Vec<Sample>> {
    let findings = &mut Findings::default();
    let Ok((listed, entries)) =
        sheet.match_columns(all, all, &Reading::default(), &mut SampleTable::default(), findings)
    else {
        return Ok(Vec::new());
    };
    let timed = match sheet.is_sure_of_times() {
        Some(true) => sheet.give_times(listed.iter().zip(&entries), false, findings)?,
        _ => Vec::new(),
    };
    let describe = |(candidate, entry): (&Candidate, _)| {
        let own = timed.binary_search_by_key(&candidate.index, |it| it.index).ok();
        let mut sample = own.map_or_else(|| candidate.at(None, Provenance::Sheet), |at| timed[at].clone());
        sheet.annotate(&mut sample, entry);
        let differs = |row: &Vec<crate::samples::Cell>| {
            row.iter().zip(&sample.annotations).any(|(a, b)| a.label != b.label)
        };
        match sample.other_rows.iter().any(differs) {
            true => Err(Place::file(NAME)
                .error(format!("{} has two lines that differ", quoted(candidate.header)))
                .with_help("paste the cells without the samples' names, in the order of the table")),
            false => Ok(sample),
        }
    };
    listed.iter().zip(&entries).map(describe).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pasted(text: &str, row: usize, column: &str) -> Result<Vec<String>> {
        let samples = ["S1", "S2", "S3", "S4"].map(|name| (String::new(), name.to_owned()));
        let cells = |(row, cells): &(usize, Vec<(String, String)>)| {
            cells.iter().fold(row.to_string(), |line, (column, label)| format!("{line} {column}={label}"))
        };
        Ok(read_pasted(text, &samples, row, column)?.rows.iter().map(cells).collect())
    }

    #[test]
    fn lines_with_names_go_to_their_samples_from_any_column_and_in_any_case() {
        let expected = ["0 time=0 condition=WT", "2 time=12 condition=KO"];
        assert_eq!(
            pasted("Condition\tTime\tSample\r\nKO\t12\ts3\r\nWT\t0\ts1\r\n", 1, "time").unwrap(),
            expected
        );
        assert_eq!(pasted("s3\t12\tKO\nS1\t0\tWT", 0, "time").unwrap(), expected);
    }

    #[test]
    fn lines_without_names_go_down_from_the_cell() {
        assert_eq!(pasted("4\n8\n", 2, "time").unwrap(), ["2 time=4", "3 time=8"]);
        assert_eq!(
            pasted("WT\nWT\nKO", 1, "condition").unwrap(),
            ["1 condition=WT", "2 condition=WT", "3 condition=KO"]
        );
        assert_eq!(pasted("Genotype\nWT\nWT\nKO\nKO", 0, "condition").unwrap()[3], "3 Genotype=KO");
        assert_eq!(
            pasted("Genotype\tTime (h)\nWT\t0\nKO\t6", 0, "time").unwrap()[1],
            "1 time=6 h Genotype=KO"
        );
    }

    #[test]
    fn a_cell_that_is_no_time_is_named() {
        assert!(pasted("Sample\tTime\nS1\t0\nS2\tQC", 0, "time").unwrap_err().to_string().contains("\"QC\""));
    }
}
