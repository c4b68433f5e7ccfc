//! The table of marker genes and their stages of the cycle.

use cophase_core::Result;
use cophase_core::data::{Dataset, GeneIndex, InputChecksum};
use cophase_core::text::{Findings, Note, Place, counted, listed, quoted};

use crate::grid::open::with_grid;
use crate::grid::row::Grid;
use crate::study::Reading;
use crate::table::head::Head;
use crate::text::{NamedFile, limits};
use crate::vocabulary::{folded, is_among, names_genes};

const MOST_STAGES: usize = 50;

/// Gives the dataset the markers that it has.
pub fn add(dataset: &mut Dataset, file: &NamedFile, findings: &mut Findings) -> Result<()> {
    let (index, mut markers, mut unknown) =
        (GeneIndex::new(dataset), Vec::<(String, String)>::new(), Vec::new());
    let read = |grid: Grid, findings: &mut Findings| {
        let mut head = Head::read(grid, &Reading::default(), findings)?;
        let Some((gene, stage)) =
            head.find(names_genes).zip(head.find(|it| is_among(it, "stage stages phase")))
        else {
            return Err(head.error("a table of stages needs the columns gene and stage"));
        };
        let mut spellings: Vec<String> = Vec::new();
        head.for_each_row(|head, row| {
            limits::GENES.check(markers.len() + unknown.len(), || head.grid.place(row.line))?;
            let (name, label) = (row.cell(gene), row.cell(stage));
            if row.is_comment() || name.is_empty() || matches!(label, "" | "NA") {
                return Ok(());
            }
            let label = spellings
                .iter()
                .find(|it| folded(it) == folded(label))
                .cloned()
                .unwrap_or_else(|| label.into());
            spellings.extend((!spellings.contains(&label)).then(|| label.clone()));
            if spellings.len() > MOST_STAGES {
                return Err(head
                    .grid
                    .place(row.line)
                    .error(format!("{} is one stage more than the limit of {MOST_STAGES}", quoted(&label))));
            }
            match index.find(name) {
                Some(found) => markers.push((dataset.genes[found].clone(), label)),
                None => unknown.push(name.to_owned()),
            }
            Ok(())
        })
    };
    let sha256 = with_grid(file.open()?, None, &mut Findings::default(), read)?.sha256;
    if markers.iter().all(|it| it.1 == markers[0].1) {
        return Err(Place::file(&file.name)
            .error("the study has markers of fewer than two stages")
            .with_help("name the markers as the study names its genes, or give aliases"));
    }
    if !unknown.is_empty() {
        let lack = format!(
            "the study lacks {} of {}: {}",
            counted(unknown.len(), "marker"),
            file.name,
            listed(unknown)
        );
        findings.add(Note::Markers, lack.into());
    }
    markers.sort();
    markers.dedup();
    dataset.stages = markers;
    dataset.inputs.push(InputChecksum { file: file.name.clone(), sha256 });
    Ok(())
}
