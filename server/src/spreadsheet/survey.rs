//! What a preview says about a file's sheets, columns and words, and what the user answers.

use std::{collections::BTreeMap, io};

use serde::{Deserialize, Deserializer, Serialize, de::Error};

/// How a file was read.
#[derive(Debug, Clone, Default, Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub(crate) struct TableSurvey {
    /// The columns that the import knows.
    pub columns: Vec<&'static str>,
    /// The visible sheets that hold something.
    pub sheets: Vec<SurveyedSheet>,
    /// Words that mean nothing to the import, unless the mapping says what they stand for.
    pub unknown: Vec<UnknownWords>,
    /// Names every sheet and column that was not used, in German.
    pub unused: Vec<String>,
}

#[derive(Debug, Clone, Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub(crate) struct SurveyedSheet {
    /// Empty for a CSV file.
    pub name: String,
    pub headings: Vec<SurveyedHeading>,
}

#[derive(Debug, Clone, Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub(crate) struct SurveyedHeading {
    /// With the column's letter if it has no heading, or shares it.
    pub text: String,
    /// The first value below it.
    pub example: String,
    /// What it was taken for.
    pub column: Option<&'static str>,
}

#[derive(Debug, Clone, Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub(crate) struct UnknownWords {
    pub column: &'static str,
    pub words: Vec<String>,
    /// What each may stand for.
    pub choices: Vec<String>,
}

/// The user's answers. They hold for all sheets.
#[derive(Debug, Clone, Default, Deserialize, ts_rs::TS)]
#[serde(default, deny_unknown_fields)]
#[ts(export)]
pub(crate) struct TableMapping {
    pub skip_sheets: Vec<String>,
    /// From a heading to the column that it is, or to the empty text if it is none.
    pub columns: BTreeMap<String, String>,
    /// For each column, from a word to the one that it stands for.
    pub words: BTreeMap<String, BTreeMap<String, String>>,
}

/// A route's parameter.
#[derive(Debug, Default, Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
pub(crate) struct MappingQuery {
    /// JSON, each key optional: `{"skip_sheets": [NAME], "columns": {HEADING: COLUMN}, "words": {COLUMN: {WORD: CHOICE}}}`.
    #[serde(default, deserialize_with = "from_json")]
    #[param(value_type = Option<String>)]
    pub mapping: TableMapping,
}

fn from_json<'de, D: Deserializer<'de>>(deserializer: D) -> Result<TableMapping, D::Error> {
    serde_json::from_str(&String::deserialize(deserializer)?).map_err(D::Error::custom)
}

impl TableSurvey {
    pub fn print_unused(&self, out: &mut impl io::Write) -> io::Result<()> {
        self.unused.iter().try_for_each(|what| writeln!(out, "unused    {what}"))
    }

    pub fn note_hidden(&mut self, sheets: &[String]) {
        sheets.iter().for_each(|name| self.note_sheet(name, "Es ist ausgeblendet."));
    }

    pub fn note_sheet(&mut self, name: &str, why: &str) {
        self.unused.push(format!("{}: {why}", sheet_title(name)));
    }

    pub fn note_columns(&mut self, sheet: Option<&str>, headings: &[&str]) {
        if !headings.is_empty() {
            let place = sheet.map(|name| format!(" im Blatt „{name}“")).unwrap_or_default();
            self.unused.push(format!("{}{place}", columns(headings)));
        }
    }
}

fn sheet_title(name: &str) -> String {
    if name.is_empty() { "Die Tabelle".to_owned() } else { format!("Blatt „{name}“") }
}

pub(super) fn columns(names: &[&str]) -> String {
    format!("{} {}", if names.len() == 1 { "Spalte" } else { "Spalten" }, quoted(names))
}

pub(super) fn quoted(names: &[&str]) -> String {
    names.iter().map(|name| format!("„{name}“")).collect::<Vec<_>>().join(", ")
}
