//! Documents, their members, and the links that join them into records.

use jiff::Timestamp;
use rendezvous_client_core::ids::{DocumentId, UnitId};
use serde::{Deserialize, Serialize};

use super::{Result, Tx, installation::Note};

#[derive(Clone, Debug)]
pub struct DocumentRow {
    pub id: DocumentId,
    /// The id under which the whole record is kept.
    pub record: DocumentId,
    pub code: String,
    pub profile: String,
    pub created_at: Timestamp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[serde(rename_all = "kebab-case")]
#[ts(export)]
pub enum Membership {
    Member,
    /// Until a member or the office decides.
    Waiting,
    /// It left, or was removed, and may ask to come back.
    Left,
    /// It was turned away, and asking again changes nothing.
    Declined,
}

#[derive(Clone, Debug)]
pub struct MemberRow {
    pub document: DocumentId,
    pub unit: UnitId,
    pub status: Membership,
    pub departed: bool,
    pub joined_at: Timestamp,
    pub last_synced: Option<Timestamp>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[serde(rename_all = "kebab-case")]
#[ts(export)]
pub enum LinkState {
    Proposed,
    Linked,
    /// Turned down, or taken back.
    Declined,
}

/// Asked for from `document`'s side. While it is proposed, `other`'s side decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct RecordLink {
    pub document: DocumentId,
    pub other: DocumentId,
    pub state: LinkState,
}

stored_as_text!(Membership, LinkState);
from_row!(DocumentRow { id, record, code, profile, created_at });
from_row!(MemberRow { document, unit, status, departed, joined_at, last_synced });
from_row!(RecordLink { document, other, state });

/// The ids of all documents of the record that `$1` belongs to.
pub(super) const LINKED: &str =
    "(SELECT d.id FROM documents d JOIN documents asked ON asked.record = d.record
    WHERE asked.id = $1)";

impl Tx<'_> {
    pub fn document(&mut self, id: DocumentId) -> Result<Option<DocumentRow>> {
        self.row("SELECT id, record, code, profile, created_at FROM documents WHERE id = $1", args![id])
    }

    /// All documents of the record that `id` belongs to, oldest first. None if it is unknown.
    pub fn linked_documents(&mut self, id: DocumentId) -> Result<Vec<DocumentRow>> {
        let sql = format!("SELECT id, record, code, profile, created_at FROM documents WHERE id IN {LINKED}");
        let mut documents: Vec<DocumentRow> = self.rows(&sql, args![id])?;
        documents.sort_by_key(|document| (document.created_at, document.id));
        Ok(documents)
    }

    pub fn add_document(&mut self, document: &DocumentRow) -> Result<()> {
        let DocumentRow { id, record, code, profile, created_at } = document;
        let sql = "INSERT INTO documents (id, record, code, profile, created_at) VALUES ($1, $2, $3, $4, $5)";
        self.run(sql, args![id, record, code, profile, created_at])
    }

    pub fn move_document(&mut self, id: DocumentId, record: DocumentId) -> Result<()> {
        self.run("UPDATE documents SET record = $2 WHERE id = $1", args![id, record])
    }

    /// Everything that refers to the document goes with it.
    pub fn erase_document(&mut self, id: DocumentId, at: Timestamp) -> Result<()> {
        self.run("DELETE FROM documents WHERE id = $1", args![id])?;
        self.set_note(Note::LastErasure, &id)?;
        self.run(
            "INSERT INTO erased_documents (id, at) VALUES ($1, $2) ON CONFLICT DO NOTHING",
            args![id, at],
        )
    }

    pub fn is_erased(&mut self, id: DocumentId) -> Result<bool> {
        self.exists("SELECT 1 FROM erased_documents WHERE id = $1", args![id])
    }

    /// The memberships in all documents of the record that `id` belongs to.
    pub fn members(&mut self, id: DocumentId) -> Result<Vec<MemberRow>> {
        let sql = format!(
            "SELECT document, unit, status, departed, joined_at, last_synced FROM members
             WHERE document IN {LINKED} ORDER BY joined_at, unit"
        );
        self.rows(&sql, args![id])
    }

    /// Whether the unit may read and write the document: as its member, or through a link.
    pub fn is_member(&mut self, id: DocumentId, unit: &UnitId) -> Result<bool> {
        let sql = format!("SELECT 1 FROM members WHERE document IN {LINKED} AND unit = $2 AND status = $3");
        self.exists(&sql, args![id, unit, Membership::Member])
    }

    /// The stations whose units are members, or owe a data set.
    pub fn stations_in_charge(&mut self, id: DocumentId) -> Result<Vec<String>> {
        let sql = format!(
            "SELECT u.station FROM members m JOIN units u ON u.id = m.unit
             WHERE m.document IN {LINKED} AND m.status = $2
             UNION SELECT r.station FROM record_units r WHERE r.record IN {LINKED}"
        );
        self.values(&sql, args![id, Membership::Member])
    }

    pub fn save_member(&mut self, member: &MemberRow) -> Result<()> {
        let MemberRow { document, unit, status, departed, joined_at, last_synced } = member;
        self.run(
            "INSERT INTO members (document, unit, status, departed, joined_at, last_synced)
             VALUES ($1, $2, $3, $4, $5, $6)
             ON CONFLICT (document, unit) DO UPDATE SET status = excluded.status, departed = excluded.departed",
            args![document, unit, status, departed, joined_at, last_synced],
        )
    }

    pub fn note_synced(&mut self, document: DocumentId, unit: &UnitId, at: Timestamp) -> Result<()> {
        self.run(
            "UPDATE members SET last_synced = $3 WHERE document = $1 AND unit = $2",
            args![document, unit, at],
        )
    }

    pub fn count_joins_since(&mut self, unit: &UnitId, since: Timestamp) -> Result<i64> {
        self.number("SELECT COUNT(*) FROM members WHERE unit = $1 AND joined_at >= $2", args![unit, since])
    }

    /// The links that touch any document of the record that `id` belongs to.
    pub fn links(&mut self, id: DocumentId) -> Result<Vec<RecordLink>> {
        let sql = format!(
            "SELECT document, other, state FROM links WHERE document IN {LINKED}
             UNION SELECT document, other, state FROM links WHERE other IN {LINKED}"
        );
        self.rows(&sql, args![id])
    }

    pub fn remove_link(&mut self, link: &RecordLink) -> Result<()> {
        self.run("DELETE FROM links WHERE document = $1 AND other = $2", args![link.document, link.other])
    }

    pub fn save_link(&mut self, link: &RecordLink) -> Result<()> {
        self.run(
            "INSERT INTO links (document, other, state) VALUES ($1, $2, $3)
             ON CONFLICT (document, other) DO UPDATE SET state = excluded.state",
            args![link.document, link.other, link.state],
        )
    }
}
