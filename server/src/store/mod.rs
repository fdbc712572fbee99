//! The one place that holds SQL.
//!
//! Domain operations are methods on [`Tx`], written once in the SQL that SQLite and PostgreSQL
//! share. Write transactions run strictly one after another on both, so checking and then
//! writing is safe, and the audit log's order is the order of commits.

#[macro_use]
mod value;

pub mod accounts;
pub mod audit;
pub mod changes;
pub(crate) mod clock;
mod copy;
pub mod dispatch;
mod driver;
mod error;
pub mod exports;
pub mod fleet;
mod health;
pub mod hospital;
pub(crate) mod incidents;
pub(crate) mod inherited;
pub mod installation;
mod migrate;
pub(crate) mod names;
pub mod office;
mod postgres;
pub mod quality;
pub mod records;
pub mod registry;
mod released_names;
pub(crate) mod resuscitations;
mod retention;
mod scratch;
pub mod signatures;
mod sqlite;
pub mod summaries;
pub mod tokens;
mod transaction;

use std::{path::Path, sync::Arc};

use parking_lot::{FairMutex, Mutex, RwLock};

use driver::{Access, Connection, Database};
pub use error::{Result, StoreError};
use health::{Failure, Health};
pub(crate) use scratch::{Scratch, write_ahead_log};
pub use transaction::Tx;

/// Readers beyond this many are closed after use.
const IDLE_READERS: usize = 8;

type Listeners = Arc<RwLock<Vec<Box<dyn Fn(i64) + Send + Sync>>>>;

/// How the next commit fails, for simulations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CommitFault {
    /// Nothing is stored.
    Before,
    /// Everything is stored, but the caller is told of a failure.
    After,
}

pub struct Store {
    database: Box<dyn Database>,
    /// Fair, so that the sync hub and the handlers take turns.
    writer: FairMutex<Option<Box<dyn Connection>>>,
    readers: Mutex<Vec<Box<dyn Connection>>>,
    listeners: Listeners,
    fault: Mutex<Option<CommitFault>>,
    pub(crate) health: Health,
}

impl Store {
    /// Opens or creates a SQLite file, and brings its schema up to date.
    pub fn sqlite(file: &Path) -> Result<Self> {
        Self::open(Box::new(sqlite::Sqlite::File(file.to_owned())))
    }

    /// Connects to PostgreSQL, and brings the schema up to date.
    /// `authority` is a PEM file to trust instead of the system's certificate authorities.
    pub fn postgres(url: &str, authority: Option<&Path>) -> Result<Self> {
        Self::open(Box::new(postgres::Postgres::new(url, authority)?))
    }

    /// An empty store that lives as long as the value.
    pub fn in_memory() -> Result<Self> {
        Self::open(Box::new(sqlite::Sqlite::Memory))
    }

    fn open(database: Box<dyn Database>) -> Result<Self> {
        let mut store = Self {
            health: Health::new(database.is_replicated()),
            database,
            writer: FairMutex::default(),
            readers: Mutex::default(),
            listeners: Listeners::default(),
            fault: Mutex::default(),
        };
        let migrations = store.database.migrations();
        // Looking first lets a store open while its writers wait for a standby.
        match store.read(|tx| tx.format()) {
            Ok(format) if format == migrations.files().count() as i64 => {}
            // An empty store has no table to ask.
            Ok(_) | Err(StoreError::Statement(_)) => store.write(|tx| migrate::run(tx, migrations))?,
            Err(error) => return Err(error),
        }
        store.health = Health::new(store.database.is_replicated());
        Ok(store)
    }

    /// Runs `work` on one consistent snapshot.
    pub fn read<T, E: From<StoreError>>(&self, work: impl FnOnce(&mut Tx) -> Result<T, E>) -> Result<T, E> {
        if !self.database.has_concurrent_readers() {
            return self.transact(&mut self.writer.lock(), Access::Read, work);
        }
        let mut slot = self.readers.lock().pop();
        let outcome = self.transact(&mut slot, Access::Read, work);
        let mut readers = self.readers.lock();
        if readers.len() < IDLE_READERS {
            readers.extend(slot);
        }
        outcome
    }

    /// Runs `work`, and has it on disk before returning `Ok`. An error rolls everything back.
    pub fn write<T, E: From<StoreError>>(&self, work: impl FnOnce(&mut Tx) -> Result<T, E>) -> Result<T, E> {
        self.transact(&mut self.writer.lock(), Access::Write, work)
    }

    /// Calls `listener` with the audit log's newest `seq` after a commit on any node.
    /// A call can be missed, so followers poll as well. It must return at once.
    pub fn on_commit(&self, listener: impl Fn(i64) + Send + Sync + 'static) {
        let mut listeners = self.listeners.write();
        if listeners.is_empty() {
            self.database.follow_other_nodes(Arc::downgrade(&self.listeners));
        }
        listeners.push(Box::new(listener));
    }

    /// After an erasure: drops the copies of deleted rows that linger in the write-ahead log.
    pub fn scrub(&self) -> Result<()> {
        self.try_scrub().map(drop)
    }

    /// Answers whether they are gone. A long reader, such as a backup, keeps them.
    pub(crate) fn try_scrub(&self) -> Result<bool> {
        let mut slot = self.writer.lock();
        let connection = slot.take().map_or_else(|| self.database.connect(), Ok)?;
        slot.insert(connection).scrub()
    }

    pub fn fail_next_commit(&self, fault: Option<CommitFault>) {
        *self.fault.lock() = fault;
    }

    /// The connection leaves its slot meanwhile, so a panic or a failed rollback closes it.
    fn transact<T, E: From<StoreError>>(
        &self,
        slot: &mut Option<Box<dyn Connection>>,
        access: Access,
        work: impl FnOnce(&mut Tx) -> Result<T, E>,
    ) -> Result<T, E> {
        let begun = self.begin(slot.take(), access);
        let mut connection = begun.inspect_err(|error| self.health.failed(access, error.into()))?;
        let mut tx = Tx::new(connection.as_mut());
        let outcome = work(&mut tx);
        let (audited, mut failure) = (tx.audited_up_to(), tx.failure);
        let outcome = outcome.and_then(|value| {
            let committed = self.commit(connection.as_mut(), access, audited);
            committed.inspect_err(|error| failure = Some(Failure::from(error)))?;
            Ok(value)
        });
        match failure {
            Some(failure) => self.health.failed(access, failure),
            None if outcome.is_ok() && audited.is_some() => self.health.wrote(),
            None => {}
        }
        if outcome.is_ok() || connection.rollback().is_ok() {
            *slot = Some(connection);
        }
        if let (Ok(_), Some(seq)) = (&outcome, audited) {
            self.listeners.read().iter().for_each(|listener| listener(seq));
        }
        outcome
    }

    fn begin(&self, idle: Option<Box<dyn Connection>>, access: Access) -> Result<Box<dyn Connection>> {
        if let Some(mut connection) = idle {
            match connection.begin(access) {
                Ok(()) => return Ok(connection),
                // It may have died while idle, as when the database restarts.
                Err(error) => tracing::debug!(%error, "replacing a database connection"),
            }
        }
        let mut connection = self.database.connect()?;
        connection.begin(access)?;
        Ok(connection)
    }

    fn commit(&self, connection: &mut dyn Connection, access: Access, audited: Option<i64>) -> Result<()> {
        let fault = if access == Access::Write { self.fault.lock().take() } else { None };
        if fault != Some(CommitFault::Before) {
            connection.commit(audited)?;
        }
        match fault {
            Some(fault) => Err(StoreError::Unavailable(format!("simulated fault: {fault:?}"))),
            None => Ok(()),
        }
    }
}
