//! A figure as one file, whose ending chooses the format.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use cophase_core::{Error, Result};

use crate::Figure;

type Encoder = fn(&Figure) -> Result<Vec<u8>>;

fn encoder(path: &Path) -> Option<Encoder> {
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "pdf" => Some(Figure::pdf),
        "svg" => Some(|figure| Ok(figure.svg().into_bytes())),
        "png" => Some(Figure::png),
        _ => None,
    }
}

/// A folder that has such a name stays a folder.
pub fn is_figure(path: &Path) -> bool {
    encoder(path).is_some() && !path.is_dir()
}

/// `flag` is the one that named the file.
pub fn save(figure: &Figure, path: &Path, flag: &str) -> Result<()> {
    let wrong = |cause: &str| Error::input(format!("{flag} {}: {cause}", path.display()));
    let encode = encoder(path).ok_or_else(|| wrong("the name must end in .svg or .png, or in .pdf"))?;
    if path.parent().is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        return Err(wrong("its folder does not exist"));
    }
    replace(path, &encode(figure)?).map_err(|error| Error::io(path, error))
}

/// Whole or not at all, so that a full disk leaves the earlier figure as it was.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let target = path.canonicalize().unwrap_or_else(|_| path.into());
    let earlier = fs::metadata(&target).ok();
    // A pipe or a device must stay what it is.
    if earlier.as_ref().is_some_and(|it| !it.is_file()) {
        return fs::write(target, bytes);
    }
    let folder = target.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut draft = tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?;
    draft.write_all(bytes)?;
    earlier.map_or(Ok(()), |it| draft.as_file().set_permissions(it.permissions()))?;
    draft.as_file().sync_all()?;
    draft.persist(target).map(drop).map_err(|failure| failure.error)
}
