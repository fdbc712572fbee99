//! The operator's commands on a store.

use std::{
    io::{self, Write},
    path::PathBuf,
    process::ExitCode,
};

use anyhow::{Context, Result, bail};
use data_encoding::BASE64URL_NOPAD;
use serde_json::json;

use super::{
    backup_args::{DecryptionArgs, EncryptionArgs},
    erase_expired::EraseExpiredArgs,
    output::say,
};
use crate::{
    App,
    access::{passwords, sessions, tokens},
    app::StoreArgs,
    ops::{
        backup::{back_up, back_up_for, restore, restore_as_file},
        verify::{Report, verify},
    },
    problem::NOT_FOUND,
    store::{
        StoreError,
        accounts::Account,
        audit::{Actor, AuditAction},
        installation::Note,
    },
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Write a verified copy of the store to a new file, while the server runs
    Backup {
        /// The file to write, which must not exist yet
        file: PathBuf,
        #[command(flatten)]
        encryption: EncryptionArgs,
        #[command(flatten)]
        store: StoreArgs,
    },
    /// Fill an empty data folder or database from a backup
    Restore {
        /// A backup, or the rendezvous.sqlite of a server that has crashed
        file: PathBuf,
        #[command(flatten)]
        key: DecryptionArgs,
        #[command(flatten)]
        store: StoreArgs,
    },
    /// Check every record, every export and the audit chain; exits 1 if anything is wrong
    Verify {
        /// Check this backup, and not the store
        backup: Option<PathBuf>,
        #[command(flatten)]
        key: DecryptionArgs,
        #[command(flatten)]
        store: StoreArgs,
    },
    /// Copy the SQLite store in --data to the empty PostgreSQL --database, and verify it
    MoveToPostgres {
        #[command(flatten)]
        store: StoreArgs,
    },
    /// Show which records are past the retention period, and erase them once that is confirmed
    EraseExpired(EraseExpiredArgs),
    /// Say that this machine's clock is right, after it has jumped or the server was stopped for over a day
    ConfirmClock {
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
        match self.check_and_act() {
            Ok(report) => report.map_or(Ok(ExitCode::SUCCESS), |report| print(&report)),
            Err(error) if matches!(error.downcast_ref(), Some(StoreError::Damaged(_))) => {
                print_faults(&[format!("{error:#}")])
            }
            Err(error) => Err(error),
        }
    }

    /// Answers what it found, if it has checked a store.
    fn check_and_act(self) -> Result<Option<Report>> {
        Ok(Some(match self {
            Self::Backup { file, encryption, store } => {
                let (recipients, app) = (encryption.recipients()?, store.open()?);
                let report = if recipients.is_empty() {
                    back_up(&app, &file)?
                } else {
                    back_up_for(&app, &file, &recipients, &store.writable_folder()?)?
                };
                say(format!("Wrote {}.", file.display()))?;
                report
            }
            Self::Restore { file, key, store } => {
                let (settings, backup) = (store.settings()?, key.read(&file, &store.writable_folder()?)?);
                let report = if store.exists() {
                    restore(&backup, &App::new(store.open_or_create()?, settings))?
                } else {
                    restore_as_file(backup, &store.sqlite_file(), settings)?
                };
                say(format!("Restored {}. Devices will send again what it lacks.", file.display()))?;
                report
            }
            Self::Verify { backup: Some(file), key, store } => {
                verify(&App::new(key.read(&file, &std::env::temp_dir())?, store.settings()?))?
            }
            Self::Verify { backup: None, store, .. } => verify(&store.open()?)?,
            Self::MoveToPostgres { store } => move_to_postgres(&store)?,
            Self::EraseExpired(args) => return args.run().map(|()| None),
            Self::ConfirmClock { store } => return confirm_clock(&store.open()?).map(|()| None),
            Self::ResetPassword { login, store } => {
                let password = reset_password(&store.open()?, &login)?;
                writeln!(io::stdout(), "{password}")
                    .context("the new password cannot be shown; reset it again")?;
                return Ok(None);
            }
        }))
    }
}

fn confirm_clock(app: &App) -> Result<()> {
    let now = app.write_blocking(|tx, cx| {
        let mut clock = tx.clock(cx.now)?;
        clock.confirm(cx.now);
        tx.set_note(Note::Clock, &clock)?;
        Ok(cx.now)
    })?;
    say(format!("It is {now:.0}. Retention and the lifetime of tokens count by this clock again."))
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
    say("Moved. Start the server with --database; the SQLite store is unchanged.")?;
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

fn print(report: &Report) -> Result<ExitCode> {
    let Report { records, entries, exports, audit_rows, audit_hash, faults } = report;
    say(format!("Checked {records} records with {entries} entries and {exports} exports."))?;
    say(format!("The audit log has {audit_rows} rows, and ends in the hash {audit_hash}."))?;
    print_faults(faults)
}

fn print_faults(faults: &[String]) -> Result<ExitCode> {
    if faults.is_empty() {
        return say("Everything is in order.").map(|()| ExitCode::SUCCESS);
    }
    faults.iter().try_for_each(|fault| say(format!("fault: {fault}")))?;
    say(format!("Faults found: {}.", faults.len())).map(|()| ExitCode::FAILURE)
}
