use axum::extract::State;
use rendezvous_client_core::UnitId;
use serde::Deserialize;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{Seen, changes, chosen_station, log_change};
use crate::{
    App, Context,
    access::Office,
    extract::{Json, Path},
    office::input::{self, taken},
    problem::{CONFLICT, NOT_FOUND, Result, invalid},
    spreadsheet::fold,
    store::{Tx, accounts::Account, fleet::Vehicle, tokens::TokenKind},
};

/// Entries name these as their writer, so no vehicle may have them as its id.
const OTHER_WRITERS: [&str; 4] = ["office", "dispatch", "hospital", "server"];
const LONGEST_STEM: usize = 40;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(list, add)).routes(routes!(change))
}

#[derive(Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct VehicleForm {
    pub station: String,
    pub name: String,
    /// A code of `Rettungsmittel`.
    pub vehicle_type: String,
    #[serde(default)]
    pub retired: bool,
    #[ts(skip)]
    pub expected: Option<Seen>,
}

/// The vehicles of the caller's stations.
#[utoipa::path(get, path = "/api/v1/vehicles", tag = "office", responses((status = 200, body = Vec<Vehicle>)))]
async fn list(Office(account): Office, State(app): State<App>) -> Result<Json<Vec<Vehicle>>> {
    app.read(move |tx, _| own_vehicles(tx, &account)).await.map(Json)
}

/// Adds a vehicle. Its id is made from its name, and stays when the name changes.
#[utoipa::path(post, path = "/api/v1/vehicles", tag = "office", request_body = VehicleForm,
    responses((status = 200, body = Vehicle)))]
async fn add(
    Office(account): Office,
    State(app): State<App>,
    Json(form): Json<VehicleForm>,
) -> Result<Json<Vehicle>> {
    app.write(move |tx, cx| save(tx, cx, &account, None, &form)).await.map(Json)
}

/// Changes or retires a vehicle.
#[utoipa::path(put, path = "/api/v1/vehicles/{id}", tag = "office", params(("id" = UnitId, Path)),
    request_body = VehicleForm, responses((status = 200, body = Vehicle)))]
async fn change(
    Office(account): Office,
    State(app): State<App>,
    Path(id): Path<UnitId>,
    Json(form): Json<VehicleForm>,
) -> Result<Json<Vehicle>> {
    app.write(move |tx, cx| save(tx, cx, &account, Some(&id), &form)).await.map(Json)
}

pub fn own_vehicles(tx: &mut Tx, account: &Account) -> Result<Vec<Vehicle>> {
    Ok(tx.vehicles()?.into_iter().filter(|vehicle| account.is_in_charge_of(&vehicle.station)).collect())
}

pub fn own_vehicle(tx: &mut Tx, account: &Account, id: &UnitId) -> Result<Vehicle> {
    let vehicle = tx.vehicle(id)?.filter(|vehicle| account.is_in_charge_of(&vehicle.station));
    vehicle.ok_or_else(|| NOT_FOUND.because("there is no such vehicle"))
}

pub fn save(
    tx: &mut Tx,
    cx: &Context,
    account: &Account,
    id: Option<&UnitId>,
    form: &VehicleForm,
) -> Result<Vehicle> {
    let before = id.map(|id| own_vehicle(tx, account, id)).transpose()?;
    let station = chosen_station(tx, account, &form.station, !form.retired)?.id;
    // Who may read a record follows from its vehicles' stations.
    if before.as_ref().is_some_and(|before| before.station != station) {
        let german = "Ein Fahrzeug bleibt mit seinen Protokollen bei seiner Wache. Bitte dort neu anlegen.";
        return Err(invalid("station", "cannot change; add a new vehicle there", german));
    }
    let name = input::name("name", &form.name)?;
    let vehicle_type = input::code(cx, "vehicle_type", "Rettungsmittel", &form.vehicle_type)?;
    let mut neighbours = tx.vehicles_of(&station)?.into_iter().filter(|other| Some(&other.id) != id);
    if let Some(other) = neighbours.find(|other| call_sign(&other.name) == call_sign(&name)) {
        let state = if other.retired { " (stillgelegt)" } else { "" };
        return Err(taken("name", format!("An dieser Wache gibt es „{}“ schon{state}.", other.name)));
    }
    let id = id.cloned().map_or_else(|| free_id(tx, &name), Ok)?;
    let vehicle = Vehicle { id, station, name, vehicle_type, retired: form.retired };
    let changed = changes(before.as_ref(), &vehicle, form.expected.as_ref())?;
    if vehicle.retired {
        // Revoking here would strand what a tablet has not sent, so it is a step of its own.
        if let Some(device) = tx.devices()?.iter().find(|device| device.unit == vehicle.id && !device.revoked)
        {
            let german = format!("Das Gerät „{}“ ist noch angemeldet. Bitte zuerst sperren.", device.name);
            return Err(CONFLICT.because("the vehicle has a device that is not revoked").in_german(german));
        }
        tx.remove_tokens_of(vehicle.id.as_str(), TokenKind::Enrolment)?;
    }
    tx.save_vehicle(&vehicle)?;
    log_change(tx, cx, account, ("vehicle", vehicle.id.as_str()), changed)?;
    Ok(vehicle)
}

/// A name for comparing. Separators count, though not which they are: `1/83-11` is not `18/3-11`.
pub fn call_sign(name: &str) -> String {
    let words = name.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    words.map(fold).collect::<Vec<_>>().join("-")
}

/// `rtw-1` for "RTW 1", or `rtw-1_2` if that is taken.
fn free_id(tx: &mut Tx, name: &str) -> Result<UnitId> {
    let ascii: String = call_sign(name).chars().filter(char::is_ascii).take(LONGEST_STEM).collect();
    let stem = Some(ascii.trim_matches('-')).filter(|stem| !stem.is_empty()).unwrap_or("unit");
    let candidates = std::iter::once(stem.to_owned()).chain((2..).map(|number| format!("{stem}_{number}")));
    for id in candidates.filter_map(|id| id.parse::<UnitId>().ok()) {
        if !OTHER_WRITERS.contains(&id.as_str()) && tx.vehicle(&id)?.is_none() {
            return Ok(id);
        }
    }
    unreachable!("the candidates never end")
}
