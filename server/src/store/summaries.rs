//! What settling last found about each record, and which records it has yet to look at.

use jiff::{SignedDuration, Timestamp, civil::Date};
use rendezvous_client_core::ids::{DocumentId, UnitId};
use serde::{Deserialize, Serialize};

use super::{
    Result, Tx,
    records::{LINKED, Membership},
};

/// An unsigned record cannot change its state, so its summary may lag until somebody asks.
const UNSIGNED_LAG: SignedDuration = SignedDuration::from_mins(10);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[serde(rename_all = "kebab-case")]
#[ts(export)]
pub enum RecordState {
    Open,
    Final,
    Amended,
}

stored_as_text!(RecordState);

stored_row! {
    #[derive(Clone, Debug)]
    pub struct Summary {
        pub id: DocumentId,
        pub state: RecordState,
        /// The current export.
        pub export: Option<i64>,
        pub has_signatures: bool,
        pub conflicts: usize,
        /// Joins and links that wait for a decision.
        pub approvals: usize,
        pub mission_date: Date,
        pub started_at: Timestamp,
        pub settled_at: Timestamp,
    }
}

#[derive(Clone, Debug)]
pub struct UnitSummary {
    pub unit: UnitId,
    pub station: String,
    pub mission_date: Date,
    pub projekt_id: Option<String>,
    pub order_number: Option<String>,
    pub signed: bool,
    pub errors: usize,
}

const COLUMNS: &str =
    "id, state, export, has_signatures, conflicts, approvals, mission_date, started_at, settled_at";

impl Tx<'_> {
    /// The summary of the record that `id` belongs to.
    pub fn summary(&mut self, id: DocumentId) -> Result<Option<Summary>> {
        let sql =
            format!("SELECT {COLUMNS} FROM records WHERE id = (SELECT record FROM documents WHERE id = $1)");
        self.row(&sql, args![id])
    }

    /// Also drops the summaries that the record's documents had before they were linked.
    pub fn save_summary(&mut self, summary: &Summary, units: &[UnitSummary]) -> Result<()> {
        let Summary { id, state, started_at, .. } = summary;
        self.run(&format!("DELETE FROM records WHERE id IN {LINKED}"), args![id])?;
        self.run(&format!("DELETE FROM stale_documents WHERE document IN {LINKED}"), args![id])?;
        self.run(
            &format!(
                "INSERT INTO records ({COLUMNS}, inherited) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, 0)"
            ),
            &summary.columns(),
        )?;
        for UnitSummary { unit, station, mission_date, projekt_id, order_number, signed, errors } in units {
            self.run(
                "INSERT INTO record_units
                 (record, unit, station, state, started_at, mission_date, projekt_id, order_number, signed, errors)
                 VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)",
                args![id, unit, station, state, started_at, mission_date, projekt_id, order_number, signed, errors],
            )?;
        }
        Ok(())
    }

    /// Notes that the document has new entries. Call it in the transaction that stores them.
    pub fn mark_stale(&mut self, document: DocumentId, now: Timestamp) -> Result<()> {
        // Mostly it is marked already. Asking is less work than the insert, unless it takes a round trip.
        let marked = "SELECT 1 FROM stale_documents WHERE document = $1";
        if !self.connection.is_remote() && self.exists(marked, args![document])? {
            return Ok(());
        }
        // After a link was taken back, an entry may have to be undone before anybody reads it.
        self.run(
            "INSERT INTO stale_documents (document, due)
             SELECT d.id, $2 + (1 - r.has_signatures) * $3 * CASE
               WHEN EXISTS (SELECT 1 FROM links WHERE document = $1 AND state = 'declined')
                 OR EXISTS (SELECT 1 FROM links WHERE other = $1 AND state = 'declined') THEN 0 ELSE 1 END
             FROM documents d JOIN records r ON r.id = d.record
             WHERE d.id = $1 ON CONFLICT DO NOTHING",
            args![document, now, UNSIGNED_LAG.as_secs() * 1000],
        )
    }

    pub(crate) fn set_settling_due(&mut self, document: DocumentId, due: Timestamp) -> Result<()> {
        self.run("UPDATE stale_documents SET due = $2 WHERE document = $1", args![document, due])
    }

    pub fn is_stale(&mut self, id: DocumentId) -> Result<bool> {
        self.exists(&format!("SELECT 1 FROM stale_documents WHERE document IN {LINKED}"), args![id])
    }

    /// Most urgent first.
    pub fn stale_documents(&mut self, due: Timestamp, limit: usize) -> Result<Vec<DocumentId>> {
        self.values(
            "SELECT document FROM stale_documents WHERE due <= $1 ORDER BY due LIMIT $2",
            args![due, limit],
        )
    }

    /// The document, code and state of the unit's records: unfinished ones, and those joined since.
    pub fn records_of_unit(
        &mut self,
        unit: &UnitId,
        since: Timestamp,
    ) -> Result<Vec<(DocumentId, String, RecordState)>> {
        self.rows(
            "SELECT d.id, d.code, r.state FROM record_units r JOIN documents d ON d.record = r.record
               JOIN members m ON m.document = d.id AND m.unit = r.unit
             WHERE r.unit = $1 AND r.state IN ('open', 'amended') AND m.status = $3
             UNION SELECT d.id, d.code, r.state FROM members m JOIN documents d ON d.id = m.document
               JOIN records r ON r.id = d.record
             WHERE m.unit = $1 AND m.joined_at >= $2 AND m.status = $3",
            args![unit, since, Membership::Member],
        )
    }

    /// Records that are final, or that every unit has left, and have not changed since `before`.
    pub fn records_at_rest(&mut self, before: Timestamp, limit: usize) -> Result<Vec<DocumentId>> {
        self.values(
            "SELECT id FROM records WHERE state = 'final' AND settled_at < $1
             UNION ALL SELECT id FROM records r WHERE state = 'open' AND settled_at < $1
               AND NOT EXISTS (SELECT 1 FROM record_units WHERE record = r.id)
             LIMIT $2",
            args![before, limit],
        )
    }

    /// A page of all records' ids, in the database's order.
    pub fn record_ids_after(&mut self, after: Option<DocumentId>, limit: usize) -> Result<Vec<DocumentId>> {
        let after = after.map(|id| id.to_string()).unwrap_or_default();
        self.values(
            "SELECT id FROM documents WHERE id > $1 AND id = record ORDER BY id LIMIT $2",
            args![after, limit],
        )
    }
}
