use super::{
    ValueOrigin,
    draft::{Draft, Source, Sourced},
    timeline::Seen,
};
use crate::{
    record::{Record, TimelineEvent},
    rulebook::{Condition, Derivation, DerivationMethod as Method, Fault, Value},
};

/// What a unit's derivations read besides its own draft.
pub(super) struct Scene<'a> {
    pub record: &'a Record,
    pub events: &'a [TimelineEvent],
    /// What was entered for the record's other units, by unit id.
    pub others: Vec<&'a Draft<'a>>,
}

fn derived(values: Vec<Value>) -> Sourced {
    (values, Source::new(ValueOrigin::Derived))
}

impl Draft<'_> {
    pub fn derive(&mut self, scene: &Scene<'_>, derivation: &Derivation) {
        let Derivation { field, when, overrides_entry, method, otherwise } = derivation;
        if (self.values.is_given(*field) && !overrides_entry) || !when.holds(&self.values) {
            return;
        }
        match (self.compute(scene, *field, method), otherwise) {
            (Some(sourced), _) => self.set(*field, sourced),
            (None, Some(text)) => self.set_default(*field, text),
            (None, None) => {}
        }
    }

    fn compute(&self, scene: &Scene<'_>, field: usize, method: &Method) -> Option<Sourced> {
        let seen = Seen { draft: self, events: scene.events, field };
        let fixed = |text: &str| Some(derived(self.read(field, &[text])));
        match method {
            Method::FirstFinding => seen.first_finding(),
            Method::HandoverFinding => seen.handover_finding(),
            Method::LatestFinding => seen.latest_finding(),
            Method::Measures { implied } => seen.measures(implied),
            Method::Drugs => seen.drugs(),
            Method::FirstDrug { field: list, ranges } => seen.first_drug(*list, ranges),
            Method::Cpr { step, last, take } => seen.cpr(step, *last, take),
            Method::TickedTerms { leading } => self.ticked_terms(scene.record, field, leading),
            Method::TickedCodes => {
                self.ticks(scene.record, field).map(|codes| derived(self.read(field, &codes)))
            }
            Method::EarlierUnit { unit, time, yes, no } => {
                let mut times = scene
                    .others
                    .iter()
                    .filter(|other| unit.holds(&other.values))
                    .filter_map(|other| other.values.key(*time));
                fixed(if self.values.key(*time).is_some_and(|own| times.any(|time| time < own)) {
                    yes
                } else {
                    no
                })
            }
            Method::OtherUnit { prefer } => {
                self.rules.profile.fields[field].presence.required_in(&self.values)?;
                let candidates =
                    scene.others.iter().filter(|other| other.has_patient && other.values.is_given(field));
                let other = candidates.min_by_key(|other| !prefer.holds(&other.values))?;
                Some((other.values.values(field).to_vec(), other.sources[field].clone()?))
            }
            Method::LocalDate { of } => match self.values.values(*of).first()? {
                Value::Instant(instant) => {
                    fixed(&self.rules.time_zone.to_datetime(*instant).date().to_string())
                }
                _ => None,
            },
            Method::Age { born, on } => self.age(*born, *on),
            Method::Cases { cases } => fixed(&cases.iter().find(|(when, _)| when.holds(&self.values))?.1),
            Method::Score { parts, least, unknown } => match self.score(parts) {
                Some(sum) => fixed(&sum.max(u64::from(*least)).to_string()),
                None => fixed(unknown),
            },
            Method::Difference { of, minus, unknown } => {
                match (self.exported_measure(*of), self.exported_measure(*minus)) {
                    (Some(of), Some(minus)) => fixed(&(of - minus).to_string()),
                    _ => fixed(unknown),
                }
            }
        }
    }

    fn ticks<'r>(&self, record: &'r Record, field: usize) -> Option<Vec<&'r str>> {
        let ticked = record.ticked(&self.rules.rulebook.fields[field].name);
        (self.sees_shared(field) && !ticked.is_empty()).then_some(ticked)
    }

    fn ticked_terms(&self, record: &Record, index: usize, leading_path: &str) -> Option<Sourced> {
        let rulebook = self.rules.rulebook;
        let field = &rulebook.fields[index];
        let mut ticked = self.ticks(record, index)?;
        let value_of = |name: &str| match rulebook.term(name) {
            Some(term) if term.field == field.name => self.rules.read_entered(index, &term.code),
            _ => Value::Faulty(name.to_owned(), Fault::UnknownTerm),
        };
        let (mut values, mut source) =
            derived(field.arranged(ticked.iter().map(|name| value_of(name)).collect()));
        match ticked
            .iter()
            .copied()
            .find(|term| ticked.len() == 1 || Some(*term) == record.text(leading_path))
        {
            Some(leading) => {
                let first = value_of(leading);
                values.sort_by_key(|value| *value != first);
                ticked.sort_by_key(|term| *term != leading);
            }
            None => {
                source.finding =
                    Some(rulebook.finding("leading-term-missing", field, &[]).at(Some(leading_path)))
            }
        }
        source.terms = ticked.into_iter().map(str::to_owned).collect();
        Some((values, source))
    }

    fn age(&self, born_field: usize, on_field: usize) -> Option<Sourced> {
        let firsts = [born_field, on_field].map(|field| self.values.values(field).first());
        let [Some(Value::Date(born)), Some(Value::Date(on))] = firsts else { return None };
        if born > on {
            let finding = self.rules.rulebook.finding(
                "born-after-mission",
                &self.rules.rulebook.fields[born_field],
                &[],
            );
            let finding = Some(finding.at(self.path_of(born_field)));
            return Some((Vec::new(), Source { finding, ..Source::new(ValueOrigin::Derived) }));
        }
        let months = i64::from(on.year() - born.year()) * 12 + i64::from(on.month() - born.month());
        Some(derived(vec![Value::Number(months - i64::from(on.day() < born.day()))]))
    }

    fn score(&self, parts: &[Vec<(Condition, Option<u16>)>]) -> Option<u64> {
        parts
            .iter()
            .map(|bands| bands.iter().find(|(when, _)| when.holds(&self.values))?.1.map(u64::from))
            .sum()
    }

    /// The field's number, unless it is a special code or its section is not exported.
    fn exported_measure(&self, field: usize) -> Option<i64> {
        let key =
            self.values.key(field).filter(|key| self.rules.profile.fields[field].ranges.contains(*key))?;
        self.exports_section(self.rules.rulebook.fields[field].section).then_some(key)
    }
}
