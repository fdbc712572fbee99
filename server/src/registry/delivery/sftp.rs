//! Uploads one file with the system's OpenSSH `sftp` client.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use data_encoding::{BASE64, BASE64_NOPAD};
use sha2::{Digest, Sha256};

use super::target::{Credential, Target};

/// After this an attempt is given up, so another may begin.
pub const ATTEMPT_LIMIT: Duration = Duration::from_secs(10 * 60);
const HOST_ALIAS: &str = "registry";

#[derive(Debug, thiserror::Error)]
pub enum SftpError {
    #[error(
        "Das Programm „sftp“ fehlt auf dem Server. Bitte den OpenSSH-Client installieren (Paket openssh-client)."
    )]
    NotInstalled,
    #[error(
        "Der Server hat sich nicht mit dem hinterlegten Hostschlüssel ausgewiesen. Es wurde nichts gesendet. \
         Bitte den Schlüssel beim Register erfragen."
    )]
    WrongHostKey,
    #[error("Der Server hat die Anmeldung abgelehnt. Bitte Benutzer und Schlüssel oder Kennwort prüfen.")]
    LoginRefused,
    #[error("Die Übertragung wurde nach {} Minuten abgebrochen.", ATTEMPT_LIMIT.as_secs() / 60)]
    TimedOut,
    #[error("Die Übertragung ist fehlgeschlagen: {0}")]
    Failed(String),
    #[error("Die Übertragung ließ sich nicht vorbereiten: {0}")]
    Local(#[from] io::Error),
}

/// A server's public key, as `ssh-keyscan` or a `.pub` file spells it.
#[derive(Debug, Clone, PartialEq, Eq, serde::Deserialize)]
#[serde(try_from = "String")]
pub struct HostKey {
    algorithm: String,
    blob: Vec<u8>,
}

impl TryFrom<String> for HostKey {
    type Error = &'static str;

    /// Takes the key from a line that may have a host before it and a comment after it.
    fn try_from(line: String) -> Result<HostKey, Self::Error> {
        let words: Vec<&str> = line.split_whitespace().collect();
        let key = words.windows(2).find_map(|pair| {
            let blob = BASE64.decode(pair[1].as_bytes()).ok()?;
            // A key's bytes begin with the length and the name of its algorithm.
            let names_algorithm = blob.get(4..)?.starts_with(pair[0].as_bytes());
            names_algorithm.then(|| HostKey { algorithm: pair[0].to_owned(), blob })
        });
        key.ok_or("expected a public key such as \"ssh-ed25519 AAAA…\", not its fingerprint")
    }
}

impl HostKey {
    /// As `ssh-keygen -l` prints it.
    pub fn fingerprint(&self) -> String {
        format!("SHA256:{}", BASE64_NOPAD.encode(&Sha256::digest(&self.blob)))
    }
}

/// Uploads under a temporary name and renames, so that the registry never sees half a file.
/// Repeating it is harmless. `file_name` must hold nothing that needs quoting.
pub fn upload(target: &Target, file_name: &str, content: &[u8]) -> Result<(), SftpError> {
    let folder = tempfile::Builder::new().prefix("rendezvous-sftp-").tempdir()?;
    restrict_to_owner(folder.path())?;
    fs::write(folder.path().join("upload"), content)?;
    let change_folder = match target.directory.as_str() {
        "" => String::new(),
        directory => format!("@cd \"{directory}\"\n"),
    };
    let partial = format!("{file_name}.part");
    let upload = format!("{change_folder}@put upload {partial}\n@rename {partial} {file_name}\n");
    match run(target, folder.path(), &upload) {
        // A server that cannot rename over a file refuses if an earlier attempt got through
        // unnoticed. Then the file that is there must be ours.
        Err(SftpError::Failed(reason)) if reason.contains("rename") => {
            let fetch = format!("{change_folder}-@rm {partial}\n@get {file_name} present\n");
            let is_there = run(target, folder.path(), &fetch).is_ok()
                && fs::read(folder.path().join("present"))? == content;
            if is_there { Ok(()) } else { Err(SftpError::Failed(reason)) }
        }
        outcome => outcome,
    }
}

fn run(target: &Target, folder: &Path, batch: &str) -> Result<(), SftpError> {
    fs::write(folder.join("batch"), batch)?;
    let HostKey { algorithm, blob } = &target.host_key;
    fs::write(folder.join("known_hosts"), format!("{HOST_ALIAS} {algorithm} {}\n", BASE64.encode(blob)))?;

    let mut command = Command::new("sftp");
    command.current_dir(folder).args(["-F", "none", "-P", &target.port.to_string()]);
    // ssh keeps an option's first value, and `-b` sets BatchMode: these must come before it.
    add_credential(&mut command, &target.credential, folder)?;
    for option in [
        &format!("User={}", target.user),
        &format!("HostKeyAlias={HOST_ALIAS}"),
        "UserKnownHostsFile=known_hosts",
        "GlobalKnownHostsFile=none",
        "StrictHostKeyChecking=yes",
        "CheckHostIP=no",
        "UpdateHostKeys=no",
        "IdentitiesOnly=yes",
        "IdentityAgent=none",
        "ConnectTimeout=30",
        "ServerAliveInterval=15",
        "ServerAliveCountMax=4",
        "LogLevel=ERROR",
    ] {
        command.args(["-o", option]);
    }
    let host = if target.host.contains(':') { format!("[{}]", target.host) } else { target.host.clone() };
    command.args(["-b", "batch", "--", &host]).env("LC_ALL", "C");
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(fs::File::create(folder.join("errors"))?);

    let mut child = command.spawn().map_err(|error| match error.kind() {
        ErrorKind::NotFound => SftpError::NotInstalled,
        _ => SftpError::Local(error),
    })?;
    let deadline = Instant::now() + ATTEMPT_LIMIT;
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        }
        if Instant::now() > deadline {
            child.kill()?;
            child.wait()?;
            return Err(SftpError::TimedOut);
        }
        std::thread::sleep(Duration::from_millis(50));
    };
    if status.success() {
        return Ok(());
    }
    Err(explain(&String::from_utf8_lossy(&fs::read(folder.join("errors"))?)))
}

fn add_credential(command: &mut Command, credential: &Credential, folder: &Path) -> io::Result<()> {
    let read = |path: &Path| {
        fs::read(path).map_err(|error| io::Error::other(format!("{}: {error}", path.display())))
    };
    match credential {
        Credential::KeyFile(path) => {
            // A copy, because ssh refuses a key that others may read, as mounted secrets often are.
            fs::write(folder.join("identity"), read(path)?)?;
            restrict_to_owner(&folder.join("identity"))?;
            command.args(["-o", "IdentityFile=identity", "-o", "PreferredAuthentications=publickey"]);
        }
        Credential::PasswordFile(path) => {
            let text = crate::spreadsheet::decode_text(&read(path)?);
            fs::write(folder.join("password"), text.lines().next().unwrap_or_default())?;
            let askpass = folder.join("askpass");
            fs::write(&askpass, "#!/bin/sh\nexec cat password\n")?;
            restrict_to_owner(&askpass)?;
            command.env("SSH_ASKPASS", askpass).env("SSH_ASKPASS_REQUIRE", "force");
            command.args(["-o", "BatchMode=no", "-o", "NumberOfPasswordPrompts=1"]);
            command.args(["-o", "PreferredAuthentications=password,keyboard-interactive"]);
        }
    }
    Ok(())
}

#[cfg(unix)]
fn restrict_to_owner(path: &Path) -> io::Result<()> {
    fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o700))
}

/// A user's temporary folder is already private there.
#[cfg(not(unix))]
fn restrict_to_owner(_: &Path) -> io::Result<()> {
    Ok(())
}

fn explain(errors: &str) -> SftpError {
    if errors.contains("Host key verification failed") {
        SftpError::WrongHostKey
    } else if errors.contains("Permission denied (") {
        SftpError::LoginRefused
    } else {
        let lines: Vec<&str> = errors.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
        SftpError::Failed(
            lines.join("; ").chars().filter(|character| !character.is_control()).take(400).collect(),
        )
    }
}
