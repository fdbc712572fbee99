use axum::{extract::State, http::StatusCode};
use rendezvous_client_core::ids::{DocumentId, JoinCode, UnitId};
use serde::{Deserialize, Serialize};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::GivenReason;
use crate::{
    App,
    access::{Caller, Device, Office, require_access},
    extract::{Json, Path, RecordId},
    problem::{INVALID, Kind, Result},
    records::{
        self, Joined, LinkTarget,
        preview::{self, RecordPreview},
    },
    store::records::{LinkState, Membership},
};

const BAD_CODE: Kind = Kind::new(400, "bad-code", "Der Code besteht aus 16 Zeichen in vier Gruppen.");

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(join))
        .routes(routes!(preview_code))
        .routes(routes!(leave))
        .routes(routes!(remove_unit))
        .routes(routes!(decide_join))
        .routes(routes!(link))
        .routes(routes!(preview_link, unlink))
        .routes(routes!(decide_link))
}

#[derive(Deserialize, utoipa::ToSchema)]
struct JoinRequest {
    code: String,
    /// The profile that the device started the record under. By default the server's.
    profile: Option<String>,
    /// Set when the device repeats the request by itself: a unit that left then does not ask to come back.
    #[serde(default)]
    automatic: bool,
}

/// The other record, by its code or by its id.
#[derive(Deserialize, utoipa::ToSchema)]
struct LinkRequest {
    code: Option<String>,
    record: Option<DocumentId>,
    /// From the office.
    reason: Option<String>,
}

#[derive(Serialize, utoipa::ToSchema)]
struct LinkAnswer {
    state: LinkState,
}

#[derive(Deserialize, utoipa::ToSchema)]
struct Decision {
    approve: bool,
    /// From the office.
    reason: Option<String>,
}

fn join_code(typed: &str) -> Result<JoinCode> {
    typed.parse().map_err(|cause| BAD_CODE.because(format!("`code` is no join code: {cause}")))
}

/// Creates or joins the code's record. May be repeated.
#[utoipa::path(post, path = "/api/v1/records", tag = "records", request_body = JoinRequest, responses(
    (status = 200, body = Joined),
    (status = 202, body = Joined, description = "A member or the office has to approve")))]
async fn join(
    device: Device,
    State(app): State<App>,
    Json(request): Json<JoinRequest>,
) -> Result<(StatusCode, Json<Joined>)> {
    let code = join_code(&request.code)?;
    let join = app.write(move |tx, cx| match records::membership_of(tx, code.document_id(), &device.unit)? {
        Some(joined) if request.automatic && joined.membership == Membership::Left => Ok(joined),
        _ => records::join(tx, cx, &device, &code, request.profile.as_deref()),
    });
    let joined = join.await?;
    Ok((
        if joined.membership == Membership::Member { StatusCode::OK } else { StatusCode::ACCEPTED },
        Json(joined),
    ))
}

/// Who the code's record is about, without joining it.
#[utoipa::path(post, path = "/api/v1/records/previews", tag = "records", request_body = JoinRequest,
    responses((status = 200, body = RecordPreview)))]
async fn preview_code(
    device: Device,
    State(app): State<App>,
    Json(request): Json<JoinRequest>,
) -> Result<Json<RecordPreview>> {
    let code = join_code(&request.code)?;
    app.write(move |tx, cx| preview::by_code(tx, cx, &device, &code)).await.map(Json)
}

/// The caller's unit leaves a record that it joined by mistake. May be repeated.
#[utoipa::path(post, path = "/api/v1/records/{id}/departure", tag = "records", params(("id" = String, Path)),
    responses((status = 204)))]
async fn leave(device: Device, State(app): State<App>, RecordId(id): RecordId) -> Result<StatusCode> {
    app.write(move |tx, cx| records::leave(tx, cx, &device, id)).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Takes a wrong join back.
#[utoipa::path(delete, path = "/api/v1/records/{id}/members/{unit}", tag = "records", request_body = GivenReason,
    params(("id" = String, Path), ("unit" = String, Path)), responses((status = 204)))]
async fn remove_unit(
    Office(office): Office,
    State(app): State<App>,
    Path((id, unit)): Path<(DocumentId, UnitId)>,
    Json(given): Json<GivenReason>,
) -> Result<StatusCode> {
    let remove = app.write(move |tx, cx| {
        require_access(tx, &Caller::Account(office.clone()), id)?;
        records::remove_unit(tx, cx, &office.actor(), id, &unit, Some(given.checked()?))
    });
    remove.await.map(|()| StatusCode::NO_CONTENT)
}

/// Admits or turns away a unit that asked to join. May be repeated.
#[utoipa::path(post, path = "/api/v1/records/{id}/members/{unit}/decision", tag = "records", request_body = Decision,
    params(("id" = String, Path), ("unit" = String, Path)), responses((status = 204)))]
async fn decide_join(
    caller: Caller,
    State(app): State<App>,
    Path((id, unit)): Path<(DocumentId, UnitId)>,
    Json(Decision { approve, reason }): Json<Decision>,
) -> Result<StatusCode> {
    app.write(move |tx, cx| records::decide_join(tx, cx, &caller, id, &unit, approve, reason.as_deref()))
        .await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Links another record of the same patient to this one, or proposes that. May be repeated.
#[utoipa::path(post, path = "/api/v1/records/{id}/links", tag = "records", request_body = LinkRequest,
    params(("id" = String, Path)), responses((status = 200, body = LinkAnswer)))]
async fn link(
    caller: Caller,
    State(app): State<App>,
    RecordId(id): RecordId,
    Json(LinkRequest { code, record, reason }): Json<LinkRequest>,
) -> Result<Json<LinkAnswer>> {
    let target = match (code, record) {
        (Some(code), None) => LinkTarget::Code(join_code(&code)?),
        (None, Some(record)) => LinkTarget::Record(record),
        _ => return Err(INVALID.because("give either `code` or `record`")),
    };
    let state =
        app.write(move |tx, cx| records::link(tx, cx, &caller, id, &target, reason.as_deref())).await?;
    Ok(Json(LinkAnswer { state }))
}

/// Who the other record of a proposed link is about, for the side that decides.
#[utoipa::path(get, path = "/api/v1/records/{id}/links/{other}", tag = "records",
    params(("id" = String, Path), ("other" = String, Path)), responses((status = 200, body = RecordPreview)))]
async fn preview_link(
    caller: Caller,
    State(app): State<App>,
    Path((id, other)): Path<(DocumentId, DocumentId)>,
) -> Result<Json<RecordPreview>> {
    app.write(move |tx, cx| preview::by_link(tx, cx, &caller, id, other)).await.map(Json)
}

/// Takes a wrong link back.
#[utoipa::path(delete, path = "/api/v1/records/{id}/links/{other}", tag = "records", request_body = GivenReason,
    params(("id" = String, Path), ("other" = String, Path)), responses((status = 204)))]
async fn unlink(
    Office(office): Office,
    State(app): State<App>,
    Path((id, other)): Path<(DocumentId, DocumentId)>,
    Json(given): Json<GivenReason>,
) -> Result<StatusCode> {
    let unlink = app.write(move |tx, cx| {
        require_access(tx, &Caller::Account(office.clone()), id)?;
        records::unlink(tx, cx, &office.actor(), id, other, given.checked()?)
    });
    unlink.await.map(|()| StatusCode::NO_CONTENT)
}

/// Approves or declines a proposed link. May be repeated.
#[utoipa::path(post, path = "/api/v1/records/{id}/links/{other}/decision", tag = "records", request_body = Decision,
    params(("id" = String, Path), ("other" = String, Path)), responses((status = 204)))]
async fn decide_link(
    caller: Caller,
    State(app): State<App>,
    Path((id, other)): Path<(DocumentId, DocumentId)>,
    Json(Decision { approve, reason }): Json<Decision>,
) -> Result<StatusCode> {
    app.write(move |tx, cx| records::decide_link(tx, cx, &caller, id, other, approve, reason.as_deref()))
        .await?;
    Ok(StatusCode::NO_CONTENT)
}
