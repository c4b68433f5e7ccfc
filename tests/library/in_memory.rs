//! From bytes to a whole results folder, with no disk.

use std::path::Path;
use std::sync::Arc;

use cophase::internals::{Files, Keys, MemoryFiles, NamedFile, results_files};
use cophase::{GeneSets, Settings, Silent, Study};

const STUDY: &str = "period = 24\naliases = 'names/aliases.csv'\n\n[[experiment]]\nfile = 'counts'\nsamples = './sheet.csv'\n";

/// A study file, a folder with a file for each sample, a sheet, aliases and gene sets.
fn inputs() -> Vec<(String, Vec<u8>)> {
    let sample = |sample: usize| {
        let count = |gene: usize| {
            let wave = f64::from(gene < 12) * (0.2618 * (2 * sample + gene) as f64).cos();
            format!(
                "id{gene}\t{:.0}\n",
                500.0 * (wave + 0.1 * ((gene * 131 + sample * sample * 17) as f64).sin()).exp2()
            )
        };
        (format!("lab/counts/s{sample}.txt"), (0..40).map(count).collect::<String>())
    };
    let sheet: String = (0..12).map(|sample| format!("s{sample},{}\n", 2 * sample)).collect();
    let members: String = (1..12).map(|gene| format!("\tid{gene}")).collect();
    let others = [
        ("lab/study.toml", STUDY.to_owned()),
        ("lab/sheet.csv", format!("sample,time\n{sheet}")),
        ("lab/names/aliases.csv", "alias,gene\nid0,Dbp\n".into()),
        ("sets.gmt", format!("clock\t\tDbp{members}\n")),
    ];
    let all = (0..12).map(sample).chain(others.map(|(path, text)| (path.to_owned(), text)));
    all.map(|(path, text)| (path, text.into_bytes())).collect()
}

fn write_all(folder: &Path, files: &[(String, Vec<u8>)]) {
    for (path, bytes) in files {
        std::fs::create_dir_all(folder.join(path).parent().unwrap()).unwrap();
        std::fs::write(folder.join(path), bytes).unwrap();
    }
}

#[test]
fn files_in_memory_give_the_folder_that_files_on_a_disk_give() -> cophase::Result<()> {
    let files: Arc<dyn Files> = Arc::new(MemoryFiles::from_iter(inputs()));
    let study = Study::load_with(&files, Path::new("lab/study.toml"), Keys::default())?;
    let mut results = cophase::run(&study, &Settings::default(), &Silent)?;
    results.enrich(&GeneSets::of_file(&NamedFile::new(&files, Path::new(""), Path::new("sets.gmt")))?)?;
    let made = results_files(&results)?;
    assert!(made.iter().any(|(path, _)| path == "report.html") && results.plot("Dbp").is_ok());

    let scratch = tempfile::tempdir().unwrap();
    let [given, unpacked, saved] = ["given", "unpacked", "saved"].map(|name| scratch.path().join(name));
    write_all(&unpacked, &made);
    cophase::load(&unpacked)?.save(&saved)?;
    for (path, bytes) in &made {
        assert!(std::fs::read(saved.join(path)).unwrap() == *bytes, "{path}");
    }
    write_all(&given, &inputs());
    let from_disk =
        cophase::run(&Study::load(&given.join("lab/study.toml"))?, &Settings::default(), &Silent)?;
    assert_eq!(from_disk.genes().to_tsv(), results.genes().to_tsv());
    Ok(())
}

#[test]
fn a_file_that_is_not_in_memory_is_not_sought_on_the_disk() {
    let files: Arc<dyn Files> = Arc::new(MemoryFiles::from_iter([("Cargo.tml", &b""[..])]));
    let error = Study::load_with(&files, Path::new("Cargo.toml"), Keys::default()).unwrap_err();
    assert!(
        error.to_string().contains("no such file") && error.help().unwrap().contains("Cargo.tml"),
        "{error}"
    );
}
