use rendezvous_tests::Server;
use serde_json::json;

use crate::{each, find, office_of, path_of};

#[tokio::test]
async fn a_tablet_is_enrolled_by_the_latest_code_seen_and_revoked() {
    let server = Server::demo();
    let office = office_of(&server, "rettungswache").await;
    let offer =
        async || office.post("/vehicles/rtw-2/enrolment-code", json!({ "name": "Inventar 17" })).await.ok();
    let (lost, latest) = (offer().await, offer().await);
    server.anonymous().post("/enrolments", lost).await.problem(400, "bad-enrolment-code");
    let enrolled = server.anonymous().post("/enrolments", latest).await.ok();
    let tablet = server.anonymous().with_token(enrolled["token"].as_str().unwrap());

    let listed = async || find(&office.get("/devices").await.ok(), "name", "Inventar 17").clone();
    assert_eq!(listed().await["unit"], "rtw-2");
    assert!(listed().await["last_seen"].is_null());
    tablet.post("/sync-tickets", json!({})).await.ok();
    assert!(listed().await["last_seen"].is_string());
    assert_eq!(listed().await["standing"], "active");

    office.post(&format!("{}/revocation", path_of("devices", &listed().await)), json!({})).await.ok();
    assert_eq!(listed().await["standing"], "revoked");
    tablet.get("/device").await.problem(401, "unauthorized");
}

#[tokio::test]
async fn another_stations_tablets_are_out_of_reach() {
    let server = Server::demo();
    let office = office_of(&server, "notarztstandort").await;
    assert_eq!(each(&office.get("/devices").await.ok(), "unit"), ["nef-1"]);
    office.post("/vehicles/rtw-1/enrolment-code", json!({ "name": "Fremd" })).await.problem(404, "not-found");
    let foreign =
        path_of("devices", find(&server.client("office").get("/devices").await.ok(), "unit", "rtw-1"));
    office.post(&format!("{foreign}/revocation"), json!({})).await.problem(404, "not-found");
    server.client("rtw-1").get("/device").await.ok();
}
