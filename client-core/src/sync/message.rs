//! A sync message from a peer that is not trusted.

use automerge::ChangeHash;

use super::{
    CheckedChange, Refusal, Refused,
    chunk::{Budget, Chunk, ChunkKind, UNHASHED},
    limits,
    reader::Reader,
    saved,
};

const VERSIONS: [u8; 2] = [0x42, 0x43];
/// Checking this much takes about as long as handing it to another thread.
const QUICK_BYTES: usize = 8 * 1024;
/// A message may go on after a refused change, but not for ever.
pub(super) const MOST_REFUSALS: usize = 16;

/// A sync message whose changes are not yet decoded.
pub struct RawMessage<'a> {
    heads: Vec<ChangeHash>,
    need: Vec<ChangeHash>,
    last_sync: Vec<ChangeHash>,
    items: Vec<&'a [u8]>,
}

/// A sync message whose changes have passed every check that needs no document.
#[derive(Debug, Clone, Default)]
pub struct CheckedMessage {
    pub heads: Vec<ChangeHash>,
    pub need: Vec<ChangeHash>,
    /// What the peer believes both sides have.
    pub last_sync: Vec<ChangeHash>,
    pub changes: Vec<CheckedChange>,
    pub refused: Vec<Refused>,
}

impl CheckedMessage {
    pub fn brings_changes(&self) -> bool {
        !self.changes.is_empty() || !self.refused.is_empty()
    }

    /// Whether this is how a peer with a new sync state begins, which it may do at any time.
    pub fn opens(&self) -> bool {
        !self.brings_changes() && self.need.is_empty() && self.last_sync.is_empty()
    }

    /// Whether the peer only says that it has what it was told of.
    pub fn acknowledges(&self) -> bool {
        !self.brings_changes()
            && self.need.is_empty()
            && !self.heads.is_empty()
            && self.heads == self.last_sync
    }
}

impl<'a> RawMessage<'a> {
    pub fn read(bytes: &'a [u8]) -> Result<Self, Refusal> {
        let mut reader = Reader::new(bytes);
        if !VERSIONS.contains(&reader.byte()?) {
            return Err(Refusal::Damaged("it is not a sync message"));
        }
        let (heads, need) = (reader.hashes()?, reader.hashes()?);
        let mut last_sync = Vec::new();
        for _ in 0..reader.length()? {
            last_sync.extend(reader.hashes()?);
            // The Bloom filter is never evaluated: a peer's heads say exactly what it has.
            reader.prefixed()?;
        }
        Refusal::unless_within(
            heads.len().max(last_sync.len()),
            limits::DOCUMENT_ACTORS,
            "the number of heads",
        )?;
        let count = reader.length()?;
        Refusal::unless_within(count.max(need.len()), limits::DOCUMENT_CHANGES, "the number of changes")?;
        let items = (0..count).map(|_| reader.prefixed()).collect::<Result<_, _>>()?;
        Ok(Self { heads, need, last_sync, items })
    }

    /// Whether [`Self::check`] is certain to take only microseconds.
    pub fn is_quick(&self) -> bool {
        let is_one_plain_change = |item: &&[u8]| {
            Chunk::read(&mut Reader::new(item))
                .is_ok_and(|chunk| chunk.kind == ChunkKind::Change && chunk.bytes.len() == item.len())
        };
        self.items.iter().map(|item| item.len()).sum::<usize>() <= QUICK_BYTES
            && self.items.iter().all(is_one_plain_change)
    }

    pub fn check(self) -> CheckedMessage {
        let mut checker = Checker { budget: Budget::for_message(), changes: Vec::new(), refused: Vec::new() };
        for item in self.items {
            checker.item(item);
        }
        let Self { heads, need, last_sync, .. } = self;
        CheckedMessage { heads, need, last_sync, changes: checker.changes, refused: checker.refused }
    }
}

struct Checker {
    budget: Budget,
    changes: Vec<CheckedChange>,
    refused: Vec<Refused>,
}

impl Checker {
    fn item(&mut self, item: &[u8]) {
        let mut reader = Reader::new(item);
        while !reader.is_empty() && self.refused.len() < MOST_REFUSALS {
            let rest = reader.rest();
            match Chunk::read(&mut reader) {
                Ok(chunk) => self.chunk(&chunk).unwrap_or_else(|reason| self.refuse(reason, chunk.bytes)),
                Err(reason) => return self.refuse(reason, rest),
            }
        }
    }

    fn chunk(&mut self, chunk: &Chunk) -> Result<(), Refusal> {
        let header = &chunk.bytes[..UNHASHED];
        match chunk.kind {
            ChunkKind::Change => {
                self.budget.spend(chunk.body.len())?;
                self.changes.push(CheckedChange::check(chunk.body, header)?);
            }
            ChunkKind::DeflatedChange => {
                self.changes.push(CheckedChange::check(&self.budget.inflate(chunk.body)?, header)?);
            }
            ChunkKind::Document | ChunkKind::Bundle => {
                for change in saved::changes(chunk, &mut self.budget)? {
                    let bytes = change.raw_bytes();
                    match CheckedChange::check(Chunk::read(&mut Reader::new(bytes))?.body, bytes) {
                        Ok(change) => self.changes.push(change),
                        Err(reason) => self.refuse(reason, bytes),
                    }
                }
            }
        }
        Ok(())
    }

    fn refuse(&mut self, reason: Refusal, bytes: &[u8]) {
        if self.refused.len() < MOST_REFUSALS {
            self.refused.push(Refused { reason, bytes: bytes.to_vec() });
        }
    }
}
