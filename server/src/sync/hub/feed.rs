//! Following the audit log, which is how the hub learns what handlers and other nodes have done.

use std::collections::BTreeSet;

use rendezvous_client_core::{
    ids::{DocumentId, UnitId},
    sync::{Body, CheckedMessage, ErrorCode},
};
use serde::Deserialize;

use super::{ConnectionId, Event, batch::Batch};
use crate::{
    store::{
        Result, Tx,
        audit::{AuditAction, AuditRow},
        records::Membership,
    },
    sync::{Closing, Incoming, document::catch_up},
};

const PAGE: usize = 1000;

/// What a page of the log calls for, each thing once.
#[derive(Default)]
struct News {
    written: BTreeSet<DocumentId>,
    revoked: BTreeSet<String>,
    /// Records whose status, and perhaps whose members, have changed.
    changed: BTreeSet<DocumentId>,
    unlinked: BTreeSet<DocumentId>,
    left: BTreeSet<DocumentId>,
    /// Units whose setup or list of records has changed.
    units: BTreeSet<UnitId>,
    concerns_everyone: bool,
}

/// What the hub reads of a row's detail.
#[derive(Default, Deserialize)]
struct Detail {
    device: Option<String>,
    units: Option<Vec<UnitId>>,
}

impl News {
    fn add(&mut self, row: &AuditRow) {
        // Other actions may use the same keys for other things.
        let detail = || serde_json::from_str::<Detail>(&row.detail).unwrap_or_default();
        match row.action {
            AuditAction::Write => self.written.extend(row.document),
            AuditAction::Revoke => self.revoked.extend(detail().device),
            action if action.concerns_devices() => {
                let units = detail().units;
                self.concerns_everyone |= units.is_none() && row.document.is_none();
                self.units.extend(units.into_iter().flatten());
                self.changed.extend(row.document);
                self.unlinked.extend(row.document.filter(|_| action == AuditAction::Unlink));
                self.left.extend(
                    row.document.filter(|_| matches!(action, AuditAction::Leave | AuditAction::TurnAway)),
                );
            }
            _ => {}
        }
    }
}

impl Batch<'_> {
    pub fn follow_audit_log(&mut self, tx: &mut Tx) -> Result<()> {
        if tx.audit_surely_ends_at(&self.hub.cursor)? {
            return Ok(());
        }
        loop {
            let (seq, hash) = &self.hub.cursor;
            let rows = tx.audit_after(seq - 1, PAGE)?;
            let is_same_history = *seq == 0 || rows.first().is_some_and(|row| row.hash == *hash);
            if !is_same_history {
                return self.start_over(tx);
            }
            let Some(last) = rows.last().filter(|last| last.seq > *seq) else { return Ok(()) };
            let mut news = News::default();
            rows.iter().filter(|row| row.seq > *seq).for_each(|row| news.add(row));
            self.act_on(tx, news)?;
            self.hub.cursor = (last.seq, last.hash.clone());
            if rows.len() < PAGE {
                return Ok(());
            }
        }
    }

    /// The database has gone back in time, as after the promotion of a standby that lagged.
    fn start_over(&mut self, tx: &mut Tx) -> Result<()> {
        tracing::error!("the database has lost what this node had seen; devices will send it again");
        let closing = Closing::new(ErrorCode::StartOver, "the server's database was replaced");
        self.hub.connections.ids().collect::<Vec<_>>().into_iter().for_each(|id| self.close(id, &closing));
        self.hub.documents.clear();
        self.touched.clear();
        self.hub.cursor = tx.audit_end()?;
        Ok(())
    }

    /// Access comes first, so that nothing is relayed to a device that has just lost it.
    fn act_on(&mut self, tx: &mut Tx, mut news: News) -> Result<()> {
        if !news.revoked.is_empty() {
            let revoked = self.hub.connections.iter_mut().filter(|(_, it)| news.revoked.contains(&it.device));
            revoked.map(|(id, _)| id).collect::<Vec<_>>().into_iter().for_each(|id| self.close_revoked(id));
        }
        for document in &news.unlinked {
            news.changed.extend(tx.links(*document)?.iter().flat_map(|link| [link.document, link.other]));
        }
        let mut notices = BTreeSet::new();
        for document in &news.changed {
            let mut documents: BTreeSet<_> =
                tx.linked_documents(*document)?.iter().map(|row| row.id).collect();
            let is_erased = documents.insert(*document);
            for document in &documents {
                notices
                    .extend(self.review_access(tx, *document)?.into_iter().map(|id| (id, Some(*document))));
            }
            if is_erased {
                self.hub.documents.remove(document);
            }
            for member in tx.members(*document)? {
                if matches!(member.status, Membership::Member | Membership::Waiting)
                    || news.left.contains(document)
                {
                    for (id, connection) in self.hub.connections.of_unit(&member.unit) {
                        notices.insert((id, Some(member.document)));
                        // The control centre has assigned it, or another device of the unit has joined.
                        notices
                            .extend((!connection.documents.contains(&member.document)).then_some((id, None)));
                    }
                }
            }
        }
        notices.extend(
            news.units.iter().flat_map(|unit| self.hub.connections.of_unit(unit)).map(|(id, _)| (id, None)),
        );
        if news.concerns_everyone {
            notices.extend(self.hub.connections.ids().map(|id| (id, None)));
        }
        for (id, document) in notices {
            if self.hub.connections.get(id).is_some_and(|connection| connection.extended) {
                self.send_after_replies(id, &Body::Notice { document });
            }
        }
        for id in news.written {
            if let Some(document) = self.hub.documents.get_mut(&id) {
                let fresh = self.touched.entry(id).or_default();
                catch_up(tx, id, &mut document.graph, |_, _, change, _| fresh.push(change))?;
            }
        }
        Ok(())
    }

    /// Lets in those who waited and now may, and answers the subscribers who no longer may.
    fn review_access(&mut self, tx: &mut Tx, id: DocumentId) -> Result<Vec<ConnectionId>> {
        let waiting = self.hub.waiting.get(&id).into_iter().flat_map(|waiting| waiting.keys());
        let subscribed =
            self.hub.documents.get(&id).into_iter().flat_map(|document| document.subscribers.keys());
        let mut shut_out = Vec::new();
        for connection in waiting.chain(subscribed).copied().collect::<Vec<_>>() {
            let Some(asking) = self.hub.connections.get(connection) else { continue };
            if tx.is_member(id, &asking.unit)? {
                self.admit(id, connection);
            } else if self
                .hub
                .documents
                .get_mut(&id)
                .and_then(|it| it.subscribers.remove(&connection))
                .is_some()
            {
                self.hub.waiting.entry(id).or_default().insert(connection, None);
                self.send(connection, &Body::Unavailable { document: id });
                shut_out.push(connection);
            }
        }
        Ok(shut_out)
    }

    fn admit(&mut self, document: DocumentId, connection: ConnectionId) {
        match self.hub.stop_waiting(document, connection) {
            Some(Some(heads)) => {
                let message = CheckedMessage { heads, ..CheckedMessage::default() };
                let frame = Incoming::Sync { document, is_request: false, message };
                self.follow_ups.push(Event::Frame { connection, frame });
            }
            // It may believe that changes have arrived which were turned away.
            Some(None) => self
                .fault(connection, Closing::new(ErrorCode::StartOver, "this unit has been admitted again")),
            None => {}
        }
    }
}
