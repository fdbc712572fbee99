use std::{
    fs,
    io::Write,
    net::TcpListener,
    os::unix::{fs::MetadataExt, process::CommandExt},
    path::{Path, PathBuf},
    process::Command,
};

use postgres::{Client, NoTls};
use tempfile::TempDir;

/// PostgreSQL refuses to run as root.
const NOBODY: u32 = 65534;

/// A new database in the cluster that `with-postgres` started, if the suite runs under it.
pub fn shared_database() -> Option<String> {
    Some(create_database(std::env::var(Postgres::SHARED_PORT).ok()?.parse().unwrap()))
}

/// Whether the suite runs under `with-postgres`. A slow test that does not use that cluster need not run again.
pub fn is_second_run() -> bool {
    std::env::var_os(Postgres::SHARED_PORT).is_some()
}

fn url(port: u16, database: &str) -> String {
    format!("postgres://rendezvous@127.0.0.1:{port}/{database}")
}

fn create_database(port: u16) -> String {
    let name = format!("test_{:x}", fastrand::u64(..));
    Postgres::execute(&url(port, "postgres"), &format!("CREATE DATABASE {name}"));
    url(port, &name)
}

/// A cluster of its own on a loopback port. Dropping it stops it.
pub struct Postgres {
    pub port: u16,
    folder: TempDir,
    is_root: bool,
}

impl Postgres {
    pub const SHARED_PORT: &str = "TEST_POSTGRES_PORT";

    pub fn start() -> Self {
        let cluster = Self::empty();
        cluster.run(
            "initdb",
            &["--auth=trust", "--username=rendezvous", "--encoding=UTF8", "--no-locale", "--no-sync"],
        );
        cluster
            .configure("listen_addresses = '127.0.0.1'\nunix_socket_directories = ''\nmax_connections = 200");
        cluster.resume();
        cluster
    }

    fn empty() -> Self {
        let folder = TempDir::new().unwrap();
        let is_root = folder.path().metadata().unwrap().uid() == 0;
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let cluster = Self { port, folder, is_root };
        cluster.hand_over(cluster.folder.path());
        cluster
    }

    /// A streaming replica that every commit waits for.
    pub fn synchronous_standby(&self) -> Self {
        let standby = Self::empty();
        let (source, data) = (self.url("postgres"), standby.data());
        standby.run(
            "pg_basebackup",
            &["-d", &source, "-D", data.to_str().unwrap(), "-R", "--checkpoint=fast", "--no-sync"],
        );
        standby.resume();
        self.configure("synchronous_standby_names = '*'");
        self.run("pg_ctl", &["reload"]);
        standby
    }

    pub fn promote(&self) {
        self.run("pg_ctl", &["promote", "--wait"]);
    }

    pub fn data(&self) -> PathBuf {
        self.folder.path().join("data")
    }

    /// Makes a file the cluster's own.
    pub fn hand_over(&self, path: &Path) {
        if self.is_root {
            std::os::unix::fs::chown(path, Some(NOBODY), Some(NOBODY)).unwrap();
        }
    }

    /// Takes effect with the next `resume`.
    pub fn configure(&self, settings: &str) {
        let mut file = fs::OpenOptions::new().append(true).open(self.data().join("postgresql.conf")).unwrap();
        writeln!(file, "{settings}").unwrap();
    }

    pub fn resume(&self) {
        let log = self.folder.path().join("log");
        self.run(
            "pg_ctl",
            &["start", "--wait", "-o", &format!("-p {}", self.port), "-l", log.to_str().unwrap()],
        );
    }

    /// Without a checkpoint, as in a crash.
    pub fn crash(&self) {
        self.run("pg_ctl", &["stop", "--wait", "--mode=immediate"]);
    }

    pub fn url(&self, database: &str) -> String {
        url(self.port, database)
    }

    pub fn new_database(&self) -> String {
        create_database(self.port)
    }

    /// Answers the first column of each row as text.
    pub fn execute(url: &str, sql: &str) -> Vec<String> {
        let run = || {
            let answers = Client::connect(url, NoTls).unwrap().simple_query(sql).unwrap();
            let cell = |answer| match answer {
                postgres::SimpleQueryMessage::Row(row) => row.get(0).map(String::from),
                _ => None,
            };
            answers.into_iter().filter_map(cell).collect()
        };
        // The client has a runtime of its own, which cannot start inside a test's.
        std::thread::scope(|scope| scope.spawn(run).join().unwrap())
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(installed(program));
        command.env("PGDATA", self.data()).current_dir(self.folder.path());
        if self.is_root {
            command.uid(NOBODY).gid(NOBODY);
        }
        command
    }

    fn run(&self, program: &str, args: &[&str]) {
        let output = self.command(program).args(args).output();
        let output =
            output.unwrap_or_else(|error| panic!("cannot run {program}; install PostgreSQL: {error}"));
        let log = fs::read_to_string(self.folder.path().join("log")).unwrap_or_default();
        assert!(output.status.success(), "{program}: {}{log}", String::from_utf8_lossy(&output.stderr));
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        // It fails if the test has stopped the cluster already.
        self.command("pg_ctl").args(["stop", "--wait", "--mode=immediate"]).output().ok();
    }
}

/// Debian keeps the server's programs off the PATH.
fn installed(program: &str) -> PathBuf {
    let versions = fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let with_server =
        versions.map(|version| version.path().join("bin")).filter(|bin| bin.join("initdb").exists());
    with_server.max().map_or_else(|| program.into(), |bin| bin.join(program))
}
