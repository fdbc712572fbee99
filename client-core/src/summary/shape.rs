//! What the summary gives. Instants are RFC 3339 in UTC, and all text is German and complete.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use ts_rs::TS;
use utoipa::ToSchema;

use crate::vocabulary::Rank;

/// What a record cannot know by itself. Names that it has stored go before these.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, TS)]
#[ts(export)]
#[non_exhaustive]
pub struct SummaryContext {
    /// Names by id.
    pub units: BTreeMap<String, String>,
    pub staff: BTreeMap<String, String>,
    pub hospitals: Vec<NamedHospital>,
    /// By unit and fact, what the master data said at the time: the names of its station and its service.
    pub master_data: BTreeMap<String, BTreeMap<String, String>>,
    /// By unit, how many seconds its clock is known to have been ahead.
    pub clocks: BTreeMap<String, i64>,
    /// In milliseconds since 1970. It stands for the mission's day only in a record without any time.
    pub now: i64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS, ToSchema)]
#[ts(export)]
#[non_exhaustive]
pub struct NamedHospital {
    /// Missing for a destination that is none of the service's hospitals, or cannot be told from another.
    pub id: Option<String>,
    pub name: String,
    pub number: String,
}

impl NamedHospital {
    pub fn new(id: String, name: String, number: String) -> Self {
        Self { id: Some(id), name, number }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, TS, ToSchema)]
#[ts(export)]
#[non_exhaustive]
pub struct PatientSummary {
    /// In the order of a handover. One without lines is left out.
    pub sections: Vec<SummarySection>,
    pub doubts: Vec<Doubt>,
    /// What a hospital must prepare for.
    pub signals: Vec<Signal>,
    /// The stored values that hold for the patient, by the vocabulary's names. None is disputed or has lapsed.
    pub facts: BTreeMap<String, Vec<String>>,
    pub units: Vec<SummaryUnit>,
    pub age: Option<PatientAge>,
    /// The leading one first.
    pub diagnoses: Vec<SummaryDiagnosis>,
    pub destination: Option<NamedHospital>,
    pub death: Option<Death>,
    pub resuscitation: ResuscitationState,
    /// In the order of xABCDE.
    pub findings: Vec<FindingCourse>,
    /// In the order of the first doses.
    pub drugs: Vec<DrugTotal>,
    /// Every event, withdrawn ones too, oldest first.
    pub course: Vec<CourseEvent>,
}

#[derive(Debug, Clone, PartialEq, Serialize, TS, ToSchema)]
#[ts(export)]
#[non_exhaustive]
pub struct SummarySection {
    pub id: String,
    pub title: String,
    pub lines: Vec<SummaryLine>,
}

#[derive(Debug, Clone, PartialEq, Serialize, TS, ToSchema)]
#[ts(export)]
#[non_exhaustive]
pub struct SummaryLine {
    /// The name of its fact, finding or topic, or else the kind of line.
    pub key: String,
    pub label: String,
    /// The value with its note.
    pub text: String,
    pub value: String,
    /// When, and whatever else must be said of the value. It may be empty, and must not be dropped.
    pub note: String,
    pub tone: LineTone,
    pub rank: Rank,
    /// It tells who the patient is, and so stays off a board.
    pub identifying: bool,
    /// For a line about one vehicle.
    pub unit: Option<String>,
    /// Where it comes from.
    pub paths: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, TS, ToSchema)]
#[serde(rename_all = "kebab-case")]
#[ts(export)]
#[non_exhaustive]
pub enum LineTone {
    Plain,
    /// A danger, or a value outside the usual range.
    Alert,
    /// Disputed, doubted or contradicted.
    Unsettled,
    /// It was true, and no longer is.
    Overtaken,
    /// Nobody has said anything.
    Missing,
}

/// Events that may be one, written more than once.
#[derive(Debug, Clone, PartialEq, Serialize, TS, ToSchema)]
#[ts(export)]
#[non_exhaustive]
pub struct Doubt {
    /// If they are one, the first stays.
    pub paths: Vec<String>,
    pub text: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, TS, ToSchema)]
#[ts(export)]
#[non_exhaustive]
pub struct Signal {
    pub id: String,
    pub label: String,
    /// What goes with it, such as a stroke's onset and deficits.
    pub details: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, TS, ToSchema)]
#[ts(export)]
#[non_exhaustive]
pub struct SummaryUnit {
    pub id: String,
    pub name: String,
    /// Its own stored values that hold, else the control centre's.
    pub facts: BTreeMap<String, Vec<String>>,
}

#[derive(Debug, Clone, PartialEq, Serialize, TS, ToSchema)]
#[ts(export)]
#[non_exhaustive]
pub struct PatientAge {
    pub months: i64,
    pub estimated: bool,
    pub text: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, TS, ToSchema)]
#[ts(export)]
#[non_exhaustive]
pub struct SummaryDiagnosis {
    pub term: String,
    /// With its sides.
    pub text: String,
    /// Such as "linkes Bein".
    pub sites: Vec<String>,
    pub leading: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, TS, ToSchema)]
#[ts(export)]
#[non_exhaustive]
pub struct Death {
    pub at: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, TS, ToSchema)]
#[ts(export)]
#[non_exhaustive]
pub struct ResuscitationState {
    pub phase: ArrestPhase,
    /// The state in one line. It is empty if there was no arrest.
    pub text: String,
    pub arrests: Vec<SummaryArrest>,
    /// The codes of the first rhythm that was noted in the first arrest.
    pub first_rhythm: Vec<String>,
    /// If every doubt is one shock, and if none is.
    pub fewest_shocks: usize,
    pub most_shocks: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, TS, ToSchema)]
#[serde(rename_all = "kebab-case")]
#[ts(export)]
#[non_exhaustive]
pub enum ArrestPhase {
    None,
    /// An arrest's rhythm, and no step of a resuscitation.
    Arrest,
    Running,
    Rosc,
    Stopped,
}

#[derive(Debug, Clone, PartialEq, Serialize, TS, ToSchema)]
#[ts(export)]
#[non_exhaustive]
pub struct SummaryArrest {
    /// Missing if only its end was recorded.
    pub from: Option<String>,
    pub to: Option<String>,
    pub rosc: bool,
}

/// One finding's earliest and latest value. Both pressures are one finding, and so are the GCS and its parts.
#[derive(Debug, Clone, PartialEq, Serialize, TS, ToSchema)]
#[ts(export)]
#[non_exhaustive]
pub struct FindingCourse {
    pub name: String,
    pub label: String,
    /// Its letter in xABCDE.
    pub group: String,
    /// Missing if there is only one.
    pub first: Option<FindingReading>,
    pub last: FindingReading,
}

#[derive(Debug, Clone, PartialEq, Serialize, TS, ToSchema)]
#[ts(export)]
#[non_exhaustive]
pub struct FindingReading {
    pub path: String,
    pub at: Option<String>,
    /// With its unit. Disputed versions are joined by "oder".
    pub text: String,
    /// The time, and whether it is disputed, overtaken or corrected.
    pub note: String,
    /// `alert` is outside the usual range for the age.
    pub tone: LineTone,
}

#[derive(Debug, Clone, PartialEq, Serialize, TS, ToSchema)]
#[ts(export)]
#[non_exhaustive]
pub struct DrugTotal {
    pub term: String,
    pub name: String,
    /// Such as `350 µg`, with both readings while a dose is in doubt. It is empty if no dose is known.
    pub total: String,
    /// The last rate that was noted. It is no part of the total.
    pub rate: Option<DrugRate>,
    /// Its events that are valid or disputed.
    pub paths: Vec<String>,
    pub line: SummaryLine,
}

#[derive(Debug, Clone, PartialEq, Serialize, TS, ToSchema)]
#[ts(export)]
#[non_exhaustive]
pub struct DrugRate {
    pub path: String,
    pub text: String,
    /// Its rate is not 0, and the patient has not died.
    pub running: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, TS, ToSchema)]
#[ts(export)]
#[non_exhaustive]
pub struct CourseEvent {
    pub path: String,
    pub state: EventState,
    /// Missing if it cannot be read.
    pub at: Option<String>,
    /// Who first recorded it: the unit's id, and the vehicle and person by name.
    pub unit: String,
    pub writer: String,
    pub text: String,
    /// Corrections with their author and the old value, a doubt, and a late entry.
    pub marks: Vec<String>,
    pub doubted: bool,
    /// A dose as a plain decimal with a point, if it is one.
    pub amount: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, TS, ToSchema)]
#[serde(rename_all = "kebab-case")]
#[ts(export)]
#[non_exhaustive]
pub enum EventState {
    Valid,
    Disputed,
    Withdrawn,
}
