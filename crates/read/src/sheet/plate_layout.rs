//! A sheet that says what is in each well: a row for each well, or a grid in the shape of the plate.

use std::collections::HashMap;

use cophase_core::Result;
use cophase_core::text::quoted;

use super::design_sheet::CONDITION;
use crate::study::Reading;
use crate::table::head::Head;
use crate::table::time_columns::TimeColumns;
use crate::vocabulary::{folded, is_among, names_well};

#[derive(Clone, Debug)]
pub struct PlateLayout {
    pub columns: Vec<String>,
    wells: HashMap<String, Vec<String>>,
}

/// `A01` is `a1`.
fn key(well: &str) -> String {
    let place = well.to_uppercase();
    folded(&if names_well(&place) {
        format!("{}{}", &place[..1], place[1..].trim_start_matches('0'))
    } else {
        place
    })
}

impl PlateLayout {
    /// The column that names the wells or their rows, and whether the sheet is a grid. `None` for a sheet of samples.
    pub fn shape(head: &Head) -> Option<(usize, bool)> {
        let is_grid =
            head.headers.iter().skip(1).zip(1..).all(|(header, number)| header.parse() == Ok(number))
                && head.cells(0).all(|cell| matches!(cell.as_bytes(), [b'A'..=b'P']));
        let of_wells = head.find(|header| is_among(header, "well wells wellid wellposition dish roi"));
        let has_times = TimeColumns::find(head, None, &Reading::default()).is_some_and(|it| it.is_sure);
        if is_grid { Some(0) } else { of_wells }.filter(|_| !has_times).map(|named| (named, is_grid))
    }

    pub fn read(head: &mut Head) -> Result<Option<Self>> {
        let Some((named, is_grid)) = Self::shape(head) else { return Ok(None) };
        let others: Vec<usize> =
            (0..head.headers.len()).filter(|&at| at != named && !head.headers[at].is_empty()).collect();
        let columns = if is_grid {
            vec![CONDITION.into()]
        } else {
            others.iter().map(|&at| head.headers[at].clone()).collect()
        };
        let mut wells = HashMap::new();
        head.for_each_row(|head, row| {
            let cells = others.iter().map(|&at| row.cell(at).to_owned());
            let own: Vec<(String, Vec<String>)> = match is_grid {
                true => (1..)
                    .zip(cells)
                    .map(|(number, cell)| (format!("{}{number}", row.cell(0)), vec![cell]))
                    .collect(),
                false => vec![(row.cell(named).into(), cells.collect())],
            };
            for (well, labels) in own {
                if wells.insert(key(&well), labels.clone()).is_some_and(|earlier| earlier != labels) {
                    return Err(head
                        .grid
                        .place(row.line)
                        .error(format!("the well {} is described twice, and differently", quoted(&well))));
                }
            }
            Ok(())
        })?;
        Ok(Some(Self { columns, wells }))
    }

    /// In the order of the columns. `None` for a well that it leaves empty.
    pub fn labels(&self, well: &str) -> Option<&[String]> {
        let is_filled = |label: &String| !folded(label).is_empty() && !is_among(label, "na blank empty");
        self.wells.get(&key(well)).filter(|labels| labels.iter().any(is_filled)).map(Vec::as_slice)
    }
}
