//! The control centre's incidents. Tables and routes call them missions.

use std::{collections::BTreeMap, fmt};

use jiff::Timestamp;
use rendezvous_client_core::{
    dispatch::{PhysicianSent, TelephoneCprAnswers},
    ids::{DocumentId, UnitId},
};
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use utoipa::ToSchema;

use super::{Result, Tx, value::Json};

/// In capitals, so that a crew's spelling finds the control centre's.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema, TS)]
#[ts(export)]
pub struct MissionNumber(pub(crate) String);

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
pub struct Incident {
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

stored_as_text!(MissionNumber);
from_row!(Patient { number, document, request, telephone_cpr: Json });

impl Tx<'_> {
    pub(crate) fn incident(&mut self, number: &MissionNumber) -> Result<Option<Incident>> {
        let sql = "SELECT announced_at, announcement, reading FROM dispatch_missions WHERE number = $1";
        let row =
            self.row::<(Timestamp, Json<MissionAnnouncement>, Json<MissionReading>)>(sql, args![number])?;
        let Some((announced_at, Json(announcement), Json(reading))) = row else { return Ok(None) };
        let patients: Vec<Patient> = self.rows(
            "SELECT number, document, request, telephone_cpr FROM dispatch_patients WHERE mission = $1 ORDER BY number",
            args![number],
        )?;
        let sql = "SELECT assignment FROM dispatch_assignments WHERE mission = $1 ORDER BY position";
        let mut assignments: Vec<Assignment> =
            self.values(sql, args![number])?.into_iter().map(|Json(it)| it).collect();
        for assignment in &mut assignments {
            // An erased record takes its patient with it.
            assignment.patients.retain(|number, _| patients.iter().any(|patient| patient.number == *number));
        }
        Ok(Some(Incident {
            number: number.clone(),
            announced_at,
            announcement,
            reading,
            patients,
            assignments,
        }))
    }

    pub(crate) fn save_incident(&mut self, incident: &Incident) -> Result<()> {
        let Incident { number, announced_at, announcement, reading, patients, assignments } = incident;
        let document = patients.iter().find_map(|patient| patient.document);
        self.run("DELETE FROM dispatch_missions WHERE number = $1", args![number])?;
        self.run(
            "INSERT INTO dispatch_missions (number, document, announced_at, announcement, reading)
             VALUES ($1, $2, $3, $4, $5)",
            args![number, document, announced_at, Json(announcement), Json(reading)],
        )?;
        for patient in patients {
            self.run(
                "INSERT INTO dispatch_patients (mission, number, document, request, telephone_cpr)
                 VALUES ($1, $2, $3, $4, $5)",
                args![
                    number,
                    patient.number,
                    patient.document,
                    patient.request,
                    Json(&patient.telephone_cpr)
                ],
            )?;
        }
        for (position, assignment) in assignments.iter().enumerate() {
            self.run(
                "INSERT INTO dispatch_assignments (mission, unit, position, assigned_at, assignment)
                 VALUES ($1, $2, $3, $4, $5)",
                args![number, assignment.unit, position, assignment.assigned_at, Json(assignment)],
            )?;
        }
        Ok(())
    }

    pub(crate) fn forget_incidents_before(&mut self, announced_at: Timestamp) -> Result<()> {
        self.run("DELETE FROM dispatch_missions WHERE announced_at < $1", args![announced_at])
    }

    /// Newest first, of those whose number contains `part`.
    pub(crate) fn latest_incidents(&mut self, part: &str, limit: usize) -> Result<Vec<MissionNumber>> {
        self.values(
            "SELECT number FROM dispatch_missions WHERE $1 = '' OR REPLACE(number, $1, '') <> number
             ORDER BY announced_at DESC, number LIMIT $2",
            args![part, limit],
        )
    }

    pub(crate) fn incidents_of_unit(
        &mut self,
        unit: &UnitId,
        since: Timestamp,
    ) -> Result<Vec<MissionNumber>> {
        self.values(
            "SELECT mission FROM dispatch_assignments WHERE unit = $1 AND assigned_at >= $2 ORDER BY assigned_at DESC",
            args![unit, since],
        )
    }
}
