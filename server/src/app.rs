//! What handlers, commands and background jobs share.

use std::{ops::Deref, sync::Arc};

use jiff::Timestamp;
use parking_lot::Mutex;
use rendezvous_client_core::rulebook::{Rulebook, Rules};
use tokio::sync::{Semaphore, watch};

use crate::{
    access::RateLimiter,
    ops::Metrics,
    problem::{INTERNAL, INVALID, Result},
    registry,
    settings::Settings,
    store::{Store, Tx, installation::Fact},
};

/// Also bounds the connections to PostgreSQL.
const CONCURRENT_READS: usize = 8;

/// What an operation may know besides the store. Tests and the demo's year set the clock here.
#[derive(Clone)]
pub struct Context {
    pub now: Timestamp,
    pub settings: Arc<Settings>,
    /// With the imported code lists, as this transaction sees them.
    pub rulebook: Arc<Rulebook>,
}

impl Context {
    pub fn rules(&self, profile: &str) -> Result<Rules<'_>> {
        Rules::new(&self.rulebook, profile, &self.settings.time_zone)
            .map_err(|error| INVALID.because(error.to_string()))
    }

    pub fn at(&self, now: Timestamp) -> Self {
        Self { now, ..self.clone() }
    }
}

#[derive(Clone)]
pub struct App(Arc<Shared>);

pub struct Shared {
    pub store: Store,
    pub settings: Arc<Settings>,
    pub metrics: Metrics,
    pub(crate) requests: RateLimiter,
    /// The rulebook last built, and the version of the code lists in it.
    rulebook: Mutex<(Option<String>, Arc<Rulebook>)>,
    readers: Semaphore,
    /// Handlers queue here, so that the sync hub waits for one of them at most.
    writers: Semaphore,
    stopping: watch::Sender<bool>,
}

impl Deref for App {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}

impl App {
    pub fn new(store: Store, settings: Settings) -> Self {
        Self(Arc::new(Shared {
            store,
            requests: RateLimiter::new(settings.request_rate),
            settings: Arc::new(settings),
            metrics: Metrics::default(),
            rulebook: Mutex::new((None, Arc::new(Rulebook::mind31().clone()))),
            readers: Semaphore::new(CONCURRENT_READS),
            writers: Semaphore::new(1),
            stopping: watch::Sender::new(false),
        }))
    }

    pub fn context(&self, tx: &mut Tx, now: Timestamp) -> Result<Context> {
        let version = tx.fact::<String>(Fact::RulebookVersion)?;
        let mut cached = self.rulebook.lock();
        if cached.0 != version {
            *cached = (version, Arc::new(registry::rulebook(tx)?));
        }
        Ok(Context { now, settings: self.settings.clone(), rulebook: cached.1.clone() })
    }

    pub fn read_blocking<T>(&self, work: impl FnOnce(&mut Tx, &Context) -> Result<T>) -> Result<T> {
        self.store.read(|tx| self.context(tx, Timestamp::now()).and_then(|cx| work(tx, &cx)))
    }

    pub fn write_blocking<T>(&self, work: impl FnOnce(&mut Tx, &Context) -> Result<T>) -> Result<T> {
        self.store.write(|tx| self.context(tx, Timestamp::now()).and_then(|cx| work(tx, &cx)))
    }

    /// Runs `work` on a snapshot of the store, off the socket threads.
    pub async fn read<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Tx, &Context) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let _turn = self.readers.acquire().await;
        self.blocking(|app| app.read_blocking(work)).await
    }

    /// Runs `work` in one transaction, which is on disk when this returns `Ok`.
    /// Nobody else can write meanwhile, so slow work belongs in `read` or `blocking`.
    pub async fn write<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Tx, &Context) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let _turn = self.writers.acquire().await;
        self.blocking(|app| app.write_blocking(work)).await
    }

    pub async fn blocking<T: Send + 'static>(
        &self,
        work: impl FnOnce(&App) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let app = self.clone();
        let outcome = tokio::task::spawn_blocking(move || work(&app)).await;
        outcome.map_err(|_| INTERNAL.because("the operation was cut short; see the server's log"))?
    }

    /// Begins the shutdown.
    pub fn stop(&self) {
        self.stopping.send_replace(true);
    }

    pub fn is_stopping(&self) -> bool {
        *self.stopping.borrow()
    }

    /// Resolves once the shutdown has begun.
    pub async fn stopping(&self) {
        // The sender lives in `self`, so waiting cannot fail.
        let _ = self.stopping.subscribe().wait_for(|stopping| *stopping).await;
    }
}
