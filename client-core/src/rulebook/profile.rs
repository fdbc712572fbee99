use serde::Serialize;

use super::{Condition, DataSet, FindingLevel, Ranges};

/// One registry's reading of the edition. Its lists run parallel to the rulebook's sections and fields.
#[derive(Debug, Clone, Serialize, ts_rs::TS)]
#[ts(export)]
pub struct Profile {
    pub id: String,
    pub label: String,
    pub sections: Vec<Presence>,
    pub fields: Vec<FieldRule>,
    pub rules: Vec<Rule>,
}

/// When a section or field must be there, and when it must not.
#[derive(Debug, Clone, Default, Serialize, ts_rs::TS)]
#[ts(export)]
pub struct Presence {
    pub required: Option<Requirement>,
    pub forbidden: Option<Requirement>,
}

#[derive(Debug, Clone, Serialize, ts_rs::TS)]
#[ts(export)]
pub struct Requirement {
    pub when: Condition,
    /// The condition as written, with named conditions spelled out.
    pub text: String,
    pub why: String,
}

#[derive(Debug, Clone, Serialize, ts_rs::TS)]
#[ts(export)]
pub struct FieldRule {
    pub presence: Presence,
    /// Accepted in a file, but not written by us.
    pub left_out: bool,
    /// The keys that a number or digits may have, besides the field's codes.
    pub ranges: Ranges,
    /// The valid values, in German.
    pub expected: String,
}

/// A rule across fields, which gives a finding on `field` when its condition holds.
#[derive(Debug, Clone, Serialize, ts_rs::TS)]
#[ts(export)]
pub struct Rule {
    pub id: String,
    pub level: FindingLevel,
    pub field: usize,
    pub when: Condition,
    /// The condition as written, with named conditions spelled out.
    pub text: String,
    pub message: String,
    pub remedy: String,
    /// Applies to our own records, and not to files.
    pub record_only: bool,
}

impl Presence {
    pub fn required_in(&self, data_set: &DataSet) -> Option<&Requirement> {
        self.required.as_ref().filter(|requirement| requirement.when.holds(data_set))
    }

    pub fn forbidden_in(&self, data_set: &DataSet) -> Option<&Requirement> {
        self.forbidden.as_ref().filter(|requirement| requirement.when.holds(data_set))
    }
}
