use std::io::{Seek, Write};

use rendezvous_tests::{rendezvous, repository, saved_file};
use serde_json::{Value, json};

fn parse(input: &[u8], args: &[&str]) -> Vec<Value> {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input).unwrap();
    file.rewind().unwrap();
    let output = rendezvous().args(["dispatch", "parse"]).args(args).stdin(file).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout)
        .unwrap()
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[test]
fn each_line_gives_one_object() {
    let read = parse(b"RD-10D4\n\nkein Code\nRD-28C4C\na2 verkehr", &[]);
    let keys =
        |alarm: &Value| json!(["catalogue", "code", "known", "label", "response"].map(|key| &alarm[key]));
    assert_eq!(read.len(), 5);
    assert_eq!(
        keys(&read[0]),
        json!(["mpds", "RD-10D4", true, "Brustschmerzen-Kaltschweißig", "ALS orange"])
    );
    assert!(read[1]["error"].is_string() && read[2]["error"].is_string());
    assert_eq!(keys(&read[3]), json!(["mpds", "RD-28C4C", false, null, null]));
    assert_eq!(keys(&read[4]), json!(["tirol", "A2-VERKEHR", true, "Verkehrsunfall", "A2"]));
}

#[test]
fn encodings_and_line_ends_make_no_difference() {
    let text = "B2–ÜBUNG Wörgl, Straße 1\r\nA1-REA\r\n";
    let clean = parse(text.replace('\r', "").as_bytes(), &[]);
    assert_eq!(
        [&clean[0]["code"], &clean[0]["address"], &clean[1]["code"]],
        ["B2-ÜBUNG", "Wörgl, Straße 1", "A1-REA"]
    );
    let marked = format!("\u{feff}{text}");
    let utf16: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let windows_1252 = b"B2\x96\xdcBUNG W\xf6rgl, Stra\xdfe 1\r\nA1-REA\r\n";
    for input in [marked.as_bytes(), &utf16, windows_1252, text.replace('\n', "").as_bytes()] {
        assert_eq!(parse(input, &[]), clean);
    }
}

#[test]
fn a_catalogue_file_adds_its_keywords() {
    let file = repository().join("tests/fixtures/dispatch/keywords.csv");
    assert_eq!(parse(b"rd2\n", &["--catalogue", file.to_str().unwrap()])[0]["code"], "RD 2");
}

fn parse_with(catalogue: &str, input: &[u8], keys: &[&str]) -> Vec<Value> {
    let catalogue = repository().join("tests/fixtures/files").join(catalogue);
    let read = parse(input, &["--catalogue", catalogue.to_str().unwrap()]);
    read.iter().map(|alarm| keys.iter().map(|key| alarm[key].clone()).collect()).collect()
}

#[test]
fn a_road_or_a_number_is_no_keyword_and_symptoms_are_no_address() {
    let more = "Einsatz-Nr.: 9\u{2028}Stichwort: RD 1 Sturz, Treppe 3\u{2028}Straße: Am Anger Nr: 4a\u{2028}PLZ: 70001 Ort: Probedorf Anrufer: Nachbar\n\
        RD 1 Ort: B 1, Abfahrt Süd\nOrt: B 2 km 14 Stichwort: XY 9\nRD 1 Fieber, Temp 39\nRD 1 Probedorf, Lindenweg\n";
    let input = [saved_file("alarms-de.txt"), more.into()].concat();
    let expected = [
        json!(["RD 2", null, "B 2 km 14, Probedorf", null]),
        json!(["B 3 PERSON", "B 1.2 260310 418", "Lindenweg 7", null]),
        json!(["RD 2", null, null, "Bewusstlos, nicht ansprechbar"]),
        json!(["RD 2", "R 1.2 260310 417", "Lindenweg 7, Probedorf", null]),
        json!(["RD 1", "9", "Am Anger 4a, 70001 Probedorf", "Sturz, Treppe 3\nAnrufer: Nachbar"]),
        json!(["RD 1", null, "B 1, Abfahrt Süd", null]),
        json!([null, null, null, null]),
        json!(["RD 1", null, null, "Fieber, Temp 39"]),
        json!(["RD 1", null, "Probedorf, Lindenweg", null]),
    ];
    assert_eq!(parse_with("cat-small.csv", &input, &["code", "event_number", "address", "text"]), expected);
}

#[test]
fn of_several_schlagworte_only_the_one_that_the_alarm_names_is_given() {
    let input = b"RD 2 LUFTNOT\nStichwort: RD 2 Schlagwort: Ohnmacht Ort: Probedorf\nRD 2";
    let expected = [json!([true, "Luftnot"]), json!([true, "Ohnmacht"]), json!([true, null])];
    assert_eq!(parse_with("cat-repeated-code.csv", input, &["known", "label"]), expected);
}
