//! A record's life: joining, linking, signing, finalizing, amending, erasing.

mod erasure;
mod export;
mod followers;
mod history;
mod links;
mod load;
mod membership;
mod office_entries;
mod preview;
mod reason;
mod review;
mod routes;
mod settle;
mod signing;
mod status;

pub use erasure::{erase, erase_expired};
pub use export::{Revision, current_export, digest as export_digest};
pub(crate) use export::{is_export_taken_back, sets_digest};
pub use history::{AuditEntry, RecordContents, contents};
pub use links::{LinkTarget, decide_link, link, propose_link, unlink};
pub use load::LoadedRecord;
pub use membership::{Joined, admit, create_document, decide_join, join, leave, membership_of, remove_unit};
pub use office_entries::{OfficeEntry, write_for_office};
pub use reason::Reason;
pub use review::{Review, UnitReview};
pub use routes::routes;
pub(crate) use settle::{is_damage, keep_settled};
pub use settle::{settle, settle_if_stale, settle_stale, settled};
pub use signing::{SignRequest, sign};
pub use status::{RecordStatus, status};

#[doc(hidden)]
pub use crate::access::{may_see, require_access};
#[doc(hidden)]
pub use membership::membership_of as standing;
