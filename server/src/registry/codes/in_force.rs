//! The terms that need a code, and how many have an official one.

use rendezvous_client_core::rulebook::{Field, Rulebook, Term, TermBasis};
use serde::{Deserialize, Serialize};

use crate::{Context, app::NONE_TERM, problem::Result, store::Tx};

/// The fields whose codes come from terms.
pub(super) fn list_fields(rulebook: &Rulebook) -> impl Iterator<Item = &Field> {
    rulebook.fields.iter().filter(|field| rulebook.terms.iter().any(|term| term.field == field.name))
}

/// Everything that needs a code: the terms, and "none" for each field that has such a default.
pub(super) fn coded_terms(rulebook: &Rulebook) -> Vec<Term> {
    let none = |field: &Field| {
        Some(Term {
            term: NONE_TERM.to_owned(),
            label: format!("keine Gabe ({})", field.name),
            group: "ohne".to_owned(),
            field: field.name.clone(),
            code: field.default.clone()?,
            basis: if field.default_provisional { TermBasis::Assumed } else { TermBasis::Imported },
        })
    };
    list_fields(rulebook).filter_map(none).chain(rulebook.terms.iter().cloned()).collect()
}

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct CodeListStatus {
    pub lists: Vec<CodeListCounts>,
    /// Current exports that use a provisional code.
    pub provisional_exports: usize,
}

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct CodeListCounts {
    pub field: String,
    pub official_codes: usize,
    pub terms: usize,
    pub provisional_terms: usize,
}

/// `stations` limits the exports that are counted.
pub fn status(tx: &mut Tx, cx: &Context, stations: Option<&[String]>) -> Result<CodeListStatus> {
    let terms = coded_terms(&cx.rulebook);
    let lists = list_fields(&cx.rulebook).map(|field| {
        let own = || terms.iter().filter(|term| term.field == field.name);
        CodeListCounts {
            field: field.name.clone(),
            official_codes: field.codes.len(),
            terms: own().count(),
            provisional_terms: own().filter(|term| term.basis.is_provisional()).count(),
        }
    });
    let provisional_exports = tx.provisional_exports(stations, 0, usize::MAX)?.len();
    Ok(CodeListStatus { lists: lists.collect(), provisional_exports })
}
