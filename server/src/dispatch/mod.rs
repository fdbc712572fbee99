//! From the alarm to the resuscitation register.
//!
//! [`reports`] takes what the control centre says about a [`mission`], `seating` decides which units
//! share a record, and `facts` writes it all there. Nothing is ever read back out of a record for the
//! control centre.

mod catalogue_file;
mod catalogue_routes;
pub mod catalogues;
mod command;
mod facts;
mod matching;
pub mod mission;
pub mod register;
mod register_routes;
pub mod reports;
mod routes;
pub mod seating;
pub mod utstein;
mod views;

use utoipa_axum::router::OpenApiRouter;

use crate::{App, Context, problem::Result, records::Review, store::Tx};
pub use command::Command;

pub fn routes() -> OpenApiRouter<App> {
    routes::routes().merge(catalogue_routes::routes()).merge(register_routes::routes())
}

/// Keeps the register's row current, and offers links to records of the same mission.
pub fn record_settled(tx: &mut Tx, cx: &Context, review: &Review) -> Result<()> {
    register::index(tx, review)?;
    matching::offer_links(tx, cx, &review.loaded)
}
