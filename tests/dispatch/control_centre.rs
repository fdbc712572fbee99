//! The dispatch interface, for a mission with one patient.

use jiff::Timestamp;
use rendezvous_tests::Server;
use serde_json::{Value, json};

use crate::scene::{Crew, MISSION, announce, assign, in_minutes, records_of};

#[tokio::test]
async fn assigned_units_find_one_record_filled_in() {
    let server = Server::demo();
    let centre = server.client("dispatch");
    let keyword = "a2 – verkehr 17: Zirl, Bahnhofstraße 3 / kritischer Mechanismus";
    centre
        .put(MISSION, json!({ "keyword": keyword, "called_at": "2026-12-31T22:58:10Z", "postcode": "70173" }))
        .await
        .ok();
    for (unit, order_number) in [("rtw-1", "4711"), ("nef-1", "4712")] {
        let assignment = json!({ "order_number": order_number, "alarmed_at": "2026-12-31T23:59:00+01:00" });
        centre.put(&format!("{MISSION}/units/{unit}"), assignment).await.ok();
    }
    for (status, minute) in [(3, "01"), (4, "08"), (7, "30"), (8, "45")] {
        let at = format!("2027-01-01T00:{minute}:00+01:00");
        centre.put(&format!("{MISSION}/units/rtw-1/statuses/{status}"), json!({ "at": at })).await.ok();
    }

    let (mut rtw, mut nef) = (Crew::assigned(&server, "rtw-1").await, Crew::assigned(&server, "nef-1").await);
    assert_eq!(rtw.id, nef.id);
    assert!(records_of(&server, "rtw-2").await.is_empty());
    let record = rtw.record().await;
    let facts = record
        .paths("dispatch/rtw-1/")
        .map(|path| (path["dispatch/rtw-1/".len()..].to_owned(), json!(record.text(path))));
    assert_eq!(
        Value::from_iter(facts),
        json!({
            "mission-number": "E-17", "keyword": "A2-VERKEHR", "keyword-label": "Verkehrsunfall",
            "address": "Zirl, Bahnhofstraße 3", "alarm-text": "kritischer Mechanismus", "Postleitzahl": "70173",
            "EinsatzArt": "01", "Primaerschluessel": "4711",
            "ZeitNotfallmeldung": "2026-12-31T23:58:10+01:00", "ZeitAlarm": "2026-12-31T23:59:00+01:00",
            "ZeitAusruecken": "2027-01-01T00:01:00+01:00", "ZeitAnkunftEinsatzort": "2027-01-01T00:08:00+01:00",
            "ZeitTransportbeginn": "2027-01-01T00:30:00+01:00", "ZeitEintreffenTransportziel": "2027-01-01T00:45:00+01:00",
        })
    );
    assert_eq!(nef.fact("Primaerschluessel").await.as_deref(), Some("4712"));
    assert_eq!(record.paths("patient/").count(), 0, "a keyword never sets a diagnosis");
}

#[tokio::test]
async fn repeated_and_racing_reports_change_nothing() {
    let server = Server::demo();
    let centre = server.client("dispatch");
    let announcement = json!({ "keyword": "A1-REA", "called_at": in_minutes(-5) });
    let report = async || {
        centre.put(MISSION, announcement.clone()).await.ok();
        assign(&centre, "rtw-1", "4711").await.ok();
        centre.put(&format!("{MISSION}/units/rtw-1/statuses/3"), json!({})).await.ok();
        centre.put(&format!("{MISSION}/telephone-cpr"), json!({ "QMTEL": "99" })).await.ok()
    };
    let (first, second) = tokio::join!(report(), report());
    let mut rtw = Crew::assigned(&server, "rtw-1").await;
    let before = rtw.record().await;
    assert_eq!((&first, &report().await), (&second, &second));
    assert_eq!(rtw.record().await, before);
    assert_eq!(before.history("dispatch/rtw-1/ZeitAusruecken").len(), 1);
}

#[tokio::test]
async fn a_correction_replaces_the_fact_and_never_conflicts_with_a_crew() {
    let server = Server::demo();
    let centre = announce(&server, "B1-TRAUMA").await;
    assign(&centre, "rtw-1", "4711").await.ok();
    let mut rtw = Crew::assigned(&server, "rtw-1").await;
    let own = in_minutes(-20).to_string();
    rtw.write(json!({ "unit/rtw-1/ZeitAusruecken": own })).await;
    let status = |status| format!("{MISSION}/units/rtw-1/statuses/{status}");
    centre.put(&status(3), json!({ "at": in_minutes(-22) })).await.ok();
    centre.put(&status(4), json!({})).await.ok();
    centre.delete(&status(4), json!({})).await.ok();
    announce(&server, "A2-TRAUMA").await;

    assert_eq!(rtw.fact("keyword").await.as_deref(), Some("A2-TRAUMA"));
    assert_eq!(rtw.fact("ZeitAusruecken").await, Some(own));
    assert_eq!(rtw.fact("ZeitAnkunftEinsatzort").await, None);
    assert_eq!(rtw.status().await["conflicts"], json!([]));
}

#[tokio::test]
async fn a_physician_called_in_later_joins_the_record_as_requested() {
    let server = Server::demo();
    let centre = announce(&server, "B1-INTERN").await;
    assign(&centre, "rtw-1", "4711").await.ok();
    centre.put(&format!("{MISSION}/units/rtw-1/statuses/4"), json!({ "at": in_minutes(-10) })).await.ok();
    let mut rtw = Crew::assigned(&server, "rtw-1").await;
    rtw.write(json!({ "patient/Geschlecht": "02" })).await;
    assert_eq!(rtw.fact("NotarztNachgefordert").await, None);

    assign(&centre, "nef-1", "4712").await.ok();
    let mut nef = Crew::assigned(&server, "nef-1").await;
    assert_eq!(nef.fact("Geschlecht").await.as_deref(), Some("02"));
    for crew in [&mut rtw, &mut nef] {
        assert_eq!(crew.fact("NotarztNachgefordert").await.as_deref(), Some("01"));
    }
}

#[tokio::test]
async fn an_alarm_that_cannot_be_read_reaches_the_crew_as_text() {
    let server = Server::demo();
    let centre = server.client("dispatch");
    let alarm = json!({ "keyword": "Person unter <Zug>?\u{0}\u{4}", "called_at": in_minutes(0), "address": "Wörgl", "postcode": "6300" });
    assert_eq!(centre.put(MISSION, alarm).await.ok()["reading"]["keyword"], Value::Null);
    assign(&centre, "rtw-1", "4711").await.ok();
    let mut rtw = Crew::assigned(&server, "rtw-1").await;
    assert_eq!(rtw.fact("alarm-text").await.as_deref(), Some("Person unter <Zug>?"));
    assert_eq!(rtw.fact("address").await.as_deref(), Some("Wörgl, 6300"));
    assert_eq!((rtw.fact("keyword").await, rtw.fact("EinsatzArt").await), (None, None));
}

#[tokio::test]
async fn the_control_centre_gets_neither_the_code_nor_anything_of_the_record() {
    let server = Server::demo();
    let centre = announce(&server, "A2-NEURO").await;
    let assigned = assign(&centre, "rtw-1", "4711").await;
    let mut rtw = Crew::assigned(&server, "rtw-1").await;
    rtw.write(json!({ "patient/family-name": "Beispiel", "unit/rtw-1/Primaerschluessel": "9" })).await;

    assert_eq!(centre.get(MISSION).await.ok(), assigned.ok());
    for answer in [assigned, centre.get("/dispatch/missions").await] {
        assert!(answer.text.contains("A2-NEURO"));
        assert!(!answer.text.contains(rtw.code.as_str()) && !answer.text.contains(&rtw.id.to_string()));
    }
    for below in ["", "/export", "/entries", "/pre-notification"] {
        assert!(matches!(centre.get(&rtw.path(below)).await.status, 403 | 404), "{below}");
    }
    for path in ["/resuscitations?from=2026-01-01&to=2027-12-31", "/hospital/board", "/device/alarms"] {
        centre.get(path).await.problem(403, "forbidden");
    }
    for who in ["rtw-1", "office", "hospital"] {
        server.client(who).get(MISSION).await.problem(403, "forbidden");
    }
    server.anonymous().put(MISSION, json!({})).await.problem(401, "unauthorized");
}

#[tokio::test]
async fn a_unit_entered_by_mistake_is_taken_back_until_its_crew_has_begun() {
    let server = Server::demo();
    let centre = announce(&server, "B2-KRANK").await;
    assign(&centre, "rtw-2", "4711").await.ok();
    let mut wrong = Crew::assigned(&server, "rtw-2").await;
    wrong.write(json!({ "unit/rtw-2/Protokolltyp": "RD" })).await;
    for _ in 0..2 {
        assert_eq!(
            centre.delete(&format!("{MISSION}/units/rtw-2"), json!({})).await.ok()["units"],
            json!([])
        );
    }
    wrong.client.get(&wrong.path("/pre-notification")).await.problem(404, "unknown-record");

    assign(&centre, "rtw-1", "4711").await.ok();
    let mut rtw = Crew::assigned(&server, "rtw-1").await;
    assert_eq!(rtw.status().await["units"].as_array().unwrap().len(), 1);
    rtw.write(json!({ "patient/Geschlecht": "01" })).await;
    centre.delete(&format!("{MISSION}/units/rtw-1"), json!({})).await.problem(409, "crew-has-begun");
}

#[tokio::test]
async fn bad_reports_are_refused_with_their_cause() {
    let server = Server::demo();
    let centre = server.client("dispatch");
    assign(&centre, "rtw-1", "4711").await.problem(404, "unknown-mission");
    let local_time =
        centre.put(MISSION, json!({ "keyword": "A1-REA", "called_at": "2026-03-10T10:00:00" })).await;
    assert!(local_time.problem(400, "bad-json")["detail"].as_str().unwrap().contains("called_at"));
    let far = json!({ "keyword": "A1-REA", "called_at": Timestamp::MAX });
    assert_eq!(centre.put(MISSION, far).await.problem(400, "invalid")["field"], "called_at");

    announce(&server, "A1-REA").await;
    let another_day = json!({ "keyword": "B2-KRANK", "called_at": in_minutes(-24 * 60) });
    centre.put(MISSION, another_day).await.problem(409, "mission-number-taken");
    assign(&centre, "rtw-9", "4711").await.problem(404, "unknown-unit");
    assert_eq!(assign(&centre, "rtw-1", " ").await.problem(400, "invalid")["field"], "order_number");
    centre
        .put(&format!("{MISSION}/units/rtw-1/statuses/3"), json!({}))
        .await
        .problem(404, "unit-not-assigned");
    assign(&centre, "rtw-1", "4711").await.ok();
    assert_eq!(assign(&centre, "nef-1", "4711").await.problem(400, "invalid")["field"], "order_number");
    centre.put(&format!("{MISSION}/units/rtw-1/statuses/5"), json!({})).await.problem(404, "not-found");
    let answers = json!({ "QMTEL": "02", "TCPRANRUF": "06", "TCPRKOMPL": "01" });
    let refusal =
        centre.put(&format!("{MISSION}/telephone-cpr"), answers).await.problem(400, "invalid-telephone-cpr");
    assert_eq!(refusal["fields"], json!(["TCPRANRUF", "TCPRKOMPL"]));
    assert_eq!(centre.get(MISSION).await.ok()["reading"]["keyword"], "A1-REA");
}

#[tokio::test]
async fn erasing_the_record_erases_the_alarm() {
    let server = Server::demo();
    let centre = announce(&server, "D1-VERLEG 5: Muster Erika KH Hall -> Klinik").await;
    assign(&centre, "rtw-1", "4711").await.ok();
    let rtw = Crew::assigned(&server, "rtw-1").await;
    server.client("office").delete(&rtw.path(""), json!({ "reason": "Probealarm" })).await.ok();
    centre.get(MISSION).await.problem(404, "unknown-mission");
}
