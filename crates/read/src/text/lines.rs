//! Lines of UTF-8, from any encoding and any line end.

use std::io::{BufRead, BufReader, ErrorKind, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use cophase_core::text::{Findings, Place, quoted};
use cophase_core::{Error, Result, message};
use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::{Source, limits};
use cophase_core::text::Note;

/// The first bytes of formats that people mistake for tables, and what they are.
const OTHER_FORMATS: [(&[u8], &str); 8] = [
    (b"BZh9", "packed with bzip2"),
    (b"\xfd7zXZ", "packed with xz"),
    (b"\x28\xb5\x2f\xfd", "packed with zstd"),
    (b"\x89HDF", "an HDF5 file"),
    (b"PAR1\x15", "a Parquet file"),
    (b"%PDF", "a PDF"),
    (b"{\\rtf", "rich text"),
    (b"\xff\xfe\0\0", "UTF-32"),
];

/// Reads a text file line by line.
pub struct Lines {
    pub name: String,
    /// The number of the line last read, from 1.
    pub number: u64,
    reader: BufReader<Box<dyn Read>>,
    bytes: Vec<u8>,
    after_carriage_return: bool,
    /// What the start of the file was guessed to be in, if not Unicode.
    code_page: Option<&'static Encoding>,
    /// The first word that the guess bears on, and its line.
    example: Option<(u64, String)>,
}

impl Lines {
    pub fn new(source: Source) -> Result<Self> {
        let Source { name, start, reader, .. } = source;
        if let Some((_, format)) = OTHER_FORMATS.iter().find(|(magic, _)| start.starts_with(magic)) {
            return Err(not_text(
                &Place::file(&name),
                &format!("the file is {format}, which cannot be read"),
            ));
        }
        if start.get(257..262) == Some(b"ustar") && start[..257].contains(&0) {
            return Err(Place::file(&name)
                .error("this is a tar archive")
                .with_help("unpack it, and name the folder"));
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&start, false);
        let guess = detector.guess(None, Utf8Detection::Allow);
        let code_page = Some(guess).filter(|&guess| guess != UTF_8 && Encoding::for_bom(&start).is_none());
        let reader = DecodeReaderBytesBuilder::new().encoding(code_page).utf8_passthru(true).build(reader);
        let reader = BufReader::with_capacity(1 << 16, Box::new(reader) as Box<dyn Read>);
        Ok(Self {
            name,
            number: 0,
            reader,
            bytes: Vec::new(),
            after_carriage_return: false,
            code_page,
            example: None,
        })
    }

    /// Puts the next line, without its end, in `line`. Returns `false` after the last.
    pub fn read(&mut self, line: &mut String) -> Result<bool> {
        line.clear();
        if !self.read_bytes()? {
            return Ok(false);
        }
        self.number += 1;
        if memchr::memchr(0, &self.bytes).is_some() {
            return Err(not_text(&self.place(self.number), "this is binary data, not text"));
        }
        let bytes = self.bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.bytes);
        // Programs of the DOS age end a file with Ctrl-Z.
        let bytes = bytes.strip_suffix(b"\x1a").unwrap_or(bytes);
        let is_whole = |text: &&str| self.code_page.is_none() || !text.contains(char::REPLACEMENT_CHARACTER);
        let Some(text) = std::str::from_utf8(bytes).ok().filter(is_whole) else {
            let cause = format!(
                "this line is not {}, as the start of the file is",
                self.code_page.unwrap_or(UTF_8).name()
            );
            return Err(not_text(&self.place(self.number), &cause));
        };
        if self.code_page.is_some() && self.example.is_none() {
            self.example = text
                .split(['\t', ',', ';'])
                .find(|word| !word.is_ascii())
                .map(|word| (self.number, quoted(word)));
        }
        line.push_str(text);
        Ok(true)
    }

    pub fn place(&self, line: u64) -> Place {
        Place::file(&self.name).line(line)
    }

    /// Says what was guessed about the encoding.
    pub fn report(&self, findings: &mut Findings) {
        if let (Some(code_page), Some((line, word))) = (self.code_page, &self.example) {
            findings.add(
                Note::CodePage,
                message!(
                    "line {} is not UTF-8 and was guessed to be {}, which gives {}; if that is wrong, \
                     save the file as UTF-8",
                    line,
                    code_page.name(),
                    word
                ),
            );
        }
    }

    fn read_bytes(&mut self) -> Result<bool> {
        self.bytes.clear();
        loop {
            let buffer = match self.reader.fill_buf() {
                Ok([]) => return Ok(!self.bytes.is_empty()),
                Ok(buffer) => buffer,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) => return Err(Source::unreadable(&self.name, &error)),
            };
            if std::mem::take(&mut self.after_carriage_return) && buffer[0] == b'\n' {
                self.reader.consume(1);
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            let taken = end.unwrap_or(buffer.len());
            self.bytes.extend_from_slice(&buffer[..taken]);
            self.after_carriage_return = buffer.get(taken) == Some(&b'\r');
            self.reader.consume(taken + usize::from(end.is_some()));
            limits::LINE_BYTES.check(self.bytes.len(), || self.place(self.number + 1))?;
            if end.is_some() {
                return Ok(true);
            }
        }
    }
}

fn not_text(place: &Place, cause: &str) -> Error {
    place
        .error(cause)
        .with_help("save it as UTF-8 text (in Excel, \"CSV UTF-8\"), plain or gzip; a table may also be .xlsx, .xls or .ods")
}
