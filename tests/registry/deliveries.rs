//! A month's file and its ledger.

use jiff::{SignedDuration, Timestamp};
use rendezvous_server::{
    App,
    registry::delivery::{Draft, LedgerStatus, create, draft},
    settings::Settings,
    store::{Store, audit::Actor},
};
use rendezvous_tests::{Answer, Client, Launch, Server};
use serde_json::{Value, json};

use crate::steps::{check, documented, final_stemi, found, march, open_stemi, run, sign_both, values};

async fn deliver(office: &Client, projekt_id: &str, options: Value) -> Answer {
    let mut request = json!({ "projekt_id": projekt_id, "month": "2026-03", "channel": "download", "allow_provisional": true });
    request.as_object_mut().unwrap().extend(options.as_object().unwrap().clone());
    office.post("/registry/deliveries", request).await
}

async fn download(office: &Client, delivery: &Value) -> Answer {
    office.get(&format!("/registry/deliveries/{}/file", delivery["id"].as_str().unwrap())).await
}

async fn delivered_keys(office: &Client, projekt_id: &str, options: Value) -> Vec<String> {
    let file = download(office, &deliver(office, projekt_id, options).await.ok()).await;
    file.ok();
    values(&file.text, "Primärschlüssel").into_iter().map(String::from).collect()
}

async fn statuses(office: &Client) -> Vec<(String, LedgerStatus)> {
    march(office, "90002")
        .await
        .entries
        .into_iter()
        .map(|entry| (entry.order_number.unwrap(), entry.status))
        .collect()
}

#[tokio::test]
async fn each_station_gets_its_own_data_sets_of_the_month() {
    let server = Server::demo();
    let office = server.client("office");
    final_stemi(&server, 1).await;
    final_stemi(&server, 2).await;
    open_stemi(&server, 3).await;
    let (mut rtw, mut nef) = documented(&server, "resuscitation", &[]).await;
    sign_both(&mut rtw, &mut nef).await;

    assert_eq!(delivered_keys(&office, "90001", json!({})).await, ["N-1", "N-2"]);
    let folder = server.scratch.path();
    let output =
        run(server.command(&["deliver", "90002", "2026-03", "--allow-provisional"]).arg("--out").arg(folder))
            .exits(0);
    assert!(output.contains("Still open: 1."), "{output}");
    let xml = std::fs::read_to_string(folder.join("MIND31_2026_90002_03.xml")).unwrap();
    assert_eq!(values(&xml, "Primärschlüssel"), ["R-1", "R-2"]);
    assert_eq!(found(&check("sqr-bw", xml)), []);

    deliver(&office, "90001", json!({ "month": "2026-04" })).await.problem(409, "nothing-to-deliver");
    deliver(&office, "90001", json!({ "month": "März" })).await.problem(400, "bad-json");
    deliver(&office, "90001", json!({ "text": "../x" })).await.problem(400, "invalid");
    deliver(&office, "90001", json!({ "channel": "sftp" })).await.problem(409, "no-sftp-target");
}

#[tokio::test]
async fn provisional_codes_go_out_only_when_allowed() {
    let server = Server::demo();
    let office = server.client("office");
    final_stemi(&server, 1).await;
    let request = json!({ "projekt_id": "90001", "month": "2026-03", "channel": "download" });
    office.post("/registry/deliveries", request).await.problem(409, "provisional-codes");
    let ran = run(server.command(&["deliver", "90001", "2026-03"]).current_dir(&server.scratch));
    let refusal = ran.exits(2);
    assert!(refusal.contains("Vorläufige Codes in 1 von 1") && refusal.contains("--allow-provisional"));
    let mut nowhere =
        server.command(&["deliver", "90001", "2026-03", "--allow-provisional", "--out", "missing"]);
    assert!(run(nowhere.current_dir(&server.scratch)).exits(2).contains("the folder missing"));
    assert!(march(&office, "90001").await.deliveries.is_empty());
    assert_eq!(deliver(&office, "90001", json!({})).await.ok()["provisional"], true);
}

#[tokio::test]
async fn the_ledger_follows_a_record_from_open_to_delivered_to_amended() {
    use LedgerStatus::*;
    let server = Server::demo();
    let office = server.client("office");
    final_stemi(&server, 1).await;
    let (mut rtw, mut nef) = open_stemi(&server, 2).await;
    let second = async || march(&office, "90002").await.entries.remove(1);
    assert_eq!(second().await.status, Open);
    sign_both(&mut rtw, &mut nef).await;
    let first = deliver(&office, "90002", json!({})).await.ok();
    assert_eq!(second().await.status, Ready, "nobody has fetched the file yet");
    let file = download(&office, &first).await.text;
    assert_eq!(second().await.status, Delivered);
    assert_eq!(
        deliver(&office, "90002", json!({})).await.ok()["id"],
        first["id"],
        "asking twice gives one delivery"
    );

    rtw.write("patient/Einsatzort", json!("02"));
    rtw.sync().await;
    let entry = second().await;
    assert_eq!((entry.status, entry.amended), (Delivered, true));
    sign_both(&mut rtw, &mut nef).await;
    let entry = second().await;
    assert_eq!((entry.status, entry.amended, entry.revision), (Changed, false, Some(2)));

    assert_eq!(delivered_keys(&office, "90002", json!({ "only_new": true })).await, ["R-2"]);
    let went_out: Vec<_> = second()
        .await
        .delivered
        .into_iter()
        .map(|each| format!("{} {}", each.revision, each.file_name))
        .collect();
    assert_eq!(went_out, ["1 MIND31_2026_90002_03.xml", "2 MIND31_2026_90002_03-2.xml"]);
    assert_eq!(download(&office, &first).await.text, file, "an old delivery stays as it was");

    rtw.write("unit/rtw-1/Primaerschluessel", json!("R-3"));
    sign_both(&mut rtw, &mut nef).await;
    assert_eq!(
        statuses(&office).await,
        [("R-1".into(), Delivered), ("R-2".into(), Withdrawn), ("R-3".into(), Ready)]
    );
    let printed = run(&mut server.command(&["ledger", "90002", "2026-03"])).exits(0);
    assert!(printed.contains("withdrawn") && printed.contains("revision 2 went out"), "{printed}");
}

#[tokio::test]
async fn a_key_used_earlier_in_the_year_stops_the_delivery() {
    let server = Server::demo();
    let office = server.client("office");
    final_stemi(&server, 1).await;
    // In October, and with the order number that the other station used in March.
    let (mut rtw, mut nef) =
        documented(&server, "resuscitation", &[("unit/rtw-1/Primaerschluessel", json!("N-1"))]).await;
    sign_both(&mut rtw, &mut nef).await;
    let problem =
        deliver(&office, "90002", json!({ "month": "2026-10" })).await.problem(409, "delivery-faulty");
    assert!(problem["message"].as_str().unwrap().contains("nef-1 am 10.03.2026"), "{problem}");

    final_stemi(&server, 1).await;
    deliver(&office, "90001", json!({})).await.problem(409, "delivery-faulty");
    assert_eq!(march(&office, "90001").await.counts.faulty, 1);
    assert_eq!(delivered_keys(&office, "90001", json!({ "skip_faulty": true })).await, ["N-1"]);
}

#[tokio::test]
async fn no_name_address_free_text_or_day_of_birth_reaches_a_delivery() {
    for profile in crate::steps::PROFILES {
        let server = Launch::demo().args(&["--profile", profile]).start();
        let at = "2026-03-10T10:08:00+01:00";
        let entries = [
            ("patient/NummerZK", json!("999999999")),
            ("unit/rtw-1/OrtPatUeberg", json!("05")),
            ("unit/rtw-1/PersPatUeberg", json!("01")),
            ("patient/Geburtsdatum", json!("1961-04-29")),
            ("patient/family-name", json!("GEHEIM-Nachname")),
            ("patient/given-name", json!("GEHEIM-Vorname")),
            ("patient/street", json!("GEHEIM-Straße 7")),
            ("patient/insurance-number", json!("GEHEIM-A123")),
            ("patient/Name", json!("GEHEIM in einem unbekannten Feld")),
            ("unit/rtw-1/Bemerkung", json!("GEHEIM beim Fahrzeug")),
            ("event/n", json!({ "kind": "note", "at": at, "topic": "history", "text": "GEHEIM-Anamnese" })),
            (
                "event/f",
                json!({ "kind": "findings", "at": at, "values": { "Temperatur": "36.8", "pupils": "GEHEIM" }, "text": "GEHEIM" }),
            ),
        ];
        let (mut rtw, mut nef) = documented(&server, "stemi", &entries).await;
        sign_both(&mut rtw, &mut nef).await;
        let office = server.client("office");
        for projekt_id in ["90001", "90002"] {
            let xml = download(&office, &deliver(&office, projekt_id, json!({})).await.ok()).await.text;
            assert_eq!(values(&xml, "Geburtsdatum"), ["01-04-1961"]);
            for private in ["GEHEIM", "Müller", "Jörg", "04-29", "29-04", "29.04", "Beispiel", "Muster"] {
                assert!(!xml.contains(private), "{private} in {xml}");
            }
            let texts = xml.lines().filter_map(|line| Some(line.split_once('>')?.1.split_once("</")?.0));
            let with_words: Vec<&str> = texts
                .filter(|text| text.contains(|letter: char| letter.is_alphabetic() && letter != 'T'))
                .collect();
            assert!(matches!(with_words[..], ["NA" | "RD", "S"]), "{with_words:?}");
        }
    }
}

#[tokio::test]
async fn erasing_a_record_leaves_no_copy_in_its_delivery() {
    let server = Server::demo();
    let office = server.client("office");
    let (rtw, _) = final_stemi(&server, 1).await;
    final_stemi(&server, 2).await;
    let delivery = deliver(&office, "90002", json!({})).await.ok();
    download(&office, &delivery).await.ok();
    office.delete(&rtw.path(""), json!({ "reason": "Übungseinsatz" })).await.ok();
    download(&office, &delivery).await.problem(409, "delivery-outdated");
    assert_eq!(statuses(&office).await, [("R-2".into(), LedgerStatus::Delivered)]);
}

#[tokio::test]
async fn an_office_sees_and_delivers_only_its_own_stations() {
    let server = Server::demo();
    let admin = server.client("office");
    final_stemi(&server, 1).await;
    let account = json!({ "login": "wache", "name": "Wache", "role": "office", "stations": ["rettungswache"], "password": "correct horse battery" });
    admin.post("/accounts", account).await.ok();
    let session = server
        .anonymous()
        .post("/sessions", json!({ "login": "wache", "password": "correct horse battery" }))
        .await
        .ok();
    let office = server.anonymous().with_token(session["token"].as_str().unwrap());

    assert_eq!(delivered_keys(&office, "90002", json!({})).await, ["R-1"]);
    assert_eq!(office.get("/registry/code-lists").await.ok()["provisional_exports"], 1);
    let others = deliver(&admin, "90001", json!({})).await.ok();
    download(&office, &others).await.problem(404, "not-found");
    deliver(&office, "90001", json!({})).await.problem(404, "not-found");
    office.get("/registry/ledger?projekt_id=90001&month=2026-03").await.problem(404, "not-found");
    office.post("/registry/code-lists/imports", json!({})).await.problem(403, "forbidden");
    deliver(&server.client("rtw-1"), "90002", json!({})).await.problem(403, "forbidden");
}

#[tokio::test]
async fn another_leitstelle_may_use_the_same_order_number() {
    let server = Server::demo();
    let office = server.client("office");
    final_stemi(&server, 1).await;
    let elsewhere = [("unit/rtw-1/Primaerschluessel", json!("R-1")), ("unit/rtw-1/Leitstelle", json!("KA"))];
    let (mut rtw, mut nef) = documented(&server, "resuscitation", &elsewhere).await;
    sign_both(&mut rtw, &mut nef).await;
    let ledger = office.get("/registry/ledger?projekt_id=90002&month=2026-10").await;
    assert_eq!(ledger.ok()["entries"][0]["order_number"], "R-1");
    assert!(!ledger.text.contains("duplicate-key"), "{}", ledger.text);
}

#[tokio::test]
async fn another_text_gives_another_file() {
    let server = Server::demo();
    let office = server.client("office");
    final_stemi(&server, 1).await;
    for text in ["Nachtrag", "Nach"] {
        let delivery = deliver(&office, "90002", json!({ "text": text })).await.ok();
        assert_eq!(delivery["file_name"], format!("MIND31_2026_90002_{text}.xml"));
    }
}

/// Another node, whose steps the test takes one at a time.
fn other_node(server: &Server) -> App {
    App::new(Store::sqlite(&server.data.join("rendezvous.sqlite")).unwrap(), Settings::default())
}

fn draft_on(node: &App) -> Draft {
    let request = json!({ "projekt_id": "90002", "month": "2026-03", "channel": "download", "allow_provisional": true });
    node.read_blocking(|tx, cx| draft(tx, cx, serde_json::from_value(request).unwrap())).unwrap()
}

#[tokio::test]
async fn a_slow_request_does_not_replace_a_newer_delivery() {
    let server = Launch::demo_on_sqlite().start();
    let (office, node) = (server.client("office"), other_node(&server));
    let (mut rtw, mut nef) = final_stemi(&server, 1).await;
    let slow = draft_on(&node);
    rtw.write("patient/Einsatzort", json!("02"));
    sign_both(&mut rtw, &mut nef).await;
    let newer = deliver(&office, "90002", json!({})).await.ok();

    let refusal = node.write_blocking(|tx, cx| create(tx, cx, &Actor::operator(), slow)).unwrap_err();
    assert_eq!(refusal.kind.code, "delivery-outdated");
    assert_eq!(values(&download(&office, &newer).await.text, "Einsatzort"), ["02"]);
}

#[tokio::test]
async fn deliveries_keep_their_order_though_a_nodes_clock_is_behind() {
    let server = Launch::demo_on_sqlite().start();
    let (office, node) = (server.client("office"), other_node(&server));
    final_stemi(&server, 1).await;
    deliver(&office, "90002", json!({})).await.ok();
    final_stemi(&server, 2).await;
    let (draft, behind) = (draft_on(&node), Timestamp::now() - SignedDuration::from_mins(5));
    let second = node.write_blocking(|tx, cx| create(tx, &cx.at(behind), &Actor::operator(), draft)).unwrap();
    assert_eq!(march(&office, "90002").await.deliveries[0].id, second.id);
}

#[test]
fn the_queries_behind_a_month_read_only_their_result() {
    let steps = Store::in_memory().unwrap().read(|tx| tx.month_query_plans()).unwrap();
    assert!(steps.iter().all(|step| !step.starts_with("SCAN")), "{steps:#?}");
    for range in [
        "(projekt_id=? AND mission_date>? AND mission_date<?)",
        "(leitstelle=? AND order_number=? AND mission_date>? AND mission_date<?)",
        "(station=? AND mission_date>? AND mission_date<?)",
    ] {
        assert!(steps.iter().any(|step| step.ends_with(range)), "{range} in {steps:#?}");
    }
}

#[tokio::test]
async fn a_data_set_signed_with_a_vehicle_that_was_taken_back_is_held_back() {
    let server = Server::demo();
    let office = server.client("office");
    let (mut amended, _) = final_stemi(&server, 1).await;
    amended.write("patient/Einsatzort", json!("02"));
    amended.sync().await;
    let (mixed, _) = final_stemi(&server, 2).await;
    office.delete(&mixed.path("/members/nef-1"), json!({ "reason": "Anderer Patient" })).await.ok();

    for (projekt_id, sound) in [("90001", "N-1"), ("90002", "R-1")] {
        let refusal = deliver(&office, projekt_id, json!({})).await;
        refusal.problem(409, "delivery-faulty");
        assert!(refusal.text.contains("zurückgenommen"), "{}", refusal.text);
        assert_eq!(delivered_keys(&office, projekt_id, json!({ "skip_faulty": true })).await, [sound]);
    }
}
