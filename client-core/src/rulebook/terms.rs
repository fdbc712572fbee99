use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{Code, Condition, FieldFormat, Ranges, Reading, Rule, Rulebook, RulebookError, Value};

/// A diagnosis or drug under our own stable name, with the code that it gets at export.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ts_rs::TS)]
#[ts(export)]
pub struct Term {
    pub term: String,
    pub label: String,
    pub group: String,
    pub field: String,
    pub code: String,
    pub basis: TermBasis,
}

/// How we know a term's code.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ts_rs::TS, utoipa::ToSchema)]
#[serde(rename_all = "kebab-case")]
#[ts(export)]
pub enum TermBasis {
    /// In the published sources.
    Stated,
    /// Inferred from them.
    Assumed,
    /// The assumed "other" code of the term's group.
    Group,
    /// From the official list that an operator imported.
    Imported,
}

impl TermBasis {
    pub fn is_provisional(self) -> bool {
        matches!(self, Self::Assumed | Self::Group)
    }
}

/// What an operator has imported.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct CodeLists {
    /// Codes for our terms, and new terms.
    pub terms: Vec<ImportedTerm>,
    /// By field name.
    pub official: BTreeMap<String, OfficialList>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct ImportedTerm {
    pub field: String,
    pub term: String,
    pub label: String,
    pub group: String,
    pub code: String,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct OfficialList {
    /// Labels by code. If there are any, other codes no longer pass the check.
    pub codes: BTreeMap<String, String>,
    /// The code for "none", in place of the assumed one.
    pub none: Option<String>,
}

impl Rulebook {
    /// This rulebook with imported codes and terms. A term that we have keeps its label and group.
    pub fn with_code_lists(&self, lists: &CodeLists) -> Result<Self, RulebookError> {
        let mut rulebook = self.clone();
        for ImportedTerm { field, term, label, group, code } in lists.terms.iter().cloned() {
            let imported = Term { term, label, group, field, code, basis: TermBasis::Imported };
            rulebook.term_key(&imported.field, &imported.code)?;
            match rulebook.terms.iter_mut().find(|known| known.term == imported.term) {
                Some(known) => {
                    (known.field, known.code, known.basis) = (imported.field, imported.code, imported.basis)
                }
                None => rulebook.terms.push(imported),
            }
        }
        for (field, list) in &lists.official {
            rulebook.adopt(field, list)?;
        }
        Ok(rulebook.stamped())
    }

    /// This rulebook, in which the codes of these imported terms are provisional again.
    pub fn with_unconfirmed(mut self, terms: &BTreeSet<&str>) -> Self {
        for term in self.terms.iter_mut().filter(|term| terms.contains(term.term.as_str())) {
            term.basis = TermBasis::Assumed;
        }
        self.stamped()
    }

    /// Checks that terms can give this code to this field.
    pub(super) fn term_key(&self, field: &str, code: &str) -> Result<i64, RulebookError> {
        let takes_terms = |known: &&super::Field| known.name == field && known.format == FieldFormat::Digits;
        let Some(field) = self.fields.iter().find(takes_terms) else {
            return Err(RulebookError(format!("there is no field {field:?} that takes terms")));
        };
        match field.read(code, Reading::File) {
            Some(Value::Number(key)) => Ok(key),
            _ => Err(RulebookError(format!(
                "a code of {} has {} digits, unlike {code:?}",
                field.name, field.width
            ))),
        }
    }

    fn adopt(&mut self, name: &str, list: &OfficialList) -> Result<(), RulebookError> {
        let index =
            self.field_index(name).ok_or_else(|| RulebookError(format!("there is no field {name:?}")))?;
        if let Some(none) = list.none.as_ref().filter(|_| self.fields[index].default.is_some()) {
            self.term_key(name, none)?;
            self.fields[index].default = Some(none.clone());
            self.fields[index].default_provisional = false;
        }
        if list.codes.is_empty() {
            return Ok(());
        }
        let as_code = |(code, label): (&String, &String)| {
            Ok(Code { code: code.clone(), label: label.clone(), key: self.term_key(name, code)? })
        };
        self.fields[index].codes = list.codes.iter().map(as_code).collect::<Result<_, RulebookError>>()?;

        // A crew cannot mend a term that the operator left unmatched, so its code stays valid, with a warning.
        let field = &self.fields[index];
        let in_use =
            self.terms.iter().filter(|term| term.field == name).map(|term| &term.code).chain(&field.default);
        let unlisted = in_use.filter(|code| !list.codes.contains_key(*code));
        let keys = unlisted.map(|code| self.term_key(name, code)).collect::<Result<BTreeSet<_>, _>>()?;
        let ranges = Ranges(keys.into_iter().map(|key| (key, key)).collect());
        let warning = self.finding("code-not-official", field, &[]);
        let rule = Rule {
            id: warning.rule,
            level: warning.level,
            field: index,
            when: Condition::In { field: index, ranges: ranges.clone(), at_least: 1 },
            text: format!("{} is the provisional code of a term", field.element),
            message: warning.message,
            remedy: warning.remedy,
            record_only: false,
        };
        for profile in &mut self.profiles {
            profile.fields[index].ranges = ranges.clone();
            profile.fields[index].expected = self.expected.get("listed-digits").cloned().unwrap_or_default();
            profile.rules.push(rule.clone());
        }
        Ok(())
    }
}
