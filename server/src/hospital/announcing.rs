//! The crew's side. A record is announced to one hospital at a time.

use jiff::{SignedDuration, Timestamp};
use rendezvous_client_core::{
    ids::{DocumentId, UnitId},
    record::Record,
    summary::{self, NamedHospital, SummaryContext},
};
use serde::{Deserialize, Serialize};
use serde_json::json;
use ts_rs::TS;
use utoipa::ToSchema;

use crate::{
    Context,
    access::{Caller, Device, require_access, tokens},
    problem::{Kind, Result, invalid, line},
    records::{LoadedRecord, Review},
    store::{
        Tx,
        audit::{Actor, AuditAction},
        hospital::PreNotificationRow,
    },
    sync::urgent::{DESTINATION, DESTINATION_NAME},
};

const NO_BOARD: Kind =
    Kind::new(409, "hospital-has-no-board", "Diese Klinik hat keine Anzeige für Voranmeldungen.");
const DESTINATION_CHANGED: Kind =
    Kind::new(409, "destination-changed", "Im Protokoll steht inzwischen ein anderes Transportziel.");

const FURTHEST_ARRIVAL: SignedDuration = SignedDuration::from_hours(48);

#[derive(Debug, Deserialize, ToSchema, TS)]
#[ts(export, optional_fields = nullable)]
pub struct PreNotificationRequest {
    /// The hospital's id.
    pub hospital: String,
    /// An instant, never a clock time: 00:00 announced at 23:40 is tomorrow.
    #[schema(value_type = String, format = DateTime)]
    #[ts(type = "string")]
    pub arrival_at: Timestamp,
    pub note: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema, TS)]
#[serde(rename_all = "kebab-case")]
#[ts(export)]
pub enum ArrivalState {
    /// However long overdue.
    Expected,
    Arrived,
    Withdrawn,
}

#[derive(Debug, Serialize, ToSchema, TS)]
#[ts(export)]
pub struct PreNotification {
    pub hospital: String,
    pub unit: UnitId,
    pub state: ArrivalState,
    pub arrival_at: String,
    pub note: Option<String>,
    pub announced_at: String,
    pub acknowledged_at: Option<String>,
}

pub(super) fn state_of(row: &PreNotificationRow) -> ArrivalState {
    match (row.withdrawn_at, row.closed_at) {
        (Some(_), _) => ArrivalState::Withdrawn,
        (None, Some(_)) => ArrivalState::Arrived,
        (None, None) => ArrivalState::Expected,
    }
}

/// The one that holds, or else the last.
pub fn current(tx: &mut Tx, caller: &Caller, id: DocumentId) -> Result<Option<PreNotification>> {
    require_access(tx, caller, id)?;
    let rows = tx.pre_notifications_of(id)?;
    Ok(rows.into_iter().max_by_key(|row| row.withdrawn_at.is_none()).map(|row| PreNotification {
        state: state_of(&row),
        hospital: row.hospital,
        unit: row.unit,
        arrival_at: row.arrival_at.to_string(),
        note: row.note,
        announced_at: row.announced_at.to_string(),
        acknowledged_at: row.acknowledged_at.map(|at| at.to_string()),
    }))
}

/// Announces the patient, or corrects the arrival. Any other hospital's announcement is withdrawn.
pub fn announce(
    tx: &mut Tx,
    cx: &Context,
    device: &Device,
    id: DocumentId,
    request: PreNotificationRequest,
) -> Result<()> {
    require_access(tx, &Caller::Device(device.clone()), id)?;
    let PreNotificationRequest { hospital, arrival_at, note } = request;
    let note =
        note.filter(|note| !note.trim().is_empty()).map(|note| line("note", &note, 200)).transpose()?;
    if arrival_at.duration_since(cx.now).abs() > FURTHEST_ARRIVAL {
        return Err(invalid(
            "arrival_at",
            "is more than two days away",
            "Die Ankunft liegt mehr als zwei Tage entfernt.",
        ));
    }
    if !tx.hospitals_with_board()?.contains(&hospital) {
        return Err(
            NO_BOARD.because("the hospital is unknown, or has no account that could see the announcement")
        );
    }
    let loaded = LoadedRecord::load(tx, id)?;
    let earlier = tx.pre_notifications_of(id)?;
    let continues = |row: &&PreNotificationRow| match state_of(row) {
        ArrivalState::Expected => row.hospital == hospital,
        ArrivalState::Arrived => {
            row.hospital == hospital && row.arrival_at.as_second() == arrival_at.as_second()
        }
        ArrivalState::Withdrawn => false,
    };
    let row = match earlier.iter().rfind(continues) {
        Some(row) => PreNotificationRow { arrival_at, note, ..row.clone() },
        None => PreNotificationRow {
            id: tokens::new_id("arrival"),
            document: id,
            unit: device.unit.clone(),
            hospital,
            position: earlier.len(),
            arrival_at,
            first_arrival_at: arrival_at,
            note,
            announced_at: cx.now,
            acknowledged_at: None,
            withdrawn_at: None,
            closed_at: None,
        },
    };
    // The request may have waited in an outbox while the crew chose another destination.
    if goes_elsewhere(tx, &loaded.record, &row)? {
        return Err(DESTINATION_CHANGED.because("the record has another destination, or none any more"));
    }
    for other in
        earlier.iter().filter(|other| other.id != row.id && state_of(other) == ArrivalState::Expected)
    {
        take_back(tx, cx, &device.actor(), other)?;
    }
    // A withdrawal left on the board beside the new announcement would read as cancelling it.
    for old in earlier.iter().filter(|old| old.hospital == row.hospital && old.withdrawn_at.is_some()) {
        tx.save_pre_notification(&PreNotificationRow {
            closed_at: old.closed_at.or(Some(cx.now)),
            ..old.clone()
        })?;
    }
    if earlier.contains(&row) { Ok(()) } else { save(tx, cx, &device.actor(), AuditAction::Prenotify, &row) }
}

pub fn withdraw(tx: &mut Tx, cx: &Context, device: &Device, id: DocumentId) -> Result<()> {
    require_access(tx, &Caller::Device(device.clone()), id)?;
    expected(tx, id)?.iter().try_for_each(|row| take_back(tx, cx, &device.actor(), row))
}

/// Withdraws what a new destination, a link or a unit's leaving has overtaken.
pub fn record_settled(tx: &mut Tx, cx: &Context, review: &Review) -> Result<()> {
    let loaded = &review.loaded;
    let mut one_holds = false;
    for row in tx.pre_notifications_of(loaded.id)?.iter().rev() {
        let holds = match state_of(row) {
            ArrivalState::Withdrawn => continue,
            // Even after the arrival: this record is then not about the patient whom the unit brought.
            _ if !loaded.units.contains(&row.unit) => false,
            ArrivalState::Arrived => continue,
            ArrivalState::Expected => !one_holds && !goes_elsewhere(tx, &loaded.record, row)?,
        };
        if !holds {
            take_back(tx, cx, &Actor::server(), row)?;
        }
        one_holds |= holds;
    }
    Ok(())
}

fn expected(tx: &mut Tx, id: DocumentId) -> Result<Vec<PreNotificationRow>> {
    Ok(tx
        .pre_notifications_of(id)?
        .into_iter()
        .filter(|row| state_of(row) == ArrivalState::Expected)
        .collect())
}

/// A disputed destination is none yet. One that has lapsed, as when the patient stays at home, is elsewhere.
pub(super) fn goes_elsewhere(tx: &mut Tx, record: &Record, row: &PreNotificationRow) -> Result<bool> {
    let is_disputed = record.conflicts().iter().any(|path| path.rsplit('/').next() == Some(DESTINATION));
    if is_disputed || record.text_for(&row.unit, DESTINATION).is_none_or(|number| number.trim().is_empty()) {
        return Ok(false);
    }
    // A record that stores no hospital's id has the number and name of the time of the announcement.
    for at in [None, Some(row.announced_at)] {
        let mut context = SummaryContext::default();
        context.hospitals = tx
            .hospitals_at(at)?
            .into_iter()
            .map(|it| NamedHospital::new(it.id, it.name, it.nummer_zk))
            .collect();
        let Some(destination) = summary::destination_of(&row.unit, record, &context) else { break };
        let is_named = record.text_for(&row.unit, DESTINATION_NAME).map(str::trim) == Some(&destination.name);
        let own = context.hospitals.iter().find(|known| known.id.as_ref() == Some(&row.hospital));
        let is_it = match destination.id {
            Some(id) => id == row.hospital,
            // A shared number without a name leaves it to the announcement to say which hospital is meant.
            None => !is_named && own.is_some_and(|own| own.number == destination.number),
        };
        if is_it {
            return Ok(false);
        }
    }
    Ok(true)
}

fn take_back(tx: &mut Tx, cx: &Context, actor: &Actor, row: &PreNotificationRow) -> Result<()> {
    save(
        tx,
        cx,
        actor,
        AuditAction::Prenotify,
        &PreNotificationRow { withdrawn_at: Some(cx.now), ..row.clone() },
    )
}

/// The audit row also tells the crews' devices.
pub(super) fn save(
    tx: &mut Tx,
    cx: &Context,
    actor: &Actor,
    action: AuditAction,
    row: &PreNotificationRow,
) -> Result<()> {
    tx.save_pre_notification(row)?;
    let detail = json!({ "arrival": row.id, "hospital": row.hospital, "state": state_of(row) });
    tx.audit(cx.now, actor, action, Some(row.document), detail)?;
    Ok(())
}
