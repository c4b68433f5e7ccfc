//! A file to its rows, whatever its format.

use cophase_core::Result;
use cophase_core::text::{Findings, Place, quoted};

use super::delimited::Delimited;
use super::row::Grid;
use super::workbook::{Workbook, is_workbook};
use crate::study::Sheet;
use crate::text::{Lines, Source};

/// What was read from a file.
pub struct Opened<T> {
    pub content: T,
    pub format: String,
    pub sha256: String,
}

/// Lends a file's rows to `read`. The content decides the format, never the extension.
pub fn with_grid<T>(
    source: Source,
    sheet: Option<&Sheet>,
    findings: &mut Findings,
    read: impl FnOnce(Grid, &mut Findings) -> Result<T>,
) -> Result<Opened<T>> {
    let (name, checksum) = (source.name.clone(), source.checksum.clone());
    let (content, format) = if is_workbook(&source.start) {
        let mut workbook = Workbook::open(source)?;
        let sheet = workbook.choose_sheet(sheet, findings)?;
        (
            workbook.with_sheet(&sheet, |grid| read(grid, findings))?,
            format!("workbook, sheet {}", quoted(&sheet)),
        )
    } else {
        let mut rows = Delimited::new(Lines::new(source)?)?;
        let content = read(
            Grid { name: Place::file(&name), separator: Some(rows.separator), rows: &mut rows },
            findings,
        )?;
        rows.lines.report(findings);
        (content, rows.description().into())
    };
    Ok(Opened { content, format, sha256: checksum.hex() })
}
