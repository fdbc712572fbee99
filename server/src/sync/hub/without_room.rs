//! While the store takes no writes, crews still fetch what it has.
//!
//! Frames that bring changes then get transactions of their own, which may fail. All else only reads, and
//! the audit log hears of those reads as soon as it can.

use std::collections::BTreeMap;

use jiff::Timestamp;
use rendezvous_client_core::ids::{DocumentId, UnitId};
use serde_json::json;

use super::Event;
use crate::{
    store::{
        Result, Store, Tx,
        audit::{Actor, AuditAction},
    },
    sync::Incoming,
};

#[derive(Default)]
pub struct Room {
    /// From a failed write until changes have been stored again.
    pub is_lacking: bool,
    failures_seen: u64,
    /// Each device's first read of each document.
    unlogged: BTreeMap<(DocumentId, String, UnitId), Timestamp>,
}

fn brings_changes(event: &Event) -> bool {
    matches!(event, Event::Frame { frame: Incoming::Sync { message, .. }, .. } if message.brings_changes())
}

pub fn log_read(tx: &mut Tx, at: Timestamp, id: DocumentId, device: &str, unit: &UnitId) -> Result<()> {
    tx.note_synced(id, unit, at)?;
    tx.audit(at, &Actor::device(device, unit), AuditAction::Read, Some(id), json!({ "what": "sync" }))
        .map(drop)
}

impl Room {
    /// Takes the events that must not share a transaction with the first.
    pub fn split_off(&mut self, events: &mut Vec<Event>, store: &Store) -> Vec<Event> {
        let failures = store.health.times_without_room();
        self.is_lacking |= std::mem::replace(&mut self.failures_seen, failures) != failures;
        if !self.is_lacking {
            return Vec::new();
        }
        let alike =
            events.chunk_by(|a, b| brings_changes(a) == brings_changes(b)).next().map_or(0, <[_]>::len);
        events.split_off(alike)
    }

    pub fn log_read_later(&mut self, at: Timestamp, id: DocumentId, device: &str, unit: &UnitId) {
        self.unlogged.entry((id, device.to_owned(), unit.clone())).or_insert_with(|| {
            // The only trace, if the node ends before there is room.
            tracing::warn!(document = %id, device, "a device reads a record, which the audit log cannot note yet");
            at
        });
    }

    pub fn catch_up(&mut self, store: &Store) {
        if self.unlogged.is_empty() {
            return;
        }
        let logged: Result<()> = store.write(|tx| {
            for ((id, device, unit), at) in &self.unlogged {
                // A restore may have taken it away.
                if tx.document(*id)?.is_some() || tx.is_erased(*id)? {
                    log_read(tx, *at, *id, device, unit)?;
                }
            }
            Ok(())
        });
        match logged {
            Ok(()) => self.unlogged.clear(),
            Err(error) => tracing::debug!(%error, "reads still wait for the audit log"),
        }
    }
}
