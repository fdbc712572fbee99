//! The registry's side: checking files, official lists, and deliveries.

pub mod check;
pub mod codes;
mod command;
pub mod delivery;
pub mod hospitals;
mod labels;
mod reference;
mod routes;
mod xml;

use serde::{Deserialize, Serialize};

use crate::{Problem, problem::Kind, spreadsheet::SheetError};
pub use command::Command;
pub use delivery::run_deliveries;
pub use routes::routes;

#[doc(hidden)]
pub use crate::app::rulebook;
pub use crate::export::{BUILT_IN as BUILT_IN_LAYOUT, Layout, WrittenSet};

const BAD_SHEET: Kind = Kind::new(400, "bad-sheet", "Die Tabelle lässt sich nicht lesen.");

/// A row of an imported sheet that seems to hold something, and was not taken.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct SkippedRow {
    pub row: usize,
    pub text: String,
    pub reason: String,
}

impl SkippedRow {
    fn new(row: usize, text: &str, reason: impl Into<String>) -> Self {
        Self { row, text: xml::excerpt(text), reason: reason.into() }
    }
}

/// The quality officer reads these in the office and at the command line alike, so both get the German.
fn refusal(kind: Kind, message: impl Into<String>) -> Problem {
    let message = message.into();
    kind.because(&message).in_german(message)
}

fn bad_sheet(error: SheetError) -> Problem {
    refusal(BAD_SHEET, error.to_string())
}
