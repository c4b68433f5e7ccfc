//! What an analysis and a comparison do alike, once they are finished.

use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use cophase_core::data::{Dataset, GeneIndex};
use cophase_core::{Error, Observer, Result};
use cophase_read::late_aliases;
use cophase_report::Figure;
use cophase_report::plot::{self, PlotSettings, Source};
use cophase_results::{EARLIER_RESULTS, Folder, NewFile, Part, Stored, StreamedFile, names, whole_folder};

/// The contents of a whole results folder.
pub trait Saved: Sized + Sync {
    fn read(stored: &Stored) -> Result<Self>;

    /// For the genes' names, and the rows that were skipped.
    fn study(&self) -> &Dataset;

    /// The study, and in a comparison each condition's copy of it.
    fn studies_mut(&mut self) -> impl Iterator<Item = &mut Dataset>;

    fn source(&self) -> Source<'_>;

    fn gene_figure(&self, gene: usize) -> Result<Figure>;

    fn report_files(&self) -> Result<Vec<NewFile>>;

    /// Every file but the report's.
    fn streamed_files(&self) -> Result<Vec<StreamedFile<'_>>>;

    /// The same, whole in memory.
    fn data_files(&self) -> Result<Vec<NewFile>> {
        self.streamed_files()?.into_iter().map(StreamedFile::in_memory).collect()
    }

    fn find_genes(&self, names: &[impl AsRef<str>]) -> Result<Vec<usize>> {
        let index = GeneIndex::new(self.study());
        let find = |name: &str| {
            index.find(name).ok_or_else(|| unknown_gene(self.study(), name, &index.nearest(name)))
        };
        names.iter().map(|name| find(name.as_ref())).collect()
    }

    /// In the order of their names, each once.
    fn figure(&self, names: &[impl AsRef<str>], settings: &PlotSettings) -> Result<Figure> {
        let (mut genes, mut seen) = (self.find_genes(names)?, HashSet::new());
        genes.retain(|&gene| seen.insert(gene));
        plot::draw(self.source(), &genes, settings)
    }

    fn learn_aliases(&mut self, file: &Path) -> Result<()> {
        let aliases = late_aliases(file, self.study())?;
        self.studies_mut().take(1).for_each(|study| study.aliases.extend(aliases.iter().cloned()));
        Ok(())
    }

    /// What [`write`](Self::write) would leave in a new folder, by path.
    fn in_memory(&self) -> Result<Vec<(String, Vec<u8>)>> {
        let (data, report) = rayon::join(|| self.data_files(), || self.report_files());
        whole_folder(data?.into_iter().chain(report?).collect())
    }

    fn write(&self, folder: Folder, report: bool, observer: &dyn Observer) -> Result<Vec<String>> {
        let draw = || if report { catching_bugs(|| self.report_files()) } else { Ok(Vec::new()) };
        commit(folder, &EARLIER_RESULTS, rayon::join(|| self.streamed_files(), draw), observer)
    }
}

/// Takes the folder that these tables will be written to.
pub fn claim(folder: &Path, tables: &[&str], report: bool) -> Result<Folder> {
    let report: &[&str] = if report { &[names::REPORT, names::FIGURES] } else { &[] };
    Folder::claim(folder, &[tables, report].concat())
}

/// Writes the tables and the report in place of the `stale` parts. Returns warnings.
pub fn commit(
    folder: Folder,
    stale: &[Part],
    (data, report): (Result<Vec<StreamedFile>>, Result<Vec<NewFile>>),
    observer: &dyn Observer,
) -> Result<Vec<String>> {
    let mut files = data?;
    if observer.cancelled() {
        return Err(Error::Interrupted);
    }
    // A figure that cannot be drawn must not cost the user the fit.
    let drawn = report.map(|report| files.extend(report.into_iter().map(StreamedFile::from)));
    let warnings = folder.commit_streamed(stale, &files)?;
    drawn.map_err(|error| Error::Internal(format!("the tables are written, but not the report: {error}")))?;
    Ok(warnings)
}

fn unknown_gene(study: &Dataset, name: &str, nearest: &[String]) -> Error {
    let skipped = study.skipped.iter().find(|row| row.gene.eq_ignore_ascii_case(name));
    Error::input(format!("the results have no gene named {name:?}")).with_help(match skipped {
        Some(row) => format!("it was set aside in {}: {}", row.experiment, row.reason),
        None if nearest.is_empty() => "genes.tsv lists the names".to_owned(),
        None => format!("the nearest names are {}", nearest.join(", ")),
    })
}

/// Turns a panic into an error.
pub fn catching_bugs<T>(job: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(job))
        .unwrap_or_else(|_| Err(Error::Internal("this is a bug in cophase, and not in your input".into())))
}

#[cfg(test)]
mod tests {
    use cophase_core::Silent;

    use super::*;

    #[test]
    fn a_report_that_fails_leaves_the_tables() {
        let scratch = tempfile::tempdir().unwrap();
        let folder = claim(scratch.path(), &[names::GENES], true).unwrap();
        let data = Ok(vec![Part::Analysis.file(names::GENES, b"gene".to_vec()).into()]);
        let report = catching_bugs(|| panic!("a figure"));
        let error = commit(folder, &EARLIER_RESULTS, (data, report), &Silent).unwrap_err();
        assert!(error.to_string().contains("the tables are written"), "{error}");
        assert_eq!(std::fs::read(scratch.path().join(names::GENES)).unwrap(), b"gene");
    }
}
