//! Fields that come from entries and from other fields.

use fastrand::Rng;
use jiff::{Timestamp, tz::TimeZone};
use rendezvous_client_core::{
    projection::{ValueOrigin, assess},
    record::Record,
    rulebook::{DataSet, Rules},
    scripts::{Brief, garble, invent},
};
use serde_json::{Value as Json, json};

use crate::story::{CONTACT, Inspect, NONE, Story, at, rules, unit};

#[test]
fn the_units_own_value_beats_the_patients_which_beats_the_control_centres() {
    let story = Story::new().write("dispatch", "dispatch/rtw/Einsatzort", "06");
    assert_eq!(
        (story.of("rtw").exported("Einsatzort"), story.of("nef").exported("Einsatzort")),
        ("06".into(), "00".into())
    );
    let story = story.shared("Einsatzort", "05");
    assert_eq!(story.of("rtw").exported("Einsatzort"), "05");
    let story = story.own("rtw", "Einsatzort", "01");
    assert_eq!(
        story.of("rtw").fields["Einsatzort"].origin,
        ValueOrigin::Entry { path: "unit/rtw/Einsatzort".into() }
    );
    assert_eq!(story.own("rtw", "Einsatzort", Json::Null).of("rtw").exported("Einsatzort"), "05");
}

#[test]
fn only_not_documented_and_none_are_ever_defaults() {
    let rtw = Story::new().diagnoses(&["sht-leicht"]).of("rtw");
    for field in [
        "Bewusstsein1",
        "GlasgowComaScale1",
        "NeurologischeAuffaelligkeiten",
        "LagTrans",
        "Unfallmechanismus",
    ] {
        assert_eq!(rtw.broken(field), ["field-missing"], "{field}");
    }
    for (name, field) in
        rtw.fields.iter().filter(|(_, field)| field.exported && field.origin == ValueOrigin::Default)
    {
        let label = rules("base").rulebook.field(name).unwrap().label_of(&field.values[0]).unwrap_or("keine");
        assert!(
            ["nicht dok", "nicht gem", "nicht best", "kein"].iter().any(|start| label.starts_with(start)),
            "{name}: {label}"
        );
    }
    assert_eq!(rtw.fields["Hautbefunde"].origin, ValueOrigin::Default);
}

#[test]
fn an_ambulance_owes_the_short_data_set_only_if_a_physician_was_there_strictly_earlier() {
    assert_eq!(Story::new().of("rtw").exported("EintreffenRD"), "01");
    let story = Story::new().own("nef", CONTACT, at("09:59:59")).diagnoses(&["sht-leicht"]);
    let short = [
        "Strukturdaten",
        "RettungstechnischeDaten",
        "ZeitenEinsatzablauf",
        "Patientendaten",
        "EinsatzBesonderheiten",
    ];
    assert_eq!(story.of("rtw").sections, short);
    assert_eq!(story.of("nef").exported("EintreffenRD"), "");
    assert_eq!(story.own("nef", "Protokolltyp", "RD").of("rtw").exported("EintreffenRD"), "01");
}

#[test]
fn a_field_that_the_protocol_type_forbids_is_left_out() {
    let story = Story::new().shared("Notarzt", "03").shared("NotarztHerkunft", "01");
    let exported = |unit: rendezvous_client_core::projection::UnitAssessment| {
        [unit.exported("Notarzt"), unit.exported("NotarztHerkunft")]
    };
    assert_eq!(
        [story.of("nef"), story.of("rtw"), story.in_base("rtw")].map(exported),
        [["03", "01"], ["", ""], ["", "01"]]
    );
}

#[test]
fn the_mission_date_is_the_alarms_date_in_the_time_zone() {
    let story = Story::new().own("rtw", "ZeitAlarm", "2025-12-31T23:30:00Z");
    assert_eq!(story.of("rtw").exported("Einsatzdatum"), "2026-01-01");
    let utc = TimeZone::UTC;
    assert_eq!(
        story.assessed(Rules { time_zone: &utc, ..rules("sqr-bw") }, "rtw").exported("Einsatzdatum"),
        "2025-12-31"
    );
}

#[test]
fn age_counts_completed_months_and_the_day_of_birth_is_dropped() {
    let age = |born: &str| Story::new().shared("Alter", "030:00").shared("Geburtsdatum", born).of("rtw");
    let ages = ["1960-03-10", "1960-03-11", "2026-02-11", "2026-03-10", "2024-02-29"]
        .map(|born| age(born).exported("Alter"));
    assert_eq!(ages, ["066:00", "065:11", "000:00", "000:00", "002:00"]);
    assert_eq!(age("1960-03-11").exported("Geburtsdatum"), "1960-03-01");
    assert_eq!(age("2026-03-11").broken("Geburtsdatum"), ["born-after-mission"]);
    assert_eq!(Story::new().shared("Alter", "30:0").of("rtw").exported("Alter"), "030:00");
}

#[test]
fn a_physician_who_did_not_drive_gets_the_ambulances_times_where_the_profile_requires_them() {
    let story = Story::new().own("rtw", "ZeitTransportbeginn", at("10:20"));
    assert_eq!(story.in_base("nef").exported("ZeitTransportbeginn"), "2026-03-10T09:20:00Z");
    assert_eq!(story.of("nef").value("ZeitTransportbeginn"), None);
    assert_eq!(story.own("nef", "RDVersorgung", "05").in_base("nef").value("ZeitTransportbeginn"), None);
}

#[test]
fn the_leading_diagnosis_comes_first_and_counts_only_while_ticked() {
    let story = Story::new().diagnoses(&["tia", "synkope", "hypotonie", "asthma"]);
    assert_eq!(story.of("nef").broken("Diagnose"), ["leading-term-missing"]);
    let story = story.shared("leading-diagnosis", "synkope");
    assert_eq!(
        (story.of("nef").exported("Diagnose").as_str(), story.of("nef").broken("Diagnose")),
        ("1299 1101 1301", vec![])
    );
    assert_eq!(
        story.shared("Diagnose/synkope", false).of("nef").broken("Diagnose"),
        ["leading-term-missing"]
    );
    assert_eq!(
        Story::new().diagnoses(&["tia"]).shared("leading-diagnosis", "acs").of("nef").broken("Diagnose"),
        NONE
    );
}

#[test]
fn a_death_on_scene_exports_a_diagnosis_if_there_is_one() {
    let story = Story::new().own("nef", "RDVersorgung", "08").shared("Reanimationssituation", "02");
    let has = |story: &Story, section: &str| story.of("nef").sections.iter().any(|name| name == section);
    assert!(!has(&story, "Diagnosen") && !has(&story, "MedikamentoeseTherapie"));
    assert_eq!(story.of("nef").exported("MNACAScore"), "07");
    let story = story.diagnoses(&["sht-toedlich"]);
    assert!(has(&story, "Diagnosen") && has(&story, "VerletzungenDetails"));
}

#[test]
fn values_are_written_in_the_registrys_forms() {
    let values = json!({"Temperatur": "36,85", "Herzfrequenz": "8", "Atmung": ["05", "02", "05"]});
    let story =
        Story::new().findings("10:01", values).own("rtw", "ZeitEinsatzende", "2026-07-01T10:00:00.900Z");
    let sections = story.of("rtw").data_set.written(rules("sqr-bw"));
    let written = |name: &str| -> Vec<_> {
        sections
            .iter()
            .flat_map(|section| &section.values)
            .filter(|(field, _)| field.name == name)
            .map(|(_, text)| text.as_str())
            .collect()
    };
    let expected: [&[&str]; 4] = [&["36,9"], &["008"], &["02", "05"], &["2026-07-01T12:00:00+02:00"]];
    assert_eq!(["Temperatur", "Herzfrequenz1", "Atmung1", "ZeitEinsatzende"].map(written), expected);
}

#[test]
fn physicians_come_first_and_the_later_of_two_equal_order_numbers_is_an_error() {
    let story = Story::new().shared("Primaerschluessel", "4711").shared("Leitstelle", "S").own(
        "zulu",
        "Protokolltyp",
        "NA",
    );
    let record = story.record();
    let assessment = assess(rules("sqr-bw"), &record, &["rtw", "zulu", "nef"].map(unit));
    let seen: Vec<_> =
        assessment.units.iter().map(|unit| (unit.unit.as_str(), unit.broken("Primaerschluessel"))).collect();
    assert_eq!(seen, [("nef", vec![]), ("zulu", vec![]), ("rtw", vec!["duplicate-key"])]);
    assert_eq!(story.own("rtw", "Leitstelle", "OG").of("rtw").broken("Primaerschluessel"), NONE);
}

#[test]
fn text_that_xml_cannot_hold_is_an_error() {
    for text in ["47\u{0}11", "47\u{b}11", "47\u{ffff}"] {
        assert_eq!(
            Story::new().own("rtw", "Primaerschluessel", text).of("rtw").broken("Primaerschluessel"),
            ["malformed"]
        );
    }
}

#[test]
fn a_data_set_without_errors_passes_the_check_once_written_and_read_back() {
    let mut passed = 0;
    for seed in 0..600 {
        let (rng, rules) = (&mut Rng::with_seed(seed), rules(["sqr-bw", "base"][seed as usize % 2]));
        let script = invent(rng, &Brief::two_crews(Timestamp::from_second(1_780_000_000).unwrap(), seed));
        let record = Record::from_entries(garble(rng, rules, &script, 6));
        for unit in assess(rules, &record, &script.units).units.iter().filter(|unit| !unit.has_errors()) {
            let mut read = DataSet::new(rules.rulebook);
            for written in unit.data_set.written(rules) {
                read.add_section(rules.rulebook.section_index(&written.section.element).unwrap());
                for (field, text) in written.values {
                    read.push(rules, rules.rulebook.field_index(&field.element).unwrap(), &text);
                }
            }
            let projected = unit.findings.iter().filter(|finding| finding.rule != "implausible-finding");
            assert!(
                rules
                    .check(&read)
                    .iter()
                    .map(|finding| &finding.message)
                    .eq(projected.map(|finding| &finding.message)),
                "seed {seed}"
            );
            passed += 1;
        }
    }
    assert!(passed > 400, "only {passed} data sets had no error");
}
