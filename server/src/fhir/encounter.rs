//! The mission as an encounter, with its scene.

use rendezvous_client_core::{record::calendar::read_instant, summary::SummaryUnit, vocabulary::Vocabulary};
use serde_json::{Value as Json, json};

use super::{
    datatypes::{concept, hl7_system, own_system},
    document::Document,
};

/// The facts that are elements of the Encounter or its Location, and need no observation.
pub(super) const ELEMENTS: [&str; 4] = ["Primaerschluessel", "urgency", "Einsatzort", "Postleitzahl"];

pub(super) fn add(document: &mut Document, diagnoses: &[Json], is_over: bool) {
    let summary = document.summary;
    let (start, end) = (times(document, CONTACT).min(), times(document, "ZeitUebergabePatient").max());
    let end = end.filter(|end| is_over && start.is_none_or(|start| start <= *end));
    let order = |unit: &SummaryUnit| {
        let fact = |name: &str| unit.facts.get(name)?.first();
        fact("Primaerschluessel").map(|number| json!({ "system": own_system("order-number"), "value": number, "assigner": { "display": fact("Leitstelle") } }))
    };
    let encounter = json!({
        "resourceType": "Encounter",
        "identifier": summary.units.iter().map(order).collect::<Vec<_>>(),
        "status": if is_over { "finished" } else { "in-progress" },
        "class": { "system": hl7_system("v3-ActCode"), "code": "FLD" },
        "priority": coded(document, "urgency"),
        "subject": document.reference("patient"),
        "period": { "start": start.map(|at| document.local(at)), "end": end.map(|at| document.local(at)) },
        "diagnosis": diagnoses,
        "hospitalization": { "destination": { "display": destination(document) } },
        "location": [{ "location": add_scene(document) }],
    });
    document.add("encounter", encounter);
}

pub(super) const CONTACT: &str = "ZeitAnkunftPatientPatientenkontakt";

pub(super) fn times<'a>(
    document: &Document<'a>,
    name: &'a str,
) -> impl Iterator<Item = jiff::Timestamp> + use<'a> {
    document.summary.units.iter().filter_map(move |unit| read_instant(unit.facts.get(name)?.first()?))
}

/// A general number's label, which says that the hospital is in no list, names none.
fn destination<'a>(document: &Document<'a>) -> Option<&'a str> {
    let hospital = document.summary.destination.as_ref()?;
    let general = Vocabulary::shipped().fact("NummerZK")?.label_of(&hospital.number);
    Some(hospital.name.as_str()).filter(|name| general != Some(name))
}

fn coded(document: &Document, name: &str) -> Option<Json> {
    let value = document.fact(name)?;
    let label = Vocabulary::shipped().fact(name)?.label_of(value)?;
    Some(concept(&own_system(&format!("fact:{name}")), value, label))
}

fn add_scene(document: &mut Document) -> Option<Json> {
    let (kind, postal_code) = (coded(document, "Einsatzort"), document.fact("Postleitzahl"));
    // The units may have been given different ones.
    let address = document.lines("address").map(|line| line.text.as_str()).collect::<Vec<_>>().join("; ");
    (kind.is_some() || postal_code.is_some() || !address.is_empty()).then(|| {
        let scene = json!({
            "resourceType": "Location",
            "name": "Einsatzort",
            "mode": "instance",
            "type": [kind],
            "address": { "text": address, "postalCode": postal_code },
        });
        document.add_to("scene", "scene", scene)
    })
}
