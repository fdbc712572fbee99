//! Damaged and forbidden data, sent to the real server.

use automerge::{
    ObjType, ROOT,
    sync::{BloomFilter, Have, Message},
    transaction::Transactable,
};
use rendezvous_client_core::sync::{Body, ErrorCode, Heard, Replica};
use rendezvous_tests::{Server, missions::Mission};
use serde_json::json;

use crate::{crafting::*, wire::*};

#[tokio::test]
async fn after_every_flipped_bit_the_record_stays_readable_and_others_go_on() {
    let server = Server::demo();
    let mut mission = Mission::start(&server, ["nef-1", "rtw-1"]);
    mission.converge().await;
    let mut wire = Wire::join(&server.api("rtw-1")).await;
    let change = put(&mut document(1), "entry", "{}");

    let mut refused = 0;
    for bit in 64..change.len() * 8 {
        let (_, error) = wire.exchange(mission.record, message(&[], &[&reseal(flip(&change, bit))])).await;
        refused += usize::from(error == Some(ErrorCode::ChangeRefused));
    }
    assert!(refused > 150, "only {refused} refused");

    mission.write("nef-1", json!({ "patient/Geschlecht": "01" }));
    mission.converge().await;
    let (record, heads) = (mission.record, mission.status().await["heads"].clone());
    let saved = mission.device("rtw-1").replica(record).unwrap().save();
    let loaded = Replica::load(&saved, [9; 16].into()).unwrap();
    assert_eq!(json!(loaded.heads().iter().map(ToString::to_string).collect::<Vec<_>>()), heads);
    assert_eq!(mission.device("rtw-1").record(&[record]).text("patient/Geschlecht"), Some("01"));
}

#[tokio::test]
async fn a_bloom_filter_without_bits_or_with_billions_of_probes_does_no_harm() {
    let server = Server::demo();
    let mut mission = Mission::start(&server, ["rtw-1"]);
    mission.write("rtw-1", json!({ "patient/Geschlecht": "01" }));
    mission.sync("rtw-1").await;

    for filter in [vec![1, 0, 7], [&[1, 8], &leb128(u32::MAX.into())[..], &[0xff]].concat()] {
        let have = vec![Have { last_sync: vec![], bloom: BloomFilter::try_from(&filter[..]).unwrap() }];
        let opening = Message { have, ..Message::decode(&message(&[], &[])).unwrap() };
        let (reply, error) =
            Wire::join(&server.api("rtw-1")).await.exchange(mission.record, opening.encode()).await;
        assert_eq!((reply.unwrap().changes.len(), error), (1, None));
    }
}

#[tokio::test]
async fn a_small_document_that_expands_is_refused_and_an_honest_one_is_taken() {
    let server = Server::demo();
    let api = server.api("rtw-1");
    let (record, mut wire) = (shared_record(&[&api]).await, Wire::join(&api).await);
    let (reply, error) = wire.exchange(record, message(&[], &[&small_document_that_expands()])).await;
    assert_eq!((reply.unwrap().heads, error), (vec![], Some(ErrorCode::ChangeRefused)));

    let mut honest = document(1);
    (0..50).for_each(|index| drop(put(&mut honest, &format!("e{index}"), "{}")));
    let (reply, error) = wire.exchange(record, message(&honest.get_heads(), &[&honest.save()])).await;
    assert_eq!((reply.unwrap().heads, error), (honest.get_heads(), None));
}

#[tokio::test]
async fn of_a_message_with_a_damaged_tail_only_what_was_stored_is_confirmed() {
    let mut server = Server::demo();
    let api = server.api("rtw-1");
    let (record, mut wire, mut document) =
        (shared_record(&[&api]).await, Wire::join(&api).await, document(1));
    let whole = put(&mut document, "whole", "{}");
    let stored = document.get_heads();
    let cut = put(&mut document, "cut", "{}");

    let item = [&whole[..], &cut[..cut.len() - 3]].concat();
    let (reply, error) = wire.exchange(record, message(&document.get_heads(), &[&item])).await;
    assert_eq!((&reply.unwrap().heads, error), (&stored, Some(ErrorCode::ChangeRefused)));
    server.kill();
    server.resume();
    assert_eq!(api.status(record).await.unwrap()["heads"], json!([stored[0].to_string()]));
}

#[tokio::test]
async fn a_device_recovers_from_a_refusal_and_the_office_sees_what_was_refused() {
    let server = Server::demo();
    let mut mission = Mission::start(&server, ["nef-1", "rtw-1"]);
    let record = mission.record;
    mission.device("nef-1").write_raw(record, &[("clash", "theirs")]).unwrap();
    mission.sync("nef-1").await;
    let mut spoilt = document(1);
    put(&mut spoilt, "before", "{}");
    put(&mut spoilt, "clash", "ours");
    commit(&mut spoilt, |tx| drop(tx.put_object(ROOT, "text", ObjType::Text).unwrap()));
    put(&mut spoilt, "after", "{}");

    for _ in 0..2 {
        let device = mission.device("rtw-1");
        device.insert(record, Replica::from(spoilt.clone()));
        device.connect().await.unwrap();
        hear(device, |heard| matches!(heard, Heard::Refused { .. })).await;
        device.sync().await.unwrap();
        let replica = device.replica(record).unwrap();
        assert_eq!(replica.confirmed_entries(), ["after", "before", "clash"]);
        assert_eq!(Vec::from_iter(replica.set_aside().keys()), ["clash", "text"]);
    }
    receive(mission.device("nef-1"), record, "after").await;

    let path = format!("/records/{record}/refused-changes");
    let kept = server.client("office").get(&path).await.ok();
    let mut kept = kept.as_array().unwrap().clone();
    kept.sort_by_key(|change| change["reason"].to_string());
    assert_eq!(kept.len(), 2, "{kept:?}");
    assert!(kept[0]["reason"].as_str().unwrap().contains("Text"));
    assert_eq!((&kept[1]["unit"], &kept[1]["entries"]), (&json!("rtw-1"), &json!(["ours"])));
    server.client("rtw-1").get(&path).await.problem(403, "forbidden");
}

#[tokio::test]
async fn two_tabs_with_one_actor_both_keep_their_entries() {
    let server = Server::demo();
    let mut mission = Mission::start(&server, ["nef-1", "rtw-1"]);
    let record = mission.record;
    for unit in ["nef-1", "rtw-1"] {
        mission.device(unit).insert(record, Replica::new([1; 16].into()));
        mission.device(unit).write_raw(record, &[(unit, "{}")]).unwrap();
    }
    mission.converge().await;
    assert_eq!(mission.device("nef-1").replica(record).unwrap().confirmed_entries(), ["nef-1", "rtw-1"]);
}

#[tokio::test]
async fn an_entry_that_cannot_be_read_is_kept_and_reported_and_sync_goes_on() {
    let server = Server::demo();
    let mut mission = Mission::start(&server, ["nef-1", "rtw-1"]);
    let (record, mut odd) = (mission.record, document(1));
    put(&mut odd, "not-json", "{");
    commit(&mut odd, |tx| tx.put(ROOT, "a-number", 7).unwrap());
    put(&mut odd, "no id\0", "{}");
    mission.device("rtw-1").insert(record, odd.into());
    mission.write("rtw-1", json!({ "patient/Geschlecht": "02" }));
    mission.converge().await;

    assert_eq!(mission.status().await["unreadable"].as_array().unwrap().len(), 3);
    assert_eq!(mission.device("nef-1").record(&[record]).text("patient/Geschlecht"), Some("02"));
}

#[tokio::test]
async fn a_frame_that_cannot_be_read_ends_the_connection_with_its_cause() {
    let server = Server::demo();
    let api = server.api("rtw-1");
    let document = shared_record(&[&api]).await;
    let cases = [
        (Vec::new(), ErrorCode::BadFrame),
        (b"{\"type\":\"join\"}".to_vec(), ErrorCode::BadFrame),
        (Body::Sync { document, data: vec![0x42, 0xff] }.encode("raw", ""), ErrorCode::BadFrame),
        (
            Body::Join { speaks_version_1: false, extended: false }.encode("raw", ""),
            ErrorCode::UnsupportedVersion,
        ),
    ];
    for (frame, code) in cases {
        let mut wire = Wire::join(&api).await;
        wire.0.send(frame).await.unwrap();
        assert_eq!(wire.closed_with().await, Some(code));
    }

    let url = api.socket_url().await.unwrap();
    let mut not_joined = Wire(rendezvous_client_core::client::Socket::connect(url).await.unwrap());
    not_joined.send(Body::Sync { document, data: message(&[], &[]) }).await;
    assert_eq!(not_joined.closed_with().await, Some(ErrorCode::BadFrame));
}
