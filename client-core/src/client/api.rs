//! The HTTP routes that a device needs. All of them may be repeated, and after a broken connection are.

use std::time::Duration;

use reqwest::{Client, RequestBuilder, Response};
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::{Value, json};

use super::ClientError;
use crate::{
    ids::{DocumentId, JoinCode},
    sync::ChangeHash,
};

const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Clone)]
pub struct Api {
    http: Client,
    url: String,
    token: String,
}

impl Api {
    /// `url` is the server's, without a path.
    pub fn new(url: &str, token: &str) -> Result<Self, ClientError> {
        // This fails only if the program has chosen a provider already.
        #[expect(deprecated, reason = "ring builds without CMake, at the price of post-quantum key exchange")]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let http = Client::builder().timeout(PATIENCE).build()?;
        Ok(Self { http, url: url.trim_end_matches('/').to_owned(), token: token.to_owned() })
    }

    /// Another caller or server on the same pool of connections.
    pub fn for_caller(&self, url: &str, token: &str) -> Self {
        Self { http: self.http.clone(), url: url.trim_end_matches('/').to_owned(), token: token.to_owned() }
    }

    /// `path` is below `/api/v1`.
    pub async fn get<T: DeserializeOwned>(&self, path: &str) -> Result<T, ClientError> {
        Ok(self.send(self.http.get(self.route(path))).await?.json().await?)
    }

    pub async fn post<T: DeserializeOwned>(&self, path: &str, body: &Value) -> Result<T, ClientError> {
        Ok(self.send(self.http.post(self.route(path)).json(body)).await?.json().await?)
    }

    /// Creates or joins the record. May be repeated.
    pub async fn join(&self, code: &JoinCode) -> Result<(), ClientError> {
        self.send(self.http.post(self.route("/records")).json(&json!({ "code": code }))).await.map(drop)
    }

    pub async fn status(&self, record: DocumentId) -> Result<Value, ClientError> {
        self.get(&format!("/records/{record}")).await
    }

    pub async fn sign(
        &self,
        record: DocumentId,
        heads: &[ChangeHash],
        staff: &str,
    ) -> Result<(), ClientError> {
        let heads: Vec<_> = heads.iter().map(ChangeHash::to_string).collect();
        let request = self.http.post(self.route(&format!("/records/{record}/signatures")));
        self.send(request.json(&json!({ "heads": heads, "staff": staff }))).await.map(drop)
    }

    /// The current export, as XML.
    pub async fn export(&self, record: DocumentId) -> Result<String, ClientError> {
        Ok(self.send(self.http.get(self.route(&format!("/records/{record}/export")))).await?.text().await?)
    }

    /// The websocket's address, with a new ticket.
    pub async fn socket_url(&self) -> Result<String, ClientError> {
        #[derive(Deserialize)]
        struct Issued {
            ticket: String,
        }
        let Issued { ticket } = self.post("/sync-tickets", &json!({})).await?;
        Ok(format!("{}/sync?ticket={ticket}", self.url.replacen("http", "ws", 1)))
    }

    fn route(&self, path: &str) -> String {
        format!("{}/api/v1{path}", self.url)
    }

    async fn send(&self, request: RequestBuilder) -> Result<Response, ClientError> {
        let request = request.bearer_auth(&self.token);
        let repeat = request.try_clone();
        let response = match (request.send().await, repeat) {
            // A kept connection may have died with a server that has since restarted.
            (Err(error), Some(repeat)) if error.is_request() && !error.is_timeout() => repeat.send().await?,
            (outcome, _) => outcome?,
        };
        if response.status().is_success() {
            return Ok(response);
        }
        Err(problem(response.status().as_u16(), &response.bytes().await?))
    }
}

/// A proxy may answer with something other than a problem document.
pub(super) fn problem(status: u16, body: &[u8]) -> ClientError {
    #[derive(Default, Deserialize)]
    struct Problem {
        code: String,
        detail: String,
    }
    let Problem { code, detail } = serde_json::from_slice(body).unwrap_or_default();
    ClientError::Problem { status, code, detail }
}
