//! Reads an alarm text, as a radio, a pager or a Car-PC shows it.

use serde::Serialize;
use ts_rs::TS;
use utoipa::ToSchema;

use super::catalogue::{Catalogue, Keyword, PhysicianSent};
use super::details::{AlarmDetails, Places};
use super::finder::{Finder, Found};
use super::labelled::Labelled;
use super::shipped::{MPDS, TIROL, shipped_catalogues};
use super::spelling::{is_gap, is_word, tidy};

/// A keyword is looked for in this many characters at the start of each line.
const SEARCHED_CHARACTERS: usize = 4000;

#[derive(Debug, Clone, PartialEq, Serialize, ToSchema, TS)]
#[ts(export)]
pub struct Alarm {
    pub catalogue: String,
    pub code: String,
    /// False for a well-formed code that the catalogue lacks. It then has no label.
    pub known: bool,
    /// Also missing if the code has several, and the text names none of them.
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

    /// Labelled fields say what they are. Otherwise the first line with a keyword is the alarm, and
    /// lines after it add to its text.
    pub fn read(&self, text: &str) -> Result<Alarm, NoKeyword> {
        let text = tidy(text);
        let lines: Vec<&str> = text.lines().collect();
        let alarm = match Labelled::read(&lines) {
            Some(fields) => self.read_labelled(&fields, &lines),
            None => self.read_lines(&lines, &[], false),
        };
        alarm.ok_or(if lines.is_empty() { NoKeyword::Empty } else { NoKeyword::NotFound })
    }

    fn read_labelled(&self, fields: &Labelled, lines: &[&str]) -> Option<Alarm> {
        let (searched, text) = fields.keyword_and_text();
        let mut alarm =
            self.read_lines(&searched, &text, fields.names_keyword() && fields.address().is_some())?;
        let details = &mut alarm.details;
        if !fields.names_keyword() && details.address.is_some() {
            // One of the other forms, with a label in its text.
            return self.read_lines(lines, &[], false);
        }
        details.event_number = fields.event_number().or(details.event_number.take());
        details.address = fields.address().or(details.address.take());
        details.destination = fields.destination().or(details.destination.take());
        Some(alarm)
    }

    /// `more` only adds to the text.
    fn read_lines(&self, lines: &[&str], more: &[&str], has_place: bool) -> Option<Alarm> {
        lines.iter().enumerate().find_map(|(index, line)| {
            let line: Vec<char> = line.chars().collect();
            let searched = line.len().min(SEARCHED_CHARACTERS);
            let (mut found, before) = self.finder.find(&line[..searched])?;
            found.keyword = among_namesakes(&found, &[lines, more].concat().join(" "));
            let places = match found.catalogue.id.as_str() {
                _ if has_place => Places::None,
                TIROL | MPDS => Places::AsOnPagers,
                _ => Places::WithStreet,
            };
            let mut details =
                AlarmDetails::read(&line[searched - found.following..], &found.keyword.label, places);
            let later = lines[index + 1..].iter().chain(more).copied();
            details.text = paragraphs(details.text.as_deref().into_iter().chain(later));
            let before = before.trim_end_matches(|c| is_gap(c) || ":,([*".contains(c));
            let preamble = paragraphs(lines[..index].iter().copied().chain([before]));
            Some(alarm(found, preamble, details))
        })
    }
}

/// Of a code's several labels, the longest that the text names. Otherwise what they have in common.
fn among_namesakes(found: &Found, text: &str) -> Keyword {
    let all: Vec<_> =
        found.catalogue.keywords.iter().filter(|other| other.code == found.keyword.code).collect();
    let mut common = found.keyword.clone();
    if all.len() < 2 {
        return common;
    }
    let spaced = |text: &str| {
        let words: Vec<&str> = text.split(|c| !is_word(c)).filter(|word| !word.is_empty()).collect();
        format!(" {} ", words.join(" ").to_uppercase())
    };
    let text = spaced(text);
    let named = all.iter().filter(|keyword| text.contains(&spaced(&keyword.label)));
    if let Some(&keyword) = named.max_by_key(|keyword| keyword.label.chars().count()) {
        return keyword.clone();
    }
    common.label.clear();
    common.response.take_if(|own| all.iter().any(|other| other.response.as_ref() != Some(own)));
    common.einsatz_art.take_if(|own| all.iter().any(|other| other.einsatz_art.as_ref() != Some(own)));
    if all.iter().any(|other| other.physician != common.physician) {
        common.physician = PhysicianSent::Unknown;
    }
    common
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
        label: Some(keyword.label).filter(|label| known && !label.is_empty()),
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
