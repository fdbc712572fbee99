//! The flags of every command that opens the store.

use std::{fs, path::PathBuf};

use anyhow::{Context, Result, bail};
use jiff::tz::TimeZone;

use crate::{
    App,
    export::Layout,
    settings::{DEFAULT_PROFILE, DEFAULT_TIME_ZONE, Settings},
    store::{Store, installation::Fact},
};

const DATABASE_FILE: &str = "rendezvous.sqlite";
/// In place of a profile: the one that an administrator has chosen.
const CHOSEN: &str = "chosen";

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Store")]
pub struct StoreArgs {
    /// The data folder [default: rendezvous-data, for `demo` rendezvous-demo]
    #[arg(long, env = "RENDEZVOUS_DATA", value_name = "DIR")]
    pub data: Option<PathBuf>,
    /// Use PostgreSQL, not SQLite in the data folder: postgres://USER:PASSWORD@HOST/NAME
    #[arg(long, env = "RENDEZVOUS_DATABASE", value_name = "URL", hide_env_values = true)]
    pub database: Option<String>,
    /// The authority that signed PostgreSQL's certificate [default: those of the system]
    #[arg(long, env = "RENDEZVOUS_DATABASE_CA", value_name = "PEM")]
    pub database_ca: Option<PathBuf>,
    /// The registry's rules for new records. `chosen` follows the office's choice, and is sqr-bw until then
    #[arg(long, env = "RENDEZVOUS_PROFILE", default_value = CHOSEN, value_parser = ["sqr-bw", "base", CHOSEN])]
    pub profile: String,
    /// The time zone of dates and times in exports
    #[arg(long, env = "RENDEZVOUS_TIME_ZONE", value_name = "NAME", default_value = DEFAULT_TIME_ZONE)]
    pub time_zone: String,
    /// An XML layout to use in place of the built-in one
    #[arg(long, env = "RENDEZVOUS_LAYOUT", value_name = "FILE")]
    pub layout: Option<PathBuf>,
    /// The SFTP servers that deliveries go to [default: sftp.toml in the data folder]
    #[arg(long, env = "RENDEZVOUS_SFTP_TARGETS", value_name = "FILE")]
    pub sftp_targets: Option<PathBuf>,
}

impl StoreArgs {
    pub fn folder(&self) -> PathBuf {
        self.data.clone().unwrap_or_else(|| "rendezvous-data".into())
    }

    pub(crate) fn sqlite_file(&self) -> PathBuf {
        self.folder().join(DATABASE_FILE)
    }

    /// Whether there is a store to open, without creating one.
    pub fn exists(&self) -> bool {
        self.database.is_some() || self.sqlite_file().exists()
    }

    pub fn settings(&self) -> Result<Settings> {
        let time_zone = TimeZone::get(&self.time_zone).with_context(|| {
            format!("`{}` is no time zone; use a name such as Europe/Berlin", self.time_zone)
        })?;
        Ok(Settings {
            profile: if self.profile == CHOSEN { DEFAULT_PROFILE } else { &self.profile }.to_owned(),
            time_zone,
            layout: self.layout.as_deref().map_or_else(|| Ok(Layout::built_in()), Layout::load)?.into(),
            sftp_targets: self.sftp_targets.clone().unwrap_or_else(|| self.folder().join("sftp.toml")),
            ..Settings::default()
        })
    }

    /// Opens a store that a server has set up, running or not.
    pub fn open(&self) -> Result<App> {
        if !self.exists() {
            bail!("there is no store in {}; name the server's folder with --data", self.folder().display());
        }
        let store = self.open_or_create()?;
        // Otherwise a wrong --database would give an empty backup, and call it in order.
        if store.read(|tx| tx.fact::<String>(Fact::Id))?.is_none() {
            bail!("no server has used this store yet; check --data and --database");
        }
        Ok(self.app(store, self.settings()?))
    }

    pub(crate) fn app(&self, store: Store, settings: Settings) -> App {
        App::build(store, settings, self.profile == CHOSEN)
    }

    pub fn open_or_create(&self) -> Result<Store> {
        if let Some(url) = &self.database {
            if !url.starts_with("postgres://") && !url.starts_with("postgresql://") {
                bail!("--database takes a postgres:// URL; for SQLite leave it out and use --data");
            }
            return Store::postgres(url, self.database_ca.as_deref())
                .context("cannot open the PostgreSQL store");
        }
        let file = self.writable_folder()?.join(DATABASE_FILE);
        if !file.exists() {
            // The folder may have been there before, and open to all. SQLite's other files follow this one.
            let mut private = fs::OpenOptions::new();
            #[cfg(unix)]
            std::os::unix::fs::OpenOptionsExt::mode(&mut private, 0o600);
            private
                .append(true)
                .create(true)
                .open(&file)
                .with_context(|| format!("cannot create {}", file.display()))?;
        }
        Store::sqlite(&file).with_context(|| format!("cannot open {}", file.display()))
    }

    /// Creates the data folder, for its owner's eyes only.
    pub fn writable_folder(&self) -> Result<PathBuf> {
        let folder = self.folder();
        let mut builder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.recursive(true).create(&folder).and_then(|()| tempfile::tempfile_in(&folder)).with_context(
            || {
                format!(
                    "cannot write to the data folder {}; mend that, or name another with --data",
                    folder.display()
                )
            },
        )?;
        Ok(folder)
    }
}
