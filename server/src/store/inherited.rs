//! Records that an earlier release settled last, and its verdicts that still count.

use std::collections::BTreeMap;

use jiff::Timestamp;
use rendezvous_client_core::{ids::DocumentId, sync::Position};

use super::{Result, Tx, office, records::LINKED, value::Json};

/// An earlier release found the record final with this export.
#[derive(Clone, Debug)]
pub(crate) struct Verdict {
    pub export: i64,
    /// By document, the position of the first change that it had not seen.
    pub ends: BTreeMap<DocumentId, Position>,
}

from_row!(Verdict { export, ends: Json });

impl Tx<'_> {
    /// A page of the records that this release has yet to look at, newest first.
    pub(crate) fn inherited_records(
        &mut self,
        before: &office::Position,
        limit: usize,
    ) -> Result<Vec<office::Position>> {
        self.rows(
            "SELECT started_at, id FROM records WHERE inherited = 1 AND (started_at, id) < ($1, $2)
             ORDER BY started_at DESC, id DESC LIMIT $3",
            args![before.started_at, before.record, limit],
        )
    }

    pub(crate) fn is_inherited(&mut self, record: DocumentId) -> Result<bool> {
        self.exists("SELECT 1 FROM records WHERE id = $1 AND inherited = 1", args![record])
    }

    /// The export and the time, if an earlier release was the last to settle the record, and found it final.
    pub(crate) fn inherited_as_final(&mut self, id: DocumentId) -> Result<Option<(i64, Timestamp)>> {
        self.row(
            "SELECT export, settled_at FROM records
             WHERE id = (SELECT record FROM documents WHERE id = $1) AND inherited = 1 AND state = 'final'",
            args![id],
        )
    }

    /// This release has looked at the record.
    pub(crate) fn take_over(&mut self, record: DocumentId, needs_revision: bool) -> Result<()> {
        let sql = "UPDATE records SET inherited = 0, needs_revision = $2 WHERE id = $1";
        self.run(sql, args![record, needs_revision])
    }

    pub(crate) fn needs_revision(&mut self, record: DocumentId) -> Result<bool> {
        self.exists("SELECT 1 FROM records WHERE id = $1 AND needs_revision = 1", args![record])
    }

    /// Newest first.
    pub(crate) fn inherited_verdicts(&mut self, id: DocumentId) -> Result<Vec<Verdict>> {
        let sql = format!(
            "SELECT export, ends FROM inherited_verdicts
             WHERE export IN (SELECT id FROM exports WHERE document IN {LINKED}) ORDER BY export DESC"
        );
        self.rows(&sql, args![id])
    }

    pub(crate) fn save_inherited_verdict(&mut self, verdict: &Verdict) -> Result<()> {
        self.run(
            "INSERT INTO inherited_verdicts (export, ends) VALUES ($1, $2)
             ON CONFLICT (export) DO UPDATE SET ends = excluded.ends",
            args![verdict.export, Json(&verdict.ends)],
        )
    }

    pub(crate) fn forget_inherited_verdicts(&mut self, id: DocumentId) -> Result<()> {
        let sql = format!(
            "DELETE FROM inherited_verdicts WHERE export IN (SELECT id FROM exports WHERE document IN {LINKED})"
        );
        self.run(&sql, args![id])
    }
}
