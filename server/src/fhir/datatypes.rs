use serde_json::{Value as Json, json};

pub(super) const LOINC: &str = "http://loinc.org";

/// Names one of our own code systems, such as `drug` or `mind31:Airway`.
pub(super) fn own_system(name: &str) -> String {
    format!("urn:rendezvous:{name}")
}

pub(super) fn hl7_system(name: &str) -> String {
    format!("http://terminology.hl7.org/CodeSystem/{name}")
}

/// Nothing, if what was stored cannot be a FHIR code.
pub(super) fn coding(system: &str, code: &str) -> Json {
    let is_code = !code.is_empty() && code.bytes().all(|byte| byte.is_ascii_graphic());
    if is_code { json!({ "system": system, "code": code }) } else { Json::Null }
}

pub(super) fn concept(system: &str, code: &str, text: &str) -> Json {
    json!({ "coding": [coding(system, code)], "text": text })
}

/// One of HL7's own codes, which needs no words.
pub(super) fn hl7_concept(system: &str, code: &str) -> Json {
    concept(&hl7_system(system), code, "")
}

pub(super) fn quantity(value: f64, unit: Option<&str>, ucum: Option<&str>) -> Json {
    // In FHIR, 3.0 claims a precision that 3 does not.
    let value = if value.fract() == 0.0 { json!(value as i64) } else { json!(value) };
    json!({ "value": value, "unit": unit.or(ucum), "system": ucum.map(|_| "http://unitsofmeasure.org"), "code": ucum })
}

pub(super) fn notes<'a>(texts: impl IntoIterator<Item = &'a String>) -> Json {
    texts.into_iter().map(|text| json!({ "text": text })).collect()
}

/// FHIR has no null, no empty text, list or object, and no control characters. Drops them all.
pub(super) fn pruned(value: Json) -> Option<Json> {
    match value {
        Json::Null => None,
        Json::String(text) => {
            let is_unfit = |c: char| c.is_control() && c != '\n' || matches!(c, '\u{fffe}' | '\u{ffff}');
            Some(text.replace(is_unfit, " ").trim().to_owned())
                .filter(|text| !text.is_empty())
                .map(Json::String)
        }
        Json::Array(items) => Some(items.into_iter().filter_map(pruned).collect::<Vec<_>>())
            .filter(|items| !items.is_empty())
            .map(Json::Array),
        Json::Object(members) => {
            let kept: serde_json::Map<_, _> =
                members.into_iter().filter_map(|(key, value)| Some((key, pruned(value)?))).collect();
            (!kept.is_empty()).then_some(Json::Object(kept))
        }
        other => Some(other),
    }
}
