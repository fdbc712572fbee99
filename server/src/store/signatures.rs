//! Signatures are only ever added.

use jiff::Timestamp;
use rendezvous_client_core::ids::{DocumentId, UnitId};

use super::{Result, Tx, records::LINKED, value::Json};

#[derive(Clone, Debug)]
pub struct SignatureRow {
    pub unit: UnitId,
    /// What the signer saw: these heads of these documents, without these units' entries.
    pub heads: Vec<String>,
    pub documents: Vec<DocumentId>,
    pub departed: Vec<UnitId>,
    pub staff: String,
    /// Present when the office signed in the unit's place.
    pub office_reason: Option<String>,
    pub at: Timestamp,
}

from_row!(SignatureRow { unit, heads: Json, documents: Json, departed: Json, staff, office_reason, at });

impl Tx<'_> {
    /// The signatures on the record that `id` belongs to, oldest first.
    pub fn signatures(&mut self, id: DocumentId) -> Result<Vec<SignatureRow>> {
        let sql = format!(
            "SELECT unit, heads, documents, departed, staff, office_reason, at FROM signatures
             WHERE document IN {LINKED} ORDER BY at, position"
        );
        self.rows(&sql, args![id])
    }

    pub fn add_signature(&mut self, document: DocumentId, signature: &SignatureRow) -> Result<()> {
        let SignatureRow { unit, heads, documents, departed, staff, office_reason, at } = signature;
        let position = self.number("SELECT COUNT(*) FROM signatures WHERE document = $1", args![document])?;
        self.run(
            "INSERT INTO signatures (document, position, unit, heads, documents, departed, staff, office_reason, at)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)",
            args![document, position, unit, Json(heads), Json(documents), Json(departed), staff, office_reason, at],
        )
    }
}
