use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;
use rendezvous_client_core::{
    ids::{DocumentId, UnitId},
    sync::{Body, ErrorCode},
};

use super::ConnectionId;
use crate::store::audit::Actor;

pub const SERVER_PEER_ID: &str = "rendezvous-server";

pub struct Connection {
    pub device: String,
    pub unit: UnitId,
    /// Known once it has sent `join`.
    pub peer_id: Option<String>,
    /// Whether it understands `notice`.
    pub extended: bool,
    /// Those that it syncs or waits for.
    pub documents: BTreeSet<DocumentId>,
    pub orphan_bytes: usize,
    pub heard_at: Timestamp,
    /// What the store has as its last contact.
    pub noted_at: Timestamp,
}

impl Connection {
    pub fn new(device: String, unit: UnitId, now: Timestamp) -> Self {
        let documents = BTreeSet::new();
        Self {
            device,
            unit,
            peer_id: None,
            extended: false,
            documents,
            orphan_bytes: 0,
            heard_at: now,
            noted_at: now,
        }
    }

    pub fn actor(&self) -> Actor {
        Actor::device(&self.device, &self.unit)
    }

    pub fn frame(&self, body: &Body) -> Vec<u8> {
        self.frame_from(SERVER_PEER_ID, body)
    }

    pub fn frame_from(&self, sender: &str, body: &Body) -> Vec<u8> {
        body.encode(sender, self.peer_id.as_deref().unwrap_or_default())
    }

    pub fn error(&self, code: ErrorCode, message: &str, document: Option<DocumentId>) -> Vec<u8> {
        self.frame(&Body::Error { code, message: message.to_owned(), document })
    }
}

/// The open connections, by id and by unit.
#[derive(Default)]
pub struct Connections {
    by_id: BTreeMap<ConnectionId, Connection>,
    by_unit: BTreeMap<UnitId, BTreeSet<ConnectionId>>,
}

impl Connections {
    pub fn insert(&mut self, id: ConnectionId, connection: Connection) {
        self.by_unit.entry(connection.unit.clone()).or_default().insert(id);
        self.by_id.insert(id, connection);
    }

    pub fn remove(&mut self, id: ConnectionId) -> Option<Connection> {
        let connection = self.by_id.remove(&id)?;
        let of_unit = self.by_unit.get_mut(&connection.unit)?;
        of_unit.remove(&id);
        if of_unit.is_empty() {
            self.by_unit.remove(&connection.unit);
        }
        Some(connection)
    }

    pub fn get(&self, id: ConnectionId) -> Option<&Connection> {
        self.by_id.get(&id)
    }

    pub fn get_mut(&mut self, id: ConnectionId) -> Option<&mut Connection> {
        self.by_id.get_mut(&id)
    }

    pub fn len(&self) -> usize {
        self.by_id.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = ConnectionId> {
        self.by_id.keys().copied()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = (ConnectionId, &mut Connection)> {
        self.by_id.iter_mut().map(|(id, connection)| (*id, connection))
    }

    pub fn of_unit(&self, unit: &UnitId) -> impl Iterator<Item = (ConnectionId, &Connection)> {
        self.by_unit.get(unit).into_iter().flatten().filter_map(|id| Some((*id, self.get(*id)?)))
    }
}
