//! The server's own backups. Their names are all that it remembers of them.

use std::{
    fs,
    path::PathBuf,
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use jiff::{Timestamp, civil::DateTime, tz::TimeZone};

use super::{encryption::Recipients, files::Unpublished, snapshot::Snapshot};
use crate::{
    App,
    store::{audit::Actor, installation::Fact},
};

const PREFIX: &str = "rendezvous-";
const TIME: &str = "%Y%m%dT%H%M%SZ";
const FAULTY: &str = "-faulty";
const LOOK_EVERY: Duration = Duration::from_secs(60);
const RETRY_AFTER: Duration = Duration::from_secs(15 * 60);
/// One more than is added, so that a slip in the number to keep takes the history away only slowly.
const REMOVED_AT_ONCE: usize = 2;

pub struct Schedule {
    pub folder: PathBuf,
    pub every: Duration,
    pub keep: usize,
    pub recipients: Recipients,
    /// Where the snapshot is made.
    pub scratch_in: PathBuf,
}

/// Such as `rendezvous-20260302T031500Z-store-4f09a1c2d3e4-17.sqlite.age`.
struct Backup {
    /// Gives the order, because a clock may jump.
    number: u64,
    at: Timestamp,
    is_faulty: bool,
    path: PathBuf,
}

impl Backup {
    /// Only the store's own count. Otherwise a server that has lost its store would rotate its backups away.
    fn of_store(store: &str, path: PathBuf) -> Option<Self> {
        let name = path.file_name()?.to_str()?.strip_prefix(PREFIX)?;
        let (time, rest) =
            name.strip_suffix(".age").unwrap_or(name).strip_suffix(".sqlite")?.split_once('-')?;
        let rest = rest.strip_prefix(store)?.strip_prefix('-')?;
        let at = TimeZone::UTC.to_timestamp(DateTime::strptime(TIME, time).ok()?).ok()?;
        let number = rest.strip_suffix(FAULTY).unwrap_or(rest).parse().ok()?;
        Some(Self { number, at, is_faulty: rest.ends_with(FAULTY), path })
    }
}

impl Schedule {
    /// Until the shutdown.
    pub async fn run(self, app: App) {
        let schedule = std::sync::Arc::new(self);
        let for_ever = async {
            loop {
                let (began, this) = (Instant::now(), schedule.clone());
                let outcome = app.blocking(move |app| Ok(this.back_up_if_due(app))).await;
                let pause = match outcome.map_err(Into::into).flatten() {
                    // Not by the clock, whose jumps would each cost the oldest backup.
                    Ok(true) => schedule.every.saturating_sub(began.elapsed()),
                    Ok(false) => schedule.every.min(LOOK_EVERY),
                    Err(error) => {
                        app.metrics.backup_failures.inc();
                        tracing::error!(
                            error = format!("{error:#}"),
                            "the backup failed, and will be tried again"
                        );
                        schedule.every.min(RETRY_AFTER)
                    }
                };
                tokio::time::sleep(pause).await;
            }
        };
        tokio::select! { () = app.stopping() => {}, () = for_ever => {} }
    }

    fn back_up_if_due(&self, app: &App) -> Result<bool> {
        // On a new machine, the empty store's backup would be the newest, and be taken for the one to restore.
        if !app.store.read(|tx| tx.has_accounts())? {
            tracing::debug!("there is nothing to back up yet");
            return Ok(false);
        }
        let store: String = app.store.read(|tx| tx.fact(Fact::Id))?.context("the store has no id")?;
        let (mut backups, now) = (self.backups_of(&store)?, Timestamp::now());
        if backups.last().is_some_and(|last| now.duration_since(last.at).unsigned_abs() < self.every) {
            return Ok(false);
        }
        Unpublished::in_folder(&self.folder)?;
        let snapshot = Snapshot::take(app, &self.scratch_in)?;
        let number = backups.last().map_or(1, |last| last.number.saturating_add(1));
        let is_faulty = !snapshot.report.faults.is_empty();
        let (mark, age) =
            (if is_faulty { FAULTY } else { "" }, if self.recipients.is_empty() { "" } else { ".age" });
        let path =
            self.folder.join(format!("{PREFIX}{}-{store}-{number}{mark}.sqlite{age}", now.strftime(TIME)));
        let report = snapshot.save(app, &Actor::server(), &path, &self.recipients)?;

        let file = path.display();
        if let Some(first) = report.faults.first() {
            app.metrics.backup_failures.inc();
            tracing::error!(%file, faults = report.faults.len(), first, "backed up a store with faults; run `rendezvous verify`");
        } else {
            app.metrics.last_backup_seconds.set(now.as_second());
            tracing::info!(%file, report.records, report.audit_rows, report.audit_hash, "backed up and verified");
        }
        // Faulty ones replace only each other.
        backups.retain(|backup| backup.is_faulty == is_faulty);
        for old in &backups[..(backups.len() + 1).saturating_sub(self.keep).min(REMOVED_AT_ONCE)] {
            fs::remove_file(&old.path).with_context(|| format!("cannot remove {}", old.path.display()))?;
            tracing::info!(file = %old.path.display(), "removed an old backup");
        }
        Ok(true)
    }

    /// Oldest first. A missing folder is not created: it may be a disk that is not mounted.
    fn backups_of(&self, store: &str) -> Result<Vec<Backup>> {
        let entries = fs::read_dir(&self.folder).and_then(Iterator::collect::<std::io::Result<Vec<_>>>);
        let entries = entries.with_context(|| format!("cannot read the folder {}", self.folder.display()))?;
        let mut backups: Vec<_> =
            entries.iter().filter_map(|entry| Backup::of_store(store, entry.path())).collect();
        backups.sort_by_key(|backup| (backup.number, backup.at));
        Ok(backups)
    }
}
