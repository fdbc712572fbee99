use std::{fmt::Write, fs};

use fastrand::Rng;
use jiff::Timestamp;
use rendezvous_client_core::{
    projection::assess,
    scripts::{Brief, Script, Step, invent},
};

use crate::story::rules;

const MISSIONS: [&str; 5] = ["false-alarm", "new-year", "polytrauma", "resuscitation", "stemi"];

fn fixture(file: &str) -> String {
    fs::read_to_string(format!("{}/../tests/fixtures/missions/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

pub fn script(name: &str) -> Script {
    serde_json::from_str(&fixture(&format!("{name}.json"))).unwrap()
}

#[test]
fn each_mission_gives_its_expected_data_sets() {
    let rules = rules("sqr-bw");
    for name in MISSIONS {
        let script = script(name);
        let assessment = assess(rules, &script.record(), &script.units);
        let mut xml = String::new();
        for unit in &assessment.units {
            assert_eq!(unit.findings, [], "{name}");
            xml.push_str("<Datensatz>\n");
            for written in unit.data_set.written(rules) {
                writeln!(xml, "<{}>", written.section.element).unwrap();
                for (field, text) in written.values {
                    writeln!(xml, "<{0}>{text}</{0}>", field.element).unwrap();
                }
                writeln!(xml, "</{}>", written.section.element).unwrap();
            }
            xml.push_str("</Datensatz>\n");
        }
        let expected = fixture(&format!("{name}.xml"));
        let expected: Vec<_> =
            expected.lines().map(str::trim).skip(2).filter(|line| *line != "</MIND>").collect();
        assert_eq!(xml.lines().collect::<Vec<_>>(), expected, "{name}");
        assert!(assessment.is_complete(), "{name}");
    }
}

#[test]
fn each_mission_has_the_conflicts_that_its_script_expects() {
    let mut checked = 0;
    for script in MISSIONS.map(script) {
        for (place, step) in script.steps.iter().enumerate() {
            if let Step::Conflicts { conflicts } = step {
                let so_far = Script { steps: script.steps[..place].to_vec(), ..script.clone() };
                assert_eq!(so_far.record().conflicts(), *conflicts);
                checked += 1;
            }
        }
    }
    assert_eq!(checked, 3);
}

#[test]
fn invented_missions_are_complete_and_raise_no_finding_in_either_profile() {
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let alarm = Timestamp::from_second(rng.i64(1_700_000_000..1_900_000_000)).unwrap();
        let script = invent(rng, &Brief { both_crews: seed % 3 == 0, ..Brief::two_crews(alarm, seed) });
        let record = script.record();
        for profile in ["sqr-bw", "base"] {
            let assessment = assess(rules(profile), &record, &script.units);
            let findings: Vec<_> = assessment.units.iter().flat_map(|unit| &unit.findings).collect();
            assert!(assessment.is_complete() && findings.is_empty(), "seed {seed}, {profile}: {findings:?}");
        }
    }
}
