//! SQLite in WAL mode, with a full fsync for every commit.

use std::{path::PathBuf, time::Duration};

use include_dir::{Dir, include_dir};
use parking_lot::Mutex;
use rusqlite::{CachedStatement, ErrorCode, types::ValueRef};

use super::{
    Result, StoreError,
    driver::{Access, Connection, Database, RowSink, WeakListeners},
    value::Value,
};

static MIGRATIONS: Dir = include_dir!("$CARGO_MANIFEST_DIR/../migrations/sqlite");

/// `secure_delete` overwrites erased records in the file.
const SETTINGS: &str = "PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON;";
const DURABLE: &str = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
    PRAGMA journal_size_limit = 16777216;";
pub(super) const FLEETING: &str = "PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF;";

/// How long to wait for a command that is writing beside the server.
const PATIENCE: Duration = Duration::from_secs(30);

pub enum Sqlite {
    File(PathBuf),
    Memory,
    /// A file without a name cannot be opened again, so this is its only connection.
    Scratch(Mutex<Option<rusqlite::Connection>>),
}

impl Database for Sqlite {
    fn connect(&self) -> Result<Box<dyn Connection>> {
        let lost = || StoreError::Unavailable("the scratch copy is lost".to_owned());
        let (connection, durability) = match self {
            Self::File(path) => (rusqlite::Connection::open(path)?, DURABLE),
            Self::Memory => (rusqlite::Connection::open_in_memory()?, FLEETING),
            Self::Scratch(only) => (only.lock().take().ok_or_else(lost)?, FLEETING),
        };
        connection.busy_timeout(PATIENCE)?;
        // Otherwise SQLite plans a statement again whenever a bound LIMIT or key changes.
        connection.set_db_config(rusqlite::config::DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
        connection.set_prepared_statement_cache_capacity(256);
        connection.execute_batch(durability)?;
        connection.execute_batch(SETTINGS)?;
        Ok(Box::new(connection))
    }

    fn migrations(&self) -> &'static Dir<'static> {
        &MIGRATIONS
    }

    fn has_concurrent_readers(&self) -> bool {
        matches!(self, Self::File(_))
    }

    fn is_replicated(&self) -> bool {
        false
    }

    /// A command that runs beside the server is noticed by polling.
    fn follow_other_nodes(&self, _listeners: WeakListeners) {}
}

impl Connection for rusqlite::Connection {
    fn begin(&mut self, access: Access) -> Result<()> {
        let sql = if access == Access::Write { "BEGIN IMMEDIATE" } else { "BEGIN" };
        Connection::execute(self, sql, &[]).map(drop)
    }

    fn commit(&mut self, _audited: Option<i64>) -> Result<()> {
        Connection::execute(self, "COMMIT", &[]).map(drop)
    }

    fn rollback(&mut self) -> Result<()> {
        // After a full disk SQLite has rolled back by itself.
        if self.is_autocommit() { Ok(()) } else { self.script("ROLLBACK") }
    }

    fn script(&mut self, sql: &str) -> Result<()> {
        Ok(self.execute_batch(sql)?)
    }

    fn execute(&mut self, sql: &str, args: &[Value]) -> Result<u64> {
        Ok(bound(self, sql, args)?.raw_execute()? as u64)
    }

    fn is_remote(&self) -> bool {
        false
    }

    fn query(&mut self, sql: &str, args: &[Value], sink: RowSink) -> Result<()> {
        let mut statement = bound(self, sql, args)?;
        let width = statement.column_count();
        let mut rows = statement.raw_query();
        while let Some(row) = rows.next()? {
            let values: Result<Vec<_>> = (0..width).map(|index| read(row.get_ref(index)?)).collect();
            sink(&values?)?;
        }
        Ok(())
    }

    fn scrub(&mut self) -> Result<bool> {
        // Waiting for a long reader, such as a backup, would hold up every writer.
        self.busy_timeout(Duration::from_millis(200))?;
        let was_blocked = self.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |row| row.get::<_, bool>(0));
        self.busy_timeout(PATIENCE)?;
        Ok(!was_blocked?)
    }

    fn integrity_check(&self) -> Option<&'static str> {
        Some(
            "SELECT integrity_check FROM pragma_integrity_check WHERE integrity_check <> 'ok'
             UNION ALL SELECT 'a row of ' || \"table\" || ' refers to nothing' FROM pragma_foreign_key_check",
        )
    }

    fn explain(&self) -> &'static str {
        "EXPLAIN QUERY PLAN"
    }
}

/// To SQLite `$2` is a name, numbered by first appearance, so each is looked up.
fn bound<'a>(connection: &'a rusqlite::Connection, sql: &str, args: &[Value]) -> Result<CachedStatement<'a>> {
    let mut statement = connection.prepare_cached(sql)?;
    for index in 1..=statement.parameter_count() {
        let number = statement.parameter_name(index).and_then(|name| name.get(1..)?.parse::<usize>().ok());
        let value = match number.and_then(|number| args.get(number.checked_sub(1)?)) {
            None => return Err(StoreError::Statement(format!("a parameter is missing for: {sql}"))),
            Some(Value::Null) => ValueRef::Null,
            Some(Value::Int(number)) => ValueRef::Integer(*number),
            Some(Value::Text(text)) => ValueRef::Text(text.as_bytes()),
            Some(Value::Blob(bytes)) => ValueRef::Blob(bytes),
        };
        statement.raw_bind_parameter(index, value)?;
    }
    Ok(statement)
}

fn read(value: ValueRef) -> Result<Value> {
    let damaged = |what: &str| StoreError::Damaged(what.to_owned());
    Ok(match value {
        ValueRef::Null => Value::Null,
        ValueRef::Integer(number) => Value::Int(number),
        ValueRef::Text(text) => {
            Value::Text(str::from_utf8(text).map_err(|_| damaged("text is not UTF-8"))?.into())
        }
        ValueRef::Blob(bytes) => Value::Blob(bytes.into()),
        ValueRef::Real(_) => return Err(damaged("a number is not whole")),
    })
}

impl From<rusqlite::Error> for StoreError {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            Some(ErrorCode::DiskFull) => Self::Full,
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => Self::Damaged(error.to_string()),
            None | Some(ErrorCode::ConstraintViolation | ErrorCode::Unknown) => {
                Self::Statement(error.to_string())
            }
            Some(_) => Self::Unavailable(error.to_string()),
        }
    }
}
