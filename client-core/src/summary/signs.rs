//! What holds of the patient as `name=value`, for the rules of `signals.toml`.

use std::collections::HashSet;

use super::{ArrestPhase, FindingCourse, LineTone, Signal, SummaryLine, SummarySection, view::View};
use crate::{
    record::{Event, texts_of},
    vocabulary::{SignRule, Vocabulary},
};

pub(super) type Signs = HashSet<String>;

pub(super) fn holding<'a>(rules: &'a [SignRule], signs: &'a Signs) -> impl Iterator<Item = &'a SignRule> {
    rules.iter().filter(|rule| rule.when.iter().all(|any| any.iter().any(|sign| signs.contains(sign))))
}

pub(super) fn signals(signs: &Signs, sections: &[SummarySection]) -> Vec<Signal> {
    let details = |key: &String| {
        let lines = sections.iter().flat_map(|section| &section.lines).filter(|line| line.key == *key);
        lines.map(|line| format!("{}: {}", line.label, line.text)).collect::<Vec<_>>()
    };
    let signal = |rule: &SignRule| Signal {
        id: rule.id.clone(),
        label: rule.label.clone(),
        details: rule.details.iter().flat_map(details).collect(),
    };
    holding(&Vocabulary::shipped().signals, signs).map(signal).collect()
}

impl View<'_> {
    /// A disputed tick or event counts, since it may be true.
    pub fn stored_signs(&self) -> Signs {
        let (stored, mut signs) = (&self.stored, Signs::new());
        for name in Vocabulary::shipped().facts.iter().map(|fact| &fact.name) {
            let sources = stored
                .units
                .iter()
                .map(|unit| stored.source(unit, name))
                .chain([stored.patient_source(name)]);
            let values = sources
                .flat_map(|path| stored.texts(path))
                .chain(stored.ticks(name).into_iter().map(str::to_owned));
            signs.extend(values.map(|value| format!("{name}={value}")));
        }
        let refused = stored.value("patient/refusal").map(|refusal| texts_of(&refusal["refused"]));
        signs.extend(refused.into_iter().flatten().map(|what| format!("refusal={what}")));
        for version in self.course.iter().flat_map(|item| &item.versions) {
            match &version.event {
                Event::Drug { term, .. } => drop(signs.insert(format!("drug={term}"))),
                Event::Measure { field, code } if Vocabulary::shipped().measure(field).is_some() => {
                    signs.insert(format!("{field}={code}"));
                }
                Event::Findings { values } => signs.extend(finding_signs("ever:", values)),
                _ => {}
            }
        }
        signs
    }

    pub fn add_worked_out_signs(
        &self,
        signs: &mut Signs,
        findings: &[FindingCourse],
        notes: &[(&str, SummaryLine)],
        phase: ArrestPhase,
        is_dead: bool,
    ) {
        for FindingCourse { name, last, .. } in
            findings.iter().filter(|finding| finding.last.tone != LineTone::Overtaken)
        {
            let values = self
                .record
                .current(&last.path)
                .into_iter()
                .flat_map(|entry| texts_of(&entry.value["values"][name]));
            signs.extend(values.map(|value| format!("{name}={value}")));
        }
        let alerts = notes.iter().filter(|(_, line)| line.tone == LineTone::Alert);
        signs.extend(alerts.map(|(_, line)| format!("alert={}", line.key)));
        signs.insert(format!("phase={phase:?}").to_lowercase());
        signs.extend(is_dead.then(|| "death=yes".to_owned()));
    }
}

fn finding_signs(prefix: &str, values: &std::collections::BTreeMap<String, Vec<String>>) -> Vec<String> {
    let known = values.iter().filter(|(name, _)| Vocabulary::shipped().finding(name).is_some());
    known.flat_map(|(name, texts)| texts.iter().map(move |text| format!("{prefix}{name}={text}"))).collect()
}
