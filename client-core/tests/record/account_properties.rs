//! What holds of the summary for every declared fact, and for generated records.

use fastrand::Rng;
use rendezvous_client_core::{
    projection::{ValueOrigin, assess},
    record::{CprStep, Event, Record},
    scripts::{Brief, garble, invent},
    summary::{LineTone, PatientSummary, SummaryLine, summarize},
    vocabulary::{Fact, FactScope, FactType, Lapsed, Rank, Vocabulary},
};
use serde_json::{Value as Json, json};

use crate::story::*;

fn lines(summary: &PatientSummary) -> impl Iterator<Item = &SummaryLine> {
    summary.sections.iter().flat_map(|section| &section.lines)
}

fn sample(fact: &Fact) -> Json {
    match (fact.kind, fact.options.iter().rfind(|option| option.value != "99")) {
        (FactType::Choice, Some(option)) => json!(option.value),
        (FactType::Number, _) => json!("777"),
        (FactType::Flag, _) => json!(true),
        (FactType::Date, _) => json!("1961-04-17"),
        (FactType::Instant, _) => json!(at("09:00")),
        (FactType::Age, _) => json!("070:00"),
        (FactType::Term, _) => json!("tia"),
        (FactType::Refusal, _) => json!({"at": at("10:00"), "refused": ["treatment"]}),
        _ => json!("Probe"),
    }
}

/// What must be stored for a fact to count at all.
fn with_its_reason(fact: &Fact) -> Story {
    let story = Story::new();
    match fact.name.as_str() {
        "sex-diverse" => story.shared("Geschlecht", "00"),
        "leading-diagnosis" => story.diagnoses(&["acs", "tia"]),
        "onset" => story.shared("SymptombeginnVor24h", "01"),
        "onset-estimated" => story.shared("Symptombeginn", at("09:00")),
        "last-seen-well" => story.shared("SymptombeginnVor24h", "01").shared("onset", "last-seen-well"),
        "Fehleinsatz" => story.own("rtw", "RDVersorgung", "06"),
        _ => fact.site.iter().fold(story, |story, site| story.diagnoses(&[&format!("{}-toedlich", site.of)])),
    }
}

#[test]
fn every_declared_fact_changes_what_a_reader_is_told() {
    let vocabulary = Vocabulary::shipped();
    let words = |story: &Story| {
        let summary = story.summary();
        let texts: Vec<_> = lines(&summary).map(|line| line.text.clone()).collect();
        (texts, summary.units.into_iter().map(|unit| unit.name).collect::<Vec<_>>())
    };
    for fact in vocabulary.facts.iter().filter(|fact| fact.rank != Rank::Internal) {
        let (before, value) = (with_its_reason(fact), sample(fact));
        let after = match fact.scope {
            _ if fact.ticks => {
                before.clone().shared(&format!("{}/{}", fact.name, value.as_str().unwrap()), true)
            }
            FactScope::Unit => before.clone().own("rtw", &fact.name, value),
            _ => before.clone().shared(&fact.name, value),
        };
        assert_ne!(words(&before), words(&after), "{} reaches no reader", fact.name);
    }
    let empty = words(&Story::new());
    for finding in &vocabulary.findings {
        assert_ne!(
            empty,
            words(&Story::new().findings("10:05", json!({&finding.name: sample(finding)}))),
            "{}",
            finding.name
        );
    }
    for measure in &vocabulary.measures {
        assert_ne!(empty, words(&Story::new().measure("10:05", &measure.name, "98")), "{}", measure.name);
    }
    for topic in &vocabulary.topics {
        assert_ne!(empty, words(&Story::new().note("10:05", &topic.name, "Probe")), "{}", topic.name);
    }
}

fn generated(seed: u64) -> Record {
    let rng = &mut Rng::with_seed(seed);
    let script = invent(rng, &Brief::two_crews(at("09:50").parse().unwrap(), 0));
    let mishaps = [0, 5, 15, 40][rng.usize(..4)];
    Record::from_entries(garble(rng, rules("base"), &script, mishaps))
}

#[test]
fn the_summary_drops_nothing_vital_and_shows_no_raw_name() {
    let vocabulary = Vocabulary::shipped();
    for seed in 0..150 {
        let record = generated(seed);
        let (summary, lapsed) = (summarize(rules("base"), &record, &context()), Lapsed::of(&record));
        let is_told = |path: &str| lines(&summary).any(|line| line.paths.iter().any(|own| own == path));
        for path in record.conflicts() {
            assert!(is_told(&path), "seed {seed} drops the dispute on {path}");
        }
        for event in record.timeline() {
            let matters = matches!(
                event.event,
                Event::Drug { .. } | Event::Measure { .. } | Event::Cpr { step: CprStep::Shock, .. }
            );
            assert!(!matters || is_told(&event.path), "seed {seed} drops {}", event.path);
        }
        for fact in vocabulary.facts.iter().filter(|fact| fact.rank == Rank::Vital && fact.told_by.is_none())
        {
            let path = format!("patient/{}", fact.name);
            let counts = record.text(&path).is_some_and(|text| {
                !text.trim().is_empty() && !fact.silent.iter().any(|silent| silent == text)
            });
            let has_line = lines(&summary).any(|line| line.key == fact.name);
            let is_overridden = record.paths("unit/").any(|own| own.ends_with(&format!("/{}", fact.name)));
            assert!(!counts || lapsed.has(&path) || is_overridden || has_line, "seed {seed} drops {path}");
        }
        for line in lines(&summary) {
            assert!(
                line.paths.iter().all(|path| !lapsed.has(path)),
                "seed {seed} shows a lapsed {}",
                line.key
            );
            let shown = format!("{} {}", line.label, line.text);
            for raw in
                ["rtw-1", "nef-1", "garbler", "event/", "patient/", "Zukunft", "DiastolischerBlutdruck"]
            {
                assert!(!shown.contains(raw), "seed {seed} shows {raw} in {shown}");
            }
        }
    }
}

#[test]
fn the_export_never_contradicts_the_summary() {
    let (mut measurements, mut resuscitations, mut answers) = (0, 0, 0);
    for seed in 0..150 {
        let record = generated(seed);
        let summary = summarize(rules("base"), &record, &context());
        // A record with a dispute is not exported, and a unit does not see what came after it left.
        let assessment = assess(rules("base"), &record, &record.units());
        let has_disputed_event = assessment.conflicts.iter().any(|path| path.starts_with("event/"));
        for unit in assessment.units.iter().filter(|_| !has_disputed_event) {
            let end = unit.value(HANDOVER).map(|at| at.parse::<jiff::Timestamp>().unwrap().as_second() + 300);
            let saw_all =
                record.timeline().iter().all(|event| end.is_none_or(|end| event.at.as_second() < end));
            let has_patient = !matches!(unit.value("RDVersorgung"), Some("06" | "98"));
            for (name, field) in unit.fields.iter().filter(|(_, field)| field.exported && !unit.has_errors())
            {
                let finding = rules("base").rulebook.field(name).unwrap().finding.as_ref();
                match (&field.origin, finding) {
                    (ValueOrigin::Events { events }, Some(finding)) if name.ends_with('2') && saw_all => {
                        let last =
                            &summary.findings.iter().find(|course| course.name == *finding).unwrap().last;
                        assert_eq!(last.path, format!("event/{}", events[0]), "seed {seed}, {name}");
                        assert_ne!(last.tone, LineTone::Overtaken, "seed {seed}, {name}");
                        measurements += 1;
                    }
                    (ValueOrigin::Entry { path }, _)
                        if *path == format!("patient/{name}")
                            && Vocabulary::shipped().fact(name).is_some() =>
                    {
                        let own = summary.units.iter().find(|own| own.id == unit.unit.as_str()).unwrap();
                        assert!(
                            summary.facts.contains_key(name) || own.facts.contains_key(name),
                            "seed {seed}, {name}"
                        );
                        answers += 1;
                    }
                    _ => {}
                }
            }
            if summary.resuscitation.most_shocks > 0 && record.untimed().is_empty() && saw_all && has_patient
            {
                let is_refused = !unit.broken("Reanimationssituation").is_empty();
                assert!(
                    is_refused || ["", "01"].contains(&&*unit.exported("Reanimationssituation")),
                    "seed {seed}"
                );
                resuscitations += 1;
            }
        }
    }
    assert!(
        measurements > 100 && resuscitations > 10 && answers > 100,
        "{measurements} {resuscitations} {answers}"
    );
}
