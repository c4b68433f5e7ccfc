//! Gene lists and tables of aliases.

use std::path::Path;

use super::head::Grid;
use super::open::with_grid;
use super::row::Row;
use super::vocabulary::{folded, names_genes};
use crate::text::{Findings, NamedFile, limits};
use crate::{Error, Result};

/// The names in a list: one a line, or the genes' column of a table. Comments and a header are left out.
pub fn read_gene_list(path: &Path) -> Result<Vec<String>> {
    let file = NamedFile::at(path);
    let mut names: Vec<String> = Vec::new();
    let read = |grid: Grid, _: &mut Findings| {
        let (mut column, mut first_row, mut rows) = (None, Vec::new(), 0);
        for_each_row(grid, |_, row| {
            rows += 1;
            if rows == 1 {
                column = row.cells().position(names_genes);
                if column.is_some() {
                    return Ok(());
                }
                first_row = row.cells().filter(|cell| !cell.is_empty()).map(String::from).collect();
            }
            let name = column
                .map_or_else(|| row.cells().find(|cell| !cell.is_empty()), |column| Some(row.cell(column)));
            names.extend(name.filter(|name| !name.is_empty()).map(String::from));
            Ok(())
        })?;
        if rows == 1 {
            names = first_row;
        }
        Ok(())
    };
    with_grid(file.open()?, None, &mut Findings::default(), read)?;
    let mut seen = std::collections::HashSet::new();
    names.retain(|name| seen.insert(name.clone()));
    match names.is_empty() {
        true => {
            Err(Error::input(format!("{}: the list has no gene", file.name))
                .with_help("write one name a line"))
        }
        false => Ok(names),
    }
}

/// Pairs of an alias and its gene, and the file's checksum.
pub fn read_aliases(file: &NamedFile, findings: &mut Findings) -> Result<(Vec<(String, String)>, String)> {
    let read = |grid: Grid, _: &mut Findings| {
        let name = grid.name.clone();
        let (mut pairs, mut columns) = (Vec::new(), None);
        for_each_row(grid, |grid, row| {
            if columns.is_none() && row.filled() > 1 {
                let (found, is_header) = alias_columns(row);
                columns = Some(found);
                if is_header {
                    return Ok(());
                }
            }
            let Some((alias, gene)) = columns.map(|(alias, gene)| (row.cell(alias), row.cell(gene))) else {
                return Ok(());
            };
            limits::NAME_BYTES.check(alias.len().max(gene.len()), || grid.place(row.line))?;
            // An export from a database has a row for genes with no alias too.
            if [alias, gene].iter().all(|name| !matches!(*name, "" | "NA")) {
                pairs.push((alias.to_string(), gene.replace(char::is_control, " ")));
            }
            Ok(())
        })?;
        match columns {
            Some(_) => Ok(pairs),
            None => Err(Error::input(format!("{name}: a table of aliases needs two columns: alias, gene"))),
        }
    };
    let opened = with_grid(file.open()?, None, findings, read)?;
    Ok((opened.content, opened.sha256))
}

/// The columns of the aliases and of the genes, and whether the row that shows them is a header.
fn alias_columns(row: &Row) -> ((usize, usize), bool) {
    let filled = || (0..row.len()).filter(|&column| !row.cell(column).is_empty());
    let is_alias =
        |&column: &usize| ["alias", "aliases", "synonym", "from"].contains(&&*folded(row.cell(column)));
    let named_alias = filled().find(is_alias);
    let alias = named_alias.or_else(|| filled().next()).unwrap_or(0);
    let others = || filled().filter(|&column| column != alias);
    let named_gene = others().find(|&column| names_genes(row.cell(column)));
    let gene = named_gene.or_else(|| others().next()).unwrap_or(1);
    ((alias, gene), named_alias.is_some() || named_gene.is_some())
}

fn for_each_row(grid: Grid, mut visit: impl FnMut(&Grid, &Row) -> Result<()>) -> Result<()> {
    let (mut row, mut count) = (Row::default(), 0);
    while grid.rows.read(&mut row)? {
        count += 1;
        limits::GENES.check(count, || grid.place(row.line))?;
        if !row.is_comment() {
            visit(&grid, &row)?;
        }
    }
    Ok(())
}
