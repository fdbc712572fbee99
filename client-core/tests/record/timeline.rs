//! Which events a unit sees, and which of them it picks.

use rendezvous_client_core::projection::ValueOrigin;
use serde_json::json;

use crate::story::{CONTACT, HANDOVER, Inspect, NONE, Story, at};

/// Each time's heart rate is its place in the list, from 1.
fn pulses(times: &[&str]) -> Story {
    let story = Story::new().own("nef", HANDOVER, at("11:00"));
    times
        .iter()
        .zip(1..)
        .fold(story, |story, (time, rate)| story.findings(time, json!({"Herzfrequenz": rate.to_string()})))
}

#[test]
fn a_first_finding_is_the_earliest_soon_after_contact_else_the_latest_before_else_the_earliest_after() {
    let first = |times: &[&str]| pulses(times).of("nef").exported("Herzfrequenz1");
    assert_eq!(first(&["09:59", "10:00", "10:01"]), "2");
    assert_eq!(first(&["09:59", "10:15"]), "2");
    assert_eq!(first(&["09:40", "09:59", "10:15:01"]), "2");
    assert_eq!(first(&["10:40", "10:20"]), "2");
    assert_eq!(first(&["11:05:01"]), "-1");
}

#[test]
fn a_handover_finding_is_the_latest_from_15_minutes_before_to_5_after() {
    let last = |times: &[&str]| pulses(times).of("nef").exported("Herzfrequenz2");
    assert_eq!(last(&["10:44:59"]), "-1");
    assert_eq!(last(&["10:45"]), "1");
    assert_eq!(last(&["10:50", "11:05", "11:05:01"]), "2");
}

#[test]
fn events_of_one_instant_are_in_the_order_of_writing_whatever_their_offset() {
    let event =
        |at: &str, rate: &str| json!({"kind": "findings", "at": at, "values": {"Herzfrequenz": rate}});
    let story = Story::new().own("nef", HANDOVER, at("10:10"));
    let story = story.write("rtw", "event/e9", event("2026-03-10T09:05:00Z", "9")).write(
        "rtw",
        "event/e10",
        event(&at("10:05"), "10"),
    );
    let nef = story.of("nef");
    assert_eq!((nef.exported("Herzfrequenz1"), nef.exported("Herzfrequenz2")), ("9".into(), "10".into()));
    assert_eq!(nef.fields["Herzfrequenz1"].origin, ValueOrigin::Events { events: vec!["e9".into()] });
}

#[test]
fn etco2_is_the_latest_value_however_old() {
    let story = pulses(&[])
        .findings("10:05", json!({"EtCO2Wert": "20"}))
        .findings("10:10", json!({"EtCO2Wert": "35"}));
    assert_eq!(story.of("nef").exported("EtCO2Wert"), "35");
}

#[test]
fn handover_findings_ask_for_a_handover_time_even_where_the_registry_does_not() {
    let story = Story::new().own("nef", "RDVersorgung", "01").findings("10:30", json!({"Bewusstsein": "02"}));
    assert_eq!(story.of("nef").broken(HANDOVER), NONE);
    let nef = story.in_base("nef");
    assert_eq!(
        (nef.broken(HANDOVER), nef.broken("Bewusstsein2")),
        (vec!["handover-time-missing"], vec!["field-missing"])
    );
}

#[test]
fn a_units_own_events_after_its_handover_are_listed_and_the_other_crews_are_not() {
    let note = json!({"kind": "note", "text": "nachgetragen"});
    let story = pulses(&[])
        .event_by("nef", "11:05", note.clone())
        .event_by("nef", "11:06", note.clone())
        .event_by("rtw", "11:07", note);
    assert_eq!(story.of("nef").late_events, [story.record().timeline()[1].id()]);
    assert!(story.of("rtw").late_events.is_empty());
}

#[test]
fn a_unit_without_a_patient_sees_no_events_and_of_the_patient_only_the_place() {
    let story = Story::new()
        .own("nef", "RDVersorgung", "06")
        .cpr("10:01", "compressions", Some("04"))
        .diagnoses(&["acs"]);
    let story = story
        .shared("Einsatzort", "05")
        .shared("NummerZK", "000000007")
        .shared("Einsatzbesonderheiten/09", true);
    let nef = story.shared("PreEmergencyStatus", "02").of("nef");
    let fields = [
        "Einsatzort",
        "Einsatzbesonderheiten",
        "NummerZK",
        "Reanimationssituation",
        "Diagnose",
        "PreEmergencyStatus",
    ];
    assert_eq!(fields.map(|field| nef.exported(field)), ["05", "09", "000000000", "00", "", ""]);
}

#[test]
fn monitoring_is_implied_by_findings_unless_a_better_kind_is_there() {
    let all = json!({"EKGBefund": ["99"], "SystolischerBlutdruck": "999", "Sauerstoffsaettigung": "90", "EtCO2Wert": "30", "Temperatur": "37"});
    let story = Story::new().findings("10:01", all);
    assert_eq!(story.of("rtw").exported("Monitoring"), "01 03 05 06 07");
    let story = story.measure("10:02", "Monitoring", "04").measure("10:02", "Monitoring", "02").measure(
        "10:03",
        "Monitoring",
        "05",
    );
    assert_eq!(story.of("rtw").exported("Monitoring"), "02 04 05 06 07");
    let nothing = json!({"EKGBefund": ["00"], "SystolischerBlutdruck": "-1", "Temperatur": "-1"});
    assert_eq!(Story::new().findings("10:01", nothing).of("rtw").exported("Monitoring"), "00");
}

#[test]
fn drugs_give_each_code_once_and_lysis_its_first_time() {
    let story = Story::new()
        .drug("10:09", "alteplase")
        .drug("10:08", "tenecteplase")
        .drug("10:03", "morphin")
        .drug("10:04", "fentanyl");
    let nef = story.of("nef");
    assert_eq!(
        ["Medikament", "Infusion", "ZeitpunktLyse"].map(|field| nef.exported(field)),
        ["1099 2601 2602", "0000", "2026-03-10T09:08:00Z"]
    );
}

#[test]
fn a_drug_that_would_drop_out_of_the_data_set_is_an_error() {
    assert_eq!(Story::new().drug("10:03", "zaubertrank").of("nef").broken("Medikament"), ["unknown-term"]);
    let untimed =
        Story::new().write("nef", "event/m", json!({"kind": "drug", "at": "10:03", "term": "morphin"}));
    assert_eq!(untimed.of("nef").broken("event/m"), ["event-without-time"]);
}

#[test]
fn an_implausible_value_is_an_error_where_it_is_exported_and_a_warning_elsewhere() {
    let story = Story::new().findings("10:01", json!({"Herzfrequenz": "800"}));
    let rtw = story.of("rtw");
    assert_eq!(
        (rtw.exported("Herzfrequenz1").as_str(), rtw.broken("Herzfrequenz1")),
        ("800", vec!["out-of-range"])
    );
    let rtw = story.findings("10:00", json!({"Herzfrequenz": "80"})).of("rtw");
    assert_eq!(
        (rtw.exported("Herzfrequenz1").as_str(), rtw.broken("Herzfrequenz1")),
        ("80", vec!["implausible-finding"])
    );
}

#[test]
fn resuscitation_details_come_from_the_first_steps_and_the_death_from_the_last() {
    let story =
        Story::new().cpr("10:02", "compressions", Some("04")).cpr("09:55", "compressions", Some("01"));
    let story = story.cpr("10:20", "stopped", None).cpr("10:40", "stopped", None);
    let fields = ["Reanimationssituation", "ZCHDM", "ZHDM", "ZCDEFI", "ZDEFI1", "ROSC", "ZTOD"];
    let nef = story.of("nef");
    assert_eq!(
        fields.map(|field| nef.exported(field)),
        ["01", "01", "2026-03-10T08:55:00Z", "00", "", "01", ""]
    );
    assert_eq!(story.clone().shared("KHAUF", "01").of("nef").exported("ZTOD"), "2026-03-10T09:40:00Z");
    assert_eq!(story.cpr("10:03", "shock", None).of("nef").broken("ZCDEFI"), ["field-missing"]);
}

#[test]
fn what_contradicts_a_resuscitation_is_an_error() {
    let story = Story::new().cpr("10:01", "compressions", Some("04"));
    let declined = story.clone().shared("Reanimationssituation", "05").of("nef");
    assert_eq!(declined.broken("Reanimationssituation"), ["compressions-but-no-resuscitation"]);
    assert_eq!(
        story.clone().own("nef", "RDVersorgung", "08").of("nef").broken("RDVersorgung"),
        ["compressions-but-death-declared"]
    );
    let admitted = story.shared("KHAUF", "02");
    assert_eq!(admitted.of("nef").broken("KHAUF"), ["admission-without-rosc"]);
    assert_eq!(admitted.cpr("10:10", "rosc", None).of("nef").broken("KHAUF"), NONE);
}

#[test]
fn an_arrest_after_the_physician_left_is_not_in_the_physicians_data_set() {
    let story = Story::new().own("nef", HANDOVER, at("10:20")).own("nef", CONTACT, at("10:05"));
    let story =
        story.cpr("10:30", "compressions", Some("04")).cpr("10:35", "rosc", None).shared("KHAUF", "02");
    let (nef, rtw) = (story.of("nef"), story.of("rtw"));
    assert_eq!((nef.exported("Reanimationssituation"), rtw.exported("ROSC")), ("00".into(), "02".into()));
    assert_eq!(nef.broken("KHAUF"), NONE);
}
