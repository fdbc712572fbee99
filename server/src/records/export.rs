//! A record's export and its revisions.

use rendezvous_client_core::ids::{DocumentId, UnitId};
use serde::{Deserialize, Serialize};
use serde_json::json;
use sha2::{Digest, Sha256};

use super::{LoadedRecord, Review, settle_if_stale, status};
use crate::{
    Context,
    access::{Caller, require_access},
    export::WrittenSet,
    problem::{INTERNAL, Kind, NOT_FOUND, Result},
    store::{
        Tx,
        audit::AuditAction,
        exports::{ExportRow, ExportSet},
    },
};

const NOT_FINAL: Kind = Kind::new(409, "not-final", "Das Protokoll ist noch nicht abgeschlossen.");

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct Revision {
    /// Records that were final before they were linked each have their own revisions.
    pub document: DocumentId,
    pub revision: u32,
    /// It uses a code that is neither stated in the specification nor imported.
    pub provisional: bool,
    pub at: String,
    pub heads: Vec<String>,
}

impl From<&ExportRow> for Revision {
    fn from(export: &ExportRow) -> Self {
        let ExportRow { document, revision, provisional, at, .. } = *export;
        Self { document, revision, provisional, at: at.to_string(), heads: export.heads.clone() }
    }
}

/// Goes into the audit log, which so vouches for the stored export.
pub fn digest(xml: &str) -> String {
    hex::encode(Sha256::digest(xml))
}

/// The same for the export's data sets, from which deliveries are written.
pub(crate) fn sets_digest(tx: &mut Tx, export: &ExportRow) -> Result<String> {
    Ok(digest(&json!(tx.export_set_texts(export.id)?).to_string()))
}

/// Stores a new revision of a ready record, unless the current one says the same.
pub(super) fn store_if_different(tx: &mut Tx, cx: &Context, review: &mut Review) -> Result<bool> {
    let rules = cx.rules(&review.loaded.profile)?;
    let sets = review.assessment.units.iter().map(|unit| UnitSet {
        unit: unit.unit.clone(),
        set: WrittenSet::of(&rules, &unit.data_set),
        provisional: unit.provisional,
    });
    store(tx, cx, &mut review.loaded, sets.collect())
}

pub(super) struct UnitSet {
    pub unit: UnitId,
    pub set: WrittenSet,
    pub provisional: bool,
}

/// Answers whether these data sets made a new revision.
pub(super) fn store(
    tx: &mut Tx,
    cx: &Context,
    loaded: &mut LoadedRecord,
    units: Vec<UnitSet>,
) -> Result<bool> {
    let xml = cx.settings.layout.render_written(units.iter().map(|unit| unit.set.clone()));
    let provisional = units.iter().any(|unit| unit.provisional);
    if loaded.exports.last().is_some_and(|current| current.xml == xml && current.provisional == provisional) {
        return Ok(false);
    }
    let mut sets = Vec::new();
    for UnitSet { unit, set, provisional } in units {
        let incomplete = || INTERNAL.because("a data set without errors lacks its key or date");
        let text = |field| set.values(field).first().cloned().ok_or_else(incomplete);
        sets.push(ExportSet {
            unit,
            projekt_id: text("ProjektID")?,
            order_number: text("Primaerschluessel")?,
            mission_date: text("Einsatzdatum")?.parse().map_err(|_| incomplete())?,
            provisional,
            data_set: set.to_json(),
        });
    }
    let export = ExportRow {
        id: tx.next_export_id()?,
        document: loaded.id,
        revision: loaded.exports.iter().map(|export| export.revision).max().unwrap_or(0) + 1,
        profile: loaded.profile.clone(),
        heads: loaded.heads(),
        provisional,
        at: cx.now,
        xml,
    };
    tx.add_export(&export, &sets)?;
    loaded.exports.push(export);
    Ok(true)
}

/// Whether the current export was made with a unit or a document that is no longer part of the record.
pub(crate) fn is_export_taken_back(tx: &mut Tx, id: DocumentId) -> Result<bool> {
    let loaded = LoadedRecord::load(tx, id)?;
    let Some(export) = loaded.exports.last() else { return Ok(false) };
    let is_in_record = |unit: &str| loaded.units.iter().any(|own| own.as_str() == unit);
    Ok(!tx.export_set_texts(export.id)?.iter().all(|[unit, ..]| is_in_record(unit))
        || !export.heads.iter().all(|head| loaded.has_change(head)))
}

/// The current export, which an amended record keeps until its units have signed again.
pub fn current_export(tx: &mut Tx, cx: &Context, caller: &Caller, id: DocumentId) -> Result<ExportRow> {
    require_access(tx, caller, id)?;
    settle_if_stale(tx, cx, id)?;
    match tx.exports(id)?.pop() {
        Some(export) => hand_out(tx, cx, caller, export),
        None => Err(what_is_missing(tx, cx, id)?),
    }
}

pub(super) fn revision(
    tx: &mut Tx,
    cx: &Context,
    caller: &Caller,
    id: DocumentId,
    number: u32,
) -> Result<ExportRow> {
    require_access(tx, caller, id)?;
    let numbered = tx.exports(id)?.into_iter().filter(|export| export.revision == number);
    let export = numbered.max_by_key(|export| export.document == id);
    hand_out(tx, cx, caller, export.ok_or_else(|| NOT_FOUND.because("the record has no such revision"))?)
}

fn hand_out(tx: &mut Tx, cx: &Context, caller: &Caller, export: ExportRow) -> Result<ExportRow> {
    let detail = json!({ "revision": export.revision });
    tx.audit(cx.now, &caller.actor(), AuditAction::Export, Some(export.document), detail)?;
    Ok(export)
}

fn what_is_missing(tx: &mut Tx, cx: &Context, id: DocumentId) -> Result<crate::Problem> {
    let review = Review::of(tx, cx, id)?;
    let status = status(tx, cx, &review, id)?;
    let unsigned: Vec<_> =
        status.units.iter().filter(|unit| !unit.signed).map(|unit| unit.id.as_str()).collect();
    let errors: usize = review.assessment.units.iter().map(super::settle::count_errors).sum();
    let detail = format!(
        "the record is not final: {} conflicts, {errors} errors, and signatures missing from [{}]",
        status.conflicts.len(),
        unsigned.join(", "),
    );
    let problem = NOT_FINAL.because(detail).with("unsigned", unsigned);
    Ok(problem.with("conflicts", &status.conflicts).with("units", &status.units))
}

impl WrittenSet {
    pub fn from_json(json: &str) -> Result<Self> {
        Self::read(json).map_err(|cause| INTERNAL.because(cause))
    }
}
