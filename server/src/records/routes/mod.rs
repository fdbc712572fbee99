mod joining;
mod reading;
mod writing;

use serde::Deserialize;
use utoipa_axum::router::OpenApiRouter;

use super::Reason;
use crate::{App, problem::Result};

pub fn routes() -> OpenApiRouter<App> {
    joining::routes().merge(reading::routes()).merge(writing::routes())
}

/// Why the office steps in. It goes into the audit log, so it should not name the patient.
#[derive(Deserialize, utoipa::ToSchema)]
struct GivenReason {
    reason: Option<String>,
}

impl GivenReason {
    fn checked(&self) -> Result<Reason> {
        Reason::new(self.reason.as_deref())
    }
}
