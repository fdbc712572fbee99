//! PINs are not imported: a spreadsheet drops their leading zeros, and is no place for secrets.

use std::collections::HashMap;

use super::{
    FleetImportOutcome as Outcome, Item, Mistake, STATION, Understood,
    spellings::{Coded, title_and_subject},
};
use crate::{
    Context,
    office::{
        input,
        master_data::staff::{self, StaffForm},
    },
    problem::Result,
    spreadsheet::{Column, TableRow, fold, padded_digits, shortened},
    store::{
        Tx,
        accounts::Account,
        fleet::{StaffMember, Station},
    },
};

const QUALIFICATION: Coded = Coded { column: "Qualifikation", mind_field: "StatusPersonal" };
const SPECIALTY: Coded = Coded { column: "Fachrichtung", mind_field: "Notarzt" };
const ORIGIN: Coded = Coded { column: "Herkunft", mind_field: "NotarztHerkunft" };

pub struct Person {
    form: StaffForm,
    /// The personnel number, or the empty text.
    number: String,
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
        Column::optional(&[
            "Personalnummer",
            "Pers.-Nr.",
            "Personal-Nr.",
            "PNr",
            "Mitarbeiternummer",
            "Mitarbeiter-Nr.",
            "MA-Nr.",
        ]),
    ];
    const SHOWN: &[&str] = &["Name", "Qualifikation", "Fachrichtung", "Herkunft", "Wache"];
    const CODED: &[Coded] = &[QUALIFICATION, SPECIALTY, ORIGIN];

    fn name(row: TableRow) -> String {
        if row.get("Name").is_empty() {
            return String::new();
        }
        ["Titel", "Vorname", "Name"].map(|column| row.get(column)).join(" ").trim().to_owned()
    }

    fn read(cx: &Context, row: TableRow, name: String, station: &Station) -> Result<Self, Mistake> {
        let subject = title_and_subject(row.get("Qualifikation")).map(|(_, subject)| subject);
        let form = StaffForm {
            station: station.id.clone(),
            name,
            qualification: QUALIFICATION.required(cx, row)?,
            specialty: SPECIALTY.optional(cx, row)?.or_else(|| SPECIALTY.code_of(cx, subject?)),
            origin: ORIGIN.optional(cx, row)?,
            pin: None,
            retired: false,
            expected: None,
        };
        // A spreadsheet may have dropped its leading zeros, or formatted it as an amount.
        let cell = row.get("Personalnummer");
        let number = shortened(padded_digits(cell, 20).as_deref().unwrap_or(cell).trim_start_matches('0'));
        Ok(Self { form, number, known_as: None })
    }

    /// Crews choose a person by name, so namesakes carry their number in it: "Thomas Müller (1002)".
    fn distinguish(tx: &mut Tx, rows: &mut [Understood<Self>]) -> Result<()> {
        let mut numbers = HashMap::<_, Vec<String>>::new();
        let mut known = HashMap::new();
        for (person, station) in rows.iter().flatten() {
            numbers.entry(person.identity()).or_default().push(person.number.clone());
            if !known.contains_key(&station.id) {
                known.insert(station.id.clone(), tx.staff_of(&station.id)?);
            }
        }
        for row in rows {
            let Ok((person, station)) = row else { continue };
            match person.name_among(&numbers[&person.identity()], &known[&station.id]) {
                Ok(name) => person.form.name = name,
                Err(mistake) => *row = Err(mistake),
            }
        }
        Ok(())
    }

    fn identity(&self) -> (String, String) {
        (self.form.station.clone(), fold(&self.form.name))
    }

    fn details(&self, cx: &Context) -> Vec<String> {
        vec![
            self.form.name.clone(),
            QUALIFICATION.label_of(cx, Some(&self.form.qualification)),
            SPECIALTY.label_of(cx, self.form.specialty.as_deref()),
            ORIGIN.label_of(cx, self.form.origin.as_deref()),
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

impl Person {
    /// `numbers` are those of the file's rows with this name, and `known` is the station's staff.
    fn name_among(&self, numbers: &[String], known: &[StaffMember]) -> Result<String, Mistake> {
        let (name, number) = (&self.form.name, &self.number);
        let is_known = |name: &str| known.iter().any(|member| fold(&member.name) == fold(name));
        let is_numbered_namesake = |member: &StaffMember| {
            let parts = member.name.strip_suffix(')').and_then(|rest| rest.rsplit_once(" ("));
            parts.is_some_and(|(bare, note)| fold(bare) == fold(name) && note.contains(char::is_numeric))
        };
        let numbered = format!("{name} ({number})");
        let has_namesake_in_file = numbers.iter().any(|other| other != number);
        if number.is_empty() {
            if !is_known(name) && known.iter().any(is_numbered_namesake) {
                return Err("An dieser Wache heißen mehrere so. Bitte die Personalnummer angeben.".to_owned());
            }
            Ok(name.clone())
        } else if is_known(&numbered) {
            Ok(numbered)
        } else if is_known(name) && has_namesake_in_file {
            // The one who is there has a PIN and signatures, which must not pass to the other.
            Err(format!(
                "„{name}“ gibt es schon, und mehrere Zeilen heißen so. Ist es diese Person, bitte unter \
                 „Personal“ in „{numbered}“ umbenennen."
            ))
        } else if !is_known(name) && (has_namesake_in_file || known.iter().any(is_numbered_namesake)) {
            input::name("name", &numbered)
                .map_err(|_| "Name und Personalnummer sind zusammen zu lang.".into())
        } else {
            Ok(name.clone())
        }
    }
}
