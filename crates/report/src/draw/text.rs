//! Labels: measured before they are placed, and shortened where they do not fit.

use tiny_skia::Transform;

use super::glyphs::{EM, glyph};
use super::palette::{self, Colour};

/// Half the height of a capital, as a share of the font's size.
const HALF_CAPITAL: f64 = 0.36;

/// Just under 7 points in print, which is the most that journals take.
const LARGEST: f64 = 11.6;
/// How far italics lean.
const SLANT: f32 = 0.2;

/// One line of text. It is placed by the middle of its height, and by its left end unless told otherwise.
#[derive(Clone, Debug)]
pub struct Text {
    /// What a search of the SVG finds.
    pub(super) full: String,
    /// What is drawn.
    pub(super) shown: String,
    pub(super) size: f64,
    pub(super) bold: bool,
    pub(super) italic: bool,
    pub(super) colour: Colour,
    /// The share of the width that lies before the text's place.
    anchor: f64,
    upright: bool,
}

impl Text {
    pub fn new(text: impl AsRef<str>) -> Self {
        let full = printable(text.as_ref());
        let shown = full.clone();
        Self {
            full,
            shown,
            size: LARGEST,
            bold: false,
            italic: false,
            colour: palette::INK,
            anchor: 0.0,
            upright: false,
        }
    }

    /// Small and grey, for ticks and remarks.
    pub fn minor(text: impl AsRef<str>) -> Self {
        Self { size: 11.0, colour: palette::MUTED, ..Self::new(text) }
    }

    pub fn heading(text: impl AsRef<str>) -> Self {
        Self { bold: true, ..Self::new(text) }
    }

    pub fn italic(self, italic: bool) -> Self {
        Self { italic, ..self }
    }

    pub fn size(self, size: f64) -> Self {
        Self { size, ..self }
    }

    pub fn colour(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }

    pub fn centred(self) -> Self {
        Self { anchor: 0.5, ..self }
    }

    pub fn right(self) -> Self {
        Self { anchor: 1.0, ..self }
    }

    /// Reads from bottom to top.
    pub fn upright(self) -> Self {
        Self { upright: true, ..self }
    }

    /// Cuts the middle out of a text that is wider than `room`: names often differ only at one end.
    pub fn within(mut self, room: f64) -> Self {
        if self.width() > room {
            let half = (room - self.advance('…')) / 2.0;
            let fitting = |characters: &mut dyn Iterator<Item = char>| {
                let mut used = 0.0;
                let fits = |character: &char| {
                    used += self.advance(*character);
                    used <= half
                };
                characters.take_while(fits).collect::<Vec<char>>()
            };
            let (head, tail) = (fitting(&mut self.full.chars()), fitting(&mut self.full.chars().rev()));
            self.shown = head.into_iter().chain(['…']).chain(tail.into_iter().rev()).collect();
        }
        self
    }

    pub fn width(&self) -> f64 {
        self.shown.chars().map(|character| self.advance(character)).sum()
    }

    fn advance(&self, character: char) -> f64 {
        f64::from(glyph(character, self.bold).advance / EM) * self.size
    }

    /// From the font's units, with the origin at the start of the baseline, to the figure's.
    pub(super) fn placement(&self, x: f64, y: f64) -> Transform {
        let scale = self.size as f32 / EM;
        let (back, down) = (self.anchor * self.width(), HALF_CAPITAL * self.size);
        match self.upright {
            false => Transform::from_row(
                scale,
                0.0,
                if self.italic { -SLANT * scale } else { 0.0 },
                scale,
                (x - back) as f32,
                (y + down) as f32,
            ),
            true => Transform::from_row(0.0, -scale, scale, 0.0, (x + down) as f32, (y + back) as f32),
        }
    }

    /// The width in the font's units.
    pub(super) fn length(&self) -> f32 {
        (self.width() / self.size) as f32 * EM
    }

    /// The box from the descenders to the ascenders, once placed.
    pub(super) fn bounds(&self, placement: Transform) -> Option<tiny_skia::Rect> {
        tiny_skia::Rect::from_ltrb(0.0, -0.76 * EM, self.length(), 0.21 * EM)?.transform(placement)
    }
}

/// XML cannot hold control characters, even escaped.
pub(super) fn printable(text: &str) -> String {
    let forbidden = |character: char| character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}');
    text.replace(forbidden, " ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_name_keeps_both_ends_and_fits() {
        let text = Text::new("liver_of_a_mouse_on_a_high_fat_diet_2").within(90.0);
        assert!(text.width() <= 90.0 && text.width() > 70.0);
        assert!(text.shown.starts_with("liver") && text.shown.ends_with("iet_2"), "{}", text.shown);
        assert_eq!(Text::new("CLN2").within(90.0).shown, "CLN2");
    }
}
