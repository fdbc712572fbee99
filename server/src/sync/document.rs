//! A document as the store holds it: reading its entries, and adding to them.

use std::collections::HashSet;

use jiff::Timestamp;
use rendezvous_client_core::{
    ids::{DocumentId, UnitId},
    sync::{
        ActorId, Admission, ChangeGraph, ChangeHash, CheckedChange, Position, Put, Refusal, stored_changes,
    },
};
use serde_json::json;
use sha2::{Digest, Sha256};

use super::urgent;
use crate::{
    Problem,
    problem::INVALID,
    store::{
        Result, StoreError, Tx,
        audit::{Actor, AuditAction},
        changes::ChangeRow,
    },
};

#[derive(Clone, Debug)]
pub struct StoredEntry {
    pub id: String,
    /// `None` if the value is a scalar other than a string.
    pub json: Option<String>,
    /// The unit whose device brought it, or `None` if the server wrote it.
    pub delivered_by: Option<UnitId>,
    pub delivered_at: Timestamp,
    position: Position,
}

#[derive(Clone, Debug, Default)]
pub struct StoredDocument {
    graph: ChangeGraph,
    /// An entry that a device wrote again after a refusal can be here twice.
    puts: Vec<StoredEntry>,
}

impl StoredDocument {
    /// Verifies every change's checksum and place. An unknown document is empty.
    pub fn read(tx: &mut Tx, document: DocumentId) -> Result<Self> {
        let Self { mut graph, mut puts } = Self::default();
        catch_up(tx, document, &mut graph, |row, position, _, read| {
            puts.extend(read.iter().map(|put| StoredEntry {
                id: put.id.to_owned(),
                json: put.text().map(str::to_owned),
                delivered_by: row.unit.clone(),
                delivered_at: row.at,
                position,
            }));
        })?;
        Ok(Self { graph, puts })
    }

    pub fn heads(&self) -> &[ChangeHash] {
        self.graph.heads()
    }

    pub fn has(&self, change: &ChangeHash) -> bool {
        self.graph.contains(change)
    }

    /// Each entry once, in the order of arrival.
    pub fn entries(&self) -> Vec<&StoredEntry> {
        distinct(self.puts.iter())
    }

    /// The entries that somebody with these heads has. Heads of other documents add nothing.
    pub fn entries_at(&self, heads: &[ChangeHash]) -> Vec<&StoredEntry> {
        let covered = self.graph.covered_by(heads);
        distinct(self.puts.iter().filter(|entry| covered[entry.position as usize]))
    }

    /// The position of the first change with an entry that came after `time`, or else of the next change.
    pub(crate) fn end_at(&self, time: Option<Timestamp>) -> Position {
        let later = time.and_then(|time| self.puts.iter().find(|entry| entry.delivered_at > time));
        later.map_or(self.graph.end(), |entry| entry.position)
    }

    pub(crate) fn entries_before(&self, end: Position) -> Vec<&StoredEntry> {
        distinct(self.puts.iter().filter(|entry| entry.position < end))
    }
}

fn distinct<'a>(entries: impl Iterator<Item = &'a StoredEntry>) -> Vec<&'a StoredEntry> {
    let mut seen = HashSet::new();
    entries.filter(|entry| seen.insert(&entry.id)).collect()
}

#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error(transparent)]
    Refused(#[from] Refusal),
}

impl From<WriteError> for Problem {
    fn from(error: WriteError) -> Self {
        match error {
            WriteError::Store(error) => error.into(),
            WriteError::Refused(refusal) => INVALID.because(refusal.to_string()),
        }
    }
}

/// Appends ids with their JSON as one change made by the server. Every node's hub then relays it.
pub fn write_entries(
    tx: &mut Tx,
    now: Timestamp,
    document: DocumentId,
    entries: &[(impl AsRef<str>, impl AsRef<str>)],
    actor: &Actor,
) -> Result<(), WriteError> {
    if entries.is_empty() {
        return Ok(());
    }
    let entries: Vec<_> = entries.iter().map(|(id, json)| (id.as_ref(), json.as_ref())).collect();
    let mut graph = ChangeGraph::default();
    catch_up(tx, document, &mut graph, |_, _, _, _| {})?;

    // One lasting actor would, after a restore, number a new change like one that devices already hold.
    let mut content = Sha256::new().chain_update(json!(entries).to_string());
    graph.heads().iter().for_each(|head| content.update(head));
    let position = graph.end();
    let change = graph.append(&ActorId::from(&content.finalize()[..16]), &entries)?;
    Ok(store_changes(tx, now, document, position, &[change], None, actor)?)
}

/// Stores one delivery, with its row in the audit log.
pub(super) fn store_changes(
    tx: &mut Tx,
    now: Timestamp,
    document: DocumentId,
    position: Position,
    changes: &[CheckedChange],
    device: Option<&str>,
    actor: &Actor,
) -> Result<()> {
    let bytes = changes.iter().map(CheckedChange::bytes).collect::<Vec<_>>().concat();
    let entries: usize = changes.iter().map(CheckedChange::entry_count).sum();
    let last = changes.last().map(|change| change.hash().to_string());
    let (device, unit) = (device.map(str::to_owned), actor.unit.clone());
    tx.add_changes(document, &ChangeRow { position, device, unit, at: now, bytes })?;
    let detail = json!({ "position": position, "changes": changes.len(), "entries": entries, "last": last });
    tx.audit(now, actor, AuditAction::Write, Some(document), detail)?;
    tx.mark_stale(document, now)?;
    if changes.iter().any(urgent::is_in) { tx.set_settling_due(document, now) } else { Ok(()) }
}

/// Adds to `graph` the stored changes that it lacks, and shows each to `each`.
pub(super) fn catch_up(
    tx: &mut Tx,
    document: DocumentId,
    graph: &mut ChangeGraph,
    mut each: impl FnMut(&ChangeRow, Position, CheckedChange, &[Put]),
) -> Result<()> {
    let known = graph.end();
    for row in tx.changes_from(document, known)? {
        let damaged = |reason: Refusal| damaged(document, &reason.to_string());
        let changes = (row.position..).zip(stored_changes(&row.bytes).map_err(damaged)?);
        for (position, stored) in changes.filter(|(position, _)| *position >= known) {
            let (change, puts) = stored.read().map_err(damaged)?;
            if graph.admit(&change).map_err(damaged)? != Admission::Added(position) {
                return Err(self::damaged(document, "one is missing"));
            }
            each(&row, position, change, &puts);
        }
    }
    Ok(())
}

/// The bytes of the changes at these positions, which are ascending.
pub(super) fn change_bytes(
    tx: &mut Tx,
    document: DocumentId,
    positions: &[Position],
) -> Result<Vec<Vec<u8>>> {
    let Some(first) = positions.first() else { return Ok(Vec::new()) };
    let mut found = Vec::with_capacity(positions.len());
    for row in tx.changes_from(document, *first)? {
        let changes = stored_changes(&row.bytes).map_err(|reason| damaged(document, &reason.to_string()))?;
        for (position, change) in (row.position..).zip(changes) {
            if positions.get(found.len()) == Some(&position) {
                found.push(change.bytes().to_vec());
            }
        }
    }
    if found.len() == positions.len() { Ok(found) } else { Err(damaged(document, "one is missing")) }
}

fn damaged(document: DocumentId, reason: &str) -> StoreError {
    StoreError::Damaged(format!("the changes of document {document}: {reason}"))
}
