//! The expectations here are worked out from the definitions' words and the patients' values, not by the code.

use rendezvous_tests::{Client, Server};
use serde_json::{Value, json};

use crate::patients::{PERIOD, finalize_all, indicator};

/// The fixtures' physicians' order numbers.
const NAMES: [(&str, &str); 4] =
    [("26031002", "stemi"), ("25123188", "year"), ("26062101", "trauma"), ("26102512", "cpr")];

/// For each indicator, the patients in its numerator, and the others in its denominator.
const EXPECTED: [(&str, &str, &str); 16] = [
    // F is a transfer, and H was not transported. Nobody noted the time of the trauma's call.
    ("call-to-hospital-01", "A B C D E G stemi", ""),
    ("call-to-hospital-02", "", ""),
    ("call-to-hospital-03", "", "trauma"),
    ("call-to-hospital-04", "", ""),
    ("call-to-hospital-05", "cpr", ""),
    ("call-to-hospital-06", "", ""),
    ("capnography", "cpr trauma", "H"),
    // "low" is a measurement. The two resuscitations are left out.
    ("glucose", "year", "D trauma"),
    ("standard-monitoring", "A B C D G H cpr stemi trauma year", "E"),
    // A: 5 to 4. C: 7 to 5. E: 10 to 8. stemi: 8 (the ambulance's) to 3 (the physician's). F began at 4, and G has no last score.
    ("pain-relief", "A C E stemi", "B D"),
    ("first-findings", "A B C D F G H stemi year", "E cpr trauma"),
    // year: the physician's handover was complete, but the ambulance's came last and has no ECG.
    ("handover-findings", "A B C D F stemi", "E G cpr trauma year"),
    // stemi 21 to 27, trauma 14 to 23, cpr 10 to 23. B loses 2 by its heart rate. A, D and F gain 1.
    ("mees-better", "cpr stemi trauma", "A B C D F H"),
    ("mees-worse", "B", "A C D F H cpr stemi trauma"),
    ("pre-notification", "A B D E F G cpr stemi trauma", "C year"),
    ("rosc-at-admission", "cpr", "H"),
];

async fn patients(office: &Client, id: &str, met: bool) -> String {
    let page = office.get(&format!("/quality/{id}/records?{PERIOD}&met={met}")).await.ok();
    let name = |case: &Value| {
        let order = case["order_numbers"][0].as_str().unwrap();
        NAMES.iter().find(|(number, _)| *number == order).map_or(order, |(_, name)| name).to_owned()
    };
    let mut names: Vec<_> = page["cases"].as_array().unwrap().iter().map(name).collect();
    names.sort();
    names.join(" ")
}

#[tokio::test]
async fn every_indicator_agrees_with_the_set_worked_out_on_paper() {
    let server = Server::demo();
    finalize_all(&server).await;
    let office = server.client("office");
    let report = office.get(&format!("/quality?{PERIOD}")).await.ok();
    assert_eq!(report["patients"], 12, "the false alarm has no patient");
    assert_eq!(report["indicators"].as_array().unwrap().len(), EXPECTED.len());
    for (id, met, unmet) in EXPECTED {
        assert_eq!(
            (patients(&office, id, true).await, patients(&office, id, false).await),
            (met.into(), unmet.into()),
            "{id}"
        );
        let (figures, count) =
            (&indicator(&report, id)["total"]["period"], |names: &str| names.split_whitespace().count());
        assert_eq!(
            [&figures["numerator"], &figures["denominator"]],
            [count(met), count(met) + count(unmet)],
            "{id}"
        );
    }

    // 30, 35, 40, 45, 50 and 100 minutes in April; 09:50 to 10:39 in March.
    let acs = indicator(&report, "call-to-hospital-01");
    assert_eq!((&report["months"][3], &report["months"][4]), (&json!("2026-03"), &json!("2026-04")));
    assert_eq!(
        acs["total"]["months"][4],
        json!({ "numerator": 6, "denominator": 6, "median": 42.5, "p95": 100.0 })
    );
    assert_eq!(
        acs["total"]["period"],
        json!({ "numerator": 7, "denominator": 7, "median": 45.0, "p95": 100.0 })
    );
    let of_stations: Vec<_> = acs["stations"]
        .as_array()
        .unwrap()
        .iter()
        .map(|series| json!([series["station"], series["period"]["denominator"]]))
        .collect();
    assert_eq!(of_stations, [json!(["notarztstandort", 1]), json!(["rettungswache", 7])]);
    // From 02:42 summer time to 02:33 winter time.
    assert_eq!(indicator(&report, "call-to-hospital-05")["total"]["period"]["median"], 51.0);
    // The alarm came on New Year's Eve.
    assert_eq!(indicator(&report, "glucose")["total"]["months"][0]["numerator"], 1);

    let figures = office.get(&format!("/quality/export?{PERIOD}")).await.text;
    let row = figures
        .lines()
        .find(|row| row.contains("Klinik: ACS") && row.contains("Gesamt") && row.contains("2026-04"))
        .unwrap();
    assert!(row.ends_with(";6;6;100,0;42,5;100,0;min"), "{row}");
    let cases = office.get(&format!("/quality/pain-relief/export?{PERIOD}&met=false")).await.text;
    assert_eq!(
        cases.lines().filter(|row| row.starts_with("15.04.2026;") && row.contains(";nein;")).count(),
        2,
        "{cases}"
    );
}
