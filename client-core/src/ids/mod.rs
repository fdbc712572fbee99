//! The ids that name records, units and entries.

mod document;
mod join_code;
mod names;

pub use document::{DocumentId, InvalidDocumentId};
pub use join_code::{InvalidJoinCode, JoinCode};
pub use names::{EntryId, InvalidName, UnitId};
