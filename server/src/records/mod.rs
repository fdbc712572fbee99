//! A record's life: joining, linking, signing, finalizing, amending, erasing.

mod by_unit;
mod clocks;
mod erasure;
mod export;
mod followers;
mod history;
mod inherited;
mod links;
mod load;
mod membership;
mod names;
mod office_entries;
mod preview;
mod reason;
mod renewal;
mod retention;
mod review;
mod revising;
mod routes;
mod separation;
mod settle;
mod signing;
mod status;
mod summary;
mod undoing;

pub(crate) use by_unit::sections_with_units;
pub use erasure::erase;
pub(crate) use erasure::erase_unlogged;
pub use export::{Revision, current_export, digest as export_digest};
pub(crate) use export::{is_export_taken_back, sets_digest};
pub(crate) use history::ServedContents;
pub use history::{AuditEntry, RecordContents, contents};
pub use links::{LinkTarget, decide_link, link, propose_link, unlink};
pub use load::LoadedRecord;
pub use membership::{Joined, admit, create_document, decide_join, join, leave, membership_of, remove_unit};
pub use office_entries::{OfficeEntry, write_for_office};
pub use reason::Reason;
pub(crate) use renewal::keep_renewed;
pub use retention::erase_expired;
pub(crate) use retention::{Expired, ExpiredRecord, erase_unchanged};
pub use review::{Review, UnitReview};
pub(crate) use revising::recode;
pub use routes::routes;
pub(crate) use settle::{is_damage, keep_settled};
pub use settle::{settle, settle_if_stale, settle_stale, settled};
pub use signing::{SignRequest, sign};
pub use status::{RecordStatus, status};
pub(crate) use summary::{summary_context, summary_of};

#[doc(hidden)]
pub use crate::access::{may_see, require_access};
#[doc(hidden)]
pub use membership::membership_of as standing;
