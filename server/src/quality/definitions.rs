//! Reads `indicators.toml`, and applies an indicator to a patient.

use std::{collections::BTreeMap, sync::LazyLock};

use anyhow::Context as _;
use rendezvous_client_core::{
    rulebook::{Condition, DataSet, Rulebook, Value},
    summary::OnePatient,
};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::{
    problem::{NOT_FOUND, Result},
    store::quality::Outcome,
};

const TEXT: &str = include_str!("indicators.toml");

/// Imported code lists change no field and no key, so the built-in rulebook serves for all.
pub(super) static DEFINITIONS: LazyLock<Definitions> = LazyLock::new(|| {
    Definitions::parse(Rulebook::mind31())
        .unwrap_or_else(|error| panic!("indicators.toml is invalid: {error:#}"))
});

pub(super) struct Definitions {
    pub indicators: Vec<Indicator>,
    digest: String,
}

pub(super) struct Indicator {
    pub description: IndicatorDescription,
    among: Condition,
    met: Option<Condition>,
    met_within: Option<(f64, f64)>,
    /// The value is the first field minus the second.
    operands: Option<(usize, usize)>,
}

#[derive(Clone, Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub(super) struct IndicatorDescription {
    pub id: String,
    pub title: String,
    pub denominator: String,
    pub numerator: String,
    /// It is about the share of patients, and not about their values.
    pub is_share: bool,
    /// Of the patients' values, if they have any.
    pub unit: Option<String>,
    /// The definition as it is evaluated, a line for each part.
    pub formula: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Source {
    conditions: BTreeMap<String, String>,
    indicators: Vec<IndicatorSource>,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct IndicatorSource {
    id: String,
    title: String,
    for_each: Option<String>,
    denominator: String,
    numerator: String,
    among: String,
    met: Option<String>,
    met_within: Option<(f64, f64)>,
    value: Option<ValueSource>,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct ValueSource {
    of: String,
    minus: String,
    unit: String,
}

impl Definitions {
    fn parse(rulebook: &Rulebook) -> anyhow::Result<Self> {
        let source: Source = toml::from_str(TEXT)?;
        let mut indicators = Vec::new();
        for given in &source.indicators {
            for variant in given.variants(rulebook)? {
                indicators
                    .push(variant.compile(rulebook, &source.conditions).with_context(|| given.id.clone())?);
            }
        }
        let digest = hex::encode(&Sha256::digest([TEXT, OnePatient::RULES].concat())[..4]);
        Ok(Self { indicators, digest })
    }

    /// Facts that were worked out under another version are out of date.
    pub fn version(&self, rulebook: &Rulebook) -> String {
        format!("{}-{}", self.digest, rulebook.version)
    }

    pub fn indicator(&self, id: &str) -> Result<&Indicator> {
        let found = self.indicators.iter().find(|indicator| indicator.description.id == id);
        found.ok_or_else(|| NOT_FOUND.because("there is no such indicator"))
    }
}

impl IndicatorSource {
    fn variants(&self, rulebook: &Rulebook) -> anyhow::Result<Vec<Self>> {
        let Some(name) = &self.for_each else { return Ok(vec![self.clone()]) };
        let field = rulebook.field(name).with_context(|| format!("there is no field {name}"))?;
        let variants = field.codes.iter().filter(|code| code.code != "00").map(|code| Self {
            id: format!("{}-{}", self.id, code.code),
            title: format!("{}: {}", self.title, code.label),
            among: format!("{name} in {} and ({})", code.code, self.among),
            ..self.clone()
        });
        Ok(variants.collect())
    }

    fn compile(self, rulebook: &Rulebook, named: &BTreeMap<String, String>) -> anyhow::Result<Indicator> {
        let field =
            |name: &str| rulebook.field_index(name).with_context(|| format!("there is no field {name}"));
        let (among, among_text) = rulebook.condition(&self.among, named)?;
        let met = self.met.as_ref().map(|text| rulebook.condition(text, named)).transpose()?;
        let operands = self
            .value
            .as_ref()
            .map(|value| anyhow::Ok((field(&value.of)?, field(&value.minus)?)))
            .transpose()?;
        let within = self.met_within.map(|(low, high)| format!("value in {low}..{high}"));
        let ways: Vec<_> = met.iter().map(|(_, text)| text.clone()).chain(within).collect();
        let formula = [
            Some(format!("among: {among_text}")),
            self.value.as_ref().map(|value| format!("value: {} minus {}", value.of, value.minus)),
            (!ways.is_empty()).then(|| format!("met: {}", ways.join(" or "))),
        ];
        let description = IndicatorDescription {
            id: self.id,
            title: self.title,
            denominator: self.denominator,
            numerator: self.numerator,
            is_share: !ways.is_empty(),
            unit: self.value.map(|value| value.unit),
            formula: formula.into_iter().flatten().collect(),
        };
        Ok(Indicator {
            description,
            among,
            met: met.map(|(condition, _)| condition),
            met_within: self.met_within,
            operands,
        })
    }
}

impl Indicator {
    /// `None` if the patient is not in the denominator.
    pub fn outcome(&self, patient: &DataSet) -> Option<Outcome> {
        if !self.among.holds(patient) {
            return None;
        }
        let value = self.value(patient);
        let within =
            self.met_within.zip(value).is_some_and(|((low, high), value)| (low..=high).contains(&value));
        let holds = self.met.as_ref().is_some_and(|met| met.holds(patient));
        Some(Outcome {
            met: if self.description.is_share { holds || within } else { value.is_some() },
            value,
        })
    }

    /// Between instants, the minutes. Time that runs backwards is a typing error, and no value.
    fn value(&self, patient: &DataSet) -> Option<f64> {
        let (of, minus) = self.operands?;
        match (patient.values(of).first()?, patient.values(minus).first()?) {
            (Value::Instant(end), Value::Instant(start)) => {
                (end >= start).then(|| end.duration_since(*start).as_secs_f64() / 60.0)
            }
            (Value::Number(of), Value::Number(minus)) => Some((of - minus) as f64),
            _ => None,
        }
    }
}
