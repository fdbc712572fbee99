//! Readers for instants and dates. They are written out because the web app must accept exactly the same
//! texts, and because a large file has millions of them.

use jiff::{
    Timestamp,
    civil::{Date, Time},
    tz::Offset,
};

const YEAR_2200: i64 = 7_258_118_400_000;

/// Reads an RFC 3339 instant to the millisecond. One without an offset is no instant.
pub fn read_instant(text: &str) -> Option<Timestamp> {
    let (date, rest) = text.as_bytes().split_at_checked(10)?;
    let [b'T' | b't' | b' ', h1, h2, b':', m1, m2, rest @ ..] = rest else { return None };
    let (seconds, offset) = match rest {
        [seconds @ .., b'Z' | b'z'] => (seconds, 0),
        [seconds @ .., sign @ (b'+' | b'-'), h1, h2, b':', m1, m2] => {
            let minutes = below(24, &[*h1, *h2])? * 60 + below(60, &[*m1, *m2])?;
            (seconds, if *sign == b'-' { -minutes } else { minutes })
        }
        _ => return None,
    };
    let (second, millisecond) = match seconds {
        [] => (0, 0),
        [b':', s1, s2] => (below(60, &[*s1, *s2])?, 0),
        [b':', s1, s2, b'.', fraction @ ..]
            if !fraction.is_empty() && fraction.iter().all(u8::is_ascii_digit) =>
        {
            let padded = [0, 1, 2].map(|place| fraction.get(place).copied().unwrap_or(b'0'));
            (below(60, &[*s1, *s2])?, digits(&padded)?)
        }
        _ => return None,
    };
    let (hour, minute) = (below(24, &[*h1, *h2])?, below(60, &[*m1, *m2])?);
    let time = Time::new(hour as i8, minute as i8, second as i8, millisecond as i32 * 1_000_000).ok()?;
    let offset = Offset::from_seconds(offset as i32 * 60).ok()?;
    let instant = offset.to_timestamp(iso_date(date)?.to_datetime(time)).ok()?;
    (0..YEAR_2200).contains(&instant.as_millisecond()).then_some(instant)
}

/// Reads `JJJJ-MM-TT` or `TT.MM.JJJJ`.
pub fn read_date(text: &str) -> Option<Date> {
    iso_date(text.as_bytes()).or_else(|| {
        let mut parts = text.split('.').map(str::as_bytes);
        let (day, month, year) = (parts.next()?, parts.next()?, parts.next()?);
        let shaped = parts.next().is_none() && day.len() <= 2 && month.len() <= 2 && year.len() == 4;
        date(year, month, day).filter(|_| shaped)
    })
}

/// Reads a date, or the registry's `01-MM-JJJJ`.
pub(crate) fn read_birth(text: &str) -> Option<Date> {
    match text.as_bytes() {
        [b'0', b'1', b'-', m1, m2, b'-', year @ ..] if year.len() == 4 => date(year, &[*m1, *m2], b"01"),
        _ => read_date(text),
    }
}

fn iso_date(text: &[u8]) -> Option<Date> {
    let [y1, y2, y3, y4, b'-', m1, m2, b'-', d1, d2] = *text else { return None };
    date(&[y1, y2, y3, y4], &[m1, m2], &[d1, d2])
}

fn date(year: &[u8], month: &[u8], day: &[u8]) -> Option<Date> {
    let year = below(2300, year).filter(|year| *year >= 1850)?;
    Date::new(year as i16, below(13, month)? as i8, below(32, day)? as i8).ok()
}

pub(crate) fn below(limit: i64, text: &[u8]) -> Option<i64> {
    digits(text).filter(|number| *number < limit)
}

/// One to fifteen digits, and nothing else.
pub(crate) fn digits(text: &[u8]) -> Option<i64> {
    if !(1..=15).contains(&text.len()) {
        return None;
    }
    text.iter()
        .try_fold(0, |number, byte| byte.is_ascii_digit().then(|| number * 10 + i64::from(byte - b'0')))
}
