//! What a board says of a patient: no name, and the latest values of both crews.

use rendezvous_client_core::{
    ids::UnitId,
    projection::{UnitAssessment, assess_unit},
    record::{CprStep, Event, Record},
    rulebook::{Field, FieldFormat, Rulebook},
};
use serde::Serialize;
use ts_rs::TS;
use utoipa::ToSchema;

use crate::{Context, problem::Result, records::LoadedRecord};

const SYSTOLIC: &str = "SystolischerBlutdruck";
/// Findings, with the short labels that a board has room for.
const VITALS: [(&str, &str); 10] = [
    ("GlasgowComaScale", "GCS"),
    (SYSTOLIC, "RR"),
    ("Herzfrequenz", "HF"),
    ("Sauerstoffsaettigung", "SpO₂"),
    ("Atemfrequenz", "AF"),
    ("EtCO2Wert", "etCO₂"),
    ("Blutzuckerwert", "BZ"),
    ("Temperatur", "Temp."),
    ("Schmerzempfinden", "Schmerz"),
    ("EKGBefund", "EKG"),
];
const AIRWAY_FIELDS: [&str; 2] = ["Airway", "Atemunterst"];

#[derive(Debug, Serialize, ToSchema, TS)]
#[ts(export)]
pub struct ArrivingPatient {
    pub age: Option<String>,
    pub sex: Option<String>,
    /// The leading one, or all while none is marked as leading.
    pub diagnosis: Option<String>,
    pub tracer: Option<String>,
    /// The latest `airway` finding, as the app stores it.
    pub airway_finding: Option<String>,
    /// The measures.
    pub airway: Vec<String>,
    pub resuscitation: Option<&'static str>,
    pub vitals: Vec<LatestVital>,
    /// What the crews disagree on, and is therefore left out.
    pub disputed: Vec<String>,
    /// When the server last got an entry from a crew.
    pub last_synced: Option<String>,
}

#[derive(Debug, Serialize, ToSchema, TS)]
#[ts(export)]
pub struct LatestVital {
    pub label: &'static str,
    pub value: String,
    pub unit: Option<String>,
    pub at: String,
}

impl ArrivingPatient {
    pub fn of(cx: &Context, loaded: &LoadedRecord, unit: &UnitId) -> Result<Self> {
        let (rules, record) = (cx.rules(&loaded.profile)?, &loaded.record);
        let rulebook = rules.rulebook;
        let assessed: Vec<UnitAssessment> = [unit]
            .into_iter()
            .chain(loaded.units.iter().filter(|other| *other != unit))
            .map(|unit| assess_unit(rules, record, unit))
            .collect();
        // Code 00 is "not documented" or "none" in both fields that this is used for.
        let coded = |name: &str| {
            let code = assessed.iter().filter_map(|unit| unit.value(name)).find(|code| *code != "00")?;
            Some(rulebook.field(name)?.label_of(code)?.to_owned())
        };
        let is_diverse = record.value("patient/sex-diverse").is_some_and(|value| *value == true);
        let crew_entries = loaded.entries().filter(|entry| entry.delivered_by.is_some());
        Ok(Self {
            age: assessed
                .iter()
                .find_map(|unit| unit.value("Alter"))
                .and_then(age)
                .or_else(|| age_today(cx, record)),
            sex: coded("Geschlecht").or_else(|| is_diverse.then(|| "divers".to_owned())),
            diagnosis: diagnosis(rulebook, record),
            tracer: coded("Tracerdiagnose"),
            airway_finding: record
                .timeline()
                .iter()
                .rev()
                .find_map(|item| item.finding("airway")?.first().cloned()),
            airway: airway(rulebook, record),
            resuscitation: resuscitation(record),
            vitals: VITALS
                .iter()
                .filter_map(|&(name, label)| latest(rulebook.field(name)?, record, name, label))
                .collect(),
            disputed: disputed(record),
            last_synced: crew_entries.map(|entry| entry.delivered_at).max().map(|at| at.to_string()),
        })
    }
}

/// From MIND's `JJJ:MM`.
fn age(written: &str) -> Option<String> {
    let (years, months) = written.split_once(':')?;
    let number = |digits: &str| digits.parse::<u8>().ok().map(i32::from);
    Some(age_in_words(number(years)? * 12 + number(months)?))
}

/// `Alter` is derived only once the unit has an alarm time, which the hospital cannot wait for.
fn age_today(cx: &Context, record: &Record) -> Option<String> {
    let born: jiff::civil::Date = record.text("patient/Geburtsdatum")?.parse().ok()?;
    let today = cx.settings.time_zone.to_datetime(cx.now).date();
    let months = born.until((jiff::Unit::Month, today)).ok()?.get_months();
    (born <= today).then(|| age_in_words(months))
}

fn age_in_words(months: i32) -> String {
    match months {
        0 => "unter 1 Monat".to_owned(),
        1 => "1 Monat".to_owned(),
        2..24 => format!("{months} Monate"),
        _ => format!("{} Jahre", months / 12),
    }
}

fn diagnosis(rulebook: &Rulebook, record: &Record) -> Option<String> {
    let ticked = record.ticked("Diagnose");
    let leading = record.text("patient/leading-diagnosis").filter(|term| ticked.contains(term));
    let terms = leading.map_or(ticked, |term| vec![term]);
    let labels: Vec<&str> =
        terms.iter().map(|&term| rulebook.term(term).map_or(term, |term| &term.label)).collect();
    (!labels.is_empty()).then(|| labels.join(", "))
}

/// In the order in which they were done.
fn airway(rulebook: &Rulebook, record: &Record) -> Vec<String> {
    let mut labels: Vec<String> = Vec::new();
    for item in record.timeline() {
        if let Event::Measure { field, code } = &item.event
            && AIRWAY_FIELDS.contains(&field.as_str())
            && let Some(label) = rulebook.field(field).and_then(|field| field.label_of(code))
            && !labels.iter().any(|earlier| earlier == label)
        {
            labels.push(label.to_owned());
        }
    }
    labels
}

fn resuscitation(record: &Record) -> Option<&'static str> {
    record.timeline().iter().rev().find_map(|item| match item.event {
        Event::Cpr { step: CprStep::Compressions | CprStep::Shock, .. } => Some("Reanimation läuft"),
        Event::Cpr { step: CprStep::Rosc, .. } => Some("ROSC nach Reanimation"),
        Event::Cpr { step: CprStep::Stopped, .. } => Some("Reanimation beendet"),
        _ => None,
    })
}

fn latest(field: &Field, record: &Record, name: &str, label: &'static str) -> Option<LatestVital> {
    let (item, values) = record.timeline().iter().rev().find_map(|item| Some((item, item.finding(name)?)))?;
    // A number's codes say "not measurable" and the like, and must never show as 999.
    let meaning = |value: &str| {
        let number = value.replace(',', ".").parse::<f64>().ok();
        let code = field.codes.iter().find(|code| {
            code.code == value || number.is_some() && code.code.replace(',', ".").parse().ok() == number
        });
        code.map(|code| code.label.clone())
    };
    let is_measured =
        field.format == FieldFormat::Number && values.iter().all(|value| meaning(value).is_none());
    let words: Vec<String> =
        values.iter().map(|value| meaning(value).unwrap_or_else(|| value.replace('.', ","))).collect();
    let diastolic = item.finding("diastolic-pressure").filter(|_| is_measured && name == SYSTOLIC);
    Some(LatestVital {
        label,
        value: [&[words.join(", ")], diastolic.unwrap_or_default()].concat().join("/"),
        unit: field.unit.clone().filter(|_| is_measured),
        at: item.at.to_string(),
    })
}

fn disputed(record: &Record) -> Vec<String> {
    let topic = |path: &String| match path.rsplit('/').next()? {
        _ if path.starts_with("event/") => Some("ein Messwert oder eine Maßnahme"),
        _ if path.starts_with("patient/Diagnose/") => Some("Diagnose"),
        "leading-diagnosis" => Some("Diagnose"),
        "Geburtsdatum" | "Alter" => Some("Alter"),
        "Geschlecht" => Some("Geschlecht"),
        "NummerZK" => Some("Transportziel"),
        _ => None,
    };
    let topics: std::collections::BTreeSet<_> = record.conflicts().iter().filter_map(topic).collect();
    topics.into_iter().map(str::to_owned).collect()
}
