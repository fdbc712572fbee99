//! The summary's route, and what the server adds to a record: names of the time, and clocks.

use jiff::{SignedDuration, Timestamp};
use rendezvous_client_core::{client::new_entry_id, record::Record};
use rendezvous_tests::{
    Client, Server,
    missions::{Mission, script},
};
use serde_json::{Value, json};

use crate::crew::{Crew, glucose_at};

/// Changes some fields of an item in one of the office's lists.
async fn change(office: &Client, list: &str, id: &str, changes: Value) {
    let items = office.get(list).await.ok();
    let mut item = items.as_array().unwrap().iter().find(|item| item["id"] == id).unwrap().clone();
    item.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    office.put(&format!("{list}/{id}"), item).await.ok();
}

#[tokio::test]
async fn the_summary_always_speaks_of_allergies_and_its_reading_is_logged() {
    let server = Server::demo();
    let (mut rtw, office) = (Crew::start(&server, "rtw-1"), server.client("office"));
    rtw.write("event/a", glucose_at("23:30"));
    rtw.sync().await;
    let mut nef = Crew::open(&server, "nef-1", &rtw.code);
    nef.write("event/b", glucose_at("23:30"));
    nef.sync().await;

    let summary = rtw.http.get(&rtw.path("/summary")).await.ok();
    let first = &summary["sections"][0];
    assert_eq!((&first["id"], &first["lines"][0]["text"]), (&json!("allergies"), &json!("nicht erfasst")));
    assert_eq!(summary["doubts"][0]["paths"].as_array().unwrap().len(), 2);
    assert_eq!(office.get(&rtw.path("/summary")).await.ok(), summary);

    let trail = office.get(&rtw.path("/audit")).await.ok();
    let readings = trail.as_array().unwrap().iter().filter(|row| row["detail"]["what"] == "summary");
    assert_eq!(readings.map(|row| row["unit"].clone()).collect::<Vec<_>>(), [json!(null), json!("rtw-1")]);
}

#[tokio::test]
async fn changing_the_master_data_rewrites_no_final_protocol() {
    let server = Server::demo();
    let office = server.client("office");
    let mission = Mission::played(&server, &script("stemi")).await;
    let path = format!("/records/{}", mission.record);
    mission.sign("rtw-1").await;
    let in_its_place =
        json!({ "heads": mission.status().await["heads"], "unit": "nef-1", "reason": "Urlaub" });
    assert_eq!(office.post(&format!("{path}/signatures"), in_its_place).await.ok()["state"], "final");
    let open = Mission::played(&server, &script("stemi")).await;
    let read = async |path: &str| {
        let mut contents = office.get(&format!("{path}/entries")).await.ok();
        // The hub notes a unit's last contact a moment after it.
        for unit in contents["status"]["units"].as_array_mut().unwrap() {
            unit["last_synced"].take();
        }
        format!("{contents}\n{}", office.get(&format!("{path}/summary")).await.ok())
    };
    let before = read(&path).await;
    for name in
        ["Rainer Muster", "Klinikum Musterstadt", "Rettungswache Musterstadt", "Rettungsdienst Musterkreis"]
    {
        assert!(before.contains(name), "{name}");
    }

    for name in ["Zwischen", "Anders"] {
        change(&office, "/staff", "s-2", json!({ "name": format!("Rainer {name}") })).await;
        change(&office, "/vehicles", "rtw-1", json!({ "name": format!("RTW {name}") })).await;
        change(&office, "/stations", "rettungswache", json!({ "name": format!("Wache {name}") })).await;
        change(&office, "/accounts", "office", json!({ "name": format!("Büro {name}") })).await;
        change(
            &office,
            "/hospitals",
            "klinikum",
            json!({ "name": format!("Klinik {name}"), "nummer_zk": "77" }),
        )
        .await;
        office.put("/service", json!({ "name": format!("Dienst {name}") })).await.ok();
    }
    office.post("/hospitals", json!({ "name": "Neubau", "nummer_zk": "1234" })).await.ok();
    assert_eq!(read(&path).await, before);

    let present = read(&format!("/records/{}", open.record)).await;
    assert!(
        ["Rainer Anders", "RTW Anders", "Wache Anders", "Dienst Anders"]
            .iter()
            .all(|name| present.contains(name))
    );
    let fields = &server.client("rtw-1").get("/device").await.ok()["unit"]["fields"];
    assert_eq!(
        ["vehicle-name", "station-name", "service-name"].map(|field| fields[field].as_str().unwrap()),
        ["RTW Anders", "Wache Anders", "Dienst Anders"]
    );
}

#[tokio::test]
async fn an_entry_from_the_future_tells_every_reader_of_its_writers_clock() {
    let server = Server::demo();
    let mut rtw = Crew::start(&server, "rtw-1");
    let mut nef = Crew::open(&server, "nef-1", &rtw.code);
    let write = |crew: &mut Crew, path: &str, seconds_ahead| {
        let entered = Timestamp::now() + SignedDuration::from_secs(seconds_ahead);
        let entry =
            Record::default().entry(path, glucose_at("23:30"), &crew.unit.parse().unwrap(), "s-1", entered);
        crew.device.write_raw(crew.id, &[(new_entry_id().as_str(), &entry.to_json())]).unwrap();
    };
    write(&mut rtw, "event/drifting", 100);
    write(&mut rtw, "event/delivered-late", -86_400);
    rtw.sync().await;
    assert_eq!(rtw.status().await["clocks"], json!({}));

    write(&mut nef, "event/tomorrow", 86_400);
    nef.write("patient/NummerZK", json!("000001234"));
    nef.sync().await;
    let clocks = rtw.status().await["clocks"].clone();
    assert_eq!(clocks.as_object().unwrap().len(), 1);
    assert!((86_300..=86_400).contains(&clocks["nef-1"].as_i64().unwrap()), "{clocks}");

    let (office, hospital) = (server.client("office"), server.client("hospital"));
    assert_eq!(office.get(&rtw.path("/entries")).await.ok()["status"]["clocks"], clocks);
    nef.http
        .put(
            &nef.path("/pre-notification"),
            json!({ "hospital": "klinikum", "arrival_at": Timestamp::now() }),
        )
        .await
        .ok();
    let arrival = hospital.get("/hospital/board").await.ok()["arrivals"][0]["id"].clone();
    let protocol =
        hospital.get(&format!("/hospital/arrivals/{}/protocol", arrival.as_str().unwrap())).await.ok();
    assert_eq!(protocol["status"]["clocks"], clocks);

    let summary = office.get(&rtw.path("/summary")).await.ok();
    let mut lines = summary["sections"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|section| section["lines"].as_array().unwrap());
    assert!(lines.any(|line| line["key"] == "clock" && line.to_string().contains("NEF 1")), "{summary}");
}
