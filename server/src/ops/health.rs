use axum::{extract::State, http::header, response::IntoResponse};
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    App,
    access::Admin,
    problem::{Kind, Result},
};

const SHUTTING_DOWN: Kind = Kind::new(503, "shutting-down", "Der Server fährt gerade herunter.");

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(health)).routes(routes!(readiness)).routes(routes!(admin_metrics))
}

/// Whether the server has started and is alive.
#[utoipa::path(get, path = "/healthz", tag = "operations", security(), responses((status = 200)))]
async fn health() -> &'static str {
    "ok\n"
}

/// Whether the node should get traffic: it reaches its database, and is not shutting down.
#[utoipa::path(get, path = "/readyz", tag = "operations", security(), responses((status = 200)))]
async fn readiness(State(app): State<App>) -> Result<&'static str> {
    if app.is_stopping() {
        return Err(SHUTTING_DOWN.because("the node is shutting down"));
    }
    app.read(|tx, _| Ok(tx.format().map(|_| "ready\n")?)).await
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
