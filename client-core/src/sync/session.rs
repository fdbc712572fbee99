//! A device's half of the socket: frames in, frames out, for any number of documents.

use std::collections::{BTreeMap, BTreeSet};

use super::{BadFrame, Body, ErrorCode, Frame, Replica, ReplicaError};
use crate::{ids::DocumentId, record::Record};

#[derive(Debug)]
pub struct Session {
    peer_id: String,
    /// The server's peer id, once it has answered `join` on this connection.
    server: Option<String>,
    replicas: BTreeMap<DocumentId, Replica>,
    /// Documents that may have something to say.
    touched: BTreeSet<DocumentId>,
}

/// What a frame from the server meant.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Heard {
    Welcome,
    Sync(DocumentId),
    /// The unit is no member of this record, or not yet.
    Unavailable(DocumentId),
    /// A change was refused, and the replica has begun to recover.
    Refused {
        document: DocumentId,
        message: String,
    },
    Error {
        code: ErrorCode,
        message: String,
        document: Option<DocumentId>,
    },
    Notice(Option<DocumentId>),
    Ephemeral {
        document: DocumentId,
        sender: String,
        data: Vec<u8>,
    },
    Pong,
    Nothing,
}

/// After one of these the connection must be closed.
#[derive(Debug, thiserror::Error)]
pub enum SessionError {
    #[error(transparent)]
    Frame(#[from] BadFrame),
    #[error(transparent)]
    Replica(#[from] ReplicaError),
}

impl Session {
    pub fn new(peer_id: String) -> Self {
        Self { peer_id, server: None, replicas: BTreeMap::new(), touched: BTreeSet::new() }
    }

    pub fn insert(&mut self, document: DocumentId, replica: Replica) {
        self.replicas.insert(document, replica);
        self.touched.insert(document);
    }

    pub fn replicas(&self) -> &BTreeMap<DocumentId, Replica> {
        &self.replicas
    }

    /// What these documents hold together. A value that is no text counts as unreadable.
    pub fn record(&self, documents: &[DocumentId]) -> Record {
        let entries =
            documents.iter().filter_map(|document| self.replicas.get(document)).flat_map(Replica::entries);
        Record::from_entries(entries.map(|(id, json)| (id, json.unwrap_or_default())))
    }

    pub fn replica_mut(&mut self, document: DocumentId) -> Option<&mut Replica> {
        self.touched.insert(document);
        self.replicas.get_mut(&document)
    }

    /// Begins a connection, and gives its first frame.
    pub fn join(&mut self) -> Vec<u8> {
        self.disconnected();
        self.encode(&Body::Join { speaks_version_1: true, extended: true })
    }

    pub fn disconnected(&mut self) {
        self.server = None;
        self.replicas.values_mut().for_each(Replica::start_over);
        self.touched.extend(self.replicas.keys());
    }

    pub fn encode(&self, body: &Body) -> Vec<u8> {
        body.encode(&self.peer_id, self.server.as_deref().unwrap_or_default())
    }

    /// The frames to send now.
    pub fn outgoing(&mut self) -> Vec<Vec<u8>> {
        let Some(server) = &self.server else { return Vec::new() };
        let frame = |document| {
            let data = self.replicas.get_mut(&document)?.next_message()?;
            Some(Body::Sync { document, data }.encode(&self.peer_id, server))
        };
        std::mem::take(&mut self.touched).into_iter().filter_map(frame).collect()
    }

    pub fn receive(&mut self, frame: &[u8]) -> Result<Heard, SessionError> {
        let Frame { sender, body, .. } = Frame::decode(frame)?;
        Ok(match body {
            Body::Peer { .. } => {
                self.server = Some(sender);
                Heard::Welcome
            }
            Body::Sync { document, data } | Body::Request { document, data } => {
                match self.replica_mut(document) {
                    Some(replica) => replica.receive(&data).map(|()| Heard::Sync(document))?,
                    None => Heard::Nothing,
                }
            }
            Body::Error { code: ErrorCode::ChangeRefused, message, document: Some(document) } => {
                if let Some(replica) = self.replica_mut(document) {
                    replica.recover();
                }
                Heard::Refused { document, message }
            }
            Body::Error { code, message, document } => Heard::Error { code, message, document },
            Body::Unavailable { document } => Heard::Unavailable(document),
            Body::Notice { document } => Heard::Notice(document),
            Body::Ephemeral { document, data, .. } => Heard::Ephemeral { document, sender, data },
            Body::Pong => Heard::Pong,
            Body::Join { .. } | Body::Ping | Body::Other => Heard::Nothing,
        })
    }

    /// Whether the connection is up and every document equals the server's.
    pub fn is_synced(&self) -> bool {
        self.server.is_some() && self.replicas.values().all(Replica::is_synced)
    }
}
