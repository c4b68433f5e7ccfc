//! Each gene's variances, under priors that are learned from all genes, and the estimates that follow.

use cophase_priors::variance::{self, ResidualVariance};
use cophase_priors::{Factor, Misfit, VariancePrior};
use rayon::prelude::*;

use super::block::{Block, Known, Ratios, Solved};
use super::groups::Grid;
use super::hidden;
use super::lanes::Lanes;
use super::model::{Model, Part, Side, Unknown};
use super::stack::Stack;
use crate::diff::grid_prior;
use crate::diff::vectors::LANES;

/// The priors are learned from so many blocks, evenly spaced.
const MOST_BLOCKS: usize = 250;
/// The variance of the log of a gene's noise between conditions, which a small panel keeps; and the genes that it counts as.
const USUAL_SPREAD: [f64; 2] = [0.3, 10.0];

/// A gene under the model.
pub struct GeneFit {
    /// With the hidden factors removed, if there are any.
    pub adjusted: Option<Stack>,
    pub plain: Stack,
    pub levels: Stack,
}

/// A block's ratios, and what doubt of them adds to the variance of the log of an arrow's error, and of a level's.
#[derive(Clone, Copy, Default)]
struct Chosen {
    ratios: Ratios,
    doubts: [Lanes; 2],
}

struct View<'a> {
    model: Model<'a>,
    variance: VariancePrior,
}

pub struct Joint<'a> {
    pub sides: Vec<Side<'a>>,
    pub(super) parts: Vec<Part<'a>>,
    conditions: usize,
    genes: usize,
    known: Vec<Known>,
    chosen: Vec<Chosen>,
    /// Of the log of a gene's noise, between parts.
    spread: f64,
    plain: View<'a>,
    adjusted: Option<(View<'a>, Vec<Factor>, Misfit)>,
}

fn sample(blocks: usize) -> Vec<usize> {
    (0..blocks).step_by(blocks.div_ceil(MOST_BLOCKS).max(1)).collect()
}

/// A series' residual degrees of freedom, roughly.
fn own_df(part: &Part, values: f64) -> f64 {
    (values - 2.0 - part.experiment.repeated_subjects().map_or(1, |it| it.names.len()) as f64).max(0.0)
}

/// Of the log of a variance with so many degrees of freedom.
fn sampling_variance(df: f64) -> f64 {
    2.0 / (df - 1.0).max(1e-3)
}

impl<'a> Joint<'a> {
    pub fn new(sides: Vec<Side<'a>>) -> Self {
        let (parts, genes, conditions) = (Part::all(&sides), sides[0].places.len(), sides.len());
        let usual = |first: usize| {
            let genes: [usize; LANES] = std::array::from_fn(|lane| (first + lane).min(genes - 1));
            let level =
                |part: &Part, gene| part.row_of(gene).map_or(0.0, |row| part.experiment.means[row].into());
            let noise = |part: &Part| Lanes::of(|lane| part.usual_variance(level(part, genes[lane])).sqrt());
            Known {
                genes,
                noise: parts.iter().map(noise).collect(),
                squared_amplitudes: vec![Lanes::ZERO; conditions],
            }
        };
        let known: Vec<Known> = (0..genes).into_par_iter().step_by(LANES).map(usual).collect();
        let plain = View { model: Model::new(&parts, &[]), variance: VariancePrior::BROAD };
        let mut start = Chosen::default();
        for grid in &plain.model.grids {
            let (settings, weights) = grid.settings();
            let mean = |at: usize| settings.iter().zip(&weights).map(|(it, weight)| it[at] * weight).sum();
            start.ratios[grid.group as usize] = [0, 1].map(|at| Lanes::all(mean(at)));
        }
        let chosen = vec![start; known.len()];
        let mut joint =
            Self { sides, parts, conditions, genes, known, chosen, spread: 0.0, plain, adjusted: None };
        joint.survey();
        joint.choose_ratios();
        joint.adjusted =
            hidden::find(&joint.parts, conditions, &joint.known, genes).map(|(factors, misfit)| {
                let model = Model::new(&joint.parts, &factors);
                (View { variance: joint.variance_prior(&model), model }, factors, misfit)
            });
        joint
    }

    /// The degrees of freedom that a gene with no gap leaves for its noise.
    pub fn residual_df(&self) -> usize {
        self.parts.iter().map(|part| own_df(part, part.experiment.times.len() as f64) as usize).sum()
    }

    /// Of the adjusted view's variances.
    pub fn inflation(&self) -> f64 {
        self.adjusted.as_ref().map_or(1.0, |it| 1.0 + it.2.inflation)
    }

    fn block<'b>(&'b self, model: &'b Model<'a>, block: usize) -> Block<'b> {
        Block::new(model, &self.parts, &self.known[block])
    }

    /// The lanes that hold a gene of their own.
    fn lanes(&self, block: usize) -> std::ops::Range<usize> {
        0..LANES.min(self.genes - block * LANES)
    }

    fn mean_level(&self, gene: usize) -> f64 {
        let levels = || {
            self.parts.iter().filter_map(|part| Some(f64::from(part.experiment.means[part.row_of(gene)?])))
        };
        levels().sum::<f64>() / levels().count().max(1) as f64
    }

    /// A first fit gives each gene's amplitudes, and shows how far its noise differs between parts. That is shrunk by
    /// how far the genes' do on the whole.
    fn survey(&mut self) {
        let of_block = |index: usize| {
            let mut block = self.block(&self.plain.model, index);
            let Solved { squares, df, .. } = block.solve(&self.chosen[index].ratios);
            let arrows = block.estimates(&self.arrows(&self.plain.model, &vec![0.0; self.conditions]));
            let amplitude = |at: usize, lane: usize| {
                let ((arrow, covariance), variance) = (&arrows[lane], squares.0[lane] / df.0[lane].max(1.0));
                (at..at + 2)
                    .map(|at| arrow[at].powi(2) - variance * covariance[(at, at)])
                    .sum::<f64>()
                    .max(0.0)
            };
            let amplitudes = (0..self.conditions).map(|at| Lanes::of(|lane| amplitude(2 * at, lane)));
            let own = block.residual_squares().into_iter().zip(&self.parts);
            let own: Vec<_> =
                own.map(|([squares, count], part)| [squares, count.map(|it| own_df(part, it))]).collect();
            let [squares, df] = [0, 1].map(|at| own.iter().fold(Lanes::all(1e-9), |sum, it| sum + it[at]));
            // Each part's log variance against the others', and what chance gives that.
            let departure = |&[own_squares, own_df]: &[Lanes; 2]| {
                let (rest, rest_df) = (squares - own_squares, df - own_df);
                let ratio = (own_squares + 1e-9) / (own_df + 1e-9) * rest_df / rest;
                [ratio.map(|it| it.ln().clamp(-4.0, 4.0)), own_df, rest_df]
            };
            (amplitudes.collect::<Vec<_>>(), own.iter().map(departure).collect::<Vec<_>>())
        };
        let (amplitudes, departures): (Vec<_>, Vec<_>) =
            (0..self.known.len()).into_par_iter().map(of_block).unzip();
        let (mut offsets, mut excess, mut count) =
            (Vec::new(), USUAL_SPREAD[0] * USUAL_SPREAD[1], USUAL_SPREAD[1]);
        for part in 0..self.parts.len() {
            let of_block = |block: usize| {
                let own: [Lanes; 3] = departures[block][part];
                self.lanes(block).map(move |lane| own.map(|it| it.0[lane]))
            };
            let seen: Vec<[f64; 3]> = sample(departures.len())
                .into_iter()
                .flat_map(of_block)
                .filter(|it| it[1].min(it[2]) >= 2.0)
                .collect();
            let offset = seen.iter().map(|it| it[0]).sum::<f64>() / (seen.len() as f64 + USUAL_SPREAD[1]);
            for [log, own, rest] in seen {
                excess += ((log - offset).powi(2) - sampling_variance(own) - sampling_variance(rest)) * rest
                    / (own + rest);
                count += 1.0;
            }
            offsets.push(offset);
        }
        self.spread = (excess / count).max(0.0);
        for ((known, amplitudes), departures) in self.known.iter_mut().zip(amplitudes).zip(departures) {
            known.squared_amplitudes = amplitudes;
            for ((noise, [log, own, rest]), offset) in known.noise.iter_mut().zip(departures).zip(&offsets) {
                let trust = own.map(|df| self.spread / (self.spread + sampling_variance(df)));
                *noise = *noise * ((log - *offset) * trust * rest / (own + rest)).map(|it| (0.5 * it).exp());
            }
        }
    }

    fn variance_prior(&self, model: &Model<'a>) -> VariancePrior {
        let of_block = |block: usize| {
            let Solved { squares, df, .. } = self.block(model, block).solve(&self.chosen[block].ratios);
            let level = move |lane: usize| self.mean_level(block * LANES + lane);
            self.lanes(block).map(move |lane| ResidualVariance {
                log: (squares.0[lane] / df.0[lane]).ln(),
                df: df.0[lane],
                level: level(lane),
            })
        };
        let series: Vec<_> = sample(self.known.len()).into_par_iter().flat_map_iter(of_block).collect();
        variance::fit(&series).unwrap_or(VariancePrior::BROAD)
    }

    /// The posterior of `σ²`: its degrees of freedom, and those times its scale.
    fn moderated(&self, prior: &VariancePrior, block: usize) -> impl Fn(&Solved) -> [Lanes; 2] + use<> {
        let scale = Lanes::of(|lane| prior.at(self.mean_level(self.known[block].genes[lane])));
        let df = prior.df;
        move |solved| [solved.df + df, solved.squares + scale * df]
    }

    /// A sample of the genes learns the priors twice over, and all genes then start from its typical ratios.
    fn choose_ratios(&mut self) {
        let (some, grids) = (sample(self.known.len()), self.plain.model.grids.len());
        let mut weights = vec![Vec::new(); grids];
        for _ in 0..if grids > 0 { 2 } else { 0 } {
            self.plain.variance = self.variance_prior(&self.plain.model);
            some.iter().for_each(|&block| self.chosen[block].doubts = Default::default());
            for (at, weights) in weights.iter_mut().enumerate() {
                let grid = &self.plain.model.grids[at];
                let weigh = |&block: &usize| {
                    self.weigh(&mut self.block(&self.plain.model, block), block, grid, &self.chosen[block])
                };
                let tables: Vec<Vec<[Vec<f64>; 2]>> = some.par_iter().map(weigh).collect();
                *weights =
                    grid_prior::learn(tables.iter().flatten().map(|it| &it[0][..]), &grid.settings().1);
                some.iter()
                    .zip(tables)
                    .for_each(|(&block, table)| self.chosen[block].update(grid, weights, &table));
            }
        }
        self.plain.variance = self.variance_prior(&self.plain.model);
        let typical = |group: usize, at: usize| {
            let all = some.iter().flat_map(|&block| self.chosen[block].ratios[group][at].0);
            Lanes::all(all.sum::<f64>() / (LANES * some.len()) as f64)
        };
        let start = Chosen {
            ratios: std::array::from_fn(|group| [0, 1].map(|at| typical(group, at))),
            ..Chosen::default()
        };
        let choose = |index: usize| {
            if grids == 0 || some.binary_search(&index).is_ok() {
                return self.chosen[index];
            }
            let (mut block, mut chosen) = (self.block(&self.plain.model, index), start);
            for (grid, weights) in self.plain.model.grids.iter().zip(&weights) {
                chosen.update(grid, weights, &self.weigh(&mut block, index, grid, &chosen));
            }
            chosen
        };
        self.chosen = (0..self.known.len()).into_par_iter().map(choose).collect();
    }

    /// For each gene, at each of a grid's settings: the restricted log likelihood, and the log of the scale of `σ²`.
    fn weigh(&self, block: &mut Block, index: usize, grid: &Grid, chosen: &Chosen) -> Vec<[Vec<f64>; 2]> {
        let (mut ratios, moderated) = (chosen.ratios, self.moderated(&self.plain.variance, index));
        let at_node = |node: [f64; 2]| {
            ratios[grid.group as usize] = node.map(Lanes::all);
            let solved = block.solve(&ratios);
            let [df, squares] = moderated(&solved);
            let log_squares = squares.map(f64::ln);
            [(solved.log_volume + df * log_squares) * -0.5, log_squares]
        };
        let nodes: Vec<[Lanes; 2]> = grid.nodes().map(at_node).collect();
        let of_lane = |lane: usize| {
            [0, 1].map(|at| grid.refined(&Vec::from_iter(nodes.iter().map(|it| it[at].0[lane]))))
        };
        self.lanes(index).map(of_lane).collect()
    }

    /// The coordinates of each condition's arrow, once it is made earlier by its delay.
    fn arrows(&self, model: &Model, delays: &[f64]) -> Vec<Vec<(usize, Lanes)>> {
        let of_condition = |(condition, delay): (usize, &f64)| {
            let ([x, y], (sin, cos)) =
                ([0, 1].map(|axis| model.unknowns[&Unknown::Arrow { condition, axis }]), delay.sin_cos());
            [[cos, sin], [-sin, cos]].map(|[of_x, of_y]| vec![(x, Lanes::all(of_x)), (y, Lanes::all(of_y))])
        };
        delays.iter().enumerate().flat_map(of_condition).collect()
    }

    /// Gives `look` each gene's fit. `delays` has each view's, for each condition.
    pub fn map<T: Send>(&self, delays: &[Vec<f64>; 2], look: impl Fn(GeneFit) -> T + Sync) -> Vec<T> {
        let of_block = |index: usize| {
            let (genes, Chosen { ratios, doubts }) = (&self.known[index].genes, &self.chosen[index]);
            let parts_of = |condition: usize| {
                self.parts
                    .iter()
                    .enumerate()
                    .filter(move |(_, part)| part.shares.iter().any(|it| it.0 == condition))
            };
            let having = |condition, lane: usize| {
                parts_of(condition).filter_map(move |(_, it)| Some((it, it.row_of(genes[lane])?)))
            };
            let noise = |lane: usize| {
                let df = |(part, _): (&Part, _)| own_df(part, part.experiment.times.len() as f64);
                let dfs: Vec<f64> = (0..self.conditions).map(|at| having(at, lane).map(df).sum()).collect();
                let (total, spread) = (dfs.iter().sum::<f64>().max(1.0), self.spread);
                dfs.iter().map(|&df| [df / total, spread / (1.0 + spread / sampling_variance(df))]).collect()
            };
            let stacks =
                |block: &Block, [df, squares]: [Lanes; 2], sums: &[_], doubt: Lanes, misfit: Misfit| {
                    let stack = |(lane, (values, covariance)): (usize, (_, nalgebra::DMatrix<f64>))| {
                        let (df, doubt) = (df.0[lane].max(1.0), doubt.0[lane].min(1.0));
                        let variance = squares.0[lane] / df * (-0.5 * doubt).exp() * (1.0 + misfit.inflation);
                        let inverse_df = 1.0 / df + 0.5 * doubt + misfit.inverse_df;
                        Stack {
                            values,
                            covariance: covariance * variance,
                            inverse_df,
                            unit: self.known[index].noise[0].0[lane].max(1.0),
                            noise: noise(lane),
                        }
                    };
                    block.estimates(sums).into_iter().enumerate().map(stack).collect::<Vec<_>>().into_iter()
                };
            let mut adjusted = self.adjusted.as_ref().map(|(View { model, variance }, factors, misfit)| {
                let mut block = self.block(model, index);
                let variance = self.moderated(variance, index)(&block.solve(ratios));
                block.remove_leanings(factors.iter().map(|factor| &factor.leaning));
                block.solve(ratios);
                stacks(&block, variance, &self.arrows(model, &delays[0]), Lanes::ZERO, *misfit)
            });
            let model = &self.plain.model;
            let mut block = self.block(model, index);
            let variance = self.moderated(&self.plain.variance, index)(&block.solve(ratios));
            let level = |condition: usize| {
                let count = Lanes::of(|lane| having(condition, lane).count().max(1) as f64);
                let term = |(part, own): (usize, &Part)| {
                    let has = Lanes::of(|lane| f64::from(own.row_of(genes[lane]).is_some()));
                    (model.unknowns[&Unknown::Level { part, condition }], has / count)
                };
                parts_of(condition).map(term).collect()
            };
            let levels: Vec<Vec<_>> = (0..self.conditions).map(level).collect();
            let levels = stacks(&block, variance, &levels, doubts[1], Misfit::default());
            let plain =
                stacks(&block, variance, &self.arrows(model, &delays[1]), doubts[0], Misfit::default());
            let gene = |(lane, (plain, mut levels)): (usize, (Stack, Stack))| {
                for (condition, level) in levels.values.iter_mut().enumerate() {
                    let centre = |(part, row): (&Part, usize)| {
                        f64::from(part.experiment.means[row] + part.experiment.level_offset)
                    };
                    *level += having(condition, lane).map(centre).sum::<f64>()
                        / having(condition, lane).count().max(1) as f64;
                }
                look(GeneFit { adjusted: adjusted.as_mut().and_then(Iterator::next), plain, levels })
            };
            self.lanes(index).zip(plain.zip(levels)).map(gene).collect::<Vec<T>>()
        };
        (0..self.known.len()).into_par_iter().flat_map_iter(of_block).collect()
    }
}

impl Chosen {
    /// Takes each gene's posterior means of a group's ratios, from what [`Joint::weigh`] gave.
    fn update(&mut self, grid: &Grid, weights: &[f64], tables: &[[Vec<f64>; 2]]) {
        let settings = grid.settings().0;
        for (lane, [log_likelihoods, log_scales]) in tables.iter().enumerate() {
            let posterior = grid_prior::posterior(log_likelihoods, weights);
            let mean = |value: &dyn Fn(usize) -> f64| {
                posterior.iter().enumerate().map(|(at, it)| it * value(at)).sum::<f64>()
            };
            for (at, ratio) in self.ratios[grid.group as usize].iter_mut().enumerate() {
                ratio.0[lane] = mean(&|setting| settings[setting][at]);
            }
            let error = |setting: usize| settings[setting][0] + log_scales[setting];
            let centre = mean(&error);
            for (doubt, _) in self.doubts.iter_mut().zip(grid.group.widens()).filter(|it| it.1) {
                doubt.0[lane] += mean(&|setting| (error(setting) - centre).powi(2));
            }
        }
    }
}
