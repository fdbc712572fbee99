//! Which records count, for whom, and how often.

use jiff::civil::date;
use rendezvous_server::store::{Store, StoreError};
use rendezvous_tests::{
    Client, Launch, Server,
    missions::{Mission, script},
    until,
};
use serde_json::{Value, json};

use crate::patients::{PERIOD, april, indicator};

fn plain(order: &str) -> rendezvous_client_core::scripts::Script {
    april(order, 30, json!({}), json!({}), json!({}))
}

async fn report(office: &Client) -> Value {
    office.get(&format!("/quality?{PERIOD}")).await.ok()
}

async fn announced(office: &Client) -> Value {
    let report = report(office).await;
    let figures = &indicator(&report, "pre-notification")["total"]["period"];
    json!([figures["numerator"], figures["denominator"]])
}

#[tokio::test]
async fn a_record_counts_from_its_finalizing_follows_its_amendments_and_goes_with_its_erasure() {
    let server = Server::demo();
    let office = server.client("office");
    let mut mission = Mission::played(&server, &plain("1")).await;
    assert_eq!(announced(&office).await, json!([0, 0]));
    mission.sign("rtw-2").await;
    assert_eq!(announced(&office).await, json!([1, 1]));

    mission.write("rtw-2", json!({ "patient/AnmeldungPatient": "02" }));
    mission.sync("rtw-2").await;
    until("the amendment counts", async || (announced(&office).await == json!([0, 1])).then_some(())).await;

    office.delete(&format!("/records/{}", mission.record), json!({ "reason": "Übung" })).await.ok();
    assert_eq!(announced(&office).await, json!([0, 0]));
}

#[tokio::test]
async fn two_records_count_as_one_patient_while_they_are_linked() {
    let server = Server::demo();
    let office = server.client("office");
    let (one, other) =
        (Mission::finalized(&server, &script("stemi")).await, Mission::finalized(&server, &plain("2")).await);
    assert_eq!(report(&office).await["patients"], 2);

    server
        .client("rtw-1")
        .post(&format!("/records/{}/links", one.record), json!({ "record": other.record }))
        .await
        .ok();
    let decision = format!("/records/{}/links/{}/decision", other.record, one.record);
    server.client("rtw-2").post(&decision, json!({ "approve": true })).await.ok();
    assert_eq!(report(&office).await["patients"], 1);

    office
        .delete(
            &format!("/records/{}/links/{}", one.record, other.record),
            json!({ "reason": "Zwei Patienten" }),
        )
        .await
        .ok();
    assert_eq!(report(&office).await["patients"], 2);
}

#[tokio::test]
async fn an_office_sees_its_own_stations_and_nobody_else_sees_any() {
    let server = Server::demo();
    Mission::finalized(&server, &script("stemi")).await;
    Mission::finalized(&server, &plain("3")).await;
    let credentials = json!({ "login": "na", "password": "ein langes Kennwort für Tests" });
    let account = json!({ "login": "na", "name": "Büro", "role": "office", "stations": ["notarztstandort"], "password": credentials["password"] });
    server.client("office").post("/accounts", account).await.ok();
    let session = server.anonymous().post("/sessions", credentials).await.ok();
    let office = server.anonymous().with_token(session["token"].as_str().unwrap());

    let own = report(&office).await;
    assert_eq!(
        (&own["patients"], indicator(&own, "glucose")["stations"].as_array().unwrap().len()),
        (&json!(1), 1)
    );
    let cases = office.get(&format!("/quality/pre-notification/records?{PERIOD}")).await.ok();
    assert_eq!(cases["cases"][0]["order_numbers"], json!(["26031002"]));
    for route in ["/quality", "/quality/export", "/quality/glucose/records", "/quality/glucose/export"] {
        office.get(&format!("{route}?station=rettungswache")).await.problem(404, "not-found");
        server.anonymous().get(route).await.problem(401, "unauthorized");
        for other in ["rtw-1", "dispatch", "hospital"] {
            server.client(other).get(route).await.problem(403, "forbidden");
        }
    }
}

#[tokio::test]
async fn a_bad_period_is_refused_and_an_order_number_stays_text() {
    let server = Server::demo();
    let office = server.client("office");
    for period in
        ["from=2026-13", "to=März", "from=2026-03-01", "from=2026-04&to=2026-03", "from=2020-01&to=2026-01"]
    {
        office.get(&format!("/quality?{period}")).await.problem(400, "invalid");
    }
    office.get("/quality?from=9999-12&to=9999-12").await.ok();
    office.get("/quality/luck/records").await.problem(404, "not-found");

    Mission::finalized(&server, &plain("=1+1")).await;
    let csv = office.get(&format!("/quality/pre-notification/export?{PERIOD}")).await.text;
    assert!(csv.contains("1+1") && !csv.contains(";=1+1"), "{csv}");
}

#[tokio::test]
async fn facts_from_other_definitions_are_worked_out_again() {
    let mut server = Launch::demo_on_sqlite().start();
    Mission::finalized(&server, &plain("4")).await;
    server.stop();
    let database = rusqlite::Connection::open(server.data.join("rendezvous.sqlite")).unwrap();
    assert_eq!(
        database.execute("UPDATE quality_facts SET definitions = 'earlier', outcomes = '{}'", []),
        Ok(1)
    );
    drop(database);
    server.resume();
    assert_eq!(announced(&server.client("office")).await, json!([1, 1]));
}

#[test]
fn a_report_reads_only_its_stations_months() {
    let plan = Store::in_memory()
        .unwrap()
        .read::<_, StoreError>(|tx| tx.quality_facts_plan("wache", date(2026, 1, 1), date(2026, 1, 31)));
    assert_eq!(
        plan.unwrap(),
        [
            "SEARCH quality_facts USING INDEX quality_facts_by_date (station=? AND mission_date>? AND mission_date<?)"
        ]
    );
}
