//! The condition language, such as `RDVersorgung in 02, 05 or not (short and Diagnose in 2000..2999)`.

use std::collections::BTreeMap;

use super::{Result, fail, within};
use crate::{
    record::CprStep,
    rulebook::{Condition, Field, Ranges, Reading, Section},
};

/// Bounds a condition with its named parts spelled out, and so also one that names itself.
const MOST_WORDS: usize = 400;

/// The names that a condition can use.
pub(super) struct Vocabulary<'a> {
    pub sections: &'a [Section],
    pub fields: &'a [Field],
    pub named: &'a BTreeMap<String, String>,
}

pub(super) fn key_of(field: &Field, text: &str) -> Result<i64> {
    match field.read(text, Reading::File).and_then(|value| value.key()) {
        Some(key) => Ok(key),
        None => fail(format!("{text:?} is not a value of {}", field.element)),
    }
}

/// Reads `1, 5..9` as keys of the field.
pub(super) fn ranges_of(field: &Field, text: &str) -> Result<Ranges> {
    text.split(',').map(|item| range_of(field, item.trim())).collect::<Result<_>>().map(Ranges)
}

fn range_of(field: &Field, item: &str) -> Result<(i64, i64)> {
    let (low, high) = item.split_once("..").unwrap_or((item, item));
    let (low, high) = (key_of(field, low)?, key_of(field, high)?);
    if low <= high { Ok((low, high)) } else { fail(format!("the range {item} runs backwards")) }
}

pub(super) fn step(name: &str) -> Result<String> {
    match CprStep::named(name) {
        Some(_) => Ok(name.to_owned()),
        None => fail(format!("there is no resuscitation step {name:?}")),
    }
}

impl Vocabulary<'_> {
    pub fn field(&self, name: &str) -> Result<usize> {
        let found = self.fields.iter().position(|field| field.name == name || field.element == name);
        found.map_or_else(|| fail(format!("there is no field {name:?}")), Ok)
    }

    pub fn section(&self, name: &str) -> Result<usize> {
        let found = self.sections.iter().position(|section| section.name == name || section.element == name);
        found.map_or_else(|| fail(format!("there is no section {name:?}")), Ok)
    }

    /// Puts the field in for `$`, and the digit of its name for `#`.
    pub fn about(&self, field: usize, text: &str) -> String {
        let name = &self.fields[field].element;
        text.replace('$', name)
            .replace('#', name.rmatches(|c: char| c.is_ascii_digit()).next().unwrap_or_default())
    }

    pub fn condition(&self, text: &str) -> Result<Condition> {
        self.explained(text).map(|(condition, _)| condition)
    }

    /// The condition, and its text with the named conditions spelled out.
    pub fn explained(&self, text: &str) -> Result<(Condition, String)> {
        let parse = || {
            let words = self.spelled_out(text)?;
            let mut parser = Parser { vocabulary: self, words: &words };
            let condition = parser.any()?;
            if let Some(word) = parser.words.first() {
                return fail(format!("{word:?} is unexpected"));
            }
            Ok((condition, words.join(" ").replace("( ", "(").replace(" )", ")").replace(" ,", ",")))
        };
        parse().map_err(within(format_args!("in {text:?}")))
    }

    fn spelled_out(&self, text: &str) -> Result<Vec<String>> {
        let split = |text: &str| -> Vec<String> {
            let spaced = text.replace('(', " ( ").replace(')', " ) ").replace(',', " , ");
            spaced.split_whitespace().map(str::to_owned).collect()
        };
        let mut words = split(text);
        for _ in 0..MOST_WORDS {
            if words.len() > MOST_WORDS {
                break;
            }
            let named =
                words.iter().enumerate().find_map(|(place, word)| Some((place, self.named.get(word)?)));
            let Some((place, meaning)) = named else { return Ok(words) };
            let compound = words.len() > 1 && split(meaning).iter().any(|word| word == "and" || word == "or");
            words.splice(
                place..=place,
                if compound { split(&format!("({meaning})")) } else { split(meaning) },
            );
        }
        fail("it is too long, or a named condition refers to itself")
    }
}

struct Parser<'a> {
    vocabulary: &'a Vocabulary<'a>,
    words: &'a [String],
}

impl<'a> Parser<'a> {
    fn next(&mut self) -> Result<&'a str> {
        self.words.split_off_first().map_or_else(|| fail("it ends too early"), |word| Ok(word.as_str()))
    }

    fn takes(&mut self, word: &str) -> bool {
        self.words.first().is_some_and(|next| next == word) && self.words.split_off_first().is_some()
    }

    fn expect(&mut self, word: &str) -> Result<()> {
        if self.takes(word) { Ok(()) } else { fail(format!("{word:?} is missing")) }
    }

    fn list<T>(&mut self, separator: &str, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.takes(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn field(&mut self) -> Result<usize> {
        self.vocabulary.field(self.next()?)
    }

    fn ranges(&mut self, field: usize) -> Result<Ranges> {
        self.list(",", |parser| range_of(&parser.vocabulary.fields[field], parser.next()?)).map(Ranges)
    }

    fn any(&mut self) -> Result<Condition> {
        let mut of = self.list("or", Self::all)?;
        Ok(if of.len() == 1 { of.remove(0) } else { Condition::Any { of } })
    }

    fn all(&mut self) -> Result<Condition> {
        let mut of = self.list("and", Self::single)?;
        Ok(if of.len() == 1 { of.remove(0) } else { Condition::All { of } })
    }

    fn single(&mut self) -> Result<Condition> {
        Ok(match self.next()? {
            "always" => Condition::ALWAYS,
            "never" => Condition::NEVER,
            "not" => Condition::Not { of: Box::new(self.single()?) },
            "(" => {
                let inner = self.any()?;
                self.expect(")")?;
                inner
            }
            "section" => Condition::Section { section: self.vocabulary.section(self.next()?)? },
            "cpr" => Condition::Cpr { step: step(self.next()?)? },
            "several" => {
                let field = self.field()?;
                self.expect("in")?;
                Condition::In { field, ranges: self.ranges(field)?, at_least: 2 }
            }
            name => self.about(self.vocabulary.field(name)?)?,
        })
    }

    fn about(&mut self, field: usize) -> Result<Condition> {
        Ok(match self.next()? {
            "given" => Condition::Given { field },
            "in" => Condition::In { field, ranges: self.ranges(field)?, at_least: 1 },
            "outside" => Condition::Outside { field, ranges: self.ranges(field)? },
            "before" => Condition::Before { field, others: self.list(",", Self::field)? },
            "is" => {
                let of = self.field()?;
                self.expect("minus")?;
                Condition::Difference { field, of, minus: self.field()? }
            }
            other => return fail(format!("expected given, in, outside, before or is, but found {other:?}")),
        })
    }
}
