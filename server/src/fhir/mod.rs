//! The handover as a FHIR R4 document bundle.

mod datatypes;
mod document;
mod mapping;
mod narrative;
mod observations;
mod patient;
mod treatment;

use axum::{extract::State, http::header, response::IntoResponse};
use serde_json::json;
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    App, Context,
    access::{Caller, require_access},
    extract::RecordId,
    problem::Result,
    records::{Review, settle_if_stale},
    store::{Tx, audit::AuditAction},
};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(handover_as_fhir))
}

/// The handover as a FHIR R4 document bundle. It is `preliminary` until the record is final.
#[utoipa::path(get, path = "/api/v1/records/{id}/fhir", tag = "records", params(("id" = String, Path)),
    responses((status = 200, body = Object, content_type = "application/fhir+json")))]
async fn handover_as_fhir(
    caller: Caller,
    State(app): State<App>,
    RecordId(id): RecordId,
) -> Result<impl IntoResponse> {
    let bundle = app.write(move |tx, cx| hand_out(tx, cx, &caller, id)).await?;
    Ok(([(header::CONTENT_TYPE, "application/fhir+json; charset=utf-8")], bundle.to_string()))
}

fn hand_out(
    tx: &mut Tx,
    cx: &Context,
    caller: &Caller,
    id: rendezvous_client_core::DocumentId,
) -> Result<serde_json::Value> {
    require_access(tx, caller, id)?;
    settle_if_stale(tx, cx, id)?;
    let review = Review::of(tx, cx, id)?;
    let mut names = document::Names { hospitals: tx.hospitals()?, ..Default::default() };
    for unit in &review.loaded.units {
        names.units.extend(tx.vehicle(unit)?.map(|vehicle| (vehicle.id, vehicle.name)));
    }
    let detail = json!({ "format": "fhir" });
    tx.audit(cx.now, &caller.actor(), AuditAction::Export, Some(review.loaded.id), detail)?;
    Ok(document::bundle(cx.rules(&review.loaded.profile)?, &review, &names, cx.now))
}
