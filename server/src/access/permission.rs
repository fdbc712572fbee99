//! Who may see a record: the units that treat the patient, and their stations' office.

use rendezvous_client_core::ids::DocumentId;

use crate::{
    access::Caller,
    problem::{Result, UNKNOWN_RECORD},
    store::Tx,
};

pub fn may_see(tx: &mut Tx, caller: &Caller, id: DocumentId) -> Result<bool> {
    Ok(match caller {
        Caller::Device(device) => tx.is_member(id, &device.unit)?,
        Caller::Account(account) => match account.station_scope() {
            None => tx.document(id)?.is_some(),
            Some(own) => tx.stations_in_charge(id)?.iter().any(|station| own.contains(station)),
        },
    })
}

/// A record that the caller may not see is as unknown as one that does not exist.
pub fn require_access(tx: &mut Tx, caller: &Caller, id: DocumentId) -> Result<()> {
    if may_see(tx, caller, id)? { Ok(()) } else { Err(unknown_record()) }
}

pub(crate) fn unknown_record() -> crate::Problem {
    UNKNOWN_RECORD.because("there is no record with this id that you may see")
}
