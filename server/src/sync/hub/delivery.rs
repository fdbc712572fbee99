//! A sync message's way: subscribe, admit, store, reply.

use std::collections::btree_map::Entry;

use rendezvous_client_core::{
    ids::DocumentId,
    sync::{Body, CheckedMessage, ErrorCode, Position, Received, Refused},
};

use super::{ConnectionId, Document, batch::Batch, without_room::log_read};
use crate::{
    store::{Result, StoreError, Tx},
    sync::{
        Closing,
        document::{catch_up, change_bytes, store_changes},
        limits, refused,
    },
};

/// A waiting connection with more heads than this starts over when it is admitted.
const HEADS_KEPT_WHILE_WAITING: usize = 16;

impl Batch<'_> {
    pub fn deliver(
        &mut self,
        tx: &mut Tx,
        from: ConnectionId,
        id: DocumentId,
        is_request: bool,
        message: CheckedMessage,
    ) -> Result<()> {
        if self.hub.subscription(id, from).is_none() && !self.subscribe(tx, from, id, &message)? {
            return Ok(());
        }
        let Some(Document { graph, subscribers, .. }) = self.hub.documents.get_mut(&id) else {
            return Ok(());
        };
        let (Some(subscription), Some(connection)) =
            (subscribers.get_mut(&from), self.hub.connections.get_mut(from))
        else {
            return Ok(());
        };
        let fresh = self.touched.entry(id).or_default();
        let (position, orphaned) = (graph.end(), subscription.orphan_bytes());
        let Received { added, refused } = subscription.receive(graph, message);
        if self.hub.room.is_lacking {
            subscription.stop_asking();
        }
        connection.orphan_bytes =
            (connection.orphan_bytes + subscription.orphan_bytes()).saturating_sub(orphaned);
        let has_too_many_orphans = connection.orphan_bytes > limits::ORPHAN_BYTES;

        if !added.is_empty() {
            store_changes(tx, self.now, id, position, &added, Some(&connection.device), &connection.actor())?;
            self.hub.stats.changes_stored += added.len() as u64;
            fresh.extend(added);
        }
        if is_request && graph.heads().is_empty() {
            // This is sent in place of the reply. The first change will still be relayed.
            subscription.reply(graph);
            self.send(from, &Body::Unavailable { document: id });
        }
        if has_too_many_orphans {
            self.fault(
                from,
                Closing::new(ErrorCode::StartOver, "too many changes wait for one that has not come"),
            );
        }
        self.refuse(tx, from, id, &refused)
    }

    /// For a message that needs no reply.
    pub fn acknowledge(&mut self, from: ConnectionId, id: DocumentId, message: CheckedMessage) {
        if let Some(document) = self.hub.documents.get_mut(&id)
            && let Some(subscription) = document.subscribers.get_mut(&from)
        {
            subscription.receive(&mut document.graph, message);
        }
    }

    /// Answers whether the connection now syncs the document. If not, it has been told why.
    fn subscribe(
        &mut self,
        tx: &mut Tx,
        from: ConnectionId,
        id: DocumentId,
        first: &CheckedMessage,
    ) -> Result<bool> {
        let Some(connection) = self.hub.connections.get_mut(from) else { return Ok(false) };
        if !connection.documents.contains(&id) && connection.documents.len() >= limits::RECORDS_PER_CONNECTION
        {
            let message = format!("a connection may sync {} records", limits::RECORDS_PER_CONNECTION);
            self.send(from, &Body::Error { code: ErrorCode::TooManyRecords, message, document: Some(id) });
            return Ok(false);
        }
        connection.documents.insert(id);
        let (device, unit) = (connection.device.clone(), connection.unit.clone());

        let lost_messages =
            self.hub.stop_waiting(id, from).is_some_and(|heads| heads.is_none()) && !first.opens();
        if !tx.is_member(id, &unit)? {
            let can_go_on =
                !lost_messages && !first.brings_changes() && first.heads.len() <= HEADS_KEPT_WHILE_WAITING;
            self.hub.waiting.entry(id).or_default().insert(from, can_go_on.then(|| first.heads.clone()));
            self.send(from, &Body::Unavailable { document: id });
            return Ok(false);
        }
        if let Entry::Vacant(slot) = self.hub.documents.entry(id) {
            let mut document = Document::default();
            match catch_up(tx, id, &mut document.graph, |_, _, _, _| {}) {
                Ok(()) => slot.insert(document),
                // One damaged document must not stop the others in this batch.
                Err(error @ StoreError::Damaged(_)) => {
                    tracing::error!(%error, "a document cannot be synced");
                    let message = "the server's copy of this record is damaged".to_owned();
                    self.send(
                        from,
                        &Body::Error { code: ErrorCode::StoreFailed, message, document: Some(id) },
                    );
                    return Ok(false);
                }
                Err(error) => return Err(error),
            };
        }
        let document = self.hub.documents.entry(id).or_default();
        document.subscribers.entry(from).or_default();
        document.idle_since = None;
        if self.hub.room.is_lacking && !first.brings_changes() {
            self.hub.room.log_read_later(self.now, id, &device, &unit);
        } else {
            log_read(tx, self.now, id, &device, &unit)?;
        }
        Ok(true)
    }

    fn refuse(&mut self, tx: &mut Tx, from: ConnectionId, id: DocumentId, refused: &[Refused]) -> Result<()> {
        let (Some(Refused { reason, .. }), Some(connection)) =
            (refused.first(), self.hub.connections.get(from))
        else {
            return Ok(());
        };
        tracing::warn!(document = %id, device = connection.device, %reason, "refused a change");
        for piece in refused {
            refused::keep_aside(tx, self.now, id, (&connection.device, &connection.unit), piece)?;
        }
        self.hub.stats.changes_refused += 1;
        let (code, message) = (reason.code(), format!("a change was refused: {reason}"));
        // Ahead of the reply, which the device may be unable to apply until it has recovered.
        self.send(from, &Body::Error { code, message, document: Some(id) });
        Ok(())
    }

    /// Confirms and relays: one message for each subscriber of a touched document that is due one.
    pub fn reply(&mut self, tx: &mut Tx) -> Result<()> {
        let mut replies = Vec::new();
        for (id, fresh) in &self.touched {
            let Some(Document { graph, subscribers, .. }) = self.hub.documents.get_mut(id) else { continue };
            let first_fresh = graph.end() - fresh.len() as Position;
            for (connection, subscription) in subscribers {
                let Some(reply) = subscription.reply(graph) else { continue };
                let (old, new) =
                    reply.changes.split_at(reply.changes.partition_point(|it| *it < first_fresh));
                let mut changes = change_bytes(tx, *id, old)?;
                changes.extend(
                    new.iter().map(|position| fresh[(position - first_fresh) as usize].bytes().to_vec()),
                );
                replies.push((*connection, Body::Sync { document: *id, data: reply.encode(changes) }));
            }
        }
        replies.iter().for_each(|(connection, body)| self.send(*connection, body));
        Ok(())
    }
}
