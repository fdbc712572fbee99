//! The rulebook as text: one field for `rules explain`, and all of them for the docs.

use anyhow::{Result, bail};
use rendezvous_client_core::rulebook::{Field, Presence, Profile, Rulebook, TermBasis};

use super::{
    check::{FILE_RULES, level_name},
    labels,
};
use crate::spreadsheet::fold;

/// A heading such as "Required", with what holds in each profile. Profiles that agree share a line.
type Facts = Vec<(String, String)>;

fn by_profile(rulebook: &Rulebook, heading: &str, of: impl Fn(&Profile) -> Vec<String>) -> Facts {
    let all: Vec<(&str, Vec<String>)> =
        rulebook.profiles.iter().map(|profile| (profile.id.as_str(), of(profile))).collect();
    let mut facts = Facts::new();
    for (profile, texts) in &all {
        for text in texts {
            let is_shared = all.iter().all(|(_, others)| others.contains(text));
            let fact =
                (if is_shared { heading.to_owned() } else { format!("{heading} ({profile})") }, text.clone());
            if !facts.contains(&fact) {
                facts.push(fact);
            }
        }
    }
    facts
}

fn presence_facts(rulebook: &Rulebook, of: impl Fn(&Profile) -> &Presence) -> Facts {
    let mut facts = by_profile(rulebook, "Required", |profile| {
        vec![of(profile).required.as_ref().map_or("no".to_owned(), |rule| format!("`{}`", rule.text))]
    });
    facts.extend(by_profile(rulebook, "Not allowed", |profile| {
        of(profile).forbidden.iter().map(|rule| format!("`{}`", rule.text)).collect()
    }));
    facts
}

fn field_facts(rulebook: &Rulebook, index: usize) -> Facts {
    let field = &rulebook.fields[index];
    let mut facts = presence_facts(rulebook, |profile| &profile.fields[index].presence);
    let mut add =
        |heading: &str, text: Option<String>| facts.extend(text.map(|text| (heading.to_owned(), text)));
    add("Repeats", field.repeats.then(|| "yes, each code once".to_owned()));
    add("Unit", field.unit.clone());
    add(
        "If nothing is entered",
        field
            .default
            .as_ref()
            .map(|code| if field.default_provisional { format!("{code} (assumed)") } else { code.clone() }),
    );
    facts.extend(by_profile(rulebook, "Values", |profile| vec![profile.fields[index].expected.clone()]));
    facts.extend(by_profile(rulebook, "In our exports", |profile| {
        profile.fields[index].left_out.then(|| "left out".to_owned()).into_iter().collect()
    }));
    facts.extend(by_profile(rulebook, "Rule", |profile| {
        let rules = profile.rules.iter().filter(|rule| rule.field == index).map(|rule| {
            let scope = if rule.record_only { ", in our own records only" } else { "" };
            format!("{} `{}` when `{}`{scope}", level_name(rule.level), rule.id, rule.text)
        });
        rules.collect()
    }));
    facts
}

/// A field or section, by its name in any case and with or without umlauts.
pub fn explain(rulebook: &Rulebook, name: &str) -> Result<String> {
    let is_like = |known: &str| fold(known) == fold(name);
    let mut fields: Vec<usize> = rulebook.field_index(name).into_iter().collect();
    let section = rulebook.section_index(name);
    if fields.is_empty() && section.is_none() {
        let is_meant = |field: &Field| is_like(&field.name) || field.finding.as_deref().is_some_and(is_like);
        fields = (0..rulebook.fields.len()).filter(|&index| is_meant(&rulebook.fields[index])).collect();
    }
    if !fields.is_empty() {
        return Ok(fields
            .into_iter()
            .map(|index| explain_field(rulebook, index))
            .collect::<Vec<_>>()
            .join("\n"));
    }
    let Some(index) = section.or_else(|| rulebook.sections.iter().position(|section| is_like(&section.name)))
    else {
        let names = rulebook
            .fields
            .iter()
            .map(|field| &field.element)
            .chain(rulebook.sections.iter().map(|section| &section.element));
        let hint =
            labels::nearest(name, names.map(String::as_str)).map(|near| format!("; did you mean {near}?"));
        bail!("{} has no field or section `{name}`{}", rulebook.label, hint.unwrap_or_default());
    };
    let section = &rulebook.sections[index];
    let mut facts = presence_facts(rulebook, |profile| &profile.sections[index]);
    let fields: Vec<&str> = rulebook
        .fields
        .iter()
        .filter(|field| field.section == index)
        .map(|field| field.element.as_str())
        .collect();
    facts.push(("Fields".to_owned(), fields.join(", ")));
    Ok(format!("{}: {}\n\n{}", section.element, section.label, aligned(&facts)))
}

fn explain_field(rulebook: &Rulebook, index: usize) -> String {
    let field = &rulebook.fields[index];
    let mut facts = vec![("Section".to_owned(), rulebook.sections[field.section].element.clone())];
    let of_section = presence_facts(rulebook, |profile| &profile.sections[field.section]);
    facts.extend(
        of_section.into_iter().map(|(heading, text)| (format!("Section {}", heading.to_lowercase()), text)),
    );
    facts.extend(field_facts(rulebook, index));
    let mut text = format!("{}: {}\n{}\n\n{}", field.element, field.label, field.help, aligned(&facts));
    if !field.codes.is_empty() {
        text += "\nCodes\n";
        text.extend(field.codes.iter().map(|code| format!("  {}  {}\n", code.code, code.label)));
    }
    let terms: Vec<_> = rulebook.terms.iter().filter(|term| term.field == field.name).collect();
    if !terms.is_empty() {
        text += "\nTerms\n";
        text.extend(terms.iter().map(|term| {
            format!("  {}  {:<8}  {} ({})\n", term.code, basis_name(term.basis), term.label, term.term)
        }));
    }
    text
}

fn basis_name(basis: TermBasis) -> &'static str {
    match basis {
        TermBasis::Stated => "stated",
        TermBasis::Assumed => "assumed",
        TermBasis::Group => "group",
        TermBasis::Imported => "imported",
    }
}

fn aligned(facts: &Facts) -> String {
    let width = facts.iter().map(|(heading, _)| heading.len()).max().unwrap_or(0);
    facts.iter().map(|(heading, text)| format!("{heading:<width$}  {}\n", text.replace('`', ""))).collect()
}

/// The page docs/integrators/fields.md.
pub fn field_reference(rulebook: &Rulebook) -> String {
    let listed = |facts: Facts| {
        facts.iter().map(|(heading, text)| format!("- {heading}: {text}\n")).collect::<String>()
    };
    let mut page = format!(
        "# {} fields\n\n\
         Generated from the rulebook by `rendezvous rules reference > docs/integrators/fields.md`; do not edit.\n\
         `rendezvous rules explain FIELD` prints one field, and also its terms and imported codes.\n\n\
         A field's conditions hold within a section that is present. A line that names no profile holds in all.\n\
         [The rulebook](rules.md) explains the condition language.\n",
        rulebook.label
    );
    for (section_index, section) in rulebook.sections.iter().enumerate() {
        let presence = listed(presence_facts(rulebook, |profile| &profile.sections[section_index]));
        page += &format!("\n## {}\n\n{presence}", section.element);
        for (index, field) in
            rulebook.fields.iter().enumerate().filter(|(_, field)| field.section == section_index)
        {
            let facts = listed(field_facts(rulebook, index));
            page += &format!("\n### {}\n\n**{}.** {}\n\n{facts}", field.element, field.label, field.help);
            if !field.codes.is_empty() {
                let codes: Vec<String> =
                    field.codes.iter().map(|code| format!("`{}` {}", code.code, code.label)).collect();
                page += &format!("- Codes: {}\n", codes.join(" · "));
            }
        }
    }
    page += "\n## Errors about a file as such\n\n| rule | meaning |\n| --- | --- |\n";
    page.extend(FILE_RULES.iter().map(|(rule, meaning)| format!("| `{rule}` | {meaning} |\n")));
    page
}
