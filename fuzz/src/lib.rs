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

const TABLE: &str = "gene,S1,S2,S3,S4,S5,S6\nDbp,1,3,7,6,2,0\nPer2,4,2,1,0,3,5\n";

/// Reads bytes as each kind of file that a user gives.
pub fn table(bytes: &[u8]) {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        folder.path().join(name)
    };
    let study = |experiment: serde_json::Value| {
        Study::from_tables(&json!({ "period": [1, 100], "time_unit": "h", "experiment": [experiment] }), Vec::new()).unwrap()
    };
    let (file, plain) = (write("ZT0", bytes), write("plain", TABLE.as_bytes()));
    check(prepare::prepare(&study(json!({ "file": file }))));
    check(prepare::prepare_conditions(&study(json!({ "file": file })), None));
    check(prepare::prepare(&study(json!({ "file": plain, "samples": file }))));
    check(prepare::prepare(&study(json!({ "file": plain, "samples": file, "adjust": "subject" }))));
    if input::holds_one_sample(&file) {
        // The other samples differ in a digit, so that rows vary and names may disagree.
        let other = |time: u8| {
            let changed: Vec<_> = bytes.iter().map(|&byte| if byte == b'5' { b'0' + time } else { byte }).collect();
            write(&format!("ZT{time}"), &changed)
        };
        check(prepare::prepare(&study(json!({ "file": [file, other(2), other(4), other(6)] }))));
    }
    assert!(matches!(input::read_gene_list(&file), Ok(_) | Err(Error::Input { .. })));
    assert!(matches!(Study::load(&file), Ok(_) | Err(Error::Input { .. })));
}

/// Reads each line of the text as the header of a sample.
pub fn headers(text: &str) {
    let headers: Vec<_> = text.lines().map(String::from).collect();
    let values = (0..headers.len()).map(|sample| (sample as f64).sin());
    let table = Table::new(vec!["gene".into()], headers, values).unwrap();
    let keys = json!({ "period": [1, 100], "time_unit": "h", "values": "log2" });
    let study = Study::from_tables(&keys, vec![("a".into(), table)]).unwrap();
    check(prepare::prepare(&study));
    check(prepare::prepare_conditions(&study, None));
}

/// A study is either refused as input, or gives series that the sampler can rely on.
fn check(prepared: Result<prepare::Dataset>) {
    let dataset = match prepared {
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
