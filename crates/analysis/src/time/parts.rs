//! A cohort's values of the clock's genes, cut into batches.

use std::collections::{BTreeMap, HashMap};

use cophase_core::data::Cohort;
use nalgebra::{DMatrix, DVector};

use super::batch::Batch;
use super::matching::FEWEST_GENES;
use super::template::Template;

/// A number in `adjust` is allowed for in a batch that has this many samples for each.
pub const SAMPLES_PER_COVARIATE: usize = 5;

const FEW_BATCHES: usize = 6;

/// A batch, with the places of its samples in the cohort and of its genes in the template.
pub struct Part {
    pub batch: Batch,
    pub members: Vec<usize>,
    pub genes: Vec<usize>,
}

/// A batch keeps the samples that have enough genes. It keeps the genes that most have, and those that the others need.
pub fn parts(cohort: &Cohort, template: &Template, genes: &[usize]) -> Vec<Part> {
    let mut batches: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    cohort
        .members
        .iter()
        .enumerate()
        .for_each(|(index, it)| batches.entry(it.batch).or_default().push(index));
    let is_one_of_many = batches.len() > FEW_BATCHES;
    let part = |mut members: Vec<usize>| {
        let experiment = cohort.experiment(&cohort.members[members[0]]);
        let rows: Vec<Option<usize>> = genes.iter().map(|&gene| experiment.row_of(gene)).collect();
        let value = |gene: usize, member: usize| {
            let own = |row: usize| {
                f64::from(experiment.series(row)[cohort.members[member].column] + experiment.means[row])
            };
            rows[gene].map_or(f64::NAN, own)
        };
        let is_common = |&gene: &usize| {
            2 * members.iter().filter(|&&it| !value(gene, it).is_nan()).count() > members.len()
        };
        let common: Vec<usize> = (0..genes.len()).filter(is_common).collect();
        let seen = |member: usize, among: &[usize]| {
            among.iter().filter(|&&gene| !value(gene, member).is_nan()).count()
        };
        let mut kept: Vec<usize> = (0..genes.len()).collect();
        members.retain(|&it| seen(it, &kept) >= FEWEST_GENES);
        let is_needed =
            |gene: usize, member: usize| common.contains(&gene) || seen(member, &common) < FEWEST_GENES;
        kept.retain(|&gene| members.iter().any(|&it| !value(gene, it).is_nan() && is_needed(gene, it)));
        members.first()?;
        let mut values =
            DMatrix::from_fn(kept.len(), members.len(), |gene, it| value(kept[gene], members[it]));
        if members.len() >= SAMPLES_PER_COVARIATE * experiment.covariates.len() {
            let own = |column: &Vec<f64>| {
                DVector::from_fn(members.len(), |it, _| column[cohort.members[members[it]].column])
            };
            regress_out(&mut values, experiment.covariates.iter().flat_map(|it| &it.columns).map(own));
        }
        let mut numbers = HashMap::new();
        let number = |&member: &usize| {
            let next = numbers.len();
            *numbers.entry(cohort.members[member].subject).or_insert(next)
        };
        let subjects = members.iter().map(number).collect();
        let is_normalised = experiment.preparation.is_normalised();
        Some(Part {
            batch: Batch {
                template: template.of_genes(&kept),
                values,
                subjects,
                is_normalised,
                is_one_of_many,
            },
            members,
            genes: kept,
        })
    };
    batches.into_values().filter_map(part).collect()
}

/// Keeps each gene's mean.
fn regress_out(values: &mut DMatrix<f64>, covariates: impl Iterator<Item = DVector<f64>>) {
    let samples = values.ncols();
    let basis =
        cophase_core::span::extend(DMatrix::repeat(samples, 1, (samples as f64).sqrt().recip()), covariates);
    for mut row in values.row_iter_mut() {
        let seen = || row.iter().filter(|it| !it.is_nan());
        let mean = seen().sum::<f64>() / seen().count() as f64;
        for axis in basis.column_iter().skip(1) {
            let along: f64 =
                row.iter().zip(&axis).filter(|it| !it.0.is_nan()).map(|(it, x)| (it - mean) * x).sum();
            row -= axis.transpose() * along;
        }
    }
}
