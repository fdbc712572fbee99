use std::collections::BTreeMap;

use jiff::Timestamp;
use rendezvous_client_core::{
    DocumentId, UnitId,
    projection::UnitAssessment,
    record::{Record, TimelineEvent},
    rulebook::Rules,
};
use serde_json::{Value as Json, json};
use sha2::{Digest, Sha256};

use super::{
    datatypes::{LOINC, concept, own_system, pruned},
    narrative, observations, patient, treatment,
};
use crate::{
    records::Review,
    store::{fleet::Hospital, summaries::RecordState},
};

const TRANSFER_SUMMARY: &str = "18761-7";
const TITLE: &str = "Übergabeprotokoll Rettungsdienst";

/// From the master data.
#[derive(Default)]
pub(super) struct Names {
    pub units: BTreeMap<UnitId, String>,
    pub hospitals: Vec<Hospital>,
}

/// The bundle while it is being put together.
pub(super) struct Document<'a> {
    pub rules: Rules<'a>,
    pub record: &'a Record,
    pub units: &'a [UnitAssessment],
    pub names: &'a Names,
    id: DocumentId,
    entries: Vec<Json>,
}

pub(super) struct Section {
    pub title: String,
    pub lines: Vec<String>,
    pub references: Vec<Json>,
}

impl Section {
    pub fn new(title: &str) -> Self {
        Self { title: title.to_owned(), lines: Vec::new(), references: Vec::new() }
    }
}

pub(super) fn bundle(rules: Rules, review: &Review, names: &Names, now: Timestamp) -> Json {
    let (loaded, units) = (&review.loaded, &review.assessment.units);
    let mut document =
        Document { rules, record: &loaded.record, units, names, id: loaded.id, entries: Vec::new() };
    let mut authors: Vec<_> = units.iter().map(|unit| document.add_crew(&unit.unit)).collect();
    if authors.is_empty() {
        authors.push(document.add("software", json!({ "resourceType": "Device", "deviceName": [{ "name": "Rendezvous", "type": "model-name" }] })));
    }
    let mut sections = vec![narrative::unsettled(&document), patient::patient(&mut document)];
    sections.extend(narrative::notes(&document));
    let diagnoses = patient::conditions(&mut document);
    let mission =
        patient::encounter(&mut document, &diagnoses.references, review.state() != RecordState::Open);
    sections.extend([diagnoses, observations::findings(&mut document), treatment::procedures(&mut document)]);
    sections.extend([treatment::drugs(&mut document), mission]);

    let status = match (review.state(), loaded.exports.len()) {
        (RecordState::Final, 1) => "final",
        (RecordState::Final, _) => "amended",
        _ => "preliminary",
    };
    let signatures = review.units().filter(|unit| unit.signed).filter_map(|unit| unit.signature);
    let attesters: Vec<_> = signatures
        .map(|signature| {
            // The office's signature is not the crew's statement.
            let party = if signature.office_reason.is_some() {
                json!({ "display": "Verwaltung" })
            } else {
                document.crew(&signature.unit)
            };
            json!({ "mode": "professional", "time": document.local(signature.at), "party": party })
        })
        .collect();
    let as_json = |section: Section| json!({ "title": section.title, "text": narrative::text(&section.lines), "entry": section.references });
    let composition = json!({
        "resourceType": "Composition",
        "language": "de",
        "identifier": { "system": own_system("record"), "value": loaded.id },
        "status": status,
        "type": concept(LOINC, TRANSFER_SUMMARY, TITLE),
        "title": TITLE,
        "subject": document.reference("patient"),
        "encounter": document.reference("encounter"),
        "date": document.local(now),
        "author": authors,
        "attester": attesters,
        "section": sections.into_iter().filter(|section| !section.lines.is_empty()).map(as_json).collect::<Vec<_>>(),
    });
    document.add("composition", composition);
    // A document begins with its composition.
    document.entries.rotate_right(1);
    let identifier = json!({ "system": "urn:ietf:rfc:3986", "value": format!("urn:uuid:{}", document.uuid(&format!("bundle {now}"))) });
    let bundle = json!({
        "resourceType": "Bundle",
        "type": "document",
        "identifier": identifier,
        "timestamp": document.local(now),
        "entry": document.entries,
    });
    pruned(bundle).unwrap_or_default()
}

impl Document<'_> {
    /// The same key gives the same id in every bundle of this record, so a receiver can tell what it has already.
    fn uuid(&self, key: &str) -> String {
        let mut bytes = Sha256::new().chain_update(self.id.as_bytes()).chain_update(key).finalize();
        // Version 8 of RFC 9562 is for ids that are made from a hash like this one.
        bytes[6] = bytes[6] & 0x0f | 0x80;
        bytes[8] = bytes[8] & 0x3f | 0x80;
        [0..4, 4..6, 6..8, 8..10, 10..16].map(|part| hex::encode(&bytes[part])).join("-")
    }

    pub fn reference(&self, key: &str) -> Json {
        json!({ "reference": format!("urn:uuid:{}", self.uuid(key)) })
    }

    /// Gives the reference to the resource.
    pub fn add(&mut self, key: &str, mut resource: Json) -> Json {
        let id = self.uuid(key);
        resource["id"] = json!(id);
        self.entries.push(json!({ "fullUrl": format!("urn:uuid:{id}"), "resource": resource }));
        self.reference(key)
    }

    fn add_crew(&mut self, unit: &UnitId) -> Json {
        let identifier = json!({ "system": own_system("unit"), "value": unit });
        self.add(
            &format!("unit {unit}"),
            json!({ "resourceType": "Organization", "identifier": [identifier], "name": self.name_of(unit) }),
        )
    }

    /// Nothing for a writer that is no crew, such as the office.
    pub fn crew(&self, unit: &UnitId) -> Json {
        if self.units.iter().any(|crew| crew.unit == *unit) {
            self.reference(&format!("unit {unit}"))
        } else {
            Json::Null
        }
    }

    pub fn name_of<'a>(&'a self, unit: &'a UnitId) -> &'a str {
        self.names.units.get(unit).map_or(unit.as_str(), String::as_str)
    }

    pub fn local(&self, instant: Timestamp) -> String {
        format!("{:.0}", instant.display_with_offset(self.rules.time_zone.to_offset(instant)))
    }

    pub fn local_words(&self, instant: Timestamp) -> String {
        self.rules.time_zone.to_datetime(instant).strftime("%d.%m.%Y %H:%M").to_string()
    }

    /// One line of a section's text about an event.
    pub fn line(&self, event: &TimelineEvent, words: &str) -> String {
        format!("{}, {}: {words}", self.local_words(event.at), self.name_of(&event.unit))
    }
}
