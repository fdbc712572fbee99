//! Who changed a value, and what it was before.

use serde_json::Value as Json;

use super::{
    EventState,
    course::{Item, Version},
    line::{distinct, joined, say},
    view::{View, millis},
    wording::finding_words,
};
use crate::record::{Event, StoredEntry, same_value};

/// Earlier values beyond these stay in the history.
const MOST_EARLIER: usize = 3;
const OFFICE: &str = "office";

/// Settling a doubt, or noting an order, corrects nothing.
fn content(value: &Json) -> Json {
    let mut value = value.clone();
    if let Some(keys) = value.as_object_mut() {
        keys.retain(|key, _| key != "separate_from" && key != "after");
    }
    value
}

impl<'a> View<'a> {
    /// The entry that first had the value, and the last ones with another before it. So a value that comes back, as
    /// by an undo, is no correction, and neither is one side of a dispute.
    fn first_with(&self, path: &str, value: &Json) -> Option<(&'a StoredEntry, Vec<&'a StoredEntry>)> {
        let (history, wanted) = (self.record.history(path), content(value));
        let place = history.iter().position(|entry| same_value(&content(&entry.value), &wanted))?;
        let entry = history[place];
        let earlier =
            history[..place].iter().filter(|old| !old.value.is_null() && !entry.replaces.is_empty());
        let mut earlier: Vec<_> = earlier.rev().take(MOST_EARLIER).copied().collect();
        earlier.reverse();
        Some((entry, earlier))
    }

    fn correction(&self, entry: &StoredEntry, before: Vec<String>) -> String {
        let (time, writer) = (self.time_or_none(millis(&entry.entered)), self.writer(entry));
        match joined(distinct(before), " / ") {
            before if before.is_empty() => say!("added", time, writer),
            before => say!("corrected", time, writer, before),
        }
    }

    /// A person who mends their own slip needs no mark here. The office always does.
    pub fn fact_correction(&self, path: &str, changes: bool) -> Option<String> {
        let (entry, earlier) = self.first_with(path, self.record.value(path)?)?;
        let is_anothers =
            earlier.last().is_some_and(|old| (&old.unit, &old.staff) != (&entry.unit, &entry.staff));
        let before = earlier.iter().map(|old| self.value_text(path, &old.value));
        (entry.unit.as_str() == OFFICE || is_anothers && !changes)
            .then(|| self.correction(entry, before.collect()))
    }

    /// With `only`, as far as it concerns that finding.
    pub fn event_correction(&self, item: &Item, only: Option<&str>) -> Option<String> {
        let (entry, earlier) =
            self.first_with(item.path, item.shown.value).filter(|_| item.state != EventState::Disputed)?;
        let earlier: Vec<_> = earlier.iter().filter_map(|old| Version::of(&old.value)).collect();
        let before: Vec<_> = earlier.iter().map(|old| self.difference(old, &item.shown, only)).collect();
        let had_it = |old: &Version| finding_words(&old.event).iter().any(|words| Some(&*words.name) == only);
        let is_untouched = before.iter().all(String::is_empty) && earlier.iter().any(had_it);
        let is_change = !earlier.is_empty() || entry.unit.as_str() == OFFICE;
        (is_change && !is_untouched).then(|| self.correction(entry, before))
    }

    /// What the old version said that the new one does not.
    fn difference(&self, old: &Version, new: &Version, only: Option<&str>) -> String {
        let ((old_title, old_detail), (title, detail)) = (self.event_words(old), self.event_words(new));
        let said = match &old.event {
            Event::Findings { .. } => {
                let now = finding_words(&new.event);
                let gone = finding_words(&old.event).into_iter().filter(|words| !now.contains(words));
                let gone = gone.filter(|words| only.is_none_or(|name| words.name == name));
                joined(gone.map(|words| format!("{} {}", words.label, words.text)), " · ")
            }
            _ if old_title != title => self.event_text(old),
            Event::Drug { dose, .. } if dose.amount.is_empty() => String::new(),
            _ if old_detail != detail => old_detail,
            _ => String::new(),
        };
        let (old_time, time) = (self.time_or_none(old.at), self.time_or_none(new.at));
        joined([if old_time == time { String::new() } else { old_time }, said], " ")
    }
}
