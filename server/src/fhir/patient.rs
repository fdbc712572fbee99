//! Who the patient is, and what they have.

use rendezvous_client_core::record::calendar::{read_date, read_instant};
use serde_json::{Value as Json, json};

use super::{
    datatypes::{concept, hl7_concept, own_system},
    document::Document,
};

/// The facts that are elements of the Patient, and need no observation.
pub(super) const ELEMENTS: [&str; 7] =
    ["Geburtsdatum", "Geschlecht", "street", "postal-code", "city", "insurance-number", "contact"];

/// HL7 Deutschland's system for the unchanging part of the Krankenversichertennummer.
const KVID: &str = "http://fhir.de/sid/gkv/kvid-10";

pub(super) fn add(document: &mut Document) {
    let fact = |name| document.fact(name);
    let gender = match fact("Geschlecht") {
        Some("01") => "male",
        Some("02") => "female",
        _ if fact("sex-diverse") == Some("true") => "other",
        _ => "unknown",
    };
    let own = json!({ "system": own_system("patient"), "value": document.reference("patient")["reference"] });
    let insured = fact("insurance-number").map(|number| insurance_identifier(number, fact("insurer")));
    let mut patient = json!({
        "resourceType": "Patient",
        "identifier": [own, insured],
        "name": [{ "family": fact("family-name"), "given": [fact("given-name")] }],
        "gender": gender,
        "birthDate": fact("Geburtsdatum").and_then(read_date),
        "address": [{ "line": [fact("street")], "postalCode": fact("postal-code"), "city": fact("city") }],
        "contact": [{ "name": { "text": fact("contact") } }],
    });
    if let Some(death) = &document.summary.death {
        match death.at.as_deref().and_then(read_instant) {
            Some(at) => patient["deceasedDateTime"] = json!(document.local(at)),
            None => patient["deceasedBoolean"] = json!(true),
        }
    }
    document.add_to("identity", "patient", patient);
}

/// A number of another shape may be a foreign or a private insurer's own.
fn insurance_identifier(typed: &str, insurer: Option<&str>) -> Json {
    let compact = typed.replace(' ', "").to_ascii_uppercase();
    let is_kvid = matches!(compact.as_bytes(), [b'A'..=b'Z', digits @ ..] if digits.len() == 9 && digits.iter().all(u8::is_ascii_digit));
    json!({
        "type": { "text": "Versichertennummer" },
        "system": if is_kvid { KVID.to_owned() } else { own_system("insurance-number") },
        "value": if is_kvid { &compact } else { typed },
        "assigner": { "display": insurer },
    })
}

/// Gives the Encounter's `diagnosis`.
pub(super) fn add_conditions(document: &mut Document) -> Vec<Json> {
    let diagnoses = &document.summary.diagnoses;
    let mut ranked = Vec::new();
    for diagnosis in diagnoses {
        let mut condition = json!({
            "resourceType": "Condition",
            "clinicalStatus": hl7_concept("condition-clinical", "active"),
            "verificationStatus": hl7_concept("condition-ver-status", "provisional"),
            "category": [hl7_concept("condition-category", "encounter-diagnosis")],
            "code": concept(&own_system("diagnosis"), &diagnosis.term, &diagnosis.text),
            "bodySite": diagnosis.sites.iter().map(|site| json!({ "text": site })).collect::<Vec<_>>(),
            "subject": document.reference("patient"),
            "encounter": document.reference("encounter"),
        });
        let leads = diagnosis.leading || diagnoses.len() == 1;
        if let Some(onset) = document.lines("onset").next().filter(|_| leads) {
            // FHIR's instant cannot say "about", "unknown" or "disputed".
            let exact =
                document.fact("Symptombeginn").filter(|at| document.fact("onset-estimated") != Some(at));
            match exact.and_then(read_instant) {
                Some(at) => condition["onsetDateTime"] = json!(document.local(at)),
                None => condition["onsetString"] = json!(onset.text),
            }
        }
        let reference = document.add_to("event", &format!("diagnosis {}", diagnosis.term), condition);
        ranked.push(json!({ "condition": reference, "rank": leads.then_some(1) }));
    }
    ranked
}
