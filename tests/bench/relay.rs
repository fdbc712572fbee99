//! The rows that compare Rendezvous with its peers.

use std::{
    fs::File,
    io::{Read, Write},
    net::{TcpListener, TcpStream},
    os::unix::fs::FileExt,
    thread,
    time::{Duration, Instant},
};

use anyhow::Result;
use tokio::time::sleep;

use crate::{
    Scale,
    load::{Load, Outcome},
    report::{Better, Table, progress},
    server::{PEERS, SQLITE, Server, Target, scratch},
};

const RECORDS: usize = 200;
/// What a record holds before it is measured.
pub const ENTRIES: usize = 20;
/// The entries of an ordinary mission.
pub const MISSION_ENTRIES: usize = 60;
/// Both peers keep up with this.
pub const STEADY_RATE: u32 = 100;
/// A shared machine changes its speed from minute to minute, so the servers take turns.
const TURNS: u32 = 5;
/// The peers save and relay a little later.
const AFTERMATH: Duration = Duration::from_secs(1);

struct Figures {
    steady: Outcome,
    steady_cpu: f64,
    saturated: Outcome,
    saturated_cpu: f64,
    kibibytes_per_record: f64,
}

pub async fn compare(scale: Scale, database: Option<String>) -> Result<()> {
    let two_nodes = database.map(|url| Target::Rendezvous { database: Some(url) });
    let targets: Vec<_> = [SQLITE].into_iter().chain(PEERS).chain(two_nodes).collect();
    progress("one fsync and a loopback round trip");
    let (fsync, floor) = floor(scale.time(8))?;
    let all = measure(&targets, scale).await?;

    let mut table = Table::comparing(targets.iter().map(Target::name));
    let mut row = |name: &str, better, figure: &dyn Fn(&Figures) -> f64| {
        table.compare(name, better, &all.iter().map(figure).collect::<Vec<_>>());
    };
    row(&format!("CPU per entry at {STEADY_RATE} a second, µs"), Better::Less, &|it| it.steady_cpu);
    row("CPU per entry, saturated, µs", Better::Less, &|it| it.saturated_cpu);
    row("Entries a second, saturated", Better::More, &|it| {
        it.saturated.entries() / it.saturated.elapsed.as_secs_f64()
    });
    row("Edit to the other crew, p50, ms", Better::Less, &|it| it.steady.milliseconds_at(0.5));
    row("Edit to the other crew, p99, ms", Better::Less, &|it| it.steady.milliseconds_at(0.99));
    row("Memory per open record, KiB", Better::Less, &|it| it.kibibytes_per_record);
    println!("{table}");

    let mut table = Table::new(["ms", "p50", "p99"]);
    for (name, outcome) in
        [("One fsync", &fsync), ("Floor: that and a round trip", &floor), ("Rendezvous", &all[0].steady)]
    {
        table.figures(name, &[outcome.milliseconds_at(0.5), outcome.milliseconds_at(0.99)]);
    }
    println!("{table}");
    Ok(())
}

async fn measure(targets: &[Target], scale: Scale) -> Result<Vec<Figures>> {
    progress(&format!("all servers in turns, at {STEADY_RATE} entries a second"));
    let mut running = Vec::new();
    for target in targets {
        let (server, seats) = Server::start(target, scale.count(RECORDS))?;
        let load = Load::open(seats, ENTRIES).await?;
        load.paced(STEADY_RATE, scale.time(3)).await?;
        running.push((server, load, Vec::new()));
    }
    for _ in 0..TURNS {
        for (server, load, turns) in &mut running {
            turns.push(with_cpu(server, load.paced(STEADY_RATE, scale.time(5))).await?);
        }
    }

    let mut all = Vec::new();
    for (target, (server, load, turns)) in targets.iter().zip(running) {
        progress(target.name());
        let (saturated, saturated_cpu) = with_cpu(&server, load.saturated(scale.time(10))).await?;
        drop((load, server));
        let mut latencies: Vec<_> = turns.iter().flat_map(|(turn, _)| &turn.latencies).copied().collect();
        latencies.sort();
        all.push(Figures {
            steady: Outcome { latencies, elapsed: turns.iter().map(|(turn, _)| turn.elapsed).sum() },
            steady_cpu: turns.iter().map(|(_, cpu)| cpu).sum::<f64>() / f64::from(TURNS),
            saturated,
            saturated_cpu,
            kibibytes_per_record: memory(target, scale).await?,
        });
    }
    Ok(all)
}

/// Also answers the server's CPU time per entry in microseconds.
async fn with_cpu(server: &Server, run: impl Future<Output = Result<Outcome>>) -> Result<(Outcome, f64)> {
    sleep(AFTERMATH).await;
    let before = server.cpu()?;
    let outcome = run.await?;
    sleep(AFTERMATH).await;
    let microseconds = (server.cpu()? - before).as_secs_f64() * 1e6 / outcome.entries();
    Ok((outcome, microseconds))
}

/// What a warm server grows by for each further record, with its two sockets.
async fn memory(target: &Target, scale: Scale) -> Result<f64> {
    let (warm_up, measured) = (scale.count(50), scale.count(500));
    let (server, mut seats) = Server::start(target, warm_up + measured)?;
    let _warm = Load::open(seats.split_off(measured), MISSION_ENTRIES).await?;
    sleep(AFTERMATH).await;
    let before = server.mebibytes()?;
    let _load = Load::open(seats, MISSION_ENTRIES).await?;
    sleep(3 * AFTERMATH).await;
    Ok((server.mebibytes()? - before) * 1024.0 / measured as f64)
}

/// The cost of an entry in a long record against that in a usual one.
pub async fn growth(scale: Scale) -> Result<()> {
    let mut costs = Vec::new();
    for entries in [600, 6000] {
        progress(&format!("records of {entries} entries"));
        let (server, seats) = Server::start(&SQLITE, scale.count(50))?;
        let load = Load::open(seats, entries).await?;
        costs.push(with_cpu(&server, load.paced(5 * STEADY_RATE, scale.time(10))).await?.1);
    }
    let mut table = Table::new(["", "600 entries", "6,000 entries", "Ratio"]);
    table.figures("CPU per entry, µs", &[costs[0], costs[1], costs[1] / costs[0]]);
    println!("{table}");
    Ok(())
}

/// Times a bare thread that reads a frame's worth of bytes, writes a page, syncs it and answers.
fn floor(duration: Duration) -> Result<(Outcome, Outcome)> {
    let folder = scratch()?;
    let (file, page) = (File::create(folder.path().join("floor"))?, [1; 4096]);
    let rounds = (duration.as_secs_f64() * f64::from(STEADY_RATE)) as u64;
    // Written once before, as a write-ahead log is that has been reused.
    (0..rounds).try_for_each(|round| file.write_all_at(&page, round * 4096))?;
    file.sync_all()?;
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let mut client = TcpStream::connect(listener.local_addr()?)?;
    let (mut served, _) = listener.accept()?;
    [&client, &served].iter().try_for_each(|socket| socket.set_nodelay(true))?;

    let answering = thread::spawn(move || -> Result<Vec<Duration>> {
        let (mut frame, mut fsyncs) = ([0; 500], Vec::new());
        for round in 0..rounds {
            served.read_exact(&mut frame)?;
            let start = Instant::now();
            file.write_all_at(&page, round * 4096)?;
            file.sync_all()?;
            fsyncs.push(start.elapsed());
            served.write_all(&frame)?;
        }
        Ok(fsyncs)
    });
    let (mut frame, mut round_trips) = ([0; 500], Vec::new());
    for _ in 0..rounds {
        thread::sleep(Duration::from_secs(1) / STEADY_RATE);
        let start = Instant::now();
        client.write_all(&frame)?;
        client.read_exact(&mut frame)?;
        round_trips.push(start.elapsed());
    }
    let sorted = |mut latencies: Vec<Duration>| {
        latencies.sort();
        Outcome { latencies, elapsed: duration }
    };
    let fsyncs = answering.join().map_err(|_| anyhow::anyhow!("the floor's thread panicked"))??;
    Ok((sorted(fsyncs), sorted(round_trips)))
}
