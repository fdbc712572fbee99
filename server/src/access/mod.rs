//! Who is calling: tokens, accounts, devices and their limits.

mod caller;
mod device_setup;
pub mod devices;
pub mod passwords;
mod rate_limit;
mod routes;
pub mod sessions;
pub mod tokens;
pub mod totp;

pub use caller::{Admin, Caller, Device, Dispatcher, HospitalStaff, Office};
pub use rate_limit::RateLimiter;
pub use routes::routes;
