//! From the alarm to the crews' records.
//!
//! [`reports`] takes what the control centre says about an [`incident`], [`attendance`] decides which units
//! share a record, and `facts` writes it all there. Nothing is ever read back out of a record for the
//! control centre.

pub mod attendance;
mod catalogue_file;
mod catalogue_routes;
pub mod catalogues;
mod command;
mod facts;
pub mod incident;
mod matching;
pub mod reports;
mod routes;
mod views;

use utoipa_axum::router::OpenApiRouter;

use crate::{App, Context, problem::Result, records::Review, resuscitation, store::Tx};
pub use command::Command;
pub(crate) use matching::offer_links;

#[doc(hidden)]
pub use {
    crate::resuscitation::{register, utstein},
    attendance as seating, incident as mission,
};

/// With those of the resuscitation register.
pub fn routes() -> OpenApiRouter<App> {
    routes::routes().merge(catalogue_routes::routes()).merge(resuscitation::routes())
}

#[doc(hidden)]
pub fn record_settled(tx: &mut Tx, cx: &Context, review: &Review) -> Result<()> {
    resuscitation::record_settled(tx, cx, review)?;
    offer_links(tx, cx, &review.loaded)
}
