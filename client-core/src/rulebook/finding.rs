use serde::{Deserialize, Serialize};

use super::{Field, Rulebook, Section};

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ts_rs::TS, utoipa::ToSchema)]
#[ts(export)]
pub struct Finding {
    pub level: FindingLevel,
    /// A stable id.
    pub rule: String,
    /// The field or section, spelled as in the XML.
    pub field: String,
    /// The same in ASCII, as in the record's paths.
    pub name: String,
    pub message: String,
    /// What to do about it.
    pub remedy: String,
    /// The record's path that holds the value, if one does.
    pub path: Option<String>,
}

#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    ts_rs::TS,
    utoipa::ToSchema,
)]
#[serde(rename_all = "kebab-case")]
#[ts(export)]
pub enum FindingLevel {
    Error,
    Warning,
}

#[derive(Debug, Clone, Serialize, Deserialize, ts_rs::TS)]
#[serde(deny_unknown_fields)]
#[ts(export)]
pub struct MessageTemplate {
    pub level: FindingLevel,
    pub message: String,
    pub remedy: String,
}

/// What a finding is about.
#[derive(Debug, Clone, Copy)]
pub struct Subject<'a> {
    pub name: &'a str,
    pub element: &'a str,
    pub label: &'a str,
}

impl<'a> From<&'a Field> for Subject<'a> {
    fn from(field: &'a Field) -> Self {
        Self { name: &field.name, element: &field.element, label: &field.label }
    }
}

impl<'a> From<&'a Section> for Subject<'a> {
    fn from(section: &'a Section) -> Self {
        Self { name: &section.name, element: &section.element, label: &section.label }
    }
}

impl Finding {
    pub fn is_error(&self) -> bool {
        self.level == FindingLevel::Error
    }

    pub(crate) fn at(self, path: Option<&str>) -> Self {
        Self { path: path.map(str::to_owned), ..self }
    }
}

impl Rulebook {
    /// Fills the message template of a rule, with `words` for its further placeholders.
    pub fn finding<'a>(
        &self,
        rule: &str,
        subject: impl Into<Subject<'a>>,
        words: &[(&str, &str)],
    ) -> Finding {
        let subject = subject.into();
        let words = [&[("label", subject.label), ("element", subject.element)], words].concat();
        let template = self.messages.get(rule);
        Finding {
            level: template.map_or(FindingLevel::Error, |template| template.level),
            rule: rule.to_owned(),
            field: subject.element.to_owned(),
            name: subject.name.to_owned(),
            message: template.map_or_else(|| rule.to_owned(), |template| fill(&template.message, &words)),
            remedy: template.map(|template| fill(&template.remedy, &words)).unwrap_or_default(),
            path: None,
        }
    }
}

/// Replaces `{name}` in one pass, so that a user's text is never read as a placeholder.
pub(super) fn fill(template: &str, words: &[(&str, &str)]) -> String {
    let mut pieces = template.split('{');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let found = piece.split_once('}').and_then(|(name, rest)| {
            words.iter().find(|(candidate, _)| *candidate == name).map(|(_, word)| [*word, rest])
        });
        text.extend(found.unwrap_or(["{", piece]));
    }
    text
}

const LONGEST_QUOTE: usize = 40;

/// A value as a message quotes it: short, and without control characters.
pub(crate) fn quoted(text: &str) -> String {
    let mut characters = text
        .chars()
        .map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { '\u{fffd}' } else { c });
    let mut quote: String = characters.by_ref().take(LONGEST_QUOTE).collect();
    quote.extend(characters.next().map(|_| '…'));
    quote
}
