use rendezvous_client_core::{
    DocumentId, JoinCode,
    record::{EntryError, Record},
};
use serde_json::{Value as Json, json};

use crate::story::{Inspect, Story, unit};

const PATH: &str = "patient/Geschlecht";

fn entry(id: &str, value: Json, replaces: &[&str]) -> (String, String) {
    (id.into(), json!({"path": PATH, "value": value, "unit": "rtw", "staff": "s", "entered": "", "replaces": replaces}).to_string())
}

fn current(record: &Record) -> Vec<&str> {
    record.current(PATH).into_iter().map(|entry| entry.id.as_str()).collect()
}

#[test]
fn a_join_code_is_read_as_people_type_it() {
    let code: JoinCode = " abcd-efgh – oIl9 zzzz\n".parse().unwrap();
    assert_eq!((code.as_str(), code.grouped().as_str()), ("ABCDEFGH0119ZZZZ", "ABCD-EFGH-0119-ZZZZ"));
    assert!("ABCD-EFGH-0119-ZZZ".parse::<JoinCode>().unwrap_err().to_string().contains("not 15"));
    assert!("ABCD-EFGH-0119-ZZZU".parse::<JoinCode>().unwrap_err().to_string().contains("'U'"));
    assert!(!format!("{code:?}").contains("ABCD"));
}

#[test]
fn the_document_id_is_the_codes_hash_in_bs58check() {
    let code = JoinCode::from_random([0x00, 0x44, 0x32, 0x14, 0xc7, 0x42, 0x54, 0xb6, 0x35, 0xcf]);
    assert_eq!(code.as_str(), "0123456789ABCDEF");
    // Worked out with Python's hashlib.
    assert_eq!(code.document_id().to_string(), "TnV9FJHCEJPN4gneRapLXPSEnGQ");
    assert_eq!("TnV9FJHCEJPN4gneRapLXPSEnGQ".parse(), Ok(code.document_id()));
    assert!("TnV9FJHCEJPN4gneRapLXPSEnG2".parse::<DocumentId>().is_err());
}

#[test]
fn differing_values_are_a_conflict_until_one_entry_replaces_both() {
    let both = [entry("a", json!("01"), &[]), entry("b", json!("02"), &[])];
    let disputed = Record::from_entries(both.clone());
    assert_eq!((disputed.conflicts(), disputed.value(PATH)), (vec![PATH.to_owned()], None));

    let half = Record::from_entries([&both[..], &[entry("c", json!("01"), &["a"])]].concat());
    assert_eq!((current(&half), half.is_disputed(PATH)), (vec!["b", "c"], true));

    let decided = Record::from_entries([&both[..], &[entry("c", json!("02"), &["a", "b"])]].concat());
    assert_eq!((decided.text(PATH), decided.history(PATH).len()), (Some("02"), 3));
}

#[test]
fn the_order_of_keys_and_codes_makes_no_conflict_but_clearing_does() {
    let raw = |id: &str, value: &str| {
        (id.to_owned(), format!(r#"{{"path": "{PATH}", "unit": "u", "value": {value}}}"#))
    };
    let disputed = |a, b| Record::from_entries([raw("a", a), raw("b", b)]).is_disputed(PATH);
    assert!(!disputed(r#"{"x": ["01", "13"], "y": 1}"#, r#"{"y": 1.0, "x": ["13", "01"]}"#));
    assert!(disputed("[[1, 2]]", "[[2, 1]]"));
    assert!(disputed(r#""01""#, "null"));
}

#[test]
fn replacing_has_no_effect_on_another_path() {
    let other = json!({"path": "patient/Alter", "value": null, "unit": "nef", "replaces": ["a"]});
    let record = Record::from_entries([entry("a", json!("01"), &[]), ("b".into(), other.to_string())]);
    assert_eq!(record.text(PATH), Some("01"));
}

#[test]
fn entries_that_replace_themselves_or_each_other_hide_nothing() {
    assert_eq!(
        Record::from_entries([entry("a", json!("01"), &["a"]), entry("b", json!("01"), &[])])
            .current(PATH)
            .len(),
        2
    );
    let cycle = [entry("a", json!("01"), &["b"]), entry("b", json!("02"), &["a"])];
    assert_eq!(Record::from_entries(cycle.clone()).conflicts(), [PATH]);
    let decided = Record::from_entries([&cycle[..], &[entry("c", json!("01"), &["a", "b"])]].concat());
    assert_eq!(current(&decided), ["c"]);
}

#[test]
fn an_entry_in_two_documents_counts_once_and_two_under_one_id_both_count() {
    let first = entry("a", json!("01"), &[]);
    assert_eq!(Record::from_entries([first.clone(), first.clone()]).entries().len(), 1);
    let other = entry("a", json!("02"), &[]);
    let record = Record::from_entries([first.clone(), other.clone()]);
    assert_eq!(record.conflicts(), [PATH]);
    assert_eq!(record, Record::from_entries([other, first]));
}

#[test]
fn an_unreadable_entry_is_reported_and_stops_nothing() {
    let good = entry("a", json!("01"), &[]);
    let no_value = json!({"path": PATH, "unit": "rtw", "replaces": ["a"]}).to_string();
    let record = Record::from_entries([
        good.clone(),
        ("b".into(), "{".into()),
        ("c".into(), no_value),
        ("no id".into(), good.1),
    ]);
    let reasons: Vec<_> = record.unreadable().iter().map(|entry| (entry.id.as_str(), entry.reason)).collect();
    assert_eq!(
        reasons,
        [("b", EntryError::NotAnObject), ("c", EntryError::Member("value")), ("no id", EntryError::Id)]
    );
    assert_eq!(current(&record), ["a"]);
}

#[test]
fn unknown_paths_kinds_and_keys_change_nothing() {
    let story = Story::new().findings("10:01", json!({"Herzfrequenz": "80"}));
    let later =
        story.clone().shared("Zukunft", "01").write("rtw", "later/x", "1").write_blind("nef", "later/x", "2");
    let later = later
        .event_by("rtw", "10:02", json!({"kind": "ultrasound"}))
        .findings("10:00", json!({"Pupillen": "weit"}));
    assert_eq!(later.of("rtw"), story.of("rtw"));
    assert!(later.record().conflicts().is_empty());
}

#[test]
fn a_disputed_path_counts_as_empty() {
    let story = Story::new().shared("Geschlecht", "01").write_blind("nef", PATH, "02");
    assert_eq!(story.of("nef").exported("Geschlecht"), "00");
    let dose =
        |dose| json!({"kind": "drug", "at": crate::story::at("10:05"), "term": "morphin", "dose": dose});
    let story = story.write("nef", "event/m", dose("3")).write_blind("rtw", "event/m", dose("30"));
    assert_eq!(
        (story.record().timeline().len(), story.of("nef").exported("Medikament").as_str()),
        (0, "0000")
    );
}

#[test]
fn a_departed_units_entries_no_longer_count_and_no_longer_replace() {
    let story = Story::new().shared("Geschlecht", "01").write("nef", PATH, "02").write(
        "dispatch",
        "dispatch/nef/ZeitAlarm",
        "x",
    );
    let record = story.record().without(&[unit("nef")]);
    assert_eq!(
        (record.text(PATH), record.units(), record.authors()),
        (Some("01"), vec![unit("rtw")], vec![unit("rtw")])
    );
}
