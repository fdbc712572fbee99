//! The resuscitation register's telephone CPR module: a small rulebook beside MIND's.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use jiff::civil::Time;
use jiff::{SignedDuration, ZonedDateTime};
use serde::{Deserialize, Serialize};
use ts_rs::TS;
use utoipa::ToSchema;

/// By the register's field names.
pub type TelephoneCprAnswers = BTreeMap<String, String>;

#[derive(Debug, Clone, Serialize, Deserialize, ToSchema, TS)]
#[ts(export)]
pub struct TelephoneCprRules {
    pub name: String,
    pub fields: Vec<TelephoneCprField>,
}

#[derive(Debug, Clone, Serialize, Deserialize, ToSchema, TS)]
#[serde(deny_unknown_fields)]
#[ts(export)]
pub struct TelephoneCprField {
    pub name: String,
    pub label: String,
    pub help: Option<String>,
    #[serde(default)]
    pub mandatory: bool,
    /// Without a condition the field always applies.
    pub applies: Option<TelephoneCprCondition>,
    pub value: TelephoneCprValue,
}

#[derive(Debug, Clone, Serialize, Deserialize, ToSchema, TS)]
#[ts(export)]
pub struct TelephoneCprCondition {
    pub field: String,
    pub is: String,
}

#[derive(Debug, Clone, Serialize, Deserialize, ToSchema, TS)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[ts(export)]
pub enum TelephoneCprValue {
    /// Filled in by us, and never shown.
    Fixed { value: String },
    /// Pairs of code and label.
    Code { codes: Vec<(String, String)> },
    /// `HH:MM`, on the day of the call or the next.
    TimeAfterCall { unknown: String, within_minutes: i64 },
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{field}: {message}")]
pub struct TelephoneCprError {
    pub field: String,
    /// In German, for the dispatcher.
    pub message: String,
}

impl TelephoneCprRules {
    pub fn shipped() -> &'static Self {
        static RULES: LazyLock<TelephoneCprRules> = LazyLock::new(|| {
            toml::from_str(include_str!("../../data/dispatch/telephone-cpr.toml"))
                .expect("telephone-cpr.toml is well formed")
        });
        &RULES
    }

    /// The answers in their written form and with the fixed fields, or all that is wrong with them.
    /// An empty answer is no answer.
    pub fn check(
        &self,
        given: &TelephoneCprAnswers,
        call: &ZonedDateTime,
    ) -> Result<TelephoneCprAnswers, Vec<TelephoneCprError>> {
        let mut errors = Vec::new();
        let mut refuse =
            |field: &str, message| errors.push(TelephoneCprError { field: field.to_owned(), message });
        for name in given.keys().filter(|&name| !self.fields.iter().any(|field| &field.name == name)) {
            refuse(name, format!("Dieses Feld gibt es im {} nicht.", self.name));
        }
        let mut answers = TelephoneCprAnswers::new();
        for field in &self.fields {
            let answer =
                given.get(&field.name).map(|answer| answer.trim()).filter(|answer| !answer.is_empty());
            match field.check(answer, &answers, call) {
                Ok(answer) => answers.extend(answer.map(|answer| (field.name.clone(), answer))),
                Err(message) => refuse(&field.name, message),
            }
        }
        if errors.is_empty() { Ok(answers) } else { Err(errors) }
    }
}

impl TelephoneCprField {
    fn check(
        &self,
        answer: Option<&str>,
        earlier: &TelephoneCprAnswers,
        call: &ZonedDateTime,
    ) -> Result<Option<String>, String> {
        let unmet =
            self.applies.as_ref().filter(|condition| earlier.get(&condition.field) != Some(&condition.is));
        match (&self.value, answer, unmet) {
            (TelephoneCprValue::Fixed { value }, None, _) => Ok(Some(value.clone())),
            (_, None, None) if self.mandatory => Err(format!("„{}“ ist ein Pflichtfeld.", self.label)),
            (_, None, _) => Ok(None),
            (_, Some(_), Some(condition)) => {
                Err(format!("„{}“ gilt nur, wenn {} = {} ist.", self.label, condition.field, condition.is))
            }
            (value, Some(answer), None) => value.read(answer, call).map(Some),
        }
    }
}

impl TelephoneCprValue {
    fn read(&self, answer: &str, call: &ZonedDateTime) -> Result<String, String> {
        match self {
            Self::Fixed { value } if answer == value => Ok(value.clone()),
            Self::Fixed { value } => Err(format!("Erlaubt ist nur {value}.")),
            Self::Code { codes } => {
                let code = format!("{answer:0>2}");
                let known: Vec<&str> = codes.iter().map(|(code, _)| code.as_str()).collect();
                if known.contains(&code.as_str()) {
                    return Ok(code);
                }
                Err(format!("Den Code „{answer}“ gibt es nicht. Erlaubt: {}.", known.join(", ")))
            }
            Self::TimeAfterCall { unknown, .. } if answer == unknown => Ok(unknown.clone()),
            Self::TimeAfterCall { unknown, within_minutes } => {
                let time = clock_time(answer).ok_or_else(|| {
                    format!(
                        "„{answer}“ ist keine Uhrzeit. Erwartet: HH:MM, oder {unknown} für „nicht bekannt“."
                    )
                })?;
                if follows(call, time, *within_minutes) {
                    return Ok(time.strftime("%H:%M").to_string());
                }
                let call = call.strftime("%H:%M");
                Err(format!(
                    "Die Uhrzeit muss nach dem Notruf ({call}) liegen, höchstens {within_minutes} Minuten."
                ))
            }
        }
    }
}

/// `9:05`, `09.05` or `0905`.
fn clock_time(text: &str) -> Option<Time> {
    let (hour, minute) =
        text.split_once([':', '.']).or_else(|| text.split_at_checked(text.len().checked_sub(2)?))?;
    let digits = hour.bytes().chain(minute.bytes()).all(|byte| byte.is_ascii_digit());
    Time::new(hour.parse().ok()?, minute.parse().ok()?, 0, 0).ok().filter(|_| digits && minute.len() == 2)
}

/// Walking the real minutes gets midnight and both changes of daylight saving time right.
fn follows(call: &ZonedDateTime, time: Time, within_minutes: i64) -> bool {
    (1..=within_minutes)
        .filter_map(|minutes| call.checked_add(SignedDuration::from_mins(minutes)).ok())
        .any(|later| (later.hour(), later.minute()) == (time.hour(), time.minute()))
}
