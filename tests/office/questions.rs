use rendezvous_tests::{
    Server,
    missions::{Mission, script},
};
use serde_json::json;

use crate::{audited, each, office_of, path_of};

#[tokio::test]
async fn a_question_goes_to_one_crew_and_its_answer_comes_back_without_amending_the_record() {
    let server = Server::demo();
    let (office, rtw, nef) = (server.client("office"), server.client("rtw-1"), server.client("nef-1"));
    let mission = Mission::finalized(&server, &script("stemi")).await;
    let questions = format!("/records/{}/questions", mission.record);
    let to_do = async || office.get("/work-list?state=to-do").await.ok()["records"].take();

    let asked = json!({ "unit": "rtw-1", "text": "War der Zugang links?" });
    let question = office.post(&questions, asked.clone()).await.ok();
    assert_eq!(office.post(&questions, asked).await.ok()["id"], question["id"]);
    assert_eq!(to_do().await[0]["tasks"], json!([{ "kind": "answer", "unit": "rtw-1" }]));
    let waiting = rtw.get("/device/questions").await.ok();
    assert_eq!(each(&waiting, "text"), ["War der Zugang links?"]);
    assert_eq!(
        (&waiting[0]["order_number"], &waiting[0]["mission_date"]),
        (&json!("26031001"), &json!("2026-03-10"))
    );
    assert_eq!(nef.get("/device/questions").await.ok(), json!([]));

    let (path, answer) =
        (path_of("questions", &question), json!({ "text": "Ja, Ellenbeuge.", "staff": "s-2" }));
    nef.post(&format!("{path}/answer"), answer.clone()).await.problem(404, "not-found");
    for _ in 0..2 {
        rtw.post(&format!("{path}/answer"), answer.clone()).await.ok();
    }
    assert_eq!(rtw.get("/device/questions").await.ok(), json!([]));
    let given = office.get(&questions).await.ok()[0]["answer"].take();
    assert_eq!((&given["text"], &given["by"]), (&json!("Ja, Ellenbeuge."), &json!("Rainer Muster")));
    assert_eq!(to_do().await[0]["tasks"], json!([{ "kind": "read-answer", "count": 1 }]));

    office.post(&format!("{path}/closure"), json!({})).await.ok();
    assert_eq!(to_do().await, json!([]));
    assert_eq!(mission.status().await["state"], "final");
    let log = [audited(&server, "ask").await, audited(&server, "answer").await].concat();
    assert_eq!(log.len(), 3);
    assert!(!format!("{log:?}").contains("Zugang") && !format!("{log:?}").contains("Ellenbeuge"));
}

#[tokio::test]
async fn answers_that_cross_each_other_or_a_withdrawal_are_all_kept() {
    let server = Server::demo();
    let (office, rtw) = (server.client("office"), server.client("rtw-1"));
    let questions =
        format!("/records/{}/questions", Mission::played(&server, &script("false-alarm")).await.record);
    let path =
        path_of("questions", &office.post(&questions, json!({ "unit": "rtw-1", "text": "Wo?" })).await.ok());
    office.post(&format!("{path}/closure"), json!({})).await.ok();
    assert_eq!(rtw.get("/device/questions").await.ok(), json!([]));

    for (text, staff) in
        [("Am Markt", "s-2"), ("Am Bahnhof", "s-3"), ("Am Markt", "s-2"), ("Am Bahnhof", "s-3")]
    {
        rtw.post(&format!("{path}/answer"), json!({ "text": text, "staff": staff })).await.ok();
    }
    let question = office.get(&questions).await.ok()[0].take();
    assert_eq!(question["answer"]["text"], "Am Markt\n\nSelin Probe: Am Bahnhof");
    assert_eq!(question["closed"], false);
}

#[tokio::test]
async fn questions_stay_within_the_record_and_go_with_it() {
    let server = Server::demo();
    let (office, stranger) = (server.client("office"), office_of(&server, "notarztstandort").await);
    let record = format!("/records/{}", Mission::played(&server, &script("false-alarm")).await.record);
    let (questions, asked) = (format!("{record}/questions"), json!({ "unit": "rtw-1", "text": "Wo?" }));
    office.post(&questions, json!({ "unit": "nef-1", "text": "Wo?" })).await.problem(400, "invalid");
    office.post(&questions, json!({ "unit": "rtw-1", "text": " " })).await.problem(400, "invalid");
    let path = path_of("questions", &office.post(&questions, asked.clone()).await.ok());

    stranger.get(&questions).await.problem(404, "unknown-record");
    stranger.post(&questions, asked).await.problem(404, "unknown-record");
    stranger.post(&format!("{path}/closure"), json!({})).await.problem(404, "not-found");

    office.delete(&record, json!({ "reason": "Übung" })).await.ok();
    assert_eq!(server.client("rtw-1").get("/device/questions").await.ok(), json!([]));
    office.post(&format!("{path}/closure"), json!({})).await.problem(404, "not-found");
}
