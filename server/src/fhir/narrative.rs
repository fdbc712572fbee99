//! What a person reads in the document: every line of the summary, and then the course.

use quick_xml::escape::partial_escape;
use rendezvous_client_core::{
    record::calendar::read_instant,
    summary::{CourseEvent, EventState, LineTone, SummaryLine},
    vocabulary::Vocabulary,
};
use serde_json::{Value as Json, json};

use super::{
    datatypes::{concept, hl7_concept, own_system},
    document::Document,
};
use crate::records::sections_with_units;

/// `without_resources` counts the events for which the bundle had no more room.
pub(super) fn sections(document: &Document, without_resources: usize) -> Vec<Json> {
    let summary = document.summary;
    let section = |id: &str, title: &str, paragraphs: String, entries: Vec<&Json>| {
        let div = format!("<div xmlns=\"http://www.w3.org/1999/xhtml\" lang=\"de\">{paragraphs}</div>");
        json!({
            "title": title,
            "code": concept(&own_system("section"), id, ""),
            "text": { "status": "additional", "div": div },
            "entry": entries,
        })
    };
    let mut sections = Vec::new();
    for told in sections_with_units(summary) {
        let entries: Vec<_> = document.listed.get(&told.id).into_iter().flatten().collect();
        let is_empty = entries.is_empty() && told.lines.iter().all(|line| line.tone == LineTone::Missing);
        let mut json = section(
            &told.id,
            &told.title,
            told.lines.iter().map(|it| line(&told.title, it)).collect(),
            entries,
        );
        if is_empty {
            json["emptyReason"] = hl7_concept("list-empty-reason", "unavailable");
        }
        sections.push(json);
    }
    if !summary.signals.is_empty() {
        let signals =
            summary.signals.iter().map(|signal| paragraph(&signal.label, &signal.details.join("; "), true));
        let is_alert =
            |id: &str| Vocabulary::shipped().topics.iter().any(|topic| topic.alert && topic.section == id);
        let after_alerts = summary.sections.iter().take_while(|section| is_alert(&section.id)).count();
        sections.insert(after_alerts, section("signals", "Für die Klinik", signals.collect(), Vec::new()));
    }

    let mut course: String = summary.course.iter().map(|told| event(document, told)).collect();
    if without_resources > 0 {
        let notice =
            format!("Der Verlauf ist zu lang: {without_resources} seiner Einträge stehen nur hier als Text.");
        course = paragraph("Hinweis", &notice, true) + &course;
    }
    if !course.is_empty() {
        // An event's section is missing if the summary has no line for it.
        let is_told = |id: &str| summary.sections.iter().any(|section| section.id == id);
        let rest = document.listed.iter().filter(|(id, _)| !is_told(id)).flat_map(|(_, entries)| entries);
        sections.push(section("course", "Zeitlicher Verlauf", course, rest.collect()));
    }
    sections
}

fn line(title: &str, line: &SummaryLine) -> String {
    let label = if line.label == title { "" } else { &line.label };
    paragraph(label, &line.text, matches!(line.tone, LineTone::Alert | LineTone::Unsettled))
}

fn event(document: &Document, event: &CourseEvent) -> String {
    let local = event.at.as_deref().and_then(read_instant).map(|at| document.rules.time_zone.to_datetime(at));
    let time =
        local.map_or_else(|| "Ohne Uhrzeit".to_owned(), |at| at.strftime("%d.%m.%Y %H:%M").to_string());
    let state = match event.state {
        EventState::Valid => "",
        EventState::Disputed => ", STRITTIG",
        _ => ", ZURÜCKGEZOGEN",
    };
    let marks: String = event.marks.iter().map(|mark| format!(" ({mark})")).collect();
    paragraph(&format!("{time}, {}{state}", event.writer), &(event.text.clone() + &marks), false)
}

/// Whatever people typed stays text.
fn paragraph(label: &str, text: &str, stands_out: bool) -> String {
    let words = [label, text].into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(": ");
    let words = partial_escape(words).replace('\n', "<br/>");
    if stands_out { format!("<p><b>{words}</b></p>") } else { format!("<p>{words}</p>") }
}
