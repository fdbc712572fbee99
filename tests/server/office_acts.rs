use rendezvous_tests::Server;
use serde_json::json;

use crate::crew::{Crew, acts, assert_is_new_year_export, finalized, two_crews};

#[tokio::test]
async fn the_office_settles_and_signs_for_a_unit_that_no_longer_can() {
    let server = Server::demo();
    let (mut rtw, mut nef) = two_crews(&server).await;
    nef.write("patient/Geschlecht", json!("01"));
    rtw.write("patient/Geschlecht", json!("00"));
    nef.sync().await;
    rtw.sync().await;

    let office = server.client("office");
    let entries = json!([{ "path": "patient/Geschlecht", "value": "02" }]);
    office.post(&rtw.path("/entries"), json!({ "entries": entries })).await.problem(400, "reason-required");
    let status =
        office.post(&rtw.path("/entries"), json!({ "entries": entries, "reason": "Laut Klinik" })).await.ok();
    assert_eq!(status["conflicts"], json!([]));
    rtw.sync().await;
    assert_eq!(rtw.record().current("patient/Geschlecht")[0].entry.unit.as_str(), "office");
    rtw.sign().await;

    let mut signature = json!({ "heads": status["heads"], "unit": "nef-1" });
    office.post(&rtw.path("/signatures"), signature.clone()).await.problem(400, "reason-required");
    signature["reason"] = json!("Tablet zerstört");
    let status = office.post(&rtw.path("/signatures"), signature).await.ok();
    assert_eq!(status["units"][0]["signature"]["office_reason"], "Tablet zerstört");
    assert_is_new_year_export(&rtw.export().await);

    let by_office = acts(&server, rtw.id).await.into_iter().filter(|row| row["actor"] == "account:office");
    let logged: Vec<_> = by_office.map(|row| json!([row["action"], row["detail"]["reason"]])).collect();
    assert_eq!(logged, [json!(["settle", "Laut Klinik"]), json!(["sign", "Tablet zerstört"])]);
}

#[tokio::test]
async fn the_office_approves_a_late_join_and_takes_it_back() {
    let server = Server::demo();
    let (rtw, _) = finalized(&server).await;
    let mut late = Crew::open(&server, "rtw-2", &rtw.code);
    late.join().await.ok();

    let (office, decision) = (server.client("office"), rtw.path("/members/rtw-2/decision"));
    office.post(&decision, json!({ "approve": true })).await.problem(400, "reason-required");
    office.post(&decision, json!({ "approve": true, "reason": "Tragehilfe" })).await.ok();
    late.sync().await;
    late.write("patient/Geschlecht", json!("01"));
    late.sync().await;
    assert_eq!(rtw.status().await["state"], "amended");

    office.delete(&rtw.path("/members/rtw-2"), json!({ "reason": "Anderer Patient" })).await.ok();
    assert_eq!(rtw.status().await["state"], "final", "the first signatures hold again");
    assert_eq!(rtw.revisions().await, 1);
    late.http.get(&rtw.path("")).await.problem(404, "unknown-record");
}

#[tokio::test]
async fn reading_a_record_is_logged() {
    let server = Server::demo();
    let (rtw, _) = finalized(&server).await;
    let office = server.client("office");
    let contents = office.get(&rtw.path("/entries")).await.ok();
    assert_eq!(contents["entries"].as_array().unwrap().len(), rtw.record().entries().len());
    let last = &office.get(&rtw.path("/audit")).await.ok()[0];
    assert_eq!((&last["action"], &last["actor"]), (&json!("read"), &json!("account:office")));
}

#[tokio::test]
async fn a_crews_signature_that_arrives_after_the_offices_is_kept() {
    let server = Server::demo();
    let (rtw, nef) = two_crews(&server).await;
    let in_its_place = json!({ "heads": nef.heads(), "unit": "nef-1", "reason": "Tablet ohne Netz" });
    let sign_for_it =
        async || server.client("office").post(&rtw.path("/signatures"), in_its_place.clone()).await.ok();
    sign_for_it().await;
    nef.sign().await;

    let signature = sign_for_it().await["units"][0]["signature"].take();
    assert_eq!((&signature["staff"], &signature["office_reason"]), (&json!("s-1"), &json!(null)));
    assert_eq!(acts(&server, rtw.id).await.iter().filter(|row| row["action"] == "sign").count(), 2);
}
