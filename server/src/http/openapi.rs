//! What the description of every route has in common.

use axum::http::StatusCode;
use utoipa::{
    OpenApi as _,
    openapi::{
        Content, OpenApi, Ref, RefOr, Response, ResponseBuilder,
        security::{Http, HttpAuthScheme, SecurityScheme},
    },
};

use crate::problem::ProblemDocument;

#[derive(utoipa::OpenApi)]
#[openapi(info(title = "Rendezvous"), components(schemas(ProblemDocument)), security(("token" = [])))]
struct Frame;

pub fn frame() -> OpenApi {
    let mut api = Frame::openapi();
    api.info.license = None;
    let bearer = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
    api.components.get_or_insert_default().add_security_scheme("token", bearer);
    api
}

/// Any operation can fail with a problem document, and is named after its method and path.
pub fn complete(mut api: OpenApi) -> OpenApi {
    let content = Content::new(Some(Ref::from_schema_name("ProblemDocument")));
    let problem =
        ResponseBuilder::new().description("A problem").content("application/problem+json", content).build();
    for (path, item) in &mut api.paths.paths {
        let words: Vec<_> =
            path.trim_start_matches("/api/v1").split(|letter: char| !letter.is_alphanumeric()).collect();
        let name = words.into_iter().filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
        let (get, post, put, patch) = (&mut item.get, &mut item.post, &mut item.put, &mut item.patch);
        for (method, operation) in
            [("get", get), ("post", post), ("put", put), ("patch", patch), ("delete", &mut item.delete)]
        {
            if let Some(operation) = operation {
                operation.operation_id = Some(format!("{method}_{name}"));
                operation
                    .responses
                    .responses
                    .iter_mut()
                    .for_each(|(status, answer)| describe(status, answer));
                operation.responses.responses.insert("default".to_owned(), problem.clone().into());
            }
        }
    }
    api
}

/// OpenAPI requires a description of each answer.
fn describe(status: &str, answer: &mut RefOr<Response>) {
    if let RefOr::T(answer) = answer
        && answer.description.is_empty()
    {
        let reason = status.parse().ok().and_then(|status: StatusCode| status.canonical_reason());
        reason.unwrap_or(status).clone_into(&mut answer.description);
    }
}
