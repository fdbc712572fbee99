//! A record's entries and audit trail, for those who read it without syncing it.

use rendezvous_client_core::ids::{DocumentId, UnitId};
use serde::Serialize;
use serde_json::json;

use super::{
    RecordStatus, Review,
    load::id_and_json,
    names::{self, RecordNames},
    status,
    status::ServedStatus,
};
use crate::{
    Context,
    problem::Result,
    store::{
        Tx,
        audit::{Actor, AuditAction, AuditRow},
    },
};

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
pub struct RecordContents {
    /// Ids with their JSON, those of departed units too.
    pub entries: Vec<(String, String)>,
    pub status: RecordStatus,
    pub names: RecordNames,
}

/// [`RecordContents`] as the routes give it.
#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[schema(as = RecordContents)]
#[ts(export, rename = "RecordContents")]
pub(crate) struct ServedContents {
    /// Ids with their JSON, those of departed units too.
    entries: Vec<(String, String)>,
    status: ServedStatus,
    names: RecordNames,
}

impl From<RecordContents> for ServedContents {
    fn from(RecordContents { entries, status, names }: RecordContents) -> Self {
        Self { entries, status: status.into(), names }
    }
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
    let entries = review
        .loaded
        .shown_entries()
        .into_iter()
        .map(id_and_json)
        .map(|(id, json)| (id.to_owned(), json.to_owned()));
    Ok(RecordContents {
        entries: entries.collect(),
        status: status(tx, cx, &review, id)?,
        names: names::all(tx, &review.loaded)?,
    })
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
