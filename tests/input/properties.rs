//! A table reads back equal in any dialect, and no bytes cause a panic.

use cophase::{Error, InputTable, Study, internals::prepare};
use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use serde_json::json;

use crate::support::*;
use crate::workbooks::xlsx;

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        max_shrink_iters: 200,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

#[derive(Clone, Debug)]
struct Measured {
    times: Vec<f64>,
    genes: Vec<(String, Vec<f64>)>,
}

/// Uneven times in any order, awkward names, and up to one gap in each gene after the first.
fn measured() -> impl Strategy<Value = Measured> {
    let times = btree_set(0..40_u8, 4..10).prop_map(Vec::from_iter).prop_shuffle();
    let names = btree_set("[A-Z][a-zé ,;\"|-]{0,4}q[1-9]", 1..6);
    (times, names, vec((vec(-300..300_i32, 10), any::<Index>()), 6)).prop_map(|(times, names, rows)| {
        let gene = |(index, (name, (steps, gap))): (usize, (String, (Vec<i32>, Index)))| {
            // The last digit differs from sample to sample, so no row is constant.
            let mut values: Vec<_> =
                (0..).zip(&steps[..times.len()]).map(|(i, step)| f64::from(10 * step + i) / 100.0).collect();
            if let Some(value) = values.get_mut(gap.index(12)).filter(|_| index > 0) {
                *value = f64::NAN;
            }
            (name, values)
        };
        let genes = names.into_iter().zip(rows).enumerate().map(gene).collect();
        Measured { times: times.into_iter().map(|time| 0.5 * f64::from(time)).collect(), genes }
    })
}

#[derive(Clone, Debug)]
struct Dialect {
    layout: &'static str,
    header: &'static str,
    separator: &'static str,
    decimal: &'static str,
    gap: &'static str,
    quotes_all: bool,
    padding: &'static str,
    title: &'static str,
    line_end: &'static str,
    container: &'static str,
}

fn dialect() -> impl Strategy<Value = Dialect> {
    let one_of = |choices: &'static [&'static str]| select(choices);
    let table =
        (one_of(&["wide", "transposed", "long"]), one_of(&["@", "ZT@", "X@", "@h", "liver_CT@_rep1", "T@"]));
    let cells =
        (one_of(&[",", "\t", ";"]), one_of(&[".", ","]), one_of(&["", "NA", "NaN", "#N/A"]), any::<bool>());
    let lines =
        (one_of(&["", " "]), one_of(&["", "Liver\n\n", "# a, b; c\n"]), one_of(&["\n", "\r\n", "\r"]));
    (table, cells, lines, one_of(&["plain", "bom", "utf16", "gzip", "xlsx"])).prop_map(
        |((layout, header), (separator, decimal, gap, quotes_all), (padding, title, line_end), container)| {
            Dialect {
                layout,
                header,
                separator,
                decimal,
                gap,
                quotes_all,
                padding,
                title,
                line_end,
                container,
            }
        },
    )
}

impl Dialect {
    fn rows(&self, table: &Measured) -> Vec<Vec<String>> {
        let number = |value: &f64| {
            if value.is_nan() { self.gap.into() } else { value.to_string().replace('.', self.decimal) }
        };
        let row = |first: &str, rest: Vec<String>| [vec![first.to_string()], rest].concat();
        let times = || table.times.iter().map(|time| self.header.replace('@', &number(time)));
        let genes = table.genes.iter();
        let (header, body): (_, Vec<_>) = match self.layout {
            "wide" => (
                row("gene", times().collect()),
                genes.map(|(name, values)| row(name, values.iter().map(number).collect())).collect(),
            ),
            "transposed" => {
                let sample = |(index, time): (usize, String)| {
                    row(&time, genes.clone().map(|gene| number(&gene.1[index])).collect())
                };
                (
                    row("time", genes.clone().map(|gene| gene.0.clone()).collect()),
                    times().enumerate().map(sample).collect(),
                )
            }
            _ => {
                let rows = genes.flat_map(|(name, values)| {
                    times().zip(values).map(|(time, value)| row(name, vec![time, number(value)]))
                });
                (row("gene", vec!["time".into(), "value".into()]), rows.collect())
            }
        };
        [vec![header], body].concat()
    }

    fn write(&self, table: &Measured) -> Vec<u8> {
        let mut rows = self.rows(table);
        if self.container == "xlsx" {
            return xlsx(&rows, |_| ());
        }
        for cell in rows.iter_mut().flatten() {
            if self.quotes_all || cell.contains(self.separator) || cell.contains('"') {
                *cell = format!("\"{}\"", cell.replace('"', "\"\""));
            }
            *cell = format!("{0}{cell}{0}", self.padding);
        }
        let text = format!("{}{}", self.title, join(&rows, self.separator)).replace('\n', self.line_end);
        match self.container {
            "bom" => format!("\u{feff}{text}").into_bytes(),
            "utf16" => utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
            "gzip" => gzip(text.as_bytes()),
            _ => text.into_bytes(),
        }
    }
}

/// Any failure must be the input's fault, not the system's or the program's.
fn assert_survives(study: cophase::Result<Study>) {
    let outcome = study.and_then(|study| prepare(&study));
    assert!(matches!(outcome, Ok(_) | Err(Error::Input { .. })), "{outcome:?}");
}

fn assert_file_survives(bytes: &[u8]) {
    let folder = Folder::new().with("a", bytes);
    let file = folder.0.path().join("a");
    assert_survives(Study::from_tables(
        &json!({ "period": 24, "experiment": [{ "file": file }] }),
        Vec::new(),
    ));
    assert_survives(Study::load(&file));
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_table_reads_back_equal_in_any_dialect(table in measured(), dialect in dialect()) {
        let outcome = read(dialect.write(&table), "--period 100 --time-unit h");
        prop_assert_eq!(outcome.series().len(), table.genes.len());
        for (gene, values) in &table.genes {
            // The printed table quotes a name as R and pandas need it.
            let name = if gene.contains('"') { format!("\"{}\"", gene.replace('"', "\"\"")) } else { gene.clone() };
            outcome.has("a", &name, &table.times, values);
        }
    }

    #[test]
    fn arbitrary_bytes_never_panic(bytes in vec(any::<u8>(), 0..300), text in "[0-9,;\t\n\"#.a -]{0,200}") {
        assert_file_survives(&bytes);
        assert_file_survives(text.as_bytes());
    }

    #[test]
    fn a_damaged_table_never_panics(table in measured(), dialect in dialect(), harm in vec((any::<Index>(), any::<u8>()), 1..5)) {
        let mut bytes = dialect.write(&table);
        for (place, byte) in harm {
            *place.get_mut(&mut bytes) = byte;
        }
        assert_file_survives(&bytes);
    }

    #[test]
    fn arbitrary_headers_and_values_never_panic(
        headers in vec("(ZT|CT|X|T|day|S|é|)[-._ ]?[0-9]{0,3}([.,:][0-9]{1,3})?(h|min|d|İ|_[0-9a-c]|)", 6),
        values in vec(any::<f64>(), 12),
        scale in select(&["log2", "linear", "counts"][..]),
    ) {
        let table = InputTable::new(vec!["a".into(), "b".into()], headers, values).unwrap();
        let keys = json!({ "period": 24, "time_unit": "h", "values": scale, "normalise": true });
        assert_survives(Study::from_tables(&keys, vec![("a".into(), table)]));
    }
}
