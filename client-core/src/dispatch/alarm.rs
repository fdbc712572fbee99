//! Reads an alarm text, as a radio, a pager or a Car-PC shows it.

use serde::Serialize;
use ts_rs::TS;
use utoipa::ToSchema;

use super::catalogue::{Catalogue, PhysicianSent};
use super::details::AlarmDetails;
use super::finder::{Finder, Found};
use super::shipped::shipped_catalogues;
use super::spelling::{is_gap, tidy};

/// A keyword is looked for in this many characters at the start of each line.
const SEARCHED_CHARACTERS: usize = 4000;

#[derive(Debug, Clone, PartialEq, Serialize, ToSchema, TS)]
#[ts(export)]
pub struct Alarm {
    pub catalogue: String,
    pub code: String,
    /// False for a well-formed code that the catalogue lacks. It then has no label.
    pub known: bool,
    pub label: Option<String>,
    /// The response order (`A2`) or class (`ALS gelb`).
    pub response: Option<String>,
    pub response_label: Option<String>,
    /// The Tirol category or MPDS card.
    pub group: Option<String>,
    pub group_label: Option<String>,
    pub level: Option<String>,
    pub suffix: Option<String>,
    pub physician: PhysicianSent,
    /// The `EinsatzArt` that the keyword proposes.
    pub einsatz_art: Option<String>,
    /// What stood before the keyword.
    pub preamble: Option<String>,
    #[serde(flatten)]
    pub details: AlarmDetails,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum NoKeyword {
    #[error("the text is empty")]
    Empty,
    #[error("no dispatch keyword found: expected one like A2-VERKEHR or RD-10D4")]
    NotFound,
}

pub struct AlarmReader {
    finder: Finder,
}

impl AlarmReader {
    /// Reads the shipped catalogues and the operator's own, which hold where both have a code.
    pub fn new(imported: impl IntoIterator<Item = Catalogue>) -> Self {
        Self { finder: Finder::new(shipped_catalogues().iter().cloned().chain(imported).collect()) }
    }

    /// The first line with a keyword is the alarm. Lines after it add to its text.
    pub fn read(&self, text: &str) -> Result<Alarm, NoKeyword> {
        let text = tidy(text);
        let lines: Vec<&str> = text.lines().collect();
        for (index, line) in lines.iter().enumerate() {
            let line: Vec<char> = line.chars().collect();
            let searched = line.len().min(SEARCHED_CHARACTERS);
            let Some((found, before)) = self.finder.find(&line[..searched]) else { continue };
            let mut details = AlarmDetails::read(&line[searched - found.following..], &found.keyword.label);
            details.text =
                paragraphs(details.text.as_deref().into_iter().chain(lines[index + 1..].iter().copied()));
            let before = before.trim_end_matches(|c| is_gap(c) || ":,([*".contains(c));
            let preamble = paragraphs(lines[..index].iter().copied().chain([before]));
            return Ok(alarm(found, preamble, details));
        }
        Err(if lines.is_empty() { NoKeyword::Empty } else { NoKeyword::NotFound })
    }
}

fn paragraphs<'a>(lines: impl Iterator<Item = &'a str>) -> Option<String> {
    Some(lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")).filter(|text| !text.is_empty())
}

fn alarm(
    Found { catalogue, keyword, known, .. }: Found,
    preamble: Option<String>,
    details: AlarmDetails,
) -> Alarm {
    let order = catalogue.orders.iter().find(|order| Some(&order.code) == keyword.response.as_ref());
    let group = catalogue.groups.iter().find(|group| Some(&group.code) == keyword.group.as_ref());
    Alarm {
        catalogue: catalogue.id.clone(),
        code: keyword.code,
        known,
        label: known.then_some(keyword.label),
        response: keyword.response,
        response_label: order.map(|order| order.label.clone()),
        group: keyword.group,
        group_label: group.map(|group| group.label.clone()),
        level: keyword.level,
        suffix: keyword.suffix,
        physician: keyword.physician,
        einsatz_art: keyword.einsatz_art,
        preamble,
        details,
    }
}
