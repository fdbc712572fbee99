//! Uploads one file with the system's OpenSSH `sftp` client.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use data_encoding::{BASE64, BASE64_NOPAD};
use sha2::{Digest, Sha256};

use super::target::{Credential, Target};
use crate::spreadsheet::decode_text;

/// After this an attempt is given up, so another may begin.
pub const ATTEMPT_LIMIT: Duration = Duration::from_secs(10 * 60);
const HOST_ALIAS: &str = "registry";
const OWNER_ONLY: u32 = 0o700;
/// `sftp` hands on the local file's mode, which would follow our umask. The registry's umask still applies.
const DELIVERED_MODE: u32 = 0o644;
/// As OpenSSH says it since 9.0, and before.
const RENAME_FAILED: [&str; 2] = ["remote rename \"", "Couldn't rename"];
const FORBIDDEN: [&str; 2] = ["Permission denied", "Operation unsupported"];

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
    #[error("Die Schlüsseldatei {file} {fault}")]
    UnusableKey { file: String, fault: &'static str },
    #[error(
        "Auf dem Server liegt schon eine Datei {0}, die anders ist oder sich nicht lesen lässt. Sie wurde nicht \
         ersetzt. Bitte dort entfernen lassen, oder mit einem anderen Text im Dateinamen liefern."
    )]
    NameTaken(String),
    #[error(
        "Der Server hat die fertige Datei nicht umbenannt ({0}). Verbietet er das, gehört „rename = false“ zu \
         diesem Ziel in sftp.toml."
    )]
    NotRenamed(String),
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

/// Uploads under a temporary name and renames, so that the registry never sees half a file. It replaces
/// no other file, and repeating it is harmless. `file_name` must hold nothing that needs quoting.
pub fn upload(target: &Target, file_name: &str, content: &[u8]) -> Result<(), SftpError> {
    let temporary = tempfile::Builder::new().prefix("rendezvous-sftp-").tempdir()?;
    let (folder, deadline) = (temporary.path(), Instant::now() + ATTEMPT_LIMIT);
    set_mode(folder, OWNER_ONLY)?;
    fs::write(folder.join("upload"), content)?;
    set_mode(&folder.join("upload"), DELIVERED_MODE)?;
    let change_folder = match target.directory.as_str() {
        "" => String::new(),
        directory => format!("@cd \"{directory}\"\n"),
    };
    let run = |commands: &str| run(target, folder, &format!("{change_folder}{commands}\n"), deadline);

    if run(&format!("-@ls -1 {file_name}"))?.lines().any(|line| line.trim() == file_name) {
        let taken = || SftpError::NameTaken(file_name.to_owned());
        run(&format!("@get {file_name} present")).map_err(|_| taken())?;
        match fs::read(folder.join("present"))? {
            // An earlier attempt got through unnoticed.
            present if present == content => return Ok(()),
            // An earlier attempt, under the final name, broke off.
            present if content.starts_with(&present) => {}
            _ => return Err(taken()),
        }
    }

    if target.rename {
        let partial = format!("{file_name}.part");
        // `-l` asks for the protocol's own rename, which refuses to replace a file. OpenSSH's does replace.
        let reason = match run(&format!("@put upload {partial}\n@rename -l {partial} {file_name}")) {
            Err(SftpError::Failed(reason)) if RENAME_FAILED.iter().any(|said| reason.contains(said)) => {
                reason
            }
            outcome => return outcome.map(drop),
        };
        let is_withdrawn = run(&format!("@rm {partial}")).is_ok();
        // A bare "Failure" may mean a file that we cannot see. A copy that stays would be delivered twice.
        if !is_withdrawn || !FORBIDDEN.iter().any(|said| reason.contains(said)) {
            return Err(SftpError::NotRenamed(reason));
        }
    }
    run(&format!("@put upload {file_name}")).map(drop)
}

/// Answers what the commands printed.
fn run(target: &Target, folder: &Path, batch: &str, deadline: Instant) -> Result<String, SftpError> {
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
    command.stdin(Stdio::null()).stdout(fs::File::create(folder.join("output"))?);
    command.stderr(fs::File::create(folder.join("errors"))?);

    let mut child = command.spawn().map_err(|error| match error.kind() {
        ErrorKind::NotFound => SftpError::NotInstalled,
        _ => SftpError::Local(error),
    })?;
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
    let printed =
        |name| fs::read(folder.join(name)).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    if status.success() { Ok(printed("output")?) } else { Err(explain(&printed("errors")?)) }
}

fn add_credential(command: &mut Command, credential: &Credential, folder: &Path) -> Result<(), SftpError> {
    let read = |path: &Path| {
        fs::read(path).map_err(|error| io::Error::other(format!("{}: {error}", path.display())))
    };
    match credential {
        Credential::KeyFile(path) => {
            // A copy, because ssh refuses a key that others may read, as mounted secrets often are.
            // It takes no other line ends or encoding either, and needs the last line end.
            let text = decode_text(&read(path)?).replace("\r\n", "\n");
            let key: String = text.trim().split(['\r', '\n']).flat_map(|line| [line.trim(), "\n"]).collect();
            fs::write(folder.join("identity"), &key)?;
            set_mode(&folder.join("identity"), OWNER_ONLY)?;
            if let Some(fault) = key_fault(&key, &folder.join("identity")) {
                return Err(SftpError::UnusableKey { file: path.display().to_string(), fault });
            }
            command.args(["-o", "IdentityFile=identity", "-o", "PreferredAuthentications=publickey"]);
        }
        Credential::PasswordFile(path) => {
            let text = decode_text(&read(path)?);
            fs::write(folder.join("password"), text.lines().next().unwrap_or_default())?;
            let askpass = folder.join("askpass");
            fs::write(&askpass, "#!/bin/sh\nexec cat password\n")?;
            set_mode(&askpass, OWNER_ONLY)?;
            command.env("SSH_ASKPASS", askpass).env("SSH_ASKPASS_REQUIRE", "force");
            command.args(["-o", "BatchMode=no", "-o", "NumberOfPasswordPrompts=1"]);
            command.args(["-o", "PreferredAuthentications=password,keyboard-interactive"]);
        }
    }
    Ok(())
}

/// ssh passes over a key that it cannot load, and then reports a refused login.
fn key_fault(key: &str, file: &Path) -> Option<&'static str> {
    let mut load = Command::new("ssh-keygen");
    load.args(["-y", "-P", "", "-f"]).arg(file).env("LC_ALL", "C").stdin(Stdio::null());
    let failure = load.output().ok().filter(|output| !output.status.success())?;
    let said = String::from_utf8_lossy(&failure.stderr);
    Some(if key.starts_with("PuTTY-User-Key-File") {
        "ist im Format von PuTTY. Bitte mit PuTTYgen als OpenSSH-Schlüssel exportieren."
    } else if key.contains("PUBLIC KEY") || HostKey::try_from(key.to_owned()).is_ok() {
        "enthält den öffentlichen Schlüssel. Gebraucht wird der private, meist die Datei ohne „.pub“."
    } else if said.contains("passphrase") {
        "ist mit einer Passphrase geschützt. Bitte mit „ssh-keygen -p“ entfernen."
    } else {
        "enthält keinen vollständigen privaten Schlüssel, den OpenSSH lesen kann."
    })
}

#[cfg(unix)]
fn set_mode(path: &Path, mode: u32) -> io::Result<()> {
    fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(mode))
}

/// A user's temporary folder is already private there.
#[cfg(not(unix))]
fn set_mode(_: &Path, _: u32) -> io::Result<()> {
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
