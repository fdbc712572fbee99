//! OpenDocument spreadsheets. calamine reads them too, but without their merged cells, and it expands
//! repeated rows before anybody can count them.

use std::collections::HashSet;

use quick_xml::{
    XmlVersion,
    escape::resolve_xml_entity,
    events::{BytesStart, Event},
};

use super::{
    MAX_CELL_BYTES, SheetError, Workbook,
    archive::{Archive, Part},
    budget::Budget,
    clean,
    grid::Grid,
    truth,
};

type Result<T> = std::result::Result<T, SheetError>;

/// Elements that hold text, or whole tables, which are not the sheet's.
const ASIDES: [&str; 5] = ["annotation", "frame", "shapes", "custom-shape", "dde-links"];

pub(super) fn read(mut archive: Archive, budget: &mut Budget) -> Result<Workbook> {
    if is_encrypted(&mut archive)? {
        return Err(SheetError::OldExcel);
    }
    let content = archive.find("content.xml").ok_or(SheetError::NotATable)?;
    let mut part = archive.part(content)?;
    let (mut workbook, mut hidden_styles, mut style) = (Workbook::default(), HashSet::new(), None);
    let mut is_spreadsheet = false;
    loop {
        let (tag, is_open) = match part.event()?.map_err(SheetError::damaged)? {
            Event::Start(tag) => (tag.into_owned(), true),
            Event::Empty(tag) => (tag.into_owned(), false),
            Event::Eof => break,
            _ => continue,
        };
        match tag.local_name().into_inner() {
            "spreadsheet" => is_spreadsheet = true,
            "style" => style = attribute(&tag, "name")?,
            "table-properties" if attribute(&tag, "display")?.as_deref() == Some("false") => {
                budget.spend(128 + style.as_ref().map_or(0, String::len))?;
                hidden_styles.extend(style.take());
            }
            "table" if is_spreadsheet && is_open => {
                let name = attribute(&tag, "name")?.unwrap_or_default();
                budget.spend(name.len())?;
                if attribute(&tag, "style-name")?.is_some_and(|style| hidden_styles.contains(&style)) {
                    workbook.hide(&name, budget)?;
                    skip(&mut part)?;
                } else {
                    let mut grid = Grid::new(budget);
                    read_rows(&mut part, &mut grid)?;
                    workbook.sheets.push(grid.finish(name, clean)?);
                }
            }
            name if is_open && ASIDES.contains(&name) => skip(&mut part)?,
            _ => {}
        }
    }
    if is_spreadsheet { Ok(workbook) } else { Err(SheetError::NotATable) }
}

fn is_encrypted(archive: &mut Archive) -> Result<bool> {
    let Some(manifest) = archive.find("META-INF/manifest.xml") else { return Ok(false) };
    let mut part = archive.part(manifest)?;
    loop {
        match part.event()? {
            Ok(Event::Start(tag)) if tag.local_name().into_inner() == "encryption-data" => return Ok(true),
            Ok(Event::Eof) | Err(_) => return Ok(false),
            Ok(_) => {}
        }
    }
}

/// The next event within an element.
fn inside<'a>(part: &'a mut Part) -> Result<Event<'a>> {
    match part.event()?.map_err(SheetError::damaged)? {
        Event::Eof => Err(SheetError::damaged("it ends within a table")),
        event => Ok(event),
    }
}

/// Reads to the end of the element that has just begun.
fn skip(part: &mut Part) -> Result<()> {
    let mut depth = 1;
    while depth > 0 {
        match inside(part)? {
            Event::Start(_) => depth += 1,
            Event::End(_) => depth -= 1,
            _ => {}
        }
    }
    Ok(())
}

fn read_rows(part: &mut Part, grid: &mut Grid) -> Result<()> {
    let (mut rows, mut column) = (0..0usize, 0usize);
    loop {
        let (tag, is_open) = match inside(part)? {
            Event::Start(tag) => (tag.into_owned(), true),
            Event::Empty(tag) => (tag.into_owned(), false),
            Event::End(tag) if tag.local_name().into_inner() == "table" => return Ok(()),
            _ => continue,
        };
        match tag.local_name().into_inner() {
            "table-row" => {
                (rows, column) = (rows.end..rows.end.saturating_add(count(&tag, "number-rows-repeated")?), 0);
            }
            name @ ("table-cell" | "covered-table-cell") => {
                let shown = if is_open { shown_text(part)? } else { String::new() };
                let text = value(&tag)?.unwrap_or(shown);
                let columns = column..column.saturating_add(count(&tag, "number-columns-repeated")?);
                column = columns.end;
                if name != "table-cell" || text.trim().is_empty() {
                    continue;
                }
                let below = count(&tag, "number-rows-spanned")? - 1;
                for (row, column) in rows.clone().flat_map(|row| columns.clone().map(move |at| (row, at))) {
                    grid.put(row, column, &text)?;
                    grid.merge(row..=row.saturating_add(below), column)?;
                }
            }
            name if is_open && ASIDES.contains(&name) => skip(part)?,
            _ => {}
        }
    }
}

/// A cell's number, date or truth value, spelled as from an Excel file and not as it is formatted.
fn value(cell: &BytesStart) -> Result<Option<String>> {
    Ok(match attribute(cell, "value-type")?.as_deref() {
        Some("float" | "percentage" | "currency") => attribute(cell, "value")?
            .and_then(|text| text.parse::<f64>().ok())
            .map(|number| number.to_string()),
        Some("date") => {
            attribute(cell, "date-value")?.map(|date| date.trim_end_matches("T00:00:00").replace('T', " "))
        }
        Some("boolean") => attribute(cell, "boolean-value")?.map(|flag| truth(flag == "true").to_owned()),
        _ => attribute(cell, "string-value")?.filter(|text| !text.is_empty()),
    })
}

/// Reads to the end of the cell that has just begun.
fn shown_text(part: &mut Part) -> Result<String> {
    let (mut text, mut depth) = (String::new(), 0);
    while text.len() <= MAX_CELL_BYTES {
        let event = inside(part)?;
        let is_open = matches!(event, Event::Start(_));
        match event {
            Event::Start(tag) if ASIDES.contains(&tag.local_name().into_inner()) => skip(part)?,
            Event::Start(tag) | Event::Empty(tag) => {
                depth += usize::from(is_open);
                match tag.local_name().into_inner() {
                    "p" | "h" if !text.is_empty() => text.push('\n'),
                    "line-break" => text.push('\n'),
                    "tab" => text.push('\t'),
                    "s" => text.push_str(&" ".repeat(count(&tag, "c")?.min(MAX_CELL_BYTES))),
                    _ => {}
                }
            }
            Event::End(_) if depth == 0 => return Ok(text),
            Event::End(_) => depth -= 1,
            Event::Text(piece) if depth > 0 => text.push_str(&piece),
            Event::CData(piece) => text.push_str(&piece),
            Event::GeneralRef(reference) => match reference.resolve_char_ref() {
                Ok(Some(character)) => text.push(character),
                _ => text.push_str(resolve_xml_entity(&reference).unwrap_or_default()),
            },
            _ => {}
        }
    }
    Err(SheetError::TooLarge)
}

/// By its name without the prefix.
fn attribute(tag: &BytesStart, name: &str) -> Result<Option<String>> {
    let mut attributes = tag.attributes();
    let found = attributes.with_checks(false).flatten().find(|it| it.key.local_name().into_inner() == name);
    let value = found.map(|it| it.normalized_value(XmlVersion::Implicit1_0).map(String::from));
    value.transpose().map_err(SheetError::damaged)
}

/// At least 1.
fn count(tag: &BytesStart, name: &str) -> Result<usize> {
    let parsed = attribute(tag, name)?.map(|text| text.parse::<usize>()).transpose();
    Ok(parsed.map_err(SheetError::damaged)?.unwrap_or(1).max(1))
}
