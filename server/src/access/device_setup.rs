//! What a device needs to know to work offline.

use std::collections::BTreeMap;

use rendezvous_client_core::ids::UnitId;
use serde::{Deserialize, Serialize};

use super::Device;
use crate::{
    Context,
    problem::{NOT_FOUND, Result},
    store::{
        Tx,
        fleet::{PinKey, StaffMember},
    },
};

#[derive(Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct DeviceSetup {
    /// The server's clock, in RFC 3339.
    pub now: String,
    pub device: String,
    pub demo: bool,
    pub profile: String,
    pub time_zone: String,
    pub rulebook_version: String,
    pub keep_hours: u32,
    pub unit: OwnUnit,
    /// The vehicles of the same Leitstelle.
    pub units: Vec<UnitName>,
    pub staff: Vec<CrewMember>,
    pub hospitals: Vec<Destination>,
    pub favourite_drugs: Vec<String>,
}

#[derive(Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct OwnUnit {
    pub id: UnitId,
    pub name: String,
    /// Master data by MIND field, and the names of the time, to copy into a record on joining.
    pub fields: BTreeMap<String, String>,
}

#[derive(Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct UnitName {
    pub id: UnitId,
    pub name: String,
}

#[derive(Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct CrewMember {
    pub id: String,
    pub name: String,
    pub fields: BTreeMap<String, String>,
    pub pin: Option<PinKey>,
}

#[derive(Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct Destination {
    pub id: String,
    pub name: String,
    pub nummer_zk: String,
    /// Whether anybody there can see a pre-notification.
    pub has_board: bool,
}

fn fields<const N: usize>(values: [(&str, Option<String>); N]) -> BTreeMap<String, String> {
    values.into_iter().filter_map(|(field, value)| Some((field.to_owned(), value?))).collect()
}

pub fn device_setup(tx: &mut Tx, cx: &Context, device: Device) -> Result<DeviceSetup> {
    let unknown = || NOT_FOUND.because("the device's vehicle is unknown");
    let vehicle = tx.vehicle(&device.unit)?.ok_or_else(unknown)?;
    let station = tx.station(&vehicle.station)?.ok_or_else(unknown)?;
    let has_physician = station.protocol_type == "NA";
    let crew_member = |StaffMember { id, name, qualification, specialty, origin, pin, .. }| CrewMember {
        id,
        name,
        pin,
        fields: fields([
            ("StatusPersonal", Some(qualification)),
            ("Notarzt", specialty.filter(|_| has_physician)),
            ("NotarztHerkunft", origin.filter(|_| has_physician)),
        ]),
    };
    let boards = tx.hospitals_with_board()?;
    let hospitals =
        tx.hospitals()?.into_iter().filter(|hospital| !hospital.retired).map(|hospital| Destination {
            has_board: boards.contains(&hospital.id),
            id: hospital.id,
            name: hospital.name,
            nummer_zk: hospital.nummer_zk,
        });
    let neighbours = tx.vehicles_of_leitstelle(&station.leitstelle)?.into_iter();
    Ok(DeviceSetup {
        now: cx.now.to_string(),
        device: device.id,
        demo: tx.is_demo()?,
        profile: cx.settings.profile.clone(),
        time_zone: cx.settings.time_zone_name().to_owned(),
        rulebook_version: cx.rulebook.version.clone(),
        keep_hours: cx.settings.keep_hours,
        units: neighbours.map(|vehicle| UnitName { id: vehicle.id, name: vehicle.name }).collect(),
        staff: tx
            .staff_of(&station.id)?
            .into_iter()
            .filter(|member| !member.retired)
            .map(crew_member)
            .collect(),
        hospitals: hospitals.collect(),
        favourite_drugs: station.favourite_drugs,
        unit: OwnUnit {
            id: vehicle.id,
            name: vehicle.name.clone(),
            fields: fields([
                ("Protokolltyp", Some(station.protocol_type)),
                ("ProjektID", Some(station.projekt_id)),
                ("Leitstelle", Some(station.leitstelle)),
                ("Rettungsmittel", Some(vehicle.vehicle_type)),
                ("vehicle-name", Some(vehicle.name)),
                ("station-name", Some(station.name)),
                ("service-name", tx.service_name()?),
            ]),
        },
    })
}
