//! Running the server: health, metrics, logs, upkeep and backups.

pub mod backup;
mod health;
pub mod logging;
pub(crate) mod retention;
mod timekeeper;
pub mod upkeep;
pub mod verify;

pub use health::{metrics, routes};

#[doc(hidden)]
pub use crate::app::{Metrics, observe};
