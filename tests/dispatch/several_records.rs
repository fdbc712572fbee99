//! Missions with several patients, and patients with several records.

use rendezvous_tests::{Server, until};
use serde_json::{Value, json};

use crate::scene::{Crew, MISSION, announce, assign, records_of};

const CHOICE: &str = "/device/alarms/E-17/patients";

async fn offered_link(crew: &Crew) -> Value {
    until("a link is offered", async || crew.status().await["links"].get(0).cloned()).await
}

/// The office's list settles every record first, so that no offer is still to come.
async fn links_after_settling(server: &Server, crew: &Crew) -> Value {
    server.client("office").get("/resuscitations?from=2026-01-01&to=2026-01-01").await.ok();
    crew.status().await["links"].clone()
}

#[tokio::test]
async fn a_second_ambulance_gets_the_alarm_and_chooses_its_patient() {
    let server = Server::demo();
    let centre = announce(&server, "A2-VERKEHR Zirl, B171").await;
    assign(&centre, "rtw-1", "1").await.ok();
    assert_eq!(assign(&centre, "rtw-2", "2").await.ok()["units"][1]["patients"], json!([]));
    assert!(records_of(&server, "rtw-2").await.is_empty());
    let second = server.client("rtw-2");
    let alarm = &second.get("/device/alarms").await.ok()[0];
    assert_eq!(alarm["address"], "Zirl, B171");
    assert_eq!(alarm["patients"], json!([{ "number": 1, "units": ["RTW 1"], "attended": false }]));
    server
        .client("nef-1")
        .post(CHOICE, json!({ "kind": "listed", "patient": 1 }))
        .await
        .problem(404, "unit-not-assigned");

    let own = json!({ "kind": "new", "request": "tap-1" });
    assert_eq!(second.post(CHOICE, own.clone()).await.ok(), second.post(CHOICE, own).await.ok());
    let (first, mut second) =
        (Crew::assigned(&server, "rtw-1").await, Crew::assigned(&server, "rtw-2").await);
    assert_ne!(first.id, second.id);
    assert_eq!(second.fact("Primaerschluessel").await.as_deref(), Some("2"));
    assert_eq!(
        links_after_settling(&server, &first).await,
        json!([]),
        "two patients are never offered as one"
    );
}

#[tokio::test]
async fn a_physician_with_two_patients_has_a_key_for_each() {
    let server = Server::demo();
    let centre = announce(&server, "A2-VERKEHR").await;
    for (unit, patient) in [("rtw-1", 1), ("rtw-2", 2)] {
        centre
            .put(&format!("{MISSION}/units/{unit}"), json!({ "order_number": unit, "patient": patient }))
            .await
            .ok();
    }
    assign(&centre, "nef-1", "900").await.ok();
    assert!(records_of(&server, "nef-1").await.is_empty());
    for patient in [2, 1] {
        server.client("nef-1").post(CHOICE, json!({ "kind": "listed", "patient": patient })).await.ok();
    }
    for (unit, key) in [("rtw-2", "900"), ("rtw-1", "900-01")] {
        let record = Crew::assigned(&server, unit).await.record().await;
        assert_eq!(record.text("dispatch/nef-1/Primaerschluessel"), Some(key));
    }
}

#[tokio::test]
async fn a_patient_keeps_the_key_when_the_physician_leaves_another() {
    let server = Server::demo();
    let centre = announce(&server, "A2-VERKEHR").await;
    for (unit, patient) in [("rtw-1", 1), ("rtw-2", 2)] {
        let assignment = json!({ "order_number": unit, "patient": patient });
        centre.put(&format!("{MISSION}/units/{unit}"), assignment).await.ok();
    }
    assign(&centre, "nef-1", "900").await.ok();
    let nef = server.client("nef-1");
    for patient in [1, 2] {
        nef.post(CHOICE, json!({ "kind": "listed", "patient": patient })).await.ok();
    }
    nef.post(&Crew::assigned(&server, "rtw-1").await.path("/departure"), json!({})).await.ok();
    nef.post(CHOICE, json!({ "kind": "new", "request": "tap-1" })).await.ok();
    let second = Crew::assigned(&server, "rtw-2").await.record().await;
    assert_eq!(second.text("dispatch/nef-1/Primaerschluessel"), Some("900-01"));
}

#[tokio::test]
async fn a_crew_can_name_the_record_that_it_began_as_its_patient() {
    let server = Server::demo();
    let centre = announce(&server, "A2-VERKEHR").await;
    assign(&centre, "rtw-1", "1").await.ok();
    assign(&centre, "rtw-2", "2").await.ok();
    let other = Crew::assigned(&server, "rtw-1").await;
    let mut crew = Crew::beginning(&server, "rtw-2", json!({ "patient/Geschlecht": "01" })).await;
    crew.client
        .post(CHOICE, json!({ "kind": "begun", "record": other.id }))
        .await
        .problem(404, "unknown-record");
    crew.client.post(CHOICE, json!({ "kind": "begun", "record": crew.id })).await.ok();
    assert_eq!(crew.fact("keyword").await.as_deref(), Some("A2-VERKEHR"));
    assert_eq!(records_of(&server, "rtw-2").await.len(), 1);
}

#[tokio::test]
async fn a_repeated_assignment_does_not_bring_back_a_crew_that_left() {
    let server = Server::demo();
    let centre = announce(&server, "A2-VERKEHR").await;
    let assignment = async || {
        centre.put(&format!("{MISSION}/units/rtw-1"), json!({ "order_number": "1", "patient": 1 })).await.ok()
    };
    assign(&centre, "nef-1", "2").await.ok();
    assignment().await;
    let rtw = Crew::assigned(&server, "rtw-1").await;
    rtw.client.post(&rtw.path("/departure"), json!({})).await.ok();
    assignment().await;
    assert_eq!(Crew::assigned(&server, "nef-1").await.status().await["departed"], json!(["rtw-1"]));
    assert_eq!(rtw.client.get("/device/alarms").await.ok()[0]["patients"][0]["attended"], false);
}

#[tokio::test]
async fn a_record_begun_under_the_order_number_is_offered_for_linking() {
    let server = Server::demo();
    let begun = json!({ "unit/rtw-1/Primaerschluessel": "4711", "patient/Geschlecht": "02" });
    let rtw = Crew::beginning(&server, "rtw-1", begun).await;
    let centre = announce(&server, "A2-INTERN").await;
    assign(&centre, "nef-1", "4712").await.ok();
    assign(&centre, "rtw-1", "4711").await.ok();
    let nef = Crew::assigned(&server, "nef-1").await;

    assert_eq!(offered_link(&rtw).await, json!({ "document": nef.id, "other": rtw.id, "state": "proposed" }));
    assert_eq!(nef.status().await["documents"].as_array().unwrap().len(), 1, "only a person links");
    rtw.client.post(&rtw.path(&format!("/links/{}/decision", nef.id)), json!({ "approve": true })).await.ok();
    let status = nef.status().await;
    assert_eq!((status["documents"].as_array().unwrap().len(), &status["conflicts"]), (2, &json!([])));
}

#[tokio::test]
async fn typing_a_mission_number_asks_the_other_crew_once() {
    let server = Server::demo();
    assign(&announce(&server, "A2-INTERN").await, "nef-1", "4712").await.ok();
    let nef = Crew::assigned(&server, "nef-1").await;
    let mut rtw = Crew::beginning(&server, "rtw-2", json!({ "unit/rtw-2/mission-number": " e-17" })).await;
    assert_eq!(offered_link(&nef).await["state"], "proposed");

    let own_approval =
        rtw.client.post(&rtw.path(&format!("/links/{}/decision", nef.id)), json!({ "approve": true })).await;
    own_approval.problem(403, "forbidden");
    nef.client
        .post(&nef.path(&format!("/links/{}/decision", rtw.id)), json!({ "approve": false }))
        .await
        .ok();
    rtw.write(json!({ "patient/Geschlecht": "01" })).await;
    assert_eq!(links_after_settling(&server, &nef).await[0]["state"], "declined");
}

#[tokio::test]
async fn two_crews_that_pasted_one_alarm_are_offered_a_link() {
    let server = Server::demo();
    let rtw = Crew::beginning(&server, "rtw-1", json!({ "unit/rtw-1/mission-number": "88" })).await;
    let elsewhere = Crew::beginning(&server, "rtw-2", json!({ "unit/rtw-2/mission-number": "89" })).await;
    Crew::beginning(&server, "nef-1", json!({ "unit/nef-1/mission-number": "88" })).await;
    assert_eq!(offered_link(&rtw).await["state"], "proposed");
    assert_eq!(links_after_settling(&server, &elsewhere).await, json!([]));
}

#[tokio::test]
async fn a_further_patient_of_the_same_order_is_not_offered_a_link() {
    let server = Server::demo();
    assign(&announce(&server, "A2-VERKEHR").await, "rtw-1", "4711").await.ok();
    let further = json!({ "unit/rtw-1/mission-number": "E-17", "unit/rtw-1/Primaerschluessel": "4711-01" });
    let further = Crew::beginning(&server, "rtw-1", further).await;
    assert_eq!(links_after_settling(&server, &further).await, json!([]));
}
