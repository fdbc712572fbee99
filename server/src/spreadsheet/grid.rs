//! Collects a sheet's cells, in whichever order and format they come.

use std::{collections::BTreeMap, ops::RangeInclusive};

use super::{MAX_CELL_BYTES, MAX_COLUMNS, Row, Sheet, SheetError, budget::Budget};

/// What each costs beyond its text. A sheet and a column are also described in the preview.
pub(super) const SHEET_BYTES: usize = 64 << 10;
const COLUMN_BYTES: usize = 2 << 10;
const ROW_BYTES: usize = 160;
const TEXT_BYTES: usize = 16;

/// Rows and columns count from 0.
pub(super) struct Grid<'a> {
    pub budget: &'a mut Budget,
    rows: BTreeMap<usize, Vec<String>>,
    merges: Vec<(RangeInclusive<usize>, usize)>,
}

impl<'a> Grid<'a> {
    pub fn new(budget: &'a mut Budget) -> Self {
        Self { budget, rows: BTreeMap::new(), merges: Vec::new() }
    }

    pub fn put(&mut self, row: usize, column: usize, text: &str) -> Result<(), SheetError> {
        if text.len() <= MAX_CELL_BYTES && text.trim().is_empty() {
            return Ok(());
        }
        let cells = self.rows.entry(row).or_default();
        self.budget.spend(if cells.is_empty() { ROW_BYTES } else { 0 })?;
        set(cells, column, text, self.budget)
    }

    /// A merged cell holds for each of its rows. Across columns it is one cell, such as a heading,
    /// and repeating it there would make a row of data of it.
    pub fn merge(&mut self, rows: RangeInclusive<usize>, column: usize) -> Result<(), SheetError> {
        if rows.start() < rows.end() {
            self.budget.spend(ROW_BYTES)?;
            self.merges.push((rows, column));
        }
        Ok(())
    }

    pub fn finish(mut self, name: String, clean: fn(&str) -> String) -> Result<Sheet, SheetError> {
        let width = self.rows.values().map(Vec::len).max().unwrap_or(0);
        self.budget.spend(SHEET_BYTES + width * COLUMN_BYTES)?;
        self.rows.values_mut().flatten().for_each(|cell| *cell = clean(cell));
        for (rows, column) in self.merges {
            let first = self.rows.get(rows.start()).and_then(|cells| cells.get(column));
            let Some(text) = first.filter(|text| !text.is_empty()).cloned() else { continue };
            // Rows that hold nothing else stay empty.
            for (_, cells) in self.rows.range_mut(rows).skip(1) {
                set(cells, column, &text, self.budget)?;
            }
        }
        let rows = self.rows.into_iter().filter_map(|(row, cells)| Row::new(row.saturating_add(1), cells));
        Ok(Sheet { name, rows: rows.collect() })
    }
}

fn set(cells: &mut Vec<String>, column: usize, text: &str, budget: &mut Budget) -> Result<(), SheetError> {
    if column >= MAX_COLUMNS || text.len() > MAX_CELL_BYTES {
        return Err(SheetError::TooLarge);
    }
    let room = cells.capacity();
    if cells.len() <= column {
        cells.resize(column + 1, String::new());
    }
    budget.spend((cells.capacity() - room) * size_of::<String>() + TEXT_BYTES + text.len() * 5 / 4)?;
    cells[column] = text.to_owned();
    Ok(())
}
