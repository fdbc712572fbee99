//! What the registry checks across data sets and against its own master data.

use std::collections::{HashMap, hash_map::Entry};

use rendezvous_client_core::rulebook::{DataSet, Finding, RegistryKey, Rules};

use super::structure::error;
use crate::store::fleet::Station;

/// The only part of a check whose memory grows with the files.
#[derive(Default)]
pub(super) struct Keys {
    files: Vec<String>,
    /// The file and line where each key was first used.
    first_uses: HashMap<Box<str>, (usize, u64)>,
}

impl Keys {
    pub fn begin_file(&mut self, name: &str) {
        self.files.push(name.to_owned());
    }

    pub fn check(&mut self, rules: &Rules, data_set: &DataSet, line: u64) -> Option<Finding> {
        let key @ RegistryKey { scope, year, key: number } = rules.registry_key(data_set)?;
        match self.first_uses.entry(format!("{year}\n{scope}\n{number}").into()) {
            Entry::Vacant(unused) => {
                unused.insert((self.files.len() - 1, line));
                None
            }
            Entry::Occupied(used) => {
                let (file, line) = *used.get();
                let mut finding = rules.duplicate_key(key);
                finding.message += &match &self.files[file] {
                    _ if file + 1 == self.files.len() => {
                        format!(" Zuerst verwendet im Datensatz ab Zeile {line}.")
                    }
                    name => format!(" Zuerst verwendet in {name} ab Zeile {line}."),
                };
                Some(finding)
            }
        }
    }
}

/// A ProjektID that the master data lacks may be another service's, and passes.
pub(super) fn check_projekt_id(stations: &[Station], rules: &Rules, data_set: &DataSet) -> Vec<Finding> {
    if stations.is_empty() {
        return Vec::new();
    }
    let text = |field| data_set.text(rules.rulebook, field);
    let Some(projekt_id) = text("ProjektID") else { return Vec::new() };
    let own = || stations.iter().filter(|station| station.projekt_id == projekt_id);
    let misfit = |rule, field: &'static str, of_station: fn(&Station) -> &String| {
        let (given, expected) = (text(field)?, of_station(own().next()?));
        own().all(|station| *of_station(station) != given).then(|| {
            let message = format!("Zur ProjektID {projekt_id} gehört laut Stammdaten {field} „{expected}“, hier steht „{given}“.");
            error(rule, "ProjektID", message, format!("ProjektID oder {field} berichtigen, oder die Stammdaten der Wache."))
        })
    };
    let leitstelle = misfit("projekt-id-leitstelle", "Leitstelle", |station| &station.leitstelle);
    leitstelle
        .into_iter()
        .chain(misfit("projekt-id-protokolltyp", "Protokolltyp", |station| &station.protocol_type))
        .collect()
}
