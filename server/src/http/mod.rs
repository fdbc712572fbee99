//! The router: which routes exist, and what all of them share.

mod assets;
mod headers;
mod openapi;

use std::sync::LazyLock;

use axum::{Router, http::header, middleware, response::IntoResponse};
use tower_http::compression::{CompressionLayer, predicate::SizeAbove};
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    App, access, demo, dispatch, fhir, hospital, office, ops, problem::WRONG_METHOD, quality, records,
    registry, sync,
};
pub use assets::Assets;

pub use crate::extract::{Download, Json, Path, Query, RecordId, Upload};

const WORTH_COMPRESSING: u64 = 4096;

/// Every route. One that is not described here does not exist.
fn api() -> OpenApiRouter<App> {
    OpenApiRouter::with_openapi(openapi::frame())
        .routes(routes!(description))
        .merge(access::routes())
        .merge(records::routes())
        .merge(sync::routes())
        .merge(registry::routes())
        .merge(dispatch::routes())
        .merge(hospital::routes())
        .merge(office::routes())
        .merge(quality::routes())
        .merge(fhir::routes())
        .merge(demo::routes())
        .merge(ops::routes())
}

/// This description, in OpenAPI.
#[utoipa::path(get, path = "/api/v1/openapi.json", tag = "operations", security(), responses((status = 200)))]
async fn description() -> impl IntoResponse {
    static DESCRIPTION: LazyLock<String> =
        LazyLock::new(|| serde_json::json!(openapi::complete(api().into_openapi())).to_string());
    ([(header::CONTENT_TYPE, "application/json")], DESCRIPTION.as_str())
}

pub fn router(app: App, assets: Assets, has_tls: bool) -> Router {
    // The web app's files are compressed at build time, so this layer leaves out the fallback.
    Router::from(api())
        .route_layer(CompressionLayer::new().compress_when(SizeAbove::new(WORTH_COMPRESSING)))
        .method_not_allowed_fallback(async || WRONG_METHOD.because("the route does not take this method"))
        .fallback(move |method, uri, headers| assets.serve(method, uri, headers))
        .layer(middleware::from_fn_with_state(app.clone(), crate::app::observe))
        .layer(middleware::map_response_with_state(has_tls, headers::harden))
        .with_state(app)
}
