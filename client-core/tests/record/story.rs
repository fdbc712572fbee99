//! Builds small records for tests to ask questions of.

use std::sync::LazyLock;

use jiff::tz::TimeZone;
use rendezvous_client_core::rulebook::{Rulebook, Rules};

pub static BERLIN: LazyLock<TimeZone> = LazyLock::new(|| TimeZone::get("Europe/Berlin").unwrap());

pub fn rules(profile: &str) -> Rules<'static> {
    Rules::new(Rulebook::mind31(), profile, &BERLIN).unwrap()
}
