//! When the patient had no circulation, and which findings that has overtaken.

use super::{Fact, Vocabulary};
use crate::record::{CprStep, TimelineEvent};

/// A value from the last minute before a ROSC may well be the one that showed it.
const NOTICED_WITHIN: i64 = 60_000;

/// A time without circulation, as indexes into the events.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Arrest {
    /// The same as `end` if only the end was recorded.
    pub start: usize,
    /// A ROSC or the stop.
    pub end: Option<usize>,
    /// Somebody recorded a step of a resuscitation in it.
    pub aided: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Overtaken {
    ByRosc,
    ByArrest,
}

pub(crate) struct Arrests<'a> {
    pub events: &'a [TimelineEvent],
    pub all: Vec<Arrest>,
}

impl<'a> Arrests<'a> {
    /// Each begins with compressions, a shock or an arrest's rhythm, and ends with a ROSC or the stop.
    pub fn among(events: &'a [TimelineEvent]) -> Self {
        let mut all = Vec::<Arrest>::new();
        for (index, event) in events.iter().enumerate() {
            let ended_by = all.last().and_then(|last| last.end).and_then(|end| events[end].step());
            let open = all.last_mut().filter(|last| last.end.is_none());
            match (event.step(), open) {
                (Some(step), Some(open)) => (open.aided, open.end) = (true, step.ends().then_some(index)),
                // The second crew's tap for the same end is no arrest of its own.
                (Some(step), None) if ended_by != Some(step) => {
                    all.push(Arrest { start: index, end: step.ends().then_some(index), aided: true });
                }
                // The asystole that is noted to confirm a death starts nothing.
                (None, None)
                    if ended_by != Some(CprStep::Stopped)
                        && shows(event, |finding| &finding.begins_arrest) =>
                {
                    all.push(Arrest { start: index, end: None, aided: false });
                }
                _ => {}
            }
        }
        Self { events, all }
    }

    pub fn covers(&self, at: i64) -> bool {
        let time = |index: usize| self.events[index].at.as_millisecond();
        let next = self.all.partition_point(|arrest| time(arrest.start) <= at);
        next > 0 && self.all[next - 1].end.is_none_or(|end| at <= time(end))
    }

    /// Whether an arrest ended, or else began, strictly between the two instants.
    pub fn turns_between(&self, from: i64, to: i64, ended: bool) -> bool {
        let time = |index: usize| self.events[index].at.as_millisecond();
        let next = self.all.partition_point(|arrest| time(arrest.start) < to);
        let near = self.all[..next].iter().rev().take(2);
        let mut turns = near.filter_map(|arrest| if ended { arrest.end } else { Some(arrest.start) });
        turns.any(|turn| from < time(turn) && time(turn) < to)
    }

    /// Whether a finding of the event at this index tells of a circulation that has since stopped or come back.
    pub fn overtaken(&self, index: usize, finding: &str) -> Option<Overtaken> {
        let finding = Vocabulary::shipped()
            .finding(finding)
            .filter(|finding| finding.circulation || !finding.arrest_signs.is_empty())?;
        let event = &self.events[index];
        let in_arrest = shows(event, |finding| &finding.arrest_signs);
        let ends = self.all.iter().rev().filter_map(|arrest| arrest.end);
        let rosc =
            ends.take_while(|end| *end > index).find(|end| self.events[*end].step() == Some(CprStep::Rosc));
        let lead = |rosc: usize| self.events[rosc].at.as_millisecond() - event.at.as_millisecond();
        let last = self.all.last()?;
        let fits_arrest = in_arrest || has_sign(event, finding, &finding.arrest_signs);
        if last.start > index && !fits_arrest && last.end != Some(last.start) {
            Some(Overtaken::ByArrest)
        } else {
            rosc.filter(|rosc| finding.circulation && (in_arrest || lead(*rosc) > NOTICED_WITHIN))
                .map(|_| Overtaken::ByRosc)
        }
    }
}

/// Only a finding of the circulation shows an arrest: a patient with a pulse can be unconscious, too.
fn shows(event: &TimelineEvent, signs: impl Fn(&Fact) -> &Vec<String>) -> bool {
    let mut findings = Vocabulary::shipped().findings.iter().filter(|finding| finding.circulation);
    findings.any(|finding| has_sign(event, finding, signs(finding)))
}

fn has_sign(event: &TimelineEvent, finding: &Fact, signs: &[String]) -> bool {
    event.finding(&finding.name).unwrap_or_default().iter().any(|value| finding.is_among(value, signs))
}
