//! Step 1: the format of a table, its layout, and the role of each column.
//!
//! `detect` decides once, from the header and the first rows. `vendors` lists what is known of programs' exports.

mod first_column;
pub(crate) mod folder;
mod gene_column;
mod inputs;
mod kind;
pub(crate) mod long;
mod orientation;
mod proteomics;
pub(crate) mod roles;
pub(crate) mod sample_file;
pub(crate) mod transposed;
pub(crate) mod vendors;
pub(crate) mod wide;

use cophase_core::text::{Findings, Remedy, in_terminal, listed, quoted};
use cophase_core::{Result, message};

pub use self::folder::holds_one_sample;
pub use self::inputs::{is_study_file, locations};
pub use self::kind::{Kind, kind_of};
use self::long::Long;
use self::orientation::layout;
use self::roles::Roles;
use self::transposed::Transposed;
use self::wide::Wide;
use crate::given::Given;
use crate::study::{Layout, Reading};
use crate::table::head::Head;
use cophase_core::text::Note;

/// What a table was found to be.
pub(crate) struct Detected {
    pub format: Format,
    /// A column that seems to number the subjects.
    pub subject: Option<String>,
}

/// A layout, with the role of each column.
pub(crate) enum Format {
    Wide(Wide),
    Transposed(Transposed),
    Long(Long),
}

pub(crate) fn detect(head: &Head, given: Given, findings: &mut Findings) -> Result<Detected> {
    let reading = given.reading;
    let require = |key: &str, name: &Option<String>| {
        name.iter().try_for_each(|name| head.named_column(key, name).map(drop))
    };
    if given.sheet.is_none() && head.format.is_none() {
        require("time_column", &reading.time_column)?;
        require("sample_column", &reading.sample_column)?;
    }
    let roles = Roles::find(head, given);
    let long = Long::find(head, &roles, reading);
    if let Some(name) = long.as_ref().and_then(|long| long.numbered_subjects(head, reading)) {
        findings.add(
            Note::Subjects,
            message!(
                "the numbers in {} were taken for subjects, which {} confirms; if they are genes, \
                 add {}",
                quoted(&name),
                Remedy::set("subject", &name),
                Remedy::set("gene_column", &name)
            ),
        );
        let reading = &Reading { subject: Some(name), ..reading.clone() };
        return Ok(Detected {
            subject: reading.subject.clone(),
            ..detect(head, Given { reading, ..given }, findings)?
        });
    }
    let format = match layout(head, &roles, long.is_some(), given) {
        Layout::GenesInRows => Format::Wide(Wide::find(head, given, findings)?),
        Layout::SamplesInRows if reading.value_column.is_some() => {
            require("value_column", &reading.value_column)?;
            return Err(head
                .error("no column names the genes")
                .with_help(message!("name it with {}", Remedy::key("gene_column"))));
        }
        Layout::SamplesInRows => Format::Transposed(Transposed::find(head, roles, given, findings)?),
        Layout::Long => {
            require("gene_column", &reading.gene_column)?;
            require("value_column", &reading.value_column)?;
            Format::Long(long.ok_or_else(|| {
                head.error("a long table needs the columns \"gene\", \"time\" and \"value\"").with_help(
                    message!(
                        "name them with {}, {} and {}{}; the headers are {}",
                        Remedy::name("gene_column"),
                        Remedy::name("time_column"),
                        Remedy::name("value_column"),
                        in_terminal(" (--gene-column, --time-column, --value-column)"),
                        listed(&head.headers)
                    ),
                )
            })?)
        }
    };
    Ok(Detected { format, subject: None })
}
