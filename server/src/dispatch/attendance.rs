//! Which units attend which patient of an incident, and so share a record.
//!
//! The server makes each record's join code. It reaches the units' devices with their list of
//! records, and never the control centre.

use jiff::SignedDuration;
use rendezvous_client_core::ids::{DocumentId, JoinCode, UnitId};
use serde::{Deserialize, Serialize};

use super::{
    incident::{Incident, MissionNumber},
    reports,
};
use crate::{
    Context,
    access::{Caller, Device, require_access, tokens},
    problem::{INTERNAL, Kind, Result, invalid, line},
    records::{self, LoadedRecord},
    store::{Tx, audit::Actor, records::Membership, summaries::RecordState},
};

const RECORD_CLOSED: Kind = Kind::new(
    409,
    "record-closed",
    "Das Protokoll dieses Patienten ist abgeschlossen. Die Besatzung kann den Beitritt anfragen.",
);
const CREW_HAS_BEGUN: Kind = Kind::new(
    409,
    "crew-has-begun",
    "Die Besatzung dokumentiert schon. Sie kann das Protokoll auf dem Tablet selbst verlassen.",
);

#[derive(Debug, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[ts(export)]
pub enum PatientChoice {
    /// One whom the mission has already.
    Listed { patient: u32 },
    /// A further one. `request` is any id that makes the request safe to repeat.
    New { request: String },
    /// A further one, whose record the crew has begun.
    Begun { record: DocumentId },
}

#[derive(Debug, Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct ChosenPatient {
    pub record: DocumentId,
    pub membership: Membership,
}

/// One patient, and no unit of this kind on the way yet, leave nothing to choose.
pub(super) fn assign_if_obvious(
    tx: &mut Tx,
    cx: &Context,
    actor: &Actor,
    incident: &mut Incident,
    unit: &UnitId,
) -> Result<()> {
    let physician = incident.assignment(unit)?.physician;
    let is_only_one = incident.assignments.iter().filter(|other| other.physician == physician).count() == 1;
    let [patient] = &incident.patients[..] else { return Ok(()) };
    let (number, is_open) = (patient.number, is_open(tx, cx, patient.document)?);
    if is_only_one && is_open { assign_patient(tx, cx, actor, incident, unit, number) } else { Ok(()) }
}

/// The control centre's choice. It replaces an earlier one for as long as the crew has not begun.
pub(super) fn assign_patient(
    tx: &mut Tx,
    cx: &Context,
    actor: &Actor,
    incident: &mut Incident,
    unit: &UnitId,
    patient: u32,
) -> Result<()> {
    // A repeated request must not bring back a unit that has since left the record.
    if incident.assignment(unit)?.patients.contains_key(&patient) {
        return Ok(());
    }
    take_off_patients(tx, cx, actor, incident, unit)?;
    let document = document_of(tx, cx, incident, patient)?;
    if !tx.is_member(document, unit)? {
        if !is_open(tx, cx, Some(document))? {
            return Err(
                RECORD_CLOSED.because("this patient's record is final; assign the unit without `patient`")
            );
        }
        records::admit(tx, cx, actor, document, unit)?;
    }
    incident.assignment(unit)?.attend(patient);
    // A record that the crew began by itself is matched by what settling last found in it.
    for (id, ..) in tx.records_of_unit(unit, cx.now - SignedDuration::from_hours(24))? {
        records::settle_if_stale(tx, cx, id)?;
    }
    Ok(())
}

pub(super) fn take_off_patients(
    tx: &mut Tx,
    cx: &Context,
    actor: &Actor,
    incident: &mut Incident,
    unit: &UnitId,
) -> Result<()> {
    let Ok(assignment) = incident.assignment(unit) else { return Ok(()) };
    for patient in std::mem::take(&mut assignment.patients).into_keys() {
        let Some(document) = incident.patient(patient).and_then(|patient| patient.document) else { continue };
        if !tx.is_member(document, unit)? {
            continue;
        }
        if has_begun(&LoadedRecord::load(tx, document)?, unit) {
            return Err(CREW_HAS_BEGUN
                .because(format!("{unit} has made entries in the record, and must leave it itself")));
        }
        records::remove_unit(tx, cx, actor, document, unit, None)?;
    }
    Ok(())
}

/// A device copies its master data into a record by itself. Anything else is the crew's work.
fn has_begun(loaded: &LoadedRecord, unit: &UnitId) -> bool {
    const MASTER_DATA: [&str; 7] = [
        "Protokolltyp",
        "ProjektID",
        "Leitstelle",
        "Rettungsmittel",
        "StatusPersonal",
        "Notarzt",
        "NotarztHerkunft",
    ];
    let is_master_data =
        |path: &str| path.rsplit_once('/').is_some_and(|(_, field)| MASTER_DATA.contains(&field));
    loaded
        .record
        .entries()
        .iter()
        .any(|stored| stored.entry.unit == *unit && !is_master_data(&stored.entry.path))
}

/// The crew's choice. A physician may attend several patients.
pub fn choose(
    tx: &mut Tx,
    cx: &Context,
    device: &Device,
    number: &MissionNumber,
    choice: &PatientChoice,
) -> Result<ChosenPatient> {
    let mut chosen = None;
    reports::change(tx, cx, &device.actor(), number, |tx, incident| {
        incident.assignment(&device.unit)?;
        let patient = chosen_number(tx, device, incident, choice)?;
        let record = document_of(tx, cx, incident, patient)?;
        let code = tx.document(record)?.and_then(|document| document.code.parse().ok());
        let code = code.ok_or_else(|| INTERNAL.because("a patient's record has no join code"))?;
        chosen = Some(ChosenPatient {
            record,
            membership: records::join(tx, cx, device, &code, None)?.membership,
        });

        for earlier in incident.assignment(&device.unit)?.patients.clone().into_keys() {
            if earlier != patient && !attends(tx, incident, &device.unit, earlier)? {
                incident.assignment(&device.unit)?.patients.remove(&earlier);
            }
        }
        incident.assignment(&device.unit)?.attend(patient);
        Ok(())
    })?;
    chosen.ok_or_else(|| INTERNAL.because("no patient was chosen"))
}

fn chosen_number(
    tx: &mut Tx,
    device: &Device,
    incident: &mut Incident,
    choice: &PatientChoice,
) -> Result<u32> {
    let (request, document) = match choice {
        PatientChoice::Listed { patient } => {
            let unknown = || {
                invalid("patient", "is not one of this mission", "Diesen Patienten gibt es im Einsatz nicht.")
            };
            return incident.patient(*patient).map(|patient| patient.number).ok_or_else(unknown);
        }
        PatientChoice::New { request } => {
            (format!("{} {}", device.unit, line("request", request, 64)?), None)
        }
        PatientChoice::Begun { record } => {
            require_access(tx, &Caller::Device(device.clone()), *record)?;
            (record.to_string(), Some(*record))
        }
    };
    let is_repeat = |patient: &&super::incident::Patient| {
        patient.request.as_ref() == Some(&request) || document.is_some() && patient.document == document
    };
    if let Some(patient) = incident.patients.iter().find(is_repeat) {
        return Ok(patient.number);
    }
    let patient = incident.patient_or_new(incident.patients.last().map_or(1, |last| last.number + 1))?;
    (patient.request, patient.document) = (Some(request), document);
    Ok(patient.number)
}

/// Whether the unit was put with the patient, and has not left the record since.
pub(super) fn attends(tx: &mut Tx, incident: &Incident, unit: &UnitId, patient: u32) -> Result<bool> {
    let Some(document) = incident.patient(patient).and_then(|patient| patient.document) else {
        return Ok(false);
    };
    let is_in = |status| matches!(status, Membership::Member | Membership::Waiting);
    Ok(incident.attending(patient).any(|assignment| assignment.unit == *unit)
        && tx.members(document)?.iter().any(|member| member.unit == *unit && is_in(member.status)))
}

fn document_of(tx: &mut Tx, cx: &Context, incident: &mut Incident, patient: u32) -> Result<DocumentId> {
    let patient = incident.patient_or_new(patient)?;
    let document = match patient.document {
        Some(document) => document,
        None => records::create_document(tx, cx, &JoinCode::from_random(tokens::random()), None)?,
    };
    Ok(*patient.document.insert(document))
}

fn is_open(tx: &mut Tx, cx: &Context, document: Option<DocumentId>) -> Result<bool> {
    let Some(document) = document else { return Ok(true) };
    records::settle_if_stale(tx, cx, document)?;
    Ok(tx.summary(document)?.is_some_and(|summary| summary.state == RecordState::Open))
}
