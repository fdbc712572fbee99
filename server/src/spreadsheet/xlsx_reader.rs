use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, Xlsx, XlsxError};

use super::{MAX_CELLS, MAX_COLUMNS, Row, Sheet, SheetError, clean};

const MAX_UNPACKED_BYTES: u64 = 256 << 20;

impl From<XlsxError> for SheetError {
    fn from(error: XlsxError) -> Self {
        SheetError::Damaged(error.to_string())
    }
}

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Sheet>, SheetError> {
    if unpacked_size(bytes) > MAX_UNPACKED_BYTES {
        return Err(SheetError::TooLarge);
    }
    let mut workbook = Xlsx::new(Cursor::new(bytes))?;
    let worksheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<String> = worksheets.map(|sheet| sheet.name.clone()).collect();
    let (mut cell_count, mut text_bytes) = (0, 0);
    let mut sheets = Vec::new();
    for name in names {
        // Cell by cell: a range would allocate the whole rectangle up to a stray far-off cell.
        let mut reader = workbook.worksheet_cells_reader(&name)?;
        let mut rows = BTreeMap::<usize, Vec<String>>::new();
        while let Some(cell) = reader.next_cell()? {
            let text = cell_text(cell.get_value());
            if text.is_empty() {
                continue;
            }
            let (row, column) = cell.get_position();
            let (cells, column) = (rows.entry(row as usize + 1).or_default(), column as usize);
            cell_count += (column + 1).saturating_sub(cells.len());
            text_bytes += text.len() as u64;
            if column >= MAX_COLUMNS || cell_count > MAX_CELLS || text_bytes > MAX_UNPACKED_BYTES {
                return Err(SheetError::TooLarge);
            }
            cells.resize(cells.len().max(column + 1), String::new());
            cells[column] = text;
        }
        let rows = rows.into_iter().filter_map(|(number, cells)| Row::new(number, cells)).collect();
        sheets.push(Sheet { name, rows });
    }
    Ok(sheets)
}

/// The sizes that the archive's directory entries declare, summed.
fn unpacked_size(archive: &[u8]) -> u64 {
    let is_entry = |header: &&[u8]| header.starts_with(b"PK\x01\x02") && matches!(header[10..12], [0 | 8, 0]);
    let size = |header: &[u8]| u32::from_le_bytes([header[24], header[25], header[26], header[27]]);
    // All ones stands for "see the ZIP64 field", which some programs write whatever the size.
    archive.windows(28).filter(is_entry).map(size).filter(|&size| size != u32::MAX).map(u64::from).sum()
}

fn cell_text(value: &DataRef) -> String {
    match value {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => clean(text),
        DataRef::SharedString(text) => clean(text),
        DataRef::Bool(flag) => if *flag { "WAHR" } else { "FALSCH" }.to_owned(),
        DataRef::DateTime(instant) => iso_date(instant),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

fn iso_date(instant: &ExcelDateTime) -> String {
    match instant.to_ymd_hms_milli() {
        (year, month, day, 0, 0, 0, _) => format!("{year:04}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, second, _) => {
            format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
    }
}
