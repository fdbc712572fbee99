//! The resuscitation register: a row for each patient, its CSV file, and the Utstein counts.

pub mod register;
mod routes;
pub mod utstein;

pub(crate) use register::record_settled;
pub(crate) use routes::routes;
