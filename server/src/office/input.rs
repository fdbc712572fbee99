//! Checks on what the office types. A refusal names the form's field, so the page can point at it.

use rendezvous_client_core::rulebook::Code;

use crate::{
    Context, Problem,
    problem::{CONFLICT, Result, invalid},
};

const LONGEST_NAME: usize = 100;
const LONGEST_MESSAGE: usize = 2000;

pub fn taken(field: &str, german: impl Into<String>) -> Problem {
    CONFLICT.because(format!("this `{field}` is in use")).in_german(german).with("field", field)
}

/// One line, with single spaces.
pub fn name(field: &str, typed: &str) -> Result<String> {
    let line = typed.split_whitespace().collect::<Vec<_>>().join(" ");
    text(field, &line, LONGEST_NAME)
}

pub fn message(field: &str, typed: &str) -> Result<String> {
    text(field, typed.trim(), LONGEST_MESSAGE)
}

fn text(field: &str, text: &str, longest: usize) -> Result<String> {
    if text.is_empty() {
        return Err(invalid(field, "is empty", "Diese Angabe fehlt."));
    }
    if text.chars().count() > longest {
        let cause = format!("has more than {longest} characters");
        return Err(invalid(field, &cause, format!("Erlaubt sind höchstens {longest} Zeichen.")));
    }
    if text.chars().any(|letter| letter.is_control() && !letter.is_whitespace()) {
        return Err(invalid(
            field,
            "has a control character",
            "Der Text enthält ein unsichtbares Steuerzeichen.",
        ));
    }
    Ok(text.to_owned())
}

/// The codes of a MIND field.
pub fn codes<'a>(cx: &'a Context, mind_field: &str) -> &'a [Code] {
    let field = cx.rulebook.fields.iter().find(|field| field.name == mind_field);
    field.map_or(&[], |field| &field.codes)
}

pub fn code(cx: &Context, field: &str, mind_field: &str, typed: &str) -> Result<String> {
    if codes(cx, mind_field).iter().any(|known| known.code == typed) {
        return Ok(typed.to_owned());
    }
    Err(invalid(field, &format!("is no code of {mind_field}"), "Bitte einen Eintrag der Liste wählen."))
}

/// Whether the installation's profile allows the number in a MIND field.
pub fn is_in_range(cx: &Context, mind_field: &str, number: i64) -> bool {
    let index = cx.rulebook.fields.iter().position(|field| field.name == mind_field);
    let profile = cx.rulebook.profiles.iter().find(|profile| profile.id == cx.settings.profile);
    let rule = index.zip(profile).and_then(|(index, profile)| profile.fields.get(index));
    rule.is_some_and(|rule| rule.ranges.contains(number))
}
