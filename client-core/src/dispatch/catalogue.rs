//! One shape for every catalogue of dispatch keywords, shipped or imported.

use serde::{Deserialize, Serialize};
use ts_rs::TS;
use utoipa::ToSchema;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema, TS)]
#[ts(export)]
pub struct Catalogue {
    pub id: String,
    pub name: String,
    /// Who published the keywords.
    pub origin: String,
    pub orders: Vec<ResponseOrder>,
    pub groups: Vec<KeywordGroup>,
    pub glossary: Vec<GlossaryTerm>,
    pub keywords: Vec<Keyword>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema, TS)]
#[ts(export, optional_fields)]
pub struct Keyword {
    /// The canonical spelling, such as `A2-VERKEHR` or `RD-10D4`.
    pub code: String,
    pub label: String,
    /// The response order (`A2`) or class (`ALS gelb`).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub response: Option<String>,
    /// The code of its category or card.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub level: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub suffix: Option<String>,
    pub physician: PhysicianSent,
    /// The `EinsatzArt` that the keyword proposes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub einsatz_art: Option<String>,
}

/// Whether a keyword sends an emergency physician.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema, TS)]
#[serde(rename_all = "kebab-case")]
#[ts(export)]
pub enum PhysicianSent {
    Yes,
    No,
    /// Only under a condition, such as a long way for the ambulance.
    Conditional,
    /// The catalogue does not say.
    #[default]
    Unknown,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema, TS)]
#[ts(export)]
pub struct ResponseOrder {
    pub code: String,
    pub label: String,
    pub physician: PhysicianSent,
}

/// A Tirol category or an MPDS card.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema, TS)]
#[ts(export)]
pub struct KeywordGroup {
    pub code: String,
    pub label: String,
    #[serde(default)]
    pub examples: String,
}

/// A word with a fixed meaning in alarm texts.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema, TS)]
#[ts(export)]
pub struct GlossaryTerm {
    pub term: String,
    /// Other spellings.
    #[serde(default)]
    pub also: Vec<String>,
    pub meaning: String,
}
