//! What each dropped file or folder is for. The page shows the guess, and the user can change it.

use std::path::Path;
use std::sync::Arc;

use cophase_read::detect::{Kind, is_study_file, kind_of};
use cophase_read::partition;

use cophase_read::text::{Files, NamedFile};
use serde::Serialize;

use crate::request::STORED_ANALYSIS;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Data,
    Samples,
    Aliases,
    Stages,
    Sets,
    /// A results folder, to learn a clock from.
    Like,
    Unused,
}

#[derive(Debug, PartialEq, Serialize)]
pub struct Item {
    path: String,
    role: Role,
}

pub fn sort(files: &Arc<dyn Files>, paths: &[String]) -> Vec<Item> {
    let kind = |path: &str| kind_of(&NamedFile::new(files, Path::new(""), Path::new(path)));
    let item = |path: &String| {
        let role = match kind(path) {
            _ if is_study_file(Path::new(path)) => Role::Data,
            _ if path.to_lowercase().trim_end_matches(".gz").ends_with(".gmt") => Role::Sets,
            Kind::Sheet => Role::Samples,
            Kind::Aliases => Role::Aliases,
            Kind::Stages => Role::Stages,
            // A file that was chosen by itself gets its error, but a folder may hold anything.
            Kind::Unreadable if path.contains('/') => Role::Unused,
            _ => Role::Data,
        };
        Item { path: path.clone(), role }
    };
    let mut items = Vec::new();
    for group in partition(paths.iter().map(|path| path.split('/').next())) {
        let paths: Vec<_> = group.into_iter().map(|index| &paths[index]).collect();
        let folder = paths[0].split_once('/').map(|(folder, _)| folder);
        let samples = || paths.iter().filter(|path| kind(path) == Kind::OneSample).take(2).count();
        let has_study = paths.iter().any(|path| is_study_file(Path::new(path)));
        if let Some(results) =
            paths.iter().find_map(|path| path.strip_suffix(STORED_ANALYSIS)?.strip_suffix('/'))
        {
            items.push(Item { path: results.into(), role: Role::Like });
            let is_beside = |path: &&String| !Path::new(path).starts_with(results);
            items.extend(paths.into_iter().filter(is_beside).map(item));
            continue;
        }
        match folder.filter(|folder| !has_study && (kind(folder) == Kind::OneSample || samples() == 2)) {
            Some(folder) => {
                items.push(Item { path: folder.into(), role: Role::Data });
                let beside = paths.into_iter().filter(|path| path.matches('/').count() == 1).map(item);
                items.extend(beside.filter(|item| !matches!(item.role, Role::Data | Role::Unused)));
            }
            None => items.extend(paths.into_iter().map(item)),
        }
    }
    settle(&mut items);
    items
}

/// A study file names its own files, a study has one file of each other kind, and a lone file is its data.
fn settle(items: &mut [Item]) {
    let study = items.iter().position(|item| is_study_file(Path::new(&item.path)));
    if !items.iter().any(|item| item.role == Role::Data) {
        items
            .iter_mut()
            .filter(|item| !matches!(item.role, Role::Sets | Role::Like))
            .take(1)
            .for_each(|item| item.role = Role::Data);
    }
    let mut seen = Vec::new();
    for (index, item) in items.iter_mut().enumerate() {
        let is_named_by_study =
            study.is_some_and(|study| study != index) && !matches!(item.role, Role::Sets | Role::Like);
        if is_named_by_study || item.role != Role::Data && seen.contains(&item.role) {
            item.role = Role::Unused;
        }
        seen.push(item.role);
    }
}

#[cfg(test)]
mod tests {
    use cophase_read::text::MemoryFiles;

    use super::*;

    const TABLE: &str = "gene,S1,S2,S3,S4\nDbp,1,2,3,4\nPer2,4,2,3,1\n";
    const SHEET: &str = "sample,time,RIN\nS1,0,8.5\nS2,6,9.1\n";
    const SAMPLE: &str = "Dbp\t12\nPer2\t40\n";

    fn sorted(given: &[(&str, &str)]) -> Vec<(String, Role)> {
        let files: Arc<dyn Files> =
            Arc::new(given.iter().map(|(path, text)| (path, text.as_bytes())).collect::<MemoryFiles>());
        let paths: Vec<_> = given.iter().map(|(path, _)| path.to_string()).collect();
        sort(&files, &paths).into_iter().map(|item| (item.path, item.role)).collect()
    }

    fn roles(given: &[(&str, &str)]) -> Vec<Role> {
        sorted(given).into_iter().map(|(_, role)| role).collect()
    }

    #[test]
    fn files_are_known_by_what_they_hold() {
        let long = "gene,time,value\nDbp,0,1.5\nDbp,4,2.5\n";
        let given = [
            ("a", SHEET),
            ("b", "ENSG01\tDBP\nENSG02\tPER2\n"),
            ("c", TABLE),
            ("d.gmt", "set\t\tDbp\n"),
            ("e", long),
        ];
        assert_eq!(roles(&given), [Role::Samples, Role::Aliases, Role::Data, Role::Sets, Role::Data]);
        assert_eq!(roles(&[("a", SHEET)]), [Role::Data]);
        assert_eq!(
            roles(&[("f/a", TABLE), ("f/study.toml", "time_unit = \"h\"\nperiod = [20, 28]\n")]),
            [Role::Unused, Role::Data]
        );
        assert_eq!(roles(&[("f/a", TABLE), ("f/notes", "Liver, 2020\n")]), [Role::Data, Role::Unused]);
    }

    #[test]
    fn a_results_folder_is_one_item() {
        let given = [("r/genes.tsv", TABLE), ("r/cophase-store/analysis.bin", ""), ("a", TABLE)];
        assert_eq!(sorted(&given), [("r".into(), Role::Like), ("a".into(), Role::Data)]);
    }

    #[test]
    fn a_folder_of_samples_is_one_experiment() {
        let given = [("q/S1.txt", SAMPLE), ("q/S2.txt", SAMPLE), ("q/sheet.csv", SHEET)];
        assert_eq!(sorted(&given), [("q".into(), Role::Data), ("q/sheet.csv".into(), Role::Samples)]);
    }
}
