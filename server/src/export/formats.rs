//! Converts between the rulebook's spelling of a value and a layout's.

use std::borrow::Cow;

use anyhow::{Result, ensure};
use jiff::{fmt::strtime::BrokenDownTime, tz::TimeZone};
use rendezvous_client_core::rulebook::FieldFormat;
use serde::Deserialize;

const DATE: &str = "%Y-%m-%d";
const BIRTH_MONTH: &str = "%d-%m-%Y";
const INSTANT: &str = "%Y-%m-%dT%H:%M:%S%:z";

#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Formats {
    date: String,
    birth_month: String,
    instant: String,
    pub(super) decimal_separator: char,
    pub(super) pad_numbers: bool,
}

impl Default for Formats {
    fn default() -> Self {
        let [date, birth_month, instant] = [DATE, BIRTH_MONTH, INSTANT].map(String::from);
        Self { date, birth_month, instant, decimal_separator: ',', pad_numbers: true }
    }
}

impl Formats {
    /// A format must keep enough for us to read what we wrote.
    pub(super) fn check(&self) -> Result<()> {
        ensure!(matches!(self.decimal_separator, ',' | '.'), "`decimal_separator` is a comma or a point");
        for (name, format, sample) in [
            ("date", FieldFormat::Date, "1961-11-23"),
            ("birth_month", FieldFormat::BirthMonth, "01-11-1961"),
            ("instant", FieldFormat::Instant, "2026-11-23T14:35:00+00:00"),
        ] {
            let Some((ours, theirs)) = self.patterns(format) else { continue };
            let written = convert(sample, ours, theirs, &TimeZone::UTC);
            let read = written.and_then(|written| convert(&written, theirs, ours, &TimeZone::UTC));
            ensure!(
                read.as_deref() == Some(sample),
                "the format of `{name}` is invalid or leaves out a part: {theirs}"
            );
        }
        Ok(())
    }

    /// The rulebook's pattern and the layout's, if they differ.
    pub(super) fn patterns(&self, format: FieldFormat) -> Option<(&'static str, &str)> {
        let (ours, theirs) = match format {
            FieldFormat::Date => (DATE, &self.date),
            FieldFormat::BirthMonth => (BIRTH_MONTH, &self.birth_month),
            FieldFormat::Instant => (INSTANT, &self.instant),
            _ => return None,
        };
        (ours != theirs).then_some((ours, theirs.as_str()))
    }

    pub(super) fn written<'a>(&self, format: FieldFormat, text: &'a str) -> Cow<'a, str> {
        if format == FieldFormat::Number {
            let padding =
                text.as_bytes().windows(2).take_while(|pair| pair[0] == b'0' && pair[1].is_ascii_digit());
            let text = if self.pad_numbers { text } else { &text[padding.count()..] };
            return if self.decimal_separator == ',' { text.into() } else { text.replace(',', ".").into() };
        }
        let converted =
            self.patterns(format).and_then(|(ours, theirs)| convert(text, ours, theirs, &TimeZone::UTC));
        converted.map_or(text.into(), Cow::Owned)
    }

    /// Text that is not in the layout's format is left for the rulebook to read or refuse.
    pub fn read<'a>(&self, format: FieldFormat, text: &'a str, zone: &TimeZone) -> Cow<'a, str> {
        let converted =
            self.patterns(format).and_then(|(ours, theirs)| convert(text.trim(), theirs, ours, zone));
        converted.map_or(text.into(), Cow::Owned)
    }
}

/// `zone` gives the offset of a time that has none.
fn convert(text: &str, from: &str, to: &str, zone: &TimeZone) -> Option<String> {
    let mut time = BrokenDownTime::parse(from, text).ok()?;
    time.set_day(time.day().or(Some(1))).ok()?;
    let date = time.to_date().ok()?;
    if time.hour().is_none() {
        return BrokenDownTime::from(date).to_string(to).ok();
    }
    let local = time.to_datetime().ok()?;
    let zone = time.offset().map_or_else(|| zone.clone(), TimeZone::fixed);
    BrokenDownTime::from(&zone.to_zoned_datetime(local).ok()?).to_string(to).ok()
}
