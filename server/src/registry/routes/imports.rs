use axum::extract::{DefaultBodyLimit, State};
use serde::Deserialize;
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    App,
    access::{Admin, Office},
    extract::{Json, Query, Upload},
    problem::Result,
    registry::{
        codes::{
            self, CodeImport, CodeImportResult, CodeListStatus, CodePreview, Rerendering, RerenderingCursor,
        },
        hospitals::{self, HospitalImport, HospitalImportResult, HospitalPreview},
    },
    spreadsheet::{self, MappingQuery},
};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(preview_codes))
        .routes(routes!(preview_hospitals))
        .layer(DefaultBodyLimit::max(spreadsheet::MAX_FILE_BYTES))
        .routes(routes!(code_lists))
        .routes(routes!(import_codes))
        .routes(routes!(rerender))
        .routes(routes!(import_hospitals))
}

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct PreviewQuery {
    /// The list of rows for which the sheet names none.
    field: Option<String>,
}

#[derive(Deserialize, utoipa::ToSchema)]
struct RerenderRequest {
    /// `next` of the previous answer. Leave it out to begin.
    cursor: Option<RerenderingCursor>,
}

/// How many terms, and how many of the caller's exports, still have provisional codes.
#[utoipa::path(get, path = "/api/v1/registry/code-lists", tag = "registry", responses((status = 200, body = CodeListStatus)))]
async fn code_lists(Office(account): Office, State(app): State<App>) -> Result<Json<CodeListStatus>> {
    app.read(move |tx, cx| codes::status(tx, cx, account.station_scope())).await.map(Json)
}

/// Matches a code sheet to the terms. Stores nothing.
#[utoipa::path(post, path = "/api/v1/registry/code-lists/previews", tag = "registry", params(PreviewQuery),
    request_body(content = String, content_type = "application/octet-stream"), responses((status = 200, body = CodePreview)))]
async fn preview_codes(
    _: Admin,
    State(app): State<App>,
    Query(query): Query<PreviewQuery>,
    Upload(file): Upload,
) -> Result<Json<CodePreview>> {
    app.read(move |_, cx| codes::preview(&cx.rulebook, &file, query.field.as_deref())).await.map(Json)
}

/// Stores official codes, and which term takes which. May be repeated.
#[utoipa::path(post, path = "/api/v1/registry/code-lists/imports", tag = "registry", request_body = CodeImport,
    responses((status = 200, body = CodeImportResult)))]
async fn import_codes(
    Admin(account): Admin,
    State(app): State<App>,
    Json(import): Json<CodeImport>,
) -> Result<Json<CodeImportResult>> {
    app.write(move |tx, cx| codes::import(tx, cx, &account.actor(), import)).await.map(Json)
}

/// Renders a batch of the caller's provisional exports again. Repeat it until `next` is null.
#[utoipa::path(post, path = "/api/v1/registry/rerenderings", tag = "registry", request_body = RerenderRequest,
    responses((status = 200, body = Rerendering)))]
async fn rerender(
    Office(account): Office,
    State(app): State<App>,
    Json(request): Json<RerenderRequest>,
) -> Result<Json<Rerendering>> {
    app.write(move |tx, cx| codes::rerender(tx, cx, account.station_scope(), request.cursor)).await.map(Json)
}

/// Matches a hospital directory to the service's hospitals. Stores nothing.
#[utoipa::path(post, path = "/api/v1/registry/hospitals/previews", tag = "registry", params(MappingQuery),
    request_body(content = String, content_type = "application/octet-stream"), responses((status = 200, body = HospitalPreview)))]
async fn preview_hospitals(
    _: Admin,
    State(app): State<App>,
    Query(MappingQuery { mapping }): Query<MappingQuery>,
    Upload(file): Upload,
) -> Result<Json<HospitalPreview>> {
    app.read(move |tx, cx| hospitals::preview(tx, cx, &file, mapping)).await.map(Json)
}

/// Adds, renumbers and retires hospitals. May be repeated.
#[utoipa::path(post, path = "/api/v1/registry/hospitals/imports", tag = "registry", request_body = HospitalImport,
    responses((status = 200, body = HospitalImportResult)))]
async fn import_hospitals(
    Admin(account): Admin,
    State(app): State<App>,
    Json(import): Json<HospitalImport>,
) -> Result<Json<HospitalImportResult>> {
    app.write(move |tx, cx| hospitals::import(tx, cx, &account.actor(), import)).await.map(Json)
}
