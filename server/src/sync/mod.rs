//! An entry's way from one crew's socket to the other's.
//!
//! `socket` reads a frame, [`Incoming`] checks it, `inbox` queues it for the [`Hub`], which commits
//! and only then replies through each `outbox`. [`Service`] is the thread that runs the hub.

mod document;
mod hub;
mod inbox;
mod incoming;
pub mod limits;
mod outbox;
mod refused;
mod service;
mod socket;
pub(crate) mod urgent;
mod websocket;

use utoipa_axum::{router::OpenApiRouter, routes};

use crate::App;
pub use document::{StoredDocument, StoredEntry, WriteError, write_entries};
pub use hub::{ConnectionId, Effect, Event, Hub};
pub use incoming::{Closing, Incoming};
pub use service::Service;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(socket::open)).routes(routes!(refused::list))
}
