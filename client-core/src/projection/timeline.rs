//! The derivations that read the events which a unit sees.

use std::collections::{BTreeSet, HashSet};

use super::{
    ValueOrigin,
    draft::{Draft, Source, Sourced},
};
use crate::{
    record::{Event, TimelineEvent},
    rulebook::{CprPart, DerivationMethod, Fault, ImpliedMeasure, Ranges, Value},
    vocabulary::Arrests,
};

pub(super) fn minutes(count: u16) -> i64 {
    i64::from(count) * 60_000
}

/// The events that a unit sees, read for one field of its draft.
pub(super) struct Seen<'a> {
    pub draft: &'a Draft<'a>,
    pub events: &'a [TimelineEvent],
    pub field: usize,
}

fn from_event(values: Vec<Value>, event: &TimelineEvent) -> Sourced {
    let origin = ValueOrigin::Events { events: vec![event.id().to_owned()] };
    (values, Source { path: Some(event.path.clone()), ..Source::new(origin) })
}

impl<'a> Seen<'a> {
    /// The events that have the field's finding, with their instants in milliseconds.
    fn findings(&self) -> impl DoubleEndedIterator<Item = (i64, &'a TimelineEvent, &'a [String])> {
        let name = self.draft.rules.rulebook.fields[self.field].finding.as_deref().unwrap_or_default();
        self.events.iter().filter_map(move |event| {
            event.finding(name).map(|texts| (event.at.as_millisecond(), event, texts))
        })
    }

    fn picked(&self, (_, event, texts): (i64, &TimelineEvent, &[String])) -> Sourced {
        from_event(self.draft.read(self.field, texts), event)
    }

    pub fn first_finding(&self) -> Option<Sourced> {
        let rules = &self.draft.rules.rulebook.projection;
        let contact = rules.contact.and_then(|field| self.draft.values.key(field)).unwrap_or(0);
        let next = self.findings().find(|(at, ..)| *at >= contact);
        let soon = next.filter(|(at, ..)| *at <= contact + minutes(rules.first_minutes));
        soon.or_else(|| self.findings().rfind(|(at, ..)| *at < contact))
            .or(next)
            .map(|found| self.picked(found))
    }

    pub fn handover_finding(&self) -> Option<Sourced> {
        let rules = &self.draft.rules.rulebook.projection;
        let from = self.draft.values.key(rules.handover?)? - minutes(rules.handover_minutes);
        let last = self.findings().next_back().filter(|(at, ..)| *at >= from)?;
        let name = self.draft.rules.rulebook.fields[self.field].finding.as_deref()?;
        let index = self.events.iter().rposition(|event| event.path == last.1.path)?;
        Arrests::among(self.events).overtaken(index, name).is_none().then(|| self.picked(last))
    }

    pub fn latest_finding(&self) -> Option<Sourced> {
        self.findings().next_back().map(|found| self.picked(found))
    }

    pub fn measures(&self, implied: &[ImpliedMeasure]) -> Option<Sourced> {
        let rules = self.draft.rules;
        let field = &rules.rulebook.fields[self.field];
        let mut found = Vec::new();
        for event in self.events {
            if let Event::Measure { field: name, code } = &event.event
                && *name == field.name
            {
                found.push((rules.read_entered(self.field, code), Some(event)));
            }
        }
        for ImpliedMeasure { finding, code, unless } in implied {
            let mut codes = found.iter().map(|(value, _)| field.plain(value));
            if !codes.any(|present| present == *code || Some(present) == *unless)
                && self.is_documented(finding)
            {
                found.push((rules.read_entered(self.field, code), None));
            }
        }
        self.gathered(found)
    }

    /// Whether anything other than "not documented" stands for the finding.
    fn is_documented(&self, finding: &str) -> bool {
        let fields = self.draft.rules.rulebook.fields.iter().enumerate();
        fields.filter(|(_, field)| field.finding.as_deref() == Some(finding)).any(|(index, field)| {
            let counts =
                |values: &[Value]| values.iter().any(|value| Some(field.plain(value)) != field.default);
            let mut on_timeline = self.events.iter().filter_map(|event| event.finding(finding));
            counts(self.draft.values.values(index))
                || on_timeline.any(|texts| counts(&self.draft.read(index, texts)))
        })
    }

    pub fn drugs(&self) -> Option<Sourced> {
        let rules = self.draft.rules;
        let derivations = rules.rulebook.projection.derivations.iter();
        let drug_fields: Vec<_> = derivations
            .filter(|derivation| matches!(derivation.method, DerivationMethod::Drugs))
            .map(|derivation| &rules.rulebook.fields[derivation.field].name)
            .collect();
        let name = &rules.rulebook.fields[self.field].name;
        let (mut found, mut terms) = (Vec::new(), BTreeSet::new());
        for event in self.events {
            let Event::Drug { term, .. } = &event.event else { continue };
            let value = match rules.rulebook.term(term).filter(|known| drug_fields.contains(&&known.field)) {
                Some(known) if known.field == *name => rules.read_entered(self.field, &known.code),
                // A drug that belongs nowhere is reported once, on the first field for drugs.
                None if drug_fields.first() == Some(&name) => Value::Faulty(term.clone(), Fault::UnknownTerm),
                _ => continue,
            };
            found.push((value, Some(event)));
            terms.insert(term.clone());
        }
        self.gathered(found)
            .map(|(values, source)| (values, Source { terms: terms.into_iter().collect(), ..source }))
    }

    pub fn first_drug(&self, list: usize, ranges: &Ranges) -> Option<Sourced> {
        let rulebook = self.draft.rules.rulebook;
        let first = self.events.iter().find(|event| {
            let Event::Drug { term, .. } = &event.event else { return false };
            let known = rulebook.term(term).filter(|known| known.field == rulebook.fields[list].name);
            known.is_some_and(|known| known.code.parse().is_ok_and(|key| ranges.contains(key)))
        })?;
        Some(from_event(vec![Value::Instant(first.at)], first))
    }

    pub fn cpr(&self, wanted: &str, last: bool, take: &CprPart) -> Option<Sourced> {
        let mut steps = self.events.iter().filter_map(|event| match &event.event {
            Event::Cpr { step, by } if step.as_str() == wanted => Some((event, by)),
            _ => None,
        });
        let (event, by) = if last { steps.next_back() } else { steps.next() }?;
        let values = match take {
            CprPart::At => vec![Value::Instant(event.at)],
            CprPart::By => self.draft.read(self.field, by.as_slice()),
            CprPart::Code(code) => self.draft.read(self.field, &[code]),
        };
        Some(from_event(values, event))
    }

    fn gathered(&self, found: Vec<(Value, Option<&TimelineEvent>)>) -> Option<Sourced> {
        let mut listed = HashSet::new();
        let ids = found
            .iter()
            .filter_map(|(_, event)| event.map(TimelineEvent::id))
            .filter(|id| listed.insert(*id));
        let events: Vec<_> = ids.map(str::to_owned).collect();
        let origin = if events.is_empty() { ValueOrigin::Derived } else { ValueOrigin::Events { events } };
        let path = found
            .iter()
            .find(|(value, _)| value.is_faulty())
            .and_then(|(_, event)| event.map(|event| event.path.clone()));
        let values = self.draft.rules.rulebook.fields[self.field]
            .arranged(found.into_iter().map(|(value, _)| value).collect());
        (!values.is_empty()).then(|| (values, Source { path, ..Source::new(origin) }))
    }
}
