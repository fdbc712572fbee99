use serde::{Deserialize, Serialize};

use super::{Condition, Ranges};

/// How a unit's data set is computed from the record.
#[derive(Debug, Clone, Serialize, ts_rs::TS)]
#[ts(export)]
pub struct ProjectionRules {
    /// The field with the unit's patient contact.
    pub contact: Option<usize>,
    /// The field with the unit's handover time.
    pub handover: Option<usize>,
    pub first_minutes: u16,
    pub handover_minutes: u16,
    pub after_handover_minutes: u16,
    pub no_patient: Condition,
    pub seen_without_patient: Vec<usize>,
    pub exported_first: Condition,
    /// Sections that go out when the condition holds and they are allowed, even if not required.
    pub also_exported: Vec<(usize, Condition)>,
    pub identity: Option<KeyFields>,
    /// In the order in which they run.
    pub derivations: Vec<Derivation>,
}

/// The key must be unique within its scope and the date's year.
#[derive(Debug, Clone, Copy, Serialize, ts_rs::TS)]
#[ts(export)]
pub struct KeyFields {
    pub key: usize,
    pub scope: usize,
    pub date: usize,
}

#[derive(Debug, Clone, Serialize, ts_rs::TS)]
#[ts(export)]
pub struct Derivation {
    pub field: usize,
    pub when: Condition,
    /// Runs even if a value was entered.
    pub overrides_entry: bool,
    pub method: DerivationMethod,
    /// The value if the method finds nothing.
    pub otherwise: Option<String>,
}

#[derive(Debug, Clone, Serialize, ts_rs::TS)]
#[serde(tag = "from", rename_all = "kebab-case")]
#[ts(export)]
pub enum DerivationMethod {
    FirstFinding,
    HandoverFinding,
    LatestFinding,
    Measures { implied: Vec<ImpliedMeasure> },
    Drugs,
    FirstDrug { field: usize, ranges: Ranges },
    TickedTerms { leading: String },
    TickedCodes,
    Cpr { step: String, last: bool, take: CprPart },
    EarlierUnit { unit: Condition, time: usize, yes: String, no: String },
    OtherUnit { prefer: Condition },
    LocalDate { of: usize },
    Age { born: usize, on: usize },
    Cases { cases: Vec<(Condition, String)> },
    Score { parts: Vec<Vec<(Condition, Option<u16>)>>, least: u16, unknown: String },
    Difference { of: usize, minus: usize, unknown: String },
}

/// A measure that goes without saying once the finding is documented.
#[derive(Debug, Clone, Serialize, Deserialize, ts_rs::TS)]
#[serde(deny_unknown_fields)]
#[ts(export)]
pub struct ImpliedMeasure {
    pub finding: String,
    pub code: String,
    pub unless: Option<String>,
}

/// What a field takes from a resuscitation step.
#[derive(Debug, Clone, Serialize, Deserialize, ts_rs::TS)]
#[serde(rename_all = "kebab-case")]
#[ts(export)]
pub enum CprPart {
    At,
    By,
    Code(String),
}
