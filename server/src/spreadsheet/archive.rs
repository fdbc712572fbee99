//! The ZIP archive around an xlsx or ods file. The sizes that it declares are never believed.

use std::io::{self, BufReader, Cursor, Read, Take};

use quick_xml::{Reader, events::Event};
use zip::{ZipArchive, read::ZipFile};

use super::{MAX_UNPACKED_BYTES, SheetError, budget::Budget};

/// The longest tag or text. A picture counts as text.
const PIECE_BYTES: u64 = 8 << 20;
/// The parser keeps the names of all open elements. Excel's drawings leave some unclosed.
const DEEPEST_NESTING: usize = 10_000;
const NAME_BYTES: usize = 1 << 10;
const ENTRY_BYTES: usize = 4 << 10;

pub(super) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    unpacked: u64,
}

type Unpacking<'a, 'file> = BufReader<ZipFile<'a, Cursor<&'file [u8]>>>;

/// One file of the archive, read as XML.
pub(super) struct Part<'a, 'file> {
    xml: Reader<Take<Unpacking<'a, 'file>>>,
    buffer: Vec<u8>,
    depth: usize,
    unpacked: &'a mut u64,
}

impl<'file> Archive<'file> {
    pub fn open(bytes: &'file [u8], budget: &mut Budget) -> Result<Self, SheetError> {
        // By their signatures, since the library reads the whole directory before it can be asked.
        let entries = bytes.split(|&byte| byte == b'P').filter(|rest| rest.starts_with(b"K\x01\x02"));
        budget.spend(entries.count() * ENTRY_BYTES)?;
        Ok(Self { zip: ZipArchive::new(Cursor::new(bytes)).map_err(SheetError::damaged)?, unpacked: 0 })
    }

    pub fn count(&self) -> usize {
        self.zip.len()
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.zip.index_for_name(name)
    }

    pub fn part(&mut self, index: usize) -> Result<Part<'_, 'file>, SheetError> {
        let file = self.zip.by_index(index).map_err(SheetError::damaged)?;
        let mut xml = Reader::from_reader(BufReader::new(file).take(0));
        let config = xml.config_mut();
        (config.check_end_names, config.allow_unmatched_ends) = (false, true);
        Ok(Part { xml, buffer: Vec::new(), depth: 0, unpacked: &mut self.unpacked })
    }
}

impl Part<'_, '_> {
    /// The inner error says that the part is no XML from here on.
    pub fn event(&mut self) -> Result<quick_xml::Result<Event<'_>>, SheetError> {
        self.buffer.clear();
        self.xml.get_mut().set_limit(PIECE_BYTES);
        let event = self.xml.read_event_into(&mut self.buffer);
        let left = self.xml.get_ref().limit();
        *self.unpacked += PIECE_BYTES - left;
        match &event {
            Ok(Event::Start(tag)) if tag.name().into_inner().len() > NAME_BYTES => {
                return Err(SheetError::TooLarge);
            }
            Ok(Event::Start(_)) => self.depth += 1,
            Ok(Event::End(_)) => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        let is_within = left > 0 && *self.unpacked <= MAX_UNPACKED_BYTES && self.depth <= DEEPEST_NESTING;
        if is_within { Ok(event) } else { Err(SheetError::TooLarge) }
    }

    /// Counts what is left.
    pub fn finish(mut self) -> Result<(), SheetError> {
        let rest = self.xml.get_mut();
        rest.set_limit(MAX_UNPACKED_BYTES.saturating_sub(*self.unpacked) + 1);
        *self.unpacked += io::copy(rest, &mut io::sink()).map_err(SheetError::damaged)?;
        if *self.unpacked > MAX_UNPACKED_BYTES { Err(SheetError::TooLarge) } else { Ok(()) }
    }
}
