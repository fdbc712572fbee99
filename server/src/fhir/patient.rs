//! Who the patient is, what they have, and the mission as an encounter.

use jiff::Timestamp;
use rendezvous_client_core::{
    projection::UnitAssessment,
    record::calendar::{read_date, read_instant},
};
use serde_json::{Value as Json, json};

use super::{
    datatypes::{concept, hl7_system, own_system},
    document::{Document, Section},
};

const TOLD_OF_A_UNIT: [&str; 7] = [
    "Primaerschluessel",
    "ZeitAlarm",
    "ZeitAnkunftPatientPatientenkontakt",
    "RDVersorgung",
    "ZeitUebergabePatient",
    "OrtPatUeberg",
    "PersPatUeberg",
];

fn joined<'a>(parts: impl IntoIterator<Item = Option<&'a str>>, separator: &str) -> Option<String> {
    Some(parts.into_iter().flatten().collect::<Vec<_>>().join(separator)).filter(|text| !text.is_empty())
}

pub(super) fn patient(document: &mut Document) -> Section {
    let record = document.record;
    let fact = |name: &str| {
        record
            .text(&format!("patient/{name}"))
            .or_else(|| document.units.iter().find_map(|unit| record.text_for(&unit.unit, name)))
    };
    let (gender, sex) = match fact("Geschlecht") {
        Some("01") => ("male", Some("männlich")),
        Some("02") => ("female", Some("weiblich")),
        _ if record.value("patient/sex-diverse") == Some(&Json::Bool(true)) => ("other", Some("divers")),
        _ => ("unknown", None),
    };
    let born = fact("Geburtsdatum").and_then(read_date);
    let resource = json!({
        "resourceType": "Patient",
        "identifier": [{ "system": own_system("patient"), "value": document.reference("patient")["reference"] }],
        "name": [{ "family": fact("family-name"), "given": [fact("given-name")] }],
        "gender": gender,
        "birthDate": born,
        "address": [{ "line": [fact("street")], "postalCode": fact("postal-code"), "city": fact("city") }],
    });
    let told = [
        ("Name", joined([fact("given-name"), fact("family-name")], " ").or(Some("unbekannt".into()))),
        ("Geschlecht", sex.map(str::to_owned)),
        ("Geburtsdatum", born.map(|date| date.strftime("%d.%m.%Y").to_string())),
        ("Alter, geschätzt (Jahre:Monate)", fact("Alter").filter(|_| born.is_none()).map(str::to_owned)),
        ("Gewicht", fact("weight").map(|weight| format!("{} kg", weight.replace('.', ",")))),
        ("Versicherung", joined([fact("insurer"), fact("insurance-number")], ", ")),
        ("Angehörige", fact("contact").map(str::to_owned)),
        (
            "Symptombeginn",
            fact("Symptombeginn").and_then(read_instant).map(|instant| document.local_words(instant)),
        ),
        (
            "Verweigerung",
            record
                .value("patient/refusal")
                .and_then(|refusal| refusal["statement"].as_str())
                .map(str::to_owned),
        ),
    ];
    let lines = told.into_iter().filter_map(|(label, text)| Some(format!("{label}: {}", text?))).collect();
    Section { lines, references: vec![document.add("patient", resource)], ..Section::new("Patient") }
}

/// The ticked diagnoses, the leading one first.
pub(super) fn conditions(document: &mut Document) -> Section {
    let mut section = Section::new("Diagnosen");
    let (mut ticked, leading) =
        (document.record.ticked("Diagnose"), document.record.text("patient/leading-diagnosis"));
    ticked.sort_by_key(|term| Some(*term) != leading);
    for term in ticked {
        let label = document.rules.rulebook.term(term).map_or(term, |known| &known.label);
        section.lines.push(if Some(term) == leading {
            format!("{label} (führend)")
        } else {
            label.to_owned()
        });
        let resource = json!({
            "resourceType": "Condition",
            "clinicalStatus": concept(&hl7_system("condition-clinical"), "active", ""),
            "verificationStatus": concept(&hl7_system("condition-ver-status"), "provisional", ""),
            "category": [concept(&hl7_system("condition-category"), "encounter-diagnosis", "")],
            "code": concept(&own_system("diagnosis"), term, label),
            "subject": document.reference("patient"),
            "encounter": document.reference("encounter"),
        });
        section.references.push(document.add(&format!("diagnosis {term}"), resource));
    }
    section
}

pub(super) fn encounter(document: &mut Document, conditions: &[Json], is_over: bool) -> Section {
    let units = document.units;
    let times = |name: &'static str| units.iter().filter_map(move |unit| read_instant(unit.value(name)?));
    let start = times("ZeitAnkunftPatientPatientenkontakt").min();
    let end =
        times("ZeitUebergabePatient").max().filter(|end| is_over && start.is_none_or(|start| start <= *end));
    let local = |instant: Option<Timestamp>| instant.map(|instant| document.local(instant));
    let destination = destination(document);
    let order = |unit: &UnitAssessment| {
        let system = own_system("order-number");
        unit.value("Primaerschluessel").map(|number| json!({ "system": system, "value": number, "assigner": { "display": unit.value("Leitstelle") } }))
    };
    let leading = document
        .record
        .text("patient/leading-diagnosis")
        .map(|term| document.reference(&format!("diagnosis {term}")));
    let diagnosis = |condition: &Json| {
        let leads = conditions.len() == 1 || leading.as_ref() == Some(condition);
        json!({ "condition": condition, "rank": leads.then_some(1) })
    };
    let resource = json!({
        "resourceType": "Encounter",
        "identifier": units.iter().map(order).collect::<Vec<_>>(),
        "status": if is_over { "finished" } else { "in-progress" },
        "class": { "system": hl7_system("v3-ActCode"), "code": "FLD" },
        "subject": document.reference("patient"),
        "period": { "start": local(start), "end": local(end) },
        "diagnosis": conditions.iter().map(diagnosis).collect::<Vec<_>>(),
        "hospitalization": { "destination": { "display": destination } },
    });
    let lines = units
        .iter()
        .map(|unit| unit_in_words(document, unit))
        .chain(destination.map(|name| format!("Ziel: {name}")))
        .collect();
    Section { lines, references: vec![document.add("encounter", resource)], ..Section::new("Einsatz") }
}

/// Hospitals outside the registry's list share a general number, and only the record says which it was.
fn destination(document: &Document) -> Option<String> {
    let general = |number: &str| document.rules.rulebook.field("NummerZK")?.label_of(number);
    let mut numbers = document.units.iter().filter_map(|unit| unit.value("NummerZK"));
    let listed = numbers.find(|number| general(number).is_none()).and_then(|number| {
        let names = |retired: bool| {
            let hospitals = document.names.hospitals.iter();
            let with_number = hospitals.filter(|it| it.nummer_zk == number && it.retired == retired);
            // The sites of one hospital may share its number.
            joined(with_number.map(|hospital| Some(hospital.name.as_str())), " oder ")
        };
        names(false).or_else(|| names(true))
    });
    listed.or_else(|| document.record.text("patient/destination-name").map(str::to_owned))
}

fn unit_in_words(document: &Document, unit: &UnitAssessment) -> String {
    let told = TOLD_OF_A_UNIT.iter().filter_map(|name| {
        let (field, text) = (document.rules.rulebook.field(name)?, unit.value(name)?);
        let words = read_instant(text).map_or_else(
            || field.label_of(text).unwrap_or(text).to_owned(),
            |instant| document.local_words(instant),
        );
        Some(format!("\n{}: {words}", field.label))
    });
    document.name_of(&unit.unit).to_owned() + &told.collect::<String>()
}
