//! Turns a file's bytes into UTF-8, a chunk at a time, and counts its lines.

use std::io::{self, BufRead, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Cause, MAX_PIECE_BYTES, excerpt};
use crate::spreadsheet::is_mostly_utf8;

const CHUNK_BYTES: u64 = 64 << 10;

pub(super) struct Source<R> {
    input: R,
    raw: Vec<u8>,
    /// `None` while all was ASCII, which every 8-bit encoding spells alike.
    decoder: Option<Decoder>,
    declared: Option<&'static Encoding>,
    started: bool,
    ended: bool,
    text: String,
    position: usize,
    /// Lines are counted only when asked for: `line` holds at `counted_to`.
    line: u64,
    counted_to: usize,
    /// Classic Mac files end their lines with CR alone.
    line_end: u8,
    piece_bytes: usize,
    /// What is wrong just after `text`. It waits so that its line is the right one.
    failure: Option<Cause>,
}

impl<R: Read> Source<R> {
    pub fn new(input: R) -> Self {
        Source {
            input,
            raw: Vec::new(),
            decoder: None,
            declared: None,
            started: false,
            ended: false,
            text: String::new(),
            position: 0,
            line: 1,
            counted_to: 0,
            line_end: b'\n',
            piece_bytes: 0,
            failure: None,
        }
    }

    /// The line that reading has reached.
    pub fn line(&mut self) -> u64 {
        let uncounted = &self.text.as_bytes()[self.counted_to..self.position];
        self.line += uncounted.iter().filter(|&&byte| byte == self.line_end).count() as u64;
        self.counted_to = self.position;
        self.line
    }

    /// What is left of the present chunk.
    pub fn unread(&self) -> &[u8] {
        &self.text.as_bytes()[self.position..]
    }

    /// Consumes whole characters of [`Self::unread`] that hold no line end.
    pub fn take_within_line(&mut self, length: usize) -> &str {
        self.line();
        let start = self.position;
        self.position += length;
        self.counted_to = self.position;
        &self.text[start..self.position]
    }

    pub fn begin_piece(&mut self) {
        self.piece_bytes = 0;
    }

    pub fn take_failure(&mut self) -> Option<Cause> {
        self.failure.take()
    }

    /// A remark if the file is not in the encoding that it declares or that XML assumes.
    pub fn encoding_remark(&self) -> Option<String> {
        let actual = self.decoder.as_ref()?.encoding();
        let is_utf16 = |encoding| encoding == UTF_16LE || encoding == UTF_16BE;
        let agrees = match self.declared {
            Some(declared) => declared == actual || (is_utf16(declared) && is_utf16(actual)),
            None => actual == UTF_8 || is_utf16(actual),
        };
        (!agrees).then(|| {
            format!(
                "Die Datei wurde als {} gelesen, gibt diese Kodierung aber nicht an. \
                 Andere Programme können sie deshalb ablehnen.",
                actual.name()
            )
        })
    }

    #[cold]
    fn refill(&mut self) -> io::Result<()> {
        if self.piece_bytes > MAX_PIECE_BYTES {
            self.failure = Some(Cause::PieceTooLong);
        }
        while self.position == self.text.len() {
            if self.failure.is_some() {
                return Err(io::ErrorKind::Other.into());
            }
            if self.ended {
                break;
            }
            self.line();
            (self.position, self.counted_to) = (0, 0);
            self.text.clear();
            self.failure = self.decode_chunk().err();
            if let Some(index) = first_control_character(self.text.as_bytes()) {
                self.failure = Some(Cause::ControlCharacter(self.text.as_bytes()[index].into()));
                self.text.truncate(index);
            }
        }
        Ok(())
    }

    fn decode_chunk(&mut self) -> Result<(), Cause> {
        self.raw.clear();
        self.read_more(CHUNK_BYTES)?;
        if !std::mem::replace(&mut self.started, true) {
            self.inspect_start()?;
        }
        if self.decoder.is_none() && !self.raw.is_ascii() {
            self.decoder = Some(self.guess_encoding()?.new_decoder_without_bom_handling());
        }
        let Some(decoder) = &mut self.decoder else {
            self.text.push_str(&UTF_8.decode_without_bom_handling(&self.raw).0);
            return Ok(());
        };
        self.text.reserve(self.raw.len() * 3 + 16);
        let (result, _) = decoder.decode_to_string_without_replacement(&self.raw, &mut self.text, self.ended);
        match result {
            DecoderResult::InputEmpty => Ok(()),
            _ => Err(Cause::BadBytes(decoder.encoding().name())),
        }
    }

    fn read_more(&mut self, count: u64) -> Result<(), Cause> {
        let read = (&mut self.input).take(count).read_to_end(&mut self.raw);
        self.ended = (read.map_err(|error| Cause::Io(error.to_string()))? as u64) < count;
        Ok(())
    }

    fn inspect_start(&mut self) -> Result<(), Cause> {
        let marked = match self.raw.as_slice() {
            [b'P', b'K', 3, 4, ..] => {
                return Err(Cause::OtherFormat("ein ZIP-Archiv oder eine Office-Datei"));
            }
            [0x1F, 0x8B, ..] => return Err(Cause::OtherFormat("ein gzip-Archiv")),
            [b'%', b'P', b'D', b'F', ..] => return Err(Cause::OtherFormat("ein PDF")),
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
                return Err(Cause::UnknownEncoding("UTF-32".into()));
            }
            [b'<', 0, ..] => Some(UTF_16LE),
            [0, b'<', ..] => Some(UTF_16BE),
            start => Encoding::for_bom(start).map(|(encoding, _)| encoding),
        };
        self.decoder = marked.map(Encoding::new_decoder_with_bom_removal);
        if !self.raw.contains(&b'\n') && self.raw.contains(&b'\r') {
            self.line_end = b'\r';
        }
        let (start, _) =
            marked.unwrap_or(UTF_8).decode_with_bom_removal(&self.raw[..self.raw.len().min(400)]);
        if let Some(label) = declared_encoding(&start) {
            self.declared = Encoding::for_label_no_replacement(label.as_bytes());
            if self.declared.is_none() {
                return Err(Cause::UnknownEncoding(excerpt(label)));
            }
        }
        Ok(())
    }

    /// The first chunk with more than ASCII decides, because editors change a file's encoding and
    /// leave its declaration as it was.
    fn guess_encoding(&mut self) -> Result<&'static Encoding, Cause> {
        let first = Encoding::ascii_valid_up_to(&self.raw);
        if self.raw.len() - first < 4 && !self.ended {
            self.read_more(4)?;
        }
        if is_mostly_utf8(&self.raw[first..]) {
            return Ok(UTF_8);
        }
        Ok(self.declared.filter(|declared| declared.is_single_byte()).unwrap_or(WINDOWS_1252))
    }
}

fn declared_encoding(start: &str) -> Option<&str> {
    let (declaration, _) = start.strip_prefix("<?xml")?.split_once("?>")?;
    let (_, rest) = declaration.split_once("encoding")?;
    rest.split(['"', '\'']).nth(1)
}

fn first_control_character(text: &[u8]) -> Option<usize> {
    let forbidden = |&byte: &u8| (byte < b' ') & (byte != b'\n') & (byte != b'\r') & (byte != b'\t');
    // The pass without an early exit is the one that the compiler vectorises.
    let any = text.iter().fold(false, |any, byte| any | forbidden(byte));
    if any { text.iter().position(forbidden) } else { None }
}

impl<R: Read> BufRead for Source<R> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.position == self.text.len() {
            self.refill()?;
        }
        Ok(self.unread())
    }

    #[inline]
    fn consume(&mut self, count: usize) {
        self.position += count;
        self.piece_bytes += count;
    }
}

impl<R: Read> Read for Source<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}
