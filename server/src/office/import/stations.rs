//! Which station a row belongs to.

use super::Mistake;
use crate::{
    spreadsheet::{Table, TableRow, fold, shortened},
    store::fleet::Station,
};

/// A cell may name a station or give its ProjektID. A row that does neither belongs to the station
/// after which its sheet is named, or else to the chosen one.
pub fn station_of<'a>(
    row: TableRow,
    chosen: Option<&str>,
    stations: &'a [Station],
) -> Result<&'a Station, Mistake> {
    let cell = row.get("Wache");
    let fitting = match (cell, named(row.sheet(), stations)) {
        ("", by_sheet) if by_sheet.len() == 1 => by_sheet,
        ("", _) => stations.iter().filter(|station| chosen.is_none_or(|id| station.id == id)).collect(),
        _ => named(cell, stations),
    };
    match fitting[..] {
        [station] => Ok(station),
        _ if cell.is_empty() => {
            Err("Die Wache fehlt. Bitte in der Tabelle nennen oder oben wählen.".to_owned())
        }
        [] => Err(format!("„{}“ ist keine Ihrer Wachen.", shortened(cell))),
        _ => Err(format!("„{}“ passt zu mehreren Wachen. Bitte den Namen nennen.", shortened(cell))),
    }
}

pub fn ask_about(stations: &[Station], table: &mut Table) {
    let names = stations.iter().map(|station| station.name.clone()).collect();
    table.ask_about("Wache", names, |cell| named(cell, stations).len() == 1);
}

fn named<'a>(text: &str, stations: &'a [Station]) -> Vec<&'a Station> {
    let by = |key: fn(&str) -> String| -> Vec<_> {
        let wanted = key(text);
        let fits = |station: &&Station| key(&station.name) == wanted || station.projekt_id == text;
        stations.iter().filter(fits).filter(|_| !text.is_empty()).collect()
    };
    Some(by(fold)).filter(|found| !found.is_empty()).unwrap_or_else(|| by(spelled_out))
}

fn spelled_out(name: &str) -> String {
    name.split([' ', '-'])
        .map(fold)
        .map(|word| if word == "rw" { "rettungswache".into() } else { word })
        .collect()
}
