//! Each finding's first and last value, of whichever crew.

use std::collections::BTreeMap;

use super::{
    FindingCourse, FindingReading, LineTone, PatientAge, SummaryLine,
    course::Item,
    line::{distinct, joined, say, tone},
    view::{View, instant_text},
    wording::finding_words,
};
use crate::{
    record::Event,
    vocabulary::{Fact, Overtaken, Rank, Vocabulary},
};

/// An unknown age counts as an adult's.
const ADULT_MONTHS: i64 = 40 * 12;

fn is_unusual(finding: &Fact, event: &Event, months: i64) -> bool {
    let Event::Findings { values } = event else { return false };
    let usual = finding.usual.iter().find(|(below, ..)| (months as f64) < *below);
    values.get(&finding.name).into_iter().flatten().any(|value| {
        let number = finding.number(value).zip(usual);
        finding.is_among(value, &finding.alert)
            || number.is_some_and(|(number, (_, low, high))| number < *low || number > *high)
    })
}

pub(super) fn line_of(FindingCourse { name, label, first, last, .. }: &FindingCourse) -> SummaryLine {
    let earlier = first.iter().map(|first| match first.text == last.text {
        true => say!("same-reading", first.note),
        false => say!("first-reading", first.text, first.note),
    });
    let notes = [last.note.clone()].into_iter().chain(earlier).collect();
    let paths = first.iter().chain([last]).map(|reading| reading.path.clone()).collect();
    let rank = Vocabulary::shipped().finding(name).map_or(Rank::Usual, |finding| finding.rank);
    SummaryLine { rank, ..SummaryLine::new(name, label, last.text.clone(), notes, paths).toned(last.tone) }
}

impl View<'_> {
    pub fn findings(&self, age: Option<&PatientAge>) -> Vec<FindingCourse> {
        let mut ends = BTreeMap::<String, (&Item, &Item)>::new();
        for item in self.course.iter().filter(|item| item.shown.at.is_some()) {
            for words in item.versions.iter().flat_map(|version| finding_words(&version.event)) {
                ends.entry(words.name).or_insert((item, item)).1 = item;
            }
        }
        let months = age.map_or(ADULT_MONTHS, |age| age.months);
        let course = |finding: &Fact| {
            let (first, last) = ends.get(&finding.name)?;
            Some(FindingCourse {
                name: finding.name.clone(),
                label: finding.label.clone(),
                group: finding.group.clone(),
                first: (first.path != last.path).then(|| self.reading(finding, first, months, false)),
                last: self.reading(finding, last, months, true),
            })
        };
        Vocabulary::shipped().findings.iter().filter_map(course).collect()
    }

    fn reading(&self, finding: &Fact, item: &Item, months: i64, is_last: bool) -> FindingReading {
        let all = item.versions.iter().flat_map(|version| finding_words(&version.event));
        let texts: Vec<_> = all.filter(|words| words.name == finding.name).map(|words| words.text).collect();
        let is_in_all = texts.len() == self.record.current(item.path).len();
        let texts = distinct(texts);
        // A dispute over another value of the same set leaves this one standing.
        let is_disputed = !(item.is_valid() || is_in_all && texts.len() == 1);
        let overtaken =
            item.place.filter(|_| is_last).and_then(|place| self.arrests.overtaken(place, &finding.name));
        let panel = finding.fhir.as_ref().and_then(|codes| codes.panel.as_ref());
        let together = Vocabulary::shipped().findings.iter().filter(|other| {
            other.name == finding.name
                || panel.is_some() && other.fhir.as_ref().and_then(|codes| codes.panel.as_ref()) == panel
        });
        let is_alert = together.into_iter().any(|part| is_unusual(part, &item.shown.event, months));
        let notes = [
            Some(self.time_or_none(item.shown.at)),
            is_disputed.then(|| say!("disputed")),
            overtaken.map(|by| say!(if by == Overtaken::ByRosc { "before-rosc" } else { "before-arrest" })),
            self.event_correction(item, Some(&finding.name)),
        ];
        FindingReading {
            path: item.path.to_owned(),
            at: item.shown.at.map(instant_text),
            text: joined(texts, &say!("or")),
            note: joined(notes.into_iter().flatten(), ", "),
            tone: if overtaken.is_some() { LineTone::Overtaken } else { tone(is_disputed, is_alert) },
        }
    }
}
