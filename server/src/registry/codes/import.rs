//! Stores a code list and the operator's decisions about it.

use std::collections::{BTreeSet, HashSet};

use rendezvous_client_core::rulebook::{Rulebook, Term};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{
    cell::tidy,
    in_force::{coded_terms, list_fields},
    rerender::mark_exports_with,
};
use crate::{
    Context,
    app::{NONE_TERM, rulebook},
    problem::{INVALID, Result},
    registry::{labels::Label, refusal},
    spreadsheet::fold,
    store::{
        Tx,
        audit::{Actor, AuditAction},
        installation::Fact,
        registry::{OfficialCode, StoredTerm},
    },
};

pub(super) const MAX_CODES: usize = 5000;
pub(super) const MAX_LABEL_LENGTH: usize = 200;
const MAX_TERM_LENGTH: usize = 48;
const GROUP_OF_STRAYS: &str = "Weitere";

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct CodeImport {
    pub codes: Vec<ImportedCode>,
    pub assignments: Vec<CodeAssignment>,
    /// Forget what earlier imports brought for these lists. Otherwise the codes are added to it.
    #[serde(default)]
    pub replace: bool,
}

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct ImportedCode {
    pub field: String,
    pub code: String,
    pub label: String,
    pub group: String,
    /// Offer the row to crews as a new term.
    pub add_term: bool,
}

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct CodeAssignment {
    pub field: String,
    pub term: String,
    pub code: String,
}

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct CodeImportResult {
    pub assigned: usize,
    pub added: usize,
    /// In all lists, afterwards.
    pub provisional_terms: usize,
}

pub fn import(tx: &mut Tx, cx: &Context, actor: &Actor, mut import: CodeImport) -> Result<CodeImportResult> {
    for code in &mut import.codes {
        (code.label, code.group) = (tidy(&code.label), tidy(&code.group));
    }
    check_codes(&cx.rulebook, &import.codes)?;
    let before = coded_terms(&cx.rulebook);
    let (official, mut stored) = merged(tx, &import)?;

    for CodeAssignment { field, term, code } in &import.assignments {
        let Some(known) = before.iter().find(|known| known.field == *field && known.term == *term) else {
            return Err(refusal(INVALID, format!("In der Liste {field} gibt es keinen Begriff „{term}“.")));
        };
        if !official.iter().any(|listed| listed.field == *field && listed.code == *code) {
            return Err(refusal(INVALID, format!("Der Code {code} steht nicht in der Liste {field}.")));
        }
        let (label, group) = (known.label.clone(), known.group.clone());
        stored.retain(|earlier| earlier.field != *field || earlier.term != *term);
        stored.push(StoredTerm {
            field: field.clone(),
            term: term.clone(),
            label,
            group,
            code: code.clone(),
            confirmed: true,
        });
    }
    let added = add_terms(&import.codes, &before, &mut stored);
    tx.replace_code_lists(&official, &stored)?;

    let rulebook = rulebook(tx)?;
    let after = coded_terms(&rulebook);
    let holds = |old: &Term| {
        after.iter().any(|new| {
            (&new.field, &new.term, &new.code) == (&old.field, &old.term, &old.code)
                && !new.basis.is_provisional()
        })
    };
    let withdrawn = before.iter().filter(|old| !old.basis.is_provisional() && !holds(old));
    for (field, code) in withdrawn.map(|old| (&old.field, &old.code)).collect::<BTreeSet<_>>() {
        mark_exports_with(tx, field, code)?;
    }

    let provisional_terms = after.iter().filter(|term| term.basis.is_provisional()).count();
    let result = CodeImportResult { assigned: import.assignments.len(), added, provisional_terms };
    tx.set_fact(Fact::RulebookVersion, &rulebook.version)?;
    let detail = json!({ "code_lists": result, "codes": import.codes.len(), "rulebook": rulebook.version });
    tx.audit(cx.now, actor, AuditAction::Import, None, detail)?;
    Ok(result)
}

fn check_codes(rulebook: &Rulebook, codes: &[ImportedCode]) -> Result<()> {
    if !(1..=MAX_CODES).contains(&codes.len()) {
        return Err(refusal(INVALID, format!("Ein Import hat 1 bis {MAX_CODES} Codes.")));
    }
    let lists: Vec<_> = list_fields(rulebook).collect();
    for ImportedCode { field, code, label, group, .. } in codes {
        let width = lists.iter().find(|list| list.name == *field).map(|list| list.width);
        if width != Some(code.len()) || !code.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(refusal(INVALID, format!("„{code}“ kann kein Code der Liste „{field}“ sein.")));
        }
        if label.is_empty() || label.chars().count().max(group.chars().count()) > MAX_LABEL_LENGTH {
            return Err(refusal(
                INVALID,
                format!("Die Bezeichnung zu {code} fehlt oder hat über {MAX_LABEL_LENGTH} Zeichen."),
            ));
        }
    }
    Ok(())
}

/// The lists with the new rows, and the earlier decisions that still stand: one falls when its
/// code is gone or now has another label.
fn merged(tx: &mut Tx, import: &CodeImport) -> Result<(Vec<OfficialCode>, Vec<StoredTerm>)> {
    let new_rows = |field: &str, code: &str| -> Vec<&ImportedCode> {
        import.codes.iter().filter(|new| new.field == field && new.code == code).collect()
    };
    let is_replaced = |field: &str| import.replace && import.codes.iter().any(|new| new.field == field);
    let mut official = tx.official_codes()?;
    let mut stored = tx.imported_terms()?;
    for term in &mut stored {
        let new = new_rows(&term.field, &term.code);
        let mut earlier = official.iter().filter(|old| old.field == term.field && old.code == term.code);
        let same_meaning =
            earlier.any(|old| new.iter().any(|new| Label::new(&new.label).is_same(&Label::new(&old.label))));
        term.confirmed &= !is_replaced(&term.field) && (new.is_empty() || same_meaning);
    }
    stored.retain(|term| {
        term.confirmed || (term.term != NONE_TERM && Rulebook::mind31().term(&term.term).is_none())
    });
    official.retain(|old| !is_replaced(&old.field) && new_rows(&old.field, &old.code).is_empty());
    let row = |new: &ImportedCode| OfficialCode {
        field: new.field.clone(),
        code: new.code.clone(),
        label: new.label.clone(),
    };
    official.extend(import.codes.iter().map(row));
    Ok((official, stored))
}

/// Answers how many are new. A row that an earlier import added is not added again.
fn add_terms(codes: &[ImportedCode], known: &[Term], stored: &mut Vec<StoredTerm>) -> usize {
    let mut taken: HashSet<String> = known.iter().map(|term| term.term.clone()).collect();
    let mut added = 0;
    for row in codes.iter().filter(|row| row.add_term) {
        // Crews must be able to tell two rows with one label apart.
        let twins = || {
            codes.iter().filter(|other| {
                other.field == row.field && other.label == row.label && other.code != row.code
            })
        };
        let label = match twins().next() {
            None => row.label.clone(),
            Some(_) if twins().all(|twin| twin.group != row.group) && !row.group.is_empty() => {
                format!("{} ({})", row.label, row.group)
            }
            Some(_) => format!("{} ({})", row.label, row.code),
        };
        if let Some(earlier) = stored
            .iter_mut()
            .find(|term| (&term.field, &term.code, &term.label) == (&row.field, &row.code, &label))
        {
            earlier.confirmed = true;
            continue;
        }
        let neighbour = stored.iter().find(|term| {
            term.field == row.field && term.term != NONE_TERM && term.code[..2] == row.code[..2]
        });
        let group = match (neighbour, row.group.as_str()) {
            (Some(neighbour), _) => neighbour.group.clone(),
            (None, "") => GROUP_OF_STRAYS.to_owned(),
            (None, group) => group.to_owned(),
        };
        let term = new_term_id(&label, &row.code, &mut taken);
        stored.push(StoredTerm {
            field: row.field.clone(),
            term,
            label,
            group,
            code: row.code.clone(),
            confirmed: true,
        });
        added += 1;
    }
    added
}

/// Like the built-in ones: the label in lower-case ASCII. The code at its end keeps it apart from
/// terms that later releases bring.
fn new_term_id(label: &str, code: &str, taken: &mut HashSet<String>) -> String {
    let words = label
        .split(|character: char| !character.is_alphanumeric())
        .map(|word| fold(word).replace(|letter: char| !letter.is_ascii(), ""));
    let mut stem: String = words.filter(|word| !word.is_empty()).map(|word| word + "-").collect();
    if stem.len() > MAX_TERM_LENGTH {
        stem = format!("{}-", stem[..MAX_TERM_LENGTH].trim_end_matches('-'));
    }
    let (mut id, mut number) = (format!("{stem}{code}"), 1);
    while !taken.insert(id.clone()) {
        number += 1;
        id = format!("{stem}{code}-{number}");
    }
    id
}
