//! The vocabulary as it is parsed. docs/contributors/vocabulary.md explains the members.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

#[derive(Debug, Serialize, TS)]
#[ts(export)]
#[non_exhaustive]
pub struct Vocabulary {
    /// The summary's, in its order.
    pub sections: Vec<VocabularySection>,
    /// What stands under `patient/`, `unit/<unit>/` and `dispatch/<unit>/`.
    pub facts: Vec<Fact>,
    /// The keys of a findings event's `values`, in the order of xABCDE.
    pub findings: Vec<Fact>,
    pub measures: Vec<Fact>,
    pub topics: Vec<Topic>,
    pub drugs: DrugVocabulary,
    pub lists: BTreeMap<String, Vec<Choice>>,
    /// The terms of `Diagnose` that are injuries.
    pub(crate) injuries: Vec<String>,
    pub(crate) spoken: Vec<String>,
    pub(crate) death: Vec<String>,
    pub(crate) negation: Negation,
    pub(crate) doubts: DoubtWindows,
    pub(crate) lapses: Vec<Lapse>,
    pub(crate) signals: Vec<SignRule>,
    pub(crate) contradictions: Vec<SignRule>,
    pub(crate) words: BTreeMap<String, String>,
}

#[derive(Debug, Serialize, TS)]
#[ts(export)]
#[non_exhaustive]
pub struct VocabularySection {
    pub id: String,
    pub title: String,
}

/// A fact, a finding or a kind of measure.
#[derive(Debug, Serialize, TS)]
#[ts(export)]
#[non_exhaustive]
pub struct Fact {
    pub name: String,
    pub label: String,
    #[serde(rename = "type")]
    pub kind: FactType,
    pub scope: FactScope,
    pub section: String,
    pub rank: Rank,
    pub unit: Option<String>,
    /// In plain words. For a number, the special values outside its range.
    pub options: Vec<Choice>,
    pub possible: Option<(f64, f64)>,
    /// Outside it a value is more often a slip of the finger than true, and entry asks whether it is right.
    pub plausible: Option<(f64, f64)>,
    /// Rows of the age in months below which one applies, the lowest and the highest value.
    pub usual: Vec<(f64, f64, f64)>,
    pub alert: Vec<String>,
    /// Values that say nothing worth a line.
    pub silent: Vec<String>,
    /// The rulebook has it, and the registry may get it.
    pub mind: bool,
    /// Stored as `patient/<name>/<value>` with `true` or `false`.
    pub ticks: bool,
    pub identifying: bool,
    /// A unit's fact that stands once where the units agree.
    pub agreed: bool,
    /// A new value is a turn of events, and no correction.
    pub changes: bool,
    /// Two crews' texts can both be kept.
    pub joinable: bool,
    /// The key of the line that tells it together with others.
    pub told_by: Option<String>,
    /// The screen of the crew app that asks for it.
    pub step: Option<String>,
    pub site: Option<InjurySite>,
    /// A finding's letter in xABCDE.
    pub group: String,
    /// A measure's words need its label in front.
    pub labelled: bool,
    /// An arrest or a ROSC overtakes this finding.
    pub circulation: bool,
    /// Values that fit an arrest. One overtakes all others.
    pub arrest_signs: Vec<String>,
    pub begins_arrest: Vec<String>,
    pub fhir: Option<FhirCodes>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
#[ts(export)]
#[non_exhaustive]
pub enum FactType {
    Text,
    Number,
    Choice,
    /// `true` or `false`.
    Flag,
    Date,
    Instant,
    /// Years and months, as `070:00`.
    Age,
    /// A term of the rulebook's.
    Term,
    Refusal,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
#[ts(export)]
#[non_exhaustive]
pub enum FactScope {
    Patient,
    Unit,
}

/// How much something matters at a handover.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS, utoipa::ToSchema)]
#[serde(rename_all = "kebab-case")]
#[ts(export)]
#[non_exhaustive]
pub enum Rank {
    /// No reader may drop it.
    Vital,
    Usual,
    /// For the paper, the office and FHIR.
    Detail,
    /// For the registry or the app, and for no reader.
    Internal,
}

#[derive(Debug, Clone, Serialize, TS)]
#[ts(export)]
#[non_exhaustive]
pub struct Choice {
    pub value: String,
    pub label: String,
}

/// The fact holds a severity, and counts beside the diagnosis `<of>-<severity>`.
#[derive(Debug, Serialize, Deserialize, TS)]
#[serde(deny_unknown_fields)]
#[ts(export)]
#[non_exhaustive]
pub struct InjurySite {
    pub of: String,
    pub label: String,
}

#[derive(Debug, Default, Serialize, Deserialize, TS)]
#[serde(default, deny_unknown_fields)]
#[ts(export)]
#[non_exhaustive]
pub struct FhirCodes {
    pub loinc: Vec<String>,
    pub ucum: Option<String>,
    /// It is of FHIR's category `vital-signs`.
    pub vital: bool,
    /// The LOINC code of the observation of which it is a component.
    pub panel: Option<String>,
    /// The interpretation of a special value.
    pub off_scale: BTreeMap<String, String>,
}

#[derive(Debug, Default, Serialize, Deserialize, TS)]
#[serde(default, deny_unknown_fields)]
#[ts(export)]
#[non_exhaustive]
pub struct Topic {
    pub name: String,
    pub label: String,
    pub section: String,
    pub alert: bool,
    pub negatable: bool,
    pub also: Vec<String>,
    pub mentions: Vec<String>,
    pub mention_alerts: bool,
}

#[derive(Debug, Default, Serialize, Deserialize, TS)]
#[serde(deny_unknown_fields)]
#[ts(export)]
#[non_exhaustive]
pub struct DrugVocabulary {
    pub taken_before: Vec<String>,
    pub units: Vec<DoseUnit>,
}

#[derive(Debug, Serialize, Deserialize, TS)]
#[serde(deny_unknown_fields)]
#[ts(export)]
#[non_exhaustive]
pub struct DoseUnit {
    pub value: String,
    pub ucum: String,
    pub mass: Option<u32>,
    #[serde(default)]
    pub spellings: Vec<String>,
}

#[derive(Debug, Default, Serialize, Deserialize, TS)]
#[serde(deny_unknown_fields)]
#[ts(export)]
pub(crate) struct Negation {
    pub none: String,
    pub denials: Vec<String>,
    pub fillers: Vec<String>,
    pub unknown: Vec<String>,
}

#[derive(Debug, Default, Serialize, Deserialize, TS)]
#[serde(deny_unknown_fields)]
#[ts(export)]
pub(crate) struct DoubtWindows {
    pub double_tap: i64,
    pub outsiders: Vec<String>,
    pub two_crews: BTreeMap<String, i64>,
}

#[derive(Debug, Default, Serialize, Deserialize, TS)]
#[serde(default, deny_unknown_fields)]
#[ts(export)]
pub(crate) struct Lapse {
    pub facts: Vec<String>,
    pub values: Vec<String>,
    #[serde(rename = "while")]
    pub reason: Option<String>,
    #[serde(rename = "in")]
    pub among: Vec<String>,
    pub once: bool,
    pub needed: bool,
    /// The facts lapse when this one does.
    pub with: Option<String>,
    pub unless: Option<String>,
}

#[derive(Debug, Default, Serialize, Deserialize, TS)]
#[serde(default, deny_unknown_fields)]
#[ts(export)]
pub(crate) struct SignRule {
    pub id: String,
    pub label: String,
    pub when: Vec<Vec<String>>,
    pub details: Vec<String>,
}
