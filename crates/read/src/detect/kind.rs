//! What a file seems to be, where the user has not said.

use cophase_core::text::Findings;

use super::first_column::numbers_the_rows;
use super::folder::holds_one_sample;
use super::long::Long;
use super::roles::Roles;
use crate::given::Given;
use crate::grid::open::with_grid;
use crate::grid::row::Grid;
use crate::sheet::design_sheet::is_design;
use crate::study::Reading;
use crate::table::head::{Content, Head};
use crate::table::time_columns::{TimeColumns, holds_marked_times};
use crate::text::NamedFile;
use crate::vocabulary::{names_genes, names_samples};

/// A sheet may give a quality or a weight, but more columns of fractions than these are measurements.
const MOST_FRACTIONS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Table,
    OneSample,
    Sheet,
    Aliases,
    Stages,
    Unreadable,
}

pub fn kind_of(file: &NamedFile) -> Kind {
    let of_top = |grid: Grid, findings: &mut Findings| {
        Ok(kind_of_table(&Head::read(grid, &Reading::default(), findings)?))
    };
    match file
        .open()
        .and_then(|source| with_grid(source, None, &mut Findings::default(), of_top))
        .map(|opened| opened.content)
    {
        Ok(kind @ (Kind::Sheet | Kind::Aliases | Kind::Stages)) => kind,
        _ if holds_one_sample(file) => Kind::OneSample,
        kind => kind.unwrap_or(Kind::Unreadable),
    }
}

fn kind_of_table(head: &Head) -> Kind {
    let (columns, reading) = (0..head.headers.len(), &Reading::default());
    let texts: Vec<_> =
        columns.clone().filter(|&column| head.contents[column] == Content::Text).take(200).collect();
    let numbers = columns
        .filter(|&column| head.contents[column] == Content::Numbers && !numbers_the_rows(head, column));
    let of_genes = head.format.is_some()
        || head
            .find(|header| header.len() > 2 && names_genes(header) && !header.eq_ignore_ascii_case("name"))
            .is_some();
    let describes_samples = || {
        head.find(names_samples).is_some()
            || TimeColumns::find(head, None, reading).is_some() && !texts.is_empty()
            || texts.iter().any(|&column| holds_marked_times(head, column))
    };
    let are_measurements = || {
        numbers.clone().filter(|&column| head.has_fractions(column)).count() > MOST_FRACTIONS
            || numbers.clone().count() > 30
    };
    match () {
        () if head.data_rows().next().is_none() => Kind::Unreadable,
        () if is_design(&head.headers) => Kind::Sheet,
        () if of_genes
            && numbers.clone().next().is_none()
            && head.find(|it| it.eq_ignore_ascii_case("stage")).is_some() =>
        {
            Kind::Stages
        }
        () if Long::find(head, &Roles::find(head, Given::keys_alone(reading)), reading).is_some() => {
            Kind::Table
        }
        () if crate::sheet::plate_layout::PlateLayout::shape(head)
            .is_some_and(|(_, is_grid)| is_grid && texts.len() > 1 || head.headers.len() <= 8) =>
        {
            Kind::Sheet
        }
        () if !of_genes && !are_measurements() && describes_samples() => Kind::Sheet,
        () if texts.len() >= 2 && numbers.clone().next().is_none() => Kind::Aliases,
        () => Kind::Table,
    }
}
