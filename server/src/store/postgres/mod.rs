//! PostgreSQL, shared by any number of nodes.

mod address;
mod certificates;
mod conversions;
mod line;
mod session;

use std::{
    path::Path,
    sync::{Arc, atomic::AtomicUsize},
    thread,
    time::Duration,
};

use include_dir::{Dir, include_dir};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::{
    Result, StoreError,
    driver::{Connection, Database, WeakListeners},
};
use address::Address;
use line::Line;
use session::Session;

static MIGRATIONS: Dir = include_dir!("$CARGO_MANIFEST_DIR/../migrations/postgres");

const CHANNEL: &str = "rendezvous_audit";

#[derive(Clone)]
pub struct Postgres {
    address: Arc<Address>,
    tls: MakeRustlsConnect,
    /// The server to try first, so that one that hangs does not hold up every new connection.
    first_choice: Arc<AtomicUsize>,
}

impl Postgres {
    pub fn new(url: &str, authority: Option<&Path>) -> Result<Self> {
        let address = Address::parse(url, authority)?;
        let tls = certificates::connector(address.authority.as_deref(), address.checks_name);
        let tls = tls.map_err(|error| StoreError::Unavailable(format!("no TLS: {error}")))?;
        Ok(Self { address: address.into(), tls, first_choice: Arc::default() })
    }

    /// Returns once nobody listens any more.
    fn relay_notifications(&self, listeners: &WeakListeners) -> Result<()> {
        let line = Line::open(self, listeners)?;
        line.wait(line.client.batch_execute(&format!("LISTEN {CHANNEL}")))?;
        while listeners.strong_count() > 0 {
            line.listen_for(Duration::from_secs(2));
            line.wait(line.client.batch_execute(""))?;
        }
        Ok(())
    }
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

    fn is_replicated(&self) -> bool {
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
