//! Records with two connected crews each, who write when told to.

use std::{collections::HashMap, time::Duration};

use anyhow::{Context, Result};
use futures_util::{StreamExt, TryStreamExt, future::try_join_all, stream};
use rendezvous_client_core::sync::ChangeHash;
use tokio::{
    sync::{mpsc, oneshot},
    time::{Instant, sleep_until, timeout},
};

use crate::{crew::Crew, server::Seats};

/// More at once would keep a peer from answering its own pings.
const OPENED_AT_ONCE: usize = 16;
const PATIENCE: Duration = Duration::from_secs(300);

/// How one record's crews write.
#[derive(Clone, Copy)]
enum Schedule {
    /// By turns, whether or not the last entry has arrived.
    Paced { first: Instant, interval: Duration, until: Instant },
    /// Each writes again as soon as its last entry has reached the other.
    Saturated { until: Instant },
}

type Order = (Schedule, oneshot::Sender<Result<Vec<Duration>>>);

/// Dropping it closes the sockets.
pub struct Load(Vec<mpsc::Sender<Order>>);

/// How long each entry took from one crew's socket to the other's.
pub struct Outcome {
    pub latencies: Vec<Duration>,
    pub elapsed: Duration,
}

impl Load {
    /// Fills each record with `entries`, and leaves both crews connected.
    pub async fn open(seats: Vec<Seats>, entries: usize) -> Result<Self> {
        let open = async |seats| {
            let mut pair = Pair::new(seats);
            pair.fill(entries).await?;
            let (sender, orders) = mpsc::channel(1);
            tokio::spawn(pair.serve(orders));
            Ok::<_, anyhow::Error>(sender)
        };
        let opening = stream::iter(seats).map(open).buffer_unordered(OPENED_AT_ONCE).try_collect();
        Ok(Self(timeout(PATIENCE, opening).await.context("the records did not open")??))
    }

    pub async fn paced(&self, entries_per_second: u32, duration: Duration) -> Result<Outcome> {
        let (start, gap) = (Instant::now(), Duration::from_secs(1) / entries_per_second);
        let (interval, until) = (gap * self.0.len() as u32, start + duration);
        self.run(|index| Schedule::Paced { first: start + gap * index, interval, until }).await
    }

    pub async fn saturated(&self, duration: Duration) -> Result<Outcome> {
        let until = Instant::now() + duration;
        self.run(|_| Schedule::Saturated { until }).await
    }

    async fn run(&self, schedule: impl Fn(u32) -> Schedule) -> Result<Outcome> {
        let start = Instant::now();
        let order = async |(index, pair): (u32, &mpsc::Sender<Order>)| {
            let (sender, answer) = oneshot::channel();
            pair.send((schedule(index), sender)).await.ok().context("a crew has lost its connection")?;
            answer.await?
        };
        let all = timeout(PATIENCE, try_join_all((0..).zip(&self.0).map(order))).await;
        let mut latencies = all.context("some entries never arrived")??.concat();
        latencies.sort();
        Ok(Outcome { latencies, elapsed: start.elapsed() })
    }
}

impl Outcome {
    pub fn entries(&self) -> f64 {
        self.latencies.len() as f64
    }

    pub fn milliseconds_at(&self, quantile: f64) -> f64 {
        let index = ((self.entries() * quantile).ceil() as usize).saturating_sub(1);
        self.latencies.get(index).map_or(f64::NAN, |latency| latency.as_secs_f64() * 1e3)
    }
}

pub struct Pair {
    pub crews: [Crew; 2],
    under_way: HashMap<ChangeHash, Instant>,
}

impl Pair {
    pub fn new(Seats { document, doors }: Seats) -> Self {
        Self { crews: doors.map(|door| Crew::new(door, document)), under_way: HashMap::new() }
    }

    pub async fn fill(&mut self, entries: usize) -> Result<()> {
        (0..entries).try_for_each(|_| self.crews[0].write().map(drop))?;
        self.crews[0].connect().await?;
        self.crews[1].connect().await
    }

    /// Reads all the time, because the peers drop a socket that does not answer their pings.
    async fn serve(mut self, mut orders: mpsc::Receiver<Order>) -> Result<()> {
        loop {
            let [first, second] = &mut self.crews;
            let (index, frame) = tokio::select! {
                frame = first.receive() => (0, frame?),
                frame = second.receive() => (1, frame?),
                order = orders.recv() => {
                    let Some((schedule, answer)) = order else { return Ok(()) };
                    // Nobody waits for the answer if another record has failed.
                    drop(answer.send(self.follow(schedule).await));
                    continue;
                }
            };
            self.crews[index].apply(&frame)?;
        }
    }

    async fn follow(&mut self, schedule: Schedule) -> Result<Vec<Duration>> {
        let (mut latencies, mut turn) = (Vec::new(), 0);
        if let Schedule::Saturated { .. } = schedule {
            self.write(0).await?;
            self.write(1).await?;
        }
        loop {
            let due = match schedule {
                Schedule::Paced { first, interval, until } => {
                    Some(first + interval * turn).filter(|due| *due < until)
                }
                Schedule::Saturated { .. } => None,
            };
            if due.is_none() && self.under_way.is_empty() {
                return Ok(latencies);
            }
            let [first, second] = &mut self.crews;
            let (index, frame) = tokio::select! {
                frame = first.receive() => (0, frame?),
                frame = second.receive() => (1, frame?),
                () = async { sleep_until(due.unwrap_or_else(Instant::now)).await }, if due.is_some() => {
                    self.write(turn as usize % 2).await?;
                    turn += 1;
                    continue;
                }
            };
            let now = Instant::now();
            let Some(added) = self.crews[index].apply(&frame)?.filter(|added| !added.is_empty()) else {
                continue;
            };
            latencies.extend(added.iter().filter_map(|hash| Some(now - self.under_way.remove(hash)?)));
            self.crews[index].send().await?;
            if matches!(schedule, Schedule::Saturated { until } if now < until) {
                self.write(1 - index).await?;
            }
        }
    }

    async fn write(&mut self, index: usize) -> Result<()> {
        let hash = self.crews[index].write()?;
        self.under_way.insert(hash, Instant::now());
        self.crews[index].send().await
    }
}
