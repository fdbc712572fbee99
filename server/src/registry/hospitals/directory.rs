//! Finds the columns of a hospital directory.

use crate::{
    problem::{INVALID, Result},
    registry::BAD_SHEET,
    spreadsheet::{Column, Table, TableMapping, fold},
};

const MAX_ROWS: usize = 10_000;

const COLUMNS: [Column; 3] = [
    Column::required(&[
        "Nummer",
        "NummerZK",
        "Kliniknummer",
        "Klinik-Nr.",
        "Klinik-ID",
        "Klinikcode",
        "IK-Nummer",
        "IK",
        "IK-Nr.",
        "Institutionskennzeichen",
        "Kennung",
        "Code",
        "Schlüssel",
        "ID",
        "Nr.",
    ]),
    Column::required(&[
        "Klinik",
        "Klinikname",
        "Zielklinik",
        "Krankenhaus",
        "Name der Klinik",
        "Name",
        "Bezeichnung",
        "Einrichtung",
    ]),
    Column::optional(&["Ort", "Stadt", "Standort"]),
];

/// Headings that do not say whose number it is, folded.
const VAGUE: [&str; 3] = ["nummer", "nr", "id"];

/// A column that only counts the rows is taken for the hospitals' numbers only if the user says so.
pub(super) fn read(file: &[u8], mut mapping: TableMapping) -> Result<Table> {
    let mut counter = None;
    loop {
        let table = Table::read_as(file, &COLUMNS, &mapping).map_err(|unfit| match &counter {
            Some(heading) => {
                let german = format!(
                    "Eine Spalte mit den Nummern der Kliniken wurde nicht gefunden. „{heading}“ zählt nur die Zeilen."
                );
                BAD_SHEET.about_table(german, &unfit.survey)
            }
            None => BAD_SHEET.unfit_table(unfit),
        })?;
        if table.rows().count() > MAX_ROWS {
            let german = format!("Das Verzeichnis hat mehr als {MAX_ROWS} Zeilen.");
            return Err(INVALID.about_table(german, &table.survey));
        }
        let is_counter =
            |heading: &&str| !mapping.columns.contains_key(*heading) && counts_rows(&table, heading);
        let mut headings: Vec<&str> = table.rows().map(|row| row.heading("Nummer")).collect();
        headings.dedup();
        let Some(heading) = headings.into_iter().find(is_counter) else { return Ok(table) };
        mapping.columns.insert(heading.to_owned(), String::new());
        counter = Some(heading.to_owned());
    }
}

/// Whether the numbers under this heading begin at or near 1 and mostly go up by one. Rows may have been deleted.
fn counts_rows(table: &Table, heading: &str) -> bool {
    let cells = table.rows().filter(|row| row.heading("Nummer") == heading).map(|row| row.get("Nummer"));
    // Leading zeros make a code of it.
    let plain = cells.filter(|cell| !cell.starts_with('0'));
    let numbers: Vec<u32> = plain.filter_map(|cell| cell.trim_end_matches('.').parse().ok()).collect();
    let steps = numbers.windows(2).filter(|two| two[1].checked_sub(two[0]) == Some(1)).count();
    let begins_low = matches!(numbers[..], [1, ..] | [2..10, _, _, ..]);
    VAGUE.contains(&fold(heading).as_str()) && begins_low && 2 * steps >= numbers.len() - 1
}
