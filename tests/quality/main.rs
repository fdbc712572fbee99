//! The quality indicators and the demo's invented year, through the real server.

mod counting;
mod indicators;
mod patients;
mod year;
