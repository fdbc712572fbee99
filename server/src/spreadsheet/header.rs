//! Finds named columns in a sheet, wherever its header row is.

use std::collections::HashMap;

use super::{Row, Sheet, TableMapping, shortened};

const MAX_TITLE_ROWS: usize = 50;

/// A column that a caller looks for. Its first name is the one that messages and lookups use.
#[derive(Debug, Clone, Copy)]
pub struct Column {
    names: &'static [&'static str],
    pub(super) required: bool,
}

impl Column {
    pub const fn required(names: &'static [&'static str]) -> Column {
        Column { names, required: true }
    }

    pub const fn optional(names: &'static [&'static str]) -> Column {
        Column { names, required: false }
    }

    pub(super) fn name(&self) -> &'static str {
        self.names.first().copied().unwrap_or_default()
    }
}

/// A row read as a header.
pub(super) struct Header {
    /// Its place among the sheet's rows.
    pub index: usize,
    /// For each of the sheet's columns, and no two alike.
    pub headings: Vec<String>,
    /// A column is here twice if two headings claim it.
    pub positions: Vec<(&'static str, usize)>,
    /// The required columns that it lacks.
    pub missing: Vec<&'static str>,
}

impl Header {
    /// The row that has all required columns and the most others, so a title that happens to be a
    /// column's name is passed over. Failing that, the first that is too full to be a title.
    pub fn find(sheet: &Sheet, columns: &[Column], mapping: &TableMapping) -> Option<Header> {
        let width = sheet.rows.iter().map(|row| row.cells.len()).max()?;
        let candidates = sheet.rows.iter().take(MAX_TITLE_ROWS);
        let filled = |row: &Row| row.cells.iter().filter(|cell| !cell.is_empty()).count();
        let most_filled = candidates.clone().map(filled).max()?;
        let headers =
            candidates.enumerate().map(|(index, row)| Header::of(index, row, width, columns, mapping));
        // `max_by_key` keeps the last of equals.
        headers.rev().max_by_key(|header| {
            let found = columns.iter().filter(|column| header.has(column.name())).count();
            let fits = header.missing.is_empty();
            (fits, found, fits || 2 * filled(&sheet.rows[header.index]) > most_filled)
        })
    }

    fn of(index: usize, row: &Row, width: usize, columns: &[Column], mapping: &TableMapping) -> Header {
        let headings = headings(row, width);
        let chosen: Vec<_> =
            headings.iter().map(|heading| mapping.columns.get(heading).map(|to| fold(to))).collect();
        let folded: Vec<String> = (0..width).map(|at| fold(&shortened(row.cell(at)))).collect();
        let mut header = Header { index, headings, positions: Vec::new(), missing: Vec::new() };
        for column in columns {
            let name = fold(column.name());
            let by_user: Vec<usize> = (0..width).filter(|&at| chosen[at].as_ref() == Some(&name)).collect();
            let by_name = column.names.iter().map(|name| fold(name)).map(|name| {
                (0..width).filter(|&at| chosen[at].is_none() && folded[at] == name).collect::<Vec<_>>()
            });
            // Earlier names win, so a table with both "Klinik" and "Name" has one answer.
            match std::iter::once(by_user).chain(by_name).find(|found| !found.is_empty()) {
                Some(found) => header.positions.extend(found.into_iter().map(|at| (column.name(), at))),
                None => header.missing.extend(column.required.then(|| column.name())),
            }
        }
        header
    }

    fn has(&self, column: &str) -> bool {
        self.positions.iter().any(|(name, _)| *name == column)
    }

    pub fn column_at(&self, position: usize) -> Option<&'static str> {
        self.positions.iter().find(|(_, at)| *at == position).map(|(name, _)| *name)
    }

    /// A column that two headings claim.
    pub fn repeated(&self) -> Option<&'static str> {
        self.positions.windows(2).find(|two| two[0].0 == two[1].0).map(|two| two[0].0)
    }
}

/// A name for each of the first `width` columns, by which the user can tell and choose it.
pub(crate) fn headings(row: &Row, width: usize) -> Vec<String> {
    let texts: Vec<String> = (0..width).map(|at| shortened(row.cell(at))).collect();
    let mut counts = HashMap::<&str, usize>::new();
    texts.iter().for_each(|text| *counts.entry(text).or_default() += 1);
    let heading = |(at, text): (usize, &String)| match counts[text.as_str()] {
        _ if text.is_empty() => format!("ohne Überschrift ({})", letters(at)),
        1 => text.clone(),
        _ => format!("{text} ({})", letters(at)),
    };
    texts.iter().enumerate().map(heading).collect()
}

/// `A` for 0, `AA` for 26.
fn letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.into() } else { format!("{}{last}", letters(column / 26 - 1)) }
}

/// What remains of a name when case, umlaut spelling, spaces and punctuation are set aside.
pub fn fold(text: &str) -> String {
    let mut folded = String::with_capacity(text.len());
    for character in text.chars().flat_map(char::to_lowercase) {
        match character {
            'ä' => folded.push_str("ae"),
            'ö' => folded.push_str("oe"),
            'ü' => folded.push_str("ue"),
            'ß' => folded.push_str("ss"),
            _ if character.is_alphanumeric() => folded.push(character),
            _ => {}
        }
    }
    folded
}
