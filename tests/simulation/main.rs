//! A deterministic simulation of devices, network and server, on the real record, sync and finalizing code.
//!
//! `SEEDS=41..42` replays one run, and `TRACE=1` prints its steps.

mod backend;
mod crew;
mod oracle;
mod plan;
mod world;

use std::{
    collections::BTreeMap,
    ops::Range,
    panic::catch_unwind,
    sync::atomic::{AtomicU64, Ordering},
    thread,
};

use world::{Trace, World};

const QUICK_BATCH: Range<u64> = 0..200;

/// A batch in which one of these never happened has not tested what it claims to.
const MUST_HAPPEN: [&str; 14] = [
    "connection dropped",
    "crash before a commit",
    "crash after a commit",
    "failed commit",
    "failed save on a device",
    "device restarted",
    "clock jumped",
    "restored from a backup",
    "change refused",
    "link approved",
    "late join approved",
    "signature sent twice",
    "record amended",
    "export superseded",
];

fn seeds() -> Option<Range<u64>> {
    let range = std::env::var("SEEDS").ok()?;
    let (first, end) = range.split_once("..").expect("SEEDS is FIRST..END");
    Some(first.parse().unwrap()..end.parse().unwrap())
}

fn run(seed: u64) -> Result<Trace, String> {
    let outcome = catch_unwind(|| World::new(seed)?.run());
    outcome.map_err(|_| "it panicked".to_owned())?.map_err(|error| format!("{error:#}"))
}

#[test]
fn whatever_fails_all_converge_nothing_saved_is_lost_and_the_export_is_what_was_signed() {
    let range = seeds().unwrap_or(QUICK_BATCH);
    let next = AtomicU64::new(range.start);
    let work = || {
        let (mut counts, mut failures) = (BTreeMap::<&str, u64>::new(), Vec::new());
        while let seed = next.fetch_add(1, Ordering::Relaxed)
            && seed < range.end
        {
            match run(seed) {
                Ok(trace) => {
                    trace.happenings.into_iter().for_each(|what| *counts.entry(what).or_default() += 1)
                }
                Err(error) => failures.push((seed, error)),
            }
        }
        (counts, failures)
    };
    let (mut counts, mut failures) = (BTreeMap::<&str, u64>::new(), Vec::new());
    thread::scope(|scope| {
        let workers: Vec<_> =
            (0..thread::available_parallelism().unwrap().get()).map(|_| scope.spawn(work)).collect();
        for (counted, failed) in workers.into_iter().map(|worker| worker.join().unwrap()) {
            counted.into_iter().for_each(|(what, count)| *counts.entry(what).or_default() += count);
            failures.extend(failed);
        }
    });

    failures.sort();
    println!("seeds {range:?}: {} failed\n{counts:#?}", failures.len());
    assert!(
        failures.is_empty(),
        "{} seeds failed, first: {:#?}",
        failures.len(),
        &failures[..failures.len().min(5)]
    );
    if range.end - range.start >= QUICK_BATCH.end {
        assert_eq!(
            Vec::from_iter(MUST_HAPPEN.into_iter().filter(|what| !counts.contains_key(what))),
            [""; 0]
        );
    }
}

#[test]
fn the_seed_passes_in_which_old_signatures_crowded_out_a_newer_one() {
    run(78_188).unwrap();
}

#[test]
fn a_seed_replays_to_the_same_frames() {
    let digests = || [1, 2, 3].map(|seed| run(seed).unwrap().digest());
    let first = digests();
    assert_eq!(first, digests());
    assert_ne!(first[0], first[1]);
}
