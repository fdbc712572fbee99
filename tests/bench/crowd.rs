//! Many devices at once.

use std::{
    sync::atomic::{AtomicBool, Ordering},
    thread,
    time::{Duration, Instant},
};

use anyhow::{Result, anyhow};
use futures_util::{StreamExt, TryStreamExt, future::try_join_all, stream};
use tokio::{sync::oneshot, time::sleep};

use crate::{
    Scale,
    load::{Load, Outcome, Pair},
    relay::{ENTRIES, MISSION_ENTRIES, STEADY_RATE},
    report::{Table, progress},
    runtime,
    server::{Seats, Server, Target},
};

const UNSENT: usize = 100;
/// Longer than the server keeps an idle document.
const EVICTION: Duration = Duration::from_secs(25);

/// Two crowds, one after the other and on different records.
pub async fn connected(target: &Target, scale: Scale) -> Result<()> {
    let records = scale.count(5000);
    progress(&format!("{} connected devices, twice", 2 * records));
    let (server, mut seats) = Server::start(target, 2 * records)?;
    let mut table =
        Table::new([&format!("{} devices on {records} records, {}", 2 * records, target.name()), ""]);
    table.figures("Before, MiB", &[server.mebibytes()?]);

    let first = Load::open(seats.split_off(records), MISSION_ENTRIES).await?;
    let editing = first.paced(10 * STEADY_RATE, scale.time(10)).await?;
    table.figures("Connected, MiB", &[server.mebibytes()?]);
    table.figures("Edit to the other crew at 1,000 a second, p99, ms", &[editing.milliseconds_at(0.99)]);
    drop(first);
    sleep(EVICTION).await;
    let second = Load::open(seats, MISSION_ENTRIES).await?;
    second.paced(10 * STEADY_RATE, scale.time(10)).await?;
    table.figures("After they left and as many others came, MiB", &[server.mebibytes()?]);
    println!("{table}");
    Ok(())
}

/// Every device asks for a ticket and connects in the same instant, while other crews go on editing.
pub async fn reconnecting(target: &Target, scale: Scale) -> Result<()> {
    let records = scale.count(1000);
    progress(&format!("{} devices reconnecting", 2 * records));
    let (_server, mut seats) = Server::start(target, records + 20)?;
    let live = seats.split_off(records);
    let go_offline = async |seats| {
        let mut pair = Pair::new(seats);
        pair.fill(ENTRIES).await?;
        for crew in &mut pair.crews {
            crew.disconnect();
            (0..UNSENT).try_for_each(|_| crew.write().map(drop))?;
        }
        Ok::<_, anyhow::Error>(pair.crews)
    };
    let mut crews: Vec<_> = stream::iter(seats).map(go_offline).buffer_unordered(16).try_collect().await?;

    // On a thread of their own, so that they time the server and not this program's queue.
    static IS_OVER: AtomicBool = AtomicBool::new(false);
    IS_OVER.store(false, Ordering::Relaxed);
    let (is_ready, ready) = oneshot::channel();
    let editing = thread::spawn(|| runtime()?.block_on(edit_until(live, is_ready, &IS_OVER)));
    ready.await?;
    let start = Instant::now();
    let confirmed = try_join_all(crews.iter_mut().flatten().map(|crew| crew.connect())).await;
    let seconds = start.elapsed().as_secs_f64();
    IS_OVER.store(true, Ordering::Relaxed);
    let editing = editing.join().map_err(|_| anyhow!("the live crews panicked"))??;

    let title =
        format!("{} devices reconnect with {UNSENT} unsent entries each, {}", 2 * records, target.name());
    let mut table = Table::new([&title, ""]);
    table.figures("Entries confirmed", &[(confirmed?.len() * UNSENT) as f64]);
    table.figures("Until the last, s", &[seconds]);
    table.figures("Live edits meanwhile", &[editing.entries()]);
    for (name, quantile) in [("p50", 0.5), ("p99", 0.99), ("slowest", 1.0)] {
        table.figures(&format!("Live edit, {name}, ms"), &[editing.milliseconds_at(quantile)]);
    }
    println!("{table}");
    Ok(())
}

async fn edit_until(
    seats: Vec<Seats>,
    is_ready: oneshot::Sender<()>,
    is_over: &AtomicBool,
) -> Result<Outcome> {
    let load = Load::open(seats, ENTRIES).await?;
    is_ready.send(()).map_err(|()| anyhow!("nobody waits for the live crews"))?;
    let (start, mut latencies) = (Instant::now(), Vec::new());
    while !is_over.load(Ordering::Relaxed) {
        latencies.extend(load.paced(STEADY_RATE, Duration::from_millis(500)).await?.latencies);
    }
    latencies.sort();
    Ok(Outcome { latencies, elapsed: start.elapsed() })
}
