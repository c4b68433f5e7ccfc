//! The top of a table: titles and comments, the header, and the rows by which its columns are judged.

use super::grouped;
use crate::vocabulary::{FIRST_HEADERS, is_among};
use cophase_core::text::{Findings, Message, Place, Remedy, counted, listed, nearest, quoted};
use cophase_core::{Error, Result, message};

use super::header_rows;
use super::sections::{begins_section, seek_results};
use crate::grid::numbers::{Missing, Numbers, is_number};
use crate::grid::row::{Grid, Row};
use crate::headers::read_times;
use crate::study::Reading;
use crate::tally::commonest;
use crate::text::limits;
use crate::vocabulary::{folded, mentions_cycles, names_genes, names_samples, names_time};
use cophase_core::text::{Note, Warning};

const JUDGED_ROWS: usize = 300;
const JUDGED_BYTES: usize = 16 << 20;
/// Headers enough to tell which way a table runs.
pub const JUDGED_COLUMNS: usize = 1000;

/// What the first cells of a column hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Numbers,
    Text,
    Nothing,
}

/// A table whose header has been found.
pub struct Head<'a> {
    pub grid: Grid<'a>,
    pub headers: Vec<String>,
    pub header_line: u64,
    pub contents: Vec<Content>,
    /// The first rows below the header.
    pub rows: Vec<Row>,
    /// The comments above the header.
    pub preamble: Vec<Row>,
    /// The other rows above it.
    pub titles: Vec<Row>,
    /// How many columns a GCT file declares to be annotation.
    pub annotation_columns: usize,
    /// How many rows a GCT file or a GEO matrix declares.
    pub declared_rows: Option<usize>,
    pub format: Option<&'static str>,
    /// Whether a title above the header speaks of qPCR cycles.
    pub mentions_cycles: bool,
    /// Where the table is one section of its file: whether the next has been met.
    section_has_ended: Option<bool>,
}

impl<'a> Head<'a> {
    pub fn read(mut grid: Grid<'a>, reading: &Reading, findings: &mut Findings) -> Result<Self> {
        let (mut preamble, mut rows, mut row) = (Vec::new(), Vec::new(), Row::default());
        let (mut preamble_bytes, mut bytes, mut section_has_ended) = (0, 0, None);
        while rows.len() < JUDGED_ROWS
            && (bytes < JUDGED_BYTES || rows.len() < 2)
            && grid.rows.read(&mut row)?
        {
            if section_has_ended.is_some() && begins_section(&row) {
                section_has_ended = Some(true);
                break;
            } else if seek_results(&mut grid, &mut row, findings)? {
                (rows, bytes, section_has_ended) = (Vec::new(), 0, Some(false));
            } else if !rows.is_empty() || !row.is_comment() {
                bytes += row.size();
                rows.push(row.clone());
            } else if preamble_bytes < JUDGED_BYTES {
                preamble_bytes += row.size() + size_of::<Row>();
                preamble.push(row.clone());
            }
        }
        if rows.is_empty() {
            return Err(grid.name.error("there is no table: the file is empty"));
        }
        if let Some((header, readings)) = super::kinetic::readings(&mut grid, &mut rows)? {
            return Self::of_rows(grid, &header, readings).excluding(reading);
        }
        let mut head = Self { preamble, section_has_ended, ..Self::unheaded(grid, rows) };
        let header = head.take_gct_header().unwrap_or_else(|| head.take_header(findings));
        head.set_headers(&header, &Missing::new(&reading.missing));
        if let Some(count) = head.metadata("!Sample_data_row_count") {
            head.declared_rows = count.cell(1).trim_matches('"').parse().ok();
        }
        if head.metadata("!series_matrix_table_begin").is_some() {
            head.format = Some("GEO series matrix");
        }
        head.excluding(reading)
    }

    fn excluding(mut self, reading: &Reading) -> Result<Self> {
        for name in &reading.exclude {
            let column = self.named_column("exclude", name)?;
            (self.headers[column], self.contents[column]) = (String::new(), Content::Nothing);
        }
        Ok(self)
    }

    /// A table that was put together in memory.
    pub fn of_rows(grid: Grid<'a>, header: &Row, mut rows: Vec<Row>) -> Self {
        rows.iter_mut().for_each(|row| row.is_data = true);
        let mut head = Self::unheaded(grid, rows);
        head.set_headers(header, &Missing::default());
        head
    }

    fn unheaded(grid: Grid<'a>, rows: Vec<Row>) -> Self {
        Self {
            grid,
            headers: Vec::new(),
            header_line: 0,
            contents: Vec::new(),
            rows,
            preamble: Vec::new(),
            titles: Vec::new(),
            annotation_columns: 0,
            declared_rows: None,
            format: None,
            mentions_cycles: false,
            section_has_ended: None,
        }
    }

    /// The comment above the header that begins with this cell.
    pub fn metadata(&self, key: &str) -> Option<&Row> {
        self.preamble.iter().find(|row| row.cell(0) == key)
    }

    /// GCT: a version, a line of sizes, the header, and in 1.3 rows that describe the samples.
    fn take_gct_header(&mut self) -> Option<Row> {
        let version = self.preamble.first()?.cell(0);
        let sizes =
            self.rows[0].cells().flat_map(str::split_whitespace).map(|size| size.parse::<usize>().ok());
        let (format, genes, annotation_columns, annotation_rows) =
            match (version, &sizes.collect::<Option<Vec<_>>>()?[..]) {
                ("#1.2", &[genes, _]) => ("GCT 1.2", genes, 1, 0),
                ("#1.3", &[genes, _]) => ("GCT 1.3", genes, 0, 0),
                ("#1.3", &[genes, _, columns, rows]) => ("GCT 1.3", genes, columns, rows),
                _ => return None,
            };
        let header = self.rows.get(annotation_rows.checked_add(1)?).and(self.rows.get(1))?.clone();
        self.rows.drain(..2 + annotation_rows);
        (self.format, self.declared_rows) = (Some(format), Some(genes));
        self.annotation_columns = annotation_columns.saturating_add(1);
        Some(header)
    }

    /// The header is the first row about as wide as the table, unless only the next one has times.
    fn take_header(&mut self, findings: &mut Findings) -> Row {
        let usual = |measure: fn(&Row) -> usize| {
            commonest(self.data_rows().map(measure)).map_or(1, |(usual, _)| usual)
        };
        let (extent, filled) = (usual(Row::extent), usual(Row::filled));
        // R and pandas leave the corner empty, which in a sheet of two columns is half of the header.
        let heads_times = |row: &Row| row.cells().any(|cell| names_time(cell).is_some());
        let is_wide = |row: &Row| {
            row.extent() + 1 >= extent
                && (2 * row.filled() > filled || extent == 2 && (row.extent() == 2 || heads_times(row)))
        };
        let heads_a_sheet = |row: &Row| heads_times(row) && row.cells().any(names_samples);
        let is_numeric = |row: &Row| 2 * row.cells().filter(|cell| is_number(cell)).count() >= row.filled();
        let is_text = |row: &Row| !row.cells().any(is_number);
        let has_times = |row: &Row| {
            read_times(
                &row.cells().filter(|cell| !cell.is_empty()).skip(1).take(JUDGED_COLUMNS).collect::<Vec<_>>(),
            )
        };
        if let Some(header) = grouped::header(&self.rows) {
            self.rows.remove(0);
            return header;
        }
        // A plate's settings may outnumber its wells, and rows that describe the samples are as wide as the header.
        let is_marked =
            |row: &Row| row.filled() > 4 && row.cells().take(2).any(|cell| is_among(cell, FIRST_HEADERS));
        let marked = self.rows.iter().position(|row| is_marked(row) && !is_numeric(row));
        let mut index = marked
            .or_else(|| self.rows.iter().position(|row| !row.is_comment() && is_wide(row)))
            .unwrap_or(0);
        if let [row, next, ..] = &self.rows[index..]
            && marked.is_none()
            && is_text(row)
            && (is_text(next) && (has_times(next).is_some() || heads_a_sheet(next))
                || next.cells().take(1).any(names_genes))
            && !row.cells().any(names_genes)
            && has_times(row).is_none()
        {
            index += 1;
        }
        let above = if index == 0 { self.preamble.last() } else { self.rows.get(index - 1) };
        if let Some(comment) = above.filter(|above| above.is_comment() && is_wide(above))
            && is_numeric(&self.rows[index])
            && (names_genes(comment.cell(0)) || has_times(comment).is_some())
            && !names_genes(self.rows[index].cell(0))
        {
            let header = comment.clone();
            self.rows.drain(..index);
            return header;
        }
        let (used, header) = match marked {
            Some(_) => (index..index + 1, self.rows[index].clone()),
            None => header_rows::join(&self.rows, index, extent),
        };
        if used.len() > 1 || used.start != index || header.filled() != self.rows[index].filled() {
            let example = header.cells().filter(|cell| !cell.is_empty()).last().unwrap_or_default();
            findings.add(
                Note::SpanningHeaders,
                message!("headers that span several columns were given to each, as in {}", quoted(example)),
            );
        }
        let titles: Vec<_> = self.rows.drain(..used.start).filter(|row| !row.is_comment()).collect();
        self.mentions_cycles = titles.iter().flat_map(Row::cells).any(mentions_cycles);
        if !titles.is_empty() {
            let texts = titles.iter().filter_map(|row| row.cells().find(|cell| !cell.is_empty()));
            let sentence = message!(
                "the header stands below {}: {}",
                Message::count(titles.len(), "row"),
                listed(texts)
            );
            findings.add(Note::TitleRows, sentence);
        }
        self.titles = titles;
        self.rows.drain(..used.len());
        let Some((index, timed)) = header_rows::with_row_of_times(&header, &self.rows) else { return header };
        let times = self.rows.remove(index);
        findings.add(Note::TimeRow, message!("times come from the row {}", quoted(times.cell(0))));
        timed
    }

    fn set_headers(&mut self, header: &Row, missing: &Missing) {
        self.header_line = header.line;
        self.headers = header.cells().take(header.extent()).map(String::from).collect();
        let data = || self.data_rows();
        let width = data().map(Row::extent).max().unwrap_or(0);
        // R writes no header over its row names.
        let is_one_short = width == self.headers.len() + 1 && data().all(|row| row.len() > header.len());
        let numbers_under_genes = names_genes(header.cell(0)) && data().all(|row| is_number(row.cell(1)));
        let is_usual = 2 * data().filter(|row| row.extent() == width).count() > data().count();
        let lacks_corner =
            is_one_short && (is_usual || data().all(|row| row.len() == width)) && !numbers_under_genes;
        if lacks_corner {
            self.headers.insert(0, String::new());
        }
        let judged = if self.headers.len() > JUDGED_COLUMNS { 12 } else { 40 };
        let content = |column: usize| {
            let cells = self
                .data_rows()
                .map(|row| row.cell(column))
                .filter(|cell| !missing.has_word(cell))
                .take(judged);
            match cells.fold((0, 0), |(numbers, all), cell| (numbers + usize::from(is_number(cell)), all + 1))
            {
                (_, 0) => Content::Nothing,
                (numbers, all) if 2 * numbers >= all => Content::Numbers,
                _ => Content::Text,
            }
        };
        self.contents = (0..self.headers.len()).map(content).collect();
    }

    /// The column that a key names, or an error that lists the headers.
    pub fn named_column(&self, key: &str, wanted: &str) -> Result<usize> {
        let exact = self.headers.iter().position(|header| header == wanted.trim());
        exact.or_else(|| self.find(|header| folded(header) == folded(wanted))).ok_or_else(|| {
            let help = match nearest(wanted, self.headers.iter().map(String::as_str)) {
                Some(header) => format!("did you mean {}?", quoted(header)),
                None => format!("the headers are {}", listed(&self.headers)),
            };
            self.error(message!("there is no column {}, which {} names", quoted(wanted), Remedy::name(key)))
                .with_help(help)
        })
    }

    pub fn find(&self, fits: impl Fn(&str) -> bool) -> Option<usize> {
        self.headers.iter().position(|header| fits(header))
    }

    /// The first cells of a column.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.data_rows().map(move |row| row.cell(column))
    }

    /// The columns whose headers fit. A header with a digit names a gene or a sample, never a kind of column,
    /// which spares a table of many columns most of the search.
    pub fn columns_named(&self, fits: impl Fn(&str) -> bool) -> Vec<usize> {
        let is_wide = self.headers.len() > JUDGED_COLUMNS;
        let may_fit = |header: &str| !is_wide || !header.bytes().any(|byte| byte.is_ascii_digit());
        (0..self.headers.len())
            .filter(|&column| may_fit(&self.headers[column]) && fits(&self.headers[column]))
            .collect()
    }

    /// Whether a column holds numbers with fractions, as no label or count does.
    pub fn has_fractions(&self, column: usize) -> bool {
        let is_fraction =
            |cell: &str| cell.trim_end_matches('0').trim_end_matches(['.', ',']).contains(['.', ',']);
        self.contents[column] == Content::Numbers && self.cells(column).any(is_fraction)
    }

    /// The first column that holds anything.
    pub fn first_column(&self) -> usize {
        self.contents.iter().position(|&content| content != Content::Nothing).unwrap_or(0)
    }

    /// The first rows, without comments and one-cell remarks.
    pub fn data_rows(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| !row.is_comment() && row.filled() > 1)
    }

    /// Whether a row is a comment or a footnote. Where rows are not genes, only a warning can account for it.
    pub fn is_remark(&self, row: &Row, findings: &mut Findings) -> bool {
        const MOST_WARNINGS: usize = 20;
        let text = || row.cells().find(|cell| !cell.is_empty()).unwrap_or_default();
        let is_remark = row.is_comment() || row.filled() == 1 || text().eq_ignore_ascii_case("total");
        if is_remark && findings.warnings.len() < MOST_WARNINGS {
            findings.add(
                Warning::Remark,
                message!(
                    "left out line {}, which is a comment, a total or has no values: {}",
                    row.line,
                    quoted(text())
                ),
            );
        }
        is_remark
    }

    /// The place of the header.
    pub fn place(&self) -> Place {
        self.grid.place(self.header_line)
    }

    /// An error about the header.
    pub fn error(&self, cause: impl Into<Message>) -> Error {
        self.place().error(cause)
    }

    /// Gives each row below the header to `visit`, once its width is known to fit.
    pub fn for_each_row(&mut self, mut visit: impl FnMut(&Self, &Row) -> Result<()>) -> Result<()> {
        let mut first_rows = std::mem::take(&mut self.rows).into_iter();
        let mut row = Row::default();
        loop {
            match first_rows.next() {
                Some(next) => row = next,
                None if self.section_has_ended != Some(true) && self.grid.rows.read(&mut row)? => {}
                None => return Ok(()),
            }
            if self.section_has_ended.is_some() && begins_section(&row) {
                return Ok(());
            }
            // Joined files repeat their header.
            let repeats_header = || {
                self.headers
                    .iter()
                    .enumerate()
                    .all(|(column, header)| header.is_empty() && column > 0 || row.cell(column) == header)
                    && self.headers.iter().skip(1).any(|header| !header.is_empty())
            };
            if row.is_comment() && !row.cells().skip(1).any(is_number) || !row.is_data && repeats_header() {
                continue;
            }
            self.check_width(&row)?;
            visit(self, &row)?;
        }
    }

    fn check_width(&self, row: &Row) -> Result<()> {
        let width = self.headers.len();
        // One cell is a footnote, unless it is a row with another separator.
        let is_unsplit = || {
            row.cell(0).split(['\t', ';', ',', ' ']).filter(|part| is_number(part)).count() > width / 2 + 1
        };
        let is_short =
            self.grid.separator.is_some() && row.len() < width && (row.filled() > 1 || is_unsplit());
        let is_long = row.len() > width && row.extent() > width;
        if row.is_comment() || !(is_short || is_long) {
            return Ok(());
        }
        let (count, help) = match is_short {
            true => (
                row.len(),
                "write NA for a missing value; if this is the last line, the file may be cut short",
            ),
            false => (
                row.extent(),
                "give every column a header, and put quotes around a cell that holds the separator",
            ),
        };
        let place = self.grid.place(row.line);
        Err(place
            .error(format!("the row has {}, but the header has {width}", counted(count, "cell")))
            .with_help(help))
    }

    /// The value of a cell, or an error that names its place.
    pub fn value(&self, numbers: &mut Numbers, row: &Row, column: usize) -> Result<f32> {
        numbers
            .read(row, column)
            .map_err(|error| self.grid.place(row.line).column(&self.headers[column]).locate(error))
    }

    /// The text of a cell that names a gene.
    pub fn name<'r>(&self, row: &'r Row, column: usize) -> Result<&'r str> {
        limits::NAME_BYTES.check(row.cell(column).len(), || self.grid.place(row.line))?;
        Ok(row.cell(column))
    }
}
