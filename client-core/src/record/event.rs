use std::collections::BTreeMap;

use jiff::Timestamp;
use serde_json::Value as Json;

use crate::{
    UnitId,
    record::{calendar::read_instant, trimmed},
};

/// What happened, as the value of an `event/` path says it. A missing text reads as empty.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Event {
    /// By finding name without its 1 or 2. Names that the rulebook lacks are kept.
    Findings {
        values: BTreeMap<String, Vec<String>>,
    },
    Measure {
        field: String,
        code: String,
    },
    Drug {
        term: String,
        dose: Dose,
        route: String,
    },
    Cpr {
        step: CprStep,
        by: Option<String>,
    },
    Note {
        text: String,
        topic: Option<String>,
    },
}

/// An amount as the crew wrote it, with its unit.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Dose {
    pub amount: String,
    pub unit: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CprStep {
    Compressions,
    Shock,
    Rosc,
    Stopped,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TimelineEvent {
    /// `event/<id>`.
    pub path: String,
    pub at: Timestamp,
    pub event: Event,
    /// Who wrote the present version.
    pub unit: UnitId,
    pub staff: String,
}

impl TimelineEvent {
    pub fn id(&self) -> &str {
        self.path.strip_prefix("event/").unwrap_or(&self.path)
    }

    pub(crate) fn step(&self) -> Option<CprStep> {
        match self.event {
            Event::Cpr { step, .. } => Some(step),
            _ => None,
        }
    }

    /// The values of one finding, if this event has it.
    pub fn finding(&self, name: &str) -> Option<&[String]> {
        match &self.event {
            Event::Findings { values } => values.get(name).map(Vec::as_slice),
            _ => None,
        }
    }
}

impl CprStep {
    /// It ends an arrest.
    pub(crate) fn ends(self) -> bool {
        matches!(self, Self::Rosc | Self::Stopped)
    }

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Compressions => "compressions",
            Self::Shock => "shock",
            Self::Rosc => "rosc",
            Self::Stopped => "stopped",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        [Self::Compressions, Self::Shock, Self::Rosc, Self::Stopped]
            .into_iter()
            .find(|step| step.as_str() == name)
    }
}

impl Event {
    /// The event with its time, if that is readable. `None` for a kind or step that we do not know.
    pub fn read(value: &Json) -> Option<(Self, Option<Timestamp>)> {
        let text = |key: &str| item_text(&value[key]);
        let optional = |key: &str| Some(text(key)).filter(|text| !text.is_empty());
        let event = match value["kind"].as_str()? {
            "findings" => {
                let values = value["values"].as_object().into_iter().flatten();
                let values = values.map(|(name, value)| (name.clone(), texts_of(value)));
                Self::Findings { values: values.filter(|(_, texts)| !texts.is_empty()).collect() }
            }
            "measure" => Self::Measure { field: text("field"), code: text("code") },
            "drug" => {
                let dose = Dose { amount: text("dose"), unit: text("dose_unit") };
                Self::Drug { term: text("term"), dose, route: text("route") }
            }
            "cpr" => Self::Cpr { step: CprStep::named(&text("step"))?, by: optional("by") },
            "note" => Self::Note {
                text: value["text"].as_str().unwrap_or_default().to_owned(),
                topic: optional("topic"),
            },
            _ => return None,
        };
        Some((event, value["at"].as_str().and_then(read_instant)))
    }
}

/// Stands for a value that is neither text nor a plain number, so that it is flagged and not dropped.
const NOT_TEXT: &str = "\u{fffd}";

fn item_text(item: &Json) -> String {
    match (item, item.as_f64()) {
        (Json::String(text), _) => trimmed(text).to_owned(),
        (Json::Null, _) => String::new(),
        (_, Some(0.0)) => "0".to_owned(),
        (_, Some(number)) if (1e-3..1e15).contains(&number.abs()) => number.to_string(),
        _ => NOT_TEXT.to_owned(),
    }
}

/// The texts in a stored value, be it one or a list. Blanks are no value.
pub fn texts_of(value: &Json) -> Vec<String> {
    let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    items.iter().map(item_text).filter(|text| !text.is_empty()).collect()
}
