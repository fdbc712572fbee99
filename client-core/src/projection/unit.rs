use std::collections::BTreeMap;

use super::{ProjectedField, UnitAssessment, ValueOrigin, derive::Scene, draft::Draft, timeline::minutes};
use crate::{
    UnitId,
    record::{Event, Record, TimelineEvent},
    rulebook::{DataSet, Finding, Reading, Rules, Subject, Value},
    vocabulary::Lapsed,
};

/// Computes one unit's data set from the record, and checks it. `entered` holds the drafts of the record's units.
pub(super) fn project(
    rules: Rules<'_>,
    record: &Record,
    unit: &UnitId,
    entered: &[Draft<'_>],
) -> UnitAssessment {
    let own = entered.iter().find(|draft| draft.unit == *unit);
    let mut draft = own.cloned().unwrap_or_else(|| Draft::entered(rules, record, &Lapsed::of(record), unit));
    let (events, late) = record.timeline().split_at(seen_count(&draft, record.timeline()));
    for event in events {
        if let Event::Cpr { step, .. } = event.event {
            draft.values.steps.push(step);
        }
    }
    let scene =
        Scene { record, events, others: entered.iter().filter(|other| other.unit != *unit).collect() };
    for derivation in &rules.rulebook.projection.derivations {
        draft.derive(&scene, derivation);
    }
    for (index, field) in rules.rulebook.fields.iter().enumerate() {
        if let (Some(default), None) = (&field.default, &draft.sources[index]) {
            draft.set_default(index, default);
        }
    }

    let mut assessment = exported(&draft);
    assessment.findings = findings(&draft, &assessment.data_set, &scene);
    let is_own = |event: &&TimelineEvent| record.history(&event.path).iter().any(|entry| entry.unit == *unit);
    assessment.late_events = late.iter().filter(is_own).map(|event| event.id().to_owned()).collect();
    assessment.all_values = draft.values;
    assessment
}

/// How many events, from the first, the unit sees.
fn seen_count(draft: &Draft<'_>, timeline: &[TimelineEvent]) -> usize {
    let rules = &draft.rules.rulebook.projection;
    let handover = rules.handover.and_then(|field| draft.values.key(field));
    let end = handover.map_or(i64::MAX, |handover| handover + minutes(rules.after_handover_minutes));
    timeline.partition_point(|event| draft.has_patient && event.at.as_millisecond() <= end)
}

fn exported(draft: &Draft<'_>) -> UnitAssessment {
    let Rules { rulebook, profile, .. } = draft.rules;
    let mut assessment = UnitAssessment {
        unit: draft.unit.clone(),
        sections: Vec::new(),
        fields: BTreeMap::new(),
        required: Vec::new(),
        findings: Vec::new(),
        late_events: Vec::new(),
        provisional: false,
        data_set: DataSet::new(rulebook),
        all_values: DataSet::default(),
    };
    assessment.data_set.steps.clone_from(&draft.values.steps);
    for (index, section) in
        rulebook.sections.iter().enumerate().filter(|(index, _)| draft.exports_section(*index))
    {
        assessment.data_set.add_section(index);
        assessment.sections.push(section.name.clone());
    }
    for (index, (field, rule)) in rulebook.fields.iter().zip(&profile.fields).enumerate() {
        let allowed = !rule.left_out && rule.presence.forbidden_in(&draft.values).is_none();
        let exported = allowed && assessment.data_set.has_section(field.section);
        if exported && rule.presence.required_in(&draft.values).is_some() {
            assessment.required.push(field.name.clone());
        }
        let Some(source) = draft.sources[index].as_ref().filter(|_| draft.values.is_given(index)) else {
            continue;
        };
        let values: Vec<_> = draft.values.values(index).iter().map(|value| field.for_export(value)).collect();
        let (origin, terms) = (source.origin.clone(), source.terms.clone());
        let texts = values.iter().map(|value| field.plain(value)).collect();
        assessment
            .fields
            .insert(field.name.clone(), ProjectedField { values: texts, terms, origin, exported });
        if exported {
            assessment.data_set.set(index, values);
            assessment.provisional |= match source.origin {
                ValueOrigin::Default => field.default_provisional,
                _ => source
                    .terms
                    .iter()
                    .filter_map(|term| rulebook.term(term))
                    .any(|term| term.basis.is_provisional()),
            };
        }
    }
    assessment
}

fn findings(draft: &Draft<'_>, data_set: &DataSet, scene: &Scene<'_>) -> Vec<Finding> {
    let rulebook = draft.rules.rulebook;
    let located = |finding: Finding| {
        let path = rulebook.field_index(&finding.name).and_then(|field| draft.path_of(field));
        finding.at(path)
    };
    let mut findings: Vec<_> =
        draft.rules.check_as(data_set, Reading::Record).into_iter().map(located).collect();
    let sources =
        rulebook.fields.iter().zip(&draft.sources).filter(|(field, _)| data_set.has_section(field.section));
    findings.extend(sources.filter_map(|(_, source)| source.as_ref()?.finding.clone()));
    for path in scene.record.untimed().iter().filter(|_| draft.has_patient) {
        let subject = Subject { name: path, element: path, label: path };
        findings.push(rulebook.finding("event-without-time", subject, &[]).at(Some(path)));
    }
    let warnings = implausible_findings(draft, scene.events, &findings);
    findings.extend(warnings);
    findings
}

/// Faulty values on the timeline that are not already errors of the data set.
fn implausible_findings(draft: &Draft<'_>, events: &[TimelineEvent], reported: &[Finding]) -> Vec<Finding> {
    let rulebook = draft.rules.rulebook;
    let mut warnings = Vec::new();
    for event in events {
        let Event::Findings { values } = &event.event else { continue };
        for (name, texts) in values {
            let Some(field) = rulebook.finding_index(name) else { continue };
            let Some(Value::Faulty(text, _)) = draft.read(field, texts).into_iter().find(Value::is_faulty)
            else {
                continue;
            };
            let is_about_it = |finding: &Finding| {
                finding.path.as_ref() == Some(&event.path)
                    && rulebook.field(&finding.name).is_some_and(|field| field.finding.as_ref() == Some(name))
            };
            if !reported.iter().any(is_about_it) {
                warnings.push(
                    draft.rules.value_finding("implausible-finding", field, &text).at(Some(&event.path)),
                );
            }
        }
    }
    warnings
}
