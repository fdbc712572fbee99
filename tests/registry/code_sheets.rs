//! Reading a code sheet and matching it to the terms. All codes here are invented.

use rendezvous_client_core::rulebook::Rulebook;
use rendezvous_server::registry::codes::{CodePlan, plan};

use crate::steps::fixture;

fn planned(sheet: impl AsRef<[u8]>) -> CodePlan {
    plan(Rulebook::mind31(), sheet.as_ref(), None).unwrap()
}

fn codes(plan: &CodePlan) -> Vec<String> {
    let mut codes: Vec<String> =
        plan.codes.iter().map(|code| format!("{} {} {}", code.field, code.code, code.label)).collect();
    codes.sort();
    codes
}

/// The code that a term matched, those suggested for it, and its group's.
fn outcome<'a>(plan: &'a CodePlan, term: &str) -> (Option<&'a str>, Vec<&'a str>, Option<&'a str>) {
    let term = plan.terms.iter().find(|each| each.term == term).unwrap();
    let code = |index: usize| plan.codes[index].code.as_str();
    (term.matched.map(code), term.suggestions.iter().copied().map(code).collect(), term.group_code.map(code))
}

#[test]
fn every_shape_of_sheet_gives_the_same_codes() {
    let expected = [
        "Diagnose 0007 Synkope",
        "Diagnose 1601 Hypoglykämie",
        "Medikament 1001 Fentanyl",
        "Medikament 1002 Morphin",
    ];
    for sheet in [
        "Feld;Code;Bezeichnung\nDiagnose;0007;Synkope\nDiagnose;1601;Hypoglykämie\nMedikament;1001;Fentanyl\nMedikament;1002;Morphin",
        "MIND 3.1;2016\n\nNr.;Bezeichnung;Code;XML-Feldname\n1;Synkope;7;Diagnose\n2;Hypoglykämie;1601;\n3;Fentanyl;1001;Medikament\n4;Morphin;1002,0;",
        "Codes für Diagnosen\n7;Synkope\n1601;Hypoglykämie\n\nMedikamente\nAnalgetika\n1001;Fentanyl\n1002;Morphin",
        "Diagnose\n7 = Synkope\n1601 = Hypoglykämie\nMedikament\n1001=Fentanyl\n1002 Morphin",
        "Einsatzort;01 = Wohnung 02 = Altenheim\nDiagnose;0007 = Synkope 1601 = Hypoglykämie\nMedikament;\"1001 = Fentanyl\n1002 = Morphin\"",
        "Feld;Codes\nDiagnose;\"0007 = Synkope; 1601 = Hypoglykämie\"\nMonitoring;07 = Temperatur\nMedikament;1001 = Fentanyl, 1002 = Morphin",
        "Feld;Code;Bezeichnung\nDiagnose;\"0007\n1601\";\"Synkope\nHypoglykämie\"\nMedikament;1001, 1002;Fentanyl, Morphin",
        "Diagnose;;Medikament;\nCode;Bezeichnung;Code;Bezeichnung\n7;Synkope;1001;Fentanyl\n1601;Hypoglykämie;1002;Morphin",
        "Code;Diagnose;Code;Medikament\n7;Synkope;1001;Fentanyl\n1601;Hypoglykämie;1002;Morphin",
        "Code,Bezeichnung\n7,Synkope\n1601,Hypoglykämie\n1001,Fentanyl\n1002,Morphin",
    ] {
        let plan = planned(sheet);
        assert_eq!(codes(&plan), expected, "{sheet}");
        assert_eq!(plan.skipped, [], "{sheet}");
    }
}

#[test]
fn xlsx_and_the_csv_that_german_excel_saves_agree() {
    let csv = String::from_utf8(fixture("codes.csv")).unwrap();
    let windows: Vec<u8> =
        csv.replace(";0000;", ";0;").replace('\n', "\r\n").chars().map(|character| character as u8).collect();
    let from_xlsx = codes(&planned(fixture("codes.xlsx")));
    assert_eq!(from_xlsx.len(), 16);
    assert_eq!(codes(&planned(&csv)), from_xlsx);
    assert_eq!(codes(&planned(windows)), from_xlsx);
}

#[test]
fn only_an_equal_label_matches_and_a_similar_one_is_suggested() {
    let plan = planned(
        "Diagnose\n1101;Apoplex\n1601;HYPOGLYKAEMIE\n1701;Blutung, vaginale\n1301;Asthma\n1216;Hypotonie\n\
         1210;Synkope\n1299;Sonstige\nSHT\n2001;leicht",
    );
    assert_eq!(outcome(&plan, "hypoglykaemie").0, Some("1601"));
    assert_eq!(outcome(&plan, "vaginale-blutung").0, Some("1701"));
    assert_eq!(outcome(&plan, "sht-leicht").0, Some("2001"));
    assert_eq!(outcome(&plan, "schlaganfall").0, Some("1101"), "its code is stated in the sources");
    assert_eq!(outcome(&plan, "hyperglykaemie"), (None, vec!["1601"], None));
    assert_eq!(outcome(&plan, "asthma"), (None, vec!["1301"], None));
    assert_eq!(outcome(&plan, "lungenembolie"), (None, vec![], Some("1299")));
}

#[test]
fn only_a_general_none_is_taken_for_no_drug() {
    assert_eq!(outcome(&planned("Medikament\n9900;keine Medikation"), "none").0, Some("9900"));
    assert_eq!(outcome(&planned("Medikament\n9900;keine Angabe\n2600;keine Lyse"), "none").0, None);
}

#[test]
fn one_label_under_two_codes_is_settled_by_its_group_or_left_open() {
    assert_eq!(
        outcome(&planned("Medikament\n1104;Atropin\n1205;Atropin"), "atropin"),
        (None, vec!["1104", "1205"], None)
    );
    assert_eq!(outcome(&planned("Medikament\n1104, 1205;Atropin"), "atropin").0, None);
    let grouped = planned(
        "Feld;Gruppe;Code;Bezeichnung\nMedikament;Antidota;1205;Atropin\n;Antiarrhythmika;1104;Atropin",
    );
    assert_eq!(outcome(&grouped, "atropin").0, Some("1104"));
}

#[test]
fn rows_that_cannot_be_taken_are_listed_and_a_sheet_without_codes_is_refused() {
    let plan_of = |sheet: &str, field| plan(Rulebook::mind31(), sheet.as_bytes(), field);
    let skipped =
        planned("Feld;Code;Bezeichnung\nDiagnose;1210;Synkope\n;12345;Zu lang\n;12x0;Vertippt\n;1211;")
            .skipped;
    assert_eq!(skipped.iter().map(|row| row.row).collect::<Vec<_>>(), [3, 4, 5]);
    assert!(plan_of("Name;Ort\nA;B", None).unwrap_err().detail.contains("keine Codes"));
    assert!(plan_of("1877;Höhenkrankheit", None).unwrap_err().detail.contains("Bitte das Feld angeben"));
    assert_eq!(
        codes(&plan_of("1877;Höhenkrankheit", Some("Diagnose")).unwrap()),
        ["Diagnose 1877 Höhenkrankheit"]
    );
}
