//! The bundle and its composition.

use std::collections::BTreeMap;

use jiff::Timestamp;
use rendezvous_client_core::{
    DocumentId, UnitId,
    record::Record,
    rulebook::Rules,
    summary::{LineTone, PatientSummary, SummaryContext, SummaryLine, summarize},
};
use serde_json::{Value as Json, json};
use sha2::{Digest, Sha256};

use super::{
    alerts, course,
    datatypes::{LOINC, concept, own_system, pruned},
    encounter, narrative, observations, patient,
};
use crate::{records::Review, store::summaries::RecordState};

const TRANSFER_SUMMARY: &str = "18761-7";
const TITLE: &str = "Übergabeprotokoll Rettungsdienst";

/// The bundle while it is being put together.
pub(super) struct Document<'a> {
    pub rules: Rules<'a>,
    pub summary: &'a PatientSummary,
    /// Only for the codes and numbers of the events that the summary lists.
    pub record: &'a Record,
    id: DocumentId,
    crews: &'a [UnitId],
    entries: Vec<Json>,
    /// References to resources, by the id of their section.
    pub listed: BTreeMap<String, Vec<Json>>,
}

pub(super) fn bundle(rules: Rules, review: &Review, context: &SummaryContext, now: Timestamp) -> Json {
    let loaded = &review.loaded;
    let summary = &summarize(rules, &loaded.record, context);
    let mut document = Document {
        rules,
        summary,
        record: &loaded.record,
        id: loaded.id,
        crews: &loaded.units,
        entries: Vec::new(),
        listed: BTreeMap::new(),
    };
    let crews = loaded.units.iter().map(|unit| {
        let identifier = json!({ "system": own_system("unit"), "value": unit });
        let name = context.units.get(unit.as_str());
        document.add(
            &format!("unit {unit}"),
            json!({ "resourceType": "Organization", "identifier": [identifier], "name": name }),
        )
    });
    let mut authors: Vec<_> = crews.collect();
    if authors.is_empty() {
        authors.push(document.add("software", json!({ "resourceType": "Device", "deviceName": [{ "name": "Rendezvous", "type": "model-name" }] })));
    }
    alerts::add(&mut document);
    patient::add(&mut document);
    let conditions = patient::add_conditions(&mut document);
    encounter::add(&mut document, &conditions, review.state() != RecordState::Open);
    observations::add_facts(&mut document);
    let without_resources = course::add(&mut document);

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
                document.crew(signature.unit.as_str())
            };
            json!({ "mode": "professional", "time": document.local(signature.at), "party": party })
        })
        .collect();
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
        "section": narrative::sections(&document, without_resources),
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

impl<'a> Document<'a> {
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

    /// Also lists the resource in a section.
    pub fn add_to(&mut self, section: &str, key: &str, resource: Json) -> Json {
        let reference = self.add(key, resource);
        self.listed.entry(section.to_owned()).or_default().push(reference.clone());
        reference
    }

    /// Nothing for a writer that is no crew, such as the office.
    pub fn crew(&self, unit: &str) -> Json {
        let is_crew = self.crews.iter().any(|crew| crew.as_str() == unit);
        if is_crew { self.reference(&format!("unit {unit}")) } else { Json::Null }
    }

    /// The patient's value, or else the first unit's.
    pub fn fact(&self, name: &str) -> Option<&'a str> {
        let of_units = self.summary.units.iter().map(|unit| &unit.facts);
        [&self.summary.facts]
            .into_iter()
            .chain(of_units)
            .find_map(|facts| facts.get(name)?.first())
            .map(String::as_str)
    }

    pub fn lines<'k>(&self, key: &'k str) -> impl Iterator<Item = &'a SummaryLine> + use<'a, 'k> {
        let all = self.summary.sections.iter().flat_map(|section| &section.lines);
        all.filter(move |line| line.key == key && line.tone != LineTone::Missing)
    }

    pub fn local(&self, instant: Timestamp) -> String {
        format!("{:.0}", instant.display_with_offset(self.rules.time_zone.to_offset(instant)))
    }
}
