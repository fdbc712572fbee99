use std::io::Cursor;

use calamine::{Reader, Xlsx, XlsxError};
use quick_xml::events::{BytesStart, Event};

use super::{SheetError, Workbook, archive::Archive, budget::Budget, excel};

impl From<XlsxError> for SheetError {
    fn from(error: XlsxError) -> Self {
        SheetError::damaged(error)
    }
}

pub(super) fn read(bytes: &[u8], mut archive: Archive, budget: &mut Budget) -> Result<Workbook, SheetError> {
    for index in 0..archive.count() {
        measure(&mut archive, index, budget)?;
    }
    drop(archive);
    let mut file = Xlsx::new(Cursor::new(bytes))?;
    let listed = file.sheets_metadata().to_vec();
    excel::read_sheets(&listed, budget, |name, grid| {
        // Cell by cell: a range would allocate the whole rectangle up to a stray far-off cell.
        let mut cells = file.worksheet_cells_reader(name)?;
        while let Some(cell) = cells.next_cell()? {
            let (row, column) = cell.get_position();
            grid.put(row as usize, column as usize, &excel::cell_text(cell.get_value()))?;
        }
        drop(cells);
        Ok(file.merge_cells_by_sheet_name(name)?)
    })
}

/// Pays for what calamine would keep of one part. Any part may be named as the workbook or a sheet,
/// so elements count by their own names, wherever they are.
fn measure(archive: &mut Archive, index: usize, budget: &mut Budget) -> Result<(), SheetError> {
    let mut part = archive.part(index)?;
    let (mut styles, mut longest_name) = (0usize, 0usize);
    loop {
        match part.event()? {
            Ok(Event::Start(tag) | Event::Empty(tag)) => {
                budget.spend(kept_bytes(&tag))?;
                match tag.local_name().into_inner() {
                    "xf" => styles += 1,
                    "name" | "rFont" | "family" | "scheme" | "numFmt" => {
                        longest_name = longest_name.max(tag.len());
                    }
                    _ => {}
                }
            }
            // It passes through several buffers that grow by doubling.
            Ok(Event::Text(text)) => budget.spend(4 * text.len())?,
            Ok(Event::CData(text)) => budget.spend(4 * text.len())?,
            Ok(Event::GeneralRef(_)) => budget.spend(16)?,
            Ok(Event::Eof) | Err(_) => break,
            Ok(_) => {}
        }
    }
    // Each style gets its own copy of its font's names and its number format.
    budget.spend(styles.saturating_mul(3 * longest_name))?;
    part.finish()
}

fn kept_bytes(tag: &BytesStart) -> usize {
    match tag.local_name().into_inner() {
        "si" | "mergeCell" => 64,
        "xf" | "font" | "fill" | "border" => 2 * size_of::<calamine::Style>(),
        "sheet" | "definedName" | "Relationship" | "numFmt" | "name" | "rFont" | "family" | "scheme" => {
            256 + 4 * tag.len()
        }
        _ => 0,
    }
}
