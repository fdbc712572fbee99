//! Starting and observing the servers under test. All of them listen on loopback.

use std::{
    fs,
    io::{BufRead, BufReader},
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
    time::Duration,
};

use anyhow::{Context, Result};
use rendezvous_client_core::{
    client::{Api, new_join_code},
    ids::{DocumentId, UnitId},
};
use rendezvous_server::{
    App,
    access::{devices, tokens},
    demo, records,
    settings::Settings,
    store::{Store, fleet::Vehicle},
};
use tempfile::TempDir;

/// The unit of CPU time in /proc.
const TICK: Duration = Duration::from_millis(10);

#[derive(Clone, PartialEq)]
pub enum Target {
    /// With a PostgreSQL URL there are two nodes, and each record has a crew on either.
    Rendezvous {
        database: Option<String>,
    },
    Peer {
        name: &'static str,
        script: &'static str,
    },
}

pub const SQLITE: Target = Target::Rendezvous { database: None };
pub const PEERS: [Target; 2] = [
    Target::Peer { name: "sync-server 0.2.8", script: "sync-server.mjs" },
    Target::Peer { name: "automerge-repo 2.5.6", script: "repo-server.mjs" },
];

impl Target {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Rendezvous { database: None } => "Rendezvous",
            Self::Rendezvous { .. } => "two nodes on PostgreSQL",
            Self::Peer { name, .. } => name,
        }
    }
}

/// How one crew reaches its server.
pub struct Door {
    pub unit: UnitId,
    url: String,
    /// The peers let anybody in.
    api: Option<Api>,
}

impl Door {
    pub async fn socket_url(&self) -> Result<String> {
        match &self.api {
            Some(api) => Ok(api.socket_url().await?),
            None => Ok(self.url.replacen("http", "ws", 1)),
        }
    }
}

/// A record that two crews may sync.
pub struct Seats {
    pub document: DocumentId,
    pub doors: [Door; 2],
}

pub struct Node {
    process: Child,
    pub url: String,
}

impl Node {
    pub fn start(command: &mut Command) -> Result<Self> {
        let process =
            command.stdout(Stdio::piped()).spawn().with_context(|| format!("cannot start {command:?}"))?;
        let mut node = Self { process, url: String::new() };
        let mut lines =
            BufReader::new(node.process.stdout.take().context("no output")?).lines().map_while(Result::ok);
        let url =
            lines.find_map(|line| line.strip_prefix("Listening on http").map(|rest| format!("http{rest}")));
        node.url = url.context("the server ended before it listened")?;
        std::thread::spawn(|| lines.count());
        Ok(node)
    }

    fn proc_file(&self, name: &str) -> Result<String> {
        fs::read_to_string(format!("/proc/{}/{name}", self.process.id()))
            .context("the benchmark needs Linux's /proc")
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if let Err(error) = self.process.kill().and_then(|()| self.process.wait()) {
            eprintln!("cannot stop process {}: {error}", self.process.id());
        }
    }
}

/// The binary, which `tests/bench/run` builds beside this program's folder.
pub fn binary() -> Result<PathBuf> {
    let beside =
        std::env::current_exe()?.parent().and_then(Path::parent).map(|folder| folder.join("rendezvous"));
    beside.filter(|binary| binary.exists()).context("the server is not built; use tests/bench/run")
}

/// Not the system's temporary folder, where fsync may cost nothing.
pub fn scratch() -> Result<TempDir> {
    Ok(tempfile::Builder::new().prefix("bench-").tempdir_in(binary()?.with_file_name(""))?)
}

pub fn demo_node(folder: &Path, database: Option<&str>) -> Result<Node> {
    let mut command = Command::new(binary()?);
    command.args(["demo", "--listen", "127.0.0.1:0", "--log-level", "warn", "--data"]).arg(folder);
    Node::start(command.args(database.iter().flat_map(|url| ["--database", url])))
}

pub struct Server {
    nodes: Vec<Node>,
    _folder: TempDir,
}

impl Server {
    /// A fresh server with this many empty records, each with two vehicles and devices of its own.
    pub fn start(target: &Target, records: usize) -> Result<(Self, Vec<Seats>)> {
        let folder = scratch()?;
        let unit = |name: &str| name.parse::<UnitId>();
        let (nodes, seats) = match target {
            Target::Peer { script, .. } => {
                let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("bench").join(script);
                let node = Node::start(Command::new("node").arg(script).env("DATA_DIR", folder.path()))?;
                let units = [unit("rtw-1")?, unit("nef-1")?];
                let doors = || units.clone().map(|unit| Door { unit, url: node.url.clone(), api: None });
                let seats = (0..records).map(|_| Seats { document: random_uuid(), doors: doors() });
                let seats = seats.collect();
                (vec![node], seats)
            }
            Target::Rendezvous { database } => {
                let database = database.as_deref();
                // PostgreSQL's driver cannot run on this thread, which drives the sockets.
                let enrolled = std::thread::scope(|scope| {
                    scope.spawn(|| enrol(folder.path(), database, records)).join()
                });
                let enrolled = enrolled.ok().context("enrolling panicked")??;
                let nodes = (0..=usize::from(database.is_some())).map(|_| demo_node(folder.path(), database));
                let nodes: Vec<_> = nodes.collect::<Result<_>>()?;
                let pool = Api::new("", "")?;
                let door = |node: &Node, (unit, token): (UnitId, String)| Door {
                    unit,
                    url: node.url.clone(),
                    api: Some(pool.for_caller(&node.url, &token)),
                };
                let seats = enrolled.into_iter().map(|(document, [first, second])| Seats {
                    document,
                    doors: [door(&nodes[0], first), door(&nodes[nodes.len() - 1], second)],
                });
                let seats = seats.collect();
                (nodes, seats)
            }
        };
        Ok((Self { nodes, _folder: folder }, seats))
    }

    /// User and system time of all nodes.
    pub fn cpu(&self) -> Result<Duration> {
        let mut ticks = 0;
        for node in &self.nodes {
            let stat = node.proc_file("stat")?;
            for field in stat.rsplit(')').next().unwrap_or_default().split_whitespace().skip(11).take(2) {
                ticks += field.parse::<u32>()?;
            }
        }
        Ok(TICK * ticks)
    }

    /// Resident memory of all nodes.
    pub fn mebibytes(&self) -> Result<f64> {
        let of_node = |node: &Node| {
            let status = node.proc_file("status")?;
            let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).context("no VmRSS")?;
            Ok(line.trim_end_matches("kB").trim().parse::<f64>()? / 1024.0)
        };
        self.nodes.iter().map(of_node).sum()
    }
}

/// The older peer takes no other document id.
fn random_uuid() -> DocumentId {
    let mut bytes = fastrand::u128(..).to_be_bytes();
    (bytes[6], bytes[8]) = (0x40, 0x80);
    DocumentId::from_bytes(bytes)
}

pub fn open_demo(folder: &Path, database: Option<&str>) -> Result<(App, demo::Access)> {
    let store = match database {
        Some(url) => Store::postgres(url, None)?,
        None => Store::sqlite(&folder.join("rendezvous.sqlite"))?,
    };
    let app = App::new(store, Settings::default());
    let access = demo::prepare(&app, folder)?;
    Ok((app, access))
}

type Enrolled = (DocumentId, [(UnitId, String); 2]);

/// Uses the server's own operations, but in one transaction.
fn enrol(folder: &Path, database: Option<&str>, count: usize) -> Result<Vec<Enrolled>> {
    let (app, _) = open_demo(folder, database)?;
    Ok(app.write_blocking(|tx, cx| {
        let mut enrolled = Vec::new();
        for _ in 0..count {
            let code = new_join_code();
            let mut seat = |station: &str, vehicle_type: &str| {
                let id: UnitId = tokens::new_id("unit").parse().expect("an id is a valid name");
                let (station, vehicle_type) = (station.to_owned(), vehicle_type.to_owned());
                tx.save_vehicle(&Vehicle {
                    id: id.clone(),
                    station,
                    name: id.to_string(),
                    vehicle_type,
                    retired: false,
                })?;
                let (device, token) = devices::add(tx, cx, &id, "Tablet")?;
                records::join(tx, cx, &device, &code, None).map(|_| (id, token))
            };
            enrolled
                .push((code.document_id(), [seat("rettungswache", "02")?, seat("notarztstandort", "01")?]));
        }
        Ok(enrolled)
    })?)
}
