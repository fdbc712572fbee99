use serde::Serialize;

use super::{UnitAssessment, assess_unit};
use crate::{
    EntryId, UnitId,
    record::{Record, StoredEntry},
    rulebook::Rules,
};

/// What has happened to a unit's part since it signed. The signature holds if that is nothing.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, ts_rs::TS)]
#[ts(export)]
pub struct SignatureDifference {
    /// The unit's own entries that the signature does not cover.
    pub own_entries: Vec<EntryId>,
    /// Others' later entries that replace one of the unit's.
    pub replacing_entries: Vec<EntryId>,
    /// The changes in its data set.
    pub fields: Vec<FieldChange>,
}

/// One exported field's values, or for diagnoses and drugs its terms.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ts_rs::TS)]
#[ts(export)]
pub struct FieldChange {
    pub name: String,
    pub before: Vec<String>,
    pub after: Vec<String>,
}

impl SignatureDifference {
    pub fn holds(&self) -> bool {
        self.own_entries.is_empty() && self.replacing_entries.is_empty() && self.fields.is_empty()
    }
}

/// `signed` is the record at the signed heads, without the units that had departed by then.
pub fn signature_difference(
    rules: Rules<'_>,
    signed: &Record,
    present: &Record,
    unit: &UnitId,
) -> SignatureDifference {
    let later: Vec<_> = present.entries().iter().filter(|entry| !signed.contains(entry)).collect();
    if later.is_empty() && signed.entries().len() == present.entries().len() {
        return SignatureDifference::default();
    }
    let (own, others): (Vec<_>, Vec<_>) = later.into_iter().partition(|entry| entry.unit == *unit);
    let replaces_own = |entry: &&StoredEntry| {
        present
            .history(&entry.path)
            .iter()
            .any(|other| other.unit == *unit && entry.replaces.contains(&other.id))
    };
    let (before, after) = (assess_unit(rules, signed, unit), assess_unit(rules, present, unit));
    let changes = rules.rulebook.fields.iter().filter_map(|field| {
        let (before, after) = (signed_values(&before, &field.name), signed_values(&after, &field.name));
        (before != after).then(|| FieldChange {
            name: field.name.clone(),
            before: before.to_vec(),
            after: after.to_vec(),
        })
    });
    SignatureDifference {
        own_entries: own.into_iter().map(|entry| entry.id.clone()).collect(),
        replacing_entries: others.into_iter().filter(replaces_own).map(|entry| entry.id.clone()).collect(),
        fields: changes.collect(),
    }
}

/// Terms stand in for their codes, so that a new code list voids nothing.
fn signed_values<'a>(assessment: &'a UnitAssessment, name: &str) -> &'a [String] {
    match assessment.fields.get(name).filter(|field| field.exported) {
        Some(field) if field.terms.is_empty() => &field.values,
        Some(field) => &field.terms,
        None => &[],
    }
}
