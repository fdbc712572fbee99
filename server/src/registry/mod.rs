//! The registry's side: the XML layout, checking files, official lists, and deliveries.

mod codes;
#[expect(dead_code, reason = "the reader of files is its other user")]
mod layout;

pub use codes::rulebook;
pub use layout::{BUILT_IN as BUILT_IN_LAYOUT, Layout, WrittenSet};

use utoipa_axum::router::OpenApiRouter;

use crate::App;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
}

#[derive(clap::Subcommand)]
pub enum Command {}

impl Command {
    pub fn run(self) -> anyhow::Result<std::process::ExitCode> {
        match self {}
    }
}
pub async fn run_deliveries(_app: App) {}
