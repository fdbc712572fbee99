use rendezvous_tests::Server;
use serde_json::json;

use crate::{
    backups::assert_prints,
    crew::{Crew, acts, assert_is_new_year_export, finalized, glucose_at, signed},
};

async fn started_apart(server: &Server) -> (Crew, Crew) {
    let (mut rtw, mut nef) = (Crew::start(server, "rtw-1"), Crew::start(server, "nef-1"));
    for crew in [&mut rtw, &mut nef] {
        crew.document("new-year");
        crew.sync().await;
    }
    (rtw, nef)
}

async fn linked_and_final(server: &Server) -> (Crew, Crew) {
    let (mut rtw, mut nef) = started_apart(server).await;
    let preview = rtw.http.post("/records/previews", json!({ "code": nef.code })).await.ok();
    assert_eq!((&preview["birth_date"], &preview["units"]), (&json!("1940-01-01"), &json!(["NEF 1"])));
    for _ in 0..2 {
        assert_eq!(rtw.post("/links", json!({ "code": nef.code })).await.ok()["state"], "linked");
    }
    for crew in [&mut rtw, &mut nef] {
        crew.sync().await;
        crew.sign().await;
    }
    (rtw, nef)
}

#[tokio::test]
async fn linked_records_have_one_state_and_one_export_under_either_id() {
    let server = Server::demo();
    let (rtw, nef) = linked_and_final(&server).await;
    assert_is_new_year_export(&rtw.export().await);
    assert_is_new_year_export(&nef.export().await);

    let mut spare_tablet = Crew::open(&server, "nef-1", &nef.code);
    spare_tablet.write("event/late", glucose_at("23:59"));
    spare_tablet.sync().await;
    assert_eq!(rtw.status().await["state"], "amended");
}

#[tokio::test]
async fn a_record_can_be_linked_before_the_other_crew_has_been_online() {
    let server = Server::demo();
    let (mut rtw, mut nef) = (Crew::start(&server, "rtw-1"), Crew::start(&server, "nef-1"));
    rtw.write("patient/family-name", json!("Beispiel"));
    rtw.sync().await;
    rtw.post("/links", json!({ "code": nef.code })).await.ok();
    nef.sync().await;
    assert_eq!(nef.record().text("patient/family-name"), Some("Beispiel"));
}

#[tokio::test]
async fn a_link_by_id_waits_for_the_other_side() {
    let server = Server::demo();
    let (rtw, nef) = started_apart(&server).await;
    assert_eq!(rtw.post("/links", json!({ "record": nef.id })).await.ok()["state"], "proposed");
    let (to_nef, to_rtw) = (format!("/links/{}", nef.id), format!("/links/{}", rtw.id));
    rtw.http.get(&nef.path("")).await.problem(404, "unknown-record");
    rtw.http.get(&rtw.path(&to_nef)).await.problem(404, "unknown-record");
    rtw.post(&format!("{to_nef}/decision"), json!({ "approve": true })).await.problem(403, "forbidden");

    assert_eq!(nef.http.get(&nef.path(&to_rtw)).await.ok()["units"], json!(["RTW 1"]));
    nef.post(&format!("{to_rtw}/decision"), json!({ "approve": true })).await.ok();
    assert_eq!(rtw.status().await["documents"].as_array().unwrap().len(), 2);
}

#[tokio::test]
async fn the_code_of_a_final_record_only_proposes_a_link() {
    let server = Server::demo();
    let (rtw, _) = finalized(&server).await;
    let late = Crew::start(&server, "rtw-2");
    late.join().await.ok();
    assert_eq!(late.post("/links", json!({ "code": rtw.code })).await.ok()["state"], "proposed");
    late.http.get(&rtw.path("")).await.problem(404, "unknown-record");
}

#[tokio::test]
async fn the_office_takes_a_wrong_link_back() {
    let server = Server::demo();
    let (rtw, nef) = linked_and_final(&server).await;
    let (office, link) = (server.client("office"), rtw.path(&format!("/links/{}", nef.id)));
    office.delete(&link, json!({})).await.problem(400, "reason-required");
    office.delete(&link, json!({ "reason": "Zwei Patienten" })).await.ok();

    for (crew, other) in [(&rtw, &nef), (&nef, &rtw)] {
        let status = crew.status().await;
        assert_eq!((&status["documents"], status["units"].as_array().unwrap().len()), (&json!([crew.id]), 1));
        assert!(signed(&status).is_empty() && status["state"] != "final");
        crew.http.get(&other.path("")).await.problem(404, "unknown-record");
        let unlinked = acts(&server, crew.id).await.into_iter().find(|row| row["action"] == "unlink");
        assert_eq!(unlinked.unwrap()["detail"]["reason"], "Zwei Patienten");
    }
    assert_eq!(rtw.post("/links", json!({ "code": nef.code })).await.ok()["state"], "proposed");
    assert!(server.command(&["verify"]).output().unwrap().status.success());
}

#[tokio::test]
async fn a_decision_that_comes_too_late_is_told_so() {
    let server = Server::demo();
    for first in [true, false] {
        let (rtw, nef) = started_apart(&server).await;
        rtw.post("/links", json!({ "record": nef.id })).await.ok();
        let decide = async |approve| {
            nef.post(&format!("/links/{}/decision", rtw.id), json!({ "approve": approve })).await
        };
        decide(first).await.ok();
        decide(first).await.ok();
        decide(!first).await.problem(409, "already-decided");
    }
}

#[tokio::test]
async fn the_store_verifies_after_a_final_record_was_linked_to_an_older_one_and_parted_again() {
    let server = Server::demo();
    let older = Crew::start(&server, "rtw-1");
    older.join().await.ok();
    let (rtw, _) = finalized(&server).await;
    rtw.post("/links", json!({ "record": older.id })).await.ok();
    assert_eq!(rtw.status().await["state"], "final");

    let link = rtw.path(&format!("/links/{}", older.id));
    server.client("office").delete(&link, json!({ "reason": "Anderer Einsatz" })).await.ok();
    assert_prints(&mut server.command(&["verify"]), 0, "Everything is in order");
}
