//! The tablets of the office's vehicles.

use std::collections::BTreeSet;

use axum::{extract::State, http::StatusCode};
use rendezvous_client_core::UnitId;
use serde::{Deserialize, Serialize};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    input,
    master_data::vehicles::{own_vehicle, own_vehicles},
};
use crate::{
    App, Context,
    access::{Office, devices, tokens},
    extract::{Json, Path},
    problem::{CONFLICT, NOT_FOUND, Result},
    store::{Tx, accounts::Account, fleet::DeviceRow, tokens::TokenKind},
};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(list)).routes(routes!(offer_enrolment)).routes(routes!(revoke))
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[serde(rename_all = "kebab-case")]
#[ts(export)]
#[schema(as = DeviceStanding)]
enum DeviceState {
    Active,
    /// Silent for so long that it must enrol again.
    Expired,
    Revoked,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct DeviceListing {
    id: String,
    unit: UnitId,
    name: String,
    enrolled_at: String,
    last_seen: Option<String>,
    app_version: Option<String>,
    #[serde(rename = "standing")]
    state: DeviceState,
}

#[derive(Deserialize, utoipa::ToSchema)]
struct EnrolmentRequest {
    /// What the office calls the tablet.
    name: String,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct EnrolmentOffer {
    code: String,
    expires_at: Option<String>,
}

/// The devices of the caller's stations.
#[utoipa::path(get, path = "/api/v1/devices", tag = "office", responses((status = 200, body = Vec<DeviceListing>)))]
async fn list(Office(account): Office, State(app): State<App>) -> Result<Json<Vec<DeviceListing>>> {
    app.read(move |tx, cx| listings(tx, cx, &account)).await.map(Json)
}

/// Issues the one-time code that enrols a tablet. The vehicle's earlier codes stop working.
#[utoipa::path(post, path = "/api/v1/vehicles/{id}/enrolment-code", tag = "office", params(("id" = UnitId, Path)),
    request_body = EnrolmentRequest, responses((status = 200, body = EnrolmentOffer)))]
async fn offer_enrolment(
    Office(account): Office,
    State(app): State<App>,
    Path(id): Path<UnitId>,
    Json(request): Json<EnrolmentRequest>,
) -> Result<Json<EnrolmentOffer>> {
    app.write(move |tx, cx| offer(tx, cx, &account, &id, &request.name)).await.map(Json)
}

/// Revokes a device and closes its sockets. May be repeated.
#[utoipa::path(post, path = "/api/v1/devices/{id}/revocation", tag = "office", params(("id" = String, Path)),
    responses((status = 204)))]
async fn revoke(
    Office(account): Office,
    State(app): State<App>,
    Path(id): Path<String>,
) -> Result<StatusCode> {
    let revoke = app.write(move |tx, cx| {
        let unknown = || NOT_FOUND.because("there is no such device");
        let device = tx.device(&id)?.ok_or_else(unknown)?;
        tx.vehicle(&device.unit)?
            .filter(|vehicle| account.is_in_charge_of(&vehicle.station))
            .ok_or_else(unknown)?;
        if device.revoked { Ok(()) } else { devices::revoke(tx, cx, &account.actor(), &id) }
    });
    revoke.await.map(|()| StatusCode::NO_CONTENT)
}

fn own_devices(tx: &mut Tx, account: &Account) -> Result<Vec<DeviceRow>> {
    let units: BTreeSet<_> = own_vehicles(tx, account)?.into_iter().map(|vehicle| vehicle.id).collect();
    Ok(tx.devices()?.into_iter().filter(|device| units.contains(&device.unit)).collect())
}

fn listings(tx: &mut Tx, cx: &Context, account: &Account) -> Result<Vec<DeviceListing>> {
    let mut listings = Vec::new();
    for DeviceRow { id, unit, name, enrolled_at, last_seen, app_version, revoked } in
        own_devices(tx, account)?
    {
        let tokens = tx.tokens_of(&id, TokenKind::Device)?;
        let state = match tokens.iter().any(|token| token.expires_at.is_none_or(|end| end > cx.now)) {
            _ if revoked => DeviceState::Revoked,
            true => DeviceState::Active,
            false => DeviceState::Expired,
        };
        let (enrolled_at, last_seen) = (enrolled_at.to_string(), last_seen.map(|at| at.to_string()));
        listings.push(DeviceListing { id, unit, name, enrolled_at, last_seen, app_version, state });
    }
    Ok(listings)
}

fn offer(tx: &mut Tx, cx: &Context, account: &Account, unit: &UnitId, name: &str) -> Result<EnrolmentOffer> {
    if own_vehicle(tx, account, unit)?.retired {
        return Err(CONFLICT.because("the vehicle is retired").in_german("Das Fahrzeug ist stillgelegt."));
    }
    let name = input::name("name", name)?;
    tx.remove_tokens_of(unit.as_str(), TokenKind::Enrolment)?;
    let code = devices::offer_enrolment(tx, cx, &account.actor(), unit, &name)?;
    let expires_at = tokens::lifetime(TokenKind::Enrolment).map(|lifetime| (cx.now + lifetime).to_string());
    Ok(EnrolmentOffer { code, expires_at })
}
