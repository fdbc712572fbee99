use std::collections::BTreeMap;

use rendezvous_client_core::{
    record::{Event, TimelineEvent},
    rulebook::{FieldFormat, Value},
};
use serde_json::{Value as Json, json};

use super::{
    datatypes::{LOINC, coding, concept, hl7_system, number, own_system, quantity},
    document::{Document, Section},
    mapping::{FindingMapping, MAPPING, word},
};

type Values = BTreeMap<String, Vec<String>>;

/// One value of one finding.
struct Reading<'a> {
    name: &'a str,
    mapping: Option<&'static FindingMapping>,
    /// The members `code` and `value[x]` or `dataAbsentReason`, for an observation or a component.
    members: Json,
    words: String,
}

/// Every finding on the timeline, and not only those that MIND picks.
pub(super) fn findings(document: &mut Document) -> Section {
    let mut section = Section::new("Befunde");
    for event in document.record.timeline() {
        let Event::Findings { values } = &event.event else { continue };
        let readings = readings(document, values);
        if readings.is_empty() {
            continue;
        }
        section.lines.push(document.line(event, &in_words(document, values)));
        let panel_of = |reading: &Reading| reading.mapping.and_then(|mapping| mapping.panel.as_ref());
        for (place, reading) in readings.iter().enumerate() {
            let first_of_its_kind = readings.iter().position(|other| match panel_of(reading) {
                Some(panel) => panel_of(other) == Some(panel),
                None => other.name == reading.name,
            });
            let (name, members) = match (panel_of(reading), place - first_of_its_kind.unwrap_or(place)) {
                (Some(code), 0) => (code.clone(), panel(code, &readings)),
                (Some(_), _) => continue,
                (None, repeat) => (format!("{} {repeat}", reading.name), reading.members.clone()),
            };
            let category =
                if reading.mapping.is_some_and(|mapping| mapping.vital) { "vital-signs" } else { "exam" };
            section.references.push(add(document, event, &name, category, members));
        }
    }
    section
}

pub(super) fn add(
    document: &mut Document,
    event: &TimelineEvent,
    name: &str,
    category: &str,
    mut members: Json,
) -> Json {
    members["resourceType"] = json!("Observation");
    members["status"] = json!("final");
    members["category"] = json!([concept(&hl7_system("observation-category"), category, "")]);
    members["subject"] = document.reference("patient");
    members["encounter"] = document.reference("encounter");
    members["effectiveDateTime"] = json!(document.local(event.at));
    members["performer"] = json!([document.crew(&event.unit)]);
    document.add(&format!("{} {name}", event.path), members)
}

pub(super) fn in_words(document: &Document, values: &Values) -> String {
    readings(document, values).into_iter().map(|reading| reading.words).collect::<Vec<_>>().join("; ")
}

/// The vital-signs profile wants every component, if only with the reason for its absence.
fn panel(code: &str, readings: &[Reading]) -> Json {
    let parts = MAPPING.findings.iter().filter(|(_, mapping)| mapping.panel.as_deref() == Some(code));
    let components = parts.map(|(name, mapping)| match readings.iter().find(|reading| reading.name == name) {
        Some(reading) => reading.members.clone(),
        None => json!({ "code": code_of(name, Some(mapping), ""), "dataAbsentReason": absent("nicht dokumentiert") }),
    });
    json!({ "code": concept(LOINC, code, word(&MAPPING.panels, code)), "component": components.collect::<Vec<_>>() })
}

fn code_of(name: &str, mapping: Option<&FindingMapping>, label: &str) -> Json {
    let loinc = mapping.into_iter().flat_map(|mapping| &mapping.loinc).map(|code| coding(LOINC, code));
    json!({ "coding": loinc.chain([coding(&own_system("finding"), name)]).collect::<Vec<_>>(), "text": label })
}

fn absent(why: &str) -> Json {
    concept(&hl7_system("data-absent-reason"), "unknown", why)
}

/// In the rulebook's order, and then those beyond it.
fn readings<'a>(document: &Document, values: &'a Values) -> Vec<Reading<'a>> {
    let mut findings: Vec<_> = values.iter().collect();
    findings.sort_by_key(|(name, _)| document.rules.rulebook.finding_index(name).unwrap_or(usize::MAX));
    let each = findings.into_iter().flat_map(|(name, texts)| texts.iter().map(move |text| (name, text)));
    each.filter_map(|(name, text)| reading(document, name, text)).collect()
}

fn reading<'a>(document: &Document, name: &'a str, text: &str) -> Option<Reading<'a>> {
    let mapping = MAPPING.findings.get(name);
    let (label, (mut members, words)) = match document.rules.rulebook.finding_index(name) {
        Some(index) => {
            let label = &document.rules.rulebook.fields[index].label;
            (label.split(" (").next().unwrap_or(label), of_rulebook(document, index, mapping, text)?)
        }
        None => (mapping?.label.as_deref()?, beyond_rulebook(name, mapping?, text)),
    };
    members["code"] = code_of(name, mapping, label);
    Some(Reading { name, mapping, members, words: format!("{label} {words}") })
}

fn measured(amount: &Json, unit: Option<&str>, mapping: Option<&FindingMapping>) -> (Json, String) {
    let ucum = mapping.and_then(|mapping| mapping.ucum.as_deref());
    let words = format!("{} {}", amount.to_string().replace('.', ","), unit.unwrap_or_default());
    (json!({ "valueQuantity": quantity(amount, unit, ucum) }), words.trim_end().to_owned())
}

/// It is told, but never as a number that a receiver would compute with.
fn implausible(text: &str) -> (Json, String) {
    let words = format!("unplausibler Wert „{text}“");
    (json!({ "dataAbsentReason": concept(&hl7_system("data-absent-reason"), "error", &words) }), words)
}

/// `None` for "not documented".
fn of_rulebook(
    document: &Document,
    index: usize,
    mapping: Option<&FindingMapping>,
    text: &str,
) -> Option<(Json, String)> {
    let field = &document.rules.rulebook.fields[index];
    let value = document.rules.read_entered(index, text);
    let plain = field.plain(&value);
    if Some(&plain) == field.default.as_ref() {
        return None;
    }
    let off_scale = mapping.and_then(|mapping| mapping.off_scale.get(&plain));
    Some(match (value, field.label_of(&plain), off_scale) {
        (Value::Faulty(..), ..) => implausible(text),
        (_, Some(label), Some(side)) => {
            let interpretation = concept(&hl7_system("v3-ObservationInterpretation"), side, "");
            (
                json!({ "valueCodeableConcept": { "text": label }, "interpretation": [interpretation] }),
                label.to_owned(),
            )
        }
        (_, Some(label), _) if field.format == FieldFormat::Number => {
            (json!({ "dataAbsentReason": absent(label) }), label.to_owned())
        }
        (_, Some(label), _) => {
            let system = own_system(&format!("{}:{}", document.rules.rulebook.id, field.finding.as_ref()?));
            (json!({ "valueCodeableConcept": concept(&system, &plain, label) }), label.to_owned())
        }
        _ => number(&plain)
            .map_or_else(|| implausible(text), |amount| measured(&amount, field.unit.as_deref(), mapping)),
    })
}

fn beyond_rulebook(name: &str, mapping: &FindingMapping, text: &str) -> (Json, String) {
    if mapping.options.is_empty() {
        return number(text).map_or_else(
            || implausible(text),
            |amount| measured(&amount, mapping.unit.as_deref(), Some(mapping)),
        );
    }
    let label = word(&mapping.options, text);
    (
        json!({ "valueCodeableConcept": concept(&own_system(&format!("finding:{name}")), text, label) }),
        label.to_owned(),
    )
}
