//! The state of a resuscitation, and its course in a few lines.

use super::{
    ArrestPhase, LineTone, ResuscitationState, SummaryArrest, SummaryLine,
    course::Item,
    doubts::Doubts,
    line::{either, joined, say, tone},
    measures::paths_of,
    view::{MINUTE, View, instant_text},
    wording::{helper_text, option_text},
};
use crate::{
    record::{CprStep, Event},
    vocabulary::{Arrest, Vocabulary},
};

const ECG: &str = "EKGBefund";
/// The rhythm that led to the first step is noted up to this long before it.
const RHYTHM_LEAD: i64 = 5 * MINUTE;

impl View<'_> {
    pub fn resuscitation(&self, doubts: &Doubts, is_dead: bool) -> (ResuscitationState, Vec<SummaryLine>) {
        let events = self.record.timeline();
        let is_aided = self.arrests.all.iter().any(|arrest| arrest.aided);
        // The asystole of somebody who was found dead is no arrest to act on.
        let arrests = if is_dead && !is_aided { &[][..] } else { &self.arrests.all };
        let at = |index: usize| events[index].at.as_millisecond();
        let is_rosc =
            |arrest: &Arrest| arrest.end.is_some_and(|end| events[end].step() == Some(CprStep::Rosc));
        let (phase, text) = match arrests
            .last()
            .map(|last| (last, self.time(at(last.end.unwrap_or(last.start)))))
        {
            None => (ArrestPhase::None, String::new()),
            Some((last, time)) if is_rosc(last) => (ArrestPhase::Rosc, say!("phase-rosc", time)),
            Some((last, time)) if last.end.is_some() => (ArrestPhase::Stopped, say!("phase-stopped", time)),
            Some(_) if is_dead => (ArrestPhase::Stopped, say!("phase-dead")),
            Some((_, time)) if !is_aided => (ArrestPhase::Arrest, say!("phase-arrest", time)),
            Some((_, time)) if arrests.len() == 1 => (ArrestPhase::Running, say!("phase-running", time)),
            Some((last, time)) => (
                ArrestPhase::Running,
                say!(if last.aided { "phase-again" } else { "phase-again-unaided" }, time),
            ),
        };
        let line =
            |key: &str, label: &str, value, notes, paths| SummaryLine::new(key, label, value, notes, paths);
        let mut lines = Vec::new();
        if !text.is_empty() {
            lines.push(
                line("arrest", &say!("arrest-state"), text.clone(), Vec::new(), Vec::new())
                    .toned(LineTone::Alert),
            );
        }
        for (number, arrest) in (1..).zip(arrests) {
            let from = match arrest.end == Some(arrest.start) {
                true => say!("arrest-unbegun"),
                false => say!("since", self.time(at(arrest.start))),
            };
            let to = match arrest.end.map(|end| self.time(at(end))) {
                Some(time) => say!(if is_rosc(arrest) { "arrest-rosc" } else { "arrest-stopped" }, time),
                None if is_dead => String::new(),
                None => say!("arrest-open"),
            };
            let label = if arrests.len() == 1 { say!("arrest") } else { say!("numbered-arrest", number) };
            let paths: Vec<_> = [arrest.start]
                .into_iter()
                .chain(arrest.end)
                .map(|index| events[index].path.clone())
                .collect();
            let ending = self.course.iter().find(|item| arrest.end.is_some() && item.place == arrest.end);
            let is_doubted = paths.iter().any(|path| doubts.has(path));
            let notes = is_doubted
                .then(|| say!("doubted"))
                .into_iter()
                .chain(ending.and_then(|item| self.event_correction(item, None)));
            lines.push(
                line("arrests", &label, joined([from, to], ", "), notes.collect(), paths)
                    .toned(tone(is_doubted, false)),
            );
        }

        let told = |item: &&Item| {
            self.marked(item, joined([self.time_or_none(item.shown.at), helper_text(&item.shown.event)], " "))
        };
        let (compressions, shocks) = (self.steps(CprStep::Compressions), self.steps(CprStep::Shock));
        if !compressions.is_empty() {
            let value = joined(compressions.iter().map(|item| say!("since", told(item))), ", ");
            lines.push(line(
                "compressions",
                &say!("compressions"),
                value,
                Vec::new(),
                paths_of(&compressions),
            ));
        }
        let rhythm = arrests.first().and_then(|first| self.first_rhythm(first));
        let first_rhythm = rhythm.and_then(|index| events[index].finding(ECG)).unwrap_or_default().to_vec();
        if let Some((index, ecg)) = rhythm.zip(Vocabulary::shipped().finding(ECG)) {
            let value = joined(
                super::line::distinct(first_rhythm.iter().take(20).map(|code| option_text(ecg, code))),
                ", ",
            );
            let (notes, paths) = (vec![self.time(at(index))], vec![events[index].path.clone()]);
            lines.push(line("first-rhythm", &say!("first-rhythm"), value, notes, paths));
        }
        // A shock that one crew has withdrawn and the other corrected may not have been.
        let is_shock = |value: &serde_json::Value| value["step"] == "shock";
        let is_certain = |item: &&&Item| {
            !doubts.is_surplus(item.path)
                && (item.is_valid()
                    || self.record.current(item.path).iter().all(|entry| is_shock(&entry.value)))
        };
        let (fewest_shocks, most_shocks) = (shocks.iter().filter(is_certain).count(), shocks.len());
        if let Some(first) = shocks.first() {
            let value =
                either(fewest_shocks.to_string(), most_shocks.to_string(), most_shocks - fewest_shocks);
            let is_doubted = shocks.iter().any(|item| doubts.has(item.path));
            let notes =
                is_doubted.then(|| say!("doubted")).into_iter().chain([say!("first-shock", told(first))]);
            let shade = tone(fewest_shocks < most_shocks, false);
            lines.push(
                line("shocks", &say!("shocks"), value, notes.collect(), paths_of(&shocks)).toned(shade),
            );
        }
        let arrests = arrests.iter().map(|arrest| SummaryArrest {
            from: (arrest.end != Some(arrest.start)).then(|| instant_text(at(arrest.start))),
            to: arrest.end.map(|end| instant_text(at(end))),
            rosc: is_rosc(arrest),
        });
        (
            ResuscitationState {
                phase,
                text,
                arrests: arrests.collect(),
                first_rhythm,
                fewest_shocks,
                most_shocks,
            },
            lines,
        )
    }

    fn steps(&self, wanted: CprStep) -> Vec<&Item<'_>> {
        let is_it = |event: &Event| matches!(event, Event::Cpr { step, .. } if *step == wanted);
        self.course.iter().filter(|item| item.versions.iter().any(|version| is_it(&version.event))).collect()
    }

    /// Its index on the timeline.
    fn first_rhythm(&self, arrest: &Arrest) -> Option<usize> {
        let (events, ecg) = (self.record.timeline(), Vocabulary::shipped().finding(ECG)?);
        let has_rhythm = |index: &usize| events[*index].finding(ECG).is_some();
        let led_to_it = |index: &usize| {
            let lead = events[arrest.start].at.as_millisecond() - events[*index].at.as_millisecond();
            lead <= RHYTHM_LEAD
                && events[*index]
                    .finding(ECG)
                    .unwrap_or_default()
                    .iter()
                    .any(|code| ecg.arrest_signs.contains(code))
        };
        // After an arrest's own rhythm nothing earlier counts: a broad tachycardia before it still had a pulse.
        let before = (0..arrest.start).rfind(has_rhythm).filter(|_| events[arrest.start].step().is_some());
        before
            .filter(led_to_it)
            .or_else(|| (arrest.start..arrest.end.unwrap_or(events.len())).find(has_rhythm))
    }
}
