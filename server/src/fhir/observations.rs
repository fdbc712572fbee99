//! Facts and findings as observations, by what the vocabulary declares of them.

use std::collections::{BTreeMap, BTreeSet};

use rendezvous_client_core::{
    record::calendar::{read_date, read_instant},
    summary::{LineTone, SummaryLine},
    vocabulary::{Fact, FactType, Rank, Vocabulary},
};
use serde_json::{Value as Json, json};

use super::{
    datatypes::{LOINC, coding, concept, hl7_concept, hl7_system, notes, own_system, quantity},
    document::Document,
    encounter, patient,
};

/// The summary's lines that tell several facts as one, and have no element of their own.
const TOLD_AS_TEXT: [&str; 3] = ["age", "onset", "refusal"];
/// A finding's values that cannot be used are quoted up to this length.
const LONGEST_QUOTE: usize = 100;

/// `members` has its code and value.
pub(super) fn observation(document: &Document, category: &str, mut members: Json) -> Json {
    members["resourceType"] = json!("Observation");
    members["status"] = json!("final");
    members["category"] = json!([hl7_concept("observation-category", category)]);
    members["subject"] = document.reference("patient");
    members["encounter"] = document.reference("encounter");
    members
}

fn category(fact: &Fact, otherwise: &'static str) -> &'static str {
    if fact.fhir.as_ref().is_some_and(|codes| codes.vital) { "vital-signs" } else { otherwise }
}

/// One for each plain fact that holds, so that a new one needs no code here.
pub(super) fn add_facts(document: &mut Document) {
    let summary = document.summary;
    let has_element =
        |name: &str| [&patient::ELEMENTS[..], &encounter::ELEMENTS, &TOLD_AS_TEXT].concat().contains(&name);
    let is_plain =
        |fact: &&Fact| fact.told_by.is_none() && fact.rank != Rank::Internal && !has_element(&fact.name);
    let contact = encounter::times(document, encounter::CONTACT).min().map(|at| document.local(at));
    let mut told = BTreeSet::new();
    for fact in Vocabulary::shipped().facts.iter().filter(is_plain) {
        // A line stands for one answer: the patient's, or that of the units that agree on it.
        for line in document.lines(&fact.name).filter(|line| line.tone != LineTone::Unsettled) {
            let Some(path) = line.paths.first().filter(|path| told.insert(*path)) else { continue };
            let unit = path.split('/').nth(1).and_then(|id| summary.units.iter().find(|unit| unit.id == id));
            let own = unit.and_then(|unit| unit.facts.get(&fact.name));
            let values = own
                .or(summary.facts.get(&fact.name))
                .or_else(|| summary.units.iter().find_map(|unit| unit.facts.get(&fact.name)));
            let Some(values) = values else { continue };
            let Some(members) = members(document, "fact", fact, values) else { continue };
            let mut resource = observation(document, category(fact, "survey"), members);
            resource["performer"] = json!([line.unit.as_ref().map(|unit| document.crew(unit))]);
            resource["effectivePeriod"] =
                json!({ "start": contact.as_ref().filter(|_| fact.fhir.is_some()) });
            resource["note"] = notes([&line.note]);
            let key = if fact.ticks { &fact.name } else { path };
            document.add_to(&fact.section, &format!("fact {key}"), resource);
        }
    }
    for section in &summary.sections {
        for key in TOLD_AS_TEXT {
            let is_it = |line: &&SummaryLine| line.key == key && line.tone != LineTone::Missing;
            let Some(line) = section.lines.iter().find(is_it) else { continue };
            let members =
                json!({ "code": concept(&own_system("fact"), key, &line.label), "valueString": line.text });
            let resource = observation(document, "survey", members);
            document.add_to(&section.id, &format!("fact {key}"), resource);
        }
    }
}

/// A findings event's observations, each with the name that keeps its id.
pub(super) fn of_findings(
    document: &Document,
    values: &BTreeMap<String, Vec<String>>,
) -> Vec<(String, Json)> {
    let findings = &Vocabulary::shipped().findings;
    let read = |finding: &Fact| members(document, "finding", finding, values.get(&finding.name)?);
    let panel_of = |finding: &'static Fact| finding.fhir.as_ref()?.panel.as_deref();
    let (mut observations, mut panels) = (Vec::new(), BTreeSet::new());
    for finding in findings {
        let Some(members) = read(finding) else { continue };
        let (name, members) = match panel_of(finding) {
            None => (format!("{} 0", finding.name), members),
            Some(panel) if panels.insert(panel) => {
                // The vital-signs profile wants every component, if only with the reason for its absence.
                let parts: Vec<_> = findings.iter().filter(|part| panel_of(part) == Some(panel)).collect();
                let components = parts.iter().map(|part| {
                    read(part).unwrap_or_else(|| json!({ "code": code_of("finding", part), "dataAbsentReason": absent("unknown", "nicht erfasst") }))
                });
                let code = concept(LOINC, panel, &parts[0].label);
                (panel.to_owned(), json!({ "code": code, "component": components.collect::<Vec<_>>() }))
            }
            Some(_) => continue,
        };
        observations.push((name, observation(document, category(finding, "exam"), members)));
    }
    observations
}

fn code_of(system: &str, fact: &Fact) -> Json {
    let loinc = fact.fhir.iter().flat_map(|codes| &codes.loinc).map(|code| coding(LOINC, code));
    json!({ "coding": loinc.chain([coding(&own_system(system), &fact.name)]).collect::<Vec<_>>(), "text": fact.label })
}

fn absent(reason: &str, why: &str) -> Json {
    concept(&hl7_system("data-absent-reason"), reason, why)
}

/// `code`, with `value[x]`, `dataAbsentReason`, or a component for each of several answers.
fn members(document: &Document, system: &str, fact: &Fact, values: &[String]) -> Option<Json> {
    let told: BTreeSet<&String> = values.iter().filter(|value| !fact.silent.contains(value)).collect();
    let coded = |mut members: Json| {
        members["code"] = code_of(system, fact);
        members
    };
    let mut answers = Vec::new();
    let mut unusable = Vec::new();
    for text in &told {
        // Of several numbers, none is the measurement.
        match value(document, system, fact, text).filter(|_| told.len() == 1 || fact.kind == FactType::Choice)
        {
            Some(answer) => answers.push(coded(answer)),
            None => unusable.push(text.as_str()),
        }
    }
    if !unusable.is_empty() {
        let all = unusable.join(", ");
        let quoted: String = all.chars().take(LONGEST_QUOTE).collect();
        let rest = if quoted.len() < all.len() { " …" } else { "" };
        // It is told, but never as a value that a receiver would compute with.
        answers.push(coded(
            json!({ "dataAbsentReason": absent("error", &format!("unplausibler Wert „{quoted}{rest}“")) }),
        ));
    }
    if answers.len() > 1 { Some(coded(json!({ "component": answers }))) } else { answers.pop() }
}

fn value(document: &Document, system: &str, fact: &Fact, text: &str) -> Option<Json> {
    let ucum = fact.fhir.as_ref().and_then(|codes| codes.ucum.as_deref());
    let measured = |number| json!({ "valueQuantity": quantity(number, fact.unit.as_deref(), ucum) });
    Some(match (fact.kind, fact.option(text)) {
        (FactType::Number, Some(special)) => {
            match fact.fhir.as_ref().and_then(|codes| codes.off_scale.get(&special.value)) {
                Some(side) => json!({
                    "valueCodeableConcept": { "text": special.label },
                    "interpretation": [hl7_concept("v3-ObservationInterpretation", side)],
                }),
                None => json!({ "dataAbsentReason": absent("unknown", &special.label) }),
            }
        }
        (FactType::Number, None) => {
            let is_possible =
                |number: &f64| fact.possible.is_none_or(|(low, high)| (low..=high).contains(number));
            measured(fact.number(text).filter(is_possible)?)
        }
        // The options of a score are its points.
        (_, Some(option)) if ucum.is_some() => measured(option.value.parse().ok()?),
        (_, Some(option)) => {
            let prefix = if fact.mind { &document.rules.rulebook.id } else { system };
            let system = own_system(&format!("{prefix}:{}", fact.name));
            json!({ "valueCodeableConcept": concept(&system, &option.value, &option.label) })
        }
        (FactType::Choice, None) => return None,
        (FactType::Flag, None) => json!({ "valueBoolean": text.parse::<bool>().ok()? }),
        (FactType::Date, None) => json!({ "valueDateTime": read_date(text)? }),
        (FactType::Instant, None) => json!({ "valueDateTime": document.local(read_instant(text)?) }),
        (_, None) => json!({ "valueString": text }),
    })
}
