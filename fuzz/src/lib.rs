//! The reading half of cophase, compiled alone: instrumenting the sampler and the report would only slow the build.

#![expect(dead_code, unused_imports, reason = "the rest of cophase, which uses them, is left out")]

#[path = "../../src/error.rs"]
mod error;
#[path = "../../src/input/mod.rs"]
mod input;
#[path = "../../src/prepare/mod.rs"]
mod prepare;
#[path = "../../src/study/mod.rs"]
mod study;
#[path = "../../src/text/mod.rs"]
mod text;

use error::{Error, Result};
use serde_json::json;
use study::{Study, Table};

/// Reads bytes as an experiment's table, and as a gene list.
pub fn table(bytes: &[u8]) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let keys = json!({ "period": [1, 100], "time_unit": "h", "experiment": [{ "file": file.path() }] });
    check(&Study::from_tables(&keys, Vec::new()).unwrap());
    assert!(matches!(input::read_gene_list(file.path()), Ok(_) | Err(Error::Input { .. })));
}

/// Reads each line of the text as the header of a sample.
pub fn headers(text: &str) {
    let headers: Vec<_> = text.lines().map(String::from).collect();
    let values = (0..headers.len()).map(|sample| (sample as f64).sin());
    let table = Table::new(vec!["gene".into()], headers, values).unwrap();
    let keys = json!({ "period": [1, 100], "time_unit": "h", "values": "log2" });
    check(&Study::from_tables(&keys, vec![("a".into(), table)]).unwrap());
}

/// A study is either refused as input, or gives series that the sampler can rely on.
fn check(study: &Study) {
    let dataset = match prepare::prepare(study) {
        Ok(dataset) => dataset,
        Err(error) => return assert!(matches!(error, Error::Input { .. }), "{error}"),
    };
    assert!(dataset.genes.is_sorted_by(|a, b| a < b));
    for experiment in &dataset.experiments {
        assert!(experiment.times.is_sorted() && experiment.times.iter().all(|time| time.is_finite()));
        assert!(experiment.span() > 0.0 && experiment.genes.is_sorted_by(|a, b| a < b));
        assert_eq!(experiment.values.len(), experiment.genes.len() * experiment.times.len());
        for row in 0..experiment.genes.len() {
            let observed: Vec<_> = experiment.series(row).iter().filter(|value| !value.is_nan()).collect();
            assert!(observed.len() >= 3 && observed.iter().all(|value| value.is_finite()));
            assert!(observed.iter().any(|value| *value != observed[0]));
        }
    }
}
