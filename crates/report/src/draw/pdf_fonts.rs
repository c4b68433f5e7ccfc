//! The built-in fonts as a PDF holds them: only the letters that were used, each with its meaning.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Filter, Finish, Name, Pdf, Rect, Ref, Str};
use subsetter::GlyphRemapper;

use super::glyphs::{font_file, glyph};

const BY_GLYPH: SystemInfo =
    SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

pub struct Font {
    bold: bool,
    codes: GlyphRemapper,
    characters: BTreeMap<u16, char>,
}

pub fn deflated(bytes: &[u8]) -> Vec<u8> {
    miniz_oxide::deflate::compress_to_vec_zlib(bytes, 6)
}

impl Font {
    pub fn new(bold: bool) -> Self {
        Self { bold, codes: GlyphRemapper::new(), characters: BTreeMap::new() }
    }

    pub fn is_used(&self) -> bool {
        !self.characters.is_empty()
    }

    /// Two bytes for each letter.
    pub fn encode(&mut self, text: &str) -> Vec<u8> {
        let code = |character: char| {
            let code = self.codes.remap(glyph(character, self.bold).id);
            self.characters.insert(code, if code == 0 { char::REPLACEMENT_CHARACTER } else { character });
            code.to_be_bytes()
        };
        text.chars().flat_map(code).collect()
    }

    /// Six capitals before the name mark a subset, and differ between subsets.
    fn name(&self) -> String {
        let mut hasher = DefaultHasher::new();
        self.characters.hash(&mut hasher);
        let tag: String = Hasher::finish(&hasher).to_le_bytes()[..6]
            .iter()
            .map(|byte| char::from(b'A' + byte % 26))
            .collect();
        format!("{tag}+DejaVuSansCondensed{}", if self.bold { "-Bold" } else { "" })
    }

    pub fn embed(&self, pdf: &mut Pdf, next: &mut Ref) -> Result<Ref, subsetter::Error> {
        let [font, glyphs, descriptor, file, meanings] = [(); 5].map(|()| next.bump());
        let name = self.name();
        let name = Name(name.as_bytes());
        pdf.type0_font(font)
            .base_font(name)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(glyphs)
            .to_unicode(meanings);

        let mut by_code = pdf.cid_font(glyphs);
        by_code.subtype(CidFontType::Type2).base_font(name).system_info(BY_GLYPH).font_descriptor(descriptor);
        by_code.cid_to_gid_map_predefined(Name(b"Identity")).default_width(glyph('\0', self.bold).advance);
        let (mut widths, mut map) = (by_code.widths(), UnicodeCmap::new(Name(b"Meanings"), BY_GLYPH));
        for (&code, &character) in &self.characters {
            if code != 0 {
                widths.consecutive(code, [glyph(character, self.bold).advance]);
            }
            map.pair(code, character);
        }
        widths.finish();
        by_code.finish();
        pdf.cmap(meanings, &map.finish());

        // DejaVu's own measures, in thousandths of its size.
        pdf.font_descriptor(descriptor)
            .name(name)
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(-962.0, -463.0, 1778.0, 1233.0))
            .italic_angle(0.0)
            .ascent(760.0)
            .descent(-240.0)
            .cap_height(729.0)
            .stem_v(if self.bold { 160.0 } else { 85.0 })
            .font_file2(file);
        let subset = subsetter::subset(font_file(self.bold), 0, &self.codes)?;
        pdf.stream(file, &deflated(&subset))
            .filter(Filter::FlateDecode)
            .pair(Name(b"Length1"), subset.len() as i32);
        Ok(font)
    }
}
