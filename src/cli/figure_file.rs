//! A figure as one file, whose ending chooses the format.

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
    std::fs::write(path, encode(figure)?).map_err(|error| Error::io(path, error))
}
