use std::{collections::BTreeMap, sync::LazyLock};

use serde::Deserialize;

type Words = BTreeMap<String, String>;

pub(super) static MAPPING: LazyLock<Mapping> =
    LazyLock::new(|| toml::from_str(include_str!("mapping.toml")).expect("mapping.toml is valid"));

/// `mapping.toml`, which explains the members.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Mapping {
    pub taken_before: Vec<String>,
    pub findings: BTreeMap<String, FindingMapping>,
    pub panels: Words,
    pub dose_units: Words,
    pub routes: Words,
    pub cpr_steps: Words,
    pub note_topics: Words,
    pub paths: Words,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct FindingMapping {
    pub loinc: Vec<String>,
    pub ucum: Option<String>,
    pub vital: bool,
    pub panel: Option<String>,
    pub off_scale: Words,
    pub label: Option<String>,
    pub unit: Option<String>,
    pub options: Words,
}

/// The word for a stored value, or the value itself if another program wrote one that we do not know.
pub(super) fn word<'a>(words: &'a Words, stored: &'a str) -> &'a str {
    words.get(stored).map_or(stored, String::as_str)
}
