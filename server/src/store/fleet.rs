//! Stations, vehicles, staff, hospitals and devices.

use jiff::Timestamp;
use rendezvous_client_core::ids::UnitId;
use serde::{Deserialize, Serialize};

use super::{Result, Tx, names::Bearer, value::Json};

#[derive(Clone, Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct Station {
    pub id: String,
    pub name: String,
    pub projekt_id: String,
    pub leitstelle: String,
    /// `NA` or `RD`: the registry gives each ProjektID one of them.
    pub protocol_type: String,
    pub favourite_drugs: Vec<String>,
    pub retired: bool,
}

/// A unit. `vehicle_type` is a code of `Rettungsmittel`.
#[derive(Clone, Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct Vehicle {
    pub id: UnitId,
    pub station: String,
    pub name: String,
    pub vehicle_type: String,
    pub retired: bool,
}

#[derive(Clone, Debug)]
pub struct StaffMember {
    pub id: String,
    pub station: String,
    pub name: String,
    /// Codes of `StatusPersonal`, `Notarzt` and `NotarztHerkunft`.
    pub qualification: String,
    pub specialty: Option<String>,
    pub origin: Option<String>,
    pub pin: Option<PinKey>,
    pub retired: bool,
}

/// PBKDF2-HMAC-SHA256 of a PIN, in hex. A device wraps its data key with it.
#[derive(Clone, Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct PinKey {
    pub salt: String,
    pub iterations: u32,
    pub key: String,
}

#[derive(Clone, Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct Hospital {
    pub id: String,
    pub name: String,
    pub nummer_zk: String,
    pub retired: bool,
}

#[derive(Clone, Debug)]
pub struct DeviceRow {
    pub id: String,
    pub unit: UnitId,
    pub name: String,
    pub enrolled_at: Timestamp,
    pub last_seen: Option<Timestamp>,
    pub app_version: Option<String>,
    pub revoked: bool,
}

from_row!(Station { id, name, projekt_id, leitstelle, protocol_type, favourite_drugs: Json, retired });
from_row!(Vehicle { id, station, name, vehicle_type, retired });
from_row!(StaffMember { id, station, name, qualification, specialty, origin, pin: Json, retired });
from_row!(Hospital { id, name, nummer_zk, retired });
from_row!(DeviceRow { id, unit, name, enrolled_at, last_seen, app_version, revoked });

const STATIONS: (&str, &str) =
    ("stations", "id, name, projekt_id, leitstelle, protocol_type, favourite_drugs, retired");
const UNITS: (&str, &str) = ("units", "id, station, name, vehicle_type, retired");
const STAFF: (&str, &str) = ("staff", "id, station, name, qualification, specialty, origin, pin, retired");
const HOSPITALS: (&str, &str) = ("hospitals", "id, name, nummer_zk, retired");
const DEVICES: (&str, &str) = ("devices", "id, unit, name, enrolled_at, last_seen, app_version, revoked");

pub(super) fn select((table, columns): (&str, &str), rest: &str) -> String {
    format!("SELECT {columns} FROM {table} {rest}")
}

/// Inserts a row, or replaces the one with its `id`.
pub(super) fn upsert((table, columns): (&str, &str)) -> String {
    let names = || columns.split(", ");
    let parameters: Vec<_> = (1..=names().count()).map(|number| format!("${number}")).collect();
    let updates: Vec<_> = names().skip(1).map(|name| format!("{name} = excluded.{name}")).collect();
    let (parameters, updates) = (parameters.join(", "), updates.join(", "));
    format!("INSERT INTO {table} ({columns}) VALUES ({parameters}) ON CONFLICT (id) DO UPDATE SET {updates}")
}

impl Tx<'_> {
    pub fn stations(&mut self) -> Result<Vec<Station>> {
        self.rows(&select(STATIONS, "ORDER BY name"), args![])
    }

    pub fn station(&mut self, id: &str) -> Result<Option<Station>> {
        self.row(&select(STATIONS, "WHERE id = $1"), args![id])
    }

    pub fn save_station(&mut self, station: &Station) -> Result<()> {
        let Station { id, name, projekt_id, leitstelle, protocol_type, favourite_drugs, retired } = station;
        self.keep_former_name(Bearer::Station, id, name, None)?;
        let favourites = Json(favourite_drugs);
        self.run(
            &upsert(STATIONS),
            args![id, name, projekt_id, leitstelle, protocol_type, favourites, retired],
        )
    }

    pub fn vehicles(&mut self) -> Result<Vec<Vehicle>> {
        self.rows(&select(UNITS, "ORDER BY name"), args![])
    }

    pub fn vehicles_of(&mut self, station: &str) -> Result<Vec<Vehicle>> {
        self.rows(&select(UNITS, "WHERE station = $1 ORDER BY name"), args![station])
    }

    pub fn vehicle(&mut self, id: &UnitId) -> Result<Option<Vehicle>> {
        self.row(&select(UNITS, "WHERE id = $1"), args![id])
    }

    /// The vehicles that a crew of this Leitstelle usually meets.
    pub fn vehicles_of_leitstelle(&mut self, leitstelle: &str) -> Result<Vec<Vehicle>> {
        let rest = "WHERE station IN (SELECT id FROM stations WHERE leitstelle = $1) ORDER BY name";
        self.rows(&select(UNITS, rest), args![leitstelle])
    }

    pub fn save_vehicle(&mut self, vehicle: &Vehicle) -> Result<()> {
        let Vehicle { id, station, name, vehicle_type, retired } = vehicle;
        self.keep_former_name(Bearer::Vehicle, id.as_str(), name, None)?;
        self.run(&upsert(UNITS), args![id, station, name, vehicle_type, retired])
    }

    pub fn staff_of(&mut self, station: &str) -> Result<Vec<StaffMember>> {
        self.rows(&select(STAFF, "WHERE station = $1 ORDER BY name"), args![station])
    }

    pub fn staff_member(&mut self, id: &str) -> Result<Option<StaffMember>> {
        self.row(&select(STAFF, "WHERE id = $1"), args![id])
    }

    pub fn save_staff_member(&mut self, member: &StaffMember) -> Result<()> {
        let StaffMember { id, station, name, qualification, specialty, origin, pin, retired } = member;
        self.keep_former_name(Bearer::Staff, id, name, None)?;
        self.run(
            &upsert(STAFF),
            args![id, station, name, qualification, specialty, origin, Json(pin), retired],
        )
    }

    pub fn hospitals(&mut self) -> Result<Vec<Hospital>> {
        self.rows(&select(HOSPITALS, "ORDER BY name"), args![])
    }

    pub fn hospital(&mut self, id: &str) -> Result<Option<Hospital>> {
        self.row(&select(HOSPITALS, "WHERE id = $1"), args![id])
    }

    /// The hospitals where somebody can see a pre-notification.
    pub fn hospitals_with_board(&mut self) -> Result<Vec<String>> {
        self.values(
            "SELECT DISTINCT hospital FROM accounts WHERE hospital IS NOT NULL AND disabled = 0",
            args![],
        )
    }

    pub fn save_hospital(&mut self, hospital: &Hospital) -> Result<()> {
        let Hospital { id, name, nummer_zk, retired } = hospital;
        self.keep_former_name(Bearer::Hospital, id, name, Some(nummer_zk))?;
        self.run(&upsert(HOSPITALS), args![id, name, nummer_zk, retired])
    }

    pub fn devices(&mut self) -> Result<Vec<DeviceRow>> {
        self.rows(&select(DEVICES, "ORDER BY unit, enrolled_at"), args![])
    }

    pub fn device(&mut self, id: &str) -> Result<Option<DeviceRow>> {
        self.row(&select(DEVICES, "WHERE id = $1"), args![id])
    }

    pub fn save_device(&mut self, device: &DeviceRow) -> Result<()> {
        let DeviceRow { id, unit, name, enrolled_at, last_seen, app_version, revoked } = device;
        self.run(&upsert(DEVICES), args![id, unit, name, enrolled_at, last_seen, app_version, revoked])
    }

    pub fn note_device_seen(&mut self, id: &str, at: Timestamp, app_version: Option<&str>) -> Result<()> {
        let sql = "UPDATE devices SET last_seen = $2, app_version = COALESCE($3, app_version) WHERE id = $1";
        self.run(sql, args![id, at, app_version])
    }
}
