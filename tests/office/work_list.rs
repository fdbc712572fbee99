use rendezvous_tests::{
    Client, Server,
    missions::{Mission, script},
};
use serde_json::{Value, json};

use crate::{each, office_of};

async fn listed(office: &Client, query: &str) -> Value {
    office.get(&format!("/work-list?{query}")).await.ok()["records"].take()
}

#[tokio::test]
async fn the_list_says_whose_turn_it_is_until_the_record_is_final_and_again_after() {
    let server = Server::demo();
    let office = server.client("office");
    let row = async || {
        let record = listed(&office, "").await[0].take();
        json!([record["state"], record["has_export"], record["tasks"]])
    };
    let mut mission = Mission::played(&server, &script("stemi")).await;
    mission
        .write("rtw-1", json!({ "patient/family-name": "Meier", "unit/rtw-1/NotarztNachgefordert": null }));
    mission.write("nef-1", json!({ "patient/family-name": "Mayer" }));
    mission.converge().await;
    let [nef, rtw] = ["nef-1", "rtw-1"].map(|unit| json!({ "kind": "sign", "unit": unit }));
    let (conflict, error) = (
        json!({ "kind": "conflicts", "count": 1 }),
        json!({ "kind": "errors", "unit": "rtw-1", "count": 1 }),
    );
    assert_eq!(row().await, json!(["open", false, [conflict, nef, error, rtw]]));
    assert!(!office.get("/work-list").await.text.contains("Meier"));

    mission
        .write("rtw-1", json!({ "patient/family-name": "Mayer", "unit/rtw-1/NotarztNachgefordert": "01" }));
    mission.converge().await;
    mission.sign("nef-1").await;
    assert_eq!(row().await, json!(["open", false, [rtw]]));
    mission.sign("rtw-1").await;
    assert_eq!(row().await, json!(["final", true, []]));
    assert_eq!(listed(&office, "state=to-do").await, json!([]));

    mission.write("nef-1", json!({ "patient/given-name": "Georg" }));
    mission.sync("nef-1").await;
    assert_eq!(json!([row().await[0], row().await[1]]), json!(["amended", true]));
    assert!(row().await[2].as_array().unwrap().contains(&nef));
}

#[tokio::test]
async fn a_final_record_is_to_do_while_a_late_unit_waits() {
    let server = Server::demo();
    let mission = Mission::finalized(&server, &script("false-alarm")).await;
    server.client("nef-1").post("/records", json!({ "code": mission.code })).await.ok();
    let to_do = listed(&office_of(&server, "rettungswache").await, "state=to-do").await;
    assert_eq!(
        (&to_do[0]["state"], &to_do[0]["tasks"]),
        (&json!("final"), &json!([{ "kind": "approve", "count": 1 }]))
    );
    assert_eq!(listed(&office_of(&server, "notarztstandort").await, "state=to-do").await, json!([]));
}

#[tokio::test]
async fn filters_find_records_by_local_day_station_and_order_number() {
    let server = Server::demo();
    let shared = Mission::finalized(&server, &script("stemi")).await.record.to_string();
    let mut alone = Mission::played(&server, &script("false-alarm")).await;
    // Still 1 August in UTC.
    alone.write("rtw-1", json!({ "unit/rtw-1/ZeitAlarm": "2026-08-02T00:30:00+02:00", "unit/rtw-1/Primaerschluessel": "77-B" }));
    alone.sync("rtw-1").await;
    let (shared, alone) = (shared.as_str(), &*alone.record.to_string());

    let (admin, physicians) = (server.client("office"), office_of(&server, "notarztstandort").await);
    for (office, query, expected) in [
        (&admin, "", vec![alone, shared]),
        (&admin, "state=final", vec![shared]),
        (&admin, "station=notarztstandort", vec![shared]),
        (&admin, "from=2026-08-02&to=2026-08-02", vec![alone]),
        (&admin, "to=2026-08-01", vec![shared]),
        (&admin, "order_number=77", vec![alone]),
        (&admin, "order_number=7", vec![]),
        (&physicians, "", vec![shared]),
        (&physicians, "station=rettungswache", vec![]),
        (&physicians, "order_number=77-B", vec![]),
        (&physicians, "order_number=26031001", vec![shared]),
    ] {
        assert_eq!(each(&listed(office, query).await, "id"), expected, "{query}");
    }

    let first = admin.get("/work-list?limit=1").await.ok();
    let second =
        admin.get(&format!("/work-list?limit=1&after={}", first["next"].as_str().unwrap())).await.ok();
    assert_eq!([each(&first["records"], "id"), each(&second["records"], "id")], [[alone], [shared]]);
    assert!(second["next"].is_null());
    for query in [
        "after=x",
        "limit=0",
        "from=2026-02-30",
        "from=2026-03-02&to=2026-03-01",
        "to=9999-12-31",
        "sate=open",
    ] {
        admin.get(&format!("/work-list?{query}")).await.problem(400, "invalid");
    }
}
