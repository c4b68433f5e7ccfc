//! Which files are an experiment's samples, and the name of each.

use std::path::{Path, PathBuf};

use cophase_core::text::{Findings, Place, listed};
use cophase_core::{Result, message};

use super::sample_file::Top;
use super::vendors::KNOWN_ENDINGS;
use crate::grid::open::with_grid;
use crate::study::{Data, Plan, TimeSource};
use crate::tally::commonest;
use crate::text::{Entry, NamedFile, Origin, Source, limits};
use cophase_core::text::{Note, Warning};

const EXTENSIONS: [&str; 10] = ["txt", "tsv", "csv", "tab", "counts", "count", "out", "htseq", "sf", "xlsx"];
const DEEPEST: usize = 3;

/// One sample's file.
pub struct SampleFile {
    pub name: String,
    pub file: NamedFile,
}

/// Whether this is one sample's file, or a folder with one sample's results.
pub fn holds_one_sample(file: &NamedFile) -> bool {
    match file.entry() {
        Some(Entry::Folder) => {
            below(file).is_ok_and(|files| known(&files).is_some_and(|files| files.len() == 1))
        }
        Some(Entry::File) => is_a_sample(file),
        Some(Entry::Other) | None => false,
    }
}

fn is_a_sample(file: &NamedFile) -> bool {
    let top = file.open().and_then(|source| {
        with_grid(source, None, &mut Findings::default(), |mut grid, _| Top::read(&mut grid))
    });
    top.is_ok_and(|top| top.content.is_some())
}

/// The samples' files, or `None` if the experiment is one table.
pub fn sample_files(plan: &Plan, findings: &mut Findings) -> Result<Option<Vec<SampleFile>>> {
    let given = match &plan.data {
        Data::File(folder) if folder.is_folder() => std::slice::from_ref(folder),
        Data::Files(files) => files,
        _ => return Ok(None),
    };
    let mut files = Vec::new();
    for entry in given {
        files.extend(if entry.is_folder() {
            samples_in(entry, plan, findings)?
        } else {
            vec![entry.clone()]
        });
        limits::SAMPLES.check(files.len(), || Place::file(&entry.name))?;
    }
    Ok(Some(names(&files).into_iter().zip(files).map(|(name, file)| SampleFile { name, file }).collect()))
}

/// The files below a folder that are not hidden, in the order in which people count.
fn below(folder: &NamedFile) -> Result<Vec<NamedFile>> {
    let Some((tree, root)) = folder.location() else { return Ok(Vec::new()) };
    let (mut files, mut waiting, mut seen) = (Vec::new(), vec![PathBuf::new()], 0);
    while let Some(inner) = waiting.pop() {
        let unreadable = |error| Source::unreadable(&root.join(&inner).display().to_string(), &error);
        for entry in tree.list(&root.join(&inner)).map_err(unreadable)? {
            let name = entry.map_err(unreadable)?;
            let (inner, is_hidden) =
                (inner.join(&name), name.to_string_lossy().starts_with(['.', '~']) || name == "__MACOSX");
            seen += 1;
            limits::FOLDER_ENTRIES.check(seen, || Place::file(&folder.name))?;
            let path = root.join(&inner);
            match tree.entry(&path) {
                _ if is_hidden => {}
                Some(Entry::Folder) => {
                    waiting.extend(Some(inner).filter(|inner| inner.components().count() < DEEPEST))
                }
                // A pipe would be waited for, but a broken link must be reported.
                Some(Entry::Other) => {}
                Some(Entry::File) | None => files.push(NamedFile {
                    name: Path::new(&folder.name).join(inner).display().to_string(),
                    origin: Origin::Path(tree.clone(), path),
                }),
            }
        }
    }
    let counted = |name: &str| {
        let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { usize::MAX }, run.to_vec()))
            .collect::<Vec<_>>()
    };
    files.sort_by_cached_key(|file| counted(&file.name));
    Ok(files)
}

fn unpacked(name: &str) -> &str {
    name.strip_suffix(".gz").unwrap_or(name)
}

fn known(files: &[NamedFile]) -> Option<Vec<NamedFile>> {
    let ending_in = |ending: &&str| {
        files.iter().filter(|file| unpacked(&file.name).ends_with(ending)).cloned().collect::<Vec<_>>()
    };
    KNOWN_ENDINGS.iter().map(ending_in).find(|files| !files.is_empty())
}

fn samples_in(folder: &NamedFile, plan: &Plan, findings: &mut Findings) -> Result<Vec<NamedFile>> {
    let mut all = below(folder)?;
    if let TimeSource::SampleSheet(sheet) = &plan.reading.times {
        let real = |file: &NamedFile| file.location().and_then(|(tree, path)| tree.canonical(path));
        let sheet = real(sheet);
        all.retain(|file| sheet.is_none() || real(file) != sheet);
    }
    let Some((tree, root)) = folder.location() else { return Ok(all) };
    let subfolder = |file: &NamedFile| {
        Some(file.path()?.strip_prefix(root).ok()?.parent()?.iter().next()?.to_string_lossy().into_owned())
    };
    let files = match known(&all) {
        Some(files) => files,
        None => {
            // Logs, summaries and notes lie beside the samples. A damaged sample ends as the others do.
            let extension = |file: &NamedFile| {
                Path::new(unpacked(&file.name)).extension().map(|text| text.to_ascii_lowercase())
            };
            let is_summary = |file: &NamedFile| unpacked(&file.name).ends_with(".summary");
            let (samples, others): (Vec<_>, Vec<_>) =
                all.iter().filter(|file| !is_summary(file)).cloned().partition(is_a_sample);
            let usual = commonest(samples.iter().map(extension)).map(|(usual, _)| usual);
            let (samples, odd): (Vec<_>, Vec<_>) =
                samples.into_iter().partition(|file| Some(extension(file)) == usual);
            let (alike, rest): (Vec<_>, Vec<_>) =
                others.into_iter().partition(|file| Some(extension(file)) == usual);
            let names = |files: &[NamedFile]| listed(files.iter().map(|file| &file.name));
            if !alike.is_empty() || !odd.is_empty() {
                findings.add(
                    Warning::UnlikeFiles,
                    message!(
                        "left out files that are not like the samples', or are damaged: {}",
                        names(&[alike, odd].concat())
                    ),
                );
            }
            if !rest.is_empty() {
                findings
                    .add(Note::OtherFiles, message!("left out files that hold no sample: {}", names(&rest)));
            }
            samples
        }
    };
    if files.is_empty() {
        return Err(Place::file(&folder.name).error("the folder has no file that holds one sample")
            .with_help("each needs a column of genes and one of values; if the folder holds whole tables, name those"));
    }
    let used: std::collections::BTreeSet<_> = files.iter().filter_map(subfolder).collect();
    let subfolders = tree
        .list(root)
        .into_iter()
        .flatten()
        .flatten()
        .filter(|name| tree.entry(&root.join(name)) == Some(Entry::Folder));
    let mut idle: Vec<_> = subfolders
        .map(|name| name.to_string_lossy().into_owned())
        .filter(|name| !used.contains(name) && !name.starts_with('.'))
        .collect();
    idle.sort();
    if used.len() > 1 && !idle.is_empty() {
        findings
            .add(Warning::IdleFolders, message!("left out folders with no sample's file: {}", listed(idle)));
    }
    Ok(files)
}

/// Each path without the folders and the file name that all share, and without its extensions.
fn names(files: &[NamedFile]) -> Vec<String> {
    let mut paths: Vec<Vec<&str>> = files
        .iter()
        .map(|file| unpacked(&file.name).split(['/', '\\']).filter(|part| !part.is_empty()).collect())
        .collect();
    let all_share = |paths: &[Vec<&str>], part: &dyn Fn(&[&str]) -> String| {
        paths.iter().all(|path| path.len() > 1 && part(path) == part(&paths[0]))
    };
    while !paths.is_empty() && all_share(&paths, &|path| path[0].into()) {
        paths.iter_mut().for_each(|path| *path = path[1..].to_vec());
    }
    while !paths.is_empty() && all_share(&paths, &|path| path[path.len() - 1].into()) {
        paths.iter_mut().for_each(|path| path.truncate(path.len() - 1));
    }
    let name = |path: &Vec<&str>| {
        let whole = path.join("/");
        let mut name = KNOWN_ENDINGS.iter().find_map(|ending| whole.strip_suffix(ending)).unwrap_or(&whole);
        while let Some((stem, _)) =
            name.rsplit_once('.').filter(|(_, extension)| EXTENSIONS.contains(extension))
        {
            name = stem;
        }
        Some(name.trim_end_matches(['.', '_', '/']))
            .filter(|name| !name.is_empty())
            .unwrap_or(&whole)
            .to_string()
    };
    paths.iter().map(name).collect()
}
