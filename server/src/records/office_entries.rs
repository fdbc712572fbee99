//! The office settles conflicts and errors for a unit that no longer can.

use rendezvous_client_core::{
    ids::{DocumentId, EntryId, UnitId},
    record::Entry,
};
use serde::Deserialize;
use serde_json::json;

use super::{LoadedRecord, Reason, Review, settle};
use crate::{
    Context,
    access::{Caller, require_access, tokens},
    problem::{FORBIDDEN, INVALID, Result},
    store::{Tx, accounts::Account, audit::AuditAction},
    sync::write_entries,
};

/// The `unit` of the office's entries. Their `staff` is the account's login.
pub(super) fn author() -> UnitId {
    "office".parse().expect("a well-formed id")
}

/// Each is a change of its own, and every other writer waits meanwhile.
const MOST_ENTRIES: usize = 100;

#[derive(Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export, optional_fields)]
pub struct OfficeEntry {
    pub path: String,
    #[ts(type = "unknown")]
    pub value: serde_json::Value,
    /// The entries that the person had before their eyes. By default the path's current ones.
    pub replaces: Option<Vec<EntryId>>,
}

pub fn write_for_office(
    tx: &mut Tx,
    cx: &Context,
    office: &Account,
    id: DocumentId,
    wanted: Vec<OfficeEntry>,
    reason: &Reason,
) -> Result<Review> {
    require_access(tx, &Caller::Account(office.clone()), id)?;
    if !(1..=MOST_ENTRIES).contains(&wanted.len()) {
        return Err(INVALID.because(format!("`entries` must have 1 to {MOST_ENTRIES} entries")));
    }
    let loaded = LoadedRecord::load(tx, id)?;
    let mut ids = Vec::new();
    for OfficeEntry { path, value, replaces } in wanted {
        let document = document_for(tx, office, &loaded, &path)?.unwrap_or(id);
        let mut entry = loaded.record.entry(&path, value, &author(), &office.login, cx.now);
        entry.replaces = replaces.unwrap_or(entry.replaces);
        let (entry_id, json) = (EntryId::from_random(tokens::random()), entry.to_json());
        Entry::from_json(&json).map_err(|cause| INVALID.because(format!("the entry for {path}: {cause}")))?;
        write_entries(tx, cx.now, document, &[(entry_id.as_str(), json)], &office.actor())?;
        ids.push(entry_id);
    }
    // Ids only: a path can name a diagnosis.
    let detail = json!({ "entries": ids, "reason": reason });
    tx.audit(cx.now, &office.actor(), AuditAction::Settle, Some(id), detail)?;
    settle(tx, cx, id)
}

/// A unit's own facts go into its own document, and only its own office may write them.
fn document_for(
    tx: &mut Tx,
    office: &Account,
    loaded: &LoadedRecord,
    path: &str,
) -> Result<Option<DocumentId>> {
    let mut parts = path.split('/');
    let (Some("unit" | "dispatch"), Some(owner)) = (parts.next(), parts.next()) else {
        return Ok(None);
    };
    let unit = loaded.units.iter().find(|unit| unit.as_str() == owner);
    let unit = unit.ok_or_else(|| INVALID.because(format!("{owner} is not in this record")))?;
    if !tx.vehicle(unit)?.is_some_and(|vehicle| office.is_in_charge_of(&vehicle.station)) {
        return Err(FORBIDDEN.because("the office writes only for the units of its own stations"));
    }
    Ok(loaded.members.iter().find(|member| member.unit == *unit).map(|member| member.document))
}
