use super::ValueOrigin;
use crate::{
    UnitId,
    record::{Record, texts_of},
    rulebook::{DataSet, FieldScope, Finding, Rules, Value},
    vocabulary::Lapsed,
};

/// Where one field's values came from.
#[derive(Clone)]
pub(super) struct Source {
    pub origin: ValueOrigin,
    pub terms: Vec<String>,
    /// Where to mend the value if it is faulty.
    pub path: Option<String>,
    pub finding: Option<Finding>,
}

pub(super) type Sourced = (Vec<Value>, Source);

impl Source {
    pub fn new(origin: ValueOrigin) -> Self {
        Self { origin, terms: Vec::new(), path: None, finding: None }
    }
}

/// A unit's values on their way to a data set, those that the profile does not export included.
#[derive(Clone)]
pub(super) struct Draft<'a> {
    pub rules: Rules<'a>,
    pub unit: UnitId,
    pub has_patient: bool,
    pub values: DataSet,
    pub sources: Vec<Option<Source>>,
}

impl<'a> Draft<'a> {
    pub fn of_all_units(rules: Rules<'a>, record: &Record) -> Vec<Self> {
        let lapsed = Lapsed::of(record);
        record.units().iter().map(|unit| Self::entered(rules, record, &lapsed, unit)).collect()
    }

    /// Starts with what was entered for the unit, the patient, or by the control centre.
    pub fn entered(rules: Rules<'a>, record: &Record, lapsed: &Lapsed, unit: &UnitId) -> Self {
        let draft = Self::new(rules, record, lapsed, unit, true);
        if rules.rulebook.projection.no_patient.holds(&draft.values) {
            Self::new(rules, record, lapsed, unit, false)
        } else {
            draft
        }
    }

    fn new(rules: Rules<'a>, record: &Record, lapsed: &Lapsed, unit: &UnitId, has_patient: bool) -> Self {
        let fields = &rules.rulebook.fields;
        let (values, sources) = (DataSet::new(rules.rulebook), vec![None; fields.len()]);
        let mut draft = Self { rules, unit: unit.clone(), has_patient, values, sources };
        for (prefix, shared) in [
            (format!("unit/{unit}/"), false),
            ("patient/".to_owned(), true),
            (format!("dispatch/{unit}/"), false),
        ] {
            for path in record.paths(&prefix).filter(|path| !lapsed.has(path)) {
                let name = &path[prefix.len()..];
                let known =
                    fields.iter().position(|field| field.name == name && field.scope != FieldScope::Computed);
                let Some(index) = known.filter(|index| !shared || draft.sees_shared(*index)) else {
                    continue;
                };
                let texts = record.value(path).map(texts_of).unwrap_or_default();
                if !texts.is_empty() && !draft.values.is_given(index) {
                    let origin = ValueOrigin::Entry { path: path.to_owned() };
                    draft.set(
                        index,
                        (
                            draft.read(index, &texts),
                            Source { path: Some(path.to_owned()), ..Source::new(origin) },
                        ),
                    );
                }
            }
        }
        draft
    }

    pub fn sees_shared(&self, field: usize) -> bool {
        self.has_patient || self.rules.rulebook.projection.seen_without_patient.contains(&field)
    }

    pub fn read(&self, field: usize, texts: &[impl AsRef<str>]) -> Vec<Value> {
        let values = texts.iter().map(|text| self.rules.read_entered(field, text.as_ref()));
        self.rules.rulebook.fields[field].arranged(values.collect())
    }

    pub fn set(&mut self, field: usize, (values, source): Sourced) {
        self.values.set(field, values);
        self.sources[field] = Some(source);
    }

    pub fn set_default(&mut self, field: usize, text: &str) {
        self.set(field, (self.read(field, &[text]), Source::new(ValueOrigin::Default)));
    }

    /// Where the field's value can be mended.
    pub fn path_of(&self, field: usize) -> Option<&str> {
        self.sources[field].as_ref()?.path.as_deref()
    }

    pub fn exports_section(&self, section: usize) -> bool {
        let presence = &self.rules.profile.sections[section];
        let mut also = self.rules.rulebook.projection.also_exported.iter();
        presence.forbidden_in(&self.values).is_none()
            && (presence.required_in(&self.values).is_some()
                || also.any(|(other, when)| *other == section && when.holds(&self.values)))
    }
}
