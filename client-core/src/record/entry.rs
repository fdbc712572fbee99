use std::ops::Deref;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::calendar::read_instant;
use crate::{EntryId, UnitId};

/// One write-once statement about a path. It is stored as a scalar string of JSON.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ts_rs::TS, utoipa::ToSchema)]
#[ts(export)]
pub struct Entry {
    pub path: String,
    /// `null` clears the path.
    #[ts(type = "unknown")]
    pub value: Json,
    pub unit: UnitId,
    pub staff: String,
    /// RFC 3339, by the writer's clock. It is shown, and decides nothing.
    pub entered: String,
    /// The entries for this path that the writer had before their eyes.
    pub replaces: Vec<EntryId>,
}

/// An entry with its key in the document.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct StoredEntry {
    pub id: EntryId,
    #[serde(flatten)]
    pub entry: Entry,
}

/// Why an entry cannot be read. It never quotes the entry, so it may be logged.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum EntryError {
    #[error("its key is not an entry id")]
    Id,
    #[error("it is not a JSON object")]
    NotAnObject,
    #[error("its `{0}` is missing or of the wrong type")]
    Member(&'static str),
}

impl Entry {
    /// Ignores extra keys, and does without `staff`, `entered` and `replaces`: a value is worth more than its label.
    pub fn from_json(json: &str) -> Result<Self, EntryError> {
        let Ok(Json::Object(mut object)) = serde_json::from_str(json) else {
            return Err(EntryError::NotAnObject);
        };
        let mut text = |key: &str| match object.remove(key) {
            Some(Json::String(text)) => Some(text),
            _ => None,
        };
        let path = text("path").ok_or(EntryError::Member("path"))?;
        let unit =
            text("unit").and_then(|unit| UnitId::try_from(unit).ok()).ok_or(EntryError::Member("unit"))?;
        let (staff, entered) = (text("staff").unwrap_or_default(), text("entered").unwrap_or_default());
        let value = object.remove("value").ok_or(EntryError::Member("value"))?;
        let replaces: Option<Vec<String>> =
            serde_json::from_value(object.remove("replaces").unwrap_or_default())
                .map_err(|_| EntryError::Member("replaces"))?;
        let replaces = replaces.into_iter().flatten().filter_map(|id| EntryId::try_from(id).ok()).collect();
        Ok(Self { path, value, unit, staff, entered, replaces })
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("an entry has only text keys")
    }

    pub fn entered_at(&self) -> Option<Timestamp> {
        read_instant(&self.entered)
    }

    /// The unit that a `unit/` or `dispatch/` path is about.
    pub fn about_unit(&self) -> Option<&str> {
        let rest = self.path.strip_prefix("unit/").or_else(|| self.path.strip_prefix("dispatch/"))?;
        rest.split_once('/').map(|(unit, _)| unit)
    }
}

impl StoredEntry {
    /// The same entry, as when two linked documents both hold it.
    pub fn is_copy_of(&self, other: &Self) -> bool {
        let names =
            |entry: &Entry, others: &Entry| entry.replaces.iter().all(|id| others.replaces.contains(id));
        (&self.id, &self.path, &self.unit, &self.staff, &self.entered)
            == (&other.id, &other.path, &other.unit, &other.staff, &other.entered)
            && same_value(&self.value, &other.value)
            && (self.replaces == other.replaces || names(self, other) && names(other, self))
    }
}

impl Deref for StoredEntry {
    type Target = Entry;

    fn deref(&self) -> &Entry {
        &self.entry
    }
}

/// Equal as JSON, the order of keys and of codes aside.
pub fn same_value(a: &Json, b: &Json) -> bool {
    fn sorted_codes(items: &[Json]) -> Option<Vec<&str>> {
        let mut codes = items.iter().map(Json::as_str).collect::<Option<Vec<_>>>()?;
        codes.sort_unstable();
        Some(codes)
    }
    match (a, b) {
        (Json::Array(a), Json::Array(b)) => match (sorted_codes(a), sorted_codes(b)) {
            (Some(a), Some(b)) => a == b,
            _ => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same_value(a, b)),
        },
        (Json::Object(a), Json::Object(b)) => {
            a.len() == b.len() && a.iter().all(|(key, a)| b.get(key).is_some_and(|b| same_value(a, b)))
        }
        (Json::Number(a), Json::Number(b)) => a.as_f64() == b.as_f64(),
        _ => a == b,
    }
}

/// Strips what JavaScript's `trim` strips.
pub(crate) fn trimmed(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() && c != '\u{85}' || c == '\u{feff}')
}
