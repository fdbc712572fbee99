use std::time::Duration;

use axum::{extract::State, http::header, response::IntoResponse};
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    App,
    access::Admin,
    problem::{Kind, Result, STORE_UNAVAILABLE},
};

/// How long the database may take before it counts as hanging.
const PATIENCE: Duration = Duration::from_secs(5);

const SHUTTING_DOWN: Kind = Kind::new(503, "shutting-down", "Der Server fährt gerade herunter.");

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(health)).routes(routes!(readiness)).routes(routes!(admin_metrics))
}

/// Whether the server has started and is alive.
#[utoipa::path(get, path = "/healthz", tag = "operations", security(), responses((status = 200)))]
async fn health() -> &'static str {
    "ok\n"
}

/// Whether the node should get traffic: its database takes writes, and is not shutting down.
#[utoipa::path(get, path = "/readyz", tag = "operations", security(), responses((status = 200)))]
async fn readiness(State(app): State<App>) -> Result<&'static str> {
    if app.is_stopping() {
        return Err(SHUTTING_DOWN.because("the node is shutting down"));
    }
    let check = async {
        app.read(|tx, _| Ok(tx.format()?)).await?;
        app.check_writing().await
    };
    let outcome = match tokio::time::timeout(PATIENCE, check).await {
        Ok(outcome) => outcome.map_err(|problem| problem.detail),
        // A node whose other writes get through is only busy.
        Err(_) => (app.store.health.seen_within(PATIENCE)).unwrap_or_else(|| {
            Err(format!("the database has taken no write for {PATIENCE:?}; is its standby down?"))
        }),
    };
    outcome.map(|()| "ready\n").map_err(|cause| STORE_UNAVAILABLE.because(cause))
}

/// This node's metrics, for Prometheus. `--metrics-listen` serves them without a token.
#[utoipa::path(get, path = "/metrics", tag = "operations", responses((status = 200)))]
async fn admin_metrics(_: Admin, app: State<App>) -> impl IntoResponse {
    metrics(app).await
}

pub async fn metrics(State(app): State<App>) -> impl IntoResponse {
    (
        [(header::CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")],
        app.metrics.to_string(),
    )
}
