//! The paths of a manifest, which must not lead out of the folder on any system.

use std::path::{Path, PathBuf};

use cophase_core::{Error, Result};

/// The place of `name`, which has `/` between its parts, spelled with the system's own separator.
pub fn within(root: &Path, name: &str) -> PathBuf {
    name.split_terminator('/').fold(root.to_path_buf(), |path, part| path.join(part))
}

/// Whether `name` means the same place inside a folder everywhere.
///
/// Windows takes `\` for a separator and `:` for a drive or a stream, and drops dots and spaces from the end of
/// a name. The last rule also refuses `.` and `..`.
pub fn stays_inside(name: &str) -> bool {
    let odd = |c: char| c == '\\' || c == ':' || c.is_control();
    name.split('/').all(|part| !part.is_empty() && !part.contains(odd) && !part.ends_with(['.', ' ']))
}

/// What stands where a folder on the way to `name` should be: a file, a symbolic link or a Windows junction.
/// The root itself may be a link.
pub fn false_folder(root: &Path, name: &str) -> Option<PathBuf> {
    let mut folders = name.match_indices('/').map(|(end, _)| within(root, &name[..end]));
    folders.find(|path| path.symlink_metadata().is_ok_and(|found| !found.is_dir()))
}

/// Fails unless `name` is reached through real folders alone.
pub fn require_real_folders(root: &Path, name: &str) -> Result<()> {
    false_folder(root, name).map_or(Ok(()), |path| Err(in_the_way(&path)))
}

pub fn in_the_way(path: &Path) -> Error {
    let reason =
        if path.is_symlink() { "cophase does not write through links" } else { "cophase did not write it" };
    Error::input(format!("{} is in the way, and {reason}", path.display()))
        .with_help("move it, or name another folder")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_that_leaves_the_folder_on_one_system_is_refused_on_all() {
        for inside in ["genes.tsv", "figures/genes/a..svg", "figures/genes/aux.svg", "study/é.tsv"] {
            assert!(stays_inside(inside), "{inside}");
        }
        let outside =
            ["", "/a", "../a", "a/../../b", "./a", "a//b", "a/", r"..\a", r"\\host\a", "C:/a", "C:a"];
        for outside in outside.into_iter().chain([".. /a", "a.tsv:stream", "a\0"]) {
            assert!(!stays_inside(outside), "{outside}");
        }
    }
}
