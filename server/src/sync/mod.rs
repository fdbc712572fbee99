use utoipa_axum::router::OpenApiRouter;

use crate::App;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
}

#[derive(Clone)]
pub struct Service;

impl Service {
    pub fn start(_app: App) -> anyhow::Result<Self> {
        Ok(Self)
    }

    pub async fn drain(&self) {}
}
