//! What a hospital may still see once a record turns out wrong.

use rendezvous_tests::Server;
use serde_json::{Value, json};

use crate::crew::{Crew, two_crews};

async fn announce(crew: &Crew) {
    let arrival = json!({ "hospital": "klinikum", "arrival_at": jiff::Timestamp::now() });
    crew.http.put(&crew.path("/pre-notification"), arrival).await.ok();
}

async fn arrivals(server: &Server) -> Value {
    server.client("hospital").get("/hospital/board").await.ok()["arrivals"].take()
}

#[tokio::test]
async fn a_hospital_loses_the_record_when_the_unit_that_arrived_was_in_it_by_mistake() {
    let server = Server::demo();
    let (rtw, _) = two_crews(&server).await;
    let mut wrong = Crew::open(&server, "rtw-2", &rtw.code);
    wrong.sync().await;
    wrong.write("unit/rtw-2/NummerZK", json!("000001234"));
    wrong.sync().await;
    announce(&wrong).await;
    let hospital = server.client("hospital");
    let arrival = format!("/hospital/arrivals/{}", arrivals(&server).await[0]["id"].as_str().unwrap());
    hospital.post(&format!("{arrival}/closure"), json!({})).await.ok();
    hospital.get(&format!("{arrival}/protocol")).await.ok();

    wrong.post("/departure", json!({})).await.ok();
    hospital.get(&format!("{arrival}/protocol")).await.problem(404, "unknown-arrival");
    assert_eq!(arrivals(&server).await, json!([]));
}

#[tokio::test]
async fn an_impossible_age_is_left_out_and_the_board_stays() {
    let server = Server::demo();
    let mut rtw = Crew::start(&server, "rtw-1");
    rtw.write("patient/Alter", json!("2000000000:00"));
    rtw.write("patient/Geschlecht", json!("02"));
    rtw.sync().await;
    announce(&rtw).await;
    let patient = arrivals(&server).await[0]["patient"].take();
    assert_eq!((&patient["sex"], &patient["age"]), (&json!("weiblich"), &json!(null)));
}
