//! What the server has confirmed outlives `kill -9` and a full disk.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
    time::Duration,
};

use futures_util::future::join_all;
use rendezvous_client_core::{
    DocumentId,
    client::{ClientError, Device, new_entry_id, new_join_code},
    sync::{ErrorCode, Replica},
};
use rendezvous_tests::{Launch, Server, missions::Mission, until};
use tokio::sync::Notify;

const KILLS: u32 = 100;
const UNITS: [&str; 6] = ["nef-1", "rtw-1", "nef-1", "rtw-2", "rtw-1", "rtw-2"];

/// Writes without a pause until the connection dies, and answers the last entries that were confirmed.
async fn write_until_cut_off(device: &mut Device, record: DocumentId, under_load: &Notify) -> Vec<String> {
    let mut confirmed = Vec::new();
    loop {
        device.write_raw(record, &[(new_entry_id().as_str(), "{}")]).unwrap();
        if device.next().await.is_err() {
            return confirmed;
        }
        let now_confirmed = device.replica(record).unwrap().confirmed_entries();
        if now_confirmed.len() > confirmed.len() {
            confirmed = now_confirmed;
            under_load.notify_one();
        }
    }
}

/// What a device that has never seen the record gets.
async fn stored_entries(server: &Server, unit: &str, record: DocumentId) -> Replica {
    let mut fresh = server.device(unit);
    fresh.follow(record);
    fresh.sync().await.unwrap();
    Replica::load(&fresh.replica(record).unwrap().save(), [1; 16].into()).unwrap()
}

#[tokio::test]
async fn no_confirmed_entry_is_lost_in_a_hundred_kills_under_load() {
    let mut server = Server::demo();
    let mut random = fastrand::Rng::with_seed(9);
    let (api, mut checked) = (server.api("office"), 0);
    for _ in 0..KILLS {
        // New devices each time, so that none can send again what the server has lost.
        let codes = [(); UNITS.len() / 2].map(|()| new_join_code());
        let mut writers = Vec::new();
        for (index, unit) in UNITS.into_iter().enumerate() {
            let mut device = Device::new(api.for_caller(&server.url, &server.token(unit)));
            let record = device.open(&codes[index / 2]);
            device.sync().await.unwrap();
            writers.push((device, record));
        }

        let (under_load, delay) = (Notify::new(), Duration::from_micros(random.u64(0..30_000)));
        let writing =
            writers.iter_mut().map(|(device, record)| write_until_cut_off(device, *record, &under_load));
        let killing = async {
            under_load.notified().await;
            tokio::time::sleep(delay).await;
            server.kill();
        };
        let (confirmed, ()) = tokio::join!(join_all(writing), killing);

        server.resume();
        for (index, confirmed) in confirmed.chunks(2).enumerate() {
            let stored =
                stored_entries(&server, UNITS[2 * index], codes[index].document_id()).await.entries();
            for id in confirmed.concat() {
                assert!(stored.contains_key(&id), "entry {id} was confirmed and is lost");
                checked += 1;
            }
        }
    }
    assert!(checked >= KILLS);
    println!("{checked} confirmations checked after {KILLS} kills");
    assert!(server.command(&["verify"]).status().unwrap().success());
}

/// A small file system of its own, which only root can mount.
struct SmallDisk(PathBuf);

impl SmallDisk {
    fn mount(folder: &Path) -> Option<Self> {
        let mount =
            Command::new("mount").args(["-t", "tmpfs", "-o", "size=8m", "tmpfs"]).arg(folder).output();
        mount.is_ok_and(|output| output.status.success()).then(|| Self(folder.to_owned()))
    }
}

impl Drop for SmallDisk {
    fn drop(&mut self) {
        Command::new("umount").arg("--lazy").arg(&self.0).status().unwrap();
    }
}

/// Takes the server's room away and gives it back: on a small disk if there is one, or else by a limit on file size.
fn set_room(server: &Server, disk: Option<&SmallDisk>, has_room: bool) {
    match disk.map(|disk| disk.0.join("ballast")) {
        Some(ballast) if has_room => fs::remove_file(ballast).unwrap(),
        Some(ballast) => assert!(fs::write(ballast, vec![0; 8 << 20]).is_err()),
        None => {
            let limit = if has_room { rlimit::INFINITY } else { 1 << 20 };
            rlimit::prlimit(
                server.pid() as i32,
                rlimit::Resource::FSIZE,
                Some((limit, rlimit::INFINITY)),
                None,
            )
            .unwrap();
        }
    }
}

/// The NEF has an entry of its own that cannot be stored, and must still get the RTW's.
async fn fetch_without_room(server: &Server, record: DocumentId, expected: &[String]) {
    // These use up what room small writes still had.
    let failures = server.metric("store_failures_total").await;
    for _ in 0..100 {
        server.client("nef-1").send("POST", "/sync-tickets", []).await.ok();
    }
    assert!(server.metric("store_failures_total").await >= failures + 20);
    server.anonymous().get("//readyz").await.problem(503, "store-unavailable");

    let fetched = stored_entries(server, "nef-1", record).await.entries();
    assert_eq!(Vec::from_iter(fetched.into_keys()), expected);
    let mut late = server.device("nef-1");
    late.follow(record);
    late.write_raw(record, &[("unsent", "{}")]).unwrap();
    assert!(matches!(late.sync().await, Err(ClientError::Reported { code: ErrorCode::StoreFailed, .. })));
    let replica = late.replica(record).unwrap();
    assert!(expected.iter().all(|id| replica.entries().contains_key(id)));
    assert!(!replica.confirmed_entries().contains(&"unsent".to_owned()));
}

async fn count_reads(server: &Server, record: DocumentId) -> usize {
    let trail = server.client("office").get(&format!("/records/{record}/audit")).await.ok();
    trail.as_array().unwrap().iter().filter(|row| row["action"] == "read").count()
}

async fn fill_and_recover(mut server: Server, disk: Option<&SmallDisk>) {
    let mut mission = Mission::start(&server, ["nef-1", "rtw-1"]);
    let (record, entry) = (mission.record, "x".repeat(100_000));
    mission.converge().await;
    let mut confirmed = vec![new_entry_id().to_string()];
    mission.device("rtw-1").write_raw(record, &[(&confirmed[0], "{}")]).unwrap();
    mission.device("rtw-1").sync().await.unwrap();
    set_room(&server, disk, false);

    let (unconfirmed, error) = loop {
        let id = new_entry_id().to_string();
        mission.device("rtw-1").write_raw(record, &[(&id, &entry)]).unwrap();
        match mission.device("rtw-1").sync().await {
            Ok(()) => confirmed.push(id),
            Err(error) => break (id, error),
        }
        assert!(confirmed.len() < 100, "the disk never fills");
    };
    let ClientError::Reported { code: ErrorCode::StoreFailed, message } = error else { panic!("{error}") };
    assert!(disk.is_none() || message.contains("disk is full"), "{message}");
    while mission.device("nef-1").next().await.is_ok() {}
    assert!(!mission.device("nef-1").replica(record).unwrap().entries().contains_key(&unconfirmed));

    confirmed.sort();
    let reads = count_reads(&server, record).await;
    fetch_without_room(&server, record, &confirmed).await;

    set_room(&server, disk, true);
    until("the fetch is logged", async || (count_reads(&server, record).await > reads).then_some(())).await;
    until("it is ready", async || (server.anonymous().get("//readyz").await.status == 200).then_some(()))
        .await;
    assert_eq!(
        Vec::from_iter(stored_entries(&server, "rtw-1", record).await.entries().into_keys()),
        confirmed
    );
    mission.converge().await;
    server.kill();
    server.resume();
    let stored = stored_entries(&server, "rtw-1", record).await.entries();
    assert!(stored.contains_key(&unconfirmed) && stored.len() == confirmed.len() + 1);
    assert!(server.command(&["verify"]).status().unwrap().success());
}

#[tokio::test]
async fn a_full_disk_gives_an_error_and_no_confirmation_until_there_is_room_again() {
    let folder = tempfile::tempdir().unwrap();
    match SmallDisk::mount(folder.path()) {
        Some(disk) => {
            let launch = Launch { data: Some(folder.path().join("data")), ..Launch::demo_on_sqlite() };
            fill_and_recover(launch.start(), Some(&disk)).await;
        }
        None => println!("no small disk can be mounted, so only the limit on file size is tried"),
    }
    // Without the trap, the limit would end the process instead of failing its writes.
    let wrapper = ["sh", "-c", "trap '' XFSZ; exec \"$@\"", "sh"].map(String::from).into();
    fill_and_recover(Launch { wrapper, ..Launch::demo_on_sqlite() }.start(), None).await;
}
