//! For any record, the board and FHIR tell what the summary tells. `SEED=n` plays other records.

use std::collections::BTreeSet;

use fastrand::Rng;
use jiff::tz::TimeZone;
use rendezvous_client_core::{
    client::{Device, new_join_code},
    rulebook::{Rulebook, Rules},
    scripts::{Brief, garble, invent},
    vocabulary::{Fact, FactScope, FactType, Rank, Vocabulary},
};
use rendezvous_tests::Server;
use serde_json::{Value, json};

use crate::{
    readers::{Bundle, KLINIKUM, arrivals, items, lines, text},
    scene::in_minutes,
};

const RECORDS: u64 = 24;

#[tokio::test]
async fn neither_the_board_nor_fhir_contradicts_the_summary_or_drops_a_line() {
    let first: u64 = std::env::var("SEED").map_or(0, |seed| seed.parse().unwrap());
    let (server, zone) = (Server::demo(), TimeZone::get("Europe/Berlin").unwrap());
    let rules = Rules::new(Rulebook::mind31(), "base", &zone).unwrap();
    let (api, rtw, mut summaries) = (server.api("rtw-1"), server.client("rtw-1"), Vec::new());
    for seed in first..first + RECORDS {
        let rng = &mut Rng::with_seed(seed);
        let alarm = "2026-03-10T09:00:00Z".parse().unwrap();
        let brief = Brief { hospitals: vec![KLINIKUM.into()], ..Brief::two_crews(alarm, seed) };
        let script = invent(rng, &brief);
        let entries = garble(rng, rules, &script, [0, 3, 10, 40][seed as usize % 4]);

        let mut device = Device::new(api.clone());
        let id = device.open(&new_join_code());
        device.sync().await.unwrap();
        let arrival = json!({ "hospital": "klinikum", "arrival_at": in_minutes((seed - first) as i64) });
        rtw.put(&format!("/records/{id}/pre-notification"), arrival).await.ok();
        for (key, json) in &entries {
            // One with a key that sync refuses can be in no stored record.
            device.write_raw(id, &[(key, json)]).ok();
        }
        device.sync().await.unwrap();
        let summary = rtw.get(&format!("/records/{id}/summary")).await.ok();
        println!("FHIR of seed {seed}");
        fhir_agrees(&Bundle(rtw.get(&format!("/records/{id}/fhir")).await.ok()), &summary);
        // The announcing unit's own destination goes before the patient's.
        let has_own = entries.iter().any(|(_, json)| json.contains("unit/rtw-1/NummerZK"));
        summaries.push((seed, summary, has_own));
    }

    let arrivals = arrivals(&server.client("hospital")).await;
    assert_eq!(arrivals.len(), summaries.len());
    let mut expected = 0;
    for (arrival, (seed, summary, has_own)) in arrivals.iter().zip(&summaries) {
        println!("The board of seed {seed}");
        if arrival["state"] == "expected" {
            expected += 1;
            assert!(
                *has_own
                    || summary["destination"]["id"].is_null()
                    || summary["destination"]["id"] == "klinikum"
            );
            board_agrees(&arrival["patient"], summary);
        } else {
            assert!(*has_own || summary["destination"]["id"] != "klinikum");
        }
    }
    assert!(expected > RECORDS / 2, "only {expected} patients were on the board");
}

fn board_agrees(patient: &Value, summary: &Value) {
    let (anonymous, identifying): (Vec<_>, Vec<_>) =
        lines(summary).partition(|line| line["identifying"] == false);
    let told = |line: &&Value| json!([line["key"], line["text"], line["tone"], line["rank"]]).to_string();
    let shown = BTreeSet::from_iter(lines(patient).map(|line| told(&line)));
    assert_eq!(shown, BTreeSet::from_iter(anonymous.iter().map(told)));
    let whole = patient.to_string();
    for name in ["family-name", "given-name"].iter().filter_map(|name| summary["facts"][name][0].as_str()) {
        assert!(identifying.iter().any(|line| text(&line["text"]).contains(name)));
        assert!(name.len() < 4 || !whole.contains(name), "{name} is on the board");
    }
    assert_eq!([&patient["signals"], &patient["age_text"]], [&summary["signals"], &summary["age"]["text"]]);
    if let Some(leading) = items(&summary["diagnoses"]).first() {
        assert!(text(&patient["diagnosis"]).starts_with(text(&leading["text"])));
    }
    let (phase, told) = (&summary["resuscitation"]["phase"], text(&patient["resuscitation"]));
    assert_eq!(told.is_empty(), phase == "none");
    if summary["death"].is_null() {
        assert_eq!([told.contains("ROSC"), told.contains("läuft")], [phase == "rosc", phase == "running"]);
    }
    for vital in items(&patient["vitals"]) {
        let finding = items(&summary["findings"]).iter().find(|finding| finding["label"] == vital["label"]);
        let last = &finding.unwrap()["last"];
        assert_eq!(format!("{} {}", text(&vital["value"]), text(&vital["unit"])).trim_end(), last["text"]);
        assert!(last["tone"] == "plain" || last["tone"] == "alert", "{last}");
    }
}

fn fhir_agrees(bundle: &Bundle, summary: &Value) {
    // FHIR's text has no control characters.
    let printable = |words: &Value| text(words).replace(|c: char| c.is_control() && c != '\n', " ");
    for section in items(&summary["sections"]) {
        let told = bundle.section(text(&section["title"]));
        for line in items(&section["lines"]) {
            assert!(told.contains(&printable(&line["text"])), "{line} is not in {told}");
        }
    }
    let course = bundle.section("Zeitlicher Verlauf");
    for event in items(&summary["course"]) {
        for words in items(&event["marks"]).iter().chain([&event["text"], &event["writer"]]) {
            assert!(course.contains(&printable(words)), "{words} is not in the course");
        }
    }

    let patient = bundle.one("Patient");
    assert_eq!(
        patient["deceasedBoolean"] == true || patient["deceasedDateTime"].is_string(),
        !summary["death"].is_null()
    );
    let destination = &bundle.one("Encounter")["hospitalization"]["destination"]["display"];
    if !(destination.is_null() && summary["destination"]["id"].is_null()) {
        assert_eq!(text(destination), printable(&summary["destination"]["name"]).trim());
    }
    let conditions = bundle.all("Condition").map(|condition| text(&condition["code"]["text"]).to_owned());
    assert!(
        conditions.eq(items(&summary["diagnoses"]).iter().map(|diagnosis| printable(&diagnosis["text"])))
    );

    let given = Vec::from_iter(bundle.all("MedicationAdministration"));
    let running = items(&summary["drugs"]).iter().filter(|drug| drug["rate"]["running"] == true);
    assert_eq!(given.iter().filter(|dose| dose["status"] == "in-progress").count(), running.count());
    let is_given = |event: &&Value| {
        items(&summary["drugs"]).iter().any(|drug| items(&drug["paths"]).contains(&event["path"]))
    };
    let holding =
        items(&summary["course"]).iter().filter(|event| event["state"] == "valid" && event["at"].is_string());
    let amounts = holding.filter(is_given).filter_map(|event| text(&event["amount"]).parse::<f64>().ok());
    let dosages = given.iter().filter_map(|dose| {
        dose["dosage"]["dose"]["value"].as_f64().or(dose["dosage"]["rateQuantity"]["value"].as_f64())
    });
    assert_eq!(Vec::from_iter(dosages), Vec::from_iter(amounts));

    let shocks = Vec::from_iter(bundle.coded("Procedure", "shock"));
    let sure = shocks.iter().filter(|shock| shock["status"] == "completed").count();
    let counted = &summary["resuscitation"];
    let (fewest, most) =
        (counted["fewest_shocks"].as_u64().unwrap(), counted["most_shocks"].as_u64().unwrap());
    // One that is disputed or has no time is in the text alone.
    let is_unplaced = |event: &&Value| event["state"] == "disputed" || event["at"].is_null();
    let unplaced = items(&summary["course"]).iter().filter(is_unplaced).count();
    for (resources, told) in [(sure, fewest), (shocks.len(), most)] {
        assert!(
            (resources..=resources + unplaced).contains(&(told as usize)),
            "{resources} shocks, and {counted}"
        );
    }
}

/// A value that says something, and how it reads where that is the value's own affair.
fn sample(fact: &Fact) -> (Value, Option<String>) {
    let option = fact.options.iter().rfind(|option| !fact.silent.contains(&option.value));
    match (fact.kind, option) {
        (FactType::Choice, Some(option)) => (json!(option.value), Some(option.label.clone())),
        (FactType::Number, _) => {
            let number = fact.possible.map_or(600.0, |(_, highest)| highest).to_string();
            (json!(number), fact.told_by.is_none().then_some(number))
        }
        (FactType::Flag, _) => (json!(true), None),
        (FactType::Date, _) => (json!("1961-04-17"), Some("17.04.1961".into())),
        (FactType::Instant, _) => (json!("2026-03-10T09:47:00+01:00"), Some("09:47".into())),
        (FactType::Age, _) => (json!("071:00"), Some("71".into())),
        (FactType::Term, _) => (json!("schlaganfall"), None),
        (FactType::Refusal, _) => {
            let refusal = json!({
                "at": "2026-03-10T09:47:00+01:00", "refused": ["transport"], "statement": "Ich lehne ab.",
                "signer": "patient", "signer_name": "Kim Beispiel", "signature": "M0 0L1 1",
            });
            (refusal, Some("abgelehnt".into()))
        }
        _ => (json!(format!("Wert von {}", fact.label)), Some(format!("Wert von {}", fact.label))),
    }
}

/// What must be stored for a refinement to count.
fn reason_for(fact: &Fact) -> Value {
    match (fact.name.as_str(), &fact.site) {
        (_, Some(site)) => json!({ format!("patient/Diagnose/{}-{}", site.of, text(&sample(fact).0)): true }),
        ("vehicle-name", _) => json!({ "unit/rtw-1/ZeitAlarm": "2026-03-10T09:47:00+01:00" }),
        ("sex-diverse", _) => json!({ "patient/Geschlecht": "00" }),
        ("leading-diagnosis", _) => {
            json!({ "patient/Diagnose/schlaganfall": true, "patient/Diagnose/tia": true })
        }
        ("onset-estimated", _) => json!({ "patient/Symptombeginn": sample(fact).0 }),
        ("onset", _) => json!({ "patient/SymptombeginnVor24h": "01" }),
        ("last-seen-well", _) => {
            json!({ "patient/SymptombeginnVor24h": "01", "patient/onset": "last-seen-well" })
        }
        _ => Value::Null,
    }
}

#[tokio::test]
async fn every_declared_fact_reaches_the_text_of_fhir() {
    let (server, vocabulary) = (Server::demo(), Vocabulary::shipped());
    let (api, rtw, unit) = (server.api("rtw-1"), server.client("rtw-1"), "rtw-1".parse().unwrap());
    let told = async |values: &Value| {
        let mut device = Device::new(api.clone());
        let id = device.open(&new_join_code());
        device.write(id, (&unit, "s-2"), values.as_object().unwrap().clone()).unwrap();
        device.sync().await.unwrap();
        Bundle(rtw.get(&format!("/records/{id}/fhir")).await.ok()).narrative()
    };
    let bare = json!({ "unit/rtw-1/Protokolltyp": "RD" });
    let told_of_nothing = told(&bare).await;
    for fact in vocabulary.facts.iter().filter(|fact| fact.rank != Rank::Internal) {
        let (value, words) = sample(fact);
        let (path, value) = match (fact.ticks, fact.scope) {
            (true, _) => (format!("patient/{}/{}", fact.name, text(&value)), json!(true)),
            (_, FactScope::Unit) => (format!("unit/rtw-1/{}", fact.name), value),
            _ => (format!("patient/{}", fact.name), value),
        };
        let (mut values, before) = match reason_for(fact) {
            Value::Null => (bare.clone(), told_of_nothing.clone()),
            reason => (reason.clone(), told(&reason).await),
        };
        values[&path] = value;
        let after = told(&values).await;
        assert_ne!(before, after, "{path} changes no text");
        assert!(words.is_none_or(|words| after.contains(&words)), "{path} is not in {after}");
    }

    let at = "2026-03-10T10:00:00+01:00";
    let findings = vocabulary.findings.iter().map(|finding| {
        let (value, words) = sample(finding);
        (json!({ "kind": "findings", "at": at, "values": { &finding.name: value } }), words)
    });
    let measures = vocabulary.measures.iter().map(|measure| {
        let (code, words) = sample(measure);
        (json!({ "kind": "measure", "at": at, "field": measure.name, "code": code }), words)
    });
    let notes = vocabulary.topics.iter().map(|topic| {
        let words = format!("Text zu {}", topic.label);
        (json!({ "kind": "note", "at": at, "topic": topic.name, "text": words }), Some(words))
    });
    for (event, words) in findings.chain(measures).chain(notes) {
        let after = told(&json!({ "event/a": event })).await;
        assert!(after.contains(&words.unwrap()), "{event} is not in {after}");
    }
}
