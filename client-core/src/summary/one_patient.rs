//! How several units' data sets make one patient's. The rules are in `data/one-patient.toml`.

use std::{collections::BTreeMap, sync::LazyLock};

use serde::Deserialize;

use super::{ArrestPhase, ResuscitationState, SummaryContext, view::View};
use crate::{
    projection::{Assessment, UnitAssessment, ValueOrigin},
    record::Record,
    rulebook::{DataSet, Field, Rulebook, Rules, Value},
};

static MERGING: LazyLock<Merging> = LazyLock::new(|| {
    toml::from_str(OnePatient::RULES).unwrap_or_else(|error| panic!("one-patient.toml is invalid: {error}"))
});

/// Codes by field.
type Codes = BTreeMap<String, String>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Merging {
    from_last_handover: Vec<String>,
    joined: Vec<String>,
    earliest: Vec<String>,
    latest: Vec<String>,
    negatives: Codes,
    proven: Proven,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Proven {
    resuscitation: Codes,
    rosc: Codes,
}

/// One patient in the registry's terms, however many units attended.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct OnePatient<'a> {
    /// The units that had the patient, in the order in which they arrived.
    pub units: Vec<&'a UnitAssessment>,
    /// With the fields that the profile does not export.
    pub values: DataSet,
    pub resuscitation: ResuscitationState,
}

impl<'a> OnePatient<'a> {
    /// The text of the rules. Figures that were stored under another are out of date.
    pub const RULES: &'static str = include_str!("../../data/one-patient.toml");

    /// `assessment` is that of the record.
    pub fn of(rules: Rules<'_>, record: &Record, assessment: &'a Assessment) -> Self {
        let Rulebook { projection, fields, .. } = rules.rulebook;
        let mut units: Vec<_> =
            assessment.units.iter().filter(|unit| !projection.no_patient.holds(&unit.all_values)).collect();
        units.sort_by_key(|unit| {
            projection.contact.and_then(|field| unit.all_values.key(field)).unwrap_or(i64::MAX)
        });

        let mut values = DataSet::new(rules.rulebook);
        for (index, field) in fields.iter().enumerate() {
            values.set(index, MERGING.merged(rules.rulebook, index, field, &units));
        }
        let resuscitation = resuscitation(rules, record);
        let Proven { resuscitation: attempted, rosc } = &MERGING.proven;
        let proven = [
            (attempted, !matches!(resuscitation.phase, ArrestPhase::None | ArrestPhase::Arrest)),
            (rosc, resuscitation.arrests.iter().any(|arrest| arrest.rosc)),
        ];
        for (name, code) in proven.into_iter().filter(|(_, holds)| *holds).flat_map(|(codes, _)| codes) {
            if let Some(index) = rules.rulebook.field_index(name) {
                values.set(index, vec![rules.read_entered(index, code)]);
            }
        }
        Self { units, values, resuscitation }
    }

    /// The named field's values, in the record's spelling.
    pub fn texts(&self, rulebook: &Rulebook, name: &str) -> Vec<String> {
        let Some(index) = rulebook.field_index(name) else { return Vec::new() };
        let field = &rulebook.fields[index];
        self.values.values(index).iter().map(|value| field.plain(&field.for_export(value))).collect()
    }
}

/// The summary's, without the work of its other parts.
fn resuscitation(rules: Rules<'_>, record: &Record) -> ResuscitationState {
    let context = SummaryContext::default();
    let view = View::new(rules, record, &context);
    view.resuscitation(&view.doubts(), view.death(&view.stored_signs()).is_some()).0
}

impl Merging {
    fn merged(
        &self,
        rulebook: &Rulebook,
        index: usize,
        field: &Field,
        units: &[&UnitAssessment],
    ) -> Vec<Value> {
        let section = &rulebook.sections[field.section];
        let is_in = |list: &[String]| {
            list.iter()
                .any(|name| [&field.name, &field.element, &section.name, &section.element].contains(&name))
        };
        let all = units.iter().flat_map(|unit| unit.all_values.values(index));
        let all = all.filter(|value| !value.is_faulty()).cloned();
        let chosen = if is_in(&self.earliest) {
            return all.min_by_key(Value::key).into_iter().collect();
        } else if is_in(&self.latest) {
            return all.max_by_key(Value::key).into_iter().collect();
        } else if is_in(&self.joined) {
            return all.collect();
        } else if is_in(&self.from_last_handover) {
            units
                .iter()
                .max_by_key(|unit| rulebook.projection.handover.and_then(|at| unit.all_values.key(at)))
        } else {
            let negative = self.negatives.get(&field.name);
            units.iter().min_by_key(|unit| {
                let stated = unit.fields.get(&field.name);
                let is_default = stated.is_some_and(|stated| stated.origin == ValueOrigin::Default);
                let is_negative =
                    stated.zip(negative).is_some_and(|(stated, code)| stated.values.contains(code));
                (stated.is_none(), is_default, is_negative)
            })
        };
        chosen.map(|unit| unit.all_values.values(index).to_vec()).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rules_name_only_what_the_rulebook_has() {
        let rulebook = Rulebook::mind31();
        let Merging { from_last_handover, joined, earliest, latest, negatives, proven } = &*MERGING;
        for name in [from_last_handover, joined, earliest, latest].into_iter().flatten() {
            assert!(rulebook.field_index(name).or(rulebook.section_index(name)).is_some(), "{name}");
        }
        for (name, code) in [negatives, &proven.resuscitation, &proven.rosc].into_iter().flatten() {
            let field = rulebook.fields.iter().find(|field| field.name == *name);
            assert!(field.and_then(|field| field.label_of(code)).is_some(), "{name}");
        }
    }
}
