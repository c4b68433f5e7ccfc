//! Gene lists and tables of aliases.

use cophase_core::Result;
use cophase_core::text::{Findings, Place};

use crate::grid::open::with_grid;
use crate::grid::row::{Grid, Row};
use crate::text::{NamedFile, limits};
use crate::vocabulary::{folded, names_genes};

/// The names in a list: one a line, or the genes' column of a table. Comments and a header are left out.
pub fn read_gene_list(file: &NamedFile) -> Result<Vec<String>> {
    let mut names: Vec<String> = Vec::new();
    let read = |grid: Grid, _: &mut Findings| {
        let (mut column, mut first_row, mut rows) = (None, Vec::new(), 0);
        for_each_row(grid, |grid, row| {
            rows += 1;
            let mut filled = row.cells().filter(|cell| !cell.is_empty()).map(String::from);
            // R heads a vector "x".
            if rows == 1
                && let Some(header) = row.cells().position(|cell| names_genes(cell) || cell == "x")
            {
                column = Some(header);
                return Ok(());
            } else if rows == 1 {
                first_row = row.cells().filter(|cell| !cell.is_empty()).map(String::from).collect();
            }
            names.extend(match column {
                _ if grid.separator == Some(b' ') => Some(filled.collect::<Vec<_>>().join(" ")),
                Some(column) => Some(row.cell(column).to_string()).filter(|name| !name.is_empty()),
                None => filled.next(),
            });
            Ok(())
        })?;
        // A whole list may stand on one line.
        if rows == 1 {
            names = first_row;
        }
        Ok(())
    };
    with_grid(file.open()?, None, &mut Findings::default(), read)?;
    let mut seen = std::collections::HashSet::new();
    names.retain(|name| seen.insert(name.clone()));
    match names.is_empty() {
        true => Err(Place::file(&file.name).error("the list has no gene").with_help("write one name a line")),
        false => Ok(names),
    }
}

/// Pairs of an alias and its gene, and the file's checksum.
pub fn read_aliases(file: &NamedFile, findings: &mut Findings) -> Result<(Vec<(String, String)>, String)> {
    let read = |grid: Grid, _: &mut Findings| {
        let name = grid.name.clone();
        let (mut pairs, mut columns, mut header_width) = (Vec::new(), None, None);
        for_each_row(grid, |grid, row| {
            if columns.is_none() && row.filled() > 1 {
                let (found, is_header) = alias_columns(row);
                columns = Some(found);
                if is_header {
                    header_width = Some(row.len());
                    return Ok(());
                }
            }
            // R writes no header over its row names.
            if header_width.take().is_some_and(|width| row.extent() == width + 1) {
                columns = columns.map(|(alias, gene)| (alias + 1, gene + 1));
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
            None => Err(name.error("a table of aliases needs two columns: alias, gene")),
        }
    };
    let opened = with_grid(file.open()?, None, findings, read)?;
    Ok((opened.content, opened.sha256))
}

/// The columns of the aliases and of the genes, and whether the row that shows them is a header.
fn alias_columns(row: &Row) -> ((usize, usize), bool) {
    let numbers_the_rows = row.filled() > 2 && matches!(row.cell(0), "0" | "1");
    let filled = || (usize::from(numbers_the_rows)..row.len()).filter(|&column| !row.cell(column).is_empty());
    let is_alias =
        |&column: &usize| ["alias", "aliases", "synonym", "from"].contains(&&*folded(row.cell(column)));
    let is_transcript = |&column: &usize| {
        ["transcript", "tx"]
            .iter()
            .any(|start| folded(row.cell(column)).replace("ensembl", "").starts_with(start))
            && !row.cell(column).contains(|c: char| c.is_ascii_digit())
            && row.cells().any(|cell| folded(cell).contains("gene"))
    };
    let named_alias = filled().find(is_alias).or_else(|| filled().find(is_transcript));
    let alias = named_alias.or_else(|| filled().next()).unwrap_or(0);
    let others = || filled().filter(|&column| column != alias);
    let named_gene = others().find(|&column| names_genes(row.cell(column)));
    let gene = named_gene.or_else(|| others().next()).unwrap_or(1);
    ((alias, gene), named_alias.is_some() || named_gene.is_some() || row.cell(alias) == "V1")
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

#[cfg(test)]
mod tests {
    use super::*;

    fn list(content: &str) -> Result<Vec<String>> {
        read_gene_list(&NamedFile {
            name: "list".into(),
            origin: crate::text::Origin::Memory(content.as_bytes().into()),
        })
    }

    #[test]
    fn a_list_may_be_saved_in_any_way() {
        for content in [
            "IDS\nPer2\nCry1",
            "\u{feff}# known\r\nGene\r\n IDS \r\n\r\n\"Per2\"\r\nCry1\r\nIDS\r\n",
            "IDS, Per2, Cry1\n",
            "IDS\t0.1\nPer2\t0.2\nCry1\t0.3\n",
            "rank;symbol\n1;IDS\n2;Per2\n3;Cry1\n",
            "\"\",\"x\"\n\"1\",\"IDS\"\n\"2\",\"Per2\"\n\"3\",\"Cry1\"\n",
        ] {
            assert_eq!(list(content).unwrap(), ["IDS", "Per2", "Cry1"], "{content:?}");
        }
        assert_eq!(list("citric acid\nlactic acid\n").unwrap(), ["citric acid", "lactic acid"]);
        assert!(list("gene\n").unwrap_err().to_string().contains("no gene"));
    }
}
