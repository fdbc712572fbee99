//! A record's entries and audit trail, for those who read it without syncing it.

use std::collections::BTreeSet;

use rendezvous_client_core::ids::{DocumentId, UnitId};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{LoadedRecord, RecordStatus, Review, load::id_and_json, status};
use crate::{
    Context,
    problem::Result,
    store::{
        Tx,
        audit::{Actor, AuditAction, AuditRow},
        fleet::Hospital,
    },
};

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct RecordContents {
    /// Ids with their JSON, those of departed units too.
    pub entries: Vec<(String, String)>,
    pub status: RecordStatus,
    pub names: RecordNames,
}

/// The names behind the ids in a record.
#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct RecordNames {
    pub units: Vec<Named>,
    pub staff: Vec<Named>,
    pub hospitals: Vec<Hospital>,
}

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct Named {
    pub id: String,
    pub name: String,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct AuditEntry {
    pub seq: i64,
    pub at: String,
    /// `device:ID`, `account:LOGIN`, `operator` or `server`.
    pub actor: String,
    pub unit: Option<UnitId>,
    pub action: AuditAction,
    pub document: Option<DocumentId>,
    #[ts(type = "Record<string, unknown>")]
    pub detail: serde_json::Value,
}

impl From<AuditRow> for AuditEntry {
    fn from(AuditRow { seq, at, actor, unit, action, document, detail, .. }: AuditRow) -> Self {
        let detail = serde_json::from_str(&detail).unwrap_or_else(|_| json!({ "unreadable": detail }));
        Self { seq, at: at.to_string(), actor, unit, action, document, detail }
    }
}

/// Logs the reading, so it needs a write transaction. The caller has checked the permission.
pub fn contents(tx: &mut Tx, cx: &Context, reader: &Actor, id: DocumentId) -> Result<RecordContents> {
    super::settle_if_stale(tx, cx, id)?;
    let review = Review::of(tx, cx, id)?;
    tx.audit(cx.now, reader, AuditAction::Read, Some(id), json!({ "what": "entries" }))?;
    let entries = review.loaded.entries().map(id_and_json).map(|(id, json)| (id.to_owned(), json.to_owned()));
    Ok(RecordContents {
        entries: entries.collect(),
        status: status(tx, cx, &review, id)?,
        names: names(tx, &review)?,
    })
}

fn names(tx: &mut Tx, review: &Review) -> Result<RecordNames> {
    let loaded = &review.loaded;
    let members = loaded.members.iter().map(|member| &member.unit);
    let mut names =
        RecordNames { units: Vec::new(), staff: staff_names(tx, loaded)?, hospitals: tx.hospitals()? };
    for id in members.chain(&loaded.units).collect::<BTreeSet<_>>() {
        names.units.extend(tx.vehicle(id)?.map(|vehicle| Named { id: id.to_string(), name: vehicle.name }));
    }
    Ok(names)
}

/// Everybody who wrote or signed, of whichever station, and office accounts too.
pub(super) fn staff_names(tx: &mut Tx, loaded: &LoadedRecord) -> Result<Vec<Named>> {
    let writers = loaded.record.entries().iter().map(|read| &read.entry.staff);
    let ids: BTreeSet<_> =
        writers.chain(loaded.signatures.iter().map(|signature| &signature.staff)).collect();
    let mut names = Vec::new();
    for id in ids.into_iter().filter(|id| !id.contains('\0')) {
        let name = match tx.staff_member(id)? {
            Some(member) => Some(member.name),
            None => tx.account_by_login(id)?.map(|account| account.name),
        };
        names.extend(name.map(|name| Named { id: id.clone(), name }));
    }
    Ok(names)
}

/// Newest first, across the record's documents.
pub(super) fn audit_trail(tx: &mut Tx, id: DocumentId, before: i64, limit: usize) -> Result<Vec<AuditEntry>> {
    let mut rows = Vec::new();
    for document in tx.linked_documents(id)? {
        rows.extend(tx.audit_before(Some(document.id), before, limit)?);
    }
    rows.sort_by_key(|row| -row.seq);
    Ok(rows.into_iter().take(limit).map(AuditEntry::from).collect())
}
