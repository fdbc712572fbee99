//! Devices write and merge real Automerge documents at random.

use std::collections::BTreeSet;

use automerge::{ActorId, AutoCommit, ROOT, ReadDoc, transaction::Transactable};
use fastrand::Rng;
use jiff::Timestamp;
use rendezvous_client_core::record::Record;
use serde_json::{Value as Json, json};

use crate::story::unit;

const PATHS: [&str; 4] =
    ["patient/Geschlecht", "patient/Diagnose/acs", "unit/rtw/RDVersorgung", "event/dose"];

fn record_of(document: &AutoCommit) -> Record {
    let json = |key: &str| document.get(ROOT, key).unwrap().unwrap().0.into_string().unwrap();
    Record::from_entries(document.keys(ROOT).map(|key| (key.clone(), json(&key))))
}

/// What the test itself knows of a write, apart from the record code.
struct Write {
    id: String,
    path: &'static str,
    value: Json,
    /// The ids on the writer's device at the time.
    seen: BTreeSet<String>,
}

fn play(rng: &mut Rng) -> (Vec<AutoCommit>, Vec<Write>) {
    let mut devices: Vec<_> =
        (1..=rng.u8(2..=4)).map(|actor| AutoCommit::new().with_actor(ActorId::from([actor]))).collect();
    let mut writes = Vec::new();
    for _ in 0..rng.usize(5..40) {
        let (index, other) = (rng.usize(..devices.len()), rng.usize(..devices.len()));
        if rng.u32(..3) == 0 {
            let mut other = devices[other].clone();
            devices[index].merge(&mut other).unwrap();
            continue;
        }
        let (device, path) = (&mut devices[index], PATHS[rng.usize(..PATHS.len())]);
        let value =
            [json!("10"), json!("100"), Json::Null, json!({"dose": rng.u8(..3)})][rng.usize(..4)].clone();
        // The clocks are wrong at random, which must not matter.
        let entered = Timestamp::from_second(rng.i64(0..2_000_000_000)).unwrap();
        let entry =
            record_of(device).entry(path, value.clone(), &unit(&format!("unit-{index}")), "s-1", entered);
        let write =
            Write { id: format!("{:032x}", rng.u128(..)), path, value, seen: device.keys(ROOT).collect() };
        device.put(ROOT, &write.id, entry.to_json()).unwrap();
        device.commit();
        writes.push(write);
    }
    (devices, writes)
}

fn merged(rng: &mut Rng, devices: &[AutoCommit]) -> Record {
    let mut order = devices.to_vec();
    rng.shuffle(&mut order);
    while order.len() > 1 {
        let mut last = order.pop().unwrap();
        let into = rng.usize(..order.len());
        order[into].merge(&mut last).unwrap();
    }
    record_of(&AutoCommit::load(&order[0].save()).unwrap())
}

#[test]
fn every_order_of_merging_gives_the_same_record() {
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let (devices, writes) = play(rng);
        let record = merged(rng, &devices);
        assert_eq!(record.entries().len(), writes.len(), "seed {seed}");
        for _ in 0..4 {
            assert_eq!(merged(rng, &devices), record, "seed {seed}");
        }
        let linked =
            Record::from_stored(devices.iter().flat_map(|device| record_of(device).entries().to_vec()));
        assert_eq!(linked, record, "seed {seed}: linking the documents is the same as merging them");
    }
}

#[test]
fn no_value_vanishes_unless_someone_replaced_it_having_seen_it() {
    let mut disputes = 0;
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let (devices, writes) = play(rng);
        let record = merged(rng, &devices);
        for path in PATHS {
            let on_path: Vec<_> = writes.iter().filter(|write| write.path == path).collect();
            let mut surviving: Vec<_> = on_path
                .iter()
                .filter(|write| on_path.iter().all(|later| !later.seen.contains(&write.id)))
                .collect();
            surviving.sort_by_key(|write| &write.id);
            let expected: Vec<_> = surviving.iter().map(|write| (write.id.as_str(), &write.value)).collect();
            let shown: Vec<_> =
                record.current(path).into_iter().map(|entry| (entry.id.as_str(), &entry.value)).collect();
            assert_eq!(shown, expected, "seed {seed}, {path}");

            let differ = surviving.iter().any(|write| write.value != surviving[0].value);
            assert_eq!(record.conflicts().contains(&path.to_owned()), differ, "seed {seed}, {path}");
            disputes += usize::from(differ);
        }
    }
    assert!(disputes > 100, "only {disputes} disputes arose");
}
