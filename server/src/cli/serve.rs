//! `serve` and `demo`: start, run, drain.

use std::{path::PathBuf, time::Duration};

use anyhow::{Result, bail};
use axum::{Router, routing::get};
use clap::builder::BoolishValueParser;

use super::{
    backup_args::ScheduleArgs,
    erase_expired::RetentionArgs,
    listener::{self, ListenArgs},
    output::say,
};
use crate::{
    App,
    access::{sessions, tokens},
    app::StoreArgs,
    demo,
    http::{self, Assets},
    ops::{self, logging::LogFormat},
    registry,
    settings::{DEFAULT_KEEP_HOURS, DEFAULT_REQUEST_RATE, Settings},
    store::installation::Fact,
    sync,
};

/// How long requests under way may take once the shutdown has begun.
const DRAIN: Duration = Duration::from_secs(20);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Service,
    Demo,
}

#[derive(clap::Args)]
pub struct ServeArgs {
    #[command(flatten)]
    store: StoreArgs,
    #[command(flatten)]
    network: ListenArgs,
    /// An origin that may open the socket besides the server's own, such as a proxy's https://NAME
    #[arg(long, env = "RENDEZVOUS_ORIGIN", value_name = "URL", value_delimiter = ',')]
    origin: Vec<String>,
    /// Requests a second that each device or account may make
    #[arg(long, env = "RENDEZVOUS_REQUEST_RATE", value_name = "N", default_value_t = DEFAULT_REQUEST_RATE)]
    request_rate: u32,
    #[command(flatten)]
    backups: ScheduleArgs,
    #[command(flatten)]
    retention: RetentionArgs,
    /// Devices remove a record this long after it is final and confirmed
    #[arg(long, env = "RENDEZVOUS_DEVICE_KEEP_HOURS", value_name = "HOURS", help_heading = "Keeping data",
        default_value_t = DEFAULT_KEEP_HOURS)]
    device_keep_hours: u32,
    /// Let devices remove records that no backup covers yet
    #[arg(long, env = "RENDEZVOUS_REMOVE_WITHOUT_BACKUP", help_heading = "Keeping data",
        value_parser = BoolishValueParser::new())]
    remove_without_backup: bool,
    /// Also serve /metrics on this address, without a token
    #[arg(long, env = "RENDEZVOUS_METRICS_LISTEN", value_name = "ADDR", help_heading = "Observing")]
    metrics_listen: Option<String>,
    /// How log lines are written to standard error
    #[arg(long, env = "RENDEZVOUS_LOG_FORMAT", default_value = "text", help_heading = "Observing")]
    log_format: LogFormat,
    /// error, warn, info, or debug, which adds a line for each request
    #[arg(long, env = "RENDEZVOUS_LOG_LEVEL", default_value = "info", help_heading = "Observing")]
    log_level: tracing::Level,
    /// Serve the web app from this build folder, for working on it
    #[arg(long, value_name = "DIR", help_heading = "Developing")]
    web_root: Option<PathBuf>,
}

pub fn run(mut args: ServeArgs, mode: Mode) -> Result<()> {
    ops::logging::start(args.log_format, args.log_level);
    if mode == Mode::Demo {
        args.store.data.get_or_insert("rendezvous-demo".into());
    }
    if let Err(error) = rlimit::increase_nofile_limit(u64::MAX) {
        tracing::warn!(%error, "cannot raise the limit on open files, which bounds the number of devices");
    }
    crate::tls::install_provider();
    let settings = Settings {
        origins: args.origin.iter().map(|origin| origin.trim_end_matches('/').to_owned()).collect(),
        keep_hours: args.device_keep_hours,
        keep_until_backup: !args.remove_without_backup,
        retention_days: args.retention.retention_days,
        request_rate: args.request_rate,
        ..args.store.settings()?
    };
    let backups = args.backups.schedule(&args.store)?;

    let runtime = tokio::runtime::Runtime::new()?;
    // The port comes first, so that a second start by mistake leaves the store alone.
    let listener = runtime.block_on(args.network.bind())?;
    let url = listener.url()?;
    let app = args.store.app(args.store.open_or_create()?, settings);
    app.store.read(|tx| tx.require_unicode())?;
    ops::backup::remove_leftovers(&args.store.folder());
    let mut greeting = match mode {
        Mode::Demo => demo::prepare(&app, &args.store.writable_folder()?)?.links(&url),
        Mode::Service => prepare_service(&app, &url)?,
    };
    if listener.is_everywhere()? {
        greeting += "\nIn these links, put this machine's name in place of the address.";
    }
    // Reading first lets a node start while writes wait for a standby.
    if app.store.read(|tx| tx.fact::<String>(Fact::Id))?.is_none() {
        app.write_blocking(|tx, _| match tx.fact::<String>(Fact::Id)? {
            Some(_) => Ok(()),
            None => Ok(tx.set_fact(Fact::Id, &tokens::new_id("store"))?),
        })?;
    }
    match &backups {
        // With PostgreSQL, nothing else creates the data folder.
        Some(backups) if !backups.recipients.is_empty() => drop(args.store.writable_folder()),
        None if mode == Mode::Service && !args.remove_without_backup => {
            tracing::warn!("this node makes no backups; name a folder for them with --backup-folder");
        }
        _ => {}
    }

    // `app` outlives the runtime: PostgreSQL's connections must be closed outside it.
    let outcome = runtime.block_on(async {
        let stop_asked = stop_signal()?;
        if let Some(address) = &args.metrics_listen {
            let socket = listener::bind(listener::resolve(address)?)?;
            say(format!("Metrics at http://{}/metrics", socket.local_addr()?))?;
            let metrics = Router::new().route("/metrics", get(ops::metrics)).with_state(app.clone());
            tokio::spawn(listener::impatient_server(socket)?.serve(metrics.into_make_service()));
        }
        let hub = sync::Service::start(app.clone())?;
        tokio::spawn(ops::upkeep::run(app.clone()));
        tokio::spawn(registry::run_deliveries(app.clone()));
        if let Some(backups) = backups {
            tokio::spawn(backups.run(app.clone()));
        }

        if cfg!(debug_assertions) && args.web_root.is_none() {
            tracing::info!("a debug build has the web app as first built; for later edits use ./dev");
        }
        let assets = args.web_root.map_or(Assets::Embedded, Assets::Folder);
        let router =
            http::router(app.clone(), assets, listener.has_tls()).layer(axum::Extension(hub.clone()));
        let handle = axum_server::Handle::new();
        let mut serving = tokio::spawn(listener.serve(router, handle.clone()));
        // A full disk under the output is no reason not to serve.
        if let Err(error) = say(format!("Listening on {url}\n{greeting}")) {
            tracing::warn!(%error);
        }
        tracing::info!(url, version = env!("CARGO_PKG_VERSION"), "started");
        tokio::select! {
            failed = &mut serving => return failed?,
            () = stop_asked => tracing::info!("shutting down"),
        }
        app.stop();
        handle.graceful_shutdown(Some(DRAIN));
        hub.drain().await;
        serving.await?
    });
    runtime.shutdown_timeout(DRAIN);
    outcome
}

fn prepare_service(app: &App, url: &str) -> Result<String> {
    if app.read_blocking(|tx, _| Ok(tx.is_demo()?))? {
        bail!(
            "this store is a demo's, whose tokens lie in access.json; run `rendezvous demo`, or name another --data"
        );
    }
    let is_set_up = app.store.read(|tx| tx.has_accounts())?;
    Ok(match if is_set_up { None } else { app.write_blocking(sessions::offer_setup)? } {
        Some(code) => format!(
            "There is no account yet. To create the first administrator, open this link within 24 hours:\n\n  \
             {url}/office/#setup={code}\n"
        ),
        None => format!("The office is at {url}/office/"),
    })
}

#[cfg(unix)]
fn stop_signal() -> Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! { _ = terminate.recv() => {}, _ = interrupt.recv() => {} }
    })
}

#[cfg(windows)]
fn stop_signal() -> Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move {
        interrupt.recv().await;
    })
}
