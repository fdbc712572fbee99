use rendezvous_tests::{Server, until};
use serde_json::{Value, json};

use crate::{
    readers::{KLINIKUM, act, arrivals, findings, notify},
    scene::{Crew, in_minutes, new_account},
};

const KREISKRANKENHAUS: &str = "000000412";

async fn as_the_crew_sees_it(crew: &Crew) -> Value {
    crew.client.get(&crew.path("/pre-notification")).await.ok()
}

#[tokio::test]
async fn the_board_follows_the_record_and_the_crew_sees_the_acknowledgement() {
    let server = Server::demo();
    let hospital = server.client("hospital");
    let born = jiff::ZonedDateTime::now().date() - jiff::Span::new().years(64).months(6);
    let mut rtw = Crew::beginning(&server, "rtw-1", json!({
        "patient/family-name": "Beispiel", "patient/Geschlecht": "02", "patient/Geburtsdatum": born,
        "patient/Diagnose/herz-kreislauf-stillstand": true, "patient/NummerZK": KLINIKUM,
        "unit/rtw-1/ZeitAnkunftPatientPatientenkontakt": in_minutes(-21),
        "event/a": findings(-20, json!({ "EKGBefund": ["09"], "Herzfrequenz": "0", "SystolischerBlutdruck": "999" })),
        "event/b": { "kind": "measure", "at": in_minutes(-15), "field": "Airway", "code": "08" },
        "event/c": { "kind": "cpr", "at": in_minutes(-10), "step": "rosc" },
    }))
    .await;
    assert_eq!((as_the_crew_sees_it(&rtw).await, arrivals(&hospital).await), (Value::Null, vec![]));
    notify(&rtw, "klinikum", 12).await.ok();
    notify(&rtw, "klinikum", 15).await.ok();
    rtw.write(
        json!({ "event/d": findings(0, json!({ "Herzfrequenz": "96", "SystolischerBlutdruck": "999" })) }),
    )
    .await;

    let [arrival] = &arrivals(&hospital).await[..] else { panic!("one patient is announced") };
    let patient = &arrival["patient"];
    assert_eq!(
        [&patient["age"], &patient["sex"], &patient["airway"][0]],
        ["64 Jahre", "weiblich", "Endotrachealtubus"]
    );
    for key in ["diagnosis", "tracer"] {
        assert!(patient[key].as_str().unwrap().to_lowercase().contains("stillstand"), "{patient}");
    }
    let vitals = patient["vitals"]
        .as_array()
        .unwrap()
        .iter()
        .map(|vital| json!([vital["label"], vital["value"], vital["unit"]]));
    assert_eq!(
        Value::from_iter(vitals),
        json!([["RR", "nicht messbar", null], ["HF", "96", "/min"]]),
        "the ventricular fibrillation has ended with the ROSC"
    );
    assert_ne!(arrival["arrival_at"], arrival["first_arrival_at"]);
    assert!(!arrival.to_string().contains("Beispiel"), "a screen on the wall shows no name");

    assert_eq!(as_the_crew_sees_it(&rtw).await["acknowledged_at"], Value::Null);
    hospital.post(&act(arrival, "acknowledgement"), json!({})).await.ok();
    assert!(as_the_crew_sees_it(&rtw).await["acknowledged_at"].is_string());
    assert!(hospital.get(&act(arrival, "protocol")).await.ok()["entries"].to_string().contains("Beispiel"));
}

#[tokio::test]
async fn a_disputed_value_is_named_and_not_shown() {
    let server = Server::demo();
    let mut mission = rendezvous_tests::missions::Mission::start(&server, ["rtw-1", "nef-1"]);
    mission.write("rtw-1", json!({ "patient/Geschlecht": "01" }));
    mission.write("nef-1", json!({ "patient/Geschlecht": "02" }));
    mission.converge().await;
    notify(&Crew::opening(&server, "nef-1", &mission.code).await, "klinikum", 5).await.ok();
    let patient = &arrivals(&server.client("hospital")).await[0]["patient"];
    assert_eq!((&patient["sex"], &patient["disputed"]), (&Value::Null, &json!(["Geschlecht"])));
}

#[tokio::test]
async fn an_overdue_arrival_stays_until_the_hospital_closes_it() {
    let server = Server::demo();
    let hospital = server.client("hospital");
    let rtw = Crew::beginning(&server, "rtw-1", json!({ "patient/Geschlecht": "01" })).await;
    notify(&rtw, "klinikum", -30 * 60).await.ok();
    let arrival = arrivals(&hospital).await.remove(0);
    assert_eq!(arrival["state"], "expected");

    hospital.post(&act(&arrival, "closure"), json!({})).await.ok();
    assert_eq!(
        [&arrivals(&hospital).await[0]["state"], &as_the_crew_sees_it(&rtw).await["state"]],
        ["arrived"; 2]
    );
    hospital.get(&act(&arrival, "protocol")).await.ok();
    hospital.delete(&act(&arrival, "closure"), json!({})).await.ok();
    assert_eq!(arrivals(&hospital).await[0]["state"], "expected");
}

#[tokio::test]
async fn a_hospital_sees_only_patients_announced_to_it() {
    let server = Server::demo();
    let first = server.client("hospital");
    let rtw = Crew::beginning(&server, "rtw-1", json!({ "patient/Geschlecht": "01" })).await;
    notify(&rtw, "kreiskrankenhaus", 10).await.problem(409, "hospital-has-no-board");
    let second =
        new_account(&server, "kkh", json!({ "role": "hospital", "hospital": "kreiskrankenhaus" })).await;
    notify(&rtw, "klinikum", 10).await.ok();
    let arrival = arrivals(&first).await.remove(0);
    first.post(&act(&arrival, "acknowledgement"), json!({})).await.ok();
    assert!(arrivals(&second).await.is_empty());
    second.get(&act(&arrival, "protocol")).await.problem(404, "unknown-arrival");
    second.post(&act(&arrival, "closure"), json!({})).await.problem(404, "unknown-arrival");
    first.get(&rtw.path("")).await.problem(404, "unknown-record");
    server
        .client("rtw-2")
        .delete(&rtw.path("/pre-notification"), json!({}))
        .await
        .problem(404, "unknown-record");

    notify(&rtw, "kreiskrankenhaus", 20).await.ok();
    let withdrawn = arrivals(&first).await.remove(0);
    assert_eq!((&withdrawn["state"], &withdrawn["patient"]), (&json!("withdrawn"), &Value::Null));
    first.get(&act(&arrival, "protocol")).await.problem(404, "unknown-arrival");
    first.post(&act(&arrival, "closure"), json!({})).await.ok();
    assert!(arrivals(&first).await.is_empty());
    assert_eq!(arrivals(&second).await[0]["patient"]["sex"], "männlich");
    assert_eq!(
        as_the_crew_sees_it(&rtw).await["acknowledged_at"],
        Value::Null,
        "the new hospital has yet to acknowledge"
    );
}

#[tokio::test]
async fn another_destination_in_the_record_withdraws_it() {
    let server = Server::demo();
    let mut rtw = Crew::beginning(&server, "rtw-1", json!({ "patient/NummerZK": KLINIKUM })).await;
    notify(&rtw, "klinikum", 10).await.ok();
    rtw.write(json!({ "patient/NummerZK": KREISKRANKENHAUS })).await;
    assert_eq!(arrivals(&server.client("hospital")).await[0]["state"], "withdrawn");
    until("the crew is told", async || {
        (as_the_crew_sees_it(&rtw).await["state"] == "withdrawn").then_some(())
    })
    .await;
    notify(&rtw, "klinikum", 10).await.problem(409, "destination-changed");
}

#[tokio::test]
async fn a_crew_withdraws_and_announces_again() {
    let server = Server::demo();
    let rtw = Crew::beginning(&server, "rtw-1", json!({ "patient/Geschlecht": "01" })).await;
    notify(&rtw, "klinikum", 3 * 24 * 60).await.problem(400, "invalid");
    notify(&rtw, "klinikum", 10).await.ok();
    for _ in 0..2 {
        rtw.client.delete(&rtw.path("/pre-notification"), json!({})).await.ok();
        assert_eq!(as_the_crew_sees_it(&rtw).await["state"], "withdrawn");
    }
    notify(&rtw, "klinikum", 12).await.ok();
    let states =
        arrivals(&server.client("hospital")).await.into_iter().map(|arrival| arrival["state"].clone());
    assert_eq!(Value::from_iter(states), json!(["expected"]), "the old withdrawal must not stand beside it");
}
