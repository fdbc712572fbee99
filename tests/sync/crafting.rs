//! Sync data as no well-behaved client would make it.

use std::io::Write;

use automerge::{
    ActorId, Automerge, ChangeHash, ROOT,
    sync::{Have, Message, MessageVersion},
    transaction::{Transactable, Transaction},
};
use rendezvous_client_core::sync::{Admission, ChangeGraph, CheckedMessage, RawMessage, Refusal};
use sha2::{Digest, Sha256};

pub fn document(actor: u8) -> Automerge {
    Automerge::new().with_actor(ActorId::from([actor; 16]))
}

/// Commits whatever `edit` does, and answers the change's bytes.
pub fn commit(document: &mut Automerge, edit: impl FnOnce(&mut Transaction)) -> Vec<u8> {
    let mut transaction = document.transaction();
    edit(&mut transaction);
    transaction.commit();
    document.get_last_local_change().unwrap().raw_bytes().to_vec()
}

pub fn put(document: &mut Automerge, id: &str, json: &str) -> Vec<u8> {
    commit(document, |tx| tx.put(ROOT, id, json).unwrap())
}

/// A sync message that opens, unless it has items.
pub fn message(heads: &[ChangeHash], items: &[&[u8]]) -> Vec<u8> {
    let changes = items.iter().map(|item| item.to_vec()).collect::<Vec<_>>().into();
    let (heads, have) = (heads.to_vec(), vec![Have::default()]);
    Message { heads, need: vec![], have, changes, flags: None, version: MessageVersion::V2 }.encode()
}

pub fn check(items: &[&[u8]]) -> CheckedMessage {
    RawMessage::read(&message(&[], items)).unwrap().check()
}

/// Runs every check that the server runs, and answers how many changes were added.
pub fn admit(graph: &mut ChangeGraph, item: &[u8]) -> Result<usize, Refusal> {
    let checked = check(&[item]);
    let mut added = 0;
    for change in &checked.changes {
        added += usize::from(matches!(graph.admit(change)?, Admission::Added(_)));
    }
    checked.refused.first().map_or(Ok(added), |refused| Err(refused.reason))
}

/// Gives a chunk the checksum that its bytes now call for.
pub fn reseal(mut chunk: Vec<u8>) -> Vec<u8> {
    if chunk.len() > 8 {
        let hash = Sha256::digest(&chunk[8..]);
        chunk[4..8].copy_from_slice(&hash[..4]);
    }
    chunk
}

pub fn flip(bytes: &[u8], bit: usize) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes[bit / 8] ^= 1 << (bit % 8);
    bytes
}

pub fn leb128(mut number: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
    bytes
}

/// A chunk of this type: 0 is a document, 1 a change, 2 a deflated change, 3 a bundle.
pub fn chunk(kind: u8, body: &[u8]) -> Vec<u8> {
    reseal([&[0x85, 0x6f, 0x4a, 0x83, 0, 0, 0, 0, kind], &leb128(body.len() as u64)[..], body].concat())
}

pub fn deflated_zeros(mebibytes: usize) -> Vec<u8> {
    let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::fast());
    (0..mebibytes).for_each(|_| encoder.write_all(&vec![0; 1 << 20]).unwrap());
    encoder.finish().unwrap()
}

/// A valid saved document of a few hundred bytes, whose one list has 120,000 elements.
pub fn small_document_that_expands() -> Vec<u8> {
    let mut document = document(7);
    commit(&mut document, |tx| {
        let list = tx.put_object(ROOT, "list", automerge::ObjType::List).unwrap();
        tx.splice(&list, 0, 0, std::iter::repeat_n(automerge::ScalarValue::Null, 120_000)).unwrap();
    });
    document.save()
}
