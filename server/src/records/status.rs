//! What a record's crews and office are told about it.

use std::collections::{BTreeMap, HashMap, HashSet};

use rendezvous_client_core::{
    ids::{DocumentId, UnitId},
    rulebook::Finding,
};
use serde::{Deserialize, Serialize};

use super::{
    LoadedRecord, Review, Revision, UnitReview, clocks,
    names::{self, Named},
};
use crate::{
    Context,
    problem::Result,
    store::{Tx, records::RecordLink, summaries::RecordState},
};

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
pub struct RecordStatus {
    /// The id that was asked for.
    pub id: DocumentId,
    pub state: RecordState,
    /// In hex, of all the record's documents.
    pub heads: Vec<String>,
    pub conflicts: Vec<String>,
    pub units: Vec<UnitStatus>,
    /// Everybody who wrote or signed.
    pub staff: Vec<Named>,
    pub profile: String,
    /// Oldest first.
    pub documents: Vec<DocumentId>,
    /// Units that left. Their entries do not count.
    pub departed: Vec<UnitId>,
    /// Units that asked to join.
    pub waiting: Vec<UnitId>,
    pub links: Vec<RecordLink>,
    pub export: Option<Revision>,
    /// Entries that cannot be read.
    pub unreadable: Vec<String>,
    /// Entries that another unit delivered, and that their own has not signed yet.
    pub relayed: Vec<String>,
    /// Entries that came after the record first became final.
    pub additions: Vec<String>,
    /// Whether the record is safe enough on the server for devices to remove it.
    pub removable: bool,
}

/// [`RecordStatus`] as the routes give it, with what its released shape has no room for.
#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export, rename = "RecordStatus")]
pub(super) struct ServedStatus {
    #[serde(flatten)]
    status: RecordStatus,
    /// By unit, how many seconds its clock is known to have been ahead. Earlier servers do not send it.
    #[ts(optional, type = "Record<string, number>")]
    clocks: Option<BTreeMap<String, i64>>,
}

impl From<RecordStatus> for ServedStatus {
    fn from(status: RecordStatus) -> Self {
        let clocks = status.units.iter().filter_map(|unit| Some((unit.id.to_string(), unit.clock_ahead?)));
        Self { clocks: Some(clocks.collect()), status }
    }
}

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct UnitStatus {
    pub id: UnitId,
    pub name: String,
    /// `station-name` and `service-name`, as they were at the time.
    #[serde(default)]
    #[ts(as = "Option<BTreeMap<String, String>>", optional)]
    pub master_data: BTreeMap<String, String>,
    #[serde(skip)]
    clock_ahead: Option<i64>,
    /// Whether a signature holds.
    pub signed: bool,
    pub findings: Vec<Finding>,
    pub last_synced: Option<String>,
    /// The one that holds, or else the unit's last.
    pub signature: Option<SignatureStatus>,
}

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct SignatureStatus {
    pub heads: Vec<String>,
    pub departed: Vec<UnitId>,
    pub staff: String,
    pub staff_name: String,
    /// When it reached the server.
    pub at: String,
    /// Present when the office signed in the unit's place.
    pub office_reason: Option<String>,
}

pub fn status(tx: &mut Tx, cx: &Context, review: &Review, id: DocumentId) -> Result<RecordStatus> {
    let (loaded, state) = (&review.loaded, review.state());
    let clocks = clocks::ahead(loaded);
    Ok(RecordStatus {
        id,
        state,
        heads: loaded.heads(),
        conflicts: review.assessment.conflicts.clone(),
        units: review.units().map(|unit| unit_status(tx, loaded, unit, &clocks)).collect::<Result<_>>()?,
        staff: names::staff(tx, loaded)?,
        profile: loaded.profile.clone(),
        documents: loaded.document_ids(),
        departed: loaded.departed.clone(),
        waiting: loaded.waiting.clone(),
        links: loaded.links.clone(),
        export: loaded.exports.last().map(Revision::from),
        unreadable: loaded.record.unreadable().iter().map(|entry| entry.id.clone()).collect(),
        relayed: relayed(loaded),
        additions: additions(loaded),
        removable: state == RecordState::Final && super::retention::may_leave_devices(tx, cx, id)?,
    })
}

fn unit_status(
    tx: &mut Tx,
    loaded: &LoadedRecord,
    unit: UnitReview,
    clocks: &BTreeMap<UnitId, i64>,
) -> Result<UnitStatus> {
    let id = &unit.assessment.unit;
    let memberships = loaded.members.iter().filter(|member| member.unit == *id);
    let deliveries = loaded.entries().filter(|entry| entry.delivered_by.as_ref() == Some(id));
    let contacts =
        memberships.filter_map(|member| member.last_synced).chain(deliveries.map(|entry| entry.delivered_at));
    let mut signature = None;
    if let Some(row) = unit.signature {
        let name = match row.office_reason {
            Some(_) => names::account(tx, loaded, &row.staff)?,
            None => names::staff_member(tx, loaded, &row.staff)?,
        };
        signature = Some(SignatureStatus {
            heads: row.heads.clone(),
            departed: row.departed.clone(),
            staff: row.staff.clone(),
            staff_name: name.unwrap_or_else(|| row.staff.clone()),
            at: row.at.to_string(),
            office_reason: row.office_reason.clone(),
        });
    }
    Ok(UnitStatus {
        id: id.clone(),
        name: names::vehicle(tx, loaded, id)?.unwrap_or_else(|| id.to_string()),
        master_data: names::master_data(tx, loaded, id)?,
        clock_ahead: clocks.get(id).copied(),
        signed: unit.signed,
        findings: unit.assessment.findings.clone(),
        last_synced: contacts.max().map(|at| at.to_string()),
        signature,
    })
}

fn ids_at<'a>(loaded: &'a LoadedRecord, heads: &[String]) -> HashSet<&'a str> {
    loaded.entries_at(heads).into_iter().map(|entry| entry.id.as_str()).collect()
}

fn relayed(loaded: &LoadedRecord) -> Vec<String> {
    let writers: HashMap<_, _> =
        loaded.record.entries().iter().map(|read| (read.id.as_str(), &read.entry.unit)).collect();
    let mut signed_by = BTreeMap::new();
    let mut relayed = Vec::new();
    for stored in loaded.entries() {
        let Some(carrier) = &stored.delivered_by else { continue };
        let Some(&writer) = writers.get(stored.id.as_str()).filter(|writer| **writer != carrier) else {
            continue;
        };
        let signed = signed_by.entry(writer).or_insert_with(|| {
            let own = loaded.signatures.iter().filter(|signature| signature.unit == *writer);
            ids_at(loaded, &own.flat_map(|signature| signature.heads.clone()).collect::<Vec<_>>())
        });
        if !signed.contains(stored.id.as_str()) {
            relayed.push(stored.id.clone());
        }
    }
    relayed
}

fn additions(loaded: &LoadedRecord) -> Vec<String> {
    let Some(first) = loaded.exports.first() else { return Vec::new() };
    let original = ids_at(loaded, &first.heads);
    loaded
        .shown_entries()
        .into_iter()
        .filter(|entry| !original.contains(entry.id.as_str()))
        .map(|entry| entry.id.clone())
        .collect()
}
