use rendezvous_client_core::client::{ClientError, new_join_code};
use rendezvous_tests::Server;
use serde_json::json;

use crate::crew::{Crew, assert_is_new_year_export, finalized, signed, two_crews};

#[tokio::test]
async fn joining_may_be_repeated_and_reads_a_code_as_people_type_it() {
    let (server, code) = (Server::demo(), new_join_code());
    for typed in [code.as_str().to_owned(), code.grouped().to_lowercase()] {
        let joined = server.client("rtw-1").post("/records", json!({ "code": typed })).await.ok();
        assert_eq!(joined["id"], json!(code.document_id()));
    }
    let status = server.client("office").get(&format!("/records/{}", code.document_id())).await.ok();
    assert_eq!(status["units"].as_array().unwrap().len(), 1);
}

#[tokio::test]
async fn bad_requests_name_their_cause_and_change_nothing() {
    let server = Server::demo();
    let (rtw, _) = finalized(&server).await;
    let detail =
        rtw.http.send("POST", "/records", "{\"code\": ").await.problem(400, "bad-json")["detail"].to_string();
    assert!(detail.contains("line 1"), "{detail}");
    assert!(
        rtw.http.post("/records", json!({})).await.problem(400, "bad-json")["detail"]
            .to_string()
            .contains("code")
    );
    rtw.http.post("/records", json!({ "code": "ABC" })).await.problem(400, "bad-code");
    rtw.http
        .post("/records", json!({ "code": new_join_code(), "profile": "x" }))
        .await
        .problem(400, "invalid");
    rtw.http
        .send("POST", &rtw.path("/signatures"), vec![b' '; 2 * 1024 * 1024 + 1])
        .await
        .problem(413, "too-large");
    rtw.http.send("PATCH", "/records", "").await.problem(405, "wrong-method");
    rtw.http.get("/nothing").await.problem(404, "not-found");
    rtw.http.get("/records/not-an-id").await.problem(404, "unknown-record");

    let unknown = rtw.http.get(&format!("/records/{}", new_join_code().document_id())).await;
    let foreign = server.client("rtw-2").get(&rtw.path("")).await;
    assert_eq!(unknown.problem(404, "unknown-record"), foreign.problem(404, "unknown-record"));
    assert_is_new_year_export(&rtw.export().await);
}

#[tokio::test]
async fn a_late_unit_waits_for_approval_and_loses_nothing() {
    let server = Server::demo();
    let (rtw, _) = finalized(&server).await;
    let mut late = Crew::open(&server, "rtw-2", &rtw.code);
    let entry = late.write("patient/family-name", json!("Beispiel"));

    let answer = late.join().await;
    assert_eq!((answer.status, &answer.ok()["membership"]), (202, &json!("waiting")));
    assert!(matches!(late.device.sync().await, Err(ClientError::Unavailable(_))));
    late.http.post("/records/previews", json!({ "code": rtw.code })).await.problem(404, "unknown-record");
    late.post("/members/rtw-2/decision", json!({ "approve": true })).await.problem(404, "unknown-record");
    let status = rtw.status().await;
    assert_eq!((&status["state"], &status["waiting"]), (&json!("final"), &json!(["rtw-2"])));

    rtw.post("/members/rtw-2/decision", json!({ "approve": true })).await.ok();
    rtw.post("/members/rtw-2/decision", json!({ "approve": false })).await.problem(409, "already-decided");
    late.sync().await;
    let status = rtw.status().await;
    assert_eq!((&status["state"], &status["additions"]), (&json!("amended"), &json!([entry])));
}

#[tokio::test]
async fn a_unit_that_was_turned_away_does_not_ask_again() {
    let server = Server::demo();
    let (rtw, _) = finalized(&server).await;
    let late = Crew::open(&server, "rtw-2", &rtw.code);
    late.join().await.ok();
    rtw.post("/members/rtw-2/decision", json!({ "approve": false })).await.ok();
    assert_eq!(late.join().await.ok()["membership"], "declined");
    assert_eq!(rtw.status().await["waiting"], json!([]));
}

#[tokio::test]
async fn the_entries_of_a_unit_that_left_no_longer_count_and_its_code_no_longer_admits() {
    let server = Server::demo();
    let (mut rtw, mut nef) = two_crews(&server).await;
    let mut wrong = Crew::open(&server, "rtw-2", &rtw.code);
    wrong.sync().await;
    wrong.write("patient/Geschlecht", json!("01"));
    wrong.sync().await;
    rtw.sync().await;
    assert_eq!(signed(&rtw.sign().await), ["rtw-1"]);

    for _ in 0..2 {
        wrong.post("/departure", json!({})).await.ok();
    }
    assert!(signed(&rtw.status().await).is_empty(), "the RTW signed the wrong sex");
    wrong.http.get(&wrong.path("")).await.problem(404, "unknown-record");
    let automatic = wrong.http.post("/records", json!({ "code": rtw.code, "automatic": true })).await.ok();
    assert_eq!(automatic["membership"], "left");
    assert_eq!(wrong.join().await.ok()["membership"], "waiting");

    nef.sync().await;
    nef.sign().await;
    let everybody: Vec<_> = (0..1000).map(|number| format!("rtw-{number}")).collect();
    let bloated = json!({ "heads": rtw.status().await["heads"], "staff": "s-1", "departed": everybody });
    let refusal = rtw.http.post(&rtw.path("/signatures"), bloated).await.problem(400, "invalid");
    assert!(refusal["detail"].as_str().unwrap().contains("`departed` may name 23 units"), "{refusal}");
    assert_eq!(rtw.sign().await["departed"], json!(["rtw-2"]));
    assert_is_new_year_export(&rtw.export().await);
}
