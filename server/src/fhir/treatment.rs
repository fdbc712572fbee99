use rendezvous_client_core::record::{CprStep, Dose, Event, TimelineEvent};
use serde_json::{Value as Json, json};

use super::{
    datatypes::{concept, number, own_system, quantity},
    document::{Document, Section},
    mapping::{MAPPING, word},
    observations,
};

/// A measure, a resuscitation step or a drug.
pub(super) fn in_words(document: &Document, event: &Event) -> String {
    let rulebook = document.rules.rulebook;
    match event {
        Event::Measure { field, code } => match rulebook.field(field) {
            Some(known) => format!("{}: {}", known.label, known.label_of(code).unwrap_or(code)),
            None => format!("{field}: {code}"),
        },
        Event::Cpr { step, by } => {
            let step = word(&MAPPING.cpr_steps, step.as_str());
            let by = by.as_ref().and_then(|code| rulebook.field("ZCHDM")?.label_of(code));
            by.map_or(step.to_owned(), |by| format!("{step} durch {by}"))
        }
        Event::Drug { term, dose, route } => {
            format!(
                "{} {}",
                rulebook.term(term).map_or(term, |known| &known.label),
                dosage_in_words(dose, route)
            )
        }
        Event::Findings { .. } | Event::Note { .. } => String::new(),
    }
}

fn dosage_in_words(dose: &Dose, route: &str) -> String {
    let amount = number(&dose.amount).map_or(dose.amount.clone(), |_| dose.amount.replace('.', ","));
    format!("{amount} {} {}", dose.unit, word(&MAPPING.routes, route)).trim().to_owned()
}

pub(super) fn procedures(document: &mut Document) -> Section {
    let mut section = Section::new("Maßnahmen");
    let rulebook = document.rules.rulebook;
    for event in document.record.timeline() {
        let words = in_words(document, &event.event);
        let reference = match &event.event {
            // "Keine" says that nothing was done.
            Event::Measure { field, code }
                if rulebook.field(field).is_some_and(|known| known.default.as_ref() != Some(code)) =>
            {
                let code = concept(&own_system(&format!("{}:{field}", rulebook.id)), code, &words);
                procedure(document, event, &code, document.crew(&event.unit))
            }
            Event::Cpr { step, .. } => {
                let code = concept(&own_system("cpr"), step.as_str(), &words);
                match step {
                    // Who wrote it down need not be who did it.
                    CprStep::Compressions | CprStep::Shock => procedure(document, event, &code, Json::Null),
                    CprStep::Rosc | CprStep::Stopped => observations::add(
                        document,
                        event,
                        "step",
                        "exam",
                        json!({ "code": code, "valueBoolean": true }),
                    ),
                }
            }
            _ => continue,
        };
        section.lines.push(document.line(event, &words));
        section.references.push(reference);
    }
    section
}

fn procedure(document: &mut Document, event: &TimelineEvent, code: &Json, performer: Json) -> Json {
    let resource = json!({
        "resourceType": "Procedure",
        "status": "completed",
        "code": code,
        "subject": document.reference("patient"),
        "encounter": document.reference("encounter"),
        "performedDateTime": document.local(event.at),
        "performer": [{ "actor": performer }],
    });
    document.add(&event.path, resource)
}

pub(super) fn drugs(document: &mut Document) -> Section {
    let mut section = Section::new("Medikamente");
    for event in document.record.timeline() {
        let Event::Drug { term, dose, route } = &event.event else { continue };
        let label = document.rules.rulebook.term(term).map_or(term, |known| &known.label);
        // Where the term names only a class, the crew says what it was.
        let preparation = document
            .record
            .value(&event.path)
            .and_then(|value| value["preparation"].as_str())
            .filter(|name| !name.is_empty());
        let name = preparation.map_or(label.clone(), |preparation| format!("{preparation} ({label})"));
        let mut resource = json!({
            "medicationCodeableConcept": concept(&own_system("drug"), term, if name.is_empty() { "unbekannt" } else { &name }),
            "subject": document.reference("patient"),
            "context": document.reference("encounter"),
        });
        if MAPPING.taken_before.contains(term) {
            resource["resourceType"] = json!("MedicationStatement");
            resource["status"] = json!("unknown");
            resource["dateAsserted"] = json!(document.local(event.at));
        } else {
            resource["resourceType"] = json!("MedicationAdministration");
            resource["status"] = json!("completed");
            resource["effectiveDateTime"] = json!(document.local(event.at));
            resource["note"] = json!([{ "text": dosage_in_words(dose, route) }]);
            resource["dosage"] = dosage(dose, route);
        }
        section
            .lines
            .push(document.line(event, format!("{name} {}", dosage_in_words(dose, route)).trim_end()));
        section.references.push(document.add(&event.path, resource));
    }
    section
}

/// FHIR allows a dosage only with a dose or a rate. Without a clear number, the note alone tells it.
fn dosage(dose: &Dose, route: &str) -> Json {
    let Some(amount) = number(&dose.amount) else { return Json::Null };
    let member = if dose.unit.contains('/') { "rateQuantity" } else { "dose" };
    json!({
        "text": dosage_in_words(dose, route),
        "route": concept(&own_system("route"), route, word(&MAPPING.routes, route)),
        member: quantity(&amount, Some(&dose.unit), MAPPING.dose_units.get(&dose.unit).map(String::as_str)),
    })
}
