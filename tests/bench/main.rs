//! The benchmark. Run it with `tests/bench/run`.

mod archive;
mod check;
mod crew;
mod crowd;
mod host;
mod load;
mod relay;
mod report;
mod server;
mod web;

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use host::Ticks;
use rendezvous_tests::Postgres;
use server::{SQLITE, Target};

const PARTS: [&str; 7] = ["relay", "growth", "connected", "reconnecting", "check", "archive", "web"];

/// What every count and duration is divided by.
#[derive(Clone, Copy)]
struct Scale(u32);

impl Scale {
    fn count(self, full: usize) -> usize {
        full / self.0 as usize
    }

    fn time(self, full_seconds: u64) -> Duration {
        Duration::from_secs(full_seconds) / self.0
    }
}

/// One thread, which leaves the other cores to the server.
fn runtime() -> Result<tokio::runtime::Runtime> {
    Ok(tokio::runtime::Builder::new_current_thread().enable_all().build()?)
}

fn main() -> Result<()> {
    let (mut scale, mut database, mut parts) = (Scale(1), None, Vec::new());
    let mut cluster = None;
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--quick" => scale = Scale(10),
            "--database" => database = Some(arguments.next().context("--database needs a postgres:// URL")?),
            "--own-postgres" => database = Some(cluster.insert(Postgres::start()).new_database()),
            part if PARTS.contains(&part) => parts.push(argument),
            _ => bail!(
                "usage: tests/bench/run [--quick] [--database URL | --own-postgres] [{}]...",
                PARTS.join("|")
            ),
        }
    }
    let open_files = rlimit::increase_nofile_limit(u64::MAX)?;
    ensure!(open_files as usize > scale.count(11_000), "raise the limit on open files to 11,000 or more");

    let crowded: Vec<_> = [SQLITE]
        .into_iter()
        .chain(database.clone().map(|url| Target::Rendezvous { database: Some(url) }))
        .collect();
    for part in PARTS.into_iter().filter(|part| parts.is_empty() || parts.iter().any(|asked| asked == part)) {
        let before = Ticks::now()?;
        runtime()?.block_on(async {
            match part {
                "relay" => relay::compare(scale, database.clone()).await,
                "growth" => relay::growth(scale).await,
                "connected" => crowd::connected(&SQLITE, scale).await,
                "check" => check::compare(scale),
                "archive" => archive::queries(scale).await,
                "web" => web::measure(scale),
                _ => {
                    for target in &crowded {
                        crowd::reconnecting(target, scale).await?;
                    }
                    Ok(())
                }
            }
        })?;
        let stolen = Ticks::now()?.percent_stolen_since(&before);
        println!("During `{part}` the host withheld {stolen:.0} % of the CPU time that was asked for.\n");
    }
    Ok(())
}
