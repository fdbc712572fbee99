//! What one frame and one document may hold. A long resuscitation has about 600 entries.

const KIB: usize = 1024;
const MIB: usize = 1024 * KIB;

pub const FRAME_BYTES: usize = 16 * MIB;
/// The changes of one frame, once inflated and with their runs expanded.
pub const DECODED_BYTES: usize = 16 * MIB;
pub const EPHEMERAL_BYTES: usize = 16 * KIB;
pub const PEER_ID_BYTES: usize = 256;

/// Leaves room for a drawn signature.
pub const ENTRY_BYTES: usize = 256 * KIB;
pub const ENTRY_ID_BYTES: usize = 256;
pub const ACTOR_BYTES: usize = 64;
/// A change's commit message, and its author.
pub const ANNOTATION_BYTES: usize = KIB;

pub const DOCUMENT_ENTRIES: usize = 20_000;
pub const DOCUMENT_CHANGES: usize = 25_000;
/// Every load of a document on a device that then writes is one actor.
pub const DOCUMENT_ACTORS: usize = 2_000;
/// Below [`FRAME_BYTES`], so that a whole document always fits into one frame.
pub const DOCUMENT_BYTES: usize = 15 * MIB;
