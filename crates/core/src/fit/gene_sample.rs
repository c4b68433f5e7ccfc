//! The genes that a huge study is fitted on.

use std::borrow::Cow;

use rayon::prelude::*;

use crate::data::Dataset;
use crate::stream_key;

/// At most `most` genes, chosen by their names.
pub fn sample_genes(dataset: &Dataset, most: usize, seed: u64) -> Cow<'_, Dataset> {
    if dataset.genes.len() <= most {
        return Cow::Borrowed(dataset);
    }
    let lot = |(gene, name): (usize, &String)| (stream_key(seed, &["sample", name]), gene);
    let mut lots: Vec<(u64, usize)> = dataset.genes.par_iter().enumerate().map(lot).collect();
    lots.select_nth_unstable(most);
    let mut genes: Vec<usize> = lots[..most].iter().map(|&(_, gene)| gene).collect();
    genes.sort_unstable();
    Cow::Owned(dataset.select(&genes, &(0..dataset.experiments.len()).collect::<Vec<_>>()))
}
