//! One connection. Deferred statements travel with the next request, so that the write lock is
//! held for a few round trips however large the batch is.

use std::{collections::HashMap, pin::pin};

use futures_util::{
    FutureExt, TryStreamExt,
    future::{join, maybe_done},
};
use tokio_postgres::{Client, Error, Statement};

use super::{CHANNEL, Line, Postgres};
use crate::store::{
    Result, StoreError,
    driver::{Access, Connection, RowSink, WeakListeners},
    value::Value,
};

/// The lock makes writers take turns. The time-out frees it if its node vanishes without a word.
const BEGIN_WRITE: &str = "BEGIN ISOLATION LEVEL READ COMMITTED;
    SET LOCAL idle_in_transaction_session_timeout = '30s'; SELECT pg_advisory_xact_lock(7302196)";
const BEGIN_READ: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";
/// A write that finds its work done has nothing to commit, and would not wait for the standby. But what it found
/// may be a commit that the standby lacks, so it writes something.
const WRITE_SOMETHING: &str =
    "UPDATE migrations SET number = 1 WHERE number = 1 AND txid_current_if_assigned() IS NULL";
/// Bounds the memory that a long transaction takes.
const MOST_DEFERRED: usize = 1000;

pub struct Session {
    line: Line,
    access: Access,
    statements: HashMap<String, Statement>,
    deferred: Vec<(Statement, Vec<Value<'static>>)>,
}

impl Session {
    pub fn open(database: &Postgres) -> Result<Self> {
        let line = Line::open(database, &WeakListeners::new())?;
        Ok(Self { line, access: Access::Read, statements: HashMap::new(), deferred: Vec::new() })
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
        let (client, deferred) = (&self.line.client, std::mem::take(&mut self.deferred));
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
        self.line.wait(join(earlier, last(client)).map(|(earlier, last)| earlier.and(last)))
    }
}

impl Connection for Session {
    fn begin(&mut self, access: Access) -> Result<()> {
        self.access = access;
        self.script(if access == Access::Write { BEGIN_WRITE } else { BEGIN_READ })
    }

    fn commit(&mut self, audited: Option<i64>) -> Result<()> {
        // COMMIT alone would report success for a transaction that has failed.
        let sql = match audited {
            Some(seq) => format!("NOTIFY {CHANNEL}, '{seq}'; COMMIT"),
            None if self.access == Access::Write => format!("{WRITE_SOMETHING}; COMMIT"),
            None => "SELECT 1; COMMIT".to_owned(),
        };
        self.script(&sql)?;
        if self.line.has_left_standby_behind() {
            let cause = "the wait for the standby was cancelled, so only the primary has this commit";
            return Err(StoreError::Unavailable(cause.to_owned()));
        }
        Ok(())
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
        while let Some(row) = self.line.wait(rows.try_next())? {
            let values: Result<Vec<Value>, _> = (0..row.len()).map(|index| row.try_get(index)).collect();
            sink(&values?)?;
        }
        Ok(())
    }

    /// That is left to autovacuum and the operator's WAL retention.
    fn scrub(&mut self) -> Result<bool> {
        Ok(true)
    }

    /// `SQL_ASCII` stores any bytes as they come.
    fn narrow_encoding_check(&self) -> Option<&'static str> {
        Some(
            "SELECT name FROM current_setting('server_encoding') name WHERE name NOT IN ('UTF8', 'SQL_ASCII')",
        )
    }

    /// That takes `pg_amcheck`, and rights that this account should not have.
    fn integrity_check(&self) -> Option<&'static str> {
        None
    }

    fn explain(&self) -> &'static str {
        "EXPLAIN"
    }
}
