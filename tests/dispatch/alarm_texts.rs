//! The reader, on the catalogues as they were printed and on alarms as they arrive.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use rendezvous_client_core::dispatch::{Alarm, AlarmReader, NoKeyword, PhysicianSent, shipped_catalogues};

static READER: LazyLock<AlarmReader> = LazyLock::new(|| AlarmReader::new([]));

const ORDERS: &str = "A1 A2 A3 A4 A-EWG A-EWM A-EWK B1 B2 C1 C2 C3 C4 C5 C6 C7 C8 D1 D2 D3 D4 D5 D6 D7";
const CATEGORIES: &str = "REA INTERN NEURO PSYCH CHIR GYN ALLERG INTOX KRANK UNKLAR TRAUMA VERKEHR GEWALT \
    STROM POLIZEI WASSER KLEMM HILFE ANFORD BEIST VERLEG EINWEIS AMB HEIM STAT DF FD SOZIAL AD KIT MATPERS \
    PROBEN ÜBUNG PROBE SUCHE";

fn read(text: &str) -> Alarm {
    READER.read(text).unwrap_or_else(|error| panic!("{text:?}: {error}"))
}

#[test]
fn every_mpds_code_is_read_as_printed_and_as_mended() {
    let rows: Vec<Vec<&str>> = include_str!("../fixtures/dispatch/mpds-as-printed.tsv")
        .lines()
        .skip(1)
        .map(|line| line.split('\t').collect())
        .collect();
    assert_eq!(rows.iter().map(|row| row[1]).collect::<BTreeSet<_>>().len(), 2001);
    assert_eq!(rows.iter().map(|row| row[2]).collect::<BTreeSet<_>>().len(), 13);
    for row in rows {
        for spelling in [row[0], row[1]] {
            let alarm = read(spelling);
            assert_eq!((alarm.catalogue.as_str(), alarm.code.as_str(), alarm.known), ("mpds", row[1], true));
            assert_eq!(alarm.response.as_deref(), Some(row[2]));
            assert!(alarm.label.is_some() && alarm.group_label.is_some(), "{spelling}");
            assert_eq!(alarm.details, Default::default(), "{spelling}");
        }
    }
}

#[test]
fn every_tirol_order_combines_with_every_category() {
    for order in ORDERS.split(' ') {
        for category in CATEGORIES.split(' ') {
            let code = format!("{order}-{category}");
            let alarm = read(&code);
            assert_eq!((alarm.catalogue.as_str(), alarm.code, alarm.known), ("tirol", code, true));
            assert_eq!(alarm.response.as_deref(), Some(order));
        }
    }
    assert_eq!(shipped_catalogues()[0].keywords.len(), 24 * 35);
}

#[test]
fn alarm_texts_give_what_they_hold() {
    let cases: Vec<serde_json::Value> =
        serde_json::from_str(include_str!("../fixtures/dispatch/alarm-texts.json")).unwrap();
    for case in cases {
        let (text, expected) = (case[0].as_str().unwrap(), &case[1]);
        let Some(expected) = expected.as_object() else {
            assert_eq!(READER.read(text), Err(NoKeyword::NotFound), "{text}");
            continue;
        };
        let alarm = serde_json::to_value(read(text)).unwrap();
        let always = ["preamble", "note", "event_number", "address", "destination", "text"];
        for key in expected.keys().map(String::as_str).chain(always) {
            assert_eq!(alarm[key], expected.get(key).cloned().unwrap_or_default(), "{key} of {text:?}");
        }
    }
}

#[test]
fn a_keyword_proposes_the_kind_of_mission_and_tells_of_a_physician() {
    for (code, einsatz_art, physician) in [
        ("A1-REA", Some("01"), PhysicianSent::Yes),
        ("A3-INTERN", Some("01"), PhysicianSent::Conditional),
        ("B1-TRAUMA", Some("01"), PhysicianSent::No),
        ("C2-VERLEG", Some("03"), PhysicianSent::Yes),
        ("D1-VERLEG", Some("02"), PhysicianSent::No),
        ("D2-HEIM", None, PhysicianSent::No),
        ("RD-9E1", Some("01"), PhysicianSent::Yes),
        ("RD-33C7", None, PhysicianSent::Yes),
        ("RD-28C4C", None, PhysicianSent::Unknown),
    ] {
        let alarm = read(code);
        assert_eq!((alarm.einsatz_art.as_deref(), alarm.physician), (einsatz_art, physician), "{code}");
    }
}

#[test]
fn any_dash_spacing_and_case_give_the_same_alarm() {
    let mut random = fastrand::Rng::with_seed(5);
    let gaps = ["-", "–", "—", "‑", "−", " ", "  ", " - ", " – ", "– ", " —", "\u{a0}", "\t"];
    for keyword in shipped_catalogues().iter().flat_map(|catalogue| &catalogue.keywords) {
        let mut spelling = String::new();
        for c in keyword.code.chars() {
            match c {
                '-' | ' ' => spelling += gaps[random.usize(..gaps.len())],
                c if random.bool() => spelling.extend(c.to_lowercase()),
                c => spelling.extend(c.to_uppercase()),
            }
        }
        assert_eq!(read(&spelling).code, keyword.code, "{spelling}");
        let sds = format!("{spelling} 4711: Anichstraße 35/2, Innsbruck / Sturz, links -> Fraktur");
        let Alarm { code, details, .. } = read(&sds);
        assert_eq!(
            [Some(code), details.event_number, details.address, details.text].map(Option::unwrap_or_default),
            [&keyword.code, "4711", "Anichstraße 35/2, Innsbruck", "Sturz, links -> Fraktur"],
            "{sds}"
        );
    }
}

#[test]
fn no_text_panics_and_a_code_that_was_read_reads_as_itself() {
    let pieces: Vec<&str> =
        "RD|ALP|A2|A-EW|G|D1|REA|VERKEHR|ÜBUNG|u\u{308}|10|26|0|O|D|4|141|CARITAS|Polizei|ß|ı|İ|\
        -|—| | | |:|/|(|)|,|.|->|>|<|→|\n|\0|\u{feff}|😀|Top|+|_"
            .split('|')
            .collect();
    let mut random = fastrand::Rng::with_seed(2001);
    let starts = ["", "", "RD-", "RD-28C", "A2-", "RD-6D1", "A1-REA "];
    let mut readable = 0;
    for _ in 0..30_000 {
        let mut text = starts[random.usize(..starts.len())].to_owned();
        text.extend((0..random.usize(..12)).map(|_| pieces[random.usize(..pieces.len())]));
        if let Ok(alarm) = READER.read(&text) {
            let again = read(&alarm.code);
            assert_eq!((&again.code, again.known), (&alarm.code, alarm.known), "{text:?}");
            assert_eq!(alarm.label.is_some(), alarm.known, "{text:?}");
            readable += 1;
        }
    }
    assert!(readable > 5_000, "only {readable} texts reached the details");
}
