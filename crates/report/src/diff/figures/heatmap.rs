//! The conditions' data side by side, with the genes in one order and on one scale.

use std::f64::consts::TAU;

use cophase_analysis::diff::{Class, Comparison, Condition};
use cophase_core::data::Experiment;
use cophase_core::model::Angle;

use crate::diff::classes::{colour, title};
use crate::diff::subject::Subject;
use crate::draw::palette::GREY;
use crate::draw::{Colour, FULL_WIDTH, Figure, Rect, Text};
use crate::gallery::Drawing;
use crate::heatmap::{Block, centred, common_scale, draw_profiles, draw_scale, mark_all_times};
use crate::wording::counted;

const MARGIN: f64 = 104.0;
/// What the strata share, beyond the least that each needs for its label.
const HEIGHT: f64 = 460.0;
const LEAST_HEIGHT: f64 = 34.0;
const TALLEST_LINE: f64 = 12.0;

struct Stratum {
    name: String,
    colour: Colour,
    genes: Vec<usize>,
}

/// The conditions in which a gene is called periodic, with their indices.
fn rhythmic(comparison: &Comparison, gene: usize) -> impl Iterator<Item = (usize, &Condition)> {
    comparison.conditions.iter().enumerate().filter(move |(_, condition)| condition.is_periodic(gene))
}

/// By class for two conditions, and for more by the number in which a gene is called.
fn strata(comparison: &Comparison) -> Vec<Stratum> {
    let all = || 0..comparison.study.genes.len();
    let peak = |condition, gene| comparison.aligned_peak_time(condition, gene).unwrap_or(0.0);
    let stratum = |name: &str, colour, mut keyed: Vec<((usize, f64), usize)>| {
        keyed.sort_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        Stratum { name: name.into(), colour, genes: keyed.into_iter().map(|(_, gene)| gene).collect() }
    };
    if let [other] = comparison.others() {
        let reference = comparison.reference();
        let cycles = |gene| reference.is_periodic(gene) || other.is_periodic(gene);
        let of_class = |class: Class| {
            let genes =
                all().filter(|&gene| other.class(gene) == class && (class != Class::Unclear || cycles(gene)));
            // Sorting draws faint stripes on the side that it follows, so the unclear follow both.
            let key = |gene| match class {
                Class::Gain => peak(other, gene),
                Class::Unclear => mean_peak(comparison, comparison.conditions.iter(), gene),
                _ => peak(reference, gene),
            };
            stratum(title(class), colour(class), genes.map(|gene| ((0, key(gene)), gene)).collect())
        };
        return [Class::Loss, Class::Gain, Class::Change, Class::Same, Class::Unclear].map(of_class).into();
    }
    let size = comparison.conditions.len();
    let by_breadth = |name: &str, holds: &dyn Fn(usize) -> bool| {
        let keyed = all().filter_map(|gene| {
            let (first, breadth) = (rhythmic(comparison, gene).next()?.0, rhythmic(comparison, gene).count());
            let time = || mean_peak(comparison, rhythmic(comparison, gene).map(|it| it.1), gene);
            holds(breadth).then(|| ((if breadth == 1 { first } else { 0 }, time()), gene))
        });
        stratum(name, GREY, keyed.collect())
    };
    let most = size / 2 + 1;
    let between = |low: usize, high: usize| {
        if low == high { format!("In {low}") } else { format!("In {low} to {high}") }
    };
    vec![
        by_breadth(&format!("In all {size}"), &|breadth| breadth == size),
        by_breadth(&between(most, size - 1), &|breadth| (most..size).contains(&breadth)),
        by_breadth(&between(2, most - 1), &|breadth| (2..most).contains(&breadth)),
        by_breadth("In one", &|breadth| breadth == 1),
    ]
}

/// The peak of the sum of a gene's rhythms in some conditions, on the reference's clock.
fn mean_peak<'a>(
    comparison: &Comparison,
    conditions: impl Iterator<Item = &'a Condition>,
    gene: usize,
) -> f64 {
    let period = comparison.reference().period();
    let arrow = |condition: &Condition| {
        let (sin, cos) = (TAU * comparison.aligned_peak_time(condition, gene)? / period).sin_cos();
        let amplitude = f64::from(condition.gene(gene)?.0.amplitude.mean);
        Some((amplitude * cos, amplitude * sin))
    };
    let (cos, sin) = conditions.filter_map(arrow).fold((0.0, 0.0), |sum, it| (sum.0 + it.0, sum.1 + it.1));
    Angle::of(cos, sin).radians().rem_euclid(TAU) / TAU * period
}

fn values(condition: &Condition, gene: usize) -> Vec<f32> {
    let (dataset, far) = (&condition.analysis.dataset, |it: &'_ Experiment| {
        it.towards_other_end().unwrap_or_default().to_vec()
    });
    let mut values = centred(dataset, condition.place(gene));
    // Along a number, each end shows the samples that lie nearer to it.
    values
        .iter_mut()
        .zip(dataset.experiments.iter().flat_map(far))
        .filter(|it| it.1 > 0.5)
        .for_each(|it| *it.0 = f32::NAN);
    values
}

pub fn side_by_side(Subject { comparison, places, .. }: &Subject) -> Option<Drawing> {
    let mut strata = strata(comparison);
    strata.retain(|stratum| !stratum.genes.is_empty());
    strata.first()?;
    let scales: Vec<f32> = (0..places.len())
        .map(|gene| common_scale(comparison.conditions.iter().map(|it| values(it, gene))))
        .collect();
    let size = comparison.conditions.len();
    let column = |row: Rect, index: usize| {
        let width = (row.width - MARGIN) / size as f64;
        Rect { x: row.x + MARGIN + index as f64 * width, width: width - (0.08 * width).min(12.0), ..row }
    };

    let mut figure = Figure::new("The conditions side by side", FULL_WIDTH);
    let names: Vec<Text> =
        comparison.conditions.iter().map(|it| Text::heading(&it.name).within(330.0)).collect();
    let (longest, room) =
        (names.iter().map(Text::width).fold(0.0, f64::max), column(figure.row(0.0), 0).width);
    let header = figure.row(if longest <= room { 22.0 } else { longest.min(120.0) + 8.0 });
    for (index, name) in names.into_iter().enumerate().step_by((14.0 / room).ceil() as usize) {
        let name = if longest <= room { (9.0, name.centred()) } else { (4.0, name.within(120.0).upright()) };
        figure.text(column(header, index).middle().0, header.bottom() - name.0, name.1);
    }

    // Heights follow the root of the counts, so that a small class can still be seen.
    let roots: f64 = strata.iter().map(|it| (it.genes.len() as f64).sqrt()).sum();
    let mut areas = Vec::new();
    for Stratum { name, colour, genes } in &strata {
        let count = genes.len() as f64;
        let height = (HEIGHT * count.sqrt() / roots).min(TALLEST_LINE * count);
        let row = Rect { height, ..figure.row(height.max(LEAST_HEIGHT) + 6.0) };
        figure.rectangle(Rect { x: row.x + MARGIN - 9.0, width: 4.0, ..row }, *colour);
        figure.text(row.x + MARGIN - 15.0, row.y + 8.0, Text::heading(name).right());
        figure.text(row.x + MARGIN - 15.0, row.y + 24.0, Text::minor(counted(genes.len(), "gene")).right());
        for (index, condition) in comparison.conditions.iter().enumerate() {
            let profile =
                |gene: usize| values(condition, gene).into_iter().map(|value| value / scales[gene]).collect();
            draw_profiles(&mut figure, column(row, index), &condition.analysis.dataset, genes, &profile);
        }
        areas.push(row.inset(MARGIN, 0.0, 0.0, 0.0));
    }
    let footer = figure.row(16.0);
    for (index, condition) in comparison.conditions.iter().enumerate() {
        mark_all_times(&mut figure, column(footer, index), &condition.analysis.dataset);
    }
    draw_scale(&mut figure, footer.x + MARGIN, &comparison.study);
    let block = |(area, stratum): (Rect, &Stratum)| {
        Block::new(&figure, area, &stratum.genes, |gene| places[gene] + 1)
    };
    let blocks = areas.into_iter().zip(&strata).map(block).collect();
    Some(Drawing { figure, blocks, attachments: Vec::new() })
}
