//! A mission as the control centre and the tablets see it. Neither view holds anything from a record.

use std::collections::BTreeMap;

use jiff::SignedDuration;
use rendezvous_client_core::ids::UnitId;
use serde::Serialize;
use ts_rs::TS;
use utoipa::ToSchema;

use super::{
    attendance,
    incident::{Incident, MissionAnnouncement, MissionNumber, MissionReading, RadioStatus},
    reports,
};
use crate::{Context, problem::Result, store::Tx};

const MISSIONS_LISTED: usize = 50;
/// A shift.
const ALARMS_SHOWN_FOR: SignedDuration = SignedDuration::from_hours(12);

#[derive(Serialize, ToSchema, TS)]
#[ts(export)]
pub struct DispatchMission {
    number: MissionNumber,
    announcement: MissionAnnouncement,
    reading: MissionReading,
    patients: Vec<DispatchPatient>,
    units: Vec<DispatchAssignment>,
}

#[derive(Serialize, ToSchema, TS)]
#[ts(export)]
pub struct DispatchPatient {
    number: u32,
    /// Empty until it is reported.
    telephone_cpr: BTreeMap<String, String>,
}

#[derive(Serialize, ToSchema, TS)]
#[ts(export)]
pub struct DispatchAssignment {
    unit: UnitId,
    name: String,
    physician: bool,
    order_number: String,
    alarmed_at: String,
    requested_later: Option<bool>,
    statuses: BTreeMap<RadioStatus, String>,
    /// Empty until somebody has chosen.
    patients: Vec<u32>,
}

#[derive(Serialize, ToSchema, TS)]
#[ts(export)]
pub struct DispatchUnit {
    id: UnitId,
    name: String,
    station: String,
    physician: bool,
}

#[derive(Serialize, ToSchema, TS)]
#[ts(export)]
pub struct UnitAlarm {
    number: MissionNumber,
    alarmed_at: String,
    #[serde(flatten)]
    reading: MissionReading,
    patients: Vec<AlarmPatient>,
}

#[derive(Serialize, ToSchema, TS)]
#[ts(export)]
pub struct AlarmPatient {
    number: u32,
    /// The names of the other units with this patient.
    units: Vec<String>,
    /// Whether the caller's unit is.
    attended: bool,
}

fn name_of(tx: &mut Tx, unit: &UnitId) -> Result<String> {
    Ok(tx.vehicle(unit)?.map_or_else(|| unit.to_string(), |vehicle| vehicle.name))
}

pub fn incident(tx: &mut Tx, incident: Incident) -> Result<DispatchMission> {
    let Incident { number, announcement, reading, patients, assignments, .. } = incident;
    let mut units = Vec::new();
    for assignment in assignments {
        units.push(DispatchAssignment {
            name: name_of(tx, &assignment.unit)?,
            unit: assignment.unit,
            physician: assignment.physician,
            order_number: assignment.order_number,
            alarmed_at: assignment.alarmed_at.to_string(),
            requested_later: assignment.requested_later,
            statuses: assignment.statuses.into_iter().map(|(status, at)| (status, at.to_string())).collect(),
            patients: assignment.patients.into_keys().collect(),
        });
    }
    let patients =
        patients.into_iter().map(|it| DispatchPatient { number: it.number, telephone_cpr: it.telephone_cpr });
    Ok(DispatchMission { number, announcement, reading, patients: patients.collect(), units })
}

pub fn latest_incidents(tx: &mut Tx, search: &str) -> Result<Vec<DispatchMission>> {
    let numbers = tx.latest_incidents(&search.trim().to_uppercase(), MISSIONS_LISTED)?;
    numbers.iter().map(|number| reports::find(tx, number).and_then(|found| incident(tx, found))).collect()
}

pub fn units(tx: &mut Tx) -> Result<Vec<DispatchUnit>> {
    let stations = tx.stations()?;
    let in_service = tx.vehicles()?.into_iter().filter(|vehicle| !vehicle.retired);
    Ok(in_service
        .filter_map(|vehicle| {
            let station = stations.iter().find(|station| station.id == vehicle.station)?;
            let physician = station.protocol_type == "NA";
            Some(DispatchUnit {
                id: vehicle.id,
                name: vehicle.name,
                station: station.name.clone(),
                physician,
            })
        })
        .collect())
}

pub fn alarms_of(tx: &mut Tx, cx: &Context, unit: &UnitId) -> Result<Vec<UnitAlarm>> {
    let mut alarms = Vec::new();
    for number in tx.incidents_of_unit(unit, cx.now - ALARMS_SHOWN_FOR)? {
        let mut incident = reports::find(tx, &number)?;
        let alarmed_at = incident.assignment(unit)?.alarmed_at.to_string();
        let mut patients = Vec::new();
        for number in incident.patients.iter().map(|patient| patient.number) {
            let others = incident.attending(number).filter(|other| other.unit != *unit);
            let units = others.map(|other| name_of(tx, &other.unit)).collect::<Result<_>>()?;
            patients.push(AlarmPatient {
                number,
                units,
                attended: attendance::attends(tx, &incident, unit, number)?,
            });
        }
        alarms.push(UnitAlarm { number, alarmed_at, reading: incident.reading, patients });
    }
    Ok(alarms)
}
