use rendezvous_tests::{Client, Launch, Server, until};
use serde_json::{Value, json};

async fn fill(office: &Client, missions: u32) -> Value {
    office.post(&format!("/demo/year?missions={missions}"), json!({})).await.ok();
    until("the year is filled", async || {
        Some(office.get("/demo/year").await.ok()).filter(|year| year["running"] == false)
    })
    .await
}

/// A year ago is in the thirteenth month back.
fn last_two_years() -> String {
    format!("from={}-01", jiff::tz::TimeZone::UTC.to_datetime(jiff::Timestamp::now()).year() - 2)
}

#[tokio::test]
async fn the_invented_year_is_final_labelled_and_gives_every_chart_something() {
    let server = Server::demo();
    let office = server.client("office");
    assert_eq!(office.get("/demo/year").await.ok(), json!({ "done": 0, "total": 1460, "running": false }));
    assert_eq!(fill(&office, 30).await["done"], 30);
    assert_eq!(fill(&office, 130).await["done"], 130, "it goes on where it was");
    let period = last_two_years();
    let report = office.get(&format!("/quality?{period}")).await.ok();
    assert_eq!(fill(&office, 130).await["done"], 130);
    assert_eq!(office.get(&format!("/quality?{period}")).await.ok(), report, "asking again adds nothing");

    for indicator in report["indicators"].as_array().unwrap() {
        assert_ne!(indicator["total"]["period"]["denominator"], 0, "{}", indicator["description"]["id"]);
    }
    let route = format!("/quality/first-findings/records?{period}");
    let (first, rest) = (office.get(&route).await.ok(), office.get(&format!("{route}&skip=100")).await.ok());
    assert_eq!((&first["next"], &rest["next"]), (&json!(100), &Value::Null));
    assert_eq!(100 + rest["cases"].as_array().unwrap().len(), first["total"]);
    for case in rest["cases"].as_array().unwrap() {
        let path = format!("/records/{}", case["record"].as_str().unwrap());
        let status = office.get(&path).await.ok();
        assert_eq!((&status["state"], &status["relayed"]), (&json!("final"), &json!([])));
        assert!(office.get(&format!("{path}/export")).await.text.contains("<Primärschlüssel>ERFUNDEN-"));
    }
    assert_eq!(
        server.client("rtw-1").get("/device/records").await.ok(),
        json!([]),
        "nothing is open, and no tablet is flooded"
    );
    assert!(server.command(&["verify"]).output().unwrap().status.success());
}

#[tokio::test]
async fn only_a_demos_office_can_invent_missions() {
    let demo = Server::demo();
    demo.client("rtw-1").post("/demo/year", json!({})).await.problem(403, "forbidden");
    demo.client("office").post("/demo/year?missions=5001", json!({})).await.problem(400, "invalid");

    let real = Launch::serve().start();
    let code = until("the set-up link is printed", async || {
        Some(real.log().split_once("#setup=")?.1.split_whitespace().next()?.to_owned())
    })
    .await;
    let setup = json!({ "code": code, "login": "admin", "name": "Admin", "password": "ein langes Kennwort für Tests" });
    let session = real.anonymous().post("/setup", setup).await.ok();
    let admin = real.anonymous().with_token(session["token"].as_str().unwrap());
    admin.post("/demo/year", json!({})).await.problem(404, "not-found");
}
