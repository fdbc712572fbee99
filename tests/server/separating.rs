//! What was decided between two records lapses with their link.

use rendezvous_client_core::client::new_entry_id;
use rendezvous_tests::{Server, until};
use serde_json::{Value, json};

use crate::{
    backups::assert_prints,
    crew::{Crew, finalized, glucose_at},
};

const NAME: &str = "patient/family-name";
const BIRTH: &str = "patient/Geburtsdatum";

/// Mr Albers with the RTW and Ms Zander with the NEF, wrongly linked.
async fn linked(server: &Server) -> (Crew, Crew) {
    let (mut rtw, mut nef) = (Crew::start(server, "rtw-1"), Crew::start(server, "nef-1"));
    for (crew, name, birth) in [(&mut rtw, "Albers", "1950-02-03"), (&mut nef, "Zander", "1987-11-22")] {
        crew.write(NAME, json!(name));
        crew.write(BIRTH, json!(birth));
        crew.sync().await;
    }
    rtw.post("/links", json!({ "code": nef.code })).await.ok();
    exchange(&mut rtw, &mut nef).await;
    (rtw, nef)
}

async fn exchange(one: &mut Crew, other: &mut Crew) {
    one.sync().await;
    other.sync().await;
    one.sync().await;
}

async fn unlink(server: &Server, one: &Crew, other: &Crew) {
    let link = one.path(&format!("/links/{}", other.id));
    server.client("office").delete(&link, json!({ "reason": "Zwei Patienten" })).await.ok();
}

/// A tablet that holds all entries of the crew's document, and knows nothing of undoing.
async fn tablet(server: &Server, crew: &Crew) -> Crew {
    let mut tablet = Crew::open(server, crew.unit, &crew.code);
    tablet.sync().await;
    assert_eq!(tablet.record().conflicts(), Vec::<String>::new());
    tablet
}

async fn value(server: &Server, crew: &Crew, path: &str) -> Value {
    json!(tablet(server, crew).await.record().value(path))
}

async fn assert_no_reader_shows(server: &Server, crew: &Crew, texts: &[&str]) {
    for route in ["/summary", "/entries", "/fhir"] {
        let answer = server.client("office").get(&crew.path(route)).await;
        answer.ok();
        assert!(texts.iter().all(|text| !answer.text.contains(text)), "{route}: {}", answer.text);
    }
}

#[tokio::test]
async fn each_record_gets_its_own_identity_back() {
    let server = Server::demo();
    let (mut rtw, mut nef) = linked(&server).await;
    nef.write("patient/given-name", json!("Zoe"));
    nef.write(BIRTH, json!("1950-02-03"));
    exchange(&mut nef, &mut rtw).await;
    rtw.write(NAME, json!("Zander"));
    rtw.write(NAME, json!("Zanders"));
    rtw.write("patient/given-name", json!("Zoey"));
    rtw.write("patient/Geschlecht", json!("01"));
    exchange(&mut rtw, &mut nef).await;
    unlink(&server, &rtw, &nef).await;

    for (crew, own) in [
        (&rtw, json!(["Albers", null, "1950-02-03", "01"])),
        (&nef, json!(["Zander", "Zoe", "1987-11-22", null])),
    ] {
        let record = tablet(&server, crew).await.record();
        assert_eq!(
            json!([NAME, "patient/given-name", BIRTH, "patient/Geschlecht"].map(|path| record.value(path))),
            own
        );
    }
    assert_no_reader_shows(&server, &rtw, &["Zander", "Zoe", "1987"]).await;
    assert_no_reader_shows(&server, &nef, &["Albers", "1950-02", "02.1950"]).await;
    assert_prints(&mut server.command(&["verify"]), 0, "Everything is in order");

    // What the crew says afterwards is its own word, whatever it is.
    let mut again = tablet(&server, &rtw).await;
    again.write(NAME, json!("Zander"));
    again.sync().await;
    server.client("office").get("/work-list").await.ok();
    assert_eq!(value(&server, &rtw, NAME).await, "Zander");
}

#[tokio::test]
async fn corrections_and_merged_doubles_of_the_other_records_events_are_undone() {
    let server = Server::demo();
    let (mut rtw, mut nef) = linked(&server).await;
    let morphine = |dose| json!({ "kind": "drug", "at": "2025-12-31T23:10:00+01:00", "term": "morphin", "dose": dose, "dose_unit": "mg", "route": "iv" });
    nef.write("event/morphine", morphine("30"));
    nef.write("event/sugar-nef", glucose_at("23:30"));
    rtw.write("event/sugar-rtw", glucose_at("23:30"));
    rtw.write("event/slip", glucose_at("21:00"));
    exchange(&mut nef, &mut rtw).await;
    rtw.write("event/morphine", morphine("3"));
    rtw.write("event/sugar-rtw", Value::Null);
    rtw.write("event/slip", Value::Null);
    exchange(&mut rtw, &mut nef).await;
    unlink(&server, &rtw, &nef).await;

    let record = tablet(&server, &rtw).await.record();
    assert_eq!(record.timeline().iter().map(|event| event.id()).collect::<Vec<_>>(), ["sugar-rtw"]);
    assert_eq!(value(&server, &nef, "event/morphine").await, morphine("30"));
    assert_no_reader_shows(&server, &rtw, &["Morphin"]).await;
}

#[tokio::test]
async fn a_dose_that_was_taken_over_from_the_other_records_double_is_given_back() {
    let server = Server::demo();
    let (mut rtw, mut nef) = linked(&server).await;
    let mut without_dose = glucose_at("23:30");
    without_dose["dose"] = json!("");
    rtw.write("event/own", without_dose.clone());
    nef.write("event/theirs", glucose_at("23:30"));
    exchange(&mut nef, &mut rtw).await;
    rtw.sync().await;
    let (record, now) = (rtw.record(), jiff::Timestamp::now());
    for (path, value) in [("event/own", glucose_at("23:30")), ("event/theirs", Value::Null)] {
        let entry = record.entry(path, value, &rtw.unit.parse().unwrap(), "s-2", now);
        rtw.device.write_raw(rtw.id, &[(new_entry_id().as_str(), &entry.to_json())]).unwrap();
    }
    rtw.sync().await;
    unlink(&server, &rtw, &nef).await;
    assert_eq!(value(&server, &rtw, "event/own").await, without_dose);
    assert_eq!(value(&server, &nef, "event/theirs").await, glucose_at("23:30"));
}

#[tokio::test]
async fn a_decision_that_an_offline_tablet_delivers_later_is_undone_too() {
    let server = Server::demo();
    let (mut rtw, nef) = linked(&server).await;
    rtw.device.disconnect();
    rtw.write(NAME, json!("Zander"));
    unlink(&server, &rtw, &nef).await;

    let mut back_online = Crew::open(&server, "rtw-1", &rtw.code);
    for (id, json) in rtw.device.replica(rtw.id).unwrap().entries() {
        back_online.device.write_raw(rtw.id, &[(&id, &json.unwrap())]).unwrap();
    }
    back_online.sync().await;
    until("it is undone", async || (value(&server, &rtw, NAME).await == "Albers").then_some(())).await;
    assert_no_reader_shows(&server, &rtw, &["Zander"]).await;
}

#[tokio::test]
async fn a_decision_holds_again_while_the_records_are_linked_again() {
    let server = Server::demo();
    let (mut rtw, nef) = linked(&server).await;
    rtw.write(NAME, json!("Zander"));
    rtw.write(BIRTH, json!("1987-11-22"));
    rtw.sync().await;
    for _ in 0..2 {
        unlink(&server, &rtw, &nef).await;
        assert_eq!(value(&server, &rtw, NAME).await, "Albers");
        assert_no_reader_shows(&server, &rtw, &["Zander"]).await;
        let link = json!({ "record": nef.id, "reason": "Doch ein Patient" });
        server.client("office").post(&rtw.path("/links"), link).await.ok();
        assert_eq!(value(&server, &nef, NAME).await, "Zander");
        assert_eq!(rtw.status().await["conflicts"], json!([]));
    }
}

#[tokio::test]
async fn a_final_record_in_which_nobody_decided_anything_is_final_again() {
    let server = Server::demo();
    let (rtw, _) = finalized(&server).await;
    let (before, export) = (rtw.status().await, rtw.export().await);
    let mut other = Crew::start(&server, "rtw-2");
    other.write(BIRTH, json!("1987-11-22"));
    other.sync().await;
    let link = json!({ "record": other.id, "reason": "Ein Patient" });
    server.client("office").post(&rtw.path("/links"), link).await.ok();
    other.sync().await;
    other.write(BIRTH, json!("1940-01-01"));
    other.sync().await;
    unlink(&server, &rtw, &other).await;

    let after = rtw.status().await;
    assert_eq!(
        (&after["state"], &after["heads"], rtw.export().await),
        (&json!("final"), &before["heads"], export)
    );
    assert_eq!(value(&server, &other, BIRTH).await, "1987-11-22");
}
