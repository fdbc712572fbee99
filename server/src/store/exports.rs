//! Exports: every revision stays, and one of each record's is current.

use jiff::{Timestamp, civil::Date};
use rendezvous_client_core::ids::{DocumentId, UnitId};

use super::{Result, StoreError, Tx, records::LINKED, value::Json};
use crate::export::WrittenSet;

#[derive(Clone, Debug)]
pub struct ExportRow {
    /// Rises with every export in the store.
    pub id: i64,
    pub document: DocumentId,
    pub revision: u32,
    pub profile: String,
    pub heads: Vec<String>,
    pub provisional: bool,
    pub at: Timestamp,
    pub xml: String,
}

from_row!(ExportRow { id, document, revision, profile, heads: Json, provisional, at, xml });

#[derive(Clone, Debug)]
pub struct ExportSet {
    pub unit: UnitId,
    pub projekt_id: String,
    pub order_number: String,
    pub mission_date: Date,
    pub provisional: bool,
    /// JSON, from which a delivery is written in the layout then in force.
    pub data_set: String,
}

const COLUMNS: &str = "id, document, revision, profile, heads, provisional, at, xml";

impl Tx<'_> {
    /// The revisions of the record that `id` belongs to, oldest first.
    pub fn exports(&mut self, id: DocumentId) -> Result<Vec<ExportRow>> {
        self.rows(&format!("SELECT {COLUMNS} FROM exports WHERE document IN {LINKED} ORDER BY id"), args![id])
    }

    pub fn next_export_id(&mut self) -> Result<i64> {
        Ok(self.number("SELECT MAX(id) FROM exports", args![])? + 1)
    }

    pub fn add_export(&mut self, export: &ExportRow, sets: &[ExportSet]) -> Result<()> {
        let ExportRow { id, document, revision, profile, heads, provisional, at, xml } = export;
        self.run(
            &format!("INSERT INTO exports ({COLUMNS}) VALUES ($1, $2, $3, $4, $5, $6, $7, $8)"),
            args![id, document, revision, profile, Json(heads), provisional, at, xml],
        )?;
        for ExportSet { unit, projekt_id, order_number, mission_date, provisional, data_set } in sets {
            let written = WrittenSet::read(data_set).map_err(|cause| StoreError::Damaged(cause.into()))?;
            // An order number is unique only within its Leitstelle, so the index of keys begins with that.
            let leitstelle = written.values("Leitstelle").concat();
            self.run(
                "INSERT INTO export_sets
                 (export, unit, projekt_id, leitstelle, order_number, mission_date, provisional, is_current, data_set)
                 VALUES ($1, $2, $3, $4, $5, $6, $7, 0, $8)",
                args![id, unit, projekt_id, leitstelle, order_number, mission_date, provisional, data_set],
            )?;
        }
        Ok(())
    }

    /// What never changes in each of an export's sets. Sorted here, because the databases' collations differ.
    pub fn export_set_texts(&mut self, export: i64) -> Result<Vec<[String; 5]>> {
        let sql = "SELECT unit, projekt_id, order_number, mission_date, data_set FROM export_sets WHERE export = $1";
        let rows = self.rows::<(String, String, String, String, String)>(sql, args![export])?;
        let mut sets: Vec<[String; 5]> = rows.into_iter().map(Into::into).collect();
        sets.sort();
        Ok(sets)
    }

    /// Makes `export` the only current one of the record that `id` belongs to.
    pub fn make_export_current(&mut self, id: DocumentId, export: i64) -> Result<()> {
        let sql = format!(
            "UPDATE export_sets SET is_current = CASE WHEN export = $2 THEN 1 ELSE 0 END
             WHERE export IN (SELECT id FROM exports WHERE document IN {LINKED})"
        );
        self.run(&sql, args![id, export])
    }

    /// The exports of the record that are marked as current: one, or none before it is final.
    pub fn current_exports(&mut self, id: DocumentId) -> Result<Vec<i64>> {
        let sql = format!(
            "SELECT DISTINCT export FROM export_sets
             WHERE is_current = 1 AND export IN (SELECT id FROM exports WHERE document IN {LINKED})"
        );
        self.values(&sql, args![id])
    }
}
