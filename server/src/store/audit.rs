//! The audit log: append-only and hash-chained. It is also the feed that every node's hub follows.

use jiff::Timestamp;
use rendezvous_client_core::ids::{DocumentId, UnitId};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::{Result, Tx, records::LINKED};

/// The names are part of the hash chain, and must never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[serde(rename_all = "kebab-case")]
#[ts(export)]
pub enum AuditAction {
    Read,
    Write,
    Refuse,
    Join,
    AskToJoin,
    Admit,
    TurnAway,
    Leave,
    ProposeLink,
    Link,
    DeclineLink,
    Unlink,
    Settle,
    Sign,
    Finalize,
    Amend,
    Export,
    Erase,
    Ask,
    Answer,
    Dispatch,
    Prenotify,
    Acknowledge,
    Deliver,
    Import,
    MasterData,
    Account,
    Login,
    LoginFailed,
    Enrol,
    /// `detail.device` is the device.
    Revoke,
    Backup,
    Restore,
}

stored_as_text!(AuditAction);

impl AuditAction {
    /// Whether the record's devices have something to fetch again. Without a record: all devices.
    pub fn concerns_devices(self) -> bool {
        use AuditAction::*;
        !matches!(
            self,
            Read | Write
                | Refuse
                | Export
                | Deliver
                | Account
                | Login
                | LoginFailed
                | Enrol
                | Revoke
                | Restore
        )
    }
}

/// Who acts: `device:ID`, `account:LOGIN`, `operator` (a command) or `server`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Actor {
    pub name: String,
    pub unit: Option<UnitId>,
}

impl Actor {
    pub fn device(id: &str, unit: &UnitId) -> Self {
        Self { name: format!("device:{id}"), unit: Some(unit.clone()) }
    }

    pub fn account(login: &str) -> Self {
        Self { name: format!("account:{login}"), unit: None }
    }

    pub fn operator() -> Self {
        Self { name: "operator".to_owned(), unit: None }
    }

    pub fn server() -> Self {
        Self { name: "server".to_owned(), unit: None }
    }
}

#[derive(Clone, Debug)]
pub struct AuditRow {
    pub seq: i64,
    pub at: Timestamp,
    pub actor: String,
    pub unit: Option<UnitId>,
    pub action: AuditAction,
    pub document: Option<DocumentId>,
    /// JSON. It outlives erasure, so it holds no patient data.
    pub detail: String,
    pub hash: Vec<u8>,
}

from_row!(AuditRow { seq, at, actor, unit, action, document, detail, hash });

impl AuditRow {
    /// The hash that this row must have after a row with the hash `previous`.
    pub fn chained_hash(&self, previous: &[u8]) -> Vec<u8> {
        let fields = (
            self.seq,
            self.at.as_millisecond(),
            &self.actor,
            &self.unit,
            self.action,
            &self.document,
            &self.detail,
        );
        let fields = serde_json::to_vec(&fields).expect("plain values serialize");
        Sha256::new().chain_update(previous).chain_update(fields).finalize().to_vec()
    }
}

const COLUMNS: &str = "seq, at, actor, unit, action, document, detail, hash";

impl Tx<'_> {
    /// Logs an act in the transaction that performs it, and answers its `seq`.
    pub fn audit(
        &mut self,
        at: Timestamp,
        actor: &Actor,
        action: AuditAction,
        document: Option<DocumentId>,
        detail: serde_json::Value,
    ) -> Result<i64> {
        let (last, previous) = self.audit_end()?;
        let (actor, unit, detail) = (actor.name.clone(), actor.unit.clone(), detail.to_string());
        let row = AuditRow { seq: last + 1, at, actor, unit, action, document, detail, hash: Vec::new() };
        let hash = row.chained_hash(&previous);
        self.run(
            "INSERT INTO audit (seq, at, actor, unit, action, document, detail, hash)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8)",
            args![row.seq, at, row.actor, row.unit, action, document, row.detail, hash],
        )?;
        (self.audit_tip, self.has_audited) = (Some((row.seq, hash)), true);
        Ok(row.seq)
    }

    /// The last row's `seq` and hash: 0 and nothing for an empty log.
    pub fn audit_end(&mut self) -> Result<(i64, Vec<u8>)> {
        if let Some(tip) = &self.audit_tip {
            return Ok(tip.clone());
        }
        Ok(self.row("SELECT seq, hash FROM audit ORDER BY seq DESC LIMIT 1", args![])?.unwrap_or_default())
    }

    /// Whether the log is known to end with this `seq` and hash. No round trip is spent on finding out.
    pub fn audit_surely_ends_at(&mut self, end: &(i64, Vec<u8>)) -> Result<bool> {
        if self.connection.is_remote() {
            return Ok(false);
        }
        self.audit_tip = Some(self.audit_end()?);
        Ok(self.audit_tip.as_ref() == Some(end))
    }

    /// Oldest first.
    pub fn audit_after(&mut self, seq: i64, limit: usize) -> Result<Vec<AuditRow>> {
        let sql = format!("SELECT {COLUMNS} FROM audit WHERE seq > $1 ORDER BY seq LIMIT $2");
        let rows: Vec<AuditRow> = self.rows(&sql, args![seq, limit])?;
        if let Some(last) = rows.last().filter(|_| rows.len() < limit) {
            self.audit_tip = Some((last.seq, last.hash.clone()));
        }
        Ok(rows)
    }

    /// When the action was logged for the record that `id` belongs to, if ever.
    pub(crate) fn first_and_last_act(
        &mut self,
        id: DocumentId,
        action: AuditAction,
    ) -> Result<Option<(Timestamp, Timestamp)>> {
        let sql = format!("SELECT MIN(at), MAX(at) FROM audit WHERE document IN {LINKED} AND action = $2");
        let row = self.row::<(Option<_>, Option<_>)>(&sql, args![id, action])?;
        Ok(row.and_then(|(first, last)| first.zip(last)))
    }

    /// Newest first, of one document or of everything.
    pub fn audit_before(
        &mut self,
        document: Option<DocumentId>,
        seq: i64,
        limit: usize,
    ) -> Result<Vec<AuditRow>> {
        let only = if document.is_some() { "AND document = $3" } else { "" };
        let sql = format!("SELECT {COLUMNS} FROM audit WHERE seq < $1 {only} ORDER BY seq DESC LIMIT $2");
        self.rows(&sql, args![seq, limit, document])
    }
}
