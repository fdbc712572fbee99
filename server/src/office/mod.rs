//! What the office does: master data, accounts, devices, the work list, and questions to crews.

mod accounts;
mod audit_log;
mod devices;
mod import;
mod input;
mod master_data;
mod questions;
pub mod work_list;

use utoipa_axum::router::OpenApiRouter;

use crate::App;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .merge(master_data::routes())
        .merge(import::routes())
        .merge(accounts::routes())
        .merge(audit_log::routes())
        .merge(devices::routes())
        .merge(work_list::routes())
        .merge(questions::routes())
}
