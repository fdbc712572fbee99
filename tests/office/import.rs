use rendezvous_tests::{Client, Server};
use serde_json::{Value, json};

use crate::{audited, each, find, office_of, with};

const STAFF: &str = include_str!("../fixtures/office/staff.csv");
const VEHICLES: &str = include_str!("../fixtures/office/vehicles.csv");

async fn rows(office: &Client, path: &str, file: impl Into<Vec<u8>>) -> Value {
    office.send("POST", path, file).await.ok()["rows"].take()
}

#[tokio::test]
async fn a_preview_changes_nothing_and_the_import_does_what_it_showed() {
    let server = Server::demo();
    let admin = server.client("office");
    let preview = rows(&admin, "/imports/staff", STAFF).await;
    assert_eq!(each(&preview, "outcome"), ["new", "new", "new", "changed", "unchanged"]);
    assert!(audited(&server, "master-data").await.is_empty());

    assert_eq!(rows(&admin, "/imports/staff?apply=true", STAFF).await, preview);
    let staff = admin.get("/staff").await.ok();
    let codes =
        |name| ["station", "qualification", "specialty"].map(|key| find(&staff, "name", name)[key].clone());
    assert_eq!(json!(codes("Dr. Özlem Erfunden")), json!(["notarztstandort", "02", "03"]));
    assert_eq!(json!(codes("Jörg Groß-Muster")), json!(["rettungswache", "07", null]));
    assert_eq!(json!(codes("Änne Platzhalter")), json!(["rettungswache", "05", null]));
    let promoted = find(&staff, "id", "s-4");
    assert_eq!((&promoted["qualification"], &promoted["has_pin"]), (&json!("07"), &json!(true)));

    assert_eq!(each(&rows(&admin, "/imports/staff?apply=true", STAFF).await, "outcome"), ["unchanged"; 5]);
    assert_eq!(audited(&server, "master-data").await.len(), 4);
}

#[tokio::test]
async fn a_list_gives_the_same_however_it_was_saved() {
    let server = Server::demo();
    let admin = server.client("office");
    let understood = async |file: Vec<u8>| {
        let rows = rows(&admin, "/imports/staff", file).await;
        rows.as_array()
            .unwrap()
            .iter()
            .map(|row| (row["cells"].clone(), row["outcome"].clone()))
            .collect::<Vec<_>>()
    };
    let clean = understood(STAFF.into()).await;
    let from_excel = format!("Personalliste 2026;;\n\n{STAFF};;;;\n").replace('\n', "\r\n");
    let latin = from_excel.chars().map(|letter| u8::try_from(letter).unwrap()).collect();
    let utf16 =
        format!("\u{feff}{}", STAFF.replace(';', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let workbook = include_bytes!("../fixtures/office/staff.xlsx").to_vec();
    for (form, file) in [("Windows-1252", latin), ("UTF-16", utf16), ("xlsx", workbook)] {
        assert_eq!(understood(file).await, clean, "{form}");
    }
}

#[tokio::test]
async fn each_bad_row_is_named_and_left_out() {
    let server = Server::demo();
    let office = office_of(&server, "rettungswache").await;
    let file = "Name;Qualifikation;Wache\nGut Eins;7;\nRate Mal;Notarzt;\n;NotSan;\nGUT EINS;RS;\nFremd;RS;90001\nOhne;;\n";
    let result = rows(&office, "/imports/staff?apply=true", file).await;
    assert_eq!(each(&result, "outcome"), ["new", "error", "error", "error", "error", "error"]);
    let causes = [
        "„Notarzt“ ist unbekannt",
        "Name fehlt",
        "schon in Zeile 2",
        "keine Ihrer Wachen",
        "Qualifikation fehlt",
    ];
    for (index, cause) in causes.into_iter().enumerate() {
        let row = &result[index + 1];
        assert_eq!(row["line"], index + 3);
        assert!(row["problem"].as_str().unwrap().contains(cause), "{row}");
    }
    assert_eq!(audited(&server, "master-data").await.len(), 1);

    let problem = office.send("POST", "/imports/staff", VEHICLES).await.problem(400, "bad-spreadsheet");
    assert!(problem["message"].as_str().unwrap().contains("„Qualifikation“"));
}

#[tokio::test]
async fn an_old_list_does_not_bring_back_somebody_who_left() {
    let server = Server::demo();
    let admin = server.client("office");
    let left = with(find(&admin.get("/staff").await.ok(), "id", "s-4"), json!({ "retired": true }));
    admin.put("/staff/s-4", left.clone()).await.ok();
    assert_eq!(rows(&admin, "/imports/staff?apply=true", STAFF).await[3]["outcome"], "retired");
    assert_eq!(*find(&admin.get("/staff").await.ok(), "id", "s-4"), left);
}

#[tokio::test]
async fn vehicles_without_a_station_go_to_the_chosen_one_and_are_never_guessed() {
    let server = Server::demo();
    let admin = server.client("office");
    assert_eq!(
        each(&rows(&admin, "/imports/vehicles", VEHICLES).await, "outcome"),
        ["error", "error", "new", "error"]
    );
    let result = rows(&admin, "/imports/vehicles?station=rettungswache&apply=true", VEHICLES).await;
    assert_eq!(each(&result, "outcome"), ["new", "new", "new", "unchanged"]);
    let vehicles = admin.get("/vehicles").await.ok();
    for (id, station, code) in [
        ("suedwache-1-83-1", "rettungswache", "02"),
        ("suedwache-1-85-1", "rettungswache", "03"),
        ("suedwache-1-82-1", "notarztstandort", "01"),
    ] {
        let vehicle = find(&vehicles, "id", id);
        assert_eq!((&vehicle["station"], &vehicle["vehicle_type"]), (&json!(station), &json!(code)));
    }
}
