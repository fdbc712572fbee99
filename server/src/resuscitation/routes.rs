use axum::extract::State;
use jiff::{Timestamp, civil::Date};
use serde::Deserialize;
use serde_json::json;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    register,
    utstein::{self, ResuscitationReport},
};
use crate::{
    App,
    access::Office,
    extract::{Download, Json, Query},
    problem::{NOT_FOUND, Result, invalid},
    records::settle_stale,
    spreadsheet::CsvWriter,
    store::{accounts::Account, audit::AuditAction, resuscitations::RegisterScope},
};

/// Records that are settled before a report, so that it shows today's entries.
const SETTLED_FIRST: usize = 200;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(report_resuscitations)).routes(routes!(export_resuscitations))
}

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct Period {
    /// The first `Einsatzdatum`.
    #[param(value_type = String, format = Date)]
    from: Date,
    /// The last.
    #[param(value_type = String, format = Date)]
    to: Date,
    /// Without it, all of the caller's stations.
    station: Option<String>,
}

impl Period {
    fn scope(self, account: &Account) -> Result<RegisterScope> {
        if self.to < self.from {
            return Err(invalid("to", "is before `from`", "Das Ende des Zeitraums liegt vor seinem Beginn."));
        }
        let stations = match self.station.filter(|station| !station.is_empty()) {
            Some(station) if account.is_in_charge_of(&station) => Some(vec![station]),
            Some(_) => return Err(NOT_FOUND.because("that is none of your stations")),
            None => account.station_scope().map(<[_]>::to_vec),
        };
        Ok(RegisterScope { from: self.from, to: self.to, stations })
    }
}

/// The Utstein-style counts of a period, each patient once.
#[utoipa::path(get, path = "/api/v1/resuscitations", tag = "office", params(Period),
    responses((status = 200, body = ResuscitationReport)))]
async fn report_resuscitations(
    Office(account): Office,
    State(app): State<App>,
    Query(period): Query<Period>,
) -> Result<Json<ResuscitationReport>> {
    let scope = period.scope(&account)?;
    settle_stale(&app, Timestamp::MAX, SETTLED_FIRST).await?;
    app.read(move |tx, _| utstein::report(tx, &scope)).await.map(Json)
}

/// A period's resuscitations as CSV, one row per patient, with the telephone CPR module.
#[utoipa::path(get, path = "/api/v1/resuscitations/export", tag = "office", params(Period),
    responses((status = 200, body = String, content_type = "text/csv")))]
async fn export_resuscitations(
    Office(account): Office,
    State(app): State<App>,
    Query(period): Query<Period>,
) -> Result<Download> {
    let scope = period.scope(&account)?;
    let name = format!("Reanimationen_{}_{}.csv", scope.from, scope.to);
    let mut detail =
        json!({ "what": "resuscitations", "from": scope.from, "to": scope.to, "stations": scope.stations });
    settle_stale(&app, Timestamp::MAX, SETTLED_FIRST).await?;
    let (bytes, rows) = app.read(move |tx, cx| register::csv(tx, cx, &scope)).await?;
    detail["rows"] = rows.into();
    app.write(move |tx, cx| Ok(tx.audit(cx.now, &account.actor(), AuditAction::Export, None, detail)?))
        .await?;
    Ok(Download { name, content_type: CsvWriter::CONTENT_TYPE, bytes })
}
