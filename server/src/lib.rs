//! The Rendezvous server.
//!
//! An entry's way: [`sync`] checks, commits and relays it; [`records`] projects, validates and
//! finalizes; `export` writes the XML, and [`registry`] delivers it. All SQL is in [`store`].

// They panic when the reader has gone.
#![warn(clippy::print_stdout, clippy::print_stderr)]

pub mod access;
pub mod app;
pub mod cli;
pub mod demo;
pub mod dispatch;
mod export;
mod extract;
pub mod fhir;
pub mod hospital;
pub mod http;
pub mod office;
pub mod ops;
pub mod problem;
pub mod quality;
pub mod records;
pub mod registry;
mod resuscitation;
pub mod settings;
pub mod spreadsheet;
pub mod store;
pub mod sync;
pub mod tls;

pub use app::{App, Context};
pub use problem::Problem;
