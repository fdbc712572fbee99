//! Hashes of the secrets that callers present.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{Result, Tx};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TokenKind {
    /// For an account, from a login.
    Session,
    /// For an account, held by another system.
    Api,
    Device,
    /// For a device, to open the socket.
    Ticket,
    /// For a unit, once.
    Enrolment,
    /// For the first administrator, once.
    Setup,
}

stored_as_text!(TokenKind);

#[derive(Clone, Debug)]
pub struct TokenRow {
    /// Safe to show, and so the token's id.
    pub hash: String,
    pub kind: TokenKind,
    pub subject: String,
    pub label: String,
    pub created_at: Timestamp,
    pub expires_at: Option<Timestamp>,
}

from_row!(TokenRow { hash, kind, subject, label, created_at, expires_at });

const COLUMNS: &str = "hash, kind, subject, label, created_at, expires_at";

impl Tx<'_> {
    pub fn add_token(&mut self, token: &TokenRow) -> Result<()> {
        let TokenRow { hash, kind, subject, label, created_at, expires_at } = token;
        let sql = format!("INSERT INTO tokens ({COLUMNS}) VALUES ($1, $2, $3, $4, $5, $6)");
        self.run(&sql, args![hash, kind, subject, label, created_at, expires_at])
    }

    pub fn valid_token(&mut self, hash: &str, now: Timestamp) -> Result<Option<TokenRow>> {
        let sql = format!(
            "SELECT {COLUMNS} FROM tokens WHERE hash = $1 AND (expires_at IS NULL OR expires_at > $2)"
        );
        self.row(&sql, args![hash, now])
    }

    pub fn tokens_of(&mut self, subject: &str, kind: TokenKind) -> Result<Vec<TokenRow>> {
        let sql =
            format!("SELECT {COLUMNS} FROM tokens WHERE subject = $1 AND kind = $2 ORDER BY created_at");
        self.rows(&sql, args![subject, kind])
    }

    pub fn extend_tokens(&mut self, subject: &str, kind: TokenKind, until: Timestamp) -> Result<()> {
        let sql =
            "UPDATE tokens SET expires_at = $3 WHERE subject = $1 AND kind = $2 AND expires_at IS NOT NULL";
        self.run(sql, args![subject, kind, until])
    }

    pub fn remove_token(&mut self, hash: &str) -> Result<()> {
        self.run("DELETE FROM tokens WHERE hash = $1", args![hash])
    }

    pub fn remove_tokens_of(&mut self, subject: &str, kind: TokenKind) -> Result<()> {
        self.run("DELETE FROM tokens WHERE subject = $1 AND kind = $2", args![subject, kind])
    }

    pub fn remove_expired_tokens(&mut self, now: Timestamp) -> Result<()> {
        self.run("DELETE FROM tokens WHERE expires_at <= $1", args![now])
    }
}
