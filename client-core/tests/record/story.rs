//! Builds small records for tests to ask questions of.

use std::sync::LazyLock;

use jiff::{Timestamp, tz::TimeZone};
use rendezvous_client_core::{
    UnitId,
    projection::{UnitAssessment, assess},
    record::{Record, StoredEntry},
    rulebook::{Rulebook, Rules},
    summary::{NamedHospital, PatientSummary, SummaryContext, summarize},
};
use serde_json::{Value as Json, json};

pub static BERLIN: LazyLock<TimeZone> = LazyLock::new(|| TimeZone::get("Europe/Berlin").unwrap());

pub const CONTACT: &str = "ZeitAnkunftPatientPatientenkontakt";
pub const HANDOVER: &str = "ZeitUebergabePatient";

pub fn rules(profile: &str) -> Rules<'static> {
    Rules::new(Rulebook::mind31(), profile, &BERLIN).unwrap()
}

/// Two of the hospitals are outside the registry's list, and so share a number.
pub fn context() -> SummaryContext {
    let mut context = SummaryContext::default();
    context.units.extend([("rtw", "RTW 1"), ("nef", "NEF 1")].map(|(id, name)| (id.into(), name.into())));
    context.staff.insert("s-1".into(), "Kim Beispiel".into());
    for (name, number) in [("Nord", "000001234"), ("Ost", "999999999"), ("West", "999999999")] {
        context.hospitals.push(NamedHospital::new(
            name.to_lowercase(),
            format!("Klinik {name}"),
            number.into(),
        ));
    }
    context
}

/// The texts of the lines with this key.
pub fn told(summary: &PatientSummary, key: &str) -> Vec<String> {
    let lines = summary.sections.iter().flat_map(|section| &section.lines);
    lines.filter(|line| line.key == key).map(|line| line.text.clone()).collect()
}

pub fn unit(id: &str) -> UnitId {
    id.parse().unwrap()
}

/// `10:02` or `10:02:01` on the day of every story.
pub fn at(time: &str) -> String {
    format!("2026-03-10T{time}{}+01:00", if time.len() == 5 { ":00" } else { "" })
}

/// A mission in which `nef` (NA) and `rtw` (RD) both reach the patient at 10:00. Writers see everything.
#[derive(Clone)]
pub struct Story(Vec<StoredEntry>);

impl Story {
    pub fn new() -> Self {
        [("nef", "NA"), ("rtw", "RD")].into_iter().fold(Self(Vec::new()), |story, (unit, kind)| {
            let story = story.own(unit, "Protokolltyp", kind).own(unit, "RDVersorgung", "03");
            story.own(unit, "ZeitAlarm", at("09:50")).own(unit, CONTACT, at("10:00"))
        })
    }

    pub fn write(mut self, writer: &str, path: &str, value: impl Into<Json>) -> Self {
        let entry = self.record().entry(path, value.into(), &unit(writer), "s-1", Timestamp::UNIX_EPOCH);
        self.0.push(StoredEntry { id: format!("e{:03}", self.0.len()).parse().unwrap(), entry });
        self
    }

    /// Writes without having seen what the path holds.
    pub fn write_blind(self, writer: &str, path: &str, value: impl Into<Json>) -> Self {
        let mut story = self.write(writer, path, value);
        story.0.last_mut().unwrap().entry.replaces.clear();
        story
    }

    /// Sets the time of writing of the last entry.
    pub fn entered(mut self, time: &str) -> Self {
        self.0.last_mut().unwrap().entry.entered = at(time);
        self
    }

    /// Takes from the last event what it says of those that its writer saw.
    pub fn unseeing(mut self) -> Self {
        self.0.last_mut().unwrap().entry.value.as_object_mut().unwrap().remove("after");
        self
    }

    pub fn note(self, time: &str, topic: &str, text: &str) -> Self {
        self.event_by("rtw", time, json!({"kind": "note", "topic": topic, "text": text}))
    }

    pub fn summary(&self) -> PatientSummary {
        summarize(rules("sqr-bw"), &self.record(), &context())
    }

    pub fn own(self, unit: &str, field: &str, value: impl Into<Json>) -> Self {
        self.write(unit, &format!("unit/{unit}/{field}"), value)
    }

    pub fn shared(self, field: &str, value: impl Into<Json>) -> Self {
        self.write("rtw", &format!("patient/{field}"), value)
    }

    pub fn diagnoses(self, terms: &[&str]) -> Self {
        terms.iter().fold(self, |story, term| story.shared(&format!("Diagnose/{term}"), true))
    }

    pub fn event_by(self, writer: &str, time: &str, mut event: Json) -> Self {
        event["at"] = json!(at(time));
        let path = format!("event/e{:03}", self.0.len());
        self.write(writer, &path, event)
    }

    pub fn findings(self, time: &str, values: Json) -> Self {
        self.event_by("rtw", time, json!({"kind": "findings", "values": values}))
    }

    pub fn measure(self, time: &str, field: &str, code: &str) -> Self {
        self.event_by("rtw", time, json!({"kind": "measure", "field": field, "code": code}))
    }

    pub fn drug(self, time: &str, term: &str) -> Self {
        self.event_by(
            "rtw",
            time,
            json!({"kind": "drug", "term": term, "dose": "1", "dose_unit": "mg", "route": "iv"}),
        )
    }

    pub fn cpr(self, time: &str, step: &str, by: Option<&str>) -> Self {
        self.event_by("rtw", time, json!({"kind": "cpr", "step": step, "by": by}))
    }

    pub fn record(&self) -> Record {
        Record::from_stored(self.0.clone())
    }

    pub fn assessed(&self, rules: Rules<'_>, id: &str) -> UnitAssessment {
        let record = self.record();
        assess(rules, &record, &record.units()).unit(&unit(id)).unwrap().clone()
    }

    pub fn of(&self, id: &str) -> UnitAssessment {
        self.assessed(rules("sqr-bw"), id)
    }

    pub fn in_base(&self, id: &str) -> UnitAssessment {
        self.assessed(rules("base"), id)
    }
}

pub trait Inspect {
    /// The field's values if it is exported, joined by spaces.
    fn exported(&self, field: &str) -> String;
    /// The ids of the rules that it breaks.
    fn broken(&self, field: &str) -> Vec<&str>;
}

impl Inspect for UnitAssessment {
    fn exported(&self, field: &str) -> String {
        assert!(Rulebook::mind31().field_index(field).is_some(), "there is no field {field}");
        self.fields
            .get(field)
            .filter(|field| field.exported)
            .map(|field| field.values.join(" "))
            .unwrap_or_default()
    }

    fn broken(&self, field: &str) -> Vec<&str> {
        self.findings
            .iter()
            .filter(|finding| finding.name == field)
            .map(|finding| finding.rule.as_str())
            .collect()
    }
}

pub const NONE: [&str; 0] = [];
