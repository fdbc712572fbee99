//! The server's half of sync, for one document on one connection.
//!
//! Once the graph holds all of a peer's heads, it is known exactly what the peer has. It is sent the
//! rest, and from then on every new change. Until then it is only asked for what the server lacks.

use std::hash::{DefaultHasher, Hash, Hasher};

use automerge::{
    ChangeHash,
    sync::{BloomFilter, Have, Message, MessageVersion},
};

use super::{
    Admission, ChangeGraph, CheckedChange, CheckedMessage, Position, Refused, message::MOST_REFUSALS,
    orphans::Orphans,
};

/// A peer that starts afresh may open with the same words as before. So does one that is stuck, for ever.
const MOST_REPEATED_OPENINGS: u8 = 8;

#[derive(Debug, Default)]
pub struct Subscription {
    their_heads: Vec<ChangeHash>,
    their_last_sync: Vec<ChangeHash>,
    progress: Progress,
    /// Changes that the peer itself has sent since the last reply.
    brought: Vec<Position>,
    orphans: Orphans,
    /// The end of the graph at the last reply.
    told: Option<Position>,
    answer_due: bool,
    last_message: Option<u64>,
    /// How often in a row the last message has come again.
    repeats: u8,
}

#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
enum Progress {
    /// Waiting to learn what the peer has.
    #[default]
    Asking,
    /// The peer is to be sent all that it is not known to have.
    Behind,
    /// The peer has, or has been sent, every change before this position.
    Following(Position),
}

/// What a message did to the graph.
#[derive(Debug, Default)]
pub struct Received {
    /// In the order of their positions. They must be stored before any reply is sent.
    pub added: Vec<CheckedChange>,
    pub refused: Vec<Refused>,
}

/// A message that still lacks the bytes of its changes.
#[derive(Debug)]
pub struct Reply {
    /// Ascending.
    pub changes: Vec<Position>,
    heads: Vec<ChangeHash>,
    need: Vec<ChangeHash>,
    have: Have,
}

impl Reply {
    pub fn encode(self, changes: Vec<Vec<u8>>) -> Vec<u8> {
        let Self { heads, need, have, .. } = self;
        // Without flags a peer sends single changes, which cost less to check than a saved document.
        Message {
            heads,
            need,
            have: vec![have],
            changes: changes.into(),
            flags: None,
            version: MessageVersion::V1,
        }
        .encode()
    }
}

impl Subscription {
    pub fn receive(&mut self, graph: &mut ChangeGraph, message: CheckedMessage) -> Received {
        let fingerprint = fingerprint(&message);
        let previous = self.last_message.replace(fingerprint);
        let (brings_changes, opens) = (message.brings_changes(), message.opens());
        let CheckedMessage { heads, need, last_sync, changes, refused } = message;

        // A peer that cannot make progress says the same again after each answer, for ever.
        self.repeats = if previous == Some(fingerprint) { self.repeats.saturating_add(1) } else { 0 };
        let starts_afresh = opens && (self.repeats <= MOST_REPEATED_OPENINGS || heads == graph.heads());
        if self.repeats > 0 && !starts_afresh {
            return Received::default();
        }
        if opens {
            *self = Self { last_message: self.last_message, repeats: self.repeats, ..Self::default() };
        }
        (self.their_heads, self.their_last_sync) = (heads, last_sync);
        let received = self.admit(graph, changes, refused);

        let asks_without_giving = !brings_changes && need.iter().any(|hash| graph.contains(hash));
        if asks_without_giving || (self.progress == Progress::Asking && !received.refused.is_empty()) {
            // Its heads may never become known, and it should still see the other crew's entries.
            self.progress = Progress::Behind;
        }
        self.answer_due |= brings_changes || !self.knows_their_heads(graph);
        received
    }

    fn admit(
        &mut self,
        graph: &mut ChangeGraph,
        mut pending: Vec<CheckedChange>,
        refused: Vec<Refused>,
    ) -> Received {
        let mut received = Received { added: Vec::new(), refused };
        pending.reverse();
        while let Some(change) = pending.pop() {
            match graph.admit(&change) {
                Ok(Admission::Orphan(missing)) => self.orphans.hold(missing, change),
                Ok(admission @ (Admission::Added(position) | Admission::Known(position))) => {
                    self.brought.push(position);
                    pending.extend(self.orphans.release(&change.hash));
                    if matches!(admission, Admission::Added(_)) {
                        received.added.push(change);
                    }
                }
                Err(_) if received.refused.len() >= MOST_REFUSALS => {}
                Err(reason) => received.refused.push(Refused { reason, bytes: change.bytes }),
            }
        }
        if !received.refused.is_empty() {
            self.orphans = Orphans::default();
        }
        received
    }

    /// For when the peer's changes cannot be stored: it is sent all that it may lack, without waiting for them.
    pub fn stop_asking(&mut self) {
        if self.progress == Progress::Asking {
            self.progress = Progress::Behind;
        }
    }

    /// What the peer should hear now, if anything.
    pub fn reply(&mut self, graph: &ChangeGraph) -> Option<Reply> {
        if self.progress == Progress::Asking && self.knows_their_heads(graph) {
            self.progress = Progress::Behind;
        }
        let end = graph.end();
        if !self.answer_due && self.told == Some(end) && self.progress != Progress::Behind {
            return None;
        }
        (self.answer_due, self.told) = (false, Some(end));

        let mut brought = std::mem::take(&mut self.brought);
        brought.sort_unstable();
        let mut changes: Vec<_> = match self.progress {
            Progress::Asking => Vec::new(),
            Progress::Behind => {
                let covered = graph.covered_by(&self.shared_heads(graph));
                (0..end).filter(|position| !covered[*position as usize]).collect()
            }
            Progress::Following(sent) => (sent..end).collect(),
        };
        changes.retain(|position| brought.binary_search(position).is_err());

        let have = if self.progress == Progress::Asking {
            let last_sync = self.shared_heads(graph);
            Have { bloom: graph.bloom_beyond(&last_sync), last_sync }
        } else {
            // With this reply the peer has all that the server has, so no filter is needed.
            self.progress = Progress::Following(end);
            Have { last_sync: graph.heads().to_vec(), bloom: BloomFilter::default() }
        };
        let unknown =
            self.their_heads.iter().filter(|head| !graph.contains(head) && !self.orphans.contains(head));
        let need = sorted(unknown.copied().chain(self.orphans.missing()));
        Some(Reply { changes, heads: graph.heads().to_vec(), need, have })
    }

    /// Whether receiving this message would leave no reply due.
    pub fn is_only_acknowledged_by(&self, graph: &ChangeGraph, message: &CheckedMessage) -> bool {
        self.progress == Progress::Following(graph.end())
            && message.acknowledges()
            && message.heads.iter().all(|head| graph.contains(head))
    }

    /// The size of the changes that wait for a dependency.
    pub fn orphan_bytes(&self) -> usize {
        self.orphans.bytes()
    }

    fn knows_their_heads(&self, graph: &ChangeGraph) -> bool {
        self.their_heads.iter().all(|head| graph.contains(head))
    }

    /// Changes that both sides have. Known heads say it all; a remembered sync state may be out of date.
    fn shared_heads(&self, graph: &ChangeGraph) -> Vec<ChangeHash> {
        let remembered = if self.knows_their_heads(graph) { &[][..] } else { &self.their_last_sync };
        sorted(self.their_heads.iter().chain(remembered).filter(|hash| graph.contains(hash)).copied())
    }
}

fn sorted(hashes: impl Iterator<Item = ChangeHash>) -> Vec<ChangeHash> {
    let mut hashes: Vec<_> = hashes.collect();
    hashes.sort_unstable();
    hashes.dedup();
    hashes
}

fn fingerprint(message: &CheckedMessage) -> u64 {
    let mut hasher = DefaultHasher::new();
    (&message.heads, &message.need, &message.last_sync).hash(&mut hasher);
    message.changes.iter().for_each(|change| change.hash.hash(&mut hasher));
    message.refused.iter().for_each(|refused| refused.bytes.hash(&mut hasher));
    hasher.finish()
}
