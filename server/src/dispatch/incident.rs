//! An incident as the control centre has reported it.

use rendezvous_client_core::{dispatch::AlarmReader, ids::UnitId};

use crate::problem::{Kind, Result, invalid, line};
#[doc(hidden)]
pub use crate::store::incidents::Incident as Mission;
pub use crate::store::incidents::{
    Assignment, Incident, MissionAnnouncement, MissionNumber, MissionReading, Patient, RadioStatus,
};

const NOT_ASSIGNED: Kind =
    Kind::new(404, "unit-not-assigned", "Dieses Fahrzeug gehört nicht zu diesem Einsatz.");

const LONGEST_TEXT: usize = 4000;

impl MissionNumber {
    pub fn parse(text: &str) -> Result<Self> {
        Ok(Self(line("number", text, 64)?.to_uppercase()))
    }
}

impl Assignment {
    /// A patient keeps the suffix when the unit leaves another, because the record may be signed by then.
    pub fn attend(&mut self, patient: u32) {
        let next = self.patients.values().max().map_or(0, |suffix| suffix + 1);
        self.patients.entry(patient).or_insert(next);
    }
}

impl Incident {
    pub fn assignment(&mut self, unit: &UnitId) -> Result<&mut Assignment> {
        let found = self.assignments.iter_mut().find(|assignment| assignment.unit == *unit);
        found.ok_or_else(|| NOT_ASSIGNED.because(format!("{unit} is not assigned to this mission")))
    }

    pub fn patient(&self, number: u32) -> Option<&Patient> {
        self.patients.iter().find(|patient| patient.number == number)
    }

    /// The patient with this number, who is added if new.
    pub fn patient_or_new(&mut self, number: u32) -> Result<&mut Patient> {
        if !(1..=999).contains(&number) {
            return Err(invalid("patient", "must be 1 to 999", "Patienten haben die Nummern 1 bis 999."));
        }
        let index = self.patients.partition_point(|patient| patient.number < number);
        if self.patient(number).is_none() {
            self.patients.insert(index, Patient { number, ..Patient::default() });
        }
        Ok(&mut self.patients[index])
    }

    pub fn attending(&self, patient: u32) -> impl Iterator<Item = &Assignment> {
        self.assignments.iter().filter(move |assignment| assignment.patients.contains_key(&patient))
    }
}

impl MissionAnnouncement {
    /// Trimmed, and with empty texts left out.
    pub fn tidied(self) -> Result<Self> {
        let optional = |field, given: Option<String>| text(field, &given.unwrap_or_default());
        Ok(Self {
            keyword: text("keyword", &self.keyword)?.unwrap_or_default(),
            called_at: self.called_at,
            address: optional("address", self.address)?,
            postcode: optional("postcode", self.postcode)?,
            destination: optional("destination", self.destination)?,
            text: optional("text", self.text)?,
        })
    }

    pub fn read(&self, reader: &AlarmReader) -> MissionReading {
        let (read, said) = match reader.read(&self.keyword) {
            Ok(alarm) => {
                let details = alarm.details;
                let read = MissionReading {
                    keyword: Some(alarm.code),
                    label: alarm.label,
                    physician: alarm.physician,
                    einsatz_art: alarm.einsatz_art,
                    address: details.address,
                    destination: details.destination,
                    ..MissionReading::default()
                };
                (read, vec![alarm.preamble, details.note, details.text])
            }
            Err(_) => (MissionReading::default(), vec![Some(self.keyword.clone())]),
        };
        let fits_mind = |code: &String| code.len() == 5 && code.bytes().all(|byte| byte.is_ascii_digit());
        let other_postcode = self.postcode.clone().filter(|code| !fits_mind(code));
        MissionReading {
            address: joined([self.address.clone().or(read.address), other_postcode], ", "),
            postcode: self.postcode.clone().filter(fits_mind),
            destination: self.destination.clone().or(read.destination),
            text: joined(said.into_iter().chain([self.text.clone()]), "\n"),
            ..read
        }
    }
}

fn joined(parts: impl IntoIterator<Item = Option<String>>, separator: &str) -> Option<String> {
    let parts: Vec<String> = parts.into_iter().flatten().filter(|part| !part.is_empty()).collect();
    (!parts.is_empty()).then(|| parts.join(separator))
}

/// Pagers pad their texts with control characters, which is no reason to refuse an alarm.
fn text(field: &str, given: &str) -> Result<Option<String>> {
    if given.chars().count() > LONGEST_TEXT {
        let german = format!("Erlaubt sind {LONGEST_TEXT} Zeichen.");
        return Err(invalid(field, &format!("is longer than {LONGEST_TEXT} characters"), &german));
    }
    let plain = given.replace("\r\n", "\n").replace(|c: char| c.is_control() && c != '\n', " ");
    Ok(Some(plain.trim().to_owned()).filter(|text| !text.is_empty()))
}
