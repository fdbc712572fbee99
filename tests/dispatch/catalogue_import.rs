use std::fs;

use rendezvous_tests::{Server, mapped, repository, saved_file};
use serde_json::{Value, json};

use crate::scene::{MISSION, announce};

const IMPORT: &str = "/dispatch/catalogues?name=Musterkreis&origin=erfunden";
const PREVIEW: &str = "/dispatch/catalogue-previews";

fn fixture(name: &str) -> Vec<u8> {
    fs::read(repository().join("tests/fixtures/dispatch").join(name)).unwrap()
}

#[tokio::test]
async fn an_imported_catalogue_is_read_and_reaches_the_devices() {
    let server = Server::demo();
    let (office, device) = (server.client("office"), server.client("rtw-1"));
    let reading = async |text| announce(&server, text).await.get(MISSION).await.ok()["reading"].clone();
    assert_eq!(reading("rd 1+ Musterstadt, Markt 1").await["keyword"], Value::Null);
    device.send("POST", IMPORT, fixture("keywords.csv")).await.problem(403, "forbidden");

    let first = office.send("POST", IMPORT, fixture("keywords.csv")).await.ok();
    let read = reading("rd 1+ Musterstadt, Markt 1").await;
    assert_eq!(
        [&read["keyword"], &read["physician"], &read["address"]],
        ["RD 1+", "conditional", "Musterstadt, Markt 1"]
    );
    assert_eq!(reading("verl.uew").await["einsatz_art"], "03");
    assert_eq!(reading("RD-1A1").await["label"], "Bauchschmerzen");

    let second = office.send("POST", IMPORT, "Code;Bezeichnung\nR1;Notfall\n").await.ok();
    assert!(first["id"] == second["id"] && first["version"] != second["version"]);
    assert_eq!(device.get("/dispatch/catalogues").await.ok()[2], second);
    let path = format!("/dispatch/catalogues/{}", second["id"].as_str().unwrap());
    assert_eq!(
        device.get(&path).await.ok()["keywords"],
        json!([{ "code": "R1", "label": "Notfall", "physician": "unknown" }])
    );
    office.delete(&path, json!({})).await.ok();
    assert_eq!(reading("R1").await["keyword"], Value::Null);
    office.delete("/dispatch/catalogues/tirol", json!({})).await.problem(404, "not-found");
}

#[tokio::test]
async fn files_as_people_save_them_give_the_same_keywords() {
    let server = Server::demo();
    let office = server.client("office");
    let clean = office.send("POST", PREVIEW, fixture("keywords.csv")).await.ok();
    assert_eq!(
        clean[3],
        json!({ "code": "VERL.ÜW", "label": "Verlegung mit Überwachung", "response": "RTW", "physician": "unknown", "einsatz_art": "03" })
    );
    for name in ["keywords.xlsx", "keywords-excel.csv"] {
        assert_eq!(office.send("POST", PREVIEW, fixture(name)).await.ok(), clean, "{name}");
    }
}

#[tokio::test]
async fn a_faulty_file_names_its_rows_and_imports_nothing() {
    let server = Server::demo();
    let office = server.client("office");
    let file = "Code;Bezeichnung;Notarzt\nR1;Notfall;\nr-1;Anderes;\nR2;;\nR3;Drei;vielleicht\n;Vier;\n";
    let problem = office.send("POST", IMPORT, file).await.problem(422, "unreadable-catalogue");
    for row in ["Zeile 3: „r-1“", "Zeile 4: Zu „R2“", "Zeile 5: Unter „Notarzt“", "Zeile 6: Der Code fehlt"]
    {
        assert!(problem["message"].as_str().unwrap().contains(row), "{problem}");
    }
    for file in ["", "Code;Bezeichnung\n", "a;b\n1;2\n"] {
        office.send("POST", IMPORT, file).await.problem(422, "unreadable-catalogue");
    }
    assert_eq!(office.get("/dispatch/catalogues").await.ok().as_array().unwrap().len(), 2);
}

#[tokio::test]
async fn every_sheet_and_every_schlagwort_is_read_and_unknown_words_can_be_mapped() {
    let server = Server::demo();
    let office = server.client("office");
    for (file, expected) in [
        ("cat-two-sheets.xlsx", [["RD 1", "Notfall"], ["KTP 1", "Transport"]]),
        ("cat-schlagwort-header.csv", [["RD 1", "Sturz"], ["RD 2", "Luftnot"]]),
        ("cat-repeated-code.csv", [["RD 2", "Luftnot"], ["RD 2", "Ohnmacht"]]),
    ] {
        let keywords = office.send("POST", PREVIEW, saved_file(file)).await.ok();
        let read: Vec<_> =
            keywords.as_array().unwrap().iter().map(|it| [&it["code"], &it["label"]]).collect();
        assert_eq!(read, expected, "{file}");
    }

    let file = "Alarm;Text;NA;Stand\nR1;Notfall;immer;2026\n";
    let mut mapping = json!({ "columns": { "Alarm": "Code" } });
    let plans = mapped("/dispatch/catalogue-plans", mapping.clone());
    let survey =
        office.send("POST", &plans, file).await.problem(422, "unreadable-catalogue")["survey"].take();
    assert_eq!(
        [&survey["unknown"][0]["words"], &survey["unused"]],
        [&json!(["immer"]), &json!(["Spalte „Stand“"])]
    );
    mapping["words"] = json!({ "Notarzt": { "immer": "ja" } });
    office.send("POST", &mapped(IMPORT, mapping), file).await.ok();
    assert_eq!(announce(&server, "R1").await.get(MISSION).await.ok()["reading"]["physician"], "yes");
}
