//! Stations, vehicles, staff and hospitals. Records refer to them, so they are retired, never deleted.

mod hospitals;
mod service;
pub mod staff;
mod stations;
pub mod vehicles;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use utoipa_axum::router::OpenApiRouter;

use crate::{
    App, Context,
    problem::{Kind, Result, invalid},
    store::{Tx, accounts::Account, audit::AuditAction, fleet::Station},
};

const CHANGED_MEANWHILE: Kind = Kind::new(
    409,
    "changed-meanwhile",
    "Das hat inzwischen jemand anderes geändert. Bitte schließen und noch einmal öffnen.",
);

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .merge(service::routes())
        .merge(stations::routes())
        .merge(vehicles::routes())
        .merge(staff::routes())
        .merge(hospitals::routes())
}

pub fn own_stations(tx: &mut Tx, account: &Account) -> Result<Vec<Station>> {
    Ok(tx.stations()?.into_iter().filter(|station| account.is_in_charge_of(&station.id)).collect())
}

/// The station that a form names. Somebody else's is as unknown as one that does not exist.
fn chosen_station(tx: &mut Tx, account: &Account, id: &str, must_be_active: bool) -> Result<Station> {
    match tx.station(id)?.filter(|station| account.is_in_charge_of(&station.id)) {
        None => Err(invalid("station", "is none of the caller's", "Bitte eine Ihrer Wachen wählen.")),
        Some(station) if station.retired && must_be_active => {
            Err(invalid("station", "is retired", format!("„{}“ ist stillgelegt.", station.name)))
        }
        Some(station) => Ok(station),
    }
}

/// Some of a thing's fields, by name.
pub type Fields = serde_json::Map<String, Value>;

/// The item as the caller last saw it. With it, a change that somebody else made since is not overwritten.
#[derive(Deserialize, utoipa::ToSchema)]
#[schema(value_type = Object)]
pub struct Seen(Fields);

/// What differs between two states of a thing, with the new values. Refuses to change a value that is
/// no longer the one which the caller saw.
pub fn changes<T: Serialize>(before: Option<&T>, after: &T, seen: Option<&Seen>) -> Result<Fields> {
    let mut seen = seen.filter(|_| before.is_some()).into_iter().flat_map(|seen| &seen.0);
    let before = json!(before);
    let Value::Object(mut changed) = json!(after) else { return Ok(Fields::new()) };
    changed.retain(|key, value| key != "id" && before[key] != *value);
    match seen.find(|(key, value)| changed.contains_key(*key) && before[*key] != **value) {
        Some((key, _)) => {
            Err(CHANGED_MEANWHILE.because(format!("`{key}` is no longer what `expected` says")))
        }
        None => Ok(changed),
    }
}

/// Logs a change, which also makes the tablets fetch their master data again.
fn log_change(
    tx: &mut Tx,
    cx: &Context,
    account: &Account,
    (kind, id): (&str, &str),
    changed: Fields,
) -> Result<()> {
    if !changed.is_empty() {
        let detail = json!({ kind: id, "set": changed });
        tx.audit(cx.now, &account.actor(), AuditAction::MasterData, None, detail)?;
    }
    Ok(())
}
