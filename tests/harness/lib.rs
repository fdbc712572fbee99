//! Real parts for tests: the server's process, PostgreSQL, and plain HTTP.

mod http;
pub mod missions;
mod postgres;
mod server;

pub use http::{Answer, Client};
pub use postgres::{Postgres, is_second_run, shared_database};
pub use server::{Launch, Server, binary, rendezvous, repository};

use std::time::{Duration, Instant};

/// Waits for something that happens in the background, and fails the test after a minute.
pub async fn until<T>(what: &str, mut probe: impl AsyncFnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(60);
    loop {
        if let Some(found) = probe().await {
            return found;
        }
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        tokio::time::sleep(Duration::from_millis(25)).await;
    }
}

/// One of the files as people save them.
pub fn saved_file(name: &str) -> Vec<u8> {
    std::fs::read(repository().join("tests/fixtures/files").join(name)).unwrap()
}

/// An import's path with the user's mapping.
pub fn mapped(path: &str, mapping: serde_json::Value) -> String {
    let encoded: String = mapping.to_string().bytes().map(|byte| format!("%{byte:02X}")).collect();
    format!("{path}{}mapping={encoded}", if path.contains('?') { '&' } else { '?' })
}
