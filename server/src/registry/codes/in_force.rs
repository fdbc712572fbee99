//! The rulebook with what operators have imported.

use rendezvous_client_core::rulebook::{CodeLists, Field, ImportedTerm, Rulebook, Term, TermBasis};
use serde::{Deserialize, Serialize};

use crate::{
    Context,
    problem::{INTERNAL, Result},
    store::{
        Tx,
        registry::{OfficialCode, StoredTerm},
    },
};

/// Stands for a field's "no drug" or "no infusion", which is imported like a term but is none.
pub const NONE_TERM: &str = "none";

pub fn rulebook(tx: &mut Tx) -> Result<Rulebook> {
    let (codes, terms) = (tx.official_codes()?, tx.imported_terms()?);
    let mut lists = CodeLists::default();
    for OfficialCode { field, code, label } in codes {
        lists.official.entry(field).or_default().codes.entry(code).or_insert(label);
    }
    for StoredTerm { field, term, label, group, code, .. } in terms.iter().cloned() {
        if term == NONE_TERM {
            lists.official.entry(field).or_default().none = Some(code);
        } else {
            lists.terms.push(ImportedTerm { field, term, label, group, code });
        }
    }
    let with_lists = Rulebook::mind31().with_code_lists(&lists);
    let rulebook = with_lists
        .map_err(|error| INTERNAL.because(format!("the stored code lists are unusable: {error}")))?;
    let unconfirmed = terms.iter().filter(|stored| !stored.confirmed).map(|stored| stored.term.as_str());
    Ok(rulebook.with_unconfirmed(&unconfirmed.collect()))
}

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
