//! Quality indicators: worked out for each patient when a record settles, and summed up on request.

mod csv;
mod definitions;
mod facts;
mod report;
mod routes;
mod selection;

pub use facts::record_settled;
pub use routes::routes;
