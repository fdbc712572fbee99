//! What xlsx and xls have in common, as calamine gives them.

use std::borrow::Cow;

use calamine::{DataRef, Dimensions, ExcelDateTime, SheetType, SheetVisible};

use super::{SheetError, Workbook, budget::Budget, clean, grid::Grid, truth};

/// Calls `fill` with the name of each visible worksheet. It answers the merged cells.
pub(super) fn read_sheets(
    listed: &[calamine::Sheet],
    budget: &mut Budget,
    mut fill: impl FnMut(&str, &mut Grid) -> Result<Vec<Dimensions>, SheetError>,
) -> Result<Workbook, SheetError> {
    let mut workbook = Workbook::default();
    for sheet in listed.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
        if sheet.visible != SheetVisible::Visible {
            workbook.hide(&sheet.name, budget)?;
            continue;
        }
        let mut grid = Grid::new(budget);
        for Dimensions { start, end, .. } in fill(&sheet.name, &mut grid)? {
            grid.merge(start.0 as usize..=end.0 as usize, start.1 as usize)?;
        }
        workbook.sheets.push(grid.finish(sheet.name.clone(), clean)?);
    }
    Ok(workbook)
}

pub(super) fn cell_text<'a>(value: &'a DataRef) -> Cow<'a, str> {
    match value {
        DataRef::Int(number) => number.to_string().into(),
        DataRef::Float(number) => number.to_string().into(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.into(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::Bool(flag) => truth(*flag).into(),
        DataRef::DateTime(instant) => iso_date(instant).into(),
        DataRef::Error(error) => error.to_string().into(),
        DataRef::Empty => "".into(),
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
