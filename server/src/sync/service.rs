//! The thread that runs the hub.

use std::{
    collections::HashMap,
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    thread,
    time::{Duration, Instant},
};

use axum::body::Bytes;
use jiff::Timestamp;
use rendezvous_client_core::sync::ErrorCode;
use tokio::sync::{Semaphore, watch};

use super::{
    Closing, ConnectionId, Effect, Event, Hub,
    inbox::{Inbox, Letter, Post},
    outbox::{Outbox, Writer},
};
use crate::App;

const UPKEEP_INTERVAL: Duration = Duration::from_secs(1);
/// With more frames than this the hub is busy, and leaves the writing to the other cores.
const FEW_FRAMES: usize = 8;
const LONGEST_DRAIN: Duration = Duration::from_secs(10);

#[derive(Clone)]
pub struct Service(Arc<Shared>);

struct Shared {
    inbox: Arc<Inbox>,
    next_connection: AtomicU64,
    /// Leaves cores for live editing while large frames are checked.
    checkers: Semaphore,
    /// The hub's thread and every socket hold a receiver.
    running: watch::Sender<()>,
}

impl Service {
    pub fn start(app: App) -> anyhow::Result<Self> {
        let inbox = Arc::<Inbox>::default();
        let (running, hub_is_running) = watch::channel(());
        let (announced, hub_inbox) = (inbox.clone(), inbox.clone());
        app.store.on_commit(move |seq| announced.announce(seq));
        // PostgreSQL's driver must not be called from the asynchronous runtime that starts the service.
        let hub = thread::scope(|scope| scope.spawn(|| Hub::new(&app.store)).join());
        let hub = hub.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        thread::Builder::new().name("sync hub".to_owned()).spawn(move || {
            Runner { app, hub, outboxes: HashMap::new(), dropped: Vec::new() }.run(&hub_inbox);
            drop(hub_is_running);
        })?;
        let checkers =
            Semaphore::new(thread::available_parallelism().map_or(1, |cores| cores.get().div_ceil(2)));
        Ok(Self(Arc::new(Shared { inbox, next_connection: AtomicU64::new(0), checkers, running })))
    }

    /// Stores and confirms what has arrived, then tells every device and closes its socket.
    pub async fn drain(&self) {
        self.0.inbox.close();
        if tokio::time::timeout(LONGEST_DRAIN, self.0.running.closed()).await.is_err() {
            tracing::warn!("some sockets did not close in time");
        }
    }

    /// An id, and a guard that keeps [`Self::drain`] waiting.
    pub(super) fn enter(&self) -> (ConnectionId, impl Send + use<>) {
        (ConnectionId(self.0.next_connection.fetch_add(1, Ordering::Relaxed)), self.0.running.subscribe())
    }

    pub(super) fn post(&self, letter: Letter) -> bool {
        self.0.inbox.post(letter)
    }

    /// Decodes a frame off the socket threads. `None` if that has panicked.
    pub(super) async fn decode<T: Send + 'static>(&self, bytes: Bytes, read: fn(&[u8]) -> T) -> Option<T> {
        let _turn = self.0.checkers.acquire().await;
        tokio::task::spawn_blocking(move || read(&bytes)).await.ok()
    }
}

struct Runner {
    app: App,
    hub: Hub,
    outboxes: HashMap<ConnectionId, Outbox>,
    /// Connections that the hub has yet to hear are gone.
    dropped: Vec<ConnectionId>,
}

impl Runner {
    fn run(mut self, inbox: &Inbox) {
        let mut upkeep_due = Instant::now() + UPKEEP_INTERVAL;
        loop {
            let post = inbox.collect(upkeep_due);
            let (is_last, is_upkeep_due) = (post.is_last, Instant::now() >= upkeep_due);
            let turn = catch_unwind(AssertUnwindSafe(|| self.turn(post, is_upkeep_due)));
            if turn.is_err() {
                tracing::error!("the sync hub failed and starts afresh; devices will reconnect");
                self.hub.forget_everything();
                self.outboxes.clear();
            }
            if is_upkeep_due {
                upkeep_due = Instant::now() + UPKEEP_INTERVAL;
            }
            if is_last {
                let farewells =
                    self.hub.close_all(&Closing::new(ErrorCode::ShuttingDown, "the server is shutting down"));
                self.carry_out(farewells);
                self.hub.upkeep(&self.app.store, Timestamp::now());
                return;
            }
        }
    }

    fn turn(&mut self, post: Post, is_upkeep_due: bool) {
        let mut events: Vec<_> =
            self.dropped.drain(..).map(|connection| Event::Disconnected { connection }).collect();
        let mut permits = Vec::new();
        for Letter { event, outbox, permit, .. } in post.letters {
            if let Some(connection) = event.connection() {
                self.outboxes.extend(outbox.map(|outbox| (connection, outbox)));
                permits.extend(permit.map(|permit| (connection, permit)));
            }
            if let Event::Disconnected { connection } = &event {
                self.outboxes.remove(connection);
            }
            events.push(event);
        }
        events.extend(self.hub.is_behind(post.audited).then_some(Event::Poll));

        let (before, started) = (self.hub.stats(), Instant::now());
        let effects = self.hub.step(events, &self.app.store, Timestamp::now());
        let seconds = started.elapsed().as_secs_f64();
        self.carry_out(effects);
        for (connection, permit) in permits {
            if let Some(outbox) = self.outboxes.get(&connection) {
                outbox.release(permit);
            }
        }
        if is_upkeep_due {
            let effects = self.hub.upkeep(&self.app.store, Timestamp::now());
            self.carry_out(effects);
        }

        let (after, metrics) = (self.hub.stats(), &self.app.metrics);
        if after.changes_stored > before.changes_stored {
            metrics.commit_seconds.observe(seconds);
        }
        metrics.changes_stored.inc_by(after.changes_stored - before.changes_stored);
        metrics.changes_refused.inc_by(after.changes_refused - before.changes_refused);
        metrics.sync_connections.set(after.connections as i64);
        metrics.open_documents.set(after.documents as i64);
    }

    fn carry_out(&mut self, effects: Vec<Effect>) {
        let writer = if effects.len() <= FEW_FRAMES { Writer::Caller } else { Writer::Task };
        for effect in effects {
            let is_last = matches!(effect, Effect::Close(..));
            let (Effect::Send(connection, frame) | Effect::Close(connection, frame)) = effect;
            if self.outboxes.get(&connection).is_some_and(|outbox| !outbox.send(frame, writer) || is_last) {
                self.outboxes.remove(&connection);
                self.dropped.push(connection);
            }
        }
    }
}
