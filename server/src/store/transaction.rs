use super::{
    Result, StoreError,
    driver::{Connection, RowSink},
    health::Failure,
    value::{FromRow, FromValue, Value},
};

/// One transaction. Only this module's files can run SQL on it.
pub struct Tx<'a> {
    pub(super) connection: &'a mut dyn Connection,
    /// The audit log's last `seq` and hash, once this transaction has come across them.
    pub(super) audit_tip: Option<(i64, Vec<u8>)>,
    pub(super) has_audited: bool,
    /// The caller may turn an error into any type, so it is noted here.
    pub(super) failure: Option<Failure>,
}

impl<'a> Tx<'a> {
    pub(super) fn new(connection: &'a mut dyn Connection) -> Self {
        Self { connection, audit_tip: None, has_audited: false, failure: None }
    }

    pub(super) fn audited_up_to(&self) -> Option<i64> {
        self.audit_tip.as_ref().filter(|_| self.has_audited).map(|(seq, _)| *seq)
    }

    /// Answers how many rows changed.
    pub(super) fn execute(&mut self, sql: &str, args: &[Value]) -> Result<u64> {
        self.connection.execute(sql, storable(args)?).inspect_err(|error| self.failure = Some(error.into()))
    }

    /// Like `execute`, where the number of rows does not matter. On PostgreSQL its error may only
    /// come with a later statement, or with the commit.
    pub(super) fn run(&mut self, sql: &str, args: &[Value]) -> Result<()> {
        self.connection.defer(sql, storable(args)?).inspect_err(|error| self.failure = Some(error.into()))
    }

    fn query(&mut self, sql: &str, args: &[Value], sink: RowSink) -> Result<()> {
        self.connection
            .query(sql, storable(args)?, sink)
            .inspect_err(|error| self.failure = Some(error.into()))
    }

    pub(super) fn rows<T: FromRow>(&mut self, sql: &str, args: &[Value]) -> Result<Vec<T>> {
        let mut rows = Vec::new();
        self.query(sql, args, &mut |row| {
            rows.push(T::from_row(row)?);
            Ok(())
        })?;
        Ok(rows)
    }

    pub(super) fn row<T: FromRow>(&mut self, sql: &str, args: &[Value]) -> Result<Option<T>> {
        Ok(self.rows(sql, args)?.into_iter().next())
    }

    /// The first column of every row.
    pub(super) fn values<T: FromValue>(&mut self, sql: &str, args: &[Value]) -> Result<Vec<T>> {
        Ok(self.rows::<(T,)>(sql, args)?.into_iter().map(|(value,)| value).collect())
    }

    pub(super) fn value<T: FromValue>(&mut self, sql: &str, args: &[Value]) -> Result<Option<T>> {
        Ok(self.row::<(T,)>(sql, args)?.map(|(value,)| value))
    }

    /// The number that an aggregate gives, or 0 for NULL.
    pub(super) fn number(&mut self, sql: &str, args: &[Value]) -> Result<i64> {
        Ok(self.value::<Option<i64>>(sql, args)?.flatten().unwrap_or(0))
    }

    pub(super) fn exists(&mut self, sql: &str, args: &[Value]) -> Result<bool> {
        let mut found = false;
        self.query(sql, args, &mut |_| {
            found = true;
            Ok(())
        })?;
        Ok(found)
    }

    /// The database's plan for a query, a line for each step.
    pub(super) fn plan(&mut self, sql: &str, args: &[Value]) -> Result<Vec<String>> {
        let mut steps = Vec::new();
        let sql = format!("{} {sql}", self.connection.explain());
        self.connection.query(&sql, args, &mut |row| {
            steps.extend(row.last().and_then(String::from_value));
            Ok(())
        })?;
        Ok(steps)
    }
}

/// PostgreSQL cannot hold NUL in text. Refusing it on both keeps every store movable.
fn storable<'a>(args: &'a [Value<'a>]) -> Result<&'a [Value<'a>]> {
    let has_nul = args.iter().any(|arg| matches!(arg, Value::Text(text) if text.contains('\0')));
    if has_nul { Err(StoreError::NulInText) } else { Ok(args) }
}
