//! A file to its rows, whatever its format.

use super::delimited::Delimited;
use super::head::Grid;
use crate::Result;
use crate::study::Sheet;
use crate::text::{Findings, Lines, Source};

/// What was read from a file.
pub struct Opened<T> {
    pub content: T,
    pub format: String,
    pub sha256: String,
}

/// Lends a file's rows to `read`. The content decides the format, never the extension.
pub fn with_grid<T>(
    source: Source,
    _sheet: Option<&Sheet>,
    findings: &mut Findings,
    read: impl FnOnce(Grid, &mut Findings) -> Result<T>,
) -> Result<Opened<T>> {
    let (name, checksum) = (source.name.clone(), source.checksum.clone());
    let mut rows = Delimited::new(Lines::new(source)?)?;
    let content = read(Grid { name, separator: Some(rows.separator), rows: &mut rows }, findings)?;
    rows.lines.report(findings);
    Ok(Opened { content, format: rows.description().into(), sha256: checksum.hex() })
}
