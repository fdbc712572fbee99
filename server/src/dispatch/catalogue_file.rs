//! Reads an operator's own keywords from a spreadsheet.

use std::collections::HashMap;

use rendezvous_client_core::dispatch::{Keyword, PhysicianSent, spelling_key};

use crate::{
    problem::{Kind, Result},
    spreadsheet::{Column, Table, TableMapping, TableRow, TableSurvey, fold, padded_digits, shortened},
};

const UNREADABLE: Kind = Kind::new(422, "unreadable-catalogue", "Der Katalog lässt sich nicht lesen.");

const MOST_KEYWORDS: usize = 20_000;
const LONGEST_CODE: usize = 60;
const LONGEST_LABEL: usize = 500;
const FAULTS_NAMED: usize = 10;
const EINSATZ_ARTEN: [&str; 4] = ["01", "02", "03", "04"];

const COLUMNS: [Column; 5] = [
    Column::required(&["Code", "Stichwort", "Einsatzstichwort", "Einsatzcode", "Kürzel", "Keyword"]),
    Column::required(&[
        "Bezeichnung",
        "Beschreibung",
        "Bedeutung",
        "Klartext",
        "Text",
        "Label",
        "Schlagwort",
        "Meldebild",
    ]),
    Column::optional(&["Ausrückorder", "Ausrückordnung", "AAO", "Einsatzmittel", "Response"]),
    Column::optional(&["Notarzt", "NA", "Physician"]),
    Column::optional(&["EinsatzArt"]),
];

/// What a file holds.
#[derive(serde::Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct CataloguePlan {
    /// A code is here once for each of its labels.
    pub keywords: Vec<Keyword>,
    pub survey: TableSurvey,
}

/// All keywords, or the rows that keep the file from being read. Half a catalogue is never taken.
pub fn read(bytes: &[u8], mapping: &TableMapping) -> Result<CataloguePlan> {
    let mut table =
        Table::read_as(bytes, &COLUMNS, mapping).map_err(|unfit| UNREADABLE.unfit_table(unfit))?;
    let choices =
        |words: &[&str]| words.iter().map(|&word| word.to_owned()).chain(["-".to_owned()]).collect();
    table.ask_about("Notarzt", choices(&["ja", "nein", "bedingt"]), |cell| physician(cell).is_ok());
    table.ask_about("EinsatzArt", choices(&EINSATZ_ARTEN), |cell| einsatz_art(cell).is_ok());

    let (mut list, mut faults, mut unnamed) = (List::default(), Vec::new(), 0);
    for row in table.rows() {
        match keyword(row).and_then(|keyword| keyword.map_or(Ok(()), |keyword| list.add(keyword, row))) {
            Ok(()) if list.keywords.len() > MOST_KEYWORDS => break,
            Ok(()) => {}
            Err(_) if faults.len() == FAULTS_NAMED => unnamed += 1,
            Err(fault) => faults.push(format!("{}: {fault}", row.place())),
        }
    }
    let keywords = list.keywords;
    faults.extend((unnamed > 0).then(|| format!("Dazu {unnamed} weitere Zeilen.")));
    if faults.is_empty() && !(1..=MOST_KEYWORDS).contains(&keywords.len()) {
        let count = if keywords.is_empty() { "keines" } else { "mehr" };
        faults.push(format!("Ein Katalog hat 1 bis {MOST_KEYWORDS} Stichworte, dieser hat {count}."));
    }
    if !faults.is_empty() {
        return Err(UNREADABLE.about_table(faults.join(" "), &table.survey));
    }
    Ok(CataloguePlan { keywords, survey: table.survey })
}

/// The maps lead to a keyword's index and row.
#[derive(Default)]
struct List<'a> {
    keywords: Vec<Keyword>,
    by_code: HashMap<String, (usize, TableRow<'a>)>,
    by_code_and_label: HashMap<(usize, String), (usize, TableRow<'a>)>,
}

impl<'a> List<'a> {
    /// A Stichwort may have several Schlagworte, as in Bavaria: then its code comes again, spelled alike.
    fn add(&mut self, keyword: Keyword, row: TableRow<'a>) -> Result<(), String> {
        let own = (self.keywords.len(), row);
        let (first, first_row) = *self.by_code.entry(spelling_key(&keyword.code)).or_insert(own);
        if self.keywords.get(first).is_some_and(|first| first.code != keyword.code) {
            return Err(format!(
                "„{}“ ist vom Code in {} nicht zu unterscheiden.",
                keyword.code,
                first_row.place()
            ));
        }
        let (same, same_row) = *self.by_code_and_label.entry((first, fold(&keyword.label))).or_insert(own);
        match self.keywords.get(same) {
            None => self.keywords.push(keyword),
            Some(same) if *same == Keyword { label: same.label.clone(), ..keyword } => {}
            Some(same) => {
                return Err(format!("„{}“ steht in {} mit anderen Angaben.", same.code, same_row.place()));
            }
        }
        Ok(())
    }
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
        _ => Err(format!("Unter „Notarzt“ steht „{}“. Erlaubt sind ja, nein und bedingt.", shortened(cell))),
    }
}

fn einsatz_art(cell: &str) -> Result<Option<String>, String> {
    if matches!(cell, "" | "-" | "–") {
        return Ok(None);
    }
    let code = padded_digits(cell, 2).filter(|code| EINSATZ_ARTEN.contains(&code.as_str()));
    code.map(Some)
        .ok_or_else(|| format!("Unter „EinsatzArt“ steht „{}“. Erlaubt sind 01 bis 04.", shortened(cell)))
}
