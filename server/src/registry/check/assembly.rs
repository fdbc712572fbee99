//! Collects one data set from the reader's items, and gives each finding its line.

use rendezvous_client_core::rulebook::{DataSet, Finding, Rules};

use super::{
    reader::{Item, Place},
    structure,
};
use crate::export::Layout;

pub(super) struct Assembly<'a> {
    layout: &'a Layout,
    rules: Rules<'a>,
    pub data_set: DataSet,
    pub line: u64,
    section_lines: Vec<(usize, u64)>,
    value_lines: Vec<(usize, u64)>,
    /// With the section that each lies in.
    structural: Vec<(Option<usize>, u64, Finding)>,
    /// One bit for each section whose repetition is being passed over.
    repeated: u64,
}

impl<'a> Assembly<'a> {
    pub fn new(layout: &'a Layout, rules: Rules<'a>) -> Self {
        let (section_lines, value_lines, structural) = Default::default();
        let data_set = DataSet::new(rules.rulebook);
        Self { layout, rules, data_set, line: 0, section_lines, value_lines, structural, repeated: 0 }
    }

    pub fn add(&mut self, line: u64, item: Item, text: &str) {
        let rulebook = self.rules.rulebook;
        match item {
            Item::Begin => {
                self.data_set.clear();
                self.section_lines.clear();
                self.value_lines.clear();
                (self.line, self.repeated) = (line, 0);
            }
            Item::Section(index) if self.data_set.has_section(index) => {
                self.repeated |= 1 << index;
                self.structural.push((
                    Some(index),
                    line,
                    structure::section_twice(&rulebook.sections[index].element),
                ));
            }
            Item::Section(index) => {
                self.data_set.add_section(index);
                self.section_lines.push((index, line));
            }
            Item::Value(field, _) if self.repeated >> rulebook.fields[field].section & 1 == 1 => {}
            Item::Value(field, range) => {
                let format = self.layout.fields[field].format;
                let value = self.layout.file.formats.read(format, &text[range], self.rules.time_zone);
                self.data_set.push(self.rules, field, &value);
                self.value_lines.push((field, line));
            }
            Item::Stray(name, place) => {
                self.note(place, line, structure::stray(self.layout, &text[name], place))
            }
            Item::LooseText(place) => self.note(place, line, structure::loose_text(self.layout, place)),
            Item::End => {}
        }
    }

    fn note(&mut self, place: Place, line: u64, finding: Finding) {
        let section = match place {
            Place::Section(index) => Some(index),
            Place::Field(index) | Place::List(index) => Some(self.rules.rulebook.fields[index].section),
            _ => None,
        };
        self.structural.push((section, line, finding));
    }

    /// Stage 1 and `further` findings, in the file's order.
    pub fn findings(&mut self, further: Vec<Finding>) -> Vec<(u64, Finding)> {
        let mut located: Vec<(u64, Finding)> = Vec::new();
        for finding in self.rules.check(&self.data_set).into_iter().chain(further) {
            let earlier =
                located.iter().rev().take_while(|(_, earlier)| earlier.name == finding.name).count();
            located.push((self.line_of(&finding, earlier), finding));
        }
        for (section, line, finding) in self.structural.drain(..) {
            // A section that is not allowed gives one finding, and none on what it holds.
            if section.is_none_or(|section| {
                self.rules.profile.sections[section].forbidden_in(&self.data_set).is_none()
            }) {
                located.push((line, finding));
            }
        }
        located.sort_by_key(|(line, _)| *line);
        located
    }

    /// The line of the value at fault, else of the field, else of what should have held it.
    fn line_of(&self, finding: &Finding, earlier_on_field: usize) -> u64 {
        let rulebook = self.rules.rulebook;
        let section_line =
            |section| self.section_lines.iter().find(|(index, _)| *index == section).map(|(_, line)| *line);
        let Some(field) = rulebook.field_index(&finding.name) else {
            return rulebook.section_index(&finding.name).and_then(section_line).unwrap_or(self.line);
        };
        let lines = || self.value_lines.iter().filter(|(index, _)| *index == field).map(|(_, line)| *line);
        let mut faulty = lines().zip(self.data_set.values(field)).filter(|(_, value)| value.is_faulty());
        let own = faulty.nth(earlier_on_field).map(|(line, _)| line).or_else(|| lines().next());
        own.or_else(|| section_line(rulebook.fields[field].section)).unwrap_or(self.line)
    }
}
