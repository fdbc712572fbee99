//! Writes what the control centre has reported into the records, under `dispatch/<unit>/`.

use jiff::Timestamp;
use rendezvous_client_core::{
    dispatch::TelephoneCpr,
    ids::{EntryId, UnitId},
};
use serde_json::json;

use super::{
    attendance,
    incident::{Assignment, Incident, Patient, RadioStatus},
};
use crate::{
    Context,
    access::tokens,
    problem::Result,
    records::{self, LoadedRecord},
    store::{Tx, audit::Actor},
    sync::{
        urgent::{MISSION_NUMBER, ORDER_NUMBER},
        write_entries,
    },
};

/// The `unit` of the control centre's entries.
const AUTHOR: &str = "dispatch";

/// Adds an entry for each fact that a record lacks or has otherwise.
pub(super) fn write(tx: &mut Tx, cx: &Context, actor: &Actor, incident: &Incident) -> Result<()> {
    let author: UnitId = AUTHOR.parse().expect("the author's id is well formed");
    for patient in &incident.patients {
        let Some(document) = patient.document else { continue };
        let loaded = LoadedRecord::load(tx, document)?;
        let mut entries = Vec::new();
        for assignment in incident.attending(patient.number) {
            if !attendance::attends(tx, incident, &assignment.unit, patient.number)? {
                continue;
            }
            for (name, value) in facts(cx, incident, patient, assignment) {
                let path = format!("dispatch/{}/{name}", assignment.unit);
                if loaded.record.text(&path) != value.as_deref() {
                    let entry = loaded.record.entry(&path, json!(value), &author, AUTHOR, cx.now);
                    entries.push((EntryId::from_random(tokens::random()), entry.to_json()));
                }
            }
        }
        if !entries.is_empty() {
            write_entries(tx, cx.now, document, &entries, actor)?;
            records::settle(tx, cx, document)?;
        }
    }
    Ok(())
}

fn facts(
    cx: &Context,
    incident: &Incident,
    patient: &Patient,
    assignment: &Assignment,
) -> Vec<(&'static str, Option<String>)> {
    let local = |at: Timestamp| {
        at.to_zoned_datetime(cx.settings.time_zone.clone()).strftime("%Y-%m-%dT%H:%M:%S%:z").to_string()
    };
    let status = |status| assignment.statuses.get(&status).copied().map(local);
    let reading = incident.reading.clone();
    let mut facts = vec![
        (MISSION_NUMBER, Some(incident.number.to_string())),
        ("keyword", reading.keyword),
        ("keyword-label", reading.label),
        ("address", reading.address),
        ("destination", reading.destination),
        ("alarm-text", reading.text),
        ("Postleitzahl", reading.postcode),
        ("EinsatzArt", reading.einsatz_art),
        (ORDER_NUMBER, Some(order_number(assignment, patient))),
        (
            "NotarztNachgefordert",
            requested_later(incident, patient, assignment).map(|yes| if yes { "01" } else { "02" }.into()),
        ),
        ("ZeitNotfallmeldung", Some(local(incident.announcement.called_at))),
        ("ZeitAlarm", Some(local(assignment.alarmed_at))),
        ("ZeitAusruecken", status(RadioStatus::Departed)),
        ("ZeitAnkunftEinsatzort", status(RadioStatus::OnScene)),
        ("ZeitTransportbeginn", status(RadioStatus::Transporting)),
        ("ZeitEintreffenTransportziel", status(RadioStatus::AtDestination)),
    ];
    let asked = TelephoneCpr::module().fields().iter().filter(|field| field.default.is_none());
    facts.extend(asked.map(|field| (field.name.as_str(), patient.telephone_cpr.get(&field.name).cloned())));
    facts
}

/// The registry wants a key for each patient, so a unit's second one takes a suffix.
fn order_number(assignment: &Assignment, patient: &Patient) -> String {
    match assignment.patients.get(&patient.number) {
        Some(suffix @ 1..) => format!("{}-{suffix:02}", assignment.order_number),
        _ => assignment.order_number.clone(),
    }
}

/// A physician's unit answers for itself, an ambulance for its patient's physicians.
fn requested_later(incident: &Incident, patient: &Patient, assignment: &Assignment) -> Option<bool> {
    if assignment.physician {
        return assignment.requested_later;
    }
    incident.attending(patient.number).filter_map(|other| other.requested_later).max()
}
