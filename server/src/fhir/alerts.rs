//! Allergies, and the other dangers that come first.

use rendezvous_client_core::{
    record::{Event, Record},
    summary::{LineTone, SummaryLine, says_none},
    vocabulary::Vocabulary,
};
use serde_json::{Value as Json, json};

use super::{
    datatypes::{concept, hl7_concept, notes, own_system},
    document::Document,
};

const ALLERGIES: &str = "allergies";
const SNOMED_CT: &str = "http://snomed.info/sct";
const NO_KNOWN_ALLERGY: &str = "716186003";

/// What is overtaken, disputed or unknown gets no resource: a receiver might read its code and not its status.
pub(super) fn add(document: &mut Document) {
    for topic in Vocabulary::shipped().topics.iter().filter(|topic| topic.alert) {
        let section = document.summary.sections.iter().find(|section| section.id == topic.section);
        let (record, lines) = (document.record, section.map_or(&[][..], |section| &section.lines));
        // A quoted note may name an allergy, although somebody else has answered "keine".
        let is_all_denial =
            lines.iter().all(|line| line.tone == LineTone::Plain && allergy_note(record, line).is_some());
        for line in lines {
            let allergy_note = allergy_note(record, line).filter(|_| topic.name == ALLERGIES);
            let resource = match (line.tone, allergy_note) {
                (LineTone::Alert, Some(_)) => allergy(document, line, json!({ "text": line.value })),
                (LineTone::Plain, Some(text)) if is_all_denial && says_none(&text) => {
                    allergy(document, line, concept(SNOMED_CT, NO_KNOWN_ALLERGY, &line.value))
                }
                (LineTone::Alert, None) => json!({
                    "resourceType": "Flag",
                    "status": "active",
                    "category": [concept(&own_system("alert"), &topic.name, &topic.label)],
                    "code": { "text": line.text },
                    "subject": document.reference("patient"),
                    "encounter": document.reference("encounter"),
                }),
                _ => continue,
            };
            let key = format!("{} {}", topic.name, line.paths.first().map_or("", String::as_str));
            document.add_to(&topic.section, &key, resource);
        }
    }
}

/// A line may also quote a note on another topic, whose text names no substance.
fn allergy_note(record: &Record, line: &SummaryLine) -> Option<String> {
    match Event::read(record.value(line.paths.first()?)?)? {
        (Event::Note { text, topic }, _) if topic.as_deref() == Some(ALLERGIES) => Some(text),
        _ => None,
    }
}

fn allergy(document: &Document, line: &SummaryLine, code: Json) -> Json {
    json!({
        "resourceType": "AllergyIntolerance",
        "clinicalStatus": hl7_concept("allergyintolerance-clinical", "active"),
        "verificationStatus": hl7_concept("allergyintolerance-verification", "unconfirmed"),
        "code": code,
        "patient": document.reference("patient"),
        "encounter": document.reference("encounter"),
        "note": notes([&line.note]),
    })
}
