//! The one account of a patient. It alone interprets the entries; a reader chooses from it and lays out.
//!
//! `web/src/summary` is its twin.

mod arrests;
mod clocks;
mod corrections;
mod course;
mod dose;
mod doubts;
mod drugs;
mod facts;
mod findings;
mod line;
mod measures;
mod notes;
mod one_patient;
mod patient;
mod shape;
mod signs;
mod unsettled;
mod view;
mod wording;

pub use notes::says_none;
pub use one_patient::OnePatient;
pub use shape::*;

use crate::{UnitId, record::Record, rulebook::Rules, vocabulary::Vocabulary};
use view::View;

pub fn summarize(rules: Rules<'_>, record: &Record, context: &SummaryContext) -> PatientSummary {
    let view = View::new(rules, record, context);
    let doubts = view.doubts();
    let mut signs = view.stored_signs();
    let death = view.death(&signs);
    let age = view.age();
    let (resuscitation, arrest_lines) = view.resuscitation(&doubts, death.is_some());
    let findings = view.findings(age.as_ref());
    let drugs = view.drug_totals(&doubts, death.is_some());
    let notes = view.note_lines(&signs);
    view.add_worked_out_signs(&mut signs, &findings, &notes, resuscitation.phase, death.is_some());

    let mut lines = notes;
    let mut add = |section: &'static str, more: Vec<SummaryLine>| {
        lines.extend(more.into_iter().map(|line| (section, line)));
    };
    add("unsettled", view.unsettled(&doubts, &signs));
    add("event", death.iter().map(|death| view.death_line(death)).collect());
    add("resuscitation", arrest_lines);
    add("findings", findings.iter().map(findings::line_of).collect());
    add("measures", view.measure_lines(&doubts));
    add("drugs", drugs.iter().map(|drug| drug.line.clone()).collect());
    lines.extend(view.fact_lines());

    let sections = Vocabulary::shipped().sections.iter().map(|section| SummarySection {
        id: section.id.clone(),
        title: section.title.clone(),
        lines: lines.iter().filter(|(id, _)| *id == section.id).map(|(_, line)| line.clone()).collect(),
    });
    let sections: Vec<_> = sections.filter(|section| !section.lines.is_empty()).collect();
    PatientSummary {
        signals: signs::signals(&signs, &sections),
        sections,
        facts: view.patient_facts(),
        units: view.unit_facts(),
        diagnoses: view.diagnoses(),
        destination: destination(record, context),
        course: view.course_events(&doubts),
        doubts: doubts.all,
        age,
        death,
        resuscitation,
        findings,
        drugs,
    }
}

/// Where the patient is taken, by its name at the time. Nothing while that is disputed, or once it has lapsed.
pub fn destination(record: &Record, context: &SummaryContext) -> Option<NamedHospital> {
    let stored = facts::Stored::new(record);
    let number = stored.patient_texts("NummerZK").into_iter().next()?;
    stored.hospital(context, &number)
}

/// As [`destination`], but a unit's own answer goes before the patient's.
pub fn destination_of(unit: &UnitId, record: &Record, context: &SummaryContext) -> Option<NamedHospital> {
    let stored = facts::Stored::new(record);
    let number = stored.texts(stored.source(unit.as_str(), "NummerZK")).into_iter().next()?;
    stored.hospital(context, &number)
}
