//! What the hub does about once a second.

use std::collections::BTreeMap;

use jiff::{SignedDuration, Timestamp};
use rendezvous_client_core::ids::{DocumentId, UnitId};

use super::{ConnectionId, Document, Effect, Event, Hub, connections::Connection};
use crate::store::Store;

/// Long enough for a device that has lost its socket to come back.
const KEPT_IDLE: SignedDuration = SignedDuration::from_secs(20);
const CONTACT_INTERVAL: SignedDuration = SignedDuration::from_secs(60);
/// Spreads the writing when many devices connected in the same second.
const CONTACTS_AT_ONCE: usize = 500;

impl Hub {
    /// Reads the audit log in case a notification was missed, evicts idle documents and notes contacts.
    pub fn upkeep(&mut self, store: &Store, now: Timestamp) -> Vec<Effect> {
        self.documents.retain(|_, document| {
            !document.subscribers.is_empty()
                || now.duration_since(*document.idle_since.get_or_insert(now)) < KEPT_IDLE
        });
        for (id, connection) in self.connections.iter_mut() {
            if self.last_contacts.len() < CONTACTS_AT_ONCE
                && now.duration_since(connection.noted_at) >= CONTACT_INTERVAL
            {
                self.last_contacts.extend(take_contacts(&self.documents, id, connection));
            }
        }
        let contacts: Vec<_> =
            self.last_contacts.drain(..self.last_contacts.len().min(2 * CONTACTS_AT_ONCE)).collect();
        if !contacts.is_empty()
            && let Err(error) = store.write(|tx| {
                contacts.iter().try_for_each(|(document, unit, at)| tx.note_synced(*document, unit, *at))
            })
        {
            tracing::warn!(%error, "could not note when devices last synced");
        }
        self.room.catch_up(store);
        self.step(vec![Event::Poll], store, now)
    }
}

/// When the connection was last heard, for each document that it syncs, unless the store has that already.
pub fn take_contacts(
    documents: &BTreeMap<DocumentId, Document>,
    id: ConnectionId,
    connection: &mut Connection,
) -> Vec<(DocumentId, UnitId, Timestamp)> {
    if std::mem::replace(&mut connection.noted_at, connection.heard_at) == connection.heard_at {
        return Vec::new();
    }
    let is_synced =
        |document: &&DocumentId| documents.get(document).is_some_and(|it| it.subscribers.contains_key(&id));
    let contact = |document: &DocumentId| (*document, connection.unit.clone(), connection.heard_at);
    connection.documents.iter().filter(is_synced).map(contact).collect()
}
