//! What 0.1.0 called these operations.

use jiff::Timestamp;
use rendezvous_client_core::ids::{DocumentId, UnitId};

use super::{
    Result, Tx,
    incidents::{Incident, MissionNumber},
};

#[doc(hidden)]
impl Tx<'_> {
    pub fn mission(&mut self, number: &MissionNumber) -> Result<Option<Incident>> {
        self.incident(number)
    }

    pub fn save_mission(&mut self, incident: &Incident) -> Result<()> {
        self.save_incident(incident)
    }

    pub fn forget_missions_before(&mut self, announced_at: Timestamp) -> Result<()> {
        self.forget_incidents_before(announced_at)
    }

    pub fn latest_missions(&mut self, part: &str, limit: usize) -> Result<Vec<MissionNumber>> {
        self.latest_incidents(part, limit)
    }

    pub fn missions_of_unit(&mut self, unit: &UnitId, since: Timestamp) -> Result<Vec<MissionNumber>> {
        self.incidents_of_unit(unit, since)
    }

    pub fn postpone_stale(&mut self, document: DocumentId, due: Timestamp) -> Result<()> {
        self.set_settling_due(document, due)
    }
}
