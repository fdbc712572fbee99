//! Seeded mutation of real frames. Set FUZZ_ROUNDS for a longer run.

use automerge::{Automerge, Change};
use rendezvous_client_core::{
    ids::DocumentId,
    sync::{BadFrame, Body, ChangeGraph, ErrorCode, Frame, Subscription},
};
use rendezvous_server::sync::Incoming;

use crate::crafting::*;

const DOCUMENT: DocumentId = DocumentId::from_bytes([7; 16]);

fn rounds() -> u64 {
    std::env::var("FUZZ_ROUNDS").map_or(20_000, |rounds| rounds.parse().unwrap())
}

fn mutate(bytes: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for _ in 0..random.usize(1..4) {
        let Some(at) = random.choice(0..bytes.len()) else { break };
        match random.u8(0..7) {
            0 => bytes[at] ^= 1 << random.u8(0..8),
            1 => bytes[at] = random.u8(..),
            2 => bytes[at] = [0, 1, 0x7f, 0x80, 0xff, 0x5b, 0x9f, 0xbf][random.usize(0..8)],
            3 => bytes[at] = bytes[at].wrapping_add(1),
            4 => drop(bytes.remove(at)),
            5 => drop(bytes.splice(at..at, leb128(u64::MAX >> random.u32(0..64)))),
            _ => bytes.truncate(at),
        }
    }
    bytes
}

fn bodies() -> Vec<Body> {
    let mut document = document(1);
    let change = put(&mut document, "entry", "{}");
    vec![
        Body::Join { speaks_version_1: true, extended: true },
        Body::Join { speaks_version_1: false, extended: false },
        Body::Peer { storage_id: "store".into() },
        Body::Request { document: DOCUMENT, data: message(&[], &[]) },
        Body::Sync { document: DOCUMENT, data: message(&document.get_heads(), &[&change]) },
        Body::Unavailable { document: DOCUMENT },
        Body::Ephemeral { document: DOCUMENT, session: "session".into(), count: 3, data: vec![0xf6] },
        Body::Error { code: ErrorCode::ChangeRefused, message: "why".into(), document: Some(DOCUMENT) },
        Body::Notice { document: None },
        Body::Ping,
        Body::Pong,
    ]
}

#[test]
fn every_frame_reads_back_as_it_was_written() {
    for body in bodies() {
        assert_eq!(
            Frame::decode(&body.encode("a", "b")),
            Ok(Frame { sender: "a".into(), target: "b".into(), body })
        );
    }
}

#[test]
fn a_frame_with_the_habits_of_javascript_is_read() {
    let text = |text: &str| [&[0x60 + text.len() as u8], text.as_bytes()].concat();
    let (long_map_header, undefined, float_one) =
        (|length| vec![0xb9, 0, length], vec![0xf7], vec![0xf9, 0x3c, 0]);
    let metadata = [long_map_header(2), text("storageId"), undefined, text("rendezvous"), float_one].concat();
    let join = [
        long_map_header(3),
        text("type"),
        text("join"),
        text("senderId"),
        text("js"),
        text("peerMetadata"),
        metadata,
    ];
    assert_eq!(
        Frame::decode(&join.concat()).unwrap().body,
        Body::Join { speaks_version_1: true, extended: true }
    );
}

#[test]
fn deep_nesting_and_huge_lengths_are_bad_frames() {
    let field = [0xa1, 0x61, b'x'];
    for value in [vec![0x81; 100_000], vec![0xc0; 100_000], [&[0x5b][..], &[0xff; 8]].concat()] {
        assert_eq!(Frame::decode(&[&field[..], &value].concat()), Err(BadFrame::NotAFrame));
    }
}

#[test]
fn no_damaged_frame_makes_the_server_panic() {
    let frames: Vec<_> = bodies().iter().map(|body| body.encode("peer", "server")).collect();
    let mut faults = 0;
    for seed in 0..rounds() {
        let random = &mut fastrand::Rng::with_seed(seed);
        match Incoming::read(&mutate(&frames[random.usize(..frames.len())], random)) {
            Incoming::Sync { message, .. } => {
                let (mut subscription, mut graph) = (Subscription::default(), ChangeGraph::default());
                subscription.receive(&mut graph, message);
                subscription.reply(&graph).unwrap().encode(Vec::new());
            }
            Incoming::Fault(_) => faults += 1,
            _ => {}
        }
    }
    assert!(faults > rounds() / 2 && faults < rounds());
}

#[test]
fn whatever_survives_damage_to_a_change_or_a_document_loads_in_automerge() {
    let mut source = document(1);
    let first = put(&mut source, "a", r#"{"value":"1"}"#);
    let mut other = source.fork().with_actor(automerge::ActorId::from([2; 16]));
    let second = put(&mut source, "b", r#"{"value":"2"}"#);
    put(&mut other, "c", r#"{"value":"3"}"#);
    source.merge(&mut other).unwrap();
    put(&mut source, "d", &"long ".repeat(60));
    let body_of = |chunk: &[u8]| chunk[10 + usize::from(chunk[9] >= 0x80)..].to_vec();
    let bundle = source.bundle(source.get_changes(&[])[1..].iter().map(Change::hash)).unwrap();
    let samples = [(1, &first[..]), (1, &second), (0, &source.save()), (3, bundle.bytes())]
        .map(|(kind, chunk)| (kind, body_of(chunk)));

    let mut survivors = 0;
    for seed in 0..rounds() {
        let random = &mut fastrand::Rng::with_seed(seed);
        let (kind, body) = &samples[random.usize(..samples.len())];
        let (mut graph, mut document) = (ChangeGraph::default(), Automerge::new());
        for change in check(&[&first, &chunk(*kind, &mutate(body, random))]).changes {
            if graph.admit(&change).is_ok() && graph.contains(&change.hash()) {
                document.apply_changes([Change::from_bytes(change.bytes().to_vec()).unwrap()]).unwrap();
            }
        }
        if graph.end() > 1 {
            survivors += 1;
            assert_eq!(Automerge::load(&document.save()).unwrap().get_heads(), graph.heads(), "seed {seed}");
        }
    }
    assert!(survivors > 0);
}
