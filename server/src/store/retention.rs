//! What must hold before a record may go: from the devices, or for good.

use jiff::{Timestamp, civil::Date};
use rendezvous_client_core::ids::DocumentId;

use super::{
    Result, Tx,
    audit::AuditAction,
    installation::{Fact, Note},
    records::LINKED,
};

impl Tx<'_> {
    pub(crate) fn count_records(&mut self) -> Result<i64> {
        self.number("SELECT COUNT(*) FROM records", args![])
    }

    /// The ProjektID and day of each current data set that differs from what last went out for it, if anything did.
    pub(crate) fn undelivered_sets(&mut self, record: DocumentId) -> Result<Vec<(String, Date)>> {
        let sql = format!(
            "SELECT s.projekt_id, s.mission_date FROM exports e JOIN export_sets s ON s.export = e.id
             WHERE e.document IN {LINKED} AND s.is_current = 1 AND s.data_set <> COALESCE((
               SELECT sent.data_set FROM exports past JOIN export_sets sent ON sent.export = past.id
                 JOIN delivery_sets x ON x.export = sent.export AND x.unit = sent.unit
                 JOIN deliveries v ON v.id = x.delivery
               WHERE past.document IN {LINKED} AND sent.unit = s.unit AND v.delivered_at IS NOT NULL
               ORDER BY v.delivered_at DESC LIMIT 1), '')
             ORDER BY s.projekt_id"
        );
        self.rows(&sql, args![record])
    }

    /// Whether the newest backup has the record as it is now. Times alone would not survive a clock that jumps.
    pub(crate) fn is_backed_up(&mut self, id: DocumentId) -> Result<bool> {
        let (Some(summary), Some(backup)) = (self.summary(id)?, self.fact::<Timestamp>(Fact::BackedUpTo)?)
        else {
            return Ok(false);
        };
        // 0.1.0 noted only the time.
        let Some(row) = self.note::<i64>(Note::BackedUpToRow)? else {
            return Ok(summary.settled_at.as_millisecond() < backup.as_millisecond());
        };
        let sql = format!("SELECT action FROM audit WHERE document IN {LINKED} AND seq > $2");
        let since: Vec<AuditAction> = self.values(&sql, args![id, row])?;
        Ok(since
            .iter()
            .all(|action| matches!(action, AuditAction::Read | AuditAction::Export | AuditAction::Deliver)))
    }
}
