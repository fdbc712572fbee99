use std::collections::BTreeMap;

use serde::Deserialize;

use super::{
    Result, Source,
    conditions::{Vocabulary, ranges_of},
    fail, within,
};
use crate::rulebook::{
    Condition, Field, FieldFormat, FieldRule, FindingLevel, Presence, Profile, Ranges, Requirement, Rule,
    Value, finding::fill,
};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ProfileSource {
    id: String,
    label: String,
    #[serde(default)]
    left_out: Vec<String>,
    #[serde(default)]
    ranges: BTreeMap<String, String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct RequirementSource {
    what: Vec<String>,
    profile: Option<String>,
    when: String,
    why: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct RuleSource {
    id: String,
    level: FindingLevel,
    profile: Option<String>,
    #[serde(default)]
    record_only: bool,
    on: Vec<String>,
    when: String,
    message: String,
    remedy: String,
}

pub(super) fn compile(source: &Source, vocabulary: &Vocabulary<'_>) -> Result<Vec<Profile>> {
    let requirements =
        source.required.iter().chain(&source.forbidden).map(|requirement| &requirement.profile);
    let mut named = requirements.chain(source.rules.iter().map(|rule| &rule.profile)).flatten();
    if let Some(unknown) = named.find(|id| source.profiles.iter().all(|profile| profile.id != **id)) {
        return fail(format!("there is no profile {unknown:?}"));
    }
    if source.profiles.is_empty() {
        return fail("a rulebook needs a profile");
    }
    let compile = |given: &ProfileSource| profile(source, vocabulary, given).map_err(within(&given.id));
    source.profiles.iter().map(compile).collect()
}

fn profile(source: &Source, vocabulary: &Vocabulary<'_>, given: &ProfileSource) -> Result<Profile> {
    let applies = |profile: &Option<String>| profile.as_ref().is_none_or(|id| *id == given.id);
    let mut profile = Profile {
        id: given.id.clone(),
        label: given.label.clone(),
        sections: vec![Presence::default(); vocabulary.sections.len()],
        fields: field_rules(source, vocabulary, given)?,
        rules: Vec::new(),
    };
    for (requirements, forbids) in [(&source.required, false), (&source.forbidden, true)] {
        for requirement in requirements.iter().filter(|requirement| applies(&requirement.profile)) {
            let (when, text) = vocabulary.explained(&requirement.when)?;
            for name in &requirement.what {
                let presence = match vocabulary.section(name) {
                    Ok(section) => &mut profile.sections[section],
                    Err(_) => &mut profile.fields[vocabulary.field(name)?].presence,
                };
                let slot = if forbids { &mut presence.forbidden } else { &mut presence.required };
                if slot
                    .replace(Requirement {
                        when: when.clone(),
                        text: text.clone(),
                        why: requirement.why.clone(),
                    })
                    .is_some()
                {
                    return fail(format!("{name} has two conditions of one kind"));
                }
            }
        }
    }
    for rule in source.rules.iter().filter(|rule| applies(&rule.profile)) {
        add_rules(&mut profile.rules, vocabulary, rule).map_err(within(&rule.id))?;
    }
    Ok(profile)
}

fn field_rules(
    source: &Source,
    vocabulary: &Vocabulary<'_>,
    profile: &ProfileSource,
) -> Result<Vec<FieldRule>> {
    let left_out = profile.left_out.iter().map(|name| vocabulary.field(name)).collect::<Result<Vec<_>>>()?;
    let own_ranges = profile.ranges.iter().map(|(name, text)| Ok((vocabulary.field(name)?, text)));
    let own_ranges = own_ranges.collect::<Result<BTreeMap<_, _>>>()?;
    let given =
        source.sections.iter().flat_map(|section| section.fields.iter().map(move |field| (section, field)));
    let rules = vocabulary.fields.iter().zip(given).enumerate().map(|(index, (field, (section, given)))| {
        let ranges = match (own_ranges.get(&index).copied().or(given.range.as_ref()), field.format) {
            (Some(text), _) => ranges_of(field, text)?,
            (None, FieldFormat::Digits) => Ranges(vec![(0, 10_i64.pow(field.width as u32) - 1)]),
            (None, FieldFormat::Number) => {
                return fail(format!("the number {} needs a range", field.element));
            }
            (None, _) => Ranges::default(),
        };
        let why = given.why.as_ref().unwrap_or(&section.why).clone();
        let required =
            field.mandatory.then(|| Requirement { when: Condition::ALWAYS, text: "always".into(), why });
        Ok(FieldRule {
            presence: Presence { required, forbidden: None },
            left_out: left_out.contains(&index),
            expected: expected(source, field, &ranges),
            ranges,
        })
    });
    rules.collect()
}

/// Describes the valid values, for messages.
fn expected(source: &Source, field: &Field, ranges: &Ranges) -> String {
    let worded = |key: &str, words: &[(&str, &str)]| {
        source.expected.get(key).map(|text| fill(text, words)).unwrap_or_default()
    };
    let shown = |key: i64| field.plain(&Value::Number(key)).replace('.', ",");
    let spans = ranges.0.iter().map(|&(low, high)| match low == high {
        true => shown(low),
        false => worded("range", &[("low", &shown(low)), ("high", &shown(high))]),
    });
    let codes = field.codes.iter().filter(|code| !ranges.contains(code.key)).map(|code| match field.format {
        FieldFormat::Number => format!("{} ({})", shown(code.key), code.label),
        _ => code.code.clone(),
    });
    let values = spans.chain(codes).collect::<Vec<_>>().join(", ");
    let key = match field.format {
        FieldFormat::Code => "code",
        FieldFormat::Digits if field.width == 0 => "any-digits",
        FieldFormat::Digits => "digits",
        FieldFormat::Number => "number",
        FieldFormat::Text => "text",
        FieldFormat::Date => "date",
        FieldFormat::BirthMonth => "birth-month",
        FieldFormat::Age => "age",
        FieldFormat::Instant => "instant",
        FieldFormat::Clock => "clock",
    };
    worded(key, &[("values", &values), ("width", &field.width.to_string())])
}

fn add_rules(rules: &mut Vec<Rule>, vocabulary: &Vocabulary<'_>, given: &RuleSource) -> Result<()> {
    for (place, name) in given.on.iter().enumerate() {
        let index = vocabulary.field(name)?;
        let previous: Vec<_> = given.on[..place].iter().rev().map(String::as_str).collect();
        if previous.is_empty() && given.when.contains("$previous") {
            continue;
        }
        let condition = vocabulary.about(index, &given.when.replace("$previous", &previous.join(", ")));
        let (when, text) = vocabulary.explained(&condition)?;
        let field = &vocabulary.fields[index];
        let words = [("label", field.label.as_str()), ("element", &field.element)];
        rules.push(Rule {
            id: given.id.clone(),
            level: given.level,
            field: index,
            when,
            text,
            message: fill(&given.message, &words),
            remedy: fill(&given.remedy, &words),
            record_only: given.record_only,
        });
    }
    Ok(())
}
