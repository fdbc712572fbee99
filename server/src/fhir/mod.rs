//! The patient's summary as a FHIR R4 document bundle.

mod alerts;
mod course;
mod datatypes;
mod document;
mod encounter;
mod narrative;
mod observations;
mod patient;

use axum::{extract::State, http::header, response::IntoResponse};
use rendezvous_client_core::DocumentId;
use serde_json::json;
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    App, Context,
    access::{Caller, require_access},
    extract::RecordId,
    problem::Result,
    records::{Review, settle_if_stale, summary_context},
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
    let reader = caller.clone();
    app.write(move |tx, cx| log_export(tx, cx, &caller, id)).await?;
    // Sync would wait for all of this in the transaction above.
    let bundle = app.read(move |tx, cx| {
        require_access(tx, &reader, id)?;
        let review = Review::of(tx, cx, id)?;
        let context = summary_context(tx, cx, &review.loaded)?;
        Ok(document::bundle(cx.rules(&review.loaded.profile)?, &review, &context, cx.now).to_string())
    });
    Ok(([(header::CONTENT_TYPE, "application/fhir+json; charset=utf-8")], bundle.await?))
}

fn log_export(tx: &mut Tx, cx: &Context, caller: &Caller, id: DocumentId) -> Result<()> {
    require_access(tx, caller, id)?;
    settle_if_stale(tx, cx, id)?;
    let record = tx.linked_documents(id)?.first().map_or(id, |oldest| oldest.record);
    tx.audit(cx.now, &caller.actor(), AuditAction::Export, Some(record), json!({ "format": "fhir" }))?;
    Ok(())
}
