//! Marks as PDF: one page of the figure's printed size, with text that can be searched and edited.

use std::collections::BTreeSet;

use cophase_core::{Error, Result};
use pdf_writer::types::LineJoinStyle;
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Ref, Str, TextStr};
use tiny_skia::{Path, PathBuilder, PathSegment, Point, Transform};

use super::figure::Mark;
use super::glyphs::EM;
use super::layout::UNITS_PER_MM;
use super::pdf_fonts::{Font, deflated};
use super::{Colour, Figure, Line, Raster, Rect, Text};

const POINTS_PER_UNIT: f32 = 72.0 / 25.4 / UNITS_PER_MM as f32;
const FONT_NAMES: [Name; 2] = [Name(b"Regular"), Name(b"Bold")];
/// Some viewers blur a picture as they enlarge it, so a raster's cells are repeated up to this many pixels a unit.
const PIXELS_PER_UNIT: f64 = 3.0;

impl Figure {
    /// The bytes of a PDF file with its fonts, at the size that the figure has in print.
    pub fn pdf(&self) -> Result<Vec<u8>> {
        let mut page = Page::new(self.height as f32);
        self.marks.iter().for_each(|mark| page.draw(mark));
        page.finish(self).map_err(|error| Error::Internal(format!("cannot draw \"{}\": {error}", self.title)))
    }
}

/// What has been drawn, and what that needs.
struct Page<'a> {
    content: Content,
    fonts: [Font; 2],
    opacities: BTreeSet<u8>,
    rasters: Vec<(&'a Raster, Rect)>,
}

impl<'a> Page<'a> {
    fn new(height: f32) -> Self {
        let mut content = Content::new();
        content.transform([POINTS_PER_UNIT, 0.0, 0.0, -POINTS_PER_UNIT, 0.0, height * POINTS_PER_UNIT]);
        content.set_line_join(LineJoinStyle::RoundJoin);
        Self { content, fonts: [false, true].map(Font::new), opacities: BTreeSet::new(), rasters: Vec::new() }
    }

    fn draw(&mut self, mark: &'a Mark) {
        self.content.save_state();
        match mark {
            Mark::Fill(path, colour) => self.ink(*colour).trace(path).fill_nonzero(),
            Mark::Stroke(path, line) => self.pen(line).trace(path).stroke(),
            Mark::Dots(centres, radius, colour) => {
                self.ink(*colour);
                for circle in centres.iter().filter_map(|&(x, y)| PathBuilder::from_circle(x, y, *radius)) {
                    self.trace(&circle).fill_nonzero();
                }
                &mut self.content
            }
            Mark::Text(text, placement) => self.ink(text.colour).write(text, *placement),
            Mark::Raster(raster, area) => self.place(raster, *area),
        }
        .restore_state();
    }

    fn ink(&mut self, Colour([red, green, blue, opacity]): Colour) -> &mut Self {
        let [red, green, blue] = [red, green, blue].map(|channel| f32::from(channel) / 255.0);
        self.content.set_fill_rgb(red, green, blue).set_stroke_rgb(red, green, blue);
        if opacity < u8::MAX {
            self.opacities.insert(opacity);
            self.content.set_parameters(Name(opacity_name(opacity).as_bytes()));
        }
        self
    }

    fn pen(&mut self, line: &Line) -> &mut Self {
        self.content.set_line_width(line.width as f32);
        if line.dashed {
            self.content.set_dash_pattern(Line::DASH, 0.0);
        }
        self.ink(line.colour)
    }

    fn trace(&mut self, path: &Path) -> &mut Content {
        let (content, mut last) = (&mut self.content, Point::zero());
        let short = |length: f32| (length * 100.0).round() / 100.0;
        for segment in path.segments() {
            // PDF has no quadratic curves.
            let towards = |from: Point, to: Point| {
                Point::from_xy(from.x + (to.x - from.x) / 1.5, from.y + (to.y - from.y) / 1.5)
            };
            let [first, second, end] = match segment {
                PathSegment::MoveTo(end) | PathSegment::LineTo(end) => [end; 3],
                PathSegment::QuadTo(control, end) => [towards(last, control), towards(end, control), end],
                PathSegment::CubicTo(first, second, end) => [first, second, end],
                PathSegment::Close => [last; 3],
            };
            let [a, b, c, d, x, y] = [first.x, first.y, second.x, second.y, end.x, end.y].map(short);
            match segment {
                PathSegment::MoveTo(_) => content.move_to(x, y),
                PathSegment::LineTo(_) => content.line_to(x, y),
                PathSegment::Close => content.close_path(),
                _ => content.cubic_to(a, b, c, d, x, y),
            };
            last = end;
        }
        content
    }

    fn write(&mut self, text: &Text, Transform { sx, ky, kx, sy, tx, ty }: Transform) -> &mut Content {
        let (font, size) = (usize::from(text.bold), text.size as f32);
        let codes = self.fonts[font].encode(&text.shown);
        // The font's y points up, and its size is stated apart, as editors show it.
        let [sx, ky, kx, sy] = [sx, ky, -kx, -sy].map(|entry| entry * EM / size);
        self.content.begin_text().set_font(FONT_NAMES[font], size).set_text_matrix([sx, ky, kx, sy, tx, ty]);
        self.content.show(Str(&codes)).end_text()
    }

    fn place(&mut self, raster: &'a Raster, area: Rect) -> &mut Content {
        let name = raster_name(self.rasters.len());
        self.rasters.push((raster, area));
        let matrix = [area.width, 0.0, 0.0, -area.height, area.x, area.bottom()].map(|entry| entry as f32);
        self.content.transform(matrix).x_object(Name(name.as_bytes()))
    }

    fn finish(self, figure: &Figure) -> std::result::Result<Vec<u8>, subsetter::Error> {
        let (mut pdf, mut next) = (Pdf::new(), Ref::new(1));
        let [catalog, tree, page_id, content, information] = [(); 5].map(|()| next.bump());
        pdf.catalog(catalog).pages(tree);
        pdf.pages(tree).kids([page_id]).count(1);
        pdf.document_info(information).title(TextStr(&figure.title)).producer(TextStr("cophase"));
        pdf.stream(content, &deflated(&self.content.finish())).filter(Filter::FlateDecode);
        let mut fonts = Vec::new();
        for (name, font) in FONT_NAMES.into_iter().zip(&self.fonts).filter(|(_, font)| font.is_used()) {
            fonts.push((name, font.embed(&mut pdf, &mut next)?));
        }
        let images: Vec<Ref> =
            self.rasters.iter().map(|&(raster, area)| image(&mut pdf, next.bump(), raster, area)).collect();

        let mut page = pdf.page(page_id);
        let [width, height] = [figure.width, figure.height].map(|units| units as f32 * POINTS_PER_UNIT);
        page.parent(tree).media_box(pdf_writer::Rect::new(0.0, 0.0, width, height)).contents(content);
        let mut resources = page.resources();
        resources.fonts().pairs(fonts);
        let mut objects = resources.x_objects();
        for (index, image) in images.into_iter().enumerate() {
            objects.pair(Name(raster_name(index).as_bytes()), image);
        }
        objects.finish();
        let mut states = resources.ext_g_states();
        for opacity in self.opacities {
            let (name, share) = (opacity_name(opacity), f32::from(opacity) / 255.0);
            states.insert(Name(name.as_bytes())).dict().pair(Name(b"ca"), share).pair(Name(b"CA"), share);
        }
        states.finish();
        resources.finish();
        page.finish();
        Ok(pdf.finish())
    }
}

fn opacity_name(opacity: u8) -> String {
    format!("Opacity{opacity}")
}

fn raster_name(index: usize) -> String {
    format!("Raster{index}")
}

fn image(pdf: &mut Pdf, id: Ref, raster: &Raster, area: Rect) -> Ref {
    let repeats = |units: f64, cells: usize| ((PIXELS_PER_UNIT * units) as usize / cells).max(1);
    let (across, down) = (repeats(area.width, raster.columns), repeats(area.height, raster.rows()));
    let row = |cells: &[u8]| -> Vec<u8> { cells.iter().flat_map(|&cell| vec![cell; across]).collect() };
    let pixels: Vec<u8> =
        raster.cells.chunks(raster.columns).flat_map(|cells| row(cells).repeat(down)).collect();
    let palette: Vec<u8> = raster.palette.iter().flat_map(|colour| &colour.0[..3]).copied().collect();
    let packed = deflated(&pixels);
    let mut image = pdf.image_xobject(id, &packed);
    image.width((raster.columns * across) as i32).height((raster.rows() * down) as i32).bits_per_component(8);
    image.color_space().indexed(Name(b"DeviceRGB"), raster.palette.len() as i32 - 1, &palette);
    image.filter(Filter::FlateDecode);
    id
}
