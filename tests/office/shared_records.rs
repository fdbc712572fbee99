//! A record that two stations share.

use rendezvous_tests::{
    Server,
    missions::{Mission, script},
};
use serde_json::json;

use crate::office_of;

#[tokio::test]
async fn one_office_cannot_erase_it_even_after_removing_the_other_vehicle() {
    let server = Server::demo();
    let office = office_of(&server, "rettungswache").await;
    let record = format!("/records/{}", Mission::finalized(&server, &script("stemi")).await.record);
    let reason = || json!({ "reason": "Übung" });
    office.delete(&record, reason()).await.problem(403, "forbidden");
    office.delete(&format!("{record}/members/nef-1"), reason()).await.ok();
    office.delete(&record, reason()).await.problem(403, "forbidden");
    server.client("office").delete(&record, reason()).await.ok();
}

#[tokio::test]
async fn an_office_writes_and_signs_only_for_its_own_vehicle() {
    let server = Server::demo();
    let office = office_of(&server, "rettungswache").await;
    let mission = Mission::played(&server, &script("stemi")).await;
    let record = format!("/records/{}", mission.record);
    let write = async |path: &str, count: usize| {
        let entries = vec![json!({ "path": path, "value": "2026-03-10T10:00:00+01:00" }); count];
        office.post(&format!("{record}/entries"), json!({ "entries": entries, "reason": "Test" })).await
    };
    write("unit/nef-1/ZeitAlarm", 1).await.problem(403, "forbidden");
    write("dispatch/nef-1/ZeitAlarm", 1).await.problem(403, "forbidden");
    write("unit/rtw-1/ZeitAlarm", 101).await.problem(400, "invalid");
    let heads = write("unit/rtw-1/ZeitAlarm", 1).await.ok()["heads"].take();

    let sign = async |unit: &str| {
        office
            .post(&format!("{record}/signatures"), json!({ "heads": heads, "unit": unit, "reason": "Test" }))
            .await
    };
    sign("nef-1").await.problem(403, "forbidden");
    sign("rtw-1").await.ok();
}
