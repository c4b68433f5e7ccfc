//! Tables as typed columns, and as tab-separated text.

use cophase_core::data::Symbols;
use cophase_core::text::{inert, to_digits};

/// The values of one column.
#[derive(Clone, Debug, PartialEq)]
pub enum Column {
    /// Names and words, as the input gave them.
    Text(Vec<String>),
    /// Counts and ranks.
    Integer(Vec<i64>),
    /// Measurements. NaN is a missing value.
    Number(Vec<f64>),
    /// Yes or no.
    Flag(Vec<bool>),
}

/// Named columns of one length: a table of the results folder.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    columns: Vec<(String, Column)>,
    /// The text columns that hold nothing of the user's, and so are written as they are.
    codes: Vec<String>,
}

impl Column {
    fn len(&self) -> usize {
        match self {
            Self::Text(values) => values.len(),
            Self::Integer(values) => values.len(),
            Self::Number(values) => values.len(),
            Self::Flag(values) => values.len(),
        }
    }

    /// Cuts the column to this length, or lengthens it with blanks.
    fn pad(&mut self, rows: usize) {
        match self {
            Self::Text(values) => values.resize(rows, String::new()),
            Self::Integer(values) => values.resize(rows, 0),
            Self::Number(values) => values.resize(rows, f64::NAN),
            Self::Flag(values) => values.resize(rows, false),
        }
    }

    /// Puts the values of a column of the same type in place of those from this row on.
    fn replace_from(&mut self, row: usize, other: Self) {
        self.pad(row);
        match (self, other) {
            (Self::Text(values), Self::Text(more)) => values.extend(more),
            (Self::Integer(values), Self::Integer(more)) => values.extend(more),
            (Self::Number(values), Self::Number(more)) => values.extend(more),
            (Self::Flag(values), Self::Flag(more)) => values.extend(more),
            _ => unreachable!("columns of one name have one type"),
        }
    }

    fn write_field(&self, row: usize, separator: char, is_code: bool, out: &mut String) {
        let mut put = |field: &str| out.push_str(field);
        match self {
            Self::Text(values) if is_code => put(&values[row]),
            Self::Text(values) => match inert(&values[row]) {
                field if field.contains(separator) && !field.starts_with('"') => put(&format!("\"{field}\"")),
                field => put(&field),
            },
            Self::Integer(values) => put(itoa::Buffer::new().format(values[row])),
            Self::Number(values) if values[row].is_nan() => put("NA"),
            Self::Number(values) => put(zmij::Buffer::new().format(values[row])),
            Self::Flag(values) => put(if values[row] { "true" } else { "false" }),
        }
    }
}

impl Table {
    /// The columns with their names, from left to right.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = (&str, &Column)> {
        self.columns.iter().map(|(name, column)| (name.as_str(), column))
    }

    /// The column of this name.
    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns().find_map(|(own, column)| (own == name).then_some(column))
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, |(_, column)| column.len())
    }

    /// This table's columns, and then those of another with the same rows.
    pub(super) fn beside(mut self, right: Self) -> Self {
        self.columns.extend(right.columns);
        self.codes.extend(right.codes);
        self
    }

    /// Adds the column `symbol`, where some gene of the study is better known by an alias.
    pub(super) fn with_symbols(self, symbols: &Symbols) -> Self {
        let Some(Column::Text(genes)) = self.column("gene").filter(|_| symbols.are_aliases()) else {
            return self;
        };
        let column = TableBuilder::new(genes).text("symbol", |gene| symbols.of(gene)).finish();
        self.beside(column)
    }

    /// This table's rows, and then another's. A column that only one has is blank in the other's rows.
    pub(super) fn above(mut self, lower: Self) -> Self {
        let (upper_rows, rows) = (self.rows(), self.rows() + lower.rows());
        for (name, column) in lower.columns {
            let at = self.columns.iter().position(|(own, _)| *own == name).unwrap_or_else(|| {
                let mut blank = column.clone();
                blank.pad(0);
                self.columns.push((name, blank));
                self.columns.len() - 1
            });
            self.columns[at].1.replace_from(upper_rows, column);
        }
        self.columns.iter_mut().for_each(|(_, column)| column.pad(rows));
        self
    }

    #[doc(hidden)]
    pub fn to_tsv(&self) -> Vec<u8> {
        self.with_header('\t')
    }

    pub(super) fn to_csv(&self) -> Vec<u8> {
        self.with_header(',')
    }

    /// Tab-separated, for formats that have no header.
    pub(super) fn to_rows(&self) -> Vec<u8> {
        self.append_rows(String::new(), '\t')
    }

    fn with_header(&self, separator: char) -> Vec<u8> {
        let names: Vec<_> = self.columns().map(|(name, _)| inert(name)).collect();
        self.append_rows(names.join(&separator.to_string()) + "\n", separator)
    }

    fn append_rows(&self, mut out: String, separator: char) -> Vec<u8> {
        out.reserve(self.rows() * self.columns.len() * 9);
        let are_codes: Vec<bool> = self.columns.iter().map(|(name, _)| self.codes.contains(name)).collect();
        for row in 0..self.rows() {
            for (index, (_, column)) in self.columns.iter().enumerate() {
                column.write_field(row, separator, are_codes[index], &mut out);
                out.push(if index + 1 == self.columns.len() { '\n' } else { separator });
            }
        }
        out.into_bytes()
    }
}

/// Builds a table a column at a time from its rows.
pub struct TableBuilder<'a, Row> {
    rows: &'a [Row],
    table: Table,
}

impl<'a, Row> TableBuilder<'a, Row> {
    pub fn new(rows: &'a [Row]) -> Self {
        Self { rows, table: Table::default() }
    }

    fn add<T>(mut self, name: &str, kind: fn(Vec<T>) -> Column, value: impl Fn(&'a Row) -> T) -> Self {
        self.table.columns.push((name.to_owned(), kind(self.rows.iter().map(value).collect())));
        self
    }

    pub fn text(self, name: &str, value: impl Fn(&'a Row) -> &'a str) -> Self {
        self.add(name, Column::Text, |row| value(row).to_owned())
    }

    /// Text of our own making, which may begin with a minus sign.
    pub fn code(mut self, name: &str, value: impl Fn(&'a Row) -> &'a str) -> Self {
        self.table.codes.push(name.to_owned());
        self.text(name, value)
    }

    pub fn count(self, name: &str, value: impl Fn(&'a Row) -> usize) -> Self {
        self.add(name, Column::Integer, |row| value(row) as i64)
    }

    pub fn flag(self, name: &str, value: impl Fn(&'a Row) -> bool) -> Self {
        self.add(name, Column::Flag, value)
    }

    /// Numbers with every digit kept.
    pub fn exact(self, name: &str, value: impl Fn(&'a Row) -> f64) -> Self {
        self.add(name, Column::Number, value)
    }

    /// Numbers rounded here, so that the columns and the files hold the same values.
    pub fn number<T: Into<f64>>(self, name: &str, value: impl Fn(&'a Row) -> T) -> Self {
        self.exact(name, |row| six_digits(value(row).into()))
    }

    /// A mean with its interval, as `name`, `name_low` and `name_high`.
    pub fn interval<T: Into<f64> + Copy>(self, name: &str, value: impl Fn(&'a Row) -> [T; 3]) -> Self {
        self.number(name, |row| value(row)[0])
            .number(&format!("{name}_low"), |row| value(row)[1])
            .number(&format!("{name}_high"), |row| value(row)[2])
    }

    pub fn finish(self) -> Table {
        self.table
    }
}

pub fn six_digits(value: f64) -> f64 {
    to_digits(value, 6)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_are_short_and_typed() {
        let rows = [("=A", 0.1f32.into()), ("b\"", f64::NAN), ("c", 1.234_567_89e-200), ("d", -12_345_678.0)];
        let table = TableBuilder::new(&rows)
            .text("name", |row| row.0)
            .number("value", |row| row.1)
            .count("length", |row| row.0.len())
            .flag("positive", |row| row.1 > 0.0)
            .finish();
        let expected = "name\tvalue\tlength\tpositive\n'=A\t0.1\t2\ttrue\n\"b\"\"\"\tNA\t2\tfalse\n\
                        c\t1.23457e-200\t1\ttrue\nd\t-12345700.0\t1\tfalse\n";
        assert_eq!(String::from_utf8(table.to_tsv()).unwrap(), expected);
    }
}
