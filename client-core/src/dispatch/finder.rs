//! Finds the keyword in a line of text.

use std::collections::HashMap;

use super::catalogue::{Catalogue, Keyword};
use super::shipped::{MPDS, TIROL};
use super::spelling::{is_dash, is_gap, is_word, joints, run_end, spelling_key, upper};

/// Words by which a radio, pager or Car-PC introduces an alarm.
const CHANNEL_WORDS: [&str; 10] =
    ["SDS", "WAS", "PAGER", "TEXT", "PAGERTEXT", "CAR", "PC", "CARPC", "ALARM", "STICHWORT"];

pub(super) struct Finder {
    catalogues: Vec<Catalogue>,
    /// By spelling key: the index of the catalogue, and of the keyword in it.
    index: HashMap<String, (usize, usize)>,
    longest_key: usize,
}

pub(super) struct Found<'a> {
    pub catalogue: &'a Catalogue,
    pub keyword: Keyword,
    pub known: bool,
    /// How many characters of the line follow the code.
    pub following: usize,
}

impl Finder {
    /// Where catalogues share a code, the later one holds.
    pub fn new(catalogues: Vec<Catalogue>) -> Self {
        let mut index = HashMap::new();
        for (c, catalogue) in catalogues.iter().enumerate() {
            for (k, keyword) in catalogue.keywords.iter().enumerate() {
                index.insert(spelling_key(&keyword.code), (c, k));
            }
        }
        let longest_key = index.keys().map(String::len).max().unwrap_or(0);
        Self { catalogues, index, longest_key }
    }

    /// The first keyword of the line, and the words before it that say something.
    pub fn find(&self, line: &[char]) -> Option<(Found<'_>, String)> {
        let mut first_word = None;
        let mut start = run_end(line, 0, |c| !is_word(c));
        while start < line.len() {
            let text = &line[start..];
            let found = match first_word {
                None => self.known(text).or_else(|| self.mpds(text, true)).or_else(|| self.tirol(text)),
                Some(_) => {
                    self.known(text).or_else(|| self.mpds(text, false)).filter(|f| stands_out(text, f))
                }
            };
            if let Some(found) = found {
                return Some((found, String::from_iter(&line[first_word.unwrap_or(start)..start])));
            }
            let end = run_end(line, start, is_word);
            if !CHANNEL_WORDS.contains(&upper(&line[start..end]).as_str()) {
                first_word.get_or_insert(start);
            }
            start = run_end(line, end, |c| !is_word(c));
        }
        None
    }

    /// The longest catalogued code that the text begins with.
    fn known(&self, text: &[char]) -> Option<Found<'_>> {
        let (mut best, mut key, mut gaps, mut start) = (None, String::new(), Vec::new(), 0);
        while start < text.len() && key.len() < self.longest_key {
            let end = run_end(text, start, is_word);
            key += &spelling_key(&String::from_iter(&text[start..end]));
            if let Some(&(c, k)) = self.index.get(&key) {
                let (catalogue, keyword) = (&self.catalogues[c], &self.catalogues[c].keywords[k]);
                let joints = joints(&keyword.code);
                let fits = gaps.iter().all(|gap| joints.contains(gap))
                    && text[..end].iter().all(|&c| is_word(c) || is_gap(c) || keyword.code.contains(c));
                if fits && !(best.is_some() && begins_what_follows(text, start, end)) {
                    let following = text.len() - end;
                    best = Some(Found { catalogue, keyword: keyword.clone(), known: true, following });
                }
            }
            gaps.push(key.clone());
            start = run_end(text, end, |c| !is_word(c));
        }
        best
    }

    /// An MPDS code by its form: with leading zeros, without its prefix, or missing from our table.
    fn mpds(&self, text: &[char], prefix_optional: bool) -> Option<Found<'_>> {
        let catalogue = self.catalogues.iter().find(|catalogue| catalogue.id == MPDS)?;
        let prefix_end = run_end(text, 0, |c| c.is_ascii_alphabetic());
        let prefix = upper(&text[..prefix_end]);
        if !(prefix == "RD" || prefix == "ALP" || prefix.is_empty() && prefix_optional) {
            return None;
        }
        let (card, card_end) = number(text, prefix_end).filter(|&(card, _)| card > 0)?;
        let level_at = run_end(text, card_end, is_gap);
        let level = text.get(level_at).map(char::to_ascii_uppercase).filter(|&c| "OABCDE".contains(c))?;
        let (determinant, end) = number(text, level_at + 1)?;
        let stem = format!("{}-{card}{level}{determinant}", if prefix.is_empty() { "RD" } else { &prefix });

        let respelled: Vec<char> = stem.chars().chain(text[end..].iter().copied()).collect();
        let known = self.known(&respelled).filter(|found| found.following <= text.len() - end);
        if known.is_some() || prefix.is_empty() {
            return known;
        }
        let (suffix, end) = suffix(text, end)?;
        let keyword = Keyword {
            code: format!("{stem}{}", suffix.as_deref().unwrap_or_default()),
            group: Some(card.to_string()),
            level: Some(level.to_string()),
            suffix,
            ..Keyword::default()
        };
        Some(Found { catalogue, keyword, known: false, following: text.len() - end })
    }

    /// A Tirol order with a category that we don't have. Roads are called A1 and B2 as well, so this
    /// takes a dash, and capitals or nothing else on the line.
    fn tirol(&self, text: &[char]) -> Option<Found<'_>> {
        let catalogue = self.catalogues.iter().find(|catalogue| catalogue.id == TIROL)?;
        let plain: Vec<char> = text.iter().take(8).map(|&c| if is_dash(c) { '-' } else { c }).collect();
        let order = catalogue.orders.iter().find(|order| upper(&plain).starts_with(&order.code))?;
        let order_end = order.code.chars().count();
        let start = run_end(text, order_end, is_gap);
        let end = run_end(text, start, is_word);
        let word = &text[start..end];
        let category = upper(word);
        let well_formed = text.get(order_end..start)?.iter().any(|&c| is_dash(c))
            && word.len() >= 2
            && word.iter().all(|c| c.is_alphabetic())
            && (end == text.len() || category == String::from_iter(word));
        let keyword = Keyword {
            code: format!("{}-{category}", order.code),
            response: Some(order.code.clone()),
            group: Some(category),
            physician: order.physician,
            ..Keyword::default()
        };
        well_formed.then_some(Found { catalogue, keyword, known: false, following: text.len() - end })
    }
}

/// One or two digits after an optional gap, and where they end.
fn number(text: &[char], from: usize) -> Option<(u8, usize)> {
    let start = run_end(text, from, is_gap);
    let end = run_end(text, start, |c| c.is_ascii_digit());
    let value = String::from_iter(&text[start..end]).parse().ok()?;
    (end - start <= 2).then_some((value, end))
}

/// The suffix letter after a determinant, if any, and where the code ends. `None` if a word runs on.
fn suffix(text: &[char], from: usize) -> Option<(Option<String>, usize)> {
    let start = run_end(text, from, is_gap);
    let end = run_end(text, start, is_word);
    if end == start + 1 && text[start].is_ascii_alphabetic() && !begins_what_follows(text, start, end) {
        return Some((Some(upper(&text[start..end])), end));
    }
    (start > from || end == start).then_some((None, from))
}

/// Whether a word that could lengthen a code is rather the start of the rest: the event number in
/// `RD-33C7 141: …`, the postcode in `RD-6D1 A-6020 …`, the sentence in `RD-29D5 – Polizei vor Ort`.
fn begins_what_follows(text: &[char], start: usize, end: usize) -> bool {
    let gap_start = (0..start).rfind(|&at| !is_gap(text[at])).map_or(0, |at| at + 1);
    let gap = &text[gap_start..start];
    if !gap.contains(&' ') {
        return false;
    }
    let before_colon = |at| text.get(run_end(text, at, |c| c == ' ')) == Some(&':');
    let next = run_end(text, end, is_gap);
    if text[start].is_ascii_digit() {
        return before_colon(end);
    }
    let next_is_number = text.get(next).is_some_and(char::is_ascii_digit);
    let abbreviates = text.get(end) == Some(&'.') && end + 1 < text.len();
    let lone_letter = end == start + 1
        && (abbreviates || next_is_number && !before_colon(run_end(text, next, |c| c != ':' && c != ' ')));
    let set_off = gap.iter().any(|&c| is_dash(c)) && !text[..gap_start].contains(&' ');
    lone_letter
        || set_off
            && next == end + 1
            && text[end] == ' '
            && text[next..].first().is_some_and(|c| c.is_alphabetic())
}

/// Within a sentence, `A1 Verkehr` is a road and a word. A code has a dash or capitals.
fn stands_out(text: &[char], found: &Found) -> bool {
    let code = &text[..text.len() - found.following];
    let dashed = code.iter().any(|&c| is_dash(c));
    let letters = code.iter().any(|c| c.is_alphabetic());
    let capitals = code.iter().any(char::is_ascii_digit) && !code.iter().any(|c| c.is_lowercase());
    letters && (dashed || capitals)
}
