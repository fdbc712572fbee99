//! The hospital's side. It sees the patients announced to it, until a day after their arrival.

use jiff::SignedDuration;
use rendezvous_client_core::record::{Entry, Record, StoredEntry};
use serde::Serialize;
use serde_json::json;
use sha2::{Digest, Sha256};
use ts_rs::TS;
use utoipa::ToSchema;

use super::{
    announcing::{ArrivalState, goes_elsewhere, save, state_of},
    patient::ArrivingPatient,
};
use crate::{
    Context,
    access::HospitalStaff,
    problem::{Kind, Result},
    records::{self, LoadedRecord, RecordContents},
    store::{Tx, audit::AuditAction, hospital::PreNotificationRow},
};

const UNKNOWN_ARRIVAL: Kind =
    Kind::new(404, "unknown-arrival", "Dieser Patient ist hier nicht (mehr) angemeldet.");

const ARRIVED_SHOWN_FOR: SignedDuration = SignedDuration::from_hours(24);

#[derive(Debug, Serialize, ToSchema, TS)]
#[ts(export)]
pub struct HospitalBoard {
    /// The server's clock, for the countdowns.
    pub now: String,
    pub hospital: String,
    /// By arrival time.
    pub arrivals: Vec<Arrival>,
}

#[derive(Debug, Serialize, ToSchema, TS)]
#[ts(export)]
pub struct Arrival {
    pub id: String,
    pub state: ArrivalState,
    /// The names of the vehicles.
    pub units: Vec<String>,
    pub arrival_at: String,
    /// The time that was announced first.
    pub first_arrival_at: String,
    pub acknowledged_at: Option<String>,
    pub note: Option<String>,
    /// Missing once it is withdrawn, or if the record cannot be read.
    pub patient: Option<ArrivingPatient>,
}

pub fn board(tx: &mut Tx, cx: &Context, staff: &HospitalStaff) -> Result<HospitalBoard> {
    let mut arrivals = Vec::new();
    for row in tx.pre_notifications_to(&staff.hospital, cx.now - ARRIVED_SHOWN_FOR)? {
        if row.withdrawn_at.is_none() || row.closed_at.is_none() {
            arrivals.push(arrival(tx, cx, row)?);
        }
    }
    let hospital =
        tx.hospital(&staff.hospital)?.map_or_else(|| staff.hospital.clone(), |hospital| hospital.name);
    Ok(HospitalBoard { now: cx.now.to_string(), hospital, arrivals })
}

#[derive(Debug, Serialize, ToSchema, TS)]
#[ts(export)]
pub(super) struct BoardVersion {
    /// It means nothing, but differs once an announcement or an expected patient's record has changed.
    version: String,
}

/// Reads no record, so that a board can ask every second.
pub(super) fn version(tx: &mut Tx, cx: &Context, staff: &HospitalStaff) -> Result<BoardVersion> {
    let mut hash = Sha256::new();
    for row in tx.pre_notifications_to(&staff.hospital, cx.now - ARRIVED_SHOWN_FOR)? {
        hash.update(format!("{row:?}"));
        if state_of(&row) == ArrivalState::Expected {
            for document in tx.linked_documents(row.document)? {
                let last_act = tx.audit_before(Some(document.id), i64::MAX, 1)?;
                last_act.iter().for_each(|act| hash.update(&act.hash));
            }
        }
    }
    Ok(BoardVersion { version: hex::encode(&hash.finalize()[..12]) })
}

fn arrival(tx: &mut Tx, cx: &Context, row: PreNotificationRow) -> Result<Arrival> {
    let mut state = state_of(&row);
    // One damaged record must not blank the board for every other patient.
    let loaded = LoadedRecord::load(tx, row.document)
        .and_then(|loaded| cx.rules(&loaded.profile).map(|_| loaded))
        .inspect_err(|problem| tracing::error!(%problem, "a board lacks a record"));
    if let (ArrivalState::Expected, Ok(loaded)) = (state, &loaded)
        && goes_elsewhere(tx, &loaded.record, &row)?
    {
        state = ArrivalState::Withdrawn;
    }
    let shown = loaded.ok().filter(|_| state != ArrivalState::Withdrawn);
    let mut units = Vec::new();
    for unit in shown.as_ref().map_or(std::slice::from_ref(&row.unit), |loaded| &loaded.units) {
        units.extend(tx.vehicle(unit)?.map(|vehicle| vehicle.name));
    }
    let mut patient = match shown {
        Some(loaded) => Some(ArrivingPatient::of(cx, &loaded, records::summary_of(tx, cx, &loaded)?)?),
        None => None,
    };
    // A day's arrivals stay on the board as one line each.
    patient
        .iter_mut()
        .filter(|_| state == ArrivalState::Arrived)
        .for_each(|patient| patient.sections.clear());
    Ok(Arrival {
        patient,
        id: row.id,
        state,
        units,
        arrival_at: row.arrival_at.to_string(),
        first_arrival_at: row.first_arrival_at.to_string(),
        acknowledged_at: row.acknowledged_at.map(|at| at.to_string()),
        note: row.note.filter(|_| state != ArrivalState::Withdrawn),
    })
}

/// Another hospital's is as unknown as one that does not exist.
fn own(tx: &mut Tx, cx: &Context, staff: &HospitalStaff, id: &str) -> Result<PreNotificationRow> {
    let unknown = || UNKNOWN_ARRIVAL.because("no such patient is announced to this hospital");
    let row = tx.pre_notification(id)?.filter(|row| row.hospital == staff.hospital).ok_or_else(unknown)?;
    // Entries that have not been settled yet may withdraw it.
    records::settle_if_stale(tx, cx, row.document)?;
    let is_recent =
        |row: &PreNotificationRow| row.closed_at.is_none_or(|at| at >= cx.now - ARRIVED_SHOWN_FOR);
    tx.pre_notification(id)?.filter(is_recent).ok_or_else(unknown)
}

pub fn acknowledge(tx: &mut Tx, cx: &Context, staff: &HospitalStaff, id: &str) -> Result<()> {
    let row = own(tx, cx, staff, id)?;
    if row.acknowledged_at.is_some() {
        return Ok(());
    }
    let row = PreNotificationRow { acknowledged_at: Some(cx.now), ..row };
    save(tx, cx, &staff.account.actor(), AuditAction::Acknowledge, &row)
}

/// Takes a patient who has arrived, or a withdrawal that was seen, off the board; or puts it back.
pub fn set_closed(tx: &mut Tx, cx: &Context, staff: &HospitalStaff, id: &str, closed: bool) -> Result<()> {
    let row = own(tx, cx, staff, id)?;
    if row.closed_at.is_some() == closed {
        return Ok(());
    }
    let row = PreNotificationRow { closed_at: closed.then_some(cx.now), ..row };
    save(tx, cx, &staff.account.actor(), AuditAction::Acknowledge, &row)
}

/// The whole record, for printing. The reading is logged.
pub fn protocol(tx: &mut Tx, cx: &Context, staff: &HospitalStaff, id: &str) -> Result<RecordContents> {
    let row = own(tx, cx, staff, id)?;
    if row.withdrawn_at.is_some() {
        return Err(UNKNOWN_ARRIVAL.because("the announcement was withdrawn"));
    }
    let mut contents = records::contents(tx, cx, &staff.account.actor(), row.document)?;
    // What a unit wrote before it left is about another patient.
    let record = LoadedRecord::load(tx, row.document)?.record;
    let counting: std::collections::HashSet<&str> =
        record.entries().iter().map(|entry| entry.id.as_str()).collect();
    contents.entries.retain(|(id, _)| counting.contains(id.as_str()));
    contents
        .entries
        .extend(record.undone().iter().map(|entry| (entry.id.to_string(), undone(&record, entry))));
    Ok(contents)
}

/// A departed unit's correction, with just what the paper's notice of it needs. It passes over the unit's
/// earlier versions, and a fact's value is withheld: it may be the other patient's name.
fn undone(record: &Record, StoredEntry { entry, .. }: &StoredEntry) -> String {
    let value =
        if entry.path.starts_with("event/") { entry.value.clone() } else { json!({ "withheld": true }) };
    let replaces = record.current(&entry.path).iter().map(|back| back.id.clone()).collect();
    Entry { value, replaces, ..entry.clone() }.to_json()
}
