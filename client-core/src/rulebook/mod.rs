//! A registry's rules as data: fields, codes, conditions, derivations, and the checker that applies them.
//!
//! Fields and sections are referred to by their index in [`Rulebook::fields`] and [`Rulebook::sections`].

mod check;
mod condition;
mod data_set;
mod derivation;
mod field;
mod finding;
mod profile;
mod source;
mod terms;
mod value;

use std::{collections::BTreeMap, sync::LazyLock};

use jiff::tz::TimeZone;
use serde::Serialize;
use sha2::{Digest, Sha256};

pub use check::RegistryKey;
pub use condition::{Condition, Ranges};
pub use data_set::{DataSet, WrittenSection};
pub use derivation::{CprPart, Derivation, DerivationMethod, ImpliedMeasure, KeyFields, ProjectionRules};
pub use field::{Code, Field, FieldFormat, FieldScope, Section};
pub use finding::{Finding, FindingLevel, MessageTemplate, Subject};
pub use profile::{FieldRule, Presence, Profile, Requirement, Rule};
pub use source::RulebookError;
pub use terms::{CodeLists, ImportedTerm, OfficialList, Term, TermBasis};
pub use value::{Fault, Value};

pub(crate) use finding::quoted;
pub(crate) use value::Reading;

#[doc(hidden)]
pub use crate::record::calendar;

/// One edition of a data set's rules, parsed. It serializes to the form that the web app evaluates.
#[derive(Debug, Clone, Serialize, ts_rs::TS)]
#[ts(export)]
pub struct Rulebook {
    pub id: String,
    pub label: String,
    /// Changes whenever anything else here does.
    pub version: String,
    pub sections: Vec<Section>,
    /// In the order of the export.
    pub fields: Vec<Field>,
    /// The first is the default.
    pub profiles: Vec<Profile>,
    pub terms: Vec<Term>,
    pub projection: ProjectionRules,
    /// By rule id.
    pub messages: BTreeMap<String, MessageTemplate>,
    #[serde(skip)]
    expected: BTreeMap<String, String>,
}

macro_rules! mind31_files {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../data/mind31/", $name)))),*] };
}

/// The files of the built-in MIND3.1, as (name, text), in the order in which they are read.
pub const MIND31_FILES: [(&str, &str); 11] = mind31_files![
    "edition.toml",
    "codes.toml",
    "fields-mission.toml",
    "fields-findings.toml",
    "fields-treatment.toml",
    "requirements.toml",
    "rules.toml",
    "projection.toml",
    "scores.toml",
    "diagnoses.tsv",
    "drugs.tsv"
];

impl Rulebook {
    /// MIND3.1 as shipped, without imported code lists.
    pub fn mind31() -> &'static Self {
        static BUILT_IN: LazyLock<Rulebook> = LazyLock::new(|| {
            Rulebook::parse(&MIND31_FILES)
                .unwrap_or_else(|error| panic!("the built-in rulebook is invalid: {error}"))
        });
        &BUILT_IN
    }

    /// Reads a rulebook from (name, text) pairs: `.tsv` files hold terms, and all others are TOML.
    pub fn parse(files: &[(&str, &str)]) -> Result<Self, RulebookError> {
        source::parse(files).map(Self::stamped)
    }

    fn stamped(mut self) -> Self {
        self.version.clear();
        let json = serde_json::to_vec(&self).expect("a rulebook has only text keys");
        self.version = hex::encode(&Sha256::digest(json)[..8]);
        self
    }

    pub fn profile(&self, id: &str) -> Option<&Profile> {
        self.profiles.iter().find(|profile| profile.id == id)
    }

    /// By its ASCII name or its name in the XML.
    pub fn field_index(&self, name: &str) -> Option<usize> {
        self.fields.iter().position(|field| field.name == name || field.element == name)
    }

    /// By its ASCII name or its name in the XML.
    pub fn section_index(&self, name: &str) -> Option<usize> {
        self.sections.iter().position(|section| section.name == name || section.element == name)
    }

    /// The first field that takes its value from the finding, which is named without its 1 or 2.
    pub fn finding_index(&self, finding: &str) -> Option<usize> {
        self.fields.iter().position(|field| field.finding.as_deref() == Some(finding))
    }

    /// By a field's name or a finding's.
    pub fn field(&self, name: &str) -> Option<&Field> {
        self.field_index(name).or_else(|| self.finding_index(name)).map(|index| &self.fields[index])
    }

    pub fn term(&self, term: &str) -> Option<&Term> {
        self.terms.iter().find(|candidate| candidate.term == term)
    }
}

/// A rulebook with the profile and time zone that a record or file is read in.
#[derive(Debug, Clone, Copy)]
pub struct Rules<'a> {
    pub rulebook: &'a Rulebook,
    pub profile: &'a Profile,
    pub time_zone: &'a TimeZone,
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("there is no profile {asked:?}; choose one of: {known}")]
pub struct UnknownProfile {
    pub asked: String,
    pub known: String,
}

impl<'a> Rules<'a> {
    pub fn new(
        rulebook: &'a Rulebook,
        profile: &str,
        time_zone: &'a TimeZone,
    ) -> Result<Self, UnknownProfile> {
        let unknown = || UnknownProfile {
            asked: profile.to_owned(),
            known: rulebook.profiles.iter().map(|profile| profile.id.as_str()).collect::<Vec<_>>().join(", "),
        };
        Ok(Self { rulebook, profile: rulebook.profile(profile).ok_or_else(unknown)?, time_zone })
    }
}
