//! The container around a change, a bundle of changes or a saved document.

use std::io::Read;

use super::{Refusal, limits, reader::Reader};

const MAGIC: [u8; 4] = [0x85, 0x6f, 0x4a, 0x83];
/// The hash of a chunk covers everything after its magic bytes and checksum.
pub(super) const UNHASHED: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ChunkKind {
    Document = 0,
    Change = 1,
    DeflatedChange = 2,
    Bundle = 3,
}

pub(super) struct Chunk<'a> {
    pub kind: ChunkKind,
    pub bytes: &'a [u8],
    pub body: &'a [u8],
}

impl<'a> Chunk<'a> {
    pub fn read(reader: &mut Reader<'a>) -> Result<Self, Refusal> {
        let start = reader.rest();
        if !reader.take(UNHASHED)?.starts_with(&MAGIC) {
            return Err(Refusal::Damaged("it is not Automerge data"));
        }
        let kind = match reader.byte()? {
            0 => ChunkKind::Document,
            1 => ChunkKind::Change,
            2 => ChunkKind::DeflatedChange,
            3 => ChunkKind::Bundle,
            _ => return Err(Refusal::Damaged("it is no change, bundle or document")),
        };
        let body = reader.prefixed()?;
        Ok(Self { kind, body, bytes: &start[..start.len() - reader.rest().len()] })
    }
}

/// How much more one message may decode to.
pub(super) struct Budget(usize);

impl Budget {
    pub fn for_message() -> Self {
        Self(limits::DECODED_BYTES)
    }

    pub fn spend(&mut self, bytes: usize) -> Result<(), Refusal> {
        let left = self.0.checked_sub(bytes);
        self.0 = left.unwrap_or(0);
        left.map(drop).ok_or(Refusal::DECODED_SIZE)
    }

    pub fn inflate(&mut self, deflated: &[u8]) -> Result<Vec<u8>, Refusal> {
        let mut inflated = Vec::new();
        let read =
            flate2::bufread::DeflateDecoder::new(deflated).take(self.0 as u64 + 1).read_to_end(&mut inflated);
        self.spend(inflated.len())?;
        read.map_err(|_| Refusal::Damaged("it does not inflate"))?;
        Ok(inflated)
    }
}
