use axum::{
    http::header,
    response::{IntoResponse, Response},
};

/// A file to save.
pub struct Download {
    pub name: String,
    pub content_type: &'static str,
    pub bytes: Vec<u8>,
}

impl IntoResponse for Download {
    fn into_response(self) -> Response {
        // The name may hold what people typed, which must not become a path or a header.
        let safe = |letter: char| {
            if letter.is_ascii_alphanumeric() || "-_.".contains(letter) { letter } else { '_' }
        };
        let name: String = self.name.trim_start_matches('.').chars().map(safe).collect();
        let disposition = format!("attachment; filename=\"{name}\"");
        ([(header::CONTENT_TYPE, self.content_type), (header::CONTENT_DISPOSITION, &disposition)], self.bytes)
            .into_response()
    }
}
