//! PostgreSQL, shared by any number of nodes.

use std::{collections::HashMap, error::Error, path::Path, thread, time::Duration};

use include_dir::{Dir, include_dir};
use postgres::{
    Client, Config, Statement,
    config::{Host, SslMode},
    error::SqlState,
    fallible_iterator::FallibleIterator,
    types::{FromSql, IsNull, ToSql, Type, private::BytesMut, to_sql_checked},
};
use rustls::pki_types::{CertificateDer, pem::PemObject};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::{
    Result, StoreError,
    driver::{Access, Connection, Database, RowSink, WeakListeners},
    value::Value,
};

static MIGRATIONS: Dir = include_dir!("$CARGO_MANIFEST_DIR/../migrations/postgres");

/// The lock makes writers take turns. The time-out frees it if its node vanishes without a word.
const BEGIN_WRITE: &str = "BEGIN ISOLATION LEVEL READ COMMITTED;
    SET LOCAL idle_in_transaction_session_timeout = '30s'; SELECT pg_advisory_xact_lock(7302196)";
const BEGIN_READ: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";
/// Every other level waits for the disk, and some for a standby too.
const INSIST_ON_DURABILITY: &str = "SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'";
const CHANNEL: &str = "rendezvous_audit";

#[derive(Clone)]
pub struct Postgres {
    config: Config,
    tls: MakeRustlsConnect,
}

impl Postgres {
    pub fn new(url: &str, authority: Option<&Path>) -> Result<Self> {
        // Any TLS connection here checks chain and host name, which libpq spells `verify-full`.
        let mut config: Config = url.replace("sslmode=verify-full", "sslmode=require").parse()?;
        if config.get_ssl_mode() == SslMode::Prefer {
            let local = authority.is_none() && config.get_hosts().iter().all(is_local);
            config.ssl_mode(if local { SslMode::Disable } else { SslMode::Require });
        }
        if config.get_connect_timeout().is_none() {
            config.connect_timeout(Duration::from_secs(5));
        }
        config.application_name("rendezvous").keepalives_idle(Duration::from_secs(15));
        config.tcp_user_timeout(Duration::from_secs(30));
        let tls = tls(authority).map_err(|error| StoreError::Unavailable(format!("no TLS: {error}")))?;
        Ok(Self { config, tls })
    }

    fn client(&self) -> Result<Client> {
        Ok(self.config.connect(self.tls.clone())?)
    }

    /// Returns once nobody listens any more.
    fn relay_notifications(&self, listeners: &WeakListeners) -> Result<()> {
        let mut client = self.client()?;
        client.batch_execute(&format!("LISTEN {CHANNEL}"))?;
        loop {
            let notification = client.notifications().timeout_iter(Duration::from_secs(2)).next()?;
            let Some(listeners) = listeners.upgrade() else { return Ok(()) };
            match notification.and_then(|notification| notification.payload().parse().ok()) {
                Some(seq) => listeners.read().iter().for_each(|listener| listener(seq)),
                None => client.is_valid(Duration::from_secs(5))?,
            }
        }
    }
}

fn is_local(host: &Host) -> bool {
    match host {
        Host::Tcp(name) => {
            name == "localhost" || name.parse().is_ok_and(|ip: std::net::IpAddr| ip.is_loopback())
        }
        #[cfg(unix)]
        Host::Unix(_) => true,
    }
}

fn tls(authority: Option<&Path>) -> Result<MakeRustlsConnect, Box<dyn Error>> {
    let mut roots = rustls::RootCertStore::empty();
    match authority {
        Some(file) => {
            let unreadable = |error| format!("cannot read {}: {error}", file.display());
            for certificate in CertificateDer::pem_file_iter(file).map_err(unreadable)? {
                roots.add(certificate.map_err(unreadable)?)?;
            }
        }
        None => drop(roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs)),
    }
    let config = rustls::ClientConfig::builder_with_provider(crate::tls::provider().into())
        .with_safe_default_protocol_versions()?
        .with_root_certificates(roots)
        .with_no_client_auth();
    Ok(MakeRustlsConnect::new(config))
}

impl Database for Postgres {
    fn connect(&self) -> Result<Box<dyn Connection>> {
        let mut client = self.client()?;
        client.batch_execute(INSIST_ON_DURABILITY)?;
        Ok(Box::new(Session { client, statements: HashMap::new() }))
    }

    fn migrations(&self) -> &'static Dir<'static> {
        &MIGRATIONS
    }

    fn has_concurrent_readers(&self) -> bool {
        true
    }

    fn follow_other_nodes(&self, listeners: WeakListeners) {
        let database = self.clone();
        thread::spawn(move || {
            while let (Err(error), 1..) = (database.relay_notifications(&listeners), listeners.strong_count())
            {
                tracing::warn!(%error, "not hearing from other nodes; polling meanwhile");
                thread::sleep(Duration::from_secs(2));
            }
        });
    }
}

struct Session {
    client: Client,
    statements: HashMap<String, Statement>,
}

impl Session {
    fn prepared(&mut self, sql: &str) -> Result<Statement> {
        if let Some(statement) = self.statements.get(sql) {
            return Ok(statement.clone());
        }
        let statement = self.client.prepare(sql)?;
        self.statements.insert(sql.to_owned(), statement.clone());
        Ok(statement)
    }
}

impl Connection for Session {
    fn begin(&mut self, access: Access) -> Result<()> {
        self.script(if access == Access::Write { BEGIN_WRITE } else { BEGIN_READ })
    }

    fn commit(&mut self, audited: Option<i64>) -> Result<()> {
        // COMMIT alone would report success for a transaction that has failed.
        match audited {
            Some(seq) => self.script(&format!("NOTIFY {CHANNEL}, '{seq}'; COMMIT")),
            None => self.script("SELECT 1; COMMIT"),
        }
    }

    fn rollback(&mut self) -> Result<()> {
        self.script("ROLLBACK")
    }

    fn script(&mut self, sql: &str) -> Result<()> {
        Ok(self.client.batch_execute(sql)?)
    }

    fn execute(&mut self, sql: &str, args: &[Value]) -> Result<u64> {
        let statement = self.prepared(sql)?;
        let args: Vec<_> = args.iter().take(statement.params().len()).map(|arg| arg as _).collect();
        Ok(self.client.execute(&statement, &args)?)
    }

    fn query(&mut self, sql: &str, args: &[Value], sink: RowSink) -> Result<()> {
        let statement = self.prepared(sql)?;
        let mut rows = self.client.query_raw(&statement, args.iter().take(statement.params().len()))?;
        while let Some(row) = rows.next()? {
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

type Conversion<T> = Result<T, Box<dyn Error + Sync + Send>>;

impl ToSql for Value<'_> {
    fn to_sql(&self, kind: &Type, out: &mut BytesMut) -> Conversion<IsNull> {
        match self {
            Self::Null => Ok(IsNull::Yes),
            Self::Int(number) if *kind == Type::INT4 => i32::try_from(*number)?.to_sql(kind, out),
            Self::Int(number) => number.to_sql_checked(kind, out),
            Self::Text(text) => text.as_ref().to_sql_checked(kind, out),
            Self::Blob(bytes) => bytes.as_ref().to_sql_checked(kind, out),
        }
    }

    fn accepts(_kind: &Type) -> bool {
        true
    }

    to_sql_checked!();
}

impl<'a> FromSql<'a> for Value<'a> {
    fn from_sql(kind: &Type, raw: &'a [u8]) -> Conversion<Self> {
        Ok(match *kind {
            Type::INT8 => Self::Int(i64::from_sql(kind, raw)?),
            Type::INT4 => Self::Int(i32::from_sql(kind, raw)?.into()),
            Type::BOOL => Self::Int(bool::from_sql(kind, raw)?.into()),
            Type::BYTEA => Self::Blob(raw.into()),
            _ => Self::Text(<&str>::from_sql(kind, raw)?.into()),
        })
    }

    fn from_sql_null(_kind: &Type) -> Conversion<Self> {
        Ok(Self::Null)
    }

    fn accepts(kind: &Type) -> bool {
        matches!(*kind, Type::INT8 | Type::INT4 | Type::BOOL | Type::BYTEA)
            || <&str as FromSql>::accepts(kind)
    }
}

impl From<postgres::Error> for StoreError {
    fn from(error: postgres::Error) -> Self {
        // An error's DETAIL quotes the row, so only its message is passed on.
        match error.as_db_error() {
            Some(refusal) if *refusal.code() == SqlState::DISK_FULL => Self::Full,
            Some(refusal) if matches!(refusal.code().code().get(..2), Some("22" | "23" | "42")) => {
                Self::Statement(refusal.message().to_owned())
            }
            Some(refusal) => Self::Unavailable(refusal.message().to_owned()),
            None => Self::Unavailable(match error.source() {
                Some(cause) => format!("{error}: {cause}"),
                None => error.to_string(),
            }),
        }
    }
}
