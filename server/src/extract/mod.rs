//! What handlers take from a request and give back. The extractors refuse with a problem document.

mod download;

use std::{sync::Arc, time::Duration};

use axum::{
    body::{Body, Bytes},
    extract::{FromRequest, FromRequestParts, Request},
    http::{StatusCode, request::Parts},
    response::{IntoResponse, Response},
};
use futures_util::StreamExt;
use rendezvous_client_core::ids::DocumentId;
use serde::{Serialize, de::DeserializeOwned};
use tokio::{sync::Notify, time::timeout};

use crate::{
    Problem,
    problem::{BAD_JSON, INVALID, NOT_FOUND, Result, TIMED_OUT, TOO_LARGE, UNKNOWN_RECORD},
};
pub use download::Download;

/// A connection is dropped when nothing has come for this long, before or inside a request.
pub(crate) const SILENCE: Duration = Duration::from_secs(20);

/// A request's body: up to 2 MiB, unless the route has a `DefaultBodyLimit` of its own.
pub struct Upload(pub Bytes);

/// JSON in or out. The request's content type is not looked at.
pub struct Json<T>(pub T);

pub struct Path<T>(pub T);

pub struct Query<T>(pub T);

/// The `{id}` in a record's path. A malformed one is as unknown as any other.
pub struct RecordId(pub DocumentId);

impl<S: Send + Sync> FromRequest<S> for Upload {
    type Rejection = Problem;

    async fn from_request(request: Request, state: &S) -> Result<Self> {
        let (head, body) = request.into_parts();
        let heard = Arc::new(Notify::new());
        let chunks = body.into_data_stream().inspect({
            let heard = heard.clone();
            move |_| heard.notify_one()
        });
        let read = tokio::select! {
            biased;
            read = Bytes::from_request(Request::from_parts(head, Body::from_stream(chunks)), state) => read,
            () = async { while timeout(SILENCE, heard.notified()).await.is_ok() {} } => {
                return Err(TIMED_OUT.because(format!("nothing of the request's body came for {SILENCE:?}")));
            }
        };
        read.map(Self).map_err(|rejection| match rejection.status() {
            StatusCode::PAYLOAD_TOO_LARGE => {
                TOO_LARGE.because("the request's body is over this route's limit")
            }
            _ => INVALID.because(rejection.body_text()),
        })
    }
}

impl<S: Send + Sync, T: DeserializeOwned> FromRequest<S> for Json<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, state: &S) -> Result<Self> {
        let Upload(bytes) = Upload::from_request(request, state).await?;
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
        match axum::Json::from_bytes(bytes) {
            Ok(axum::Json(value)) => Ok(Self(value)),
            Err(rejection) => Err(BAD_JSON.because(rejection.body_text())),
        }
    }
}

impl<T: Serialize> IntoResponse for Json<T> {
    fn into_response(self) -> Response {
        axum::Json(self.0).into_response()
    }
}

impl<S: Send + Sync, T: DeserializeOwned + Send> FromRequestParts<S> for Path<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        let path = axum::extract::Path::from_request_parts(parts, state).await;
        path.map(|path| Self(path.0)).map_err(|rejection| NOT_FOUND.because(rejection.body_text()))
    }
}

impl<S: Send + Sync, T: DeserializeOwned> FromRequestParts<S> for Query<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        let query = axum::extract::Query::try_from_uri(&parts.uri);
        query.map(|query| Self(query.0)).map_err(|rejection| INVALID.because(rejection.body_text()))
    }
}

impl<S: Send + Sync> FromRequestParts<S> for RecordId {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        let Path(segments) = Path::<Vec<(String, String)>>::from_request_parts(parts, state).await?;
        let id = segments.iter().find(|(name, _)| name == "id").and_then(|(_, id)| id.parse().ok());
        id.map(Self).ok_or_else(|| UNKNOWN_RECORD.because("that is not a record's id"))
    }
}
