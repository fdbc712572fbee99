//! The Rendezvous record, its rulebook and its sync.
//!
//! Nothing here does I/O, reads a clock or draws randomness, except [`client`] behind its feature.

#[cfg(feature = "client")]
pub mod client;
pub mod dispatch;
pub mod ids;
pub mod projection;
pub mod record;
pub mod rulebook;
pub mod scripts;
pub mod summary;
pub mod sync;
pub mod vocabulary;

pub use ids::{DocumentId, EntryId, JoinCode, UnitId};
#[doc(hidden)]
pub use scripts as missions;
