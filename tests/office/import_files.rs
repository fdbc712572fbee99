//! Lists as services really keep them.

use rendezvous_tests::{Client, Server, mapped, saved_file};
use serde_json::{Value, json};

use crate::{each, find, path_of, with};

const STAFF: &str = "/imports/staff?station=rettungswache";
const RW: &str = "Rettungswache Musterstadt";
const NA: &str = "Notarztstandort Musterstadt";

async fn send(office: &Client, path: &str, file: impl Into<Vec<u8>>) -> Value {
    office.send("POST", path, file).await.ok()
}

fn column(preview: &Value, name: &str) -> Vec<String> {
    let index = preview["columns"].as_array().unwrap().iter().position(|column| column == name).unwrap();
    let rows = preview["rows"].as_array().unwrap();
    rows.iter().map(|row| row["cells"][index].as_str().unwrap().to_owned()).collect()
}

#[tokio::test]
async fn everybody_on_a_visible_sheet_is_read_and_at_the_station_that_the_file_means() {
    let server = Server::demo();
    let office = server.client("office");
    let cases: [(_, &[_], &[_]); 4] = [
        ("staff-hidden-first-sheet.xlsx", &["Anna Muster"], &[RW]),
        ("staff-two-sheets.xlsx", &["Anna Muster", "Ben Probe"], &[RW, RW]),
        (
            "staff-merged-wache.xlsx",
            &["Dr. Anna Muster", "Dr. Ben Probe", "Cem Test", "Dana Lehr"],
            &[NA, NA, RW, RW],
        ),
        ("staff-stammwache.csv", &["Anna Muster"], &[NA]),
    ];
    for (file, names, stations) in cases {
        let preview = send(&office, STAFF, saved_file(file)).await;
        assert_eq!(column(&preview, "Name"), names, "{file}");
        assert_eq!(column(&preview, "Wache"), stations, "{file}");
        assert_eq!(each(&preview["rows"], "outcome"), vec!["new"; names.len()], "{file}");
    }
    let preview = send(&office, STAFF, saved_file("staff.ods")).await;
    let clean = send(&office, STAFF, include_str!("../fixtures/office/staff.csv")).await;
    assert_eq!(preview["rows"], clean["rows"]);
}

#[tokio::test]
async fn a_workbook_gives_the_same_in_each_format_and_what_was_not_used_is_named() {
    let server = Server::demo();
    let office = server.client("office");
    let preview = send(&office, STAFF, saved_file("workbook.xlsx")).await;
    assert_eq!(
        column(&preview, "Name"),
        ["Dr. Änne Groß & Klein", "Dr. Łukasz Probe", "Cem Test", "Dana Lehr"]
    );
    assert_eq!(column(&preview, "Wache"), [NA, NA, RW, RW]);
    assert_eq!(column(&preview, "Fachrichtung"), ["Chirurgie", "Chirurgie", "", ""]);
    assert_eq!(each(&preview["rows"], "sheet"), ["Süd", "Süd", "Süd", "Nord"]);
    let unused = [
        "Blatt „2019“: Es ist ausgeblendet.",
        "Spalten „Eintritt“, „Aktiv“, „ohne Überschrift (G)“ im Blatt „Süd“",
        "Blatt „Legende“: Spalten „Name“, „Qualifikation“ nicht gefunden.",
    ];
    assert_eq!(preview["survey"]["unused"], json!(unused));
    for file in ["workbook.xls", "workbook.ods"] {
        assert_eq!(send(&office, STAFF, saved_file(file)).await, preview, "{file}");
    }

    let only_north = mapped(STAFF, json!({ "skip_sheets": ["Süd"] }));
    let preview = send(&office, &only_north, saved_file("workbook.ods")).await;
    assert_eq!(column(&preview, "Name"), ["Dana Lehr"]);
    assert_eq!(preview["survey"]["unused"][1], "Blatt „Süd“: Es ist abgewählt.");
}

#[tokio::test]
async fn columns_with_other_or_repeated_headings_are_mapped_by_the_user() {
    let server = Server::demo();
    let office = server.client("office");
    let file = "Liste 2026\nPerson;Stufe;Stufe;\nAnna Muster;RS;NotSan;90001\n";
    let problem = office.send("POST", STAFF, file).await.problem(400, "bad-spreadsheet");
    let headings = &problem["survey"]["sheets"][0]["headings"];
    assert_eq!(each(headings, "text"), ["Person", "Stufe (B)", "Stufe (C)", "ohne Überschrift (D)"]);
    assert_eq!(each(headings, "example"), ["Anna Muster", "RS", "NotSan", "90001"]);

    let columns = json!({ "Person": "Name", "Stufe (C)": "Qualifikation", "ohne Überschrift (D)": "Wache" });
    let preview = send(&office, &mapped(STAFF, json!({ "columns": columns })), file).await;
    assert_eq!(preview["rows"][0]["cells"], json!(["Anna Muster", "Notfallsanitäter", "", "", NA]));
    assert_eq!(preview["survey"]["unused"], json!(["Spalte „Stufe (B)“"]));
    office.send("POST", &mapped(STAFF, json!({ "colums": {} })), file).await.problem(400, "invalid");
}

#[tokio::test]
async fn usual_words_are_known_and_the_others_are_asked_about() {
    let server = Server::demo();
    let office = server.client("office");
    let file = saved_file("staff-usual-qualifications.csv");
    let survey = send(&office, STAFF, file.clone()).await["survey"].take();
    let unsure = [
        "NotSan-Azubi",
        "FSJ",
        "Notfallsanitäter in Ausbildung",
        "Notärztin",
        "NA",
        "NotSan i.A.",
        "Sanitäter",
    ];
    assert_eq!(survey["unknown"][0]["words"], json!(unsure));
    assert_eq!(
        survey["unknown"][1],
        json!({ "column": "Wache", "words": ["Musterstadt"], "choices": [NA, RW] })
    );
    assert_eq!(survey["unused"], json!(["Spalte „Austritt“"]));

    let other: serde_json::Map<_, _> =
        unsure.iter().map(|word| (word.to_string(), json!("Sonstige"))).collect();
    let words = json!({ "Qualifikation": with(&other.into(), json!({ "NA": "02" })), "Wache": { "Musterstadt": RW } });
    let import = mapped(&format!("{STAFF}&apply=true"), json!({ "words": words }));
    assert!(!each(&send(&office, &import, file.clone()).await["rows"], "outcome").contains(&"error"));
    assert_eq!(each(&send(&office, &import, file).await["rows"], "outcome"), ["unchanged"; 20]);
    let staff = office.get("/staff").await.ok();
    for (name, code) in [
        ("Thomas Müller (1002)", "07"),
        ("Thomas Müller (1003)", "05"),
        ("Theo Test", "98"),
        ("Anna Anleit", "07"),
        ("Otto Ober", "02"),
        ("Zoe Zahn", "02"),
        ("Sam Schul", "98"),
    ] {
        assert_eq!(find(&staff, "name", name)["qualification"], code, "{name}");
    }

    let vehicles = "/imports/vehicles?station=rettungswache";
    let preview = send(&office, vehicles, saved_file("veh-usual-types.csv")).await;
    assert_eq!(preview["survey"]["unknown"][0]["words"], json!(["MZF"]));
    let as_rtw = mapped(vehicles, json!({ "words": { "Typ": { "MZF": "RTW" } } }));
    let preview = send(&office, &as_rtw, saved_file("veh-usual-types.csv")).await;
    assert_eq!(column(&preview, "Typ")[..6], ["RTW", "NEF", "KTW", "KTW", "RTW", "RTW"]);
}

#[tokio::test]
async fn a_namesake_never_takes_over_somebody_who_is_there() {
    let server = Server::demo();
    let office = server.client("office");
    let import = async |rows: &str| {
        let file = format!("Pers.-Nr.;Name;Qualifikation\n{rows}");
        send(&office, &format!("{STAFF}&apply=true"), file).await["rows"].take()
    };
    assert_eq!(import("7;Tom Zwei;RS").await[0]["cells"][0], "Tom Zwei");
    let both = "007;Tom Zwei;RS\n8;Tom Zwei;NotSan";
    let refused = import(both).await;
    assert_eq!(each(&refused, "outcome"), ["error"; 2]);
    assert!(each(&refused, "problem")[0].contains("in „Tom Zwei (7)“ umbenennen"));

    let first = find(&office.get("/staff").await.ok(), "name", "Tom Zwei").clone();
    office.put(&path_of("staff", &first), with(&first, json!({ "name": "Tom Zwei (7)" }))).await.ok();
    assert_eq!(each(&import(both).await, "outcome"), ["unchanged", "new"]);
    assert_eq!(each(&import("8,0;Tom Zwei;NotSan").await, "outcome"), ["unchanged"]);
    assert_eq!(each(&import(";Tom Zwei;NotSan").await, "outcome"), ["error"]);
}
