//! A small set of patients whose indicators can be worked out on paper.

use rendezvous_client_core::scripts::Script;
use rendezvous_tests::{
    Server,
    missions::{self, Mission},
};
use serde_json::{Value, json};

pub const PERIOD: &str = "from=2025-12&to=2026-11";

fn at(minutes: u32) -> String {
    format!("2026-04-15T{:02}:{:02}:00+02:00", 10 + minutes / 60, minutes % 60)
}

fn with(mut object: Value, changes: Value) -> Value {
    object.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    object
}

fn findings(minute: u32, changes: Value) -> Value {
    let well = json!({
        "Bewusstsein": "02", "GlasgowComaScale": "15", "NeurologischeAuffaelligkeiten": ["00"], "Herzfrequenz": "80", "Atemfrequenz": "14",
        "SystolischerBlutdruck": "130", "Sauerstoffsaettigung": "98", "EKGBefund": ["01"], "Schmerzempfinden": "0",
    });
    json!({ "kind": "findings", "at": at(minute), "values": with(well, changes) })
}

/// `rtw-2` alone takes a patient with ACS to hospital in April 2026, and arrives so many minutes after the call.
pub fn april(order: &str, minutes: u32, first: Value, last: Value, more: Value) -> Script {
    let own = json!({
        "Protokolltyp": "RD", "ProjektID": "90002", "Leitstelle": "S", "Rettungsmittel": "02", "StatusPersonal": "07",
        "Primaerschluessel": order, "RDVersorgung": "02", "NotarztNachgefordert": "02", "OrtPatUeberg": "01", "PersPatUeberg": "02",
        "ZeitNotfallmeldung": at(0), "ZeitAlarm": at(1), "ZeitAnkunftPatientPatientenkontakt": at(8),
        "ZeitEintreffenTransportziel": at(minutes), "ZeitUebergabePatient": at(minutes + 5),
    });
    let own = own
        .as_object()
        .unwrap()
        .iter()
        .map(|(field, value)| (format!("unit/rtw-2/{field}"), value.clone()))
        .collect();
    let shared = json!({
        "patient/EinsatzArt": "01", "patient/SymptombeginnVor24h": "01", "patient/Diagnose/acs": true,
        "patient/NummerZK": "000001234", "patient/AnmeldungPatient": "01",
        "event/first": findings(9, first), "event/last": findings(minutes + 4, last),
        "event/position": { "kind": "measure", "at": at(10), "field": "LagTrans", "code": "01" },
    });
    let write = with(with(Value::Object(own), shared), more);
    serde_json::from_value(
        json!({ "about": "", "units": ["rtw-2"], "steps": [{ "unit": "rtw-2", "write": write }] }),
    )
    .unwrap()
}

/// The five fixture missions, and eight in April.
pub async fn finalize_all(server: &Server) {
    let calls = [("stemi", "2026-03-10T09:50:00+01:00"), ("resuscitation", "2026-10-25T02:42:00+02:00")];
    let mut scripts = Vec::new();
    for name in missions::NAMES {
        let mut script = missions::script(name);
        if let Some((_, call)) = calls.iter().find(|(mission, _)| *mission == name) {
            let step = json!({ "unit": "rtw-1", "write": { "unit/rtw-1/ZeitNotfallmeldung": call } });
            script.steps.push(serde_json::from_value(step).unwrap());
        }
        scripts.push(script);
    }
    let pain = |score: &str| json!({ "Schmerzempfinden": score });
    let (plain, no_ecg) = (json!({}), json!({ "EKGBefund": null }));
    let died = json!({
        "unit/rtw-2/RDVersorgung": "01", "patient/KHAUF": "01", "patient/URKRSTST": "01", "patient/ZCKB": "04",
        "event/cpr": { "kind": "cpr", "at": at(12), "step": "compressions", "by": "04" },
        "event/tube": { "kind": "measure", "at": at(14), "field": "Airway", "code": "06" },
    });
    scripts.extend([
        april("A", 30, pain("5"), pain("4"), plain.clone()),
        april("B", 35, pain("5"), with(pain("5"), json!({ "Herzfrequenz": "45" })), plain.clone()),
        april("C", 40, pain("7"), pain("5"), json!({ "patient/AnmeldungPatient": "02" })),
        april("D", 45, with(pain("7"), json!({ "GlasgowComaScale": "14" })), pain("6"), plain.clone()),
        april("E", 50, with(pain("10"), no_ecg.clone()), with(pain("8"), no_ecg), plain.clone()),
        april("F", 55, pain("4"), pain("0"), json!({ "patient/EinsatzArt": "03" })),
        april("G", 100, pain("8"), pain(""), plain.clone()),
        april("H", 60, json!({ "Bewusstsein": "03" }), plain, died),
    ]);
    for script in &scripts {
        assert_eq!(Mission::finalized(server, script).await.status().await["state"], "final");
    }
}

pub fn indicator<'a>(report: &'a Value, id: &str) -> &'a Value {
    report["indicators"]
        .as_array()
        .unwrap()
        .iter()
        .find(|indicator| indicator["description"]["id"] == id)
        .unwrap()
}
