use super::{DataSet, Finding, Reading, Rules, Subject, Value, quoted};

/// What must be unique among all data sets that a registry gets.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct RegistryKey<'a> {
    pub scope: &'a str,
    pub year: i16,
    pub key: &'a str,
}

impl Rules<'_> {
    /// The errors and warnings of one data set on its own: the registry's stage 1.
    pub fn check(&self, data_set: &DataSet) -> Vec<Finding> {
        self.check_as(data_set, Reading::File)
    }

    pub(crate) fn check_as(&self, data_set: &DataSet, reading: Reading) -> Vec<Finding> {
        let rulebook = self.rulebook;
        let mut findings = Vec::new();
        // One bit a section; a rulebook has at most 64.
        let mut checked = 0_u64;
        for (index, (section, presence)) in rulebook.sections.iter().zip(&self.profile.sections).enumerate() {
            let present = data_set.has_section(index);
            let breach = match present {
                true => presence.forbidden_in(data_set).map(|rule| ("section-not-allowed", rule)),
                false => presence.required_in(data_set).map(|rule| ("section-missing", rule)),
            };
            match breach {
                Some((id, rule)) => findings.push(rulebook.finding(id, section, &[("why", &rule.why)])),
                None => checked |= u64::from(present) << index,
            }
        }
        let is_checked = |field: usize| checked >> rulebook.fields[field].section & 1 == 1;

        let mut faulty = Vec::new();
        for index in (0..rulebook.fields.len()).filter(|index| is_checked(*index)) {
            let before = findings.len();
            self.check_field(index, data_set, &mut findings);
            if findings.len() > before {
                faulty.push(index);
            }
        }

        for rule in self.profile.rules.iter().filter(|rule| !rule.record_only || reading == Reading::Record) {
            if is_checked(rule.field) && rule.when.holds(data_set) && !faulty.contains(&rule.field) {
                let field = &rulebook.fields[rule.field];
                findings.push(Finding {
                    level: rule.level,
                    rule: rule.id.clone(),
                    field: field.element.clone(),
                    name: field.name.clone(),
                    message: rule.message.clone(),
                    remedy: rule.remedy.clone(),
                    path: None,
                });
            }
        }
        findings
    }

    fn check_field(&self, index: usize, data_set: &DataSet, findings: &mut Vec<Finding>) {
        let (values, presence) = (data_set.values(index), &self.profile.fields[index].presence);
        let breach = match values {
            [] => presence.required_in(data_set).map(|rule| ("field-missing", rule)),
            _ => presence.forbidden_in(data_set).map(|rule| ("field-not-allowed", rule)),
        };
        if let Some((id, rule)) = breach {
            findings.push(self.rulebook.finding(id, &self.rulebook.fields[index], &[("why", &rule.why)]));
            return;
        }
        for value in values {
            if let Value::Faulty(text, fault) = value {
                findings.push(self.value_finding(fault.rule(), index, text));
            }
        }
    }

    pub(crate) fn value_finding(&self, rule: &str, field: usize, text: &str) -> Finding {
        let words = [("value", &*quoted(text)), ("expected", &self.profile.fields[field].expected)];
        self.rulebook.finding(rule, Subject::from(&self.rulebook.fields[field]), &words)
    }

    /// `None` if a part of it is missing or faulty, which is an error of its own.
    pub fn registry_key<'d>(&self, data_set: &'d DataSet) -> Option<RegistryKey<'d>> {
        let fields = self.rulebook.projection.identity?;
        match [fields.key, fields.scope, fields.date].map(|field| data_set.values(field).first()) {
            [Some(Value::Text(key)), Some(Value::Text(scope)), Some(Value::Date(date))] => {
                Some(RegistryKey { scope, year: date.year(), key })
            }
            _ => None,
        }
    }

    /// The error for the later of two data sets with one key.
    pub fn duplicate_key(&self, key: RegistryKey<'_>) -> Finding {
        let field = self.rulebook.projection.identity.map_or(0, |fields| fields.key);
        self.value_finding("duplicate-key", field, key.key)
    }
}
