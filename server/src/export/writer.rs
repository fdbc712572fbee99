//! Writes data sets as XML.

use std::collections::BTreeMap;

use quick_xml::escape::escape;
use rendezvous_client_core::rulebook::{DataSet, Rules};
use serde::{Deserialize, Serialize};

use super::{FieldElement, Layout};

/// A data set's values as they were exported, by section and field, in no layout yet.
/// It is stored with each export, so that a delivery can use the layout then in force.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct WrittenSet(BTreeMap<String, BTreeMap<String, Vec<String>>>);

impl WrittenSet {
    pub fn of(rules: &Rules, data_set: &DataSet) -> Self {
        let sections = data_set.written(*rules).into_iter().map(|written| {
            let mut fields = BTreeMap::<String, Vec<String>>::new();
            for (field, text) in written.values {
                fields.entry(field.name.clone()).or_default().push(text);
            }
            (written.section.name.clone(), fields)
        });
        Self(sections.collect())
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("the keys are text")
    }

    pub(crate) fn read(json: &str) -> Result<Self, &'static str> {
        // Serde's own message could quote patient data.
        serde_json::from_str(json).map_err(|_| "a stored data set is damaged")
    }

    /// The values of a field, by its ASCII name.
    pub fn values(&self, field: &str) -> &[String] {
        self.0.values().find_map(|fields| fields.get(field)).map_or(&[], Vec::as_slice)
    }

    /// Gives other values to a field that it has.
    pub(crate) fn replace(&mut self, field: &str, values: &[String]) {
        self.0.values_mut().filter_map(|fields| fields.get_mut(field)).for_each(|old| *old = values.to_vec());
    }
}

/// Indented XML, a line for each value.
#[derive(Default)]
pub(super) struct Lines {
    pub text: String,
    depth: usize,
}

impl Lines {
    pub fn declared() -> Self {
        Self { text: "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned(), depth: 0 }
    }

    pub fn open(&mut self, tag: &str, attributes: &[(&str, &str)]) {
        self.tag(tag, attributes, ">\n");
        self.depth += 1;
    }

    pub fn empty(&mut self, tag: &str, attributes: &[(&str, &str)]) {
        self.tag(tag, attributes, "/>\n");
    }

    pub fn leaf(&mut self, tag: &str, text: &str) {
        self.tag(tag, &[], ">");
        self.text.extend([&escape(text), "</", tag, ">\n"]);
    }

    pub fn close(&mut self, tag: &str) {
        self.depth -= 1;
        self.text.extend(std::iter::repeat_n("  ", self.depth).chain(["</", tag, ">\n"]));
    }

    fn tag(&mut self, tag: &str, attributes: &[(&str, &str)], end: &str) {
        self.text.extend(std::iter::repeat_n("  ", self.depth).chain(["<", tag]));
        for (name, value) in attributes {
            self.text.extend([" ", name, "=\"", &escape(*value), "\""]);
        }
        self.text.push_str(end);
    }
}

impl Layout {
    /// One file with these data sets, in the order given.
    pub fn render<'a>(&self, rules: &Rules, data_sets: impl IntoIterator<Item = &'a DataSet>) -> String {
        self.render_written(data_sets.into_iter().map(|data_set| WrittenSet::of(rules, data_set)))
    }

    pub fn render_written(&self, sets: impl IntoIterator<Item = WrittenSet>) -> String {
        let file = &self.file;
        let namespace = Some(("xmlns", file.namespace.as_str())).filter(|(_, name)| !name.is_empty());
        let attributes = file.attributes.iter().map(|(name, value)| (name.as_str(), value.as_str()));
        let mut lines = Lines::declared();
        lines.open(&file.root, &namespace.into_iter().chain(attributes).collect::<Vec<_>>());
        file.containers.iter().for_each(|container| lines.open(container, &[]));
        for set in sets {
            lines.open(&file.data_set, &[]);
            self.write_sections(&mut lines, &set, None);
            lines.close(&file.data_set);
        }
        file.containers.iter().rev().for_each(|container| lines.close(container));
        lines.close(&file.root);
        lines.text
    }

    fn write_sections(&self, lines: &mut Lines, set: &WrittenSet, parent: Option<usize>) {
        for index in self.sections_in(parent).filter(|&index| self.has_content(set, index)) {
            let section = &self.sections[index];
            lines.open(&section.tag, &[]);
            for field in self.fields_in(index).map(|field| &self.fields[field]) {
                if let Some(values) =
                    set.0.get(&section.name).and_then(|fields| fields.get(&field.element.name))
                {
                    self.write_field(lines, field, values);
                }
            }
            self.write_sections(lines, set, Some(index));
            lines.close(&section.tag);
        }
    }

    fn has_content(&self, set: &WrittenSet, section: usize) -> bool {
        set.0.contains_key(&self.sections[section].name)
            || self.sections_in(Some(section)).any(|inner| self.has_content(set, inner))
    }

    fn write_field(&self, lines: &mut Lines, field: &FieldElement, values: &[String]) {
        let (tag, repeats) = (&field.element.tag, &self.file.repeats);
        let texts = values.iter().map(|value| self.file.formats.written(field.format, value));
        match (&repeats.item, &repeats.separator) {
            (Some(item), _) if field.repeats => {
                lines.open(tag, &[]);
                texts.for_each(|text| lines.leaf(item, &text));
                lines.close(tag);
            }
            (_, Some(separator)) if field.repeats => {
                lines.leaf(tag, &texts.collect::<Vec<_>>().join(separator))
            }
            _ => texts.for_each(|text| lines.leaf(tag, &text)),
        }
    }
}
