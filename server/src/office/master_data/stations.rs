use axum::extract::State;
use serde::Deserialize;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{Seen, changes, log_change, own_stations};
use crate::{
    App, Context,
    access::{Admin, Office, tokens},
    extract::{Json, Path},
    office::input::{self, taken},
    problem::{CONFLICT, NOT_FOUND, Result, invalid},
    spreadsheet::fold,
    store::{Tx, accounts::Account, fleet::Station},
};

const MOST_FAVOURITES: usize = 24;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(list, add))
        .routes(routes!(change))
        .routes(routes!(set_favourite_drugs))
}

#[derive(Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct StationForm {
    name: String,
    projekt_id: String,
    leitstelle: String,
    /// `NA` or `RD`.
    protocol_type: String,
    #[serde(default)]
    retired: bool,
    #[ts(skip)]
    expected: Option<Seen>,
}

#[derive(Deserialize, utoipa::ToSchema)]
struct FavouritesForm {
    favourite_drugs: Vec<String>,
    expected: Option<Seen>,
}

/// The caller's stations.
#[utoipa::path(get, path = "/api/v1/stations", tag = "office", responses((status = 200, body = Vec<Station>)))]
async fn list(Office(account): Office, State(app): State<App>) -> Result<Json<Vec<Station>>> {
    app.read(move |tx, _| own_stations(tx, &account)).await.map(Json)
}

/// Adds a station.
#[utoipa::path(post, path = "/api/v1/stations", tag = "office", request_body = StationForm,
    responses((status = 200, body = Station)))]
async fn add(
    Admin(account): Admin,
    State(app): State<App>,
    Json(form): Json<StationForm>,
) -> Result<Json<Station>> {
    app.write(move |tx, cx| save(tx, cx, &account, None, &form)).await.map(Json)
}

/// Changes or retires a station. Records that have begun keep the master data that they copied.
#[utoipa::path(put, path = "/api/v1/stations/{id}", tag = "office", params(("id" = String, Path)),
    request_body = StationForm, responses((status = 200, body = Station)))]
async fn change(
    Admin(account): Admin,
    State(app): State<App>,
    Path(id): Path<String>,
    Json(form): Json<StationForm>,
) -> Result<Json<Station>> {
    app.write(move |tx, cx| save(tx, cx, &account, Some(&id), &form)).await.map(Json)
}

/// Sets the drug terms that the station's tablets offer first, in this order.
#[utoipa::path(put, path = "/api/v1/stations/{id}/favourite-drugs", tag = "office", params(("id" = String, Path)),
    request_body = FavouritesForm, responses((status = 200, body = Station)))]
async fn set_favourite_drugs(
    Office(account): Office,
    State(app): State<App>,
    Path(id): Path<String>,
    Json(form): Json<FavouritesForm>,
) -> Result<Json<Station>> {
    app.write(move |tx, cx| save_favourites(tx, cx, &account, &id, form)).await.map(Json)
}

fn own_station(tx: &mut Tx, account: &Account, id: &str) -> Result<Station> {
    let station = tx.station(id)?.filter(|station| account.is_in_charge_of(&station.id));
    station.ok_or_else(|| NOT_FOUND.because("there is no such station"))
}

fn save(
    tx: &mut Tx,
    cx: &Context,
    account: &Account,
    id: Option<&str>,
    form: &StationForm,
) -> Result<Station> {
    let before = id.map(|id| own_station(tx, account, id)).transpose()?;
    let station = Station {
        id: id.map_or_else(|| tokens::new_id("st"), String::from),
        name: input::name("name", &form.name)?,
        projekt_id: input::name("projekt_id", &form.projekt_id)?,
        leitstelle: input::name("leitstelle", &form.leitstelle)?,
        protocol_type: input::code(cx, "protocol_type", "Protokolltyp", &form.protocol_type)?,
        favourite_drugs: before.as_ref().map(|before| before.favourite_drugs.clone()).unwrap_or_default(),
        retired: form.retired,
    };
    if !station.projekt_id.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(invalid("projekt_id", "has more than digits", "Die ProjektID besteht nur aus Ziffern."));
    }
    let has_new_id = before.as_ref().is_none_or(|before| before.projekt_id != station.projekt_id);
    for other in tx.stations()?.iter().filter(|other| other.id != station.id) {
        if fold(&other.name) == fold(&station.name) {
            return Err(taken("name", format!("Die Wache „{}“ gibt es schon.", other.name)));
        }
        let disagrees =
            (&other.leitstelle, &other.protocol_type) != (&station.leitstelle, &station.protocol_type);
        if has_new_id && other.projekt_id == station.projekt_id && disagrees {
            let Station { name, leitstelle, protocol_type, .. } = other;
            let german = format!(
                "Diese ProjektID gehört zu „{name}“ (Leitstelle {leitstelle}, Protokolltyp {protocol_type})."
            );
            return Err(taken("projekt_id", german));
        }
    }
    if station.retired
        && let Some(vehicle) =
            tx.vehicles()?.iter().find(|vehicle| vehicle.station == station.id && !vehicle.retired)
    {
        let german = format!("„{}“ ist noch im Dienst. Bitte zuerst die Fahrzeuge stilllegen.", vehicle.name);
        return Err(CONFLICT.because("the station has vehicles in service").in_german(german));
    }
    store(tx, cx, account, before, station, form.expected.as_ref())
}

fn save_favourites(
    tx: &mut Tx,
    cx: &Context,
    account: &Account,
    id: &str,
    FavouritesForm { favourite_drugs: terms, expected }: FavouritesForm,
) -> Result<Station> {
    let before = own_station(tx, account, id)?;
    if terms.len() > MOST_FAVOURITES {
        let german = format!("Erlaubt sind höchstens {MOST_FAVOURITES} Favoriten.");
        return Err(invalid("favourite_drugs", &format!("has more than {MOST_FAVOURITES} terms"), german));
    }
    let mut favourite_drugs = Vec::new();
    for term in terms {
        if !cx.rulebook.terms.iter().any(|known| known.term == term && known.field != "Diagnose") {
            let german = format!("„{term}“ steht nicht in der Liste der Medikamente und Infusionen.");
            return Err(invalid("favourite_drugs", "has a term that is no drug", german));
        }
        if !favourite_drugs.contains(&term) {
            favourite_drugs.push(term);
        }
    }
    store(tx, cx, account, Some(before.clone()), Station { favourite_drugs, ..before }, expected.as_ref())
}

fn store(
    tx: &mut Tx,
    cx: &Context,
    account: &Account,
    before: Option<Station>,
    station: Station,
    expected: Option<&Seen>,
) -> Result<Station> {
    let changed = changes(before.as_ref(), &station, expected)?;
    tx.save_station(&station)?;
    log_change(tx, cx, account, ("station", &station.id), changed)?;
    Ok(station)
}
