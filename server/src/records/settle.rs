//! Settling brings a record's stored state up to date with its entries and signatures.
//!
//! Sync only marks a record as stale, so that relaying an entry costs no validation.

use std::time::Duration;

use jiff::{SignedDuration, Timestamp, civil::Date};
use rendezvous_client_core::{ids::DocumentId, projection::UnitAssessment};
use serde_json::json;

use super::{Review, export, revising, separation};
use crate::{
    App, Context, Problem,
    problem::{Result, STORE_FULL, STORE_UNAVAILABLE},
    store::{
        Tx,
        audit::{Actor, AuditAction},
        records::LinkState,
        summaries::{RecordState, Summary, UnitSummary},
    },
    sync::urgent,
};

/// Records in one transaction. Sync waits meanwhile.
const BATCH: usize = 8;
const PER_ROUND: usize = 64;
const SETTLE_EVERY: Duration = Duration::from_millis(500);
const RETRY_DAMAGED: SignedDuration = SignedDuration::from_hours(1);

/// Finalizes the record if it is ready: the export and the state are stored together.
pub fn settle(tx: &mut Tx, cx: &Context, id: DocumentId) -> Result<Review> {
    settle_by(tx, cx, id, |tx, review| {
        Ok(review.is_ready() && !review.export_stands() && export::store_if_different(tx, cx, review)?)
    })
}

/// `revise` may store a new revision, and answers whether it did.
pub(super) fn settle_by(
    tx: &mut Tx,
    cx: &Context,
    id: DocumentId,
    revise: impl FnOnce(&mut Tx, &mut Review) -> Result<bool>,
) -> Result<Review> {
    let before = tx.summary(id)?.map(|summary| summary.state);
    let mut review = Review::of(tx, cx, id)?;
    if !review.export_stands() && separation::follow_links(tx, cx, &review.loaded)? {
        review = Review::of(tx, cx, id)?;
    }
    let is_new_revision = revise(tx, &mut review)?;
    let (id, state, current) = (review.loaded.id, review.state(), review.loaded.exports.last());
    if let Some(export) = current {
        tx.make_export_current(id, export.id)?;
        let action = if state == RecordState::Final { AuditAction::Finalize } else { AuditAction::Amend };
        if is_new_revision || before != Some(state) {
            let detail = json!({
                "revision": export.revision,
                "sha256": export::digest(&export.xml),
                "sets_sha256": export::sets_digest(tx, export)?,
            });
            // Logged with the export's own document, the row stays with it if a link is taken back.
            tx.audit(cx.now, &Actor::server(), action, Some(export.document), detail)?;
        }
    }
    summarize(tx, cx, &review)?;
    if review.inherited.is_some() {
        take_over(tx, cx, &review)?;
    }
    super::followers::tell(tx, cx, &review)?;
    Ok(review)
}

/// Lists the record for the office if it needs a new revision. An earlier release's verdict is kept while it matters.
pub(super) fn take_over(tx: &mut Tx, cx: &Context, review: &Review) -> Result<()> {
    let needs_revision = revising::pending(tx, cx, review)?.is_some();
    match &review.inherited {
        Some(old) if needs_revision || review.relies_on_inherited || !review.is_ready() => {
            tx.save_inherited_verdict(&old.verdict)?;
        }
        Some(_) => tx.forget_inherited_verdicts(review.loaded.id)?,
        None => {}
    }
    Ok(tx.take_over(review.loaded.id, needs_revision)?)
}

pub fn settle_if_stale(tx: &mut Tx, cx: &Context, id: DocumentId) -> Result<()> {
    if tx.is_stale(id)? {
        settle(tx, cx, id)?;
    }
    Ok(())
}

/// Runs `answer` on the record once its stored state is up to date. `permit` comes first.
/// A record that nobody has signed cannot change its state, and is answered without writing.
pub async fn settled<T: Send + 'static>(
    app: &App,
    id: DocumentId,
    permit: impl Fn(&mut Tx) -> Result<()> + Clone + Send + 'static,
    answer: impl Fn(&mut Tx, &Context, &Review) -> Result<T> + Clone + Send + 'static,
) -> Result<T> {
    let (permit_read, answer_read) = (permit.clone(), answer.clone());
    let read = app.read(move |tx, cx| {
        permit_read(tx)?;
        if tx.is_stale(id)? && tx.summary(id)?.is_some_and(|summary| summary.has_signatures) {
            return Ok(None);
        }
        Review::of(tx, cx, id).and_then(|review| answer_read(tx, cx, &review)).map(Some)
    });
    if let Some(answered) = read.await? {
        return Ok(answered);
    }
    let write = app.write(move |tx, cx| {
        permit(tx)?;
        settle(tx, cx, id).and_then(|review| answer(tx, cx, &review))
    });
    write.await
}

/// Settles each stale record when it falls due. `sync/urgent.rs` says which are due at once.
pub(crate) async fn keep_settled(app: &App) {
    let round = || async {
        while settle_stale(app, Timestamp::now(), PER_ROUND).await? == PER_ROUND {}
        Ok(())
    };
    app.repeat("settling", SETTLE_EVERY, round).await;
}

/// Settles up to `limit` stale records that are due by `due`, and answers how many there were.
/// Lists pass `Timestamp::MAX` before they read the summaries.
pub async fn settle_stale(app: &App, due: Timestamp, limit: usize) -> Result<usize> {
    let stale = app.read(move |tx, _| Ok(tx.stale_documents(due, limit)?)).await?;
    for id in in_batches(app, &stale, settle_if_stale).await? {
        app.write(move |tx, cx| Ok(tx.set_settling_due(id, cx.now + RETRY_DAMAGED)?)).await?;
    }
    Ok(stale.len())
}

/// Works on each record, in short transactions, and answers those that are damaged.
pub(super) async fn in_batches(
    app: &App,
    ids: &[DocumentId],
    work: fn(&mut Tx, &Context, DocumentId) -> Result<()>,
) -> Result<Vec<DocumentId>> {
    let attempt = async |ids: Vec<DocumentId>| {
        app.write(move |tx, cx| ids.iter().try_for_each(|id| work(tx, cx, *id))).await
    };
    let mut damaged = Vec::new();
    for batch in ids.chunks(BATCH) {
        if attempt(batch.to_vec()).await.is_ok() {
            continue;
        }
        // One damaged record must not keep the others from being finalized.
        for &id in batch {
            match attempt(vec![id]).await {
                Err(problem) if is_damage(&problem) => {
                    tracing::error!(%problem, "a record cannot be settled; run `rendezvous verify`");
                    damaged.push(id);
                }
                outcome => outcome?,
            }
        }
    }
    Ok(damaged)
}

/// Whether work on a record failed because of that record, and not of the database.
pub(crate) fn is_damage(problem: &Problem) -> bool {
    ![STORE_UNAVAILABLE, STORE_FULL].contains(&problem.kind)
}

fn mission_date(unit: &UnitAssessment) -> Option<Date> {
    unit.value("Einsatzdatum")?.parse().ok()
}

pub(super) fn count_errors(unit: &UnitAssessment) -> usize {
    unit.findings.iter().filter(|finding| finding.is_error()).count()
}

fn summarize(tx: &mut Tx, cx: &Context, review: &Review) -> Result<()> {
    let loaded = &review.loaded;
    let alarms = review.assessment.units.iter().filter_map(|unit| unit.value("ZeitAlarm")?.parse().ok());
    let created = loaded.documents.first().map_or(cx.now, |(document, _)| document.created_at);
    let started_at: Timestamp = alarms.min().unwrap_or(created);
    let started_on = cx.settings.time_zone.to_datetime(started_at).date();

    let mut units = Vec::new();
    for unit in review.units() {
        let assessment = unit.assessment;
        let Some(vehicle) = tx.vehicle(&assessment.unit)? else { continue };
        // What a crew typed must never make its record impossible to store.
        let text =
            |field| assessment.value(field).map(|text| text.replace('\0', "").chars().take(64).collect());
        units.push(UnitSummary {
            unit: vehicle.id,
            station: vehicle.station,
            mission_date: mission_date(assessment).unwrap_or(started_on),
            projekt_id: text("ProjektID"),
            order_number: text(urgent::ORDER_NUMBER),
            signed: unit.signed,
            // No crew owes anything while the export stands.
            errors: if review.export_stands() { 0 } else { count_errors(assessment) },
        });
    }
    let summary = Summary {
        id: loaded.id,
        state: review.state(),
        export: loaded.exports.last().map(|export| export.id),
        has_signatures: !loaded.signatures.is_empty(),
        conflicts: review.assessment.conflicts.len(),
        approvals: loaded.waiting.len()
            + loaded.links.iter().filter(|link| link.state == LinkState::Proposed).count(),
        mission_date: units.iter().map(|unit| unit.mission_date).min().unwrap_or(started_on),
        started_at,
        settled_at: cx.now,
    };
    Ok(tx.save_summary(&summary, &units)?)
}
