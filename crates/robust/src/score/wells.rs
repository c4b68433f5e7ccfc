//! The clocks of wells, which need no fit of a whole study.

use cophase_core::Result;
use cophase_core::data::{Experiment, Sampling, Well};
use cophase_core::parallel::in_parallel;
use cophase_core::score::OwnWave;
use cophase_kernel::{InstructionSet, Isa, Job, Point, V};

use super::own_clock::OwnClocks;
use super::trace::{Points, Trace};
use crate::series::Values;

struct Wells<'a>(&'a Experiment);

impl Job for Wells<'_> {
    type Output = Vec<Option<OwnWave>>;

    fn run<I: Isa>(self, isa: I) -> Self::Output {
        let of_block = |wells: &[Well]| {
            let design = Experiment { times: wells[0].times.clone(), ..self.0.emptied() };
            let trace = Trace::new(&design, Sampling::Serial, design.trend, design.damping);
            let sizes: Vec<[f32; 3]> = wells.iter().map(count_mean_and_sd).collect();
            let lanes =
                |value: &dyn Fn(usize) -> f32| V::from_fn(isa, |lane| value(lane.min(wells.len() - 1)));
            let point = |at: usize| {
                let scaled = |well: usize| {
                    Some((wells[well].values[at] - sizes[well][1]) / sizes[well][2])
                        .filter(|it| it.is_finite())
                };
                Point {
                    value: lanes(&|well| scaled(well).unwrap_or(0.0)),
                    present: lanes(&|well| f32::from(scaled(well).is_some())),
                }
            };
            let (points, count) =
                ((0..design.times.len()).map(point).collect(), lanes(&|well| sizes[well][0]));
            let values = Values { points, count, level: V::zero(isa), floored: V::zero(isa) };
            let clocks = OwnClocks::new(&trace, &Points::of_readings(&trace, &values));
            sizes
                .iter()
                .enumerate()
                .map(|(lane, size)| clocks.wave(&trace, lane, size[2]))
                .collect::<Vec<_>>()
        };
        let blocks =
            self.0.wells.chunk_by(|a, b| a.times == b.times).flat_map(|alike| alike.chunks(I::WIDTH));
        in_parallel(blocks, of_block).concat()
    }
}

fn count_mean_and_sd(well: &Well) -> [f32; 3] {
    let values = || well.values.iter().copied().filter(|value| value.is_finite());
    let count = values().count() as f32;
    let mean = values().sum::<f32>() / count;
    [count, mean, (values().map(|value| (value - mean).powi(2)).sum::<f32>() / count).sqrt()]
}

/// For each of an experiment's `wells`.
pub fn fit_wells(experiment: &Experiment) -> Result<Vec<Option<OwnWave>>> {
    Ok(InstructionSet::chosen()?.run(Wells(experiment)))
}
