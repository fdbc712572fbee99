//! Errors as RFC 9457 problem documents, and the catalogue of those that many routes share.

use axum::{
    http::{HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use serde::Serialize;
use serde_json::{Map, Value};

use crate::{
    spreadsheet::{TableSurvey, Unfit},
    store::StoreError,
};

pub type Result<T, E = Problem> = std::result::Result<T, E>;

/// A kind of problem. Its `code` never changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kind {
    status: u16,
    pub code: &'static str,
    message: &'static str,
}

impl Kind {
    /// `message` is German, for the person at the screen.
    pub const fn new(status: u16, code: &'static str, message: &'static str) -> Self {
        Self { status, code, message }
    }

    /// `detail` is English, and names the cause.
    pub fn because(self, detail: impl Into<String>) -> Problem {
        Problem { kind: self, detail: detail.into(), message: None, extra: Map::new() }
    }

    /// Whoever chose the file reads this at the command line too, so both get the German. With the
    /// `survey`, a page can offer to map the columns.
    pub(crate) fn about_table(self, german: impl Into<String>, survey: &TableSurvey) -> Problem {
        let german = german.into();
        self.because(&german).in_german(german).with("survey", survey)
    }

    pub(crate) fn unfit_table(self, Unfit { error, survey }: Unfit) -> Problem {
        self.about_table(error.to_string(), &survey)
    }
}

pub const BAD_JSON: Kind = Kind::new(400, "bad-json", "Die Anfrage ist nicht lesbar.");
pub const INVALID: Kind = Kind::new(400, "invalid", "Eine Angabe ist ungültig.");
pub const UNAUTHORIZED: Kind = Kind::new(401, "unauthorized", "Die Anmeldung fehlt oder ist abgelaufen.");
pub const FORBIDDEN: Kind = Kind::new(403, "forbidden", "Dafür fehlt die Berechtigung.");
pub const NOT_FOUND: Kind = Kind::new(404, "not-found", "Nicht gefunden.");
pub const UNKNOWN_RECORD: Kind = Kind::new(404, "unknown-record", "Dieses Protokoll gibt es hier nicht.");
pub const WRONG_METHOD: Kind = Kind::new(405, "wrong-method", "Diese Anfrage ist hier nicht vorgesehen.");
pub(crate) const TIMED_OUT: Kind =
    Kind::new(408, "request-timeout", "Die Anfrage kam nicht vollständig an. Bitte noch einmal versuchen.");
pub const CONFLICT: Kind = Kind::new(409, "conflict", "Das geht im jetzigen Zustand nicht.");
pub const TOO_LARGE: Kind = Kind::new(413, "too-large", "Die Anfrage ist zu groß.");
pub const RATE_LIMITED: Kind = Kind::new(429, "rate-limited", "Zu viele Anfragen. Bitte kurz warten.");
pub const INTERNAL: Kind = Kind::new(500, "internal", "Fehler im Server. Es wurde nichts geändert.");
pub const STORE_UNAVAILABLE: Kind =
    Kind::new(503, "store-unavailable", "Die Datenbank ist nicht erreichbar. Bitte noch einmal versuchen.");
pub const STORE_FULL: Kind =
    Kind::new(507, "store-full", "Der Speicher des Servers ist voll. Es wurde nichts gespeichert.");

/// Names the field at fault, so that a form can point at it.
pub fn invalid(field: &str, cause: &str, german: impl Into<String>) -> Problem {
    INVALID.because(format!("`{field}` {cause}")).in_german(german).with("field", field)
}

/// A short text that must be given.
pub(crate) fn line(field: &str, given: &str, longest: usize) -> Result<String> {
    let given = given.trim();
    if (1..=longest).contains(&given.chars().count()) && !given.contains(char::is_control) {
        return Ok(given.to_owned());
    }
    let german = format!("Bitte 1 bis {longest} Zeichen in einer Zeile eingeben.");
    Err(invalid(field, &format!("must be one line of 1 to {longest} characters"), &german))
}

#[derive(Debug, thiserror::Error)]
#[error("{detail}")]
pub struct Problem {
    pub kind: Kind,
    pub detail: String,
    message: Option<Box<str>>,
    extra: Map<String, Value>,
}

/// What every failed request answers, as `application/problem+json`.
#[derive(Serialize, utoipa::ToSchema)]
pub struct ProblemDocument {
    r#type: String,
    title: &'static str,
    status: u16,
    /// Stable, for programs.
    code: &'static str,
    /// The cause, in English.
    detail: String,
    /// For the person at the screen, in German.
    message: String,
    #[serde(flatten)]
    #[schema(ignore)]
    extra: Map<String, Value>,
}

impl Problem {
    /// Replaces the kind's general German message.
    pub fn in_german(mut self, message: impl Into<String>) -> Self {
        self.message = Some(message.into().into());
        self
    }

    /// Adds a member to the document.
    pub fn with(mut self, name: &str, value: impl Serialize) -> Self {
        self.extra.insert(name.to_owned(), serde_json::json!(value));
        self
    }

    pub fn retry_after(self, seconds: i64) -> Self {
        self.with("retry_after", seconds)
    }
}

impl From<StoreError> for Problem {
    fn from(error: StoreError) -> Self {
        let kind = match error {
            StoreError::NulInText => INVALID,
            StoreError::Full => STORE_FULL,
            StoreError::Unavailable(_) => STORE_UNAVAILABLE,
            _ => INTERNAL,
        };
        kind.because(error.to_string())
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let Self { kind, detail, message, extra } = self;
        let status = StatusCode::from_u16(kind.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        if status.is_server_error() {
            tracing::error!(code = kind.code, detail, "a request failed");
        }
        let retry_after = extra.get("retry_after").and_then(Value::as_i64);
        let document = ProblemDocument {
            r#type: format!("urn:rendezvous:problem:{}", kind.code),
            title: status.canonical_reason().unwrap_or_default(),
            status: kind.status,
            code: kind.code,
            detail,
            message: message.map_or_else(|| kind.message.to_owned(), String::from),
            extra,
        };
        let mut response = (status, axum::Json(document)).into_response();
        let headers = response.headers_mut();
        headers.insert(header::CONTENT_TYPE, HeaderValue::from_static("application/problem+json"));
        if status == StatusCode::UNAUTHORIZED {
            headers.insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        headers.extend(retry_after.map(|seconds| (header::RETRY_AFTER, seconds.into())));
        response
    }
}
