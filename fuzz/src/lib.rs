//! Any bytes and any headers, through the readers.

use std::path::Path;
use std::sync::Arc;

use cophase_core::data::Dataset;
use cophase_core::{Error, Result};
use cophase_read::prepare::Design;
use cophase_read::study::{Keys, Study, Table};
use cophase_read::text::{Files, MemoryFiles, NamedFile};
use cophase_read::{Aim, GeneSets, detect, prepare, read_gene_list};
use serde_json::json;

const TABLE: &str = "gene,S1,S2,S3,S4,S5,S6\nDbp,1,3,7,6,2,0\nPer2,4,2,1,0,3,5\n";

/// Reads bytes as each kind of file that a user gives.
pub fn table(bytes: &[u8]) {
    // The other samples differ in a digit, so that rows vary and names may disagree.
    let sample = |time: u8| {
        let changed = bytes.iter().map(|&byte| if byte == b'5' { b'0' + time } else { byte });
        (format!("ZT{time}"), changed.collect::<Vec<_>>())
    };
    let given = [("ZT0".into(), bytes.to_vec()), ("plain".into(), TABLE.into())];
    let files: Arc<dyn Files> = Arc::new(MemoryFiles::from_iter(given.into_iter().chain([2, 4, 6].map(sample))));
    let study = |input: serde_json::Value, mut keys: serde_json::Value| {
        (keys["period"], keys["time_unit"]) = (json!([1, 100]), json!("h"));
        let inputs = vec![serde_json::from_value(input).unwrap()];
        Study::from_files(&files, inputs, serde_json::from_value(keys).unwrap()).unwrap()
    };
    check(prepare::prepare(&study(json!("ZT0"), json!({}))));
    check(prepare::prepare_conditions(&study(json!("ZT0"), json!({})), None));
    check_design(&study(json!("ZT0"), json!({})));
    check_design(&study(json!("plain"), json!({ "samples": "ZT0" })));
    check(prepare::prepare(&study(json!("plain"), json!({ "samples": "ZT0" }))));
    check(prepare::prepare(&study(json!("plain"), json!({ "samples": "ZT0", "adjust": "subject" }))));
    let file = NamedFile::new(&files, Path::new(""), Path::new("ZT0"));
    if detect::holds_one_sample(&file) {
        check(prepare::prepare(&study(json!(["ZT0", "ZT2", "ZT4", "ZT6"]), json!({}))));
    }
    assert!(matches!(read_gene_list(&file), Ok(_) | Err(Error::Input { .. })));
    assert!(matches!(GeneSets::of_file(&file), Ok(_) | Err(Error::Input { .. })));
    assert!(matches!(Study::load_with(&files, Path::new("ZT0"), Keys::default()), Ok(_) | Err(Error::Input { .. })));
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
    check_design(&study);
}

fn check_design(study: &Study) {
    for aim in [Aim::OneCondition, Aim::Comparison { by: None }] {
        match Design::of(study, aim) {
            Ok(design) => assert!(design.rows.iter().all(|row| row.len() == design.headers.len())),
            Err(error) => assert!(matches!(error, Error::Input { .. }), "{error}"),
        }
    }
}

/// A study is either refused as input, or gives series that the sampler can rely on.
fn check(prepared: Result<Dataset>) {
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
