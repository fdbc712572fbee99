//! The web app's files.

use std::{borrow::Cow, path::PathBuf};

use axum::{
    http::{HeaderMap, HeaderValue, Method, Uri, header},
    response::{IntoResponse, Redirect, Response},
};
use include_dir::{Dir, include_dir};

use crate::problem::{NOT_FOUND, Result};

static EMBEDDED: Dir = include_dir!("$OUT_DIR/dist");

/// The build puts these beside each file that they make smaller.
const ENCODINGS: [(&str, &str); 2] = [("br", "br"), ("gzip", "gz")];

#[derive(Clone)]
pub enum Assets {
    Embedded,
    /// For working on the web app.
    Folder(PathBuf),
}

impl Assets {
    async fn read(&self, path: &str) -> Option<Cow<'static, [u8]>> {
        match self {
            Self::Embedded => EMBEDDED.get_file(path).map(|file| file.contents().into()),
            Self::Folder(root) => {
                let is_plain = path.split('/').all(|part| !part.is_empty() && !part.starts_with('.'));
                if is_plain { tokio::fs::read(root.join(path)).await.ok().map(Cow::from) } else { None }
            }
        }
    }

    pub async fn serve(self, method: Method, uri: Uri, request: HeaderMap) -> Result<Response> {
        let unknown = || NOT_FOUND.because("there is no such route or page");
        if method != Method::GET && method != Method::HEAD {
            return Err(unknown());
        }
        let asked = uri.path().trim_start_matches('/');
        let path = if uri.path().ends_with('/') { format!("{asked}index.html") } else { asked.to_owned() };
        let Some(mut bytes) = self.read(&path).await else {
            self.read(&format!("{path}/index.html")).await.ok_or_else(unknown)?;
            return Ok(Redirect::permanent(&format!("/{path}/")).into_response());
        };

        let mut headers = HeaderMap::new();
        let accepted =
            request.get(header::ACCEPT_ENCODING).and_then(|value| value.to_str().ok()).unwrap_or("");
        for (encoding, ending) in ENCODINGS {
            if accepted.split(',').any(|offer| offer.trim() == encoding)
                && let Some(smaller) = self.read(&format!("{path}.{ending}")).await
            {
                bytes = smaller;
                headers.insert(header::CONTENT_ENCODING, HeaderValue::from_static(encoding));
                break;
            }
        }
        // Names under assets/ carry a hash of the content.
        let caching =
            if path.starts_with("assets/") { "public, max-age=31536000, immutable" } else { "no-cache" };
        let content_type = mime_guess::from_path(&path).first_raw().unwrap_or("application/octet-stream");
        headers.insert(header::CACHE_CONTROL, HeaderValue::from_static(caching));
        headers.insert(header::CONTENT_TYPE, HeaderValue::from_static(content_type));
        headers.insert(header::VARY, HeaderValue::from_static("accept-encoding"));
        Ok((headers, bytes).into_response())
    }
}
