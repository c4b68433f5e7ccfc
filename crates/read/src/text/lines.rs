//! Lines of UTF-8, from any encoding and any line end.

use std::io::{BufRead, BufReader, ErrorKind, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use cophase_core::text::{Findings, Place, quoted};
use cophase_core::{Error, Result, message};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::{Source, limits};
use crate::findings::Warning;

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
    start: Vec<u8>,
    /// The code page of lines that are not UTF-8, and a warning with the first word read in it.
    code_page: Option<(&'static Encoding, String)>,
}

impl Lines {
    pub fn new(source: Source) -> Result<Self> {
        let Source { name, start, mut reader, .. } = source;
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
        let encoding =
            Encoding::for_bom(&start).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(&start));
        if encoding.is_some_and(|encoding| encoding != UTF_8) {
            reader = Box::new(DecodeReaderBytesBuilder::new().encoding(encoding).build(reader));
        }
        let reader = BufReader::with_capacity(1 << 16, reader);
        Ok(Self {
            name,
            number: 0,
            reader,
            bytes: Vec::new(),
            after_carriage_return: false,
            start,
            code_page: None,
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
        match std::str::from_utf8(bytes) {
            Ok(text) => line.push_str(text),
            Err(_) => {
                let (encoding, warning) = self
                    .code_page
                    .get_or_insert_with(|| (guess_code_page(&self.start, bytes), String::new()));
                decode(bytes, encoding, line);
                if warning.is_empty() {
                    *warning = describe_guess(encoding, line, self.number);
                }
            }
        }
        Ok(true)
    }

    pub fn place(&self, line: u64) -> Place {
        Place::file(&self.name).line(line)
    }

    /// Says what was guessed about the encoding.
    pub fn report(&self, findings: &mut Findings) {
        if let Some((_, warning)) = &self.code_page {
            findings.add(Warning::CodePage, message!("{}", warning));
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
        .with_help("save it as UTF-8 text, plain or gzip; a table may also be .xlsx, .xls or .ods")
}

/// In UTF-16, every other byte of mostly Latin text is zero.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let zeros =
        |offset: usize| start.iter().take(1024).skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    let half_the_pairs = start.len().min(1024) / 4;
    match (zeros(0) > half_the_pairs, zeros(1) > half_the_pairs) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => None,
    }
}

/// UTF-8 for a file that is mostly that, with a few stray bytes.
fn guess_code_page(start: &[u8], line: &[u8]) -> &'static Encoding {
    let line = &line[..line.len().min(1 << 16)];
    let (mut valid, mut stray) = (0, 0);
    for chunk in line.utf8_chunks().chain(start.utf8_chunks()) {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    if valid > stray {
        return UTF_8;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    for bytes in [line, b"\n", start] {
        detector.feed(bytes, false);
    }
    detector.guess(None, Utf8Detection::Deny)
}

fn decode(bytes: &[u8], encoding: &'static Encoding, line: &mut String) {
    if encoding != UTF_8 {
        return line.push_str(&encoding.decode_without_bom_handling(bytes).0);
    }
    for chunk in bytes.utf8_chunks() {
        line.push_str(chunk.valid());
        line.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
}

fn describe_guess(encoding: &'static Encoding, line: &str, number: u64) -> String {
    let guess = if encoding == UTF_8 { WINDOWS_1252 } else { encoding }.name();
    let word = quoted(line.split(['\t', ',', ';']).find(|word| !word.is_ascii()).unwrap_or_default());
    format!(
        "line {number} is not UTF-8 and was guessed to be {guess}, which gives {word}; if that is wrong, save the file as UTF-8"
    )
}
