//! Any path of the record, and any value on it, in plain words.

use serde_json::Value as Json;

use super::{
    course::Version,
    dose::amount_text,
    line::{distinct, joined, noted, say},
    patient::months_text,
    view::{View, millis},
};
use crate::{
    record::{Event, StoredEntry, same_value, texts_of},
    rulebook::{FieldFormat, Value},
    vocabulary::{Fact, FactType, Vocabulary, decimal},
};

/// No field has more codes, so the rest of a longer list is noise.
const MOST_VALUES: usize = 20;
const GCS_PARTS: [&str; 3] = ["gcs-eyes", "gcs-verbal", "gcs-motor"];

#[derive(PartialEq)]
pub(super) struct FindingWords {
    pub name: String,
    pub label: String,
    pub text: String,
}

/// Scope, unit, name, and the term or code of a tick.
pub(super) fn parts_of(path: &str) -> (&str, Option<&str>, &str, Option<&str>) {
    let mut parts = path.split('/');
    let scope = parts.next().unwrap_or_default();
    let unit = matches!(scope, "unit" | "dispatch").then(|| parts.next()).flatten();
    (scope, unit, parts.next().unwrap_or_default(), parts.next())
}

fn listed(list: &str, value: &str) -> String {
    Vocabulary::shipped().listed(list, value).unwrap_or(value).to_owned()
}

fn each(texts: &[String], words: impl Fn(&str) -> String) -> String {
    joined(distinct(texts.iter().take(MOST_VALUES).map(|text| words(text))), ", ")
}

/// An option's words, a number with its unit, or the text itself.
pub(super) fn option_text(fact: &Fact, text: &str) -> String {
    match (fact.label_of(text), fact.kind) {
        (Some(label), _) => label.to_owned(),
        (None, FactType::Number) if decimal(text).is_some() => {
            joined([text.replace('.', ","), fact.unit.clone().unwrap_or_default()], " ")
        }
        (None, FactType::Number | FactType::Choice) => say!("unknown-value", text),
        (None, _) => text.to_owned(),
    }
}

/// One set of findings. Both pressures make one item, and so do the GCS and its parts.
pub(super) fn finding_words(event: &Event) -> Vec<FindingWords> {
    let (Event::Findings { values }, vocabulary) = (event, Vocabulary::shipped()) else { return Vec::new() };
    let single = |name: &str| values.get(name).filter(|texts| texts.len() == 1).map(|texts| &texts[0]);
    let measured = |name: &str| {
        single(name).filter(|text| vocabulary.finding(name).is_some_and(|it| it.number(text).is_some()))
    };
    let pressure = measured("SystolischerBlutdruck").zip(measured("diastolic-pressure"));
    let parts: Vec<_> = GCS_PARTS.into_iter().filter_map(single).collect();
    let gcs = measured("GlasgowComaScale").filter(|_| parts.len() == GCS_PARTS.len());

    let mut words = Vec::new();
    for (name, texts) in values {
        let finding = vocabulary.finding(name);
        let text = match (name.as_str(), pressure, gcs) {
            ("diastolic-pressure", Some(_), _) => continue,
            (part, _, Some(_)) if GCS_PARTS.contains(&part) => continue,
            ("SystolischerBlutdruck", Some((high, low)), _) => format!("{high}/{low} mmHg").replace('.', ","),
            ("GlasgowComaScale", _, Some(sum)) => say!("gcs", sum, parts[0], parts[1], parts[2]),
            _ => each(texts, |text| finding.map_or(text.to_owned(), |finding| option_text(finding, text))),
        };
        let label = finding.map_or_else(|| say!("unknown-finding"), |finding| finding.label.clone());
        words.push(FindingWords { name: name.clone(), label, text });
    }
    let order = vocabulary.spoken.iter().chain(vocabulary.findings.iter().map(|finding| &finding.name));
    words
        .sort_by_cached_key(|words| order.clone().position(|name| *name == words.name).unwrap_or(usize::MAX));
    words
}

/// The kind of measure, and what was done.
pub(super) fn measure_words(field: &str, code: &str) -> (String, String) {
    match Vocabulary::shipped().measure(field) {
        Some(measure) => (measure.label.clone(), option_text(measure, code)),
        None => (say!("unknown-measure"), say!("unknown-value", code)),
    }
}

/// `0,5 mg i.v.`
pub(super) fn dose_text(event: &Event) -> String {
    let Event::Drug { dose, route, .. } = event else { return String::new() };
    joined([amount_text(dose), listed("routes", route)], " ")
}

pub(super) fn helper_text(event: &Event) -> String {
    let Event::Cpr { by: Some(by), .. } = event else { return String::new() };
    Vocabulary::shipped().listed("helpers", by).unwrap_or_default().to_owned()
}

impl View<'_> {
    pub fn term_text(&self, term: &str) -> String {
        let label = || self.rules.rulebook.term(term).map(|known| known.label.as_str());
        let plain = Vocabulary::shipped().listed("terms", term).or_else(label);
        plain.map_or_else(|| say!("unknown-value", term), str::to_owned)
    }

    /// A title, and what more there is to say.
    pub fn event_words(&self, version: &Version) -> (String, String) {
        let (vocabulary, event) = (Vocabulary::shipped(), &version.event);
        match event {
            Event::Findings { .. } => {
                let items =
                    finding_words(event).into_iter().map(|words| format!("{} {}", words.label, words.text));
                (say!("findings-event"), joined(items, " · "))
            }
            Event::Measure { field, code } => {
                let (label, words) = measure_words(field, code);
                // "Sonstige", "Temperatur" and "keine" say nothing without their kind.
                let speaks = |measure: &Fact| !measure.labelled && measure.option(code).is_some();
                let stands_alone =
                    vocabulary.measure(field).is_some_and(speaks) && code != "98" && code != "00";
                (if stands_alone { words } else { format!("{label}: {words}") }, String::new())
            }
            Event::Drug { term, .. } => {
                (joined([self.term_text(term), version.preparation().to_owned()], ": "), dose_text(event))
            }
            Event::Cpr { step, .. } => (listed("cpr-steps", step.as_str()), helper_text(event)),
            Event::Note { text, topic } => {
                let topic = topic.as_deref().and_then(|topic| vocabulary.topic(topic));
                (topic.map_or_else(|| say!("note-event"), |topic| topic.label.clone()), text.clone())
            }
        }
    }

    pub fn event_text(&self, version: &Version) -> String {
        let (title, detail) = self.event_words(version);
        match version.event {
            Event::Findings { .. } if !detail.is_empty() => detail,
            Event::Note { .. } => format!("{title}: {detail}"),
            _ => joined([title, detail], " "),
        }
    }

    pub fn name_label(&self, name: &str) -> String {
        let declared = Vocabulary::shipped().fact(name).map(|fact| &fact.label);
        let field = self.rules.rulebook.fields.iter().find(|field| field.name == name);
        declared.or(field.map(|field| &field.label)).cloned().unwrap_or_else(|| say!("other-fact"))
    }

    pub fn path_label(&self, path: &str) -> String {
        let (scope, unit, name, item) = parts_of(path);
        match (unit.map(|unit| self.unit_name(unit)), item) {
            _ if scope == "event" => {
                let latest =
                    self.record.history(path).into_iter().rev().find_map(|entry| Version::of(&entry.value));
                latest.map_or_else(|| say!("an-event"), |version| self.event_words(&version).0)
            }
            (_, Some(item)) => format!("{}: {}", self.name_label(name), self.name_text(name, item)),
            (Some(unit), None) if scope == "dispatch" => {
                noted(&self.name_label(name), &say!("for-unit", unit))
            }
            (unit, None) => noted(&self.name_label(name), &unit.unwrap_or_default()),
        }
    }

    /// One stored text of a fact, or of a field that is usually taken from the timeline.
    pub fn name_text(&self, name: &str, text: &str) -> String {
        let vocabulary = Vocabulary::shipped();
        let time = || millis(text).map_or_else(|| say!("unknown-value", text), |at| self.time(at));
        let Some(fact) = vocabulary.fact(name) else {
            let Some(field) = self.rules.rulebook.fields.iter().find(|field| field.name == name) else {
                return text.to_owned();
            };
            return match field.finding.as_deref().and_then(|finding| vocabulary.finding(finding)) {
                Some(finding) => option_text(finding, text),
                None if field.format == FieldFormat::Instant => time(),
                // The code for "no drug" is on no list, and so has no label.
                None if field.default_provisional && field.default.as_deref() == Some(text) => say!("none"),
                None => {
                    let term = self.rules.rulebook.term(text).filter(|term| term.field == name);
                    term.map(|term| &*term.label).or(field.label_of(text)).unwrap_or(text).to_owned()
                }
            };
        };
        let holds = |path: &str, value: Json| self.stored.value(path) == Some(&value);
        match (name, text, fact.kind) {
            ("Geschlecht", "00", _) if holds("patient/sex-diverse", true.into()) => say!("diverse"),
            // MIND has no outcome for a death after a resuscitation.
            ("RDVersorgung", "01", _) if holds("patient/KHAUF", "01".into()) => {
                say!("died-there", option_text(fact, text))
            }
            ("NummerZK", ..) => self
                .stored
                .hospital(self.context, text)
                .map_or_else(|| option_text(fact, text), |found| found.name),
            ("pre-notification", ..) => say!("made"),
            (.., FactType::Instant) => time(),
            (.., FactType::Term) => self.term_text(text),
            (.., FactType::Date) => crate::record::calendar::read_birth(text)
                .map_or_else(|| say!("unknown-value", text), |date| date.strftime("%d.%m.%Y").to_string()),
            (.., FactType::Age) => self.estimated_months(text).map_or_else(
                || say!("unknown-value", text),
                |months| say!("estimated-age", months_text(months)),
            ),
            _ => option_text(fact, text),
        }
    }

    pub fn estimated_months(&self, text: &str) -> Option<i64> {
        match self.rules.read_entered(self.rules.rulebook.field_index("Alter")?, text) {
            Value::Number(months) => Some(months),
            _ => None,
        }
    }

    pub fn value_text(&self, path: &str, value: &Json) -> String {
        let (scope, _, name, _) = parts_of(path);
        match value {
            Json::Null if scope == "event" => say!("withdrawn"),
            Json::Bool(yes) => say!(if *yes { "yes" } else { "no" }),
            _ if scope == "event" => Version::of(value).map_or_else(
                || say!("unknown-event"),
                |version| format!("{} {}", self.time_or_none(version.at), self.event_text(&version)),
            ),
            _ if name == "refusal" && value["refused"].is_array() => {
                let what = texts_of(&value["refused"]).into_iter().map(|what| listed("refused", &what));
                let (at, signer) = (value["at"].as_str().and_then(millis), value["signer"].as_str());
                let signer = listed("refusal-signers", signer.unwrap_or_default());
                say!("refusal", joined(distinct(what), &say!("and")), self.time_or_none(at), signer)
            }
            _ if texts_of(value).is_empty() => say!("cleared"),
            _ => each(&texts_of(value), |text| self.name_text(name, text)),
        }
    }

    /// Each side of a conflict with the unit that first said it.
    pub fn dispute_text(&self, path: &str) -> String {
        let sides = self.sides(path).into_iter();
        let said = |entry: &StoredEntry| {
            noted(&self.value_text(path, &entry.value), &self.unit_name(entry.unit.as_str()))
        };
        joined(sides.map(said), &say!("or"))
    }

    fn sides(&self, path: &str) -> Vec<&StoredEntry> {
        let (history, current) = (self.record.history(path), self.record.current(path));
        let mut authors = Vec::new();
        for entry in &current {
            // An undo writes all sides again at once, which nobody does who means them.
            let is_restored = current.iter().any(|other| {
                other.id != entry.id
                    && (&other.unit, &other.entered, &other.replaces)
                        == (&entry.unit, &entry.entered, &entry.replaces)
            });
            let first = history.iter().find(|old| is_restored && same_value(&old.value, &entry.value));
            authors.push(*first.unwrap_or(entry));
        }
        let mut sides = Vec::<&StoredEntry>::new();
        for entry in history.iter().filter(|entry| authors.contains(entry)) {
            if !sides.iter().any(|side| same_value(&side.value, &entry.value)) {
                sides.push(entry);
            }
        }
        sides
    }
}
