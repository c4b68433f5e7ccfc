//! The files that a user names, as a study's experiments.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::folder::holds_one_sample;
use crate::study::Location;
use crate::text::{Files, NamedFile};

/// An experiment for each input, unless they are the samples of one.
pub fn locations(files: &Arc<dyn Files>, inputs: &[PathBuf]) -> Vec<Location> {
    let is_a_sample = |path: &PathBuf| holds_one_sample(&NamedFile::new(files, Path::new(""), path));
    match inputs.len() > 1 && inputs.iter().take(2).all(is_a_sample) {
        true => vec![Location::List(inputs.to_vec())],
        false => inputs.iter().cloned().map(Location::Path).collect(),
    }
}

/// Notepad saves `study.toml` as `study.toml.txt`.
pub fn is_study_file(path: &Path) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    name.ends_with(".toml") || name.ends_with(".toml.txt")
}
