//! One set of values for a patient, however many units attended.

use anyhow::Context as _;
use rendezvous_client_core::{
    projection::{UnitAssessment, ValueOrigin},
    rulebook::{DataSet, Rulebook, Value},
};
use serde::Deserialize;

#[derive(Clone, Copy)]
pub(super) enum Merge {
    FirstDocumented,
    LastHandover,
    Joined,
    Earliest,
    Latest,
}

/// Each list names fields or whole sections.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct MergeSource {
    from_last_handover: Vec<String>,
    joined: Vec<String>,
    earliest: Vec<String>,
    latest: Vec<String>,
}

impl MergeSource {
    pub fn compile(&self, rulebook: &Rulebook) -> anyhow::Result<Vec<Merge>> {
        let mut merges = vec![Merge::FirstDocumented; rulebook.fields.len()];
        let lists = [
            (&self.from_last_handover, Merge::LastHandover),
            (&self.joined, Merge::Joined),
            (&self.earliest, Merge::Earliest),
            (&self.latest, Merge::Latest),
        ];
        for (name, merge) in
            lists.into_iter().flat_map(|(names, merge)| names.iter().map(move |name| (name, merge)))
        {
            match rulebook.section_index(name) {
                Some(section) => {
                    let within =
                        merges.iter_mut().zip(&rulebook.fields).filter(|(_, field)| field.section == section);
                    within.for_each(|(slot, _)| *slot = merge);
                }
                None => {
                    merges
                        [rulebook.field_index(name).with_context(|| format!("there is no field {name}"))?] =
                        merge
                }
            }
        }
        Ok(merges)
    }
}

/// The units that had the patient, in the order in which they arrived.
pub(super) fn attending<'a>(rulebook: &Rulebook, units: &'a [UnitAssessment]) -> Vec<&'a UnitAssessment> {
    let rules = &rulebook.projection;
    let mut attending: Vec<_> =
        units.iter().filter(|unit| !rules.no_patient.holds(&unit.all_values)).collect();
    attending
        .sort_by_key(|unit| rules.contact.and_then(|field| unit.all_values.key(field)).unwrap_or(i64::MAX));
    attending
}

pub(super) fn merged(rulebook: &Rulebook, merges: &[Merge], attending: &[&UnitAssessment]) -> DataSet {
    let handover =
        |unit: &&&UnitAssessment| rulebook.projection.handover.and_then(|field| unit.all_values.key(field));
    let last = attending.iter().max_by_key(handover);
    let mut patient = DataSet::new(rulebook);
    for (index, (field, merge)) in rulebook.fields.iter().zip(merges).enumerate() {
        let of = |unit: Option<&&UnitAssessment>| {
            unit.map(|unit| unit.all_values.values(index).to_vec()).unwrap_or_default()
        };
        let is_documented = |unit: &&&UnitAssessment| {
            unit.fields.get(&field.name).is_some_and(|field| field.origin != ValueOrigin::Default)
        };
        let all = attending
            .iter()
            .flat_map(|unit| unit.all_values.values(index))
            .filter(|value| !value.is_faulty())
            .cloned();
        let values = match merge {
            Merge::FirstDocumented => of(attending.iter().find(is_documented).or(attending.first())),
            Merge::LastHandover => of(last),
            Merge::Joined => all.collect(),
            Merge::Earliest => all.min_by_key(Value::key).into_iter().collect(),
            Merge::Latest => all.max_by_key(Value::key).into_iter().collect(),
        };
        patient.set(index, values);
    }
    patient
}
