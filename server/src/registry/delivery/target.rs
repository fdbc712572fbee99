//! Where deliveries go. It is a file and not a page, so that no secret is in the database and
//! no login can redirect patient data.

use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use serde::Deserialize;

use super::sftp::HostKey;
use crate::spreadsheet::decode_text;

#[derive(Debug, Clone)]
pub struct Target {
    pub host: String,
    pub port: u16,
    pub user: String,
    /// Empty for the account's own folder.
    pub directory: String,
    pub host_key: HostKey,
    pub credential: Credential,
    /// Whether a file is first written under a temporary name.
    pub rename: bool,
}

#[derive(Debug, Clone)]
pub enum Credential {
    KeyFile(PathBuf),
    PasswordFile(PathBuf),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TargetsFile {
    #[serde(default)]
    target: Vec<WrittenTarget>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenTarget {
    #[serde(default)]
    projekt_ids: Vec<String>,
    host: String,
    port: Option<u16>,
    user: String,
    #[serde(default)]
    directory: String,
    host_key: HostKey,
    key_file: Option<PathBuf>,
    password_file: Option<PathBuf>,
    rename: Option<bool>,
}

impl Target {
    /// The target that names the ProjektID, else the one that names none. The file is read each
    /// time, so that a correction needs no restart.
    pub fn find(file: &Path, projekt_id: &str) -> anyhow::Result<Option<Target>> {
        let bytes = match std::fs::read(file) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(None),
            other => other.with_context(|| format!("cannot read {}", file.display()))?,
        };
        Target::choose(&decode_text(&bytes), file, projekt_id).with_context(|| file.display().to_string())
    }

    fn choose(text: &str, file: &Path, projekt_id: &str) -> anyhow::Result<Option<Target>> {
        // toml's own message quotes the line, which may be a password written here by mistake.
        let TargetsFile { mut target } = toml::from_str(text).map_err(|error: toml::de::Error| {
            let line = text[..error.span().map_or(0, |span| span.start)].matches('\n').count() + 1;
            anyhow::anyhow!("line {line}: {}", error.message())
        })?;
        let named = target.iter().position(|target| target.projekt_ids.iter().any(|id| id == projekt_id));
        let index = named.or_else(|| target.iter().position(|target| target.projekt_ids.is_empty()));
        index.map(|index| target.swap_remove(index).checked(file.parent().unwrap_or(file))).transpose()
    }
}

impl WrittenTarget {
    fn checked(self, folder: &Path) -> anyhow::Result<Target> {
        let is_word = |text: &str, others: &str| {
            text.starts_with(|first: char| first != '-')
                && text
                    .chars()
                    .all(|character| character.is_ascii_alphanumeric() || others.contains(character))
        };
        ensure!(
            is_word(&self.host, ".-_:"),
            "host must be a name or an address, without sftp:// or a folder"
        );
        ensure!(self.host.matches(':').count() != 1, "the port belongs in `port`, not in `host`");
        ensure!(is_word(&self.user, ".-_@+"), "user may hold only letters, digits and .-_@+");
        ensure!(
            !self.directory.contains(|character: char| character.is_control() || "\"\\".contains(character)),
            "directory may not hold quotes or backslashes"
        );
        let credential = match (self.key_file, self.password_file) {
            (Some(path), None) => Credential::KeyFile(folder.join(path)),
            (None, Some(path)) => Credential::PasswordFile(folder.join(path)),
            _ => bail!("a target needs either key_file or password_file"),
        };
        let WrittenTarget { host, port, user, directory, host_key, rename, .. } = self;
        let (port, rename) = (port.unwrap_or(22), rename.unwrap_or(true));
        Ok(Target { host, port, user, directory, host_key, credential, rename })
    }
}

impl std::fmt::Display for Target {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Target { user, host, port, directory, .. } = self;
        write!(formatter, "{user}@{host}:{port}/{}", directory.trim_start_matches('/'))
    }
}
