//! Marks as PNG, painted in strips so that a figure of any height takes a megabyte or two.

use std::io::Write;

use cophase_core::{Error, Result};
use png::{
    ColorType, Compression, DeflateCompression, Encoder, EncodingError, Filter, PixelDimensions, Unit,
};
use tiny_skia::{FillRule, LineJoin, Paint, Path, PathBuilder, Pixmap, Stroke, StrokeDash, Transform};

use super::figure::Mark;
use super::glyphs::glyph;
use super::{Colour, Figure, Line, Raster, Rect, Text};

const PIXELS_PER_UNIT: f32 = 2.5;
/// 300 dots an inch.
const PIXELS_PER_METRE: u32 = 11_811;
const STRIP_ROWS: u32 = 192;

impl Figure {
    /// The bytes of a PNG file at 300 dots an inch.
    pub fn png(&self) -> Result<Vec<u8>> {
        self.require_letters()?;
        paint(self)
    }
}

fn paint(figure: &Figure) -> Result<Vec<u8>> {
    encode(figure).map_err(|error| Error::Internal(format!("cannot draw \"{}\": {error}", figure.title)))
}

fn encode(figure: &Figure) -> std::result::Result<Vec<u8>, EncodingError> {
    let [width, height] = [figure.width, figure.height].map(|units| (units as f32 * PIXELS_PER_UNIT) as u32);
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, width, height);
    encoder.set_color(ColorType::Rgb);
    encoder.set_deflate_compression(DeflateCompression::Level(2));
    encoder.set_filter(Filter::Up);
    let (xppu, yppu) = (PIXELS_PER_METRE, PIXELS_PER_METRE);
    encoder.set_pixel_dims(Some(PixelDimensions { xppu, yppu, unit: Unit::Meter }));
    let mut writer = encoder.write_header()?;
    let mut stream = writer.stream_writer_with_size(1 << 16)?;

    let pixels = Pixmap::new(width, STRIP_ROWS).ok_or(EncodingError::LimitsExceeded)?;
    let mut strip = Strip { pixels, top: 0.0 };
    let mut opaque = vec![[0; 3]; width as usize];
    for top in (0..height).step_by(STRIP_ROWS as usize) {
        strip.top = top as f32;
        strip.pixels.data_mut().fill(u8::MAX);
        figure.marks.iter().for_each(|mark| strip.draw(mark));
        let rows = strip.pixels.data().as_chunks::<4>().0.chunks(width as usize);
        for row in rows.take((height - top) as usize) {
            for (target, &[red, green, blue, _]) in opaque.iter_mut().zip(row) {
                *target = [red, green, blue];
            }
            stream.write_all(opaque.as_flattened())?;
        }
    }
    stream.finish()?;
    writer.finish()?;
    Ok(bytes)
}

/// A raster as a PNG with one pixel for each cell.
pub fn indexed(raster: &Raster) -> std::result::Result<Vec<u8>, EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, raster.columns as u32, raster.rows() as u32);
    encoder.set_color(ColorType::Indexed);
    encoder.set_palette(raster.palette.iter().flat_map(|colour| &colour.0[..3]).copied().collect::<Vec<_>>());
    encoder.set_compression(Compression::Fast);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&raster.cells)?;
    writer.finish()?;
    Ok(bytes)
}

/// Some rows of the picture.
struct Strip {
    pixels: Pixmap,
    /// The first row's place in the whole picture.
    top: f32,
}

impl Strip {
    fn draw(&mut self, mark: &Mark) {
        match mark {
            Mark::Fill(path, colour) => self.fill(path, *colour),
            Mark::Stroke(path, line) => self.stroke(path, line),
            Mark::Dots(centres, radius, colour) => {
                for &(x, y) in centres {
                    if self.meets(y - radius, y + radius)
                        && let Some(circle) = PathBuilder::from_circle(x, y, *radius)
                    {
                        self.fill(&circle, *colour);
                    }
                }
            }
            Mark::Text(text, placement) => self.text(text, *placement),
            Mark::Raster(raster, area) => self.raster(raster, area),
        }
    }

    fn view(&self) -> Transform {
        Transform::from_row(PIXELS_PER_UNIT, 0.0, 0.0, PIXELS_PER_UNIT, 0.0, -self.top)
    }

    /// Whether a mark between these heights can show, allowing for a line's width and a letter's accent.
    fn meets(&self, top: f32, bottom: f32) -> bool {
        const SLACK: f32 = 4.0;
        (bottom + SLACK) * PIXELS_PER_UNIT >= self.top
            && (top - SLACK) * PIXELS_PER_UNIT <= self.top + STRIP_ROWS as f32
    }

    fn fill(&mut self, path: &Path, colour: Colour) {
        if self.meets(path.bounds().top(), path.bounds().bottom()) {
            self.pixels.fill_path(path, &solid(colour), FillRule::Winding, self.view(), None);
        }
    }

    fn stroke(&mut self, path: &Path, line: &Line) {
        if self.meets(path.bounds().top(), path.bounds().bottom()) {
            let dash = if line.dashed { StrokeDash::new(Line::DASH.to_vec(), 0.0) } else { None };
            let pen =
                Stroke { width: line.width as f32, line_join: LineJoin::Bevel, dash, ..Stroke::default() };
            self.pixels.stroke_path(path, &solid(line.colour), &pen, self.view(), None);
        }
    }

    fn text(&mut self, text: &Text, placement: Transform) {
        if !text.bounds(placement).is_some_and(|area| self.meets(area.top(), area.bottom())) {
            return;
        }
        let paint = solid(text.colour);
        let mut pen = self.view().pre_concat(placement);
        for character in text.shown.chars() {
            let shape = glyph(character, text.bold);
            if let Some(outline) = &shape.outline {
                self.pixels.fill_path(outline, &paint, FillRule::Winding, pen, None);
            }
            pen = pen.pre_translate(shape.advance, 0.0);
        }
    }

    fn raster(&mut self, raster: &Raster, area: &Rect) {
        let pixel = |units: f64| (units as f32 * PIXELS_PER_UNIT).round() as usize;
        let (width, first_row) = (self.pixels.width() as usize, self.top as usize);
        let (left, right) = (pixel(area.x), pixel(area.right()).min(width));
        let (top, bottom) = (pixel(area.y), pixel(area.bottom()));
        let cell = |at: usize, pixels: usize, cells: usize| (2 * at + 1) * cells / (2 * pixels);
        let columns: Vec<_> = (left..right).map(|x| cell(x - left, right - left, raster.columns)).collect();
        let canvas = self.pixels.data_mut().as_chunks_mut::<4>().0;
        for y in top.max(first_row)..bottom.min(first_row + STRIP_ROWS as usize) {
            let cells = &raster.cells[cell(y - top, bottom - top, raster.rows()) * raster.columns..];
            for (target, &column) in canvas[(y - first_row) * width + left..].iter_mut().zip(&columns) {
                *target = raster.palette[usize::from(cells[column])].0;
            }
        }
    }
}

fn solid(Colour([red, green, blue, opacity]): Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, opacity);
    paint
}
