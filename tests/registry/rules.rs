//! For every rule of `check`: a data set that just passes it, and one that just fails it.

use std::collections::BTreeSet;

use rendezvous_client_core::rulebook::{FieldFormat, Rulebook};
use rendezvous_server::{
    registry::check::{Checker, FILE_RULES},
    store::fleet::Station,
};

use crate::{
    record_rules,
    sample::{data_set, file, file_of},
    steps::{LAYOUT, PROFILES, check, check_with, found, rules},
};

/// profile | rule | on each of | passes with | fails with. `;` separates several changes to try, and `$` is
/// the field. For a missing section or field, it is absent on both sides.
const CASES: &str = "
both   | section-missing | Patientendaten | RDVersorgung=06; RDVersorgung=98 | RDVersorgung=01; RDVersorgung=08; short
both   | section-missing | Erstbefunde RDMaßnahmen | RDVersorgung=06; RDVersorgung=98; short | RDVersorgung=08; rd
both   | section-missing | Diagnosen | RDVersorgung=06; RDVersorgung=08; short | RDVersorgung=07; rd
sqr-bw | section-missing | MedikamentoeseTherapie | RDVersorgung=98; RDVersorgung=08; short | RDVersorgung=01
base   | section-missing | MedikamentoeseTherapie | RDVersorgung=98; short | RDVersorgung=08
sqr-bw | section-missing | VerletzungenDetails | Diagnose=1999; Diagnose=3000; short | Diagnose=2000; Diagnose=1101+2999
base   | section-missing | VerletzungenDetails | Diagnose=1999; Diagnose=3100; short | Diagnose=2000; Diagnose=3099
both   | section-missing | Scores Reanimation | short | rd; RDVersorgung=06
both   | section-missing | ReanimationDetails | Reanimationssituation=00; short | Reanimationssituation=01
sqr-bw | section-missing | UebergabeBefunde | RDVersorgung=01; rd | RDVersorgung=04; rd RDVersorgung=05; short RDVersorgung=02
base   | section-missing | UebergabeBefunde | RDVersorgung=06; rd RDVersorgung=05 | RDVersorgung=01; rd RDVersorgung=02
both   | field-missing | EintreffenRD | Protokolltyp=NA | rd
both   | field-missing | Notarzt | rd | Protokolltyp=NA
sqr-bw | field-missing | AnmeldungPatient | RDVersorgung=01; RDVersorgung=05 | RDVersorgung=02; short RDVersorgung=04
base   | field-missing | AnmeldungPatient OrtPatUeberg PersPatUeberg | RDVersorgung=01; short | RDVersorgung=05; rd
sqr-bw | field-missing | OrtPatUeberg PersPatUeberg ZeitUebergabePatient | RDVersorgung=07; rd | RDVersorgung=03; short RDVersorgung=05
base   | field-missing | ZeitUebergabePatient | RDVersorgung=01; rd RDVersorgung=02 | RDVersorgung=02; RDVersorgung=05
both   | field-missing | SymptombeginnVor24h ZeitAnkunftPatientPatientenkontakt | RDVersorgung=98; short | RDVersorgung=08; rd
both   | field-missing | Symptombeginn | SymptombeginnVor24h=01; RDVersorgung=06; short | SymptombeginnVor24h=02
base   | field-missing | ZeitAusruecken | RDVersorgung=06 | RDVersorgung=98
base   | field-missing | ZeitAnkunftEinsatzort | RDVersorgung=06; RDVersorgung=98 | RDVersorgung=01; short
base   | field-missing | ZeitTransportbeginn ZeitEintreffenTransportziel | RDVersorgung=05; rd | RDVersorgung=02; RDVersorgung=04
both   | field-missing | ZeitpunktLyse | Medikament=2599; Medikament=2700 | Medikament=2600; Medikament=1099+2699
both   | field-missing | ZDEFI1 | ZCDEFI=00; -ZCDEFI | ZCDEFI=98
both   | field-missing | ZCDEFI | -ZDEFI1 | ZDEFI1=@10:01
both   | field-missing | ZROSC1 | ROSC=01 | ROSC=02
both   | section-not-allowed | Erstbefunde Diagnosen VerletzungenDetails RDMaßnahmen | rd; short -$ | short
both   | section-not-allowed | MedikamentoeseTherapie Reanimation ReanimationDetails | rd; short -$ | short
both   | field-not-allowed | EintreffenRD | rd | $=01
both   | field-not-allowed | Notarzt | $=03 | rd $=03
sqr-bw | field-not-allowed | NotarztHerkunft | $=01 | rd $=01
both   | malformed | Einsatzdatum | $=2028-02-29; $=10.03.2026 | $=2026-02-29; $=03/10/2026
both   | malformed | ZeitEinsatzende | $=2026-03-10T22:59:00Z | $=25:61; $=2026-03-10
both   | malformed | Geburtsdatum | $=01-12-1961; $=1961-12-01 | $=01-13-1961; $=1961
both   | malformed | Alter | $=000:11 | $=030:12; $=30
both   | malformed | Temperatur | $=36.8; $=-1,0; $=99,9 | $=warm
both   | malformed | Diagnose Medikament Infusion | $=9876 | $=121; $=12a4
both   | out-of-range | GlasgowComaScale1 | $=3; $=15; $=99 | $=02; $=16; $=-1
both   | out-of-range | DeltaMEES | $=-18; $=18 | $=-19; $=19
sqr-bw | out-of-range | Blutzuckerwert | $=900; $=997 | $=901
base   | out-of-range | Blutzuckerwert | $=600; $=997 | $=601
sqr-bw | unknown-code | NummerZK | $=000009999; $=888888888 | $=000010000; $=260000001
base   | unknown-code | NummerZK | $=250000000; $=269999999; $=000000000 | $=000001234; $=250000001
both   | field-twice | Geschlecht | $=01 | $=01+02; $=01+01
both   | code-repeated | Atmung1 | $=01+02 | $=01+02+01
sqr-bw | destination-missing | NummerZK | $=000000000 rd; $=000000000 RDVersorgung=05 | $=000000000; $=000000000 rd RDVersorgung=02
both   | exclusive-finding | NeurologischeAuffaelligkeiten EKGBefund1 Atmung1 Hautbefunde Psyche1 | $=00; $=01+02 | $=00+01; $=02+99
both   | exclusive-finding | EKGBefund2 Atmung2 Psyche2 | $=99; $=01+02 | $=00+99
both   | none-beside-other | Airway Atemunterst CirculationZugang UmgSpezMassn Monitoring Medizintechnik | $=00; $=02+98 | $=00+98
both   | none-beside-other | Einsatzbesonderheiten | $=01+02 | $=01+00
both   | heart-rate-with-asystole | Herzfrequenz1 | $=000 EKGBefund1=11; $=999 EKGBefund1=11; EKGBefund2=11 | $=001 EKGBefund1=11
both   | heart-rate-with-asystole | Herzfrequenz2 | $=-1 EKGBefund2=11; EKGBefund1=11 | $=300 EKGBefund2=01+11
both   | respiratory-rate-with-apnoea | Atemfrequenz1 | $=00 Atmung1=09; Atmung2=09 | $=01 Atmung1=09
both   | respiratory-rate-with-apnoea | Atemfrequenz2 | $=99 Atmung2=09; Atmung1=09 | $=60 Atmung2=09
both   | pressure-without-monitoring | Monitoring | $=04; $=01 SystolischerBlutdruck1=-1 -UebergabeBefunde | $=01; $=01 SystolischerBlutdruck1=-1 SystolischerBlutdruck2=999
both   | ecg-without-monitoring | Monitoring | $=02; $=03 EKGBefund1=00 EKGBefund2=00 | $=03; $=03 EKGBefund1=00 EKGBefund2=99
both   | spo2-without-monitoring | Monitoring | $=05; $=01 Sauerstoffsättigung1=-1 Sauerstoffsättigung2=-1 | $=01 Sauerstoffsättigung1=-1
both   | etco2-without-monitoring | Monitoring | $=06; $=01 EtCO2Wert=-1 | $=01 EtCO2Wert=99
both   | temperature-without-monitoring | Monitoring | $=07; $=01 Temperatur=-1,0 | $=01 Temperatur=99,9
both   | death-without-reason | Reanimationssituation | RDVersorgung=08 $=02; RDVersorgung=08 $=05 | RDVersorgung=08; RDVersorgung=08 $=00
both   | death-without-naca-7 | MNACAScore | Reanimationssituation=02 $=07; $=06 | Reanimationssituation=05
both   | single-injury-with-several | Verletzungsmuster | Diagnose=2001+3001 | Diagnose=2001+2901
both   | multiple-injuries-with-one | Verletzungsmuster | $=03 Diagnose=2001+2901 | $=02; $=03 Diagnose=2001+1101
both   | physician-vehicle-in-rd | Rettungsmittel | $=13; rd $=03; rd $=08 | rd $=01; rd $=04; rd $=07; rd $=13
both   | staff-does-not-fit-type | StatusPersonal | $=03; $=98; rd $=04 | $=04; $=07; rd $=01; rd $=03
both   | times-out-of-order | ZeitAlarm ZeitAusruecken ZeitAnkunftEinsatzort ZeitAnkunftPatientPatientenkontakt | $=@10:09 | $=@10:00
both   | times-out-of-order | ZeitTransportbeginn ZeitEintreffenTransportziel ZeitUebergabePatient | $=@10:09 | $=@10:04
both   | times-out-of-order | ZeitEinsatzende | $=@10:08; $=@10:07 -ZeitUebergabePatient | $=@10:06 -ZeitUebergabePatient
both   | delta-mees-differs | DeltaMEES | $=-2 MEES2_Summe=22; $=99 MEES1_Summe=-1; $=99 -UebergabeBefunde | $=99; $=-2; MEES2_Summe=99
";

struct Case {
    profile: &'static str,
    rule: &'static str,
    subject: &'static str,
    passes: &'static str,
    fails: &'static str,
}

fn cases() -> Vec<Case> {
    let mut cases = Vec::new();
    for line in CASES.trim().lines() {
        let [profiles, rule, subjects, passes, fails] =
            line.split('|').map(str::trim).collect::<Vec<_>>()[..]
        else {
            panic!("not a case: {line}");
        };
        for profile in PROFILES.into_iter().filter(|profile| [profile, "both"].contains(&profiles)) {
            cases.extend(subjects.split(' ').map(|subject| Case { profile, rule, subject, passes, fails }));
        }
    }
    cases
}

#[test]
fn the_sample_has_no_finding_to_begin_with() {
    for profile in PROFILES {
        assert_eq!(found(&check(profile, file(""))), []);
        assert_eq!(found(&check(profile, file("rd"))), []);
    }
}

#[test]
fn each_rule_passes_and_fails_on_either_side_of_its_edge() {
    let mut wrong = Vec::new();
    for Case { profile, rule, subject, passes, fails } in cases() {
        let absent = if matches!(rule, "section-missing" | "field-missing") { "-$" } else { "" };
        let sides = passes
            .split(';')
            .map(|changes| (changes, false))
            .chain(fails.split(';').map(|changes| (changes, true)));
        for (changes, must_fail) in sides {
            let report = check(profile, file(&format!("{changes} {absent}").replace('$', subject)));
            let findings = found(&report);
            let is_error_on_subject =
                |index: usize| findings[index].1 == subject && report.findings[index].finding.is_error();
            let has_failed = findings.contains(&(rule, subject));
            if has_failed != must_fail || (!must_fail && (0..findings.len()).any(is_error_on_subject)) {
                wrong.push(format!("{profile} {rule} {subject} with `{changes}`: {findings:?}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn what_is_always_required_is_missed_and_nothing_else_is() {
    for profile in PROFILES {
        let (rulebook, rules) = (Rulebook::mind31(), rules(profile).profile);
        let sections = rulebook
            .sections
            .iter()
            .zip(&rules.sections)
            .map(|(section, rule)| ("section-missing", &section.element, rule));
        let fields = rulebook
            .fields
            .iter()
            .zip(&rules.fields)
            .map(|(field, rule)| ("field-missing", &field.element, &rule.presence));
        for (rule, name, presence) in sections.chain(fields) {
            let report = check(profile, file(&format!("-{name}")));
            match presence.required.as_ref().map(|required| required.text.as_str()) {
                Some("always") => {
                    assert!(found(&report).contains(&(rule, name.as_str())), "{profile} {name}")
                }
                None => assert_eq!(report.summary.errors, 0, "{profile} {name}"),
                Some(_) => {}
            }
        }
    }
}

#[test]
fn every_coded_field_takes_its_codes_and_no_other() {
    for field in Rulebook::mind31().fields.iter().filter(|field| field.format == FieldFormat::Code) {
        let (name, kind) = (field.element.as_str(), if field.name == "EintreffenRD" { "rd" } else { "" });
        let is_refused = |code: &str| {
            found(&check("base", file(&format!("{kind} {name}={code}")))).contains(&("unknown-code", name))
        };
        assert!(is_refused("77"), "{name}");
        assert!(!field.codes.iter().any(|code| is_refused(&code.code)), "{name}");
    }
}

/// For each rule about a file as such: what to replace in the sample so that it fails.
const FILE_CASES: [(&str, &str, &str, &str); 7] = [
    ("no-data-set", "Datensatz", "Datensatz>", "Einsatz>"),
    ("unknown-element", "Blutgruppe", "<Geschlecht>", "<Blutgruppe>A</Blutgruppe><Geschlecht>"),
    ("misplaced-element", "Postleitzahl", "<Geschlecht>", "<Postleitzahl>70173</Postleitzahl><Geschlecht>"),
    ("section-twice", "Scores", "</Scores>", "</Scores><Scores><DeltaMEES>2</DeltaMEES></Scores>"),
    ("loose-text", "Patientendaten", "<Geschlecht>", "Frau Muster<Geschlecht>"),
    ("projekt-id-leitstelle", "ProjektID", "<Leitstelle>S<", "<Leitstelle>OG<"),
    ("projekt-id-protokolltyp", "ProjektID", ">90001<", ">90002<"),
];

#[test]
fn each_rule_about_a_file_passes_and_fails() {
    let station = |projekt_id: &str, protocol_type: &str| Station {
        id: projekt_id.into(),
        name: projekt_id.into(),
        projekt_id: projekt_id.into(),
        leitstelle: "S".into(),
        protocol_type: protocol_type.into(),
        favourite_drugs: Vec::new(),
        retired: false,
    };
    let stations = [station("90001", "NA"), station("90002", "RD")];
    let check = |xml: String| check_with(Checker::new(&LAYOUT, rules("sqr-bw"), &stations), xml);
    assert_eq!(found(&check(file(""))), []);
    assert_eq!(found(&check(file("ProjektID=12345 Leitstelle=OG"))), [], "another service's station");
    for (rule, field, from, to) in FILE_CASES {
        let report = check(file("").replace(from, to));
        assert_eq!(found(&report).last(), Some(&(rule, field)));
        assert_eq!(report.summary.errors, if rule == "no-data-set" { 2 } else { 1 }, "{rule}");
    }
}

#[test]
fn a_key_is_unique_within_its_leitstelle_and_year() {
    let second = |changes: &str| check("sqr-bw", file_of(&(data_set("") + &data_set(changes))));
    for other in ["Primärschlüssel=K1-01", "Leitstelle=OG", "Einsatzdatum=2027-01-01"] {
        assert_eq!(found(&second(other)), []);
    }
    let report = second("rd Einsatzdatum=31.12.2026");
    assert_eq!(found(&report), [("duplicate-key", "Primärschlüssel")]);
    assert_eq!(report.findings[0].data_set, Some(2));
}

#[test]
fn a_section_that_is_not_allowed_gives_one_finding_whatever_it_holds() {
    let xml = file("short Bewusstsein1=77 -Psyche1").replace("<Atmung1>", "<Puls/><Atmung1>");
    let report = check("sqr-bw", xml);
    assert!(found(&report).iter().all(|(rule, _)| *rule == "section-not-allowed"), "{:?}", found(&report));
}

#[test]
fn no_rule_lacks_its_cases() {
    let (rulebook, cases) = (Rulebook::mind31(), cases());
    let mut lacking = Vec::new();
    for profile in &rulebook.profiles {
        let sections = rulebook
            .sections
            .iter()
            .zip(&profile.sections)
            .map(|(section, rule)| ("section", &section.element, rule));
        let fields = rulebook
            .fields
            .iter()
            .zip(&profile.fields)
            .map(|(field, rule)| ("field", &field.element, &rule.presence));
        let mut needed = Vec::new();
        for (kind, name, presence) in sections.chain(fields) {
            needed.extend(
                presence
                    .required
                    .iter()
                    .filter(|rule| rule.text != "always")
                    .map(|_| (format!("{kind}-missing"), name)),
            );
            needed.extend(presence.forbidden.iter().map(|_| (format!("{kind}-not-allowed"), name)));
        }
        // The first of the times has none before it.
        let can_fail = |id: &str, name: &str| (id, name) != ("times-out-of-order", "ZeitNotfallmeldung");
        let across = profile
            .rules
            .iter()
            .filter(|rule| !rule.record_only)
            .map(|rule| (rule.id.clone(), &rulebook.fields[rule.field].element));
        needed.extend(across.filter(|(id, name)| can_fail(id, name)));
        needed.retain(|(rule, name)| {
            !cases.iter().any(|case| case.profile == profile.id && case.rule == rule && case.subject == *name)
        });
        lacking.extend(needed.into_iter().map(|(rule, name)| format!("{} {rule} {name}", profile.id)));
    }

    let mut tested: BTreeSet<&str> =
        cases.iter().map(|case| case.rule).chain(FILE_CASES.map(|(rule, ..)| rule)).collect();
    tested.extend(record_rules::cases().iter().map(|case| case.rule));
    // These have tests of their own: above, and in code_import.rs.
    tested.extend(["duplicate-key", "code-not-official"]);
    let across = rulebook.profiles.iter().flat_map(|profile| &profile.rules).map(|rule| rule.id.as_str());
    let all =
        rulebook.messages.keys().map(String::as_str).chain(across).chain(FILE_RULES.map(|(rule, _)| rule));
    lacking.extend(all.filter(|rule| !tested.contains(rule)).map(String::from));
    assert!(lacking.is_empty(), "no passing and failing case for: {lacking:#?}");
}
