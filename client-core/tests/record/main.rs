//! The record, the rulebook and the projection, without a server.

mod missions;
mod story;
