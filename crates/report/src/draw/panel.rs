//! A pair of axes, and marks placed by their values.

use super::palette::{FAINT, GREY, NIGHT};
use super::{Axis, Colour, Figure, Line, Rect, Text};

const RULE: Line = Line::solid(GREY, 0.8);

/// A part of a figure with axes. Values beyond an axis are drawn at its end.
pub struct Panel<'a> {
    figure: &'a mut Figure,
    area: Rect,
    x: Axis,
    y: Axis,
    /// Where the title ends.
    title_end: (f64, f64),
}

impl Figure {
    /// Draws a title, axes and their labels within `cell`.
    pub(crate) fn panel(&mut self, cell: Rect, title: &str, x: Axis, y: Axis) -> Panel<'_> {
        self.titled_panel(cell, Text::heading(title), x, y)
    }

    pub(crate) fn titled_panel(&mut self, cell: Rect, title: Text, x: Axis, y: Axis) -> Panel<'_> {
        let room = |text: &str, room: f64| if text.is_empty() { 0.0 } else { room };
        let (top, bottom) = (10.0 + room(&title.full, 16.0), 26.0 + room(&x.label, 18.0));
        let y_ticks = y.marks(((cell.height - top - bottom) / 38.0).clamp(3.0, 5.0));
        let widest =
            y_ticks.iter().map(|(_, label)| Text::minor(label).width().max(24.0)).fold(0.0, f64::max);
        let area = cell.inset(widest + 8.0 + room(&y.label, 20.0), top, 14.0, bottom);

        let title = title.within(cell.right() - area.x - 4.0);
        let title_end = (area.x + title.width(), cell.y + 11.0);
        self.text(area.x, title_end.1, title);
        let (middle_x, middle_y) = area.middle();
        self.text(middle_x, area.bottom() + 31.0, Text::new(&x.label).centred().within(area.width + 24.0));
        self.text(cell.x + 9.0, middle_y, Text::new(&y.label).centred().upright().within(cell.height - 20.0));
        let mut panel = Panel { figure: self, area, x, y, title_end };
        panel.shade();
        panel.mark_y(y_ticks);
        panel.mark_x(cell);
        panel
    }
}

impl Panel<'_> {
    fn shade(&mut self) {
        for (start, end) in std::mem::take(&mut self.x.shades) {
            let (left, right) = (self.place((start, 0.0)).0, self.place((end, 0.0)).0);
            self.figure.rectangle(Rect { x: left, width: right - left, ..self.area }, NIGHT);
        }
    }

    fn mark_y(&mut self, ticks: Vec<(f64, String)>) {
        for (value, label) in ticks {
            let y = self.place((0.0, value)).1;
            self.figure.line([(self.area.x, y), (self.area.right(), y)], Line::solid(FAINT, 0.8));
            self.figure.text(self.area.x - 5.0, y, Text::minor(label).right());
        }
    }

    fn mark_x(&mut self, cell: Rect) {
        let base = self.area.bottom();
        self.figure.line([(self.area.x, base), (self.area.right(), base)], RULE);
        let mut free_from = cell.x - 6.0;
        for (value, label) in self.x.marks((self.area.width / 52.0).clamp(3.0, 7.0)) {
            let x = self.place((value, 0.0)).0;
            self.figure.line([(x, base), (x, base + 3.5)], RULE);
            let text = Text::minor(label).centred();
            let half = text.width() / 2.0;
            if x - half >= free_from + 6.0 && x + half <= cell.right() {
                free_from = x + half;
                self.figure.text(x, base + 13.0, text);
            }
        }
    }

    fn place(&self, (x, y): (f64, f64)) -> (f64, f64) {
        let (across, up) = (self.x.share(x).clamp(0.0, 1.0), self.y.share(y).clamp(0.0, 1.0));
        (self.area.x + across * self.area.width, self.area.bottom() - up * self.area.height)
    }

    fn places(&self, points: impl IntoIterator<Item = (f64, f64)>) -> Vec<(f64, f64)> {
        points.into_iter().map(|point| self.place(point)).collect()
    }

    /// The box within the axes.
    pub fn area(&self) -> Rect {
        self.area
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = (f64, f64)>, line: Line) {
        self.figure.line(self.places(points), line);
    }

    /// A value beyond the vertical axis is left out, since a dot at the end would read as a measurement.
    pub fn dots(&mut self, points: impl IntoIterator<Item = (f64, f64)>, radius: f64, colour: Colour) {
        let within = points.into_iter().filter(|point| (0.0..=1.0).contains(&self.y.share(point.1)));
        self.figure.dots(self.places(within), radius, colour);
    }

    pub fn rings(&mut self, points: impl IntoIterator<Item = (f64, f64)>, radius: f64, line: Line) {
        self.places(points).into_iter().for_each(|centre| self.figure.ring(centre, radius, line));
    }

    /// At the right of the title's line, if there is room.
    pub fn beside_title(&mut self, text: Text) {
        let (x, y) = self.title_end;
        if x + 8.0 + text.width() <= self.area.right() {
            self.figure.text(self.area.right(), y, text.right());
        }
    }

    /// Fills between the two heights given at each x.
    pub fn band(&mut self, edges: &[(f64, f64, f64)], colour: Colour) {
        let lower = edges.iter().map(|&(x, low, _)| (x, low));
        let upper = edges.iter().rev().map(|&(x, _, high)| (x, high));
        self.figure.polygon(self.places(lower.chain(upper)), colour);
    }

    /// A line with the area under it tinted.
    pub fn hill(&mut self, points: &[(f64, f64)], colour: Colour) {
        let edges: Vec<_> = points.iter().map(|&(x, y)| (x, 0.0, y)).collect();
        self.band(&edges, colour.faded(0.14));
        self.line(points.iter().copied(), Line::solid(colour, 1.5));
    }

    /// A bar with a sliver of space on each side.
    pub fn bar(&mut self, (left, right): (f64, f64), (low, high): (f64, f64), colour: Colour) {
        let ((x, y), (end, bottom)) = (self.place((left, high)), self.place((right, low)));
        let bar = Rect { x, y, width: end - x, height: bottom - y };
        self.figure.rectangle(bar.inset(0.4, 0.0, 0.4, 0.0), colour);
    }

    pub fn vertical(&mut self, x: f64, line: Line) {
        self.line([(x, f64::NEG_INFINITY), (x, f64::INFINITY)], line);
    }

    pub fn horizontal(&mut self, y: f64, line: Line) {
        self.line([(f64::NEG_INFINITY, y), (f64::INFINITY, y)], line);
    }

    /// A label just over a point.
    pub fn label(&mut self, point: (f64, f64), text: Text) {
        let (x, y) = self.place(point);
        self.figure.text(x, y - 8.0, text.centred());
    }

    /// Says why the panel is empty.
    pub fn excuse(&mut self, text: &str) {
        let (x, y) = self.area.middle();
        self.figure.text(x, y, Text::minor(text).centred().within(self.area.width));
    }
}
