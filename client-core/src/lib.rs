//! The Rendezvous record, its rulebook and its sync protocol.
//!
//! Nothing here does I/O, reads a clock or draws randomness, except [`client`] behind its feature.

#[cfg(feature = "client")]
pub mod client;
pub mod dispatch;
pub mod ids;
pub mod missions;
pub mod projection;
pub mod record;
pub mod rulebook;
pub mod sync;

pub use ids::{DocumentId, EntryId, JoinCode, UnitId};
