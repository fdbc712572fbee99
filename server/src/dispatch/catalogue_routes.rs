use axum::{extract::State, http::StatusCode};
use rendezvous_client_core::dispatch::{Catalogue, Keyword};
use serde::Deserialize;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    catalogue_file::{self, CataloguePlan},
    catalogues::{self, CatalogueSummary},
};
use crate::{
    App,
    access::{Admin, Caller},
    extract::{Json, Path, Query, Upload},
    problem::Result,
    spreadsheet::{MappingQuery, TableMapping},
};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(list_catalogues, import_catalogue))
        .routes(routes!(get_catalogue, remove_catalogue))
        .routes(routes!(preview_catalogue))
        .routes(routes!(plan_catalogue))
}

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct Naming {
    /// An imported catalogue of this name is replaced.
    name: String,
    /// Who published it, and when.
    origin: String,
}

/// The catalogues of dispatch keywords. Where two have the same code, the later one holds.
#[utoipa::path(get, path = "/api/v1/dispatch/catalogues", tag = "dispatch",
    responses((status = 200, body = Vec<CatalogueSummary>)))]
async fn list_catalogues(_: Caller, State(app): State<App>) -> Result<Json<Vec<CatalogueSummary>>> {
    app.read(|tx, _| catalogues::list(tx)).await.map(Json)
}

/// A catalogue with all its keywords.
#[utoipa::path(get, path = "/api/v1/dispatch/catalogues/{id}", tag = "dispatch",
    params(("id" = String, Path)), responses((status = 200, body = Catalogue)))]
async fn get_catalogue(_: Caller, State(app): State<App>, Path(id): Path<String>) -> Result<Json<Catalogue>> {
    app.read(move |tx, _| catalogues::get(tx, &id)).await.map(Json)
}

/// The keywords that a spreadsheet holds. Nothing is stored.
#[utoipa::path(post, path = "/api/v1/dispatch/catalogue-previews", tag = "dispatch",
    request_body(content = String, content_type = "application/octet-stream"),
    responses((status = 200, body = Vec<Keyword>)))]
async fn preview_catalogue(
    _: Admin,
    State(app): State<App>,
    Upload(file): Upload,
) -> Result<Json<Vec<Keyword>>> {
    app.blocking(move |_| Ok(catalogue_file::read(&file, &TableMapping::default())?.keywords)).await.map(Json)
}

/// The keywords that a spreadsheet holds, and how it was read. Nothing is stored.
#[utoipa::path(post, path = "/api/v1/dispatch/catalogue-plans", tag = "dispatch", params(MappingQuery),
    request_body(content = String, content_type = "application/octet-stream"),
    responses((status = 200, body = CataloguePlan)))]
async fn plan_catalogue(
    _: Admin,
    State(app): State<App>,
    Query(MappingQuery { mapping }): Query<MappingQuery>,
    Upload(file): Upload,
) -> Result<Json<CataloguePlan>> {
    app.blocking(move |_| catalogue_file::read(&file, &mapping)).await.map(Json)
}

/// Imports an xlsx, xls, ods or CSV file as a catalogue.
#[utoipa::path(post, path = "/api/v1/dispatch/catalogues", tag = "dispatch", params(Naming, MappingQuery),
    request_body(content = String, content_type = "application/octet-stream"),
    responses((status = 200, body = CatalogueSummary)))]
async fn import_catalogue(
    Admin(admin): Admin,
    State(app): State<App>,
    Query(Naming { name, origin }): Query<Naming>,
    Query(MappingQuery { mapping }): Query<MappingQuery>,
    Upload(file): Upload,
) -> Result<Json<CatalogueSummary>> {
    let keywords = app.blocking(move |_| catalogue_file::read(&file, &mapping)).await?.keywords;
    app.write(move |tx, cx| catalogues::import(tx, cx, &admin.actor(), &name, &origin, keywords))
        .await
        .map(Json)
}

/// Removes an imported catalogue.
#[utoipa::path(delete, path = "/api/v1/dispatch/catalogues/{id}", tag = "dispatch",
    params(("id" = String, Path)), responses((status = 204)))]
async fn remove_catalogue(
    Admin(admin): Admin,
    State(app): State<App>,
    Path(id): Path<String>,
) -> Result<StatusCode> {
    app.write(move |tx, cx| catalogues::remove(tx, cx, &admin.actor(), &id)).await?;
    Ok(StatusCode::NO_CONTENT)
}
