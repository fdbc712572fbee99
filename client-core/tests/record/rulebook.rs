use std::collections::BTreeMap;

use rendezvous_client_core::rulebook::{
    CodeLists, DataSet, ImportedTerm, MIND31_FILES, OfficialList, Rulebook, Rules,
};

use crate::story::{BERLIN, Inspect, NONE, Story, rules};

/// Made-up codes, in the place of the registry's list.
pub fn import() -> CodeLists {
    let term = |term: &str, code: &str| ImportedTerm {
        field: "Medikament".into(),
        term: term.into(),
        label: "Neu".into(),
        group: "Neu".into(),
        code: code.into(),
    };
    let list = |codes: &[&str], none: &str| OfficialList {
        codes: codes.iter().map(|code| (code.to_string(), "Erfunden".into())).collect(),
        none: Some(none.into()),
    };
    let official = [
        ("Medikament".into(), list(&["0001", "1002", "1003"], "0001")),
        ("Infusion".into(), list(&[], "0002")),
    ];
    CodeLists {
        terms: vec![term("morphin", "1002"), term("neues-mittel", "1003")],
        official: BTreeMap::from(official),
    }
}

/// MIND3.1 with one text replaced in one file.
fn edited(file: &str, old: &str, new: &str) -> Result<Rulebook, String> {
    let (_, text) = MIND31_FILES.iter().find(|(name, _)| *name == file).unwrap();
    assert!(text.contains(old), "{file} lacks {old}");
    let text = text.replacen(old, new, 1);
    Rulebook::parse(&MIND31_FILES.map(|(name, original)| (name, if name == file { &text } else { original })))
        .map_err(|error| error.to_string())
}

/// The rules that the values break in the field, in a file that has its section.
fn verdict(rules: Rules<'_>, field: &str, texts: &[&str]) -> Vec<String> {
    let index = rules.rulebook.field_index(field).unwrap();
    let mut data_set = DataSet::new(rules.rulebook);
    data_set.add_section(rules.rulebook.fields[index].section);
    texts.iter().for_each(|text| data_set.push(rules, index, text));
    rules
        .check(&data_set)
        .into_iter()
        .filter(|finding| finding.name == field)
        .map(|finding| finding.rule)
        .collect()
}

#[test]
fn mind31_has_100_labelled_fields_in_14_sections() {
    let rulebook = Rulebook::mind31();
    assert_eq!((rulebook.fields.len(), rulebook.sections.len()), (100, 14));
    assert!(
        rulebook
            .fields
            .iter()
            .all(|field| field.name.is_ascii() && !field.label.is_empty() && field.help.ends_with('.'))
    );
    let left_out = |profile| rules(profile).profile.fields.iter().filter(|rule| rule.left_out).count();
    assert_eq!((left_out("sqr-bw"), left_out("base")), (15, 0));
}

#[test]
fn a_message_names_the_field_as_the_crew_knows_it_and_says_why() {
    let nef = Story::new().of("nef");
    let finding = nef.findings.iter().find(|finding| finding.field == "Primärschlüssel").unwrap();
    assert_eq!(
        finding.message,
        "„Auftragsnummer“ fehlt. Das Register findet damit den Einsatz in den Daten der Leitstelle."
    );
}

#[test]
fn a_file_may_spell_values_in_the_other_usual_ways() {
    let accepted: [(&str, &[&str]); 6] = [
        ("Herzfrequenz1", &["080", "80", " 80\r\n", "-1"]),
        ("Temperatur", &["36,8", "36.8", "37", "-1", "-1.0", "99,9"]),
        ("Geburtsdatum", &["01-04-1961", "1961-04-01", "01.04.1961"]),
        ("Einsatzdatum", &["2024-02-29", "29.02.2024", "1.3.2026"]),
        ("Alter", &["064:10", "64:0"]),
        ("ZeitAlarm", &["2026-03-10T10:00:00+01:00", "2026-03-10T09:00:00.123456Z"]),
    ];
    let refused: [(&str, &[&str]); 6] = [
        ("Herzfrequenz1", &["", "8 0", "80,5", "achtzig"]),
        ("Temperatur", &["36,85", "36,", ",8"]),
        ("Geburtsdatum", &["17-04-1961", "01-13-1961"]),
        ("Einsatzdatum", &["2026-02-29", "10.03.26"]),
        ("Alter", &["064:12", "64"]),
        ("ZeitAlarm", &["10:00", "2026-03-10T10:00:00", "2026-03-10T24:00:00Z"]),
    ];
    for (cases, expected) in [(accepted, &NONE[..]), (refused, &["malformed"])] {
        for (field, text) in
            cases.iter().flat_map(|(field, texts)| texts.iter().map(move |text| (field, text)))
        {
            assert_eq!(verdict(rules("base"), field, &[text]), expected, "{field} {text:?}");
        }
    }
}

#[test]
fn imported_codes_replace_the_provisional_ones() {
    let imported = Rulebook::mind31().with_code_lists(&import()).unwrap();
    assert_ne!(imported.version, Rulebook::mind31().version);
    let rules = Rules::new(&imported, "sqr-bw", &BERLIN).unwrap();
    let story = Story::new().diagnoses(&["schlaganfall"]);
    assert!(story.of("nef").provisional, "0000 for no drug is assumed");
    let nef = story.assessed(rules, "nef");
    assert_eq!((nef.exported("Medikament").as_str(), nef.provisional), ("0001", false));

    let story = story.drug("10:05", "morphin").drug("10:06", "neues-mittel");
    let nef = story.assessed(rules, "nef");
    assert_eq!((nef.exported("Medikament").as_str(), nef.provisional), ("1002 1003", false));
    let nef = story.drug("10:07", "fentanyl").assessed(rules, "nef");
    assert_eq!((nef.broken("Medikament"), nef.provisional), (vec!["code-not-official"], true));

    assert_eq!(verdict(rules, "Medikament", &["7777"]), ["unknown-code"]);
    assert_eq!(verdict(rules, "Infusion", &["7777"]), NONE);
}

#[test]
fn an_imported_code_of_the_wrong_form_is_refused() {
    let mut lists = import();
    lists.terms[0].code = "102".into();
    let error = Rulebook::mind31().with_code_lists(&lists).unwrap_err();
    assert_eq!(error.to_string(), "a code of Medikament has 4 digits, unlike \"102\"");
}

#[test]
fn another_edition_needs_other_data_and_no_other_code() {
    let edition =
        edited("projection.toml", "after_handover_minutes = 5", "after_handover_minutes = 30").unwrap();
    let story =
        Story::new().own("nef", "ZeitUebergabePatient", crate::story::at("10:30")).drug("10:50", "morphin");
    assert_eq!(
        story.assessed(Rules::new(&edition, "base", &BERLIN).unwrap(), "nef").exported("Medikament"),
        "1099"
    );

    let module = r#"
        id = "module"
        label = "Ein Modul"
        profiles = [{ id = "only", label = "Einziges" }]
        codes.Ende = { "99:99" = "nicht bekannt" }
        [[sections]]
        name = "Anruf"
        label = "Anruf"
        why = "Darum."
        fields = [{ name = "Ende", label = "Ende", help = "Wann.", format = "clock", mandatory = true }]
    "#;
    let module = Rulebook::parse(&[("module.toml", module)]).unwrap();
    let rules = Rules::new(&module, "only", &BERLIN).unwrap();
    let verdicts =
        [&["23:59"][..], &["99:99"], &["24:00"], &[]].map(|texts| verdict(rules, "Ende", texts).join(""));
    assert_eq!(verdicts, ["", "", "malformed", "field-missing"]);
}

#[test]
fn a_mistake_in_a_rulebook_is_named_with_its_place() {
    let mistakes = [
        ("edition.toml", "EintreffenRD in 02", "EintreffenRD in 03", "\"03\" is not a value of EintreffenRD"),
        ("edition.toml", "patient and not short", "patient and full", "refers to itself"),
        ("requirements.toml", "ROSC in 02", "ROSK in 02", "in \"ROSK in 02\": there is no field \"ROSK\""),
        ("requirements.toml", "profile = \"base\"", "profile = \"basis\"", "there is no profile \"basis\""),
        ("rules.toml", "$ in 1..300 and", "$ in 300..1 and", "heart-rate-with-asystole"),
        (
            "fields-mission.toml",
            "mandatory = true",
            "mandatroy = true",
            "fields-mission.toml: TOML parse error at line",
        ),
        ("projection.toml", "last = true", "lats = true", "unknown field `lats`"),
        ("projection.toml", "of = \"ZeitAlarm\"", "of = \"Alter\"", "Einsatzdatum: Alter must have"),
        ("drugs.tsv", "\t1099\t", "\t109\t", "drugs.tsv: line 2: a code of Medikament has 4 digits"),
    ];
    for (file, old, new, expected) in mistakes {
        let error = edited(file, old, new).map(drop).unwrap_err();
        assert!(error.contains(expected), "{new}: {error}");
    }
}

#[test]
fn a_rulebook_saved_on_windows_is_the_same_rulebook() {
    let saved = MIND31_FILES.map(|(name, text)| (name, format!("\u{feff}{}", text.replace('\n', "\r\n"))));
    let files: Vec<_> = saved.iter().map(|(name, text)| (*name, text.as_str())).collect();
    assert_eq!(Rulebook::parse(&files).unwrap().version, Rulebook::mind31().version);
}
