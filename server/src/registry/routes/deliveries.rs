use axum::extract::State;
use serde::Deserialize;
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    App,
    access::Office,
    extract::{Download, Json, Path, Query},
    problem::Result,
    registry::delivery::{self, DeliveryRequest, Ledger, Month, require_charge_of},
    store::{Tx, accounts::Account, registry::Delivery},
};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(ledger))
        .routes(routes!(deliver))
        .routes(routes!(cancel_delivery))
        .routes(routes!(delivery_file))
        .routes(routes!(send_again))
}

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct LedgerQuery {
    projekt_id: String,
    #[param(value_type = String, example = "2026-03")]
    month: Month,
}

fn own_delivery(tx: &mut Tx, account: &Account, id: &str) -> Result<Delivery> {
    let delivery = delivery::find(tx, id)?;
    require_charge_of(tx, account, &delivery.projekt_id)?;
    Ok(delivery)
}

/// A month's data sets: which are open, which went out when, and which have changed since.
#[utoipa::path(get, path = "/api/v1/registry/ledger", tag = "registry", params(LedgerQuery), responses((status = 200, body = Ledger)))]
async fn ledger(
    Office(account): Office,
    State(app): State<App>,
    Query(query): Query<LedgerQuery>,
) -> Result<Json<Ledger>> {
    delivery::catch_up(&app).await?;
    let ledger = app.read(move |tx, cx| {
        require_charge_of(tx, &account, &query.projekt_id)?;
        delivery::ledger(tx, cx, &query.projekt_id, query.month)
    });
    ledger.await.map(Json)
}

/// Makes and checks a month's file. It is then sent, or waits to be downloaded. May be repeated.
#[utoipa::path(post, path = "/api/v1/registry/deliveries", tag = "registry", request_body = DeliveryRequest,
    responses((status = 200, body = Delivery)))]
async fn deliver(
    Office(account): Office,
    State(app): State<App>,
    Json(request): Json<DeliveryRequest>,
) -> Result<Json<Delivery>> {
    delivery::catch_up(&app).await?;
    let actor = account.actor();
    let draft = app.read(move |tx, cx| {
        require_charge_of(tx, &account, &request.projekt_id)?;
        delivery::draft(tx, cx, request)
    });
    let draft = draft.await?;
    app.write(move |tx, cx| delivery::create(tx, cx, &actor, draft)).await.map(Json)
}

/// Calls off a delivery that has not gone out.
#[utoipa::path(delete, path = "/api/v1/registry/deliveries/{id}", tag = "registry", params(("id" = String, Path)),
    responses((status = 200, body = Delivery)))]
async fn cancel_delivery(
    Office(account): Office,
    State(app): State<App>,
    Path(id): Path<String>,
) -> Result<Json<Delivery>> {
    let cancelled = app.write(move |tx, cx| {
        let own = own_delivery(tx, &account, &id)?;
        delivery::cancel(tx, cx, &account.actor(), own)
    });
    cancelled.await.map(Json)
}

/// The delivery's file. Fetching it is what makes a download count as delivered.
#[utoipa::path(get, path = "/api/v1/registry/deliveries/{id}/file", tag = "registry", params(("id" = String, Path)),
    responses((status = 200, body = String, content_type = "application/xml")))]
async fn delivery_file(
    Office(account): Office,
    State(app): State<App>,
    Path(id): Path<String>,
) -> Result<Download> {
    let actor = account.actor();
    let read = app.read(move |tx, cx| {
        let own = own_delivery(tx, &account, &id)?;
        Ok((delivery::file(tx, cx, &own)?, own))
    });
    let (xml, Delivery { id, file_name, .. }) = read.await?;
    app.write(move |tx, cx| delivery::note_download(tx, cx, &actor, &id)).await?;
    Ok(Download { name: file_name, content_type: "application/xml", bytes: xml.into_bytes() })
}

/// Sends a delivery now: after a failure, or once more.
#[utoipa::path(post, path = "/api/v1/registry/deliveries/{id}/attempts", tag = "registry", params(("id" = String, Path)),
    responses((status = 200, body = Delivery)))]
async fn send_again(
    Office(account): Office,
    State(app): State<App>,
    Path(id): Path<String>,
) -> Result<Json<Delivery>> {
    let queued = app.write(move |tx, cx| {
        own_delivery(tx, &account, &id)?;
        delivery::send_again(tx, cx, &account.actor(), &id)
    });
    queued.await.map(Json)
}
