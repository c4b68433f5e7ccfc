//! `*` and `?` in lists of files, which cmd.exe and PowerShell leave to the program.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use clap::{Command, Error};
use glob::MatchOptions;

/// Replaces each pattern in a list of files with its matches, in the order of their names.
///
/// Other arguments stay as they are: a gene's name or a regular expression may hold these signs too.
pub fn expand(command: Command, arguments: Vec<OsString>) -> Result<Vec<OsString>, Error> {
    let mut patterns = listed_paths(command, &arguments);
    // A name with these signs is possible on Unix, and `\\?\C:\` starts a long path on Windows.
    patterns.retain(|path| path.to_string_lossy().contains(['*', '?']) && path.symlink_metadata().is_err());
    let mut expanded = Vec::new();
    for argument in arguments {
        match argument.to_str().filter(|_| patterns.iter().any(|path| path.as_os_str() == argument)) {
            Some(pattern) => expanded.extend(matches(pattern)?),
            None => expanded.push(argument),
        }
    }
    Ok(expanded)
}

/// The values of the subcommand's positional lists of paths. None if the call is wrong, which parsing reports.
fn listed_paths(mut command: Command, arguments: &[OsString]) -> Vec<PathBuf> {
    let parsed = command.try_get_matches_from_mut(arguments).unwrap_or_default();
    let Some((name, values)) = parsed.subcommand() else { return Vec::new() };
    let positionals = command.find_subcommand(name).into_iter().flat_map(Command::get_positionals);
    let lists = positionals.filter(|list| list.get_num_args().is_some_and(|count| count.max_values() > 1));
    lists.filter_map(|list| values.try_get_many(list.get_id().as_str()).ok()?).flatten().cloned().collect()
}

fn matches(pattern: &str) -> Result<Vec<OsString>, Error> {
    let options = MatchOptions {
        case_sensitive: !cfg!(windows),
        require_literal_separator: true,
        require_literal_leading_dot: true,
    };
    // Brackets are plain characters to Windows, as in `liver [old]`.
    let found = glob::glob_with(&pattern.replace('[', "[[]"), options).into_iter().flatten().flatten();
    let found: Vec<_> = found.filter(|path| !is_excels_own(path)).map(PathBuf::into_os_string).collect();
    match found.is_empty() {
        true => Err(Error::raw(ErrorKind::InvalidValue, format!("{pattern}: no file or folder matches\n"))),
        false => Ok(found),
    }
}

/// Excel keeps a hidden `~$a.xlsx` beside an open `a.xlsx`.
fn is_excels_own(path: &Path) -> bool {
    path.file_name().and_then(OsStr::to_str).is_some_and(|name| name.starts_with("~$"))
}
