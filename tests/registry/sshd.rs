//! A real OpenSSH server on loopback, which knows only the keys that are made here.

use std::{
    fs,
    net::{TcpListener, TcpStream},
    path::{Path, PathBuf},
    process::{Child, Command},
};

use rendezvous_tests::until;
use tempfile::TempDir;

use crate::steps::run;

pub struct Sshd {
    folder: TempDir,
    port: u16,
    child: Option<Child>,
}

impl Sshd {
    /// It does not listen until it is started.
    pub fn new() -> Self {
        let folder = TempDir::new().unwrap();
        for key in ["host", "client", "stranger"] {
            run(Command::new("ssh-keygen")
                .args(["-q", "-t", "ed25519", "-N", "", "-f"])
                .arg(folder.path().join(key)))
            .exits(0);
        }
        fs::create_dir(folder.path().join("in box")).unwrap();
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        Self { folder, port, child: None }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// `sftp_flags` are those of sftp-server, such as `-P rename` to deny a request.
    pub async fn start(&mut self, sftp_flags: &str) {
        self.stop();
        // Run as root, sshd insists on this folder, which its service would create. Others don't need it.
        fs::create_dir_all("/run/sshd").ok();
        let (folder, port) = (self.folder.path().display(), self.port);
        let config = format!(
            "ListenAddress 127.0.0.1:{port}\nHostKey {folder}/host\nAuthorizedKeysFile {folder}/client.pub\n\
             PidFile none\nStrictModes no\nUsePAM no\nPasswordAuthentication no\nKbdInteractiveAuthentication no\n\
             DisableForwarding yes\nSubsystem sftp internal-sftp\nForceCommand internal-sftp -d {folder} {sftp_flags}\n"
        );
        fs::write(self.path("config"), config).unwrap();
        let mut command = Command::new("/usr/sbin/sshd");
        command.arg("-D").arg("-f").arg(self.path("config")).arg("-E").arg(self.path("log"));
        self.child = Some(command.spawn().expect("these tests need sshd, from the package openssh-server"));
        until("sshd listens", async || {
            let ended = self.child.as_mut()?.try_wait().unwrap();
            assert!(ended.is_none(), "sshd ended: {:?}", fs::read_to_string(self.path("log")));
            TcpStream::connect(("127.0.0.1", port)).ok()
        })
        .await;
    }

    fn stop(&mut self) {
        if let Some(mut child) = self.child.take() {
            child.kill().unwrap();
            child.wait().unwrap();
        }
    }

    /// Writes the server's file of targets, pinning the key `host_key` and logging in with `client_key`.
    pub fn configure(&self, data: &Path, host_key: &str, client_key: &str) {
        let user = run(Command::new("id").arg("-un")).exits(0);
        let pinned = fs::read_to_string(self.path(&format!("{host_key}.pub"))).unwrap();
        let (port, user, pinned, key) = (self.port, user.trim(), pinned.trim(), self.path(client_key));
        let target = format!(
            "[[target]]\nhost = '127.0.0.1'\nport = {port}\nuser = '{user}'\ndirectory = 'in box'\n\
             host_key = '{pinned}'\nkey_file = '{}'\n",
            key.display()
        );
        fs::write(data.join("sftp.toml"), target).unwrap();
    }

    pub fn received(&self) -> Vec<String> {
        let files = fs::read_dir(self.path("in box")).unwrap();
        let mut names: Vec<String> =
            files.map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path("in box").join(name)).unwrap()
    }
}

impl Drop for Sshd {
    fn drop(&mut self) {
        self.stop();
    }
}
