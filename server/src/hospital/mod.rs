//! Pre-notification: a crew announces its patient in [`announcing`], and the hospital's [`board`] shows
//! that `patient` from the live record.

pub mod announcing;
pub mod board;
mod patient;
mod routes;

pub use announcing::record_settled;
pub use routes::routes;
