//! What the summary says of a patient, and that the export says the same.

use rendezvous_client_core::summary::{ArrestPhase, LineTone, PatientSummary, summarize};
use serde_json::{Value as Json, json};

use crate::story::*;

fn dose(time: &str, term: &str, amount: &str, unit: &str) -> Json {
    json!({"kind": "drug", "at": at(time), "term": term, "dose": amount, "dose_unit": unit, "route": "iv"})
}

fn step(name: &str) -> Json {
    json!({"kind": "cpr", "step": name})
}

fn tones(summary: &PatientSummary, key: &str) -> Vec<LineTone> {
    let lines = summary.sections.iter().flat_map(|section| &section.lines);
    lines.filter(|line| line.key == key).map(|line| line.tone).collect()
}

fn signals(summary: &PatientSummary) -> Vec<&str> {
    summary.signals.iter().map(|signal| signal.id.as_str()).collect()
}

#[test]
fn an_onset_is_a_time_an_estimate_unknown_long_ago_or_last_seen_well() {
    let onset = |story: &Story| told(&story.summary(), "onset");
    let coarse = Story::new().shared("SymptombeginnVor24h", "01");
    assert_eq!(onset(&coarse), ["vor über 24 Stunden oder unbekannt"]);
    assert_eq!(onset(&coarse.clone().shared("onset", "unknown")), ["unbekannt"]);
    assert_eq!(onset(&coarse.clone().shared("onset", "over-24h")), ["vor über 24 Stunden"]);
    let waking =
        coarse.shared("onset", "last-seen-well").shared("last-seen-well", "2026-03-09T22:30:00+01:00");
    assert_eq!(onset(&waking), ["unbekannt, zuletzt gesund gesehen 09.03. 22:30"]);

    let timed = waking.shared("SymptombeginnVor24h", "02").shared("Symptombeginn", at("09:20"));
    let estimated = timed.shared("onset-estimated", at("09:20"));
    assert_eq!(onset(&estimated), ["ca. 09:20 (geschätzt)"]);
    assert_eq!(onset(&estimated.shared("Symptombeginn", at("09:12"))), ["09:12"]);
}

#[test]
fn a_stroke_brings_its_onset_and_deficits() {
    let story = Story::new().diagnoses(&["hirninfarkt"]).note("10:01", "medication", "Eliquis 5 mg");
    let summary = story.findings("10:02", json!({"NeurologischeAuffaelligkeiten": ["03"]})).summary();
    assert_eq!(
        summary.signals[0].details,
        [
            "Symptombeginn: nicht erfasst",
            "Neurologie: Sprachstörung (10:02)",
            "Antikoagulation: Eliquis 5 mg (aus „Dauermedikation“)"
        ]
    );
}

#[test]
fn every_arrest_is_named_and_the_last_gives_the_state() {
    let rosc = Story::new().cpr("10:01", "compressions", Some("01")).cpr("10:10", "rosc", None);
    assert_eq!(told(&rosc.summary(), "arrest"), ["ROSC seit 10:10"]);
    let again = rosc.findings("10:20", json!({"EKGBefund": ["11"]})).summary();
    assert_eq!((again.resuscitation.phase, signals(&again)), (ArrestPhase::Running, vec!["resuscitation"]));
    assert_eq!(told(&again, "arrest"), ["Erneuter Kreislaufstillstand seit 10:20"]);
    assert_eq!(told(&again, "arrests"), ["ab 10:01, ROSC 10:10", "ab 10:20, dauert an"]);
    assert_eq!(told(&again, "compressions"), ["ab 10:01 durch Ersthelfer"]);
}

#[test]
fn steps_of_one_minute_are_in_the_order_of_writing() {
    let phase = |story: Story| story.summary().resuscitation.phase;
    let begun = || Story::new().cpr("10:01", "compressions", None);
    assert_eq!(phase(begun().cpr("10:10", "shock", None).cpr("10:10", "rosc", None)), ArrestPhase::Rosc);
    assert_eq!(phase(begun().cpr("10:10", "rosc", None).cpr("10:10", "shock", None)), ArrestPhase::Running);
    // A crew that knew nothing of the ROSC shocked before it, whatever its clock says.
    let apart = begun().cpr("10:10", "rosc", None).entered("10:11").event_by("nef", "10:10", step("shock"));
    assert_eq!(phase(apart.clone().entered("10:30").unseeing()), ArrestPhase::Rosc);
    assert_eq!(phase(apart.entered("10:05")), ArrestPhase::Running);
}

#[test]
fn somebody_found_dead_is_not_being_resuscitated() {
    let found = Story::new().findings("10:01", json!({"EKGBefund": ["11"]}));
    assert_eq!(found.summary().resuscitation.phase, ArrestPhase::Arrest);
    let summary = found.note("10:05", "death", "Tod festgestellt").summary();
    assert_eq!((summary.resuscitation.phase, signals(&summary)), (ArrestPhase::None, vec!["death"]));
    assert_eq!(told(&summary, "death").last().unwrap(), "verstorben 10:05");
}

#[test]
fn the_four_alerts_come_first_and_are_never_empty() {
    let summary = Story::new().summary();
    let first: Vec<_> = summary.sections[..4].iter().map(|it| (&*it.id, &*it.lines[0].text)).collect();
    assert_eq!(
        first,
        ["allergies", "infection", "anticoagulation", "limits"].map(|id| (id, "nicht erfasst"))
    );

    let ticked = Story::new().shared("Einsatzbesonderheiten/15", true).drug("10:05", "uf-heparin").summary();
    assert_eq!(
        (told(&ticked, "infection"), signals(&ticked)),
        (vec!["Infektionstransport".into()], vec!["isolation"])
    );
    assert_eq!(told(&ticked, "anticoagulation"), ["nicht erfasst", "UF Heparin, vom Rettungsdienst gegeben"]);
}

#[test]
fn a_negation_raises_no_alarm_and_is_overtaken_by_an_allergy() {
    for none in ["keine bekannt", "keine", "Keine bekannten Allergien.", "nein", "-", "nicht bekannt", "NKA"]
    {
        assert_eq!(
            tones(&Story::new().note("10:01", "allergies", none).summary(), "allergies"),
            [LineTone::Plain]
        );
    }
    for some in ["keine außer Penicillin", "Allergie bekannt", "Nüsse"] {
        assert_eq!(
            tones(&Story::new().note("10:01", "allergies", some).summary(), "allergies"),
            [LineTone::Alert]
        );
    }
    for time in ["10:00", "10:09"] {
        let story =
            Story::new().note(time, "allergies", "keine bekannt").note("10:05", "allergies", "Metamizol");
        assert_eq!(told(&story.summary(), "allergies"), ["Metamizol", "keine bekannt (überholt)"]);
    }
}

#[test]
fn an_anticoagulant_among_the_patients_own_drugs_stands_out() {
    let tone = |text| tones(&Story::new().note("10:01", "medication", text).summary(), "anticoagulation");
    assert_eq!(tone("Ramipril, Apixaban 5 mg 1-0-1"), [LineTone::Alert]);
    assert_eq!(tone("Ramipril, kein Marcumar"), [LineTone::Plain]);
    assert_eq!(tone("Ramipril"), [LineTone::Missing]);
}

#[test]
fn doses_read_as_they_were_given() {
    let line = |doses: &[(&str, &str)]| {
        let story = (0..).zip(doses).fold(Story::new(), |story, (minute, (amount, unit))| {
            story.write(
                "nef",
                &format!("event/{minute}"),
                dose(&format!("10:1{minute}"), "adrenalin", amount, unit),
            )
        });
        story.summary().drugs.remove(0).line.text
    };
    assert_eq!(line(&[("1.125", "mg")]), "1,125 mg i.v. (10:10)");
    assert_eq!(line(&[("5.000", "IE")]), "„5.000“ IE [Zahl unklar] i.v. (10:10)");
    assert_eq!(
        line(&[("1", "mg"), ("10", "µg")]),
        "1,01 mg (in 2 Gaben: 1 mg i.v. um 10:10, 10 µg i.v. um 10:11)"
    );
    assert_eq!(
        line(&[("1", "mg"), ("", "")]),
        "1 mg + 1× ohne Dosis (in 2 Gaben: 1 mg i.v. um 10:10, Dosis fehlt i.v. um 10:11)"
    );
    assert_eq!(line(&[("1", "mg"), ("5", "µg/min")]), "1 mg i.v., läuft mit 5 µg/min i.v. (10:10; ab 10:11)");
    assert!(line(&[("5", "µg/min"), ("0", "µg/min")]).starts_with("Rate zuletzt 0 µg/min"));
}

#[test]
fn a_value_is_marked_by_the_range_of_the_age() {
    let marked = |born: &str, values: Json| {
        let summary = Story::new().shared("Geburtsdatum", born).findings("10:02", values).summary();
        summary.findings.iter().all(|finding| finding.last.tone == LineTone::Alert)
    };
    assert!(marked(
        "1960-01-01",
        json!({"GlasgowComaScale": "3", "SystolischerBlutdruck": "70", "Herzfrequenz": "150"})
    ));
    assert!(!marked("2026-03-07", json!({"Herzfrequenz": "150"})));
    assert!(marked("2026-03-07", json!({"Herzfrequenz": "70"})));
}

#[test]
fn a_side_goes_with_its_injury_and_lapses_with_it() {
    let story =
        Story::new().diagnoses(&["trauma-untere-extremitaet-schwer"]).shared("injury-leg-left", "schwer");
    assert_eq!(told(&story.summary(), "Diagnose"), ["Trauma untere Extremität schwer (linkes Bein)"]);
    let mended =
        story.shared("Unfallhergang", "07").shared("Diagnose/trauma-untere-extremitaet-schwer", false);
    assert!(!mended.summary().facts.keys().any(|name| name == "injury-leg-left" || name == "Unfallhergang"));
}

#[test]
fn an_age_has_the_unit_that_suits_it() {
    let age = |name, value| told(&Story::new().shared(name, value).summary(), "age").join("");
    let born =
        ["2026-03-10", "2026-03-09", "2026-03-07", "2026-02-10", "2024-12-11", "2024-03-10", "1961-03-11"];
    let ages = ["unter 24 Stunden", "1 Tag", "3 Tage", "1 Monat", "14 Monate", "2 Jahre", "64 Jahre"];
    assert_eq!(born.map(|born| age("Geburtsdatum", born)), ages);
    assert_eq!(age("Alter", "070:00"), "ca. 70 Jahre (geschätzt)");
}

#[test]
fn what_both_crews_tapped_is_a_doubt_with_both_readings() {
    let shocks = ["10:02", "10:04", "10:06", "10:08", "10:10"];
    let story = shocks.iter().fold(Story::new(), |story, time| story.cpr(time, "shock", Some("04")));
    let story = story.event_by("nef", "10:08:20", step("shock")).event_by("nef", "10:10:05", step("shock"));
    let story = story.cpr("10:12", "rosc", None).event_by("nef", "10:12:40", step("rosc"));
    let summary = story.summary();
    assert_eq!(
        told(&summary, "shocks"),
        ["5 bis 7 (evtl. doppelt erfasst; der erste 10:02 durch die RTW-Besatzung)"]
    );
    assert_eq!(told(&summary, "arrests"), ["ab 10:02, ROSC 10:12 (evtl. doppelt erfasst)"]);
    assert_eq!(
        told(&summary, "doubt")[0],
        "Schock: 2× erfasst, vielleicht nur einmal geschehen (10:08 von RTW 1 und 10:08 von NEF 1)"
    );

    let [one, two, _] = &summary.doubts[..] else { panic!("{:?}", summary.doubts) };
    let mut separate = story.record().value(&two.paths[1]).unwrap().clone();
    separate["separate_from"] = json!([two.paths[0]]);
    let settled =
        story.write("rtw", &one.paths[1], Json::Null).write("rtw", &two.paths[1], separate).summary();
    assert_eq!(told(&settled, "shocks"), ["6 (der erste 10:02 durch die RTW-Besatzung)"]);
}

#[test]
fn a_double_tap_is_a_doubt_and_a_repeat_is_none() {
    let tapped =
        |times: &[&str]| times.iter().fold(Story::new(), |story, time| story.drug(time, "adrenalin"));
    let twice = tapped(&["10:05:00", "10:05:01"]);
    assert_eq!(twice.summary().drugs[0].total, "1 mg oder 2 mg");
    let thrice = twice.write("nef", "event/theirs", dose("10:06", "adrenalin", "1000", "µg")).summary();
    assert_eq!(
        (thrice.doubts.len(), thrice.doubts[0].paths.len(), &*thrice.drugs[0].total),
        (1, 3, "1 mg bis 3 mg")
    );
    assert_eq!(tapped(&["10:05", "10:06"]).summary().doubts, []);

    let measure = json!({"kind": "measure", "field": "Airway", "code": "08"});
    assert_eq!(
        Story::new()
            .measure("10:05", "Airway", "08")
            .event_by("nef", "10:09", measure)
            .summary()
            .doubts
            .len(),
        1
    );
    let relieved = Story::new().cpr("10:00", "compressions", Some("01"));
    assert_eq!(
        relieved
            .event_by("nef", "10:03", json!({"kind": "cpr", "step": "compressions", "by": "05"}))
            .summary()
            .doubts,
        []
    );
    let two_arrests = Story::new().cpr("10:10", "rosc", None).cpr("10:11", "compressions", None);
    assert_eq!(two_arrests.event_by("nef", "10:14", step("rosc")).summary().doubts, []);
}

#[test]
fn a_wrong_clock_is_shown_and_hides_no_double_dose() {
    let with_theirs = |when: &str| {
        let mut theirs = dose("10:00", "morphin", "1", "mg");
        theirs["at"] = json!(when);
        Story::new().drug("10:05", "morphin").write("nef", "event/theirs", theirs)
    };
    let offline = with_theirs("2026-03-11T10:06:00+01:00").summary();
    assert_eq!(offline.drugs[0].total, "1 mg oder 2 mg");
    assert!(
        told(&offline, "clock")[0].starts_with("Die Zeiten von NEF 1 liegen etwa 24 h nach denen von RTW 1.")
    );

    let hour = with_theirs(&at("09:06"));
    assert_eq!((hour.summary().doubts, told(&hour.summary(), "clock")), (vec![], vec![]));
    let known = hour.own("nef", "clock-ahead", "-3600").summary();
    assert_eq!(known.doubts.len(), 1);
    assert!(told(&known, "clock")[0].starts_with("Die Uhr von NEF 1 ging 1 h nach."));
}

#[test]
fn the_control_centres_report_stands_beside_the_crews_own() {
    let story = Story::new().own("rtw", "address", "Hauptstr. 1, Hinterhaus, Astadt");
    let story = story.write("dispatch", "dispatch/rtw/address", "Hauptstr. 1, Bstadt");
    assert_eq!(
        told(&story.summary(), "address"),
        ["Hauptstr. 1, Hinterhaus, Astadt (Leitstelle meldet: Hauptstr. 1, Bstadt)"]
    );
}

#[test]
fn a_measurement_that_was_repeated_counts_everywhere_whatever_the_clocks() {
    let pressure =
        |value| json!({"kind": "findings", "at": at("10:40"), "values": {"SystolischerBlutdruck": value}});
    for (first, second) in [("event/a", "event/b"), ("event/b", "event/a")] {
        let story = Story::new()
            .own("nef", HANDOVER, at("10:40"))
            .write("rtw", first, pressure("125"))
            .entered("10:43");
        let story = story.write("nef", second, pressure("160")).entered("10:42");
        assert_eq!(story.of("nef").exported("SystolischerBlutdruck2"), "160");
        assert_eq!(story.summary().findings[0].last.text, "160 mmHg");
    }
}

#[test]
fn a_correction_shows_its_author_and_the_old_value_whatever_the_clocks() {
    let story =
        Story::new().write("rtw", "event/dose", dose("10:05", "morphin", "30", "mg")).entered("10:07");
    let story = story.write("nef", "event/dose", dose("10:05", "morphin", "3", "mg")).entered("10:06");
    let mark = "korrigiert 10:06 von NEF 1, Kim Beispiel, vorher: 30 mg i.v.";
    assert_eq!(told(&story.summary(), "morphin"), [format!("3 mg i.v. (10:05 [{mark}])")]);
    let withdrawn = story.write("nef", "event/dose", Json::Null).entered("10:06").summary();
    assert_eq!((&*withdrawn.course[0].text, withdrawn.drugs), ("Morphin 3 mg i.v.", vec![]));

    let slip = Story::new().shared("weight", "8").shared("weight", "80");
    assert_eq!(told(&slip.summary(), "weight"), ["80 kg"]);
    let mended = slip.write("office", "patient/weight", "85").entered("14:00").summary();
    assert_eq!(
        told(&mended, "weight"),
        ["85 kg (korrigiert 14:00 von Verwaltung, Kim Beispiel, vorher: 8 kg / 80 kg)"]
    );
}

#[test]
fn the_destination_is_the_hospital_that_was_chosen_by_its_name_at_the_time() {
    let chosen =
        |story: &Story| story.summary().destination.map(|hospital| (hospital.id, hospital.name)).unwrap();
    let shared = Story::new().shared("NummerZK", "999999999");
    assert_eq!(chosen(&shared), (None, "Klinik nicht im Verzeichnis".into()));
    assert_eq!(
        chosen(&shared.shared("destination-name", "Klinik West")),
        (Some("west".into()), "Klinik West".into())
    );

    let then = json!({"name": "Altes Spital", "number": "000001234"});
    let renumbered = Story::new().shared("NummerZK", "000001234").write("rtw", "name/hospital/sued", then);
    assert_eq!(chosen(&renumbered), (Some("sued".into()), "Altes Spital".into()));
    assert_eq!(told(&renumbered.summary(), "destination"), ["Altes Spital"]);
}

#[test]
fn people_and_vehicles_have_the_names_that_the_record_stored() {
    let story =
        Story::new().own("rtw", "vehicle-name", "RTW 83-1").write("rtw", "name/staff/s-1", "Kim Vorher");
    assert_eq!(story.drug("10:05", "morphin").summary().course[0].writer, "RTW 83-1, Kim Vorher");
    assert_eq!(
        Story::new().event_by("rtw-9", "10:05", step("shock")).summary().course[0].writer,
        "anderes Fahrzeug, Kim Beispiel"
    );
}

#[test]
fn an_answer_lapses_with_its_reason_in_the_summary_and_the_export() {
    let announced = Story::new().shared("NummerZK", "000001234").shared("AnmeldungPatient", "01");
    let one_stays = announced.own("nef", "RDVersorgung", "01");
    assert_eq!(told(&one_stays.summary(), "destination"), ["Klinik Nord"]);
    let refused = one_stays.own("rtw", "OrtPatUeberg", "02").own("rtw", "handed-to", "Dr. Test").own(
        "rtw",
        "RDVersorgung",
        "01",
    );
    let (summary, set) = (refused.summary(), refused.of("rtw"));
    assert_eq!(
        ["destination", "AnmeldungPatient", "OrtPatUeberg", "handed-to"].map(|key| told(&summary, key).len()),
        [0; 4]
    );
    assert_eq!(
        ["NummerZK", "AnmeldungPatient", "OrtPatUeberg"].map(|field| set.exported(field)),
        ["000000000", "", ""]
    );

    let found = Story::new().own("rtw", "RDVersorgung", "06").own("rtw", "Fehleinsatz", "01");
    assert_eq!(found.in_base("rtw").exported("Fehleinsatz"), "01");
    let found = found.own("rtw", "RDVersorgung", "02");
    assert_eq!(
        (found.in_base("rtw").exported("Fehleinsatz"), told(&found.summary(), "Fehleinsatz")),
        (String::new(), vec![])
    );

    let long_ago = Story::new().shared("Symptombeginn", at("09:00")).shared("SymptombeginnVor24h", "01");
    assert_eq!(long_ago.of("nef").exported("Symptombeginn"), "");
    assert_eq!(told(&long_ago.summary(), "onset"), ["vor über 24 Stunden oder unbekannt"]);
    assert_eq!(
        told(&long_ago.shared("Symptombeginn", "2026-03-07T09:00:00+01:00").summary(), "onset"),
        ["07.03. 09:00"]
    );
}

#[test]
fn a_refused_transport_is_no_refused_therapy_and_contradicts_a_transport() {
    let refusal =
        json!({"at": at("10:20"), "refused": ["transport"], "signer": "patient", "signer_name": "K"});
    let summary = Story::new().shared("refusal", refusal).shared("Einsatzbesonderheiten/02", true).summary();
    assert_eq!(told(&summary, "refusal"), ["Transport abgelehnt, 10:20, Unterschrift: Patient/in"]);
    assert_eq!(told(&summary, "Einsatzbesonderheiten"), NONE);
    assert!(told(&summary, "contradiction")[0].starts_with("Der Transport wurde abgelehnt"));
}

#[test]
fn any_step_makes_a_resuscitation_and_what_is_missing_is_asked_for() {
    for name in ["shock", "rosc", "stopped"] {
        let story = Story::new().cpr("10:05", name, Some("04"));
        assert_eq!(story.of("nef").exported("Reanimationssituation"), "01");
        assert_eq!(story.of("nef").broken("ZHDM"), ["field-missing"]);
        let denied = story.shared("Reanimationssituation", "00").of("nef");
        assert_eq!(denied.broken("Reanimationssituation"), ["compressions-but-no-resuscitation"]);
    }
}

#[test]
fn an_arrests_rhythm_ends_with_it_and_its_first_is_kept() {
    let story =
        Story::new().own("nef", HANDOVER, at("10:30")).findings("10:02", json!({"EKGBefund": ["01", "13"]}));
    let story = story
        .findings("10:20", json!({"EKGBefund": ["09"], "Herzfrequenz": "0"}))
        .cpr("10:21", "shock", None);
    assert_eq!(story.of("nef").exported("EKGBefund2"), "09");
    let story = story.cpr("10:23", "rosc", None);
    assert_eq!(["EKGBefund2", "Herzfrequenz2"].map(|field| story.of("nef").exported(field)), ["00", "-1"]);
    let summary = story.summary();
    assert_eq!(tones(&summary, "EKGBefund"), [LineTone::Overtaken]);
    assert_eq!(summary.resuscitation.first_rhythm, ["09"]);

    let pulseless = Story::new().findings("10:20", json!({"EKGBefund": ["06"]})).cpr("10:21", "shock", None);
    assert_eq!(pulseless.summary().resuscitation.first_rhythm, ["06"]);
}

#[test]
fn nobody_is_awake_in_an_arrest_that_came_later() {
    let before = |consciousness: &str| {
        let story = Story::new()
            .own("nef", HANDOVER, at("10:30"))
            .findings("10:20", json!({"Bewusstsein": consciousness}));
        let story = story.cpr("10:25", "compressions", None);
        (told(&story.summary(), "Bewusstsein").join(""), story.of("nef").exported("Bewusstsein2"))
    };
    assert_eq!(before("02"), ("wach (10:20, überholt, vor dem Kreislaufstillstand)".into(), String::new()));
    assert_eq!(before("05"), ("bewusstlos (10:20)".into(), "05".into()));
}

#[test]
fn a_crew_is_told_when_a_correction_leaves_with_its_unit() {
    let story = Story::new()
        .write("rtw", "event/dose", dose("10:05", "morphin", "30", "mg"))
        .shared("family-name", "Muster");
    let story = story.write("nef", "event/dose", dose("10:05", "morphin", "3", "mg"));
    let record = story.write("nef", "patient/family-name", "Andere").record().without(&[unit("nef")]);
    let notices = told(&summarize(rules("sqr-bw"), &record, &context()), "undone");
    assert!(
        notices[0].contains(
            "Änderung auf „10:05 Morphin 3 mg i.v.“, und es gilt wieder „10:05 Morphin 30 mg i.v.“"
        )
    );
    assert!(notices[1].contains("Muster") && !notices[1].contains("Andere"));
}
