//! The line to one server: finding one that takes writes, and giving it up when it hangs.

use std::{
    cell::Cell,
    future::poll_fn,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use tokio::{
    runtime::{Builder, Runtime},
    time::{sleep, timeout},
};
use tokio_postgres::{AsyncMessage, Client, Config, Error};

use super::Postgres;
use crate::store::{Result, StoreError, driver::WeakListeners};

/// Below `on`, a commit does not wait until the disk and the required standby have it. The warnings are
/// needed to hear of a wait that was cancelled.
const SET_UP: &str = "SELECT pg_backend_pid(), current_setting('transaction_read_only') = 'on',
    set_config('client_min_messages', 'warning', false),
    set_config('synchronous_commit',
        CASE current_setting('synchronous_commit') WHEN 'remote_apply' THEN 'remote_apply' ELSE 'on' END, false)";

pub struct Line {
    pub client: Client,
    /// Moves the connection's bytes while a request waits.
    runtime: Runtime,
    database: Postgres,
    /// Which of the URL's servers it is, and how it was reached.
    server: (usize, Config),
    process: i32,
    is_lost: Cell<bool>,
    left_standby_behind: Arc<AtomicBool>,
}

fn unavailable(cause: impl ToString) -> StoreError {
    StoreError::Unavailable(cause.to_string())
}

impl Line {
    /// Tries each server in turn, from the one that last answered. `listeners` hear its notifications.
    pub fn open(database: &Postgres, listeners: &WeakListeners) -> Result<Self> {
        let (servers, first) = (&database.address.servers, database.first_choice.load(Ordering::Relaxed));
        let mut causes = Vec::new();
        for index in (first..first + servers.len()).map(|index| index % servers.len()) {
            let configs = database.address.configs(&servers[index]);
            let configs = configs.inspect_err(|error| causes.push(format!("{}: {error}", servers[index])));
            for config in configs.unwrap_or_default() {
                match Self::open_to(database, (index, config), listeners.clone()) {
                    Ok(line) => {
                        database.first_choice.store(index, Ordering::Relaxed);
                        return Ok(line);
                    }
                    Err(StoreError::Unavailable(cause)) => {
                        causes.push(format!("{}: {cause}", servers[index]))
                    }
                    Err(error) => return Err(error),
                }
            }
        }
        causes.dedup();
        Err(unavailable(causes.join("; ")))
    }

    fn open_to(database: &Postgres, server: (usize, Config), listeners: WeakListeners) -> Result<Self> {
        let runtime = Builder::new_current_thread().enable_all().build().map_err(unavailable)?;
        let left_standby_behind = Arc::<AtomicBool>::default();
        let (warned, patience) = (left_standby_behind.clone(), database.address.patience);
        let connect = async {
            let (client, mut connection) = server.1.connect(database.tls.clone()).await?;
            tokio::spawn(async move {
                while let Some(message) = poll_fn(|cx| connection.poll_message(cx)).await {
                    match message {
                        Ok(message) => hear(&message, &warned, &listeners),
                        Err(error) => {
                            return tracing::warn!(error = %StoreError::from(error), "a database connection has ended");
                        }
                    }
                }
            });
            let row = client.query_one(SET_UP, &[]).await?;
            Ok::<(Client, i32, bool), Error>((client, row.try_get(0)?, row.try_get(1)?))
        };
        let connected = runtime.block_on(async { timeout(patience, connect).await });
        let (client, process, is_read_only) =
            connected.map_err(|_| unavailable(format!("no answer within {patience:?}")))??;
        if is_read_only {
            return Err(unavailable("it takes no writes, and may be a standby"));
        }
        let (database, is_lost) = (database.clone(), Cell::new(false));
        Ok(Self { client, runtime, database, server, process, is_lost, left_standby_behind })
    }

    /// Waits as long as the server lives: a migration or another node's turn may take minutes.
    pub fn wait<T>(&self, request: impl Future<Output = Result<T, Error>>) -> Result<T> {
        let lost =
            || unavailable(format!("{} has stopped answering", self.database.address.servers[self.server.0]));
        if self.is_lost.get() {
            return Err(lost());
        }
        self.runtime.block_on(async {
            tokio::select! {
                biased;
                answer = request => Ok(answer?),
                () = self.until_lost() => {
                    self.is_lost.set(true);
                    self.database.first_choice.store(self.server.0 + 1, Ordering::Relaxed);
                    Err(lost())
                }
            }
        })
    }

    pub fn listen_for(&self, time: Duration) {
        self.runtime.block_on(async { sleep(time).await });
    }

    /// TCP cannot tell: the kernel of a machine that hangs, or a proxy before it, goes on acknowledging.
    async fn until_lost(&self) {
        let patience = self.database.address.patience;
        loop {
            sleep(patience).await;
            // A refusal, as for too many connections, is a sign of life.
            if let Err(_) | Ok(Ok(false)) = timeout(patience, Box::pin(self.is_known_to_server())).await {
                return;
            }
        }
    }

    async fn is_known_to_server(&self) -> Result<bool, Error> {
        let (client, connection) = self.server.1.connect(self.database.tls.clone()).await?;
        let ask = async move {
            client.query_opt("SELECT 1 FROM pg_stat_activity WHERE pid = $1", &[&self.process]).await
        };
        // The connection ends when its client has gone.
        let (row, _) = tokio::join!(ask, connection);
        Ok(row?.is_some())
    }

    /// Whether, since the last call, a commit was let go before the required standby had it.
    pub fn has_left_standby_behind(&self) -> bool {
        self.left_standby_behind.swap(false, Ordering::Relaxed)
    }
}

fn hear(message: &AsyncMessage, left_standby_behind: &AtomicBool, listeners: &WeakListeners) {
    match message {
        // PostgreSQL only warns of that, with no code of its own and in the server's language.
        AsyncMessage::Notice(notice) if notice.file() == Some("syncrep.c") => {
            left_standby_behind.store(true, Ordering::Relaxed);
        }
        AsyncMessage::Notification(notification) => {
            if let (Some(listeners), Ok(seq)) = (listeners.upgrade(), notification.payload().parse()) {
                listeners.read().iter().for_each(|listener| listener(seq));
            }
        }
        _ => {}
    }
}
