//! What is stored outside the timeline, and how several units' answers make one patient's.

use std::collections::BTreeMap;

use serde_json::Value as Json;

use super::{
    NamedHospital, SummaryContext, SummaryLine, SummaryUnit,
    line::{distinct, joined, say, tone},
    view::View,
};
use crate::{
    record::{Record, texts_of},
    rulebook::FieldScope,
    vocabulary::{Fact, FactScope, FactType, Lapsed, Rank, Vocabulary},
};

/// No patient has more. Each repeats the patient's answers, and an entry can invent one.
const MOST_UNITS: usize = 24;

/// The record without the answers that have lapsed.
pub(super) struct Stored<'a> {
    record: &'a Record,
    lapsed: Lapsed,
    pub units: Vec<String>,
}

/// One path's value in words.
pub(super) struct Told {
    pub path: String,
    pub text: String,
    pub disputed: bool,
    pub notes: Vec<String>,
}

fn texts_in(value: &Json) -> Vec<String> {
    value.as_bool().map_or_else(|| texts_of(value), |flag| vec![flag.to_string()])
}

impl<'a> Stored<'a> {
    pub fn new(record: &'a Record) -> Self {
        Self {
            record,
            lapsed: Lapsed::of(record),
            units: record.units().iter().take(MOST_UNITS).map(ToString::to_string).collect(),
        }
    }

    pub fn value(&self, path: &str) -> Option<&'a Json> {
        self.record.value(path).filter(|value| !self.lapsed.has(path) && !texts_of(value).is_empty())
    }

    fn speaks(&self, path: &str) -> bool {
        self.record.is_disputed(path) || self.value(path).is_some()
    }

    /// The unit's own answer, else the patient's, else the control centre's.
    pub fn source(&self, unit: &str, name: &str) -> Option<String> {
        let paths =
            [format!("unit/{unit}/{name}"), format!("patient/{name}"), format!("dispatch/{unit}/{name}")];
        paths.into_iter().find(|path| self.speaks(path))
    }

    /// The patient's answer, else the first unit's.
    pub fn patient_source(&self, name: &str) -> Option<String> {
        let shared = Some(format!("patient/{name}")).filter(|path| self.speaks(path));
        shared.or_else(|| self.units.iter().find_map(|unit| self.source(unit, name)))
    }

    pub fn texts(&self, path: Option<String>) -> Vec<String> {
        path.and_then(|path| self.value(&path))
            .filter(|value| !value.is_object())
            .map(texts_in)
            .unwrap_or_default()
    }

    pub fn patient_texts(&self, name: &str) -> Vec<String> {
        self.texts(self.patient_source(name))
    }

    /// The values that are ticked or in dispute.
    pub fn ticks(&self, name: &str) -> Vec<&'a str> {
        let prefix = format!("patient/{name}/");
        let is_ticked = |path: &&str| self.record.current(path).iter().any(|entry| entry.value == true);
        self.record.paths(&prefix).filter(is_ticked).map(|path| &path[prefix.len()..]).collect()
    }

    /// Numbers are shared and change, so a name that was stored with the choice goes first.
    pub fn hospital(&self, context: &SummaryContext, number: &str) -> Option<NamedHospital> {
        let typed = self.patient_texts("destination-name").into_iter().next();
        let stored = self.record.paths("name/hospital/").filter_map(|path| {
            let value = &self.record.current(path)[0].value;
            let (name, number) = (value["name"].as_str()?, value["number"].as_str()?);
            Some(NamedHospital::new(
                path["name/hospital/".len()..].to_owned(),
                name.to_owned(),
                number.to_owned(),
            ))
        });
        let lists = [stored.collect(), context.hospitals.clone()].map(|all: Vec<_>| {
            all.into_iter().filter(|hospital| hospital.number == number).collect::<Vec<_>>()
        });
        let general = Vocabulary::shipped().fact("NummerZK")?.label_of(number);
        let named = lists.iter().flatten().find(|hospital| Some(&hospital.name) == typed.as_ref());
        let only = lists.iter().find(|list| list.len() == 1 && general.is_none()).map(|list| &list[0]);
        let name = typed.or(general.map(str::to_owned)).unwrap_or_else(|| say!("numbered-hospital", number));
        let unlisted = NamedHospital { id: None, name, number: number.to_owned() };
        (number != "000000000").then(|| named.or(only).cloned().unwrap_or(unlisted))
    }
}

impl View<'_> {
    pub fn told(&self, path: String, changes: bool) -> Told {
        let disputed = self.record.is_disputed(&path);
        let (text, note) = match self.record.value(&path) {
            Some(value) => (self.value_text(&path, value), self.fact_correction(&path, changes)),
            None => (self.dispute_text(&path), Some(say!("disputed"))),
        };
        Told { path, text, disputed, notes: note.into_iter().collect() }
    }

    pub fn told_of_patient(&self, name: &str) -> Option<Told> {
        let changes = Vocabulary::shipped().fact(name).is_some_and(|fact| fact.changes);
        self.stored.patient_source(name).map(|path| self.told(path, changes))
    }

    /// With the section of each.
    pub fn fact_lines(&self) -> Vec<(&'static str, SummaryLine)> {
        let (vocabulary, mut lines) = (Vocabulary::shipped(), Vec::new());
        for fact in vocabulary.facts.iter().filter(|fact| fact.rank != Rank::Internal) {
            let own = match &fact.told_by {
                Some(_) => self.combined_lines(fact),
                None if fact.ticks => self.tick_lines(fact),
                None => self.plain_lines(fact),
            };
            let ranked = |line| SummaryLine { rank: fact.rank, identifying: fact.identifying, ..line };
            lines.extend(own.into_iter().map(|line| (fact.section.as_str(), ranked(line))));
        }
        // Another program may enter what our app takes from the timeline.
        let fields = self.rules.rulebook.fields.iter().filter(|field| field.scope == FieldScope::Timeline);
        for field in fields {
            let sources = self.stored.units.iter().filter_map(|unit| self.stored.source(unit, &field.name));
            for path in distinct(sources) {
                let label = self.path_label(&path);
                let line = SummaryLine {
                    rank: Rank::Usual,
                    ..line_of(&field.name, &label, vec![self.told(path, false)], " ")
                };
                lines.push((if field.finding.is_some() { "findings" } else { "measures" }, line));
            }
        }
        lines
    }

    fn plain_lines(&self, fact: &Fact) -> Vec<SummaryLine> {
        let nobody = [String::new()];
        let units = if self.stored.units.is_empty() { &nobody } else { &self.stored.units[..] };
        let is_shared = fact.agreed || fact.scope == FactScope::Patient;
        let mut answers = Vec::<(Told, Vec<&String>)>::new();
        for unit in units {
            let Some(path) = self.stored.source(unit, &fact.name) else { continue };
            if self.stored.texts(Some(path.clone())).iter().any(|text| fact.silent.contains(text)) {
                continue;
            }
            let mut told = self.told(path, fact.changes);
            let report = format!("dispatch/{unit}/{}", fact.name);
            let reported = self.stored.value(&report).map(|value| self.value_text(&report, value));
            told.notes
                .extend(reported.filter(|text| *text != told.text).map(|text| say!("control-centre", text)));
            match answers.iter_mut().find(|(other, _)| is_shared && other.text == told.text) {
                Some((other, units)) => {
                    other.notes.extend(told.notes);
                    units.push(unit);
                }
                None => answers.push((told, vec![unit])),
            }
        }
        let is_split = answers.len() > 1;
        let line = |(mut told, own): (Told, Vec<&String>)| {
            let is_partial = fact.mind && fact.scope == FactScope::Unit && own.len() < units.len();
            if is_shared && (is_split || is_partial) {
                told.notes.insert(0, joined(own.iter().map(|unit| self.unit_name(unit)), &say!("and")));
            }
            let is_alert =
                self.stored.texts(Some(told.path.clone())).iter().any(|text| fact.alert.contains(text));
            let shade = tone(told.disputed, is_alert);
            let unit = Some(own[0].clone()).filter(|unit| !is_shared && !unit.is_empty());
            SummaryLine { unit, ..line_of(&fact.name, &fact.label, vec![told], " ").toned(shade) }
        };
        answers.into_iter().map(line).collect()
    }

    /// The tick's words, and whether it is disputed or the office's.
    pub fn told_tick(&self, name: &str, value: &str) -> Told {
        let told = self.told(format!("patient/{name}/{value}"), true);
        Told { text: self.name_text(name, value), ..told }
    }

    fn tick_lines(&self, fact: &Fact) -> Vec<SummaryLine> {
        // MIND has one code for any refusal, which the refusal itself says better.
        let is_refusal = |value: &str| {
            (fact.name.as_str(), value) == ("Einsatzbesonderheiten", "02")
                && self.stored.speaks("patient/refusal")
        };
        let ticks = self.stored.ticks(&fact.name).into_iter();
        let ticks =
            ticks.filter(|value| !fact.silent.iter().any(|silent| silent == value) && !is_refusal(value));
        let told: Vec<_> = ticks.map(|value| self.told_tick(&fact.name, value)).collect();
        if told.is_empty() { Vec::new() } else { vec![line_of(&fact.name, &fact.label, told, ", ")] }
    }

    pub fn patient_facts(&self) -> BTreeMap<String, Vec<String>> {
        facts_with(|fact| match fact.ticks {
            true => self.record.ticked(&fact.name).into_iter().map(str::to_owned).collect(),
            false if fact.agreed || fact.scope == FactScope::Patient => self.stored.patient_texts(&fact.name),
            false => Vec::new(),
        })
    }

    pub fn unit_facts(&self) -> Vec<SummaryUnit> {
        let unit = |id: &String| SummaryUnit {
            id: id.clone(),
            name: self.unit_name(id),
            facts: facts_with(|fact| {
                let source = self.stored.source(id, &fact.name).filter(|_| fact.scope == FactScope::Unit);
                let given = self.context.master_data.get(id).and_then(|facts| facts.get(&fact.name));
                match self.stored.texts(source) {
                    texts if texts.is_empty() => given.into_iter().cloned().collect(),
                    texts => texts,
                }
            }),
        };
        self.stored.units.iter().map(unit).collect()
    }
}

fn facts_with(texts: impl Fn(&Fact) -> Vec<String>) -> BTreeMap<String, Vec<String>> {
    let facts = Vocabulary::shipped().facts.iter().filter(|fact| fact.kind != FactType::Refusal);
    facts.map(|fact| (fact.name.clone(), texts(fact))).filter(|(_, texts)| !texts.is_empty()).collect()
}

pub(super) fn line_of(key: &str, label: &str, parts: Vec<Told>, separator: &str) -> SummaryLine {
    let value = joined(parts.iter().map(|told| told.text.clone()), separator);
    let notes = distinct(parts.iter().flat_map(|told| told.notes.clone()));
    let shade = tone(parts.iter().any(|told| told.disputed), false);
    SummaryLine::new(key, label, value, notes, parts.into_iter().map(|told| told.path).collect()).toned(shade)
}
