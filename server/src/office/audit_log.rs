//! The whole audit log, for an administrator.

use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    App,
    access::Admin,
    extract::{Json, Query},
    problem::Result,
    records::AuditEntry,
    store::{Tx, audit::AuditAction},
};

const PAGE: usize = 100;
/// The filters have no index, which every write would pay for. So one request looks this far back.
const REACH: i64 = 200_000;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(audit_log))
}

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
struct LogQuery {
    /// Such as `account:LOGIN` or `device:ID`.
    actor: Option<String>,
    #[param(inline)]
    action: Option<AuditAction>,
    /// The `next` of the page before.
    before: Option<i64>,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct AuditLogPage {
    entries: Vec<AuditEntry>,
    /// Present while there are older rows to look at, even if this page is empty.
    next: Option<i64>,
}

/// The audit log, newest first.
#[utoipa::path(get, path = "/api/v1/audit", tag = "office", params(LogQuery),
    responses((status = 200, body = AuditLogPage)))]
async fn audit_log(
    _: Admin,
    State(app): State<App>,
    Query(query): Query<LogQuery>,
) -> Result<Json<AuditLogPage>> {
    app.read(move |tx, _| page(tx, &query)).await.map(Json)
}

fn page(tx: &mut Tx, query: &LogQuery) -> Result<AuditLogPage> {
    let end = query.before.unwrap_or(i64::MAX).clamp(1, tx.audit_end()?.0 + 1);
    let start = (end - REACH).max(1);
    let rows = tx.audit_matching(start..end, query.actor.as_deref(), query.action, PAGE)?;
    let reached = rows.get(PAGE - 1).map_or(start, |last| last.seq);
    Ok(AuditLogPage {
        entries: rows.into_iter().map(AuditEntry::from).collect(),
        next: (reached > 1).then_some(reached),
    })
}
