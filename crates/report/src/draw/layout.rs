//! A figure grows downwards: a legend, then rows of panels.

use super::text::printable;
use super::{Colour, Figure, Line, Rect, Text};

/// Two columns of a journal page: 180 mm.
pub const FULL_WIDTH: f64 = 850.0;
/// One column.
pub const HALF_WIDTH: f64 = 416.0;

pub const UNITS_PER_MM: f64 = FULL_WIDTH / 180.0;

const MARGIN: f64 = 6.0;

/// What stands for a series in a legend.
#[derive(Clone, Copy, Debug)]
pub enum Key {
    Line(Line),
    Dot(Colour),
    Ring(Colour),
    Patch(Colour),
}

impl Figure {
    /// The title is for screen readers and file browsers; a journal sets its own caption.
    pub(crate) fn new(title: &str, width: f64) -> Self {
        Self { title: printable(title), width, height: MARGIN, marks: Vec::new() }
    }

    /// Takes a new strip at the bottom.
    pub(crate) fn row(&mut self, height: f64) -> Rect {
        let y = self.height;
        self.height = (y + height).ceil();
        Rect { x: MARGIN, y, width: self.width - 2.0 * MARGIN, height }
    }

    /// Adds a line of remarks.
    pub(crate) fn remark(&mut self, text: &str) {
        let row = self.row(20.0);
        self.text(row.x + 2.0, row.middle().1, Text::minor(text).within(row.width - 2.0));
    }

    /// Adds as many lines of keys as are needed.
    pub(crate) fn legend<S: AsRef<str>>(&mut self, entries: impl IntoIterator<Item = (Key, S)>) {
        let mut entries = entries.into_iter().peekable();
        if entries.peek().is_none() {
            return;
        }
        let mut row = self.row(19.0);
        let mut x = row.x + 2.0;
        for (key, name) in entries {
            let text = Text::new(name).size(11.5).within(row.width - 30.0);
            let key_width = if matches!(key, Key::Line(_)) { 18.0 } else { 10.0 };
            let width = key_width + 5.0 + text.width();
            if x + width > row.right() {
                row = self.row(19.0);
                x = row.x + 2.0;
            }
            let y = row.middle().1;
            match key {
                Key::Line(line) => self.line([(x, y), (x + key_width, y)], line),
                Key::Dot(colour) => self.dots([(x + 5.0, y)], 3.2, colour),
                Key::Ring(colour) => self.ring((x + 5.0, y), 2.8, Line::solid(colour, 0.9)),
                Key::Patch(colour) => {
                    self.rectangle(Rect { x, y: y - 5.0, width: 10.0, height: 10.0 }, colour)
                }
            }
            self.text(x + key_width + 5.0, y, text);
            x += width + 16.0;
        }
        self.row(4.0);
    }

    /// Adds `count` cells, in rows of `columns`.
    pub(crate) fn cells(&mut self, count: usize, columns: usize, height: f64) -> Vec<Rect> {
        split(self.row(count.div_ceil(columns) as f64 * height), count, columns, height)
    }

    /// A figure for `count` like panels: one column of a page wide when the panel is alone.
    pub(crate) fn for_multiples(title: &str, count: usize) -> Self {
        Self::new(title, if count == 1 { HALF_WIDTH } else { FULL_WIDTH })
    }

    /// Adds cells for like panels, which share the labels of their axes.
    pub(crate) fn multiples(&mut self, count: usize, x_label: &str, y_label: &str) -> Vec<Rect> {
        let (columns, height) = match count {
            0..=2 => (count.max(1), 210.0),
            3 | 5 | 6 | 9 => (3, 170.0),
            4..=20 => (4, 145.0),
            _ => (5, 120.0),
        };
        self.grid(count, columns, height, [x_label, y_label])
    }

    /// The same, in rows of `columns`.
    pub(crate) fn grid(
        &mut self,
        count: usize,
        columns: usize,
        height: f64,
        [x_label, y_label]: [&str; 2],
    ) -> Vec<Rect> {
        let area = self.row(count.div_ceil(columns) as f64 * height);
        let (middle_x, middle_y) = area.middle();
        self.text(area.x + 8.0, middle_y, Text::new(y_label).centred().upright().within(area.height));
        let footer = self.row(22.0);
        self.text(middle_x + 16.0, footer.y + 7.0, Text::new(x_label).centred().within(area.width - 32.0));
        split(area.inset(18.0, 0.0, 0.0, 0.0), count, columns, height)
    }
}

fn split(area: Rect, count: usize, columns: usize, height: f64) -> Vec<Rect> {
    let width = area.width / columns as f64;
    let cell = |index: usize| {
        let (row, column) = ((index / columns) as f64, (index % columns) as f64);
        Rect { x: area.x + column * width, y: area.y + row * height, width, height }
    };
    (0..count).map(cell).collect()
}
