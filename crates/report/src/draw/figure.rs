//! A figure as a list of marks. Lengths are in units of which the full width, 180 mm, has 850.

use cophase_core::{Error, Result};
use tiny_skia::{Path, PathBuilder, Transform};

use super::glyphs::glyph;
use super::{Colour, Text};

/// A picture that can be saved as SVG, PNG or PDF.
#[derive(Clone, Debug)]
pub struct Figure {
    pub(super) title: String,
    pub(super) width: f64,
    /// Grows as rows are added.
    pub(super) height: f64,
    pub(super) marks: Vec<Mark>,
}

#[derive(Clone, Debug)]
pub(super) enum Mark {
    Fill(Path, Colour),
    Stroke(Path, Line),
    /// Centres, and their radius.
    Dots(Vec<(f32, f32)>, f32, Colour),
    Text(Text, Transform),
    Raster(Raster, Rect),
}

/// A box, with y pointing down.
#[derive(Clone, Copy, Debug)]
pub struct Rect {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

/// How a line is drawn.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub colour: Colour,
    pub width: f64,
    pub dashed: bool,
}

/// A grid of cells, each an index into a palette.
#[derive(Clone, Debug)]
pub struct Raster {
    pub columns: usize,
    pub cells: Vec<u8>,
    pub palette: Vec<Colour>,
}

impl Rect {
    pub fn right(self) -> f64 {
        self.x + self.width
    }

    pub fn bottom(self) -> f64 {
        self.y + self.height
    }

    pub fn middle(self) -> (f64, f64) {
        (self.x + self.width / 2.0, self.y + self.height / 2.0)
    }

    pub fn inset(self, left: f64, top: f64, right: f64, bottom: f64) -> Self {
        let (width, height) = (self.width - left - right, self.height - top - bottom);
        Self { x: self.x + left, y: self.y + top, width, height }
    }
}

impl Line {
    /// The lengths of a dash and of the gap after it.
    pub(super) const DASH: [f32; 2] = [4.0, 3.0];

    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashed: false }
    }

    pub const fn dashed(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashed: true }
    }
}

impl Raster {
    pub(super) fn rows(&self) -> usize {
        self.cells.len() / self.columns
    }
}

impl Figure {
    pub(crate) fn title(&self) -> &str {
        &self.title
    }

    pub(crate) fn size(&self) -> (f64, f64) {
        (self.width, self.height)
    }

    /// Every letter that is drawn, and whether it is bold.
    pub(crate) fn letters(&self) -> impl Iterator<Item = (char, bool)> {
        let texts = self
            .marks
            .iter()
            .filter_map(|mark| if let Mark::Text(text, _) = mark { Some(text) } else { None });
        texts.flat_map(|text| text.shown.chars().map(|letter| (letter, text.bold)))
    }

    /// Whether the built-in font has all its letters, as a PNG and a PDF need. An SVG leaves others to the viewer.
    pub fn is_printable(&self) -> bool {
        self.require_letters().is_ok()
    }

    pub(super) fn require_letters(&self) -> Result<()> {
        self.letters().find(|&(letter, bold)| glyph(letter, bold).missing).map_or(Ok(()), |(letter, _)| {
            Err(Error::input(format!("the figures' font has no letter \"{letter}\""))
                .with_help("save the figure as .svg, which takes such letters from your own fonts"))
        })
    }

    /// Joins the points. One that is not finite leaves a gap.
    pub(crate) fn line(&mut self, points: impl IntoIterator<Item = (f64, f64)>, line: Line) {
        self.marks.extend(trace(points).finish().map(|path| Mark::Stroke(path, line)));
    }

    pub(crate) fn polygon(&mut self, points: impl IntoIterator<Item = (f64, f64)>, colour: Colour) {
        let mut outline = trace(points);
        outline.close();
        self.marks.extend(outline.finish().map(|path| Mark::Fill(path, colour)));
    }

    pub(crate) fn rectangle(&mut self, area: Rect, colour: Colour) {
        let (right, bottom) = (area.right(), area.bottom());
        if area.width != 0.0 && area.height != 0.0 {
            self.polygon([(area.x, area.y), (right, area.y), (right, bottom), (area.x, bottom)], colour);
        }
    }

    pub(crate) fn dots(&mut self, points: impl IntoIterator<Item = (f64, f64)>, radius: f64, colour: Colour) {
        let centres: Vec<_> = points.into_iter().filter_map(finite).collect();
        if !centres.is_empty() {
            self.marks.push(Mark::Dots(centres, radius as f32, colour));
        }
    }

    pub(crate) fn ring(&mut self, (x, y): (f64, f64), radius: f64, line: Line) {
        let path = PathBuilder::from_circle(x as f32, y as f32, radius as f32);
        self.marks.extend(path.map(|path| Mark::Stroke(path, line)));
    }

    pub(crate) fn text(&mut self, x: f64, y: f64, text: Text) {
        if !text.shown.is_empty() && finite((x, y)).is_some() {
            let placement = text.placement(x, y);
            self.marks.push(Mark::Text(text, placement));
        }
    }

    /// Stretches the cells over `area`, with sharp edges.
    pub(crate) fn raster(&mut self, area: Rect, raster: Raster) {
        if !raster.cells.is_empty() {
            self.marks.push(Mark::Raster(raster, area));
        }
    }

    /// Labels that overlap each other or leave the figure.
    #[cfg(test)]
    pub(crate) fn misplaced_labels(&self) -> Vec<String> {
        let label = |mark: &Mark| match mark {
            Mark::Text(text, placement) => Some((text.shown.clone(), text.bounds(*placement)?)),
            _ => None,
        };
        let labels: Vec<_> = self.marks.iter().filter_map(label).collect();
        let mut faults = Vec::new();
        for (index, (text, area)) in labels.iter().enumerate() {
            let beyond = area.right() > self.width as f32 || area.bottom() > self.height as f32;
            if beyond || area.left() < 0.0 || area.top() < 0.0 {
                faults.push(format!("{text:?} leaves the figure"));
            }
            let crossed = labels[..index].iter().filter(|(_, other)| other.intersect(area).is_some());
            faults.extend(crossed.map(|(other, _)| format!("{text:?} overlaps {other:?}")));
        }
        faults
    }
}

fn finite((x, y): (f64, f64)) -> Option<(f32, f32)> {
    let (x, y) = (x as f32, y as f32);
    (x.is_finite() && y.is_finite()).then_some((x, y))
}

fn trace(points: impl IntoIterator<Item = (f64, f64)>) -> PathBuilder {
    let mut builder = PathBuilder::new();
    let mut drawing = false;
    for point in points.into_iter().map(finite) {
        match point {
            Some((x, y)) if drawing => builder.line_to(x, y),
            Some((x, y)) => builder.move_to(x, y),
            None => {}
        }
        drawing = point.is_some();
    }
    builder
}
