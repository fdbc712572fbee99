//! Erasure, by the office or when the retention period ends.

use jiff::Timestamp;
use rendezvous_client_core::ids::DocumentId;
use serde_json::json;

use super::Reason;
use crate::{
    Context,
    access::{Caller, require_access},
    problem::{FORBIDDEN, Result},
    store::{
        Tx,
        accounts::Account,
        audit::{Actor, AuditAction},
    },
};

/// A record that two stations share is the legal record of both. That goes for a unit that left too:
/// its entries are still here, and the office could otherwise remove it first.
pub fn erase(tx: &mut Tx, cx: &Context, office: &Account, id: DocumentId, reason: &Reason) -> Result<()> {
    require_access(tx, &Caller::Account(office.clone()), id)?;
    let mut stations = tx.stations_in_charge(id)?;
    for member in tx.members(id)?.iter().filter(|member| member.departed) {
        stations.extend(tx.vehicle(&member.unit)?.map(|vehicle| vehicle.station));
    }
    if !stations.iter().all(|station| office.is_in_charge_of(station)) {
        let problem = FORBIDDEN.because("another station shares this record; an administrator can erase it");
        return Err(problem.in_german(
            "Das Protokoll gehört auch einer anderen Wache. Löschen kann es die Administration.",
        ));
    }
    erase_documents(tx, cx, &office.actor(), id, reason)
}

pub(super) fn erase_documents(
    tx: &mut Tx,
    cx: &Context,
    actor: &Actor,
    id: DocumentId,
    reason: &Reason,
) -> Result<()> {
    for document in erase_unlogged(tx, cx.now, id)? {
        tx.audit(cx.now, actor, AuditAction::Erase, Some(document), json!({ "reason": reason }))?;
    }
    Ok(())
}

/// Answers the record's documents.
pub(crate) fn erase_unlogged(tx: &mut Tx, now: Timestamp, id: DocumentId) -> Result<Vec<DocumentId>> {
    let (documents, links) = (tx.linked_documents(id)?, tx.links(id)?);
    documents.iter().try_for_each(|document| tx.erase_document(document.id, now))?;
    // Records that were proposed for a link have nothing to decide any more.
    links.iter().flat_map(|link| [link.document, link.other]).try_for_each(|end| tx.mark_stale(end, now))?;
    Ok(documents.iter().map(|document| document.id).collect())
}
