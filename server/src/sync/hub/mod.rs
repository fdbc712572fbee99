//! The hub decides everything about sync on one node. It has no socket, thread or clock of its own.
//!
//! A step handles a batch of events in one transaction, and gives out its effects only after the
//! commit. So every head that a device hears of is on disk, and one fsync serves many devices.

mod batch;
mod connections;
mod delivery;
mod feed;
mod upkeep;
mod without_room;

use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;
use rendezvous_client_core::{
    ids::{DocumentId, UnitId},
    sync::{ChangeGraph, ChangeHash, Subscription},
};

use super::{Closing, Incoming};
use crate::store::{Result, Store, StoreError, installation::Fact};
use batch::Batch;
use connections::Connections;
pub(super) use connections::SERVER_PEER_ID;
use without_room::Room;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConnectionId(pub u64);

#[derive(Debug)]
pub enum Event {
    /// A device has shown a valid ticket.
    Connected {
        connection: ConnectionId,
        device: String,
        unit: UnitId,
    },
    Frame {
        connection: ConnectionId,
        frame: Incoming,
    },
    Disconnected {
        connection: ConnectionId,
    },
    /// The audit log may have grown.
    Poll,
}

impl Event {
    pub fn connection(&self) -> Option<ConnectionId> {
        match self {
            Self::Connected { connection, .. }
            | Self::Frame { connection, .. }
            | Self::Disconnected { connection } => Some(*connection),
            Self::Poll => None,
        }
    }
}

#[derive(Debug)]
pub enum Effect {
    Send(ConnectionId, Vec<u8>),
    /// Send this last frame and close. The hub has forgotten the connection.
    Close(ConnectionId, Vec<u8>),
}

/// Figures for monitoring. The last three only grow.
#[derive(Clone, Copy, Debug, Default)]
pub struct HubStats {
    pub connections: usize,
    pub documents: usize,
    pub changes_stored: u64,
    pub changes_refused: u64,
    pub store_failures: u64,
}

pub struct Hub {
    storage_id: String,
    connections: Connections,
    documents: BTreeMap<DocumentId, Document>,
    /// Connections that asked for a document which their unit may not have yet. With their heads,
    /// if the sync can go on from there.
    waiting: BTreeMap<DocumentId, BTreeMap<ConnectionId, Option<Vec<ChangeHash>>>>,
    /// The `seq` and hash of the last audit row that has been acted on.
    cursor: (i64, Vec<u8>),
    /// Contacts of closed connections that are not yet noted in the store.
    last_contacts: Vec<(DocumentId, UnitId, Timestamp)>,
    room: Room,
    stats: HubStats,
}

#[derive(Default)]
struct Document {
    graph: ChangeGraph,
    subscribers: BTreeMap<ConnectionId, Subscription>,
    idle_since: Option<Timestamp>,
}

impl Hub {
    pub fn new(store: &Store) -> Result<Self> {
        let (id, cursor) =
            store.read(|tx| Ok::<_, StoreError>((tx.fact::<String>(Fact::Id)?, tx.audit_end()?)))?;
        Ok(Self {
            storage_id: id.unwrap_or_else(|| SERVER_PEER_ID.to_owned()),
            connections: Connections::default(),
            documents: BTreeMap::new(),
            waiting: BTreeMap::new(),
            cursor,
            last_contacts: Vec::new(),
            room: Room::default(),
            stats: HubStats::default(),
        })
    }

    pub fn step(&mut self, mut events: Vec<Event>, store: &Store, now: Timestamp) -> Vec<Effect> {
        let mut effects = Vec::new();
        while !events.is_empty() {
            let later = self.room.split_off(&mut events, store);
            events = Batch::new(self, now).run(events, store, &mut effects);
            events.extend(later);
        }
        effects
    }

    /// Whether the audit log has rows up to this `seq` that the hub has not seen.
    pub fn is_behind(&self, seq: i64) -> bool {
        seq > self.cursor.0
    }

    pub fn close_all(&mut self, closing: &Closing) -> Vec<Effect> {
        let connections: BTreeSet<_> = self.connections.ids().collect();
        connections.into_iter().filter_map(|connection| self.close(connection, closing)).collect()
    }

    /// For when the state in memory cannot be trusted. The caller closes the sockets.
    pub fn forget_everything(&mut self) {
        (self.connections, self.documents, self.waiting) = Default::default();
    }

    pub fn stats(&self) -> HubStats {
        HubStats { connections: self.connections.len(), documents: self.documents.len(), ..self.stats }
    }

    fn close(&mut self, id: ConnectionId, closing: &Closing) -> Option<Effect> {
        let last_frame = self.connections.get(id)?.error(closing.code, &closing.message, None);
        self.forget(id);
        Some(Effect::Close(id, last_frame))
    }

    fn forget(&mut self, id: ConnectionId) {
        let Some(mut connection) = self.connections.remove(id) else { return };
        self.last_contacts.extend(upkeep::take_contacts(&self.documents, id, &mut connection));
        for document in &connection.documents {
            if let Some(document) = self.documents.get_mut(document) {
                document.subscribers.remove(&id);
            }
            self.stop_waiting(*document, id);
        }
    }

    fn stop_waiting(
        &mut self,
        document: DocumentId,
        connection: ConnectionId,
    ) -> Option<Option<Vec<ChangeHash>>> {
        let waiting = self.waiting.get_mut(&document)?;
        let heads = waiting.remove(&connection);
        if waiting.is_empty() {
            self.waiting.remove(&document);
        }
        heads
    }

    fn subscription(&self, document: DocumentId, connection: ConnectionId) -> Option<&Subscription> {
        self.documents.get(&document)?.subscribers.get(&connection)
    }
}
