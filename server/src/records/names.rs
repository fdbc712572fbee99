//! The names behind a record's ids, as they were when it first became final.

use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;
use rendezvous_client_core::ids::UnitId;
use serde::{Deserialize, Serialize};

use super::LoadedRecord;
use crate::{
    problem::Result,
    store::{Tx, fleet::Hospital, names::Bearer},
};

/// The names behind the ids in a record.
#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct RecordNames {
    pub units: Vec<Named>,
    pub staff: Vec<Named>,
    pub hospitals: Vec<Hospital>,
}

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct Named {
    pub id: String,
    pub name: String,
}

/// Until then, a record follows the master data.
fn named_at(loaded: &LoadedRecord) -> Option<Timestamp> {
    loaded.exports.first().map(|export| export.at)
}

/// `stored` is the path under which the record may hold the name itself.
fn name(
    tx: &mut Tx,
    loaded: &LoadedRecord,
    stored: &str,
    bearer: Bearer,
    id: &str,
) -> Result<Option<String>> {
    match loaded.record.text(stored).filter(|name| !name.trim().is_empty()) {
        Some(name) => Ok(Some(name.to_owned())),
        None if id.contains('\0') => Ok(None),
        None => Ok(tx.name_at(bearer, id, named_at(loaded))?.map(|found| found.name)),
    }
}

pub(super) fn vehicle(tx: &mut Tx, loaded: &LoadedRecord, unit: &UnitId) -> Result<Option<String>> {
    name(tx, loaded, &format!("unit/{unit}/vehicle-name"), Bearer::Vehicle, unit.as_str())
}

/// The names of the unit's station and service, by the facts under which a tablet stores them.
pub(super) fn master_data(
    tx: &mut Tx,
    loaded: &LoadedRecord,
    unit: &UnitId,
) -> Result<BTreeMap<String, String>> {
    let station = tx.vehicle(unit)?.map(|vehicle| vehicle.station).unwrap_or_default();
    let mut facts = BTreeMap::new();
    for (fact, bearer, id) in
        [("station-name", Bearer::Station, &*station), ("service-name", Bearer::Service, "")]
    {
        let name = name(tx, loaded, &format!("unit/{unit}/{fact}"), bearer, id)?;
        facts.extend(name.map(|name| (fact.to_owned(), name)));
    }
    Ok(facts)
}

pub(super) fn staff_member(tx: &mut Tx, loaded: &LoadedRecord, id: &str) -> Result<Option<String>> {
    name(tx, loaded, &format!("name/staff/{id}"), Bearer::Staff, id)
}

pub(super) fn account(tx: &mut Tx, loaded: &LoadedRecord, login: &str) -> Result<Option<String>> {
    if login.contains('\0') {
        return Ok(None);
    }
    Ok(tx.name_at(Bearer::Account, login, named_at(loaded))?.map(|found| found.name))
}

/// Everybody who wrote or signed, of whichever station, and office accounts too.
pub(super) fn staff(tx: &mut Tx, loaded: &LoadedRecord) -> Result<Vec<Named>> {
    let writers = loaded.record.entries().iter().map(|read| &read.entry.staff);
    let ids: BTreeSet<_> =
        writers.chain(loaded.signatures.iter().map(|signature| &signature.staff)).collect();
    let mut names = Vec::new();
    for id in ids {
        let name = match staff_member(tx, loaded, id)? {
            None => account(tx, loaded, id)?,
            found => found,
        };
        names.extend(name.map(|name| Named { id: id.clone(), name }));
    }
    Ok(names)
}

pub(super) fn all(tx: &mut Tx, loaded: &LoadedRecord) -> Result<RecordNames> {
    let members = loaded.members.iter().map(|member| &member.unit);
    let mut units = Vec::new();
    for id in members.chain(&loaded.units).collect::<BTreeSet<_>>() {
        units.extend(vehicle(tx, loaded, id)?.map(|name| Named { id: id.to_string(), name }));
    }
    Ok(RecordNames { units, staff: staff(tx, loaded)?, hospitals: tx.hospitals_at(named_at(loaded))? })
}
