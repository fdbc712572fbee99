//! What the operator decides.

use std::{path::PathBuf, sync::Arc};

use jiff::tz::TimeZone;

use crate::export::Layout;

pub const DEFAULT_PROFILE: &str = "sqr-bw";
pub const DEFAULT_TIME_ZONE: &str = "Europe/Berlin";
pub const DEFAULT_KEEP_HOURS: u32 = 48;
pub const DEFAULT_REQUEST_RATE: u32 = 200;

#[derive(Clone)]
pub struct Settings {
    /// For new records. A record keeps the one that it was started under.
    pub profile: String,
    pub time_zone: TimeZone,
    pub layout: Arc<Layout>,
    /// The file that names the SFTP servers for deliveries. It need not exist.
    pub sftp_targets: PathBuf,
    /// Origins that may open the socket, besides the server's own.
    pub origins: Vec<String>,
    /// How long a device keeps a record that is final and confirmed.
    pub keep_hours: u32,
    /// Whether a device also waits until a backup covers the record.
    pub keep_until_backup: bool,
    /// Final records are erased this long after their last change.
    pub retention_days: Option<u32>,
    /// Requests a second for each caller. Bursts may be ten times that.
    pub request_rate: u32,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            profile: DEFAULT_PROFILE.to_owned(),
            time_zone: TimeZone::get(DEFAULT_TIME_ZONE).expect("the time zone database is bundled"),
            layout: Arc::new(Layout::built_in()),
            sftp_targets: PathBuf::new(),
            origins: Vec::new(),
            keep_hours: DEFAULT_KEEP_HOURS,
            keep_until_backup: true,
            retention_days: None,
            request_rate: DEFAULT_REQUEST_RATE,
        }
    }
}

impl Settings {
    pub fn time_zone_name(&self) -> &str {
        self.time_zone.iana_name().unwrap_or("UTC")
    }
}
