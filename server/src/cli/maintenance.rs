//! The operator's commands on a store.

use std::{path::PathBuf, process::ExitCode};

use anyhow::{Result, bail};
use data_encoding::BASE64URL_NOPAD;
use serde_json::json;

use crate::{
    App,
    access::{passwords, sessions, tokens},
    app::StoreArgs,
    ops::{
        backup::{back_up, open_backup, restore},
        verify::{Report, verify},
    },
    problem::NOT_FOUND,
    store::{
        accounts::Account,
        audit::{Actor, AuditAction},
    },
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Write a verified copy of the store to a new file, while the server runs
    Backup {
        /// The file to write, which must not exist yet
        file: PathBuf,
        #[command(flatten)]
        store: StoreArgs,
    },
    /// Fill an empty data folder or database from a backup
    Restore {
        /// A file that `backup` wrote
        file: PathBuf,
        #[command(flatten)]
        store: StoreArgs,
    },
    /// Check every record, every export and the audit chain; exits 1 if anything is wrong
    Verify {
        /// Check this backup, and not the store
        backup: Option<PathBuf>,
        #[command(flatten)]
        store: StoreArgs,
    },
    /// Copy the SQLite store in --data to the empty PostgreSQL --database, and verify it
    MoveToPostgres {
        #[command(flatten)]
        store: StoreArgs,
    },
    /// Print a new password for an account that is locked out, and turn its one-time codes off
    ResetPassword {
        /// The name that the account logs in with
        login: String,
        #[command(flatten)]
        store: StoreArgs,
    },
}

impl Command {
    pub fn run(self) -> Result<ExitCode> {
        let report = match self {
            Self::Backup { file, store } => {
                let report = back_up(&store.open()?, &file)?;
                println!("Wrote {}.", file.display());
                report
            }
            Self::Restore { file, store } => {
                let backup = open_backup(&file, &store.writable_folder()?)?;
                let report = restore(&backup.store, &App::new(store.open_or_create()?, store.settings()?))?;
                println!("Restored {}. Devices will send again what it lacks.", file.display());
                report
            }
            Self::Verify { backup: Some(file), store } => {
                let backup = open_backup(&file, &std::env::temp_dir())?;
                verify(&App::new(backup.store, store.settings()?))?
            }
            Self::Verify { backup: None, store } => verify(&store.open()?)?,
            Self::MoveToPostgres { store } => move_to_postgres(&store)?,
            Self::ResetPassword { login, store } => {
                println!("{}", reset_password(&store.open()?, &login)?);
                return Ok(ExitCode::SUCCESS);
            }
        };
        Ok(print(&report))
    }
}

fn move_to_postgres(args: &StoreArgs) -> Result<Report> {
    if args.database.is_none() {
        bail!("name the PostgreSQL database with --database");
    }
    let source = StoreArgs { database: None, ..args.clone() }.open()?;
    let audit_end = || source.store.read(|tx| tx.audit_end());
    let before = audit_end()?;
    let report = restore(&source.store, &App::new(args.open_or_create()?, args.settings()?))?;
    if audit_end()? != before {
        bail!("a server wrote to the SQLite store meanwhile; stop it, empty the database, and move again");
    }
    println!("Moved. Start the server with --database; the SQLite store is unchanged.");
    Ok(report)
}

fn reset_password(app: &App, login: &str) -> Result<String> {
    let (login, password) = (sessions::login_name(login)?, BASE64URL_NOPAD.encode(&tokens::random::<15>()));
    let (operator, hash) = (Actor::operator(), passwords::hash(&password)?);
    app.write_blocking(|tx, cx| {
        let account = tx.account_by_login(&login)?;
        let account = account.ok_or_else(|| NOT_FOUND.because(format!("there is no account `{login}`")))?;
        if account.disabled {
            tx.save_account(&Account { disabled: false, ..account.clone() })?;
            let detail = json!({ "account": login, "changed": "enabled" });
            tx.audit(cx.now, &operator, AuditAction::Account, None, detail)?;
        }
        sessions::remove_totp(tx, cx, &operator, &account)?;
        sessions::set_password(tx, cx, &operator, &account, hash)
    })?;
    Ok(password)
}

fn print(report: &Report) -> ExitCode {
    let Report { records, entries, exports, audit_rows, audit_hash, faults } = report;
    println!("Checked {records} records with {entries} entries and {exports} exports.");
    println!("The audit log has {audit_rows} rows, and ends in the hash {audit_hash}.");
    faults.iter().for_each(|fault| println!("fault: {fault}"));
    if faults.is_empty() {
        println!("Everything is in order.");
        return ExitCode::SUCCESS;
    }
    println!("Faults found: {}.", faults.len());
    ExitCode::FAILURE
}
