//! The changes of each document, and those that were refused.

use jiff::Timestamp;
use rendezvous_client_core::{
    ids::{DocumentId, UnitId},
    sync::Position,
};

use super::{Result, Tx, records::LINKED};

/// Changes that arrived together.
#[derive(Clone, Debug)]
pub struct ChangeRow {
    /// That of the first change.
    pub position: Position,
    /// `None` for what the server wrote.
    pub device: Option<String>,
    pub unit: Option<UnitId>,
    pub at: Timestamp,
    pub bytes: Vec<u8>,
}

#[derive(Clone, Debug)]
pub struct RefusedRow {
    pub document: DocumentId,
    pub digest: String,
    pub device: String,
    pub unit: UnitId,
    pub at: Timestamp,
    pub reason: String,
    pub size: usize,
    pub bytes: Vec<u8>,
}

from_row!(ChangeRow { position, device, unit, at, bytes });
from_row!(RefusedRow { document, digest, device, unit, at, reason, size, bytes });

const REFUSED_COLUMNS: &str = "document, digest, device, unit, at, reason, size, bytes";

impl Tx<'_> {
    pub fn add_changes(&mut self, document: DocumentId, row: &ChangeRow) -> Result<()> {
        self.run(
            "INSERT INTO changes (document, position, device, unit, at, bytes) VALUES ($1, $2, $3, $4, $5, $6)",
            args![document, row.position, row.device, row.unit, row.at, row.bytes],
        )
    }

    /// The row that holds the change at `position`, and all later ones.
    pub fn changes_from(&mut self, document: DocumentId, position: Position) -> Result<Vec<ChangeRow>> {
        self.rows(
            "SELECT position, device, unit, at, bytes FROM changes WHERE document = $1
             AND position >= (SELECT COALESCE(MAX(position), 0) FROM changes WHERE document = $1 AND position <= $2)
             ORDER BY position",
            args![document, position],
        )
    }

    /// Answers whether it is new.
    pub fn add_refused_change(&mut self, row: &RefusedRow) -> Result<bool> {
        let RefusedRow { document, digest, device, unit, at, reason, size, bytes } = row;
        let sql = format!(
            "INSERT INTO refused_changes ({REFUSED_COLUMNS}) VALUES ($1, $2, $3, $4, $5, $6, $7, $8)
             ON CONFLICT DO NOTHING"
        );
        Ok(self.execute(&sql, args![document, digest, device, unit, at, reason, size, bytes])? > 0)
    }

    pub fn count_refused_changes(&mut self, document: DocumentId, unit: &UnitId) -> Result<i64> {
        self.number(
            "SELECT COUNT(*) FROM refused_changes WHERE document = $1 AND unit = $2",
            args![document, unit],
        )
    }

    /// Those of the whole record that `id` belongs to, oldest first.
    pub fn refused_changes(&mut self, id: DocumentId) -> Result<Vec<RefusedRow>> {
        let sql = format!(
            "SELECT {REFUSED_COLUMNS} FROM refused_changes WHERE document IN {LINKED} ORDER BY at, digest"
        );
        self.rows(&sql, args![id])
    }
}
