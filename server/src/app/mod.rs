//! What handlers, commands and background jobs share.

mod code_lists;
mod metrics;
mod profile;
mod rate_limit;
mod store_args;

use std::{ops::Deref, sync::Arc, time::Duration};

use jiff::Timestamp;
use parking_lot::Mutex;
use rendezvous_client_core::rulebook::{Rulebook, Rules};
use tokio::sync::{Semaphore, watch};

use crate::{
    problem::{INTERNAL, INVALID, Result, STORE_UNAVAILABLE},
    settings::Settings,
    store::{Store, Tx},
};
pub(crate) use code_lists::NONE_TERM;
pub use code_lists::rulebook;
pub use metrics::{Metrics, observe};
pub use rate_limit::RateLimiter;
pub use store_args::StoreArgs;

/// Also bounds the connections to PostgreSQL.
const CONCURRENT_READS: usize = 8;
const PAUSE_AFTER_FAILURE: Duration = Duration::from_secs(5);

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
    /// Whether a profile that an administrator has chosen holds over the one in `settings`.
    follows_chosen_profile: bool,
    pub metrics: Metrics,
    pub(crate) requests: RateLimiter,
    /// The rulebook last built, and the version of the code lists in it.
    rulebook: Mutex<(Option<String>, Arc<Rulebook>)>,
    readers: Arc<Semaphore>,
    /// Handlers queue here, so that the sync hub waits for one of them at most.
    writers: Arc<Semaphore>,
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
        Self::build(store, settings, false)
    }

    fn build(store: Store, settings: Settings, follows_chosen_profile: bool) -> Self {
        Self(Arc::new(Shared {
            metrics: Metrics::new(store.health.failures.clone()),
            store,
            follows_chosen_profile,
            requests: RateLimiter::new(settings.request_rate),
            settings: Arc::new(settings),
            rulebook: Mutex::new((None, Arc::new(Rulebook::mind31().clone()))),
            readers: Semaphore::new(CONCURRENT_READS).into(),
            writers: Semaphore::new(1).into(),
            stopping: watch::Sender::new(false),
        }))
    }

    pub fn context(&self, tx: &mut Tx, now: Timestamp) -> Result<Context> {
        let (version, chosen) = tx.rulebook_version_and_profile()?;
        let settings = match chosen.filter(|_| self.follows_chosen_profile) {
            Some(profile) if profile != self.settings.profile => {
                Arc::new(Settings { profile, ..Settings::clone(&self.settings) })
            }
            _ => self.settings.clone(),
        };
        let mut cached = self.rulebook.lock();
        if cached.0 != version {
            *cached = (version, Arc::new(rulebook(tx)?));
        }
        Ok(Context { now, settings, rulebook: cached.1.clone() })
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
        let turn = self.readers.clone().acquire_owned().await;
        self.blocking_in_turn(turn, |app| app.read_blocking(work)).await
    }

    /// Runs `work` in one transaction, which is on disk when this returns `Ok`.
    /// Nobody else can write meanwhile, so slow work belongs in `read` or `blocking`.
    pub async fn write<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Tx, &Context) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let turn = self.writers.clone().acquire_owned().await;
        self.blocking_in_turn(turn, |app| app.write_blocking(work)).await
    }

    /// Tries a write, unless one has just shown the answer.
    pub(crate) async fn check_writing(&self) -> Result<()> {
        let just_seen = |app: &App| {
            let seen = app.store.health.seen_within(Duration::from_secs(1))?;
            Some(seen.map_err(|cause| STORE_UNAVAILABLE.because(cause)))
        };
        if let Some(outcome) = just_seen(self) {
            return outcome;
        }
        let turn = self.writers.clone().acquire_owned().await;
        self.blocking_in_turn(turn, move |app| just_seen(app).unwrap_or_else(|| Ok(app.store.probe()?))).await
    }

    /// Keeps the permit until `work` has ended, even if the client has hung up meanwhile.
    pub(crate) async fn blocking_in_turn<T: Send + 'static>(
        &self,
        permit: impl Send + 'static,
        work: impl FnOnce(&App) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let holding = move |app: &App| {
            let _permit = permit;
            work(app)
        };
        self.blocking(holding).await
    }

    pub async fn blocking<T: Send + 'static>(
        &self,
        work: impl FnOnce(&App) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let app = self.clone();
        let outcome = tokio::task::spawn_blocking(move || work(&app)).await;
        outcome.map_err(|_| INTERNAL.because("the operation was cut short; see the server's log"))?
    }

    /// Runs a background job again and again, until the shutdown.
    pub(crate) async fn repeat<F: Future<Output = Result<()>>>(
        &self,
        job: &str,
        pause: Duration,
        run: impl Fn() -> F,
    ) {
        let for_ever = async {
            loop {
                if let Err(problem) = run().await {
                    tracing::warn!(job, %problem, "a background job failed, and will be tried again");
                    tokio::time::sleep(PAUSE_AFTER_FAILURE).await;
                }
                tokio::time::sleep(pause).await;
            }
        };
        tokio::select! { () = self.stopping() => {}, () = for_ever => {} }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_handler_that_is_cancelled_keeps_its_turn_until_its_work_has_ended() {
        let app = App::new(Store::in_memory().unwrap(), Settings::default());
        let ((has_begun, begun), (finish, may_finish)) =
            (tokio::sync::oneshot::channel(), std::sync::mpsc::channel());
        let write = app.write(move |_, _| Ok((has_begun.send(()), may_finish.recv())));
        tokio::select! { _ = write => unreachable!("it waits for `finish`"), _ = begun => {} }
        assert_eq!(app.writers.available_permits(), 0);
        finish.send(()).unwrap();
        assert!(app.writers.acquire().await.is_ok());
    }
}
