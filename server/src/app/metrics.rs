//! Counts and durations. Labels come from the code alone, never from a request.

use std::{fmt, time::Instant};

use axum::{
    extract::{MatchedPath, Request, State},
    middleware::Next,
    response::Response,
};
use prometheus_client::{
    metrics::{
        counter::Counter,
        family::Family,
        gauge::Gauge,
        histogram::{Histogram, exponential_buckets},
    },
    registry::{Metric, Registry},
};

use crate::App;

pub struct Metrics {
    pub sync_connections: Gauge,
    pub open_documents: Gauge,
    pub changes_stored: Counter,
    pub changes_refused: Counter,
    pub store_failures: Counter,
    pub commit_seconds: Histogram,
    pub last_backup_seconds: Gauge,
    pub(crate) backup_failures: Counter,
    pub(crate) retention_held: Gauge,
    pub(crate) retention_undelivered: Gauge,
    pub(crate) clock_ahead_seconds: Gauge,
    requests: Family<Vec<(&'static str, String)>, Counter>,
    request_seconds: Histogram,
    registry: Registry,
}

fn add<M: Metric + Clone>(registry: &mut Registry, name: &str, help: &str, metric: M) -> M {
    registry.register(name, help, metric.clone());
    metric
}

impl Default for Metrics {
    fn default() -> Self {
        Self::new(Counter::default())
    }
}

impl Metrics {
    /// The store counts its failures itself.
    pub(super) fn new(store_failures: Counter) -> Self {
        let mut registry = Registry::with_prefix("rendezvous");
        let all = &mut registry;
        let seconds = || Histogram::new(exponential_buckets(0.0005, 2.0, 14));
        Self {
            sync_connections: add(all, "sync_connections", "Open sockets", Gauge::default()),
            open_documents: add(all, "open_documents", "Documents held in memory", Gauge::default()),
            changes_stored: add(all, "changes_stored", "Changes committed", Counter::default()),
            changes_refused: add(
                all,
                "changes_refused",
                "Messages refused and kept aside",
                Counter::default(),
            ),
            store_failures: add(
                all,
                "store_failures",
                "Transactions that the database failed",
                store_failures,
            ),
            commit_seconds: add(all, "commit_seconds", "Time to store one batch of changes", seconds()),
            last_backup_seconds: add(
                all,
                "last_backup_seconds",
                "Unix time of the newest backup",
                Gauge::default(),
            ),
            backup_failures: add(
                all,
                "backup_failures",
                "Scheduled backups that failed or found faults",
                Counter::default(),
            ),
            retention_held: add(
                all,
                "retention_held",
                "1 while retention waits for a confirmation",
                Gauge::default(),
            ),
            retention_undelivered: add(
                all,
                "retention_undelivered",
                "Expired records kept for the registry",
                Gauge::default(),
            ),
            clock_ahead_seconds: add(
                all,
                "clock_ahead_seconds",
                "How far the clock has jumped, unconfirmed",
                Gauge::default(),
            ),
            requests: add(all, "http_requests", "Requests by route and status", Family::default()),
            request_seconds: add(all, "http_request_seconds", "Time to answer a request", seconds()),
            registry,
        }
    }
}

impl fmt::Display for Metrics {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        prometheus_client::encoding::text::encode(out, &self.registry)
    }
}

/// Counts and logs a request by its route's pattern: the path itself holds ids and tickets.
pub async fn observe(State(app): State<App>, request: Request, next: Next) -> Response {
    let route = request.extensions().get::<MatchedPath>().map_or("page", MatchedPath::as_str).to_owned();
    let (method, started) = (request.method().clone(), Instant::now());
    let response = next.run(request).await;
    let (status, seconds) = (response.status().as_u16(), started.elapsed().as_secs_f64());
    tracing::debug!(%method, route, status, seconds, "request");
    app.metrics.requests.get_or_create(&vec![("route", route), ("status", status.to_string())]).inc();
    app.metrics.request_seconds.observe(seconds);
    response
}
