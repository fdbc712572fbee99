use std::io::{Seek, Write};

use rendezvous_tests::{rendezvous, repository};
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
