//! The hidden factors of all conditions' samples together. A gene has one loading on each, so small groups lend each
//! other their samples.

use std::f64::consts::PI;

use cophase_core::span::extend;
use cophase_priors::hidden::{self, MOST_DECOYS, factors};
use cophase_priors::{Columns, Factor, Misfit, Residuals, can_show_factors, harvest_patterns};
use nalgebra::{DMatrix, DVector};

use super::block::Known;
use super::model::Part;
use crate::diff::vectors::LANES;

const MOST_SERIES: usize = 10_000;
/// With fewer residual degrees of freedom, a factor or two take most of them. Other shared noise is then left in the
/// arrows with nothing to measure it, and a fifth of the adjusted view's calls are false.
const FEWEST_DF: usize = 6;

/// A column over all samples, from each part's piece of it.
fn stacked(parts: &[Part], piece: impl Fn(usize, &Part) -> Option<Vec<f64>>) -> DVector<f64> {
    let or_zeros =
        |(index, part): (usize, &Part)| piece(index, part).unwrap_or(vec![0.0; part.experiment.times.len()]);
    DVector::from_vec(parts.iter().enumerate().flat_map(or_zeros).collect())
}

fn columns(parts: &[Part], conditions: usize) -> Columns {
    let mut kept = Vec::new();
    for (index, part) in parts.iter().enumerate() {
        let levels =
            part.design.levels.iter().chain(Some(&part.design.line).filter(|_| part.design.has_free_slope));
        let own = part.curves().map(|(_, [level, ..])| level).chain(part.own_columns());
        for column in own.chain(levels.map(|it| it.as_slice().to_vec())) {
            kept.push(stacked(parts, |other, _| (other == index).then(|| column.clone())));
        }
    }
    for number in 0..parts[0].experiment.shared_covariates.len() {
        kept.push(stacked(parts, |_, part| part.experiment.shared_covariates.get(number).cloned()));
    }
    // In the order of the parts, and so of the names.
    let mut order: Vec<usize> = parts.iter().flat_map(|part| &part.shares).map(|share| share.0).collect();
    order.dedup();
    order.truncate(conditions);
    let arrow = |condition: usize, axis: usize| {
        stacked(parts, |_, part| part.curves().find(|it| it.0 == condition).map(|it| it.1[axis].clone()))
    };
    Columns {
        kept,
        wave: order.into_iter().flat_map(|condition| [1, 2].map(|axis| arrow(condition, axis))).collect(),
    }
}

/// Patterns that err as a contrast of arrows does: of opposite sign in neighbouring conditions, and shared by a harvest
/// or, where there are subjects, by a subject's rhythm.
fn decoys<'a>(parts: &'a [Part]) -> impl Iterator<Item = DVector<f64>> + 'a {
    let mut names: Vec<&String> =
        parts.iter().flat_map(|it| &it.experiment.subjects).flat_map(|it| &it.names).collect();
    names.sort();
    names.dedup();
    (0..MOST_DECOYS).map(move |number| {
        stacked(parts, |index, part| {
            let pattern: Vec<f64> = match part.experiment.repeated_subjects() {
                Some(subjects) => {
                    let place = |name: &str| names.partition_point(|it| it.as_str() < name) as f64 + 0.5;
                    let angle = |sample| PI * place(subjects.name_of(sample)) / names.len() as f64;
                    let height = |(sample, &wave): (usize, &f32)| {
                        (angle(sample) * (number / 2 + 1) as f64).cos() * f64::from(wave)
                    };
                    part.design.wave[number % 2].iter().enumerate().map(height).collect()
                }
                None => harvest_patterns(part.experiment).nth(number)?.data.into(),
            };
            let sign = |sample: usize| match &part.shares[..] {
                [near, far] => far.1[sample] - near.1[sample],
                _ => [1.0, -1.0][index % 2],
            };
            Some(pattern.into_iter().enumerate().map(|(sample, value)| value * sign(sample)).collect())
        })
    })
}

/// `None` where there is no factor.
pub fn find(
    parts: &[Part],
    conditions: usize,
    blocks: &[Known],
    genes: usize,
) -> Option<(Vec<Factor>, Misfit)> {
    let everywhere: Vec<usize> =
        (0..genes).filter(|&gene| parts.iter().all(|it| it.row_of(gene).is_some())).collect();
    let everywhere: Vec<usize> =
        everywhere.iter().copied().step_by(everywhere.len().div_ceil(MOST_SERIES).max(1)).collect();
    let sds =
        stacked(parts, |_, part| Some(part.noise?.sample_variances.iter().map(|it| it.sqrt()).collect()));
    let wanted = parts.iter().filter_map(|part| part.experiment.factors).max();
    parts[0]
        .noise
        .filter(|_| wanted.map_or(can_show_factors(everywhere.len(), sds.len()), |count| count > 0))?;

    let (mut values, mut levels) = (Vec::new(), vec![0.0; everywhere.len()]);
    for (&gene, level) in everywhere.iter().zip(&mut levels) {
        for (part, noise) in parts.iter().zip(&blocks[gene / LANES].noise) {
            let (row, samples) = (part.row_of(gene)?, &part.profile?.samples);
            for (&value, sample) in part.experiment.series(row).iter().zip(samples) {
                values.push(if sample.set_aside {
                    f64::NAN
                } else {
                    f64::from(value) / noise.0[gene % LANES]
                });
            }
            *level += f64::from(part.experiment.means[row]) / parts.len() as f64;
        }
    }
    let values = DMatrix::from_vec(sds.len(), everywhere.len(), values);
    let whiten = |column: &mut [f64]| column.iter_mut().zip(&sds).for_each(|(value, sd)| *value /= sd);
    let residuals = Residuals::with_gaps(columns(parts, conditions), values, levels).whitened(whiten);
    let found = factors::find(&residuals, 2 * conditions, wanted).filter(|_| residuals.df() >= FEWEST_DF)?;
    let patterns = decoys(parts).map(|pattern| pattern.component_div(&sds));
    let decoys = extend(residuals.basis.clone(), patterns).remove_columns(0, residuals.basis.ncols());
    let misfit = hidden::misfit(&residuals, &found, &decoys, wanted);
    let coloured = |column: Vec<f64>| column.iter().zip(&sds).map(|(value, sd)| value * sd).collect();
    let factor = |it: Factor| Factor { scores: coloured(it.scores), leaning: coloured(it.leaning), ..it };
    Some((found.factors.into_iter().map(factor).collect(), misfit))
}
