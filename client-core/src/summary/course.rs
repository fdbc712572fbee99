//! The timeline as people read it: with what is disputed, withdrawn or without a time, and who wrote it.

use serde_json::Value as Json;

use super::{
    CourseEvent, EventState,
    dose::plain_amount,
    doubts::Doubts,
    line::say,
    view::{MINUTE, View, instant_text, millis},
};
use crate::record::{Event, Record, StoredEntry, trimmed};

/// An event counts as written down late when this much lies between the act and its entry.
const LATE: i64 = 15 * MINUTE;

/// An event as one entry has it.
#[derive(Clone)]
pub(super) struct Version<'a> {
    pub event: Event,
    pub at: Option<i64>,
    pub value: &'a Json,
}

pub(super) struct Item<'a> {
    pub path: &'a str,
    pub state: EventState,
    /// The present version; else one of those in dispute, or the last before the withdrawal.
    pub shown: Version<'a>,
    /// Every version that may hold: one, several in a dispute, none after a withdrawal.
    pub versions: Vec<Version<'a>>,
    /// The entry that first recorded the event. Its unit is who did it.
    pub origin: &'a StoredEntry,
    /// Its index on the record's timeline.
    pub place: Option<usize>,
}

impl<'a> Version<'a> {
    pub fn of(value: &'a Json) -> Option<Self> {
        Event::read(value).map(|(event, at)| Self { event, at: at.map(|at| at.as_millisecond()), value })
    }

    /// What was given, where a drug's term only names a class.
    pub fn preparation(&self) -> &'a str {
        trimmed(self.value["preparation"].as_str().unwrap_or_default())
    }
}

impl<'a> Item<'a> {
    /// Oldest first, and last those without a time.
    pub fn all(record: &'a Record) -> Vec<Self> {
        let placed = record.timeline().iter().enumerate().map(|(place, event)| (&*event.path, Some(place)));
        let on_timeline: std::collections::HashSet<_> = placed.clone().map(|(path, _)| path).collect();
        let others =
            record.paths("event/").filter(|path| !on_timeline.contains(path)).map(|path| (path, None));
        let mut items: Vec<_> =
            placed.chain(others).filter_map(|(path, place)| Self::read(record, path, place)).collect();
        items.sort_by_key(|item| item.shown.at.unwrap_or(i64::MAX));
        items
    }

    fn read(record: &'a Record, path: &'a str, place: Option<usize>) -> Option<Self> {
        let (history, current) = (record.history(path), record.current(path));
        let mut versions: Vec<_> = current.iter().filter_map(|entry| Version::of(&entry.value)).collect();
        let state = match record.is_disputed(path) {
            true => EventState::Disputed,
            false if current[0].value.is_null() => EventState::Withdrawn,
            false => EventState::Valid,
        };
        let shown = match state {
            EventState::Withdrawn => {
                Version::of(&history.iter().rfind(|entry| !entry.value.is_null())?.value)?
            }
            _ => versions.first()?.clone(),
        };
        if state == EventState::Valid {
            versions.truncate(1);
        }
        // A version of a note that was kept beside another has its entry's id as its own.
        let entries = record.entries();
        let own_id = &path["event/".len()..];
        let kept = entries.get(entries.partition_point(|entry| entry.id.as_str() < own_id));
        let kept =
            kept.filter(|entry| entry.id.as_str() == own_id && matches!(shown.event, Event::Note { .. }));
        Some(Self { path, state, shown, versions, origin: kept.unwrap_or(history[0]), place })
    }

    pub fn is_valid(&self) -> bool {
        self.state == EventState::Valid
    }
}

impl View<'_> {
    /// What a reader must know about how the event came to be.
    fn marks(&self, item: &Item, doubts: &Doubts) -> Vec<String> {
        let entered = millis(&item.origin.entered);
        let late = entered.zip(item.shown.at).filter(|(entered, at)| entered - at > LATE);
        let withdrawal = self.record.current(item.path).pop().filter(|_| item.state == EventState::Withdrawn);
        let marks = [
            item.shown.at.is_none().then(|| say!("no-time")),
            late.map(|(entered, _)| say!("late", self.time(entered))),
            self.event_correction(item, None),
            withdrawal
                .map(|by| say!("withdrawn-by", self.time_or_none(millis(&by.entered)), self.writer(by))),
            doubts.has(item.path).then(|| say!("doubted")),
        ];
        marks.into_iter().flatten().collect()
    }

    pub fn course_events(&self, doubts: &Doubts) -> Vec<CourseEvent> {
        let event = |item: &Item| CourseEvent {
            path: item.path.to_owned(),
            state: item.state,
            at: item.shown.at.map(instant_text),
            unit: item.origin.unit.to_string(),
            writer: self.writer(item.origin),
            text: match item.state {
                EventState::Disputed => self.dispute_text(item.path),
                _ => self.event_text(&item.shown),
            },
            marks: self.marks(item, doubts),
            doubted: doubts.has(item.path),
            amount: plain_amount(&item.shown.event).filter(|_| item.is_valid()),
        };
        self.course.iter().map(event).collect()
    }
}
