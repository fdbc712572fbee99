//! One transaction's worth of events.

use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;
use rendezvous_client_core::{
    ids::DocumentId,
    sync::{Body, CheckedChange, ErrorCode},
};

use super::{ConnectionId, Effect, Event, Hub, HubStats, connections::Connection};
use crate::{
    store::{Result, Store, StoreError, Tx},
    sync::{Closing, Incoming, limits},
};

pub struct Batch<'a> {
    pub hub: &'a mut Hub,
    pub now: Timestamp,
    /// The documents whose subscribers may be due a reply, each with the changes added in this batch.
    pub touched: BTreeMap<DocumentId, Vec<CheckedChange>>,
    /// Events for the next batch.
    pub follow_ups: Vec<Event>,
    effects: Vec<Effect>,
    /// Frames that must not overtake the replies.
    after_replies: Vec<Effect>,
    faults: BTreeMap<ConnectionId, Closing>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Access {
    None,
    Read,
    Write,
}

impl<'a> Batch<'a> {
    pub fn new(hub: &'a mut Hub, now: Timestamp) -> Self {
        let (touched, follow_ups, effects, after_replies, faults) = Default::default();
        Self { hub, now, touched, follow_ups, effects, after_replies, faults }
    }

    /// Adds the batch's effects to `effects`, and answers the events that follow from it.
    pub fn run(mut self, events: Vec<Event>, store: &Store, effects: &mut Vec<Effect>) -> Vec<Event> {
        let involved = events.iter().filter_map(Event::connection).collect();
        let stats = self.hub.stats;
        // Registered first, so that a connection can be told when the store fails.
        events.iter().for_each(|event| self.register(event));
        let access = events.iter().map(|event| self.access(event)).max().unwrap_or(Access::None);
        let outcome = match access {
            Access::None => {
                events.into_iter().for_each(|event| self.handle_in_memory(event));
                Ok(None)
            }
            Access::Read => store.read(|tx| self.transact(tx, events)).map(|()| None),
            Access::Write => {
                store.write(|tx| self.transact(tx, events).and_then(|()| tx.audit_end())).map(Some)
            }
        };
        match outcome {
            Ok(Some(end_of_own_rows)) => {
                self.hub.cursor = end_of_own_rows;
                self.hub.room.is_lacking &= self.hub.stats.changes_stored == stats.changes_stored;
            }
            Ok(None) => {}
            Err(error) => {
                self.hub.stats = HubStats { store_failures: stats.store_failures + 1, ..stats };
                self.abandon(involved, &error);
            }
        }
        effects.extend(self.effects.into_iter().chain(self.after_replies));
        effects.extend(
            self.faults.iter().filter_map(|(connection, closing)| self.hub.close(*connection, closing)),
        );
        self.follow_ups
    }

    fn access(&self, event: &Event) -> Access {
        match event {
            Event::Frame { connection, .. } if self.hub.connections.get(*connection).is_none() => {
                Access::None
            }
            Event::Frame { connection, frame: Incoming::Sync { document, message, .. } } => {
                let Some(subscription) = self.hub.subscription(*document, *connection) else {
                    let only_reads = self.hub.room.is_lacking && !message.brings_changes();
                    return if only_reads { Access::Read } else { Access::Write };
                };
                if message.brings_changes() {
                    Access::Write
                } else if subscription.is_only_acknowledged_by(&self.hub.documents[document].graph, message) {
                    Access::None
                } else {
                    Access::Read
                }
            }
            Event::Connected { .. } | Event::Poll => Access::Read,
            Event::Frame { .. } | Event::Disconnected { .. } => Access::None,
        }
    }

    fn register(&mut self, event: &Event) {
        if let Event::Connected { connection, device, unit } = event {
            let open =
                self.hub.connections.of_unit(unit).filter(|(_, other)| other.device == *device).count();
            self.hub.connections.insert(*connection, Connection::new(device.clone(), unit.clone(), self.now));
            if open >= limits::CONNECTIONS_PER_DEVICE {
                let message = format!("a device may have {} connections", limits::CONNECTIONS_PER_DEVICE);
                self.close(*connection, &Closing::new(ErrorCode::TooManyConnections, message));
            }
        }
    }

    fn transact(&mut self, tx: &mut Tx, events: Vec<Event>) -> Result<()> {
        self.follow_audit_log(tx)?;
        for event in events {
            match event {
                // It may have been revoked since its ticket was checked.
                Event::Connected { connection, device, .. } => {
                    if tx.device(&device)?.is_none_or(|device| device.revoked) {
                        self.close_revoked(connection);
                    }
                }
                Event::Frame { connection, frame: Incoming::Sync { document, is_request, message } } => {
                    if self.hear(connection) {
                        self.deliver(tx, connection, document, is_request, message)?;
                    }
                }
                event => self.handle_in_memory(event),
            }
        }
        self.reply(tx)
    }

    fn handle_in_memory(&mut self, event: Event) {
        match event {
            Event::Frame { connection, frame: Incoming::Join { peer_id, extended } } => {
                if let Some(joining) = self.hub.connections.get_mut(connection) {
                    (joining.peer_id, joining.extended) = (Some(peer_id), extended);
                    self.send(connection, &Body::Peer { storage_id: self.hub.storage_id.clone() });
                }
            }
            Event::Frame { connection, frame: Incoming::Fault(closing) } => self.fault(connection, closing),
            Event::Frame { connection, frame } if self.hear(connection) => match frame {
                Incoming::Sync { document, message, .. } => self.acknowledge(connection, document, message),
                Incoming::Ephemeral { document, sender, body } => {
                    self.broadcast(connection, document, &sender, &body)
                }
                Incoming::Ping => self.send_after_replies(connection, &Body::Pong),
                _ => {}
            },
            Event::Disconnected { connection } => self.hub.forget(connection),
            _ => {}
        }
    }

    /// Whether the connection's frames are to be acted on.
    fn hear(&mut self, id: ConnectionId) -> bool {
        let Some(connection) = self.hub.connections.get_mut(id) else { return false };
        connection.heard_at = self.now;
        if connection.peer_id.is_none() {
            self.fault(id, Closing::new(ErrorCode::BadFrame, "the first frame must be `join`"));
        }
        !self.faults.contains_key(&id)
    }

    fn broadcast(&mut self, from: ConnectionId, document: DocumentId, sender: &str, body: &Body) {
        // A stock client passes on what it has heard from others, which the hub has already done.
        let is_own =
            self.hub.connections.get(from).is_some_and(|from| from.peer_id.as_deref() == Some(sender));
        if is_own && self.hub.subscription(document, from).is_some() {
            let others = self.hub.documents[&document].subscribers.keys().filter(|id| **id != from);
            let frame = |id| Some(Effect::Send(id, self.hub.connections.get(id)?.frame_from(sender, body)));
            self.effects.extend(others.copied().filter_map(frame));
        }
    }

    /// After a failed transaction, nothing that it touched in memory can be trusted, and nothing is confirmed.
    fn abandon(&mut self, mut involved: BTreeSet<ConnectionId>, error: &StoreError) {
        tracing::error!(%error, "sync confirms nothing, because the store failed");
        involved.extend(self.follow_ups.drain(..).filter_map(|event| event.connection()));
        for document in std::mem::take(&mut self.touched).into_keys() {
            involved.extend(
                self.hub.documents.remove(&document).into_iter().flat_map(|it| it.subscribers.into_keys()),
            );
        }
        self.effects.append(&mut self.after_replies);
        self.effects.retain(|effect| match effect {
            Effect::Send(connection, _) => {
                involved.insert(*connection);
                false
            }
            Effect::Close(..) => true,
        });
        let cause = match error {
            StoreError::Full => "the server's disk is full",
            _ => "the server's database failed",
        };
        let closing =
            Closing::new(ErrorCode::StoreFailed, format!("{cause}; nothing was confirmed, try again"));
        involved.into_iter().for_each(|connection| self.close(connection, &closing));
    }

    pub fn send(&mut self, id: ConnectionId, body: &Body) {
        self.effects
            .extend(self.hub.connections.get(id).map(|connection| Effect::Send(id, connection.frame(body))));
    }

    pub fn send_after_replies(&mut self, id: ConnectionId, body: &Body) {
        let effect = self.hub.connections.get(id).map(|connection| Effect::Send(id, connection.frame(body)));
        self.after_replies.extend(effect);
    }

    /// Closes a connection at once: it hears nothing more.
    pub fn close(&mut self, id: ConnectionId, closing: &Closing) {
        self.effects.extend(self.hub.close(id, closing));
    }

    pub fn close_revoked(&mut self, id: ConnectionId) {
        self.close(id, &Closing::new(ErrorCode::DeviceRevoked, "this device has been revoked"));
    }

    /// Closes a connection after the replies to what it has sent so far.
    pub fn fault(&mut self, id: ConnectionId, closing: Closing) {
        self.faults.entry(id).or_insert(closing);
    }
}
