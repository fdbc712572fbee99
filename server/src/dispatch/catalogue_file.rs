//! Reads an operator's own keywords from a spreadsheet.

use std::collections::HashMap;

use rendezvous_client_core::dispatch::{Keyword, PhysicianSent, spelling_key};

use crate::{
    problem::{Kind, Result},
    spreadsheet::{Column, Table, TableRow, fold, padded_digits},
};

const UNREADABLE: Kind = Kind::new(422, "unreadable-catalogue", "Der Katalog lässt sich nicht lesen.");

const MOST_KEYWORDS: usize = 20_000;
const LONGEST_CODE: usize = 60;
const LONGEST_LABEL: usize = 500;
const FAULTS_NAMED: usize = 10;

const COLUMNS: [Column; 5] = [
    Column::required(&["Code", "Stichwort", "Einsatzstichwort", "Einsatzcode", "Kürzel", "Keyword"]),
    Column::required(&["Bezeichnung", "Beschreibung", "Bedeutung", "Klartext", "Text", "Label"]),
    Column::optional(&["Ausrückorder", "Ausrückordnung", "AAO", "Einsatzmittel", "Response"]),
    Column::optional(&["Notarzt", "NA", "Physician"]),
    Column::optional(&["EinsatzArt"]),
];

/// All keywords, or the rows that keep the file from being read. Half a catalogue is never taken.
pub fn read(bytes: &[u8]) -> Result<Vec<Keyword>> {
    // The messages are for whoever made the file, so they are German in both places.
    let unreadable = |message: String| UNREADABLE.because(&message).in_german(message);
    let table = Table::read(bytes, &COLUMNS).map_err(|error| unreadable(error.to_string()))?;
    let (mut keywords, mut faults) = (Vec::<Keyword>::new(), Vec::new());
    let mut seen = HashMap::new();
    for row in table.rows() {
        match keyword(row) {
            Ok(None) => {}
            Ok(Some(keyword)) => match seen.get(&spelling_key(&keyword.code)) {
                Some(&(_, index)) if keywords.get(index) == Some(&keyword) => {}
                Some((first, _)) => faults.push(format!(
                    "Zeile {}: „{}“ ist vom Code in Zeile {first} nicht zu unterscheiden.",
                    row.number(),
                    keyword.code
                )),
                None => {
                    seen.insert(spelling_key(&keyword.code), (row.number(), keywords.len()));
                    keywords.push(keyword);
                }
            },
            Err(fault) => faults.push(format!("Zeile {}: {fault}", row.number())),
        }
    }
    if faults.len() > FAULTS_NAMED {
        let more = faults.split_off(FAULTS_NAMED).len();
        faults.push(format!("Dazu {more} weitere Zeilen."));
    }
    if faults.is_empty() && !(1..=MOST_KEYWORDS).contains(&keywords.len()) {
        faults.push(format!(
            "Ein Katalog hat 1 bis {MOST_KEYWORDS} Stichworte, dieser hat {}.",
            keywords.len()
        ));
    }
    if faults.is_empty() { Ok(keywords) } else { Err(unreadable(faults.join(" "))) }
}

fn keyword(row: TableRow) -> Result<Option<Keyword>, String> {
    let cell = |column| row.get(column).split_whitespace().collect::<Vec<_>>().join(" ");
    let (code, label, response) = (cell("Code"), cell("Bezeichnung"), cell("Ausrückorder"));
    if code.is_empty() && label.is_empty() && response.is_empty() {
        return Ok(None);
    }
    if spelling_key(&code).is_empty() {
        return Err("Der Code fehlt.".to_owned());
    }
    if code.chars().count() > LONGEST_CODE
        || label.chars().count().max(response.chars().count()) > LONGEST_LABEL
    {
        return Err(format!("Ein Code hat höchstens {LONGEST_CODE} Zeichen, ein Text {LONGEST_LABEL}."));
    }
    if label.is_empty() {
        return Err(format!("Zu „{code}“ fehlt die Bezeichnung. Zwischenüberschriften bitte löschen."));
    }
    Ok(Some(Keyword {
        code,
        label,
        response: Some(response).filter(|response| !response.is_empty()),
        physician: physician(row.get("Notarzt"))?,
        einsatz_art: einsatz_art(row.get("EinsatzArt"))?,
        ..Keyword::default()
    }))
}

fn physician(cell: &str) -> Result<PhysicianSent, String> {
    match fold(cell).as_str() {
        "" if matches!(cell, "" | "-" | "–" | "?") => Ok(PhysicianSent::Unknown),
        "ja" | "j" | "x" | "1" | "wahr" | "true" | "yes" => Ok(PhysicianSent::Yes),
        "nein" | "n" | "0" | "falsch" | "false" | "no" => Ok(PhysicianSent::No),
        "bedingt" | "conditional" => Ok(PhysicianSent::Conditional),
        _ => Err(format!("Unter „Notarzt“ steht „{cell}“. Erlaubt sind ja, nein und bedingt.")),
    }
}

fn einsatz_art(cell: &str) -> Result<Option<String>, String> {
    if matches!(cell, "" | "-" | "–") {
        return Ok(None);
    }
    let code = padded_digits(cell, 2).filter(|code| ["01", "02", "03", "04"].contains(&code.as_str()));
    code.map(Some).ok_or_else(|| format!("Unter „EinsatzArt“ steht „{cell}“. Erlaubt sind 01 bis 04."))
}
