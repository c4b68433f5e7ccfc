//! Which sets hold which genes: the paper's Figure 6, as a Venn diagram up to three sets and an UpSet plot beyond.

use cophase_analysis::subsets::{Overlap, Region};

use crate::draw::palette::{self, BLUE, FAINT, GREY, INK, MUTED, PALE};
use crate::draw::{Axis, FULL_WIDTH, Figure, Key, Line, Rect, Text};
use crate::wording::{count, counted};

const RADIUS: f64 = 108.0;
const UPSET_COLUMNS: usize = 16;
const UPSET_ROW: f64 = 20.0;
const UPSET_NAMES: f64 = 190.0;

type Place = (f64, f64);

pub fn draw(title: &str, overlap: &Overlap) -> Figure {
    match overlap.sets.len() {
        0..=3 => venn(title, overlap),
        _ => upset(title, overlap),
    }
}

/// The circles' centres, and the place of each region's label by its bit mask, from the diagram's middle.
fn venn_places(sets: usize) -> (&'static [Place], &'static [Place]) {
    match sets {
        0 | 1 => (&[(0.0, 0.0)], &[(0.0, 0.0)]),
        2 => (&[(-56.0, 0.0), (56.0, 0.0)], &[(-108.0, 0.0), (108.0, 0.0), (0.0, 0.0)]),
        _ => (
            &[(-54.0, -46.0), (54.0, -46.0), (0.0, 47.0)],
            &[
                (-108.0, -68.0),
                (108.0, -68.0),
                (0.0, -84.0),
                (0.0, 105.0),
                (-66.0, 26.0),
                (66.0, 26.0),
                (0.0, -16.0),
            ],
        ),
    }
}

fn venn(title: &str, overlap: &Overlap) -> Figure {
    let mut figure = Figure::new(title, 620.0);
    let sets = overlap.sets.iter().zip(palette::CATEGORIES);
    figure.legend(
        sets.map(|(set, colour)| (Key::Patch(colour), format!("{} ({})", set.name, count(set.genes)))),
    );
    let area = figure.row(if overlap.sets.len() == 3 { 326.0 } else { 232.0 });
    let (middle_x, middle_y) = (area.x + 200.0, area.middle().1);
    let (centres, labels) = venn_places(overlap.sets.len());
    for (&(x, y), colour) in centres.iter().zip(palette::CATEGORIES) {
        figure.dots([(middle_x + x, middle_y + y)], RADIUS, colour.faded(0.13));
        figure.ring((middle_x + x, middle_y + y), RADIUS, Line::solid(colour, 1.4));
    }
    for (index, &(x, y)) in labels.iter().enumerate() {
        let mask = |region: &&Region| region.sets.iter().map(|set| 1 << set).sum::<usize>() == index + 1;
        let (combined, others) = overlap.regions.iter().find(mask).map_or((0, 0), |r| (r.combined, r.others));
        figure.text(middle_x + x, middle_y + y - 7.0, Text::heading(count(combined)).centred());
        figure.text(middle_x + x, middle_y + y + 8.0, Text::minor(format!("+ {}", count(others))).centred());
    }
    let lone = (area.right() - 110.0, middle_y);
    figure.dots([lone], 48.0, FAINT);
    figure.ring(lone, 48.0, Line::solid(MUTED, 1.4));
    figure.text(lone.0, lone.1, Text::heading(count(overlap.only_combined.len())).centred());
    figure.text(lone.0, lone.1 + 64.0, Text::new("Only the combined analysis").centred());
    figure.remark(
        "Bold: genes that the combined analysis calls too. After the plus sign: genes that it does not call.",
    );
    figure
}

fn upset(title: &str, overlap: &Overlap) -> Figure {
    let mut figure = Figure::new(title, FULL_WIDTH);
    figure.legend([
        (Key::Patch(BLUE), "Called by the combined analysis"),
        (Key::Patch(PALE), "Not called by it"),
    ]);
    let lone = Region { sets: Vec::new(), combined: overlap.only_combined.len(), others: 0 };
    let (shown, hidden) = overlap.regions.split_at(overlap.regions.len().min(UPSET_COLUMNS - 1));
    let columns: Vec<&Region> = [&lone].into_iter().chain(shown).collect();
    let total = |region: &Region| region.combined + region.others;

    let cell = figure.row(230.0).inset(UPSET_NAMES - 52.0, 0.0, 0.0, -18.0);
    let y = Axis::up_to(columns.iter().map(|region| 1.05 * total(region) as f64)).whole().label("Genes");
    let mut panel = figure.panel(cell, "", Axis::linear(0.0, columns.len() as f64).unmarked(), y);
    let bars = panel.area();
    for (index, region) in columns.iter().enumerate() {
        let (left, combined, all) = (index as f64, region.combined as f64, total(region) as f64);
        panel.bar((left + 0.15, left + 0.85), (0.0, combined), BLUE);
        panel.bar((left + 0.15, left + 0.85), (combined, all), PALE);
        panel.label((left + 0.5, all), Text::minor(count(total(region))).size(9.5).colour(INK));
    }

    let matrix = figure.row(UPSET_ROW * overlap.sets.len() as f64);
    let x = |column: usize| bars.x + (column as f64 + 0.5) * bars.width / columns.len() as f64;
    let y = |set: usize| matrix.y + (set as f64 + 0.5) * UPSET_ROW;
    for (index, set) in overlap.sets.iter().enumerate() {
        if index % 2 == 0 {
            let stripe = Rect { y: y(index) - UPSET_ROW / 2.0, height: UPSET_ROW, ..matrix };
            figure.rectangle(stripe, FAINT.faded(0.6));
        }
        figure.text(matrix.x + 4.0, y(index), Text::new(&set.name).within(UPSET_NAMES - 58.0));
        figure.text(bars.x - 5.0, y(index), Text::minor(count(set.genes)).right());
        figure.dots((0..columns.len()).map(|column| (x(column), y(index))), 4.5, GREY.faded(0.35));
    }
    for (column, region) in columns.iter().enumerate() {
        let members = || region.sets.iter().map(|&set| (x(column), y(set)));
        figure.line(members(), Line::solid(INK, 1.6));
        figure.dots(members(), 4.5, INK);
    }
    figure.row(4.0);
    figure.remark(
        "A column holds the genes in exactly the marked sets. The first: only the combined analysis.",
    );
    if !hidden.is_empty() {
        let genes = counted(hidden.iter().map(total).sum(), "gene");
        figure.remark(&format!("Not shown: {}, with {genes}.", counted(hidden.len(), "smaller combination")));
    }
    figure
}
