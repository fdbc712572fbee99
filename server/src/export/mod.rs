//! Writes MIND files. Their names, nesting and formats are a [`Layout`], which an operator can replace.

mod formats;
mod writer;
mod xsd;

use std::{collections::BTreeMap, path::Path};

use anyhow::{Context, Result, bail, ensure};
use rendezvous_client_core::rulebook::{FieldFormat, Rulebook};
use serde::Deserialize;

use crate::spreadsheet::decode_text;
pub(crate) use formats::Formats;
pub use writer::WrittenSet;

/// The text of the built-in layout.
pub const BUILT_IN: &str = include_str!("../../../client-core/data/layout.toml");

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct LayoutFile {
    pub root: String,
    #[serde(default)]
    namespace: String,
    #[serde(default)]
    pub containers: Vec<String>,
    pub data_set: String,
    file_prefix: String,
    #[serde(default)]
    attributes: BTreeMap<String, String>,
    #[serde(default)]
    pub repeats: Repeats,
    #[serde(default)]
    pub formats: Formats,
    #[serde(default)]
    names: BTreeMap<String, String>,
    #[serde(default)]
    parents: BTreeMap<String, String>,
    #[serde(default)]
    also_read: BTreeMap<String, String>,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Repeats {
    pub item: Option<String>,
    pub separator: Option<String>,
}

/// A section or field, by its index in the rulebook.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Part {
    Section(usize),
    Field(usize),
}

#[derive(Debug, Clone)]
pub(crate) struct Element {
    /// The rulebook's ASCII name.
    name: String,
    /// What is written.
    pub tag: String,
    /// The section that holds it; for a section, usually none.
    pub parent: Option<usize>,
}

#[derive(Debug, Clone)]
pub(crate) struct FieldElement {
    pub element: Element,
    pub format: FieldFormat,
    pub repeats: bool,
}

/// A layout file, checked against the rulebook.
#[derive(Debug, Clone)]
pub struct Layout {
    pub(crate) file: LayoutFile,
    pub(crate) sections: Vec<Element>,
    pub(crate) fields: Vec<FieldElement>,
    /// The names that are read in a data set, then in each section.
    children: Vec<Vec<(String, Part)>>,
}

impl Default for Layout {
    fn default() -> Self {
        Self::built_in()
    }
}

impl Layout {
    /// Whether the files that we write have this value in an attribute of their root.
    pub(crate) fn declares(&self, value: &str) -> bool {
        self.file.attributes.values().any(|own| own == value)
    }

    pub fn built_in() -> Self {
        Self::parse(BUILT_IN, Rulebook::mind31()).expect("the built-in layout is valid")
    }

    pub fn load(path: &Path) -> Result<Self> {
        let bytes =
            std::fs::read(path).with_context(|| format!("cannot read the layout {}", path.display()))?;
        Self::parse(&decode_text(&bytes), Rulebook::mind31())
            .with_context(|| format!("the layout {}", path.display()))
    }

    pub fn parse(text: &str, rulebook: &Rulebook) -> Result<Self> {
        let file: LayoutFile = toml::from_str(text)?;
        file.check()?;
        let part = |name: &str| {
            let found = rulebook
                .section_index(name)
                .map(Part::Section)
                .or(rulebook.field_index(name).map(Part::Field));
            found.with_context(|| format!("`{name}` is no section or field of {}", rulebook.label))
        };
        let element =
            |name: &String, tag: &String, parent| Element { name: name.clone(), tag: tag.clone(), parent };
        let sections = rulebook.sections.iter().map(|section| element(&section.name, &section.element, None));
        let fields = rulebook.fields.iter().map(|field| FieldElement {
            element: element(&field.name, &field.element, Some(field.section)),
            format: field.format,
            repeats: field.repeats,
        });
        let children = vec![Vec::new(); rulebook.sections.len() + 1];
        let mut layout =
            Self { file: file.clone(), sections: sections.collect(), fields: fields.collect(), children };

        let specified: Vec<_> = layout.parts().map(|part| (layout.element(part).tag.clone(), part)).collect();
        for (name, tag) in &file.names {
            match part(name)? {
                Part::Section(index) => layout.sections[index].tag.clone_from(tag),
                Part::Field(index) => layout.fields[index].element.tag.clone_from(tag),
            }
        }
        for (child, parent) in &file.parents {
            let (Part::Section(inner), Part::Section(outer)) = (part(child)?, part(parent)?) else {
                bail!("[parents] takes sections, unlike `{child}` or `{parent}`");
            };
            let mut above = std::iter::successors(Some(outer), |&section| layout.sections[section].parent);
            ensure!(above.all(|section| section != inner), "[parents] puts `{child}` inside itself");
            layout.sections[inner].parent = Some(outer);
        }

        // The written names come first, so they win over the other spellings.
        for part in layout.parts() {
            let Element { tag, parent, .. } = layout.element(part).clone();
            ensure!(layout.child(parent, &tag).is_none(), "two elements in one place are named `{tag}`");
            layout.also_read(tag, part);
        }
        for (tag, part) in specified {
            layout.also_read(tag, part);
            layout.also_read(layout.element(part).name.clone(), part);
        }
        for (tag, name) in &file.also_read {
            layout.also_read(tag.clone(), part(name)?);
        }
        Ok(layout)
    }

    pub fn file_prefix(&self) -> &str {
        &self.file.file_prefix
    }

    /// Fields come first, as they do within a section.
    pub(crate) fn parts(&self) -> impl Iterator<Item = Part> + use<> {
        (0..self.fields.len()).map(Part::Field).chain((0..self.sections.len()).map(Part::Section))
    }

    pub(crate) fn element(&self, part: Part) -> &Element {
        match part {
            Part::Section(index) => &self.sections[index],
            Part::Field(index) => &self.fields[index].element,
        }
    }

    /// What a name means in a section, or with `None` directly in a data set.
    pub(crate) fn child(&self, section: Option<usize>, name: &str) -> Option<Part> {
        let names = &self.children[section.map_or(0, |index| index + 1)];
        names.iter().find(|(known, _)| known == name).map(|(_, part)| *part)
    }

    /// What a name would mean in its proper place.
    pub(crate) fn anywhere(&self, name: &str) -> Option<Part> {
        self.children.iter().flatten().find(|(known, _)| known == name).map(|(_, part)| *part)
    }

    fn sections_in(&self, parent: Option<usize>) -> impl Iterator<Item = usize> {
        (0..self.sections.len()).filter(move |&index| self.sections[index].parent == parent)
    }

    fn fields_in(&self, section: usize) -> impl Iterator<Item = usize> {
        (0..self.fields.len()).filter(move |&index| self.fields[index].element.parent == Some(section))
    }

    fn also_read(&mut self, name: String, part: Part) {
        let parent = self.element(part).parent;
        if self.child(parent, &name).is_none() {
            self.children[parent.map_or(0, |index| index + 1)].push((name, part));
        }
    }
}

impl LayoutFile {
    fn check(&self) -> Result<()> {
        let elements =
            [&self.root, &self.data_set].into_iter().chain(&self.containers).chain(&self.repeats.item);
        for name in elements.chain(self.names.values()).chain(self.attributes.keys()) {
            let is_name = name.starts_with(|first: char| first.is_alphabetic() || first == '_')
                && name.chars().all(|character| character.is_alphanumeric() || "_-.".contains(character));
            ensure!(is_name, "`{name}` is no XML name without a prefix");
        }
        ensure!(
            !self.attributes.contains_key("xmlns"),
            "the namespace belongs in `namespace`, not in [attributes]"
        );
        let texts = self.attributes.values().chain([&self.namespace]).chain(&self.repeats.separator);
        ensure!(
            texts.flat_map(|text| text.chars()).all(|character| !character.is_control()),
            "a value holds a control character"
        );
        ensure!(self.containers.len() <= 8, "there may be 8 containers at most");
        ensure!(
            self.root != self.data_set && !self.containers.contains(&self.data_set),
            "`data_set` needs a name of its own"
        );
        ensure!(
            self.file_prefix.starts_with(|first: char| first.is_ascii_alphanumeric())
                && self
                    .file_prefix
                    .bytes()
                    .all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte)),
            "`file_prefix` may hold only letters, digits and -_."
        );
        if let Some(separator) = &self.repeats.separator {
            ensure!(self.repeats.item.is_none(), "[repeats] takes `item` or `separator`, not both");
            ensure!(
                !separator.is_empty() && !separator.contains(char::is_alphanumeric),
                "`{separator}` cannot separate codes"
            );
        }
        self.formats.check()
    }
}
