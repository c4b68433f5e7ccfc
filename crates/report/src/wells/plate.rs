//! A plate's wells by their groups, from an analysis or from a comparison.

use cophase_analysis::Analysis;
use cophase_analysis::diff::{Comparison, Condition, Difference};
use cophase_core::data::{Dataset, FileScale};
use cophase_core::quantile::upper_median;
use cophase_core::score::{Clarity, Interval, OwnWave};

pub struct Plate<'a> {
    pub study: &'a Dataset,
    pub comparison: Option<&'a Comparison>,
    pub groups: Vec<Group<'a>>,
    /// What one unit is called.
    pub noun: &'static str,
}

/// The wells of one label or condition, for one outcome.
pub struct Group<'a> {
    pub name: String,
    pub wells: Vec<Well<'a>>,
    pub scale: FileScale,
    /// In a comparison, with the outcome's index.
    pub condition: Option<(&'a Condition, usize)>,
}

pub struct Well<'a> {
    pub name: String,
    pub times: &'a [f64],
    /// In log2.
    pub values: Vec<f32>,
    pub wave: Option<OwnWave>,
    /// Of its own period, where wells are not compared.
    pub interval: Option<Interval>,
}

impl Well<'_> {
    pub fn clarity(&self) -> Clarity {
        self.wave.map_or(Clarity::Unclear, |it| it.clarity)
    }

    pub fn clear_wave(&self) -> Option<OwnWave> {
        self.wave.filter(|it| it.clarity == Clarity::Clear)
    }
}

impl Group<'_> {
    pub fn count(&self, clarity: Clarity) -> usize {
        self.wells.iter().filter(|well| well.clarity() == clarity).count()
    }

    pub fn difference(&self) -> Option<&Difference> {
        self.condition.and_then(|(condition, gene)| condition.difference(gene))
    }

    /// That of the comparison, or of a lone well, or else the wells' mean with no interval.
    pub fn period(&self) -> Option<Interval> {
        if let Some((condition, gene)) = self.condition {
            return Some(condition.gene(gene)?.0.series.first()?.own_clock?.period);
        }
        let periods: Vec<f32> =
            self.wells.iter().filter_map(|well| Some(well.clear_wave()?.period)).collect();
        let mean = periods.iter().sum::<f32>() / periods.len() as f32;
        match &self.wells[..] {
            [only] => only.interval,
            _ => (2 * periods.len() >= self.wells.len()).then_some(Interval {
                mean,
                low: f32::NAN,
                high: f32::NAN,
            }),
        }
    }
}

impl<'a> Plate<'a> {
    pub fn of_analysis(Analysis { dataset, scores, .. }: &'a Analysis) -> Self {
        /// Up to this many wells with no label are shown one by one.
        const MOST_ALONE: usize = 48;
        let (mut groups, count) =
            (Vec::<Group>::new(), scores.iter().map(|it| it.series.len()).sum::<usize>());
        for (gene, series) in
            scores.iter().enumerate().flat_map(|(gene, it)| it.series.iter().map(move |it| (gene, it)))
        {
            let (experiment, own) = (&dataset.experiments[series.experiment as usize], &dataset.genes[gene]);
            let Some(row) = experiment.row_of(gene) else { continue };
            let name = match (dataset.experiments.len(), dataset.genes.len()) {
                (1, _) => own.clone(),
                (_, 1) => experiment.name.clone(),
                _ => format!("{own}, {}", experiment.name),
            };
            let label = experiment
                .preparation
                .labels
                .get(own)
                .unwrap_or(if count <= MOST_ALONE { &name } else { &experiment.name })
                .clone();
            let values = experiment.series(row).iter().map(|value| value + experiment.means[row]).collect();
            let well = Well {
                name,
                times: &experiment.times,
                values,
                wave: series.own_wave,
                interval: series.own_clock.map(|it| it.period),
            };
            match groups.iter_mut().find(|group| group.name == label) {
                Some(group) => group.wells.push(well),
                None => groups.push(Group {
                    name: label,
                    wells: vec![well],
                    scale: FileScale::of(experiment),
                    condition: None,
                }),
            }
        }
        Self { study: dataset, comparison: None, groups, noun: "well" }
    }

    pub fn of_comparison(comparison @ Comparison { study, setup, .. }: &'a Comparison) -> Self {
        let mut groups = Vec::new();
        for (gene, condition) in
            (0..study.genes.len()).flat_map(|gene| comparison.conditions.iter().map(move |it| (gene, it)))
        {
            let Some(index) = study.experiments.iter().position(|it| it.condition == condition.name) else {
                continue;
            };
            let (experiment, waves) =
                (&study.experiments[index], setup.wells.get(index % study.measured().len()));
            // Along a number, each end shows the wells that lie nearer to it.
            let is_near = |far: f64| if index == 0 { far <= 0.5 } else { far < 0.5 };
            let own = experiment
                .wells
                .iter()
                .zip(waves.into_iter().flatten())
                .filter(|it| it.0.gene as usize == gene && is_near(it.0.far));
            let wells = own.map(|(it, &wave)| Well {
                name: it.name.clone(),
                times: &it.times,
                values: it.values.clone(),
                wave,
                interval: None,
            });
            let name = if study.genes.len() > 1 {
                format!("{}: {}", study.genes[gene], condition.name)
            } else {
                condition.name.clone()
            };
            groups.push(Group {
                name,
                wells: wells.collect(),
                scale: FileScale::of(experiment),
                condition: Some((condition, gene)),
            });
        }
        Self { study, comparison: Some(comparison), groups, noun: crate::design::followed_unit(study) }
    }

    pub fn wells(&self) -> impl Iterator<Item = &Well<'a>> {
        self.groups.iter().flat_map(|group| &group.wells)
    }

    /// The time at which peaks and amplitudes are given.
    pub fn middle(&self) -> f64 {
        upper_median(self.wells().filter_map(|well| Some(f64::from(well.wave?.middle))))
    }
}
