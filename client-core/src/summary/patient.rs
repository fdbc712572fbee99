//! The lines that tell several facts as one: name, age, diagnoses, onset, destination and death.

use super::{
    Death, LineTone, PatientAge, SummaryDiagnosis, SummaryLine,
    facts::{Told, line_of},
    line::{joined, noted, say},
    signs::Signs,
    view::{View, instant_text},
};
use crate::{
    record::{CprStep, Event, calendar::read_birth},
    vocabulary::{Fact, Vocabulary},
};

pub(super) fn months_text(months: i64) -> String {
    match months {
        0 => say!("under-a-month"),
        1 => say!("month"),
        2..24 => say!("months", months),
        _ => say!("years", months / 12),
    }
}

impl View<'_> {
    /// On the mission's day, from the date of birth, or else the crew's estimate.
    pub fn age(&self) -> Option<PatientAge> {
        let (first, day) = (|name| self.stored.patient_texts(name).into_iter().next(), self.date(self.began));
        let born = first("Geburtsdatum").and_then(|text| read_birth(&text));
        // A child may be born after the midnight that follows the alarm.
        let Some((born, days)) =
            born.map(|born| (born, (day - born).get_days())).filter(|(_, days)| *days >= -1)
        else {
            let months = self.estimated_months(&first("Alter")?)?;
            return Some(PatientAge {
                months,
                estimated: true,
                text: say!("estimated-age", months_text(months)),
            });
        };
        let months = i64::from(day.year() - born.year()) * 12 + i64::from(day.month() - born.month());
        let months = (months - i64::from(day.day() < born.day())).max(0);
        let text = match (months, days) {
            (0, ..=0) => say!("newborn"),
            (0, 1) => say!("day"),
            (0, _) => say!("days", days),
            _ => months_text(months),
        };
        Some(PatientAge { months, estimated: false, text })
    }

    /// Disputed ones too.
    fn all_diagnoses(&self) -> Vec<SummaryDiagnosis> {
        let ticks = self.stored.ticks("Diagnose");
        let diagnosis = |term: &&str| {
            let sites = Vocabulary::shipped().facts.iter().filter_map(|fact| {
                let (site, severity) =
                    (fact.site.as_ref()?, self.record.text(&format!("patient/{}", fact.name))?);
                (format!("{}-{severity}", site.of) == *term).then(|| site.label.clone())
            });
            let sites: Vec<_> = sites.collect();
            SummaryDiagnosis {
                term: (*term).to_owned(),
                text: noted(&self.term_text(term), &sites.join(&say!("and"))),
                sites,
                leading: ticks.len() == 1 || self.record.text("patient/leading-diagnosis") == Some(term),
            }
        };
        let mut all: Vec<_> = ticks.iter().map(diagnosis).collect();
        all.sort_by_key(|diagnosis| !diagnosis.leading);
        all
    }

    pub fn diagnoses(&self) -> Vec<SummaryDiagnosis> {
        let is_agreed =
            |one: &SummaryDiagnosis| !self.record.is_disputed(&format!("patient/Diagnose/{}", one.term));
        self.all_diagnoses().into_iter().filter(is_agreed).collect()
    }

    /// The lines in which this fact takes the lead. The others that they tell have none.
    pub fn combined_lines(&self, fact: &Fact) -> Vec<SummaryLine> {
        let told = |name| self.told_of_patient(name);
        match fact.name.as_str() {
            "family-name" => {
                let parts: Vec<_> = ["family-name", "given-name"].into_iter().filter_map(told).collect();
                let label = say!("name");
                vec![if parts.is_empty() {
                    SummaryLine::missing("name", &label)
                } else {
                    line_of("name", &label, parts, ", ")
                }]
            }
            "Alter" => {
                let (age, born) =
                    (self.age(), self.stored.patient_source("Geburtsdatum").unwrap_or_default());
                let parts = match age.filter(|age| !age.estimated) {
                    Some(age) => {
                        Some(Told { path: born, text: age.text, disputed: false, notes: Vec::new() })
                    }
                    None => told("Alter").map(|told| with_note(told, say!("estimated"))),
                };
                parts.into_iter().map(|told| line_of("age", &say!("age"), vec![told], " ")).collect()
            }
            "Diagnose" => {
                let all = self.all_diagnoses();
                let line = |one: &SummaryDiagnosis| {
                    let told = Told { text: one.text.clone(), ..self.told_tick("Diagnose", &one.term) };
                    let told =
                        if one.leading && all.len() > 1 { with_note(told, say!("leading")) } else { told };
                    line_of("Diagnose", &fact.label, vec![told], " ")
                };
                all.iter().map(line).collect()
            }
            "Symptombeginn" => match self.onset() {
                Some(told) => vec![line_of("onset", &say!("onset"), vec![told], " ")],
                None if self.stored.ticks("Diagnose").is_empty() => Vec::new(),
                None => vec![SummaryLine::missing("onset", &say!("onset"))],
            },
            "NummerZK" => {
                let is_none = self.stored.patient_texts("NummerZK") == ["000000000"];
                let told = told("NummerZK").filter(|_| !is_none).or_else(|| told("destination-name"));
                told.into_iter().map(|told| line_of("destination", &fact.label, vec![told], " ")).collect()
            }
            _ => Vec::new(),
        }
    }

    fn onset(&self) -> Option<Told> {
        if let Some(time) = self.told_of_patient("Symptombeginn") {
            let given = self.record.value(&time.path);
            let marks = self.record.current(crate::record::ONSET_ESTIMATED);
            let is_estimate = marks.iter().any(|mark| Some(&mark.value) == given && mark.value.is_string());
            let estimate = say!("estimated-time", time.text);
            return Some(if is_estimate {
                with_note(Told { text: estimate, ..time }, say!("estimated"))
            } else {
                time
            });
        }
        let coarse = self.told_of_patient("SymptombeginnVor24h")?;
        let fine = self.told_of_patient("onset").filter(|_| !coarse.disputed).unwrap_or(coarse);
        Some(match self.told_of_patient("last-seen-well") {
            Some(seen) => Told {
                text: say!(
                    "last-seen-well",
                    if fine.disputed { fine.text } else { self.name_text("onset", "unknown") },
                    seen.text
                ),
                disputed: fine.disputed || seen.disputed,
                notes: [fine.notes, seen.notes].concat(),
                path: seen.path,
            },
            None => fine,
        })
    }

    pub fn death(&self, signs: &Signs) -> Option<Death> {
        let is_death =
            |event: &Event| matches!(event, Event::Note { topic: Some(topic), .. } if topic == "death");
        let certified = self.record.timeline().iter().find(|item| is_death(&item.event));
        let last_step = self.record.timeline().iter().rfind(|item| item.step().is_some());
        let at = certified.or(last_step.filter(|item| item.step() == Some(CprStep::Stopped)));
        (certified.is_some() || Vocabulary::shipped().death.iter().any(|sign| signs.contains(sign)))
            .then(|| Death { at: at.map(|item| instant_text(item.at.as_millisecond())) })
    }

    pub fn death_line(&self, death: &Death) -> SummaryLine {
        let at = death.at.as_deref().and_then(super::view::millis).map(|at| self.time(at));
        let value = joined([say!("dead")].into_iter().chain(at), " ");
        SummaryLine::new("death", &say!("death"), value, Vec::new(), Vec::new()).toned(LineTone::Alert)
    }
}

fn with_note(mut told: Told, note: String) -> Told {
    told.notes.insert(0, note);
    told
}
