use std::{
    fs,
    io::{BufRead, BufReader},
    path::{Path, PathBuf},
    process::{Child, Command, ExitStatus, Stdio},
    sync::{Arc, Mutex},
    thread,
};

use rendezvous_client_core::client::{Api, Device};
use rendezvous_server::demo::Access;
use tempfile::TempDir;

use crate::{Client, shared_database, until};

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// `$RENDEZVOUS_BIN`, or the binary that cargo built beside this test.
pub fn binary() -> PathBuf {
    let beside = || std::env::current_exe().unwrap().parent().unwrap().with_file_name("rendezvous");
    let binary = std::env::var_os("RENDEZVOUS_BIN").map_or_else(beside, PathBuf::from);
    assert!(binary.exists(), "{} is missing: run `cargo build --workspace` first", binary.display());
    binary
}

/// The binary, without the settings that the environment may hold.
pub fn rendezvous() -> Command {
    let mut command = Command::new(binary());
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("RENDEZVOUS_"))
    {
        command.env_remove(name);
    }
    command
}

#[derive(Clone)]
pub struct Launch {
    /// `demo` or `serve`.
    pub command: &'static str,
    pub args: Vec<String>,
    pub database: Option<String>,
    /// By default a new temporary folder.
    pub data: Option<PathBuf>,
    /// A program and its arguments that run the server, such as `prlimit`.
    pub wrapper: Vec<String>,
}

impl Launch {
    /// A demo on the store under test: PostgreSQL when `with-postgres` runs the suite.
    pub fn demo() -> Self {
        Self { database: shared_database(), ..Self::demo_on_sqlite() }
    }

    /// For tests that look at the store's file.
    pub fn demo_on_sqlite() -> Self {
        Self { command: "demo", args: Vec::new(), database: None, data: None, wrapper: Vec::new() }
    }

    pub fn serve() -> Self {
        Self { command: "serve", ..Self::demo() }
    }

    pub fn args(mut self, args: &[&str]) -> Self {
        self.args.extend(args.iter().map(|arg| arg.to_string()));
        self
    }

    pub fn start(self) -> Server {
        let scratch = TempDir::new().unwrap();
        let data = self.data.clone().unwrap_or_else(|| scratch.path().join("data"));
        let url = "http://127.0.0.1:0".to_owned();
        let mut server = Server { url, data, launch: self, scratch, child: None, log: Arc::default() };
        server.resume();
        server
    }
}

/// The real process on a loopback port. Dropping it kills it.
pub struct Server {
    pub url: String,
    pub data: PathBuf,
    /// Changes take effect with the next `resume`.
    pub launch: Launch,
    /// For the test's own files.
    pub scratch: TempDir,
    child: Option<Child>,
    log: Arc<Mutex<String>>,
}

impl Server {
    pub fn demo() -> Self {
        Launch::demo().start()
    }

    /// Another node on the same database.
    pub fn second_node(&self) -> Self {
        Launch { data: Some(self.data.clone()), ..self.launch.clone() }.start()
    }

    /// A command on this server's store, such as `["backup", file]`.
    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = rendezvous();
        command.args(args).arg("--data").arg(&self.data);
        command.args(self.launch.database.iter().flat_map(|url| ["--database", url]));
        command
    }

    /// Starts the process: after `kill` or `stop`, on the same port and store.
    pub fn resume(&mut self) {
        let (_, address) = self.url.split_once("://").unwrap();
        let mut command = self.command(&[self.launch.command, "--listen", address]);
        command.args(&self.launch.args);
        if let Some((program, args)) = self.launch.wrapper.split_first() {
            let mut wrapped = Command::new(program);
            wrapped.args(args).arg(command.get_program()).args(command.get_args());
            command = wrapped;
        }
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (found, url) = std::sync::mpsc::channel();
        let streams: [Box<dyn std::io::Read + Send>; 2] =
            [Box::new(child.stdout.take().unwrap()), Box::new(child.stderr.take().unwrap())];
        for stream in streams {
            let (log, found) = (self.log.clone(), found.clone());
            thread::spawn(move || {
                for line in BufReader::new(stream).lines().map_while(Result::ok) {
                    *log.lock().unwrap() += &format!("{line}\n");
                    if let Some(url) = line.strip_prefix("Listening on ") {
                        found.send(url.to_owned()).ok();
                    }
                }
            });
        }
        drop(found);
        self.child = Some(child);
        self.url = url.recv().unwrap_or_else(|_| panic!("the server did not start:\n{}", self.log()));
    }

    pub fn pid(&self) -> u32 {
        self.child.as_ref().expect("the server is running").id()
    }

    /// `kill -9`.
    pub fn kill(&mut self) {
        if let Some(mut child) = self.child.take() {
            child.kill().unwrap();
            child.wait().unwrap();
        }
    }

    /// SIGTERM, and waits for the end.
    pub fn stop(&mut self) -> ExitStatus {
        assert!(Command::new("sh").args(["-c", &format!("kill {}", self.pid())]).status().unwrap().success());
        self.child.take().unwrap().wait().unwrap()
    }

    /// Standard output and standard error so far.
    pub fn log(&self) -> String {
        self.log.lock().unwrap().clone()
    }

    /// Waits for the `count`th line with these words, and answers it.
    pub async fn logged(&self, words: &str, count: usize) -> String {
        let line =
            async || self.log().lines().filter(|line| line.contains(words)).nth(count - 1).map(String::from);
        until(&format!("the log has `{words}` {count} times"), line).await
    }

    /// The value of `rendezvous_NAME`.
    pub async fn metric(&self, name: &str) -> i64 {
        let (all, name) = (self.client("office").get("//metrics").await.text, format!("rendezvous_{name} "));
        all.lines().find_map(|line| line.strip_prefix(&name)).expect(&all).parse().unwrap()
    }

    pub fn restart(&mut self) {
        self.kill();
        self.resume();
    }

    pub fn access(&self) -> Access {
        serde_json::from_slice(&fs::read(self.data.join("access.json")).unwrap()).unwrap()
    }

    /// `who` is a demo unit, `office`, `dispatch` or `hospital`.
    pub fn token(&self, who: &str) -> String {
        let access = self.access();
        match who {
            "office" => access.office,
            "dispatch" => access.dispatch,
            "hospital" => access.hospital,
            unit => access.units[unit].token.clone(),
        }
    }

    pub fn anonymous(&self) -> Client {
        Client::new(&self.url)
    }

    pub fn client(&self, who: &str) -> Client {
        self.anonymous().with_token(&self.token(who))
    }

    pub fn api(&self, who: &str) -> Api {
        Api::new(&self.url, &self.token(who)).unwrap()
    }

    pub fn device(&self, unit: &str) -> Device {
        Device::new(self.api(unit))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
        if thread::panicking() {
            eprintln!("The server's log:\n{}", self.log());
        }
    }
}
