//! A mission as the control centre has reported it.

use std::{collections::BTreeMap, fmt};

use jiff::Timestamp;
use rendezvous_client_core::{
    dispatch::{AlarmReader, PhysicianSent, TelephoneCprAnswers},
    ids::{DocumentId, UnitId},
};
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use utoipa::ToSchema;

use crate::problem::{Kind, Result, invalid};

const NOT_ASSIGNED: Kind =
    Kind::new(404, "unit-not-assigned", "Dieses Fahrzeug gehört nicht zu diesem Einsatz.");

const LONGEST_TEXT: usize = 4000;

/// In capitals, so that a crew's spelling finds the control centre's.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema, TS)]
#[ts(export)]
pub struct MissionNumber(String);

impl MissionNumber {
    pub fn parse(text: &str) -> Result<Self> {
        Ok(Self(line("number", text, 64)?.to_uppercase()))
    }
}

impl fmt::Display for MissionNumber {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema, TS)]
#[serde(deny_unknown_fields)]
#[ts(export, optional_fields = nullable)]
pub struct MissionAnnouncement {
    /// A bare code or a whole alarm text. One that cannot be read reaches the crew as text.
    pub keyword: String,
    /// The time of the call.
    #[schema(value_type = String, format = DateTime)]
    #[ts(type = "string")]
    pub called_at: Timestamp,
    /// Holds over an address in the alarm text.
    pub address: Option<String>,
    pub postcode: Option<String>,
    pub destination: Option<String>,
    /// Adds to the alarm text.
    pub text: Option<String>,
}

/// What the crews are told, with the alarm text taken apart.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema, TS)]
#[ts(export)]
pub struct MissionReading {
    /// The canonical code, unless none could be read.
    pub keyword: Option<String>,
    pub label: Option<String>,
    pub physician: PhysicianSent,
    pub einsatz_art: Option<String>,
    pub address: Option<String>,
    /// Only one that fits MIND's `Postleitzahl`. Any other is part of the address.
    pub postcode: Option<String>,
    pub destination: Option<String>,
    pub text: Option<String>,
}

/// The radio statuses that are times of a MIND data set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema, TS)]
#[ts(export)]
pub enum RadioStatus {
    #[serde(rename = "3")]
    Departed,
    #[serde(rename = "4")]
    OnScene,
    #[serde(rename = "7")]
    Transporting,
    #[serde(rename = "8")]
    AtDestination,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mission {
    pub number: MissionNumber,
    pub announced_at: Timestamp,
    pub announcement: MissionAnnouncement,
    pub reading: MissionReading,
    /// Ascending.
    pub patients: Vec<Patient>,
    pub assignments: Vec<Assignment>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Patient {
    pub number: u32,
    pub document: Option<DocumentId>,
    pub request: Option<String>,
    pub telephone_cpr: TelephoneCprAnswers,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Assignment {
    pub unit: UnitId,
    /// Whether the unit brings an emergency physician.
    pub physician: bool,
    pub order_number: String,
    pub assigned_at: Timestamp,
    pub alarmed_at: Timestamp,
    pub requested_later: Option<bool>,
    pub statuses: BTreeMap<RadioStatus, Timestamp>,
    /// Whom it attends, each with the suffix of the order number: 0 for none. Empty until somebody has chosen.
    pub patients: BTreeMap<u32, u32>,
}

impl Assignment {
    /// A patient keeps the suffix when the unit leaves another, because the record may be signed by then.
    pub fn attend(&mut self, patient: u32) {
        let next = self.patients.values().max().map_or(0, |suffix| suffix + 1);
        self.patients.entry(patient).or_insert(next);
    }
}

impl Mission {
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

/// A short text that must be given.
pub(crate) fn line(field: &str, given: &str, longest: usize) -> Result<String> {
    let given = given.trim();
    if (1..=longest).contains(&given.chars().count()) && !given.contains(char::is_control) {
        return Ok(given.to_owned());
    }
    let german = format!("Bitte 1 bis {longest} Zeichen in einer Zeile eingeben.");
    Err(invalid(field, &format!("must be one line of 1 to {longest} characters"), &german))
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
