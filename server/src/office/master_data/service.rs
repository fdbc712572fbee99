//! The name of the service, which heads its protocols.

use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{Seen, changes, log_change};
use crate::{
    App, Context,
    access::{Admin, Office},
    extract::Json,
    office::input,
    problem::Result,
    store::{Tx, accounts::Account},
};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(show, change))
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct Service {
    /// Empty until an administrator gives one.
    name: String,
}

#[derive(Deserialize, utoipa::ToSchema)]
struct ServiceForm {
    name: String,
    expected: Option<Seen>,
}

/// The service that runs this installation.
#[utoipa::path(get, path = "/api/v1/service", tag = "office", responses((status = 200, body = Service)))]
async fn show(_: Office, State(app): State<App>) -> Result<Json<Service>> {
    app.read(|tx, _| stored(tx)).await.map(Json)
}

/// Names the service. Records that have begun keep the name that they copied.
#[utoipa::path(put, path = "/api/v1/service", tag = "office", request_body = ServiceForm,
    responses((status = 200, body = Service)))]
async fn change(
    Admin(account): Admin,
    State(app): State<App>,
    Json(form): Json<ServiceForm>,
) -> Result<Json<Service>> {
    app.write(move |tx, cx| save(tx, cx, &account, &form)).await.map(Json)
}

fn stored(tx: &mut Tx) -> Result<Service> {
    Ok(Service { name: tx.service_name()?.unwrap_or_default() })
}

fn save(tx: &mut Tx, cx: &Context, account: &Account, form: &ServiceForm) -> Result<Service> {
    let service = Service { name: input::name("name", &form.name)? };
    let changed = changes(Some(&stored(tx)?), &service, form.expected.as_ref())?;
    tx.save_service_name(&service.name)?;
    log_change(tx, cx, account, ("what", "service"), changed)?;
    Ok(service)
}
