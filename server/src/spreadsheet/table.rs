//! Finds named columns in a sheet, wherever its header row is.

use super::{Row, Sheet, SheetError};

const MAX_TITLE_ROWS: usize = 50;

/// A column that a caller looks for. Its first name is the one that messages and lookups use.
#[derive(Debug, Clone, Copy)]
pub struct Column {
    names: &'static [&'static str],
    required: bool,
}

impl Column {
    pub const fn required(names: &'static [&'static str]) -> Column {
        Column { names, required: true }
    }

    pub const fn optional(names: &'static [&'static str]) -> Column {
        Column { names, required: false }
    }

    fn name(&self) -> &'static str {
        self.names.first().copied().unwrap_or_default()
    }

    /// Earlier names win, so a table with both "Klinik" and "Name" has one answer.
    fn find(&self, header: &Row) -> Result<Option<usize>, SheetError> {
        let cells: Vec<String> = header.cells.iter().map(|cell| fold(cell)).collect();
        for name in self.names.iter().map(|name| fold(name)) {
            let mut found = (0..cells.len()).filter(|&index| cells[index] == name);
            match (found.next(), found.next()) {
                (Some(index), None) => return Ok(Some(index)),
                (Some(index), Some(_)) => {
                    let column = header.cell(index).to_owned();
                    return Err(SheetError::RepeatedColumn { line: header.number, column });
                }
                (None, _) => {}
            }
        }
        Ok(None)
    }
}

/// The rows below a header.
#[derive(Debug, Clone)]
pub struct Table {
    positions: Vec<(&'static str, usize)>,
    rows: Vec<Row>,
}

impl Table {
    /// Reads an xlsx or CSV file and takes the first sheet that has the required columns.
    pub fn read(bytes: &[u8], columns: &[Column]) -> Result<Table, SheetError> {
        for sheet in super::read(bytes)? {
            if let Some(table) = Table::find(&sheet, columns)? {
                return Ok(table);
            }
        }
        let required = columns.iter().filter(|column| column.required);
        let names: Vec<String> = required.map(|column| format!("„{}“", column.name())).collect();
        Err(SheetError::NoHeader { expected: names.join(", ") })
    }

    /// The header is the row that has all required columns and the most others, so a title that
    /// happens to be a column's name is passed over.
    pub fn find(sheet: &Sheet, columns: &[Column]) -> Result<Option<Table>, SheetError> {
        let mut best: Option<(usize, Vec<(&'static str, usize)>)> = None;
        for (index, row) in sheet.rows.iter().enumerate().take(MAX_TITLE_ROWS) {
            let found: Vec<_> = columns.iter().map(|column| (column, column.find(row))).collect();
            if found.iter().any(|(column, position)| column.required && matches!(position, Ok(None))) {
                continue;
            }
            let mut positions = Vec::new();
            for (column, position) in found {
                positions.extend(position?.map(|position| (column.name(), position)));
            }
            if positions.len() > best.as_ref().map_or(0, |(_, best)| best.len()) {
                best = Some((index, positions));
            }
        }
        Ok(best.map(|(index, positions)| {
            // Printed lists repeat their header on every page.
            let below = sheet.rows[index + 1..].iter().filter(|row| row.cells != sheet.rows[index].cells);
            Table { positions, rows: below.cloned().collect() }
        }))
    }

    pub fn has(&self, column: &str) -> bool {
        self.positions.iter().any(|(name, _)| *name == column)
    }

    pub fn rows(&self) -> impl Iterator<Item = TableRow<'_>> {
        self.rows.iter().map(|row| TableRow { positions: &self.positions, row })
    }
}

#[derive(Debug, Clone, Copy)]
pub struct TableRow<'a> {
    positions: &'a [(&'static str, usize)],
    row: &'a Row,
}

impl<'a> TableRow<'a> {
    /// The row's number in the file, from 1.
    pub fn number(&self) -> usize {
        self.row.number
    }

    /// The cell under the column with this first name; empty if the table lacks the column.
    pub fn get(&self, column: &str) -> &'a str {
        let position = self.positions.iter().find(|(name, _)| *name == column);
        position.map_or("", |&(_, index)| self.row.cell(index))
    }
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
