//! Running the server: health, metrics, logs, upkeep and backups.

pub mod backup;
mod health;
pub mod logging;
mod metrics;

pub use health::{metrics, routes};
pub use metrics::{Metrics, observe};
pub mod upkeep;
pub mod verify;
