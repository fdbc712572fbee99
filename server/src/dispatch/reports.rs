//! What the control centre reports. Each report states how things are, so a repeat changes nothing.

use jiff::{SignedDuration, Timestamp};
use rendezvous_client_core::{
    dispatch::{TelephoneCpr, TelephoneCprAnswers},
    ids::UnitId,
};
use serde::Deserialize;
use serde_json::json;

use super::{
    attendance, catalogues, facts,
    incident::{Assignment, Incident, MissionAnnouncement, MissionNumber, Patient, RadioStatus},
};
use crate::{
    Context,
    problem::{Kind, Result, invalid, line},
    store::{
        Tx,
        audit::{Actor, AuditAction},
    },
};

const UNKNOWN_MISSION: Kind = Kind::new(404, "unknown-mission", "Diesen Einsatz gibt es nicht.");
const UNKNOWN_UNIT: Kind = Kind::new(404, "unknown-unit", "Dieses Fahrzeug gibt es nicht.");
const NUMBER_TAKEN: Kind = Kind::new(
    409,
    "mission-number-taken",
    "Diese Einsatznummer gehört zu einem Notruf zu ganz anderer Zeit.",
);
const BAD_TELEPHONE_CPR: Kind = Kind::new(400, "invalid-telephone-cpr", "Die Angaben sind ungültig.");

/// After this the control centre can no longer add to a mission, and its number is free again.
const MISSIONS_KEPT: SignedDuration = SignedDuration::from_hours(60 * 24);
/// A call time that moves further is another call, whose patient must not land in this record.
const CALL_CORRECTION: SignedDuration = SignedDuration::from_hours(6);
const LONGEST_MISSION: SignedDuration = SignedDuration::from_hours(7 * 24);

#[derive(Debug, Default, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[serde(deny_unknown_fields)]
#[ts(export, optional_fields = nullable)]
pub struct AssignmentRequest {
    /// The unit's `Primaerschluessel`.
    pub order_number: String,
    /// Without it, the time of the first such request.
    #[schema(value_type = Option<String>, format = DateTime)]
    #[ts(as = "Option<String>")]
    pub alarmed_at: Option<Timestamp>,
    /// Whether a physician was called in later. Without it, that is assumed if a unit was on scene already.
    pub requested_later: Option<bool>,
    /// Whom the unit attends, counted from 1. Without it, the first ambulance and the first physician
    /// share the only patient, and any other crew chooses on its tablet.
    pub patient: Option<u32>,
}

pub fn find(tx: &mut Tx, number: &MissionNumber) -> Result<Incident> {
    tx.incident(number)?
        .ok_or_else(|| UNKNOWN_MISSION.because("no mission with this number has been announced"))
}

pub fn announce(
    tx: &mut Tx,
    cx: &Context,
    actor: &Actor,
    number: MissionNumber,
    announcement: MissionAnnouncement,
) -> Result<Incident> {
    let announcement = announcement.tidied()?;
    if announcement.called_at.duration_since(cx.now).abs() > SignedDuration::from_hours(10 * 365 * 24) {
        return Err(invalid("called_at", "is more than ten years away", "Das Datum kann nicht stimmen."));
    }
    let reading = announcement.read(&*catalogues::reader(tx)?);
    let long_ago = tx.clock(cx.now)?.cutoff_for_all(cx.now, MISSIONS_KEPT);
    tx.forget_incidents_before(long_ago)?;
    if tx.incident(&number)?.is_none() {
        let patients = vec![Patient { number: 1, ..Patient::default() }];
        let incident = Incident {
            number,
            announced_at: cx.now,
            announcement,
            reading,
            patients,
            assignments: Vec::new(),
        };
        return commit(tx, cx, actor, None, incident);
    }
    change(tx, cx, actor, &number, |_, incident| {
        if announcement.called_at.duration_since(incident.announcement.called_at).abs() > CALL_CORRECTION {
            let detail =
                "this number belongs to a call over six hours away; if numbers repeat, add the date to them";
            return Err(NUMBER_TAKEN.because(detail).with("field", "called_at"));
        }
        (incident.announcement, incident.reading) = (announcement, reading);
        for patient in incident.patients.iter().filter(|patient| !patient.telephone_cpr.is_empty()) {
            checked_telephone_cpr(cx, incident, &patient.telephone_cpr)?;
        }
        Ok(())
    })
}

pub fn assign(
    tx: &mut Tx,
    cx: &Context,
    actor: &Actor,
    number: &MissionNumber,
    unit: &UnitId,
    request: AssignmentRequest,
) -> Result<Incident> {
    change(tx, cx, actor, number, |tx, incident| {
        let order_number = line("order_number", &request.order_number, 60)?;
        if incident.assignments.iter().any(|other| other.unit != *unit && other.order_number == order_number)
        {
            let german = "Diese Auftragsnummer hat schon ein anderes Fahrzeug des Einsatzes.";
            return Err(invalid("order_number", "is that of another unit of this mission", german));
        }
        let alarmed_at = request.alarmed_at.map(|at| during(incident, "alarmed_at", at)).transpose()?;
        let is_new = incident.assignment(unit).is_err();
        if is_new {
            let assignment = new_assignment(tx, cx, incident, unit, alarmed_at.unwrap_or(cx.now))?;
            incident.assignments.push(assignment);
        }
        let assignment = incident.assignment(unit)?;
        assignment.order_number = order_number;
        assignment.alarmed_at = alarmed_at.unwrap_or(assignment.alarmed_at);
        assignment.requested_later =
            request.requested_later.or(assignment.requested_later).filter(|_| assignment.physician);
        match request.patient {
            Some(patient) => attendance::assign_patient(tx, cx, actor, incident, unit, patient),
            None if is_new => attendance::assign_if_obvious(tx, cx, actor, incident, unit),
            None => Ok(()),
        }
    })
}

fn new_assignment(
    tx: &mut Tx,
    cx: &Context,
    incident: &Incident,
    unit: &UnitId,
    alarmed_at: Timestamp,
) -> Result<Assignment> {
    let unknown =
        || UNKNOWN_UNIT.because(format!("there is no unit {unit} in service; see /api/v1/dispatch/units"));
    let vehicle = tx.vehicle(unit)?.filter(|vehicle| !vehicle.retired).ok_or_else(unknown)?;
    let physician = tx.station(&vehicle.station)?.ok_or_else(unknown)?.protocol_type == "NA";
    let was_on_scene =
        |other: &Assignment| other.statuses.get(&RadioStatus::OnScene).is_some_and(|at| *at <= alarmed_at);
    Ok(Assignment {
        unit: unit.clone(),
        physician,
        order_number: String::new(),
        assigned_at: cx.now,
        alarmed_at,
        requested_later: incident.assignments.iter().any(was_on_scene).then_some(true),
        statuses: Default::default(),
        patients: Default::default(),
    })
}

/// Takes back a unit that was entered by mistake.
pub fn unassign(
    tx: &mut Tx,
    cx: &Context,
    actor: &Actor,
    number: &MissionNumber,
    unit: &UnitId,
) -> Result<Incident> {
    change(tx, cx, actor, number, |tx, incident| {
        attendance::take_off_patients(tx, cx, actor, incident, unit)?;
        incident.assignments.retain(|assignment| assignment.unit != *unit);
        Ok(())
    })
}

#[derive(Clone, Copy)]
pub enum StatusTime {
    At(Timestamp),
    /// Now, unless the status has a time already.
    Now,
    Never,
}

pub fn report_status(
    tx: &mut Tx,
    cx: &Context,
    actor: &Actor,
    number: &MissionNumber,
    unit: &UnitId,
    status: RadioStatus,
    time: StatusTime,
) -> Result<Incident> {
    change(tx, cx, actor, number, |_, incident| {
        let at = match time {
            StatusTime::At(at) => Some(during(incident, "at", at)?),
            StatusTime::Now => Some(*incident.assignment(unit)?.statuses.get(&status).unwrap_or(&cx.now)),
            StatusTime::Never => None,
        };
        let statuses = &mut incident.assignment(unit)?.statuses;
        statuses.remove(&status);
        statuses.extend(at.map(|at| (status, at)));
        Ok(())
    })
}

pub fn report_telephone_cpr(
    tx: &mut Tx,
    cx: &Context,
    actor: &Actor,
    number: &MissionNumber,
    patient: u32,
    answers: &TelephoneCprAnswers,
) -> Result<Incident> {
    change(tx, cx, actor, number, |_, incident| {
        let answers = checked_telephone_cpr(cx, incident, answers)?;
        incident.patient_or_new(patient)?.telephone_cpr = answers;
        Ok(())
    })
}

fn checked_telephone_cpr(
    cx: &Context,
    incident: &Incident,
    answers: &TelephoneCprAnswers,
) -> Result<TelephoneCprAnswers> {
    let call = incident.announcement.called_at.to_zoned_datetime(cx.settings.time_zone.clone());
    TelephoneCpr::module().check(answers, &call).map_err(|errors| {
        let messages: Vec<&str> = errors.iter().map(|error| error.message.as_str()).collect();
        let fields: Vec<&str> = errors.iter().map(|error| error.field.as_str()).collect();
        BAD_TELEPHONE_CPR
            .because(format!("the telephone CPR module refuses {}; see `message`", fields.join(", ")))
            .in_german(messages.join(" "))
            .with("field", fields.first())
            .with("fields", fields)
    })
}

/// Times a little out of order are kept, and the registry's rules warn of them. Another week is a mistake.
fn during(incident: &Incident, field: &str, at: Timestamp) -> Result<Timestamp> {
    if at.duration_since(incident.announcement.called_at).abs() <= LONGEST_MISSION {
        return Ok(at);
    }
    Err(invalid(
        field,
        "is more than a week from the call",
        "Diese Zeit liegt mehr als eine Woche vom Notruf entfernt.",
    ))
}

pub(super) fn change(
    tx: &mut Tx,
    cx: &Context,
    actor: &Actor,
    number: &MissionNumber,
    edit: impl FnOnce(&mut Tx, &mut Incident) -> Result<()>,
) -> Result<Incident> {
    let before = find(tx, number)?;
    let mut incident = before.clone();
    edit(tx, &mut incident)?;
    if incident == before { Ok(incident) } else { commit(tx, cx, actor, Some(&before), incident) }
}

fn commit(
    tx: &mut Tx,
    cx: &Context,
    actor: &Actor,
    before: Option<&Incident>,
    incident: Incident,
) -> Result<Incident> {
    tx.save_incident(&incident)?;
    let concerned = before.into_iter().chain([&incident]).flat_map(|incident| &incident.assignments);
    let units: std::collections::BTreeSet<_> = concerned.map(|assignment| &assignment.unit).collect();
    let detail = json!({ "mission": incident.number, "units": units });
    tx.audit(cx.now, actor, AuditAction::Dispatch, None, detail)?;
    facts::write(tx, cx, actor, &incident)?;
    Ok(incident)
}
