mod checks;
mod deliveries;
mod imports;

use utoipa_axum::router::OpenApiRouter;

use crate::App;

pub fn routes() -> OpenApiRouter<App> {
    checks::routes().merge(imports::routes()).merge(deliveries::routes())
}
