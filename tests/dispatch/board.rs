//! What the hospital reads of a patient, on its board and in FHIR.

use rendezvous_tests::{Server, missions::Mission, until};
use serde_json::{Value, json};

use crate::{
    readers::{Bundle, KLINIKUM, act, arrivals, findings, items, lines, notify, text},
    scene::{Crew, in_minutes, new_account},
};

/// An announced patient whom two crews treat.
struct Case {
    server: Server,
    mission: Mission,
    rtw: Crew,
}

impl Case {
    async fn new(values: Value) -> Self {
        let server = Server::demo();
        let mut mission = Mission::start(&server, ["rtw-1", "nef-1"]);
        mission.write("rtw-1", values);
        mission.converge().await;
        let rtw = Crew::opening(&server, "rtw-1", &mission.code).await;
        notify(&rtw, "klinikum", 10).await.ok();
        Self { server, mission, rtw }
    }

    async fn write(&mut self, unit: &str, values: Value) {
        self.mission.write(unit, values);
        self.mission.converge().await;
    }

    async fn arrival(&self) -> Value {
        arrivals(&self.server.client("hospital")).await.remove(0)
    }

    async fn read(&self) -> (Value, Bundle) {
        (self.arrival().await["patient"].take(), Bundle::of(&self.rtw).await)
    }
}

fn cpr(minutes: i64, step: &str) -> Value {
    json!({ "kind": "cpr", "at": in_minutes(minutes), "step": step })
}

fn note(minutes: i64, topic: &str, text: &str) -> Value {
    json!({ "kind": "note", "at": in_minutes(minutes), "topic": topic, "text": text })
}

fn dose(minutes: i64, term: &str, dose: &str, unit: &str) -> Value {
    json!({ "kind": "drug", "at": in_minutes(minutes), "term": term, "dose": dose, "dose_unit": unit, "route": "iv" })
}

#[track_caller]
fn line<'a>(patient: &'a Value, key: &str) -> &'a Value {
    lines(patient).find(|line| line["key"] == key).unwrap_or_else(|| panic!("no {key} in {patient}"))
}

fn signals(patient: &Value) -> Vec<&str> {
    items(&patient["signals"]).iter().map(|signal| text(&signal["id"])).collect()
}

#[track_caller]
fn assert_has(whole: &str, parts: &[&str]) {
    for part in parts {
        assert!(whole.contains(part), "{part:?} is not in {whole}");
    }
}

#[tokio::test]
async fn a_rhythm_ends_with_its_arrest_and_a_second_arrest_ends_the_rosc() {
    let mut case = Case::new(json!({
        "event/a": cpr(-20, "compressions"), "event/b": findings(-19, json!({ "EKGBefund": ["09"] })),
        "event/c": cpr(-18, "shock"), "event/d": cpr(-15, "rosc"),
    }))
    .await;
    let (patient, bundle) = case.read().await;
    assert_eq!((text(&patient["resuscitation"]), signals(&patient)), ("ROSC nach Reanimation", vec!["rosc"]));
    assert_eq!((&patient["vitals"], text(&line(&patient, "EKGBefund")["tone"])), (&json!([]), "overtaken"));
    assert_has(
        &bundle.coded("Observation", "EKGBefund").next().unwrap()["note"].to_string(),
        &["vor dem ROSC"],
    );

    case.write("nef-1", json!({ "event/e": findings(-5, json!({ "EKGBefund": ["11"] })) })).await;
    let (patient, bundle) = case.read().await;
    assert!(
        !text(&patient["resuscitation"]).contains("ROSC") && !signals(&patient).contains(&"rosc"),
        "{patient}"
    );
    for told in [patient.to_string(), bundle.section("Reanimation")] {
        assert_has(&told, &["Erneuter Kreislaufstillstand", "1. Stillstand", "2. Stillstand"]);
    }
}

#[tokio::test]
async fn an_allergy_overtakes_its_negation_and_silence_is_not_a_negation() {
    let mut case = Case::new(json!({ "patient/Geschlecht": "01" })).await;
    let (patient, bundle) = case.read().await;
    let sections = items(&bundle.one("Composition")["section"]);
    for (place, title) in
        ["Allergien", "Infektionsrisiko", "Antikoagulation", "Therapiebegrenzung"].iter().enumerate()
    {
        let shown = &patient["sections"][place];
        assert_eq!(
            [&shown["title"], &sections[place]["title"], &shown["lines"][0]["text"]],
            [title, title, &"nicht erfasst"]
        );
        assert_has(&bundle.section(title), &["nicht erfasst"]);
        assert_eq!(sections[place]["emptyReason"]["coding"][0]["code"], "unavailable");
    }

    case.write("rtw-1", json!({ "event/a": note(-12, "allergies", "nicht erhebbar") })).await;
    assert_eq!(case.read().await.1.all("AllergyIntolerance").count(), 0);
    case.write("rtw-1", json!({ "event/b": note(-10, "allergies", "keine") })).await;
    let (patient, bundle) = case.read().await;
    assert!(items(&patient["sections"][0]["lines"]).iter().all(|line| line["tone"] != "alert"));
    assert_eq!(bundle.one("AllergyIntolerance")["code"]["coding"][0]["code"], "716186003");

    case.write("nef-1", json!({ "event/c": note(-5, "allergies", "Metamizol") })).await;
    let (patient, bundle) = case.read().await;
    let [first, rest @ ..] = items(&patient["sections"][0]["lines"]) else { panic!("{patient}") };
    assert_eq!([&first["value"], &first["tone"]], ["Metamizol", "alert"]);
    assert!(!rest.is_empty() && rest.iter().all(|line| line["tone"] == "overtaken"), "{rest:?}");
    assert_eq!(bundle.one("AllergyIntolerance")["code"], json!({ "text": "Metamizol" }));
    assert_has(&bundle.section("Allergien"), &["Metamizol", "überholt"]);
}

#[tokio::test]
async fn a_stroke_comes_with_its_onset_its_deficits_and_what_to_prepare() {
    let case = Case::new(json!({
        "patient/Diagnose/schlaganfall": true, "patient/urgency": "immediate", "patient/Alter": "071:00",
        "patient/SymptombeginnVor24h": "01", "patient/onset": "last-seen-well", "patient/last-seen-well": in_minutes(-480),
        "patient/Einsatzbesonderheiten/15": true,
        "event/a": findings(-5, json!({
            "NeurologischeAuffaelligkeiten": ["02"], "GlasgowComaScale": "3", "Herzfrequenz": "80",
            "SystolischerBlutdruck": "70", "diastolic-pressure": "40",
        })),
    }))
    .await;
    let (patient, bundle) = case.read().await;
    assert_eq!(signals(&patient), ["isolation", "stroke"]);
    for told in [patient["signals"].to_string(), bundle.section("Für die Klinik")] {
        assert_has(&told, &["Infektionstransport", "zuletzt gesund gesehen", "Seitenzeichen"]);
        assert!(!told.contains("24 Stunden"), "{told}");
    }
    let tones =
        ["GlasgowComaScale", "SystolischerBlutdruck", "Herzfrequenz"].map(|key| &line(&patient, key)["tone"]);
    assert_eq!(tones, ["alert", "alert", "plain"]);
    assert_eq!(
        [&line(&patient, "urgency")["value"], &bundle.one("Encounter")["priority"]["text"]],
        ["sofort"; 2]
    );
    assert_has(text(&bundle.one("Flag")["code"]["text"]), &["Infektionstransport"]);
    assert_has(text(&bundle.one("Condition")["onsetString"]), &["unbekannt", "zuletzt gesund gesehen"]);
}

#[tokio::test]
async fn only_an_exact_onset_is_an_instant_in_fhir() {
    let onset = "2026-03-10T09:30:00+01:00";
    let mut case = Case::new(json!({
        "patient/Diagnose/schlaganfall": true, "patient/Symptombeginn": onset, "patient/SymptombeginnVor24h": "02",
    }))
    .await;
    assert_eq!(case.read().await.1.one("Condition")["onsetDateTime"], onset);
    case.write("rtw-1", json!({ "patient/onset-estimated": onset })).await;
    assert_has(text(&case.read().await.1.one("Condition")["onsetString"]), &["ca. ", "09:30"]);
}

#[tokio::test]
async fn a_side_goes_with_its_injury_and_a_baby_is_days_old() {
    let born = jiff::Timestamp::now().in_tz("Europe/Berlin").unwrap().date() - jiff::Span::new().days(3);
    let case = Case::new(json!({
        "patient/Diagnose/trauma-untere-extremitaet-schwer": true, "patient/injury-leg-left": "schwer",
        "patient/Geburtsdatum": born, "event/a": findings(0, json!({ "Herzfrequenz": "140" })),
    }))
    .await;
    let (patient, bundle) = case.read().await;
    assert_has(text(&patient["diagnosis"]), &["linkes Bein"]);
    assert_eq!(bundle.one("Condition")["bodySite"], json!([{ "text": "linkes Bein" }]));
    assert_eq!([&patient["age"], &line(&patient, "Herzfrequenz")["tone"]], ["3 Tage", "plain"]);
    assert_has(&bundle.section("Patient"), &["3 Tage"]);
}

#[tokio::test]
async fn what_two_crews_may_both_have_written_is_a_doubt_until_it_is_settled() {
    let mut case = Case::new(json!({ "event/a": cpr(-10, "shock") })).await;
    case.write("nef-1", json!({ "event/b": cpr(-10, "shock") })).await;
    let statuses =
        |bundle: &Bundle| Value::from_iter(bundle.all("Procedure").map(|shock| shock["status"].clone()));
    let (patient, bundle) = case.read().await;
    assert_has(text(&line(&patient, "doubt")["text"]), &["Schock"]);
    assert_has(&patient["disputed"].to_string(), &["doppelt"]);
    assert_has(&bundle.section("Ungeklärt"), &["Schock"]);
    assert_eq!(statuses(&bundle), json!(["completed", "unknown"]));
    bundle.all("Procedure").for_each(|shock| assert_has(&shock["note"].to_string(), &["evtl. doppelt"]));

    case.write("nef-1", json!({ "event/b": null })).await;
    let (patient, bundle) = case.read().await;
    assert!(lines(&patient).all(|line| line["key"] != "doubt"));
    assert_eq!(statuses(&bundle), json!(["completed"]));
}

#[tokio::test]
async fn a_known_clock_error_is_shown() {
    let mut case = Case::new(json!({ "event/a": dose(-5, "morphin", "3", "mg") })).await;
    case.write(
        "nef-1",
        json!({ "unit/nef-1/clock-ahead": "86400", "event/b": dose(24 * 60 - 5, "morphin", "3", "mg") }),
    )
    .await;
    let (patient, bundle) = case.read().await;
    for told in [text(&line(&patient, "clock")["text"]), &bundle.section("Ungeklärt")] {
        assert_has(told, &["Die Uhr von NEF 1"]);
    }
    assert_has(text(&line(&patient, "doubt")["text"]), &["Morphin"]);
}

#[tokio::test]
async fn a_correction_names_its_author_and_the_dose_stays_its_first_writers() {
    let mut given = dose(-5, "morphin", "2", "mg");
    let mut case = Case::new(json!({ "event/a": given })).await;
    given["dose"] = json!("10");
    case.write("nef-1", json!({ "event/a": given })).await;
    let (patient, bundle) = case.read().await;
    let given = bundle.one("MedicationAdministration");
    assert_eq!(given["dosage"]["dose"]["value"], 10);
    let performer = &given["performer"][0]["actor"];
    let rtw = bundle.all("Organization").find(|crew| crew["name"] == "RTW 1").unwrap();
    assert_eq!(text(&performer["reference"]), format!("urn:uuid:{}", text(&rtw["id"])));
    for told in
        [patient["sections"].to_string(), given["note"].to_string(), bundle.section("Zeitlicher Verlauf")]
    {
        assert_has(&told, &["10 mg", "korrigiert", "NEF 1", "2 mg"]);
    }
}

#[tokio::test]
async fn doses_have_their_dosage_and_an_infusion_runs_until_the_patient_dies() {
    let mut case = Case::new(json!({
        "event/a": dose(-30, "fentanyl", "1,125", "mg"),
        "event/b": dose(-20, "noradrenalin", "0,5", "mg/h"), "event/c": dose(-10, "noradrenalin", "1", "mg/h"),
    }))
    .await;
    let given = |bundle: &Bundle| {
        Value::from_iter(bundle.all("MedicationAdministration").map(|given| {
            json!([
                given["status"],
                given["dosage"]["dose"]["value"],
                given["dosage"]["rateQuantity"]["value"]
            ])
        }))
    };
    let (_, bundle) = case.read().await;
    assert_eq!(
        given(&bundle),
        json!([["completed", 1.125, null], ["completed", null, 0.5], ["in-progress", null, 1]])
    );
    assert!(bundle.narrative().contains("1,125 mg") && !bundle.0.to_string().contains("1.125 mg"));
    assert!(!bundle.one("Patient").to_string().contains("deceased"));

    let stopped = cpr(-1, "stopped");
    case.write(
        "nef-1",
        json!({ "event/d": cpr(-8, "compressions"), "event/e": stopped, "patient/KHAUF": "01" }),
    )
    .await;
    let (patient, bundle) = case.read().await;
    let died: jiff::Timestamp = text(&bundle.one("Patient")["deceasedDateTime"]).parse().unwrap();
    assert_eq!((json!(died), &given(&bundle)[2][0]), (stopped["at"].clone(), &json!("completed")));
    assert_eq!(signals(&patient), ["death"]);
}

#[tokio::test]
async fn fhir_has_the_scene_the_insurance_and_each_plain_fact_and_the_board_has_nothing_that_identifies() {
    let mut case = Case::new(json!({
        "patient/family-name": "Beispiel", "patient/insurance-number": "a 123456789", "patient/insurer": "Musterkasse",
        "patient/naca": "6", "patient/weight": "82,5", "patient/ZCKB": "01", "patient/Einsatzort": "01",
        "unit/rtw-1/address": "Lindenweg 4", "unit/rtw-1/keyword": "A2-NEURO", "event/a": cpr(-5, "compressions"),
    }))
    .await;
    let (patient, bundle) = case.read().await;
    let insured = &bundle.one("Patient")["identifier"][1];
    assert_eq!([&insured["system"], &insured["value"]], ["http://fhir.de/sid/gkv/kvid-10", "A123456789"]);
    assert_eq!(bundle.one("Location")["address"]["text"], "Lindenweg 4");
    let observed = |code| bundle.coded("Observation", code).next().unwrap();
    assert_eq!(observed("naca")["valueCodeableConcept"]["text"], "VI Reanimation");
    assert_eq!(observed("ZCKB")["valueCodeableConcept"]["text"], "von Ersthelfern beobachtet");
    assert_eq!(observed("29463-7")["valueQuantity"]["value"], 82.5);
    assert_eq!((&patient["diagnosis"], text(&patient["keyword"])), (&Value::Null, "A2-NEURO"));

    // A dispute and a correction quote their values.
    case.mission
        .write("rtw-1", json!({ "patient/given-name": "Kimberly", "patient/family-name": "Exempel" }));
    case.write("nef-1", json!({ "patient/given-name": "Kimiko", "patient/insurance-number": "4711" })).await;
    let (patient, bundle) = case.read().await;
    for secret in ["Beispiel", "Exempel", "Kimberly", "Kimiko", "Lindenweg", "123456789", "Musterkasse"] {
        assert!(!patient.to_string().contains(secret), "{secret} is in {patient}");
    }
    assert_eq!(bundle.one("Patient")["identifier"][1]["system"], "urn:rendezvous:insurance-number");
}

#[tokio::test]
async fn a_patient_who_refuses_after_all_is_no_longer_expected() {
    let mut case = Case::new(json!({
        "unit/rtw-1/Protokolltyp": "RD", "patient/RDVersorgung": "02", "patient/NummerZK": KLINIKUM,
        "patient/AnmeldungPatient": "01",
    }))
    .await;
    assert_has(&case.read().await.1.0.to_string(), &["Klinikum Musterstadt", "angemeldet"]);
    case.write("rtw-1", json!({ "patient/RDVersorgung": "01" })).await;
    assert_eq!(case.arrival().await["state"], "withdrawn");
    let told = Bundle::of(&case.rtw).await.0.to_string();
    assert!(!told.contains("Klinikum Musterstadt") && !told.contains("angemeldet"), "{told}");
}

#[tokio::test]
async fn of_hospitals_with_one_number_only_the_chosen_one_expects_the_patient() {
    let server = Server::demo();
    let mut boards = Vec::new();
    for name in ["Kantonsspital", "Zentralspital"] {
        let hospital = json!({ "name": name, "nummer_zk": "999999999" });
        let id = server.client("office").post("/hospitals", hospital).await.ok()["id"].take();
        let board =
            new_account(&server, &name.to_lowercase(), json!({ "role": "hospital", "hospital": id })).await;
        boards.push((text(&id).to_owned(), board));
    }
    let [(first, first_board), (second, second_board)] = &boards[..] else { unreachable!() };
    let mut rtw = Crew::beginning(&server, "rtw-1", json!({ "patient/NummerZK": "999999999" })).await;
    notify(&rtw, first, 10).await.ok();
    rtw.write(json!({ "patient/destination-name": "Kantonsspital" })).await;
    assert_eq!(arrivals(first_board).await[0]["state"], "expected");
    notify(&rtw, second, 10).await.problem(409, "destination-changed");

    rtw.write(json!({ "patient/destination-name": "Zentralspital" })).await;
    assert_eq!(arrivals(first_board).await[0]["state"], "withdrawn");
    let path = rtw.path("/pre-notification");
    until("the crew is told", async || {
        (rtw.client.get(&path).await.ok()["state"] == "withdrawn").then_some(())
    })
    .await;
    notify(&rtw, second, 10).await.ok();
    rtw.write(json!({ "patient/destination-name": "Praxis am Markt" })).await;
    assert_eq!(arrivals(second_board).await[0]["state"], "withdrawn");
}

#[tokio::test]
async fn a_hospital_with_a_new_number_and_name_still_expects_its_patients() {
    let named = json!({ "name": "Klinikum Musterstadt", "number": KLINIKUM });
    let case = Case::new(json!({ "patient/NummerZK": KLINIKUM, "name/hospital/klinikum": named })).await;
    let of_first_release =
        Crew::beginning(&case.server, "rtw-2", json!({ "patient/NummerZK": KLINIKUM })).await;
    notify(&of_first_release, "klinikum", 20).await.ok();
    let renamed = json!({ "name": "Klinikum Neustadt", "nummer_zk": "000005678" });
    case.server.client("office").put("/hospitals/klinikum", renamed).await.ok();
    notify(&of_first_release, "klinikum", 25).await.ok();

    let states =
        arrivals(&case.server.client("hospital")).await.into_iter().map(|arrival| arrival["state"].clone());
    assert_eq!(Value::from_iter(states), json!(["expected", "expected"]));
    let (_, bundle) = case.read().await;
    assert_eq!(bundle.one("Encounter")["hospitalization"]["destination"]["display"], "Klinikum Musterstadt");
}

#[tokio::test]
async fn of_a_departed_unit_the_hospital_gets_only_the_correction_that_left_with_it() {
    let mut given = dose(-5, "morphin", "30", "mg");
    let mut case = Case::new(json!({ "event/a": given, "patient/family-name": "Beispiel" })).await;
    given["dose"] = json!("3");
    let own = json!({ "event/a": given, "event/b": note(-3, "history", "Sturz vom Rad"), "patient/given-name": "Fremd" });
    case.write("nef-1", own).await;
    case.server.client("nef-1").post(&case.rtw.path("/departure"), json!({})).await.ok();

    let arrival = case.arrival().await;
    assert_has(text(&line(&arrival["patient"], "undone")["text"]), &["NEF 1", "3 mg", "30 mg"]);
    let protocol = case.server.client("hospital").get(&act(&arrival, "protocol")).await.ok();
    let entries =
        items(&protocol["entries"]).iter().map(|pair| serde_json::from_str::<Value>(text(&pair[1])).unwrap());
    let departed = entries.filter(|entry| entry["unit"] == "nef-1").map(|entry| entry["value"].clone());
    assert_eq!(Value::from_iter(departed), json!([given]));
}

#[tokio::test]
async fn the_boards_version_follows_its_own_patients_and_no_others() {
    let mut case = Case::new(json!({ "patient/Geschlecht": "01" })).await;
    let hospital = case.server.client("hospital");
    let version = async || hospital.get("/hospital/board/version").await.ok();
    let first = version().await;
    let other = Crew::beginning(&case.server, "rtw-2", json!({ "patient/Geschlecht": "02" })).await;
    assert_eq!(version().await, first);
    case.write("nef-1", json!({ "event/a": cpr(0, "compressions") })).await;
    let second = version().await;
    notify(&other, "klinikum", 5).await.ok();
    assert!(first != second && second != version().await);
}

#[tokio::test]
async fn no_input_blows_up_the_board_or_the_document() {
    let long = |letter: &str| letter.repeat(200_000);
    let list = |item: fn(usize) -> String| {
        findings(-5, json!({ "EKGBefund": Vec::from_iter((0..25_000).map(item)) }))
    };
    let many = |event: &dyn Fn(i64) -> Value| {
        Value::from_iter((0..300).map(|place| (format!("event/{place}"), event(-place))))
    };
    let with = |mut events: Value, path: &str, value: Value| {
        events[path] = value;
        events
    };
    let codes = Vec::from_iter((1..16).map(|code| format!("{code:02}")));
    let every_code = json!({ "EKGBefund": codes, "Psyche": codes, "Atmung": codes, "Herzfrequenz": "80" });
    let inputs = [
        json!({ "event/a": list(|_| "09".into()) }),
        json!({ "event/a": list(|place| place.to_string()) }),
        json!({ "event/a": findings(-5, json!({ "Herzfrequenz": vec!["80"; 40_000] })) }),
        json!({ "patient/naca": vec!["5"; 50_000] }),
        json!({ "event/a": note(-5, "allergies", &long("x")) }),
        many(&|minutes| findings(minutes, every_code.clone())),
        many(&|_| cpr(-5, "shock")),
        with(many(&|minutes| cpr(minutes * 5, "shock")), "name/staff/s-2", json!(long("n"))),
        with(
            many(&|minutes| dose(minutes, "morphin", "1", "mg")),
            "unit/rtw-1/vehicle-name",
            json!(long("v")),
        ),
        with(
            Value::from_iter((0..100).map(|unit| (format!("unit/u{unit}/ProjektID"), "1"))),
            "patient/crew-names",
            json!(long("c")),
        ),
    ];
    let server = Server::demo();
    for (place, input) in inputs.into_iter().enumerate() {
        let crew = Crew::beginning(&server, "rtw-1", input).await;
        notify(&crew, "klinikum", 10).await.ok();
        let hospital = server.client("hospital");
        let sizes = [crew.client.get(&crew.path("/fhir")).await, hospital.get("/hospital/board").await].map(
            |answer| {
                answer.ok();
                answer.bytes.len()
            },
        );
        assert!(sizes[0] < 5_000_000 && sizes[1] < 1_500_000, "input {place} gives {sizes:?} bytes");
        crew.client.delete(&crew.path("/pre-notification"), json!({})).await.ok();
    }
}
