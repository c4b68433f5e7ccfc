//! What became of the genes of the sets that change most clearly.

use cophase_analysis::diff::Comparison;
use cophase_analysis::enrich::{Altered, ChangedSet, SetChanges};

use crate::TimeWriter;
use crate::diff::classes::{SHOWN, colour, title};
use crate::draw::{FULL_WIDTH, Figure, Key, Rect, Text};
use crate::wording::counted;

pub const MOST_GROUPS: usize = 20;
const NAMES_WIDTH: f64 = 330.0;
const BAR_WIDTH: f64 = 270.0;

/// `loss, 1.5 h later`: the tests that a set passes.
pub fn findings(comparison: &Comparison, changes: &SetChanges, set: &ChangedSet) -> String {
    let times = TimeWriter::new(&comparison.study, comparison.reference().period());
    let classes = Altered::ALL.into_iter().filter(|&kind| changes.is_rich_in(set, kind));
    let shift = set.peak_shift.filter(|_| changes.shifts(set)).map(|shift| times.shift(shift));
    classes.map(|class| class.name().to_owned()).chain(shift).collect::<Vec<_>>().join(", ")
}

pub fn bars(comparison: &Comparison, changes: &SetChanges) -> Option<Figure> {
    changes.leaders().next()?;
    let mut figure = Figure::new("The sets that change most clearly", FULL_WIDTH);
    figure.legend(SHOWN.map(|class| (Key::Patch(colour(class)), title(class))));
    for changed in changes.leaders().take(MOST_GROUPS) {
        let (set, condition) =
            (&changes.rhythms.sets[changed.set], &comparison.conditions[changed.condition]);
        let row = figure.row(20.0);
        let name = match comparison.others() {
            [_] => set.name.clone(),
            _ => format!("{}: {}", condition.name, set.name),
        };
        figure.text(
            row.x + NAMES_WIDTH,
            row.middle().1,
            Text::new(name).size(11.0).right().within(NAMES_WIDTH),
        );
        let mut x = row.x + NAMES_WIDTH + 8.0;
        for class in SHOWN {
            let genes = set.members.iter().filter(|&&gene| condition.class(gene as usize) == class).count();
            let width = BAR_WIDTH * genes as f64 / set.members.len() as f64;
            figure.rectangle(Rect { x, width, ..row }.inset(0.0, 3.0, 0.0, 3.0), colour(class));
            x += width;
        }
        let words =
            format!("{}: {}", counted(set.members.len(), "gene"), findings(comparison, changes, changed));
        figure.text(x + 8.0, row.middle().1, Text::minor(words).within(row.right() - x - 8.0));
    }
    figure.row(4.0);
    Some(figure)
}
