use std::collections::BTreeMap;

use axum::extract::State;
use jiff::Timestamp;
use rendezvous_client_core::{
    dispatch::{TelephoneCpr, TelephoneCprQuestion},
    ids::UnitId,
};
use serde::Deserialize;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    attendance::{self, ChosenPatient, PatientChoice},
    incident::{Incident, MissionAnnouncement, MissionNumber, RadioStatus},
    reports::{self, AssignmentRequest, StatusTime},
    views::{self, DispatchMission, DispatchUnit, UnitAlarm},
};
use crate::{
    App, Context,
    access::{Device, Dispatcher},
    extract::{Json, Path, Query},
    problem::Result,
    store::{Tx, audit::Actor},
};

pub fn routes() -> OpenApiRouter<App> {
    // utoipa collects the schemas of bodies, but not those of parameters.
    #[derive(utoipa::OpenApi)]
    #[openapi(components(schemas(RadioStatus)))]
    struct Parameters;

    OpenApiRouter::with_openapi(<Parameters as utoipa::OpenApi>::openapi())
        .routes(routes!(list_units))
        .routes(routes!(list_missions))
        .routes(routes!(get_mission, announce_mission))
        .routes(routes!(assign_unit, unassign_unit))
        .routes(routes!(report_status, clear_status))
        .routes(routes!(report_telephone_cpr))
        .routes(routes!(telephone_cpr_rules))
        .routes(routes!(list_alarms))
        .routes(routes!(choose_patient))
}

type Answer = Result<Json<DispatchMission>>;

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct MissionSearch {
    /// A part of the mission number.
    search: Option<String>,
}

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct OfPatient {
    /// Counted from 1, which is the default.
    patient: Option<u32>,
}

#[derive(Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
struct StatusReport {
    /// Without it, the time of the first such request.
    #[schema(value_type = Option<String>, format = DateTime)]
    at: Option<Timestamp>,
}

/// Runs a report, and answers the mission as it then stands.
async fn report(
    app: App,
    Dispatcher(account): Dispatcher,
    number: &str,
    work: impl FnOnce(&mut Tx, &Context, &Actor, MissionNumber) -> Result<Incident> + Send + 'static,
) -> Answer {
    let number = MissionNumber::parse(number)?;
    app.write(move |tx, cx| {
        work(tx, cx, &account.actor(), number).and_then(|incident| views::incident(tx, incident))
    })
    .await
    .map(Json)
}

/// The units that can be assigned.
#[utoipa::path(get, path = "/api/v1/dispatch/units", tag = "dispatch", responses((status = 200, body = Vec<DispatchUnit>)))]
async fn list_units(_: Dispatcher, State(app): State<App>) -> Result<Json<Vec<DispatchUnit>>> {
    app.read(|tx, _| views::units(tx)).await.map(Json)
}

/// The 50 latest missions.
#[utoipa::path(get, path = "/api/v1/dispatch/missions", tag = "dispatch", params(MissionSearch),
    responses((status = 200, body = Vec<DispatchMission>)))]
async fn list_missions(
    _: Dispatcher,
    State(app): State<App>,
    Query(query): Query<MissionSearch>,
) -> Result<Json<Vec<DispatchMission>>> {
    app.read(move |tx, _| views::latest_incidents(tx, &query.search.unwrap_or_default())).await.map(Json)
}

/// What the control centre has reported of a mission.
#[utoipa::path(get, path = "/api/v1/dispatch/missions/{number}", tag = "dispatch",
    params(("number" = String, Path)), responses((status = 200, body = DispatchMission)))]
async fn get_mission(_: Dispatcher, State(app): State<App>, Path(number): Path<String>) -> Answer {
    let number = MissionNumber::parse(&number)?;
    app.read(move |tx, _| reports::find(tx, &number).and_then(|incident| views::incident(tx, incident)))
        .await
        .map(Json)
}

/// Announces a mission, or corrects it. Safe to repeat.
#[utoipa::path(put, path = "/api/v1/dispatch/missions/{number}", tag = "dispatch", params(("number" = String, Path)),
    request_body = MissionAnnouncement, responses((status = 200, body = DispatchMission)))]
async fn announce_mission(
    caller: Dispatcher,
    State(app): State<App>,
    Path(number): Path<String>,
    Json(announcement): Json<MissionAnnouncement>,
) -> Answer {
    report(app, caller, &number, |tx, cx, actor, number| {
        reports::announce(tx, cx, actor, number, announcement)
    })
    .await
}

/// Assigns a unit, at once or later. Its devices get the record. Safe to repeat.
#[utoipa::path(put, path = "/api/v1/dispatch/missions/{number}/units/{unit}", tag = "dispatch",
    params(("number" = String, Path), ("unit" = String, Path)),
    request_body = AssignmentRequest, responses((status = 200, body = DispatchMission)))]
async fn assign_unit(
    caller: Dispatcher,
    State(app): State<App>,
    Path((number, unit)): Path<(String, UnitId)>,
    Json(request): Json<AssignmentRequest>,
) -> Answer {
    report(app, caller, &number, move |tx, cx, actor, number| {
        reports::assign(tx, cx, actor, &number, &unit, request)
    })
    .await
}

/// Takes back a unit that was assigned by mistake, unless its crew has begun to document. Safe to repeat.
#[utoipa::path(delete, path = "/api/v1/dispatch/missions/{number}/units/{unit}", tag = "dispatch",
    params(("number" = String, Path), ("unit" = String, Path)), responses((status = 200, body = DispatchMission)))]
async fn unassign_unit(
    caller: Dispatcher,
    State(app): State<App>,
    Path((number, unit)): Path<(String, UnitId)>,
) -> Answer {
    report(app, caller, &number, move |tx, cx, actor, number| {
        reports::unassign(tx, cx, actor, &number, &unit)
    })
    .await
}

/// Reports when a unit left (3), reached the scene (4), began transport (7) or arrived (8). Safe to repeat.
#[utoipa::path(put, path = "/api/v1/dispatch/missions/{number}/units/{unit}/statuses/{status}", tag = "dispatch",
    params(("number" = String, Path), ("unit" = String, Path), ("status" = RadioStatus, Path)),
    request_body = StatusReport, responses((status = 200, body = DispatchMission)))]
async fn report_status(
    caller: Dispatcher,
    State(app): State<App>,
    Path((number, unit, status)): Path<(String, UnitId, RadioStatus)>,
    Json(StatusReport { at }): Json<StatusReport>,
) -> Answer {
    let time = at.map_or(StatusTime::Now, StatusTime::At);
    report(app, caller, &number, move |tx, cx, actor, number| {
        reports::report_status(tx, cx, actor, &number, &unit, status, time)
    })
    .await
}

/// Takes back a status. Safe to repeat.
#[utoipa::path(delete, path = "/api/v1/dispatch/missions/{number}/units/{unit}/statuses/{status}", tag = "dispatch",
    params(("number" = String, Path), ("unit" = String, Path), ("status" = RadioStatus, Path)),
    responses((status = 200, body = DispatchMission)))]
async fn clear_status(
    caller: Dispatcher,
    State(app): State<App>,
    Path((number, unit, status)): Path<(String, UnitId, RadioStatus)>,
) -> Answer {
    report(app, caller, &number, move |tx, cx, actor, number| {
        reports::report_status(tx, cx, actor, &number, &unit, status, StatusTime::Never)
    })
    .await
}

/// Reports the telephone CPR module by the register's field names, replacing earlier answers. Safe to repeat.
#[utoipa::path(put, path = "/api/v1/dispatch/missions/{number}/telephone-cpr", tag = "dispatch",
    params(("number" = String, Path), OfPatient),
    request_body = BTreeMap<String, String>, responses((status = 200, body = DispatchMission)))]
async fn report_telephone_cpr(
    caller: Dispatcher,
    State(app): State<App>,
    Path(number): Path<String>,
    Query(OfPatient { patient }): Query<OfPatient>,
    Json(answers): Json<BTreeMap<String, Option<String>>>,
) -> Answer {
    let answers = answers.into_iter().map(|(field, answer)| (field, answer.unwrap_or_default())).collect();
    report(app, caller, &number, move |tx, cx, actor, number| {
        reports::report_telephone_cpr(tx, cx, actor, &number, patient.unwrap_or(1), &answers)
    })
    .await
}

/// The fields, codes and conditions of the telephone CPR module.
#[utoipa::path(get, path = "/api/v1/dispatch/telephone-cpr", tag = "dispatch", responses((status = 200, body = Vec<TelephoneCprQuestion>)))]
async fn telephone_cpr_rules(_: Dispatcher) -> Json<Vec<TelephoneCprQuestion>> {
    Json(TelephoneCpr::module().questions())
}

/// The missions that the device's unit was assigned to in the last 12 hours.
#[utoipa::path(get, path = "/api/v1/device/alarms", tag = "dispatch", responses((status = 200, body = Vec<UnitAlarm>)))]
async fn list_alarms(device: Device, State(app): State<App>) -> Result<Json<Vec<UnitAlarm>>> {
    app.read(move |tx, cx| views::alarms_of(tx, cx, &device.unit)).await.map(Json)
}

/// The crew says which of a mission's patients it attends, and joins that record. Safe to repeat.
#[utoipa::path(post, path = "/api/v1/device/alarms/{number}/patients", tag = "dispatch",
    params(("number" = String, Path)), request_body = PatientChoice, responses((status = 200, body = ChosenPatient)))]
async fn choose_patient(
    device: Device,
    State(app): State<App>,
    Path(number): Path<String>,
    Json(choice): Json<PatientChoice>,
) -> Result<Json<ChosenPatient>> {
    let number = MissionNumber::parse(&number)?;
    app.write(move |tx, cx| attendance::choose(tx, cx, &device, &number, &choice)).await.map(Json)
}
