use fastrand::Rng;
use jiff::{SignedDuration, Timestamp, tz::Offset};
use serde_json::{Map, Value as Json, json};

use super::Script;
use crate::{
    EntryId, UnitId,
    record::calendar::read_instant,
    record::{Entry, StoredEntry},
    rulebook::{FieldFormat, Rules},
    vocabulary::{FactScope, FactType, Vocabulary},
};

const ODD_TEXTS: [&str; 24] = [
    "",
    " ",
    "77",
    "-0",
    "+5",
    " 12 ",
    "5.000",
    "36,85",
    "1e3",
    "0080",
    "٣",
    "25:61",
    "30",
    "1:12",
    "31.02.1990",
    "3.4.1961",
    "01-04-1961",
    "2190-01-01",
    "2026-03-10T10:00:00",
    "2026-03-10 10:00+01:00",
    "2026-03-10T23:59:60Z",
    "a\u{1}b",
    "<&>\"{label}😀",
    "\u{a0}x\u{feff}",
];

const UNREADABLE: [&str; 8] = [
    "",
    "[1]",
    "{\"path\": \"patient/Geschlecht\"",
    r#"{"path": "patient/Geschlecht", "unit": "rtw-1"}"#,
    r#"{"path": "patient/Geschlecht", "value": "02", "unit": "rtw 1"}"#,
    r#"{"path": "patient/Geschlecht", "value": "02", "unit": "rtw-1", "replaces": "e1"}"#,
    r#"{"path": "patient/Geschlecht", "value": "\ud83d", "unit": "rtw-1"}"#,
    r#"{"path": "patient/Geschlecht", "value": 1e999, "unit": "rtw-1"}"#,
];

/// The fields on which the rest of a data set turns, and which are therefore changed most often.
const TRIGGERS: [&str; 8] = [
    "RDVersorgung",
    "Protokolltyp",
    "ZeitUebergabePatient",
    "ZeitAnkunftPatientPatientenkontakt",
    "Reanimationssituation",
    "KHAUF",
    "Primaerschluessel",
    "Geburtsdatum",
];

/// A script's entries as (id, JSON), after some mishaps: gaps, conflicts, wrong values, events at the edges of
/// their time windows, further units, and entries that cannot be read.
pub fn garble(rng: &mut Rng, rules: Rules<'_>, script: &Script, mishaps: usize) -> Vec<(String, String)> {
    let entries = script.entries(Timestamp::UNIX_EPOCH, || new_id(rng));
    let mut moments: Vec<_> =
        entries.iter().filter_map(|entry| read_instant(entry.value.as_str()?)).collect();
    if moments.is_empty() {
        moments.push(Timestamp::UNIX_EPOCH + SignedDuration::from_hours(24));
    }
    let further = ["rtw-2", "nef-2", "office"].map(|unit| unit.parse().expect("a valid unit id"));
    let units = [&script.units[..], &script.units, &script.units, &further].concat();
    let mut garbler = Garbler { rng, rules, entries, moments, units, unreadable: Vec::new() };
    (0..mishaps).for_each(|_| garbler.mishap());
    let readable = garbler.entries.iter().map(|entry| (entry.id.to_string(), entry.to_json()));
    readable.chain(garbler.unreadable).collect()
}

fn new_id(rng: &mut Rng) -> EntryId {
    EntryId::from_random(std::array::from_fn(|_| rng.u8(..)))
}

struct Garbler<'a> {
    rng: &'a mut Rng,
    rules: Rules<'a>,
    entries: Vec<StoredEntry>,
    unreadable: Vec<(String, String)>,
    moments: Vec<Timestamp>,
    units: Vec<UnitId>,
}

impl Garbler<'_> {
    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    fn unit(&mut self) -> UnitId {
        self.units[self.rng.usize(..self.units.len())].clone()
    }

    fn mishap(&mut self) {
        let rulebook = self.rules.rulebook;
        let some_entry = self.rng.usize(..self.entries.len().max(1));
        match self.rng.u32(..124) {
            100..110 => self.enter_beyond_mind(),
            110.. if !self.entries.is_empty() => self.retell(),
            0..8 if self.entries.len() > 1 => drop(self.entries.swap_remove(some_entry)),
            0..14 if !self.entries.is_empty() => self.tangle(some_entry),
            0..28 => {
                let field = rulebook.field_index(self.pick(&TRIGGERS));
                self.enter(field.unwrap_or_default());
            }
            28..48 => {
                let field = self.rng.usize(..rulebook.fields.len());
                self.enter(field);
            }
            48..86 => {
                let (path, event) = (format!("event/e{:02}", self.rng.u32(..120)), self.event());
                self.write(path, event);
            }
            86..94 => {
                let term = self.term("Diagnose");
                let (path, value) = self.pick(&[
                    (format!("patient/Diagnose/{term}"), json!(true)),
                    (format!("patient/Diagnose/{term}"), json!(true)),
                    ("patient/Diagnose/acs".into(), json!(false)),
                    ("patient/leading-diagnosis".into(), json!(term)),
                ]);
                self.write(path, value);
            }
            94..98 => {
                let path = self.pick(&[
                    "patient/Einsatzbesonderheiten/00",
                    "patient/Einsatzbesonderheiten/09",
                    "patient/Einsatzbesonderheiten/77",
                    "later/thing",
                    "patient/Zukunft",
                ]);
                self.write(path.into(), json!(true));
            }
            _ => {
                let unreadable = (new_id(self.rng).to_string(), self.pick(&UNREADABLE).to_owned());
                self.unreadable.push(unreadable);
            }
        }
    }

    /// Withdraws an entry, repeats it, or makes it and a new one replace each other.
    fn tangle(&mut self, index: usize) {
        let old = self.entries[index].clone();
        match self.rng.u32(..4) {
            0 => self.entries.push(old),
            1 => self.entries[index].entry.replaces.push(old.id),
            2 => self.write(old.entry.path, Json::Null),
            _ => {
                self.write(old.entry.path, json!("02"));
                let newest = self.entries.last().map(|entry| entry.id.clone());
                self.entries[index].entry.replaces.extend(newest);
            }
        }
    }

    fn enter(&mut self, field: usize) {
        let (unit, name) = (self.unit(), &self.rules.rulebook.fields[field].name);
        let own = format!("unit/{unit}/{name}");
        let path =
            self.pick(&[own.clone(), own, format!("patient/{name}"), format!("dispatch/{unit}/{name}")]);
        let value = self.value(field);
        self.write(path, value);
    }

    /// Any fact of the vocabulary, or a name of the time.
    fn enter_beyond_mind(&mut self) {
        let facts: Vec<_> = Vocabulary::shipped().facts.iter().filter(|fact| !fact.mind).collect();
        let (fact, unit) = (self.pick(&facts), self.unit());
        let value = match (self.rng.choice(&fact.options), fact.kind) {
            (Some(option), _) => json!(option.value),
            (_, FactType::Instant) => json!(self.instant()),
            (_, FactType::Flag) => json!(true),
            (_, FactType::Number) => json!(self.pick(&["3.25", "80", "-3600", "86400", "viel"])),
            (_, FactType::Refusal) => {
                json!({"at": self.instant(), "refused": ["transport"], "signer": "patient"})
            }
            _ => json!(self.pick(&["Klinik b", "Muster", "Hinterhaus", "<&>\"{}😀"])),
        };
        let scope = match fact.scope {
            FactScope::Patient => "patient".to_owned(),
            _ => format!("{}/{unit}", self.pick(&["unit", "dispatch"])),
        };
        let (path, value) = match self.rng.u32(..10) {
            0 => ("name/staff/garbler".to_owned(), json!("Alex Muster")),
            1 => ("name/hospital/a".to_owned(), json!({"name": "Klinik von damals", "number": "000001234"})),
            _ => (format!("{scope}/{}", fact.name), value),
        };
        self.write(path, value);
    }

    /// Writes an event again as another, or corrects it.
    fn retell(&mut self) {
        let is_event = |entry: &&StoredEntry| entry.path.starts_with("event/") && entry.value.is_object();
        let Some(old) = self.rng.choice(self.entries.iter().filter(is_event).collect::<Vec<_>>()) else {
            return;
        };
        let (mut path, mut value) = (old.path.clone(), old.value.clone());
        match self.rng.u32(..8) {
            0 => value["at"] = json!(self.instant()),
            1 => value["dose"] = json!(self.pick(&["", "10", "1.125", "5.000"])),
            2 if value["values"].is_object() => value["values"]["Herzfrequenz"] = json!("160"),
            more => {
                value[self.pick(&["after", "after", "separate_from"])] =
                    if more < 6 { json!(path) } else { json!([path]) };
                path = format!("event/again{:02}", self.rng.u32(..40));
            }
        }
        self.write(path, value);
    }

    fn write(&mut self, path: String, value: Json) {
        let seen = self.rng.u32(..5) > 0;
        let replaces = self
            .entries
            .iter()
            .filter(|entry| seen && entry.path == path)
            .map(|entry| entry.id.clone())
            .collect();
        let entry = Entry {
            path,
            value,
            unit: self.unit(),
            staff: "garbler".into(),
            entered: self.instant(),
            replaces,
        };
        self.entries.push(StoredEntry { id: new_id(self.rng), entry });
    }

    fn instant(&mut self) -> String {
        let moment = self.moments[self.rng.usize(..self.moments.len())];
        let shift = self.pick(&[0, 0, 60, -60, 300, 900, -900, 1800, -7200]) * 1000
            + self.pick(&[0, 0, 0, 1, -1, 1000, -1000]);
        let offset = Offset::constant(self.pick(&[0, 1, 2, -5]));
        (moment + SignedDuration::from_millis(shift)).display_with_offset(offset).to_string()
    }

    fn term(&mut self, field: &str) -> String {
        let terms = self
            .rules
            .rulebook
            .terms
            .iter()
            .filter(|term| (term.field == "Diagnose") == (field == "Diagnose"));
        let drawn = self.rng.choice(terms.collect::<Vec<_>>()).filter(|_| self.rng.u32(..12) > 0);
        drawn.map_or("not-a-term", |term| &term.term).to_owned()
    }

    fn value(&mut self, index: usize) -> Json {
        match self.rng.u32(..100) {
            0..8 => json!(self.pick(&ODD_TEXTS)),
            8..11 => self.pick(&[
                json!(88),
                json!(36.75),
                json!(true),
                json!({}),
                json!([]),
                json!([["01"]]),
                Json::Null,
            ]),
            11..13 => json!([self.text(index), self.text(index)]),
            _ if self.rules.rulebook.fields[index].repeats => {
                (0..self.rng.u32(1..=3)).map(|_| self.text(index)).collect()
            }
            _ => json!(self.text(index)),
        }
    }

    /// A valid value, or one just beyond the range.
    fn text(&mut self, index: usize) -> String {
        let field = &self.rules.rulebook.fields[index];
        let range = self.rng.choice(&self.rules.profile.fields[index].ranges.0);
        let code = self.rng.choice(&field.codes).filter(|_| range.is_none() || self.rng.u32(..5) == 0);
        match (code, range, field.format) {
            (Some(code), ..) => code.code.clone(),
            (_, Some(&(low, high)), _) => {
                let inside = self.rng.i64(low..=high);
                field.plain(&crate::rulebook::Value::Number(self.pick(&[
                    inside,
                    inside,
                    inside,
                    inside,
                    inside,
                    low,
                    high,
                    high + 1,
                ])))
            }
            (.., FieldFormat::Instant) => self.instant(),
            (.., FieldFormat::Date | FieldFormat::BirthMonth) => {
                format!(
                    "{}-{:02}-{:02}",
                    self.pick(&[1930, 1960, 2024, 2026, 2027]),
                    self.rng.u32(1..=12),
                    self.rng.u32(1..=29)
                )
            }
            (.., FieldFormat::Age) => format!("{}:{}", self.rng.u32(..110), self.rng.u32(..12)),
            _ => self.pick(&["70000000", "70000001", "S"]).to_owned(),
        }
    }

    fn event(&mut self) -> Json {
        let fields = &self.rules.rulebook.fields;
        let mut event = match self.rng.u32(..115) {
            0..50 => {
                let mut values = Map::from_iter([("DiastolischerBlutdruck".to_owned(), json!("80"))]);
                for (index, field) in fields.iter().enumerate() {
                    if let Some(finding) = field.finding.as_ref().filter(|_| self.rng.u32(..5) == 0) {
                        values.insert(finding.clone(), self.value(index));
                    }
                }
                json!({"kind": "findings", "values": values})
            }
            50..65 => {
                let name = self.pick(&[
                    "Airway",
                    "Monitoring",
                    "Monitoring",
                    "LagTrans",
                    "Medizintechnik",
                    "Einsatzort",
                ]);
                let code = self.rules.rulebook.field_index(name).map(|index| self.text(index));
                json!({"kind": "measure", "field": name, "code": code.filter(|_| self.rng.u32(..20) > 0)})
            }
            65..80 => {
                let (dose, unit) =
                    (self.pick(&["1", "1", "0,5", "0", ""]), self.pick(&["mg", "mg", "µg", "mg/h"]));
                json!({"kind": "drug", "term": self.term("Medikament"), "dose": dose, "dose_unit": unit, "route": "iv"})
            }
            80..95 => {
                let step = self.pick(&["compressions", "shock", "rosc", "stopped", "rhythm"]);
                json!({"kind": "cpr", "step": step, "by": self.pick(&[Some("01"), Some("04"), Some("05"), Some("77"), None])})
            }
            95..98 => json!({"kind": "note", "text": self.pick(&ODD_TEXTS)}),
            98..100 => json!({"kind": "later-kind"}),
            _ => {
                let topic = self.rng.choice(&Vocabulary::shipped().topics).map(|topic| &topic.name);
                let text =
                    self.pick(&["keine bekannt", "Keine!", "nicht bekannt", "Metamizol", "Marcumar, MRSA"]);
                json!({"kind": "note", "topic": topic, "text": text})
            }
        };
        event["at"] = json!(if self.rng.u32(..40) == 0 { "10:02".into() } else { self.instant() });
        event
    }
}
