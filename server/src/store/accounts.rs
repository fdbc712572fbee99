//! Accounts of the office, the control centre and hospitals.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{
    Result, Tx,
    fleet::{select, upsert},
    names::Bearer,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[serde(rename_all = "kebab-case")]
#[ts(export)]
pub enum Role {
    /// The office of every station, who also manages stations and accounts.
    Admin,
    Office,
    Dispatch,
    Hospital,
}

stored_as_text!(Role);

#[derive(Clone, Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct Account {
    pub id: String,
    /// In lower case.
    pub login: String,
    pub name: String,
    pub role: Role,
    /// The stations of an `office` account.
    pub stations: Vec<String>,
    pub hospital: Option<String>,
    pub disabled: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Credentials {
    pub password_hash: Option<String>,
    pub totp_secret: Option<String>,
    /// A secret that was shown, and takes effect once a code proves that it arrived.
    pub totp_offered: Option<String>,
    pub totp_last_step: i64,
}

from_row!(Credentials { password_hash, totp_secret, totp_offered, totp_last_step });

const ACCOUNTS: (&str, &str) = ("accounts", "id, login, name, role, hospital, disabled");

impl Tx<'_> {
    fn accounts_where(&mut self, rest: &str, key: &str) -> Result<Vec<Account>> {
        let rows: Vec<(String, _, _, _, _, _)> = self.rows(&select(ACCOUNTS, rest), args![key])?;
        let mut accounts = Vec::new();
        for (id, login, name, role, hospital, disabled) in rows {
            let stations = self.values(
                "SELECT station FROM account_stations WHERE account = $1 ORDER BY station",
                args![id],
            )?;
            accounts.push(Account { id, login, name, role, stations, hospital, disabled });
        }
        Ok(accounts)
    }

    pub fn accounts(&mut self) -> Result<Vec<Account>> {
        self.accounts_where("ORDER BY login", "")
    }

    pub fn account(&mut self, id: &str) -> Result<Option<Account>> {
        Ok(self.accounts_where("WHERE id = $1", id)?.pop())
    }

    pub fn account_by_login(&mut self, login: &str) -> Result<Option<Account>> {
        Ok(self.accounts_where("WHERE login = $1", login)?.pop())
    }

    pub fn has_accounts(&mut self) -> Result<bool> {
        self.exists("SELECT 1 FROM accounts LIMIT 1", args![])
    }

    pub fn save_account(&mut self, account: &Account) -> Result<()> {
        let Account { id, login, name, role, stations, hospital, disabled } = account;
        self.keep_former_name(Bearer::Account, login, name, None)?;
        self.run(&upsert(ACCOUNTS), args![id, login, name, role, hospital, disabled])?;
        self.run("DELETE FROM account_stations WHERE account = $1", args![id])?;
        let insert = "INSERT INTO account_stations (account, station) VALUES ($1, $2) ON CONFLICT DO NOTHING";
        stations.iter().try_for_each(|station| self.run(insert, args![id, station]))
    }

    pub fn credentials(&mut self, account: &str) -> Result<Credentials> {
        let sql =
            "SELECT password_hash, totp_secret, totp_offered, totp_last_step FROM accounts WHERE id = $1";
        Ok(self.row(sql, args![account])?.unwrap_or_default())
    }

    pub fn save_credentials(&mut self, account: &str, credentials: &Credentials) -> Result<()> {
        let Credentials { password_hash, totp_secret, totp_offered, totp_last_step } = credentials;
        self.run(
            "UPDATE accounts SET password_hash = $2, totp_secret = $3, totp_offered = $4, totp_last_step = $5
             WHERE id = $1",
            args![account, password_hash, totp_secret, totp_offered, totp_last_step],
        )
    }

    /// How often a login was tried since it last succeeded, and when last.
    pub fn login_attempts(&mut self, login: &str) -> Result<Option<(u32, Timestamp)>> {
        self.row("SELECT count, last_at FROM login_attempts WHERE login = $1", args![login])
    }

    pub fn count_login_attempt(&mut self, login: &str, at: Timestamp) -> Result<()> {
        self.run(
            "INSERT INTO login_attempts (login, count, last_at) VALUES ($1, 1, $2)
             ON CONFLICT (login) DO UPDATE SET count = login_attempts.count + 1, last_at = excluded.last_at",
            args![login, at],
        )
    }

    pub fn clear_login_attempts(&mut self, login: &str) -> Result<()> {
        self.run("DELETE FROM login_attempts WHERE login = $1", args![login])
    }

    pub fn forget_login_attempts(&mut self, before: Timestamp) -> Result<()> {
        self.run("DELETE FROM login_attempts WHERE last_at < $1", args![before])
    }
}
