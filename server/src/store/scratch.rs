//! A SQLite file without a name. However its process ends, no copy of the patients' data is left behind.

use std::{
    fs::File,
    io::{self, Read, Seek, SeekFrom, Write},
    path::{Path, PathBuf},
};

use rusqlite::{
    Connection, OpenFlags,
    backup::{Backup, StepResult},
    config::DbConfig,
};

use super::{
    Result, Store, StoreError,
    sqlite::{FLEETING, Sqlite},
};

const HEADER_BYTES: usize = 100;
/// In the header: the two bytes that say whether the file has a write-ahead log.
const JOURNAL_KIND_AT: u64 = 18;

pub(crate) struct Scratch {
    /// To fill it through, before it is opened.
    pub file: File,
    connection: Connection,
    /// Another one, because `connection` must not look at the file before its header is put right.
    filler: Connection,
}

fn beside(file: &Path, suffix: &str) -> PathBuf {
    let mut name = file.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Where a store's newest commits are while it is open, and after a crash.
pub(crate) fn write_ahead_log(file: &Path) -> PathBuf {
    beside(file, "-wal")
}

fn unavailable(error: io::Error) -> StoreError {
    StoreError::Unavailable(error.to_string())
}

impl Scratch {
    /// SQLite opens files by name, so it has one for a moment, while it is empty.
    pub fn new(folder: &Path) -> io::Result<Self> {
        let (file, name) =
            tempfile::Builder::new().prefix(".rendezvous-empty-").tempfile_in(folder)?.into_parts();
        let connect = || Connection::open(&name).map_err(io::Error::other);
        Ok(Self { file, connection: connect()?, filler: connect()? })
    }

    /// Copies a store together with its write-ahead log, and changes neither.
    pub fn fill_from(&mut self, file: &Path) -> Result<()> {
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY;
        let source = if cfg!(unix) && !beside(file, "-shm").exists() {
            // Nobody has it open. Unless told so, SQLite would make that file, in a folder that may be read-only.
            let source = Connection::open_with_flags_and_vfs(file, flags, "unix-none")?;
            source.execute_batch("PRAGMA locking_mode = EXCLUSIVE")?;
            source
        } else {
            Connection::open_with_flags(file, flags)?
        };
        source.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
        self.filler.execute_batch(FLEETING)?;
        match Backup::new(&source, &mut self.filler)?.step(-1)? {
            StepResult::Done => Ok(()),
            _ => Err(StoreError::Unavailable("another program has locked it".to_owned())),
        }
    }

    /// Migrates it. Between transactions, the file has all that the store has.
    pub fn open(self) -> Result<(Store, File)> {
        let Self { mut file, connection, filler } = self;
        drop(filler);
        let size = file.metadata().map_err(unavailable)?.len();
        if size > 0 {
            require_whole(&mut file, size)?;
            file.seek(SeekFrom::Start(JOURNAL_KIND_AT))
                .and_then(|_| file.write_all(&[1, 1]))
                .map_err(unavailable)?;
        }
        Ok((Store::open(Box::new(Sqlite::Scratch(Some(connection).into())))?, file))
    }
}

/// SQLite would read the missing end of a page as zeros.
fn require_whole(file: &mut File, size: u64) -> Result<()> {
    let cut_off = |of: String| Err(StoreError::Damaged(format!("the file is cut off after {size} {of}")));
    let mut header = [0; HEADER_BYTES];
    if size < HEADER_BYTES as u64 {
        return cut_off("bytes".to_owned());
    }
    file.rewind().and_then(|()| file.read_exact(&mut header)).map_err(unavailable)?;
    let number = |bytes: &[u8]| bytes.iter().fold(0, |sum, byte| sum << 8 | u64::from(*byte));
    let page_size = Some(number(&header[16..18])).filter(|size| *size != 1).unwrap_or(65_536);
    let whole = page_size * number(&header[28..32]);
    if size < whole { cut_off(format!("of {whole} bytes")) } else { Ok(()) }
}
