use axum::{extract::State, http::StatusCode};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    announcing::{self, PreNotification, PreNotificationRequest},
    board::{self, BoardVersion, HospitalBoard},
};
use crate::{
    App,
    access::{Caller, Device, HospitalStaff},
    extract::{Json, Path, RecordId},
    problem::Result,
    records::ServedContents,
};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(get_pre_notification, announce_patient, withdraw_pre_notification))
        .routes(routes!(get_board))
        .routes(routes!(get_board_version))
        .routes(routes!(acknowledge_arrival))
        .routes(routes!(close_arrival, reopen_arrival))
        .routes(routes!(get_arrival_protocol))
}

/// The record's pre-notification, or `null` if it never had one.
#[utoipa::path(get, path = "/api/v1/records/{id}/pre-notification", tag = "hospital",
    params(("id" = String, Path)), responses((status = 200, body = Option<PreNotification>)))]
async fn get_pre_notification(
    caller: Caller,
    State(app): State<App>,
    RecordId(id): RecordId,
) -> Result<Json<Option<PreNotification>>> {
    app.read(move |tx, _| announcing::current(tx, &caller, id)).await.map(Json)
}

/// Announces the patient to a hospital, and withdraws any other announcement. Safe to repeat.
#[utoipa::path(put, path = "/api/v1/records/{id}/pre-notification", tag = "hospital",
    params(("id" = String, Path)), request_body = PreNotificationRequest, responses((status = 204)))]
async fn announce_patient(
    device: Device,
    State(app): State<App>,
    RecordId(id): RecordId,
    Json(request): Json<PreNotificationRequest>,
) -> Result<StatusCode> {
    app.write(move |tx, cx| announcing::announce(tx, cx, &device, id, request)).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Withdraws the announcement. Safe to repeat.
#[utoipa::path(delete, path = "/api/v1/records/{id}/pre-notification", tag = "hospital",
    params(("id" = String, Path)), responses((status = 204)))]
async fn withdraw_pre_notification(
    device: Device,
    State(app): State<App>,
    RecordId(id): RecordId,
) -> Result<StatusCode> {
    app.write(move |tx, cx| announcing::withdraw(tx, cx, &device, id)).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// The patients announced to the caller's hospital, as their records stand now.
#[utoipa::path(get, path = "/api/v1/hospital/board", tag = "hospital", responses((status = 200, body = HospitalBoard)))]
async fn get_board(staff: HospitalStaff, State(app): State<App>) -> Result<Json<HospitalBoard>> {
    app.read(move |tx, cx| board::board(tx, cx, &staff)).await.map(Json)
}

/// Whether the board is worth fetching again. It is cheap enough to ask every second.
#[utoipa::path(get, path = "/api/v1/hospital/board/version", tag = "hospital",
    responses((status = 200, body = BoardVersion)))]
async fn get_board_version(staff: HospitalStaff, State(app): State<App>) -> Result<Json<BoardVersion>> {
    app.read(move |tx, cx| board::version(tx, cx, &staff)).await.map(Json)
}

/// Tells the crew that the hospital has seen the announcement. Safe to repeat.
#[utoipa::path(post, path = "/api/v1/hospital/arrivals/{arrival}/acknowledgement", tag = "hospital",
    params(("arrival" = String, Path)), responses((status = 204)))]
async fn acknowledge_arrival(
    staff: HospitalStaff,
    State(app): State<App>,
    Path(id): Path<String>,
) -> Result<StatusCode> {
    app.write(move |tx, cx| board::acknowledge(tx, cx, &staff, &id)).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Marks a patient as arrived, or a withdrawal as seen. Safe to repeat.
#[utoipa::path(post, path = "/api/v1/hospital/arrivals/{arrival}/closure", tag = "hospital",
    params(("arrival" = String, Path)), responses((status = 204)))]
async fn close_arrival(
    staff: HospitalStaff,
    State(app): State<App>,
    Path(id): Path<String>,
) -> Result<StatusCode> {
    app.write(move |tx, cx| board::set_closed(tx, cx, &staff, &id, true)).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Puts a patient back among those expected. Safe to repeat.
#[utoipa::path(delete, path = "/api/v1/hospital/arrivals/{arrival}/closure", tag = "hospital",
    params(("arrival" = String, Path)), responses((status = 204)))]
async fn reopen_arrival(
    staff: HospitalStaff,
    State(app): State<App>,
    Path(id): Path<String>,
) -> Result<StatusCode> {
    app.write(move |tx, cx| board::set_closed(tx, cx, &staff, &id, false)).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// The patient's record, for printing the protocol. The reading is logged.
#[utoipa::path(get, path = "/api/v1/hospital/arrivals/{arrival}/protocol", tag = "hospital",
    params(("arrival" = String, Path)), responses((status = 200, body = ServedContents)))]
async fn get_arrival_protocol(
    staff: HospitalStaff,
    State(app): State<App>,
    Path(id): Path<String>,
) -> Result<Json<ServedContents>> {
    app.write(move |tx, cx| board::protocol(tx, cx, &staff, &id).map(ServedContents::from)).await.map(Json)
}
