//! PINs are not imported: a spreadsheet drops their leading zeros, and is no place for secrets.

use super::{
    FleetImportOutcome as Outcome, Item, Mistake, STATION,
    spellings::{code_of, label_of, required_code},
};
use crate::{
    Context,
    office::master_data::staff::{self, StaffForm},
    problem::Result,
    spreadsheet::{Column, TableRow, fold},
    store::{Tx, accounts::Account, fleet::Station},
};

pub struct Person {
    form: StaffForm,
    known_as: Option<String>,
}

impl Item for Person {
    const COLUMNS: &[Column] = &[
        Column::required(&[
            "Name",
            "Nachname",
            "Familienname",
            "Mitarbeiter",
            "Mitarbeiter/in",
            "Name, Vorname",
        ]),
        Column::optional(&["Vorname"]),
        Column::optional(&["Titel"]),
        Column::required(&["Qualifikation", "StatusPersonal", "Ausbildung", "Funktion"]),
        Column::optional(&["Fachrichtung", "Fachgebiet"]),
        Column::optional(&["Herkunft", "NotarztHerkunft"]),
        STATION,
    ];
    const SHOWN: &[&str] = &["Name", "Qualifikation", "Fachrichtung", "Herkunft", "Wache"];

    fn name(row: TableRow) -> String {
        if row.get("Name").is_empty() {
            return String::new();
        }
        ["Titel", "Vorname", "Name"].map(|column| row.get(column)).join(" ").trim().to_owned()
    }

    fn read(cx: &Context, row: TableRow, name: String, station: &Station) -> Result<Self, Mistake> {
        let form = StaffForm {
            station: station.id.clone(),
            name,
            qualification: required_code(cx, "StatusPersonal", "Qualifikation", row.get("Qualifikation"))?,
            specialty: code_of(cx, "Notarzt", "Fachrichtung", row.get("Fachrichtung"))?,
            origin: code_of(cx, "NotarztHerkunft", "Herkunft", row.get("Herkunft"))?,
            pin: None,
            retired: false,
            expected: None,
        };
        Ok(Self { form, known_as: None })
    }

    fn identity(&self) -> (String, String) {
        (self.form.station.clone(), fold(&self.form.name))
    }

    fn details(&self, cx: &Context) -> Vec<String> {
        vec![
            label_of(cx, "StatusPersonal", Some(&self.form.qualification)),
            label_of(cx, "Notarzt", self.form.specialty.as_deref()),
            label_of(cx, "NotarztHerkunft", self.form.origin.as_deref()),
        ]
    }

    fn compare(&mut self, tx: &mut Tx) -> Result<Outcome> {
        let name = fold(&self.form.name);
        let form = &mut self.form;
        let Some(known) = tx.staff_of(&form.station)?.into_iter().find(|member| fold(&member.name) == name)
        else {
            return Ok(Outcome::New);
        };
        // What the file leaves empty stays as it is.
        form.specialty = form.specialty.take().or(known.specialty.clone());
        form.origin = form.origin.take().or(known.origin.clone());
        let is_same = (&form.name, &form.qualification, &form.specialty, &form.origin)
            == (&known.name, &known.qualification, &known.specialty, &known.origin);
        self.known_as = Some(known.id);
        Ok(Outcome::of_known(known.retired, is_same))
    }

    fn save(&self, tx: &mut Tx, cx: &Context, account: &Account) -> Result<()> {
        staff::save(tx, cx, account, self.known_as.as_deref(), &self.form, None).map(drop)
    }
}
