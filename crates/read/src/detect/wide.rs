//! The columns of the usual layout: a row for each gene and a column for each sample.

use super::gene_column::form_columns;
use cophase_core::Result;
use cophase_core::data::distinct;
use cophase_core::text::{Findings, quoted};

use super::first_column::candidates;
use super::gene_column::gene_column;
use super::proteomics::Proteomics;
use super::vendors::quantifier;
use crate::given::Given;
use crate::grid::numbers::{is_gap, is_number};
use crate::sheet::sample_sheet::SampleSheet;
use crate::table::candidates::{Candidate, measured, times_in};
use crate::table::head::Head;
use crate::time::usual_step;
use crate::vocabulary::names_genes;

/// The columns of a table with a row for each gene.
pub struct Wide {
    pub gene_column: usize,
    /// The columns whose cells follow the gene's name.
    pub forms: Vec<usize>,
    /// The columns that may be samples.
    pub columns: Vec<usize>,
    pub proteomics: Option<Proteomics>,
}

impl Wide {
    pub fn find(head: &Head, Given { reading, sheet, .. }: Given, findings: &mut Findings) -> Result<Self> {
        if let Some(proteomics) = Proteomics::find(head, reading)? {
            proteomics.report(head, findings);
            let gene_column = proteomics.gene_column;
            let columns =
                proteomics.samples.iter().copied().filter(|&column| column != gene_column).collect();
            let forms = proteomics.forms.clone();
            return Ok(Self { gene_column, forms, columns, proteomics: Some(proteomics) });
        }
        let gene_column = gene_column(head, reading, sheet, findings)?;
        refuse_missing_header(head, gene_column, sheet)?;
        if let Some(program) = quantifier(&head.headers) {
            return Err(head
                .error(format!("this {} file holds one sample", program.name))
                .with_help("name every sample's file, or the folder that holds them"));
        }
        let forms = if reading.gene_column.is_some() { Vec::new() } else { form_columns(head, gene_column) };
        let columns: Vec<_> = candidates(head, gene_column)
            .iter()
            .map(|column| column.index)
            .filter(|it| !forms.contains(it))
            .collect();
        if columns.is_empty() {
            return Err(head.error("the table has only one column").with_help(
                "it needs a column of genes and one for each sample, parted by tabs, commas or semicolons",
            ));
        }
        Ok(Self { gene_column, forms, columns, proteomics: None })
    }
}

/// Without this, the first gene's values would pass for times.
fn refuse_missing_header(head: &Head, gene_column: usize, sheet: Option<&SampleSheet>) -> Result<()> {
    let corner = &head.headers[gene_column];
    let columns = measured(&candidates(head, gene_column));
    if corner.is_empty() || names_genes(corner) || columns.len() < 3 {
        return Ok(());
    }
    let is_value = |column: &Candidate| is_number(column.header) || is_gap(column.header);
    let values: Vec<f64> =
        columns.iter().filter_map(|column| column.header.replace(',', ".").parse().ok()).collect();
    let times = distinct(values.iter().copied());
    let is_regular = usual_step(&times).is_some_and(|(_, share)| share > 0.5);
    let is_course = values.is_sorted() || is_regular || 2 * times.len() <= values.len();
    let lists_most = |sheet: &SampleSheet| {
        let headers: Vec<_> = columns.iter().map(|column| column.header).take(100).collect();
        10 * sheet.best_column(&headers).1 >= 9 * headers.len()
    };
    if !columns.iter().all(is_value)
        || is_course
        || times.len() == values.len() && sheet.is_some_and(lists_most)
        || times_in(&columns).is_some_and(|found| found.has_dotted_replicates)
    {
        return Ok(());
    }
    Err(head
        .error(format!("the first row, {}, looks like a gene's values, not a header", quoted(corner)))
        .with_help(
            "add a header with the times; if this row is the header, write \"gene\" in its first cell",
        ))
}
