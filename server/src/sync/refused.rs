//! Refused changes are kept aside, so that the office can see what a device tried to send.

use axum::extract::State;
use data_encoding::BASE64;
use jiff::Timestamp;
use rendezvous_client_core::{
    ids::{DocumentId, UnitId},
    sync::{Refused, stored_changes},
};
use serde::Serialize;
use serde_json::json;
use sha2::{Digest, Sha256};

use super::limits;
use crate::{
    App,
    access::require_access,
    access::{Caller, Office},
    extract::{Json, RecordId},
    problem::Result,
    store::{
        self, Tx,
        audit::{Actor, AuditAction},
        changes::RefusedRow,
    },
};

/// Something that a device sent and that is not part of the record.
#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct RefusedChange {
    document: DocumentId,
    device: String,
    unit: UnitId,
    #[schema(value_type = String)]
    #[ts(type = "string")]
    at: Timestamp,
    /// In English.
    reason: String,
    /// In bytes, as it was sent.
    size: usize,
    /// The JSON of each entry in it, if it can be read that far.
    entries: Vec<String>,
    /// What was sent, or the start of it, in base64.
    bytes: String,
}

impl From<RefusedRow> for RefusedChange {
    fn from(RefusedRow { document, device, unit, at, reason, size, bytes, .. }: RefusedRow) -> Self {
        let changes = stored_changes(&bytes).unwrap_or_default();
        let puts = changes.iter().filter_map(|change| change.read().ok()).flat_map(|(_, puts)| puts);
        let entries = puts.filter_map(|put| put.text().map(str::to_owned)).collect();
        Self { document, device, unit, at, reason, size, entries, bytes: BASE64.encode(&bytes) }
    }
}

/// A device that sends the same again leaves no second trace.
pub(super) fn keep_aside(
    tx: &mut Tx,
    at: Timestamp,
    document: DocumentId,
    (device, unit): (&str, &UnitId),
    Refused { reason, bytes }: &Refused,
) -> store::Result<()> {
    let row = RefusedRow {
        document,
        digest: hex::encode(Sha256::digest(bytes)),
        device: device.to_owned(),
        unit: unit.clone(),
        at,
        reason: reason.to_string(),
        size: bytes.len(),
        bytes: bytes[..bytes.len().min(limits::REFUSED_BYTES_KEPT)].to_vec(),
    };
    if tx.count_refused_changes(document, unit)? < limits::REFUSED_CHANGES_KEPT
        && tx.add_refused_change(&row)?
    {
        let detail = json!({ "reason": row.reason, "digest": row.digest });
        tx.audit(at, &Actor::device(device, unit), AuditAction::Refuse, Some(document), detail)?;
    }
    Ok(())
}

/// The changes to a record that the server refused, oldest first.
#[utoipa::path(get, path = "/api/v1/records/{id}/refused-changes", tag = "sync", params(("id" = String, Path)),
    responses((status = 200, body = [RefusedChange])))]
pub async fn list(
    Office(account): Office,
    State(app): State<App>,
    RecordId(id): RecordId,
) -> Result<Json<Vec<RefusedChange>>> {
    let rows = app.write(move |tx, cx| {
        let caller = Caller::Account(account);
        require_access(tx, &caller, id)?;
        let rows = tx.refused_changes(id)?;
        if !rows.is_empty() {
            let detail = json!({ "what": "refused-changes" });
            tx.audit(cx.now, &caller.actor(), AuditAction::Read, Some(id), detail)?;
        }
        Ok(rows)
    });
    Ok(Json(rows.await?.into_iter().map(RefusedChange::from).collect()))
}
