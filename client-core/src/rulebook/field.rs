use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Serialize, ts_rs::TS)]
#[ts(export)]
pub struct Section {
    /// In ASCII.
    pub name: String,
    /// As in the XML.
    pub element: String,
    pub label: String,
}

#[derive(Debug, Clone, Serialize, ts_rs::TS)]
#[ts(export)]
pub struct Field {
    /// In ASCII, as in the record's paths.
    pub name: String,
    /// As in the XML.
    pub element: String,
    pub label: String,
    pub help: String,
    pub section: usize,
    pub scope: FieldScope,
    pub format: FieldFormat,
    /// What a number is padded to, or how many digits there must be (0: any).
    pub width: usize,
    pub decimals: u32,
    pub unit: Option<String>,
    /// Within a section that is present.
    pub mandatory: bool,
    pub repeats: bool,
    /// Ascending. For a number, the special values outside its range.
    pub codes: Vec<Code>,
    /// Its code for "nicht dokumentiert" or "keine".
    pub default: Option<String>,
    /// The default is our assumption, which an official list replaces.
    pub default_provisional: bool,
    /// Its name in the `values` of a findings event.
    pub finding: Option<String>,
}

/// Where a field is usually entered.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ts_rs::TS)]
#[serde(rename_all = "kebab-case")]
#[ts(export)]
pub enum FieldScope {
    #[default]
    Unit,
    Patient,
    Timeline,
    /// Never entered: entries for it are ignored.
    Computed,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ts_rs::TS)]
#[serde(rename_all = "kebab-case")]
#[ts(export)]
pub enum FieldFormat {
    /// One of the field's codes.
    #[default]
    Code,
    /// Digits whose leading zeros count.
    Digits,
    Number,
    Text,
    Date,
    /// A date of which only month and year are exported.
    BirthMonth,
    /// Years and months.
    Age,
    Instant,
    /// A time of day.
    Clock,
}

#[derive(Debug, Clone, Serialize, ts_rs::TS)]
#[ts(export)]
pub struct Code {
    pub code: String,
    pub label: String,
    /// What conditions compare it by.
    pub key: i64,
}

impl Field {
    pub fn label_of(&self, code: &str) -> Option<&str> {
        self.codes.iter().find(|candidate| candidate.code == code).map(|found| found.label.as_str())
    }

    pub(super) fn has_code_with_key(&self, key: i64) -> bool {
        self.codes.binary_search_by_key(&key, |code| code.key).is_ok()
    }
}
