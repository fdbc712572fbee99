//! Where the present projection gives another data set than an export that stands, the office issues the new revision.

use rendezvous_client_core::{
    ids::{DocumentId, UnitId},
    rulebook::{Field, Rulebook},
};
use serde::Serialize;
use serde_json::json;

use super::{Reason, Review, export, settle::settle_by};
use crate::{
    Context,
    access::{Caller, require_access},
    export::WrittenSet,
    problem::{INTERNAL, Kind, Result},
    store::{Tx, accounts::Account, audit::AuditAction},
};

const NOTHING_TO_REVISE: Kind = Kind::new(
    409,
    "nothing-to-revise",
    "Für dieses Protokoll steht keine neue Fassung aus. Bitte neu laden.",
);
const INCOMPLETE: Kind =
    Kind::new(409, "incomplete", "Für die neue Fassung fehlen noch Angaben. Bitte zuerst ergänzen.");

/// What a new revision would change.
#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub(super) struct PendingRevision {
    changes: Vec<RevisedField>,
    /// If not, the record's status has the errors that must be mended first.
    is_complete: bool,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct RevisedField {
    unit: UnitId,
    /// In ASCII.
    name: String,
    /// In the record's spelling. Empty if the data set lacks the field.
    before: Vec<String>,
    after: Vec<String>,
}

fn has_code_list(rulebook: &Rulebook, field: &Field) -> bool {
    rulebook.terms.iter().any(|term| term.field == field.name)
}

/// The current export's data sets, in the order of the assessment's units.
fn stored_sets(tx: &mut Tx, review: &Review) -> Result<Vec<WrittenSet>> {
    let missing = || INTERNAL.because("an export that stands lacks a unit's data set");
    let texts = tx.export_set_texts(review.loaded.exports.last().ok_or_else(missing)?.id)?;
    let of = |unit: &UnitId| texts.iter().find(|[own, ..]| own == unit.as_str()).ok_or_else(missing);
    review.assessment.units.iter().map(|unit| WrittenSet::from_json(&of(&unit.unit)?[4])).collect()
}

/// `None` unless the export stands, and the present projection would not give it.
pub(super) fn pending(tx: &mut Tx, cx: &Context, review: &Review) -> Result<Option<PendingRevision>> {
    if !review.export_stands() {
        return Ok(None);
    }
    let rules = cx.rules(&review.loaded.profile)?;
    let is_provisional = review.loaded.exports.last().is_some_and(|export| export.provisional);
    let mut changes = Vec::new();
    for (unit, stored) in review.assessment.units.iter().zip(stored_sets(tx, review)?) {
        let present = WrittenSet::of(&rules, &unit.data_set);
        for (index, field) in rules.rulebook.fields.iter().enumerate() {
            let (before, after) = (stored.values(&field.name), present.values(&field.name));
            // Other codes for the same terms are the business of a code import.
            let is_recoded = || {
                is_provisional
                    && !before.is_empty()
                    && !after.is_empty()
                    && has_code_list(rules.rulebook, field)
            };
            if before != after && !is_recoded() {
                let plain = |texts: &[String]| {
                    texts.iter().map(|text| field.plain(&rules.read_entered(index, text))).collect()
                };
                let (unit, name) = (unit.unit.clone(), field.name.clone());
                changes.push(RevisedField { unit, name, before: plain(before), after: plain(after) });
            }
        }
    }
    let is_complete = review.assessment.is_complete();
    Ok((!changes.is_empty() || !is_complete).then_some(PendingRevision { changes, is_complete }))
}

/// The signatures go on holding: the entries that they cover are the same.
pub(super) fn issue(
    tx: &mut Tx,
    cx: &Context,
    office: &Account,
    id: DocumentId,
    reason: &Reason,
) -> Result<Review> {
    require_access(tx, &Caller::Account(office.clone()), id)?;
    settle_by(tx, cx, id, |tx, review| match pending(tx, cx, review)? {
        None => Err(NOTHING_TO_REVISE.because("the record has no export that waits for a new revision")),
        Some(PendingRevision { is_complete: false, .. }) => {
            Err(INCOMPLETE.because("the record has errors; mend them, and sign in the units' place"))
        }
        Some(_) => {
            let detail = json!({ "what": "revision", "reason": reason });
            tx.audit(cx.now, &office.actor(), AuditAction::Settle, Some(id), detail)?;
            export::store_if_different(tx, cx, review)
        }
    })
}

/// Settles the record under the code lists in force. An export that stands gets their codes, and no other change.
pub(crate) fn recode(tx: &mut Tx, cx: &Context, id: DocumentId) -> Result<()> {
    let revise = |tx: &mut Tx, review: &mut Review| {
        let stood = review.export_stands();
        let is_new = match pending(tx, cx, review)? {
            Some(_) => store_recoded(tx, cx, review)?,
            None => review.is_ready() && export::store_if_different(tx, cx, review)?,
        };
        if stood {
            review.let_current_export_stand();
        }
        Ok(is_new)
    };
    settle_by(tx, cx, id, revise).map(drop)
}

fn store_recoded(tx: &mut Tx, cx: &Context, review: &mut Review) -> Result<bool> {
    let lists = || cx.rulebook.fields.iter().filter(|field| has_code_list(&cx.rulebook, field));
    let stored = stored_sets(tx, review)?;
    let mut sets = Vec::new();
    for (unit, mut set) in review.assessment.units.iter().zip(stored.clone()) {
        let mut provisional = false;
        for field in lists() {
            if set.values(&field.name).is_empty() {
                continue;
            }
            // Where the record no longer gives the field, nothing confirms its old codes.
            let codes = unit.values(&field.name);
            provisional |= codes.is_empty() || unit.provisional;
            if !codes.is_empty() {
                set.replace(&field.name, codes);
            }
        }
        sets.push(export::UnitSet { unit: unit.unit.clone(), set, provisional });
    }
    let was_provisional = review.loaded.exports.last().is_some_and(|export| export.provisional);
    let is_same = sets.iter().map(|new| &new.set).eq(&stored)
        && sets.iter().any(|new| new.provisional) == was_provisional;
    if is_same { Ok(false) } else { export::store(tx, cx, &mut review.loaded, sets) }
}
