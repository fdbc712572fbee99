//! A unit signs the heads that it saw.

use rendezvous_client_core::{
    ids::{DocumentId, UnitId},
    sync::ChangeHash,
};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{LoadedRecord, Reason, Review, settle, settle_if_stale};
use crate::{
    Context,
    access::{Caller, require_access},
    problem::{FORBIDDEN, INVALID, Kind, Result},
    store::{Tx, audit::AuditAction, signatures::SignatureRow},
};

const MOST_SIGNATURES: usize = 1000;
/// A signer may have seen units that the record no longer lists: after a restore, or a link taken back.
const MOST_UNLISTED_UNITS: usize = 20;

const UNKNOWN_HEADS: Kind =
    Kind::new(409, "unknown-heads", "Der Server hat noch nicht alle unterschriebenen Einträge erhalten.");
const TOO_MANY: Kind = Kind::new(409, "too-many-signatures", "Dieses Protokoll wurde zu oft unterschrieben.");

#[derive(Debug, Default, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export, optional_fields)]
pub struct SignRequest {
    /// In hex, of all the record's documents.
    pub heads: Vec<String>,
    /// Who signs on the device. The office signs under its login.
    pub staff: Option<String>,
    /// The units whose entries the signer's view left out. By default those that have left by now.
    pub departed: Option<Vec<UnitId>>,
    /// For the office: the unit in whose place it signs, and why.
    pub unit: Option<UnitId>,
    pub reason: Option<String>,
}

/// Stores the signature even if it no longer holds, and finalizes the record if it was the last.
/// Safe to repeat.
pub fn sign(
    tx: &mut Tx,
    cx: &Context,
    caller: &Caller,
    id: DocumentId,
    request: &SignRequest,
) -> Result<Review> {
    require_access(tx, caller, id)?;
    // So that the log shows an amendment before the signature that ends it.
    if tx.summary(id)?.is_some_and(|summary| summary.export.is_some()) {
        settle_if_stale(tx, cx, id)?;
    }
    let loaded = LoadedRecord::load(tx, id)?;
    let (unit, staff) = signer(tx, caller, &loaded, request)?;
    let (heads, documents) = place(&loaded, &request.heads)?;
    let signature = SignatureRow {
        unit,
        heads,
        documents,
        departed: departed(&loaded, request)?,
        staff,
        office_reason: Reason::if_office(caller, request.reason.as_deref())?.map(String::from),
        at: cx.now,
    };
    if !loaded.signatures.iter().any(|earlier| repeats(&signature, earlier)) {
        if loaded.signatures.len() >= MOST_SIGNATURES {
            return Err(TOO_MANY.because(format!("a record takes {MOST_SIGNATURES} signatures")));
        }
        // It is kept with the unit's own document, and so stays with it if a link is taken back.
        let own = loaded.members.iter().find(|member| member.unit == signature.unit);
        let document = own.map_or(id, |member| member.document);
        tx.add_signature(document, &signature)?;
        let SignatureRow { unit, staff, heads, office_reason, .. } = &signature;
        let detail = json!({ "unit": unit, "staff": staff, "heads": heads, "reason": office_reason });
        tx.audit(cx.now, &caller.actor(), AuditAction::Sign, Some(document), detail)?;
    }
    settle(tx, cx, id)
}

/// Every later reading of the record goes through this list.
fn departed(loaded: &LoadedRecord, request: &SignRequest) -> Result<Vec<UnitId>> {
    let departed = request.departed.as_ref().unwrap_or(&loaded.departed);
    let most = loaded.members.len() + MOST_UNLISTED_UNITS;
    if departed.len() > most {
        return Err(INVALID.because(format!("`departed` may name {most} units in this record")));
    }
    Ok(departed.clone())
}

/// A crew's signature is kept even if the office or a colleague has signed the same.
fn repeats(new: &SignatureRow, earlier: &SignatureRow) -> bool {
    let is_same_view =
        new.unit == earlier.unit && new.heads == earlier.heads && new.departed == earlier.departed;
    is_same_view && (new.office_reason.is_some() || new.staff == earlier.staff)
}

fn signer(
    tx: &mut Tx,
    caller: &Caller,
    loaded: &LoadedRecord,
    request: &SignRequest,
) -> Result<(UnitId, String)> {
    match caller {
        Caller::Device(device) => {
            if request.unit.as_ref().is_some_and(|unit| *unit != device.unit) {
                return Err(FORBIDDEN.because("a device signs for its own unit only"));
            }
            // It is not looked up: whoever signed offline may have left the service since.
            let staff = request.staff.clone().filter(|staff| !staff.trim().is_empty() && staff.len() <= 64);
            Ok((device.unit.clone(), staff.ok_or_else(|| INVALID.because("`staff` must name who signs"))?))
        }
        Caller::Account(account) => {
            let Some(unit) = &request.unit else {
                return Err(
                    FORBIDDEN.because("the office signs only in a unit's place, with `unit` and `reason`")
                );
            };
            let vehicle = tx.vehicle(unit)?.filter(|_| loaded.units.contains(unit));
            let vehicle = vehicle.ok_or_else(|| INVALID.because(format!("{unit} is not in this record")))?;
            if !account.is_in_charge_of(&vehicle.station) {
                return Err(FORBIDDEN.because("the office signs only for the units of its own stations"));
            }
            Ok((vehicle.id, account.login.clone()))
        }
    }
}

/// The heads in their stored form, and the documents that they are in.
fn place(loaded: &LoadedRecord, heads: &[String]) -> Result<(Vec<String>, Vec<DocumentId>)> {
    let parsed: Result<Vec<ChangeHash>, _> = heads.iter().map(|head| head.parse()).collect();
    let mut heads = parsed.map_err(|_| INVALID.because("each of `heads` is 64 hexadecimal digits"))?;
    heads.sort();
    heads.dedup();
    if let Some(head) = heads.iter().find(|head| !loaded.documents.iter().any(|(_, stored)| stored.has(head)))
    {
        return Err(
            UNKNOWN_HEADS.because(format!("the record has no change {head}; sync first, then sign again"))
        );
    }
    let seen = loaded.documents.iter().filter(|(_, stored)| heads.iter().any(|head| stored.has(head)));
    Ok((heads.iter().map(ChangeHash::to_string).collect(), seen.map(|(row, _)| row.id).collect()))
}
