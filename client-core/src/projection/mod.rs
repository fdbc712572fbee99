//! From the shared record to each unit's data set, its findings, and whether its signature still holds.

mod derive;
mod draft;
mod signature;
mod timeline;
mod unit;

use std::collections::{BTreeMap, BTreeSet, HashSet};

use serde::Serialize;

pub use signature::{FieldChange, SignatureDifference, signature_difference};

use crate::{
    UnitId,
    record::Record,
    rulebook::{DataSet, Finding, Rules},
};
use draft::Draft;

#[derive(Debug, Clone, PartialEq, Serialize, ts_rs::TS)]
#[ts(export)]
pub struct Assessment {
    /// In the order of the export.
    pub units: Vec<UnitAssessment>,
    /// The disputed paths.
    pub conflicts: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, ts_rs::TS)]
#[ts(export)]
pub struct UnitAssessment {
    pub unit: UnitId,
    /// The names of the exported sections.
    pub sections: Vec<String>,
    /// Every field that has a value, by name, those that the profile does not export included.
    pub fields: BTreeMap<String, ProjectedField>,
    /// The names of the fields that the data set must have, as things stand.
    pub required: Vec<String>,
    pub findings: Vec<Finding>,
    /// The ids of the unit's own events that its data set does not see.
    pub late_events: Vec<String>,
    /// It uses a code that is neither published nor imported.
    pub provisional: bool,
    /// What is exported.
    #[serde(skip)]
    pub data_set: DataSet,
    /// The same with the fields that the profile does not export.
    #[serde(skip)]
    pub all_values: DataSet,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, ts_rs::TS)]
#[ts(export)]
pub struct ProjectedField {
    /// In the record's spelling, with instants in UTC and without the day of birth.
    pub values: Vec<String>,
    /// The terms behind the codes of diagnoses and drugs, a leading one first.
    pub terms: Vec<String>,
    pub origin: ValueOrigin,
    pub exported: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, ts_rs::TS)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[ts(export)]
pub enum ValueOrigin {
    /// Entered under this path.
    Entry { path: String },
    /// Taken from the events with these ids.
    Events { events: Vec<String> },
    /// Computed from other fields or from ticks.
    Derived,
    /// Nobody said anything.
    Default,
}

/// The units' data sets in export order, each with its findings, and the record's conflicts.
pub fn assess(rules: Rules<'_>, record: &Record, units: &[UnitId]) -> Assessment {
    let entered = Draft::of_all_units(rules, record);
    let sorted: BTreeSet<_> = units.iter().collect();
    let mut units: Vec<_> =
        sorted.into_iter().map(|unit| unit::project(rules, record, unit, &entered)).collect();
    units.sort_by_key(|unit| !rules.rulebook.projection.exported_first.holds(&unit.data_set));

    let mut used = HashSet::new();
    for UnitAssessment { data_set, findings, .. } in &mut units {
        let shared = rules.registry_key(data_set).filter(|key| !used.insert(*key));
        findings.extend(shared.map(|key| rules.duplicate_key(key)));
    }
    Assessment { units, conflicts: record.conflicts() }
}

/// One unit's part of [`assess`]. It lacks only the error for an order number that another unit also has.
pub fn assess_unit(rules: Rules<'_>, record: &Record, unit: &UnitId) -> UnitAssessment {
    unit::project(rules, record, unit, &Draft::of_all_units(rules, record))
}

impl Assessment {
    /// There is a data set, and no error or conflict: only signatures can be missing.
    pub fn is_complete(&self) -> bool {
        !self.units.is_empty()
            && self.conflicts.is_empty()
            && !self.units.iter().any(UnitAssessment::has_errors)
    }

    pub fn is_provisional(&self) -> bool {
        self.units.iter().any(|unit| unit.provisional)
    }

    pub fn unit(&self, unit: &UnitId) -> Option<&UnitAssessment> {
        self.units.iter().find(|assessment| assessment.unit == *unit)
    }
}

impl UnitAssessment {
    pub fn has_errors(&self) -> bool {
        self.findings.iter().any(Finding::is_error)
    }

    /// The values of the field with this ASCII name, exported or not.
    pub fn values(&self, name: &str) -> &[String] {
        self.fields.get(name).map_or(&[], |field| &field.values)
    }

    pub fn value(&self, name: &str) -> Option<&str> {
        self.values(name).first().map(String::as_str)
    }
}
