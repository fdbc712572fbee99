//! Who another record is about, shown to the person who confirms a link.

use rendezvous_client_core::ids::{DocumentId, JoinCode};
use serde::Serialize;
use serde_json::json;

use super::{LoadedRecord, links, membership::code_admits};
use crate::{
    Context,
    access::{Caller, Device, may_see, require_access, unknown_record},
    problem::Result,
    store::{Tx, audit::AuditAction, records::LinkState},
};

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct RecordPreview {
    pub id: DocumentId,
    pub family_name: Option<String>,
    pub given_name: Option<String>,
    pub birth_date: Option<String>,
    /// A code of `Geschlecht`.
    pub sex: Option<String>,
    /// The vehicles' names.
    pub units: Vec<String>,
    pub started_at: Option<String>,
}

/// Only for a code that would admit the unit.
pub fn by_code(tx: &mut Tx, cx: &Context, device: &Device, code: &JoinCode) -> Result<RecordPreview> {
    let (id, caller) = (code.document_id(), Caller::Device(device.clone()));
    if !may_see(tx, &caller, id)? && !code_admits(tx, cx, id, &device.unit)? {
        return Err(unknown_record());
    }
    preview(tx, cx, &caller, id)
}

/// Only for the side that decides a proposed link.
pub fn by_link(
    tx: &mut Tx,
    cx: &Context,
    caller: &Caller,
    id: DocumentId,
    other: DocumentId,
) -> Result<RecordPreview> {
    require_access(tx, caller, id)?;
    let link = links::named(tx, id, other)?;
    let decides = link.state == LinkState::Proposed && may_see(tx, caller, link.other)?;
    if !(may_see(tx, caller, other)? || decides) {
        return Err(unknown_record());
    }
    preview(tx, cx, caller, other)
}

fn preview(tx: &mut Tx, cx: &Context, caller: &Caller, id: DocumentId) -> Result<RecordPreview> {
    let loaded = LoadedRecord::load(tx, id)?;
    tx.audit(cx.now, &caller.actor(), AuditAction::Read, Some(id), json!({ "what": "identity" }))?;
    let mut units = Vec::new();
    for unit in &loaded.units {
        units.extend(tx.vehicle(unit)?.map(|vehicle| vehicle.name));
    }
    let text = |name: &str| loaded.record.text(&format!("patient/{name}")).map(str::to_owned);
    Ok(RecordPreview {
        id,
        family_name: text("family-name"),
        given_name: text("given-name"),
        birth_date: text("Geburtsdatum"),
        sex: text("Geschlecht"),
        units,
        started_at: tx.summary(id)?.map(|summary| summary.started_at.to_string()),
    })
}
