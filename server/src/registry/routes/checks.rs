use std::io::{self, Read};

use axum::{
    body::{Body, BodyDataStream, Bytes, HttpBody},
    extract::State,
};
use futures_util::StreamExt;
use serde::Deserialize;
use tokio::{runtime::Handle, sync::Semaphore};
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    App,
    access::Office,
    extract::{Json, Query, SILENCE},
    problem::{INVALID, Result, TOO_LARGE},
    registry::{
        check::{CheckReport, Checker, UploadedFile, check_uploads},
        refusal,
    },
};

const MAX_UPLOAD_BYTES: u64 = 1 << 30;

/// Each check keeps two threads busy, and crews come first.
static TURNS: Semaphore = Semaphore::const_new(2);

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(check))
}

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct CheckQuery {
    /// By default the server's.
    profile: Option<String>,
    /// For several files, one after another in the body: `[{"name": "a.xml", "size": 1234}, …]`.
    files: Option<String>,
}

/// Checks MIND files against the rules, code lists and stations in force. They are not stored.
#[utoipa::path(post, path = "/api/v1/registry/checks", tag = "registry", params(CheckQuery),
    request_body(content = String, content_type = "application/xml"), responses((status = 200, body = CheckReport)))]
async fn check(
    _: Office,
    State(app): State<App>,
    Query(query): Query<CheckQuery>,
    body: Body,
) -> Result<Json<CheckReport>> {
    if body.size_hint().lower() > MAX_UPLOAD_BYTES {
        return Err(refusal(TOO_LARGE, too_large()));
    }
    let files: Vec<UploadedFile> = match &query.files {
        Some(json) => {
            serde_json::from_str(json).map_err(|error| INVALID.because(format!("`files`: {error}")))?
        }
        None => vec![UploadedFile { name: "upload".to_owned(), size: u64::MAX }],
    };
    if files.is_empty() {
        return Err(INVALID.because("`files` names no file"));
    }
    let turn = TURNS.acquire().await;
    let (cx, stations) = app.read(|tx, cx| Ok((cx.clone(), tx.stations()?))).await?;
    let input = BodyReader {
        stream: body.into_data_stream(),
        runtime: Handle::current(),
        chunk: Bytes::new(),
        total: 0,
    };
    let checked = app.blocking_in_turn(turn, move |_| {
        let profile = query.profile.as_ref().unwrap_or(&cx.settings.profile);
        let rules = cx.rules(profile).map_err(|problem| INVALID.because(problem.detail))?;
        let report = check_uploads(Checker::new(&cx.settings.layout, rules, &stations), &files, input);
        report.map_err(|error| refusal(INVALID, error.to_string()))
    });
    checked.await.map(Json)
}

fn too_large() -> String {
    format!(
        "Hier lässt sich bis zu {} GiB prüfen. Größere Dateien nimmt der Befehl „rendezvous check“.",
        MAX_UPLOAD_BYTES >> 30
    )
}

/// Lets a blocking thread read a request's body as it arrives.
struct BodyReader {
    stream: BodyDataStream,
    runtime: Handle,
    chunk: Bytes,
    total: u64,
}

impl Read for BodyReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.chunk.is_empty() {
            let next =
                self.runtime.block_on(async { tokio::time::timeout(SILENCE, self.stream.next()).await })?;
            let Some(chunk) = next else { return Ok(0) };
            self.chunk = chunk.map_err(io::Error::other)?;
            self.total += self.chunk.len() as u64;
        }
        if self.total > MAX_UPLOAD_BYTES {
            return Err(io::Error::other(too_large()));
        }
        let count = buffer.len().min(self.chunk.len());
        buffer[..count].copy_from_slice(&self.chunk.split_to(count));
        Ok(count)
    }
}
