//! Which units belong to a record.

use jiff::SignedDuration;
use rendezvous_client_core::ids::{DocumentId, JoinCode, UnitId};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{LoadedRecord, Reason, settle, settle_if_stale};
use crate::{
    Context,
    access::{Caller, Device, require_access, unknown_record},
    problem::{Kind, NOT_FOUND, Result},
    store::{
        Tx,
        audit::{Actor, AuditAction},
        records::{DocumentRow, MemberRow, Membership},
        summaries::RecordState,
    },
};

/// Far above real use. It stops a broken client from filling the store.
const RECORDS_A_DAY: i64 = 10_000;

const ERASED: Kind = Kind::new(410, "record-erased", "Die Verwaltung hat dieses Protokoll gelöscht.");
const TOO_MANY: Kind =
    Kind::new(429, "too-many-records", "Dieses Fahrzeug hat heute zu viele Protokolle angelegt.");
const LAST_UNIT: Kind =
    Kind::new(409, "last-unit", "Das letzte Fahrzeug kann ein abgeschlossenes Protokoll nicht verlassen.");
pub(super) const ALREADY_DECIDED: Kind =
    Kind::new(409, "already-decided", "Darüber wurde inzwischen anders entschieden.");

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct Joined {
    pub id: DocumentId,
    pub membership: Membership,
    /// Whether the unit's entries no longer count here.
    pub departed: bool,
}

/// Creates the code's document unless it exists. `profile` is the one that it was started under.
pub fn create_document(
    tx: &mut Tx,
    cx: &Context,
    code: &JoinCode,
    profile: Option<&str>,
) -> Result<DocumentId> {
    let id = code.document_id();
    if tx.is_erased(id)? {
        return Err(ERASED.because("this record was erased, and cannot be created again"));
    }
    if tx.document(id)?.is_none() {
        let profile = profile.unwrap_or(&cx.settings.profile);
        cx.rules(profile)?;
        let (code, profile) = (code.as_str().to_owned(), profile.to_owned());
        tx.add_document(&DocumentRow { id, record: id, code, profile, created_at: cx.now })?;
        settle(tx, cx, id)?;
    }
    Ok(id)
}

/// Where the unit stands with the record, if it ever had to do with it.
pub fn membership_of(tx: &mut Tx, id: DocumentId, unit: &UnitId) -> Result<Option<Joined>> {
    let own = tx.members(id)?.into_iter().filter(|member| member.unit == *unit);
    let closest = own.max_by_key(|member| (member.status == Membership::Member, member.departed));
    Ok(closest.map(|member| Joined { id, membership: member.status, departed: member.departed }))
}

/// Creates or joins the code's record. Safe to repeat.
pub fn join(
    tx: &mut Tx,
    cx: &Context,
    device: &Device,
    code: &JoinCode,
    profile: Option<&str>,
) -> Result<Joined> {
    let (id, unit) = (create_document(tx, cx, code, profile)?, &device.unit);
    let before = membership_of(tx, id, unit)?;
    let (status, departed) =
        before.as_ref().map_or((None, false), |before| (Some(before.membership), before.departed));
    if let (Some(before), Some(Membership::Member | Membership::Declined)) = (before, status) {
        return Ok(before);
    }
    require_room(tx, cx, unit)?;
    if code_admits(tx, cx, id, unit)? {
        admit(tx, cx, &device.actor(), id, unit)?;
        return Ok(Joined { id, membership: Membership::Member, departed: false });
    }
    if status != Some(Membership::Waiting) {
        set_status(tx, cx, id, unit, Membership::Waiting, departed)?;
        tx.audit(cx.now, &device.actor(), AuditAction::AskToJoin, Some(id), json!({ "unit": unit }))?;
        settle(tx, cx, id)?;
    }
    Ok(Joined { id, membership: Membership::Waiting, departed })
}

fn require_room(tx: &mut Tx, cx: &Context, unit: &UnitId) -> Result<()> {
    if tx.count_joins_since(unit, cx.now - SignedDuration::from_hours(24))? >= RECORDS_A_DAY {
        return Err(TOO_MANY.because(format!("a unit may join {RECORDS_A_DAY} records in 24 hours")));
    }
    Ok(())
}

/// The code alone admits while the record is open, and the unit has not left it before.
/// A unit whose entries a member has relayed was in it before the server was restored.
pub(super) fn code_admits(tx: &mut Tx, cx: &Context, id: DocumentId, unit: &UnitId) -> Result<bool> {
    let is_out = |member: &MemberRow| member.departed || member.status == Membership::Declined;
    if tx.members(id)?.iter().any(|member| member.unit == *unit && is_out(member)) {
        return Ok(false);
    }
    let summary = tx.summary(id)?.ok_or_else(unknown_record)?;
    if summary.has_signatures {
        settle_if_stale(tx, cx, id)?;
    }
    let is_open = tx.summary(id)?.is_some_and(|summary| summary.state == RecordState::Open);
    Ok(is_open || LoadedRecord::load(tx, id)?.units.contains(unit))
}

/// Makes the unit a member. The caller has checked that it may be one.
pub fn admit(tx: &mut Tx, cx: &Context, actor: &Actor, id: DocumentId, unit: &UnitId) -> Result<()> {
    set_status(tx, cx, id, unit, Membership::Member, false)?;
    tx.audit(cx.now, actor, AuditAction::Join, Some(id), json!({ "unit": unit, "units": [unit] }))?;
    settle(tx, cx, id).map(drop)
}

/// Changes the unit's rows in all of the record's documents, or adds one to `id`.
fn set_status(
    tx: &mut Tx,
    cx: &Context,
    id: DocumentId,
    unit: &UnitId,
    status: Membership,
    departed: bool,
) -> Result<()> {
    let mut documents: Vec<_> = tx
        .members(id)?
        .into_iter()
        .filter(|member| member.unit == *unit)
        .map(|member| member.document)
        .collect();
    if documents.is_empty() {
        documents.push(id);
    }
    for document in documents {
        let unit = unit.clone();
        tx.save_member(&MemberRow {
            document,
            unit,
            status,
            departed,
            joined_at: cx.now,
            last_synced: None,
        })?;
    }
    Ok(())
}

/// A member or the office answers a unit that asked to join. Safe to repeat.
pub fn decide_join(
    tx: &mut Tx,
    cx: &Context,
    caller: &Caller,
    id: DocumentId,
    unit: &UnitId,
    approve: bool,
    reason: Option<&str>,
) -> Result<()> {
    require_access(tx, caller, id)?;
    let reason = Reason::if_office(caller, reason)?;
    let asked =
        tx.members(id)?.into_iter().find(|member| member.unit == *unit && member.status != Membership::Left);
    let asked =
        asked.ok_or_else(|| NOT_FOUND.because(format!("{unit} has not asked to join this record")))?;
    let (status, departed, action) = match (asked.status, approve) {
        (Membership::Member, true) | (Membership::Declined, false) => return Ok(()),
        (Membership::Member, false) => {
            let german = "Das Fahrzeug wurde inzwischen aufgenommen. Die Verwaltung kann das zurücknehmen.";
            return Err(ALREADY_DECIDED.because(format!("{unit} has been admitted")).in_german(german));
        }
        (_, true) => (Membership::Member, false, AuditAction::Admit),
        (_, false) => (Membership::Declined, asked.departed, AuditAction::TurnAway),
    };
    set_status(tx, cx, id, unit, status, departed)?;
    let detail = json!({ "unit": unit, "units": [unit], "reason": reason });
    tx.audit(cx.now, &caller.actor(), action, Some(id), detail)?;
    settle(tx, cx, id).map(drop)
}

/// The device's unit leaves a record that it joined by mistake. Safe to repeat.
pub fn leave(tx: &mut Tx, cx: &Context, device: &Device, id: DocumentId) -> Result<()> {
    if !tx.members(id)?.iter().any(|member| member.unit == device.unit) {
        return Err(unknown_record());
    }
    remove_unit(tx, cx, &device.actor(), id, &device.unit, None)
}

/// Ends a membership. The unit's entries stay stored, and no longer count. Safe to repeat.
pub fn remove_unit(
    tx: &mut Tx,
    cx: &Context,
    actor: &Actor,
    id: DocumentId,
    unit: &UnitId,
    reason: Option<Reason>,
) -> Result<()> {
    let loaded = LoadedRecord::load(tx, id)?;
    if !loaded.units.contains(unit) && !loaded.waiting.contains(unit) {
        let was_in_it = loaded.members.iter().any(|member| member.unit == *unit);
        return if was_in_it {
            Ok(())
        } else {
            Err(NOT_FOUND.because(format!("{unit} is not in this record")))
        };
    }
    if loaded.units == std::slice::from_ref(unit) && !loaded.exports.is_empty() {
        return Err(
            LAST_UNIT.because("the record has an export, and this is its last unit; the office can erase it")
        );
    }
    set_status(tx, cx, id, unit, Membership::Left, true)?;
    let detail = json!({ "unit": unit, "units": [unit], "reason": reason });
    tx.audit(cx.now, actor, AuditAction::Leave, Some(id), detail)?;
    settle(tx, cx, id).map(drop)
}
