//! PostgreSQL, shared by any number of nodes.

mod conversions;
mod session;

use std::{error::Error, path::Path, thread, time::Duration};

use include_dir::{Dir, include_dir};
use postgres::fallible_iterator::FallibleIterator;
use rustls::pki_types::{CertificateDer, pem::PemObject};
use tokio_postgres::{
    Config,
    config::{Host, SslMode},
};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::{
    Result, StoreError,
    driver::{Connection, Database, WeakListeners},
};
use session::Session;

static MIGRATIONS: Dir = include_dir!("$CARGO_MANIFEST_DIR/../migrations/postgres");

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

    /// Returns once nobody listens any more.
    fn relay_notifications(&self, listeners: &WeakListeners) -> Result<()> {
        let mut client = postgres::Config::from(self.config.clone()).connect(self.tls.clone())?;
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
        Ok(Box::new(Session::open(self)?))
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
