//! Who is calling: tokens, accounts, devices and their limits.

mod caller;
mod device_setup;
pub mod devices;
pub mod passwords;
mod permission;
mod routes;
pub mod sessions;
mod spare_tickets;
pub mod tokens;
pub mod totp;

pub use caller::{Admin, Caller, Device, Dispatcher, HospitalStaff, Office};
pub(crate) use permission::unknown_record;
pub use permission::{may_see, require_access};
pub use routes::routes;

#[doc(hidden)]
pub use crate::app::RateLimiter;
