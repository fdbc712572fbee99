//! The events that hold, as observations, procedures and administrations.

use std::collections::{BTreeMap, BTreeSet};

use rendezvous_client_core::{
    record::{CprStep, Dose, Event, TimelineEvent},
    summary::{CourseEvent, Doubt, DrugTotal, EventState, LineTone},
    vocabulary::Vocabulary,
};
use serde_json::{Value as Json, json};

use super::{
    datatypes::{concept, notes, own_system, quantity},
    document::Document,
    observations::{self, observation},
};

/// A few bytes of an entry can make a resource of a thousand. A long resuscitation needs a fraction of this.
const MOST_BYTES: usize = 3_000_000;

/// An event as the summary tells it, and as it is stored.
#[derive(Clone, Copy)]
struct Told<'a> {
    told: &'a CourseEvent,
    stored: &'a TimelineEvent,
    /// It may be an earlier one, written again.
    may_repeat: bool,
    drug: Option<&'a DrugTotal>,
}

/// A resource, with its section and the key that keeps its id.
type Placed = (&'static str, String, Json);

/// Answers for how many events there was no room. Those are the oldest, and findings before any treatment.
pub(super) fn add(document: &mut Document) -> usize {
    let summary = document.summary;
    let stored: BTreeMap<_, _> =
        document.record.timeline().iter().map(|event| (&event.path, event)).collect();
    let dosed: BTreeSet<_> =
        summary.course.iter().filter(|told| told.amount.is_some()).map(|told| &told.path).collect();
    let mut repeats = BTreeSet::new();
    for Doubt { paths, .. } in &summary.doubts {
        // As in the drug's total, one that has a dose stands for those without.
        let sure = paths.iter().find(|path| dosed.contains(path)).or(paths.first());
        repeats.extend(paths.iter().filter(|path| Some(*path) != sure));
    }
    let drugs: BTreeMap<_, _> =
        summary.drugs.iter().flat_map(|drug| drug.paths.iter().map(move |path| (path, drug))).collect();
    let valid = summary.course.iter().filter(|told| told.state == EventState::Valid).filter_map(|told| {
        let (may_repeat, drug) = (repeats.contains(&told.path), drugs.get(&told.path).copied());
        Some(Told { told, stored: stored.get(&told.path)?, may_repeat, drug })
    });
    let mut events: Vec<_> =
        valid.filter(|event| !matches!(event.stored.event, Event::Note { .. })).enumerate().collect();
    events.sort_by_key(|(_, event)| !matches!(event.stored.event, Event::Findings { .. }));

    let (mut kept, mut bytes) = (BTreeMap::new(), 0);
    for (place, event) in events.iter().rev() {
        let resources = resources(document, *event);
        bytes += resources.iter().map(|(_, _, resource)| resource.to_string().len()).sum::<usize>();
        if bytes > MOST_BYTES {
            break;
        }
        kept.insert(place, resources);
    }
    let left_out = events.len() - kept.len();
    for (section, key, resource) in kept.into_values().flatten() {
        document.add_to(section, &key, resource);
    }
    left_out
}

fn resources(document: &Document, event: Told) -> Vec<Placed> {
    let Told { told, stored, .. } = event;
    let rulebook = document.rules.rulebook;
    let (section, resource) = match &stored.event {
        Event::Findings { values } => {
            let each = observations::of_findings(document, values).into_iter();
            return each
                .map(|(name, resource)| {
                    ("findings", format!("{} {name}", told.path), finding(document, event, resource))
                })
                .collect();
        }
        // "Keine" says that nothing was done.
        Event::Measure { field, code }
            if rulebook.field(field).is_some_and(|known| known.default.as_ref() != Some(code)) =>
        {
            let code = concept(&own_system(&format!("{}:{field}", rulebook.id)), code, &told.text);
            ("measures", procedure(document, event, &code, &writer(document, told)))
        }
        Event::Cpr { step, .. } => {
            let code = concept(&own_system("cpr"), step.as_str(), &told.text);
            if matches!(step, CprStep::Rosc | CprStep::Stopped) {
                let resource = observation(document, "exam", json!({ "code": code, "valueBoolean": true }));
                return vec![(
                    "resuscitation",
                    format!("{} step", told.path),
                    observed(document, event, resource),
                )];
            }
            // Who wrote it down need not be who did it.
            ("resuscitation", procedure(document, event, &code, &Json::Null))
        }
        Event::Drug { term, dose, route } => ("drugs", drug(document, event, term, dose, route)),
        Event::Measure { .. } | Event::Note { .. } => return Vec::new(),
    };
    vec![(section, told.path.clone(), resource)]
}

/// Who first recorded it. A correction's author is in the notes.
fn writer(document: &Document, told: &CourseEvent) -> Json {
    let mut writer = document.crew(&told.unit);
    writer["display"] = json!(told.writer);
    writer
}

fn observed(document: &Document, Told { told, stored, may_repeat, .. }: Told, mut resource: Json) -> Json {
    if may_repeat {
        resource["status"] = json!("unknown");
    }
    resource["effectiveDateTime"] = json!(document.local(stored.at));
    resource["performer"] = json!([writer(document, told)]);
    resource["note"] = notes(&told.marks);
    resource
}

/// The latest value of its kind would pass for the present one, so it says if it is overtaken.
fn finding(document: &Document, event: Told, resource: Json) -> Json {
    let mut resource = observed(document, event, resource);
    let code = resource["component"].get(0).unwrap_or(&resource)["code"]["coding"].as_array();
    let name = code.and_then(|codings| codings.last()?["code"].as_str()).unwrap_or_default();
    let latest =
        document.summary.findings.iter().find(|finding| finding.name == name).map(|finding| &finding.last);
    if let Some(latest) =
        latest.filter(|latest| latest.path == event.told.path && latest.tone == LineTone::Overtaken)
    {
        resource["note"] = notes(event.told.marks.iter().chain([&latest.note]));
    }
    resource
}

/// So that whoever counts what is `completed` gets the lower reading of a doubt.
fn status(event: Told) -> &'static str {
    if event.may_repeat { "unknown" } else { "completed" }
}

fn procedure(document: &Document, event: Told, code: &Json, performer: &Json) -> Json {
    json!({
        "resourceType": "Procedure",
        "status": status(event),
        "code": code,
        "subject": document.reference("patient"),
        "encounter": document.reference("encounter"),
        "performedDateTime": document.local(event.stored.at),
        "recorder": { "display": event.told.writer },
        "performer": [{ "actor": performer }],
        "note": notes(&event.told.marks),
    })
}

fn drug(document: &Document, event: Told, term: &str, dose: &Dose, route: &str) -> Json {
    let (vocabulary, told, at) = (Vocabulary::shipped(), event.told, document.local(event.stored.at));
    let label = document.rules.rulebook.term(term).map_or(&told.text, |known| &known.label);
    let name = event.drug.map_or(label, |drug| &drug.name);
    let mut resource = json!({
        "medicationCodeableConcept": concept(&own_system("drug"), term, name),
        "subject": document.reference("patient"),
        "context": document.reference("encounter"),
        "note": notes([&told.text].into_iter().chain(&told.marks)),
    });
    if vocabulary.drugs.taken_before.iter().any(|earlier| earlier == term) {
        resource["resourceType"] = json!("MedicationStatement");
        resource["status"] = json!("unknown");
        resource["dateAsserted"] = json!(at);
        return resource;
    }

    let (amount, is_rate) =
        (told.amount.as_ref().and_then(|amount| amount.parse::<f64>().ok()), dose.unit.contains('/'));
    resource["resourceType"] = json!("MedicationAdministration");
    resource["performer"] = json!([{ "actor": writer(document, told) }]);
    if event
        .drug
        .and_then(|drug| drug.rate.as_ref())
        .is_some_and(|rate| rate.running && rate.path == told.path)
    {
        resource["status"] = json!("in-progress");
        resource["effectivePeriod"] = json!({ "start": at });
    } else {
        resource["status"] = json!(if is_rate && amount == Some(0.0) { "stopped" } else { status(event) });
        resource["effectiveDateTime"] = json!(at);
    }
    // FHIR allows a dosage only with a dose or a rate. Without a clear number, the note alone tells it.
    if let Some(amount) = amount {
        let ucum = vocabulary.dose_unit(&dose.unit).map(|unit| unit.ucum.as_str());
        let member = if is_rate { "rateQuantity" } else { "dose" };
        resource["dosage"] = json!({
            "text": told.text,
            "route": concept(&own_system("route"), route, vocabulary.listed("routes", route).unwrap_or(route)),
            member: quantity(amount, Some(&dose.unit), ucum),
        });
    }
    resource
}
