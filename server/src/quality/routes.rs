use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    csv,
    definitions::{DEFINITIONS, IndicatorDescription},
    facts,
    report::{QualityCase, QualityReport},
    selection::{Filter, Selection},
};
use crate::{
    App,
    access::Office,
    extract::{Download, Json, Path, Query},
    problem::Result,
};

const PAGE: usize = 100;
/// Outdated records are renewed in short transactions, because sync waits meanwhile.
const RENEWED_AT_ONCE: usize = 8;
const RENEWED_BY_A_REQUEST: usize = 400;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(quality_report))
        .routes(routes!(quality_report_as_csv))
        .routes(routes!(quality_cases))
        .routes(routes!(quality_cases_as_csv))
}

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct CaseFilter {
    /// Only the patients in the numerator, or only those outside it.
    met: Option<bool>,
    /// How many to pass over. The CSV always has all.
    #[serde(default)]
    skip: usize,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct QualityCases {
    description: IndicatorDescription,
    total: usize,
    /// The `skip` of the next page.
    next: Option<usize>,
    cases: Vec<QualityCase>,
}

/// Loads the selection, renews what is out of date in it, and answers from it.
async fn answer<T: Send + 'static>(
    app: App,
    Office(account): Office,
    filter: Filter,
    from: impl FnOnce(Selection) -> T + Send + 'static,
) -> Result<T> {
    let asked = std::sync::Arc::new((account, filter));
    let load = || {
        let asked = asked.clone();
        app.read(move |tx, cx| Selection::load(tx, cx, &asked.0, &asked.1))
    };
    let mut selection = load().await?;
    if !selection.outdated.is_empty() {
        selection.outdated.truncate(RENEWED_BY_A_REQUEST);
        for batch in selection.outdated.chunks(RENEWED_AT_ONCE).map(<[_]>::to_vec).collect::<Vec<_>>() {
            app.write(move |tx, cx| facts::renew(tx, cx, &batch)).await?;
        }
        selection = load().await?;
    }
    app.blocking(move |_| Ok(from(selection))).await
}

/// Every indicator by month and station, with its definition. Only finalized records count.
#[utoipa::path(get, path = "/api/v1/quality", tag = "quality", params(Filter), responses((status = 200, body = QualityReport)))]
async fn quality_report(
    office: Office,
    State(app): State<App>,
    Query(filter): Query<Filter>,
) -> Result<Json<QualityReport>> {
    answer(app, office, filter, |selection| Json(selection.report())).await
}

/// The same figures as CSV for German Excel.
#[utoipa::path(get, path = "/api/v1/quality/export", tag = "quality", params(Filter),
    responses((status = 200, body = String, content_type = "text/csv")))]
async fn quality_report_as_csv(
    office: Office,
    State(app): State<App>,
    Query(filter): Query<Filter>,
) -> Result<Download> {
    answer(app, office, filter, |selection| csv::figures(&selection.report())).await
}

/// The records behind an indicator, newest first, 100 at a time.
#[utoipa::path(get, path = "/api/v1/quality/{indicator}/records", tag = "quality",
    params(("indicator" = String, Path), Filter, CaseFilter), responses((status = 200, body = QualityCases)))]
async fn quality_cases(
    office: Office,
    State(app): State<App>,
    Path(indicator): Path<String>,
    Query(filter): Query<Filter>,
    Query(CaseFilter { met, skip }): Query<CaseFilter>,
) -> Result<Json<QualityCases>> {
    let indicator = DEFINITIONS.indicator(&indicator)?;
    let page = move |selection: Selection| {
        let all = selection.cases(indicator, met);
        let (total, next) = (all.len(), skip.checked_add(PAGE).filter(|next| *next < all.len()));
        let cases = all.into_iter().skip(skip).take(PAGE).collect();
        Json(QualityCases { description: indicator.description.clone(), total, next, cases })
    };
    answer(app, office, filter, page).await
}

/// All records behind an indicator, as CSV for German Excel.
#[utoipa::path(get, path = "/api/v1/quality/{indicator}/export", tag = "quality",
    params(("indicator" = String, Path), Filter, CaseFilter), responses((status = 200, body = String, content_type = "text/csv")))]
async fn quality_cases_as_csv(
    office: Office,
    State(app): State<App>,
    Path(indicator): Path<String>,
    Query(filter): Query<Filter>,
    Query(CaseFilter { met, .. }): Query<CaseFilter>,
) -> Result<Download> {
    let indicator = DEFINITIONS.indicator(&indicator)?;
    answer(app, office, filter, move |selection| {
        csv::cases(&indicator.description, &selection.cases(indicator, met))
    })
    .await
}
