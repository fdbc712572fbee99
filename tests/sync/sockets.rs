//! Who gets a socket, and what it hears as memberships and records change.

use rendezvous_client_core::{
    client::{ClientError, Socket},
    sync::{Body, ErrorCode, Heard},
};
use rendezvous_tests::{
    Launch, Server,
    missions::{Mission, script},
};
use serde_json::json;
use tokio_tungstenite::tungstenite::client::IntoClientRequest;

use crate::{crafting::*, wire::*};

#[tokio::test]
async fn the_socket_needs_a_ticket_and_a_known_origin() {
    let server = Launch::demo().args(&["--origin", "https://proxy.example"]).start();
    let status = async |url: &str, origin: Option<&str>| {
        let mut request = url.into_client_request().unwrap();
        request.headers_mut().extend(origin.map(|origin| (reqwest::header::ORIGIN, origin.parse().unwrap())));
        match Socket::connect(request).await {
            Ok(_) => 101,
            Err(ClientError::Problem { status, .. }) => status,
            Err(error) => panic!("{error}"),
        }
    };
    let url = server.api("rtw-1").socket_url().await.unwrap();
    let (bare, ticket) = url.split_once("?ticket=").unwrap();
    assert_eq!(status(bare, None).await, 401);
    assert_eq!(status(&format!("{bare}?ticket={}", server.token("rtw-1")), None).await, 401);
    for (origin, expected) in [
        (server.url.as_str(), 101),
        ("https://proxy.example", 101),
        ("https://other.example", 403),
        ("null", 403),
    ] {
        assert_eq!(status(&url, Some(origin)).await, expected, "{origin}");
    }
    assert!(!server.log().contains(ticket));
}

#[tokio::test]
async fn an_entry_reaches_the_other_crew_without_being_asked_for() {
    let server = Server::demo();
    let mut mission = Mission::start(&server, ["nef-1", "rtw-1"]);
    let record = mission.record;
    mission.converge().await;
    mission.device("rtw-1").write_raw(record, &[("live", "{}")]).unwrap();
    mission.sync("rtw-1").await;
    receive(mission.device("nef-1"), record, "live").await;

    let log = server.client("office").get(&format!("/records/{record}/audit")).await.ok();
    let writers: Vec<_> = log.as_array().unwrap().iter().filter(|row| row["action"] == "write").collect();
    assert_eq!(writers.iter().map(|row| &row["unit"]).collect::<Vec<_>>(), ["rtw-1"]);
}

#[tokio::test]
async fn a_unit_that_is_no_member_gets_and_gives_nothing_until_it_joins() {
    let server = Server::demo();
    let mut mission = Mission::start(&server, ["rtw-1"]);
    let record = mission.record;
    mission.device("rtw-1").write_raw(record, &[("theirs", "{}")]).unwrap();
    mission.sync("rtw-1").await;

    let mut stranger = Wire::join(&server.api("rtw-2")).await;
    let change = put(&mut document(1), "smuggled", "{}");
    stranger.send(Body::Request { document: record, data: message(&[], &[]) }).await;
    stranger.send(Body::Sync { document: record, data: message(&[], &[&change]) }).await;
    stranger.send(Body::Ephemeral { document: record, session: "s".into(), count: 1, data: vec![0] }).await;
    assert_eq!(stranger.drain().await, vec![Body::Unavailable { document: record }; 2]);

    let mut early = server.device("nef-1");
    early.follow(record);
    early.write_raw(record, &[("early", "{}")]).unwrap();
    assert!(matches!(early.sync().await, Err(ClientError::Unavailable(_))));
    early.api.join(&mission.code).await.unwrap();
    receive(&mut early, record, "theirs").await;
    assert_eq!(early.replica(record).unwrap().confirmed_entries(), ["early", "theirs"]);
    assert_eq!(stranger.drain().await, []);
}

#[tokio::test]
async fn a_unit_that_leaves_hears_no_more() {
    let server = Server::demo();
    let mut mission = Mission::start(&server, ["nef-1", "rtw-1"]);
    let record = mission.record;
    mission.converge().await;
    let mut leaving = Wire::join(&server.api("nef-1")).await;
    leaving.exchange(record, message(&[], &[])).await;

    server.client("nef-1").post(&format!("/records/{record}/departure"), json!({})).await.ok();
    mission.write("rtw-1", json!({ "patient/Geschlecht": "01" }));
    mission.sync("rtw-1").await;
    assert_eq!(leaving.drain().await, [Body::Unavailable { document: record }]);
}

#[tokio::test]
async fn a_link_opens_the_other_document_and_taking_it_back_closes_it() {
    let server = Server::demo();
    let [mut ours, mut theirs] = ["rtw-1", "nef-1"].map(|unit| Mission::start(&server, [unit]));
    let (own, other) = (ours.record, theirs.record);
    theirs.device("nef-1").write_raw(other, &[("theirs", "{}")]).unwrap();
    ours.converge().await;
    theirs.converge().await;

    server.client("nef-1").post(&format!("/records/{other}/links"), json!({ "code": ours.code })).await.ok();
    let device = ours.device("rtw-1");
    hear(device, |heard| *heard == Heard::Notice(Some(own))).await;
    device.follow(other);
    receive(device, other, "theirs").await;

    let reason = json!({ "reason": "Zwei Patienten" });
    server.client("office").delete(&format!("/records/{other}/links/{own}"), reason).await.ok();
    hear(device, |heard| *heard == Heard::Unavailable(other)).await;
}

#[tokio::test]
async fn what_the_office_writes_is_relayed_and_what_it_erases_stays_erased() {
    let server = Server::demo();
    let mut mission = Mission::played(&server, &script("false-alarm")).await;
    let (record, office) = (mission.record, server.client("office"));
    let entries =
        json!({ "entries": [{ "path": "patient/Einsatzort", "value": "01" }], "reason": "Nachgefragt" });
    office.post(&format!("/records/{record}/entries"), entries).await.ok();
    let device = mission.device("rtw-1");
    while device.record(&[record]).text("patient/Einsatzort") != Some("01") {
        device.next().await.unwrap();
    }

    office.delete(&format!("/records/{record}"), json!({ "reason": "Testeinsatz" })).await.ok();
    hear(device, |heard| *heard == Heard::Unavailable(record)).await;
    let mut again = Wire::join(&server.api("rtw-1")).await;
    again
        .send(Body::Sync { document: record, data: message(&[], &[&device.replica(record).unwrap().save()]) })
        .await;
    assert_eq!(again.drain().await, [Body::Unavailable { document: record }]);
    office.get(&format!("/records/{record}")).await.problem(404, "unknown-record");
}

#[tokio::test]
async fn a_signature_sends_the_other_crew_a_notice() {
    let server = Server::demo();
    let mut mission = Mission::played(&server, &script("stemi")).await;
    let record = mission.record;
    mission.sync("nef-1").await;
    mission.sign("rtw-1").await;
    hear(mission.device("nef-1"), |heard| *heard == Heard::Notice(Some(record))).await;
}

#[tokio::test]
async fn an_ephemeral_message_goes_to_the_others_once_and_under_its_senders_name() {
    let server = Server::demo();
    let mut mission = Mission::start(&server, ["nef-1", "rtw-1"]);
    let document = mission.record;
    mission.converge().await;
    let mut sender = Wire::join(&server.api("rtw-1")).await;
    sender.exchange(document, message(&[], &[])).await;

    let ephemeral = |count| Body::Ephemeral { document, session: "s".into(), count, data: vec![count as u8] };
    sender.0.send(ephemeral(1).encode("somebody-else", "")).await.unwrap();
    sender.send(ephemeral(2)).await;
    let heard = hear(mission.device("nef-1"), |heard| matches!(heard, Heard::Ephemeral { .. })).await;
    assert_eq!(heard, Heard::Ephemeral { document, sender: "raw".into(), data: vec![2] });
    assert_eq!(sender.drain().await, []);
}

#[tokio::test]
async fn a_request_for_an_empty_record_is_told_so_and_gets_the_first_entry() {
    let server = Server::demo();
    let mut mission = Mission::start(&server, ["nef-1", "rtw-1"]);
    let document = mission.record;
    mission.converge().await;
    let mut asking = Wire::join(&server.api("nef-1")).await;
    asking.send(Body::Request { document, data: message(&[], &[]) }).await;
    assert_eq!(asking.drain().await, [Body::Unavailable { document }]);

    mission.write("rtw-1", json!({ "patient/Geschlecht": "01" }));
    mission.sync("rtw-1").await;
    assert!(matches!(asking.next().await, Some(Body::Sync { .. })));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_shutdown_tells_each_device_and_ends_cleanly() {
    let mut server = Server::demo();
    let mut wire = Wire::join(&server.api("rtw-1")).await;
    let closed = tokio::spawn(async move { wire.closed_with().await });
    assert!(server.stop().success());
    assert_eq!(closed.await.unwrap(), Some(ErrorCode::ShuttingDown));
}
