//! The one form of change that a record allows: scalars put under new keys of the root map.
//!
//! Automerge's own decoder expands runs without bound and panics on some input. So the bytes are
//! taken apart here, Automerge encodes the parts again, and only an identical result is accepted.

use std::num::NonZeroU64;

use automerge::{ActorId, Change, ChangeHash, ExpandedChange, ScalarValue, legacy};
use sha2::{Digest, Sha256};

use super::{
    Refusal,
    chunk::{Chunk, UNHASHED},
    limits,
    reader::{Reader, utf8},
};

const KEY_COLUMN: u64 = 0x15;
const INSERT_COLUMN: u64 = 0x34;
const ACTION_COLUMN: u64 = 0x42;
const VALUE_TYPE_COLUMN: u64 = 0x56;
const VALUE_COLUMN: u64 = 0x57;
const PREDECESSOR_COUNT_COLUMN: u64 = 0x70;
const PUT_ACTION: u64 = 1;
const TEXT_TYPE: u64 = 6;
/// A saved document stores the differences between commit times, which must not overflow.
const LATEST_TIME: u64 = 1 << 53;

/// One key of the root map with its value.
#[derive(Debug, Clone, Copy)]
pub struct Put<'a> {
    pub id: &'a str,
    value_type: u64,
    value: &'a [u8],
}

/// Stands for an entry's id or value where only equality matters.
pub(super) type ShortDigest = [u8; 12];

impl<'a> Put<'a> {
    /// The entry's JSON, unless the value is another kind of scalar.
    pub fn text(&self) -> Option<&'a str> {
        (self.value_type == TEXT_TYPE).then(|| utf8(self.value).ok()).flatten()
    }

    fn scalar(&self) -> Result<ScalarValue, Refusal> {
        let mut value = Reader::new(self.value);
        Ok(match self.value_type {
            0 => ScalarValue::Null,
            1 | 2 => ScalarValue::Boolean(self.value_type == 2),
            3 => ScalarValue::Uint(value.unsigned()?),
            4 => ScalarValue::Int(value.signed()?),
            5 => ScalarValue::F64(f64::from_le_bytes(
                self.value.try_into().map_err(|_| Refusal::Damaged("a float is not 8 bytes long"))?,
            )),
            TEXT_TYPE => ScalarValue::Str(utf8(self.value)?.into()),
            7 => ScalarValue::Bytes(self.value.to_vec()),
            8 => return Err(Refusal::NotAnEntry("makes a counter")),
            9 => ScalarValue::Timestamp(value.signed()?),
            _ => return Err(Refusal::Damaged("a value has an unknown type")),
        })
    }

    fn digests(&self) -> (ShortDigest, ShortDigest) {
        let id = Sha256::digest(self.id);
        let value = Sha256::new().chain_update([self.value_type as u8]).chain_update(self.value).finalize();
        (std::array::from_fn(|index| id[index]), std::array::from_fn(|index| value[index]))
    }
}

/// What a change says, borrowed from its bytes.
struct Parts<'a> {
    deps: Vec<ChangeHash>,
    actor: &'a [u8],
    seq: u64,
    start_op: u64,
    time: i64,
    message: &'a str,
    puts: Vec<Put<'a>>,
    author: &'a [u8],
}

impl<'a> Parts<'a> {
    fn read(body: &'a [u8]) -> Result<Self, Refusal> {
        let mut reader = Reader::new(body);
        let (deps, actor) = (reader.hashes()?, reader.prefixed()?);
        let (seq, start_op, time, message) =
            (reader.unsigned()?, reader.unsigned()?, reader.signed()?, reader.text()?);
        if reader.length()? != 0 {
            return Err(Refusal::NotAnEntry("alters what another writer made"));
        }
        let puts = read_puts(&mut reader)?;
        Ok(Self { deps, actor, seq, start_op, time, message, puts, author: reader.rest() })
    }

    /// Refuses what Automerge would encode, but could not apply or load again.
    fn check(&self) -> Result<(), Refusal> {
        Refusal::unless_within(self.actor.len(), limits::ACTOR_BYTES, "an actor id's length")?;
        let annotation = self.message.len().max(self.author.len());
        Refusal::unless_within(annotation, limits::ANNOTATION_BYTES, "a commit message's length")?;
        for put in &self.puts {
            Refusal::unless_within(put.id.len(), limits::ENTRY_ID_BYTES, "an entry id's length")?;
            Refusal::unless_within(put.value.len(), limits::ENTRY_BYTES, "an entry's size in bytes")?;
        }
        if self.actor.is_empty() {
            Err(Refusal::Damaged("it has no actor"))
        } else if !self.deps.is_sorted_by(|a, b| a < b) {
            Err(Refusal::Damaged("its dependencies are out of order"))
        } else if self.time.unsigned_abs() > LATEST_TIME || self.start_op > u64::from(u32::MAX / 2) {
            Err(Refusal::Damaged("its time or counter is out of range"))
        } else if !self.author.is_empty() && self.seq != 1 {
            Err(Refusal::Damaged("only an actor's first change may name an author"))
        } else {
            Ok(())
        }
    }

    fn encode(&self) -> Result<Change, Refusal> {
        let operation = |put: &Put| {
            Ok(legacy::Op {
                action: legacy::OpType::Put(put.scalar()?),
                obj: legacy::ObjectId::Root,
                key: legacy::Key::Map(put.id.into()),
                pred: legacy::SortedVec::new(),
                insert: false,
            })
        };
        Ok(Change::from(ExpandedChange {
            operations: self.puts.iter().map(operation).collect::<Result<_, Refusal>>()?,
            actor_id: ActorId::from(self.actor),
            hash: None,
            seq: self.seq,
            start_op: NonZeroU64::new(self.start_op).ok_or(Refusal::Damaged("its counter is zero"))?,
            time: self.time,
            message: Some(self.message.to_owned()),
            deps: self.deps.clone(),
            extra_bytes: self.author.to_vec(),
            author: None,
        }))
    }
}

fn read_puts<'a>(reader: &mut Reader<'a>) -> Result<Vec<Put<'a>>, Refusal> {
    let [mut keys, mut value_types, mut values] = [Reader::default(); 3];
    let all_are = |column: Reader, expected, otherwise| {
        column.runs(Reader::unsigned, |value, _| {
            if value == Some(expected) { Ok(()) } else { Err(Refusal::NotAnEntry(otherwise)) }
        })
    };
    for (specification, length) in reader.column_layout()? {
        let column = Reader::new(reader.take(length)?);
        match specification {
            KEY_COLUMN => keys = column,
            VALUE_TYPE_COLUMN => value_types = column,
            VALUE_COLUMN => values = column,
            INSERT_COLUMN => {}
            ACTION_COLUMN => all_are(column, PUT_ACTION, "deletes, counts, or makes a map, list or Text")?,
            PREDECESSOR_COUNT_COLUMN => all_are(column, 0, "overwrites an entry")?,
            _ => return Err(Refusal::NotAnEntry("writes inside a map, list or Text")),
        }
    }

    let mut puts = Vec::new();
    keys.runs(Reader::text, |id, count| {
        let id = id.filter(|id| !id.is_empty()).ok_or(Refusal::NotAnEntry("puts a value without an id"))?;
        if count != 1 {
            return Err(Refusal::NotAnEntry("writes one id twice"));
        }
        puts.push(Put { id, value_type: 0, value: &[] });
        Refusal::unless_within(puts.len(), limits::DOCUMENT_ENTRIES, "the number of entries in one change")
    })?;
    let mut unfilled = puts.iter_mut();
    value_types.runs(Reader::length, |described, count| {
        let described = described.ok_or(Refusal::Damaged("a value has no type"))?;
        (0..count).try_for_each(|_| {
            let put = unfilled.next().ok_or(Refusal::Damaged("it has more values than ids"))?;
            (put.value_type, put.value) = (described as u64 & 0xf, values.take(described >> 4)?);
            Ok(())
        })
    })?;
    Ok(puts)
}

/// A change that is well-formed and only adds entries. [`super::ChangeGraph`] decides whether it fits.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CheckedChange {
    pub(super) hash: ChangeHash,
    pub(super) deps: Vec<ChangeHash>,
    pub(super) actor: ActorId,
    pub(super) seq: u64,
    pub(super) start_op: u64,
    /// The id and the value of each entry, sorted.
    pub(super) entries: Vec<(ShortDigest, ShortDigest)>,
    pub(super) bytes: Vec<u8>,
}

impl CheckedChange {
    /// Checks a change's `body` against the checksum in the header of the chunk that it `arrived` in.
    pub(super) fn check(body: &[u8], arrived: &[u8]) -> Result<Self, Refusal> {
        let change = Self::from_parts(&Parts::read(body)?)?;
        if Chunk::read(&mut Reader::new(&change.bytes))?.body != body {
            return Err(Refusal::Damaged("it is not encoded as Automerge encodes it"));
        }
        if arrived.get(..UNHASHED) != change.bytes.get(..UNHASHED) {
            return Err(Refusal::Damaged("its checksum is wrong"));
        }
        Ok(change)
    }

    pub(super) fn build(
        deps: &[ChangeHash],
        actor: &ActorId,
        (seq, start_op): (u64, u64),
        entries: &[(&str, &str)],
    ) -> Result<Self, Refusal> {
        let puts = entries.iter().map(|(id, json)| Put { id, value_type: TEXT_TYPE, value: json.as_bytes() });
        let (deps, actor, puts) = (deps.to_vec(), actor.to_bytes(), puts.collect());
        Self::from_parts(&Parts { deps, actor, seq, start_op, time: 0, message: "", puts, author: &[] })
    }

    fn from_parts(parts: &Parts) -> Result<Self, Refusal> {
        parts.check()?;
        let encoded = parts.encode()?;
        let change = Self::new(parts, encoded.hash(), encoded.raw_bytes());
        if change.entries.is_sorted_by(|a, b| a.0 < b.0) {
            Ok(change)
        } else {
            Err(Refusal::NotAnEntry("writes one id twice"))
        }
    }

    fn new(parts: &Parts, hash: ChangeHash, bytes: &[u8]) -> Self {
        let mut entries: Vec<_> = parts.puts.iter().map(Put::digests).collect();
        entries.sort_unstable();
        let (deps, actor) = (parts.deps.clone(), ActorId::from(parts.actor));
        Self { hash, deps, actor, seq: parts.seq, start_op: parts.start_op, entries, bytes: bytes.to_vec() }
    }

    pub fn hash(&self) -> ChangeHash {
        self.hash
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    /// The JSON of each entry.
    pub fn texts(&self) -> Result<impl Iterator<Item = &str>, Refusal> {
        let parts = Parts::read(Chunk::read(&mut Reader::new(&self.bytes))?.body)?;
        Ok(parts.puts.into_iter().filter_map(|put| put.text()))
    }

    /// The change as Automerge encodes it, not deflated.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

/// A change that was checked before it was stored.
pub struct StoredChange<'a>(Chunk<'a>);

/// Splits changes that were stored one after the other.
pub fn stored_changes(bytes: &[u8]) -> Result<Vec<StoredChange<'_>>, Refusal> {
    let mut reader = Reader::new(bytes);
    std::iter::from_fn(|| (!reader.is_empty()).then(|| Chunk::read(&mut reader).map(StoredChange))).collect()
}

impl<'a> StoredChange<'a> {
    pub fn bytes(&self) -> &'a [u8] {
        self.0.bytes
    }

    /// The change and what it puts. The checksum is verified, so that a damaged store is noticed.
    pub fn read(&self) -> Result<(CheckedChange, Vec<Put<'a>>), Refusal> {
        let (header, hashed) = self.0.bytes.split_at(UNHASHED);
        let hash = ChangeHash(Sha256::digest(hashed).into());
        if !header.ends_with(&hash.0[..4]) {
            return Err(Refusal::Damaged("its checksum is wrong"));
        }
        let parts = Parts::read(self.0.body)?;
        Ok((CheckedChange::new(&parts, hash, self.0.bytes), parts.puts))
    }
}
