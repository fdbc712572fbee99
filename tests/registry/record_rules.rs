//! The rules that only a record can break, each against the `resuscitation` mission.

use rendezvous_client_core::{projection::assess, scripts::Step};
use rendezvous_tests::missions::script;
use serde_json::{Value, json};

use crate::steps::rules;

pub struct Case {
    pub rule: &'static str,
    /// What the physician writes last.
    passes: Value,
    fails: Value,
}

pub fn cases() -> Vec<Case> {
    let case = |rule, passes, fails| Case { rule, passes, fails };
    let at = "2026-10-25T02:10:00+01:00";
    let heart_rate = |rate: &str| json!({ "event/x": { "kind": "findings", "at": at, "values": { "Herzfrequenz": rate } } });
    let drug = |term: &str, at: &str| json!({ "event/x": { "kind": "drug", "at": at, "term": term, "dose": "1", "dose_unit": "mg", "route": "iv" } });
    vec![
        case(
            "compressions-but-no-resuscitation",
            json!({ "patient/Reanimationssituation": "01" }),
            json!({ "patient/Reanimationssituation": "02" }),
        ),
        case(
            "compressions-but-death-declared",
            json!({ "unit/nef-1/RDVersorgung": "01" }),
            json!({ "unit/nef-1/RDVersorgung": "08" }),
        ),
        case(
            "admission-without-rosc",
            json!({ "event/e41": null, "patient/KHAUF": "03" }),
            json!({ "event/e41": null }),
        ),
        case("handover-time-missing", json!({}), json!({ "unit/nef-1/ZeitUebergabePatient": null })),
        case("unknown-term", drug("morphin", at), drug("zaubertrank", at)),
        case(
            "leading-term-missing",
            json!({ "patient/Diagnose/acs": true, "patient/leading-diagnosis": "acs" }),
            json!({ "patient/Diagnose/acs": true }),
        ),
        case(
            "born-after-mission",
            json!({ "patient/Geburtsdatum": "2026-10-25" }),
            json!({ "patient/Geburtsdatum": "2026-10-27" }),
        ),
        case("event-without-time", drug("morphin", at), drug("morphin", "gestern")),
        case("implausible-finding", heart_rate("300"), heart_rate("301")),
    ]
}

#[test]
fn each_rule_about_a_record_passes_and_fails() {
    let broken = |rule: &str, write: &Value| {
        let mut script = script("resuscitation");
        let [rtw, nef] = [0, 1].map(|index| script.units[index].clone());
        let write = Step::Write { unit: nef.clone(), write: write.as_object().unwrap().clone() };
        script.steps.extend([Step::Sync { sync: rtw }, Step::Sync { sync: nef }, write]);
        // `base` asks a physician for handover findings without making the time itself mandatory.
        let profile = if rule == "handover-time-missing" { "base" } else { "sqr-bw" };
        if profile == "base" {
            let stays = json!({ "unit/nef-1/RDVersorgung": "01" }).as_object().unwrap().clone();
            script.steps.push(Step::Write { unit: script.units[1].clone(), write: stays });
        }
        let assessment = assess(rules(profile), &script.record(), &script.units);
        assessment.units.iter().flat_map(|unit| &unit.findings).any(|finding| finding.rule == rule)
    };
    for Case { rule, passes, fails } in cases() {
        assert_eq!((broken(rule, &passes), broken(rule, &fails)), (false, true), "{rule}");
    }
}
