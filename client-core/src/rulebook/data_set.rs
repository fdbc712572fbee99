use super::{Fault, Field, Reading, Rulebook, Rules, Section, Value};
use crate::record::CprStep;
use crate::record::trimmed;

/// One unit's sections and values. Once cleared it can be filled again without allocating.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct DataSet {
    sections: Vec<bool>,
    values: Vec<Vec<Value>>,
    /// The resuscitation steps that the unit sees, if the data set comes from a record.
    pub(crate) steps: Vec<CprStep>,
}

/// A section as it is exported, with one item for each value.
#[derive(Debug, Clone)]
pub struct WrittenSection<'a> {
    pub section: &'a Section,
    pub values: Vec<(&'a Field, String)>,
}

impl DataSet {
    pub fn new(rulebook: &Rulebook) -> Self {
        Self {
            sections: vec![false; rulebook.sections.len()],
            values: vec![Vec::new(); rulebook.fields.len()],
            steps: Vec::new(),
        }
    }

    pub fn clear(&mut self) {
        self.sections.fill(false);
        self.values.iter_mut().for_each(Vec::clear);
        self.steps.clear();
    }

    pub fn add_section(&mut self, section: usize) {
        self.sections[section] = true;
    }

    /// Adds a value as a file spells it. Whatever is wrong with it is kept for [`Rules::check`] to report.
    pub fn push(&mut self, rules: Rules<'_>, field: usize, text: &str) {
        let text = trimmed(text);
        let values = &mut self.values[field];
        let value = if values.is_empty() || rules.rulebook.fields[field].repeats {
            rules.read(field, text, Reading::File)
        } else {
            Value::Faulty(text.to_owned(), Fault::FieldTwice)
        };
        let repeated = !value.is_faulty() && values.contains(&value);
        values.push(if repeated { Value::Faulty(text.to_owned(), Fault::CodeRepeated) } else { value });
    }

    pub fn set(&mut self, field: usize, values: Vec<Value>) {
        self.values[field] = values;
    }

    pub fn has_section(&self, section: usize) -> bool {
        self.sections.get(section).is_some_and(|present| *present)
    }

    pub fn values(&self, field: usize) -> &[Value] {
        self.values.get(field).map_or(&[], Vec::as_slice)
    }

    pub fn is_given(&self, field: usize) -> bool {
        !self.values(field).is_empty()
    }

    /// The key of the field's first value.
    pub fn key(&self, field: usize) -> Option<i64> {
        self.values(field).first()?.key()
    }

    /// The named field's first value in the record's spelling, unless it is faulty.
    pub fn text(&self, rulebook: &Rulebook, name: &str) -> Option<String> {
        let field = rulebook.field_index(name)?;
        let value = self.values(field).first().filter(|value| !value.is_faulty())?;
        Some(rulebook.fields[field].plain(value))
    }

    /// The present sections and their values, in the order and spelling of the export.
    pub fn written<'a>(&self, rules: Rules<'a>) -> Vec<WrittenSection<'a>> {
        let values_of = |section: usize| {
            let fields =
                rules.rulebook.fields.iter().zip(&self.values).filter(|(field, _)| field.section == section);
            fields
                .flat_map(|(field, values)| {
                    values.iter().map(move |value| (field, field.written(value, rules.time_zone)))
                })
                .collect()
        };
        let present =
            rules.rulebook.sections.iter().enumerate().filter(|(index, _)| self.has_section(*index));
        present.map(|(index, section)| WrittenSection { section, values: values_of(index) }).collect()
    }
}
