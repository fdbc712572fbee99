//! Turns a rulebook's files into its parsed form, and says where one is wrong.

mod conditions;
mod derivations;
mod fields;
mod profiles;

use std::collections::BTreeMap;

use serde::{Deserialize, de::IntoDeserializer};

use super::{Condition, MessageTemplate, Rulebook, Term, TermBasis};
use conditions::Vocabulary;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct RulebookError(pub(super) String);

type Result<T> = std::result::Result<T, RulebookError>;

fn fail<T>(cause: impl Into<String>) -> Result<T> {
    Err(RulebookError(cause.into()))
}

/// Says where an error arose.
fn within(place: impl std::fmt::Display) -> impl Fn(RulebookError) -> RulebookError {
    move |error| RulebookError(format!("{place}: {error}"))
}

/// What any of the TOML files may hold. Lists are joined in the order of the files.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Source {
    id: Option<String>,
    label: Option<String>,
    profiles: Vec<profiles::ProfileSource>,
    conditions: BTreeMap<String, String>,
    codes: BTreeMap<String, BTreeMap<String, String>>,
    sections: Vec<fields::SectionSource>,
    required: Vec<profiles::RequirementSource>,
    forbidden: Vec<profiles::RequirementSource>,
    rules: Vec<profiles::RuleSource>,
    projection: Option<derivations::ProjectionSource>,
    derivations: Vec<derivations::DerivationSource>,
    messages: BTreeMap<String, MessageTemplate>,
    expected: BTreeMap<String, String>,
}

impl Source {
    fn add(&mut self, text: &str) -> Result<()> {
        let part: Self = toml::from_str(text).or_else(|error| fail(error.to_string()))?;
        self.id = part.id.or(self.id.take());
        self.label = part.label.or(self.label.take());
        self.projection = part.projection.or(self.projection.take());
        self.profiles.extend(part.profiles);
        self.conditions.extend(part.conditions);
        self.codes.extend(part.codes);
        self.sections.extend(part.sections);
        self.required.extend(part.required);
        self.forbidden.extend(part.forbidden);
        self.rules.extend(part.rules);
        self.derivations.extend(part.derivations);
        self.messages.extend(part.messages);
        self.expected.extend(part.expected);
        Ok(())
    }
}

const MESSAGES: (&str, &str) = ("messages.toml", include_str!("../../../data/messages.toml"));

pub(super) fn parse(files: &[(&str, &str)]) -> Result<Rulebook> {
    let (term_files, toml_files): (Vec<_>, Vec<_>) =
        files.iter().partition(|(name, _)| name.ends_with(".tsv"));
    let mut source = Source::default();
    for &(name, text) in [&MESSAGES].into_iter().chain(toml_files) {
        source.add(text).map_err(within(name))?;
    }
    let (Some(id), Some(label)) = (source.id.take(), source.label.take()) else {
        return fail("a rulebook needs an id and a label");
    };
    let (sections, mut fields) = fields::compile(&source)?;
    derivations::name_findings(&source, &mut fields);
    let vocabulary = Vocabulary { sections: &sections, fields: &fields, named: &source.conditions };
    let profiles = profiles::compile(&source, &vocabulary)?;
    let projection = derivations::compile(&source, &vocabulary)?;
    let Source { messages, expected, .. } = source;
    let (version, terms) = (String::new(), Vec::new());
    let mut rulebook =
        Rulebook { id, label, version, sections, fields, profiles, terms, projection, messages, expected };
    for &(name, text) in term_files {
        add_terms(&mut rulebook, text).map_err(within(name))?;
    }
    Ok(rulebook)
}

impl Rulebook {
    /// Reads a condition about this rulebook's fields, in which the `named` ones may be used.
    /// Also gives its text with those spelled out.
    pub fn condition(&self, text: &str, named: &BTreeMap<String, String>) -> Result<(Condition, String)> {
        Vocabulary { sections: &self.sections, fields: &self.fields, named }.explained(text)
    }
}

/// Reads a table with the columns `term`, `label`, `group`, `field`, `basis`, and the code under the rulebook's id.
fn add_terms(rulebook: &mut Rulebook, table: &str) -> Result<()> {
    let mut lines =
        table.trim_start_matches('\u{feff}').lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
    let header: Vec<_> = lines.next().unwrap_or_default().0.split('\t').map(str::trim).collect();
    for (line, number) in lines {
        let cell = |column: &str| {
            let place = header.iter().position(|name| *name == column);
            match place.and_then(|place| line.split('\t').nth(place)).map(str::trim) {
                Some(text) if !text.is_empty() => Ok(text.to_owned()),
                _ => fail(format!("there is nothing under {column:?}")),
            }
        };
        let read = || {
            let basis = TermBasis::deserialize(cell("basis")?.into_deserializer())
                .or_else(|error: serde::de::value::Error| fail(error.to_string()))?;
            let (term, field, code) = (cell("term")?, cell("field")?, cell(&rulebook.id)?);
            rulebook.term_key(&field, &code)?;
            if rulebook.term(&term).is_some() {
                return fail(format!("the term {term:?} is there twice"));
            }
            Ok(Term { term, label: cell("label")?, group: cell("group")?, field, code, basis })
        };
        let term = read().map_err(within(format_args!("line {number}")))?;
        rulebook.terms.push(term);
    }
    Ok(())
}
