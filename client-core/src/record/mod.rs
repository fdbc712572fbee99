//! One patient's write-once entries, and what follows from them: values, conflicts, history and the timeline.

pub mod calendar;
mod entry;
mod event;
mod order;
mod path_state;

use std::{
    collections::{BTreeMap, BTreeSet},
    ops::Bound,
};

use jiff::Timestamp;
use serde_json::Value as Json;

pub(crate) use entry::trimmed;
pub use entry::{Entry, EntryError, StoredEntry, same_value};
pub use event::{CprStep, Dose, Event, TimelineEvent, texts_of};

use crate::{EntryId, UnitId};
use path_state::PathState;

/// A dispute under another first segment concerns only those who know that path.
const KNOWN_PATHS: [&str; 4] = ["patient/", "unit/", "dispatch/", "event/"];
/// Each version names the onset that it is about, so deciding the onset decides among them.
pub(crate) const ONSET_ESTIMATED: &str = "patient/onset-estimated";

/// The entries of one document, or of several linked ones. It does not depend on the order in which they came.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Record {
    entries: Vec<StoredEntry>,
    unreadable: Vec<Unreadable>,
    paths: BTreeMap<String, PathState>,
    timeline: Vec<TimelineEvent>,
    untimed: Vec<String>,
    undone: Vec<StoredEntry>,
}

/// An entry that stays in its document, but counts for nothing.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Unreadable {
    pub id: String,
    pub reason: EntryError,
}

impl Record {
    /// Takes (id, JSON) pairs. An entry that comes twice counts once; different entries under one id are both kept.
    pub fn from_entries(stored: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>) -> Self {
        let (mut entries, mut unreadable) = (Vec::new(), BTreeMap::new());
        for (id, json) in stored {
            let id = id.as_ref();
            match (id.parse::<EntryId>(), Entry::from_json(json.as_ref())) {
                (Ok(id), Ok(entry)) => entries.push(StoredEntry { id, entry }),
                (_, entry) => drop(unreadable.insert(id.to_owned(), entry.err().unwrap_or(EntryError::Id))),
            }
        }
        Self::new(
            distinct(entries),
            unreadable.into_iter().map(|(id, reason)| Unreadable { id, reason }).collect(),
        )
    }

    /// From entries that are already read.
    pub fn from_stored(entries: impl IntoIterator<Item = StoredEntry>) -> Self {
        Self::new(distinct(entries.into_iter().collect()), Vec::new())
    }

    fn new(entries: Vec<StoredEntry>, unreadable: Vec<Unreadable>) -> Self {
        let mut histories = BTreeMap::<&str, Vec<usize>>::new();
        for (index, entry) in entries.iter().enumerate() {
            histories.entry(&entry.path).or_default().push(index);
        }
        let states =
            histories.into_iter().map(|(path, history)| (path.to_owned(), PathState::new(history, &entries)));
        let paths: BTreeMap<_, _> = states.collect();

        let (mut timeline, mut untimed) = (Vec::new(), Vec::new());
        for (path, state) in
            paths.iter().filter(|(path, state)| path.starts_with("event/") && !state.disputed)
        {
            let Entry { value, unit, staff, .. } = &entries[state.current[0]].entry;
            match Event::read(value) {
                Some((event, Some(at))) => {
                    timeline.push(TimelineEvent {
                        path: path.clone(),
                        at,
                        event,
                        unit: unit.clone(),
                        staff: staff.clone(),
                    });
                }
                Some((_, None)) => untimed.push(path.clone()),
                None => {}
            }
        }
        timeline.sort_by_key(|event| event.at);
        for tie in timeline.chunk_by_mut(|a, b| a.at == b.at).filter(|tie| tie.len() > 1) {
            let origins: Vec<_> = tie.iter().map(|event| &entries[paths[&event.path].history[0]]).collect();
            order::break_tie(tie, &origins);
        }
        Self { entries, unreadable, paths, timeline, untimed, undone: Vec::new() }
    }

    /// Without what the departed units wrote, and what was written about them.
    pub fn without(&self, departed: &[UnitId]) -> Self {
        let mut record = self.filter(|entry| {
            !departed.iter().any(|unit| entry.unit == *unit || entry.about_unit() == Some(unit.as_str()))
        });
        // The unit's last word on a path whose earlier value comes back.
        let is_undone = |entry: &&StoredEntry| {
            let back = record.current(&entry.path);
            departed.contains(&entry.unit)
                && back.iter().any(|old| !same_value(&old.value, &entry.value))
                && back.iter().all(|old| self.current(&entry.path).iter().all(|new| new.id != old.id))
        };
        let current = self.paths.values().flat_map(|state| &state.current).map(|index| &self.entries[*index]);
        record.undone = current.filter(is_undone).cloned().collect();
        record
    }

    /// Departed units' corrections of the others' entries, which no longer count. Ordered by path.
    pub fn undone(&self) -> &[StoredEntry] {
        &self.undone
    }

    /// In milliseconds: the first alarm, else the first event, else the first entry.
    pub(crate) fn began(&self) -> Option<i64> {
        let units = self.units();
        let alarms =
            units.iter().filter_map(|unit| calendar::read_instant(self.text_for(unit, "ZeitAlarm")?));
        let first_entry = || self.entries.iter().filter_map(|entry| entry.entered_at()).min();
        alarms
            .min()
            .or(self.timeline.first().map(|event| event.at))
            .or_else(first_entry)
            .map(|at| at.as_millisecond())
    }

    /// The record as it is with only some entries.
    pub fn filter(&self, keep: impl Fn(&StoredEntry) -> bool) -> Self {
        Self::new(self.entries.iter().filter(|entry| keep(entry)).cloned().collect(), self.unreadable.clone())
    }

    /// Ordered by id.
    pub fn entries(&self) -> &[StoredEntry] {
        &self.entries
    }

    pub fn contains(&self, entry: &StoredEntry) -> bool {
        let start = self.entries.partition_point(|other| other.id < entry.id);
        self.entries[start..]
            .iter()
            .take_while(|other| other.id == entry.id)
            .any(|other| other.is_copy_of(entry))
    }

    pub fn unreadable(&self) -> &[Unreadable] {
        &self.unreadable
    }

    /// The undisputed events that are not withdrawn, by instant and then in the order of writing.
    pub fn timeline(&self) -> &[TimelineEvent] {
        &self.timeline
    }

    /// The paths of events that cannot be placed, because their time is unreadable.
    pub fn untimed(&self) -> &[String] {
        &self.untimed
    }

    /// The disputed paths, sorted.
    pub fn conflicts(&self) -> Vec<String> {
        let known = |path: &str| KNOWN_PATHS.iter().any(|prefix| path.starts_with(prefix));
        self.paths
            .iter()
            .filter(|(path, state)| state.disputed && known(path) && *path != ONSET_ESTIMATED)
            .map(|(path, _)| path.clone())
            .collect()
    }

    /// The units that wrote entries, sorted.
    pub fn authors(&self) -> Vec<UnitId> {
        self.entries.iter().map(|entry| &entry.unit).collect::<BTreeSet<_>>().into_iter().cloned().collect()
    }

    /// The units that have a path of their own, sorted.
    pub fn units(&self) -> Vec<UnitId> {
        let names: BTreeSet<_> = self.entries.iter().filter_map(|entry| entry.about_unit()).collect();
        names.into_iter().filter_map(|name| name.parse().ok()).collect()
    }

    /// The paths that start with the prefix, sorted.
    pub fn paths<'a>(&'a self, prefix: &str) -> impl Iterator<Item = &'a str> {
        let from = self.paths.range::<str, _>((Bound::Included(prefix), Bound::Unbounded));
        from.map(|(path, _)| path.as_str()).take_while(move |path| path.starts_with(prefix))
    }

    /// The entries that nothing replaces, by id.
    pub fn current(&self, path: &str) -> Vec<&StoredEntry> {
        self.paths
            .get(path)
            .into_iter()
            .flat_map(|state| &state.current)
            .map(|index| &self.entries[*index])
            .collect()
    }

    /// Every entry for the path, each after those that it replaces.
    pub fn history(&self, path: &str) -> Vec<&StoredEntry> {
        let indexes = self.paths.get(path).into_iter().flat_map(|state| &state.history);
        indexes.map(|index| &self.entries[*index]).collect()
    }

    pub fn is_disputed(&self, path: &str) -> bool {
        self.paths.get(path).is_some_and(|state| state.disputed)
    }

    /// `None` if the path is empty, cleared or disputed.
    pub fn value(&self, path: &str) -> Option<&Json> {
        let state = self.paths.get(path).filter(|state| !state.disputed)?;
        Some(&self.entries[state.current[0]].value).filter(|value| !value.is_null())
    }

    pub fn text(&self, path: &str) -> Option<&str> {
        self.value(path)?.as_str()
    }

    /// The unit's own text for a field or another name, else the patient's, else the control centre's.
    pub fn text_for(&self, unit: &UnitId, name: &str) -> Option<&str> {
        let paths =
            [format!("unit/{unit}/{name}"), format!("patient/{name}"), format!("dispatch/{unit}/{name}")];
        paths.iter().find_map(|path| self.text(path))
    }

    /// The terms or codes that are ticked under `patient/<field>/`, sorted.
    pub fn ticked(&self, field: &str) -> Vec<&str> {
        let prefix = format!("patient/{field}/");
        let ticked = self.paths(&prefix).filter(|path| self.value(path) == Some(&Json::Bool(true)));
        ticked.map(|path| &path[prefix.len()..]).collect()
    }

    /// An entry that sets the path, replacing everything that this record holds for it.
    /// A new event that shares its instant with others says that it was written after them.
    pub fn entry(
        &self,
        path: &str,
        mut value: Json,
        unit: &UnitId,
        staff: &str,
        entered: Timestamp,
    ) -> Entry {
        if path.starts_with("event/")
            && !self.paths.contains_key(path)
            && let Some((_, Some(at))) = Event::read(&value)
            && let Some(last) = self.timeline.iter().rfind(|event| event.at == at)
        {
            value[order::AFTER] = last.path.as_str().into();
        }
        Entry {
            path: path.to_owned(),
            value,
            unit: unit.clone(),
            staff: staff.to_owned(),
            entered: format!("{entered:.0}"),
            replaces: self.current(path).into_iter().map(|entry| entry.id.clone()).collect(),
        }
    }
}

/// Sorted by id, and by content within an id, so that the result does not depend on the order of arrival.
fn distinct(mut entries: Vec<StoredEntry>) -> Vec<StoredEntry> {
    entries.sort_by(|a, b| a.id.cmp(&b.id).then_with(|| a.to_json().cmp(&b.to_json())));
    entries.dedup_by(|a, b| a.is_copy_of(b));
    entries
}
