//! A device's copy of one document.

use std::collections::BTreeMap;

use automerge::{
    ActorId, Automerge, AutomergeError, ChangeHash, ROOT, ReadDoc, ScalarValueRef, ValueRef,
    sync::{Message, ReadMessageError, State, SyncDoc},
    transaction::Transactable,
};
use sha2::{Digest, Sha256};

use super::limits;

#[derive(Debug)]
pub struct Replica {
    document: Automerge,
    sync: State,
    /// The heads that the server has advertised on this connection.
    server_heads: Option<Vec<ChangeHash>>,
    /// After a refusal: the server's document, while it is being fetched.
    replacement: Option<Automerge>,
    set_aside: BTreeMap<String, Option<String>>,
}

#[derive(Debug, thiserror::Error)]
pub enum ReplicaError {
    #[error("entry {0} exists already with another value, and entries are written once")]
    Rewritten(String),
    #[error("entry {0} is over the limit of {limit} bytes", limit = limits::ENTRY_BYTES)]
    TooLarge(String),
    #[error("the server's message cannot be read: {0}")]
    Message(#[from] ReadMessageError),
    #[error(transparent)]
    Automerge(#[from] AutomergeError),
}

impl Replica {
    /// Give a new random `actor` each time: two writers with one actor id can never merge.
    pub fn new(actor: ActorId) -> Self {
        Self::from(Automerge::new().with_actor(actor))
    }

    pub fn load(saved: &[u8], actor: ActorId) -> Result<Self, ReplicaError> {
        Ok(Self::from(Automerge::load(saved)?.with_actor(actor)))
    }

    pub fn save(&self) -> Vec<u8> {
        self.document.save_nocompress()
    }

    pub fn heads(&self) -> Vec<ChangeHash> {
        self.document.get_heads()
    }

    /// Each key of the root map with its text, or `None` for a value of another kind.
    pub fn entries(&self) -> BTreeMap<String, Option<String>> {
        entries(&self.document)
    }

    /// Adds ids with their JSON texts as one change. Repeating an entry does nothing.
    pub fn write(&mut self, entries: &[(&str, &str)]) -> Result<(), ReplicaError> {
        let mut transaction = self.document.transaction();
        for (id, json) in entries {
            if !is_within_limits(id, json) {
                return Err(ReplicaError::TooLarge((*id).to_owned()));
            }
            match transaction.get(ROOT, *id)?.map(|(held, _)| held.as_str() == Some(json)) {
                None => transaction.put(ROOT, *id, *json)?,
                Some(true) => {}
                Some(false) => return Err(ReplicaError::Rewritten((*id).to_owned())),
            }
        }
        transaction.commit();
        Ok(())
    }

    /// Forgets the sync state and what was confirmed, as every new connection must.
    pub fn start_over(&mut self) {
        (self.sync, self.server_heads) = (State::new(), None);
    }

    /// Starts the recovery after a refusal: the good entries are written again onto the server's document.
    ///
    /// Until that has arrived, the old document is the one that is read, written and saved.
    pub fn recover(&mut self) {
        let mut seed = Sha256::new().chain_update(self.document.get_actor().to_bytes());
        self.heads().iter().for_each(|head| seed.update(head));
        self.replacement = Some(Automerge::new().with_actor(ActorId::from(&seed.finalize()[..16])));
        self.start_over();
    }

    /// What a recovery could not write again: values that are no text, too large, or differ from the server's.
    pub fn set_aside(&self) -> &BTreeMap<String, Option<String>> {
        &self.set_aside
    }

    pub fn next_message(&mut self) -> Option<Vec<u8>> {
        let document = self.replacement.as_ref().unwrap_or(&self.document);
        document.generate_sync_message(&mut self.sync).map(Message::encode)
    }

    pub fn receive(&mut self, message: &[u8]) -> Result<(), ReplicaError> {
        let message = Message::decode(message)?;
        let server_heads = message.heads.clone();
        self.replacement
            .as_mut()
            .unwrap_or(&mut self.document)
            .receive_sync_message(&mut self.sync, message)?;
        if let Some(replacement) =
            self.replacement.take_if(|replacement| replacement.get_heads() == server_heads)
        {
            self.move_onto(replacement)?;
        }
        self.server_heads = Some(server_heads);
        Ok(())
    }

    fn move_onto(&mut self, mut replacement: Automerge) -> Result<(), ReplicaError> {
        let held = entries(&replacement);
        let mut transaction = replacement.transaction();
        for (id, text) in self.entries() {
            match (held.get(&id), text) {
                (Some(held), text) if *held == text => {}
                (None, Some(text)) if is_within_limits(&id, &text) => transaction.put(ROOT, id, text)?,
                (_, text) => drop(self.set_aside.insert(id, text)),
            }
        }
        transaction.commit();
        self.document = replacement;
        Ok(())
    }

    /// Whether both sides have the same changes, by what the server has said on this connection.
    pub fn is_synced(&self) -> bool {
        self.replacement.is_none() && self.server_heads.as_ref() == Some(&self.heads())
    }

    /// The entries that the server has said, on this connection, it has on disk.
    pub fn confirmed_entries(&self) -> Vec<String> {
        let heads = self.server_heads.iter().flatten();
        let known: Vec<_> =
            heads.filter(|head| self.document.get_change_meta_by_hash(head).is_some()).copied().collect();
        self.document.keys_at(ROOT, &known).collect()
    }
}

/// Takes a document as it is, whatever it holds.
impl From<Automerge> for Replica {
    fn from(document: Automerge) -> Self {
        Self {
            document,
            sync: State::new(),
            server_heads: None,
            replacement: None,
            set_aside: BTreeMap::new(),
        }
    }
}

fn is_within_limits(id: &str, json: &str) -> bool {
    (1..=limits::ENTRY_ID_BYTES).contains(&id.len()) && json.len() <= limits::ENTRY_BYTES
}

fn entries(document: &Automerge) -> BTreeMap<String, Option<String>> {
    let text = |value| match value {
        ValueRef::Scalar(ScalarValueRef::Str(text)) => Some(text.into_owned()),
        _ => None,
    };
    document.map_range(ROOT, ..).map(|item| (item.key.into_owned(), text(item.value))).collect()
}
