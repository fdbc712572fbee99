//! Files that get their name only once they are whole, and what interrupted runs have left behind.

use std::{
    fs::{self, File},
    io,
    path::Path,
};

use anyhow::{Context, Result};
use tempfile::TempPath;

use crate::store::Scratch;

const UNFINISHED: &str = "rendezvous-unfinished-";
/// The hidden folders that 0.1.0 worked in.
const OF_FIRST_RELEASE: [&str; 2] = [".rendezvous-backup-", ".rendezvous-restore-"];

pub fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn cannot_write_to(folder: &Path) -> String {
    format!("cannot write to the folder {}", folder.display())
}

pub fn scratch_in(folder: &Path) -> Result<Scratch> {
    remove_leftovers(folder);
    Scratch::new(folder).with_context(|| cannot_write_to(folder))
}

pub fn remove_leftovers(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
        let is_abandoned = || {
            entry.file_type().is_ok_and(|kind| kind.is_file())
                && File::options().write(true).open(&path).is_ok_and(|file| file.try_lock().is_ok())
        };
        let removed = if OF_FIRST_RELEASE.iter().any(|prefix| name.starts_with(prefix)) {
            fs::remove_dir_all(&path)
        } else if name.starts_with(UNFINISHED) && is_abandoned() {
            fs::remove_file(&path)
        } else {
            continue;
        };
        if let Err(error) = removed {
            tracing::warn!(%error, path = %path.display(), "cannot remove what an interrupted backup left");
        }
    }
}

/// For its owner's eyes only.
pub struct Unpublished {
    pub file: File,
    /// Only where the file system cannot do without one. The file is then locked, to tell it from a leftover.
    name: Option<TempPath>,
}

impl Unpublished {
    pub fn in_folder(folder: &Path) -> Result<Self> {
        remove_leftovers(folder);
        match nameless::create(folder) {
            Ok(file) => Ok(Self { file, name: None }),
            Err(_) => Self::named(folder).with_context(|| cannot_write_to(folder)),
        }
    }

    fn named(folder: &Path) -> io::Result<Self> {
        let (file, name) = tempfile::Builder::new().prefix(UNFINISHED).tempfile_in(folder)?.into_parts();
        // Where there are no locks, nobody takes it for a leftover either.
        let _ = file.try_lock();
        Ok(Self { file, name: Some(name) })
    }

    /// Never replaces a file.
    pub fn publish(self, path: &Path) -> Result<()> {
        let publish = || {
            self.file.sync_all()?;
            match self.name {
                Some(name) => name.persist_noclobber(path)?,
                None => nameless::link(&self.file, path)?,
            }
            #[cfg(unix)]
            File::open(folder_of(path))?.sync_all()?;
            Ok::<_, io::Error>(())
        };
        publish().with_context(|| format!("cannot write {}", path.display()))
    }
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::{fs::File, io, os::fd::AsRawFd, path::Path};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};

    fn handle(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }

    pub fn create(folder: &Path) -> io::Result<File> {
        let file =
            open(folder, OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC, Mode::RUSR | Mode::WUSR)?.into();
        // Without /proc it could never get a name.
        std::fs::metadata(handle(&file))?;
        Ok(file)
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(linkat(CWD, handle(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use std::{fs::File, io, path::Path};

    pub fn create(_: &Path) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unfinished_file_with_a_name_is_removed_only_once_nobody_writes_it() {
        let folder = tempfile::tempdir().unwrap();
        let (abandoned, done) = (folder.path().join(format!("{UNFINISHED}x")), folder.path().join("done"));
        fs::write(&abandoned, "half").unwrap();
        let under_way = Unpublished::named(folder.path()).unwrap();
        remove_leftovers(folder.path());
        under_way.publish(&done).unwrap();
        assert!(Unpublished::named(folder.path()).unwrap().publish(&done).is_err());
        let left: Vec<_> = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()).collect();
        assert_eq!(left, [done]);
    }
}
