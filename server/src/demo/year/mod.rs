//! Fills a demo with a year of invented missions, so that every list and chart has something to show.

mod mission;

use std::sync::Arc;

use axum::{Extension, extract::State};
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    App,
    access::Admin,
    extract::{Json, Query},
    problem::{INVALID, NOT_FOUND, Result},
    store::Tx,
};

const USUAL_MISSIONS: u32 = 1460;
const MOST_MISSIONS: u32 = 5000;
/// Missions in one transaction. Sync waits meanwhile.
const BATCH: u32 = 4;

pub fn routes() -> OpenApiRouter<App> {
    let job = Arc::new(Mutex::new(Job { total: USUAL_MISSIONS, running: false }));
    OpenApiRouter::new().routes(routes!(year_progress, fill_year)).layer(Extension(job))
}

#[derive(Clone, Copy)]
struct Job {
    total: u32,
    running: bool,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct YearProgress {
    done: u32,
    total: u32,
    running: bool,
}

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct Size {
    /// How many there shall be in all. By default 1,460, and at most 5,000.
    missions: Option<u32>,
}

/// How far the invented year has come. Only a demo has this route.
#[utoipa::path(get, path = "/api/v1/demo/year", tag = "demo", responses((status = 200, body = YearProgress)))]
async fn year_progress(
    _: Admin,
    State(app): State<App>,
    Extension(job): Extension<Arc<Mutex<Job>>>,
) -> Result<Json<YearProgress>> {
    // Read first, so that "not running" never comes with an old count.
    let Job { total, running } = *job.lock();
    let done = app.read(|tx, _| count_done(tx)).await?;
    Ok(Json(YearProgress { done, total: total.max(done), running }))
}

/// Starts or resumes inventing a year of missions in the background. Safe to repeat. Only a demo has this route.
#[utoipa::path(post, path = "/api/v1/demo/year", tag = "demo", params(Size), responses((status = 200, body = YearProgress)))]
async fn fill_year(
    _: Admin,
    State(app): State<App>,
    Extension(job): Extension<Arc<Mutex<Job>>>,
    Query(Size { missions }): Query<Size>,
) -> Result<Json<YearProgress>> {
    let done = app.read(|tx, _| count_done(tx)).await?;
    let total = missions.unwrap_or(USUAL_MISSIONS);
    if total > MOST_MISSIONS {
        return Err(INVALID.because(format!("`missions` is at most {MOST_MISSIONS}")));
    }
    let mut state = job.lock();
    if !state.running {
        *state = Job { total, running: true };
        tokio::spawn(fill(app, done..total, job.clone()));
    }
    Ok(Json(YearProgress { done, total: state.total.max(done), running: true }))
}

async fn fill(app: App, serials: std::ops::Range<u32>, job: Arc<Mutex<Job>>) {
    for first in serials.clone().step_by(BATCH as usize).take_while(|_| !app.is_stopping()) {
        let mut batch = first..serials.end.min(first + BATCH);
        if let Err(problem) =
            app.write(move |tx, cx| batch.try_for_each(|serial| mission::add(tx, cx, serial))).await
        {
            tracing::error!(%problem, "the invented year stops");
            break;
        }
    }
    job.lock().running = false;
}

/// Missions are added in order, so the first that is missing tells how many there are.
fn count_done(tx: &mut Tx) -> Result<u32> {
    if !tx.is_demo()? {
        return Err(NOT_FOUND.because("only a demo can invent missions"));
    }
    let (mut present, mut missing) = (0, MOST_MISSIONS);
    while present < missing {
        let middle = present.midpoint(missing);
        if mission::was_added(tx, middle)? {
            present = middle + 1;
        } else {
            missing = middle;
        }
    }
    Ok(present)
}
