//! Marks as SVG. Letters are outlines, so no font is needed; invisible text over them can be searched and copied.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

use base64::display::Base64Display;
use base64::prelude::BASE64_STANDARD;
use tiny_skia::{Path, PathSegment, Point, Transform};

use super::figure::Mark;
use super::glyphs::{EM, glyph};
use super::{Colour, Figure, Line, Raster, Rect, Text, UNITS_PER_MM};

impl Figure {
    /// The text of an SVG file that needs no font.
    pub fn svg(&self) -> String {
        write(self)
    }
}

fn write(figure: &Figure) -> String {
    Document(figure).to_string()
}

struct Document<'a>(&'a Figure);

impl Display for Document<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let Figure { title, width, height, marks } = self.0;
        let size = format!(r#"width="{width:.0}" height="{height:.0}""#);
        let [across, down] = [width, height].map(|units| (units / UNITS_PER_MM * 10.0).round() / 10.0);
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{across}mm" height="{down}mm" viewBox="0 0 {width:.0} {height:.0}" role="img" font-family="sans-serif" font-size="{EM}" stroke-linejoin="round">"#
        )?;
        writeln!(out, "<title>{}</title>", escaped(title))?;
        glyph_definitions(out, self.0.letters().collect())?;
        writeln!(out, r##"<rect {size} fill="#fff"/>"##)?;
        for mark in marks {
            match mark {
                Mark::Fill(path, colour) => {
                    writeln!(out, r#"<path d="{}"{}/>"#, Outline(path), Ink("fill", *colour))?;
                }
                Mark::Stroke(path, line) => stroke(out, path, line)?,
                Mark::Dots(centres, radius, colour) => {
                    write!(out, "<g{}>", Ink("fill", *colour))?;
                    for &(x, y) in centres {
                        write!(out, r#"<circle cx="{}" cy="{}" r="{radius}"/>"#, Short(x), Short(y))?;
                    }
                    writeln!(out, "</g>")?;
                }
                Mark::Text(text, placement) => label(out, text, placement)?,
                Mark::Raster(raster, area) => image(out, raster, area)?,
            }
        }
        writeln!(out, "</svg>")
    }
}

fn glyph_id(character: char, bold: bool) -> String {
    format!("{}{:x}", if bold { 'b' } else { 'r' }, u32::from(character))
}

fn glyph_definitions(out: &mut Formatter<'_>, used: BTreeSet<(char, bool)>) -> fmt::Result {
    writeln!(out, "<defs>")?;
    for (character, bold) in used {
        if let Some(path) = &glyph(character, bold).outline {
            writeln!(out, r#"<path id="{}" d="{}"/>"#, glyph_id(character, bold), Outline(path))?;
        }
    }
    writeln!(out, "</defs>")
}

fn stroke(out: &mut Formatter<'_>, path: &Path, line: &Line) -> fmt::Result {
    let ink = Ink("stroke", line.colour);
    write!(out, r#"<path d="{}" fill="none"{ink} stroke-width="{}""#, Outline(path), line.width)?;
    if line.dashed {
        write!(out, r#" stroke-dasharray="{} {}""#, Line::DASH[0], Line::DASH[1])?;
    }
    writeln!(out, "/>")
}

fn label(out: &mut Formatter<'_>, text: &Text, placement: &Transform) -> fmt::Result {
    let Transform { sx, ky, kx, sy, tx, ty } = *placement;
    let ink = Ink("fill", text.colour);
    write!(out, r#"<g transform="matrix({sx} {ky} {kx} {sy} {} {})"{ink}>"#, Short(tx), Short(ty))?;
    // A script that the built-in font lacks is left to the viewer's fonts.
    let outlined = !text.shown.chars().any(|character| glyph(character, text.bold).missing);
    if outlined {
        let mut x = 0.0;
        for character in text.shown.chars() {
            let shape = glyph(character, text.bold);
            if shape.outline.is_some() {
                write!(out, r##"<use xlink:href="#{}" x="{x:.0}"/>"##, glyph_id(character, text.bold))?;
            }
            x += shape.advance;
        }
    }
    let (opacity, words) = if outlined { (0, &text.full) } else { (1, &text.shown) };
    // The page makes its PDFs from these.
    let weight = if text.bold { r#" font-weight="bold""# } else { "" };
    let cut = match *words == text.shown {
        true => String::new(),
        false => format!(r#" data-shown="{}""#, escaped(&text.shown).replace('"', "&quot;")),
    };
    writeln!(
        out,
        r#"<text{weight}{cut} fill-opacity="{opacity}" textLength="{:.0}" lengthAdjust="spacingAndGlyphs">{}</text></g>"#,
        text.length(),
        escaped(words)
    )
}

fn image(out: &mut Formatter<'_>, raster: &Raster, area: &Rect) -> fmt::Result {
    let bytes = super::png::indexed(raster).map_err(|_| fmt::Error)?;
    let Rect { x, y, width, height } = area;
    writeln!(
        out,
        r#"<image x="{x:.2}" y="{y:.2}" width="{width:.2}" height="{height:.2}" preserveAspectRatio="none" image-rendering="optimizeSpeed" style="image-rendering:pixelated" xlink:href="data:image/png;base64,{}"/>"#,
        Base64Display::new(&bytes, &BASE64_STANDARD)
    )
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// The attributes that give a fill or a stroke its colour.
struct Ink(&'static str, Colour);

impl Display for Ink {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let Self(attribute, colour) = self;
        write!(out, r#" {attribute}="{}""#, colour.css())?;
        match colour.0[3] {
            u8::MAX => Ok(()),
            opacity => write!(out, r#" {attribute}-opacity="{:.2}""#, f32::from(opacity) / 255.0),
        }
    }
}

/// A length to a tenth of a unit, which is 0.02 mm.
struct Short(f32);

impl Display for Short {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "{}", (self.0 * 10.0).round() / 10.0)
    }
}

struct Outline<'a>(&'a Path);

impl Display for Outline<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let mut command = |letter: char, points: &[Point]| {
            write!(out, "{letter}")?;
            points.iter().try_for_each(|point| write!(out, "{} {} ", Short(point.x), Short(point.y)))
        };
        self.0.segments().try_for_each(|segment| match segment {
            PathSegment::MoveTo(end) => command('M', &[end]),
            PathSegment::LineTo(end) => command('L', &[end]),
            PathSegment::QuadTo(control, end) => command('Q', &[control, end]),
            PathSegment::CubicTo(first, second, end) => command('C', &[first, second, end]),
            PathSegment::Close => command('Z', &[]),
        })
    }
}
