//! The record, the rulebook and the projection, without a server.

mod account;
mod account_properties;
mod damaged_input;
mod derivations;
mod entries;
mod merging;
mod missions;
mod rulebook;
mod scores;
mod signatures;
mod story;
mod timeline;
