//! Backups, restores and moves. A backup is a SQLite store in one file, whatever it was made from.

pub(crate) mod encryption;
mod files;
mod restoring;
pub(crate) mod schedule;
mod snapshot;

use std::path::Path;

use anyhow::{Result, bail};

use super::verify::Report;
use crate::{App, store::audit::Actor};
use encryption::Recipients;
pub(crate) use files::remove_leftovers;
pub use restoring::{OpenedBackup, open_backup, restore};
pub(crate) use restoring::{read_backup, restore_as_file};
use snapshot::Snapshot;

/// Writes and verifies a snapshot of a store that may be in use. `file` appears only once it is whole.
/// Damage that the store has does not stop it: a backup of the rest is worth more than none.
pub fn back_up(app: &App, file: &Path) -> Result<Report> {
    back_up_for(app, file, &Recipients::default(), files::folder_of(file))
}

/// The snapshot is made in `scratch_in`, and is not encrypted there.
pub(crate) fn back_up_for(
    app: &App,
    file: &Path,
    recipients: &Recipients,
    scratch_in: &Path,
) -> Result<Report> {
    if file.exists() {
        bail!("{} exists already, and a backup never overwrites; name a new file", file.display());
    }
    // Before the long part.
    files::Unpublished::in_folder(files::folder_of(file))?;
    Snapshot::take(app, scratch_in)?.save(app, &Actor::operator(), file, recipients)
}
