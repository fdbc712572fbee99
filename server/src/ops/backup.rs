//! Backups, restores and moves. A backup is a SQLite store in one file, whatever it was made from.

use std::{fs, path::Path};

use anyhow::{Context, Result, bail};
use jiff::Timestamp;
use serde_json::json;

use super::verify::{Report, verify};
use crate::{
    App, Problem,
    store::{
        Store, StoreError,
        audit::{Actor, AuditAction},
        installation::Fact,
    },
};

/// Writes and verifies a snapshot of a store that may be in use. `file` appears only once it is whole.
/// Damage that the store has does not stop it: a backup of the rest is worth more than none.
pub fn back_up(app: &App, file: &Path) -> Result<Report> {
    if file.exists() {
        bail!("{} exists already, and a backup never overwrites; name a new file", file.display());
    }
    let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let scratch = tempfile::Builder::new().prefix(".rendezvous-backup-").tempdir_in(folder);
    let scratch = scratch.with_context(|| format!("cannot write to the folder {}", folder.display()))?;
    let unfinished = tempfile::NamedTempFile::new_in(scratch.path())?.into_temp_path();

    // Read under the write lock, so that every transaction with an earlier time is in the snapshot.
    let covers: Timestamp = app.write_blocking(|_, cx| Ok(cx.now))?;
    let copy = App::new(Store::sqlite(&unfinished)?, (*app.settings).clone());
    app.store.read(|source| copy.store.write(|target| source.copy_to(target)))?;
    let report = verify(&copy)?;
    copy.store.scrub()?;
    drop(copy);
    fs::File::open(&unfinished)?.sync_all()?;
    unfinished.persist_noclobber(file).with_context(|| format!("cannot write {}", file.display()))?;
    #[cfg(unix)]
    fs::File::open(folder)?.sync_all()?;

    if report.faults.is_empty() {
        app.write_blocking(|tx, cx| {
            tx.set_fact(Fact::BackedUpTo, &covers)?;
            let detail = json!({ "records": report.records });
            Ok(tx.audit(cx.now, &Actor::operator(), AuditAction::Backup, None, detail)?)
        })?;
    }
    Ok(report)
}

/// A backup, opened from a scratch copy: an older one is migrated there, and itself stays untouched.
pub struct OpenedBackup {
    pub store: Store,
    pub scratch: tempfile::TempDir,
}

pub fn open_backup(file: &Path, scratch_in: &Path) -> Result<OpenedBackup> {
    let mut start = [0; 16];
    let read = fs::File::open(file).map(|mut opened| std::io::Read::read_exact(&mut opened, &mut start));
    if read.with_context(|| format!("cannot read {}", file.display()))?.is_err()
        || start != *b"SQLite format 3\0"
    {
        bail!(
            "{} is not a backup of Rendezvous; if it is compressed or encrypted, unpack it first",
            file.display()
        );
    }
    let scratch = tempfile::Builder::new().prefix(".rendezvous-restore-").tempdir_in(scratch_in)?;
    // Unlike the folder, a temporary file is for its owner's eyes only.
    let copy = tempfile::NamedTempFile::new_in(scratch.path())?.into_temp_path().keep()?;
    let copied = std::io::copy(&mut fs::File::open(file)?, &mut fs::File::create(&copy)?);
    copied.with_context(|| format!("cannot copy the backup into {}", scratch_in.display()))?;
    let store = Store::sqlite(&copy).with_context(|| format!("cannot open the backup {}", file.display()))?;
    if store.read(|tx| tx.fact::<String>(Fact::Id))?.is_none() {
        bail!("{} is a SQLite file, but not a backup of Rendezvous", file.display());
    }
    Ok(OpenedBackup { store, scratch })
}

/// Fills an empty store from another, all or nothing, and verifies the result.
pub fn restore(source: &Store, target: &App) -> Result<Report> {
    target.store.write(|into| {
        source.read(|from| from.copy_to(into))?;
        // Stock clients remember by this id what a server has, and this one may have less.
        into.set_fact(Fact::Id, &crate::access::tokens::new_id("store"))?;
        into.audit(Timestamp::now(), &Actor::operator(), AuditAction::Restore, None, json!({}))?;
        Ok::<_, StoreError>(())
    })?;
    verify(target).map_err(Problem::into)
}
