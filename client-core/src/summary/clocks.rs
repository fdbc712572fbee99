//! Whose clock is known, or seen, to have been wrong.

use std::collections::{BTreeMap, BTreeSet};

use super::{
    line::{joined, say},
    view::{DAY, HOUR, MINUTE, View},
};
use crate::{record::Event, vocabulary::decimal};

const TOLERATED: i64 = 2 * MINUTE;
/// Crews at one patient do not work this far apart.
const FURTHEST_APART: i64 = 3 * HOUR;
const LONGEST: i64 = 200 * 365 * DAY;

pub(super) struct WrongClock {
    pub unit: String,
    /// In milliseconds.
    pub ahead: i64,
    pub text: String,
}

fn duration_text(length: i64) -> String {
    let minutes = (length.abs() + MINUTE / 2) / MINUTE;
    if minutes >= 48 * 60 {
        return say!("days", (minutes + 12 * 60) / (24 * 60));
    }
    let parts = [(minutes / 60, "hours"), (minutes % 60, "minutes")];
    joined(parts.into_iter().filter(|(count, _)| *count > 0).map(|(count, key)| say!(key, count)), " ")
}

impl View<'_> {
    pub fn wrong_clocks(&self) -> Vec<WrongClock> {
        // Another program's unit may have written nothing but events.
        let units: BTreeSet<_> = self.stored.units.iter().chain(self.context.clocks.keys()).collect();
        let known = units.into_iter().filter_map(|unit| {
            let own = self.record.text(&format!("unit/{unit}/clock-ahead")).and_then(decimal);
            let seconds = own.map(|seconds| seconds as i64).or(self.context.clocks.get(unit).copied())?;
            let ahead = seconds.saturating_mul(1000).clamp(-LONGEST, LONGEST);
            let key = if ahead > 0 { "clock-ahead" } else { "clock-behind" };
            let text = say!(key, self.unit_name(unit), duration_text(ahead));
            (ahead.abs() >= TOLERATED).then(|| WrongClock { unit: unit.clone(), ahead, text })
        });
        let known: Vec<_> = known.collect();
        if known.is_empty() { self.clocks_apart() } else { known }
    }

    /// Offline, the only sign is that all of one unit's events lie long after another's.
    fn clocks_apart(&self) -> Vec<WrongClock> {
        let mut spans = BTreeMap::<&str, (i64, i64)>::new();
        for item in self
            .course
            .iter()
            .filter(|item| item.is_valid() && !matches!(item.shown.event, Event::Note { .. }))
        {
            let unit = item.origin.unit.as_str();
            if let Some(at) = item.shown.at.filter(|_| self.stored.units.iter().any(|own| own == unit)) {
                spans.entry(unit).or_insert((at, at)).1 = at;
            }
        }
        let Some((earliest, (from, to))) = spans.iter().min_by_key(|(_, (from, _))| *from) else {
            return Vec::new();
        };
        let later = spans.iter().filter(|(_, (first, _))| first - to > FURTHEST_APART).map(
            |(unit, (first, last))| {
                let apart = (first + last - from - to) / 2;
                let step = if apart > 20 * HOUR { DAY } else { HOUR };
                let ahead = (apart + step / 2) / step * step;
                let text = say!(
                    "clocks-apart",
                    self.unit_name(unit),
                    duration_text(ahead),
                    self.unit_name(earliest)
                );
                WrongClock { unit: (*unit).to_owned(), ahead, text }
            },
        );
        later.collect()
    }
}
