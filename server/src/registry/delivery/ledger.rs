//! Which revision of each data set went out when, and what has yet to.

use std::collections::{BTreeMap, BTreeSet};

use jiff::{Timestamp, civil::Date};
use rendezvous_client_core::{
    ids::{DocumentId, UnitId},
    rulebook::Finding,
};
use serde::{Deserialize, Serialize};

use super::{
    month::{Month, MonthSets},
    target::Target,
};
use crate::{
    Context,
    problem::{NOT_FOUND, Result},
    store::{Tx, registry::Delivery, summaries::RecordState},
};

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct Ledger {
    pub projekt_id: String,
    pub month: String,
    pub counts: LedgerCounts,
    pub entries: Vec<LedgerEntry>,
    /// Newest first.
    pub deliveries: Vec<Delivery>,
    pub target: Option<SftpTarget>,
    /// Why the file of SFTP targets cannot be used.
    pub target_problem: Option<String>,
}

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct SftpTarget {
    pub address: String,
    pub fingerprint: String,
}

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct LedgerCounts {
    pub open: usize,
    pub finalized: usize,
    pub undelivered: usize,
    pub amended: usize,
    pub provisional: usize,
    pub faulty: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[serde(rename_all = "kebab-case")]
#[ts(export)]
pub enum LedgerStatus {
    /// Not finalized yet.
    Open,
    Ready,
    Delivered,
    /// The current revision differs from the one that last went out.
    Changed,
    /// It went out, and is no longer among the month's data sets under that order number.
    Withdrawn,
}

/// One unit's data set for one record.
#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct LedgerEntry {
    pub record: DocumentId,
    pub unit: UnitId,
    pub unit_name: String,
    pub order_number: Option<String>,
    #[ts(type = "string")]
    #[schema(value_type = String)]
    pub mission_date: Date,
    pub status: LedgerStatus,
    /// The record has entries that its export lacks, and that wait for a signature.
    pub amended: bool,
    pub revision: Option<u32>,
    pub provisional: bool,
    pub errors: Vec<Finding>,
    /// Oldest first.
    pub delivered: Vec<DeliveredRevision>,
}

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct DeliveredRevision {
    pub revision: u32,
    pub file_name: String,
    #[ts(type = "string")]
    #[schema(value_type = String)]
    pub at: Timestamp,
}

/// A mistyped one must not look like a month with nothing to deliver.
pub(super) fn require_known(tx: &mut Tx, projekt_id: &str) -> Result<()> {
    if tx.knows_projekt_id(projekt_id)? {
        return Ok(());
    }
    let problem = NOT_FOUND.because(format!("no station and no data set has the ProjektID {projekt_id:?}"));
    Err(problem.in_german("Diese ProjektID gibt es hier nicht."))
}

pub fn ledger(tx: &mut Tx, cx: &Context, projekt_id: &str, month: Month) -> Result<Ledger> {
    require_known(tx, projekt_id)?;
    let sets = MonthSets::load(tx, cx, projekt_id, month)?;
    let entries = entries(tx, &sets, month)?;
    let count = |counts: fn(&LedgerEntry) -> bool| entries.iter().filter(|entry| counts(entry)).count();
    let counts = LedgerCounts {
        open: count(|entry| entry.status == LedgerStatus::Open),
        finalized: sets.current.len(),
        undelivered: count(|entry| matches!(entry.status, LedgerStatus::Ready | LedgerStatus::Changed)),
        amended: count(|entry| entry.amended),
        provisional: count(|entry| entry.provisional),
        faulty: count(|entry| !entry.errors.is_empty()),
    };
    let (target, target_problem) = match Target::find(&cx.settings.sftp_targets, projekt_id) {
        Ok(target) => (target, None),
        Err(error) => (None, Some(format!("{error:#}"))),
    };
    let target = target
        .map(|target| SftpTarget { address: target.to_string(), fingerprint: target.host_key.fingerprint() });
    let (projekt_id, month) = (projekt_id.to_owned(), month.to_string());
    Ok(Ledger { projekt_id, month, counts, entries, deliveries: sets.deliveries, target, target_problem })
}

fn entries(tx: &mut Tx, sets: &MonthSets, month: Month) -> Result<Vec<LedgerEntry>> {
    let entry = |record, unit: &UnitId, order_number, mission_date, status| LedgerEntry {
        record,
        unit: unit.clone(),
        unit_name: unit.to_string(),
        order_number,
        mission_date,
        status,
        amended: false,
        revision: None,
        provisional: false,
        errors: Vec::new(),
        delivered: Vec::new(),
    };
    let mut current = BTreeMap::new();
    for each in &sets.current {
        let set = &each.set;
        let status = match sets.outings_of(set) {
            [] => LedgerStatus::Ready,
            _ if sets.is_delivered(set) => LedgerStatus::Delivered,
            _ => LedgerStatus::Changed,
        };
        let finalized = LedgerEntry {
            amended: set.state == Some(RecordState::Amended),
            revision: Some(set.revision),
            provisional: set.provisional,
            errors: each.errors.clone(),
            ..entry(set.record, &set.unit, Some(set.order_number.clone()), set.mission_date, status)
        };
        current.insert((set.record, set.unit.clone()), finalized);
    }
    for station in &sets.stations {
        for part in tx.unfinished_parts(&station.id, month.days())? {
            let open =
                entry(part.record, &part.unit, part.order_number, part.mission_date, LedgerStatus::Open);
            current.entry((part.record, part.unit)).or_insert(open);
        }
    }
    // The registry knows a data set by its order number, so one that went out under another stays listed.
    let mut withdrawn = BTreeMap::new();
    for outing in sets.outings.values().flatten() {
        let set = &outing.set;
        let (part, number) = ((set.record, set.unit.clone()), Some(set.order_number.clone()));
        let listed = match current.get_mut(&part).filter(|entry| entry.order_number == number) {
            Some(listed) => listed,
            None => withdrawn.entry((part, number.clone())).or_insert_with(|| {
                entry(set.record, &set.unit, number, set.mission_date, LedgerStatus::Withdrawn)
            }),
        };
        listed.delivered.push(DeliveredRevision {
            revision: set.revision,
            file_name: outing.file_name.clone(),
            at: outing.at,
        });
    }
    let mut entries: Vec<LedgerEntry> = current.into_values().chain(withdrawn.into_values()).collect();
    entries.sort_by(|a, b| (a.mission_date, &a.order_number).cmp(&(b.mission_date, &b.order_number)));
    name_units(tx, &mut entries)?;
    Ok(entries)
}

fn name_units(tx: &mut Tx, entries: &mut [LedgerEntry]) -> Result<()> {
    let mut names = BTreeMap::new();
    for unit in entries.iter().map(|entry| &entry.unit).collect::<BTreeSet<_>>() {
        names.extend(tx.vehicle(unit)?.map(|vehicle| (vehicle.id, vehicle.name)));
    }
    for entry in entries {
        if let Some(name) = names.get(&entry.unit) {
            entry.unit_name.clone_from(name);
        }
    }
    Ok(())
}
