//! The rulebook with what operators have imported.

use rendezvous_client_core::rulebook::{CodeLists, ImportedTerm, Rulebook};

use crate::{
    problem::{INTERNAL, Result},
    store::{
        Tx,
        registry::{OfficialCode, StoredTerm},
    },
};

/// Stands for a field's "no drug" or "no infusion", which is imported like a term but is none.
pub(crate) const NONE_TERM: &str = "none";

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
