use std::collections::BTreeSet;

use serde::Deserialize;

use super::{Result, Source, conditions::key_of, fail, within};
use crate::rulebook::{Code, Field, FieldFormat, FieldScope, Section};

/// The checker keeps one bit for each.
const MOST_SECTIONS: usize = 64;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SectionSource {
    name: String,
    label: String,
    /// Why its mandatory fields are needed, unless they say so themselves.
    pub why: String,
    #[serde(default)]
    scope: FieldScope,
    pub fields: Vec<FieldSource>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FieldSource {
    name: String,
    label: String,
    help: String,
    pub why: Option<String>,
    scope: Option<FieldScope>,
    #[serde(default)]
    format: FieldFormat,
    #[serde(default)]
    width: usize,
    #[serde(default)]
    decimals: u32,
    pub range: Option<String>,
    unit: Option<String>,
    codes: Option<String>,
    default: Option<String>,
    #[serde(default)]
    default_provisional: bool,
    #[serde(default)]
    mandatory: bool,
    #[serde(default)]
    repeats: bool,
}

fn ascii(name: &str) -> String {
    let spellings =
        [("ä", "ae"), ("ö", "oe"), ("ü", "ue"), ("Ä", "Ae"), ("Ö", "Oe"), ("Ü", "Ue"), ("ß", "ss")];
    spellings.iter().fold(name.to_owned(), |name, (letter, spelling)| name.replace(letter, spelling))
}

pub(super) fn compile(source: &Source) -> Result<(Vec<Section>, Vec<Field>)> {
    let (mut sections, mut fields) = (Vec::new(), Vec::new());
    for (index, section) in source.sections.iter().enumerate() {
        sections.push(Section {
            name: ascii(&section.name),
            element: section.name.clone(),
            label: section.label.clone(),
        });
        for field in &section.fields {
            fields.push(compile_field(source, field, index, section.scope).map_err(within(&field.name))?);
        }
    }
    if fields.is_empty() || sections.len() > MOST_SECTIONS {
        return fail(format!("a rulebook has at least one field, and at most {MOST_SECTIONS} sections"));
    }
    let mut names = BTreeSet::new();
    let mut all = sections.iter().map(|section| &section.name).chain(fields.iter().map(|field| &field.name));
    if let Some(name) = all.find(|name| !names.insert(*name)) {
        return fail(format!("the name {name} is used twice"));
    }
    Ok((sections, fields))
}

fn compile_field(source: &Source, given: &FieldSource, section: usize, scope: FieldScope) -> Result<Field> {
    if given.width > 15 || given.decimals > 6 {
        return fail("the width is at most 15, and there are at most 6 decimals");
    }
    let mut field = Field {
        name: ascii(&given.name),
        element: given.name.clone(),
        label: given.label.clone(),
        help: given.help.clone(),
        section,
        scope: given.scope.unwrap_or(scope),
        format: given.format,
        width: given.width,
        decimals: given.decimals,
        unit: given.unit.clone(),
        mandatory: given.mandatory,
        repeats: given.repeats,
        codes: Vec::new(),
        default: given.default.clone(),
        default_provisional: given.default_provisional,
        finding: None,
    };
    let list_name = given.codes.as_ref().unwrap_or(&given.name);
    match source.codes.get(list_name) {
        Some(list) => {
            field.codes = list
                .iter()
                .map(|(code, label)| Code { code: code.clone(), label: label.clone(), key: 0 })
                .collect();
        }
        None if given.codes.is_some() || field.format == FieldFormat::Code => {
            return fail(format!("there is no code list {list_name}"));
        }
        None => {}
    }
    for index in 0..field.codes.len() {
        field.codes[index].key = key_of(&field, &field.codes[index].code)?;
    }
    field.codes.sort_by_key(|code| code.key);
    if let Some(default) = &field.default {
        key_of(&field, default)?;
    }
    Ok(field)
}
