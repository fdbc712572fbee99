//! Every store that a release has written must open whole, on either database.
//!
//! A release with new migrations adds a folder to `tests/fixtures/stores`, and changes none:
//! `cargo test --workspace --test server write_the_present_format -- --ignored`

use std::{
    fs,
    path::{Path, PathBuf},
};

use rendezvous_client_core::{
    JoinCode,
    client::{Api, Device},
};
use rendezvous_server::store::Store;
use rendezvous_tests::{Launch, Server, rendezvous, repository};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{
    backups::assert_prints,
    crew::{Crew, finalized, glucose_at, two_crews},
};

fn fixtures() -> PathBuf {
    repository().join("tests/fixtures/stores")
}

fn present_format() -> String {
    format!("format-{}", Store::in_memory().unwrap().read(|tx| tx.format()).unwrap())
}

/// A server on a copy of the fixture's store, with its data folder.
pub fn started_on(fixture: &Path) -> (Server, TempDir) {
    let data = tempfile::tempdir().unwrap();
    let launch = Launch { data: Some(data.path().to_owned()), ..Launch::demo() };
    fs::copy(fixture.join("access.json"), data.path().join("access.json")).unwrap();
    if let Some(url) = &launch.database {
        let mut restore = rendezvous();
        restore.arg("restore").arg(fixture.join("rendezvous.sqlite")).args(["--database", url, "--data"]);
        assert_prints(restore.arg(data.path()), 0, "Everything is in order");
    } else {
        fs::copy(fixture.join("rendezvous.sqlite"), data.path().join("rendezvous.sqlite")).unwrap();
    }
    (launch.start(), data)
}

/// What the office sees of a record, as far as no later release may change it.
async fn describe(server: &Server, code: &JoinCode) -> Value {
    let (office, path) = (server.client("office"), format!("/records/{}", code.document_id()));
    let contents = office.get(&format!("{path}/entries")).await.ok();
    let mut exports = Vec::new();
    for listed in office.get(&format!("{path}/revisions")).await.ok().as_array().unwrap() {
        exports.push(office.get(&format!("{path}/revisions/{}", listed["revision"])).await.text);
    }
    let status = &contents["status"];
    json!({
        "code": code, "state": status["state"], "heads": status["heads"], "documents": status["documents"],
        "entries": contents["entries"].as_array().unwrap().len(), "exports": exports,
        "questions": office.get(&format!("{path}/questions")).await.ok().as_array().unwrap().len(),
    })
}

#[tokio::test]
async fn every_released_store_opens_whole_and_syncs() {
    assert!(fixtures().join(present_format()).is_dir(), "add a fixture of {}", present_format());
    for fixture in fs::read_dir(fixtures()).unwrap().map(|entry| entry.unwrap().path()) {
        let (server, _data) = started_on(&fixture);
        assert_prints(&mut server.command(&["verify"]), 0, "Everything is in order");

        // The fixture's own devices have long expired.
        let offer = server
            .client("office")
            .post("/vehicles/rtw-1/enrolment-code", json!({ "name": "Neu" }))
            .await
            .ok();
        let enrolled = server.anonymous().post("/enrolments", json!({ "code": offer["code"] })).await.ok();
        let mut device = Device::new(Api::new(&server.url, enrolled["token"].as_str().unwrap()).unwrap());
        let expected: Vec<Value> =
            serde_json::from_slice(&fs::read(fixture.join("records.json")).unwrap()).unwrap();
        assert_eq!(expected.len(), 3);
        for record in expected {
            let code: JoinCode = serde_json::from_value(record["code"].clone()).unwrap();
            assert_eq!(describe(&server, &code).await, record);
            let id = device.open(&code);
            device.sync().await.unwrap();
            let heads = device.heads(id).unwrap();
            assert!(
                !heads.is_empty()
                    && heads.iter().all(|head| record["heads"].to_string().contains(&head.to_string()))
            );
        }
    }
}

#[tokio::test]
#[ignore = "writes a fixture"]
async fn write_the_present_format() {
    let server = Launch::demo_on_sqlite().start();
    let office = server.client("office");

    let (mut revised, mut nef) = finalized(&server).await;
    let delivery = json!({ "projekt_id": "90002", "month": "2025-12", "channel": "download", "allow_provisional": true });
    office.post("/registry/deliveries", delivery).await.ok();
    revised.write("patient/Geschlecht", json!("01"));
    for crew in [&mut revised, &mut nef] {
        crew.sync().await;
        crew.sign().await;
    }
    let (mut amended, _) = finalized(&server).await;
    amended.write("event/late", glucose_at("23:59"));
    amended.sync().await;
    let ((mut open, _), mut linked) = (two_crews(&server).await, Crew::start(&server, "rtw-2"));
    linked.write("patient/Geschlecht", json!("01"));
    linked.sync().await;
    linked.post("/links", json!({ "code": open.code })).await.ok();
    office.post(&open.path("/questions"), json!({ "unit": "rtw-1", "text": "Geschlecht?" })).await.ok();
    open.write("patient/NummerZK", json!("000001234"));
    open.sync().await;
    let arrival = json!({ "hospital": "klinikum", "arrival_at": jiff::Timestamp::now() });
    open.http.put(&open.path("/pre-notification"), arrival).await.ok();
    let alarm = json!({ "keyword": "A1-REA", "address": "Musterweg 1", "called_at": jiff::Timestamp::now() });
    server.client("dispatch").put("/dispatch/missions/1", alarm).await.ok();

    let mut records = Vec::new();
    for crew in [revised, amended, open] {
        records.push(describe(&server, &crew.code).await);
    }
    let folder = fixtures().join(present_format());
    fs::create_dir_all(fixtures())
        .and_then(|()| fs::create_dir(&folder))
        .expect("a fixture is never replaced");
    assert_prints(
        server.command(&["backup"]).arg(folder.join("rendezvous.sqlite")),
        0,
        "Everything is in order",
    );
    fs::copy(server.data.join("access.json"), folder.join("access.json")).unwrap();
    fs::write(folder.join("records.json"), format!("{:#}\n", json!(records))).unwrap();
}
