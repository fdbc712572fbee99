use jiff::{Timestamp, civil::Date, tz::TimeZone};

use super::{Field, FieldFormat, Rules};
use crate::record::{
    calendar::{below, digits, read_birth, read_date, read_instant},
    trimmed,
};

/// One value of a field. The field says how it is spelled.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Value {
    /// An index into the field's codes.
    Code(usize),
    /// A number without its decimal point, digits, an age in months, or a time of day as HHMM.
    Number(i64),
    Date(Date),
    Instant(Timestamp),
    Text(String),
    /// What was given, and why it cannot be exported.
    Faulty(String, Fault),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    Malformed,
    UnknownCode,
    OutOfRange,
    UnknownTerm,
    FieldTwice,
    CodeRepeated,
}

/// Whose text is read. A crew's surplus decimals are rounded; a file's are an error.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reading {
    File,
    Record,
}

impl Fault {
    pub fn rule(self) -> &'static str {
        match self {
            Self::Malformed => "malformed",
            Self::UnknownCode => "unknown-code",
            Self::OutOfRange => "out-of-range",
            Self::UnknownTerm => "unknown-term",
            Self::FieldTwice => "field-twice",
            Self::CodeRepeated => "code-repeated",
        }
    }
}

impl Value {
    /// What conditions compare and sort by. Text and faulty values have none.
    pub fn key(&self) -> Option<i64> {
        match self {
            Self::Code(index) => Some(*index as i64),
            Self::Number(number) => Some(*number),
            Self::Date(date) => {
                Some(i64::from(date.year()) * 10_000 + i64::from(date.month()) * 100 + i64::from(date.day()))
            }
            Self::Instant(instant) => Some(instant.as_millisecond()),
            Self::Text(_) | Self::Faulty(..) => None,
        }
    }

    pub fn is_faulty(&self) -> bool {
        matches!(self, Self::Faulty(..))
    }
}

impl Rules<'_> {
    pub(crate) fn read(&self, index: usize, text: &str, reading: Reading) -> Value {
        let field = &self.rulebook.fields[index];
        let allowed = |key| self.profile.fields[index].ranges.contains(key) || field.has_code_with_key(key);
        let fault = match (field.read(text, reading), field.format) {
            (Some(Value::Number(key)), FieldFormat::Number) if !allowed(key) => Fault::OutOfRange,
            (Some(Value::Number(key)), FieldFormat::Digits) if !allowed(key) => Fault::UnknownCode,
            (Some(value), _) => return value,
            (None, FieldFormat::Code) => Fault::UnknownCode,
            (None, _) => Fault::Malformed,
        };
        Value::Faulty(text.to_owned(), fault)
    }

    /// Reads a text from the record as a value of the field.
    pub fn read_entered(&self, field: usize, text: &str) -> Value {
        self.read(field, trimmed(text), Reading::Record)
    }
}

impl Field {
    /// Reads any accepted spelling, whatever the range.
    pub(super) fn read(&self, text: &str, reading: Reading) -> Option<Value> {
        let code = || self.codes.iter().position(|code| code.code == text);
        let two_parts = |widest: usize| {
            let (first, second) = text.split_once(':')?;
            (first.len() <= widest && second.len() <= 2).then_some((first.as_bytes(), second.as_bytes()))
        };
        let as_text = |valid: bool| (valid && !text.is_empty()).then(|| Value::Text(text.to_owned()));
        match self.format {
            FieldFormat::Code => code().map(Value::Code),
            FieldFormat::Digits if self.width == 0 => as_text(text.bytes().all(|byte| byte.is_ascii_digit())),
            FieldFormat::Digits => {
                digits(text.as_bytes()).filter(|_| text.len() == self.width).map(Value::Number)
            }
            FieldFormat::Number => read_number(text, self.decimals, reading).map(Value::Number),
            FieldFormat::Text => {
                as_text(!text.contains(|c: char| c.is_control() || ('\u{fffd}'..='\u{ffff}').contains(&c)))
            }
            FieldFormat::Date => read_date(text).map(Value::Date),
            FieldFormat::BirthMonth => read_birth(text).map(Value::Date),
            FieldFormat::Instant => read_instant(text).map(Value::Instant),
            FieldFormat::Age => {
                let (years, months) = two_parts(3)?;
                Some(Value::Number(digits(years)? * 12 + below(12, months)?))
            }
            FieldFormat::Clock => {
                let (hour, minute) = two_parts(2).filter(|(_, minute)| minute.len() == 2)?;
                let (hour, minute) = (digits(hour)?, digits(minute)?);
                (hour < 24 && minute < 60 || code().is_some()).then_some(Value::Number(hour * 100 + minute))
            }
        }
    }

    /// The record's spelling, made uniform: `80`, `36.8`, `1961-04-17`, and instants in UTC.
    pub fn plain(&self, value: &Value) -> String {
        match (value, self.format) {
            (Value::Code(index), _) => {
                self.codes.get(*index).map(|code| code.code.clone()).unwrap_or_default()
            }
            (Value::Number(number), FieldFormat::Digits) => format!("{number:0width$}", width = self.width),
            (Value::Number(months), FieldFormat::Age) => format!("{:03}:{:02}", months / 12, months % 12),
            (Value::Number(time), FieldFormat::Clock) => format!("{:02}:{:02}", time / 100, time % 100),
            (Value::Number(number), _) => self.number_text(*number, 1, '.'),
            (Value::Date(date), _) => date.to_string(),
            (Value::Instant(instant), _) => format!("{instant:.0}"),
            (Value::Text(text) | Value::Faulty(text, _), _) => text.clone(),
        }
    }

    /// The registry's spelling: `080`, `36,8`, `01-04-1961`, and instants in local time with their offset.
    pub fn written(&self, value: &Value, time_zone: &TimeZone) -> String {
        match (value, self.format) {
            (Value::Number(number), FieldFormat::Number) => self.number_text(*number, self.width, ','),
            (Value::Date(date), FieldFormat::BirthMonth) => {
                format!("01-{:02}-{:04}", date.month(), date.year())
            }
            (Value::Instant(instant), _) => {
                format!("{:.0}", instant.display_with_offset(time_zone.to_offset(*instant)))
            }
            _ => self.plain(value),
        }
    }

    fn number_text(&self, number: i64, width: usize, point: char) -> String {
        let scale = 10_i64.pow(self.decimals);
        let (whole, fraction) = (number.abs() / scale, number.abs() % scale);
        let text = if number < 0 { format!("-{whole}") } else { format!("{whole:0width$}") };
        match self.decimals as usize {
            0 => text,
            decimals => format!("{text}{point}{fraction:0decimals$}"),
        }
    }

    /// Drops what never leaves the record: the day of birth and fractions of a second.
    pub(crate) fn for_export(&self, value: &Value) -> Value {
        match value {
            Value::Date(date) if self.format == FieldFormat::BirthMonth => Value::Date(date.first_of_month()),
            Value::Instant(instant) => {
                Value::Instant(Timestamp::from_second(instant.as_second()).unwrap_or(*instant))
            }
            other => other.clone(),
        }
    }

    /// Ascending and each once, with faulty values last. A single field's further values are faults.
    pub(crate) fn arranged(&self, mut values: Vec<Value>) -> Vec<Value> {
        if values.len() > 1 {
            values.sort_by_cached_key(|value| (value.key().unwrap_or(i64::MAX), self.plain(value)));
            values.dedup_by_key(|value| self.plain(value));
        }
        for further in values.iter_mut().skip(1).filter(|_| !self.repeats) {
            *further = Value::Faulty(self.plain(further), Fault::FieldTwice);
        }
        values
    }
}

fn read_number(text: &str, decimals: u32, reading: Reading) -> Option<i64> {
    let (negative, unsigned) = match text.as_bytes() {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] | rest => (false, rest),
    };
    let short = |part: &[u8]| digits(part).filter(|_| part.len() <= 9);
    let scale = 10_i64.pow(decimals);
    let size = match unsigned.iter().position(|byte| matches!(byte, b'.' | b',')) {
        None => short(unsigned)? * scale,
        Some(point) => {
            let fraction = &unsigned[point + 1..];
            if decimals == 0 || (fraction.len() > decimals as usize && reading == Reading::File) {
                return None;
            }
            let (numerator, denominator) = (short(fraction)? * scale, 10_i64.pow(fraction.len() as u32));
            short(&unsigned[..point])? * scale + (numerator + denominator / 2) / denominator
        }
    };
    Some(if negative { -size } else { size })
}
