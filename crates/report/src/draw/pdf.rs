//! Marks as PDF: one page of the figure's printed size, with text that can be searched and edited.

use cophase_core::{Error, Result};
use krilla::Document;
use krilla::color::rgb;
use krilla::geom::{self, Point, Size, Transform};
use krilla::image::Image;
use krilla::metadata::Metadata;
use krilla::num::NormalizedF32;
use krilla::page::PageSettings;
use krilla::paint::{Fill, LineJoin, Stroke, StrokeDash};
use krilla::surface::Surface;
use krilla::text::{Font, GlyphId, KrillaGlyph};
use tiny_skia::{Path, PathBuilder, PathSegment};

use super::figure::Mark;
use super::glyphs::{EM, font_file, glyph};
use super::layout::UNITS_PER_MM;
use super::{Colour, Figure, Line, Raster, Rect, Text};

const POINTS_PER_UNIT: f32 = 72.0 / 25.4 / UNITS_PER_MM as f32;
/// Some viewers blur a picture as they enlarge it, so a raster's cells are repeated up to this many pixels a unit.
const PIXELS_PER_UNIT: f64 = 3.0;

impl Figure {
    /// The bytes of a PDF file with its fonts, at the size that the figure has in print.
    pub fn pdf(&self) -> Result<Vec<u8>> {
        self.require_letters()?;
        let failure = |cause: String| Error::Internal(format!("cannot draw \"{}\": {cause}", self.title));
        let [width, height] = [self.width, self.height].map(|units| units as f32 * POINTS_PER_UNIT);
        let size = PageSettings::from_wh(width, height).ok_or_else(|| failure("it has no size".into()))?;
        let fonts =
            [false, true].map(|bold| Font::new(font_file(bold).into(), 0).expect("the font is built in"));
        let mut document = Document::new();
        document.set_metadata(Metadata::new().title(self.title.clone()).producer("cophase".into()));
        let mut page = document.start_page_with(size);
        let mut surface = page.surface();
        surface.push_transform(&Transform::from_scale(POINTS_PER_UNIT, POINTS_PER_UNIT));
        self.marks.iter().for_each(|mark| draw(&mut surface, mark, &fonts));
        surface.pop();
        surface.finish();
        page.finish();
        document.finish().map_err(|error| failure(format!("{error:?}")))
    }
}

fn draw(surface: &mut Surface, mark: &Mark, fonts: &[Font; 2]) {
    let (fill, stroke) = match mark {
        Mark::Fill(_, colour) | Mark::Dots(.., colour) | Mark::Text(Text { colour, .. }, _) => {
            (Some(ink(*colour)), None)
        }
        Mark::Stroke(_, line) => (None, Some(pen(line))),
        Mark::Raster(..) => (None, None),
    };
    surface.set_fill(fill);
    surface.set_stroke(stroke);
    match mark {
        Mark::Fill(path, _) | Mark::Stroke(path, _) => trace(surface, path),
        Mark::Dots(centres, radius, _) => {
            let circles = centres.iter().filter_map(|&(x, y)| PathBuilder::from_circle(x, y, *radius));
            circles.for_each(|circle| trace(surface, &circle));
        }
        Mark::Text(text, placement) => write(surface, text, *placement, &fonts[usize::from(text.bold)]),
        Mark::Raster(raster, area) => place(surface, raster, *area),
    }
}

fn ink(Colour([red, green, blue, opacity]): Colour) -> Fill {
    let opacity = NormalizedF32::new(f32::from(opacity) / 255.0).unwrap_or(NormalizedF32::ONE);
    Fill { paint: rgb::Color::new(red, green, blue).into(), opacity, ..Fill::default() }
}

fn pen(line: &Line) -> Stroke {
    let Fill { paint, opacity, .. } = ink(line.colour);
    let dash = line.dashed.then(|| StrokeDash { array: Line::DASH.into(), offset: 0.0 });
    Stroke { paint, opacity, dash, width: line.width as f32, line_join: LineJoin::Round, ..Stroke::default() }
}

fn trace(surface: &mut Surface, path: &Path) {
    let mut copy = geom::PathBuilder::new();
    for segment in path.segments() {
        match segment {
            PathSegment::MoveTo(end) => copy.move_to(end.x, end.y),
            PathSegment::LineTo(end) => copy.line_to(end.x, end.y),
            PathSegment::QuadTo(a, end) => copy.quad_to(a.x, a.y, end.x, end.y),
            PathSegment::CubicTo(a, b, end) => copy.cubic_to(a.x, a.y, b.x, b.y, end.x, end.y),
            PathSegment::Close => copy.close(),
        }
    }
    copy.finish().inspect(|path| surface.draw_path(path));
}

fn write(surface: &mut Surface, text: &Text, placement: tiny_skia::Transform, font: &Font) {
    let letter = |(at, character): (usize, char)| {
        let (own, range) = (glyph(character, text.bold), at..at + character.len_utf8());
        KrillaGlyph::new(GlyphId::new(own.id.into()), own.advance / EM, 0.0, 0.0, 0.0, range, None)
    };
    // The font's size is stated apart, as editors show it.
    let (letters, size): (Vec<_>, _) = (text.shown.char_indices().map(letter).collect(), text.size as f32);
    let tiny_skia::Transform { sx, ky, kx, sy, tx, ty } = placement.pre_scale(EM / size, EM / size);
    surface.push_transform(&Transform::from_row(sx, ky, kx, sy, tx, ty));
    surface.draw_glyphs(Point::from_xy(0.0, 0.0), &letters, font.clone(), &text.shown, size, false);
    surface.pop();
}

fn place(surface: &mut Surface, raster: &Raster, area: Rect) {
    let Some(size) = Size::from_wh(area.width as f32, area.height as f32) else { return };
    let repeats = |units: f64, cells: usize| ((PIXELS_PER_UNIT * units) as usize / cells).max(1);
    let (across, down) = (repeats(area.width, raster.columns), repeats(area.height, raster.rows()));
    let row = |cells: &[u8]| -> Vec<u8> {
        cells.iter().flat_map(|&cell| raster.palette[usize::from(cell)].0.repeat(across)).collect()
    };
    let pixels = raster.cells.chunks(raster.columns).flat_map(|cells| row(cells).repeat(down)).collect();
    surface.push_transform(&Transform::from_translate(area.x as f32, area.y as f32));
    surface.draw_image(
        Image::from_rgba8(pixels, (raster.columns * across) as u32, (raster.rows() * down) as u32),
        size,
    );
    surface.pop();
}
