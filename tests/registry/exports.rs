//! What the server can finalize passes `check` and the schema.

use fastrand::Rng;
use jiff::{SignedDuration, Timestamp};
use rendezvous_client_core::{
    client::{new_entry_id, new_join_code},
    projection::assess,
    record::Record,
    scripts::{Brief, Script, garble, invent},
};
use rendezvous_tests::{
    Launch,
    missions::{expected_export, script},
    rendezvous,
};

use crate::{
    crew::Crew,
    steps::{LAYOUT, PROFILES, check, found, rules, run, run_with_input, xmllint},
};

fn mission(rng: &mut Rng, serial: u64) -> Script {
    let alarm =
        "2026-01-01T00:00:00Z".parse::<Timestamp>().unwrap() + SignedDuration::from_mins(rng.i64(0..525_600));
    let brief = Brief { both_crews: rng.bool(), ..Brief::two_crews(alarm, serial) };
    invent(rng, &brief)
}

#[test]
fn the_five_missions_give_their_files_and_xmllint_validates_them() {
    let schema = run(rendezvous().args(["rules", "xsd"])).exits(0);
    for name in ["false-alarm", "new-year", "polytrauma", "resuscitation", "stemi"] {
        let (script, rules) = (script(name), rules("sqr-bw"));
        let assessment = assess(rules, &script.record(), &script.units);
        let xml = LAYOUT.render(&rules, assessment.units.iter().map(|unit| &unit.data_set));
        assert_eq!(xml, expected_export(name));
        xmllint(&schema, &xml).exits(0);
    }
}

#[test]
fn the_schema_refuses_what_it_can_know_to_be_wrong() {
    let (schema, xml) = (LAYOUT.xsd(&rules("sqr-bw")), expected_export("stemi"));
    for (from, to) in [
        ("<Geschlecht>01", "<Geschlecht>77"),
        ("<Herzfrequenz1>1", "<Herzfrequenz1>4"),
        ("<NummerZK>00000", "<NummerZK>00001"),
        ("<Leitstelle>S</Leitstelle>", ""),
        ("<Leitstelle>S</Leitstelle>", "<Leitstelle>S</Leitstelle><Leitstelle>S</Leitstelle>"),
        ("<Geburtsdatum>01", "<Geburtsdatum>17"),
        ("version=\"3.1\"", "version=\"4.0\""),
    ] {
        assert!(xmllint(&schema, &xml.replace(from, to)).errors.contains("fails to validate"), "{to}");
    }
}

/// `is_complete` is the server's condition for finalizing, signatures aside.
#[test]
fn every_record_that_can_be_finalized_passes_check_and_the_schema() {
    for profile in PROFILES {
        let rules = rules(profile);
        let (mut data_sets, mut despite_mishaps, mut refused) = (Vec::new(), 0, 0);
        for seed in 0..400 {
            let rng = &mut Rng::with_seed(seed);
            let (script, mishaps) = (mission(rng, seed), (seed % 5) as usize);
            let assessment =
                assess(rules, &Record::from_entries(garble(rng, rules, &script, mishaps)), &script.units);
            if !assessment.is_complete() {
                refused += 1;
                continue;
            }
            despite_mishaps += usize::from(mishaps > 0);
            let report =
                check(profile, LAYOUT.render(&rules, assessment.units.iter().map(|unit| &unit.data_set)));
            assert_eq!(report.summary.errors, 0, "{profile}, seed {seed}: {:?}", found(&report));
            assert_eq!(found(&report).len(), report.summary.warnings);
            assert_eq!(report.summary.data_sets, script.units.len());
            data_sets.extend(assessment.units.into_iter().map(|unit| unit.data_set));
        }
        assert!(
            despite_mishaps > 40 && refused > 40,
            "{despite_mishaps} finalized despite mishaps, {refused} refused"
        );
        xmllint(&LAYOUT.xsd(&rules), &LAYOUT.render(&rules, &data_sets)).exits(0);
    }
}

#[tokio::test]
async fn what_the_real_server_finalizes_passes_the_real_command() {
    for profile in PROFILES {
        let server = Launch::demo().args(&["--profile", profile]).start();
        for seed in 0..4 {
            let (script, code) = (mission(&mut Rng::with_seed(seed), seed), new_join_code());
            let entries = script.entries(Timestamp::now(), new_entry_id);
            let units = ["rtw-1", "nef-1"]
                .into_iter()
                .filter(|unit| script.units.iter().any(|each| each.as_str() == *unit));
            let mut crews: Vec<Crew> = units.map(|unit| Crew::open(&server, unit, &code)).collect();
            for crew in &mut crews {
                for own in entries.iter().filter(|stored| stored.entry.unit.as_str() == crew.unit) {
                    crew.device.write_raw(crew.id, &[(own.id.as_str(), &own.entry.to_json())]).unwrap();
                }
                crew.sync().await;
            }
            for crew in &mut crews {
                crew.sync().await;
                crew.sign().await;
            }
            let export = crews[0].export().await;
            run_with_input(&mut server.command(&["check", "--profile", profile, "-"]), export.as_bytes())
                .exits(0);
        }
    }
}
