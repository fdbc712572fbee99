//! What the store's transactions have shown of its state.

use std::time::{Duration, Instant};

use parking_lot::Mutex;
use prometheus_client::metrics::counter::Counter;

use super::{Result, Store, StoreError, driver::Access, installation::Note};

/// On a full disk a small write may still fit somewhere, and proves nothing.
const ROOM_FOR_WORK: usize = 256 * 1024;

pub(crate) struct Health {
    /// Transactions that the database has failed.
    pub failures: Counter,
    is_replicated: bool,
    writes: Mutex<Writes>,
}

#[derive(Default)]
struct Writes {
    known_at: Option<Instant>,
    /// It stands until a probe succeeds.
    failure: Option<String>,
    times_without_room: u64,
}

pub(super) enum Failure {
    Full,
    Unavailable(String),
    /// One statement's or one row's, which says nothing about other writes.
    Particular,
}

impl From<&StoreError> for Failure {
    fn from(error: &StoreError) -> Self {
        match error {
            StoreError::Full => Self::Full,
            StoreError::Unavailable(_) => Self::Unavailable(error.to_string()),
            _ => Self::Particular,
        }
    }
}

impl Health {
    pub(super) fn new(is_replicated: bool) -> Self {
        Self { failures: Counter::default(), is_replicated, writes: Mutex::default() }
    }

    pub(super) fn failed(&self, access: Access, failure: Failure) {
        self.failures.inc();
        let (cause, lacks_room) = match failure {
            _ if access == Access::Read => return,
            Failure::Particular => return,
            Failure::Full => (StoreError::Full.to_string(), true),
            // SQLite reports a quota, or a disk that has turned read-only, as any other error.
            Failure::Unavailable(cause) => (cause, !self.is_replicated),
        };
        let mut writes = self.writes.lock();
        (writes.known_at, writes.failure) = (Some(Instant::now()), Some(cause));
        writes.times_without_room += u64::from(lacks_room);
    }

    pub(super) fn wrote(&self) {
        let mut writes = self.writes.lock();
        if writes.failure.is_none() {
            writes.known_at = Some(Instant::now());
        }
    }

    /// Whether writing works, or else why not, if the last `span` has shown it.
    pub fn seen_within(&self, span: Duration) -> Option<Result<(), String>> {
        let writes = self.writes.lock();
        writes.known_at.filter(|at| at.elapsed() <= span).map(|_| writes.failure.clone().map_or(Ok(()), Err))
    }

    /// How often a write has failed in a way that leaves all that can be read safe to confirm.
    pub fn times_without_room(&self) -> u64 {
        self.writes.lock().times_without_room
    }
}

impl Store {
    /// Finds out whether writing works.
    pub(crate) fn probe(&self) -> Result<()> {
        let has_failed = self.health.writes.lock().failure.is_some();
        self.write(|tx| {
            if has_failed {
                let incompressible: String = (0..ROOM_FOR_WORK).map(|_| fastrand::alphanumeric()).collect();
                tx.set_note(Note::Probe, &incompressible)?;
            }
            tx.set_note(Note::Probe, &fastrand::u32(..))
        })?;
        if has_failed {
            self.health.writes.lock().failure = None;
        }
        self.health.wrote();
        Ok(())
    }
}
