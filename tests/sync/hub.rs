//! The hub on its own, where a test decides the time and what shares a transaction.

use jiff::{SignedDuration, Timestamp};
use rendezvous_client_core::{
    DocumentId,
    client::new_join_code,
    sync::{Body, ChangeGraph, ErrorCode, Frame, limits::ENTRY_BYTES},
};
use rendezvous_server::{
    App,
    access::{Device, devices},
    demo, records,
    settings::Settings,
    store::{CommitFault, Store, changes::ChangeRow},
    sync::{ConnectionId, Event, Hub, Incoming, limits::ORPHAN_BYTES},
};

use crate::crafting::*;

struct Node {
    app: App,
    hub: Hub,
    device: Device,
    now: Timestamp,
}

impl Node {
    /// With connections 0 and 1, both of `rtw-1`.
    fn new() -> Self {
        let app = App::new(Store::in_memory().unwrap(), Settings::default());
        app.write_blocking(|tx, _| demo::install(tx, false)).unwrap();
        let (device, _) =
            app.write_blocking(|tx, cx| devices::add(tx, cx, &"rtw-1".parse().unwrap(), "")).unwrap();
        let (mut hub, now) = (Hub::new(&app.store).unwrap(), "2026-03-10T09:00:00Z".parse().unwrap());
        for connection in [0, 1].map(ConnectionId) {
            let connected =
                Event::Connected { connection, device: device.id.clone(), unit: device.unit.clone() };
            let frame = Incoming::Join { peer_id: "peer".to_owned(), extended: false };
            hub.step(vec![connected, Event::Frame { connection, frame }], &app.store, now);
        }
        Self { app, hub, device, now }
    }

    fn record(&self) -> DocumentId {
        self.app
            .write_blocking(|tx, cx| records::join(tx, cx, &self.device, &new_join_code(), None))
            .unwrap()
            .id
    }

    /// Handles these frames in one batch, and answers what each connection is sent.
    fn step<const N: usize>(&mut self, frames: [(u64, Body); N]) -> Vec<(u64, Body)> {
        use rendezvous_server::sync::Effect::{Close, Send};
        let event = |(id, body): (u64, Body)| Event::Frame {
            connection: ConnectionId(id),
            frame: Incoming::read(&body.encode("peer", "")),
        };
        let effects = self.hub.step(frames.map(event).into(), &self.app.store, self.now).into_iter();
        effects
            .map(|(Send(id, frame) | Close(id, frame))| (id.0, Frame::decode(&frame).unwrap().body))
            .collect()
    }

    fn wait(&mut self, seconds: i64) {
        for _ in 0..seconds {
            self.now += SignedDuration::from_secs(1);
            self.hub.upkeep(&self.app.store, self.now);
        }
    }

    fn last_synced(&self, record: DocumentId) -> Option<Timestamp> {
        self.app.store.read(|tx| tx.members(record)).unwrap()[0].last_synced
    }
}

fn sync(document: DocumentId, items: &[&[u8]]) -> Body {
    Body::Sync { document, data: message(&[], items) }
}

fn codes(sent: &[(u64, Body)]) -> Vec<(u64, Option<ErrorCode>)> {
    sent.iter()
        .map(|(id, body)| (*id, if let Body::Error { code, .. } = body { Some(*code) } else { None }))
        .collect()
}

#[test]
fn last_synced_is_the_last_contact_and_does_not_run_on_while_a_device_is_silent() {
    let mut node = Node::new();
    let record = node.record();
    node.step([(0, sync(record, &[]))]);
    assert_eq!(node.last_synced(record), Some(node.now));

    node.wait(45);
    node.step([(0, Body::Ping)]);
    let pinged = node.now;
    node.wait(100);
    assert_eq!(node.last_synced(record), Some(pinged));
}

#[test]
fn a_document_leaves_memory_a_while_after_its_last_device_and_comes_back_whole() {
    let mut node = Node::new();
    let (record, change) = (node.record(), put(&mut document(1), "entry", "{}"));
    node.step([(0, sync(record, &[&change]))]);
    node.wait(30);
    assert_eq!(node.hub.stats().documents, 1);
    node.hub.step(vec![Event::Disconnected { connection: ConnectionId(0) }], &node.app.store, node.now);
    node.wait(30);
    assert_eq!(node.hub.stats().documents, 0);

    let rewriting = put(&mut document(2), "entry", "other");
    assert_eq!(
        codes(&node.step([(1, sync(record, &[&rewriting]))])),
        [(1, Some(ErrorCode::ChangeRefused)), (1, None)]
    );
}

#[test]
fn a_failed_commit_confirms_nothing_and_closes_only_the_connections_concerned() {
    let mut node = Node::new();
    let (written, other) = (node.record(), node.record());
    node.step([(0, sync(written, &[])), (1, sync(other, &[]))]);

    node.app.store.fail_next_commit(Some(CommitFault::Before));
    let sent = node.step([(0, sync(written, &[&put(&mut document(1), "entry", "{}")]))]);
    assert_eq!(codes(&sent), [(0, Some(ErrorCode::StoreFailed))]);
    let [(1, Body::Sync { data, .. })] = &node.step([(1, sync(written, &[]))])[..] else {
        panic!("no answer")
    };
    assert_eq!(automerge::sync::Message::decode(data).unwrap().heads, []);
}

#[test]
fn a_document_that_is_damaged_in_the_store_is_not_served_and_stops_no_other() {
    let mut node = Node::new();
    let (damaged, sound) = (node.record(), node.record());
    let bytes = flip(&put(&mut document(1), "entry", "{}"), 200);
    let row = ChangeRow { position: 0, device: None, unit: None, at: node.now, bytes };
    node.app.store.write(|tx| tx.add_changes(damaged, &row)).unwrap();

    let sent = node.step([(0, sync(damaged, &[])), (1, sync(sound, &[]))]);
    assert_eq!(codes(&sent), [(0, Some(ErrorCode::StoreFailed)), (1, None)]);
}

#[test]
fn orphans_cannot_pile_up() {
    let mut node = Node::new();
    let entry = "x".repeat(ENTRY_BYTES);
    let orphans = |actor: u8| {
        let mut graph = ChangeGraph::default();
        let changes = (0..=ORPHAN_BYTES / ENTRY_BYTES / 2 + 1).map(|index| {
            graph.append(&[actor; 16].into(), &[(&index.to_string(), &entry)]).unwrap().bytes().to_vec()
        });
        changes.skip(1).collect::<Vec<_>>().concat()
    };
    let record = node.record();
    assert_eq!(codes(&node.step([(0, sync(record, &[&orphans(1)]))])), [(0, None)]);
    assert_eq!(
        codes(&node.step([(0, sync(record, &[&orphans(2)]))])),
        [(0, None), (0, Some(ErrorCode::StartOver))]
    );
}
