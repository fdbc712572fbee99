//! What an alarm says after its keyword.
//!
//! | form | after the keyword |
//! | --- | --- |
//! | SDS | `(note) event number: address -> destination / text` |
//! | pager | `town, street` |
//! | Car-PC | `- text` |

use serde::Serialize;
use ts_rs::TS;
use utoipa::ToSchema;

use super::spelling::{is_dash, is_word, run_end, upper};

/// Words by which an Austrian address goes on after a slash: `Anichstraße 35 / Top 4`.
const DOOR_WORDS: [&str; 6] = ["TOP", "TÜR", "STIEGE", "STG", "STOCK", "OG"];
const STREET_ENDINGS: [&str; 9] =
    ["STRASSE", "STR", "WEG", "GASSE", "PLATZ", "ALLEE", "RING", "MARKT", "UFER"];

/// When words with a comma between them are a place. Symptoms are listed in the same way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Places {
    /// The alarm has named its place elsewhere.
    None,
    /// With the Austrian catalogues `town, street` is the rule, unless a sentence goes on after the comma.
    AsOnPagers,
    WithStreet,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, ToSchema, TS)]
#[ts(export, optional_fields)]
pub struct AlarmDetails {
    /// The remark in brackets after the keyword, such as `Tragstuhl`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub event_number: Option<String>,
    /// For a transfer it begins with the patient's name: nothing in the text marks where that ends.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub address: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub destination: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
}

impl AlarmDetails {
    /// `label` is the keyword's: a text that begins like it is no address.
    pub(super) fn read(rest: &[char], label: &str, places: Places) -> Self {
        let rest = &rest[run_end(rest, 0, |c| " .,;)]*\"'“”".contains(c))..];
        let (note, rest) = match rest.iter().position(|&c| c == ')') {
            Some(close) if rest[0] == '(' => (present(&rest[1..close]), &rest[close + 1..]),
            _ => (None, rest),
        };
        let opening = run_end(rest, 0, |c| c == ' ' || c == ':' || c == '/' || is_dash(c));
        let (set_off, rest) = (rest[..opening].iter().any(|&c| c != ' '), &rest[opening..]);

        if places == Places::None {
            return Self { note, text: present(rest), ..Self::default() };
        }
        let colon = event_number_end(rest);
        let event_number = colon.and_then(|colon| present(&rest[..colon]));
        let rest = &rest[colon.map_or(0, |colon| colon + 1)..];
        let slash = text_slash(rest, colon.is_some());
        let place = &rest[..slash.unwrap_or(rest.len())];
        let arrow = arrow(place);
        let looks_like_place = slash.is_some() || arrow.is_some() || is_town_and_street(place, places);
        if colon.is_none() && (set_off || !looks_like_place || begins_like(rest, label)) {
            return Self { note, text: present(rest), ..Self::default() };
        }
        Self {
            note,
            event_number,
            address: present(&place[..arrow.map_or(place.len(), |(start, _)| start)]),
            destination: arrow.and_then(|(_, end)| present(&place[end..])),
            text: slash.and_then(|slash| present(&rest[slash + 1..])),
        }
    }
}

fn present(text: &[char]) -> Option<String> {
    Some(String::from_iter(text).trim().to_owned()).filter(|text| !text.is_empty())
}

fn is_town_and_street(text: &[char], places: Places) -> bool {
    let Some(comma) = text.iter().position(|&c| c == ',') else { return false };
    let goes_on = text.get(run_end(text, comma + 1, |c| c == ' ')).is_some_and(|c| c.is_lowercase());
    let in_small_letters = !text.iter().any(|c| c.is_uppercase());
    places == Places::AsOnPagers && (!goes_on || in_small_letters)
        || text.split(|&c| c == ',').any(names_a_street)
}

/// By its ending, or by a house number after a noun: `Lindenweg`, `Am Anger 3`.
fn names_a_street(part: &[char]) -> bool {
    let words: Vec<&[char]> = part.split(|&c| !is_word(c)).filter(|word| !word.is_empty()).collect();
    let is_street = |word: &&[char]| {
        let word = upper(word);
        word != "ATEMWEG" && STREET_ENDINGS.iter().any(|ending| word.ends_with(ending))
    };
    // Measurements have short names: `Temp 39`, `Puls 40`, `GCS 8`.
    let is_noun = |word: &[char]| word.len() > 4 && word[1..].iter().all(|c| c.is_lowercase());
    words.iter().any(is_street)
        || matches!(words[..], [.., noun, number] if is_noun(noun) && number[0].is_ascii_digit() && number.len() <= 4)
}

fn begins_like(text: &[char], label: &str) -> bool {
    let label: Vec<char> = label.chars().collect();
    let first_word = |text: &[char]| upper(&text[..run_end(text, 0, is_word)]);
    !label.is_empty() && first_word(text) == first_word(&label)
}

/// The colon after an event number. A clock time has one too.
fn event_number_end(text: &[char]) -> Option<usize> {
    let colon = text.iter().position(|&c| c == ':')?;
    let numbered = |word: &[char]| word.iter().any(char::is_ascii_digit) || word[0] == '<';
    let words: Vec<&[char]> = text[..colon].split(|&c| c == ' ').filter(|word| !word.is_empty()).collect();
    let (last, series) = words.split_last()?;
    let clock_time = last.len() <= 2 && run_end(text, colon + 1, |c| c.is_ascii_digit()) == colon + 3;
    let is_number = numbered(last) && series.iter().all(|word| word.len() <= 3 || numbered(word));
    (is_number && !clock_time && !text[..colon].contains(&',')).then_some(colon)
}

/// The slash between place and text. One with a space beside it goes before one without, which counts
/// only in an SDS.
fn text_slash(text: &[char], is_sds: bool) -> Option<usize> {
    let slashes = || (0..text.len()).filter(|&at| text[at] == '/' && !names_a_door(&text[at + 1..]));
    let spaced = |&at: &usize| at == 0 || text[at - 1] == ' ' || text.get(at + 1).is_none_or(|&c| c == ' ');
    let word_follows =
        |&at: &usize| run_end(text, at + 1, char::is_alphabetic) > at + 2 || text.get(at + 1) == Some(&'<');
    slashes().find(spaced).or_else(|| slashes().find(word_follows).filter(|_| is_sds))
}

/// Whether the words up to the next slash, comma or arrow are only `3`, `4a`, `B` or `Top 7`.
fn names_a_door(text: &[char]) -> bool {
    let part = &text[..run_end(text, 0, |c| c != '/' && c != ',')];
    let part = &part[..arrow(part).map_or(part.len(), |(start, _)| start)];
    let door = |word: &[char]| {
        word.len() == 1
            || word[0].is_ascii_digit() && word.len() <= 4
            || DOOR_WORDS.contains(&upper(&word[..run_end(word, 0, char::is_alphabetic)]).as_str())
    };
    let mut words = part.split(|&c| !is_word(c)).filter(|word| !word.is_empty()).peekable();
    words.peek().is_some() && words.all(door)
}

/// Where the first arrow (`->`, `—>`, `- >`, `=>`, `→`) starts and ends.
fn arrow(text: &[char]) -> Option<(usize, usize)> {
    let shaft = |c: char| is_dash(c) || c == '=';
    (0..text.len()).find_map(|start| {
        if "→⇒➔⟶".contains(text[start]) {
            return Some((start, start + 1));
        }
        if !shaft(text[start]) || start > 0 && shaft(text[start - 1]) {
            return None;
        }
        let head = run_end(text, run_end(text, start, shaft), |c| c == ' ');
        (text.get(head) == Some(&'>')).then_some((start, head + 1))
    })
}
