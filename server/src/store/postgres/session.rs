//! One connection. Deferred statements travel with the next request, so that the write lock is
//! held for a few round trips however large the batch is.

use std::{collections::HashMap, pin::pin};

use futures_util::{
    FutureExt, TryStreamExt,
    future::{join, maybe_done},
};
use tokio::runtime::{Builder, Runtime};
use tokio_postgres::{Client, Error, Statement};

use super::{CHANNEL, Postgres};
use crate::store::{
    Result, StoreError,
    driver::{Access, Connection, RowSink},
    value::Value,
};

/// The lock makes writers take turns. The time-out frees it if its node vanishes without a word.
const BEGIN_WRITE: &str = "BEGIN ISOLATION LEVEL READ COMMITTED;
    SET LOCAL idle_in_transaction_session_timeout = '30s'; SELECT pg_advisory_xact_lock(7302196)";
const BEGIN_READ: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";
/// Every other level waits for the disk, and some for a standby too.
const INSIST_ON_DURABILITY: &str = "SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'";
/// Bounds the memory that a long transaction takes.
const MOST_DEFERRED: usize = 1000;

pub struct Session {
    client: Client,
    /// Moves the connection's bytes while a request waits.
    runtime: Runtime,
    statements: HashMap<String, Statement>,
    deferred: Vec<(Statement, Vec<Value<'static>>)>,
}

impl Session {
    pub fn open(database: &Postgres) -> Result<Self> {
        let runtime = Builder::new_current_thread().enable_all().build();
        let runtime = runtime.map_err(|error| StoreError::Unavailable(error.to_string()))?;
        let (client, connection) = runtime.block_on(database.config.connect(database.tls.clone()))?;
        runtime.spawn(async {
            if let Err(error) = connection.await {
                tracing::warn!(error = %StoreError::from(error), "a database connection has ended");
            }
        });
        let mut session = Self { client, runtime, statements: HashMap::new(), deferred: Vec::new() };
        session.script(INSIST_ON_DURABILITY)?;
        Ok(session)
    }

    /// With the arguments that the statement takes.
    fn prepared<'a, 'b>(&mut self, sql: &str, args: &'a [Value<'b>]) -> Result<(Statement, &'a [Value<'b>])> {
        let statement = match self.statements.get(sql) {
            Some(statement) => statement.clone(),
            None => {
                let statement = self.request(async |client| client.prepare(sql).await)?;
                self.statements.insert(sql.to_owned(), statement.clone());
                statement
            }
        };
        let taken = statement.params().len().min(args.len());
        Ok((statement, &args[..taken]))
    }

    /// Sends what is deferred and then `last`, without waiting between them. The first error counts.
    fn request<T>(&mut self, last: impl AsyncFnOnce(&Client) -> Result<T, Error>) -> Result<T> {
        let (client, deferred) = (&self.client, std::mem::take(&mut self.deferred));
        let mut answers = Vec::with_capacity(deferred.len());
        for (statement, args) in &deferred {
            let mut answer = Box::pin(maybe_done(client.execute_raw(statement, args)));
            // The driver queues a request when it is first polled, which fixes their order.
            answer.as_mut().now_or_never();
            answers.push(answer);
        }
        let earlier = async {
            for mut answer in answers {
                answer.as_mut().await;
                answer.as_mut().take_output().transpose()?;
            }
            Ok(())
        };
        let (earlier, last) = self.runtime.block_on(join(earlier, last(client)));
        Ok(earlier.and(last)?)
    }
}

impl Connection for Session {
    fn begin(&mut self, access: Access) -> Result<()> {
        self.script(if access == Access::Write { BEGIN_WRITE } else { BEGIN_READ })
    }

    fn commit(&mut self, audited: Option<i64>) -> Result<()> {
        // COMMIT alone would report success for a transaction that has failed.
        let sql = match audited {
            Some(seq) => format!("NOTIFY {CHANNEL}, '{seq}'; COMMIT"),
            None => "SELECT 1; COMMIT".to_owned(),
        };
        self.script(&sql)
    }

    fn rollback(&mut self) -> Result<()> {
        self.deferred.clear();
        self.script("ROLLBACK")
    }

    fn script(&mut self, sql: &str) -> Result<()> {
        self.request(async |client| client.batch_execute(sql).await)
    }

    fn execute(&mut self, sql: &str, args: &[Value]) -> Result<u64> {
        let (statement, args) = self.prepared(sql, args)?;
        self.request(async |client| client.execute_raw(&statement, args).await)
    }

    fn defer(&mut self, sql: &str, args: &[Value]) -> Result<()> {
        if self.deferred.len() >= MOST_DEFERRED {
            return self.execute(sql, args).map(drop);
        }
        let (statement, args) = self.prepared(sql, args)?;
        self.deferred.push((statement, args.iter().map(Value::to_static).collect()));
        Ok(())
    }

    fn is_remote(&self) -> bool {
        true
    }

    fn query(&mut self, sql: &str, args: &[Value], sink: RowSink) -> Result<()> {
        let (statement, args) = self.prepared(sql, args)?;
        let mut rows = pin!(self.request(async |client| client.query_raw(&statement, args).await)?);
        // The sink runs outside the runtime, because it may use another connection.
        while let Some(row) = self.runtime.block_on(rows.try_next())? {
            let values: Result<Vec<Value>, _> = (0..row.len()).map(|index| row.try_get(index)).collect();
            sink(&values?)?;
        }
        Ok(())
    }

    /// That is left to autovacuum and the operator's WAL retention.
    fn scrub(&mut self) -> Result<()> {
        Ok(())
    }

    /// That takes `pg_amcheck`, and rights that this account should not have.
    fn integrity_check(&self) -> Option<&'static str> {
        None
    }

    fn explain(&self) -> &'static str {
        "EXPLAIN"
    }
}
