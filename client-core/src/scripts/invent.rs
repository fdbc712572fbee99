use std::collections::BTreeMap;

use fastrand::Rng;
use jiff::{SignedDuration, Timestamp, tz::TimeZone};
use serde_json::{Map, Value as Json, json};

use super::{
    Script, Step,
    kinds::{self, Kind, Outcome},
};
use crate::UnitId;

/// Who may attend an invented mission, and when.
#[derive(Debug, Clone)]
pub struct Brief {
    pub alarm: Timestamp,
    pub ambulance: Crew,
    pub physician: Crew,
    /// Always a patient and both crews. Otherwise the kind of mission decides.
    pub both_crews: bool,
    /// Values for `NummerZK` to choose from.
    pub hospitals: Vec<String>,
    /// In how many of 100 cases an optional value is documented.
    pub diligence: u32,
}

#[derive(Debug, Clone)]
pub struct Crew {
    pub unit: UnitId,
    /// Its master data and its order number, by field name.
    pub fields: BTreeMap<String, String>,
}

impl Brief {
    /// The demo's `rtw-1` and `nef-1`, valid in both profiles. Each serial gives other order numbers.
    pub fn two_crews(alarm: Timestamp, serial: u64) -> Self {
        let crew = |unit: &str, order: u64, fields: &[(&str, &str)]| {
            let order = (2 * serial + order).to_string();
            let common = [("Leitstelle", "S"), ("Primaerschluessel", &order)];
            let fields =
                fields.iter().chain(&common).map(|(name, value)| (name.to_string(), value.to_string()));
            Crew { unit: unit.parse().expect("a valid unit id"), fields: fields.collect() }
        };
        let rd = [
            ("Protokolltyp", "RD"),
            ("ProjektID", "90002"),
            ("Rettungsmittel", "02"),
            ("StatusPersonal", "07"),
        ];
        let na = [
            ("Protokolltyp", "NA"),
            ("ProjektID", "90001"),
            ("Rettungsmittel", "01"),
            ("StatusPersonal", "02"),
            ("Notarzt", "03"),
        ];
        let (ambulance, physician) = (crew("rtw-1", 70_000_000, &rd), crew("nef-1", 70_000_001, &na));
        Self {
            alarm,
            ambulance,
            physician,
            both_crews: true,
            hospitals: vec!["999999999".into()],
            diligence: 88,
        }
    }
}

/// A complete mission without errors or conflicts. Its script lists only the units that attend.
pub fn invent(rng: &mut Rng, brief: &Brief) -> Script {
    let kind = kinds::draw(rng, |kind| !brief.both_crews || kind.outcome != Outcome::FalseAlarm);
    let with_physician = brief.both_crews || rng.u32(..100) < kind.physician;
    let crews =
        if with_physician { vec![&brief.ambulance, &brief.physician] } else { vec![&brief.ambulance] };
    let mut writer = Writer { rng, brief, kind, crews, steps: Vec::new() };
    writer.mission();
    let units = writer.crews.iter().map(|crew| crew.unit.clone()).collect();
    Script { about: "An invented mission.".into(), units, steps: writer.steps }
}

const GIVEN_NAMES: [[&str; 4]; 2] = [["Max", "Otto", "Jörg", "Ali"], ["Erika", "Anna", "Lieschen", "Zoë"]];
const FAMILY_NAMES: [&str; 4] = ["Erfunden", "Mustermann", "Beispiel", "Ausgedacht"];

/// Times are minutes from the alarm.
struct Writer<'a> {
    rng: &'a mut Rng,
    brief: &'a Brief,
    kind: &'static Kind,
    /// The ambulance first.
    crews: Vec<&'a Crew>,
    steps: Vec<Step>,
}

impl Writer<'_> {
    fn mission(&mut self) {
        let called_later = self.crews.len() > 1 && self.chance(20);
        let contacts: Vec<_> = (0..self.crews.len()).map(|crew| self.approach(crew, called_later)).collect();
        let (first, contact) =
            contacts.iter().copied().enumerate().min_by_key(|(_, minute)| *minute).unwrap_or_default();
        let facts = self.kind.facts.iter().map(|(name, value)| (name.as_str(), json!(value)));
        self.shared(first, facts.chain([("EinsatzArt", json!("01"))]).collect());
        if self.kind.outcome == Outcome::FalseAlarm {
            return (0..self.crews.len()).for_each(|crew| {
                self.own(crew, vec![("RDVersorgung", json!("06")), ("Fehleinsatz", json!("01"))])
            });
        }
        let together = contacts.iter().copied().max().unwrap_or(contact);
        let shockable = self.kind.outcome == Outcome::Resuscitation && self.chance(35);
        self.patient(first);
        let mut values = self.findings(0);
        if shockable {
            values.insert("EKGBefund".into(), json!(["09"]));
        }
        self.event(first, contact + 1, json!({"kind": "findings", "values": values}));
        self.sync();
        self.treatment(together);
        let leaving = together + self.rng.i64(12..=26);
        let died = self.kind.outcome == Outcome::Resuscitation
            && !self.resuscitation(first, contact, leaving, shockable);
        self.ending(leaving, died);
        self.sync();
    }

    /// Gives the minute of the crew's patient contact.
    fn approach(&mut self, crew: usize, called_later: bool) -> i64 {
        let alarm = if crew == 1 && called_later { self.rng.i64(10..=16) } else { 0 };
        let arrival = alarm + self.rng.i64(5..=12) + crew as i64;
        let mut fields: Vec<_> =
            self.crews[crew].fields.iter().map(|(name, value)| (name.as_str(), json!(value))).collect();
        fields.push(("NotarztNachgefordert", json!(if called_later { "01" } else { "02" })));
        let times = [
            ("ZeitNotfallmeldung", -2),
            ("ZeitAlarm", alarm),
            ("ZeitAusruecken", alarm + 1),
            ("ZeitAnkunftEinsatzort", arrival),
        ];
        fields.extend(times.map(|(name, minute)| (name, self.at(minute))));
        if self.kind.outcome != Outcome::FalseAlarm {
            fields.push(("ZeitAnkunftPatientPatientenkontakt", self.at(arrival + 1)));
        }
        self.own(crew, fields);
        arrival + 1
    }

    fn patient(&mut self, crew: usize) {
        let (youngest, oldest) = self.kind.ages;
        let age = SignedDuration::from_hours(24 * self.rng.i64(youngest * 366..=oldest * 365));
        let born = TimeZone::UTC.to_datetime(self.brief.alarm - age).date();
        let (sex, onset) = (self.rng.usize(..2), -self.rng.i64(4..=90));
        let facts = vec![
            ("family-name", json!(self.rng.choice(FAMILY_NAMES))),
            ("given-name", json!(self.rng.choice(GIVEN_NAMES[sex]))),
            ("Geschlecht", json!(["01", "02"][sex])),
            ("Geburtsdatum", json!(born)),
            ("SymptombeginnVor24h", json!("02")),
            ("Symptombeginn", self.at(if self.kind.outcome == Outcome::Resuscitation { -4 } else { onset })),
        ];
        self.shared(crew, facts);
    }

    /// The first findings (0) or the last (1).
    fn findings(&mut self, moment: usize) -> Map<String, Json> {
        let kind = self.kind;
        let numbers = kind.vitals.iter().map(|(name, span)| {
            (name, json!(self.rng.i64(span[2 * moment]..=span[2 * moment + 1]).to_string()))
        });
        let codes = kind.findings.iter().filter_map(|(name, codes)| match codes[moment].as_slice() {
            [] => None,
            [code] if name == "Bewusstsein" => Some((name, json!(code))),
            codes => Some((name, json!(codes))),
        });
        let all: Vec<_> = numbers.chain(codes).collect();
        // What is left out comes in clusters, as when a crew is in a hurry.
        let thorough = self.chance(self.brief.diligence.saturating_sub(15));
        let mut kept = |name: &str| match name {
            "Bewusstsein" | "GlasgowComaScale" | "NeurologischeAuffaelligkeiten" => true,
            "Blutzuckerwert" | "EtCO2Wert" if moment == 1 => {
                name == "EtCO2Wert" && self.chance(self.brief.diligence - self.brief.diligence / 4)
            }
            "Blutzuckerwert" | "EtCO2Wert" => self.chance(self.brief.diligence - self.brief.diligence / 10),
            _ => thorough || self.chance(70),
        };
        all.into_iter()
            .filter(|(name, value)| *value == "0" || kept(name))
            .map(|(name, value)| (name.clone(), value))
            .collect()
    }

    fn treatment(&mut self, from: i64) {
        let lead = self.crews.len() - 1;
        for (percent, field, code) in &self.kind.measures {
            let (crew, minute) = (self.rng.usize(..=lead), from + self.rng.i64(2..=6));
            if self.chance(*percent) {
                self.event(crew, minute, json!({"kind": "measure", "field": field, "code": code}));
            }
        }
        for (percent, term, dose, unit) in &self.kind.drugs {
            let minute = from + self.rng.i64(6..=10);
            if self.chance(*percent) {
                self.event(
                    lead,
                    minute,
                    json!({"kind": "drug", "term": term, "dose": dose, "dose_unit": unit, "route": "iv"}),
                );
            }
        }
        let terms = self.rng.choice(&self.kind.diagnoses).map_or(&[][..], Vec::as_slice);
        let ticks = terms.iter().map(|term| (format!("patient/Diagnose/{term}"), json!(true)));
        self.write(lead, ticks.chain([("patient/leading-diagnosis".into(), json!(terms.first()))]).collect());
    }

    /// Tells whether the circulation came back.
    fn resuscitation(&mut self, first: usize, contact: i64, leaving: i64, shockable: bool) -> bool {
        let crew_code = ["04", "05"][first];
        let (start, by) = if self.chance(50) { (0, "01") } else { (contact, crew_code) };
        self.event(first, start, json!({"kind": "cpr", "step": "compressions", "by": by}));
        if shockable {
            self.event(first, contact + 2, json!({"kind": "cpr", "step": "shock", "by": crew_code}));
        }
        let rosc = self.chance(if shockable { 65 } else { 30 });
        self.event(first, leaving - 1, json!({"kind": "cpr", "step": if rosc { "rosc" } else { "stopped" }}));
        let witness = if self.chance(60) { "01" } else { "99" };
        self.shared(first, vec![("ZCKB", json!(witness)), ("KHAUF", json!(if rosc { "02" } else { "01" }))]);
        rosc
    }

    fn ending(&mut self, leaving: i64, died: bool) {
        let lead = self.crews.len() - 1;
        let (outcome, transported) = match self.kind.outcome {
            Outcome::Dead => ("08", false),
            outcome if died || outcome == Outcome::Stays => ("01", false),
            _ => (["02", "03"][lead], true),
        };
        let arrival = leaving + self.rng.i64(6..=16) + self.rng.i64(0..=12);
        let handover = if transported { arrival + self.rng.i64(3..=8) } else { leaving + 3 };
        let mut own = vec![
            ("RDVersorgung", json!(outcome)),
            ("ZeitUebergabePatient", self.at(handover)),
            ("ZeitEinsatzende", self.at(handover + 15)),
        ];
        if transported {
            let (hospital, announced) =
                (self.rng.choice(&self.brief.hospitals), self.chance(self.brief.diligence));
            self.shared(
                0,
                vec![
                    ("NummerZK", json!(hospital)),
                    ("AnmeldungPatient", json!(if announced { "01" } else { "02" })),
                ],
            );
            own.extend([
                ("ZeitTransportbeginn", self.at(leaving)),
                ("ZeitEintreffenTransportziel", self.at(arrival)),
            ]);
            own.extend([
                ("OrtPatUeberg", json!(self.kind.handover_place)),
                ("PersPatUeberg", json!(["02", "01"][lead])),
            ]);
        }
        let values = self.findings(usize::from(!died));
        self.event(lead, handover - 2, json!({"kind": "findings", "values": values}));
        (0..=lead).for_each(|crew| self.own(crew, own.clone()));
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    fn at(&self, minute: i64) -> Json {
        json!(format!("{:.0}", self.brief.alarm + SignedDuration::from_mins(minute)))
    }

    fn write(&mut self, crew: usize, write: Map<String, Json>) {
        self.steps.push(Step::Write { unit: self.crews[crew].unit.clone(), write });
    }

    fn own(&mut self, crew: usize, fields: Vec<(&str, Json)>) {
        let unit = &self.crews[crew].unit;
        self.write(
            crew,
            fields.into_iter().map(|(name, value)| (format!("unit/{unit}/{name}"), value)).collect(),
        );
    }

    fn shared(&mut self, crew: usize, fields: Vec<(&str, Json)>) {
        self.write(
            crew,
            fields.into_iter().map(|(name, value)| (format!("patient/{name}"), value)).collect(),
        );
    }

    fn event(&mut self, crew: usize, minute: i64, mut event: Json) {
        event["at"] = self.at(minute);
        self.write(crew, Map::from_iter([(format!("event/e{:02}", self.steps.len()), event)]));
    }

    fn sync(&mut self) {
        self.steps.extend(self.crews.iter().map(|crew| Step::Sync { sync: crew.unit.clone() }));
    }
}
