//! The resuscitation register's CSV and the Utstein counts.

use std::collections::BTreeMap;

use rendezvous_tests::{Client, Server, missions};
use serde_json::{Value, json};

use crate::scene::{Crew, MISSION, assign, new_account};

const YEAR: &str = "from=2026-01-01&to=2026-12-31";

async fn rows(office: &Client, query: &str) -> Vec<BTreeMap<String, String>> {
    let answer = office.get(&format!("/resuscitations/export?{query}")).await;
    assert_eq!(answer.status, 200, "{}", answer.text);
    assert!(answer.text.starts_with("\u{feff}Einsatzdatum;") && answer.text.ends_with("\r\n"));
    csv::ReaderBuilder::new()
        .delimiter(b';')
        .from_reader(&answer.bytes[..])
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

fn cpr(minute: u32, step: &str, by: &str) -> Value {
    json!({ "kind": "cpr", "at": format!("2026-05-04T10:{minute}:00+02:00"), "step": step, "by": by })
}

/// An ambulance's record of 4 May.
async fn patient(server: &Server, unit: &str, mut values: Value) -> Crew {
    values[format!("unit/{unit}/ZeitAlarm")] = json!("2026-05-04T10:05:00+02:00");
    Crew::beginning(server, unit, values).await
}

#[tokio::test]
async fn two_crews_and_the_control_centre_make_one_row() {
    let server = Server::demo();
    let centre = server.client("dispatch");
    centre.put(MISSION, json!({ "keyword": "A1-REA", "called_at": "2026-10-25T02:42:00+02:00" })).await.ok();
    let answers =
        json!({ "QMTEL": "01", "TCPRZENDE": "02:51", "TCPRKOMPL": "01", "TCPRPAT": null, "TCPRLAIE": "01" });
    centre.put(&format!("{MISSION}/telephone-cpr"), answers).await.ok();
    assign(&centre, "rtw-1", "1").await.ok();
    let announced = Crew::assigned(&server, "rtw-1").await;
    let mission = missions::Mission::played(&server, &missions::script("resuscitation")).await;
    announced.client.post(&announced.path("/links"), json!({ "record": mission.record })).await.ok();

    let office = server.client("office");
    let [row] = &rows(&office, YEAR).await[..] else { panic!("there is one patient") };
    for (column, cell) in [
        ("Einsatzdatum", "25.10.2026"),
        ("Einsatznummer", "E-17"),
        ("Primaerschluessel", "=\"26102511, 26102512\""),
        ("Protokolltyp", "RD, NA"),
        ("Alter", "=\"070:11\""),
        ("ZMELD", "25.10.2026 02:42:00"),
        ("ZeitAnkunftEinsatzort", "25.10.2026 02:51:00"),
        ("EKGBefund1", "=\"09\""),
        ("ZCHDM", "=\"01\""),
        ("ZHDM", "25.10.2026 02:43:00"),
        ("ZDEFI1", "25.10.2026 02:54:00"),
        ("ROSC", "=\"02\""),
        ("KHAUF", "=\"02\""),
        ("VERSION", "=\"1.0\""),
        ("QMTEL", "=\"01\""),
        ("TCPRZENDE", "=\"02:51\""),
        ("TCPRPAT", ""),
        ("Protokollstatus", "offen"),
    ] {
        assert_eq!(row[column], cell, "{column}");
    }
    assert_eq!(rows(&office, "from=2026-10-25&to=2026-10-25").await.len(), 1);
    assert!(rows(&office, "from=2026-10-26&to=2026-12-31").await.is_empty());
}

#[tokio::test]
async fn the_flow_chart_counts_each_patient_by_its_definitions() {
    let server = Server::demo();
    let first_ecg = |code| json!({ "kind": "findings", "at": "2026-05-04T10:14:00+02:00", "values": { "EKGBefund": [code] } });
    for values in [
        json!({ "patient/Geschlecht": "01" }),
        json!({ "patient/Reanimationssituation": "02", "patient/ZCKB": "01" }),
        json!({ "event/a": cpr(13, "compressions", "04"), "event/e": first_ecg("11"), "patient/ZCKB": "99", "patient/KHAUF": "01" }),
        json!({ "event/a": cpr(10, "compressions", "01"), "event/e": first_ecg("09"), "event/r": cpr(20, "rosc", ""),
                "patient/ZCKB": "01", "patient/KHAUF": "02" }),
        // A first responder's defibrillator had shocked before the first ECG showed PEA.
        json!({ "event/a": cpr(10, "compressions", "02"), "event/s": cpr(11, "shock", "02"), "event/e": first_ecg("10"),
                "event/r": cpr(25, "rosc", ""), "patient/ZCKB": "04", "patient/KHAUF": "03" }),
    ] {
        patient(&server, "rtw-1", values).await;
    }
    let group = |count, any_rosc, admitted| json!({ "count": count, "any_rosc": any_rosc, "rosc_at_admission": admitted });
    let office = server.client("office");
    assert_eq!(
        office.get(&format!("/resuscitations?{YEAR}")).await.ok()["flow"],
        json!({
            "attended": 4, "attempted": 3, "witnessed": group(2, 2, 1), "shockable": group(2, 2, 1),
            "bystander_cpr": group(1, 1, 1), "telephone_cpr": group(0, 0, 0), "any_rosc": 2, "rosc_at_admission": 1,
        })
    );
    assert_eq!(rows(&office, YEAR).await.len(), 3);
}

#[tokio::test]
async fn a_row_follows_links_withdrawals_and_a_crew_that_left_early() {
    let server = Server::demo();
    let office = server.client("office");
    let left_early = json!({
        "event/a": cpr(10, "compressions", "04"),
        "unit/rtw-1/ZeitAnkunftPatientPatientenkontakt": "2026-05-04T10:09:00+02:00",
        "unit/rtw-1/ZeitUebergabePatient": "2026-05-04T10:15:00+02:00",
    });
    let mut rtw = patient(&server, "rtw-1", left_early).await;
    let nef = patient(
        &server,
        "nef-1",
        json!({ "event/b": cpr(14, "compressions", "05"), "event/r": cpr(40, "rosc", "") }),
    )
    .await;
    assert_eq!(rows(&office, YEAR).await.len(), 2);
    rtw.client.post(&rtw.path("/links"), json!({ "code": nef.code.as_str() })).await.ok();
    let linked = rows(&office, YEAR).await;
    assert_eq!((linked.len(), linked[0]["ROSC"].as_str()), (1, "=\"02\""));

    office.delete(&rtw.path(&format!("/links/{}", nef.id)), json!({ "reason": "Zwei Patienten" })).await.ok();
    assert_eq!(rows(&office, YEAR).await.len(), 2);
    rtw.write(json!({ "event/a": null })).await;
    assert_eq!(rows(&office, YEAR).await.len(), 1);
}

#[tokio::test]
async fn an_office_sees_its_own_stations_and_typed_text_stays_text() {
    let server = Server::demo();
    let typed =
        json!({ "event/a": cpr(10, "compressions", "04"), "unit/rtw-1/mission-number": "=1+1;\"x\"" });
    patient(&server, "rtw-1", typed).await;
    patient(&server, "nef-1", json!({ "event/a": cpr(10, "compressions", "05") })).await;
    let office =
        new_account(&server, "wache", json!({ "role": "office", "stations": ["rettungswache"] })).await;

    let own = rows(&office, YEAR).await;
    assert_eq!((own.len(), own[0]["Einsatznummer"].as_str()), (1, "'=1+1;\"x\""));
    assert_eq!(office.get(&format!("/resuscitations?{YEAR}")).await.ok()["flow"]["attended"], 1);
    office
        .get(&format!("/resuscitations/export?{YEAR}&station=notarztstandort"))
        .await
        .problem(404, "not-found");
    assert_eq!(rows(&server.client("office"), &format!("{YEAR}&station=notarztstandort")).await.len(), 1);
    office.get("/resuscitations?from=2026-02-01&to=2026-01-01").await.problem(400, "invalid");
}

#[tokio::test]
async fn any_step_makes_a_case_and_the_arrests_first_rhythm_says_whether_it_was_shockable() {
    let ecg = |minute: u32, codes: &[&str]| json!({ "kind": "findings", "at": format!("2026-05-04T10:{minute}:00+02:00"), "values": { "EKGBefund": codes } });
    let server = Server::demo();
    let office = server.client("office");
    let (mut attempted, mut shockable) = (0, 0);
    for (rhythm, is_shockable, mut values) in [
        // Taken over from bystanders, and nobody tapped the compressions.
        (
            "=\"09\"",
            true,
            json!({ "event/e": ecg(14, &["09"]), "event/s": cpr(15, "shock", "04"), "event/r": cpr(16, "rosc", "") }),
        ),
        // An infarction's ECG, and then the arrest.
        (
            "=\"09\"",
            true,
            json!({ "event/d": ecg(11, &["01", "13"]), "event/e": ecg(20, &["09"]), "event/a": cpr(20, "compressions", "04") }),
        ),
        // Fibrillation only later in the arrest.
        (
            "=\"11\"",
            false,
            json!({ "event/d": ecg(11, &["11"]), "event/e": ecg(20, &["09"]), "event/s": cpr(21, "shock", "04") }),
        ),
        ("=\"06\"", true, json!({ "event/d": ecg(11, &["06"]), "event/s": cpr(12, "shock", "04") })),
        (
            "",
            false,
            json!({ "event/r": cpr(12, "rosc", ""), "event/e": ecg(14, &["01"]), "patient/Reanimationssituation": "00" }),
        ),
        (
            "",
            false,
            json!({ "unit/rtw-1/ZeitUebergabePatient": "2026-05-04T10:15:00+02:00", "event/s": cpr(30, "shock", "04") }),
        ),
    ] {
        (attempted, shockable) = (attempted + 1, shockable + usize::from(is_shockable));
        values["unit/rtw-1/mission-number"] = json!(format!("E-{attempted}"));
        patient(&server, "rtw-1", values).await;
        let flow = &office.get(&format!("/resuscitations?{YEAR}")).await.ok()["flow"];
        assert_eq!((&flow["attempted"], &flow["shockable"]["count"]), (&json!(attempted), &json!(shockable)));
        let row = rows(&office, YEAR)
            .await
            .into_iter()
            .find(|row| row["Einsatznummer"] == format!("E-{attempted}"));
        assert_eq!(row.unwrap()["EKGBefund1"], rhythm, "case {attempted}");
    }
}
