use rendezvous_tests::Server;
use serde_json::{Value, json};

use crate::{audited, each, find, office_of, path_of, with};

#[tokio::test]
async fn what_the_office_enters_reaches_the_tablet_and_the_audit_log() {
    let server = Server::demo();
    let (office, tablet) = (office_of(&server, "rettungswache").await, server.client("rtw-1"));
    let form = json!({ "station": "rettungswache", "name": "  Änne   Neu ", "qualification": "07", "pin": "004711" });
    let member = office.post("/staff", form).await.ok();
    office
        .put(
            "/stations/rettungswache/favourite-drugs",
            json!({ "favourite_drugs": ["morphin", "adrenalin", "morphin"] }),
        )
        .await
        .ok();
    server
        .client("office")
        .post("/hospitals", json!({ "name": "Klinik Nord", "nummer_zk": "815" }))
        .await
        .ok();

    let setup = tablet.get("/device").await.ok();
    let first_key = find(&setup["staff"], "name", "Änne Neu")["pin"].clone();
    assert!(first_key["key"].is_string());
    assert_eq!(setup["favourite_drugs"], json!(["morphin", "adrenalin"]));
    assert_eq!(find(&setup["hospitals"], "name", "Klinik Nord")["nummer_zk"], "000000815");

    office.put(&path_of("staff", &member), with(&member, json!({ "qualification": "04" }))).await.ok();
    assert_eq!(find(&tablet.get("/device").await.ok()["staff"], "name", "Änne Neu")["pin"], first_key);
    let log = audited(&server, "master-data").await;
    assert_eq!(log.len(), 4);
    assert_eq!(log[0]["actor"], "account:rettungswache");
    assert_eq!(log[0]["detail"], json!({ "staff": member["id"], "set": { "qualification": "04" } }));
    let shown = format!("{log:?}{}", office.get("/staff").await.text);
    assert!(!shown.contains("004711") && !shown.contains(first_key["key"].as_str().unwrap()));
}

#[tokio::test]
async fn an_office_sees_and_changes_only_its_own_stations() {
    let server = Server::demo();
    let office = office_of(&server, "notarztstandort").await;
    assert_eq!(each(&office.get("/stations").await.ok(), "id"), ["notarztstandort"]);
    assert_eq!(each(&office.get("/vehicles").await.ok(), "id"), ["nef-1"]);
    assert_eq!(each(&office.get("/staff").await.ok(), "id"), ["s-1"]);

    let vehicle = json!({ "station": "notarztstandort", "name": "RTW 1", "vehicle_type": "02" });
    let person = json!({ "station": "notarztstandort", "name": "Rainer Muster", "qualification": "07" });
    let elsewhere = json!({ "station": "rettungswache", "name": "Neu" });
    office.put("/vehicles/rtw-1", vehicle.clone()).await.problem(404, "not-found");
    office.put("/staff/s-2", person.clone()).await.problem(404, "not-found");
    office
        .put("/stations/rettungswache/favourite-drugs", json!({ "favourite_drugs": [] }))
        .await
        .problem(404, "not-found");
    office.post("/vehicles", with(&vehicle, elsewhere.clone())).await.problem(400, "invalid");
    office.post("/staff", with(&person, elsewhere.clone())).await.problem(400, "invalid");
    office.put("/staff/s-1", with(&person, elsewhere)).await.problem(400, "invalid");
    let own = office.get("/stations").await.ok()[0].clone();
    office.put("/stations/notarztstandort", own).await.problem(403, "forbidden");
    assert!(audited(&server, "master-data").await.is_empty());
}

#[tokio::test]
async fn a_refusal_names_the_field_and_stores_nothing() {
    let server = Server::demo();
    let admin = server.client("office");
    let station = json!({ "name": "Nord", "projekt_id": "90003", "leitstelle": "S", "protocol_type": "RD" });
    let vehicle = json!({ "station": "rettungswache", "name": "RTW 3", "vehicle_type": "02" });
    let person = json!({ "station": "rettungswache", "name": "Kim Neu", "qualification": "07" });
    let hospital = json!({ "name": "Klinik Nord", "nummer_zk": "815" });
    for (path, valid, field, value, status) in [
        ("/stations", &station, "name", "  ", 400),
        ("/stations", &station, "name", "rettungswache musterstadt", 409),
        ("/stations", &station, "projekt_id", "9000x", 400),
        ("/stations", &station, "projekt_id", "90001", 409),
        ("/stations", &station, "protocol_type", "KTW", 400),
        ("/vehicles", &vehicle, "name", "rtw-1", 409),
        ("/vehicles", &vehicle, "name", "RTW\u{7}", 400),
        ("/vehicles", &vehicle, "vehicle_type", "77", 400),
        ("/staff", &person, "name", "Selin  Probe", 409),
        ("/staff", &person, "name", &"x".repeat(101), 400),
        ("/staff", &person, "specialty", "77", 400),
        ("/staff", &person, "pin", "12a4", 400),
        ("/hospitals", &hospital, "nummer_zk", "0", 400),
        ("/hospitals", &hospital, "nummer_zk", "261234567", 400),
        ("/hospitals", &hospital, "nummer_zk", "1234", 409),
    ] {
        let answer = admin.post(path, with(valid, json!({ field: value }))).await;
        let problem: Value = serde_json::from_str(&answer.text).unwrap();
        assert_eq!(
            (answer.status, problem["field"].as_str()),
            (status, Some(field)),
            "{path} {value}: {problem}"
        );
    }
    admin
        .put("/stations/rettungswache/favourite-drugs", json!({ "favourite_drugs": ["acs"] }))
        .await
        .problem(400, "invalid");
    assert!(audited(&server, "master-data").await.is_empty());

    for name in ["Eine", "Andere"] {
        admin.post("/hospitals", json!({ "name": name, "nummer_zk": "999999999" })).await.ok();
    }
}

#[tokio::test]
async fn a_vehicle_gets_a_readable_id_that_no_other_writer_has() {
    let server = Server::demo();
    for (name, id) in
        [("RTW Süd 1/83-1", "rtw-sued-1-83-1"), ("RTW 1", "rtw-1_2"), ("Office", "office_2"), ("🚑", "unit")]
    {
        let form = json!({ "station": "notarztstandort", "name": name, "vehicle_type": "02" });
        assert_eq!(server.client("office").post("/vehicles", form).await.ok()["id"], id);
    }
}

#[tokio::test]
async fn things_are_retired_from_the_tablet_up_and_stay_listed() {
    let server = Server::demo();
    let admin = server.client("office");
    let retire = async |collection: &str, id: &str| {
        let thing = find(&admin.get(&format!("/{collection}")).await.ok(), "id", id).clone();
        admin.put(&path_of(collection, &thing), with(&thing, json!({ "retired": true }))).await
    };
    retire("staff", "s-4").await.ok();
    retire("hospitals", "unfallklinik").await.ok();
    let setup = server.client("rtw-1").get("/device").await.ok();
    assert!(!each(&setup["staff"], "id").contains(&"s-4"));
    assert!(!each(&setup["hospitals"], "id").contains(&"unfallklinik"));

    retire("stations", "notarztstandort").await.problem(409, "conflict");
    retire("vehicles", "nef-1").await.problem(409, "conflict");
    let device = path_of("devices", find(&admin.get("/devices").await.ok(), "unit", "nef-1"));
    admin.post(&format!("{device}/revocation"), json!({})).await.ok();
    retire("vehicles", "nef-1").await.ok();
    retire("stations", "notarztstandort").await.ok();

    assert_eq!(find(&admin.get("/vehicles").await.ok(), "id", "nef-1")["retired"], true);
    admin.post("/vehicles/nef-1/enrolment-code", json!({ "name": "Tablet" })).await.problem(409, "conflict");
    let vehicle = json!({ "station": "notarztstandort", "name": "NEF 2", "vehicle_type": "01" });
    admin.post("/vehicles", vehicle).await.problem(400, "invalid");
}

#[tokio::test]
async fn a_vehicle_cannot_take_its_records_to_another_station() {
    let server = Server::demo();
    let moved = json!({ "station": "notarztstandort", "name": "RTW 1", "vehicle_type": "02" });
    assert_eq!(
        server.client("office").put("/vehicles/rtw-1", moved).await.problem(400, "invalid")["field"],
        "station"
    );
}

#[tokio::test]
async fn a_form_opened_earlier_does_not_undo_a_colleagues_change() {
    let server = Server::demo();
    let admin = server.client("office");
    for (collection, id, first) in [
        ("stations", "rettungswache", json!({ "leitstelle": "ES" })),
        ("vehicles", "rtw-2", json!({ "vehicle_type": "03" })),
        ("staff", "s-4", json!({ "retired": true })),
        ("hospitals", "unfallklinik", json!({ "nummer_zk": "000000815" })),
        ("accounts", "dispatch", json!({ "disabled": true })),
    ] {
        let listed = async || find(&admin.get(&format!("/{collection}")).await.ok(), "id", id).clone();
        let save = async |seen: &Value, change: Value| {
            admin
                .put(&path_of(collection, seen), with(&with(seen, change), json!({ "expected": seen })))
                .await
        };
        let opened = listed().await;
        // The second time is a retry after a lost answer.
        for _ in 0..2 {
            save(&opened, first.clone()).await.ok();
        }
        save(&opened, json!({ "name": "Umbenannt" })).await.problem(409, "changed-meanwhile");
        assert_eq!(listed().await, with(&opened, first));
        save(&listed().await, json!({ "name": "Umbenannt" })).await.ok();
    }
}

#[tokio::test]
async fn favourites_and_a_first_pin_are_not_replaced_unseen() {
    let server = Server::demo();
    let admin = server.client("office");
    let station = find(&admin.get("/stations").await.ok(), "id", "rettungswache").clone();
    let path = "/stations/rettungswache/favourite-drugs";
    let favourites = |term: &str| json!({ "favourite_drugs": [term], "expected": station });
    admin.put(path, favourites("morphin")).await.ok();
    admin.put(path, favourites("adrenalin")).await.problem(409, "changed-meanwhile");

    let person = json!({ "station": "rettungswache", "name": "Kim Neu", "qualification": "07" });
    let member = admin.post("/staff", person).await.ok();
    let first_pin = |pin: &str| with(&member, json!({ "pin": pin, "expected": member }));
    admin.put(&path_of("staff", &member), first_pin("111111")).await.ok();
    admin.put(&path_of("staff", &member), first_pin("222222")).await.problem(409, "changed-meanwhile");
}
