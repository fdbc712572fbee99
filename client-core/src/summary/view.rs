//! A record with all that is needed to put it into words.

use jiff::{Timestamp, civil::Date};

use super::{SummaryContext, course::Item, facts::Stored, line::say};
use crate::{
    record::{Record, StoredEntry, calendar::read_instant},
    rulebook::Rules,
    vocabulary::{Arrests, Vocabulary},
};

pub(super) const MINUTE: i64 = 60_000;
pub(super) const HOUR: i64 = 60 * MINUTE;
pub(super) const DAY: i64 = 24 * HOUR;

pub(super) struct View<'a> {
    pub rules: Rules<'a>,
    pub record: &'a Record,
    pub context: &'a SummaryContext,
    pub stored: Stored<'a>,
    pub course: Vec<Item<'a>>,
    pub arrests: Arrests<'a>,
    /// Times are shown with their date unless they fall on the day of this moment.
    pub began: i64,
}

pub(super) fn millis(text: &str) -> Option<i64> {
    read_instant(text).map(|at| at.as_millisecond())
}

/// A name stands beside every event, so an absurd one must not be repeated whole.
fn cut(name: &str) -> String {
    const LONGEST_NAME: usize = 200;
    name.chars().take(LONGEST_NAME).collect()
}

fn timestamp(at: i64) -> Timestamp {
    Timestamp::from_millisecond(at).unwrap_or_default()
}

pub(super) fn instant_text(at: i64) -> String {
    format!("{:.0}", timestamp(at))
}

impl<'a> View<'a> {
    pub fn new(rules: Rules<'a>, record: &'a Record, context: &'a SummaryContext) -> Self {
        Self {
            rules,
            record,
            context,
            stored: Stored::new(record),
            course: Item::all(record),
            arrests: Arrests::among(record.timeline()),
            began: record.began().unwrap_or(context.now),
        }
    }

    fn stored_name(&self, path: &str) -> Option<&'a str> {
        self.record
            .current(path)
            .into_iter()
            .find_map(|entry| entry.value.as_str().filter(|name| !name.is_empty()))
    }

    pub fn unit_name(&self, id: &str) -> String {
        let name = self.stored_name(&format!("unit/{id}/vehicle-name"));
        let name = name.or(self.context.units.get(id).map(String::as_str));
        name.or(Vocabulary::shipped().listed("writers", id)).map_or_else(|| say!("unknown-unit"), cut)
    }

    /// `RTW 1, Kim Beispiel`
    pub fn writer(&self, entry: &StoredEntry) -> String {
        let person = self.stored_name(&format!("name/staff/{}", entry.staff));
        let person = person.or(self.context.staff.get(&entry.staff).map(String::as_str));
        let unit = self.unit_name(entry.unit.as_str());
        person.map_or(unit.clone(), |person| format!("{unit}, {}", cut(person)))
    }

    pub fn date(&self, at: i64) -> Date {
        self.rules.time_zone.to_datetime(timestamp(at)).date()
    }

    /// `10:05` on the mission's day, else with its date. In the hour that occurs twice it says which.
    pub fn time(&self, at: i64) -> String {
        let zone = self.rules.time_zone;
        let local = zone.to_datetime(timestamp(at));
        let mut clock = local.strftime("%H:%M").to_string();
        if zone.to_ambiguous_timestamp(local).is_ambiguous() {
            let is_summer = zone.to_offset(timestamp(at)) > zone.to_offset(timestamp(at + DAY));
            clock = if is_summer { say!("summer-time", clock) } else { say!("winter-time", clock) };
        }
        match (at - self.began).abs() < 180 * DAY {
            _ if local.date() == self.date(self.began) => clock,
            true => format!("{} {clock}", local.strftime("%d.%m.")),
            false => format!("{} {clock}", local.strftime("%d.%m.%Y")),
        }
    }

    pub fn time_or_none(&self, at: Option<i64>) -> String {
        at.map_or_else(|| say!("no-time"), |at| self.time(at))
    }
}
