use axum::{extract::State, http::StatusCode};
use serde::Deserialize;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::GivenReason;
use crate::{
    App,
    access::{Caller, Office},
    extract::{Json, RecordId},
    problem::Result,
    records::{self, OfficeEntry, Reason, SignRequest, revising, status::ServedStatus},
};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(sign))
        .routes(routes!(write_entries))
        .routes(routes!(issue_revision))
        .routes(routes!(erase))
}

#[derive(Deserialize, utoipa::ToSchema)]
struct OfficeEntries {
    entries: Vec<OfficeEntry>,
    reason: Option<String>,
}

/// Signs for the caller's unit, or as the office in a unit's place. May be repeated.
#[utoipa::path(post, path = "/api/v1/records/{id}/signatures", tag = "records", request_body = SignRequest,
    params(("id" = String, Path)), responses((status = 200, body = ServedStatus)))]
async fn sign(
    caller: Caller,
    State(app): State<App>,
    RecordId(id): RecordId,
    Json(request): Json<SignRequest>,
) -> Result<Json<ServedStatus>> {
    let sign = app.write(move |tx, cx| {
        let review = records::sign(tx, cx, &caller, id, &request)?;
        records::status(tx, cx, &review, id).map(ServedStatus::from)
    });
    sign.await.map(Json)
}

/// Writes entries as the office, to settle conflicts and errors for a unit that no longer can.
#[utoipa::path(post, path = "/api/v1/records/{id}/entries", tag = "records", request_body = OfficeEntries,
    params(("id" = String, Path)), responses((status = 200, body = ServedStatus)))]
async fn write_entries(
    Office(office): Office,
    State(app): State<App>,
    RecordId(id): RecordId,
    Json(OfficeEntries { entries, reason }): Json<OfficeEntries>,
) -> Result<Json<ServedStatus>> {
    let reason = Reason::new(reason.as_deref())?;
    let write = app.write(move |tx, cx| {
        let review = records::write_for_office(tx, cx, &office, id, entries, &reason)?;
        records::status(tx, cx, &review, id).map(ServedStatus::from)
    });
    write.await.map(Json)
}

/// Issues the pending revision of an export that an earlier release made. The signatures go on holding.
#[utoipa::path(post, path = "/api/v1/records/{id}/revisions", tag = "records", request_body = GivenReason,
    params(("id" = String, Path)), responses((status = 200, body = ServedStatus)))]
async fn issue_revision(
    Office(office): Office,
    State(app): State<App>,
    RecordId(id): RecordId,
    Json(given): Json<GivenReason>,
) -> Result<Json<ServedStatus>> {
    let reason = given.checked()?;
    let issue = app.write(move |tx, cx| {
        let review = revising::issue(tx, cx, &office, id, &reason)?;
        records::status(tx, cx, &review, id).map(ServedStatus::from)
    });
    issue.await.map(Json)
}

/// Erases the record with all its documents and exports, for good.
#[utoipa::path(delete, path = "/api/v1/records/{id}", tag = "records", request_body = GivenReason,
    params(("id" = String, Path)), responses((status = 204)))]
async fn erase(
    Office(office): Office,
    State(app): State<App>,
    RecordId(id): RecordId,
    Json(given): Json<GivenReason>,
) -> Result<StatusCode> {
    let reason = given.checked()?;
    app.write(move |tx, cx| records::erase(tx, cx, &office, id, &reason)).await?;
    app.blocking(|app| Ok(app.store.scrub()?)).await?;
    Ok(StatusCode::NO_CONTENT)
}
