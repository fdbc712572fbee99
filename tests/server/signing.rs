use futures_util::future::join_all;
use rendezvous_tests::{Launch, Server, until};
use serde_json::json;

use crate::crew::{Crew, acts, assert_is_new_year_export, finalized, glucose_at, signed, two_crews};

#[tokio::test]
async fn racing_and_repeated_signatures_give_one_export() {
    let server = Server::demo();
    let (rtw, nef) = two_crews(&server).await;
    join_all((0..16).map(|turn| if turn % 2 == 0 { rtw.sign() } else { nef.sign() })).await;

    assert_eq!(rtw.status().await["state"], "final");
    assert_eq!(rtw.revisions().await, 1);
    assert_is_new_year_export(&nef.export().await);
    let actions: Vec<_> = acts(&server, rtw.id).await.iter().map(|row| row["action"].clone()).collect();
    assert_eq!(actions, ["join", "join", "sign", "sign", "finalize", "export"]);
}

#[tokio::test]
async fn the_export_route_says_what_is_missing() {
    let server = Server::demo();
    let (mut rtw, mut nef) = two_crews(&server).await;
    rtw.write("patient/Geburtsdatum", json!("1940-01-02"));
    nef.write("patient/Geburtsdatum", json!("1940-01-03"));
    nef.write("unit/nef-1/Notarzt", json!(null));
    nef.sync().await;
    rtw.sync().await;
    assert_eq!(rtw.sign().await["state"], "open");

    let problem = rtw.http.get(&rtw.path("/export")).await.problem(409, "not-final");
    assert_eq!(problem["conflicts"], json!(["patient/Geburtsdatum"]));
    assert_eq!(problem["unsigned"], json!(["nef-1"]));
    assert_eq!(problem["units"][0]["findings"][0]["field"], "Notarzt");

    nef.sync().await;
    let status = nef.sign().await;
    assert_eq!((signed(&status).len(), &status["state"]), (2, &json!("open")));
}

#[tokio::test]
async fn a_second_dose_after_finalizing_amends_the_record_though_the_data_sets_stay() {
    let server = Server::demo();
    let (mut rtw, nef) = finalized(&server).await;
    let dose = rtw.write("event/second-dose", glucose_at("23:59"));
    rtw.sync().await;

    let status = nef.status().await;
    assert_eq!((&status["state"], signed(&status)), (&json!("amended"), vec!["nef-1"]));
    assert_eq!(status["additions"], json!([dose]));
    assert_is_new_year_export(&nef.export().await);

    assert_eq!(rtw.sign().await["state"], "final");
    assert_eq!(rtw.revisions().await, 1);
}

#[tokio::test]
async fn a_correction_gives_a_new_revision_once_all_concerned_have_signed_and_the_old_one_stays() {
    let server = Server::demo();
    let (mut rtw, mut nef) = finalized(&server).await;
    rtw.write("patient/Geschlecht", json!("01"));
    rtw.sync().await;
    assert_eq!(signed(&rtw.sign().await), ["rtw-1"]);
    assert_eq!(nef.sign().await["state"], "amended", "the NEF has not seen the correction");
    assert_is_new_year_export(&rtw.export().await);

    nef.sync().await;
    assert_eq!(nef.sign().await["export"]["revision"], 2);
    assert_eq!(rtw.export().await.matches("<Geschlecht>01<").count(), 2);
    assert_is_new_year_export(&rtw.http.get(&rtw.path("/revisions/1")).await.text);
}

#[tokio::test]
async fn the_server_amends_by_itself_without_being_asked() {
    let server = Server::demo();
    let (mut rtw, _) = finalized(&server).await;
    rtw.write("event/second-dose", glucose_at("23:59"));
    rtw.device.sync().await.unwrap();
    until("the log shows it", async || {
        (acts(&server, rtw.id).await.last()?["action"] == "amend").then_some(())
    })
    .await;
}

#[tokio::test]
async fn a_signature_outlasts_what_does_not_concern_the_unit_and_a_late_retry_voids_nothing() {
    let server = Server::demo();
    let (mut rtw, mut nef) = two_crews(&server).await;
    let early = json!({ "heads": nef.heads(), "staff": "s-1" });
    nef.write("patient/family-name", json!("Beispiel"));
    nef.sync().await;
    nef.sign().await;
    nef.post("/signatures", early).await.ok();

    rtw.write("unit/rtw-1/OrtPatUeberg", json!("04"));
    rtw.sync().await;
    assert_eq!(signed(&rtw.status().await), ["nef-1"]);

    rtw.write("patient/family-name", json!("Muster"));
    rtw.sync().await;
    assert!(signed(&rtw.status().await).is_empty(), "one of the NEF's own entries was replaced");
}

#[tokio::test]
async fn no_number_of_late_old_signatures_hides_the_one_that_holds() {
    let server = Server::demo();
    let (mut rtw, _) = two_crews(&server).await;
    let mut earlier = Vec::new();
    for index in 0..20 {
        earlier.push(rtw.heads());
        rtw.write(&format!("event/{index}"), glucose_at("23:59"));
    }
    rtw.sync().await;
    assert_eq!(signed(&rtw.sign().await), ["rtw-1"]);
    for heads in earlier {
        rtw.post("/signatures", json!({ "heads": heads, "staff": "s-2" })).await.ok();
    }
    assert_eq!(signed(&rtw.status().await), ["rtw-1"]);
}

#[tokio::test]
async fn heads_must_be_synced_before_they_are_signed() {
    let server = Server::demo();
    let (mut rtw, _) = two_crews(&server).await;
    rtw.write("patient/family-name", json!("Beispiel"));
    rtw.post("/signatures", json!({ "heads": rtw.heads(), "staff": "s-2" }))
        .await
        .problem(409, "unknown-heads");
    rtw.post("/signatures", json!({ "heads": ["zz"], "staff": "s-2" })).await.problem(400, "invalid");
    rtw.post("/signatures", json!({ "heads": [] })).await.problem(400, "invalid");
    let for_another = json!({ "heads": [], "staff": "s-2", "unit": "nef-1" });
    rtw.post("/signatures", for_another).await.problem(403, "forbidden");
}

#[tokio::test]
async fn a_relayed_entry_is_marked_and_needs_its_writers_signature() {
    let server = Server::demo();
    let mut rtw = Crew::start(&server, "rtw-1");
    rtw.document("new-year");
    rtw.unit = "nef-1";
    rtw.document("new-year");
    rtw.sync().await;
    let status = rtw.sign().await;
    assert_eq!((&status["state"], signed(&status)), (&json!("open"), vec!["rtw-1"]));
    assert_eq!(status["relayed"].as_array().unwrap().len(), 27);

    let mut nef = Crew::open(&server, "nef-1", &rtw.code);
    nef.sync().await;
    let status = nef.sign().await;
    assert_eq!((&status["state"], &status["relayed"]), (&json!("final"), &json!([])));
}

#[tokio::test]
async fn an_unreadable_entry_is_kept_and_reported() {
    let server = Server::demo();
    let (mut rtw, _) = two_crews(&server).await;
    rtw.device.write_raw(rtw.id, &[("0123456789abcdef01234567", "{not json")]).unwrap();
    rtw.write("unit/rtw-1/Primaerschluessel", json!("25\u{0}1"));
    rtw.sync().await;
    assert_eq!(rtw.sign().await["unreadable"], json!(["0123456789abcdef01234567"]));
    assert!(server.client("office").get(&rtw.path("/entries")).await.text.contains("{not json"));
}

#[tokio::test]
async fn a_killed_server_has_everything_and_a_record_keeps_its_profile() {
    let mut server = Server::demo();
    let (rtw, _) = finalized(&server).await;
    let before = rtw.status().await["heads"].clone();
    server.kill();
    server.launch = Launch::args(server.launch.clone(), &["--profile", "base"]);
    server.resume();

    let mut again = Crew::open(&server, "nef-1", &rtw.code);
    again.sync().await;
    assert_eq!(again.record().entries(), rtw.record().entries());
    let status = again.status().await;
    assert_eq!(
        (&status["state"], &status["heads"], &status["profile"]),
        (&json!("final"), &before, &json!("sqr-bw"))
    );
    assert_is_new_year_export(&again.export().await);

    let mut next = Crew::start(&server, "rtw-1");
    next.sync().await;
    assert_eq!(next.status().await["profile"], "base");
}
