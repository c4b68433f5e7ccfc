//! Letter shapes from the DejaVu font that is built into the program.

use std::borrow::Cow;
use std::sync::OnceLock;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Map, Value, json};
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::{DrawSettings, OutlinePen};
use skrifa::{FontRef, MetadataProvider};
use tiny_skia::{Path, PathBuilder};

/// Outlines and advances are in this many units to the font's size.
pub const EM: f32 = 1000.0;

/// Characters below this code are outlined once and kept.
const KEPT: usize = 256;

/// One character, with its origin on the baseline and y pointing down.
#[derive(Clone, Debug, Default)]
pub struct Glyph {
    /// Its number in the font.
    pub id: u16,
    pub outline: Option<Path>,
    pub advance: f32,
    /// The font lacks the character, and the outline is an empty box.
    pub missing: bool,
}

pub fn glyph(character: char, bold: bool) -> Cow<'static, Glyph> {
    static CACHE: [[OnceLock<Glyph>; KEPT]; 2] = [const { [const { OnceLock::new() }; KEPT] }; 2];
    let load = || outline(character, bold).unwrap_or_default();
    match CACHE[usize::from(bold)].get(character as usize) {
        Some(slot) => Cow::Borrowed(slot.get_or_init(load)),
        None => Cow::Owned(load()),
    }
}

pub fn font_file(bold: bool) -> &'static [u8] {
    if bold { dejavu::sans_condensed::bold() } else { dejavu::sans_condensed::regular() }
}

/// The font with these letters alone, and each one's number and width in it, for the PDFs that a page makes.
pub fn font_for_page(letters: impl Iterator<Item = char>, bold: bool) -> Option<Value> {
    let (mut numbers, mut known) = (subsetter::GlyphRemapper::new(), Map::new());
    let font = FontRef::new(font_file(bold)).ok()?;
    let (charmap, widths) = (font.charmap(), font.glyph_metrics(Size::new(EM), LocationRef::default()));
    for (letter, id) in letters.filter_map(|letter| Some((letter, charmap.map(letter)?))) {
        known.insert(
            letter.into(),
            json!([numbers.remap(id.to_u32() as u16), widths.advance_width(id)?.round() as u16]),
        );
    }
    let file = subsetter::subset(font_file(bold), 0, &numbers).ok()?;
    Some(json!({ "file": BASE64_STANDARD.encode(file), "letters": known }))
}

fn outline(character: char, bold: bool) -> Option<Glyph> {
    let font = FontRef::new(font_file(bold)).ok()?;
    let found = font.charmap().map(character);
    let id = found.unwrap_or_default();
    let (size, location) = (Size::new(EM), LocationRef::default());
    let mut pen = Pen(PathBuilder::new());
    font.outline_glyphs().get(id)?.draw(DrawSettings::unhinted(size, location), &mut pen).ok()?;
    let advance = font.glyph_metrics(size, location).advance_width(id)?;
    Some(Glyph { id: id.to_u32() as u16, outline: pen.0.finish(), advance, missing: found.is_none() })
}

struct Pen(PathBuilder);

impl OutlinePen for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, -y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, -y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, -y1, x, -y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, -y1, x2, -y2, x, -y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}
