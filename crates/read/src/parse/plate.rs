//! The wells of a qPCR or Olink export that measure no sample, or that the user has omitted.

use cophase_core::message;
use cophase_core::text::{Findings, Message, listed};

use crate::detect::roles::Roles;
use crate::grid::row::Row;
use crate::table::head::{Content, Head};
use crate::vocabulary::{is_among, names_samples};
use cophase_core::text::Note;

const CONTROLS: &str = "ntc nrt nac negctrl posctrl negativecontrol positivecontrol std standard blank \
 control samplecontrol platecontrol extctrl incctrl ampctrl";

/// What becomes of a well.
#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    Read,
    Gap,
    LeftOut,
}

/// A plate's columns, and the wells that were not read.
pub struct Plate {
    well: usize,
    omit: Option<usize>,
    tasks: Vec<usize>,
    /// The column of names, where nothing else describes a sample.
    sample: Option<usize>,
    omitted: Vec<String>,
    controls: Vec<String>,
}

impl Plate {
    pub fn find(head: &Head, roles: &Roles) -> Option<Self> {
        let named = |names: &str| head.find(|header| is_among(header, names));
        let is_olink = named("npx").is_some();
        let sample = head.find(names_samples).filter(|&column| head.contents[column] != Content::Nothing);
        Some(Self {
            well: named("well wellposition pos").or(sample.filter(|_| is_olink))?,
            omit: named("omit omitted exclude excluded"),
            tasks: head.columns_named(|it| {
                is_among(it, if is_olink { "sampletype assaytype" } else { "task content" })
            }),
            sample: sample.filter(|_| roles.time.is_none()),
            omitted: Vec::new(),
            controls: Vec::new(),
        })
    }

    pub fn fate(&mut self, row: &Row) -> Fate {
        // Bio-Rad numbers its replicates: `NTC-01`.
        let is_control = |column: usize| {
            is_among(row.cell(column).trim_end_matches(|c: char| c.is_ascii_digit()), CONTROLS)
        };
        let is_unnamed = |column: usize| row.cell(column).is_empty() || is_among(row.cell(column), "ntc nrt");
        if self.tasks.iter().copied().any(is_control) || self.sample.is_some_and(is_unnamed) {
            self.controls.push(row.cell(self.well).into());
            Fate::LeftOut
        } else if self.omit.is_some_and(|column| is_among(row.cell(column), "true yes 1 wahr vrai")) {
            self.omitted.push(row.cell(self.well).into());
            Fate::Gap
        } else {
            Fate::Read
        }
    }

    pub fn report(&self, findings: &mut Findings) {
        if !self.controls.is_empty() {
            let wells = Message::count(self.controls.len(), "well");
            findings.add(
                Note::ControlWells,
                message!(
                    "left out {} with a control, a standard or no sample: {}",
                    wells,
                    listed(&self.controls)
                ),
            );
        }
        if !self.omitted.is_empty() {
            let wells = Message::count(self.omitted.len(), "omitted well");
            findings.add(Note::OmittedWells, message!("{} taken as gaps: {}", wells, listed(&self.omitted)));
        }
    }
}
