use axum::{
    extract::State,
    http::header,
    response::{IntoResponse, Response},
};
use jiff::SignedDuration;
use rendezvous_client_core::{ids::DocumentId, summary::PatientSummary};
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    App,
    access::{Caller, Device, Office, require_access},
    extract::{Download, Json, Path, Query, RecordId},
    problem::Result,
    records::{
        self, AuditEntry, LoadedRecord, Review, Revision, ServedContents, export, history,
        revising::{self, PendingRevision},
        status::ServedStatus,
    },
    store::{
        audit::{Actor, AuditAction},
        exports::ExportRow,
        summaries::RecordState,
    },
};

/// A final record stays in a vehicle's list for a shift.
const RECENT: SignedDuration = SignedDuration::from_hours(12);
const AUDIT_PAGE: usize = 200;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(rulebook))
        .routes(routes!(own_records))
        .routes(routes!(status))
        .routes(routes!(summary))
        .routes(routes!(entries))
        .routes(routes!(current_export))
        .routes(routes!(revisions))
        .routes(routes!(pending_revision))
        .routes(routes!(revision))
        .routes(routes!(audit_trail))
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct OwnRecord {
    /// The document that the unit writes to.
    id: DocumentId,
    code: String,
    state: RecordState,
}

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct AuditPage {
    /// The `seq` at which the last page ended.
    before: Option<i64>,
}

/// The parsed rulebook, with its terms and the imported codes.
#[utoipa::path(get, path = "/api/v1/rulebook", tag = "records", responses((status = 200, body = Object)))]
async fn rulebook(_: Caller, State(app): State<App>) -> Result<Response> {
    let json =
        app.read(|_, cx| Ok(serde_json::to_vec(&*cx.rulebook).expect("a rulebook has string keys"))).await?;
    Ok(([(header::CONTENT_TYPE, "application/json")], json).into_response())
}

/// The records of the caller's unit that are unfinished or recent, assigned ones included.
#[utoipa::path(get, path = "/api/v1/device/records", tag = "records", responses((status = 200, body = Vec<OwnRecord>)))]
async fn own_records(device: Device, State(app): State<App>) -> Result<Json<Vec<OwnRecord>>> {
    let rows = app.read(move |tx, cx| Ok(tx.records_of_unit(&device.unit, cx.now - RECENT)?)).await?;
    Ok(Json(rows.into_iter().map(|(id, code, state)| OwnRecord { id, code, state }).collect()))
}

/// The record's state, conflicts, signatures and findings.
#[utoipa::path(get, path = "/api/v1/records/{id}", tag = "records", params(("id" = String, Path)),
    responses((status = 200, body = ServedStatus)))]
async fn status(
    caller: Caller,
    State(app): State<App>,
    RecordId(id): RecordId,
) -> Result<Json<ServedStatus>> {
    // A device's reading is logged where it gets the entries: in sync.
    let office = matches!(caller, Caller::Account(_)).then(|| caller.actor());
    let permit = move |tx: &mut crate::store::Tx| require_access(tx, &caller, id);
    let status =
        records::settled(&app, id, permit, move |tx, cx, review| records::status(tx, cx, review, id)).await?;
    if let Some(reader) = office {
        log_reading(&app, reader, id, "status").await?;
    }
    Ok(Json(status.into()))
}

async fn log_reading(app: &App, reader: Actor, id: DocumentId, what: &'static str) -> Result<()> {
    let detail = json!({ "what": what });
    app.write(move |tx, cx| Ok(tx.audit(cx.now, &reader, AuditAction::Read, Some(id), detail)?))
        .await
        .map(drop)
}

/// What the entries say of the patient, in the order of a handover. The reading is logged.
#[utoipa::path(get, path = "/api/v1/records/{id}/summary", tag = "records", params(("id" = String, Path)),
    responses((status = 200, body = PatientSummary)))]
async fn summary(
    caller: Caller,
    State(app): State<App>,
    RecordId(id): RecordId,
) -> Result<Json<PatientSummary>> {
    let reader = caller.actor();
    let read = app.read(move |tx, cx| {
        require_access(tx, &caller, id)?;
        let loaded = LoadedRecord::load(tx, id)?;
        records::summary_of(tx, cx, &loaded)
    });
    let summary = read.await?;
    log_reading(&app, reader, id, "summary").await?;
    Ok(Json(summary))
}

/// All entries, with the status and the names behind the ids.
#[utoipa::path(get, path = "/api/v1/records/{id}/entries", tag = "records", params(("id" = String, Path)),
    responses((status = 200, body = ServedContents)))]
async fn entries(
    caller: Caller,
    State(app): State<App>,
    RecordId(id): RecordId,
) -> Result<Json<ServedContents>> {
    let read = app.write(move |tx, cx| {
        require_access(tx, &caller, id)?;
        records::contents(tx, cx, &caller.actor(), id).map(ServedContents::from)
    });
    read.await.map(Json)
}

fn as_download(export: ExportRow) -> impl IntoResponse {
    let ExportRow { document, revision, provisional, xml, .. } = export;
    let headers =
        [("rendezvous-revision", revision.to_string()), ("rendezvous-provisional", provisional.to_string())];
    let name = format!("MIND31_{document}_r{revision}{}.xml", if provisional { "_vorlaeufig" } else { "" });
    (headers, Download { name, content_type: "application/xml; charset=utf-8", bytes: xml.into_bytes() })
}

/// The current export, or 409 with what is missing.
#[utoipa::path(get, path = "/api/v1/records/{id}/export", tag = "records", params(("id" = String, Path)),
    responses((status = 200, body = String, content_type = "application/xml")))]
async fn current_export(
    caller: Caller,
    State(app): State<App>,
    RecordId(id): RecordId,
) -> Result<impl IntoResponse> {
    app.write(move |tx, cx| records::current_export(tx, cx, &caller, id)).await.map(as_download)
}

/// Every revision of the export, oldest first.
#[utoipa::path(get, path = "/api/v1/records/{id}/revisions", tag = "records", params(("id" = String, Path)),
    responses((status = 200, body = Vec<Revision>)))]
async fn revisions(
    caller: Caller,
    State(app): State<App>,
    RecordId(id): RecordId,
) -> Result<Json<Vec<Revision>>> {
    let list = app.read(move |tx, _| {
        require_access(tx, &caller, id)?;
        Ok(tx.exports(id)?.iter().map(Revision::from).collect())
    });
    list.await.map(Json)
}

/// For an export that an earlier release made: what a new revision would change, or `null` if none is needed.
#[utoipa::path(get, path = "/api/v1/records/{id}/pending-revision", tag = "records", params(("id" = String, Path)),
    responses((status = 200, body = Option<PendingRevision>)))]
async fn pending_revision(
    Office(office): Office,
    State(app): State<App>,
    RecordId(id): RecordId,
) -> Result<Json<Option<PendingRevision>>> {
    let reader = office.actor();
    let read = app.read(move |tx, cx| {
        require_access(tx, &Caller::Account(office), id)?;
        let review = Review::of(tx, cx, id)?;
        revising::pending(tx, cx, &review)
    });
    let pending = read.await?;
    if pending.is_some() {
        log_reading(&app, reader, id, "pending-revision").await?;
    }
    Ok(Json(pending))
}

/// One revision of the export.
#[utoipa::path(get, path = "/api/v1/records/{id}/revisions/{revision}", tag = "records",
    params(("id" = String, Path), ("revision" = u32, Path)),
    responses((status = 200, body = String, content_type = "application/xml")))]
async fn revision(
    caller: Caller,
    State(app): State<App>,
    Path((id, number)): Path<(DocumentId, u32)>,
) -> Result<impl IntoResponse> {
    app.write(move |tx, cx| export::revision(tx, cx, &caller, id, number)).await.map(as_download)
}

/// The record's audit trail, newest first, 200 rows at a time.
#[utoipa::path(get, path = "/api/v1/records/{id}/audit", tag = "records", params(("id" = String, Path), AuditPage),
    responses((status = 200, body = Vec<AuditEntry>)))]
async fn audit_trail(
    Office(office): Office,
    State(app): State<App>,
    RecordId(id): RecordId,
    Query(page): Query<AuditPage>,
) -> Result<Json<Vec<AuditEntry>>> {
    let trail = app.read(move |tx, _| {
        require_access(tx, &Caller::Account(office), id)?;
        history::audit_trail(tx, id, page.before.unwrap_or(i64::MAX), AUDIT_PAGE)
    });
    trail.await.map(Json)
}
