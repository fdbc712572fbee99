//! Reads the vocabulary's files, and refuses what names nothing or leaves something undeclared.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

use super::{lapses::WORKED_OUT, shape::*};
use crate::rulebook::{Field, FieldFormat, FieldScope, Rulebook};

type Result<T> = std::result::Result<T, String>;
type Pairs = Vec<(String, String)>;

/// The codes of `Diagnose` that are injuries.
const INJURY_CODES: std::ops::RangeInclusive<&str> = "2000"..="3099";

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Source {
    sections: Vec<SectionSource>,
    findings: Vec<FactSource>,
    measures: Vec<FactSource>,
    topics: Vec<Topic>,
    drugs: DrugVocabulary,
    lists: BTreeMap<String, Pairs>,
    spoken: Vec<String>,
    death: Vec<String>,
    negation: Negation,
    doubts: DoubtWindows,
    lapses: Vec<Lapse>,
    signals: Vec<SignRule>,
    contradictions: Vec<SignRule>,
    words: BTreeMap<String, String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SectionSource {
    id: String,
    title: String,
    rank: Option<Rank>,
    #[serde(default)]
    facts: Vec<FactSource>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Options {
    Named(String),
    Listed(Pairs),
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct FactSource {
    name: String,
    label: Option<String>,
    #[serde(rename = "type")]
    kind: Option<FactType>,
    scope: Option<FactScope>,
    rank: Option<Rank>,
    unit: Option<String>,
    options: Option<Options>,
    words: BTreeMap<String, String>,
    possible: Option<(f64, f64)>,
    plausible: Option<(f64, f64)>,
    usual: Vec<(f64, f64, f64)>,
    alert: Vec<String>,
    silent: Vec<String>,
    ticks: bool,
    identifying: bool,
    agreed: bool,
    changes: bool,
    joinable: bool,
    told_by: Option<String>,
    step: Option<String>,
    site: Option<InjurySite>,
    group: String,
    labelled: bool,
    circulation: bool,
    arrest_signs: Vec<String>,
    begins_arrest: Vec<String>,
    fhir: Option<FhirCodes>,
}

pub(super) fn parse(files: &[(&str, &str)], rulebook: &Rulebook) -> Result<Vocabulary> {
    let mut joined = toml::Table::new();
    for (name, text) in files {
        // Once alone, so that an error has its file and line.
        toml::from_str::<Source>(text).map_err(|error| format!("{name}: {error}"))?;
        for (key, value) in text.parse::<toml::Table>().map_err(|error| error.to_string())? {
            match (joined.get_mut(&key), value) {
                (Some(toml::Value::Table(known)), toml::Value::Table(more)) => known.extend(more),
                (Some(_), _) => return Err(format!("{name}: {key} stands in another file too")),
                (None, value) => drop(joined.insert(key, value)),
            }
        }
    }
    let source: Source = joined.try_into().map_err(|error| error.to_string())?;
    let lists = source.lists.into_iter().map(|(name, pairs)| (name, choices(pairs))).collect();
    let compiled = |sources: Vec<FactSource>, section: &str, rank| -> Result<Vec<Fact>> {
        sources.into_iter().map(|fact| fact.compile(section, rank, &lists, rulebook)).collect()
    };
    let (mut sections, mut facts) = (Vec::new(), Vec::new());
    for SectionSource { id, title, rank, facts: sources } in source.sections {
        facts.extend(compiled(sources, &id, rank)?);
        sections.push(VocabularySection { id, title });
    }
    let injuries = rulebook
        .terms
        .iter()
        .filter(|term| term.field == "Diagnose" && INJURY_CODES.contains(&term.code.as_str()));
    let negatable = |topic: Topic| Topic { negatable: topic.negatable || topic.alert, ..topic };
    let vocabulary = Vocabulary {
        sections,
        facts,
        findings: compiled(source.findings, "findings", None)?,
        measures: compiled(source.measures, "measures", None)?,
        topics: source.topics.into_iter().map(negatable).collect(),
        drugs: source.drugs,
        lists,
        injuries: injuries.map(|term| term.term.clone()).collect(),
        spoken: source.spoken,
        death: source.death,
        negation: source.negation,
        doubts: source.doubts,
        lapses: source.lapses,
        signals: source.signals,
        contradictions: source.contradictions,
        words: source.words,
    };
    check(&vocabulary, rulebook).map(|()| vocabulary)
}

fn choices(pairs: Pairs) -> Vec<Choice> {
    pairs.into_iter().map(|(value, label)| Choice { value, label }).collect()
}

fn type_of(field: &Field, rulebook: &Rulebook) -> FactType {
    match field.format {
        _ if rulebook.terms.iter().any(|term| term.field == field.name) => FactType::Term,
        FieldFormat::Code => FactType::Choice,
        FieldFormat::Number => FactType::Number,
        FieldFormat::Date | FieldFormat::BirthMonth => FactType::Date,
        FieldFormat::Instant => FactType::Instant,
        FieldFormat::Age => FactType::Age,
        FieldFormat::Digits | FieldFormat::Text | FieldFormat::Clock => FactType::Text,
    }
}

impl FactSource {
    fn compile(
        self,
        section: &str,
        rank: Option<Rank>,
        lists: &BTreeMap<String, Vec<Choice>>,
        rulebook: &Rulebook,
    ) -> Result<Fact> {
        let (name, field) = (self.name.clone(), rulebook.field(&self.name));
        let mut options = match self.options {
            Some(Options::Listed(pairs)) => choices(pairs),
            Some(Options::Named(list)) => {
                lists.get(&list).cloned().ok_or_else(|| format!("{name}: there is no list {list}"))?
            }
            None => {
                let codes = field.into_iter().flat_map(|field| &field.codes);
                choices(codes.map(|code| (code.code.clone(), code.label.clone())).collect())
            }
        };
        for (value, words) in self.words {
            let option = options.iter_mut().find(|option| option.value == value);
            option.ok_or_else(|| format!("{name} has no value {value}"))?.label = words;
        }
        let plain = if options.is_empty() { FactType::Text } else { FactType::Choice };
        let of_unit = field.is_some_and(|field| field.scope == FieldScope::Unit);
        Ok(Fact {
            label: (self.label.or(field.map(|field| field.label.clone())))
                .ok_or_else(|| format!("{name} needs a label"))?,
            kind: self.kind.or(field.map(|field| type_of(field, rulebook))).unwrap_or(plain),
            scope: self.scope.unwrap_or(if of_unit { FactScope::Unit } else { FactScope::Patient }),
            section: section.to_owned(),
            rank: self.rank.or(rank).unwrap_or(Rank::Usual),
            unit: self.unit.or(field.and_then(|field| field.unit.clone())),
            options,
            mind: field.is_some(),
            name,
            possible: self.possible,
            plausible: self.plausible,
            usual: self.usual,
            alert: self.alert,
            silent: self.silent,
            ticks: self.ticks,
            identifying: self.identifying,
            agreed: self.agreed,
            changes: self.changes,
            joinable: self.joinable,
            told_by: self.told_by,
            step: self.step,
            site: self.site,
            group: self.group,
            labelled: self.labelled,
            circulation: self.circulation,
            arrest_signs: self.arrest_signs,
            begins_arrest: self.begins_arrest,
            fhir: self.fhir,
        })
    }
}

fn check(vocabulary: &Vocabulary, rulebook: &Rulebook) -> Result<()> {
    let require = |holds: bool, complaint: String| if holds { Ok(()) } else { Err(complaint) };
    for declared in [&vocabulary.facts, &vocabulary.findings, &vocabulary.measures] {
        let mut names = BTreeSet::new();
        for fact in declared {
            require(names.insert(&fact.name), format!("{} is declared twice", fact.name))?;
            for value in fact.alert.iter().chain(&fact.silent).chain(&fact.begins_arrest) {
                require(fact.option(value).is_some(), format!("{} has no value {value}", fact.name))?;
            }
        }
    }
    for Field { name, scope, finding, .. } in &rulebook.fields {
        let is_entered = matches!(scope, FieldScope::Unit | FieldScope::Patient);
        let is_declared = finding.as_ref().is_none_or(|finding| vocabulary.finding(finding).is_some())
            && (!is_entered || vocabulary.fact(name).is_some());
        require(is_declared, format!("the rulebook's {name} is not declared"))?;
    }
    for Topic { section, .. } in &vocabulary.topics {
        let is_known = vocabulary.sections.iter().any(|known| known.id == *section);
        require(is_known, format!("there is no section {section}"))?;
    }
    for lapse in &vocabulary.lapses {
        for name in lapse.facts.iter().chain(&lapse.reason).chain(&lapse.with).chain(&lapse.unless) {
            let is_known = vocabulary.fact(name).is_some() || WORKED_OUT.contains(&name.as_str());
            require(is_known, format!("a lapse names {name}, which is no fact"))?;
        }
    }
    let rules = vocabulary.signals.iter().chain(&vocabulary.contradictions).flat_map(|rule| &rule.when);
    for sign in
        rules.chain(vocabulary.topics.iter().map(|topic| &topic.also)).flatten().chain(&vocabulary.death)
    {
        require(can_hold(vocabulary, rulebook, sign), format!("the sign {sign} can never hold"))?;
    }
    Ok(())
}

fn can_hold(vocabulary: &Vocabulary, rulebook: &Rulebook, sign: &str) -> bool {
    match sign.trim_start_matches("ever:").split_once('=').unwrap_or_default() {
        ("drug" | "Diagnose", term) => rulebook.term(term).is_some(),
        ("refusal", what) => vocabulary.listed("refused", what).is_some(),
        ("alert", topic) => vocabulary.topic(topic).is_some(),
        ("phase", "arrest" | "running" | "rosc" | "stopped") | ("death", "yes") => true,
        (name, value) => (vocabulary.fact(name).or(vocabulary.finding(name)).or(vocabulary.measure(name)))
            .is_some_and(|fact| fact.option(value).is_some()),
    }
}
