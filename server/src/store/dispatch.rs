//! The control centre's catalogues, and the numbers by which records are matched.

use jiff::Timestamp;
use rendezvous_client_core::{
    dispatch::Catalogue,
    ids::{DocumentId, UnitId},
};
use serde::Serialize;

#[doc(hidden)]
pub use super::resuscitations::RegisterScope;
use super::{Result, Tx, incidents::MissionNumber, records::LINKED, summaries::RecordState, value::Json};

#[derive(Clone, Debug, PartialEq, Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct CatalogueSummary {
    pub id: String,
    pub name: String,
    /// Changes with the content, so that a device fetches each catalogue once.
    pub version: String,
}

from_row!(CatalogueSummary { id, name, version });

impl Tx<'_> {
    /// Oldest first.
    pub fn imported_catalogues(&mut self) -> Result<Vec<CatalogueSummary>> {
        self.rows("SELECT id, name, version FROM dispatch_catalogues ORDER BY imported_at, id", args![])
    }

    pub fn imported_catalogue(&mut self, id: &str) -> Result<Option<Catalogue>> {
        let found = self.value("SELECT catalogue FROM dispatch_catalogues WHERE id = $1", args![id])?;
        Ok(found.map(|Json(catalogue)| catalogue))
    }

    pub fn save_catalogue(&mut self, catalogue: &Catalogue, version: &str, at: Timestamp) -> Result<()> {
        self.remove_catalogue(&catalogue.id)?;
        self.run(
            "INSERT INTO dispatch_catalogues (id, name, version, imported_at, catalogue) VALUES ($1, $2, $3, $4, $5)",
            args![catalogue.id, catalogue.name, version, at, Json(catalogue)],
        )
    }

    pub fn remove_catalogue(&mut self, id: &str) -> Result<bool> {
        Ok(self.execute("DELETE FROM dispatch_catalogues WHERE id = $1", args![id])? > 0)
    }

    /// Whether the record is a patient of a mission that the control centre announced.
    pub fn is_announced(&mut self, id: DocumentId) -> Result<bool> {
        self.exists(&format!("SELECT 1 FROM dispatch_patients WHERE document IN {LINKED}"), args![id])
    }

    pub fn save_mission_numbers(
        &mut self,
        record: DocumentId,
        numbers: &[(&UnitId, MissionNumber)],
    ) -> Result<()> {
        self.run(&format!("DELETE FROM mission_numbers WHERE record IN {LINKED}"), args![record])?;
        let sql = "INSERT INTO mission_numbers (record, unit, number) VALUES ($1, $2, $3)";
        numbers.iter().try_for_each(|(unit, number)| self.run(sql, args![record, unit, number]))
    }

    /// Other records begun in the period that name this one's mission number, within one Leitstelle.
    pub fn records_sharing_mission_number(
        &mut self,
        record: DocumentId,
        (from, to): (Timestamp, Timestamp),
    ) -> Result<Vec<DocumentId>> {
        self.values(
            "SELECT DISTINCT other.record FROM mission_numbers own
             JOIN units u ON u.id = own.unit JOIN stations s ON s.id = u.station
             JOIN mission_numbers other ON other.number = own.number AND other.record <> own.record
             JOIN units ou ON ou.id = other.unit JOIN stations os ON os.id = ou.station
             JOIN documents d ON d.id = other.record
             WHERE own.record = $1 AND os.leitstelle = s.leitstelle AND d.created_at BETWEEN $2 AND $3
             ORDER BY other.record",
            args![record, from, to],
        )
    }

    /// Other records begun in the period in which one of this one's units has the same order number.
    pub fn records_sharing_order_number(
        &mut self,
        record: DocumentId,
        (from, to): (Timestamp, Timestamp),
    ) -> Result<Vec<DocumentId>> {
        self.values(
            "SELECT DISTINCT other.record FROM record_units own
             JOIN record_units other ON other.unit = own.unit AND other.state IN ($4, $5, $6)
                  AND other.started_at BETWEEN $2 AND $3
             WHERE own.record = $1 AND other.record <> own.record AND other.order_number = own.order_number
             ORDER BY other.record",
            args![record, from, to, RecordState::Open, RecordState::Final, RecordState::Amended],
        )
    }

    /// For each unit that is in both records, its order number in either.
    pub fn order_numbers_of_shared_units(
        &mut self,
        one: DocumentId,
        other: DocumentId,
    ) -> Result<Vec<(Option<String>, Option<String>)>> {
        self.rows(
            "SELECT a.order_number, b.order_number FROM record_units a JOIN record_units b ON b.unit = a.unit
             WHERE a.record = $1 AND b.record = $2",
            args![one, other],
        )
    }
}
