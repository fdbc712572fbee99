//! The summary's lines, and the words that they are made of.

use super::{LineTone, SummaryLine};
use crate::vocabulary::{Rank, Vocabulary};

/// The words for a key of `words.toml`. Each `{}` takes the next value.
macro_rules! say {
    ($key:expr $(, $value:expr)*) => { $crate::summary::line::filled($key, &[$(&$value),*]) };
}
pub(super) use say;

pub(super) fn filled(key: &str, values: &[&dyn std::fmt::Display]) -> String {
    let mut parts = Vocabulary::shipped().words[key].split("{}");
    let first = parts.next().unwrap_or_default().to_owned();
    parts.zip(values).fold(first, |text, (part, value)| format!("{text}{value}{part}"))
}

/// Those that are not empty.
pub(super) fn joined(parts: impl IntoIterator<Item = String>, separator: &str) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(separator)
}

/// Each once, in their order.
pub(super) fn distinct(texts: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    texts.into_iter().filter(|text| seen.insert(text.clone())).collect()
}

pub(super) fn noted(value: &str, note: &str) -> String {
    if note.is_empty() { value.to_owned() } else { format!("{value} ({note})") }
}

/// Both readings of a figure that depends on so many doubted events.
pub(super) fn either(low: String, high: String, doubted: usize) -> String {
    match doubted {
        _ if low == high || low.is_empty() => high,
        1 => [low, high].join(&say!("or")),
        _ => say!("between", low, high),
    }
}

impl SummaryLine {
    /// It is plain and vital until said otherwise.
    pub(super) fn new(key: &str, label: &str, value: String, notes: Vec<String>, paths: Vec<String>) -> Self {
        let note = joined(notes, "; ");
        Self {
            key: key.to_owned(),
            label: label.to_owned(),
            text: noted(&value, &note),
            value,
            note,
            tone: LineTone::Plain,
            rank: Rank::Vital,
            identifying: false,
            unit: None,
            paths,
        }
    }

    pub(super) fn missing(key: &str, label: &str) -> Self {
        Self::new(key, label, say!("missing"), Vec::new(), Vec::new()).toned(LineTone::Missing)
    }

    pub(super) fn toned(self, tone: LineTone) -> Self {
        Self { tone, ..self }
    }
}

pub(super) fn tone(is_unsettled: bool, is_alert: bool) -> LineTone {
    match (is_unsettled, is_alert) {
        (true, _) => LineTone::Unsettled,
        (false, true) => LineTone::Alert,
        (false, false) => LineTone::Plain,
    }
}
