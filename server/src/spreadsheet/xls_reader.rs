//! Excel's format up to 2003, a stream of records. calamine reads it whole and without bounds, so it
//! gets a copy that has been measured and holds no formulas, only their results.

use std::io::{self, Cursor, Read, Write};

use calamine::{DataRef, Reader, Xls, XlsError, XlsOptions};
use cfb::CompoundFile;

use super::{MAX_FILE_BYTES, SheetError, Workbook, budget::Budget, excel, grid::SHEET_BYTES};

// Record types, from [MS-XLS] 2.3.
const FORMULA: u16 = 0x0006;
const END: u16 = 0x000A;
const DEFINED_NAME: u16 = 0x0018;
const PASSWORD: u16 = 0x002F;
const CONTINUE: u16 = 0x003C;
const SHEET: u16 = 0x0085;
const NUMBERS: u16 = 0x00BD;
const RICH_TEXT: u16 = 0x00D6;
const SHARED_TEXTS: u16 = 0x00FC;
const SHARED_TEXT: u16 = 0x00FD;
const TEXT: u16 = 0x0204;
const TEXT_RESULT: u16 = 0x0207;
const ARRAY_FORMULA: u16 = 0x0221;
const SHARED_FORMULA: u16 = 0x04BC;
const BEGIN: u16 = 0x0809;

/// calamine fills each sheet's whole rectangle, and hands out a copy.
const RECTANGLE_CELLS: usize = 1_000_000;
const CELL_BYTES: usize = 96;
/// Up to three in UTF-8, twice.
const CHARACTER_BYTES: usize = 6;

pub(super) fn read(bytes: &[u8], budget: &mut Budget) -> Result<Workbook, SheetError> {
    let mut stream = workbook_stream(bytes)?;
    budget.spend(2 * stream.len() + RECTANGLE_CELLS * size_of::<calamine::Data>())?;
    measure(&stream, budget)?;
    drop_formulas(&mut stream);
    let mut options = XlsOptions::default();
    options.max_cells = RECTANGLE_CELLS;
    let copy = contain(stream).map_err(SheetError::damaged)?;
    let mut file = Xls::new_with_options(copy, options).map_err(|error| match error {
        XlsError::CellLimitExceeded { .. } => SheetError::TooLarge,
        error => SheetError::damaged(error),
    })?;
    let listed = file.sheets_metadata().to_vec();
    excel::read_sheets(&listed, budget, |name, grid| {
        let range = file.worksheet_range(name).map_err(SheetError::damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            grid.put(top as usize + row, left as usize + column, &excel::cell_text(&borrowed(value)))?;
        }
        file.merge_cells_by_sheet_name(name).map_err(SheetError::damaged)
    })
}

fn borrowed(value: &calamine::Data) -> DataRef<'_> {
    use calamine::Data;
    match value {
        Data::Int(number) => DataRef::Int(*number),
        Data::Float(number) => DataRef::Float(*number),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => DataRef::SharedString(text),
        Data::Bool(flag) => DataRef::Bool(*flag),
        Data::DateTime(instant) => DataRef::DateTime(*instant),
        Data::Error(error) => DataRef::Error(error.clone()),
        Data::Empty => DataRef::Empty,
    }
}

fn workbook_stream(bytes: &[u8]) -> Result<Vec<u8>, SheetError> {
    let mut container = CompoundFile::open(Cursor::new(bytes)).map_err(|_| SheetError::OldExcel)?;
    // An xlsx with a password comes in the same container, as do Word's files.
    if container.is_stream("EncryptedPackage") {
        return Err(SheetError::OldExcel);
    }
    let found = container.open_stream("Workbook").or_else(|_| container.open_stream("Book"));
    let mut stream = Vec::new();
    let mut bounded = found.map_err(|_| SheetError::NotATable)?.take(MAX_FILE_BYTES as u64);
    bounded.read_to_end(&mut stream).map_err(SheetError::damaged)?;
    Ok(stream)
}

fn contain(stream: Vec<u8>) -> io::Result<Cursor<Vec<u8>>> {
    let mut container = CompoundFile::create(Cursor::new(Vec::new()))?;
    let mut workbook = container.create_stream("Workbook")?;
    workbook.write_all(&stream)?;
    workbook.flush()?;
    drop(workbook);
    Ok(container.into_inner())
}

fn word(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

fn long_word(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}

/// Each record's offset, type and data.
fn records(stream: &[u8], mut next: usize) -> impl Iterator<Item = (usize, u16, &[u8])> {
    std::iter::from_fn(move || {
        let at = next;
        next = at + 4 + usize::from(word(stream, at + 2)?);
        Some((at, word(stream, at)?, stream.get(at + 4..next)?))
    })
}

fn measure(stream: &[u8], budget: &mut Budget) -> Result<(), SheetError> {
    let (mut lengths, mut sheets) = (Vec::new(), std::collections::BTreeSet::new());
    let mut is_in_header = true;
    let astray = || SheetError::damaged("a sheet is not where the file says");
    for (at, kind, data) in records(stream, 0) {
        let characters = |count: Option<u16>| usize::from(count.unwrap_or(0)) * CHARACTER_BYTES;
        let beyond_cell = match kind {
            PASSWORD => return Err(SheetError::OldExcel),
            END => {
                is_in_header = false;
                0
            }
            // Each must begin at a record of its own, or it would be read in a way that was not measured.
            SHEET if is_in_header => {
                long_word(data, 0).filter(|&start| start > at && sheets.insert(start)).ok_or_else(astray)?;
                SHEET_BYTES
            }
            BEGIN => {
                sheets.remove(&at);
                0
            }
            SHARED_TEXTS if is_in_header => {
                let continued = records(stream, at).skip(1).take_while(|(_, kind, _)| *kind == CONTINUE);
                lengths = text_lengths(data, continued.map(|(.., data)| data), budget)?;
                0
            }
            SHARED_TEXT => characters(long_word(data, 6).and_then(|index| lengths.get(index).copied())),
            TEXT | RICH_TEXT => characters(word(data, 6)),
            TEXT_RESULT => characters(word(data, 0)),
            NUMBERS => data.len() / 6 * CELL_BYTES,
            FORMULA => 3 * CELL_BYTES,
            _ => 2 * data.len(),
        };
        budget.spend(CELL_BYTES + beyond_cell)?;
    }
    if sheets.is_empty() { Ok(()) } else { Err(astray()) }
}

/// How many characters each shared text has, by [MS-XLS] 2.5.293.
fn text_lengths<'a>(
    first: &'a [u8],
    mut continued: impl Iterator<Item = &'a [u8]>,
    budget: &mut Budget,
) -> Result<Vec<u16>, SheetError> {
    let (mut lengths, mut data) = (Vec::new(), first.get(8..).unwrap_or_default());
    while let Some(rest) = Some(data).filter(|data| !data.is_empty()).or_else(|| continued.next()) {
        data = rest;
        let length = if data.is_empty() { Some(0) } else { skip_text(&mut data, &mut continued) };
        let length = length.ok_or_else(|| SheetError::damaged("a text is cut off"))?;
        budget.spend(CELL_BYTES + usize::from(length) * CHARACTER_BYTES)?;
        lengths.push(length);
    }
    Ok(lengths)
}

fn skip_text<'a>(data: &mut &'a [u8], continued: &mut impl Iterator<Item = &'a [u8]>) -> Option<u16> {
    let length = word(data.split_off(..2)?, 0)?;
    let mut flags = *data.split_off_first()?;
    let formats = if flags & 8 == 0 { 0 } else { usize::from(word(data.split_off(..2)?, 0)?) };
    let phonetics = if flags & 4 == 0 { 0 } else { long_word(data.split_off(..4)?, 0)? };
    let mut characters = usize::from(length);
    loop {
        let width = 1 + usize::from(flags & 1);
        let here = characters.min(data.len() / width);
        (characters, *data) = (characters - here, &data[here * width..]);
        if characters == 0 {
            break;
        }
        // Each continuation says anew how wide its characters are.
        *data = continued.next()?;
        flags = *data.split_off_first()?;
    }
    let mut trailing = 4 * formats + phonetics;
    while trailing > data.len() {
        trailing -= data.len();
        *data = continued.next()?;
    }
    *data = &data[trailing..];
    Some(length)
}

/// calamine would spell each formula out, at many times its size.
fn drop_formulas(stream: &mut [u8]) {
    let mut from = 0;
    let is_formula = |kind| matches!(kind, FORMULA | SHARED_FORMULA | ARRAY_FORMULA | DEFINED_NAME);
    loop {
        let Some((at, kind, data)) = records(stream, from).find(|(_, kind, _)| is_formula(*kind)) else {
            return;
        };
        from = at + 4 + data.len();
        if kind != FORMULA {
            // A type that does not exist.
            stream[at..at + 2].fill(0xFF);
        } else if let Some(tokens) = stream.get_mut(at + 4 + 20..from) {
            tokens.fill(0);
        }
    }
}
