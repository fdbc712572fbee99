//! What a board gets of a patient's summary: all that does not tell who it is.

use std::collections::BTreeMap;

use rendezvous_client_core::{
    projection::assess_unit,
    summary::{ArrestPhase, FindingCourse, LineTone, PatientSummary, Signal, SummaryLine, SummarySection},
    vocabulary::Vocabulary,
};
use serde::Serialize;
use ts_rs::TS;
use utoipa::ToSchema;

use crate::{
    Context,
    problem::Result,
    records::{LoadedRecord, sections_with_units},
};

/// The findings that `vitals` has always had, in its order.
const VITALS: [&str; 10] = [
    "GlasgowComaScale",
    "SystolischerBlutdruck",
    "Herzfrequenz",
    "Sauerstoffsaettigung",
    "Atemfrequenz",
    "EtCO2Wert",
    "Blutzuckerwert",
    "Temperatur",
    "Schmerzempfinden",
    "EKGBefund",
];

#[derive(Debug, Serialize, ToSchema, TS)]
#[ts(export)]
pub struct ArrivingPatient {
    /// It does not say whether it is an estimate. `age_text` does.
    pub age: Option<String>,
    pub age_text: Option<String>,
    pub sex: Option<String>,
    /// The leading one, or all while none is marked as leading.
    pub diagnosis: Option<String>,
    /// The alarm's keyword, for as long as there is no diagnosis.
    pub keyword: Option<String>,
    pub tracer: Option<String>,
    /// What to prepare for.
    pub signals: Vec<Signal>,
    /// The summary's, without the lines that identify. It is empty once the patient has arrived.
    pub sections: Vec<SummarySection>,
    /// By a finding's key in `sections`, the instant of its value.
    pub measured_at: BTreeMap<String, String>,
    /// The latest `airway` finding, as the app stores it.
    pub airway_finding: Option<String>,
    /// The airway measures.
    pub airway: Vec<String>,
    pub resuscitation: Option<String>,
    /// The latest values, unless they are disputed or overtaken.
    pub vitals: Vec<LatestVital>,
    /// What is disputed or in doubt, in a few words.
    pub disputed: Vec<String>,
    /// When the server last got an entry from a crew.
    pub last_synced: Option<String>,
}

#[derive(Debug, Serialize, ToSchema, TS)]
#[ts(export)]
pub struct LatestVital {
    pub label: String,
    pub value: String,
    pub unit: Option<String>,
    pub at: String,
    /// It is outside the usual range for the age.
    pub unusual: bool,
}

impl ArrivingPatient {
    pub(super) fn of(cx: &Context, loaded: &LoadedRecord, summary: PatientSummary) -> Result<Self> {
        let mut sections = sections_with_units(&summary);
        sections.iter_mut().for_each(|section| section.lines.retain(|line| !line.identifying));
        sections.retain(|section| !section.lines.is_empty());
        let lines = |keys: &'static [&str]| {
            sections
                .iter()
                .flat_map(|section| &section.lines)
                .filter(move |line| keys.contains(&line.key.as_str()))
        };
        let present = |name: &str| {
            let finding = summary.findings.iter().find(|finding| finding.name == name);
            finding.filter(|finding| matches!(finding.last.tone, LineTone::Plain | LineTone::Alert))
        };
        let leading = summary.diagnoses.iter().find(|diagnosis| diagnosis.leading);
        let diagnoses = leading.map_or(&summary.diagnoses[..], std::slice::from_ref);
        let diagnosis = listed(diagnoses.iter().map(|diagnosis| &diagnosis.text));
        let has_sex = |name: &str| summary.facts.get(name).is_some_and(|values| *values != ["00"]);
        let crew_entries = loaded.entries().filter(|entry| entry.delivered_by.is_some());
        Ok(Self {
            age: summary.age.as_ref().map(|age| age.text.trim_start_matches("ca. ").to_owned()),
            age_text: summary.age.as_ref().map(|age| age.text.clone()),
            sex: listed(lines(&["Geschlecht"]).map(|line| &line.value))
                .filter(|_| has_sex("Geschlecht") || has_sex("sex-diverse")),
            keyword: listed(lines(&["keyword", "keyword-label"]).map(|line| &line.value))
                .filter(|_| diagnosis.is_none()),
            diagnosis,
            tracer: tracer(cx, loaded)?,
            measured_at: (summary.findings.iter())
                .filter_map(|finding| Some((finding.name.clone(), finding.last.at.clone()?)))
                .collect(),
            airway_finding: present("airway").and_then(stored_value),
            airway: lines(&["Airway", "Atemunterst"]).map(|line| line.value.clone()).collect(),
            resuscitation: resuscitation(&summary),
            vitals: VITALS.into_iter().filter_map(present).filter_map(vital).collect(),
            disputed: lines(&["dispute", "doubt"]).map(in_brief).collect(),
            last_synced: crew_entries.map(|entry| entry.delivered_at).max().map(|at| at.to_string()),
            signals: summary.signals,
            sections,
        })
    }
}

fn listed<'a>(texts: impl Iterator<Item = &'a String>) -> Option<String> {
    Some(texts.map(String::as_str).collect::<Vec<_>>().join(", ")).filter(|list| !list.is_empty())
}

/// It is the registry's notion, and so comes from a unit's data set.
fn tracer(cx: &Context, loaded: &LoadedRecord) -> Result<Option<String>> {
    const FIELD: &str = "Tracerdiagnose";
    let rules = cx.rules(&loaded.profile)?;
    Ok(loaded.units.iter().find_map(|unit| {
        let assessed = assess_unit(rules, &loaded.record, unit);
        let code = assessed.value(FIELD).filter(|code| *code != "00")?;
        rules.rulebook.field(FIELD)?.label_of(code).map(str::to_owned)
    }))
}

fn stored_value(finding: &FindingCourse) -> Option<String> {
    let options = &Vocabulary::shipped().finding(&finding.name)?.options;
    options.iter().find(|option| option.label == finding.last.text).map(|option| option.value.clone())
}

/// Programs may compare with the three texts that the first release gave.
fn resuscitation(summary: &PatientSummary) -> Option<String> {
    let text = match summary.resuscitation.phase {
        ArrestPhase::None => return None,
        _ if summary.death.is_some() => "Reanimation beendet",
        ArrestPhase::Running => "Reanimation läuft",
        ArrestPhase::Rosc => "ROSC nach Reanimation",
        ArrestPhase::Stopped => "Reanimation beendet",
        _ => &summary.resuscitation.text,
    };
    Some(text.to_owned())
}

fn vital(FindingCourse { name, label, last, .. }: &FindingCourse) -> Option<LatestVital> {
    let unit = Vocabulary::shipped().finding(name)?.unit.as_ref();
    let number = unit.and_then(|unit| last.text.strip_suffix(unit.as_str())?.strip_suffix(' '));
    Some(LatestVital {
        label: label.clone(),
        value: number.unwrap_or(&last.text).to_owned(),
        unit: number.and(unit).cloned(),
        at: last.at.clone()?,
        unusual: last.tone == LineTone::Alert,
    })
}

/// The label says "Strittig: Geschlecht", and the list's name says the first word already.
fn in_brief(line: &SummaryLine) -> String {
    match line.label.split_once(": ") {
        Some((_, subject)) => subject.to_owned(),
        None => format!("{}: {}", line.label, line.text),
    }
}
