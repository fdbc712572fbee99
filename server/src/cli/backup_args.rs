//! The flags for making and reading backups.

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::Result;

use crate::{
    app::StoreArgs,
    ops::backup::{encryption::Recipients, read_backup, schedule::Schedule},
    store::Store,
};

#[derive(clap::Args)]
pub struct ScheduleArgs {
    /// Make and verify backups in this folder, and remove the oldest [default: make none]
    #[arg(long, env = "RENDEZVOUS_BACKUP_FOLDER", value_name = "DIR", help_heading = "Backups")]
    backup_folder: Option<PathBuf>,
    /// The time between two of them, such as 6 or 0.5
    #[arg(long, env = "RENDEZVOUS_BACKUP_EVERY_HOURS", value_name = "HOURS", help_heading = "Backups",
        default_value = "24", value_parser = hours)]
    backup_every_hours: Duration,
    /// How many of them to keep
    #[arg(long, env = "RENDEZVOUS_BACKUP_KEEP", value_name = "N", help_heading = "Backups", default_value_t = 14,
        value_parser = clap::value_parser!(u32).range(1..))]
    backup_keep: u32,
    #[command(flatten)]
    encryption: EncryptionArgs,
}

#[derive(clap::Args)]
pub struct EncryptionArgs {
    /// Encrypt backups to this public key from `age-keygen`. With several, any one's secret key opens them
    #[arg(
        long,
        env = "RENDEZVOUS_BACKUP_RECIPIENT",
        value_name = "KEY",
        help_heading = "Backups",
        value_delimiter = ',',
        hide_env_values = true
    )]
    backup_recipient: Vec<String>,
}

#[derive(clap::Args)]
pub struct DecryptionArgs {
    /// The file with the secret key of an encrypted backup, or - for standard input
    #[arg(long, value_name = "FILE")]
    identity: Option<PathBuf>,
}

fn hours(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().map(|hours| hours * 3600.0);
    let seconds = seconds.filter(|seconds| (1.0..=366.0 * 86_400.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("give a number of hours, from a second's worth to a year's")
}

impl ScheduleArgs {
    pub fn schedule(&self, store: &StoreArgs) -> Result<Option<Schedule>> {
        let recipients = self.encryption.recipients()?;
        Ok(self.backup_folder.clone().map(|folder| Schedule {
            scratch_in: if recipients.is_empty() { folder.clone() } else { store.folder() },
            folder,
            every: self.backup_every_hours,
            keep: self.backup_keep as usize,
            recipients,
        }))
    }
}

impl EncryptionArgs {
    pub fn recipients(&self) -> Result<Recipients> {
        Recipients::parse(&self.backup_recipient)
    }
}

impl DecryptionArgs {
    pub fn read(&self, file: &Path, scratch_in: &Path) -> Result<Store> {
        read_backup(file, self.identity.as_deref(), scratch_in)
    }
}
