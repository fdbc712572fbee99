//! The resuscitation register's telephone CPR module: a small rulebook beside MIND's, on the same engine.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use jiff::{SignedDuration, ZonedDateTime, tz::TimeZone};
use serde::Serialize;
use ts_rs::TS;
use utoipa::ToSchema;

use crate::rulebook::{DataSet, Field, FieldFormat, FieldScope, Rulebook, Rules};

/// A clock time has no day, so "after the call" needs a limit. The module gives none; this one is ours.
const LONGEST_CALL_MINUTES: i64 = 240;

/// By the register's field names.
pub type TelephoneCprAnswers = BTreeMap<String, String>;

/// A field that the dispatcher is asked for.
#[derive(Debug, Clone, Serialize, ToSchema, TS)]
#[ts(export)]
pub struct TelephoneCprQuestion {
    pub name: String,
    pub label: String,
    pub help: String,
    pub mandatory: bool,
    /// It takes `HH:MM` besides its codes.
    pub is_time: bool,
    /// Pairs of code and label.
    pub codes: Vec<(String, String)>,
    /// The field and code that it needs. Without them it always applies.
    pub applies: Option<(String, String)>,
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{field}: {message}")]
pub struct TelephoneCprError {
    pub field: String,
    /// In German, for the dispatcher.
    pub message: String,
}

pub struct TelephoneCpr {
    rulebook: Rulebook,
    /// No field is an instant, so any zone does.
    time_zone: TimeZone,
}

impl TelephoneCpr {
    pub fn module() -> &'static Self {
        static MODULE: LazyLock<TelephoneCpr> = LazyLock::new(|| {
            let file = ("telephone-cpr.toml", include_str!("../../data/dispatch/telephone-cpr.toml"));
            let rulebook = Rulebook::parse(&[file]).expect("telephone-cpr.toml is a rulebook");
            TelephoneCpr { rulebook, time_zone: TimeZone::UTC }
        });
        &MODULE
    }

    /// In the module's order. One with a `default` is filled in by us, and never shown.
    pub fn fields(&self) -> &[Field] {
        &self.rulebook.fields
    }

    pub fn questions(&self) -> Vec<TelephoneCprQuestion> {
        let asked = self.fields().iter().enumerate().filter(|(_, field)| field.scope != FieldScope::Computed);
        asked
            .map(|(index, field)| TelephoneCprQuestion {
                name: field.name.clone(),
                label: field.label.clone(),
                help: field.help.clone(),
                mandatory: field.mandatory,
                is_time: field.format == FieldFormat::Clock,
                codes: field.codes.iter().map(|code| (code.code.clone(), code.label.clone())).collect(),
                applies: self.answer_that_allows(index),
            })
            .collect()
    }

    /// The answers in their written form, or all that is wrong with them. An empty answer is no answer.
    pub fn check(
        &self,
        given: &TelephoneCprAnswers,
        call: &ZonedDateTime,
    ) -> Result<TelephoneCprAnswers, Vec<TelephoneCprError>> {
        let error = |field: &str, message| TelephoneCprError { field: field.to_owned(), message };
        let mut errors = Vec::new();
        let mut data_set = self.empty_data_set();
        for (name, answer) in given.iter().filter(|(_, answer)| !answer.trim().is_empty()) {
            match self.rulebook.field_index(name) {
                Some(index) => {
                    data_set.push(self.rules(), index, &as_typed(&self.fields()[index], answer.trim()))
                }
                None => errors
                    .push(error(name, format!("Ein Feld {name} gibt es im {} nicht.", self.rulebook.label))),
            }
        }
        errors.extend(
            self.rules().check(&data_set).into_iter().map(|finding| error(&finding.name, finding.message)),
        );

        let mut answers = TelephoneCprAnswers::new();
        for field in self.fields() {
            let Some(answer) = data_set.text(&self.rulebook, &field.name).or(field.default.clone()) else {
                continue;
            };
            if field.format == FieldFormat::Clock
                && field.label_of(&answer).is_none()
                && !follows(call, &answer)
            {
                let (label, call) = (&field.label, call.strftime("%H:%M"));
                let message = format!(
                    "„{label}“ muss nach dem Notruf ({call}) liegen, höchstens {LONGEST_CALL_MINUTES} Minuten."
                );
                errors.push(error(&field.name, message));
            }
            answers.insert(field.name.clone(), answer);
        }
        if errors.is_empty() { Ok(answers) } else { Err(errors) }
    }

    fn rules(&self) -> Rules<'_> {
        Rules { rulebook: &self.rulebook, profile: &self.rulebook.profiles[0], time_zone: &self.time_zone }
    }

    fn empty_data_set(&self) -> DataSet {
        let mut data_set = DataSet::new(&self.rulebook);
        data_set.add_section(0);
        data_set
    }

    /// Found by trying, so that the rulebook's conditions stay the only statement of it.
    fn answer_that_allows(&self, field: usize) -> Option<(String, String)> {
        let presence = &self.rules().profile.fields[field].presence;
        presence.forbidden_in(&self.empty_data_set())?;
        self.fields().iter().enumerate().find_map(|(index, other)| {
            let allowing = other.codes.iter().find(|code| {
                let mut data_set = self.empty_data_set();
                data_set.push(self.rules(), index, &code.code);
                presence.forbidden_in(&data_set).is_none()
            })?;
            Some((other.name.clone(), allowing.code.clone()))
        })
    }
}

/// People type `0905` and `9.05` for a time, and `1` for a code.
fn as_typed(field: &Field, answer: &str) -> String {
    let is_digits = answer.bytes().all(|byte| byte.is_ascii_digit());
    match field.format {
        FieldFormat::Clock if is_digits && answer.len() > 2 => {
            let (hour, minute) = answer.split_at(answer.len() - 2);
            format!("{hour}:{minute}")
        }
        FieldFormat::Clock => answer.replace('.', ":"),
        FieldFormat::Code if is_digits => format!("{answer:0>2}"),
        _ => answer.to_owned(),
    }
}

/// Walking the real minutes gets midnight and both changes of daylight saving time right.
fn follows(call: &ZonedDateTime, clock_time: &str) -> bool {
    (1..=LONGEST_CALL_MINUTES)
        .filter_map(|minutes| call.checked_add(SignedDuration::from_mins(minutes)).ok())
        .any(|later| later.strftime("%H:%M").to_string() == clock_time)
}
