//! Reading a backup, and filling a store from it.

use std::{
    fs::File,
    io::{self, Read, Seek},
    path::Path,
};

use anyhow::{Context, Result, bail};
use jiff::Timestamp;
use serde_json::json;

use super::{
    encryption,
    files::{self, Unpublished, folder_of},
};
use crate::{
    App, Problem,
    ops::verify::{Report, verify},
    settings::Settings,
    store::{
        Store, StoreError,
        audit::{Actor, AuditAction},
        installation::Fact,
        write_ahead_log,
    },
};

const SQLITE_MAGIC: &[u8] = b"SQLite format 3\0";

/// A backup, opened from a scratch copy: an older one is migrated there, and itself stays untouched.
pub struct OpenedBackup {
    pub store: Store,
    /// Stays empty: the copy has no name.
    pub scratch: tempfile::TempDir,
}

pub fn open_backup(file: &Path, scratch_in: &Path) -> Result<OpenedBackup> {
    Ok(OpenedBackup {
        store: read_backup(file, None, scratch_in)?,
        scratch: tempfile::tempdir_in(scratch_in)?,
    })
}

/// `file` may also be a store itself, as a crash has left it. `identity` is the key for an encrypted one.
pub fn read_backup(file: &Path, identity: Option<&Path>, scratch_in: &Path) -> Result<Store> {
    let name = file.display();
    if file.is_dir() {
        bail!("{name} is a folder; name a backup in it, or its rendezvous.sqlite");
    }
    let mut start = Vec::new();
    let opened = File::open(file).and_then(|opened| {
        (&opened).take(SQLITE_MAGIC.len() as u64).read_to_end(&mut start)?;
        Ok(opened)
    });
    let mut whole = start.as_slice().chain(opened.with_context(|| format!("cannot read {name}"))?);
    if ![SQLITE_MAGIC, encryption::MAGIC].iter().any(|magic| magic.starts_with(&start)) {
        bail!("{name} is not a backup of Rendezvous; if it is compressed, unpack it first");
    }

    let mut scratch = files::scratch_in(scratch_in)?;
    // SQLite keeps the log beside the file that a link leads to.
    let with_log = file.canonicalize().ok().filter(|real| write_ahead_log(real).exists());
    let filled = match (with_log, identity) {
        _ if start.len() < SQLITE_MAGIC.len() => {
            Err(StoreError::Damaged(format!("the file is cut off after {} bytes", start.len())).into())
        }
        (Some(real), _) if start == SQLITE_MAGIC => scratch.fill_from(&real).map_err(Into::into),
        _ if start == SQLITE_MAGIC => io::copy(&mut whole, &mut scratch.file).map(drop).map_err(Into::into),
        (_, Some(identity)) => encryption::decrypt(whole, identity, &mut scratch.file),
        (_, None) => bail!("{name} is encrypted; name the file with its secret key with --identity"),
    };
    filled.with_context(|| format!("cannot copy the backup {name} into {}", scratch_in.display()))?;
    let (store, _) = scratch.open().with_context(|| format!("cannot open the backup {name}"))?;
    if store.read(|tx| tx.fact::<String>(Fact::Id))?.is_none() {
        bail!("{name} is a SQLite file, but not a backup of Rendezvous");
    }
    Ok(store)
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

/// Makes a new SQLite store, which appears only once it is whole.
pub fn restore_as_file(source: Store, path: &Path, settings: Settings) -> Result<Report> {
    let log = write_ahead_log(path);
    if log.exists() {
        bail!(
            "{} is part of an earlier store, and would damage this one; name an empty folder",
            log.display()
        );
    }
    let (store, mut file) = files::scratch_in(folder_of(path))?.open()?;
    let report = restore(&source, &App::new(store, settings))?;
    // That frees the room of its copy.
    drop(source);
    let mut written = Unpublished::in_folder(folder_of(path))?;
    let copied = file.rewind().and_then(|()| io::copy(&mut file, &mut written.file));
    copied.with_context(|| format!("cannot write {}", path.display()))?;
    written.publish(path)?;
    Ok(report)
}
